"""The demo's annuitants: the victims and families of the simulated workers' compensation awards."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
import pandas as pd

from cloture.annuities.factors import FOR_LIFE, Commutation, StatutoryBasis
from cloture.annuities.mortality import scale_rates
from cloture.annuities.portfolio import RELATIONS, VICTIM, Portfolio, birth_year_end, last_year_end, laws_by_accident
from cloture.annuities.rules import Bands, Basis, Disability, Rulebook, Salary
from cloture.core.arrays import sliced
from cloture.core.period import Period
from cloture.core.seeds import stream
from cloture.packs.annuities import rulebook
from cloture.packs.mortality import life_table
from cloture.simulate.book import Book
from cloture.simulate.delivery import Delivery

_TABLE, _MORTALITY = "TD88-90", 0.7  # how the simulated annuitants really die
_ORPHAN_END_AGE = 21
_MISKEYED = 0.002  # the share of annuities, and of booked reserves, that the system holds wrongly
_YEAR = pd.Timedelta(days=365.25)

_SETTINGS = f"""
[annuities]
experience_months = 36

[annuities.best_estimate]
table = "{_TABLE}"
mortality = {_MORTALITY}
expense_per_head = 60
expense_inflation = 0.02
"""


def deliver(book: Book, period: Period) -> Delivery:
    """Everyone awarded an annuity by the period's end. At its award, a claim's annuities are worth its capital."""
    day, rules = pd.Timestamp(period.end), rulebook()
    everyone = _annuitants(book)
    rows = everyone[everyone["start_date"] <= day].copy()
    for column in ("death_date", "end_date"):
        rows[column] = rows[column].where(rows[column] <= day)
    paid = rows[rows["death_date"].isna() & rows["end_date"].isna()]
    survivors = paid[paid["relation"] != "victim"]
    rows.loc[survivors.index, "rate"] = _shares(survivors, day, rules)
    rows["annual_amount"] = (rows["base"] * rows["rate"] * rows["amount_error"]).round(2)
    year, elapsed = last_year_end(period)
    factor = _basis(rules).factor((year - rows["born"] + elapsed).to_numpy(), rows["end_age"].to_numpy())
    rows["booked_reserve"] = (rows["annual_amount"] * factor * rows["reserve_error"]).round(2)[paid.index]
    columns = "annuitant_id relation birth_date annual_amount line claim_id booked_reserve accident_date start_date"
    return Delivery(
        {"annuitants": rows[[*columns.split(), "death_date", "end_date", "salary", "disability"]]}, _SETTINGS
    )


@lru_cache(maxsize=1)
def _annuitants(book: Book) -> pd.DataFrame:
    """With their whole future. `base` is the reduced salary and `rate` the share of it at the award."""
    rng, rules = stream(book.seed, "annuitants"), rulebook()
    claims = book.claims[["claim_id", "line", "accident_date"]].astype({"claim_id": "str", "line": "str"})
    awards = book.awards.astype({"claim_id": "str"}).merge(claims, on="claim_id").rename(columns={"date": "start_date"})
    rows = _people(rng, awards)
    victim = rows["relation"] == "victim"
    rows["rate"] = np.where(victim, 1.0, _shares(rows, rows["start_date"], rules))
    age = rows["start_date"].dt.year - 1 - rows["born"] + rows["start_date"].dt.month / 12
    worth = rows["rate"] * _basis(rules).factor(age.to_numpy(), rows["end_age"].to_numpy())
    rows["base"] = rows["capital"] / worth.groupby(rows["claim_id"]).transform("sum")
    rows = _with_salaries(rng, rows, rules)
    death = _deaths(rng, rows)
    last_payment = pd.to_datetime({"year": rows["born"] + _ORPHAN_END_AGE, "month": 12, "day": 31})
    grows_up = (rows["relation"] == "orphan") & (last_payment < death)
    return rows.assign(
        annuitant_id=[f"R{number:06d}" for number in range(1, len(rows) + 1)],
        death_date=death.mask(grows_up),
        end_date=last_payment.where(grows_up),
        amount_error=np.where(rng.random(len(rows)) < _MISKEYED, 1.1, 1.0),
        reserve_error=np.where(rng.random(len(rows)) < _MISKEYED, 0.9, 1.0),
    )


def _people(rng: np.random.Generator, awards: pd.DataFrame) -> pd.DataFrame:
    """A victim for each disability, and a spouse with orphans and ascendants for each death."""
    size, fatal = len(awards), awards["fatal"].to_numpy()
    worker = np.clip(rng.normal(44, 10, size), 20, 66)
    orphans, ascendants = rng.poisson(1.8, size).clip(max=7), rng.binomial(2, 0.65, size)
    counts = np.column_stack([~fatal, fatal, fatal * orphans, fatal * ascendants]).astype(int).ravel()
    award, relation = np.divmod(np.repeat(np.arange(len(counts)), counts), len(RELATIONS))
    rows, noise = awards.iloc[award].reset_index(drop=True), rng.random(len(award))
    delay = ((rows["start_date"] - rows["accident_date"]) / _YEAR).to_numpy()
    child = np.minimum(delay, 17) + noise * np.maximum(17 - delay, 0)
    own = worker[award]
    age = np.choose(relation, [own, np.maximum(own - 8 * noise, 19), child, np.minimum(own + 20 + 10 * noise, 88)])
    births = (rows["start_date"] - pd.Series(age) * _YEAR).dt.normalize()
    return rows.assign(
        relation=np.array(RELATIONS)[relation],
        birth_date=births,
        born=birth_year_end(births.to_numpy()),
        end_age=np.where(relation == RELATIONS.index("orphan"), _ORPHAN_END_AGE, FOR_LIFE),
    )


def _shares(rows: pd.DataFrame, day: pd.Timestamp | pd.Series, rules: Rulebook) -> np.ndarray:
    relation = pd.Index(RELATIONS).get_indexer(rows["relation"])
    law, laws = laws_by_accident(rules, rows["accident_date"].to_numpy())
    age, nil = ((day - rows["birth_date"]) // _YEAR).to_numpy(int), np.zeros(len(rows), int)
    family, law = pd.factorize(rows["claim_id"])[0], np.where(relation == VICTIM, -1, law)
    return Portfolio(0, 0.0, nil, relation, age, age, nil, np.ones(len(rows)), family, nil > 0, law, laws).shares()


def _with_salaries(rng: np.random.Generator, rows: pd.DataFrame, rules: Rulebook) -> pd.DataFrame:
    """The salary and disability that give each annuity. A capital too small for the minimum wage gets neither."""
    victim, scale = rows["relation"] == "victim", rules.of(Disability)[-1]
    position = rules.position(Salary, rows["accident_date"].to_numpy())
    minimum = np.array([version.minimum for version in rules.of(Salary)])[position]
    usual = minimum * (1 + rng.lognormal(-0.7, 0.9, len(rows)))
    disability = np.clip(np.floor(100 * _unsliced(rows["base"] / usual, scale.bands)) / 100, 0.1, 1.0)
    rate = np.where(victim, scale.reduced(disability), rows["rate"])
    base = np.where(victim, rows["base"] / rate, rows["base"])
    salary = np.choose(position, [_unsliced(base, version.bands) for version in rules.of(Salary)])
    known = base >= minimum
    return rows.assign(
        base=base,
        rate=rate,
        salary=np.where(known, salary.round(2), np.nan),
        disability=np.where(known & victim, disability, np.nan),
    )


def _unsliced(reduced: np.ndarray | pd.Series, bands: Bands) -> np.ndarray:
    """The inverse of `sliced`."""
    knots = [*(start for start, _ in bands), 1e12]
    return np.interp(reduced, sliced(knots, bands), knots)


def _deaths(rng: np.random.Generator, rows: pd.DataFrame) -> pd.Series:
    """By inverting the survivors' curve from the age at the award. Nobody outlives the statutory table."""
    table = life_table(_TABLE)
    alive = np.cumprod(np.append(1.0, 1 - scale_rates(table.qx, _MORTALITY)))
    ages = np.arange(len(alive))
    age = ((rows["start_date"] - rows["birth_date"]) / _YEAR).to_numpy()
    at_death = np.interp(-np.interp(age, ages, alive) * rng.random(len(rows)), -alive, ages).clip(max=105)
    return (rows["start_date"] + pd.Series(at_death - age) * _YEAR).dt.normalize() + pd.Timedelta(days=1)


def _basis(rules: Rulebook) -> StatutoryBasis:
    law = rules.of(Basis)[-1]
    return StatutoryBasis(Commutation(life_table(law.table), law.rate), law.loading)
