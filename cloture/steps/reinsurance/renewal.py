"""What is priced: the programme of the coming year, and the settings of each line."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from math import inf

import numpy as np
import pandas as pd

from cloture.core.errors import SettingsError
from cloture.core.findings import Finding
from cloture.core.names import fold, match_name, same_name
from cloture.core.text import Text
from cloture.reinsurance.premiums import premium_flow
from cloture.reinsurance.treaty import Treaty
from cloture.settings.pricing import LineModel, PricingSettings
from cloture.settings.reinsurance import ReinsuranceSettings
from cloture.steps.reinsurance.programme import Selection, TreatyYears, resolve, select, treaty_of


@dataclass(frozen=True)
class Basis:
    """How experience is brought to the year priced."""

    years: TreatyYears
    year: int
    first_year: int | None
    last_year: int
    inflation: float
    premium_inflation: float
    develop: bool


@dataclass(frozen=True, eq=False)
class Renewal:
    """`treaties` are the year's, made to apply to every year. Each of `lines` has its threshold."""

    basis: Basis
    treaties: list[Treaty]
    lines: dict[str, LineModel]
    studied: list[str]
    findings: list[Finding]

    @property
    def layers(self) -> list[Treaty]:
        return [treaty for treaty in self.treaties if treaty.is_layer]

    @property
    def selection(self) -> list[Selection]:
        return [select(line, self.treaties, model.threshold) for line, model in self.lines.items()]

    def before(self, layer: Treaty) -> list[Treaty]:
        """The treaties that can change what reaches a layer, on its lines or through a line tied to them."""
        lines, found = set(layer.lines), []
        for treaty in reversed([t for t in self.treaties if t.order < layer.order and t.kind != "stop_loss"]):
            if lines & set(treaty.lines):
                lines |= set(treaty.lines) if treaty.is_layer and treaty.ties_lines else set()
                found.append(replace(treaty, lines=tuple(line for line in treaty.lines if line in lines)))
        return found[::-1]


def plan_renewal(settings: ReinsuranceSettings, years: TreatyYears, data_lines: Collection[str]) -> Renewal:
    """A line may be one of the data's, or one whose parameters are all given.

    Beside data, a treaty or the study must name the latter too: it is otherwise taken for a misspelling.
    """
    pricing, study = settings.pricing or PricingSettings(), settings.study
    given = [name for name, model in pricing.lines.items() if model.alpha and model.frequency]
    if data_lines:
        wanted = (study.lines or ()) if study else ()
        named = [*(line for terms in settings.treaties.values() for line in terms.lines), *wanted]
        given = [name for name in given if fold(name) in map(fold, named)]
    known = list({fold(name): name for name in (*given, *data_lines)}.values())
    if not known:
        raise SettingsError(
            "There is nothing to price from. Put the claims or large_losses.csv in the period's inbox, or give "
            "threshold, frequency and alpha under [reinsurance.pricing.lines.NAME] in closing.toml."
        )
    basis = _basis(pricing, years)
    treaties, findings = _renewed([treaty_of(terms) for terms in resolve(settings, known)], years.current, basis.year)
    models = {match_name(n, known, f"reinsurance.pricing.lines.{n}"): model for n, model in pricing.lines.items()}
    priced = sorted({*models, *(line for treaty in treaties if treaty.is_layer for line in treaty.lines)})
    studied = (
        sorted({match_name(n, known, "reinsurance.study.lines") for n in study.lines or priced or known})
        if study
        else []
    )
    lowest = min(study.retentions) if study else inf
    lines = {
        line: _with_threshold(line, models.get(line, LineModel()), treaties, lowest if line in studied else inf)
        for line in sorted({*priced, *studied})
    }
    return Renewal(basis, treaties, lines, studied, findings)


def kept_before(layer: Treaty, treaties: Sequence[Treaty], line: str) -> float:
    """The share of a loss that quota shares leave to a layer."""
    one = pd.DataFrame({"line": [line], "year": [0], "sum_insured": [np.nan], "premium": [1.0]})
    return premium_flow(list(dict.fromkeys([*treaties, layer])), one).subject[layer][line, 0]


def _basis(pricing: PricingSettings, years: TreatyYears) -> Basis:
    last = min(pricing.last_year or years.last_complete, years.last_complete)
    if (pricing.first_year or 0) > last:
        raise SettingsError(
            f"closing.toml, reinsurance.pricing.first_year: experience ends with {last}. Choose that year or an "
            "earlier one."
        )
    premiums = pricing.inflation if pricing.premium_inflation is None else pricing.premium_inflation
    year = pricing.year or years.current + 1
    return Basis(years, year, pricing.first_year, last, pricing.inflation, premiums, pricing.develop)


def _renewed(treaties: Sequence[Treaty], current: int, year: int) -> tuple[list[Treaty], list[Finding]]:
    """A treaty that expires before `year` is renewed as it is, unless a new one replaces it."""
    new = [treaty for treaty in treaties if treaty.in_force(year) and not treaty.in_force(current)]
    expiring = [
        old
        for old in treaties
        if old.in_force(current) and old.last_year < year and not any(_replaces(treaty, old) for treaty in new)
    ]
    message = Text(
        "{names}: no terms are given for {year}, so the expiring ones are priced.",
        "{names} : aucune condition n'est donnée pour {year}, celles qui expirent sont donc tarifées.",
        names=", ".join(treaty.name for treaty in expiring),
        year=str(year),
    )
    kept = [treaty for treaty in treaties if treaty.in_force(year) or treaty in expiring]
    always = [replace(treaty, first_year=-inf, last_year=inf) for treaty in kept]
    return always, [Finding("pricing.expiring_terms", message, "info")] if expiring else []


def _replaces(new: Treaty, old: Treaty) -> bool:
    """By its name, or by covering some of the same slice of a line. A layer above or below it is no successor."""
    low = max(new.cover.retention, old.cover.retention)
    high = min(treaty.cover.retention + treaty.cover.limit for treaty in (new, old))
    overlaps = new.order == old.order and bool(set(new.lines) & set(old.lines)) and low * (1 + 1e-12) < high
    return same_name(new.name, old.name) or overlaps


def _with_threshold(line: str, model: LineModel, treaties: Sequence[Treaty], lowest_studied: float) -> LineModel:
    """By default, half the lowest retention of the line's layers, and no more than the lowest one studied."""
    layers = [treaty for treaty in treaties if treaty.is_layer and line in treaty.lines]
    place = f"closing.toml, reinsurance.pricing.lines.{line}.threshold"
    threshold = model.threshold or min([lowest_studied, *(layer.cover.retention / 2 for layer in layers)])
    if not 0 < threshold < inf:
        raise SettingsError(f"{place}: no retention above 0 suggests one. Give the amount above which a loss is large.")
    reached = [(layer.cover.retention, kept_before(layer, treaties, line)) for layer in layers]
    for retention, kept in [(lowest_studied, 1.0), *reached]:
        if retention < threshold * kept * (1 - 1e-12):
            raise SettingsError(
                f"{place}: {threshold:,.12g} is above a retention of {retention:,.12g}, and nothing is known of "
                "smaller losses. Lower the threshold."
            )
    return model.model_copy(update={"threshold": threshold})
