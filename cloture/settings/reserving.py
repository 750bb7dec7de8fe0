"""`[reserving]`: options for all lines, `[reserving.lines.<name>]` for one, and `[[reserving.judgement]]`."""

from __future__ import annotations

from math import isclose
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, model_validator

from cloture.core.names import fold, look_up, same_name
from cloture.settings.base import Month, Positive, Section, Signed, Words, as_list, hand_down

Method = Literal[
    "chain_ladder",
    "incurred_chain_ladder",
    "london_chain",
    "expected_loss_ratio",
    "bornhuetter_ferguson",
    "benktander",
    "cape_cod",
    "munich_paid",
    "munich_incurred",
    "glm_odp",
    "glm_gamma",
    "glm_lognormal",
    "case",
]
Measure = Literal["paid", "incurred"]
Origin = Annotated[Words, BeforeValidator(lambda value: str(value) if isinstance(value, int) else value)]
LossRatio = Annotated[float, Field(ge=0, le=10)]
Correlation = Annotated[float, Field(ge=-1, le=1)]


class _Judgement(Signed):
    line: Words
    period: Month | None = Field(default=None, description="The only close to which it applies")


class Exclusion(_Judgement):
    """Leaves out the link ratios that match all that it names."""

    action: Literal["exclude"]
    measure: Measure = "paid"
    origin: Origin | None = None
    age: int | None = Field(default=None, gt=0, description="In months, at the start of the ratio")
    calendar_year: int | None = Field(default=None, description="The year in which the ratio ends")

    @model_validator(mode="after")
    def _names_something(self) -> Self:
        if self.origin is None and self.age is None and self.calendar_year is None:
            raise ValueError("name an origin, an age or a calendar_year to exclude")
        return self


class Factor(_Judgement):
    """Sets the factor from `age`, or a run of them. Those beyond the triangle are its tail."""

    action: Literal["factor"]
    measure: Measure = "paid"
    age: int = Field(gt=0)
    factor: Annotated[tuple[Positive, ...], BeforeValidator(as_list), Field(min_length=1)]


class TailChoice(Section):
    """`factor` goes with the method of that name, `oldest` with `charge`, and `from_age` with a fitted curve."""

    method: Literal["factor", "charge", "exponential", "inverse_power"] = "factor"
    factor: Positive | None = None
    oldest: int = Field(default=1, ge=1, description="The number of origins whose charge closes the triangle")
    from_age: int = Field(default=0, ge=0, description="The first age of the fit")
    years: int | None = Field(default=None, ge=1, le=100, description="Its length: 20 years, or 5 if it is paid evenly")
    payout: Literal["exponential", "even", "cubic"] = "exponential"
    sigma: float | None = Field(default=None, ge=0)
    standard_error: float | None = Field(default=None, ge=0)

    @model_validator(mode="after")
    def _fits_its_method(self) -> Self:
        if (self.method == "factor") != (self.factor is not None):
            raise ValueError("give a factor, or else a method: charge, exponential or inverse_power")
        fitted = self.method in ("exponential", "inverse_power")
        unread = {
            "oldest": self.method != "charge" and self.oldest != 1,
            "payout": fitted and self.payout != "exponential",
            "sigma": self.method == "charge" and self.sigma is not None,
            "standard_error": self.method == "charge" and self.standard_error is not None,
        }
        for name in (name for name, wrong in unread.items() if wrong):
            raise ValueError(f"{name} does not go with the method '{self.method}'. Remove it")
        return self


class Tail(_Judgement, TailChoice):
    action: Literal["tail"]
    measure: Measure = "paid"

    @model_validator(mode="after")
    def _charge_is_for_paid(self) -> Self:
        if self.method == "charge" and self.measure != "paid":
            raise ValueError("a tail from the charge is for the paid triangle")
        return self


class Choice(_Judgement):
    """Chooses a method, or weighs several, for some origins or for all."""

    action: Literal["method"]
    method: Method | None = None
    weights: dict[Method, Positive] | None = None
    origins: Annotated[tuple[Origin, ...], BeforeValidator(as_list), Field(min_length=1)] | None = None

    @model_validator(mode="after")
    def _one_or_the_other(self) -> Self:
        if (self.method is None) == (self.weights is None):
            raise ValueError("give either method or weights")
        if not isclose(sum(self.mix.values()), 1, abs_tol=1e-9):
            raise ValueError(f"the weights add up to {sum(self.mix.values()):g}. Make them add up to 1")
        return self

    @property
    def mix(self) -> dict[Method, float]:
        return {self.method: 1.0} if self.method else dict(self.weights or {})


class Override(_Judgement):
    """Sets the ultimate cost of an origin's accidents up to the valuation date."""

    action: Literal["ultimate"]
    origin: Origin
    ultimate: float


Judgement = Annotated[Exclusion | Factor | Tail | Choice | Override, Discriminator("action")]


class Options(Section):
    """What may be set for all lines, and again for one."""

    average: Literal["volume", "simple", "regression"] = "volume"
    window: int | None = Field(default=None, ge=1, description="The number of latest link ratios to average")
    trim: bool = Field(default=False, description="Leave out each age's highest and lowest ratio")
    cap: Positive | None = Field(default=None, description="Hold ratios within this many deviations of their mean")
    last_sigma: Literal["mack", "log_linear"] | Annotated[float, Field(ge=0)] = "mack"
    resampling: Literal["replacement", "permutation"] = "replacement"
    expected_loss_ratio: LossRatio | dict[str, LossRatio] | None = None
    run_off_years: int = Field(default=2, ge=1, le=50, description="For older origins, and reserves with no pattern")
    regime: Words | None = Field(default=None, description="morocco, cima or none; by default, from the currency")
    late_claims_included: bool = Field(default=False, description="The case reserves already hold the late claims")


class LineOptions(Options):
    average_cost: Positive | None = Field(
        default=None, description="Of a claim, where the closed claims are not supplied"
    )
    booked: float | dict[Month, float] | None = Field(default=None, description="One amount, or one for each period")


class LineChoices(LineOptions):
    """All that bears on one line at one close."""

    judgement: tuple[Judgement, ...] = ()


class Pair(Section):
    lines: tuple[Words, Words]
    correlation: Correlation


class ReservingSettings(Options):
    draws: int | None = Field(default=None, ge=100, le=1_000_000, description="40,000, or 10,000 beyond 30 origins")
    correlation: Correlation = Field(default=0.25, description="Between the reserves of any two lines")
    correlations: tuple[Pair, ...] = ()
    lines: dict[str, LineOptions] = Field(default_factory=dict)
    judgement: tuple[Judgement, ...] = ()

    @model_validator(mode="after")
    def _each_once(self) -> Self:
        pairs = [frozenset(map(fold, pair.lines)) for pair in self.correlations]
        if len(set(pairs)) < len(pairs) or any(len(pair) < 2 for pair in pairs):
            raise ValueError("correlations must name two different lines, and each pair once")
        return self

    def model_post_init(self, _: object) -> None:
        hand_down(self, self.lines)

    def of_line(self, line: str, period: str | None = None) -> LineChoices:
        own = look_up(line, self.lines, LineOptions())
        values = {name: getattr(self, name) for name in Options.model_fields}
        values |= {name: getattr(own, name) for name in own.model_fields_set}
        if isinstance(own.booked, dict):
            values["booked"] = own.booked.get(period or "")
        due = [entry for entry in self.judgement if same_name(entry.line, line) and entry.period in (None, period)]
        return LineChoices(**values, judgement=tuple(due))

    def named_lines(self) -> list[tuple[str, str]]:
        """Each line that these settings name, and the setting that names it."""
        return [
            *((name, f"reserving.lines.{name}") for name in self.lines),
            *((entry.line, f"reserving.judgement[{n}].line") for n, entry in enumerate(self.judgement, 1)),
            *((name, f"reserving.correlations[{n}]") for n, p in enumerate(self.correlations, 1) for name in p.lines),
        ]

    def draws_for(self, origins: int) -> int:
        return self.draws or (40_000 if origins <= 30 else 10_000)
