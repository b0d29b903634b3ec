"""The picture that `Result.plot` gives for each kind of result."""

from typing import Any

from vecore.display.densities import densities
from vecore.display.forest import forest, grouped_forest
from vecore.stats.bayesian.bayesian_ve import BayesianResult
from vecore.stats.result import PLAIN, Result


def plotly_figure(result: Result) -> Any:
    from vecore.display.local_figure import LocalFigure  # Slow to import; pages never need it.

    if isinstance(result, BayesianResult):
        figure = densities(result.posterior, result.table, result.level, ())
    else:
        draw = grouped_forest if "group" in result.table else forest
        figure = draw(
            {PLAIN: result.table.rename(columns={"effect": "stratum"})},
            result.level,
            result.table,
            (),
        )
    return LocalFigure(figure.data, figure.layout | {"template": "none"})
