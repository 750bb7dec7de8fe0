"""Square-root aggregation of charges, down a tree of correlation matrices."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from cloture.core.arrays import Floats
from cloture.core.errors import SettingsError

if TYPE_CHECKING:
    from cloture.solvency.parameters import Correlation


def check_correlation(names: Sequence[str], rows: Sequence[Sequence[float]]) -> None:
    """Refuse a matrix that is not square, symmetric and positive semi-definite, with ones on its diagonal."""
    size = len(names)
    if not size or len(set(names)) != size:
        raise SettingsError("name at least one risk, and each one once")
    if len(rows) != size or any(len(row) != size for row in rows):
        raise SettingsError(f"the matrix needs {size} rows of {size} values, one for each name")
    matrix = np.array(rows, float)
    for wrong, why in (
        (np.diag(np.diag(matrix) != 1), "it must be 1"),
        (np.abs(matrix) > 1, "it must lie between -1 and 1"),
        (matrix != matrix.T, "it must equal the value across the diagonal"),
    ):
        for i, j in np.argwhere(wrong):
            raise SettingsError(f"the correlation of {names[i]} with {names[j]} is {matrix[i, j]:g}: {why}")
    if (lowest := np.linalg.eigvalsh(matrix)[0]) < -1e-10:
        raise SettingsError(
            f"no risks can have these correlations: the matrix is not positive semi-definite (eigenvalue {lowest:.3g})"
        )


def aggregate(charges: ArrayLike, matrix: ArrayLike) -> Floats:
    """√(Σᵢⱼ ρᵢⱼ cᵢ cⱼ). Risks run down the first axis of `charges`; a second axis may hold years."""
    values = np.asarray(charges, float)
    return np.sqrt(np.maximum((values * (np.asarray(matrix, float) @ values)).sum(axis=0), 0.0))


def euler_shares(charges: ArrayLike, matrix: ArrayLike) -> Floats:
    """cᵢ (ρc)ᵢ / (c'ρc): each risk's share of the aggregate. They sum to 1, or are all 0 when it is nil."""
    values = np.asarray(charges, float)
    parts = values * (np.asarray(matrix, float) @ values)
    return parts / parts.sum() if parts.sum() > 0 else np.zeros_like(parts)


@dataclass(frozen=True)
class Branch:
    """A risk or a module. `share` is its Euler share of its parent."""

    name: str
    charge: float
    children: tuple[Branch, ...] = ()
    share: float = 1.0

    @property
    def diversification(self) -> float:
        """The aggregate less the sum of its parts: nil or negative."""
        return self.charge - sum(child.charge for child in self.children) if self.children else 0.0

    def walk(self, parent: str | None = None, weight: float = 1.0) -> Iterator[tuple[Branch, str | None, float]]:
        """Each branch, top down, with its parent's name and its Euler share of the root."""
        yield self, parent, weight
        for child in self.children:
            yield from child.walk(self.name, weight * child.share)

    def charges(self) -> dict[str, float]:
        return {branch.name: branch.charge for branch, _, _ in self.walk()}


def build_tree(
    charges: Mapping[str, float], correlations: Mapping[str, Correlation], root: str = "basic", rates_fall: bool = False
) -> Branch:
    """Aggregate `charges` up to `root`. A risk that is not given is nil.

    `rates_fall` says that the fall of interest rates is the binding case, which some matrices depend on.
    """
    if root not in correlations:
        return Branch(root, float(charges.get(root, 0.0)))
    parts = [build_tree(charges, correlations, name, rates_fall) for name in correlations[root].risks]
    values, matrix = [part.charge for part in parts], correlations[root].applicable(rates_fall)
    children = tuple(
        Branch(part.name, part.charge, part.children, float(share))
        for part, share in zip(parts, euler_shares(values, matrix), strict=True)
    )
    return Branch(root, float(aggregate(values, matrix)), children)


def aggregate_years(
    charges: Mapping[str, Floats], correlations: Mapping[str, Correlation], years: int, root: str = "basic"
) -> Floats:
    """The same aggregation for a charge in each future year."""
    if root not in correlations:
        return charges.get(root, np.zeros(years))
    parts = [aggregate_years(charges, correlations, years, name) for name in correlations[root].risks]
    return aggregate(parts, correlations[root].matrix)
