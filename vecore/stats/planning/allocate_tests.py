"""`allocate_tests`: the split of a budget of tests that estimates overall VE best."""

import numpy as np
import pandas as pd

from vecore.base.errors import InputError, check_whole
from vecore.stats.planning.planned_study import PlannedStudy, split
from vecore.stats.validation.arguments import tested_counts
from vecore.tables.checks import check_table
from vecore.tables.groups import choose_groups, choose_reference


def allocate_tests(
    table: pd.DataFrame, budget: int, *, group: str | None = None, reference: str | None = None
) -> pd.DataFrame:
    """The table with the best `tested` for `budget` tests, and no `positive`.

    The table's own tests, from a pilot or as expected, give each cell's share of true cases. The
    split makes the interval of the standardized VE narrowest, if tests are taken at random. With
    several vaccinated groups it serves them all, unless `group` names one.
    """
    budget, table = check_whole("budget", budget, 0, 10**12), check_table(table, "counts")
    if "tested" not in table:
        raise InputError(
            'The table needs the columns "tested" and "positive", from a pilot or as you expect '
            "them. They say what share of each cell's cases are true cases."
        )
    if "period" in table and table["period"].nunique() > 1:
        raise InputError("The table has several periods. Add them up, or make them strata.")
    groups = list(table["group"].unique())
    if group is not None:
        groups = list(choose_groups(groups, group, reference))
    elif len(groups) > 2 or reference is not None:  # With two, either way round gives one split.
        reference = choose_reference(groups, reference)
        groups.sort(key=lambda name: name == reference)

    designs = [
        PlannedStudy.of_counts(tested_counts(table, x, groups[-1], True)) for x in groups[:-1]
    ]
    costs, most = np.zeros((2, len(designs[0].most), len(groups)))
    for place, design in enumerate(designs):
        costs[:, [place, -1]] += design.costs
        most[:, [place, -1]] = np.maximum(most[:, [place, -1]], design.most)
    tests = split(costs, most, budget).astype(np.int64)

    table = table[table["group"].isin(groups)].reset_index(drop=True)
    strata = pd.Index(designs[0].counts.strata)
    row = strata.get_indexer(pd.Index(table["stratum"])) if "stratum" in table else 0
    column = pd.Index(groups).get_indexer(pd.Index(table["group"]))
    return table.assign(tested=tests[row, column]).drop(columns="positive")
