"""Posterior densities of VE."""

import numpy as np
import pandas as pd

from vecore.base.arrays import Array
from vecore.base.wording import round_percent
from vecore.display.figure import Figure, Json, dots, layout, line
from vecore.display.forest import row_axis, rows_drawn, ve_axis, zero_line
from vecore.display.theme import BLUE, translucent
from vecore.stats.bayesian.posterior import Posterior
from vecore.stats.bayesian.summaries import density

_RIDGE = 0.85  # A ridge's height, as a share of the space between rows.


def densities(
    posterior: Posterior, table: pd.DataFrame, level: float, caption: tuple[str, ...]
) -> Figure:
    """A ridge for each row, with its interval shaded (Halloran et al. 2010, Figure 8.3)."""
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
    rows = zip(drawn, posterior.ordered(drawn), limits.to_numpy(), strict=True)
    for place, (row, ordered, (ve, lower, upper)) in enumerate(rows):
        points, heights = density(ordered, ceiling=1)
        numbers.append(pd.DataFrame({"stratum": names[row], "ve": points, "density": heights})[::2])
        inside = np.linspace(max(lower, points[0]), upper, 100)
        ridge = _RIDGE * heights / heights.max()
        top = place - np.interp(ve, points, ridge)
        traces += [
            _area(100 * inside, np.interp(inside, points, ridge), place, translucent(BLUE, 0.35)),
            line(100 * points[::2], place - ridge[::2], BLUE, width=1.5),
            line(np.full(2, 100 * ve), np.array([place, top]), BLUE, width=2.5),
        ]
        edge = x_axis["range"][0] + 2
        arrow = np.array([edge if 100 * lower < edge else np.nan]), np.array([place - 0.1])
        traces.append(dots(*arrow, BLUE, symbol="triangle-left", size=12))
    settings = layout(
        max(220, 60 + len(drawn) * (58 if len(drawn) < 6 else 34)),
        margin={"l": 20, "r": 16, "t": 8, "b": 46},
        showlegend=False,
        xaxis=x_axis,
        yaxis=row_axis(list(limits.index)) | {"range": [len(drawn) - 0.9, -1], "showgrid": True},
        shapes=[zero_line()],
    )
    return Figure(
        "posterior", "Posterior densities of VE", traces, settings, pd.concat(numbers), caption
    )


def _area(x: Array, heights: Array, base: float, colour: str) -> Json:
    outline = np.concatenate([x[:1], x, x[-1:]]), base - np.pad(heights, 1)
    return line(*outline, colour, width=0) | {"fill": "toself", "fillcolor": colour}
