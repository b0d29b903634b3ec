"""Frames: what a page shows at each value of a slider, or at each point of a plane.

Python works them out ahead, words included. The browser only looks up the words, and interpolates
and draws the figures (`web/frames.js`).
"""

from base64 import b64encode
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from time import perf_counter
from typing import NamedTuple

import numpy as np

from vecore.base import wording
from vecore.base.arrays import Array, Index, Mask
from vecore.display.figure import Figure, Json
from vecore.display.section import Table

UNKNOWN = "…"  # In the place of a number that comes when the slider is let go.
_SECONDS = 0.3


class Words(NamedTuple):
    """A text for each value. `chosen` has the frames' axes, or length 1 where nothing changes."""

    texts: list[str]
    chosen: Index


Text = Sequence[str | Words]  # Its parts, in order.
Frame = Mapping[str, str | Table | Figure | None]  # What follows a slider, by name, at one value.


@dataclass(frozen=True, eq=False)
class Frames:
    axes: tuple[Array, ...]  # The values that are covered: of one slider, or of a plane's two.
    texts: Mapping[str, Text]  # By the name of what follows. A cell is "TABLE ROW COLUMN".
    figures: Mapping[str, Mapping[float, Figure]] = field(default_factory=dict)  # At some values.

    def to_json(self) -> Json:
        # A sentence repeats the numbers of its table, so each set of words is sent once.
        parts = {id(x): x for text in self.texts.values() for x in text if isinstance(x, Words)}
        places = {key: place for place, key in enumerate(parts)}
        return {
            "axes": [each.tolist() for each in self.axes],
            "words": [
                {"texts": texts, "shape": index.shape, "index": index.ravel().tolist()}
                for texts, index in parts.values()
            ],
            "texts": {
                name: [x if isinstance(x, str) else places[id(x)] for x in text]
                for name, text in self.texts.items()
            },
            "figures": {name: _moving_parts(each) for name, each in self.figures.items()},
        }

    def text_at(self, name: str, *steps: int) -> str:
        return "".join(
            x if isinstance(x, str) else x.texts[x.chosen[tuple(np.mod(steps, x.chosen.shape))]]
            for x in self.texts[name]
        )


def _moving_parts(figures: Mapping[float, Figure]) -> list[Json]:
    """A trace that equals the first figure's is left out."""
    first = next(iter(figures.values()))
    return [
        {
            "at": value,
            "layout": figure.layout,
            "data": [
                None
                if figure is not first and [trace] == first.data[at : at + 1]
                else _packed(trace)
                for at, trace in enumerate(figure.data)
            ],
        }
        for value, figure in figures.items()
    ]


def _packed(trace: Json) -> Json:
    """A contour's grid as the bytes of 32-bit floats, which take far less work than its JSON."""
    if "z" not in trace:
        return trace
    return trace | {"z": b64encode(np.array(trace["z"], "<f4").tobytes()).decode()}


def words(texts: Iterable[str]) -> Words:
    """One text for each value of a slider."""
    places: dict[str, int] = {}
    index = [places.setdefault(each, len(places)) for each in texts]
    return Words(list(places), np.array(index))


def either(condition: Mask, then: str, otherwise: str) -> Words:
    return Words([otherwise, then], np.asarray(condition).astype(np.intp))


def percents(fractions: Array, missing: str = wording.NO_ESTIMATE) -> Words:
    """`wording.percent` of a whole array, which is called once for each text that it gives."""
    tenths = np.sign(fractions) * np.floor(np.abs(fractions) * 1000 + 0.5 + 1e-7)
    _, first, index = np.unique(tenths, return_index=True, return_inverse=True)
    values = fractions.ravel()[first].tolist()
    texts = [missing if each != each else wording.percent(each) for each in values]
    return Words(texts, index.reshape(fractions.shape))


def stepwise(frame: Callable[[float], Frame], values: Array) -> Frames:
    """Frames from a function that gives one at a time.

    It covers as many `values` as a short time allows, in their order. The browser asks for the
    rest, so a slow function neither delays the first frame nor keeps other users waiting.
    """
    deadline = perf_counter() + _SECONDS
    texts: dict[str, list[str]] = {}
    figures: dict[str, dict[float, Figure]] = {}
    covered = []
    for value in values.tolist():
        for name, shown in frame(value).items():
            if isinstance(shown, Figure):
                figures.setdefault(name, {})[value] = shown
            elif isinstance(shown, Table):
                cells = np.vstack([shown.rows.columns, shown.rows.to_numpy(object)])
                for (row, column), cell in np.ndenumerate(cells):
                    texts.setdefault(f"{name} {row} {column}", []).append(wording.cell_text(cell))
            elif shown is not None:
                texts.setdefault(name, []).append(shown)
        covered.append(value)
        if perf_counter() > deadline:
            break
    return Frames((np.array(covered),), {name: [words(x)] for name, x in texts.items()}, figures)


def knots(values: Array, most: int, *, log: bool = True) -> Array:
    """Evenly spread values, at which slow work is done for `between`."""
    spread = np.geomspace if log else np.linspace
    return np.unique(spread(values.min(), values.max(), 3 if len(values) < 30 else most))


def between(at: Array, known: Array, values: Array, *, log: bool = True) -> Array:
    """A smooth curve through what is `known` `at` the knots, on its first axis."""
    from scipy.interpolate import CubicSpline  # Slow to import.

    if len(at) == 1:
        return np.repeat(known, len(values), axis=0)
    return np.asarray(
        CubicSpline(np.log(at) if log else at, known)(np.log(values) if log else values)
    )


def ve_between(at: Array, ve: Array, values: Array, *, log: bool = True) -> Array:
    """`between` in the log ratio. It is NaN if a knot has no finite ratio, unless all agree."""
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.log(1 - ve)
    usable, steady = (
        np.isfinite(logs).all(axis=0),
        np.where((ve == ve[0]).all(axis=0), ve[0], np.nan),
    )
    curve = between(at, np.where(usable, logs, 0), values, log=log)
    return np.where(usable, 1 - np.exp(curve), steady)
