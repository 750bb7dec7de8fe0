"""A layer's price by four routes, against the rate being paid."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from math import fsum, inf, isfinite, nan

import pandas as pd

from cloture.core.errors import SettingsError
from cloture.core.findings import Finding
from cloture.core.results import Figure, Result, merge
from cloture.core.seeds import stream
from cloture.core.text import Text
from cloture.reinsurance.model import LossModel
from cloture.reinsurance.pricing import Price, closed_form, fft
from cloture.reinsurance.simulation import Tally, simulate
from cloture.reinsurance.treaty import Treaty
from cloture.steps.reinsurance.burn import burn, subject_premium
from cloture.steps.reinsurance.experience import Experience
from cloture.steps.reinsurance.fit import model_of
from cloture.steps.reinsurance.gross import Gross
from cloture.steps.reinsurance.renewal import Basis, kept_before

CHUNK_YEARS = 1_000_000
_TOLERATED_ERRORS = 4


def chunks(years: int, size: int) -> list[int]:
    return [min(size, years - start) for start in range(0, years, size)]


def models_of(layer: Treaty, before: Sequence[Treaty], fits: Result) -> list[LossModel]:
    """One for each line; none if a line has no model, or if anything but quota shares applies first."""
    models = [model_of(fits, line, kept_before(layer, before, line)) for line in layer.lines]
    found = [model for model in models if model and model.kept > 0]
    return found if len(found) == len(models) and all(t.kind == "quota_share" for t in before) else []


def price_layer(
    layer: Treaty, before: Sequence[Treaty], lines: Mapping[str, Result], fits: Result, basis: Basis, loading: float
) -> Result:
    """Burning cost, closed form and FFT, for 100% of the layer. `before` holds the treaties that apply first."""
    past = {
        line: Experience(Gross(line, given, basis.years), basis, fits.value("xl.model.premium", line))
        for line, given in lines.items()
    }
    subject = fsum(subject_premium(layer, before, past[line]) for line in layer.lines) or nan
    paid = layer.flat_premium if layer.rate is None else layer.rate * subject
    terms = _figures(layer, subject_premium=subject, premium_paid=nan if paid is None else paid)
    parts = [Result(terms, findings=list(_limits(layer, before))), burn(layer, before, past, subject)]
    if models := models_of(layer, before, fits):
        try:
            parts.append(Result(_modelled(layer, models, subject, loading)))
        except SettingsError as error:
            raise SettingsError(f"closing.toml, layer '{layer.name}' on {', '.join(layer.lines)}: {error}") from None
    return merge(parts)


def _modelled(layer: Treaty, models: Sequence[LossModel], subject: float, loading: float) -> list[Figure]:
    cover, by_fft = layer.cover, fft(models, layer.cover)
    unbounded = cover.limit == inf and any(model.severity.tail_index <= 1 for model in models)
    costs = [nan if unbounded else closed_form([model], cover) for model in models]
    price = by_fft if cover.has_annual_terms else Price(fsum(costs))
    hits = fsum(model.hits(cover.retention) for model in models)
    figures = _figures(
        layer,
        pure_premium=price.pure_premium,
        expected_loss=price.expected_loss,
        closed_form=fsum(costs),
        fft=by_fft.pure_premium,
        hits=hits,
        cost_per_hit=fsum(costs) / hits if hits else nan,
        pure_rate=price.pure_premium / subject,
        loaded_premium=price.pure_premium * (1 + loading),
        loaded_rate=price.pure_premium * (1 + loading) / subject,
    )
    return figures + [
        Figure("xl.pure_premium", price.pure_premium * cost / fsum(costs), line, layer.name)
        for line, cost in zip(layer.lines, costs, strict=True)
        if fsum(costs) > 0
    ]


def simulate_layer(
    layer: Treaty, models: Sequence[LossModel], subject: float | None, years: int, seed: int, chunk: int
) -> Result:
    """One chunk of years, from a stream of its own."""
    tally = simulate(models, layer.cover, years, stream(seed, "xl", layer.name, chunk), layer.sliding, subject or 0.0)
    return Result(tables={"_xl_tallies": pd.DataFrame([asdict(tally)])})


def compare(layer: Treaty, priced: Result, simulated: Result, models: Sequence[LossModel]) -> Result:
    """The simulated price, and what the premium paid is worth."""
    known = {f.key.removeprefix("xl."): f.value for f in priced.figures if f.line is None}
    subject, paid, values = known.get("subject_premium", nan), known.get("premium_paid", nan), {}
    findings: list[Finding] = []
    if models:
        tally = Tally(**{str(name): fsum(sums) for name, sums in simulated.tables["_xl_tallies"].items()})
        values["simulated"] = tally.price.pure_premium
        if layer.cover.limit < inf or layer.cover.capacity < inf or all(m.severity.tail_index > 2 for m in models):
            values["simulation_error"] = tally.standard_error
        findings += _about_simulation(layer, known["pure_premium"], values)
        if layer.sliding and isfinite(subject):
            paid = values["premium_paid"] = tally.sliding_premium / tally.years
    values |= {"rate_paid": paid / subject, "paid_over_pure": paid / (known.get("pure_premium") or nan)}
    return Result(_figures(layer, **values), findings=findings)


def _figures(layer: Treaty, **values: float) -> list[Figure]:
    return [Figure(f"xl.{key}", value, None, layer.name) for key, value in values.items() if isfinite(value)]


def _about_simulation(layer: Treaty, exact: float, values: Mapping[str, float]) -> Iterator[Finding]:
    if "simulation_error" not in values:
        message = Text(
            "'{name}' is unlimited on a tail with no variance: its simulated price has no standard error, and is "
            "usually too low. Rely on the pure premium.",
            "« {name} » est illimitée sur une queue sans variance : son prix simulé n'a pas d'erreur type et est le "
            "plus souvent trop bas. Fiez-vous à la prime pure.",
            name=layer.name,
        )
        yield Finding("pricing.no_variance", message, "info")
    elif abs(values["simulated"] - exact) > _TOLERATED_ERRORS * values["simulation_error"] + 1e-3 * exact:
        message = Text(
            "The simulated price of '{name}', {simulated:,.0f}, is over four standard errors from its pure premium, "
            "{exact:,.0f}. The layer is hit too rarely for so few years: raise simulations.",
            "Le prix simulé de « {name} », {simulated:,.0f}, s'écarte de plus de quatre erreurs types de sa prime "
            "pure, {exact:,.0f}. La tranche est trop rarement touchée pour si peu d'années : augmentez simulations.",
            name=layer.name,
            simulated=values["simulated"],
            exact=exact,
        )
        yield Finding("pricing.routes_disagree", message)


def _limits(layer: Treaty, before: Sequence[Treaty]) -> Iterator[Finding]:
    if others := [treaty.name for treaty in before if treaty.kind != "quota_share"]:
        message = Text(
            "'{name}' applies after {others}, which a model of single gross losses cannot follow. It is priced by "
            "burning cost only.",
            "« {name} » s'applique après {others}, ce qu'un modèle de sinistres bruts isolés ne peut suivre. Elle "
            "n'est tarifée qu'au burning cost.",
            name=layer.name,
            others=", ".join(others),
        )
        yield Finding("pricing.burning_cost_only", message)
    elif layer.kind == "per_event":
        message = Text(
            "'{name}' applies per event, but the model draws single losses. Only its burning cost counts several "
            "claims in one event.",
            "« {name} » s'applique par événement, mais le modèle tire des sinistres isolés. Seul son burning cost "
            "cumule les sinistres d'un même événement.",
            name=layer.name,
        )
        yield Finding("pricing.events_not_modelled", message)
