"""One block of each kind, awkward ones included."""

import numpy as np
import pandas as pd

from cloture.core.text import Text
from cloture.report import blocks as b


def words(text):
    return Text(text, text)


def triangle(size, seed=1):
    paid = np.random.default_rng(seed).gamma(4, 2e6, (size, size)).cumsum(axis=1)
    paid[np.add.outer(np.arange(size), np.arange(size)) >= size] = np.nan
    return pd.DataFrame(
        paid, index=[str(2026 - size + row) for row in range(size)], columns=range(12, 12 * size + 1, 12)
    )


def gallery(name="motor"):
    rng = np.random.default_rng(2)
    x, amount, age = np.linspace(1e8, 2e8, 40), b.Axis(words("Reserve")), b.Axis(words("Age"), "count")
    small, large = triangle(12), triangle(144)
    ratios = (large.shift(-1, axis=1) / large).iloc[:, :-1]
    years = [str(year) for year in range(2014, 2026)]
    long = words("Changes of assumption, of method and of judgement since the previous close")
    return [
        b.Paragraph(words(name)),
        b.Waterfall(
            words("Bridge"), (name, 1.3e9), [("Payments", -6e7), ("New claims", 7e7), (long, 4e6)], ("End", 1.314e9)
        ),
        b.Tree(
            words("Tree"), b.Node("SCR", 5e8, [b.Node(name, 4e8, [b.Node(long, 3e8)]), b.Node("Diversification", -1e8)])
        ),
        b.Bars(
            words("Methods"), [name, long], [("Chain ladder", [8e8, 3e8]), (name, [8.4e8, None]), ("GLM", [-5e7, 2e8])]
        ),
        b.Bars(words("Origins"), years, [(n, rng.normal(5e6, 6e6, 12)) for n in (name, "IBNR")], stacked=True),
        b.Plot(
            words("Histogram"),
            amount,
            b.Axis(words("Share"), "ratio"),
            [b.Series(name, x, np.exp(-(((x - 1.5e8) / 2e7) ** 2)) / 14, "columns")],
            [("Selected", 1.5e8), ("Mean", 1.51e8), (name, 1.52e8), ("99.5%", 2e8)],
        ),
        b.Plot(words("Curves"), age, amount, [b.Series(o, large.columns, row) for o, row in large.iterrows()]),
        b.Plot(
            words("Fan"),
            b.Axis(words("Retention"), log=True),
            amount,
            [
                b.Series("90%", [1e5, 1e6, 2e7], [1e6, 2e6, 2e6], "band", [3e6, 5e6, 9e6]),
                b.Series(name, [1e5, 1e6, 1.02e6, 2e7], [2e6, 3e6, 3e6, 5e6], notes=["a", name, "c", "last"]),
                b.Series("Plan", [1e5, 2e7], [2e6, 4e6], "dashed"),
            ],
        ),
        b.Group(
            name,
            [
                b.Heatmap(words("Paid"), small),
                b.Heatmap(words("Ratios"), ratios, "factor", "column", frozenset({("2020", 24)})),
                b.Table(words("Wide"), small.rename(columns=str), [b.Field(str(a), name, "money") for a in small], 3),
            ],
            folded=True,
        ),
    ]
