"""The steps of a β slider."""

from functools import lru_cache

import numpy as np

from vecore.base.arrays import Array

STEPS = 160


def slider_steps(lower: float, upper: float, value: float) -> tuple[Array, int]:
    """Steps from `lower` to `upper` on a log scale, one of them exactly `value`, and which."""
    steps = np.array(_round_steps(lower, upper))
    position = int(np.argmin(np.abs(np.log(steps / value))))
    steps[position] = value
    return steps, position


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
