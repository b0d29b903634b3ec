"""Curves for planning a study."""

import numpy as np
import pandas as pd

from vecore.display.figure import Figure, axis, dots, layout, line, log_axis, named
from vecore.display.theme import BLUE, GREY, ORANGE


def tests_curve(curve: pd.DataFrame, budget: int, target: float | None, is_power: bool) -> Figure:
    """`curve` has the tests, then the power or width under the best split and the even one."""
    tests, here = (
        curve["tests"].to_numpy(float),
        100 * curve[curve["tests"] == budget].iloc[:, 1].to_numpy(),
    )
    traces = [
        line(tests, 100 * curve[name].to_numpy(), colour, 2.5, dash)
        | {"name": name, "showlegend": True, "hoverinfo": "x+y"}
        for name, colour, dash in zip(
            curve.columns[1:], (BLUE, GREY), ("solid", "dash"), strict=True
        )
    ]
    if target is not None:
        goal = line(np.array([0, tests[-1]]), np.full(2, 100 * target), ORANGE, 1.5, "dot")
        traces.append(goal | named("Your goal"))
    traces.append(
        dots(np.array([1.0 * budget]), here, ORANGE, symbol="diamond", size=13)
        | {"cliponaxis": False}
    )
    title = "Power" if is_power else "Width of the interval (points of VE)"
    top = 102 if is_power else 2.5 * max(float(here[0]), 100 * (target or 0))
    settings = layout(
        350,
        xaxis=axis("Tests", range=[0, tests[-1] * 1.02]),
        yaxis=axis(title, range=[0, top], ticksuffix="%" if is_power else ""),
    )
    about = f"{title} against the number of tests"
    return Figure("tests-needed", about, traces, settings, curve)


def size_curve(curve: pd.DataFrame, planned: float, needed: int, across: str, what: str) -> Figure:
    """`curve` has a share, and the size that it needs."""
    shares, sizes = curve.to_numpy().T
    chosen = np.array([100 * planned]), np.array([1.0 * needed])
    traces = [
        line(100 * shares, sizes, BLUE, 2.5) | {"hoverinfo": "x+y"},
        dots(*chosen, ORANGE, symbol="diamond", size=13) | {"cliponaxis": False},
    ]
    settings = layout(
        350,
        xaxis=axis(across, ticksuffix="%"),
        yaxis=log_axis(what, 0.7 * sizes.min(), 1.2 * sizes.max()),
    )
    about = f"{what}, by {across[0].lower()}{across[1:]}"
    return Figure("size-needed", about, traces, settings, curve)
