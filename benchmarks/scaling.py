"""How the cost of an analysis grows with its strata."""

from collections.abc import Callable
from functools import partial

import pandas as pd

import vecore
from benchmarks.coverage_scenarios import Scenario
from benchmarks.timing import best_time, peak_memory
from vecore.analyses.catalog import new_analysis
from vecore.analyses.sensitivity.explorer_data import explorer_data, strata_figures
from vecore.analyses.sensitivity.section import SensitivitySection
from vecore.reading.dataset import Dataset
from vecore.stats.validation.surfaces import GRID_POINTS, overall_surface

HIERARCHICAL = partial(
    vecore.bayesian_ve, model="hierarchical", beta=vecore.BetaPrior(0.7, 0.4, 0.9)
)


def sensitivity_page(table: pd.DataFrame) -> None:
    view = SensitivitySection(
        new_analysis(main=Dataset("simulated", "counts", table.astype({"stratum": str})))
    )
    explorer_data(view, "Overall", view.names[:3])
    strata_figures(view, view.names[:3])


def main() -> None:
    work: dict[str, tuple[Callable[[pd.DataFrame], object], int]] = {
        "delta": (partial(vecore.validation_ve, interval="delta"), 1000),
        "mover": (partial(vecore.validation_ve, interval="mover"), 1000),
        "hierarchical": (HIERARCHICAL, 20),
        "jeffreys": (partial(vecore.validation_ve, interval="jeffreys"), 30),
        "sensitivity page": (sensitivity_page, 20),
    }
    for name, (run, strata) in work.items():
        tables = (Scenario(n, 40, 0.7).table() for n in (strata, 10 * strata))
        few, many = (best_time(partial(run, table)) for table in tables)
        print(
            f"{name}: {strata} strata {few:.3f} s; ten times as many, {many / few:.1f} times that"
        )

    for strata in (3, 30, 1000):
        run = partial(vecore.validation_ve, Scenario(strata, 30, 0.5).table(), beta=2)
        mover, delta = (best_time(partial(run, interval=x), 15) for x in ("mover", "delta"))
        print(f"mover, {strata} strata: {mover / delta:.2f} times delta")
    memory = peak_memory(partial(HIERARCHICAL, Scenario(200, 10, 0.7, varied=True).table()))
    print(f"hierarchical, 200 strata: {memory:.0f} MB")

    view = SensitivitySection(new_analysis())
    grid = best_time(lambda: overall_surface(view.model, view.beta, view.ends))
    loop = best_time(lambda: [view.model.overall(view.beta) for _ in range(GRID_POINTS**2)])
    print(f"contour grid: {1000 * grid:.2f} ms, {loop / grid:.0f} times faster than point by point")


if __name__ == "__main__":
    main()
