"""The company at the valuation date, as every regime sees it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from cloture.core.errors import SettingsError
from cloture.core.names import fold
from cloture.curves.curve import Curve
from cloture.settings.solvency import LineTerms, ReinsurerTerms, SolvencySettings
from cloture.solvency.cash_flows import CashFlows
from cloture.solvency.holdings import Holdings


@dataclass(frozen=True, eq=False)
class Line:
    """A non-life line. Premiums are gross, over twelve months; `cession` is the share of them that is ceded.

    `proportional_cession` is the part of it that goes to proportional treaties. `unexpired` holds the claims and
    expenses of the cover not yet earned. `history` holds (earned premium, ultimate claims) by year, the latest first.
    """

    name: str
    segment: str | None
    claims: CashFlows = field(default_factory=CashFlows)
    ceded_claims: CashFlows = field(default_factory=CashFlows)
    unexpired: CashFlows = field(default_factory=CashFlows)
    ceded_unexpired: CashFlows = field(default_factory=CashFlows)
    written: float = 0.0
    earned: float = 0.0
    earned_before: float | None = None
    unearned: float = 0.0
    cession: float = 0.0
    proportional_cession: float = 0.0
    non_proportional: bool = False
    history: tuple[tuple[float, float], ...] = ()
    provision: float = 0.0  # statutory, for claims
    ceded_provision: float = 0.0
    terms: LineTerms = field(default_factory=LineTerms)

    @property
    def ceded_unearned(self) -> float:
        """Layers and stop losses are paid for as premiums are earned, so they hold none of the unearned premium."""
        return self.unearned * self.proportional_cession

    @property
    def next_earned(self) -> float:
        """The unearned premium plus what next year's writings earn, on last year's pattern.

        It is at least the last twelve months' earned premium, grown at the line's rate.
        """
        grown = 1 + self.terms.growth
        return max(self.earned * grown, self.unearned + (self.written - self.unearned) * grown)

    @property
    def gross(self) -> CashFlows:
        return self.claims + self.unexpired

    @property
    def ceded(self) -> CashFlows:
        return self.ceded_claims + self.ceded_unexpired


@dataclass(frozen=True, eq=False)
class Fund:
    """A line's annuities in payment, or a line of the pension fund. `shocked` holds its flows by shock's name."""

    name: str
    kind: Literal["annuities", "life"]
    segment: str | None
    flows: CashFlows
    shocked: Mapping[str, CashFlows] = field(default_factory=dict)
    provision: float = 0.0  # statutory
    victims: float = 0.0  # their share of the best estimate
    terms: LineTerms = field(default_factory=LineTerms)
    group_pension: bool = False


@dataclass(frozen=True)
class Reinsurer:
    """`shares` is its part of what each line cedes."""

    name: str
    step: int
    shares: Mapping[str, float]
    terms: ReinsurerTerms = field(default_factory=ReinsurerTerms)


@dataclass(frozen=True)
class ClaimsYear:
    """Twelve months of the company's claims, with the case reserves at their end. NaN is unknown."""

    paid: float
    case_reserve: float
    ceded_paid: float = 0.0
    ceded_case_reserve: float = 0.0


@dataclass(frozen=True, eq=False)
class Position:
    """`years` runs back from the valuation date. `amounts_in` is the unit of every amount, such as 1000."""

    holdings: Holdings
    curve: Curve
    currency: str
    lines: tuple[Line, ...] = ()
    funds: tuple[Fund, ...] = ()
    reinsurers: tuple[Reinsurer, ...] = ()
    years: tuple[ClaimsYear, ...] = ()
    capital_at_risk: float = 0.0
    amounts_in: int = 1
    settings: SolvencySettings = field(default_factory=SolvencySettings)

    @property
    def net_flows(self) -> CashFlows:
        return CashFlows.total([*(line.gross - line.ceded for line in self.lines), *(f.flows for f in self.funds)])

    @property
    def has_life(self) -> bool:
        return any(fund.kind == "life" for fund in self.funds)

    def rate(self, currency: str, parities: Mapping[str, float] | None = None) -> float | None:
        """What one unit of a legal amount's currency is worth in the close's amounts, where that is known."""
        given = {fold(name): rate for name, rate in self.settings.exchange_rates.items()}
        fixed = {fold(name): rate for name, rate in (parities or {}).items()}
        own = fold(self.currency)
        rate = 1.0 if fold(currency) == own else given.get(fold(currency), fixed.get(own))
        return None if rate is None else rate / self.amounts_in

    def required_rate(self, currency: str) -> float:
        if (rate := self.rate(currency)) is None:
            raise SettingsError(
                f"closing.toml, solvency.exchange_rates: a regime has thresholds in {currency}, and the company's "
                f"currency is {self.currency}. Add exchange_rates = {{ {currency} = <{self.currency} for one> }}."
            )
        return rate
