"""What the best estimate had to assume, and the rules that it rests on."""

from __future__ import annotations

from datetime import date, timedelta
from math import isclose

import numpy as np
import pandas as pd

from cloture.annuities.mortality import LifeTable
from cloture.annuities.portfolio import laws_by_accident
from cloture.annuities.rules import Remarriage, Spouse
from cloture.core.findings import Finding
from cloture.core.results import Result, merge
from cloture.core.text import Text
from cloture.packs.mortality import table_findings
from cloture.settings.annuities import AnnuityAssumptions
from cloture.steps.annuities.benefits import survivor_accidents
from cloture.steps.annuities.model import Model
from cloture.steps.annuities.wording import about

_OLD_AGE = 100  # a prospective table that ends before it cuts annuities short


def of_best_estimate(model: Model, chosen: AnnuityAssumptions, market: Result | None) -> Result:
    parts = [of_table(model, chosen.table), _of_benefits(model, chosen, market)]
    if chosen.rate is None and market is None:
        message = Text(
            "There is no curve, so the annuities' best estimate is discounted at the statutory rate, {rate:.2%}. "
            "Deliver a curve, or set annuities.best_estimate.rate.",
            "Faute de courbe, la meilleure estimation des rentes est actualisée au taux réglementaire de {rate:.2%}. "
            "Fournissez une courbe ou indiquez annuities.best_estimate.rate.",
            rate=model.basis.columns.rate,
        )
        parts.append(Result(findings=[Finding("annuities.no_curve", message)]))
    if chosen.table is None and chosen.mortality == 1:
        parts.append(Result(findings=[Finding("annuities.statutory_mortality", _NO_TABLE, "info")]))
    if not chosen.expense_per_head:
        parts.append(Result(findings=[Finding("annuities.no_expenses", _NO_EXPENSES, "info")]))
    return merge(parts)


def of_table(model: Model, name: str | None) -> Result:
    table = model.table(name)
    if isinstance(table, LifeTable):
        is_statutory = table.name == model.basis.columns.table.name
        return Result(rules=[table.rule], findings=[] if is_statutory else table_findings(table, "annuities"))
    fitted = model.prospective_table("annuities.best_estimate.table")
    message = Text(
        "The prospective table covers ages {first} to {last} and years {start} to {end}. Younger ages take the "
        "statutory table, other years take the nearest, and nobody survives its last age.",
        "La table prospective couvre les âges de {first} à {last} ans et les années {start} à {end}. Les âges "
        "inférieurs suivent la table réglementaire, les autres années la plus proche, et nul ne survit au dernier âge.",
        first=fitted.first_age,
        last=fitted.last_age,
        start=fitted.first_year,
        end=fitted.last_year,
    )
    short = fitted.last_age < _OLD_AGE
    return Result(findings=[Finding("annuities.prospective_table", message, "warning" if short else "info")])


def _of_benefits(model: Model, chosen: AnnuityAssumptions, market: Result | None) -> Result:
    survivors, assumed = model.fund[model.fund["relation"] != "victim"], model.assumed_accident_date
    day, undated = assumed or _last_day_with_a_step(model), survivors["accident_date"].isna()
    dates, dated = survivors["accident_date"].fillna(pd.Timestamp(day)), ~undated | (assumed is not None)
    used = {} if model.level else survivor_accidents(survivors["relation"][dated], dates[dated])
    if chosen.remarriage_rate:
        used[Remarriage] = pd.Series(pd.Timestamp(model.period.end), survivors.index[survivors["relation"] == "spouse"])
    purpose = Text("The best estimate", "La meilleure estimation")
    applied = model.library.applied(used, "annuities.rules_not_confirmed", purpose)
    if model.level or survivors.empty:
        return applied
    ruled = np.asarray(laws_by_accident(model.library.rules, dates.to_numpy())[0] >= 0)
    findings = [
        *about(survivors[ruled & dated & survivors["claim_id"].isna()], "family_unknown", _NO_FAMILY),
        *about(survivors[~ruled], "no_survivor_rules", _NO_RULES),
    ]
    if assumed:
        findings += about(survivors[ruled & undated], "accident_date_assumed", _assumed(assumed))
    elif (ruled & undated).any():
        findings += _left_level(survivors[ruled & undated], model, chosen, market, day)
    if model.library.morocco and not model.library.dirhams and dated.any():
        findings.append(Finding("annuities.moroccan_rules", _MOROCCAN))
    return merge([applied, Result(findings=findings)])


def _last_day_with_a_step(model: Model) -> date:
    """The last accident date at which a spouse's share rose with age; failing that, the valuation date."""
    rules, end = model.library.rules, model.period.end
    eves = [version.effective - timedelta(days=1) for version in rules.of(Spouse) if version.effective]
    laws = ((day, rules.find(Spouse, day)) for day in (*eves, end) if day <= end)
    return max((day for day, law in laws if law and law.later_share != law.share), default=end)


def _left_level(
    undated: pd.DataFrame, model: Model, chosen: AnnuityAssumptions, market: Result | None, day: date
) -> list[Finding]:
    """A warning if the missing dates could move the best estimate, with the amount at stake."""
    curve = model.curve(chosen, market)
    level, ruled = (float(each.run(chosen)[1].best_estimate(curve).sum()) for each in (model, model.assuming(day)))
    message = Text(
        "Survivors with no accident date are valued at today's amount, since their benefit rules are unknown. Under "
        "those of {day}, spouses' rises with age and recomputed shares would add {amount:,.0f} to the best estimate. "
        "Give accident_date and claim_id, or set annuities.assumed_accident_date.",
        "Les ayants droit sans date d'accident sont évalués à leur montant actuel, faute de connaître leurs règles "
        "d'indemnisation. Selon celles du {day}, la majoration des conjoints et le recalcul des parts ajouteraient "
        "{amount:,.0f} à la meilleure estimation. Indiquez accident_date et claim_id, ou "
        "annuities.assumed_accident_date.",
        day=day,
        amount=0.0 if isclose(ruled, level) else ruled - level,
    )
    return about(undated, "accident_date_unknown", message, "info" if isclose(ruled, level) else "warning")


def _assumed(day: date) -> Text:
    return Text(
        "Survivors with no accident date are projected under the rules of {day}, as closing.toml asks. These decide "
        "whether a spouse's annuity rises with age.",
        "Les ayants droit sans date d'accident sont projetés selon les règles du {day}, comme le demande closing.toml. "
        "Elles décident si la rente du conjoint augmente avec l'âge.",
        day=day,
    )


_NO_TABLE = Text(
    "The annuities' best estimate uses the statutory mortality as it stands, which may understate how long annuitants "
    "live. Set table or mortality under [annuities.best_estimate].",
    "La meilleure estimation des rentes retient la mortalité réglementaire telle quelle, qui peut sous-estimer la "
    "longévité des rentiers. Indiquez table ou mortality sous [annuities.best_estimate].",
)
_NO_EXPENSES = Text(
    "The annuities' best estimate holds no expenses. Set annuities.best_estimate.expense_per_head.",
    "La meilleure estimation des rentes ne comprend pas de frais. Indiquez annuities.best_estimate.expense_per_head.",
)
_NO_FAMILY = Text(
    "Survivors with no claim_id are projected alone: their shares are not recomputed when a relative leaves.",
    "Les ayants droit sans claim_id sont projetés seuls : leurs parts ne sont pas recalculées quand un proche sort.",
)
_NO_RULES = Text(
    "Some survivors' annuities are projected level, for want of [[spouse]], [[orphans]], [[ascendants]] and "
    "[[family]] rules at their accident date.",
    "Des rentes d'ayants droit sont projetées constantes, faute de règles [[spouse]], [[orphans]], [[ascendants]] et "
    "[[family]] à la date de leur accident.",
)
_MOROCCAN = Text(
    "Survivors' annuities follow Moroccan rules, though the currency is not the dirham. If the law is another, set "
    'annuities.benefits = "own".',
    "Les rentes des ayants droit suivent les règles marocaines, alors que la monnaie n'est pas le dirham. Si la loi "
    'est autre, indiquez annuities.benefits = "own".',
)
