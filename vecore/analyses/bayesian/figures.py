"""Pictures of a posterior."""

import numpy as np
import pandas as pd

from vecore.display.figure import Figure, axis, escaped, layout, line, log_axis, named
from vecore.display.forest import ve_axis
from vecore.display.theme import BLUE, GREEN, GROUP_COLOURS, ORANGE, PINK, translucent
from vecore.stats.bayesian.posterior import Posterior
from vecore.stats.bayesian.split_normal import SplitNormal
from vecore.stats.bayesian.summaries import density


def prior_and_posterior(posterior: Posterior, row: int) -> Figure:
    """One stratum's two β values: what was believed, and what the counts leave of it."""
    counts, pool = posterior.problem.counts, posterior.problem.parts
    pool = tuple((weight, part) for weight, part in pool if weight)
    weights = np.array([weight for weight, _ in pool])
    traces, numbers = [], []
    for side, (group, colour) in enumerate(zip(counts.groups, GROUP_COLOURS, strict=True)):
        every = SplitNormal.stacked(part.priors.split for _, part in pool)
        own = SplitNormal(*(each[row, side] for each in every))
        grid = np.linspace(own.at(-3.3).min(), own.at(3.3).max(), 160)
        curves = {
            "prior": (grid, own.density(grid[:, None]) @ weights),
            "posterior": density(np.sort(np.log(posterior.beta[row, side], dtype=float))),
        }
        for name, (logs, heights) in curves.items():
            curve = line(np.exp(logs), heights, colour, dash="dot" if name == "prior" else "solid")
            traces.append(curve | named(f"{escaped(group, 18)}, {name}"))
            columns = {
                "group": group,
                "curve": name,
                "beta": np.exp(logs),
                "density of log beta": heights,
            }
            numbers.append(pd.DataFrame(columns))
    table = pd.concat(numbers)
    place = f", {escaped(counts.strata[row])}" if counts.stratified else ""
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
        line(kept, 100 * chain, translucent(colour, 0.7), width=1) | named(f"Chain {number}")
        for number, (chain, colour) in enumerate(
            zip(shown, (BLUE, ORANGE, GREEN, PINK), strict=False), 1
        )
    ]
    settings = layout(
        300,
        xaxis=axis("Draw, after burn-in"),
        yaxis=ve_axis(f"VE, {escaped(posterior.problem.names[row])}", 100 * shown.ravel(), 1),
    )
    numbers = pd.DataFrame(
        {"draw": kept} | {f"chain {n}": chain for n, chain in enumerate(shown, 1)}
    )
    return Figure("trace-plot", "Trace plot of VE", traces, settings, numbers)
