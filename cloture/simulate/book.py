"""The simulated insurer's whole history, future included, and what was known of it at a date."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from cloture.core.errors import SettingsError
from cloture.core.seeds import stream
from cloture.simulate import DEFAULT_SEED, SMALLEST_SCALE
from cloture.simulate.losses import draw_claims, draw_transactions
from cloture.simulate.policies import covering, draw_policies
from cloture.simulate.portfolio import LINES, SECTORS, Days, Line


@dataclass(frozen=True, eq=False)
class Book:
    """Accidents of 2014 to 2025, run off to the last payment. Each frame is in date order.

    `awards` (claim_id, date, capital, fatal) lists the workers' compensation claims that end by the transfer of a
    capital to the annuity fund. That transfer is the claim's last payment.
    """

    claims: pd.DataFrame
    transactions: pd.DataFrame
    policies: pd.DataFrame
    awards: pd.DataFrame
    seed: int
    scale: float

    def known_at(self, day: date) -> Book:
        """What the insurer's systems held that evening. A claim that will reopen still shows as closed."""
        moment = pd.Timestamp(day)
        claims, transactions = _up_to(self.claims, "report_date", moment), _up_to(self.transactions, "date", moment)
        latest = np.zeros(len(claims), dtype=np.int64)
        np.maximum.at(latest, _claim_rows(transactions), np.arange(len(transactions)))
        last = transactions[["date", "case_reserve"]].iloc[latest].set_axis(claims.index)
        return replace(
            self,
            claims=claims.assign(close_date=last["date"].where(last["case_reserve"] == 0)),
            transactions=transactions,
            policies=_up_to(self.policies, "start_date", moment),
            awards=_up_to(self.awards, "date", moment),
        )

    def true_outstanding(self, day: date) -> pd.DataFrame:
        """What will be paid after `day`, net of recoveries, on accidents up to it: line, origin, outstanding."""
        moment = pd.Timestamp(day)
        later = self.transactions[self.transactions["date"] > moment]
        net = np.bincount(_claim_rows(later), later["paid"] - later["recovery"], len(self.claims))
        claims = self.claims.assign(origin=self.claims["accident_date"].dt.year, outstanding=net)
        totals = claims[claims["accident_date"] <= moment].groupby(["line", "origin"])["outstanding"].sum()
        return totals.round(2).reset_index().astype({"origin": str})


def simulate(*, seed: int = DEFAULT_SEED, scale: float = 1.0) -> Book:
    """About 200,000 claims at scale 1. Counts and premiums grow with `scale`; the size of a claim does not."""
    if not (math.isfinite(scale) and scale >= SMALLEST_SCALE):
        raise SettingsError(f"The scale is {scale}. Choose {SMALLEST_SCALE} or more; 1 gives about 200,000 claims.")
    if seed < 0:
        raise SettingsError(f"The seed is {seed}. Choose a whole number, 0 or more.")
    policies, claims, moves = _merged([_draw_line(line, seed, scale) for line in LINES])
    policy_ids, claim_ids = _identifiers("P", np.arange(len(policies))), _identifiers("C", np.arange(len(claims)))
    names = [line.name for line in LINES]
    closed = moves[moves["settles"]].drop_duplicates("claim", keep="last")
    awarded = closed[claims["awarded"].to_numpy()[closed["claim"]]]
    return Book(
        claims=pd.DataFrame(
            {
                "claim_id": claim_ids,
                "line": _labels(names, claims["line"]),
                "accident_date": _dates(claims["accident_date"]),
                "report_date": _dates(claims["report_date"]),
                "close_date": _dates(closed.sort_values("claim")["date"]),
                "policy_id": _labels(policy_ids, claims["policy"]),
                "event_id": _event_ids(claims),
                "kind": _labels(["simple", "serious"], claims["serious"]),
                "sector": _labels(list(SECTORS), claims["sector"]),
            }
        ),
        transactions=pd.DataFrame(
            {
                "transaction_id": _identifiers("T", np.arange(len(moves))),
                "claim_id": _labels(claim_ids, moves["claim"]),
                "date": _dates(moves["date"]),
                **{name: moves[name] for name in ("paid", "recovery", "case_reserve")},
            }
        ),
        policies=pd.DataFrame(
            {
                "policy_id": policy_ids,
                "line": _labels(names, policies["line"]),
                **{name: _dates(policies[name]) for name in ("start_date", "end_date")},
                **{name: policies[name] for name in ("written_premium", "sum_insured")},
            }
        ),
        awards=pd.DataFrame(
            {
                "claim_id": _labels(claim_ids, awarded["claim"]),
                "date": _dates(awarded["date"]),
                "capital": awarded["paid"].to_numpy(),
                "fatal": claims["fatal"].to_numpy()[awarded["claim"]],
            }
        ),
        seed=seed,
        scale=scale,
    )


_Frames = tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]


def _draw_line(line: Line, seed: int, scale: float) -> _Frames:
    rng = stream(seed, "book", line.name)
    policies, claims = draw_policies(rng, line, scale), draw_claims(rng, line, scale)
    claims["policy"] = covering(rng, policies, claims["accident_date"].to_numpy())
    # Two claims on one policy and one day would look like one claim keyed twice.
    claims = claims[claims["event"].ge(0) | ~claims.duplicated(["policy", "accident_date"], keep=False)]
    claims = claims.drop_duplicates(["policy", "accident_date"]).reset_index(drop=True)
    claims["sector"] = policies["sector"].to_numpy()[claims["policy"]]
    insured = policies["sum_insured"].to_numpy().copy()
    np.maximum.at(insured, claims["policy"], np.ceil(claims["cost"].to_numpy() * 3 / 50_000) * 50_000)
    code = LINES.index(line)
    return policies.assign(line=code, sum_insured=insured), claims.assign(line=code), draw_transactions(rng, claims)


def _merged(lines: list[_Frames]) -> _Frames:
    """All lines together in date order, with the row numbers that link the frames kept right."""
    policies, policy_rows = _in_order([frames[0] for frames in lines], "start_date")
    linked = [
        frames[1].assign(policy=rows[frames[1]["policy"]]) for frames, rows in zip(lines, policy_rows, strict=True)
    ]
    claims, claim_rows = _in_order(linked, "report_date")
    linked = [frames[2].assign(claim=rows[frames[2]["claim"]]) for frames, rows in zip(lines, claim_rows, strict=True)]
    return policies, claims, _in_order(linked, "date")[0]


def _in_order(parts: list[pd.DataFrame], column: str) -> tuple[pd.DataFrame, list[Days]]:
    """The parts stacked and sorted, and where each part's rows went."""
    stacked = pd.concat(parts, ignore_index=True)
    order = np.argsort(stacked[column].to_numpy().astype(np.uint16), kind="stable")  # 16 bits sort in linear time
    rows = np.empty_like(order)
    rows[order] = np.arange(len(order))
    for name in stacked:  # a column at a time, to spare memory
        stacked[name] = stacked[name].to_numpy()[order]
    return stacked, np.split(rows, np.cumsum([len(part) for part in parts])[:-1])


def _up_to(frame: pd.DataFrame, column: str, moment: pd.Timestamp) -> pd.DataFrame:
    """A slice of a frame in date order, which copies nothing."""
    return frame.iloc[: frame[column].searchsorted(moment, side="right")]


def _identifiers(prefix: str, rows: Days) -> pd.Series:
    return prefix + pd.Series(rows + 100_000_001, dtype="int64[pyarrow]").astype("string[pyarrow]").astype(str).str[1:]


def _claim_rows(transactions: pd.DataFrame) -> Days:
    """A claim's identifier is its row in `claims`, counted from 1."""
    return np.asarray(transactions["claim_id"].str[1:].astype("int64[pyarrow]"), dtype=np.int64) - 1


def _event_ids(claims: pd.DataFrame) -> pd.Series:
    members = claims[claims["event"] >= 0]
    numbers = members.groupby(["line", "event"], sort=False).ngroup().to_numpy()
    return _identifiers("E", numbers).set_axis(members.index).reindex(claims.index)


def _labels(names: list[str] | pd.Series, codes: pd.Series) -> pd.Series:
    return pd.Series(pd.Series(names).array.take(codes.to_numpy(dtype=np.int64)))


def _dates(days: pd.Series) -> np.ndarray:
    return days.to_numpy().astype("datetime64[D]").astype("datetime64[s]")
