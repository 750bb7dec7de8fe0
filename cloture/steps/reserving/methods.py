"""Every method's ultimates for one line under one set of choices, and the selection among them."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from cloture.core.arrays import Flags, Floats
from cloture.core.errors import DataError, NotApplicableError, SettingsError
from cloture.core.findings import Finding
from cloture.core.text import Text
from cloture.reserving import exposure
from cloture.reserving.factors import Averaging
from cloture.reserving.glm import Family, Glm, glm
from cloture.reserving.london import London, london_chain
from cloture.reserving.mack import Mack, mack
from cloture.reserving.munich import Munich, munich
from cloture.reserving.wording import cannot, listed, origins_of, steps_of
from cloture.settings.reserving import Choice, Exclusion, Factor, LineChoices, Override, Tail
from cloture.steps.reserving.judgement import METHODS, chosen_factors, exclusions, rows_of, wrong
from cloture.steps.reserving.pattern import Pattern, fit_pattern
from cloture.triangles.experience import Experience
from cloture.triangles.triangle import Triangle

_FAMILIES: dict[str, Family] = {"glm_odp": "odp", "glm_gamma": "gamma", "glm_lognormal": "lognormal"}


@dataclass(eq=False)
class Methods:
    """Each method is fitted when it is first asked for, and raises `NotApplicableError` where it cannot apply.

    `experience` is the one `given`, but for open origins whose paid factors are too low to hold the accidents still
    to come: their occurred share is raised, or the ultimate would fall below what is paid.
    """

    given: Experience
    choices: LineChoices
    glms: dict[str, Glm] = field(default_factory=dict)

    @cached_property
    def experience(self) -> Experience:
        if (self.given.occurred < 1).any():
            with suppress(NotApplicableError):
                return replace(self.given, occurred=np.maximum(self.given.occurred, self.paid.bare.least_occurred))
        return self.given

    @cached_property
    def paid(self) -> Pattern:
        return self._pattern("paid", self.given.paid)

    @cached_property
    def incurred(self) -> Pattern:
        if self.experience.incurred is None:
            raise cannot("There is no incurred triangle.", "Il n'y a pas de triangle de charges.")
        if (self.experience.incurred.known.sum(axis=1) == 1).all():
            raise cannot("Incurred amounts are known at one date only.", "La charge n'est connue qu'à une seule date.")
        return self._pattern("incurred", self.experience.incurred)

    @cached_property
    def mack(self) -> tuple[Mack, list[Finding]]:
        pattern, tail = self.paid, self.paid.tail
        errors = (tail.sigma, tail.standard_error) if tail else (None, None)
        options = (self.experience.occurred, self.choices.last_sigma, *errors)
        return mack(pattern.development, *options, assume_last=pattern.from_charge)

    @cached_property
    def tail_se(self) -> float:
        try:
            return float(np.sqrt(self.mack[0].factor_variance[-1]))
        except NotApplicableError:
            return (self.paid.tail and self.paid.tail.standard_error) or 0.0

    @cached_property
    def london(self) -> London:
        return london_chain(self.paid.development, self.experience.occurred)

    @cached_property
    def munich(self) -> Munich:
        paid = replace(self.paid.bare, tail=self.paid.tail_factor)
        return munich(paid, self.incurred.development, self.experience.occurred, self.choices.last_sigma)

    @cached_property
    def cape_cod_ratio(self) -> float:
        known = ~np.isnan(self._premium)
        latest = self.paid.development.triangle.latest
        return exposure.cape_cod_ratio(latest[known], self._developed[known], self._premium[known])

    def glm(self, method: str) -> Glm:
        if method not in self.glms:
            development = self.paid.volume_weighted()
            self.glms[method] = glm(development, self.experience.occurred, _FAMILIES[method], self.tail_se)
        return self.glms[method]

    def ultimate(self, method: str) -> Floats:
        """By origin, for accidents up to the valuation date. NaN where the method lacks that origin's input."""
        experience = self.experience
        match method:
            case "chain_ladder":
                return self.paid.development.ultimate(experience.occurred)
            case "incurred_chain_ladder":
                development = self.incurred.development
                onward = dict(zip(development.triangle.ages, development.to_ultimate, strict=True))
                factors = [onward.get(age, np.nan) for age in experience.paid.latest_age.tolist()]
                return experience.occurred * experience.on_diagonal(experience.incurred) * factors
            case "case":
                return experience.on_diagonal(experience.incurred)
            case "london_chain":
                return self.london.ultimate
            case "munich_paid" | "munich_incurred":
                return self.munich.paid if method == "munich_paid" else self.munich.incurred
            case "expected_loss_ratio":
                return self._expected
            case "bornhuetter_ferguson" | "benktander" | "cape_cod":
                expected = self.cape_cod_ratio * self._premium if method == "cape_cod" else self._expected
                blend = exposure.benktander if method == "benktander" else exposure.bornhuetter_ferguson
                return blend(self.paid.development.triangle.latest, self._developed, expected)
        return self.glm(method).ultimate

    @cached_property
    def by_case(self) -> Flags:
        """The origins that keep their case reserves by default, as a chain ladder has nothing to project.

        They have paid nothing, or their line had paid nothing before its latest diagonal and no factor is set.
        """
        paid, case = self.given.paid, self.given.case_reserve
        is_set = any(isinstance(entry, Factor | Tail) and entry.measure == "paid" for entry in self.choices.judgement)
        no_pattern = not is_set and (paid.values[:, :-1][paid.past[:, 1:]] == 0).all()
        return np.where(paid.latest == 0, case > 0, no_pattern & ~np.isnan(case))

    @cached_property
    def selected(self) -> tuple[Floats, list[str]]:
        """The selected ultimates, and the method behind each. A later entry replaces an earlier one."""
        paid = self.experience.paid
        mixes: list[dict] = [{"case" if by_case else "chain_ladder": 1.0} for by_case in self.by_case]
        ultimate = np.zeros(len(mixes))
        for entry in self.choices.judgement:
            if isinstance(entry, Choice):
                for row in np.flatnonzero(rows_of(paid, entry.origins, entry)):
                    mixes[row], ultimate[row] = entry.mix, 0.0
            elif isinstance(entry, Override):
                row = np.argmax(rows_of(paid, [entry.origin], entry))
                mixes[row], ultimate[row] = {}, entry.ultimate
        for method in dict.fromkeys(name for mix in mixes for name in mix):
            weights = np.array([mix.get(method, 0.0) for mix in mixes])
            ultimate += weights * self._relied_on(method, weights > 0)
        return ultimate, ["+".join(mix) or "override" for mix in mixes]

    @property
    def selected_total(self) -> float:
        return float((self.selected[0] - self.experience.paid.latest).sum()) + (self.experience.prior_reserve or 0.0)

    def check_judgement(self) -> None:
        """An entry must find its place on its triangle, even if no selected method reads it."""
        for entry in self.choices.judgement:
            if getattr(entry, "measure", None) == "incurred" and self.given.incurred is None:
                raise wrong(entry, "the line has no incurred triangle. Remove the entry")
        for measure in ("paid", "incurred"):
            with suppress(DataError):
                getattr(self, measure)

    def _relied_on(self, method: str, rows: Flags) -> Floats:
        try:
            ultimate = self.ultimate(method)
            if (missing := rows & np.isnan(ultimate)).any():
                raise lacking(self.experience.paid, missing)
        except NotApplicableError as error:
            en, fr = (
                "The selected method, {name}, cannot apply. {why}",
                "La méthode retenue, {name}, ne s'applique pas. {why}",
            )
            raise NotApplicableError(Text(en, fr, name=METHODS[method], why=error.text)) from None
        return np.where(rows, ultimate, 0.0)

    def _pattern(self, measure: str, triangle: Triangle) -> Pattern:
        _refuse_off_cycle(triangle)
        choices = self.choices
        own = [entry for entry in choices.judgement if getattr(entry, "measure", None) == measure]
        return fit_pattern(
            triangle,
            averaging_of(choices),
            exclusions(triangle, [entry for entry in own if isinstance(entry, Exclusion)]),
            chosen_factors(triangle, [entry for entry in own if isinstance(entry, Factor)]),
            next((entry for entry in reversed(own) if isinstance(entry, Tail)), None),
            self.given.on_diagonal(self.given.incurred),
        )

    @property
    def _developed(self) -> Floats:
        return exposure.developed_share(self.paid.development, self.experience.occurred)

    @property
    def _premium(self) -> Floats:
        if self.experience.premium is None:
            raise cannot("There is no earned premium.", "Il n'y a pas de primes acquises.")
        return self.experience.premium

    @property
    def _expected(self) -> Floats:
        premium, ratio, origins = self._premium, self.choices.expected_loss_ratio, self.experience.paid.origins
        if ratio is None:
            raise cannot("No expected_loss_ratio is set.", "Aucun expected_loss_ratio n'est réglé.")
        if not isinstance(ratio, dict):
            return ratio * premium
        if not any(origin in ratio or origin[:4] in ratio for origin in origins):
            raise SettingsError(
                f"reserving, expected_loss_ratio: {listed(ratio)} names no origin. Use {origins[0]} to {origins[-1]}."
            )
        return premium * [ratio.get(origin, ratio.get(origin[:4], np.nan)) for origin in origins]


def averaging_of(choices: LineChoices) -> Averaging:
    return Averaging(choices.average, choices.window, choices.trim, choices.cap)


def lacking(triangle: Triangle, rows: Flags) -> NotApplicableError:
    return cannot(
        "A premium, loss ratio or incurred amount is missing for origins {origins}.",
        "Il manque une prime, un S/P ou une charge pour les exercices {origins}.",
        origins=origins_of(triangle, rows),
    )


def _refuse_off_cycle(triangle: Triangle) -> None:
    steps = np.diff(triangle.ages)
    unseen = ~(triangle.known[:, :-1] & triangle.known[:, 1:]).any(axis=0)
    if len(set(steps.tolist())) > 1 and unseen.any():
        raise cannot(
            "The valuations are not evenly spaced (ages {steps} have no link ratio), as when the last diagonal is "
            "off-cycle. Give every diagonal at the same month of the year.",
            "Les arrêtés ne sont pas régulièrement espacés (aucun coefficient aux âges {steps}), comme lorsque la "
            "dernière diagonale est hors cycle. Donnez toutes les diagonales au même mois de l'année.",
            steps=steps_of(triangle, unseen),
        )
