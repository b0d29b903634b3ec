"""A figure, and the parts that figures are built from.

Figures are Plotly's plain JSON, which is far quicker to build than its Python objects.
"""

import html
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from vecore.base.arrays import Array
from vecore.base.wording import as_file_name, number, shortened
from vecore.display.theme import GREY, GRID
from vecore.tables.export import to_csv

Json = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Figure:
    name: str
    description: str  # For screen readers, and as the name of a download.
    data: list[Json]
    layout: Json
    numbers: pd.DataFrame
    caption: tuple[str, ...] = ()  # Lines that let a downloaded figure stand alone.

    def to_json(self) -> Json:
        return {
            "name": as_file_name(self.description, 70),
            "description": self.description,
            "data": self.data,
            "layout": self.layout,
            "caption": "<br>".join(escaped(line, 110) for line in self.caption),
            "csv": to_csv(self.numbers),
        }


def layout(height: int, **settings: Any) -> Json:
    """A see-through layout, to which the page adds its theme's text colour."""
    return {
        "height": height,
        "margin": {"l": 70, "r": 16, "t": 30, "b": 46},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "font": {"size": 13},
        "dragmode": False,
        "hovermode": "closest",
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        **settings,
    }


def axis(title: str = "", **settings: Any) -> Json:
    return {
        "title": {"text": title, "standoff": 6, "font": {"size": 13}},
        "gridcolor": GRID,
        "zeroline": False,
        "fixedrange": True,
        **settings,
    }


def log_axis(title: str, lower: float, upper: float) -> Json:
    """A log axis with a few round ticks."""
    ticks = _round_ticks(float(lower), float(upper))
    return axis(
        title,
        type="log",
        range=np.log10([lower, upper]).tolist(),
        tickvals=list(ticks),
        ticktext=[number(tick) for tick in ticks],
        ticks="outside",
        ticklen=3,
        tickcolor=GREY,
        tickangle=0,
    )


@lru_cache(maxsize=256)
def _round_ticks(lower: float, upper: float) -> tuple[float, ...]:
    decades = 10.0 ** np.arange(np.floor(np.log10(lower)), np.ceil(np.log10(upper)) + 1)
    for marks in (
        [1],
        [1, 2, 5],
        [1, 1.5, 2, 3, 5, 7],
        np.arange(1, 10, 0.5),
        np.arange(1, 10, 0.1),
    ):
        ticks = np.outer(decades, marks).ravel()
        ticks = ticks[(ticks >= lower * 0.9999) & (ticks <= upper * 1.0001)]
        if len(ticks) >= 4:
            break
    else:
        ticks = np.geomspace(lower, upper, 3)
    spaced: list[float] = []
    for tick in sorted(ticks.tolist(), key=lambda tick: len(number(tick))):  # Roundest first.
        if all(abs(np.log(tick / other)) > 0.12 * np.log(upper / lower) for other in spaced):
            spaced.append(tick)
    return tuple(sorted(spaced))


def escaped(text: str, longest: int = 28) -> str:
    """A user's label as literal text, since Plotly would render tags and links in it."""
    return html.escape(shortened(text, longest), quote=False).replace("$", "&#36;")


def listed(values: Array, digits: int = 6) -> list[Any]:
    """An array as nested lists for JSON, with null for what is not finite."""
    finite = np.isfinite(values)
    safe = np.where(finite & (np.abs(values) > 1e-200), values, 0.0)
    scale = 10.0 ** (digits - 1 - np.floor(np.log10(np.where(safe == 0, 1, np.abs(safe)))))
    rounded = np.round(safe * scale) / scale
    return list((rounded if finite.all() else np.where(finite, rounded, np.array(None))).tolist())


def line(x: Array, y: Array, colour: str, width: float = 2, dash: str = "solid") -> Json:
    return {
        "type": "scatter",
        "mode": "lines",
        "x": listed(x, 5),
        "y": listed(y, 5),
        "line": {"color": colour, "width": width, "dash": dash},
        "hoverinfo": "skip",
        "showlegend": False,
    }


def dots(x: Array, y: Array, colour: str, **marker: object) -> Json:
    return line(x, y, colour) | {"mode": "markers", "marker": {"color": colour, **marker}}


def named(name: str) -> Json:
    """What puts a trace in the legend."""
    return {"name": name, "showlegend": True}
