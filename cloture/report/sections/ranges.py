"""The recommended range, and each method's record on the company's own data."""

from __future__ import annotations

import numpy as np

from cloture.core.results import Result
from cloture.core.text import Text
from cloture.report.blocks import BY_LINE, Axis, Block, Cards, FigureTable, Group, Paragraph, Plot, Series
from cloture.report.formats import percent
from cloture.report.pack import Pack
from cloture.steps.reserving.judgement import METHODS

TITLE = Text("Range and back-test", "Fourchette et rétro-test")

BACKTEST = Text("Back-test", "Rétro-test")

NAMES = {
    "range": Text("Recommended range", "Fourchette recommandée"),
    "mack": Text("Mack, log-normal", "Mack, log-normale"),
    "bootstrap": Text("Bootstrap", "Bootstrap"),
    **{key: Text(*(words[0].upper() + words[1:] for words in (name.en, name.fr))) for key, name in METHODS.items()},
}
_LEVELS = ("0.05", "0.25", "0.5", "0.75", "0.95", "0.995")
_METHOD = Text("Method", "Méthode")
_ABOUT = Text(
    "The range gives future payments, undiscounted. It allows for a changing speed of settlement, calendar-year "
    "effects and model error, and was calibrated on what US insurers really paid. It takes the tail from the "
    "reserving settings, and no other judgement. It also reads case reserves, so it can be narrower than "
    "the bootstrap.",
    "La fourchette porte sur les règlements futurs, non actualisés. Elle tient compte des changements de cadence, "
    "des effets calendaires et de l'erreur de modèle, et a été calibrée sur les règlements réels d'assureurs "
    "américains. Elle reprend le facteur de queue du provisionnement, et aucun autre jugement. Elle lit aussi les "
    "provisions dossier, et peut donc être plus étroite que le bootstrap.",
)
_RECORD = Text(
    "Each method was run with its defaults on the triangles as they stood at past valuations, and set against what "
    "was then paid. The trials of one line overlap, so a few of them prove little.",
    "Chaque méthode a été appliquée avec ses paramètres par défaut aux triangles des arrêtés passés, puis comparée aux "
    "règlements intervenus depuis. Les essais d'une même branche se recouvrent : peu nombreux, ils prouvent peu.",
)


def blocks(pack: Pack) -> list[Block]:
    result = pack.result
    lines = list(result.by_line("range.mean"))
    if not lines:
        return record_blocks(result)
    title = Text("The selected reserve against the range", "La provision retenue face à la fourchette")
    by_line = [Group(line, [*_range(result, line), *_tables(line)], folded=True) for line in lines]
    keys = ("reserve.selected", "range.mean", "range.selected_level")
    whole = result.value("range.mean") is not None
    return [
        *([Cards(keys)] if whole else []),
        Paragraph(_ABOUT),
        *(_range(result, None) if whole else []),
        FigureTable(title, keys),
        Group(BACKTEST, record_blocks(result)),
        Group(BY_LINE, by_line if len(lines) > 1 else []),
    ]


def record_blocks(result: Result) -> list[Block]:
    """Also the page that `cloture backtest` writes."""
    if (trials := result.tables.get("backtest_trials")) is None:
        return []
    series = [Series(Text("Perfect calibration", "Calibration parfaite"), [0, 1], [0, 1], "dashed")]
    for method, rows in trials.dropna(subset="percentile").groupby("method", sort=False):
        expected = np.arange(1, len(rows) + 1) / (len(rows) + 1)
        series.append(Series(NAMES[str(method)], expected.tolist(), sorted(rows["percentile"]), "points"))
    plot = Plot(
        Text(
            "Where outcomes fell in each method's distribution (P-P plot)",
            "Position des réalisations dans la distribution de chaque méthode (diagramme P-P)",
        ),
        Axis(Text("Expected percentile", "Centile attendu"), "ratio"),
        Axis(Text("Outcome's percentile", "Centile de la réalisation"), "ratio"),
        [*series[1:], series[0]],
    )
    return [Paragraph(_RECORD), *_tables(None), plot]


def _tables(line: str | None) -> list[Block]:
    tables = {
        Text("Forecasts against later payments", "Prévisions face aux règlements ultérieurs"): (
            "trials",
            "bias",
            "error",
        ),
        Text("How the intervals held", "Tenue des intervalles"): (
            "cover_50",
            "cover_90",
            "above_995",
            "ks",
            "ks_critical",
            "score",
        ),
    }
    return [
        FigureTable(title, [f"backtest.{measure}" for measure in measures], "segment", line, _METHOD, NAMES)
        for title, measures in tables.items()
    ]


def _range(result: Result, line: str | None) -> list[Block]:
    title = Text("The reserve that is enough, by probability", "Provision suffisante selon la probabilité")
    probability = Text("Probability", "Probabilité")
    return [
        _distribution(result, line),
        FigureTable(title, ["range.quantile"], "segment", line, probability, only=_LEVELS),
    ]


def _distribution(result: Result, line: str | None) -> Plot:
    quantiles = result.by_segment("range.quantile", line)
    marks = [(Text("Selected", "Retenue"), result.value("reserve.selected", line) or 0.0)]
    marks += [(percent(level), quantiles[level]) for level in ("0.05", "0.95", "0.995")]
    return Plot(
        Text("The chance that a reserve is enough", "Probabilité qu'une provision suffise"),
        Axis(Text("Reserve", "Provision")),
        Axis(Text("Probability", "Probabilité"), "ratio"),
        [Series(NAMES["range"], list(quantiles.values()), [float(level) for level in quantiles])],
        marks,
    )
