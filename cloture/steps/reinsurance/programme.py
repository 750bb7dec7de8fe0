"""From the treaties of closing.toml to those of the arithmetic."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from math import fsum, inf
from typing import Any

from cloture.core.names import match_name
from cloture.core.period import Period, month_of
from cloture.reinsurance.treaty import Cover, Sliding, Treaty
from cloture.settings.reinsurance import ReinsuranceSettings
from cloture.settings.treaties import ExcessTerms, Layer, QuotaShare, Surplus, Terms


@dataclass(frozen=True)
class TreatyYears:
    """Treaty years seen from the valuation date. Months count from year 0."""

    period: Period
    renewal_month: int = 1

    @property
    def now(self) -> int:
        return month_of(self.period)

    def of(self, month: Any) -> Any:
        """The treaty year of a month, or of an array of months."""
        return (month - self.renewal_month + 1) // 12

    @property
    def current(self) -> int:
        return self.of(self.now)

    @property
    def run(self) -> float:
        """The share of the current year that has elapsed."""
        return ((self.period.month - self.renewal_month) % 12 + 1) / 12

    @property
    def last_complete(self) -> int:
        return self.current - (self.run < 1)


def resolve(settings: ReinsuranceSettings, lines: Collection[str]) -> list[Terms]:
    """The treaties in their order of application, with lines spelt as the data spell them."""
    resolved = [
        terms.model_copy(update={"lines": tuple(match_name(name, lines, f"{place}.lines") for name in terms.lines)})
        for place, terms in settings.treaties.items()
    ]
    return sorted(resolved, key=lambda terms: (terms.stage, terms.band[0], terms.years))


def treaty_of(terms: Terms) -> Treaty:
    common = Treaty(
        terms.name,
        "surplus" if isinstance(terms, Surplus) else "stop_loss",
        terms.lines,
        order=terms.stage,
        cover=Cover(*terms.band),
        placed=min(round(fsum(terms.reinsurers.values()), 9), 1.0) or 1.0,
        first_year=terms.years[0],
        last_year=terms.years[1],
        commission=terms.commission,
        profit_share=terms.profit_share,
        reinsurer_expenses=terms.reinsurer_expenses,
    )
    if isinstance(terms, QuotaShare):
        return replace(common, kind="quota_share", share=terms.share)
    if isinstance(terms, ExcessTerms):
        sliding = Sliding(**dict(terms.sliding)) if terms.sliding else None
        common = replace(common, rate=terms.rate, flat_premium=terms.premium, sliding=sliding)
    if isinstance(terms, Layer):
        cover = Cover(*terms.band, terms.annual_deductible, terms.annual_limit or inf, terms.reinstatements)
        return replace(common, kind="per_risk" if terms.per == "risk" else "per_event", cover=cover)
    return common


def tied_lines(treaties: Iterable[Treaty]) -> list[tuple[str, ...]]:
    """The covered lines, in the smallest groups that can be ceded apart."""
    groups: list[set[str]] = []
    for treaty in treaties:
        for lines in [set(treaty.lines)] if treaty.ties_lines else [{line} for line in treaty.lines]:
            merged = lines.union(*(group for group in groups if group & lines))
            groups = [*(group for group in groups if not group & lines), merged]
    return sorted(tuple(sorted(group)) for group in groups)


def restricted(programme: Sequence[Terms], lines: Collection[str]) -> list[Terms]:
    """The treaties as these lines see them."""
    return [
        terms.model_copy(update={"lines": own})
        for terms in programme
        if (own := tuple(line for line in terms.lines if line in lines))
    ]


@dataclass(frozen=True)
class Selection:
    """Which of a line's claims leave DuckDB one by one; the others are pooled by treaty year."""

    line: str
    claim_above: float = inf
    event_above: float = inf
    retained_line: float = inf


def select(line: str, treaties: Iterable[Treaty], claim_above: float | None = None) -> Selection:
    """The claims that can reach one of the line's treaties, and any above `claim_above`."""
    own = [treaty for treaty in treaties if line in treaty.lines]
    risk, event, surplus = (
        min((treaty.cover.retention for treaty in own if treaty.kind == kind), default=inf)
        for kind in ("per_risk", "per_event", "surplus")
    )
    return Selection(line, min(risk, inf if claim_above is None else claim_above), event, surplus)
