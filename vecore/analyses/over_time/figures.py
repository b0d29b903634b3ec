"""Figures of a season: VE for all groups, the weekly curves, and vaccination against disease."""

import numpy as np
import pandas as pd

from vecore.display.figure import Figure, Json, axis, escaped, layout, line
from vecore.display.theme import GREY, GROUP_COLOURS, SERIES, translucent
from vecore.people.line_list.weekly import Weekly

_REFERENCE = GROUP_COLOURS[1], "solid"
CURVES = {
    "cases": "Cases of any illness",
    "share_positive": "Share of tests positive",
    "estimated_true_cases": "Estimated true cases",
}


def weekly_curve(
    curves: pd.DataFrame, column: str, reference: str, caption: tuple[str, ...]
) -> Figure:
    others = [name for name in curves["group"].unique() if name != reference]
    periods = curves["period"].unique().tolist()
    is_share = column == "share_positive"
    traces = [
        _styled(
            _REFERENCE if name == reference else _style(others.index(name)),
            str(name),
            rows[column] * (100 if is_share else 1),
        )
        | {"mode": "lines+markers", "marker": {"size": 5}, "cliponaxis": False}
        for name, rows in curves.groupby("group", sort=False)
    ]
    ticks = list(range(0, len(periods), -(-len(periods) // (8 if len(periods[-1]) < 4 else 3))))
    settings = layout(
        300,
        margin={"l": 56, "r": 16, "t": 50, "b": 46},
        xaxis=axis("Period", tickvals=ticks, ticktext=[escaped(periods[x], 12) for x in ticks]),
        yaxis=axis(CURVES[column], rangemode="tozero", ticksuffix="%" if is_share else ""),
    )
    name = column.replace("_", "-")
    return Figure(name, f"{CURVES[column]}, by period and group", traces, settings, curves, caption)


def cumulative(weekly: Weekly) -> Figure:
    """As Figure 1 of Halloran et al. (2007), with the season shaded."""
    people = weekly.line_list.records.people
    dated = ~np.isnat(people.vaccinated_on)
    events = {"Positive tests": weekly.line_list.positive_days} | {
        f"Vaccinations: {name}": people.vaccinated_on[dated & (people.vaccine == place)]
        for place, name in enumerate(people.groups)
    }
    margin = max(weekly.days // 2, 28)
    days = np.arange(weekly.start - margin, weekly.end + margin + 1)
    shares = {
        name: np.searchsorted(np.sort(dates), days, side="right") / len(dates)
        for name, dates in events.items()
        if len(dates)
    }
    traces = [
        _styled(_style(place - 1), name, 100 * values) | {"x": days.astype(str).tolist()}
        for place, (name, values) in enumerate(shares.items(), int("Positive tests" not in shares))
    ]
    season = {"x0": str(weekly.start), "x1": str(weekly.end + 1), "y0": 0, "y1": 1, "yref": "paper"}
    shade = {"type": "rect", "fillcolor": translucent(GREY, 0.15), "line": {"width": 0}}
    settings = layout(
        320,
        margin={"l": 60, "r": 16, "t": 30, "b": 50},
        xaxis=axis("The season analysed is shaded", type="date"),
        yaxis=axis("Cumulative share", range=[0, 102], ticksuffix="%"),
        shapes=[season | shade | {"layer": "below"}],
    )
    numbers = pd.DataFrame({"date": days.astype(str)} | shares)
    about = "Cumulative vaccinations and cumulative positive tests"
    return Figure("vaccinations-and-positives", about, traces, settings, numbers)


def _style(place: int) -> tuple[str, str]:
    return SERIES[place % len(SERIES)]


def _styled(style: tuple[str, str], name: str, y: object) -> Json:
    colour, dash = style
    values = np.asarray(y, float)
    trace = line(np.arange(len(values), dtype=float), values, colour, dash=dash)
    return trace | {"name": escaped(name, 34), "showlegend": True, "hoverinfo": "y+name"}
