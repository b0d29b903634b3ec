"""Total rows: leaving them out, and what they reveal about the other rows."""

import numpy as np
import pandas as pd

from vecore.base.arrays import Mask
from vecore.base.notes import Caution
from vecore.base.text_columns import which
from vecore.base.wording import count, quoted, rows_named
from vecore.reading.counts.cells import CountColumns
from vecore.reading.counts.recipe import Recipe
from vecore.reading.files.vocabulary import is_total
from vecore.tables.schema import LABEL_COLUMNS, OVERALL

_MOST_ROWS_SUMMED = 100_000
_OVERLAP = 1.1  # Strata that come to this many times their total cannot be a slip of the pen.


def total_rows(body: pd.DataFrame, headings: list[str]) -> Mask:
    """Rows with a label such as "Total" or "All ages", in a column that also has other labels."""
    found = np.zeros(len(body), dtype=bool)
    for heading in headings:
        totals = which(body[heading], is_total)
        if totals.any() and (~totals & (body[heading] != "")).any():
            found |= totals
    return found


def summing_rows(
    body: pd.DataFrame, among: Mask, recipe: Recipe, counts: CountColumns, notes: list[str]
) -> Mask:
    """The rows of a label that its counts prove to be a total, in whatever language.

    A filter that names the label keeps it.
    """
    found = np.zeros(len(body), dtype=bool)
    headings = [x for x in recipe.labels if x not in recipe.periods and x not in recipe.bands]
    if recipe.sum_repeated:  # Rows are then added up over any other column.
        headings += [str(x) for x in body if x not in (*recipe.labels, *recipe.values)]
    for heading in headings:
        labels = body[heading][among].unique()
        if len(labels) < 3 or len(body) > _MOST_ROWS_SUMMED:
            continue
        values = pd.DataFrame(counts.values, body.index)
        others = [each for each in recipe.labels if each != heading]
        cell = body.groupby(others, observed=True).ngroup() if others else pd.Series(0, body.index)
        for label in dict.fromkeys((labels[0], labels[-1])):
            is_own = (body[heading] == label).to_numpy(bool) & among & ~found
            is_part = among & ~is_own & ~found
            own, rest = (values[x].groupby(cell[x]).sum() for x in (is_own, is_part))
            kinds = len(
                values[is_part].set_index(cell[is_part]).reset_index(names=[""]).drop_duplicates()
            )
            is_kept = label.casefold() in map(str.casefold, recipe.where.get(heading, ()))
            if is_kept or kinds <= len(own):  # Equal parts prove little.
                continue
            if not _adds_up(own, rest):
                if own.size > 1 and own.equals(rest):  # Too few numbers to be sure.
                    notes.append(
                        Caution(
                            f"{quoted(label)} in {quoted(heading)} is the sum of the others. If it "
                            "is their total, leave it out with a filter."
                        )
                    )
                continue
            found |= is_own
            notes.append(
                Caution(
                    f"{quoted(label)} in {quoted(heading)} is the sum of the others, so it was "
                    "taken as their total. If it is not, keep it by a filter that names it."
                )
            )
    return found


def _adds_up(own: pd.DataFrame, rest: pd.DataFrame) -> bool:
    """Most counts agree exactly, and the rest nearly."""
    if own.empty or not own.index.equals(rest.index):
        return False
    gaps, sums = (own - rest).abs().to_numpy(), rest.to_numpy()
    exact = (gaps == 0)[sums > 0]
    return bool((gaps <= 0.1 * sums + 1).all() and exact.sum() >= max(4, 0.75 * len(exact)))


def with_totals_weighed(
    table: pd.DataFrame, totals: pd.DataFrame, notes: list[str]
) -> pd.DataFrame:
    """The table; with its totals as the stratum "Overall" if they show that the strata overlap.

    Both are indexed by the file's row numbers.
    """
    if totals.empty:
        return table
    rows = rows_named(sorted(set(totals.index)))
    stated = totals[totals["group"].isin(table["group"].unique())].dropna()
    one_a_group = not stated.empty and stated["group"].is_unique and "stratum" in table
    if one_a_group:
        given = counts_of(stated).set_axis(stated["group"])
        added = counts_of(table).groupby(table["group"].to_numpy()).sum().loc[given.index]
        size = given.columns[0]
        if len(given) == table["group"].nunique() and (added[size] > _OVERLAP * given[size]).all():
            notes.append(
                Caution(
                    f"The subgroups add up to more than the total in {rows}, so they overlap and "
                    f'cannot be combined. The total is kept, as the stratum "{OVERALL}". If they '
                    "do not overlap, correct or remove it."
                )
            )
            return pd.concat([table, stated.assign(stratum=OVERALL)])
        for row, column in np.argwhere(~np.isclose(added, given, rtol=0.005, atol=0))[:1]:
            notes.append(
                Caution(
                    f"For {given.index[row]}, the total in {rows} gives "
                    f"{count(given.to_numpy()[row, column])} {given.columns[column]}, but the rows "
                    f"used add up to {count(added.to_numpy()[row, column])}. Check that none is "
                    "missing or mistyped."
                )
            )
    notes.append(f"Left out {rows}: totals.")
    return table


def counts_of(table: pd.DataFrame) -> pd.DataFrame:
    return table.drop(columns=[name for name in LABEL_COLUMNS if name in table])
