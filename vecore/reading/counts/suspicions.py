"""Signs that a table which passes every check was still not meant as it was read."""

import re
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Mask
from vecore.base.notes import Caution
from vecore.base.wording import listing, quoted
from vecore.reading.counts.recipe import Recipe
from vecore.reading.counts.totals import counts_of
from vecore.reading.files.sheet import Sheet
from vecore.reading.files.vocabulary import (
    in_words,
    measure_in,
    says_not_a_count,
    says_running_total,
)
from vecore.tables.groups import fold, plain_reference
from vecore.tables.schema import OVERALL

_NEAR, _MANY_PERIODS, _MANY_CASES = 0.2, 6, 10


def suspicions(table: pd.DataFrame) -> Iterator[str]:
    if 0 < table["cases"].max() < 1:
        yield Caution(
            'Every value of "cases" is below 1, as risks or percentages would be. The intervals '
            "need the counts themselves."
        )
    yield from _misspelt_reference(list(table["group"].unique()))
    if "stratum" not in table or "set" in table:
        return
    codes, strata = pd.factorize(table["stratum"])
    group_codes, groups = pd.factorize(table["group"])
    if len(groups) > 2:  # A misspelt label then passes for a group that some strata lack.
        cells = pd.unique(codes * len(groups) + group_codes)
        partial = groups[np.bincount(cells % len(groups)) < len(strata)]
        if len(partial):
            yield Caution(
                f"Some strata have no row for {listing(map(quoted, partial), 'or')}, and do not "
                "count for that group. If two labels mean one group, spell them alike."
            )
    if OVERALL not in strata:
        sums = [np.bincount(codes, column) for _, column in counts_of(table).iloc[:, :2].items()]
        twice = list(counted_twice(list(strata), np.column_stack(sums)))
        if not twice and "period" not in table:
            # Among many strata, two will have equal counts by chance.
            twice = [*_near_total(table), *(_equal_arms(table) if len(strata) <= 20 else ())]
        yield from twice


def _near_total(table: pd.DataFrame) -> Iterator[str]:
    """A total whose label we do not know, and which its parts do not quite add up to."""
    strata, counts = table["stratum"].unique(), counts_of(table).iloc[:, :2]
    for name in (strata[0], strata[-1]) if len(strata) > 2 else ():
        is_own = (table["stratum"] == name).to_numpy(bool)
        own, rest = (
            counts[x].groupby(table["group"][x].to_numpy()).sum() for x in (is_own, ~is_own)
        )
        if own.index.equals(rest.index) and ((own - rest).abs() <= _NEAR * rest).all(axis=None):
            yield Caution(
                f"In every group, the stratum {quoted(name)} is close to the sum of all the "
                "others. If it is a total, leave it out, or people are counted twice."
            )


def _equal_arms(table: pd.DataFrame) -> Iterator[str]:
    is_reference = (
        table["group"].isin([plain_reference(list(table["group"].unique())) or ""]).to_numpy()
    )
    counts = counts_of(table).assign(group=table["group"])
    again = counts.duplicated().to_numpy() & (table["cases"] >= _MANY_CASES).to_numpy()
    strata = table["stratum"][again & is_reference]
    if len(alone := strata[~strata.isin(table["stratum"][again & ~is_reference])]):
        yield Caution(
            f"The comparison group's counts in {listing(map(quoted, alone))} equal those of an "
            "earlier stratum. If several arms share one comparison arm, give them one stratum and "
            "add up the repeated rows, or that arm is counted twice."
        )


def counted_twice(strata: list[str], sums: Array) -> Iterator[str]:
    """`sums` has a row for each stratum, with two of its counts."""
    if len(strata) < 3:
        return
    whole = sums.sum(axis=0)
    for row in np.flatnonzero(_equal(2 * sums, whole))[:1]:
        yield Caution(
            f"The stratum {quoted(strata[row])} equals the sum of all the others. If it is a "
            "total, leave it out, or people are counted twice."
        )
        return
    running = sums.cumsum(axis=0)
    for blocks in range(2, min(len(strata) // 2, 8) + 1):
        ends = [np.flatnonzero(_equal(blocks * running, n * whole)) for n in range(1, blocks)]
        if all(map(len, ends)) and (sums != sums[0]).any():
            yield Caution(
                f"The strata up to {quoted(strata[ends[0][0]])} add up to the same as those after. "
                "If they are the same people split in other ways, such as by age and by sex, set "
                "the overall method to none, or people are counted twice."
            )
            return


def _equal(rows: Array, whole: Array) -> Mask:
    return np.asarray((abs(rows - whole) <= 1e-9 * abs(whole)).all(axis=1))


def column_cautions(table: pd.DataFrame, recipe: Recipe, sheet: Sheet) -> Iterator[str]:
    """Columns that were read as counts of cases, or as who fell ill, but may be something else."""
    cases = [block["cases"] for block in recipe.blocks.values() if "cases" in block]
    is_title_a_rate = re.search(r"\bcases per \d", in_words(sheet.title)) and not any(
        map(says_not_a_count, sheet.headings)
    )
    for text in [*filter(says_not_a_count, cases), *([sheet.title] if is_title_a_rate else [])][:1]:
        yield Caution(
            f"{quoted(text)} suggests rates or percentages, but the cases were read as counts. If "
            "they are not, VE is wrong: put the counts in the file."
        )
    ill = recipe.columns.get("ill", "")
    if (measure_in(ill) or [""])[0] in ("non_cases", "negative") and not recipe.meanings:
        yield Caution(
            f"A yes in {quoted(ill)} was read as a case. If it means the opposite, VE is wrong: "
            "say what each value means."
        )
    if "period" in table and table["period"].nunique() > 1:
        yield from _running_totals(table, cases)


def _running_totals(table: pd.DataFrame, headings: Sequence[str]) -> Iterator[str]:
    remedy = "keep only the last period, or each case is counted many times."
    if named := [*filter(says_running_total, headings)]:
        yield Caution(f"{quoted(named[0])} looks like a running total. If it is, {remedy}")
        return
    top = table[:5000]
    if top["period"].nunique() < _MANY_PERIODS or any("new" in fold(x).split() for x in headings):
        return
    cells = top.groupby([x for x in ("stratum", "group") if x in top], observed=True)
    steps = cells["cases"].diff()
    # A total may be revised down a little, and the newest period may come first.
    if abs(steps.sum()) > 0.9 * steps.abs().sum() and (steps.abs() > 0).sum() >= _MANY_PERIODS:
        yield Caution(
            f"The cases hardly ever {'fall' if steps.sum() > 0 else 'rise'} from one period's row "
            f"to the next. If they are running totals, {remedy}"
        )


def _misspelt_reference(groups: list[str]) -> Iterator[str]:
    if (reference := plain_reference(groups)) is None or len(groups) > 50:
        return
    for group in (each for each in groups if each != reference):
        is_near = SequenceMatcher(None, fold(group), fold(reference)).ratio() > 0.85
        if fold(group) == "never" or (is_near and fold(group)[:2] == fold(reference)[:2]):
            yield Caution(
                f"{quoted(group)} was taken as a vaccinated group. If it means "
                f"{quoted(reference)}, merge the two."
            )
