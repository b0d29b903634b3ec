"""VE and risk over ranges of β: the numbers behind the sensitivity plots."""

from dataclasses import dataclass, replace

import numpy as np

from vecore.base.arrays import Array, divide, geometric_mean
from vecore.stats import ratios
from vecore.stats.ratios import Estimate
from vecore.stats.validation.cells import CellRisks
from vecore.stats.validation.model import ValidationModel
from vecore.stats.validation.other_illness import other_illness

GRID_POINTS = 33


@dataclass(frozen=True, eq=False)
class Surface:
    """VE over β vaccinated (columns) × β of the comparison group (rows)."""

    axes: Array  # (point, group)
    estimate: Estimate
    feasible: Array  # (least and most, group)


@dataclass(frozen=True, eq=False)
class RiskCurves:
    """Each group's risk and its limits as β varies, on the axes (point, group)."""

    beta: Array
    risk: Array
    lower: Array
    upper: Array


def feasible_range(cells: CellRisks) -> Array:
    """The least and most β of each cell; unlimited where β has no effect or no meaning."""
    free = cells.fully_tested | ~cells.covered[:, None]
    return np.stack([np.where(free, 0, cells.beta_min), np.where(free, np.inf, cells.beta_max)])


def stratum_surface(model: ValidationModel, row: int, ends: Array) -> Surface:
    """One stratum's surface, between `ends` on the axes (lower and upper, group)."""
    alone = replace(model, counts=model.counts.take([row]))
    axes = np.geomspace(ends[0], ends[1], GRID_POINTS)
    estimate = alone.by_stratum(_grid(axes))
    return Surface(
        axes, Estimate(*(values[..., 0] for values in estimate)), feasible_range(alone.cells)[:, 0]
    )


def overall_surface(
    model: ValidationModel, beta: Array, ends: Array, points: int = GRID_POINTS
) -> Surface:
    """Overall VE as each group's β values are scaled together. The axes are their geometric mean.

    `ends` are on the axes (lower and upper, stratum, group).
    """
    pattern = beta / geometric_mean(beta)
    axes = np.geomspace(geometric_mean(ends[0]), geometric_mean(ends[1]), points)
    least, most = feasible_range(model.parts) / model.beta_of_parts(pattern)
    feasible = np.stack([least.max(axis=0), most.min(axis=0)])
    return Surface(axes, model.overall(_grid(axes) * pattern), feasible)


def no_effect_band(model: ValidationModel, beta: Array, axes: Array) -> tuple[Array, Array, Array]:
    """For each β of the vaccinated, the range of the other's in which other illness may be equal.

    The ratio of other illness falls as the comparison group's β rises.
    """
    _, lower, upper = other_illness(model, _grid(axes) * beta / geometric_mean(beta))[..., -1]
    logs = np.log(axes[:, 1])
    least, most = (
        np.exp(
            [np.interp(-1, np.maximum.accumulate(-x), logs) for x in np.nan_to_num(each.T, nan=1)]
        )
        for each in (lower, upper)
    )
    return axes[:, 0], least, most


def risk_curves(model: ValidationModel, row: int, ends: Array) -> RiskCurves:
    beta = np.geomspace(ends[0], ends[1], 60)
    risk = model.cells.take([row]).risk(beta[:, None])
    value = risk.value[:, 0]
    band = ratios.wald(value, divide(risk.variance[:, 0], value**2), model.level)
    upper = 1 - band.lower
    return RiskCurves(
        beta, value, 1 - band.upper, upper if model.counts.poisson else np.minimum(upper, 1)
    )


def _grid(axes: Array) -> Array:
    return np.stack(np.meshgrid(axes[:, 0], axes[:, 1]), axis=-1)[:, :, None, :]
