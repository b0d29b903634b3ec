"""The result of a season, and its sentence."""

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from vecore.base.arrays import Array
from vecore.base.wording import with_level
from vecore.stats.over_time.rates import SeasonMethod
from vecore.stats.result import Result
from vecore.stats.validation.notes import testing_condition
from vecore.tables.schema import OVERALL


@dataclass(frozen=True, eq=False, repr=False)
class OverTimeResult(Result):
    """The `Result` of `over_time_ve`: VE over a season, for one group or several.

    Where several groups are compared, `table` begins with a column `group`, and the attribute
    `group` is None.

    Attributes
    ----------
    cells : pandas.DataFrame
        For each `stratum` and `group`: the `time` at risk, the `cases` counted, the
        `estimated_cases` of the outcome, and their `rate` per unit of time.
    external_p : float or None
        The p-value of the χ² test that internal and external tests have the same share of
        positives. None unless some cell has tests of both kinds, with results not all alike.
    """

    cells: pd.DataFrame
    external_p: float | None
    method: SeasonMethod
    has_exact_rows: bool

    @property
    def by_group(self) -> pd.DataFrame:
        """`table`, which begins with `group` even if there is only one."""
        table = self.table.assign(group=self.table.get("group", self.group))
        return table[["group", "stratum", "ve", "lower", "upper"]]

    def last_row(self, group: str) -> "pd.Series[Any]":
        return self.by_group[self.by_group["group"] == group].iloc[-1]

    def sentence(self, group: str | None = None) -> str:
        groups = self.by_group["group"].unique() if group is None else [group]
        return " ".join(map(self._finding_for, groups)) + self.closing

    def _finding_for(self, group: str) -> str:
        compared, last = self.compared(group), self.last_row(group)
        if last["stratum"] != OVERALL or math.isnan(last["ve"]):
            return f"There is no overall estimate for {compared}. The table has each stratum's."
        figure = with_level(last["ve"], last["lower"], last["upper"], self.level)
        return self.finding(compared, figure, self.method.beta)

    def finding(self, compared: str, figure: str, beta: Array) -> str:
        if self.method.tests == "none":
            return f"Over the season, VE against the cases counted is {figure} for {compared}."
        return (
            f"Over the season, VE against confirmed disease is {figure} for {compared}, "
            f"{testing_condition(beta)}."
        )
