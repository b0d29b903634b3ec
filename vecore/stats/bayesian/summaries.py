"""What draws say: their density, mode and shortest interval. Draws come in rising order."""

import numpy as np

from vecore.base.arrays import Array

_BINS = 400


def density(ordered: Array, ceiling: float | None = None) -> tuple[Array, Array]:
    """Points, and a kernel estimate of the density at them, reflected at the ends of its range."""
    low, lower, upper, high = ordered[
        (np.array([0.001, 0.25, 0.75, 0.9999]) * len(ordered)).astype(int)
    ]
    middle_half = max(upper - lower, 1e-12)
    # A very long tail would leave the bulk too few bins.
    start, end = max(low, lower - 8 * middle_half), min(high, upper + 8 * middle_half) + 1e-12
    if ceiling is not None and end > ceiling - middle_half / 2:
        end = ceiling
    edges = np.linspace(start, end, _BINS + 1)
    width = edges[1] - edges[0]
    heights = np.diff(np.searchsorted(ordered, edges)) / (len(ordered) * width)
    bandwidth = max(middle_half * len(ordered) ** -0.2 / width, 0.5)
    radius = min(int(4 * bandwidth) + 1, _BINS)
    kernel = np.exp(-0.5 * (np.arange(-radius, radius + 1) / bandwidth) ** 2)
    smooth = np.convolve(np.pad(heights, radius, "symmetric"), kernel / kernel.sum(), "valid")
    return edges[:-1] + width / 2, np.asarray(smooth)


def mode(ordered: Array) -> float:
    points, heights = density(ordered, ceiling=1)
    return float(points[heights.argmax()])


def shortest_interval(ordered: Array, level: float) -> tuple[float, float]:
    inside = min(int(level * len(ordered)), len(ordered) - 1)
    start = int(np.argmin(ordered[inside:] - ordered[: len(ordered) - inside]))
    return float(ordered[start]), float(ordered[start + inside])
