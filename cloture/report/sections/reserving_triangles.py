"""A line's triangle, factors and diagnostics, for the reserving section."""

from __future__ import annotations

import pandas as pd

from cloture.core.results import Result
from cloture.core.text import Text
from cloture.report.blocks import Axis, Block, Field, Heatmap, Paragraph, Plot, Series, Table

ORIGIN = Text("Origin", "Exercice")
AGE = Text("Age in months", "Âge en mois")

_CORNER = Text("Origin / months", "Exercice / mois")
_MOST_CELLS = 24  # origins and ages of a heat map
_MOST_CURVES = 6
_MOST_POINTS = 400
_OUTLYING = 1.8  # residuals beyond it are named
_TESTS = {
    "calendar_effect": Text("No calendar effect", "Absence d'effet calendaire"),
    "factor_correlation": Text("Uncorrelated factors", "Facteurs non corrélés"),
}
_VERDICTS = {True: Text("Rejected", "Rejetée"), False: Text("Not rejected", "Non rejetée")}


def rows_of(result: Result, name: str, line: str | None) -> pd.DataFrame:
    """A line's rows of a table (the company's for None), and only the paid ones where it has several measures."""
    table = result.tables.get(name)
    if table is None:
        return pd.DataFrame()
    rows = table[table["line"].isna() if line is None else table["line"] == line]
    return rows[rows["measure"] == "paid"] if "measure" in rows else rows


def development(result: Result, line: str) -> list[Block]:
    cells, ratios = rows_of(result, "triangles", line), rows_of(result, "reserving_ratios", line)
    paid = _grid(cells, "value")
    shown: list[Block] = [Heatmap(Text("Cumulative payments", "Règlements cumulés"), _corner(paid), corner=_CORNER)]
    if max(paid.shape) > _MOST_CELLS:
        words = Text(
            "The heat maps show the latest {n} origins and the first {n} ages. The published tables hold them all.",
            "Les cartes montrent les {n} dernières survenances et les {n} premiers âges. Les tables publiées sont "
            "complètes.",
            n=_MOST_CELLS,
        )
        shown.append(Paragraph(words))
    if ratios.empty:
        return shown
    unused = ratios[~ratios["used"]]
    title = Text("Link ratios from each age", "Coefficients de passage depuis chaque âge")
    marked = frozenset(zip(unused["origin"], unused["age"].astype(int).astype(str), strict=True))
    shown.append(Heatmap(title, _corner(_grid(ratios, "ratio")), "factor", "column", marked, _CORNER))
    if rows_of(result, "reserving_factors", line)["to_charge"].any():
        words = Text(
            "The last ratios and the last factor run to the current charge of the oldest origins, and hold the tail.",
            "Les derniers coefficients et le dernier facteur mènent à la charge actuelle des exercices les plus "
            "anciens, et comprennent la queue.",
        )
        shown.append(Paragraph(words))
    return [*shown, _factors(result, line), _curves(paid), *_pattern(result, line)]


def diagnostics(result: Result, line: str) -> list[Block]:
    ratios, tests = rows_of(result, "reserving_ratios", line), rows_of(result, "reserving_tests", line)
    shown: list[Block] = [] if tests.empty else [_tests(tests)]
    if ratios.empty or ratios["residual"].isna().all():
        return shown
    factors = rows_of(result, "reserving_factors", line).dropna(subset="selected")
    shown += [_linearity(ratios, step.age, step.next_age, step.selected) for step in factors.head(2).itertuples()]
    points = ratios.dropna(subset="residual").nsmallest(_MOST_POINTS, "months_back").sort_index()
    residual = Text("Standardised residual", "Résidu standardisé")
    notes = [f"{p.origin}, {p.age}" if abs(p.residual) > _OUTLYING else "" for p in points.itertuples()]
    views = (
        (Text("Residuals by age", "Résidus par âge"), Axis(AGE, "count"), points["age"]),
        (
            Text("Residuals by calendar period", "Résidus par période calendaire"),
            Axis(Text("Months from the valuation date", "Mois depuis l'arrêté"), "count"),
            -points["months_back"],
        ),
        (Text("Residuals by amount", "Résidus par montant"), Axis(Text("Paid", "Règlements")), points["amount"]),
    )
    for title, axis, x in views:
        series = Series(residual, list(x), list(points["residual"]), "points", notes=notes)
        shown.append(Plot(title, axis, Axis(residual, "factor"), [series]))
    return shown


def _grid(rows: pd.DataFrame, values: str) -> pd.DataFrame:
    grid = rows.pivot(index="origin", columns="age", values=values)
    return grid.reindex(sorted(grid.index, key=lambda origin: (len(origin), origin)))


def _corner(grid: pd.DataFrame) -> pd.DataFrame:
    return grid.iloc[-_MOST_CELLS:, :_MOST_CELLS].rename(columns=lambda age: str(int(age)))


def _factors(result: Result, line: str) -> Table:
    fields = [
        Field("age", Text("From age", "De l'âge"), "count"),
        Field("ratios", Text("Ratios used", "Coefficients"), "count"),
        Field("volume_weighted", Text("Weighted", "Pondéré"), "factor"),
        Field("simple", Text("Simple", "Simple"), "factor"),
        Field("variation", Text("Variation", "Variation"), "ratio"),
        Field("selected", Text("Selected", "Retenu"), "factor"),
        Field("standard_error", Text("Standard error", "Erreur type"), "factor"),
        Field("to_ultimate", Text("To ultimate", "Jusqu'à l'ultime"), "factor"),
    ]
    title = Text("Development factors", "Facteurs de développement")
    return Table(title, rows_of(result, "reserving_factors", line), fields, _MOST_CELLS)


def _curves(paid: pd.DataFrame) -> Plot:
    """Origins spread evenly from the oldest to the last but one."""
    stride = max(-(-(len(paid) - 1) // _MOST_CURVES), 1)
    rows = {str(origin): row.dropna() for origin, row in paid.iloc[-2::-stride].iloc[::-1].iterrows()}
    series = [Series(origin, list(row.index), list(row)) for origin, row in rows.items()]
    title = Text("Development of payments for some origins", "Développement des règlements de quelques exercices")
    return Plot(title, Axis(AGE, "count"), Axis(Text("Paid", "Règlements")), series)


def _pattern(result: Result, line: str) -> list[Block]:
    pattern = rows_of(result, "reserving_pattern", line)
    if pattern.empty:
        return []
    pattern = pattern.dropna(subset="share")
    within = pattern[~pattern["tail"]]
    series = [Series(Text("Triangle", "Triangle"), list(within["age"]), list(within["share"]))]
    if len(beyond := pattern.iloc[max(len(within) - 1, 0) :]) > 1:
        series.append(Series(Text("Tail", "Queue"), list(beyond["age"]), list(beyond["share"]), "dashed"))
    title = Text("Selected payment pattern", "Cadence de règlement retenue")
    return [Plot(title, Axis(AGE, "count"), Axis(Text("Share paid", "Part réglée"), "ratio"), series)]


def _linearity(ratios: pd.DataFrame, age: int, next_age: int, factor: float) -> Plot:
    """The chain ladder expects the points to lie on a line through zero."""
    points = ratios[ratios["age"] == age]
    ends = [0.0, float(points["amount"].max()) if len(points) else 0.0]
    series = [
        Series(ORIGIN, list(points["amount"]), list(points["next_amount"]), "points", notes=list(points["origin"])),
        Series(Text("Selected factor", "Facteur retenu"), ends, [factor * end for end in ends], "dashed"),
    ]
    title = Text("Paid at {b} months against paid at {a}", "Règlements à {b} mois contre {a} mois", a=age, b=next_age)
    x, y = (Axis(Text("At {n} months", "À {n} mois", n=n)) for n in (age, next_age))
    return Plot(title, x, y, series)


def _tests(tests: pd.DataFrame) -> Table:
    fields = [
        Field("test", Text("Assumption", "Hypothèse")),
        Field("statistic", Text("Statistic", "Statistique"), "factor"),
        Field("low", Text("From", "De"), "factor"),
        Field("high", Text("To", "À"), "factor"),
        Field("rejected", Text("Verdict", "Verdict")),
    ]
    frame = tests.assign(test=tests["test"].map(_TESTS), rejected=tests["rejected"].map(_VERDICTS))
    return Table(Text("Mack's tests, with their 95% intervals", "Tests de Mack et intervalles à 95 %"), frame, fields)
