"""What an estimator returns."""

import math
import sys
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import singledispatch
from html import escape
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from vecore.base import wording
from vecore.base.notes import Caution, Note
from vecore.stats.counts import Counts
from vecore.stats.ratios import Estimate
from vecore.tables.schema import OVERALL

NON_SPECIFIC, CORRECTED, PLAIN = "Non-specific", "Corrected", "VE"  # Names of estimates.


class Heterogeneity(NamedTuple):
    tau2: float  # The variance of the strata's true log ratios.
    i2: float  # The share of the variation that is beyond chance.
    lower: float  # With `upper`, the prediction interval for VE in a new stratum.
    upper: float


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """VE of one group against another, as every estimator returns it.

    A result prints as a sentence, its table and its notes, and shows as HTML in a notebook. Some
    estimators return a subclass with more attributes, which their own docstrings list.

    Attributes
    ----------
    table : pandas.DataFrame
        The columns `stratum`, `ve`, `lower` and `upper`, as fractions: a row for each stratum,
        then "Overall" unless `overall` was None. A table without strata gives one row.
    notes : list of str
        A sentence for each correction made or assumption strained, with cautions first. They
        explain every NaN and infinity in `table`.
    group : str or None
        The vaccinated group. None if `over_time_ve` compared several.
    reference : str
        The comparison group.
    level : float
        The confidence or credible level of `lower` and `upper`.
    heterogeneity : tuple or None
        With ``overall="random_effects"``, the named tuple of `tau2`, `i2`, and the `lower` and
        `upper` limits of the prediction interval for VE in a new stratum.

    Methods
    -------
    plot()
        Draw the estimates and their intervals.

    Examples
    --------
    >>> import vecore
    >>> result = vecore.validation_ve(vecore.sample("texas_2000"))
    >>> result.group, result.reference, result.level
    ('vaccinated', 'unvaccinated', 0.95)
    >>> result.table["stratum"].tolist()
    ['1.5-4', '5-9', '10-18', 'Overall']
    """

    table: pd.DataFrame
    notes: list[Note]
    group: str | None
    reference: str
    level: float
    study: str = field(default="", kw_only=True)  # The design and the measure.
    heading: str | None = field(default=None, kw_only=True)  # Of the file's group column.
    heterogeneity: Heterogeneity | None = field(default=None, kw_only=True)

    def plot(self) -> Any:
        """Draw the estimates and their intervals.

        Returns
        -------
        plotly.graph_objects.Figure
            A forest plot of `table`; for `bayesian_ve`, each row's posterior density with its
            interval shaded. VE is in percent, and an arrow marks what runs off the axis near
            -100%. Of more than 40 rows, the first 39 and the last are drawn.

        Examples
        --------
        >>> import vecore
        >>> figure = vecore.cohort_ve(vecore.sample("texas_2000")).plot()
        >>> figure = figure.update_layout(title="Texas, 2000-01")
        >>> figure.show()  # doctest: +SKIP
        """
        return plot_result(self)

    @property
    def has_overall(self) -> bool:
        return bool(self.table["stratum"].iloc[-1] == OVERALL)

    def with_interval(self) -> str:
        """The last row's VE and interval."""
        ve, lower, upper = self.table.iloc[-1][["ve", "lower", "upper"]]
        return wording.with_level(ve, lower, upper, self.level)

    @property
    def closing(self) -> str:
        """What ends a headline: a space and a bracket, with the design and the measure."""
        return f" ({self.study}.)" if self.study else ""

    def name(self, group: str | None) -> str:
        return wording.group_name(str(group), self.heading)

    def compared(self, group: str | None = None) -> str:
        return f"{self.name(group or self.group)} against {self.name(self.reference)}"

    def sentence(self) -> str:
        return self._finding() + self.closing

    def _finding(self) -> str:
        compared, ve = self.compared(), self.table["ve"]
        if ve.isna().all() or (self.has_overall and math.isnan(ve.iloc[-1])):
            return f"There is no overall estimate for {compared}. The notes say why."
        if not self.has_overall and len(ve) > 1:
            return (
                f"VE for {compared} runs from {wording.interval(ve.min(), ve.max())} across "
                f"{len(ve):,} subgroups, which are not combined."
            )
        return self._statement(f"{self.with_interval()} for {compared}")

    def _statement(self, figure: str) -> str:
        return f"VE is {figure}{', as the mean of random effects' if self.heterogeneity else ''}."

    def text_table(self) -> pd.DataFrame:
        labels = self.table.filter(["group", "stratum"]).rename(columns=str.capitalize)
        return labels.assign(**{ve_heading(PLAIN, self.level): estimates_as_text(self.table)})

    def __repr__(self) -> str:
        return as_plain_text(self.sentence(), self.text_table(), self.notes)

    def __str__(self) -> str:
        # A pipe on Windows has a code page, in which printing β or ∞ would raise an error.
        return wording.encodable(repr(self), getattr(sys.stdout, "encoding", None))

    def _repr_html_(self) -> str:
        notes = "".join(f"<li>{escape(note)}</li>" for note in self.notes)
        table = self.text_table().to_html(index=False, max_rows=60, classes="tex2jax_ignore")
        return f"<p>{escape(self.sentence())}</p>{table}<ul>{notes}</ul>"


@singledispatch
def plot_result(result: object) -> Any:
    """A result's figure. The package registers `display`'s here, so estimators need not know it."""
    raise NotImplementedError


def as_plain_text(sentence: str, table: pd.DataFrame, notes: Iterable[str]) -> str:
    rows = ["", table.map(wording.cell_text).to_string(index=False)] if not table.empty else []
    lines = (f"{'Caution' if isinstance(x, Caution) else 'Note'}: {x}" for x in notes)
    return "\n".join([sentence, *rows, *lines])


def ve_heading(name: str, level: float) -> str:
    return f"{name if name == PLAIN else name + ' VE'} ({wording.round_percent(level)} CI)"


def estimates_as_text(rows: pd.DataFrame) -> list[str]:
    return list(map(wording.estimate, rows["ve"], rows["lower"], rows["upper"]))


def result_table(counts: Counts, rows: Estimate, overall: Estimate | None) -> pd.DataFrame:
    """A result's table: a row a stratum, then Overall. Without strata it has Overall alone."""
    names, values = list(counts.strata), np.column_stack(rows)
    if overall is not None and counts.stratified:
        names, values = [*names, OVERALL], np.vstack([values, np.column_stack(overall)])
    elif overall is not None:
        names = [OVERALL]
    return pd.DataFrame({"stratum": names} | dict(zip(Estimate._fields, values.T, strict=True)))
