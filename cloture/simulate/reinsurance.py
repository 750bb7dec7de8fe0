"""The simulated insurer's treaties, and its reinsurance department's list of large losses."""

from __future__ import annotations

import pandas as pd

from cloture.core.period import Period
from cloture.simulate.book import Book
from cloture.simulate.delivery import Delivery
from cloture.simulate.portfolio import LARGE_LOSS, LINES

_LISTED_ABOVE = 1_000_000
_FEWEST_FITTED = 2.5  # large losses a year; below it the demo takes market parameters

_SETTINGS = """
[reinsurance]
reporting_threshold = {listed}
reinsurers = [
    {{ name = "Simulated National Re", rating = "BBB" }},
    {{ name = "Simulated Global Re", rating = "AA-" }},
    {{ name = "Simulated Regional Re", rating = "A" }},
]

[[reinsurance.quota_shares]]
name = "compulsory"
compulsory = true
lines = ["motor", "workers_comp", "liability", "miscellaneous"]
last_year = 2018
share = 0.10
commission = 0.20
reinsurers = {{ "Simulated National Re" = 1.0 }}

[[reinsurance.surpluses]]
name = "property surplus"
lines = ["miscellaneous"]
retained_line = 3_000_000
capacity = 30_000_000
commission = 0.25
profit_share = 0.15
reinsurer_expenses = 0.05
reinsurers = {{ "Simulated National Re" = 0.5, "Simulated Regional Re" = 0.5 }}

[[reinsurance.layers]]
name = "motor first"
lines = ["motor"]
last_year = 2020
retention = 1_500_000
limit = 5_500_000
rate = 0.004
reinsurers = {{ "Simulated Global Re" = 1.0 }}

[[reinsurance.layers]]
name = "motor first"
lines = ["motor"]
first_year = 2021
retention = 2_000_000
limit = 5_000_000
sliding = {{ minimum = 0.0015, maximum = 0.006, loading = 0.25 }}
reinsurers = {{ "Simulated Global Re" = 0.6, "Simulated Regional Re" = 0.4 }}

[[reinsurance.layers]]
name = "casualty first"
lines = ["workers_comp", "liability"]
retention = 2_000_000
limit = 5_000_000
reinstatements = [0.0, 1.0, 1.0]
rate = 0.009
reinsurers = {{ "Simulated Global Re" = 0.6, "Simulated Regional Re" = 0.4 }}

[[reinsurance.layers]]
name = "upper"
lines = ["motor", "workers_comp", "liability"]
retention = 7_000_000
limit = 193_000_000
rate = 0.0025
reinsurers = {{ "Simulated Global Re" = 0.7, "Simulated National Re" = 0.3 }}

[reinsurance.pricing]
simulations = 100_000
{models}

[reinsurance.study]
retentions = [1_000_000, 2_000_000, 2_500_000, 3_000_000, 7_000_000]
simulations = 50_000
capital = {capital:_}
appetite = {{ ruin_probability = 0.005 }}
"""


def deliver(book: Book, period: Period) -> Delivery:
    models = "\n".join(
        f"lines.{line.name} = {{ threshold = {LARGE_LOSS:_.0f}"
        + (" }" if yearly >= _FEWEST_FITTED else f", alpha = {line.alpha}, frequency = {yearly:.4g} }}")
        for line in LINES
        for yearly in [line.large_losses * book.scale]
    )
    settings = _SETTINGS.format(listed=f"{_LISTED_ABOVE:_}", models=models, capital=round(100e6 * book.scale**0.5))
    listed = _large_losses(book, period)
    return Delivery({"large_losses": listed} if len(listed) else {}, settings)


def _large_losses(book: Book, period: Period) -> pd.DataFrame:
    """The department keeps its own copy, and has not yet heard of the last claim reported."""
    moves = book.transactions[book.transactions["date"] <= pd.Timestamp(period.end)]
    moves = moves[
        moves["claim_id"].isin(moves.loc[moves["paid"] + moves["case_reserve"] > _LISTED_ABOVE / 10, "claim_id"])
    ]
    by_claim = moves.assign(paid=moves["paid"] - moves["recovery"]).groupby("claim_id")
    amounts = by_claim.agg(paid=("paid", "sum"), case_reserve=("case_reserve", "last"))
    amounts = amounts.assign(incurred=amounts["paid"] + amounts["case_reserve"])[["incurred", "paid"]].round(2)
    listed = book.claims[["claim_id", "line", "accident_date"]].join(amounts, on="claim_id", how="inner")
    listed = listed[listed["incurred"] > _LISTED_ABOVE]
    return listed.iloc[:-1] if len(listed) > 1 else listed
