"""Fit the range's constants on Schedule P, and validate them across line and era.

    python -m benchmarks.ranges FOLDER

FOLDER holds wkcomp_pos.csv, comauto_pos.csv and clrd2025_wkcomp_comauto.csv.gz: the CAS Loss Reserve Database
(Meyers and Shi), which the project does not ship. No other line was used.
"""

from __future__ import annotations

import sys
from collections.abc import Sequence
from dataclasses import asdict, astuple, dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import ndtri

from cloture.core.errors import NotApplicableError
from cloture.core.seeds import stream
from cloture.ranges.backtest import Cut, cut, trials
from cloture.ranges.calibration import EFFECTS, WIDTHS, Effects, Widths
from cloture.ranges.predictive import LEVELS, Evidence, combine, weigh
from cloture.ranges.scores import Trial, quantile_score, record
from cloture.triangles.experience import Experience
from cloture.triangles.triangle import Triangle

INPUTS = ("paid", "paid, premium", "paid, incurred, premium", "paid, incurred with bulk, premium")
_Z = ndtri(LEVELS[:99])
_GRID = np.linspace(-6, 6, 241)


@dataclass(frozen=True)
class Book:
    """An insurer's line over ten accident years, with all that it later paid. `incurred` is paid plus case reserves."""

    line: str
    era: int
    insurer: int
    paid: np.ndarray
    incurred: np.ndarray
    with_bulk: np.ndarray
    premium: np.ndarray

    def cut(self, inputs: str = "paid", size: int = 10) -> Cut:
        def triangle(values: np.ndarray) -> Triangle:
            origins = tuple(str(self.era + year) for year in range(size))
            return Triangle(origins, tuple(range(12, 12 * size + 1, 12)), values[:size, :size])

        incurred = triangle(self.with_bulk if "bulk" in inputs else self.incurred) if "incurred" in inputs else None
        premium = self.premium[:size] if "premium" in inputs else None
        found = cut(Experience(triangle(self.paid), np.ones(size), incurred, premium), size - 1)
        if found is None:
            raise NotApplicableError("nothing is paid")
        return found

    def positive(self, size: int = 10) -> bool:
        return bool((self.paid[:size, :size][np.add.outer(range(size), range(size)) < size] > 0).all())

    @property
    def active(self) -> bool:
        """Its oldest origin, and eight of the ten, have paid something at the cut."""
        latest = np.fliplr(self.paid).diagonal()
        return bool(latest[0] > 0 and (latest > 0).sum() >= 8)


def load(folder: Path) -> list[Book]:
    frames = [
        pd.read_csv(folder / f"{line}_pos.csv")
        .rename(columns=lambda name: name.split("_")[0])
        .assign(LOB=line, era=1988)
        for line in ("wkcomp", "comauto")
    ]
    later = pd.read_csv(folder / "clrd2025_wkcomp_comauto.csv.gz").rename(columns={"IncurredLosses": "IncurLoss"})
    rows = pd.concat([*frames, later.assign(era=1998)]).sort_values(["AccidentYear", "DevelopmentLag"])
    books = []
    for (line, era, insurer), own in rows.groupby(["LOB", "era", "GRCODE"]):
        if len(own) == 100:
            columns = ["CumPaidLoss", "IncurLoss", "BulkLoss", "EarnedPremNet"]
            paid, incurred, bulk, premium = own[columns].to_numpy(float).T.reshape(4, 10, 10)
            books.append(Book(line, era, insurer, paid, incurred - bulk, incurred, premium[:, 0]))
    return books


def judge(at: Cut, effects: Effects = EFFECTS, widths: Widths = WIDTHS) -> Trial:
    law = combine(weigh(at.experience, effects), widths)
    score = quantile_score(law.quantile(LEVELS), at.outcome)
    return Trial(law.mean, at.outcome, at.experience.paid.latest.sum(), law.probability(at.outcome), score)


def loss(evidence: Sequence[Evidence], cuts: Sequence[Cut], widths: Widths) -> float:
    """The logarithmic score, which minds the tails, plus the quantile score, which minds the centre."""
    median, spread, g, h = np.array([astuple(combine(one, widths)) for one in evidence]).T[:, :, None]
    outcome, size = np.array([(at.outcome, at.experience.paid.latest.sum()) for at in cuts]).T[:, :, None]

    def shape(z: np.ndarray) -> np.ndarray:
        return np.expm1(g * z) / g * np.exp(h * z**2 / 2)

    rows = zip(((outcome - median) / spread)[:, 0], shape(_GRID), strict=True)
    z = np.array([np.interp(standard, curve, _GRID) for standard, curve in rows])[:, None]
    slope = spread * (np.exp(g * z + h * z**2 / 2) + h * z * shape(z))
    miss, levels = outcome - median - spread * shape(_Z), np.array(LEVELS[:99])
    pinball = 2 * np.maximum(levels * miss, (levels - 1) * miss) / size
    return float(np.mean(z**2 / 2 + np.log(slope / size)) + np.mean(pinball) / 0.06)


def fit(books: Sequence[Book]) -> tuple[Effects, Widths]:
    """The two main effects on a grid, and the widths for each, from a neutral start."""
    cuts = [book.cut(inputs) for inputs in (INPUTS[0], INPUTS[2]) for book in books]
    start, fits = np.log(astuple(Widths(1, 1, 0.3, 1, 0.3, 0.3, 1, 0.05))), []
    for size in (0.1, 0.2, 0.3, 0.45):
        effects = replace(EFFECTS, calendar=size, speed=size)
        evidence = [weigh(at.experience, effects) for at in cuts]
        best = minimize(
            lambda logs, evidence=evidence: loss(evidence, cuts, Widths(*np.exp(logs))),
            start,
            method="L-BFGS-B",
            bounds=[(-3, 2)] * 7 + [(np.log(0.03), np.log(0.2))],
            options={"eps": 1e-4, "ftol": 1e-4},
        )
        fits.append((best.fun, effects, Widths(*np.exp(best.x).round(2).tolist())))
    return min(fits, key=lambda found: found[0])[1:]


def show(name: str, found: Sequence[Trial], mack: Sequence[Trial]) -> None:
    r = record(found)
    ratio = r["score"] / record(mack)["score"]
    cells = f"{r['cover_90']:.1%} | {r['above_995']:.1%} | {r['ks']:.3f} | {r['ks_critical']:.3f} | {ratio:.2f}"
    print(f"| {name} | {len(found)} | {cells} |", flush=True)


def main(folder: Path) -> None:
    books = [book for book in load(folder) if book.active]
    print("Fitted on all:", *map(asdict, fit(books)), sep="\n")
    tested = [book for book in books if book.positive()]
    peers = [dict(trials(book.cut(), stream(1, book.insurer))) for book in tested]
    mack = [peer["mack"] for peer in peers]
    print("| Method | Triangles | In 90% | Above 99.5% | KS | KS at 5% | Score / Mack's |\n|" + "---|" * 7)
    show("Mack", mack, mack)
    both = [peer for peer in peers if "bootstrap" in peer]
    show("Bootstrap", [peer["bootstrap"] for peer in both], [peer["mack"] for peer in both])
    for part in ("line", "era"):
        others = {
            value: fit([book for book in books if getattr(book, part) != value])
            for value in sorted({getattr(book, part) for book in books})
        }
        for inputs in INPUTS:
            found = [judge(book.cut(inputs), *others[getattr(book, part)]) for book in tested]
            show(f"Fitted on the other {part}: {inputs}", found, mack)
            for value in others if inputs in (INPUTS[0], INPUTS[2]) else ():
                rows = [row for row, book in enumerate(tested) if getattr(book, part) == value]
                show(f"… of which {value}", [found[row] for row in rows], [mack[row] for row in rows])
    for inputs in INPUTS:
        show(f"As shipped, in sample: {inputs}", [judge(book.cut(inputs)) for book in tested], mack)
    small = [book.cut(size=6) for book in books if book.positive(6)]
    small_mack = [dict(trials(at, stream(1)))["mack"] for at in small]
    show("As shipped, 6 × 6 corners: paid", [judge(at) for at in small], small_mack)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
