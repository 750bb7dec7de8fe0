from decimal import Decimal
from itertools import pairwise

from cloture.catalogue import catalogue
from cloture.core.period import Period
from cloture.core.results import Figure, Result
from cloture.settings.valuation import Accounts
from cloture.steps.movement.journal import KEYS, journal
from tests.support import codes

DECEMBER = Period(2025, 12)


def balances(amount, keys=KEYS, line="fire"):
    return Result([Figure(key, amount, line) for key in keys])


def entries(before, today, **accounts):
    table = journal(before, today, DECEMBER, Accounts(**accounts)).tables["journal"]
    return {row.account: row.debit - row.credit for row in table.itertuples()}


def test_a_rise_credits_each_liability_and_debits_the_reinsurers_share():
    posted = entries(balances(100.104), balances(100.305, line="Fire"), claims={"balance": "16", "change": "61"})
    assert len(posted) == 14
    assert sum(posted.values()) == 0
    assert (posted["16"], posted["61"]) == (Decimal("-0.21"), Decimal("0.21"))
    assert posted["annuity_provision"] == posted["change_in_reinsurers_share"] == Decimal("-0.21")
    assert posted["reinsurers_share"] == Decimal("0.21")


def test_successive_journals_add_up_to_the_last_balance():
    closes = [balances(0.004 * month, ["provision.claims"]) for month in range(11)]
    assert sum(entries(*pair).get("claims_provision", 0) for pair in pairwise(closes)) == Decimal("-0.04")


def test_a_provision_at_only_one_close_is_posted_whole_with_a_warning():
    before, today = balances(70, ["annuity.statutory"]), balances(30, ["life.accounts"], None)
    assert (entries(before, today)["annuity_provision"], entries(before, today)["life_provision"]) == (70, -30)
    assert codes(journal(before, today, DECEMBER, Accounts())) == {
        "movement.provision_released",
        "movement.provision_opened",
    }


def test_every_provision_is_a_published_figure():
    assert set(KEYS) <= set(catalogue())
