"""Array types, and root finding on arrays."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Index = NDArray[np.intp]
Progress = Callable[[float], object]  # Takes the share of a long job that is done.


def divide(top: Array | float, bottom: Array | float) -> Array:
    """Division in which x/0 is infinite and 0/0 is NaN, for callers that explain both."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.asarray(np.true_divide(top, bottom), dtype=float)


def bisect(holds: Callable[[Array], Mask], inside: Array, outside: Array, steps: int = 50) -> Array:
    """Where a condition stops holding, between points where it does and where it does not."""
    for _ in range(steps):
        middle = (inside + outside) / 2
        held = holds(middle)
        inside, outside = np.where(held, middle, inside), np.where(held, outside, middle)
    return (inside + outside) / 2


def geometric_mean(values: Array, axis: int = 0) -> Array:
    return np.asarray(np.exp(np.log(values).mean(axis=axis)))


def sums_by(codes: Index, values: Array | Mask | None = None, count: int = 0) -> Array:
    """The sum of the values that have each code; or without values, how many have it."""
    return np.bincount(codes, values, count).astype(float)


def as_list(given: Any) -> list[Any]:
    """An argument that may be None, one value or several. Text is one value."""
    if given is None:
        return []
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
