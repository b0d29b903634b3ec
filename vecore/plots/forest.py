"""Forest plots."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from vecore import wording
from vecore.plots.figure import BLUE, GREEN, GREY, PINK, Figure, Json, axis, layout, listed, plain
from vecore.tables.schema import OVERALL

MOST_ROWS = 40
_STYLES = ((BLUE, "square"), (GREY, "circle"), (GREEN, "diamond"), (PINK, "x"))


def forest(
    tables: Mapping[str, pd.DataFrame],
    level: float,
    numbers: pd.DataFrame,
    caption: tuple[str, ...] = (),
) -> Figure:
    """Result tables with the same rows, one series each. The last is the main one."""
    total = len(next(iter(tables.values())))
    rows = list(range(total)) if total <= MOST_ROWS else [*range(MOST_ROWS - 1), total - 1]
    shown = {name: table.iloc[rows] for name, table in tables.items()}
    names = next(iter(shown.values()))["stratum"].tolist()
    values = 100 * np.concatenate([table[["ve", "lower"]].to_numpy() for table in shown.values()])
    least = np.nanmin(np.append(values, 0))
    left = max(-100.0, 10 * np.floor(least / 10)) - 5

    traces = []
    for place, (name, table) in enumerate(shown.items()):
        offset = (place - (len(shown) - 1) / 2) * 0.6 / len(shown)
        style = _STYLES[(len(shown) - 1 - place) % len(_STYLES)]
        traces += _series(name, table, offset, left, *style)

    title = f"VE with {wording.round_percent(level)} interval"
    if total > MOST_ROWS:
        title += f" ({MOST_ROWS} of {total:,} rows)"
    ticks = [f"<b>{name}</b>" if name == OVERALL else plain(name) for name in names]
    zero = {"type": "line", "x0": 0, "x1": 0, "y0": 0, "y1": 1, "yref": "paper", "layer": "below"}
    settings = layout(
        max(190, 90 + len(rows) * (24 * len(shown) + (6 if len(rows) < 12 else 0))),
        margin={"l": 20, "r": 16, "t": 30, "b": 46},
        showlegend=len(shown) > 1,
        xaxis=axis(title, range=[left, 103], ticksuffix="%", tickangle=0, nticks=8),
        yaxis=axis(
            range=[len(rows) - 0.5, -0.5],
            tickvals=list(range(len(rows))),
            ticktext=ticks,
            showgrid=False,
            automargin=True,
            ticklabelstandoff=6,
        ),
        shapes=[zero | {"line": {"color": GREY, "width": 1.5}}],
    )
    return Figure("forest-plot", f"Forest plot of {title}", traces, settings, numbers, caption)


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
        f"{plain(stratum, 60)}<br>{plain(name)}: {wording.estimate(*row)}"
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
            "hovertext": hover,
            "hoverinfo": "text",
        },
        shared
        | {
            "mode": "markers",
            "name": plain(name),
            "showlegend": True,
            "x": listed(np.where(ve < edge, np.nan, ve)),
            "y": listed(height),
            "marker": {"color": colour, "symbol": symbol, "size": 10},
            "hovertext": hover,
            "hoverinfo": "text",
        },
    ]
