"""Contours of VE over β, and risk against β (after Scharfstein et al. 2006)."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from vecore.base.arrays import Array
from vecore.base.wording import round_percent
from vecore.display.figure import Figure, Json, axis, dots, escaped, layout, line, listed, log_axis
from vecore.display.theme import GREEN, GROUP_COLOURS, INK, diverging, translucent
from vecore.stats.ratios import Estimate
from vecore.stats.validation.surfaces import RiskCurves, Surface

# Fixed, so that the page can place its moving markers without asking Plotly.
MARGIN = {"l": 56, "r": 12, "t": 28, "b": 44, "autoexpand": False}
INFEASIBLE = "rgba(70,74,80,0.35)"
_HEIGHT = 300
_LOWEST_DRAWN = -1000.0  # Percent. Below this, contours would crowd out the ones that matter.


def contours(
    surface: Surface,
    quantity: str,
    place: str,
    groups: tuple[str, str],
    level: float,
    threshold: float,
    typical: bool = False,
    mark: Array | None = None,
) -> Figure:
    """Labelled contours of "ve" or its "lower" bound. `typical` axes are a mean over strata."""
    prefix = "Mean β" if typical else "β"
    axes = [
        log_axis(f"{prefix}, {escaped(group)}", *surface.axes[[0, -1], side])
        for side, group in enumerate(groups)
    ]
    grid = Grid(surface.axes, surface.estimate, axes, [f"beta {each}" for each in groups])
    about = "β in both groups"
    return contours_over(grid, quantity, place, about, level, threshold, mark, _shading(surface))


class Grid(NamedTuple):
    points: Array  # (point, across or up)
    estimate: Estimate  # (up, across). Where only some is NaN, the counts rule those values out.
    axes: list[Json]
    names: list[str]  # For the download.


def contours_over(
    grid: Grid,
    quantity: str,
    place: str,
    about: str,
    level: float,
    threshold: float,
    mark: Array | None = None,
    shapes: list[Json] | None = None,
) -> Figure:
    what = "VE" if quantity == "ve" else f"Lower {round_percent(level)} limit"
    values = getattr(grid.estimate, quantity)
    shown, lower = (np.maximum(100 * z, _LOWEST_DRAWN) for z in (values, grid.estimate.lower))
    heights = listed(shown, 5)
    base: Json = {"type": "contour", "x": listed(grid.points[:, 0]), "y": listed(grid.points[:, 1])}
    base |= {"showscale": False, "hoverinfo": "skip", "autocontour": False}

    traces, message, known = [], "", shown[~np.isnan(shown)]
    ground = {"plot_bgcolor": INFEASIBLE} if shapes is None else {}
    if not known.size or (shapes is not None and known.size < shown.size):
        message = (
            "No estimate; see the notes" if quantity == "ve" else "No bound to draw; see the notes"
        )
    elif np.ptp(known) < 1e-6:
        flat = f"{known.max():.1f}%" if known.max() > _LOWEST_DRAWN else "Below -1000%"
        message = f"{flat} at every {'value' if shapes is None else 'β'} shown"
        ground = {"plot_bgcolor": diverging(float(known.max()) / 100)}
    else:
        levels = _levels(known)
        labels = {"showlabels": True, "labelfont": {"size": 12, "color": INK}}
        traces.append(
            base
            | {
                "z": heights,
                "colorscale": _band_colours(**levels),
                "contours": levels | labels,
                "line": {"color": translucent(INK, 0.55), "width": 0.8},
            }
        )
    crossing = 100 * threshold
    if (lower < crossing).any() and (lower > crossing).any():
        only = {"start": crossing, "end": crossing, "size": 1, "coloring": "none"}
        line = {"color": INK, "width": 2.5, "dash": "dash"}
        heights = listed(lower, 5) if quantity == "ve" else heights
        traces.append(base | {"z": heights, "contours": only, "line": line})

    if mark is not None:
        outline = {"color": "white", "width": 1.5}
        marker = dots(mark[:1], mark[1:], INK, symbol="diamond", size=13, line=outline)
        traces.append(marker | {"cliponaxis": False})

    centre = {"xref": "paper", "yref": "paper", "x": 0.5, "y": 0.62, "showarrow": False}
    font = {"color": INK} if known.size and not np.ptp(known) else {}
    settings = _layout(
        f"{what} (%), {escaped(place, 22)}",
        xaxis=grid.axes[0] | {"showgrid": False},
        yaxis=grid.axes[1] | {"showgrid": False},
        shapes=shapes or [],
        annotations=[centre | {"text": message, "font": font}] if message else [],
        **ground,
    )
    columns = dict(
        zip((*grid.names, quantity), (*np.meshgrid(*grid.points.T), values), strict=True)
    )
    table = np.column_stack([each.ravel() for each in columns.values()]).round(6)
    numbers = pd.DataFrame(table, columns=pd.Index(list(columns), dtype=object))
    description = f"Contours of {what} in {place}, over {about}"
    return Figure(f"contours-{quantity}", description, traces or [_BLANK], settings, numbers)


def with_band(figure: Figure, x: Array, least: Array, most: Array) -> Figure:
    """Contours with the band in which other illness is compatible with no effect."""
    outline = np.concatenate([x, x[::-1]]), np.concatenate([least, most[::-1]])
    band = line(*outline, GREEN, 1.2) | {"fill": "toself", "fillcolor": translucent(GREEN, 0.25)}
    about = "VE, with the β values at which other illness may be equal in both groups"
    return replace(figure, name="other-illness", description=about, data=[*figure.data, band])


def risk_plot(
    curves: RiskCurves, place: str, groups: tuple[str, str], level: float, per_time: bool
) -> Figure:
    """Each group's risk of true disease with its band, against its own β."""
    scale, what = (1, "Rate") if per_time else (100, "Risk")
    traces: list[Json] = []
    for side, (group, colour) in enumerate(zip(groups, GROUP_COLOURS, strict=True)):
        beta = curves.beta[:, side]
        band = np.concatenate([curves.lower[:, side], curves.upper[::-1, side]])
        shared = {"type": "scatter", "mode": "lines", "hoverinfo": "skip"}
        traces += [
            shared
            | {
                "x": listed(np.concatenate([beta, beta[::-1]])),
                "y": listed(scale * band),
                "fill": "toself",
                "fillcolor": translucent(colour, 0.18),
                "line": {"width": 0},
                "showlegend": False,
            },
            shared
            | {
                "x": listed(beta),
                "y": listed(scale * curves.risk[:, side]),
                "name": escaped(group, 18),
                "line": {"color": colour, "width": 2, "dash": "dot" if side else "solid"},
            },
        ]
    highest = np.nanmax(np.append(curves.risk, 0))
    top = min(np.nanmax(np.append(curves.upper, highest)), 2.5 * highest) * 1.1 * scale or 1
    settings = _layout(
        f"{what} with {round_percent(level)} band, {escaped(place, 22)}",
        xaxis=log_axis("β", curves.beta.min(), curves.beta.max()),
        yaxis=axis(
            "Cases per unit of time" if per_time else "Risk of true disease (%)",
            range=[0, float(top)],
            exponentformat="e",
        ),
        showlegend=True,
        legend={"x": 1, "xanchor": "right", "y": 1, "font": {"size": 12}},
    )
    columns = {
        name: np.ravel(getattr(curves, name).T) for name in ("beta", "risk", "lower", "upper")
    }
    numbers = pd.DataFrame({"group": np.repeat(groups, len(curves.beta)), **columns})
    return Figure("risk-curves", f"{what} against β in {place}", traces, settings, numbers)


_BLANK: Json = {"type": "scatter", "x": [], "y": []}


def _layout(title: str, **settings: object) -> Json:
    heading = {"text": f"<b>{title}</b>", "font": {"size": 14}, "x": 0, "xref": "paper"}
    heading |= {"y": 1, "yref": "paper", "yanchor": "bottom", "pad": {"b": 8}}
    return layout(_HEIGHT, **({"margin": MARGIN, "title": heading, "showlegend": False} | settings))


def _levels(values: Array) -> Json:
    """Up to ten round levels, where most of the surface lies."""
    least, most = np.quantile(values, 0.05), values.max()
    if most > 0:  # A ratio has no upper bound, and would leave one band for all benefit.
        least = np.maximum(least, -100)
    if most - least < 1e-6:
        least = values.min()
    rough = (most - least) / 10
    decade = 10 ** np.floor(np.log10(rough))
    step = next(decade * mark for mark in (1, 2, 5, 10) if decade * mark >= rough)
    start, end = np.floor(least / step) * step, np.floor(most / step) * step
    if values.min() < 0 < start <= 5 * step:
        start = 0.0  # Or harm would share a band with benefit.
    return {"start": float(start), "end": float(end), "size": float(step)}


def _band_colours(start: float, end: float, size: float) -> list[list[float | str]]:
    """The one scale at the middle of each band, since Plotly stretches a scale over the levels."""
    middles = np.linspace(start - size / 2, end + size / 2, round((end - start) / size) + 2)
    return [[band / (len(middles) - 1), diverging(ve / 100)] for band, ve in enumerate(middles)]


def _shading(surface: Surface) -> list[Json]:
    """Four strips around the feasible rectangle, in fractions of the plot."""
    first, last = np.log(surface.axes[[0, -1]])
    limits = np.log(np.clip(surface.feasible, *surface.axes[[0, -1]]))
    (left, bottom), (right, top) = ((limits - first) / (last - first)).tolist()
    right, top = max(left, right), max(bottom, top)
    strips = (0, left, 0, 1), (right, 1, 0, 1), (left, right, 0, bottom), (left, right, top, 1)
    style = {"type": "rect", "xref": "paper", "yref": "paper", "line": {"width": 0}}
    return [
        style | {"x0": x0, "x1": x1, "y0": y0, "y1": y1, "fillcolor": INFEASIBLE}
        for x0, x1, y0, y1 in strips
        if x1 > x0 and y1 > y0
    ]
