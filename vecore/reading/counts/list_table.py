"""A list of people as a checked table of counts, with all that there is to say of it."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pandas as pd

from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.base.text_columns import map_text
from vecore.base.wording import listing, plural, quoted
from vecore.people.answers import EPISODES, LEAVE_OUT, UnclearAnswersError, about_tally
from vecore.people.bands import band_names, in_band_order
from vecore.people.checks import REPEATED_ID
from vecore.people.checks import checks as checks_of_sense
from vecore.people.columns import DATES
from vecore.people.tally import tally
from vecore.people.unused import unused_cautions
from vecore.reading.counts.cases_only import screening_table
from vecore.reading.counts.gaps import find_gaps
from vecore.reading.counts.people_list import PeopleList
from vecore.reading.counts.recipe import ReadingError
from vecore.reading.counts.suspicions import column_cautions, suspicions
from vecore.tables import checks
from vecore.tables.periods import summing_cautions


def list_table(people: PeopleList, notes: list[str]) -> pd.DataFrame:
    recipe, parsed = people.recipe, people.parsed
    if broken := parsed.body.index.intersection(list(people.sheet.broken_rows)).tolist():
        rows = broken[: checks.MOST_LISTED]
        raise ReadingError(*(f"Row {row}: {people.sheet.broken_rows[row]}" for row in rows))
    try:
        prepared = people.prepared
    except UnclearAnswersError as error:
        raise ReadingError(*error.problems, unknown_answers=error.answers) from None
    gaps, problems = find_gaps(parsed.body, prepared.chosen, recipe, parsed.counts)
    problems = [*parsed.counts.problems, *problems]
    table = tally(prepared, people.time)
    if recipe.kind == "screening":  # A case with no status is one of unknown status.
        table = table.assign(group=map_text(table["group"], lambda group: group or "unknown"))
    places = checks.RowNames(table, table.index.to_numpy())
    problems += checks.row_problems(table.reset_index(drop=True), places, final=False)
    if problems:
        blank = (x for x in ("stratum", "group") if x in table and (table[x] == "").any())
        raise ReadingError(*problems, gaps=gaps, unknown_answers=tuple((x, "") for x in blank))
    table = _with_empty_cells(table)
    places = checks.RowNames(table, table.index.to_numpy())
    if recipe.kind != "screening" and (problems := list(checks.layout_problems(places))):
        raise ReadingError(*problems)

    notes += [
        *parsed.notes,
        *_reading_notes(people),
        *map(about_tally, prepared.selection.notes),
        *_cautions(people),
    ]
    table = in_band_order(table, recipe.bands) if recipe.bands and "stratum" in table else table
    if recipe.kind == "screening":
        return screening_table(table, recipe, notes)
    doubts = (
        *_calendar_cautions(people),
        *suspicions(table),
        *column_cautions(table, recipe, people.sheet),
    )
    notes += map(about_tally, doubts)
    return checks.finished(checks.check_table(table, recipe.kind, table.index.to_numpy()))


def _with_empty_cells(table: pd.DataFrame) -> pd.DataFrame:
    """A group that does not appear in a stratum has nobody there."""
    labels = ["stratum", "group"]
    if (
        list(table.columns[:2]) != labels
        or "period" in table
        or len(table) > 2 * checks.MOST_STRATA
    ):
        return table
    cells = table.assign(row=table.index).groupby(labels, sort=False).sum()
    every = pd.MultiIndex.from_product(list(map(cells.index.unique, labels)))
    return (
        cells.reindex(every, fill_value=0).reset_index().set_index("row")
        if every.levshape[1] < 100
        else table
    )


def _reading_notes(people: PeopleList) -> Iterator[str]:
    recipe, prepared = people.recipe, people.prepared
    for ages, units in prepared.columns.units.items():
        yield f"{quoted(ages)} was turned into years, by the units in {quoted(units)}."
    for heading, starts in recipe.bands.items():
        yield about_tally(
            f"{quoted(heading)} was put into the bands {listing(band_names(starts), most=20)}."
        )
    counted = plural(prepared.selection.count(prepared.kept), "person", "people")
    yield about_tally(f"The file was read as a list of individuals, and tallied: {counted}.")
    if told := [
        f"{quoted(x)} as {y}"
        for (_, x), y in recipe.meanings.items()
        if y not in (LEAVE_OUT, EPISODES)
    ]:
        yield f"As you chose, took {listing(told, most=12)}."
    if renamed := [f"{quoted(old)} as {quoted(new)}" for old, new in recipe.groups.items() if new]:
        yield f"Counted {listing(renamed, most=10)}."
    if omitted := [
        quoted(x) if x else "those with no label" for x, y in recipe.groups.items() if not y
    ]:
        yield f"Groups left out: {listing(omitted, most=10)}."
    if dates := recipe.preparation.follow_up:
        yield f"Each person is followed from their dates: {dates.in_words()}."
    elif ill := prepared.answers.columns.get("ill"):
        if prepared.answers.has_episodes:
            yield f"{quoted(ill.name)} counts episodes, so VE compares their rates."
        elif ill.holds == DATES:
            yield f"Those with a date in {quoted(ill.name)} are the cases."


def _cautions(people: PeopleList) -> Iterator[str]:
    prepared = people.prepared
    for text, rows, columns in checks_of_sense(prepared.columns, people.recipe.columns.get("set")):
        is_allowed_for = text == REPEATED_ID and prepared.preparation.cluster in columns
        if (rows := rows & prepared.kept).any() and not is_allowed_for:
            yield Caution(text.format(prepared.selection.named(rows)))
    yield from unused_cautions(prepared)
    if prepared.cohort:
        yield about_tally(
            "Time at risk is in days, by week and by each person's status on the day. The days "
            "just after a dose are not counted."
        )
    if cluster := prepared.preparation.cluster:
        yield about_tally(
            Caution(
                f"The table's own estimate ignores the clusters in {quoted(cluster)}. Only the "
                "adjusted VE allows for them."
            )
        )


def _calendar_cautions(people: PeopleList) -> Iterator[Caution]:
    """A list of cases and controls has a column of time that is not used, and would move VE."""
    recipe, prepared = people.recipe, people.prepared
    if recipe.kind != "case_control" or "set" in recipe.columns:
        return
    unused = (
        x
        for name, x in prepared.table.columns.items()
        if name not in (*recipe.labels, *recipe.values)
    )
    with suppress(InputError):
        times = (
            x
            for x in unused
            if (x.is_calendar_time and not x.is_unique) or x.name == prepared.table.dates.illness
        )
        if time := next((x for x in times if np.mean(x.is_missing) < 0.2), None):
            # Days are too fine to compare within, so a date stands for its month.
            dated = tally(prepared, periods=time.levels)
            dated.attrs = recipe.attributes
            remedy = f"Make {quoted(time.name)}, by week or month, part of the stratum."
            yield from summing_cautions(dated[dated["period"] != ""].reset_index(drop=True), remedy)
