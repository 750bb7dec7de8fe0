"""The demo's reserving settings: a tail, two judgements, and the reserves that the simulated insurer has booked."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cloture.core.period import Period
from cloture.simulate.delivery import PERIODS, Delivery

if TYPE_CHECKING:
    from cloture.simulate.book import Book

_PRUDENCE = 1.07  # over what is truly outstanding

_OPTIONS = """\
[reserving]
correlation = 0.25
correlations = [{ lines = ["motor", "liability"], correlation = 0.5 }]
"""

_JUDGEMENT = """\
[[reserving.judgement]]
line = "liability"
action = "tail"
factor = 1.002
author = "Chief actuary"
reason = "A few injury claims stay in court for more than twelve years."

[[reserving.judgement]]
line = "liability"
action = "method"
origins = ["2025"]
weights = { chain_ladder = 0.5, cape_cod = 0.5 }
author = "Chief actuary"
reason = "Too little of the latest year is paid to rely on the chain ladder alone."

[[reserving.judgement]]
line = "workers_comp"
action = "exclude"
origin = "2014"
calendar_year = 2015
author = "Chief actuary"
reason = "An illustration: the first year of the book is not taken as typical of later ones."
"""


def deliver(book: Book, period: Period) -> Delivery:
    truth = {close: book.true_outstanding(close.end).groupby("line")["outstanding"].sum() for close in PERIODS}
    lines = [
        f"[reserving.lines.{line}]\nbooked = {{ "
        + ", ".join(f'"{close}" = {round(_PRUDENCE * amounts[line], -3):_.0f}' for close, amounts in truth.items())
        + " }\n"
        for line in truth[PERIODS[-1]].index
    ]
    return Delivery(settings="\n".join([_OPTIONS, *lines, _JUDGEMENT]))
