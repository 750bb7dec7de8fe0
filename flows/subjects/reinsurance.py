"""Ceding the close, and pricing the renewal."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import inf

from cloture.core.results import Result, merge
from cloture.core.text import Text
from cloture.settings.pricing import PricingSettings, StudySettings
from cloture.settings.treaties import Terms
from cloture.steps.reinsurance import study
from cloture.steps.reinsurance.cautions import other_origin
from cloture.steps.reinsurance.cede import GROSS
from cloture.steps.reinsurance.price import CHUNK_YEARS, chunks, models_of
from cloture.steps.reinsurance.programme import (
    Selection,
    TreatyYears,
    resolve,
    restricted,
    select,
    tied_lines,
    treaty_of,
)
from cloture.steps.reinsurance.renewal import Renewal, plan_renewal
from flows.context import Close
from flows.subjects.inputs import snapshots_of
from tasks import reinsurance as tasks

_CLAIMS = ("claims", "transactions", "valuations", "policies")
_TO_CEDE = {
    "triangles": ("triangles", "calendar_years", "paid", "case_reserve"),
    "reserving": ("reserves", "future_payments"),
    "valuation": ("claim_cash_flows", "best_estimate.claims"),
}
_TO_PRICE = {"triangles": ("triangles",), "reserving": ("reserves",)}


def cede(close: Close) -> None:
    settings, lines = close.settings.reinsurance, _lines(close)
    programme = resolve(settings, lines) if lines else []
    if "large_losses" in close.snapshots and "claims" in close.snapshots:
        _reconcile(close, programme, lines)
    if not lines:
        close.skip("reinsurance", Text("No claims or triangles to cede.", "Ni sinistres ni triangles à céder."))
    elif not programme:
        why = Text("No treaty is given: net is the same as gross.", "Aucun traité n'est donné : le net égale le brut.")
        close.skip("reinsurance", why)
    else:
        close.results["reinsurance"] = _cede(close, programme, lines)


def price(close: Close) -> None:
    settings = close.settings.reinsurance
    if settings.pricing.in_close if settings.pricing else settings.study:
        price_renewal(close)


def price_renewal(close: Close) -> None:
    """Price the coming year's layers, and run the retention study if there is one."""
    settings = close.settings.reinsurance
    pricing, listed = settings.pricing or PricingSettings(), close.snapshots.get("large_losses")
    on_list = sorted(close.site.read(listed)["line"].unique()) if listed else []
    renewal = plan_renewal(settings, _years(close), [*on_list, *_lines(close)])
    for finding in renewal.findings:
        close.note(finding)
    if not renewal.lines:
        close.skip("pricing", Text("No layer covers the year priced.", "Aucune tranche ne couvre l'exercice tarifé."))
        return
    read, basis = Result(), renewal.basis
    if snapshots := snapshots_of(close, *_CLAIMS, "large_losses"):
        read = close.run(
            tasks.read_experience, site=close.site, snapshots=snapshots, basis=basis, selection=renewal.selection
        )
    given = {line: _given(close, read, _TO_PRICE, line) for line in renewal.lines}
    jobs = {
        line: {"line": line, "given": given[line], "model": model, "basis": basis}
        for line, model in renewal.lines.items()
    }
    fits = close.map(tasks.fit_line, jobs)
    parts = [*fits.values(), *_price_layers(close, renewal, read, fits, pricing)]
    if settings.study:
        parts += _study(close, renewal, merge(fits.values()), settings.study, pricing.loading)
    close.results["pricing"] = merge(parts)


def _cede(close: Close, programme: Sequence[Terms], lines: Sequence[str]) -> Result:
    settings, years, treaties = close.settings.reinsurance, _years(close), [treaty_of(terms) for terms in programme]
    groups, read = tied_lines(treaties), Result()
    selection = [select(line, treaties, settings.list_claims_above) for group in groups for line in group]
    if snapshots := snapshots_of(close, *_CLAIMS):
        read = close.run(tasks.read_claims, site=close.site, snapshots=snapshots, years=years, selection=selection)
    for row in selection:
        if close.settings.triangles.shape(row.line).origin != "accident":
            close.note(other_origin(row.line))
    jobs = {
        ", ".join(group): {
            "programme": restricted(programme, group),
            "reinsurers": settings.reinsurers,
            "lines": {line: _given(close, read, _TO_CEDE, line) for line in group},
            "years": years,
            "unreported": settings.unreported,
        }
        for group in groups
    }
    ceded = merge(close.map(tasks.cede_lines, jobs).values())
    keys = [key for names in GROSS.values() for key in names]
    gross = merge(close.results[subject].select(*keys) for subject in _TO_CEDE if subject in close.results)
    return merge(
        [ceded, close.run(tasks.net_down, programme=programme, ceded=ceded, gross=gross, lines=lines, years=years)]
    )


def _reconcile(close: Close, programme: Sequence[Terms], lines: Sequence[str]) -> None:
    """By default, a claim belongs on the list once it exceeds the lowest retention of its line."""
    settings, treaties = close.settings.reinsurance, [treaty_of(terms) for terms in programme]
    stated = settings.reporting_threshold
    lowest = {
        line: min((t.cover.retention for t in treaties if t.is_layer and line in t.lines), default=inf)
        for line in lines
    }
    close.run(
        tasks.reconcile_list,
        site=close.site,
        snapshots=snapshots_of(close, "claims", "transactions", "large_losses"),
        years=_years(close),
        selection=[Selection(line, lowest[line] if stated is None else stated) for line in lines],
        tolerance=settings.tolerance,
    )


def _price_layers(
    close: Close, renewal: Renewal, read: Result, fits: dict[str, Result], pricing: PricingSettings
) -> list[Result]:
    jobs, models = {}, {}
    for layer in renewal.layers:
        before = renewal.before(layer)
        lines = sorted({line for treaty in (*before, layer) for line in treaty.lines} & set(fits))
        fitted = merge(Result(fits[line].figures, producers=fits[line].producers) for line in layer.lines)
        given = {line: _given(close, read, {"triangles": ("triangles",)}, line) for line in lines}
        jobs[layer.name] = {"layer": layer, "before": before, "lines": given, "fits": fitted}
        models[layer] = models_of(layer, before, fitted)
    common = {"basis": renewal.basis, "loading": pricing.loading}
    priced = close.map(tasks.price_layer, {name: job | common for name, job in jobs.items()})
    sizes, seed = chunks(pricing.simulations, CHUNK_YEARS), close.settings.close.seed
    draws = {
        f"{layer.name}, part {chunk}": {
            "layer": layer,
            "models": own,
            "years": years,
            "seed": seed,
            "chunk": chunk,
            "subject": priced[layer.name].value("xl.subject_premium", None, layer.name) if layer.sliding else None,
        }
        for layer, own in models.items()
        for chunk, years in enumerate(sizes if own else (), 1)
    }
    simulated = close.map(tasks.simulate_layer, draws)
    layers = [
        (layer, priced[layer.name], merge(r for label, r in simulated.items() if draws[label]["layer"] == layer), own)
        for layer, own in models.items()
    ]
    return [*priced.values(), close.run(tasks.compare_prices, layers=layers)] if layers else []


def _study(close: Close, renewal: Renewal, fits: Result, settings: StudySettings, loading: float) -> list[Result]:
    portfolios, findings = study.portfolios_of(fits, {line: renewal.lines[line] for line in renewal.studied}, settings)
    for finding in findings:
        close.note(finding)
    if not portfolios:
        return []
    common = {"portfolios": portfolios, "settings": settings, "loading": loading}
    jobs = {
        f"part {chunk}": {**common, "years": years, "seed": close.settings.close.seed, "chunk": chunk}
        for chunk, years in enumerate(chunks(settings.simulations, study.CHUNK_YEARS), 1)
    }
    simulated = merge(close.map(tasks.simulate_results, jobs).values())
    return [close.run(tasks.choose_retention, **common, simulated=simulated)]


def _lines(close: Close) -> list[str]:
    triangles = close.results.get("triangles", Result())
    return sorted({figure.line for figure in triangles.figures if figure.line is not None})


def _years(close: Close) -> TreatyYears:
    return TreatyYears(close.period, close.settings.reinsurance.renewal_month)


def _given(close: Close, read: Result, wanted: Mapping[str, tuple[str, ...]], line: str) -> Result:
    """No more than one line's part, so that a change to another line leaves its tasks as they are."""
    earlier = [close.results[name].select(*keys, line=line) for name, keys in wanted.items() if name in close.results]
    return merge([read.select(line=line), *earlier])
