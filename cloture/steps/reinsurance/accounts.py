"""The tables of a cession: by claim, by treaty year, by reinsurer, by calendar year and by date of payment."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import astuple, fields
from itertools import product

import numpy as np
import pandas as pd

from cloture.core.arrays import Floats
from cloture.core.names import same_name
from cloture.reinsurance.premiums import Account, account
from cloture.reinsurance.treaty import Treaty
from cloture.settings.treaties import Reinsurer, Terms
from cloture.steps.reinsurance.ceding import Ceded, Cession
from cloture.steps.reinsurance.gross import Gross
from cloture.steps.reinsurance.reading import CALENDAR_YEARS

CLAIMS = ("paid", "case_reserve", "incurred", "reserve", "best_estimate")
PREMIUMS = ("base_premium", "sliding_premium", "reinstatement_premium", "premium", "commission", "profit_share")
WINDOWS = tuple(f"_window_{back}" for back in range(CALENDAR_YEARS))
UNNAMED = "unnamed"


def by_claim(cession: Cession) -> pd.DataFrame:
    """A row per treaty and claim that it takes something of. A null `claim_id` is the pool of a year's other claims."""
    rows = cession.rows[["line", "year", "claim_id", "accident_date", "event_id"]]
    rows = rows.assign(gross_paid=cession.paid[:, 0], gross_incurred=cession.incurred[:, 0])
    parts = []
    for treaty, taken in zip(cession.treaties, cession.at(0), strict=True):
        hit = taken.round(6).any(axis=1)
        paid, incurred = taken[hit].T
        own = rows[hit].assign(year=cession.losses.treaty_year(treaty)[hit], treaty=treaty.name)
        parts.append(own.assign(paid=paid, case_reserve=incurred - paid, incurred=incurred))
    table = pd.concat(parts, ignore_index=True).astype({"claim_id": "str", "event_id": "str"})
    table["accident_date"] = pd.to_datetime(table["accident_date"]).astype("datetime64[us]")
    unknown = table["line"].isin([gross.line for gross in cession.lines if not gross.has_incurred])
    table.loc[unknown, ["gross_incurred", "case_reserve", "incurred"]] = np.nan
    return table


def by_year(cession: Cession, treaty: Treaty, ceded: Ceded) -> pd.DataFrame:
    """The treaty's account for each of its lines and years. What cannot be known is null.

    Each column of WINDOWS holds the share of the row's premium that falls in that twelve months.
    """
    paid, incurred, reserve = ceded.paid[:, 0], ceded.incurred[:, 0], ceded.future.sum(axis=1)
    best_estimate = (ceded.future * cession.timing.discount).sum(axis=1)
    table = cession.cells.assign(treaty=treaty.name, kind=treaty.kind, order=treaty.order)
    table[list(CLAIMS)] = np.column_stack([paid, incurred - paid, incurred, reserve, best_estimate])
    names = [field.name for field in fields(Account)]
    terms = np.zeros((len(table), len(names)))
    place = {cell: row for row, cell in enumerate(zip(table["line"], table["year"], strict=True))}
    running = (treaty.in_force(table["year"]) & (table["year"] >= cession.first_seen)).to_numpy()
    for year in np.unique(table["year"][running]):
        rows = [place[line, year] for line in treaty.lines]
        run = cession.years.run if year == cession.years.current else 1.0
        due = account(treaty, year, cession.premiums, incurred[rows], (paid + reserve)[rows], run)
        terms[rows] = np.column_stack(astuple(due))
    table[names] = terms
    table["premium"] = table["base_premium"] + table["sliding_premium"] + table["reinstatement_premium"]
    table[list(WINDOWS)] = _windows(cession, treaty, place)
    for gross in cession.lines:
        unknown = ["case_reserve", "incurred"] * (not gross.has_incurred) + ["reserve"] * (not gross.has_reserve)
        table.loc[table["line"] == gross.line, unknown] = np.nan
    used = np.column_stack([paid, incurred, reserve]).round(6).any(axis=1)
    return table[table["line"].isin(treaty.lines) & (running | used)]


def _windows(cession: Cession, treaty: Treaty, place: Mapping[tuple[str, int], int]) -> Floats:
    shares = np.zeros((len(place), CALENDAR_YEARS))
    for line, back in product(treaty.lines, range(CALENDAR_YEARS)):
        year = cession.years.current - back
        early, late = cession.earned_share(treaty, line, back), 1 - cession.earned_share(treaty, line, back + 1)
        for cell, share in (((line, year), early), ((line, year - 1), late)):
            if cell in place:
                shares[place[cell], back] = share
    return shares


def by_reinsurer(accounts: pd.DataFrame, terms: Terms, known: Sequence[Reinsurer]) -> pd.DataFrame:
    """Each reinsurer's part of a treaty's accounts."""
    signed, amounts, parts = terms.reinsurers or {UNNAMED: 1.0}, [*CLAIMS, *PREMIUMS], []
    for name, share in signed.items():
        reinsurer = next((entry for entry in known if same_name(entry.name, name)), Reinsurer(name=name))
        part = accounts[["treaty", "line", "year"]].assign(
            reinsurer=reinsurer.name, rating=reinsurer.rating, credit_step=reinsurer.step, share=share
        )
        parts.append(part.join(accounts[amounts] * (share / sum(signed.values()))))
    return pd.concat(parts, ignore_index=True).astype({"rating": "str", "credit_step": "Int64"})


def recoverables(shares: pd.DataFrame) -> pd.DataFrame:
    valued = shares.dropna(subset="best_estimate")
    return valued.groupby(["reinsurer", "credit_step", "line"], dropna=False)["best_estimate"].sum().reset_index()


def cash_flows(cession: Cession, ceded: Sequence[Ceded]) -> pd.DataFrame:
    amounts = pd.DataFrame(sum(part.future for part in ceded), columns=pd.Index(cession.timing.times, name="time"))
    flows = amounts.groupby(cession.cells["line"]).sum().stack().rename("amount").reset_index()
    reserved = flows["line"].isin([gross.line for gross in cession.lines if gross.has_reserve])
    return flows[reserved & flows["amount"].round(6).ne(0)].reset_index(drop=True)


def calendar_years(cession: Cession, ceded: Sequence[Ceded], accounts: pd.DataFrame, gross: Gross) -> pd.DataFrame:
    """A year is null wherever the gross one is unknown."""
    rows = (cession.cells["line"] == gross.line).to_numpy()
    paid = np.sum([part.paid[rows].sum(axis=0) for part in ceded], axis=0)
    incurred = np.sum([part.incurred[rows].sum(axis=0) for part in ceded], axis=0)
    backs, own = range(CALENDAR_YEARS), accounts[accounts["line"] == gross.line]
    table = pd.DataFrame({"paid": -np.diff(paid), "case_reserve": (incurred - paid)[:-1]})
    known = gross.table("calendar_years", "years_back", *table).set_index("years_back").reindex(backs)
    premium = [twelve_months(own, "premium", back) for back in backs]
    table = table.where(known[list(table)].notna().to_numpy())
    return pd.DataFrame({"line": gross.line, "years_back": backs, **table, "premium": premium})


def twelve_months(accounts: pd.DataFrame, column: str, years_back: int = 0) -> float:
    """The amount of a twelve months. NaN if a part is unknown."""
    weight = accounts[WINDOWS[years_back]]
    return float((accounts[column] * weight)[weight > 0].sum(skipna=False))
