"""One line's model of the coming year: given parameters, and fits for the rest."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict

import numpy as np
import pandas as pd

from cloture.core.arrays import Floats
from cloture.core.findings import Finding
from cloture.core.results import Figure, Result, merge
from cloture.core.text import Text
from cloture.reinsurance import fitting
from cloture.reinsurance.burning import index
from cloture.reinsurance.model import LossModel
from cloture.reinsurance.severity import GeneralisedPareto, LogNormal, Pareto, Severity
from cloture.settings.pricing import LineModel
from cloture.steps.reinsurance.experience import Experience
from cloture.steps.reinsurance.gross import Gross
from cloture.steps.reinsurance.renewal import Basis

FEWEST_LOSSES, ENOUGH_LOSSES, FEWEST_YEARS, ENOUGH_YEARS = 5, 30, 3, 5
FEWEST_TESTED = 20  # below it, a class of the chi-square test expects fewer than 5 values
NAMES = {
    "pareto": Text("Pareto", "Pareto"),
    "generalised_pareto": Text("Generalised Pareto", "Pareto généralisée"),
    "lognormal": Text("Log-normal", "Log-normale"),
    "poisson": Text("Poisson", "Poisson"),
    "severity": Text("Size", "Coût"),
    "count": Text("Number", "Nombre"),
    "attritional": Text("Attritional ratio", "S/P attritionnel"),
    "observed": Text("Observed", "Observé"),
}
_PLOT_POINTS = 200
_PARAMETERS = ("alpha", "shape", "scale", "mu", "sigma")
_TESTS = [
    "line",
    "variable",
    "law",
    "used",
    "size",
    *_PARAMETERS,
    "aic",
    "chi_square",
    "degrees",
    "p_value",
    "distance",
]


def fit_line(line: str, given: Result, model: LineModel, basis: Basis) -> Result:
    """Figures `xl.model.*`, which later steps read back; a line with too few losses gets no frequency."""
    threshold, past = model.threshold or 0.0, Experience(Gross(line, given, basis.years), basis, model.premium)
    sample = past.sample(threshold)
    parts = [Result(_figures(line, threshold=threshold, premium=past.premium), findings=list(past.cautions(threshold)))]
    laws: dict[str, Severity] = {}
    if len(np.unique(sample)) >= FEWEST_LOSSES:
        fits = (fitting.fit_pareto, fitting.fit_generalised_pareto, fitting.fit_lognormal)
        laws = {law.name: law for law in (fit(sample, threshold) for fit in fits)}
        parts.append(_severity_tests(line, sample, laws, None if model.alpha else model.severity))
    severity = Pareto(threshold, model.alpha) if model.alpha else laws.get(model.severity)
    modelled = bool(severity and (model.frequency or len(sample)))
    if severity and modelled:
        parameters = {name: value for name, value in asdict(severity).items() if name != "threshold"}
        parts += [Result(_figures(line, **parameters)), _frequency(past, threshold, model)]
    if len(past.years):
        parts.append(Result(_figures(line, losses=len(sample), years=len(past.years))))
    if not (model.alpha and model.frequency):
        parts.append(Result(findings=list(_too_thin(line, len(sample), len(past.years), threshold, modelled))))
    return merge([*parts, _attritional(past, threshold, model)])


def model_of(fit: Result, line: str, kept: float = 1.0) -> LossModel | None:
    """The model that `fit_line` published, if any."""
    known = {f.key.removeprefix("xl.model."): f.value for f in fit.figures if f.line == line}
    if "frequency" not in known:
        return None
    threshold, frequency = known["threshold"], known["frequency"]
    severity: Severity
    if "alpha" in known:
        severity = Pareto(threshold, known["alpha"])
    elif "shape" in known:
        severity = GeneralisedPareto(threshold, known["shape"], known["scale"])
    else:
        severity = LogNormal(threshold, known["mu"], known["sigma"])
    return LossModel(frequency, severity, (known["dispersion"] - 1) / frequency if frequency else 0.0, kept)


def _figures(line: str, **values: float) -> list[Figure]:
    return [Figure(f"xl.model.{name}", value, line) for name, value in values.items() if np.isfinite(value)]


def _severity_tests(line: str, sample: Floats, laws: dict[str, Severity], chosen: str | None) -> Result:
    tests = [_test_row(line, "severity", law, sample, name == chosen) for name, law in laws.items()]
    plots = [_points(line, "qq", name, *fitting.quantile_pairs(law, sample)) for name, law in laws.items()]
    plots.append(_points(line, "hill", "observed", np.arange(1.0, len(sample)), fitting.hill(sample)))
    plots.append(_points(line, "mean_excess", "observed", np.sort(sample)[-2::-1], fitting.mean_excess(sample)))
    return _tested(line, tests, plots)


def _frequency(past: Experience, threshold: float, model: LineModel) -> Result:
    line = past.gross.line
    if model.frequency:
        return Result(_figures(line, frequency=model.frequency, dispersion=model.dispersion or 1.0))
    seen, developed = past.by_year((past.large(threshold) > 0).astype(float))
    frequency = float(developed.sum() / past.exposure.sum())
    expected_so_far = np.maximum(frequency * past.exposure - (developed - seen), 0.05 * frequency * past.exposure)
    counts = fitting.fit_counts(seen, expected_so_far)
    dispersion = model.dispersion or 1 + counts.contagion * frequency
    test = {"line": line, "variable": "count", "law": "poisson", "used": dispersion == 1, "size": len(seen)}
    table = {"year": past.years, "exposure": past.exposure, "count": seen, "developed": developed}
    findings = []
    if counts.contagion and not model.dispersion:
        message = Text(
            "Yearly counts vary more than Poisson counts would (p = {p:.3f}), so a negative binomial is used, with a "
            "variance of {ratio:.2f} times the mean.",
            "Les nombres annuels varient plus qu'une loi de Poisson (p = {p:.3f}) : une binomiale négative est "
            "retenue, de variance égale à {ratio:.2f} fois la moyenne.",
            p=counts.p_value,
            ratio=dispersion,
        )
        findings.append(Finding("pricing.over_dispersed", message, "info", line))
    figures = _figures(line, frequency=frequency, dispersion=dispersion)
    fitted = Result(figures, {"xl_counts": pd.DataFrame({"line": line, **table})}, findings)
    return merge([fitted, _tested(line, [test | asdict(counts)], [])])


def _attritional(past: Experience, threshold: float, model: LineModel) -> Result:
    """Each year's selected ultimate, less its developed large losses, over its premium."""
    line, fitted, tested = past.gross.line, (np.nan, np.nan), Result()
    reserves = past.gross.table("reserves", "origin", "ultimate").query("origin != 'prior'")
    ultimates = past.gross.by_year(reserves.set_index("origin")["ultimate"]).reindex(past.years)
    if past.has_premiums and ultimates.count() >= FEWEST_YEARS:
        small = (
            ultimates * index(past.years, past.basis.year, past.basis.inflation)
            - past.by_year(past.large(threshold))[1]
        )
        ratios = (small / past.earned[past.years]).dropna().to_numpy()
        if ratios.min() > 0:
            fitted = float(ratios.mean()), float(ratios.std(ddof=1))
        if fitted[1] > 1e-9:
            law = LogNormal.with_moments(*fitted)
            test = _test_row(line, "attritional", law, ratios, model.attritional_mean is None)
            tested = _tested(
                line, [test], [_points(line, "attritional_qq", law.name, *fitting.quantile_pairs(law, ratios))]
            )
    deviation = fitted[1] if model.attritional_deviation is None else model.attritional_deviation
    figures = _figures(line, attritional_mean=model.attritional_mean or fitted[0], attritional_deviation=deviation)
    return merge([Result(figures), tested])


def _test_row(line: str, variable: str, law: Severity, sample: Floats, used: bool) -> dict:
    row = {"line": line, "variable": variable, "law": law.name, "used": used, "size": len(sample)}
    return row | asdict(law) | asdict(fitting.goodness(law, sample))


def _points(line: str, plot: str, series: str, x: Floats, y: Floats) -> pd.DataFrame:
    """The largest losses all stay; the rest are thinned."""
    kept = np.arange(len(x)) if len(x) <= _PLOT_POINTS else np.unique(np.geomspace(1, len(x), _PLOT_POINTS).round()) - 1
    return pd.DataFrame({"line": line, "plot": plot, "series": series, "x": x, "y": y}).iloc[kept.astype(int)]


def _tested(line: str, tests: list[dict], plots: list[pd.DataFrame]) -> Result:
    tables = {"xl_fits": pd.DataFrame(tests).reindex(columns=_TESTS)}
    if plots:
        tables["xl_plots"] = pd.concat(plots, ignore_index=True)
    judged = [test for test in tests if test["used"] and (test["size"] >= FEWEST_TESTED or test["variable"] == "count")]
    rejected = [test for test in judged if test["p_value"] < fitting.SIGNIFICANCE]
    return Result(tables=tables, findings=[_poor_fit(line, test) for test in rejected])


def _poor_fit(line: str, test: dict) -> Finding:
    message = Text(
        "{variable}: the chi-square test rejects the law in use ({law}, p = {p:.3f}). Look at the plots, and try "
        "another threshold or law.",
        "{variable} : le test du khi-deux rejette la loi retenue ({law}, p = {p:.3f}). Examinez les graphiques, et "
        "essayez un autre seuil ou une autre loi.",
        law=NAMES[test["law"]],
        variable=NAMES[test["variable"]],
        p=test["p_value"],
    )
    return Finding("pricing.poor_fit", message, line=line)


def _too_thin(line: str, losses: int, years: int, threshold: float, fitted: bool) -> Iterator[Finding]:
    facts = Text(
        "{losses:,} losses above {threshold:,.12g} in {years} whole years",
        "{losses:,} sinistres au-dessus de {threshold:,.12g} en {years} exercices complets",
        losses=losses,
        threshold=threshold,
        years=years,
    )
    if not fitted:
        message = Text(
            "{facts} are too few to fit, so this line's layers get no modelled price. Lower the threshold, or give "
            "frequency and alpha under [reinsurance.pricing.lines].",
            "{facts} : trop peu pour un ajustement, les tranches de cette branche n'ont donc pas de prix modélisé. "
            "Abaissez le seuil, ou donnez frequency et alpha sous [reinsurance.pricing.lines].",
            facts=facts,
        )
        yield Finding("pricing.no_model", message, line=line)
    elif losses < ENOUGH_LOSSES or years < ENOUGH_YEARS:
        message = Text(
            "{facts} are thin data: the tail index alone is uncertain by about {error:.0%}, and the tests have little "
            "power. Compare the price with market parameters.",
            "{facts} : les données sont minces. L'indice de queue est incertain d'environ {error:.0%} et les tests "
            "sont peu puissants. Comparez le prix à des paramètres de marché.",
            facts=facts,
            error=losses**-0.5,
        )
        yield Finding("pricing.thin_data", message, line=line)
