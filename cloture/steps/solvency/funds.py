"""Annuities in payment and the pension fund, with the flows that their valuations gave under each shock."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Literal

import pandas as pd

from cloture.core.errors import DataError
from cloture.core.findings import Finding
from cloture.core.results import Result
from cloture.core.shock import Shock
from cloture.core.text import Text
from cloture.curves.curve import Curve
from cloture.settings.solvency import SolvencySettings
from cloture.solvency.cash_flows import CashFlows
from cloture.solvency.position import Fund
from cloture.solvency.regime import RiskRegime
from cloture.solvency.revaluation import prefix_of
from cloture.steps.solvency.earlier import flows_of, rows_of, segment_of, terms_of

Kind = Literal["annuities", "life"]
_SOURCES: dict[Kind, tuple[str, str, str]] = {
    "annuities": ("annuity_cash_flows", "annuity.best_estimate", "annuity.statutory"),
    "life": ("life_cash_flows", "life.best_estimate", "life.accounts"),
}


def shocks_needed(kind: Kind, result: Result, regimes: Iterable[RiskRegime], settings: SolvencySettings) -> list[Shock]:
    """Each shock once, however many regimes ask for it."""
    funds = [Fund(name, kind, segment_of(name, settings), CashFlows()) for name in _names(result, kind)]
    return list(dict.fromkeys(shock for r in regimes for fund in funds for shock in r.shocks_of(prefix_of(fund, r))))


def funds_of(earlier: Result, shocked: Mapping[str, Result], settings: SolvencySettings) -> tuple[Fund, ...]:
    return tuple(
        Fund(
            name,
            kind,
            segment_of(name, settings) if kind == "annuities" else None,
            flows_of(rows_of(earlier, table, name)),
            _shocked(shocked.get(kind, Result()), name),
            _own(earlier, statutory, name, _names(earlier, kind)),
            _victims(earlier, name) if kind == "annuities" else 0.0,
            terms_of(name, settings),
            kind == "life" and settings.life.group_pension,
        )
        for kind, (table, _, statutory) in _SOURCES.items()
        for name in _names(earlier, kind)
    )


def require_revaluations(funds: Iterable[Fund], regime: RiskRegime) -> None:
    for fund in funds:
        if missing := [s.name for s in regime.shocks_of(prefix_of(fund, regime)) if s.name not in fund.shocked]:
            raise DataError(
                Text(
                    "{regime} needs the cash flows of {line} under the shock '{shock}', and its valuation gave none. "
                    "Mend what the findings say of that line, or choose a margin regime.",
                    "{regime} demande les flux de {line} sous le choc « {shock} », et son évaluation n'en a pas donné. "
                    "Corrigez ce que disent les constats, ou choisissez un régime de marge.",
                    regime=regime.title,
                    line=fund.name,
                    shock=missing[0],
                )
            )


def other_bases(earlier: Result, funds: Iterable[Fund], curve: Curve) -> Iterator[Finding]:
    """A valuation may have its own discount rate; solvency always uses the curve."""
    for fund in funds:
        published, value = earlier.value(_SOURCES[fund.kind][1], fund.name), fund.flows.value(curve)
        if published is not None and abs(value - published) > 1e-3 * abs(published):
            message = Text(
                "On the close's curve these flows are worth {value:,.0f}, which solvency uses; "
                "{key} is {published:,.0f}.",
                "Sur la courbe de l'arrêté, ces flux valent {value:,.0f}, montant retenu pour la solvabilité ; {key} "
                "vaut {published:,.0f}.",
                value=value,
                key=_SOURCES[fund.kind][1],
                published=published,
            )
            yield Finding("solvency.other_discount_basis", message, line=fund.name)


def _names(result: Result, kind: Kind) -> list[str]:
    table, *keys = _SOURCES[kind]
    lines = result.tables.get(table, pd.DataFrame({"line": []}))["line"]
    return sorted({*lines.dropna(), *(line for key in keys for line in result.by_line(key))})


def _own(earlier: Result, key: str, name: str, names: Collection[str]) -> float:
    """The line's figure. The company's serves when there is only one line."""
    found = earlier.value(key, name)
    found = earlier.value(key) if found is None and len(names) == 1 else found
    if found is None:
        raise DataError(
            Text(
                "Line {line} has no {key}, so the provisions would be too low. Mend what the "
                "findings say of that line.",
                "La branche {line} n'a pas de {key} : les provisions seraient trop basses. Corrigez ce qu'en disent "
                "les constats.",
                line=name,
                key=key,
            )
        )
    return found


def _shocked(result: Result, name: str) -> dict[str, CashFlows]:
    rows = rows_of(result, "_shocked_cash_flows", name)
    return {} if rows is None else {str(shock): flows_of(own) for shock, own in rows.groupby("shock")}


def _victims(earlier: Result, name: str) -> float:
    """By line where the valuation splits it so, or else for the company. With no split, all are victims."""
    for line in (name, None):
        by_relation, total = (
            earlier.by_segment("annuity.best_estimate", line),
            earlier.value("annuity.best_estimate", line),
        )
        if by_relation and total:
            return by_relation.get("victim", 0.0) / total
    return 1.0
