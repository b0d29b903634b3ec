"""A figure, and the one theme.

Figures are Plotly's plain JSON, which is far quicker to build than its Python objects.
"""

import html
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from vecore.base.arrays import Array
from vecore.base.wording import number, shortened
from vecore.tables.export import to_csv

Json = dict[str, Any]

# From Okabe and Ito's colour-blind-safe palette; each shows on white and on near-black.
BLUE, ORANGE, GREEN, PINK, GREY = "#1F83C3", "#D55E00", "#009E73", "#CC79A7", "#868C94"
SKY = "#56B4E9"
GROUP_COLOURS = (BLUE, ORANGE)
# For any number of lines. Orange is kept for the comparison group.
SERIES = ((BLUE, "solid"), (GREEN, "dash"), (PINK, "dashdot"), (GREY, "dot"))
INK = "#1A1D21"
GRID = "rgba(134,140,148,0.22)"
# VE from -100% to 100%. Pale enough throughout for dark labels, in either theme.
DIVERGING = ("#E08A3C", "#F6C795", "#FAFAF7", "#BBD9EC", "#5FA5D6")


@dataclass(frozen=True, eq=False)
class Figure:
    name: str  # For downloaded files.
    description: str  # For screen readers.
    data: list[Json]
    layout: Json
    numbers: pd.DataFrame
    caption: tuple[str, ...] = ()  # Lines that let a downloaded figure stand alone.

    def to_json(self) -> Json:
        return {
            "name": self.name,
            "description": self.description,
            "data": self.data,
            "layout": self.layout,
            "caption": "<br>".join(plain(line, 110) for line in self.caption),
            "csv": to_csv(self.numbers),
        }


def layout(height: int, **settings: Any) -> Json:
    """A see-through layout, to which the page adds its theme's text colour."""
    return {
        "height": height,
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
    spaced.sort()
    return axis(
        title,
        type="log",
        range=np.log10([lower, upper]).tolist(),
        tickvals=spaced,
        ticktext=[number(tick) for tick in spaced],
        ticks="outside",
        ticklen=3,
        tickcolor=GREY,
        tickangle=0,
    )


def plain(text: str, longest: int = 28) -> str:
    """A user's label as literal text, since Plotly would render tags and links in it."""
    return html.escape(shortened(text, longest), quote=False).replace("$", "&#36;")


def listed(values: Array, digits: int = 6) -> list[Any]:
    """An array as nested lists for JSON, with null for what is not finite."""
    finite = np.isfinite(values)
    safe = np.where(finite & (np.abs(values) > 1e-200), values, 0.0)
    scale = 10.0 ** (digits - 1 - np.floor(np.log10(np.where(safe == 0, 1, np.abs(safe)))))
    rounded = (np.round(safe * scale) / scale).astype(object)
    rounded[~finite] = None
    return list(rounded.tolist())


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def diverging(ve: float) -> str:
    stops = np.linspace(-1, 1, len(DIVERGING))
    channels = np.array([list(bytes.fromhex(colour[1:])) for colour in DIVERGING]).T
    return "#" + bytes(round(np.interp(ve, stops, channel)) for channel in channels).hex()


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
