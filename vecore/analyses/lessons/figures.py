"""Pictures for the lessons, in type large enough to project."""

from typing import Any

import numpy as np
import pandas as pd

from vecore.base.arrays import Array
from vecore.base.wording import percent
from vecore.display.figure import Figure, Json, axis, dots, layout, line, listed
from vecore.display.theme import BLUE, GREEN, GREY, ORANGE, PINK, SKY
from vecore.stats.ratios import Estimate
from vecore.stats.screening.common_ratio import ScreeningCounts, vaccinated_share

_COLOURS = {
    "True": GREEN,
    "Everyone tested": GREEN,
    "Test-negative": BLUE,
    "Positives per person": GREY,
    "Corrected": BLUE,
    "Non-specific": GREY,
    "Validated only": SKY,
    "Guess as true": PINK,
    "High or low as true": GREY,
}
_STACKS: Json = {"meta": "stacks"}  # On a phone, the page puts the second panel under the first.
_NAMES = {"True": "Every case tested"}


def _layout(top: int = 34, left: int = 70, **settings: Any) -> Json:
    margin = {"l": left, "r": 22, "t": top, "b": 56}
    return layout(400, margin=margin, font={"size": 16}, **settings)


def _axis(title: str = "", **settings: Any) -> Json:
    return axis(**settings) | {"title": {"text": title, "standoff": 8, "font": {"size": 16}}}


def _on(panel: int) -> Json:
    number = str(panel + 1) if panel else ""
    return {"xaxis": f"x{number}", "yaxis": f"y{number}"}


def _label(text: str, x: float, y: float, on: Json, **settings: Any) -> Json:
    place = {"x": x, "y": y, "xref": on["xaxis"], "yref": on["yaxis"]}
    return place | {"text": text, "showarrow": False} | settings


def _panels(titles: list[str], x_axis: Json, y_axis: Json) -> tuple[Json, list[Json]]:
    """Axes side by side, on one scale, and their titles."""
    axes: Json = {}
    labels: list[Json] = []
    for panel, title in enumerate(titles):
        on, left = _on(panel), panel / len(titles) + 0.03 * bool(panel)
        right = (panel + 1) / len(titles) - 0.03 * (panel + 1 < len(titles))
        axes[f"xaxis{on['xaxis'][1:]}"] = x_axis | {"domain": [left, right], "anchor": on["yaxis"]}
        others = {"anchor": on["xaxis"], "showticklabels": False, "title": {"text": ""}}
        axes[f"yaxis{on['yaxis'][1:]}"] = y_axis | (others if panel else {})
        own = {name: f"{each} domain" for name, each in on.items()}
        labels += [_label(f"<b>{title}</b>", 0.5, 1, own, yanchor="bottom")] if title else []
    return axes | (_STACKS if len(titles) > 1 else {}), labels


def histograms(panels: dict[str, dict[str, Array]], title: str, truth: float) -> Figure:
    """In each panel, a histogram for each estimator, one above the other on one axis."""
    everything = 100 * np.stack([x for each in panels.values() for x in each.values()])
    ends = np.nanquantile(everything, [0.002, 0.998], axis=1, method="nearest")
    # Round ends keep the axis still while a slider moves a little.
    least = max(10 * np.floor(min(ends.min(), 100 * truth) / 10 - 0.2), -100)
    most = min(10 * np.ceil(max(ends.max(), 100 * truth) / 10 + 0.2), 101)
    edges = np.linspace(least, most, round(2.2 * everything.shape[1] ** 0.5 / len(panels) ** 0.5))
    rows = len(next(iter(panels.values())))
    x_axis = _axis(title if len(panels) == 1 else "Estimate", range=[least, most], ticksuffix="%")
    axes, labels = _panels(list(panels), x_axis, _axis(range=[0, rows], visible=False))
    traces = []
    for panel, found in enumerate(panels.values()):
        on = _on(panel)
        for row, (name, values) in enumerate(found.items(), 1):
            # What lies off the axis is piled up at its end.
            counts = np.histogram(np.clip(100 * values[~np.isnan(values)], least, most), edges)[0]
            heights, base = 0.7 * counts / counts.max(), rows - row
            outline = np.repeat(edges, 2), base + np.concatenate([[0], np.repeat(heights, 2), [0]])
            colour = _COLOURS.get(name, BLUE)
            traces.append(line(*outline, colour, 1) | on | {"fill": "toself", "fillcolor": colour})
            text = f"{_NAMES.get(name, name)}: <b>{percent(float(np.nanmedian(values)))}</b>"
            labels.append(
                _label(text, least, base + 0.7, on, xanchor="left", yanchor="bottom", yshift=-2)
            )
        truth_line = line(np.full(2, 100 * truth), np.array([0.0, rows]), ORANGE, 2, "dash")
        traces.append(truth_line | on)
        mark = {"xanchor": "left", "yanchor": "top", "yshift": 6, "font": {"color": ORANGE}}
        labels.append(_label("True", 100 * truth, rows, on, **mark))
    numbers = pd.DataFrame(
        {f"{panel} {name}".strip(): x for panel, each in panels.items() for name, x in each.items()}
    )
    settings = _layout(34 if len(panels) > 1 else 8, 22, annotations=labels, **axes)
    return Figure(
        "simulated-estimates", f"Histograms of {title.lower()}", traces, settings, numbers
    )


def hidden_vaccine(
    true: Array, cases: Array, found: dict[str, Estimate], counted: str = "Cases in 1,000 children"
) -> Figure:
    """Each group's cases by their cause, beside the three estimates that they give."""
    groups, on = ["Vaccinated", "Unvaccinated"], _on(1)
    traces = [
        {"type": "bar", "x": groups, "y": listed(values), "name": name, "hoverinfo": "skip"}
        | {
            "marker": {"color": colour},
            "text": [f"{x:.0f}" for x in values],
            "textposition": "auto",
            "textangle": 0,
        }
        for name, values, colour in (
            ("Other illness", cases - true, GREY),
            ("Influenza", true, GREEN),
        )
    ]
    values = np.array([list(map(float, each)) for each in found.values()])
    least, labels = max(min(100 * values[:, 1].min(), 0), -100) - 5, []
    for row, (name, (ve, lower, upper)) in enumerate(zip(found, 100 * values, strict=True)):
        height, colour = np.full(2, -1.0 * row), _COLOURS[name]
        off_axis = np.array([least + 2 if lower < least + 2 else np.nan])
        traces += [
            line(np.array([max(lower, least + 2), upper]), height, colour, 4) | on,
            dots(np.array([ve]), height[:1], colour, size=16) | on,
            dots(off_axis, height[:1], colour, symbol="triangle-left", size=16) | on,
        ]
        text = f"{_NAMES.get(name, name)}: <b>{percent(ve / 100)}</b>"
        labels.append(
            _label(
                text,
                ve,
                -row,
                on,
                xanchor="right" if ve > (least + 100) / 2 else "left",
                yanchor="bottom",
                yshift=10,
            )
        )
    settings = _layout(
        barmode="stack",
        **_STACKS,
        annotations=labels,
        xaxis=_axis(domain=[0, 0.42], showgrid=False),
        yaxis=_axis(counted, range=[0, 1.05 * float(cases.max())]),
        xaxis2=_axis(
            "VE, 95% interval", domain=[0.5, 1], anchor="y2", range=[least, 102], ticksuffix="%"
        ),
        yaxis2=_axis(range=[-2.4, 0.6], visible=False, anchor="x2"),
    )
    numbers = pd.DataFrame(values, columns=list(Estimate._fields)).assign(estimate=list(found))
    return Figure(
        "hidden-vaccine", "Cases by cause, and three estimates", traces, settings, numbers
    )


def control_curves(years: pd.DataFrame, ve: float, year: int) -> Figure:
    least = max(min(100 * years["ve_everyone"].min(), 0), -100) - 5
    axes, labels = _panels(
        list(years["model"].unique()),
        _axis("Year", tickvals=years["year"].unique().tolist(), tickangle=0),
        _axis("Estimated VE", range=[least, 103], ticksuffix="%"),
    )
    traces = []
    for panel, (_, rows) in enumerate(years.groupby("model", sort=False)):
        x, on = rows["year"].to_numpy(), _on(panel)
        for column, name, colour, dash in (
            ("ve_not_yet_ill", "Controls not yet ill", BLUE, "solid"),
            ("ve_everyone", "Controls from everyone", GREEN, "dashdot"),
        ):
            y = 100 * rows[column].to_numpy()
            traces += [
                line(x, y, colour, 3.5, dash) | on | {"name": name, "showlegend": not panel},
                dots(x[x == year], y[x == year], colour, size=15) | on,
                dots(
                    x[y < least],
                    np.full((y < least).sum(), least + 3),
                    colour,
                    symbol="triangle-down",
                    size=12,
                )
                | on,
            ]
        truth = line(x, np.full(len(x), 100 * ve), ORANGE, 1.5, "dash")
        traces.append(truth | on | {"name": "True VE", "showlegend": not panel})
    legend = {"orientation": "h", "x": 0, "y": 1.1, "yanchor": "bottom"}
    # Lower than the other lessons' figures, so that its table fits on a laptop's screen.
    settings = _layout(70, annotations=labels, legend=legend, **axes) | {"height": 310}
    return Figure("choice-of-controls", "Estimated VE over the years", traces, settings, years)


def two_strata(rows: ScreeningCounts, ve: float, together: float) -> Figure:
    coverage, traces, key = np.linspace(0.001, 0.999, 150), [], list[Json]()
    for what, value, colour, dash in (
        ("Each stratum", ve, BLUE, "solid"),
        ("Added together", together, ORANGE, "dash"),
    ):
        share = vaccinated_share(coverage, np.log(1 - value))
        text, height = f"<b>{what}: VE {percent(value)}</b>", 95 - 9 * len(key)
        key.append(_label(text, 1, height, _on(0), xanchor="left", font={"color": colour}))
        traces.append(line(100 * coverage, 100 * share, colour, 3, dash))
    x, y = 100 * rows.coverage, 100 * rows.vaccinated / rows.total
    traces += [
        line(np.array([0.0, 100]), np.full(2, 50.0), GREY, 1.5, "dot"),
        dots(x[:2], y[:2], BLUE, size=16),
        dots(x[2:], y[2:], ORANGE, symbol="diamond", size=18),
    ]
    names = ["A", "B", "A and B"]
    # Each on its own side, since the three points can coincide.
    sides = (("right", "bottom", -6), ("left", "top", 6), ("right", "middle", -22))
    labels = [
        _label(f"<b>{name}</b>", x[at], y[at], _on(0), xanchor=across, yanchor=up, xshift=shift)
        for at, (name, (across, up, shift)) in enumerate(zip(names, sides, strict=True))
    ]
    percents = {"range": [0, 101], "ticksuffix": "%"}
    settings = _layout(
        top=8,
        annotations=[*labels, *key],
        xaxis=_axis("Coverage", **percents),
        yaxis=_axis("Share of cases vaccinated", **percents),
    )
    numbers = pd.DataFrame(
        {
            "stratum": names,
            "cases": rows.total,
            "vaccinated_cases": rows.vaccinated,
            "coverage": rows.coverage,
        }
    )
    return Figure(
        "two-strata", "Share of cases vaccinated against coverage", traces, settings, numbers
    )
