"""A cache for functions of a small table, which a page asks for again at every change."""

from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Concatenate, ParamSpec, TypeVar

import pandas as pd

P = ParamSpec("P")
T = TypeVar("T")

_MOST_CELLS = 2000  # Of a table. A larger one takes as long to compare as to work on.
_MOST_KEPT = 256


def cached_by_content(
    function: Callable[Concatenate[pd.DataFrame, P], T],
) -> Callable[Concatenate[pd.DataFrame, P], T]:
    """Equal cells, headings and arguments give the same object, which no caller may change."""

    @lru_cache(maxsize=_MOST_KEPT)
    def place_for(_: str) -> list[T]:
        return []

    @wraps(function)
    def cached(table: pd.DataFrame, /, *args: P.args, **kwargs: P.kwargs) -> T:
        if not isinstance(table, pd.DataFrame) or table.size > _MOST_CELLS:
            return function(table, *args, **kwargs)
        cells = table.to_numpy(object).tolist()
        place = place_for(repr((list(table), cells, table.attrs, args, kwargs)))
        if not place:
            place.append(function(table, *args, **kwargs))
        return place[0]

    return cached
