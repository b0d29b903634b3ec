"""Who lacks which covariate, by outcome and by group."""

from collections.abc import Mapping

import pandas as pd

from vecore.base.arrays import Mask
from vecore.people.columns import Levels
from vecore.tables.schema import COHORT, FOLLOW_UP


def missing_table(
    gaps: Mapping[str, Mask], among: Mask, is_case: Mask, groups: Levels, design: str
) -> pd.DataFrame:
    """As text: how many of each column's people, and their share."""
    if not gaps:
        return pd.DataFrame()
    outcomes = ("Ill", "Not ill") if design in (COHORT, FOLLOW_UP) else ("Cases", "Controls")
    columns = {"Everyone": among} | {
        f"{outcome}, {group}": among & rows & (groups.codes == code)
        for outcome, rows in zip(outcomes, (is_case, ~is_case), strict=True)
        for code, group in enumerate(groups.names)
    }

    def cell(gap: Mask, rows: Mask) -> str:
        return (
            f"{gap[rows].sum():,} of {rows.sum():,} ({gap[rows].mean():.1%})" if rows.any() else ""
        )

    cells = {name: [cell(gap, rows) for gap in gaps.values()] for name, rows in columns.items()}
    return pd.DataFrame({"Missing": list(gaps)} | cells)
