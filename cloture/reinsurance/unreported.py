"""The reinsurers' part of the reserve that no claim file holds yet."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from math import inf

import numpy as np

from cloture.core.arrays import Flags, Floats, Integers, divide
from cloture.reinsurance.cession import Losses, cede
from cloture.reinsurance.treaty import Cover, Treaty


def ultimates(cell: Integers, paid: Floats, incurred: Floats, beyond_case: Floats) -> Floats:
    """Each row's ultimate. `cell` numbers the lines and years; `beyond_case` is reserve less case reserves, on one
    row of each cell.

    A positive margin stays on its row, as claims not yet reported. A negative one lowers the cell's case reserves in
    proportion, down to nothing; what is left of it stays on its row.
    """
    case = np.bincount(cell, incurred - paid)
    release = np.clip(-np.bincount(cell, beyond_case), 0, np.maximum(case, 0))
    lowered = incurred - divide(release, case)[cell] * (incurred - paid)
    return lowered + beyond_case + np.where(beyond_case != 0, release[cell], 0)


def expected_shares(
    treaties: Sequence[Treaty], losses: Losses, incurred: Floats, unreported: Flags
) -> dict[Treaty, Floats]:
    """For each `unreported` row, the share that each surplus and layer would take before its annual terms.

    It is the share that the treaty takes of the line's known incurred, all years together, had the programme of the
    row's year always been in force. Late claims are often larger than known ones, so it tends to cede too little.
    """
    shares = {treaty: np.zeros(len(incurred)) for treaty in treaties if treaty.is_layer or treaty.kind == "surplus"}
    programmes: dict[tuple[Treaty, ...], list[int]] = {}
    for year in np.unique(losses.year[unreported]):
        in_force = tuple(t for t in treaties if t.in_force(year) and t.kind != "stop_loss")
        programmes.setdefault(in_force, []).append(year)
    gross = np.bincount(losses.line, incurred)
    for programme, years in programmes.items():
        rows = unreported & np.isin(losses.year, years)
        ceded = cede([_always(treaty) for treaty in programme], losses, incurred[:, None])
        for treaty, taken in zip(programme, ceded, strict=True):
            if treaty in shares:
                share = divide(np.bincount(losses.line, taken[:, 0]), gross) / treaty.placed
                shares[treaty][rows] = np.clip(share, 0, 1)[losses.line[rows]]
    return shares


def _always(treaty: Treaty) -> Treaty:
    return replace(treaty, first_year=-inf, last_year=inf, cover=Cover(treaty.cover.retention, treaty.cover.limit))
