"""Pictures of a posterior."""

import numpy as np
import pandas as pd

from vecore.arrays import Array
from vecore.bayesian.posterior import Posterior
from vecore.bayesian.prior import mixture_density
from vecore.bayesian.summaries import density
from vecore.plots.figure import (
    BLUE,
    GREEN,
    GROUP_COLOURS,
    ORANGE,
    PINK,
    Figure,
    Json,
    axis,
    dots,
    layout,
    line,
    log_axis,
    plain,
    translucent,
)
from vecore.plots.forest import row_axis, rows_drawn, ve_axis, zero_line
from vecore.wording import round_percent

_RIDGE = 0.85  # A ridge's height, as a share of the space between rows.


def densities(
    posterior: Posterior, table: pd.DataFrame, level: float, caption: tuple[str, ...]
) -> Figure:
    """A ridge for each row of the result, with its interval shaded (the book's Figure 8.3)."""
    names = posterior.problem.names
    drawn = rows_drawn(len(names))
    limits = table.set_index("stratum").loc[[names[row] for row in drawn]]
    x_axis = ve_axis(
        f"VE, with the {round_percent(level)} interval shaded",
        100 * limits["lower"].to_numpy() - 15,
        len(names),
    )
    traces: list[Json] = []
    numbers = []
    for place, (row, (ve, lower, upper)) in enumerate(zip(drawn, limits.to_numpy(), strict=True)):
        points, heights = density(posterior.ordered[row], ceiling=1)
        numbers.append(pd.DataFrame({"stratum": names[row], "ve": points, "density": heights})[::2])
        inside = np.linspace(max(lower, points[0]), upper, 100)
        ridge = _RIDGE * heights / heights.max()
        top = place - np.interp(ve, points, ridge)
        traces += [
            _area(100 * inside, np.interp(inside, points, ridge), place, translucent(BLUE, 0.35)),
            line(100 * points[::2], place - ridge[::2], BLUE, width=1.5),
            line(np.full(2, 100 * ve), np.array([place, top]), BLUE, width=2.5),
        ]
        if 100 * lower < (edge := x_axis["range"][0] + 2):
            at = np.array([edge]), np.array([place - 0.1])
            traces.append(dots(*at, BLUE, symbol="triangle-left", size=12))
    settings = layout(
        max(220, 60 + len(drawn) * (62 if len(drawn) < 6 else 34)),
        margin={"l": 20, "r": 16, "t": 8, "b": 46},
        showlegend=False,
        xaxis=x_axis,
        yaxis=row_axis(list(limits.index)) | {"range": [len(drawn) - 0.9, -1], "showgrid": True},
        shapes=[zero_line()],
    )
    return Figure(
        "posterior", "Posterior densities of VE", traces, settings, pd.concat(numbers), caption
    )


def prior_and_posterior(posterior: Posterior, row: int) -> Figure:
    """One stratum's two β values: what was believed, and what the counts leave of it."""
    counts, pool = posterior.problem.counts, posterior.problem.pool or ((1.0, posterior.problem),)
    pool = tuple((weight, part) for weight, part in pool if weight)
    weights = np.array([weight for weight, _ in pool])
    traces, numbers = [], []
    for side, (group, colour) in enumerate(zip(counts.groups, GROUP_COLOURS, strict=True)):
        means, sds = np.array([part.priors[:2] for _, part in pool])[:, :, row, side].T
        reach = np.linspace((means - 3.3 * sds).min(), (means + 3.3 * sds).max(), 160)
        curves = {
            "prior": (reach, mixture_density(reach, means, sds, weights)),
            "posterior": density(np.sort(np.log(posterior.beta[row, side], dtype=float))),
        }
        for name, (logs, heights) in curves.items():
            curve = line(np.exp(logs), heights, colour, dash="dot" if name == "prior" else "solid")
            traces.append(curve | {"name": f"{plain(group, 18)}, {name}", "showlegend": True})
            columns = {
                "group": group,
                "curve": name,
                "beta": np.exp(logs),
                "density of log beta": heights,
            }
            numbers.append(pd.DataFrame(columns))
    table = pd.concat(numbers)
    place = f", {plain(counts.strata[row])}" if counts.stratified else ""
    settings = layout(
        320,
        margin={"l": 16, "r": 16, "t": 50, "b": 46},
        xaxis=log_axis(f"β{place}", table["beta"].min(), table["beta"].max()),
        yaxis=axis(visible=False, rangemode="tozero"),
    )
    return Figure(
        "prior-and-posterior", f"Prior and posterior of β{place}", traces, settings, table
    )


def trace_plot(posterior: Posterior, row: int) -> Figure:
    """The first four chains, thinned to what a screen can show."""
    chains = posterior.ve[row].reshape(posterior.chains or 1, -1)[:4]
    kept = np.arange(0, chains.shape[1], max(1, chains.shape[1] // 500), dtype=np.float64)
    shown = chains[:, kept.astype(int)]
    traces = [
        line(kept, 100 * chain, translucent(colour, 0.7), width=1)
        | {"name": f"Chain {number}", "showlegend": True}
        for number, (chain, colour) in enumerate(
            zip(shown, (BLUE, ORANGE, GREEN, PINK), strict=False), 1
        )
    ]
    settings = layout(
        300,
        margin={"l": 70, "r": 16, "t": 30, "b": 46},
        xaxis=axis("Draw, after burn-in"),
        yaxis=ve_axis(f"VE, {plain(posterior.problem.names[row])}", 100 * shown.ravel(), 1),
    )
    numbers = pd.DataFrame(
        {"draw": kept} | {f"chain {n}": chain for n, chain in enumerate(shown, 1)}
    )
    return Figure("trace-plot", "Trace plot of VE", traces, settings, numbers)


def _area(x: Array, heights: Array, base: float, colour: str) -> Json:
    outline = np.concatenate([x[:1], x, x[-1:]]), base - np.pad(heights, 1)
    return line(*outline, colour, width=0) | {"fill": "toself", "fillcolor": colour}
