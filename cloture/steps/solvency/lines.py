"""The non-life lines, their reinsurers and their years of claims, from the close's own figures."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from cloture.core.errors import DataError
from cloture.core.findings import Finding, Severity
from cloture.core.names import match_name, same_name
from cloture.core.results import Result
from cloture.core.text import Text
from cloture.settings.solvency import ReinsurerTerms, SolvencySettings
from cloture.solvency.cash_flows import CashFlows
from cloture.solvency.names import UNRATED
from cloture.solvency.position import ClaimsYear, Line, Reinsurer
from cloture.steps.solvency.earlier import flows_of, rows_of, segment_of, terms_of
from cloture.triangles.experience import PRIOR

_UNNAMED = "(unnamed)"
_RECENT_YEARS = 3


@dataclass
class LineReader:
    """`economic` says that a risk-based regime runs, and `layered` names the lines under a treaty layer."""

    earlier: Result
    settings: SolvencySettings
    economic: bool
    layered: Collection[str]
    findings: list[Finding] = field(default_factory=list)

    def lines(self) -> tuple[Line, ...]:
        keys = ("paid", "reserve.selected", "premium.written")
        return tuple(self._line(name) for name in sorted({name for key in keys for name in self.earlier.by_line(key)}))

    def _line(self, name: str) -> Line:
        terms, value = terms_of(name, self.settings), self.earlier.value
        written, earned = self._premiums(name, terms.premium)
        cession = self._cession(name, earned)
        layered = any(same_name(name, line) for line in self.layered)
        line = Line(
            name,
            segment_of(name, self.settings),
            claims=self._claims(name),
            ceded_claims=flows_of(rows_of(self.earlier, "ceded_cash_flows", name)),
            written=written,
            earned=earned,
            earned_before=self._earned_before(name) if terms.premium is None else None,
            unearned=self._unearned(name, terms.unearned_premium, written),
            cession=cession,
            proportional_cession=cession * self._proportional_share(name) if cession else 0.0,
            non_proportional=layered if terms.non_proportional is None else terms.non_proportional,
            history=self._history(name),
            provision=self._provision(name),
            ceded_provision=value("ceded.reserve", name) or 0.0,
            terms=terms,
        )
        unexpired = self._unexpired(line) if self.economic and line.unearned else (CashFlows(), CashFlows())
        return replace(
            line, unexpired=unexpired[0] + unexpired[1], ceded_unexpired=unexpired[0] * line.proportional_cession
        )

    def _provision(self, name: str) -> float:
        """As the valuation shows it in the accounts, with its claims-handling expenses."""
        keys = ("provision.claims", "reserve.booked", "reserve.statutory", "reserve.selected")
        amounts = (self.earlier.value(key, name) for key in keys)
        claims = next((amount for amount in amounts if amount is not None), 0.0)
        return claims + (self.earlier.value("claims_handling", name) or 0.0)

    def _claims(self, name: str) -> CashFlows:
        needed = ("reserve.selected", "best_estimate.claims") if self.economic else ("reserve.selected",)
        for key in needed:
            if self.earlier.value("paid", name) is not None and self.earlier.value(key, name) is None:
                raise DataError(
                    Text(
                        "Line {line} has claims but no {key}, so the provisions would be too low. Mend what the "
                        "findings say of that line, or remove the assets extract to close without solvency.",
                        "La branche {line} a des sinistres mais pas de {key} : les provisions seraient trop basses. "
                        "Corrigez ce que disent les constats, ou retirez l'extraction des actifs.",
                        line=name,
                        key=key,
                    )
                )
        return flows_of(rows_of(self.earlier, "claim_cash_flows", name))

    def _premiums(self, name: str, given: float | None) -> tuple[float, float]:
        if given is not None:
            return given, given
        written, earned = (self.earlier.value(key, name) for key in ("premium.written", "premium.earned"))
        if written is not None and earned is not None:
            return written, earned
        if (known := earned if written is None else written) is not None:
            self._note(
                "premiums_equated",
                name,
                "Written and earned premiums are not both known, and are taken to be equal.",
                "Les primes émises et acquises ne sont pas toutes deux connues et sont supposées égales.",
                "info",
            )
            return known, known
        self._note(
            "no_premiums",
            name,
            "The extracts give no premium, so the line bears no premium risk. Set premium under "
            "[solvency.lines.{line}]; "
            "0 if it is in run-off.",
            "Les extractions ne donnent pas de prime : la branche ne porte pas de risque de primes. Renseignez premium "
            "sous [solvency.lines.{line}] ; 0 si elle est en liquidation.",
        )
        return 0.0, 0.0

    def _earned_before(self, name: str) -> float | None:
        years = rows_of(self.earlier, "calendar_years", name)
        known = [] if years is None else years.loc[years["years_back"] == 1, "earned_premium"].dropna().tolist()
        if not known and self.economic and self.earlier.value("premium.earned", name):
            self._note(
                "no_prior_premiums",
                name,
                "The previous year's premiums are unknown: operational risk sees no growth in this line.",
                "Les primes de l'année précédente sont inconnues : le risque opérationnel ne voit pas de croissance.",
                "info",
            )
        return float(known[0]) if known else None

    def _unearned(self, name: str, given: float | None, written: float) -> float:
        found = self.earlier.value("premium.unearned", name) if given is None else given
        if found is None and written:
            self._note(
                "no_unearned_premium",
                name,
                "The unearned premium is unknown, so the line has no premium provision and own "
                "funds may be overstated. "
                "Add its policies, or set unearned_premium under [solvency.lines.{line}].",
                "Les primes non acquises sont inconnues : la branche n'a pas de provision de "
                "primes et les fonds propres "
                "peuvent être surestimés. Ajoutez ses polices, ou renseignez unearned_premium "
                "sous [solvency.lines.{line}].",
            )
        return found or 0.0

    def _cession(self, name: str, earned: float) -> float:
        ceded = self.earlier.value("ceded.premium", name)
        rate = (ceded or 0.0) / earned if earned > 0 else 0.0
        if (ceded is None and self.earlier.value("ceded.reserve", name)) or not 0 <= rate <= 1:
            self._note(
                "cession_unknown",
                name,
                "The ceded premium is unknown, or is not between 0 and the gross premium. Premiums are taken gross.",
                "La prime cédée est inconnue, ou n'est pas comprise entre 0 et la prime brute. "
                "Les primes restent brutes.",
            )
            return 0.0
        return rate

    def _proportional_share(self, name: str) -> float:
        """Of the line's ceded premium, which is not nil."""
        treaties, premiums = (
            rows_of(self.earlier, "ceded_treaties", name),
            self.earlier.by_segment("ceded.premium", name),
        )
        if treaties is None or not sum(premiums.values()):
            return 1.0
        proportional = set(treaties.loc[treaties["kind"].isin(["quota_share", "surplus"]), "treaty"])
        return sum(amount for treaty, amount in premiums.items() if treaty in proportional) / sum(premiums.values())

    def _history(self, name: str) -> tuple[tuple[float, float], ...]:
        """Origins are grouped by twelve months from the latest, as far back as each year has premiums."""
        cells, reserves = (rows_of(self.earlier, table, name) for table in ("triangles", "reserves"))
        if cells is None or reserves is None:
            return ()
        ultimates = reserves.set_index("origin")["ultimate"]
        origins = cells[cells["origin"].isin(ultimates.index) & (cells["origin"] != PRIOR)].drop_duplicates("origin")
        origins = origins.assign(number=pd.to_numeric(origins["origin"], errors="coerce"))
        origins = origins.sort_values(["origin_start", "number"], ascending=False)
        premiums = cells[cells["measure"] == "earned_premium"].set_index("origin")["value"]
        year = np.arange(len(origins)) * origins["period"].to_numpy(np.int64) // 12
        earned, claims = (
            np.bincount(year, s.reindex(origins["origin"]).to_numpy(float)) for s in (premiums, ultimates)
        )
        known = int(np.cumprod((earned > 0) & np.isfinite(claims)).sum())
        return tuple(zip(earned[:known].tolist(), claims[:known].tolist(), strict=True))

    def _unexpired(self, line: Line) -> tuple[CashFlows, CashFlows]:
        """Claims of the unearned cover, paid like the outstanding ones, and its expenses, paid in six months."""
        ratio, recent = line.terms.loss_ratio, line.history[:_RECENT_YEARS]
        if ratio is None and recent:
            ratio = max(sum(claims for _, claims in recent) / sum(earned for earned, _ in recent), 0.0)
        if ratio is None:
            ratio = 1.0
            self._note(
                "no_loss_ratio",
                line.name,
                "No loss ratio can be measured, so the premium provision takes 100%. Set loss_ratio under "
                "[solvency.lines.{line}].",
                "Aucun ratio de sinistres n'est mesurable : la provision de primes retient 100 "
                "%. Renseignez loss_ratio "
                "sous [solvency.lines.{line}].",
            )
        if line.terms.expense_ratio is None:
            self._note(
                "no_expense_ratio",
                line.name,
                "The premium provision holds no expenses. Set expense_ratio under [solvency.lines.{line}].",
                "La provision de primes ne comprend aucun frais. Renseignez expense_ratio sous "
                "[solvency.lines.{line}].",
            )
        paid = np.maximum(line.claims.amounts, 0.0)
        pattern = CashFlows(line.claims.times, paid / paid.sum()) if paid.any() else CashFlows.of([0.5], [1.0])
        return pattern * (ratio * line.unearned), CashFlows.of(
            [0.5], [(line.terms.expense_ratio or 0.0) * line.unearned]
        )

    def _note(self, code: str, line: str, en: str, fr: str, severity: Severity = "warning") -> None:
        self.findings.append(Finding(f"solvency.{code}", Text(en, fr, line=line), severity, line))


def reinsurers_of(earlier: Result, lines: Sequence[Line], settings: SolvencySettings) -> tuple[Reinsurer, ...]:
    """What a line cedes is shared as its recoverables are. What no named reinsurer owes is owed by an unrated one."""
    steps: dict[str, int] = {}
    shares: dict[str, dict[str, float]] = {}
    for line in lines:
        for name, step, share in (
            _owing(rows_of(earlier, "recoverables", line.name)) if line.ceded.amounts.any() else ()
        ):
            steps[name] = step
            own = shares.setdefault(name, {})
            own[line.name] = own.get(line.name, 0.0) + share
    named = {*shares, *earlier.tables.get("recoverables", pd.DataFrame({"reinsurer": []}))["reinsurer"].dropna()}
    terms = {match_name(n, named, f"solvency.reinsurers.{n}", "reinsurer"): t for n, t in settings.reinsurers.items()}
    return tuple(
        Reinsurer(name, steps[name], shares[name], terms.get(name, ReinsurerTerms())) for name in sorted(shares)
    )


def _owing(rows: pd.DataFrame | None) -> Iterator[tuple[str, int, float]]:
    if rows is None:
        yield _UNNAMED, UNRATED, 1.0
        return
    owed = rows["best_estimate"].astype(float).fillna(0.0).clip(lower=0).to_numpy()
    owed = owed if owed.any() else np.ones(len(rows))
    for name, step, share in zip(rows["reinsurer"], rows["credit_step"], owed / owed.sum(), strict=True):
        yield _UNNAMED if pd.isna(name) else str(name), UNRATED if pd.isna(step) else int(step), float(share)


def claims_years(earlier: Result) -> tuple[tuple[ClaimsYear, ...], list[Finding]]:
    """Back to the first year in which some line's payments are unknown. A line counts as nil before it began."""
    years = earlier.tables.get("calendar_years", pd.DataFrame())
    if years.empty:
        return (), []
    years = years[years["line"].isin(list(earlier.by_line("paid")))].astype({"paid": float, "case_reserve": float})
    blind = sorted(set(years.loc[years["case_reserve"].isna() & years["paid"].notna(), "line"]))
    years = years.assign(case_reserve=years["case_reserve"].where(~years["line"].isin(blind), 0.0))
    gross = years.groupby("years_back")[["paid", "case_reserve"]].sum(skipna=False)
    ceded = (
        earlier.tables.get("ceded_calendar_years", years.iloc[:0])
        .groupby("years_back")[["paid", "case_reserve"]]
        .sum(skipna=False)
    )
    rows = pd.concat([gross, ceded.reindex(gross.index, fill_value=0.0)], axis=1).to_numpy(float)
    known = int(np.cumprod(np.isfinite(rows[:, 0])).sum())
    message = Text(
        "The line has no history of case reserves: the margin on claims counts its payments only.",
        "La branche n'a pas d'historique de provisions dossier : la marge sur sinistres ne compte que ses règlements.",
    )
    findings = [Finding("solvency.no_case_reserves", message, line=line) for line in blind]
    return tuple(ClaimsYear(*row) for row in rows[: known + 1].tolist()), findings
