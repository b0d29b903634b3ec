"""Word of a long job's progress, from deep inside it to whoever is waiting."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

# It takes the share that is done, and what is being done.
LISTENER: ContextVar[Callable[[float, str], object] | None] = ContextVar("listener", default=None)
_MOST_REPORTS = 10


def reporting(items: Sequence[T], doing: str) -> Iterator[tuple[int, T]]:
    """Like `enumerate`."""
    listener, every = LISTENER.get(), max(-(-len(items) // _MOST_REPORTS), 1)
    for place, each in enumerate(items):
        if listener and place % every == 0:
            listener(place / len(items), f"{doing}: {place + 1} of {len(items)}")
        yield place, each


@contextmanager
def listening(progress: Callable[[float], object] | None) -> Iterator[None]:
    token = LISTENER.set((lambda done, _: progress(done)) if progress else LISTENER.get())
    try:
        yield
    finally:
        LISTENER.reset(token)
