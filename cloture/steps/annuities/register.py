"""The extract as the other steps read it: ages in place of birth dates, a line for all, and who is in payment."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np
import pandas as pd

from cloture.annuities.factors import FOR_LIFE
from cloture.annuities.portfolio import (
    RELATIONS,
    VICTIM,
    Portfolio,
    birth_year_end,
    completed_years,
    last_year_end,
    laws_by_accident,
)
from cloture.annuities.rules import Orphans, Rulebook
from cloture.core.findings import Finding
from cloture.core.names import fold
from cloture.core.period import Period
from cloture.core.results import Result, Snapshot
from cloture.core.text import Text
from cloture.resources import query
from cloture.settings.annuities import AnnuityStatutory
from cloture.steps.annuities.library import Library
from cloture.steps.annuities.refusals import LABELS, impossible_rows, meanings, outside_table
from cloture.steps.annuities.wording import about, refusals
from cloture.store.site import Site

REGISTER, CLAIMS = "_annuitants", "_annuity_claims"

_MOST_SPOUSES, _MOST_SURVIVORS = 4, 30  # of one victim


def link_claims(site: Site, period: Period, snapshots: Mapping[str, Snapshot]) -> Result:
    with site.connect(snapshots) as connection:
        linked = connection.execute(query("annuities/linked_claims"), {"valuation": period.end}).df()
    return Result(tables={CLAIMS: linked})


def read(
    library: Library,
    period: Period,
    annuitants: Snapshot,
    claims: Result | None,
    lines: Sequence[str],
    line: str,
    orphan_end_age: int,
    statutory: AnnuityStatutory,
) -> Result:
    """`lines` are those of the claims, whose spelling is kept. `line` is for annuitants who have none."""
    rows = library.site.read(annuitants).sort_values("annuitant_id", ignore_index=True)
    if errors := impossible_rows(rows, period):
        return Result(findings=errors)
    rows = rows.assign(**{column: meanings(rows[column]) for column in LABELS})
    rows, findings = _with_claims(rows, claims)
    if lines and fold(line) not in map(fold, lines):
        findings += about(rows[rows["line"].isna()], "line_assumed", _line_assumed(line))
    rows = _with_ages(rows, period).assign(
        line=_spelt(rows["line"].fillna(line), lines),
        full_orphan=rows["full_orphan"] == "yes",
        end_age=_end_ages(rows, library.rules, period, orphan_end_age),
    )
    day = pd.Timestamp(period.end)
    later = rows["start_date"].fillna(rows["accident_date"]) > day
    rows["in_payment"] = ~(later | (rows["death_date"] <= day) | (rows["end_date"] <= day))
    crowded = _crowded(rows)
    rows["family_id"] = rows["claim_id"].mask(crowded)
    fund = rows[rows["in_payment"]]
    findings += [
        *about(rows[crowded], "family_too_large", _TOO_LARGE),
        *outside_table(fund, library.basis(statutory, period).columns.table),
        *refusals(fund[fund["end_age"].isna()], "schooling", "no_age_limit", _NO_AGE_LIMIT, show=True),
        *about(rows[later], "starts_later", _STARTS_LATER),
        *about(fund[fund["age"] >= fund["end_age"]], "past_end_age", _PAST_END_AGE),
        *about(fund[fund["end_date"] > day], "end_date_ahead", _END_DATE_AHEAD),
    ]
    rows["end_age"] = rows["end_age"].fillna(FOR_LIFE).astype(int)
    return Result(tables={REGISTER: rows.drop(columns=["birth_date", "schooling"])}, findings=findings)


def in_payment(register: Result) -> pd.DataFrame:
    rows = register.tables[REGISTER]
    return rows[rows["in_payment"]].reset_index(drop=True)


def portfolio(fund: pd.DataFrame, period: Period, rules: Rulebook, assumed: date | None) -> Portfolio:
    """Lines are numbered in sorted order. A survivor with no accident date takes `assumed`, or else stays level."""
    year, elapsed = last_year_end(period)
    relation = pd.Index(RELATIONS).get_indexer(fund["relation"])
    accidents = fund["accident_date"].fillna(pd.Timestamp(assumed)) if assumed else fund["accident_date"]
    ruled = (relation != VICTIM) & accidents.notna().to_numpy()
    law = np.full(len(fund), -1)
    law[ruled], laws = laws_by_accident(rules, accidents[ruled].to_numpy())
    line = pd.factorize(fund["line"], sort=True)[0]
    claim = pd.factorize(fund["family_id"])[0]
    household = np.where(claim < 0, len(fund) + np.arange(len(fund)), claim)
    return Portfolio(
        year=year,
        elapsed=elapsed,
        line=line,
        relation=relation,
        age=year - fund["born"].to_numpy(),
        true_age=fund["true_age"].to_numpy(),
        end_age=fund["end_age"].to_numpy(),
        amount=fund["annual_amount"].to_numpy(float),
        family=pd.factorize((household * (line.max() + 1) + line) * (len(laws) + 1) + law + 1)[0],
        full_orphan=fund["full_orphan"].to_numpy(bool),
        law=law,
        laws=laws,
    )


def _with_claims(rows: pd.DataFrame, claims: Result | None) -> tuple[pd.DataFrame, list[Finding]]:
    """A missing line or accident date comes from the claim, or else from the rest of the family."""
    rows, findings = rows.astype({"line": "str", "claim_id": "str"}), []
    if claims is not None:
        known = claims.tables[CLAIMS].astype({"claim_id": "str"}).set_index("claim_id")
        linked = known.reindex(rows["claim_id"]).set_axis(rows.index)
        dated = rows["accident_date"].notna() & linked["accident_date"].notna()
        findings = [
            *about(rows[rows["claim_id"].notna() & linked["line"].isna()], "claim_not_found", _NO_CLAIM, "info"),
            *about(rows[dated & (rows["accident_date"] != linked["accident_date"])], "two_accident_dates", _TWO_DATES),
        ]
        rows = rows.fillna({"line": linked["line"], "accident_date": linked["accident_date"]})
    family = rows.groupby("claim_id")
    return rows.fillna({name: family[name].transform("first") for name in ("line", "accident_date")}), findings


def _crowded(rows: pd.DataFrame) -> pd.Series:
    """Survivors in payment whose claim has more of them than one victim can leave."""
    survivors = rows["in_payment"] & (rows["relation"] != "victim")
    heads, spouses = (
        counted.groupby(rows["claim_id"]).transform("sum").astype(float)
        for counted in (survivors, survivors & (rows["relation"] == "spouse"))
    )
    return survivors & ((heads > _MOST_SURVIVORS) | (spouses > _MOST_SPOUSES))


def _with_ages(rows: pd.DataFrame, period: Period) -> pd.DataFrame:
    births = rows["birth_date"].to_numpy()
    (year, elapsed), born = last_year_end(period), birth_year_end(births)
    return rows.assign(born=born, age=year - born + elapsed, true_age=completed_years(births, period))


def _spelt(names: pd.Series, lines: Sequence[str]) -> pd.Series:
    spelling = {fold(line): line for line in lines}
    return names.map({name: spelling.setdefault(fold(name), name) for name in names.unique()})


def _end_ages(rows: pd.DataFrame, rules: Rulebook, period: Period, default: int) -> pd.Series:
    """The extract's own, else the rule's for an orphan's schooling (null if there is no rule), else the default."""
    position = rules.position(Orphans, rows["accident_date"].fillna(pd.Timestamp(period.end)).to_numpy())
    orphans = np.full(len(rows), float(default))
    for word, limit in {
        "none": "end_age",
        "apprentice": "apprentice_end_age",
        "education": "education_end_age",
    }.items():
        ages = np.array([*(getattr(version, limit) for version in rules.of(Orphans)), np.nan])
        orphans = np.where(rows["schooling"] == word, ages[position], orphans)
    return rows["end_age"].astype(float).fillna(pd.Series(np.where(rows["relation"] == "orphan", orphans, FOR_LIFE)))


def _line_assumed(line: str) -> Text:
    return Text(
        "Annuities with no line are put in '{line}', which has no claims. Fill line, or set annuities.line.",
        "Les rentes sans branche sont rangées dans « {line} », qui n'a pas de sinistres. Renseignez line ou "
        "annuities.line.",
        line=line,
    )


_NO_AGE_LIMIT = Text(
    "no rule gives this orphan's age limit. Fill end_age, or add [[orphans]] to rules/annuities/.",
    "aucune règle ne donne l'âge limite de cet orphelin. Renseignez end_age ou ajoutez [[orphans]] à rules/annuities/.",
)
_STARTS_LATER = Text(
    "Annuities that start after the valuation date are not valued. Check that the claims reserve still holds them.",
    "Les rentes qui débutent après l'arrêté ne sont pas évaluées. Vérifiez qu'elles restent en provision de sinistres.",
)
_TOO_LARGE = Text(
    "Some claims have over {spouses} spouses or {survivors} survivors, who cannot be one family. Each is projected "
    "alone. Give each victim's family its own claim_id.",
    "Des sinistres comptent plus de {spouses} conjoints ou de {survivors} ayants droit, qui ne peuvent former une "
    "seule famille. Chacun est projeté seul. Donnez à la famille de chaque victime son propre claim_id.",
    spouses=_MOST_SPOUSES,
    survivors=_MOST_SURVIVORS,
)
_PAST_END_AGE = Text(
    "Annuities that have reached the age of their last payment have no reserve. Give an end_date, or a later end_age.",
    "Les rentes ayant atteint l'âge limite n'ont pas de provision. Indiquez une end_date ou un end_age plus élevé.",
)
_END_DATE_AHEAD = Text(
    "An end_date after the valuation date does not shorten an annuity. Give end_age to make it temporary.",
    "Une end_date postérieure à l'arrêté ne raccourcit pas la rente. Indiquez end_age pour la rendre temporaire.",
)
_NO_CLAIM = Text(
    "Some annuities name a claim that is not in the claims extract.",
    "Des rentes citent un sinistre absent de l'extraction des sinistres.",
)
_TWO_DATES = Text(
    "The accident date of some annuities is not that of their claim. The annuity's is used; correct one of them.",
    "La date d'accident de certaines rentes diffère de celle du sinistre. Celle de la rente est retenue ; corrigez "
    "l'une des deux.",
)
