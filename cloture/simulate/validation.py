"""The simulated insurer's control totals, and a simulated review of claim files."""

from __future__ import annotations

import numpy as np
import pandas as pd

from cloture.core.period import Period
from cloture.core.seeds import stream
from cloture.intake.validation.sampling import allocate, sample_size
from cloture.simulate.book import Book
from cloture.simulate.delivery import Delivery

_ERROR_RATE = 0.05
_EXPLANATIONS = ("Medical report received, not yet keyed", "Judgment received, not yet keyed", "Keying error")


def deliver(book: Book, period: Period) -> Delivery:
    known = book.known_at(period.end)
    claims = known.claims.set_index("claim_id")
    claims["case_reserve"] = known.transactions.drop_duplicates("claim_id", keep="last").set_index("claim_id")[
        "case_reserve"
    ]
    rng = stream(book.seed, "reviews", str(period))
    return Delivery({"ledger": _ledger(known, claims, period), "reviews": _reviews(claims, rng)}, "")


def _ledger(known: Book, claims: pd.DataFrame, period: Period) -> pd.DataFrame:
    """The year's payments, recoveries and premiums, and the closing case reserves, by line."""
    new_year = pd.Timestamp(period.year, 1, 1)
    moves = known.transactions[known.transactions["date"] >= new_year]
    by_line = moves.groupby(moves["claim_id"].map(claims["line"]))
    policies = known.policies[known.policies["start_date"] >= new_year]
    totals = {
        "payments": by_line["paid"].sum(),
        "recoveries": by_line["recovery"].sum(),
        "written_premium": policies.groupby("line")["written_premium"].sum(),
        "case_reserve": claims.groupby("line")["case_reserve"].sum(),
    }
    rows = [
        (line, measure, round(amount, 2), pd.NaT if measure == "case_reserve" else new_year)
        for measure, amounts in totals.items()
        for line, amount in amounts.items()
    ]
    return pd.DataFrame(rows, columns=["line", "measure", "amount", "since"])


def _reviews(claims: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    open_claims = claims[claims["case_reserve"] > 0]
    quotas = allocate(sample_size(0.10, 0.05, 0.95), open_claims["kind"].value_counts().to_dict())
    drawn = pd.concat(rows.sample(quotas[str(kind)], random_state=rng) for kind, rows in open_claims.groupby("kind"))
    wrong = rng.random(len(drawn)) < _ERROR_RATE
    return pd.DataFrame(
        {
            "stratum": drawn["kind"],
            "system_reserve": drawn["case_reserve"],
            "file_reserve": (drawn["case_reserve"] * np.where(wrong, rng.uniform(0.6, 1.6, len(drawn)), 1)).round(2),
            "explanation": pd.Series(rng.choice(_EXPLANATIONS, len(drawn)), drawn.index).where(wrong),
        }
    ).reset_index()
