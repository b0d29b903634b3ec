"""A `Figure` as a picture for print. Plotly's own export needs a browser.

Like `web/sketch.js`, this knows only what our own figures have.
"""

import html
import io
import re
import threading
import warnings
from collections.abc import Callable
from dataclasses import replace
from itertools import zip_longest
from typing import Any

import numpy as np
from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.patches import Rectangle
from matplotlib.transforms import blended_transform_factory

from vecore.base.arrays import Array
from vecore.display.figure import Figure, Json
from vecore.display.theme import GRID, INK, diverging

WIDTH, _DOTS = 6.3, 300  # Inches; and dots to the inch.
_POINTS = 0.7  # To one of the screen's pixels.
_DASHES = {"dash": "--", "dot": ":", "dashdot": "-."}
_SYMBOLS = {
    "square": "s",
    "diamond": "D",
    "triangle-left": "<",
    "triangle-down": "v",
    "line-ew": "_",
}
_DRAWING = threading.Lock()  # Matplotlib is not safe in several threads.


def printed(figure: Figure, width: float = WIDTH, renamed: Callable[[str], str] = str) -> bytes:
    """A PNG file."""
    figure = replace(
        figure, data=_named(figure.data, renamed), layout=_named(figure.layout, renamed)
    )
    layout, content = figure.layout, io.BytesIO()
    if any(isinstance(x, str) for each in figure.data for x in each.get("x", ())[:1]):
        layout["xaxis"]["type"] = "date"  # As Plotly infers.
    with _DRAWING, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|.*constrained_layout")
        canvas = Canvas((width, layout["height"] * _POINTS / 72), _DOTS, layout="constrained")
        (_panels if "grid" in layout else _plot)(canvas, figure)
        _legend(canvas, figure)
        canvas.savefig(content, format="png", pil_kwargs={"compress_level": 2})
    return content.getvalue()


def _plot(canvas: Canvas, figure: Figure) -> None:
    layout = figure.layout
    axes = canvas.add_subplot(facecolor=_colour(layout.get("plot_bgcolor", "white")))
    second = axes.twinx() if "yaxis2" in layout else axes
    stacked: dict[float, float] = {}
    for name in ("x", "y"):  # Contours are labelled on the scale that they are drawn on.
        if layout.get(f"{name}axis", {}).get("type") == "log":
            getattr(axes, f"set_{name}scale")("log")
    for trace in figure.data:
        _trace(second if trace.get("yaxis") == "y2" else axes, trace, layout, stacked)
    for place, name in ((axes, "xaxis"), (axes, "yaxis"), (second, "yaxis2")):
        if name in layout:
            _axis(place, name[0], layout[name])
    for shape in layout.get("shapes", ()):
        _shape(axes, shape)
    for note in layout.get("annotations", ()):
        _annotation(axes, note, layout)
    if isinstance(title := layout.get("title"), dict):
        axes.set_title(
            _text(title["text"]), loc="left", fontsize=9, fontweight="bold", parse_math=False
        )


def _panels(canvas: Canvas, figure: Figure) -> None:
    """They share their axes, and each has one annotation, which is its title."""
    layout, grid = figure.layout, figure.layout["grid"]
    panels = canvas.subplots(grid["rows"], grid["columns"], sharex=True, sharey=True, squeeze=False)
    for trace in figure.data:
        _trace(panels.flat[int(trace["xaxis"][1:] or 1) - 1], trace, layout, {})
    for axes, note in zip_longest(panels.flat, layout.get("annotations", ())):
        axes.set_title(_text(note["text"]) if note else "", fontsize=8.5, parse_math=False)
        for name in ("x", "y"):
            _axis(axes, name, layout[f"{name}axis"])
        axes.label_outer()


def _named(part: Any, renamed: Callable[[str], str], is_text: bool = False) -> Any:
    if isinstance(part, dict):
        return {x: _named(y, renamed, x in ("text", "ticktext", "name")) for x, y in part.items()}
    if isinstance(part, list | tuple) and (is_text or any(isinstance(x, dict) for x in part[:1])):
        return [_named(each, renamed, is_text) for each in part]
    if is_text and isinstance(part, str):
        return (
            html.escape(renamed(_text(part)), quote=False)
            .replace("\n", "<br>")
            .join(("<b>", "</b>") if part.startswith("<b>") else ("", ""))
        )
    return part


def _colour(given: str) -> Any:
    if found := re.fullmatch(r"rgba\((.*)\)", given):
        *channels, opacity = map(float, found[1].split(","))
        return (*(each / 255 for each in channels), opacity)
    return given


def _text(given: str) -> str:
    return html.unescape(re.sub(r"</?b>", "", given.replace("<br>", "\n")))


def _places(values: Any, axis: Json) -> Array:
    if axis.get("type") == "date":
        return np.asarray(dates.date2num(np.array(values, "datetime64[D]")))  # type: ignore[no-untyped-call]
    return np.array(values, dtype=float)


def _stroke(line: Json) -> Json:
    return {
        "color": _colour(line.get("color", INK)),
        "linewidth": _POINTS * line.get("width", 2),
        "linestyle": _DASHES.get(line.get("dash", ""), "-"),
    }


def _trace(axes: Axes, trace: Json, layout: Json, stacked: dict[float, float]) -> None:
    x_axis, drawn = layout.get("xaxis", {}), list[Any]()
    x, y = _places(trace["x"], x_axis), np.array(trace["y"], dtype=float)
    if trace["type"] == "contour":
        _contours(axes, x, y, trace)
    elif trace["type"] == "bar":
        width = trace["width"] / (86_400_000 if x_axis.get("type") == "date" else 1)
        bottom = np.array([stacked.get(each, 0.0) for each in x])
        drawn = [axes.bar(x, y, width, bottom, color=_colour(trace["marker"]["color"]))]
        stacked.update(zip(x, bottom + y, strict=True))
    else:
        if fill := trace.get("fill"):
            paint = axes.fill if fill == "toself" else axes.fill_between
            paint(x, y, color=_colour(trace.get("fillcolor", GRID)), linewidth=0)
        if "lines" in (mode := trace.get("mode", "lines")) and trace.get("line", {}).get(
            "width", 2
        ):
            drawn += axes.plot(x, y, solid_capstyle="butt", **_stroke(trace.get("line", {})))
        if "markers" in mode:
            drawn += _markers(axes, x, y, trace["marker"])
    if drawn and trace.get("showlegend", "name" in trace):
        drawn[0].set_label(" " + _text(trace.get("name", "")))  # A leading "_" would hide it.


def _markers(axes: Axes, x: Array, y: Array, marker: Json) -> list[Any]:
    symbols = np.broadcast_to(marker.get("symbol", "circle"), x.shape)
    sizes = np.broadcast_to(np.array(marker.get("size", 6), dtype=float), x.shape)
    colour = _colour(marker["color"])
    return [
        axes.scatter(
            x[symbols == each],
            y[symbols == each],
            (0.75 * _POINTS * sizes[symbols == each]) ** 2,
            marker=_SYMBOLS.get(each.removesuffix("-open"), "o"),
            color=colour,
            zorder=3,
            **({"facecolors": "none"} if each == "circle-open" else dict[str, Any]()),
        )
        for each in dict.fromkeys(symbols.tolist())
    ]


def _contours(axes: Axes, x: Array, y: Array, trace: Json) -> None:
    z, about = np.array(trace["z"], dtype=float), trace["contours"]
    levels = np.arange(about["start"], about["end"] + about["size"] / 2, about["size"])
    if about.get("coloring") != "none":
        middles = np.append(levels - about["size"] / 2, levels[-1] + about["size"] / 2)
        colours = [diverging(each / 100) for each in middles]
        axes.contourf(x, y, z, [-1e9, *levels, 1e9], colors=colours)
    line = _stroke(trace["line"])
    lines = axes.contour(
        x,
        y,
        z,
        levels,
        colors=[line["color"]],
        linewidths=line["linewidth"],
        linestyles=line["linestyle"],
    )
    if about.get("showlabels"):
        clear = [x for x in lines.levels if x >= 0 or x == min(lines.levels)]  # The rest crowd.
        axes.clabel(lines, clear, fontsize=7.5, colors=INK, fmt="%g")


def _axis(axes: Axes, name: str, given: Json) -> None:
    axis, is_log = getattr(axes, f"{name}axis"), given.get("type") == "log"
    if is_log:
        axis.set_minor_locator(ticker.NullLocator())
    if ends := given.get("range"):
        getattr(axes, f"set_{name}lim")(
            *(10.0 ** np.array(ends) if is_log else _places(ends, given))
        )
    elif given.get("rangemode") == "tozero":
        getattr(axes, f"set_{name}lim")(0)
    if given.get("visible") is False:
        axes.set_axis_off()
        return
    if given.get("type") == "date":
        axis.set_major_locator(dates.AutoDateLocator(None, 2, given.get("nticks", 7)))  # type: ignore[no-untyped-call]
        axis.set_major_formatter(dates.DateFormatter("%d %b\n%Y"))  # type: ignore[no-untyped-call]
    elif given.get("tickformat") == ".0%":
        axis.set_major_formatter(ticker.PercentFormatter(1, 0))
    else:
        axis.set_major_formatter(lambda value, _: f"{value:,.6g}{given.get('ticksuffix', '')}")
    if texts := given.get("ticktext"):
        axis.set_ticks(_places(given["tickvals"], given), [*map(_text, texts)], parse_math=False)
        for label, text in zip(axis.get_ticklabels(), texts, strict=True):
            label.set_fontweight("bold" if text.startswith("<b>") else "normal")
    elif given.get("tickvals"):
        axis.set_ticks(_places(given["tickvals"], given))
    axis.set_label_text(_text(given.get("title", {}).get("text", "")), fontsize=9, parse_math=False)
    axis.set_tick_params(labelsize=8.5, length=2)
    axis.grid(
        given.get("showgrid", True),
        **({"color": _colour(GRID)} if given.get("showgrid", True) else {}),
    )
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    if given.get("zeroline"):
        (axes.axvline if name == "x" else axes.axhline)(0, color="grey", linewidth=0.8)


def _frame(axes: Axes, given: Json) -> Any:
    x, y = (
        axes.transAxes if given.get(f"{each}ref") == "paper" else axes.transData for each in "xy"
    )
    return blended_transform_factory(x, y)


def _shape(axes: Axes, shape: Json) -> None:
    x0, x1, y0, y1 = (shape[each] for each in ("x0", "x1", "y0", "y1"))
    frame = _frame(axes, shape)
    if shape["type"] == "line":
        stroke = _stroke(shape["line"])
        axes.plot(
            [x0, x1], [y0, y1], transform=frame, scalex=False, scaley=False, zorder=1, **stroke
        )
    else:
        fill = _colour(shape["fillcolor"])
        axes.add_artist(
            Rectangle((x0, y0), x1 - x0, y1 - y0, facecolor=fill, transform=frame, zorder=2)
        )


def _annotation(axes: Axes, note: Json, layout: Json) -> None:
    font, x_axis = note.get("font", {}), layout.get("xaxis", {})
    x, y = note["x"], note["y"]
    if note.get("xref") != "paper":
        x = 10**x if x_axis.get("type") == "log" else float(_places(x, x_axis))
    is_corner = note.get("xref") == "paper" and x in (0, 1)
    box = {
        "facecolor": _colour(note.get("bgcolor", "none")),
        "pad": 3 if "bordercolor" in note else 1,
    }
    box |= {"edgecolor": _colour(note.get("bordercolor", "none")), "linewidth": 0.7}
    axes.annotate(
        _text(note["text"]),
        (x, y),
        (_POINTS * note.get("xshift", 0), _POINTS * note.get("yshift", 0)),
        _frame(axes, note),
        "offset points",
        annotation_clip=False,
        ha=note.get("xanchor", ("left", "right")[int(x)] if is_corner else "center"),
        va=note.get("yanchor", "middle").replace("middle", "center"),
        multialignment=note.get("align", "center"),
        fontsize=0.95 * _POINTS * font.get("size", 13),
        fontweight="bold" if re.fullmatch("<b>((?!</b>).)*</b>", note["text"]) else "normal",
        color=_colour(font.get("color", INK)),
        bbox=box,
        parse_math=False,
    )


def _legend(canvas: Canvas, figure: Figure) -> None:
    named = {
        y: x for each in canvas.axes for x, y in zip(*each.get_legend_handles_labels(), strict=True)
    }
    if named and figure.layout.get("showlegend", len(named) > 1):
        legend = canvas.legend(
            named.values(),
            named,
            loc="outside upper center",
            ncols=min(len(named), 3),
            frameon=False,
            fontsize=8.5,
        )
        for text in legend.get_texts():
            text.set_parse_math(False)
