"""The β at which a conclusion changes."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Mask, geometric_mean
from vecore.stats.validation.arguments import BETA_LIMITS
from vecore.stats.validation.model import ValidationModel
from vecore.tables.schema import OVERALL

# Logs of the factors tried on β: dense near 1, and wide enough to cross all that is allowed.
_LOG_FACTORS = np.sinh(np.linspace(0, 1, 64) * np.arcsinh(np.log(BETA_LIMITS[1] / BETA_LIMITS[0])))
_HALVINGS = 28  # Of the scan's step that holds a crossing.


def tipping_points(model: ValidationModel, beta: Array, threshold: float) -> pd.DataFrame:
    """The table of crossings that `ValidationResult.tipping_points` describes."""
    counts = model.counts

    def scaled(log_factor: Array) -> Array:
        return np.clip(beta * np.exp(log_factor), *BETA_LIMITS)

    def by_stratum(log_factor: Array) -> Array:
        return np.stack(model.by_stratum(scaled(log_factor))[:2])

    def overall(log_factor: Array) -> Array:
        return np.stack(model.overall(scaled(log_factor))[:2])[..., None]

    parts = []
    if counts.stratified or model.method is None:
        parts.append(_crossings(by_stratum, list(counts.strata), beta, counts.groups, threshold))
    if model.method is not None:
        typical = geometric_mean(beta)[None]
        parts.append(_crossings(overall, [OVERALL], typical, counts.groups, threshold))
    return pd.concat(parts, ignore_index=True)


def _crossings(
    estimate: Callable[[Array], Array],
    names: list[str],
    beta: Array,
    groups: tuple[str, str],
    threshold: float,
) -> pd.DataFrame:
    """Search every row, quantity, group and direction at once.

    `estimate` takes log factors ending in (row, group), and gives VE and its lower limit on a new
    first axis. The lower limit need not be monotone in β, so a scan finds the first crossing.
    """
    # Axes from here on: quantity, varied group, direction, row.
    direction = np.array([-1.0, 1.0])[:, None]
    varied = np.eye(2)[:, None, None, :]
    now = estimate(np.zeros(beta.shape))[:, None, None, :]

    def unchanged(value: Array) -> Mask:
        return np.asarray(((value > threshold) == (now > threshold)) | np.isnan(value))

    def at(distance: Array) -> Array:
        both = estimate((distance * direction)[..., None] * varied)
        return np.stack([both[0, :, 0], both[1, :, -1]], axis=1)

    chunks = np.array_split(_LOG_FACTORS, min(len(_LOG_FACTORS), 1 + len(beta) // 50))
    scans = [
        estimate((chunk[:, None, None, None] * direction)[..., None] * varied) for chunk in chunks
    ]
    held = unchanged(np.concatenate(scans, axis=1).swapaxes(0, 1))
    first = np.argmin(held, axis=0)
    inside, width = _LOG_FACTORS[np.maximum(first - 1, 0)], np.diff(_LOG_FACTORS, prepend=0)[first]
    # For a few rows, an array of points costs no more than one, so each call does several halvings.
    halvings = 4 if len(beta) <= 10 else 1
    steps = np.arange(1, 2**halvings).reshape(-1, 1, 1, 1, 1)
    for _ in range(_HALVINGS // halvings):
        width = width / 2**halvings
        inside = inside + width * np.cumprod(unchanged(at(inside + width * steps)), axis=0).sum(0)
    distance = inside + width / 2
    tips = np.where(held.all(axis=0), np.nan, beta.T[:, None, :] * np.exp(distance * direction))

    row, quantity, side = np.indices((len(names), 2, 2)).reshape(3, -1)
    return pd.DataFrame(
        {
            "stratum": np.array(names, dtype=object)[row],
            "quantity": np.array(["ve", "lower"])[quantity],
            "group": np.array(groups, dtype=object)[side],
            "value": now[quantity, 0, 0, row],
            "beta": beta[row, side],
            "falls_to": tips[quantity, side, 0, row],
            "rises_to": tips[quantity, side, 1, row],
        }
    )
