"""What shows whether a model holds: its curve of time, its sites, and other choices."""

from dataclasses import replace

import numpy as np
import pandas as pd

from vecore.analyses.adjusted.details import View, plotted
from vecore.base.wording import percent, quoted
from vecore.display.figure import Figure, Json, axis, escaped, layout, listed
from vecore.display.section import Details, Worksheet
from vecore.display.theme import BLUE, GREY, translucent

AS_CHOSEN = "As chosen"
_MOST_PANELS, _PANELS_ACROSS = 12, 3


def heterogeneity_sentence(rows: pd.DataFrame, view: View) -> list[str]:
    return [
        f"Of the variation in VE{view.about(row['group'])} by {view.found.by}, {row['i2']:.0%} is "
        "beyond random error (I²)."
        for _, row in rows[rows["group"].isin(view.groups)].dropna(subset="i2").iterrows()
    ]


def alternatives_sentence(rows: pd.DataFrame, view: View) -> list[str]:
    found = []
    for group, own in rows.dropna(subset="ve").groupby("group", sort=False):
        if len(others := own[own["stratum"] != AS_CHOSEN]) < 2:
            continue
        low, high = (others.sort_values("ve").iloc[x] for x in (0, -1))
        found.append(
            f"Under {len(others)} other choices, VE{view.about(str(group))} runs from "
            f"{percent(low['ve'])} ({quoted(low['stratum'])}) to {percent(high['ve'])} "
            f"({quoted(high['stratum'])})."
        )
    return found


def alternatives(rows: pd.DataFrame, view: View) -> Details:
    figure, table = plotted(rows, view, "Choice", "VE under other choices")
    if len(view.groups) == 1 and np.isfinite(chosen := 100 * rows["ve"].iloc[0]):
        (zero,) = figure.layout["shapes"]
        mark = zero | {"x0": chosen, "x1": chosen, "line": {"color": BLUE, "dash": "dot"}}
        figure = replace(figure, layout=figure.layout | {"shapes": [zero, mark]})
    yield replace(figure, name="ve-under-other-choices")
    text = table.rows.copy()
    text.insert(len(text.columns) - 1, "People", [f"{x:,}" if x else "" for x in rows["people"]])
    yield table._replace(rows=text, total=False)
    failed = rows[rows["problem"] != ""].drop_duplicates("stratum")
    for label, problem in zip(failed["stratum"], failed["problem"], strict=True):
        yield f"{quoted(label)} has no estimate. {problem}"
    yield Worksheet("Other choices", rows.rename(columns={"stratum": "choice"}))


def calendar_figure(rows: pd.DataFrame, measure: str) -> Figure:
    """A panel for each site: the share who were cases by week, under the model's curve."""
    sizes = rows.groupby("site", sort=False)["people"].sum()
    sites = [x for x in sizes.index if x in sizes.nlargest(_MOST_PANELS).index]
    across = min(len(sites), _PANELS_ACROSS)
    down = -(-len(sites) // across)
    what = "Share who were cases" if measure == "odds" else "Cases for each person"
    traces: list[Json] = []
    settings: Json = {"annotations": []}
    for place, site in enumerate(sites):
        own, n = rows[rows["site"] == site], str(place + 1) if place else ""
        shared = {"type": "scatter", "x": own["week"].tolist(), "xaxis": f"x{n}", "yaxis": f"y{n}"}
        shared |= {"showlegend": not place, "hovertemplate": "%{x}: %{y:.0%}<extra></extra>"}
        area = listed(3 + 11 * np.sqrt(own["people"].to_numpy() / rows["people"].max()), 2)
        marker = {"color": translucent(GREY, 0.7), "size": area, "line": {"width": 0}}
        observed, fitted = (listed(own[x].to_numpy(float)) for x in ("observed", "fitted"))
        traces += [
            shared | {"y": observed, "mode": "markers", "marker": marker, "name": "Each week"},
            shared | {"y": fitted, "mode": "lines", "line": {"color": BLUE}, "name": "The model"},
        ]
        linked = {"matches": "x"} if place else {}
        settings[f"xaxis{n}"] = axis(nticks=5, showgrid=False, **linked)
        title = what if place == across * ((down - 1) // 2) else ""
        linked = {"matches": "y"} if place else {}
        settings[f"yaxis{n}"] = axis(title, tickformat=".0%", rangemode="tozero", **linked)
        where = {"xref": f"x{n} domain", "yref": f"y{n} domain", "x": 0.5, "y": 1}
        label = {"text": escaped(site), "showarrow": False, "yanchor": "bottom"}
        settings["annotations"].append(where | label)
    grid = {"rows": down, "columns": across, "pattern": "independent", "ygap": 0.4, "xgap": 0.15}
    legend = {"orientation": "h", "x": 0, "y": 1, "yref": "container", "yanchor": "top"}
    margin = {"l": 70, "r": 16, "t": 56, "b": 46}
    settings = layout(110 + 170 * down, grid=grid, legend=legend, margin=margin, **settings)
    about = f"{what} by week, with the model's curve"
    about += f", in the {len(sites)} largest sites" if len(sizes) > len(sites) else ""
    return Figure("calendar-time", about, traces, settings, rows, (about,))
