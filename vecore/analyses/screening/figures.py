"""Pictures for the screening method."""

import numpy as np
import pandas as pd

from vecore.base.wording import round_percent
from vecore.display.figure import Figure, axis, dots, escaped, layout, line, named
from vecore.display.theme import BLUE, GREEN, GREY, INK, ORANGE, PINK
from vecore.stats.screening.common_ratio import vaccinated_share
from vecore.stats.screening.screening_ve import ScreeningResult
from vecore.tables.checks import as_labels

_CURVES = (0, 0.5, 0.7, 0.8, 0.9, 0.95, 0.99)
_STYLES = ((BLUE, "circle"), (ORANGE, "square"), (GREEN, "diamond"), (PINK, "triangle-up"))


def share_curves(result: ScreeningResult) -> Figure:
    """The share of cases vaccinated against coverage, for several VEs, with the user's point."""
    coverage = np.linspace(0.001, 0.999, 200)
    shares = vaccinated_share(coverage, np.log(1 - np.array(_CURVES))[:, None])
    traces, labels = [], []
    for ve, share in zip(_CURVES, shares, strict=True):
        traces.append(line(100 * coverage, 100 * share, GREY, width=1.2))
        at = int(np.argmin(np.abs(coverage + 1.3 * share - 1.1)))
        place = {
            "x": 100 * coverage[at],
            "y": 100 * share[at],
            "bgcolor": "#EEF0F2",
            "font": {"color": INK, "size": 11},
        }
        labels.append(
            place | {"text": f"{'VE ' if ve == 0 else ''}{round_percent(ve)}", "showarrow": False}
        )
    own = result.model.cases
    traces.append(
        dots(100 * own.coverage, 100 * own.vaccinated / own.total, BLUE, symbol="diamond", size=14)
        | named("Your row")
    )
    percents = {"range": [0, 100], "ticksuffix": "%"}
    settings = layout(
        360,
        annotations=labels,
        showlegend=True,
        xaxis=axis("Coverage", **percents),
        yaxis=axis("Share of cases vaccinated", **percents),
    )
    numbers = pd.DataFrame(
        {"coverage": coverage} | {f"ve {ve}": y for ve, y in zip(_CURVES, shares, strict=True)}
    )
    return Figure(
        "screening-curves", "Share of cases vaccinated against coverage", traces, settings, numbers
    )


def against_covariate(result: ScreeningResult, name: str) -> Figure:
    """Observed VE as points and fitted VE as lines, one series for each mix of the other terms."""
    rows = result.rows.reset_index(drop=True)
    numeric = rows[name].dtype.kind in "iuf"
    codes, levels = pd.factorize(as_labels(rows[name]))
    others = [
        as_labels(rows[term.name]).astype(str) for term in result.model.terms if term.name != name
    ]
    numbers = pd.DataFrame(
        {
            "row": result.fitted["stratum"],
            "series": [", ".join(labels) for labels in zip(*others, strict=True)] if others else "",
            "x": rows[name] if numeric else codes,
            "observed": result.table["ve"][: len(rows)],
            "fitted": result.fitted["ve"],
        }
    ).sort_values("x", kind="stable")
    few = numbers["series"].nunique() <= len(_STYLES)
    traces = []
    for (series, part), (colour, symbol) in zip(
        numbers.groupby("series" if few else lambda _: "", sort=False), _STYLES, strict=False
    ):
        x = part["x"].to_numpy(float)
        observed, fitted = np.maximum(100 * part[["observed", "fitted"]].to_numpy().T, -101)
        label = f", {escaped(str(series), 20)}" if series else ""
        model = (
            line(x, fitted, colour)
            if few and numeric
            else dots(x, fitted, colour, symbol="line-ew-open", size=16)
        )
        traces += [
            dots(x, observed, colour, symbol=symbol, size=8) | named(f"Observed{label}"),
            model | named(f"Fitted{label}"),
        ]
        if (off := observed <= -101).any():
            traces.append(dots(x[off], observed[off], colour, symbol="triangle-down", size=14))
    ticks = (
        {}
        if numeric
        else {
            "tickvals": list(range(len(levels)))[:40],
            "ticktext": [escaped(x, 16) for x in levels[:40]],
        }
    )
    if numeric and rows[name].dtype.kind != "f" and len(levels) <= 12:
        ticks = {"tickvals": sorted(rows[name].unique().tolist()), "tickformat": "d"}
    least = max(100 * numbers[["observed", "fitted"]].min().min(), -100)
    y_axis = axis("VE", range=[least - 5, 101], ticksuffix="%")
    settings = layout(340, xaxis=axis(escaped(name), automargin=True, **ticks), yaxis=y_axis)
    return Figure(
        "observed-and-fitted", f"Observed and fitted VE against {name}", traces, settings, numbers
    )
