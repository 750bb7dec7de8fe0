"""A programme that does not hold together is refused, in words."""

import pytest

from cloture.core.errors import SettingsError
from cloture.settings.closing import parse_settings
from cloture.settings.treaties import Reinsurer
from tests.support import COMPANY


def treaty(kind, name, terms, lines='["motor"]'):
    return f'[[reinsurance.{kind}]]\nname = "{name}"\nlines = {lines}\n' + terms.replace("; ", "\n") + "\n"


FIRST = treaty("layers", "first", "retention = 2; limit = 5")
HALF = treaty("quota_shares", "half", "share = 0.5; first_year = 2020")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            FIRST + treaty("layers", "second", "retention = 6", '["Motor"]'),
            "'first' and 'second' overlap on motor, from 6 to 7",
        ),
        (FIRST + treaty("layers", "first", "retention = 7"), "share a year"),
        (FIRST + treaty("quota_shares", "q", "share = 0.1; order = 40"), "different kinds"),
        (HALF + treaty("quota_shares", "more", "share = 0.6; last_year = 2020"), "cede 110.00% of motor"),
        (treaty("quota_shares", "q", "share = 30"), "share: Input should be less than or equal to 1"),
        (FIRST + "reinsurers = { a = 0.6, b = 0.5 }", "add up to 110.00%"),
        (FIRST + "reinsurers = { a = 1 }\n[[reinsurance.reinsurers]]\nname = 'b'", "names the reinsurer 'a'"),
        (FIRST + "rate = 0.1\npremium = 3", "more than one of"),
        (FIRST + "sliding = { minimum = 0.2, maximum = 0.1 }", "minimum is above"),
        (FIRST + "first_year = 2021\nlast_year = 2020", "after its last_year"),
        (treaty("layers", "x", "retention = 2; reinstatements = [1]"), "no limit to reinstate"),
        (treaty("stop_losses", "x", "retention = 110"), "loss ratios"),
        (treaty("surpluses", "a", "retained_line = 5") + treaty("surpluses", "b", "retained_line = 9"), "overlap"),
        ("[[reinsurance.reinsurers]]\nname = 'a'\nrating = 'good'", "is not like AA-"),
        ("[reinsurance.pricing.lines.motor]\nalpha = 2", "Add threshold"),
        ("[reinsurance.study]\nretentions = [1]\nappetite = { ruin_probability = 0.01 }", "Add capital"),
        ("[reinsurance.study]\nretentions = [1]\nlevel = 0.99999", "Raise simulations"),
    ],
)
def test_refused(text, words):
    with pytest.raises(SettingsError, match=words):
        parse_settings(COMPANY + text)


@pytest.mark.parametrize(
    "text",
    [
        FIRST + treaty("layers", "second", "retention = 7"),
        FIRST + treaty("layers", "event", "retention = 3; per = 'event'"),
        FIRST + treaty("layers", "fire", "retention = 3", '["fire"]'),
        HALF + treaty("quota_shares", "half", "share = 0.6; last_year = 2019"),
        treaty("stop_losses", "a", "retention = 0.1; limit = 0.2") + treaty("stop_losses", "b", "retention = 0.3"),
    ],
)
def test_accepted(text):
    assert len(parse_settings(COMPANY + text).reinsurance.treaties) == 2


@pytest.mark.parametrize(
    ("rating", "step"), [("AAA", 0), ("AA-", 1), ("A1", 2), ("Baa3", 3), ("BB+", 4), ("B", 5), ("CCC", 6), (None, None)]
)
def test_credit_steps(rating, step):
    assert Reinsurer(name="x", rating=rating).step == step
