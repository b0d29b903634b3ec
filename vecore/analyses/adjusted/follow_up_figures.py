"""The figures of a followed cohort."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from vecore.base.wording import round_percent
from vecore.display.figure import Figure, Json, axis, dots, escaped, layout, line, listed, named
from vecore.display.forest import ve_axis
from vecore.display.theme import GREY, ORANGE, SERIES, translucent

_NUMBERS_AT_RISK = 5
_SHARE_COLOUR = "#9B4DCA"  # Of no group.


def _styles(groups: Sequence[str]) -> dict[str, tuple[str, str]]:
    """The first is the comparison group."""
    others = {x: SERIES[place % len(SERIES)] for place, x in enumerate(groups[1:])}
    return {groups[0]: (ORANGE, "solid")} | others


def waning_figure(
    curve: pd.DataFrame, groups: Sequence[str], name: Callable[[str], str], level: float
) -> Figure:
    """`groups` are all of the study's, so that each keeps its colour."""
    traces: list[Json] = []
    styles, shown = _styles(groups), curve["group"].nunique()
    for group, own in curve.groupby("group", sort=False):
        (colour, dash), days = styles[str(group)], own["days"].to_numpy(float)
        ve, lower, upper = np.maximum(100 * own[["ve", "lower", "upper"]].to_numpy().T, -1000)
        outline = np.concatenate([days, days[::-1]]), np.concatenate([lower, upper[::-1]])
        fill = {"fill": "toself", "fillcolor": translucent(colour, 0.22 if shown < 3 else 0.1)}
        traces += [
            line(*outline, colour, width=0) | fill,
            line(days, ve, colour, 2.5, dash) | named(escaped(name(str(group)))),
            dots(days, np.where(lower < -105, -101.0, np.nan), colour, symbol="triangle-down"),
        ]
    y_axis = ve_axis(f"VE with {round_percent(level)} band", 100 * curve["lower"].to_numpy(), 1)
    settings = layout(
        320,
        showlegend=shown > 1,
        xaxis=axis("Days since the dose", range=[0, curve["days"].max()]),
        yaxis=y_axis | {"zeroline": True, "zerolinecolor": GREY},
    )
    about = "VE by days since the dose"
    return Figure("ve-since-the-dose", about, traces, settings, curve, (about,))


def _calendar(days: "pd.Series[str]") -> tuple[list[object], Json]:
    if days.str.fullmatch(r"-?\d+").all():
        return [*map(int, days)], axis("Day of the study")
    return [*days], axis("", type="date")


def _usual_step(days: "pd.Series[str]") -> float:
    """In the units of the axis. The first and the last week can be short."""
    places, x_axis = _calendar(days)
    numbers = np.array(places, "datetime64[ms]" if "type" in x_axis else float).astype(float)
    return float(np.diff(numbers).max()) if len(numbers) > 1 else 1.0


def incidence_figure(rows: pd.DataFrame, name: Callable[[str], str]) -> Figure:
    """The numbers at risk stand under the axis."""
    styles = _styles(groups := list(rows["group"].unique()))
    traces, notes = list[Json](), list[Json]()
    for place, (group, own) in enumerate(rows.groupby("group", sort=False)):
        (colour, dash), (days, x_axis) = styles[str(group)], _calendar(own["day"])
        seen = own["at_risk"].cumsum().to_numpy() > 0
        percent = np.where(seen, 100 * own["incidence"].to_numpy(float), np.nan)
        traces.append(
            line(percent, percent, colour, 2.5, dash)
            | {"x": days}
            | named(escaped(name(str(group))))
        )
        marks = np.unique(np.linspace(0, len(own) - 1, _NUMBERS_AT_RISK).round().astype(int))
        under = {"yref": "paper", "y": 0, "yanchor": "top", "yshift": -44 - 17 * place}
        under |= {"showarrow": False, "font": {"color": colour, "size": 12}}
        notes += [under | {"x": days[x], "text": f"{own['at_risk'].iloc[x]:,}"} for x in marks]
    corner = {"xref": "paper", "x": 0, "xanchor": "right", "xshift": -26}
    notes.append(notes[0] | corner | {"text": "At risk", "font": {"size": 12}})
    settings = layout(
        300 + 17 * len(groups),
        margin={"l": 76, "r": 44, "t": 30, "b": 50 + 17 * len(groups)},
        showlegend=True,
        xaxis=x_axis
        | {
            "tickvals": [days[x] for x in marks],
            "tickformat": "%-d %b %y" if "type" in x_axis else "",
        },
        yaxis=axis("Cumulative incidence, %", rangemode="tozero"),
        annotations=notes,
    )
    about = "Cumulative incidence by current status"
    return Figure("cumulative-incidence", about, traces, settings, rows, (about,))


def roll_out_figure(rows: pd.DataFrame, name: Callable[[str], str]) -> Figure:
    styles, traces = _styles(list(rows["group"].unique())), []
    for group, own in rows.groupby("group", sort=False):
        days, x_axis = _calendar(own["day"])
        bars: Json = {"type": "bar", "x": days, "y": listed(own["cases"].to_numpy(float))}
        bars |= {"width": 0.9 * _usual_step(own["day"])}
        look = {"marker": {"color": translucent(styles[str(group)][0], 0.75)}, "hoverinfo": "skip"}
        traces.append(bars | look | named(escaped(name(str(group)))))
    compared = rows[rows["group"] == rows["group"].iloc[0]]["share"].to_numpy(float)
    share = 100 * (1 - compared)
    traces.append(
        line(share, share, _SHARE_COLOUR, 3)
        | {"x": days, "yaxis": "y2"}
        | named("share vaccinated")
    )
    settings = layout(
        300 + 17 * len(styles),
        margin={"l": 60, "r": 60, "t": 30, "b": 46},
        showlegend=True,
        barmode="stack",
        bargap=0.1,
        xaxis=x_axis,
        yaxis=axis("Cases", rangemode="tozero"),
        yaxis2=axis("Vaccinated, % of those at risk", range=[0, 101], showgrid=False)
        | {"overlaying": "y", "side": "right", "tickmode": "linear", "dtick": 25},
    )
    settings["legend"] = settings["legend"] | {"traceorder": "normal"}
    about = "The roll-out over the epidemic curve"
    return Figure("roll-out", about, traces, settings, rows, (about,))
