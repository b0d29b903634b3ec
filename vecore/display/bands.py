"""VE as a curve with its band."""

import numpy as np
import pandas as pd

from vecore.base.wording import round_percent
from vecore.display.figure import Figure, axis, dots, layout, line, log_axis, named
from vecore.display.forest import ve_axis
from vecore.display.theme import BLUE, GREY, ORANGE, translucent


def bands(
    curves: dict[str, pd.DataFrame],
    x: str,
    title: str,
    level: float,
    caption: tuple[str, ...],
    marked: tuple[float, float] | None = None,
) -> Figure:
    """VE with its band against the column `x`, on a log scale for "beta". The last curve leads."""
    traces = []
    styles = [(GREY, "dot"), (BLUE, "solid")][-len(curves) :]
    for (name, curve), (colour, dash) in zip(curves.items(), styles, strict=True):
        points = curve[x].to_numpy()
        ve, lower, upper = np.maximum(100 * curve[["ve", "lower", "upper"]].to_numpy().T, -1000)
        outline = np.concatenate([points, points[::-1]]), np.concatenate([lower, upper[::-1]])
        off_axis = np.where(lower < -105, -101.0, np.nan)
        traces += [
            line(*outline, colour, width=0)
            | {"fill": "toself", "fillcolor": translucent(colour, 0.22)},
            line(points, ve, colour, dash=dash) | named(name),
            dots(points, off_axis, colour, symbol="triangle-down", size=11),
        ]
    if marked is not None:
        at = np.array(marked[:1]), 100 * np.array(marked[1:])
        traces.append(dots(*at, ORANGE, symbol="diamond", size=13))
    numbers = pd.concat(curves, names=["analysis"]).reset_index("analysis")
    y_axis = ve_axis(f"VE with {round_percent(level)} band", 100 * numbers["lower"].to_numpy(), 1)
    settings = layout(
        340,
        showlegend=len(curves) > 1,
        xaxis=log_axis(title, numbers[x].min(), numbers[x].max())
        if x == "beta"
        else axis(title, range=[numbers[x].min(), numbers[x].max()]),
        yaxis=y_axis | {"zeroline": True, "zerolinecolor": GREY},
    )
    return Figure(f"ve-against-{x}", f"VE against {title}", traces, settings, numbers, caption)
