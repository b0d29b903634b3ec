"""A followed cohort as time at risk and cases, by stratum, status and week."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Index, Mask, sums_by
from vecore.people.columns import Levels
from vecore.people.follow_up.cohort import Cohort
from vecore.tables.checks import check_cells


def weekly_tally(
    cohort: Cohort,
    strata: Levels | None,
    people: Array | None,
    tests: Mapping[str, Mask],
    rows: Index,
) -> pd.DataFrame:
    """`people` says how many each person stands for. A stratum's cells get its first of `rows`."""
    spells, starts = cohort.counted[0], np.append(0, cohort.period_starts())
    codes = strata.codes[spells.person] if strata else np.zeros(len(spells.person), dtype=np.intp)
    stratum, own_strata = pd.factorize(codes)
    status, own_statuses = pd.factorize(spells.state, sort=True)
    check_cells(*(shape := (len(own_strata), len(own_statuses), len(starts))))
    spells = spells._replace(state=(stratum * shape[1] + status).astype(np.int32))
    weights = np.ones(len(status)) if people is None else people[spells.person]
    at_risk = spells.at_risk(shape[0] * shape[1], cohort.days, weights)
    counts = {"person_time": np.add.reduceat(at_risk, starts, axis=1).ravel()}
    ill = spells.where(is_ill := cohort.ends_in_event(spells))
    cell = ill.state * len(starts) + np.searchsorted(starts, ill.stop - 1, side="right") - 1
    for name, counted in {"cases": cohort.has_event, **tests}.items():
        counts[name] = sums_by(cell, weights[is_ill] * counted[ill.person], int(np.prod(shape)))
    labels = {
        "stratum": [strata.names[each] for each in own_strata] if strata else [""],
        "group": [cohort.statuses[each].name for each in own_statuses],
        "period": [cohort.clock.written(each + cohort.origin) for each in starts],
    }
    table = pd.MultiIndex.from_product([*labels.values()], names=[*labels]).to_frame(index=False)
    first = rows[spells.person[np.unique(stratum, return_index=True)[1]]]
    table = table.assign(**counts).set_axis(np.repeat(first, shape[1] * shape[2]))
    return table if strata else table.drop(columns="stratum")
