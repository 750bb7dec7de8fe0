"""Each annuity recomputed from salary and disability, against the system's."""

from __future__ import annotations

import numpy as np
import pandas as pd

from cloture.annuities.rules import Ascendants, Dated, Disability, Family, LumpSum, Orphans, Rulebook, Salary, Spouse
from cloture.core.period import Period
from cloture.core.results import Figure, Result, merge
from cloture.core.text import Text
from cloture.steps.annuities.library import Library
from cloture.steps.annuities.register import in_payment, portfolio
from cloture.steps.annuities.wording import about


def recompute(library: Library, period: Period, register: Result, tolerance: float) -> Result:
    fund = in_payment(register)
    rows = _recomputed(fund, library, period)[fund["salary"].notna()]
    checked = rows[rows["recomputed"].notna()].copy()
    checked["difference"] = checked["annual_amount"] - checked["recomputed"]
    allowed = (tolerance * checked["recomputed"]).clip(lower=0.01 / library.amounts_in)
    checked["differs"] = checked["difference"].abs() > allowed
    worst = checked[checked["differs"]].sort_values("difference", key=abs, ascending=False, kind="stable")
    counts = {"checked": len(checked), "differing": len(worst), "amount_difference": worst["difference"].sum()}
    result = Result(
        figures=[Figure(f"annuity.{key}", value) for key, value in counts.items() if len(checked)],
        tables={"annuity_benefit_checks": checked},
        findings=[
            *about(worst, "amount_differs", _DIFFERS),
            *about(checked[checked["lump_sum_due"]], "lump_sum_due", _LUMP_SUM_DUE),
            *about(rows[rows["recomputed"].isna()], "not_recomputed", _NOT_RECOMPUTED),
        ],
    )
    dates = fund.loc[checked.index, "accident_date"]
    victims = dates[checked["relation"] == "victim"]
    used = survivor_accidents(checked["relation"], dates)
    used.update({Salary: dates, Disability: victims, LumpSum: victims})
    purpose = Text("The check of annuities", "Le contrôle des rentes")
    return merge([result, library.applied(used, "annuities.check_rules_not_confirmed", purpose)])


def survivor_accidents(relation: pd.Series, dates: pd.Series) -> dict[type[Dated], pd.Series]:
    """The accident dates to which each kind of survivors' rule applies."""
    return {
        Spouse: dates[relation == "spouse"],
        Orphans: dates[relation == "orphan"],
        Ascendants: dates[relation == "ascendant"],
        Family: dates[relation != "victim"],
    }


def _recomputed(fund: pd.DataFrame, library: Library, period: Period) -> pd.DataFrame:
    """Reduced salary × the reduced disability rate or the survivor's share. Null where something is lacking."""
    rules, unit = library.rules, library.amounts_in
    salary, disability = fund["salary"].to_numpy(float), fund["disability"].to_numpy(float, na_value=np.nan)
    base = _reduced(rules, Salary, fund["accident_date"], salary * unit) / unit
    people, victim = portfolio(fund, period, rules, None), (fund["relation"] == "victim").to_numpy()
    shares = np.where((people.law >= 0) & fund["family_id"].notna(), people.shares(), np.nan)
    rate = np.where(victim, _reduced(rules, Disability, fund["accident_date"], disability), shares)
    thresholds = np.array([*(version.below for version in rules.of(LumpSum)), 0.0])
    return fund[["annuitant_id", "claim_id", "line", "relation", "annual_amount"]].assign(
        reduced_salary=base,
        rate=rate,
        recomputed=base * rate,
        lump_sum_due=victim & (disability < thresholds[rules.position(LumpSum, fund["accident_date"].to_numpy())]),
    )


def _reduced(rules: Rulebook, kind: type[Salary | Disability], accidents: pd.Series, values: np.ndarray) -> np.ndarray:
    positions = np.where(accidents.notna(), rules.position(kind, accidents.to_numpy()), -1)
    reduced = np.full(len(values), np.nan)
    for position, version in enumerate(rules.of(kind)):
        reduced[positions == position] = version.reduced(values[positions == position])
    return reduced


_DIFFERS = Text(
    "Some annuities differ from those that the benefit rules give. The system's amounts are the ones valued: see table "
    "annuity_benefit_checks.",
    "Des rentes diffèrent de celles que donnent les règles d'indemnisation. Les montants du système sont ceux qui "
    "sont évalués : voir la table annuity_benefit_checks.",
)
_LUMP_SUM_DUE = Text(
    "Some annuities are for a disability that the rules buy out as a lump sum. Check the rate, or the buy-out.",
    "Des rentes portent sur une incapacité que les règles rachètent en capital. Vérifiez le taux ou le rachat.",
)
_NOT_RECOMPUTED = Text(
    "Some annuities have a salary but could not be recomputed. Each needs an accident date with rules for that date, "
    "and a disability (victim) or a claim_id (survivor).",
    "Des rentes ont un salaire mais n'ont pas pu être recalculées. Il faut une date d'accident couverte par les "
    "règles, et un taux d'incapacité (victime) ou un claim_id (ayant droit).",
)
