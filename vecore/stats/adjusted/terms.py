"""A term of the model, and its columns.

Columns are built here, and never from a formula, since a file's headings are not code.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from vecore.base.arrays import Array, Index, Mask
from vecore.people.columns import DATES, FACTOR, FLEXIBLE, TREND, Column, Levels

USUAL_DF = 3
_SAME = 1e-9  # The share of a column's variance that must be its own.


def natural_spline(values: Array, df: int = USUAL_DF) -> Callable[[Array], Array]:
    """The basis with knots at the quantiles, as R's `ns(x, df)`. Tied knots count once."""
    from scipy.interpolate import CubicSpline  # Slow to import.

    knots = np.unique(np.quantile(values, np.linspace(0, 1, df + 1)))
    if len(knots) < 2:
        return lambda at: np.empty((len(at), 0))
    spline = CubicSpline(knots, np.eye(len(knots))[:, 1:], bc_type="natural")
    return lambda at: np.asarray(spline(at))


def indicators(codes: Index, count: int) -> Mask:
    return np.asarray(codes[:, None] == np.arange(count))


def present(levels: Levels) -> Levels:
    """Without the levels that nobody has."""
    used = np.bincount(levels.codes, minlength=len(levels.names)) > 0
    names = [name for name, is_used in zip(levels.names, used, strict=True) if is_used]
    return Levels((np.cumsum(used) - 1)[levels.codes], names)


@dataclass(frozen=True, eq=False)
class Term:
    """A covariate of the people who are analysed: `levels` for a factor, or else `numbers`."""

    name: str
    kind: str
    source: Column
    levels: Levels | None = None
    numbers: Array | None = None
    df: int = USUAL_DF  # Of a curve.
    sites: "Term | None" = None  # The factor in each of whose levels the curve is another.
    imputed: Mask | None = None  # Whose values are not their own.

    def of(self, rows: Index) -> Self:
        levels = self.levels and present(Levels(self.levels.codes[rows], self.levels.names))
        numbers, imputed = (None if x is None else x[rows] for x in (self.numbers, self.imputed))
        taken: dict[str, Any] = {"numbers": numbers, "imputed": imputed}
        return replace(self, levels=levels, sites=self.sites and self.sites.of(rows), **taken)

    @property
    def width(self) -> int:
        if self.levels:
            return len(self.levels.names) - 1
        curves = self.sites.width + 1 if self.sites else 1
        return 1 if self.kind == TREND else self.df * curves

    def columns(self) -> Array | Mask:
        if self.levels is not None:
            return indicators(self.levels.codes, len(self.levels.names))[:, 1:]
        assert self.numbers is not None
        if self.kind != TREND:
            curve = natural_spline(self.numbers, self.df)(self.numbers)
            if not (self.sites and (sites := self.sites.levels)):
                return curve
            own = indicators(sites.codes, len(sites.names))
            return (own[:, :, None] * curve[:, None, :]).reshape(len(curve), -1)
        centred = self.numbers - self.numbers.mean()
        return np.asarray(centred[:, None] / (centred.std() or 1))

    @property
    def described(self) -> str:
        if self.kind == FACTOR:
            return f"{self.name} ({'by month' if self.source.holds == DATES else 'a factor'})"
        if self.kind == FLEXIBLE:
            return f"{self.name} ({self.curve_in_words})"
        return f"{self.name} ({'a linear trend' if self.kind == TREND else 'a smooth curve'})"

    @property
    def curve_in_words(self) -> str:
        within = f" in each {self.sites.name}" if self.sites else ""
        return f"a curve of {self.df} degrees of freedom{within}"


class Matrix(NamedTuple):
    columns: Array  # Only those that add something to the ones before them.
    kept: Mask  # Of all the columns offered.
    unclear: Mask  # Columns that others can stand in for, so that their coefficient means nothing.
    stand_ins: dict[int, Index]  # For each column that was dropped, those that it follows from.


def model_matrix(blocks: Sequence[Array | Mask], sets: Index | None) -> Matrix:
    """The blocks side by side. Within `sets`, only differences from the set's mean count."""
    ends = np.cumsum([0, *(block.shape[1] for block in blocks)])
    columns = np.empty((len(blocks[0]), ends[-1]), order="F")
    for block, start, end in zip(blocks, ends, ends[1:], strict=False):
        columns[:, start:end] = block
    sizes = np.einsum("ij,ij->j", columns, columns)
    if sets is not None:
        people = np.maximum(np.bincount(sets), 1)
        for column in columns.T:
            column -= (np.bincount(sets, column) / people)[sets]
    kept, unclear, stand_ins = independent_columns(columns.T @ columns, sizes)
    return Matrix(columns if kept.all() else columns[:, kept], kept, unclear, stand_ins)


def independent_columns(products: Array, sizes: Array) -> tuple[Mask, Mask, dict[int, Index]]:
    """As in `Matrix`. `sizes` are the columns' sums of squares before any centring."""
    kept, unclear = np.zeros((2, len(sizes)), dtype=bool)
    stand_ins, rest = {}, products.copy()
    for place in range(len(sizes)):
        if rest[place, place] > _SAME * sizes[place]:
            kept[place] = True
            rest -= np.outer(rest[place], rest[place]) / rest[place, place]
            continue
        weights = np.linalg.solve(products[np.ix_(kept, kept)], products[kept, place])
        stand_ins[place] = np.flatnonzero(kept)[np.abs(weights) > 1e-6]
        unclear[[place, *stand_ins[place]]] = True
    return kept, unclear, stand_ins
