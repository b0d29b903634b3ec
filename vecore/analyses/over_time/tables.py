"""The tables under VE over a season."""

import math
from collections.abc import Collection
from itertools import product

import numpy as np
import pandas as pd

from vecore.base.arrays import divide
from vecore.base.wording import count, percent
from vecore.people.line_list.histories import WEEK
from vecore.people.line_list.weekly import Weekly
from vecore.stats.over_time.rates import SeasonMethod
from vecore.stats.over_time.result import OverTimeResult
from vecore.stats.over_time.season import Season
from vecore.stats.over_time.study import SeasonStudy
from vecore.stats.result import estimates_as_text


def side_by_side(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    first = next(iter(tables.values()))
    labels = {
        "Group": first["group"].mask(first["group"].duplicated(), ""),
        "Stratum": first["stratum"],
    }
    return pd.DataFrame(labels | {name: estimates_as_text(x) for name, x in tables.items()})


def rates_table(
    raw: OverTimeResult, main: OverTimeResult, size_heading: str, unit: str
) -> pd.DataFrame:
    """As Table 3 of Halloran et al. (2007), with the estimated true cases."""
    cells = raw.cells
    table = {
        "Stratum": cells["stratum"],
        "Group": cells["group"],
        "Cases": cells["cases"],
        size_heading: cells["time"],
        f"Cases per 1,000{unit}": _column(1000 * cells["rate"]),
    }
    if main is not raw:
        table["Estimated true cases"] = _column(main.cells["estimated_cases"], "no tests")
        table[f"True cases per 1,000{unit}"] = _column(1000 * main.cells["rate"])
    return pd.DataFrame(table)


def tests_table(season: Season, tests: Collection[str]) -> pd.DataFrame:
    """As Table 4 of Halloran et al. (2007)."""
    inside, outside = np.stack(season.observed[2:6]).sum(axis=-1).reshape(2, 2, -1)
    sources = {"Internal": inside} if "internal" in tests else {}
    if "all" in tests:
        sources |= {"External": outside, "Combined": inside + outside}
    table = pd.DataFrame(product(season.strata, season.groups), columns=["Stratum", "Group"])
    for name, counts in sources.items():
        table[f"{name}: positive of tested"] = [
            f"{count(positive)} of {count(tested)}"
            + (f" ({percent(positive / tested)})" if tested else "")
            for tested, positive in counts.T
        ]
    return table


def curves_table(study: SeasonStudy, method: SeasonMethod, weekly: Weekly | None) -> pd.DataFrame:
    """Each group's cases, tests and estimated true cases in each period, over all strata."""
    season = study.season
    tested, positive = (values.sum(axis=0) for values in method.tests_used(season.observed))
    columns = {"cases": season.observed.cases.sum(axis=0)}
    if method.tests != "none":
        true_cases = study.incidence(method).by_period.sum(axis=0)
        columns |= {
            "tested": tested,
            "share_positive": divide(positive, tested),
            "estimated_true_cases": true_cases,
        }
    periods = list(season.periods)
    if weekly:  # Each week goes by its first day.
        periods = np.arange(weekly.start, weekly.end + 1, WEEK).astype(str).tolist()
    table = pd.DataFrame(product(season.groups, periods), columns=["group", "period"])
    return table.assign(**{name: values.ravel() for name, values in columns.items()})


def _column(values: "pd.Series[float]", missing: str = "") -> list[str]:
    """The values with one number of decimals, enough for three digits of a typical value."""
    typical = values[np.isfinite(values) & (values > 0)].median()
    decimals = min(max(2 - math.floor(math.log10(typical)), 0), 12) if typical > 0 else 0
    return [f"{value:,.{decimals}f}" if math.isfinite(value) else missing for value in values]
