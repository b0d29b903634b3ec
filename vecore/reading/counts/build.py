"""Following a recipe: from a sheet to a checked table, or to all of its problems at once."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from vecore.base.errors import InputError
from vecore.base.notes import Caution, cautions_first
from vecore.base.text_columns import TEXT, rows_where
from vecore.base.wording import listing, plural, quoted, rows_named
from vecore.people.answers import about_tally
from vecore.people.bands import in_band_order
from vecore.people.preparation import Preparation
from vecore.people.table import Columns
from vecore.reading.counts.cells import CountColumns, read_counts
from vecore.reading.counts.estimates import estimates_table
from vecore.reading.counts.gaps import find_gaps, row_labels
from vecore.reading.counts.indirect import indirect_table
from vecore.reading.counts.list_table import list_table
from vecore.reading.counts.people_list import PeopleList
from vecore.reading.counts.profile import Profile
from vecore.reading.counts.rates import with_time_from_rates, without_absent
from vecore.reading.counts.recipe import (
    COMPLEMENTS,
    PERSONS,
    SIZES,
    WIDE,
    ReadingError,
    Recipe,
    our_column,
)
from vecore.reading.counts.repeats import (
    combined,
    repeat_advice,
    shared_arm,
    stacked_by,
)
from vecore.reading.counts.rows import data_rows, joined_labels, with_own_spellings
from vecore.reading.counts.screening import covariate_columns, screening_cautions
from vecore.reading.counts.suspicions import column_cautions, counted_twice, suspicions
from vecore.reading.counts.totals import summing_rows, total_rows, with_totals_weighed
from vecore.reading.files.sheet import Sheet
from vecore.reading.files.workbook import BARE_FORMULAS
from vecore.reading.files.workbook_marks import NOT_CALCULATED
from vecore.tables import checks
from vecore.tables.groups import fold
from vecore.tables.periods import summing_cautions
from vecore.tables.schema import ESTIMATES, INDIRECT_KINDS, MATCHED, MEANINGS, SCHEMAS
from vecore.tables.screening import COVERAGE_COLUMNS, check_screening, row_names

_ELSEWHERE = (
    "If the population or its coverage is in another file, add that: on the page, with "
    "--population, or as population= in Python."
)
_KEEP_PERIODS = "Do not add up the repeated rows: keep them as periods, and compare within those."


@dataclass(frozen=True, eq=False)
class Reading:
    table: pd.DataFrame
    assumed: tuple[str, ...]
    people: PeopleList | None = None  # The list that the table tallies.
    problems: tuple[str, ...] = ()  # Of its preparation. While there are any, no answer stands.


def build(sheet: Sheet, recipe: Recipe) -> Reading:
    if problems := recipe_problems(recipe):
        is_sizeless = (
            recipe.layout != PERSONS and recipe.kind == "counts" and not SIZES & set(recipe.columns)
        )
        raise ReadingError(*problems, sheet.list_headings(), *([_ELSEWHERE] if is_sizeless else []))
    bare = [x for x in sheet.notes if isinstance(x, Caution) and x.subject == BARE_FORMULAS]
    if bare and (sheet.body[[*recipe.labels, *recipe.values]] == NOT_CALCULATED).any(axis=None):
        raise ReadingError(*bare)
    is_screening = recipe.kind == "screening" and recipe.layout != PERSONS
    if is_screening and (recipe.sum_repeated or recipe.groups):
        raise ReadingError("A screening table has no groups, and its rows cannot be added up.")
    if recipe.layout == PERSONS:
        return build_list(PeopleList(sheet, recipe))
    if recipe.kind in INDIRECT_KINDS:
        notes = [*sheet.notes, *_column_notes(sheet, recipe)]
        table = indirect_table(data_rows(sheet, recipe, notes), recipe, notes)
        return Reading(table, tuple(cautions_first(dict.fromkeys(notes))))
    if recipe.preparation != Preparation():
        raise ReadingError(
            "Only a line list takes day_first, and only a list of people can be prepared."
        )
    notes = [*sheet.notes, *_column_notes(sheet, recipe)]
    body = data_rows(sheet, recipe, notes)
    recipe = with_own_spellings(recipe, body)
    body = chosen_rows(body, recipe, notes)
    broken = body.index.intersection(list(sheet.broken_rows))
    problems = [f"Row {row}: {sheet.broken_rows[row]}" for row in broken[: checks.MOST_LISTED]]
    if len(broken) == len(body):
        raise ReadingError(*problems)
    body = body.drop(broken) if len(broken) else body
    if recipe.kind == ESTIMATES:
        if problems:
            raise ReadingError(*problems)
        table = estimates_table(body, recipe, notes)
    else:
        table = (_screening if is_screening else _counts)(sheet, body, recipe, notes, problems)
    table.attrs = recipe.attributes
    return Reading(table, tuple(cautions_first(dict.fromkeys(notes))))


def build_list(people: PeopleList) -> Reading:
    """Rules that leave no table must stay in view, so the table is then the one without them."""
    recipe = people.recipe
    units = Columns(people.parsed.table, recipe.preparation).units.values()
    notes = [*people.sheet.notes, *_column_notes(people.sheet, recipe, units)]
    try:
        table, problems = list_table(people, notes), tuple(people.prepared.problems)
    except ReadingError as error:
        bare = replace(recipe.preparation, rules=(), vaccination=None, outcome=None)
        if bare == recipe.preparation or error.unknown_answers:
            raise
        table = list_table(replace(people, recipe=replace(recipe, preparation=bare)), [])
        cause = "The people who are kept cannot be compared. Loosen a rule."
        problems = *people.prepared.problems, cause, *error.problems
    table.attrs = recipe.attributes
    return Reading(table, tuple(cautions_first(dict.fromkeys(notes))), people, problems)


def _counts(
    sheet: Sheet, body: pd.DataFrame, recipe: Recipe, notes: list[str], problems: list[str]
) -> pd.DataFrame:
    """`problems` are those of broken rows, without which missing rows cannot be told."""
    is_whole, body = not problems, without_absent(body, recipe, notes)
    counts = read_counts(sheet, body, recipe, notes)
    problems += counts.problems
    is_total = total_rows(body, recipe.labels)
    is_total |= summing_rows(body, ~is_total, recipe, counts, notes)
    table = _long_table(body, recipe, counts)
    totals = table.index.isin(body.index[is_total])
    table, totals_given = rows_where(table, ~totals), rows_where(table, totals)
    if table.empty:
        raise ReadingError("No row of counts is left. Keep more groups, strata or rows.")
    if "rate" in table:
        table, sizeless = with_time_from_rates(table, body, recipe, notes)
        totals_given = (
            with_time_from_rates(totals_given, body, recipe, [])[0] if totals.any() else table[:0]
        )
        problems += sizeless

    gaps, gap_problems = find_gaps(body, ~is_total, recipe, counts)
    problems += gap_problems
    places = checks.RowNames(table, table.index.to_numpy())
    problems += checks.row_problems(
        table.reset_index(drop=True), places, final=not recipe.is_summed
    )
    repeats = [] if recipe.is_summed else list(checks.repeat_problems(places))
    apart: tuple[str, ...] = ()
    if repeats or recipe.sum_repeated:
        apart = stacked_by(profile := Profile(sheet), body[~is_total], recipe)
    times = [each for each in apart if profile.is_time(each)]
    if repeats:
        shared = shared_arm(table) & (not times)  # Two weeks can have equal counts by chance.
        advice = repeat_advice(table, apart, shared)
        apart = () if shared.any() else apart
        problems = [advice, *problems] if advice else problems + repeats
    if times and not problems and not recipe.periods:
        by_period = table.assign(period=joined_labels(body, times).loc[table.index].to_numpy())
        notes += summing_cautions(combined(by_period, recipe, [], over_time=True), _KEEP_PERIODS)

    table = _without_empty_groups(combined(table, recipe, notes, over_time=bool(times)), recipe)
    if is_whole:
        problems += checks.layout_problems(checks.RowNames(table, table.index.to_numpy()))
    if problems:
        raise ReadingError(
            *problems,
            gaps=gaps,
            stacked_by=apart * bool(repeats),
            repeats=bool(repeats),
        )
    if recipe.bands and "stratum" in table:
        table = in_band_order(table, recipe.bands)
    stated = combined(totals_given, recipe, [])
    if recipe.sum_repeated and len(stated) < len(totals_given):
        # Totals of products that overlap cannot be added up to check anything.
        stated = totals_given
    table = with_totals_weighed(table, stated, notes)
    notes += [*suspicions(table), *column_cautions(table, recipe, sheet)]
    if (
        recipe.is_summed
        or recipe.groups
        or len(totals_given)
        or "person_time" in table.columns[-1:]
    ):
        table = checks.check_table(table, recipe.kind, table.index.to_numpy())
    return checks.finished(table)


def _without_empty_groups(table: pd.DataFrame, recipe: Recipe) -> pd.DataFrame:
    """Of groups side by side, one that has nobody at all is left out, while two remain."""
    if len(recipe.blocks) < 3 or (size := checks.size_column(table)) is None:
        return table
    kept = table["group"].isin(table["group"][table[size] != 0])
    return table[kept] if table["group"][kept].nunique() > 1 else table


def _screening(
    sheet: Sheet, body: pd.DataFrame, recipe: Recipe, notes: list[str], problems: list[str]
) -> pd.DataFrame:
    body = body.astype(TEXT)  # A label is a covariate too, which may be read as numbers.
    totals = total_rows(body, [each for each in sheet.headings if each not in recipe.values])
    if totals.any():
        notes.append(f"Left out {rows_named(body.index[totals].tolist())}: totals.")
        body = body[~totals]
    shares = [recipe.columns[role] for role in COVERAGE_COLUMNS if role in recipe.columns]
    signed = bool(shares) and all(body[each].str.endswith("%").all() for each in shares)
    body = body.assign(**{each: body[each].str.rstrip("% \u00a0") for each in shares})
    counts = read_counts(sheet, body, recipe, notes)
    gaps, gap_problems = find_gaps(body, np.ones(len(body), dtype=bool), recipe, counts)
    if problems := [*problems, *counts.problems, *gap_problems]:
        raise ReadingError(*problems, gaps=gaps)
    values = {
        role: counts.values[heading] / (100 if signed and role in COVERAGE_COLUMNS else 1)
        for role, heading in recipe.blocks[None].items()
    }
    table = row_labels(body, recipe).assign(**covariate_columns(body, recipe), **values)
    notes += screening_cautions(body, recipe, None if signed else values.get("coverage"))
    table, checked = check_screening(table, body.index.to_numpy())
    notes += [
        *checked,
        *counted_twice(row_names(table), table[["cases", "vaccinated_cases"]].to_numpy(float)),
    ]
    return table


def recipe_problems(recipe: Recipe) -> list[str]:
    """Columns that are missing from a recipe, or used twice."""
    problems = []
    for group, block in (
        recipe.blocks.items() if recipe.kind not in (ESTIMATES, *INDIRECT_KINDS) else ()
    ):
        ours = list(map(our_column, block))
        if recipe.layout == PERSONS:
            ours = [names[0] for names in SCHEMAS[recipe.kind].required if names != ("group",)]
            if recipe.kind == "screening":
                problems += ['No column is chosen for "group".'] * ("group" not in recipe.columns)
            elif not ("ill" in block or ("result" in block and recipe.kind == "case_control")):
                problems.append(
                    'No column is chosen for "ill" (whether the person fell ill). Say which.'
                )
        if group is not None or "group" in recipe.columns:
            ours.append("group")
        prefix = "" if group is None else f"For the group {quoted(group)}: "
        problems += [prefix + each for each in checks.column_problems(ours, recipe.kind)]
    if recipe.design == MATCHED and "set" not in recipe.columns:
        problems.append(f'No column is chosen for "set" ({MEANINGS["set"]}). Say which holds it.')
    if recipe.layout == WIDE and len(recipe.blocks) < 2:
        problems.append("VE needs two groups. Give the columns of each.")
    elif len({frozenset(block) for block in recipe.blocks.values()}) > 1:
        problems.append("The groups have different columns. Give each group the same ones.")
    used = [*recipe.labels, *recipe.values]
    return problems + [
        f"The column {quoted(heading)} is chosen twice. Choose another for one of them."
        for heading in dict.fromkeys(used)
        if used.count(heading) > 1
    ]


def _column_notes(sheet: Sheet, recipe: Recipe, units: Iterable[str] = ()) -> Iterator[str]:
    roles = {"stratum": " and ".join(map(quoted, recipe.stratum))} if recipe.stratum else {}
    if recipe.layout != WIDE and "group" in recipe.columns:
        roles |= {x: quoted(recipe.columns[x]) for x in ("set", "group") if x in recipe.columns}
    if recipe.periods:
        roles["period"] = " and ".join(map(quoted, recipe.periods))
    for group, block in recipe.blocks.items():
        roles |= {
            role + (f" ({group})" if group else ""): quoted(each) for role, each in block.items()
        }
    if renamed := [
        f"{theirs} as {ours}" for ours, theirs in roles.items() if fold(ours) != fold(theirs)
    ]:
        yield f"Read {listing(renamed, most=20)}."
    used = {*recipe.labels, *recipe.values, *recipe.where, *recipe.preparation.columns, *units}
    unused = [quoted(each) for each in sheet.headings if each not in used]
    if unused and (
        recipe.kind != "screening" or recipe.layout == PERSONS
    ):  # There, they are covariates.
        yield about_tally(f"Columns not used: {listing(unused, most=8)}.")
    for heading, values in recipe.where.items():
        if values:
            yield f"Kept only rows where {quoted(heading)} is {listing(map(quoted, values), 'or')}."
    if any({"people", "person_time"} <= set(block) for block in recipe.blocks.values()):
        yield "The file has both people and time at risk. VE is worked out from time at risk."


def chosen_rows(body: pd.DataFrame, recipe: Recipe, notes: list[str]) -> pd.DataFrame:
    """Without the groups and strata that the user leaves out."""
    if omitted := [group for group, name in recipe.groups.items() if not name]:
        notes.append(f"Groups left out: {_named(omitted)}.")
        if recipe.layout != WIDE:
            body = body[~body[recipe.columns["group"]].isin(omitted)]
    if recipe.omitted_strata and recipe.stratum:
        left_out = joined_labels(body, recipe.stratum).isin(recipe.omitted_strata)
        notes.append(
            f"Strata left out: {_named(recipe.omitted_strata)} ({plural(left_out.sum(), 'row')})."
        )
        body = body[~left_out]
    if body.empty:
        raise InputError("No row of counts is left. Keep more groups, strata or rows.")
    return body


def _long_table(body: pd.DataFrame, recipe: Recipe, counts: CountColumns) -> pd.DataFrame:
    """Our columns, indexed by the file's row numbers."""
    parts = []
    for group, block in recipe.blocks.items():
        values = {role: counts.values[heading] for role, heading in block.items()}
        for role, (whole, part) in COMPLEMENTS.items():
            if role in values:  # A negative count stays negative, so that the checks see it.
                values[whole] = np.where(values[role] < 0, 0, values[part]) + values[role]
        if "total" in values:
            values["controls"] = values["total"] - values["cases"]
        ours = {
            name: values[name] for name in (*SCHEMAS[recipe.kind].numbers, "rate") if name in values
        }
        parts.append(row_labels(body, recipe, group, **ours))
    return parts[0] if len(parts) == 1 else pd.concat(parts).sort_index(kind="stable")


def _named(labels: Iterable[str]) -> str:
    return listing((quoted(each) if each else "those with no label" for each in labels), most=10)
