"""How the cost of an analysis grows with its strata."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

import vecore
from benchmarks.coverage import Scenario
from benchmarks.timing import best_time
from vecore.analyses.catalog import new_analysis
from vecore.analyses.sensitivity.explorer_data import explorer_data
from vecore.analyses.sensitivity.section import SensitivitySection
from vecore.reading.dataset import Dataset
from vecore.stats.validation.surfaces import GRID_POINTS, overall_surface


def sensitivity_page(table: pd.DataFrame) -> None:
    view = SensitivitySection(
        new_analysis(main=Dataset("simulated", "counts", table.astype({"stratum": str})))
    )
    explorer_data(view, "Overall", view.names[:3])


def main() -> None:
    work: dict[str, tuple[Callable[[pd.DataFrame], object], int]] = {
        "delta": (vecore.validation_ve, 1000),
        "jeffreys": (partial(vecore.validation_ve, interval="jeffreys"), 30),
        "sensitivity page": (sensitivity_page, 20),
    }
    for name, (run, strata) in work.items():
        tables = (
            Scenario(n, 40, 0.7).simulate(np.random.default_rng(0)) for n in (strata, 10 * strata)
        )
        few, many = (best_time(partial(run, table)) for table in tables)
        print(
            f"{name}: {strata} strata {few:.3f} s; ten times as many, {many / few:.1f} times that"
        )

    view = SensitivitySection(new_analysis())
    grid = best_time(lambda: overall_surface(view.model, view.beta, view.ends))
    loop = best_time(lambda: [view.model.overall(view.beta) for _ in range(GRID_POINTS**2)])
    print(f"contour grid: {1000 * grid:.2f} ms, {loop / grid:.0f} times faster than point by point")


if __name__ == "__main__":
    main()
