"""The steps of a slider on a log scale."""

from functools import lru_cache

import numpy as np

STEPS = 160


def log_steps(lower: float, upper: float, value: float) -> list[float]:
    """Steps from `lower` to `upper`, or on to `value`, and one of them exactly `value`."""
    steps = list(_round_steps(min(lower, value), max(upper, value)))
    steps[int(np.argmin(np.abs(np.log(np.array(steps) / value))))] = value
    return steps


@lru_cache(maxsize=256)
def _round_steps(lower: float, upper: float) -> tuple[float, ...]:
    """Each step is the roundest number nearby, so that the β shown is exactly the β used."""
    half_step = (upper / lower) ** (0.5 / STEPS)
    inner = (
        next(
            rounded
            for digits in range(1, 18)
            if step / half_step < (rounded := float(f"{step:.{digits}g}")) <= step * half_step
        )
        for step in np.geomspace(lower, upper, STEPS + 1)[1:-1].tolist()
    )
    return (lower, *inner, upper)
