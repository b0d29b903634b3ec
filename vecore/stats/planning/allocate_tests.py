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
    """Split a budget of tests among strata and groups, to estimate overall VE most precisely.

    The split makes the delta interval of the standardized VE narrowest, if cases are tested at
    random within each cell (one group in one stratum).

    Parameters
    ----------
    table : pandas.DataFrame
        Counts as for `validation_ve`, from a pilot or as you expect them, in one period. Their
        `tested` and `positive` only give each cell's share of true cases.
    budget : int
        The number of tests in all: at least one for each cell with cases, and at most one a case.
    group : str, optional
        The one vaccinated group to plan for. By default the split serves them all.
    reference : str, optional
        The comparison group. By default, the one whose label plainly says so, such as
        "unvaccinated" or "placebo".

    Returns
    -------
    pandas.DataFrame
        The rows of the groups planned for, with the best `tested` and no `positive`.

    Raises
    ------
    InputError
        If the table cannot be used, has no columns of tests or has several periods, or the budget
        is out of range.

    Examples
    --------
    The vaccinated have fewer true cases, so they need most of the tests:

    >>> import vecore
    >>> plan = vecore.allocate_tests(vecore.sample("hypothetical_trial"), 50)
    >>> plan[["group", "cases", "tested"]]
              group  cases  tested
    0    vaccinated     60      38
    1  unvaccinated    150      12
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
