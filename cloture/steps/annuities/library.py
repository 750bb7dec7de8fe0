"""The tables and rules that a close may use, and what the report must say of them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from cloture.annuities.factors import Commutation, Payments, StatutoryBasis
from cloture.annuities.mortality import LifeTable
from cloture.annuities.rules import Basis, Dated, Rulebook
from cloture.core.findings import Finding
from cloture.core.period import Period
from cloture.core.results import Result, Source
from cloture.core.rules import Rule
from cloture.core.text import Text, joined
from cloture.packs.annuities import rulebook
from cloture.packs.mortality import life_table, table_findings
from cloture.settings.annuities import AnnuityStatutory
from cloture.store.site import Site


@dataclass(frozen=True)
class Library:
    """`morocco` is whether the shipped benefits apply, and `dirhams` whether their amounts do."""

    site: Site
    own_tables: tuple[Source, ...]
    own_rules: tuple[Source, ...]
    morocco: bool
    dirhams: bool
    amounts_in: int

    @cached_property
    def rules(self) -> Rulebook:
        return rulebook(self.site, self.own_rules, morocco=self.morocco, dirhams=self.dirhams)

    def table(self, name: str, setting: str) -> LifeTable:
        return life_table(name, self.site, self.own_tables, setting)

    def basis(self, chosen: AnnuityStatutory, period: Period) -> StatutoryBasis:
        """The settings, with the rule in force for what they leave out."""
        given = chosen.model_dump(exclude_none=True)
        if not _is_complete(chosen):
            given = self.rules.on(Basis, period.end).model_dump() | given
        columns = Commutation(self.table(given["table"], "annuities.statutory.table"), given["rate"])
        return StatutoryBasis(columns, given["loading"], Payments(chosen.frequency, chosen.timing))

    def basis_sources(self, chosen: AnnuityStatutory, period: Period) -> Result:
        """The rules behind the statutory basis, and the doubts about them."""
        table = self.basis(chosen, period).columns.table
        rules, findings = [table.rule], table_findings(table, "annuities")
        if given := chosen.model_dump(exclude_defaults=True):
            written = ", ".join(f"{name} = {value}" for name, value in given.items())
            rules.append(Rule("Annuities: statutory basis, as set", f"closing.toml: {written}", "house"))
        if not _is_complete(chosen):
            law = self.rules.on(Basis, period.end)
            rules.append(law.rule)
            if not self.dirhams and law in rulebook(morocco=False).of(Basis):
                findings.append(Finding("annuities.moroccan_basis", _MOROCCAN_BASIS))
            elif law.confirmed_until and period.end > law.confirmed_until:
                findings.append(_unconfirmed_basis(law.confirmed_until))
        return Result(rules=rules, findings=findings)

    def applied(self, accidents: Mapping[type[Dated], pd.Series], code: str, purpose: Text) -> Result:
        """The rules that these accidents fall under, and a finding for those past their confirmation."""
        rules, late = [], []
        for kind, dates in accidents.items():
            days = dates.to_numpy("datetime64[D]")
            positions = self.rules.position(kind, days)
            for position in np.unique(positions[positions >= 0]):
                version = self.rules.of(kind)[position]
                rules.append(version.rule)
                until = version.confirmed_until or date.max
                if count := int((days[positions == position] > np.datetime64(until)).sum()):
                    en, fr = "{title} ({count:,} after {until})", "{title} ({count:,} après le {until})"
                    late.append(Text(en, fr, title=kind.title, count=count, until=until))
        message = Text(
            "{purpose} applies rules to annuities whose accident is later than the rule's last confirmed date: {late}. "
            "Add the rules in force to rules/annuities/.",
            "{purpose} applique des règles à des rentes dont l'accident est postérieur à la dernière date confirmée de "
            "la règle : {late}. Ajoutez les règles en vigueur dans rules/annuities/.",
            purpose=purpose,
            late=joined(late),
        )
        return Result(rules=rules, findings=[Finding(code, message)] if late else [])


def _is_complete(chosen: AnnuityStatutory) -> bool:
    return None not in (chosen.table, chosen.rate, chosen.loading)


def _unconfirmed_basis(until: date) -> Finding:
    message = Text(
        "The statutory basis of annuities is confirmed only until {until}. Check it against the rules in force, then "
        "state table, rate and loading under [annuities.statutory].",
        "Les bases réglementaires des rentes ne sont confirmées que jusqu'au {until}. Vérifiez-les, puis indiquez "
        "table, rate et loading sous [annuities.statutory].",
        until=until,
    )
    return Finding("annuities.basis_not_confirmed", message, "info")


_MOROCCAN_BASIS = Text(
    "The statutory reserve of annuities rests on Morocco's basis, though the currency is not the dirham. State your "
    "own table, rate and loading under [annuities.statutory].",
    "La provision mathématique des rentes repose sur les bases marocaines, alors que la monnaie n'est pas le dirham. "
    "Indiquez vos propres table, rate et loading sous [annuities.statutory].",
)
