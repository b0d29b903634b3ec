"""Forest plots."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from vecore.base import wording
from vecore.base.arrays import Array
from vecore.display.figure import Figure, Json, axis, escaped, layout, listed
from vecore.display.theme import BLUE, GREEN, GREY
from vecore.tables.schema import OVERALL

MOST_ROWS = 40
_ZOOM_ABOVE = 70  # Percent. Estimates that all lie above it would leave most of the axis empty.
_ROW_HEIGHTS = (24, 48, 33)
_STYLES = ((BLUE, "square"), (GREY, "circle"), (GREEN, "diamond"))


def forest(
    tables: Mapping[str, pd.DataFrame],
    level: float,
    numbers: pd.DataFrame,
    caption: tuple[str, ...] = (),
) -> Figure:
    """Up to three result tables with the same rows. Of two or three, the first is non-specific."""
    total = len(next(iter(tables.values())))
    shown = {name: table.iloc[rows_drawn(total)] for name, table in tables.items()}
    names = next(iter(shown.values()))["stratum"].tolist()
    first = next(iter(shown.values()))
    headings = np.flatnonzero(first["heading"].notna()).tolist() if "heading" in first else []
    values = 100 * np.concatenate([table[["ve", "lower"]].to_numpy() for table in shown.values()])
    title = f"VE with {wording.round_percent(level)} interval"
    x_axis = ve_axis(title, values, total)
    if (least := np.nanmin(np.append(values, 100))) >= _ZOOM_ABOVE and not np.isnan(values).all():
        x_axis["range"] = [5 * float(np.floor((least - 2) / 5)) - 1, 101]

    traces = []
    for place, (name, table) in enumerate(shown.items()):
        offset = (place - (len(shown) - 1) / 2) * 0.3
        style = _STYLES[(1, 0, 2)[place] if len(shown) > 1 else 0]
        traces += _series(name, table, offset, x_axis["range"][0], *style)
    settings = layout(
        max(
            250 if len(shown) > 2 else 190,
            90 + len(names) * (_ROW_HEIGHTS[len(shown) - 1] + (6 if len(names) < 12 else 0)),
        ),
        margin={"l": 20, "r": 16, "t": 30, "b": 46},
        showlegend=len(shown) > 1,
        xaxis=x_axis,
        yaxis=row_axis(names, headings),
        shapes=[zero_line()],
    )
    return Figure("forest-plot", f"Forest plot of {title}", traces, settings, numbers, caption)


def rows_drawn(total: int) -> list[int]:
    """All rows; or the first ones and the last, which is Overall."""
    return list(range(total)) if total <= MOST_ROWS else [*range(MOST_ROWS - 1), total - 1]


def ve_axis(title: str, percentages: Array, rows: int) -> Json:
    """From 100% down to 0, or as far as the values need, but not far beyond -100%."""
    if rows > MOST_ROWS:
        title += f" ({MOST_ROWS} of {rows:,} rows)"
    least = max(-100.0, 10 * float(np.floor(np.nanmin(np.append(percentages, 0)) / 10))) - 5
    return axis(title, range=[least, 103], ticksuffix="%", tickangle=0, nticks=8)


def row_axis(names: list[str], headings: Sequence[int] = ()) -> Json:
    texts = [escaped(name, 40) for name in wording.shortened_apart(names, 28)]
    stressed = headings or [row for row, name in enumerate(names) if name == OVERALL]
    return axis(
        range=[len(names) - 0.5, -0.5],
        tickvals=list(range(len(names))),
        ticktext=[f"<b>{x}</b>" if row in stressed else x for row, x in enumerate(texts)],
        showgrid=False,
        automargin=True,
        ticklabelstandoff=6,
    )


def zero_line() -> Json:
    place = {"type": "line", "x0": 0, "x1": 0, "y0": 0, "y1": 1, "yref": "paper", "layer": "below"}
    return place | {"line": {"color": GREY, "width": 1.5}}


def _series(
    name: str, table: pd.DataFrame, offset: float, left: float, colour: str, symbol: str
) -> list[Json]:
    values = table[["ve", "lower", "upper"]].to_numpy()
    ve, lower, upper = 100 * values.T
    height = np.arange(len(table), dtype=np.float64) + offset
    edge = left + 2
    gap = np.full(len(table), np.nan)
    shared = {"type": "scatter", "legendgroup": name, "showlegend": False}
    hover = [
        f"{escaped(stratum, 60)}<br>{escaped(name)}: {wording.estimate(*row)}"
        for stratum, row in zip(table["stratum"], values, strict=True)
    ]
    return [
        shared
        | {
            "mode": "lines",
            "x": listed(np.maximum(np.column_stack([lower, upper, gap]), edge).ravel()),
            "y": listed(np.repeat(height, 3)),
            "line": {"color": colour, "width": 2},
            "hoverinfo": "skip",
        },
        shared
        | {
            "mode": "markers",
            "x": listed(np.where(np.fmin(lower, ve) < edge, edge, np.nan)),
            "y": listed(height),
            "marker": {"color": colour, "symbol": "triangle-left", "size": 12},
            "cliponaxis": False,
            "hovertext": hover,
            "hoverinfo": "text",
        },
        shared
        | {
            "mode": "markers",
            "name": escaped(name),
            "showlegend": True,
            "x": listed(np.where(ve < edge, np.nan, ve)),
            "y": listed(height),
            "marker": {"color": colour, "symbol": symbol, "size": 10},
            "hovertext": hover,
            "hoverinfo": "text",
        },
    ]


def grouped_forest(
    tables: dict[str, pd.DataFrame], level: float, numbers: pd.DataFrame, caption: tuple[str, ...]
) -> Figure:
    """Each group's rows under its name."""

    def with_headings(table: pd.DataFrame) -> pd.DataFrame:
        if table["group"].is_unique:
            return table.assign(stratum=table["group"])
        parts = [
            part
            for name, rows in table.groupby("group", sort=False)
            for part in (pd.DataFrame({"stratum": [name], "heading": True}), rows)
        ]
        return pd.concat(parts, ignore_index=True)

    return forest({name: with_headings(x) for name, x in tables.items()}, level, numbers, caption)
