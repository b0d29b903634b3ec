"""Following a recipe: from a sheet to a checked table, or to all of its problems at once."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Mask
from vecore.base.errors import InputError
from vecore.base.notes import Caution, cautions_first
from vecore.base.wording import listing, quoted, rows_named
from vecore.reading.cells import CountColumns, read_counts, why_no_count
from vecore.reading.grid import TEXT, Text, map_text, rows_where
from vecore.reading.numbers import looks_numeric, looks_suppressed
from vecore.reading.recipe import COMPLEMENTS, PERSONS, WIDE, Gap, ReadingError, Recipe
from vecore.reading.rows import data_rows, groups_in, stratum_names
from vecore.reading.screening import covariate_columns, screening_cautions
from vecore.reading.sheet import Sheet
from vecore.reading.suspicions import counted_twice, suspicions
from vecore.reading.tally import PersonAnswers
from vecore.reading.totals import total_rows, with_totals_weighed
from vecore.reading.vocabulary import TIME_HEADING
from vecore.tables import checks
from vecore.tables.answer_words import matches
from vecore.tables.groups import find_group, fold
from vecore.tables.schema import LABEL_COLUMNS, SCHEMAS
from vecore.tables.screening import COVERAGE_COLUMNS, check_screening, row_names

_MOST_GAPS = 1000


@dataclass(frozen=True, eq=False)
class Reading:
    table: pd.DataFrame
    assumed: tuple[str, ...]


def build(sheet: Sheet, recipe: Recipe) -> Reading:
    if problems := recipe_problems(recipe):
        raise ReadingError(*problems, sheet.list_headings())
    if recipe.kind == "screening" and (recipe.sum_repeated or recipe.groups):
        raise ReadingError("A screening table has no groups, and its rows cannot be added up.")
    notes = [*sheet.notes, *_column_notes(sheet, recipe)]
    body = data_rows(sheet, recipe, notes)
    if recipe.groups:
        present = groups_in(body, recipe)
        renamed = {find_group(old, present): new for old, new in recipe.groups.items()}
        recipe = replace(recipe, groups=renamed)
    body = _chosen_rows(body, recipe, notes)
    broken = body.index.intersection(list(sheet.broken_rows))
    problems = [f"Row {row}: {sheet.broken_rows[row]}" for row in broken[: checks.MOST_LISTED]]
    if len(broken) == len(body):
        raise ReadingError(*problems)
    body = body.drop(broken) if len(broken) else body

    if recipe.kind == "screening":
        return _screening(sheet, body, recipe, notes, problems)

    counts = read_counts(sheet, body, recipe, notes)
    problems += counts.problems
    is_total = total_rows(body, recipe.labels)
    unknown: dict[tuple[str, str], str] = {}
    if recipe.layout == PERSONS:
        answers = PersonAnswers(body, recipe)
        unknown = answers.unknown()
        people = counts.values.get(recipe.columns.get("count", ""), np.ones(len(body)))
        tallies, kept = answers.counts(np.nan_to_num(people), notes)
        table = rows_where(_labels(body, recipe, **tallies), kept)
    else:
        table = _long_table(body, recipe, counts)
    totals = table.index.isin(body.index[is_total])
    table, totals_given = rows_where(table, ~totals), rows_where(table, totals)
    if table.empty:
        raise ReadingError("No row of counts is left. Keep more groups, strata or rows.")

    gaps, gap_problems = _gaps(body, ~is_total, recipe, counts)
    problems += [*unknown.values(), *gap_problems]
    summed = recipe.sum_repeated or recipe.layout == PERSONS
    places = checks.RowNames(table, table.index.to_numpy())
    problems += checks.row_problems(table.reset_index(drop=True), places, final=not summed)
    stacked_by: tuple[str, ...] = ()
    if not summed and (repeats := list(checks.repeat_problems(places))):
        stacked_by = _stacked_by(body, ~is_total, recipe)
        problems = [_stacked(stacked_by), *problems] if stacked_by else problems + repeats

    table = _combined(table, recipe, notes)
    if not len(broken):
        problems += checks.layout_problems(checks.RowNames(table, table.index.to_numpy()))
    if problems:
        raise ReadingError(
            *problems, gaps=gaps, stacked_by=stacked_by, unknown_answers=tuple(unknown)
        )
    table = with_totals_weighed(table, _combined(totals_given, recipe, []), notes)
    notes += suspicions(table)
    if summed or recipe.groups or len(totals_given):
        table = checks.check_table(table, recipe.kind, table.index.to_numpy())
    return Reading(checks.finished(table), tuple(cautions_first(notes)))


def _screening(
    sheet: Sheet, body: pd.DataFrame, recipe: Recipe, notes: list[str], problems: list[str]
) -> Reading:
    body = body.astype(TEXT)  # A label is a covariate too, which may be read as numbers.
    totals = total_rows(body, [each for each in sheet.headings if each not in recipe.values])
    if totals.any():
        notes.append(f"Left out {rows_named(body.index[totals].tolist())}: totals.")
        body = body[~totals]
    shares = [recipe.columns[role] for role in COVERAGE_COLUMNS if role in recipe.columns]
    signed = bool(shares) and all(body[each].str.endswith("%").all() for each in shares)
    body = body.assign(**{each: body[each].str.rstrip("% \u00a0") for each in shares})
    counts = read_counts(sheet, body, recipe, notes)
    gaps, gap_problems = _gaps(body, np.ones(len(body), dtype=bool), recipe, counts)
    if problems := [*problems, *counts.problems, *gap_problems]:
        raise ReadingError(*problems, gaps=gaps)
    values = {
        role: counts.values[heading] / (100 if signed and role in COVERAGE_COLUMNS else 1)
        for role, heading in recipe.blocks[None].items()
    }
    table = _labels(body, recipe).assign(**covariate_columns(body, recipe), **values)
    notes += screening_cautions(body, recipe, None if signed else values.get("coverage"))
    table, checked = check_screening(table, body.index.to_numpy())
    notes += [
        *checked,
        *counted_twice(row_names(table), table[["cases", "vaccinated_cases"]].to_numpy(float)),
    ]
    return Reading(table, tuple(cautions_first(notes)))


def recipe_problems(recipe: Recipe) -> list[str]:
    """Columns that are missing from a recipe, or used twice."""
    problems = []
    for group, block in recipe.blocks.items():
        ours = [COMPLEMENTS[role][0] if role in COMPLEMENTS else role for role in block]
        if recipe.layout == PERSONS:
            ours = [names[0] for names in SCHEMAS[recipe.kind].required if names != ("group",)]
            if not ("ill" in block or ("result" in block and recipe.kind == "case_control")):
                problems.append('No column is chosen for "ill" (whether the person fell ill).')
        if group is not None or "group" in recipe.columns:
            ours.append("group")
        prefix = "" if group is None else f"For the group {quoted(group)}: "
        problems += [prefix + each for each in checks.column_problems(ours, recipe.kind)]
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


def _column_notes(sheet: Sheet, recipe: Recipe) -> Iterator[str]:
    roles = {"stratum": " and ".join(map(quoted, recipe.stratum))} if recipe.stratum else {}
    if recipe.layout != WIDE and "group" in recipe.columns:
        roles["group"] = quoted(recipe.columns["group"])
    for group, block in recipe.blocks.items():
        roles |= {
            role + (f" ({group})" if group else ""): quoted(each) for role, each in block.items()
        }
    if renamed := [
        f"{theirs} as {ours}" for ours, theirs in roles.items() if fold(ours) != fold(theirs)
    ]:
        yield f"Read {listing(renamed, most=20)}."
    used = {*recipe.labels, *recipe.values, *recipe.where}
    unused = [quoted(each) for each in sheet.headings if each not in used]
    if unused and recipe.kind != "screening":  # There, they are covariates.
        yield f"Columns not used: {listing(unused, most=8)}."
    for heading, values in recipe.where.items():
        if values:
            yield f"Kept only rows where {quoted(heading)} is {listing(map(quoted, values), 'or')}."
    if any({"people", "person_time"} <= set(block) for block in recipe.blocks.values()):
        yield "The file has both people and time at risk. VE is worked out from time at risk."


def _chosen_rows(body: pd.DataFrame, recipe: Recipe, notes: list[str]) -> pd.DataFrame:
    """Without the groups and strata that the user leaves out."""
    if omitted := [group for group, name in recipe.groups.items() if not name]:
        notes.append(f"Groups left out: {listing(map(quoted, omitted), most=10)}.")
        if recipe.layout != WIDE:
            body = body[~body[recipe.columns["group"]].isin(omitted)]
    if recipe.omitted_strata and recipe.stratum:
        notes.append(f"Strata left out: {listing(map(quoted, recipe.omitted_strata), most=10)}.")
        body = body[~stratum_names(body, recipe).isin(recipe.omitted_strata)]
    if body.empty:
        raise InputError("No row of counts is left. Keep more groups, strata or rows.")
    return body


def _labels(
    body: pd.DataFrame, recipe: Recipe, group: str | None = None, /, **counts: Array
) -> pd.DataFrame:
    labels = {"stratum": stratum_names(body, recipe)} if recipe.stratum else {}
    if group is not None:
        labels["group"] = pd.Series(group, body.index, TEXT)
    elif "group" in recipe.columns:
        labels["group"] = body[recipe.columns["group"]]
    if "period" in recipe.columns:
        labels["period"] = body[recipe.columns["period"]]
    return pd.DataFrame(labels | counts, index=body.index, copy=False)


def _long_table(body: pd.DataFrame, recipe: Recipe, counts: CountColumns) -> pd.DataFrame:
    """Our columns, indexed by the file's row numbers."""
    parts = []
    for group, block in recipe.blocks.items():
        values = {role: counts.values[heading] for role, heading in block.items()}
        for role, (whole, part) in COMPLEMENTS.items():
            if role in values:  # A negative count stays negative, so that the checks see it.
                values[whole] = np.where(values[role] < 0, 0, values[part]) + values[role]
        ours = {name: values[name] for name in SCHEMAS[recipe.kind].numbers if name in values}
        parts.append(_labels(body, recipe, group, **ours))
    return parts[0] if len(parts) == 1 else pd.concat(parts).sort_index(kind="stable")


def _gaps(
    body: pd.DataFrame, used: Mask, recipe: Recipe, counts: CountColumns
) -> tuple[tuple[Gap, ...], list[str]]:
    gaps: list[Gap] = []
    problems: list[str] = []
    for heading, values in counts.values.items():
        if heading in counts.unreadable or not (missing := np.isnan(values) & used).any():
            continue
        labels = _labels(body[missing], recipe, "" if recipe.layout == WIDE else None)
        texts = body[heading][missing]
        strata = labels["stratum"] if recipe.stratum else [""] * len(texts)
        found = zip(texts.index[:_MOST_GAPS].tolist(), texts, strata, strict=False)
        gaps += [Gap(row, heading, text, stratum) for row, text, stratum in found]

        def say(at: int, heading: str = heading, texts: Text = texts) -> str:
            return why_no_count(heading, texts.iloc[at])

        places = checks.RowNames(labels, labels.index.to_numpy())
        problems += places.report(np.ones(len(labels), dtype=bool), say)
    return tuple(sorted(gaps)), problems


def _stacked_by(body: pd.DataFrame, used: Mask, recipe: Recipe) -> tuple[str, ...]:
    """Unused columns of labels that tell repeated rows apart."""
    rows = body[used]
    keys = list(recipe.labels)
    strata = rows.groupby(keys).ngroups if keys else 1
    found = []
    for heading in map(str, rows.columns):
        if heading in (*keys, *recipe.values) or (rows[heading] == "").mean() > 0.5:
            continue
        is_number = all(
            looks_numeric(cell) or looks_suppressed(cell) for cell in rows[heading][:20]
        )
        if is_number and not matches(TIME_HEADING, heading):
            continue
        if (split := rows.groupby([*keys, heading]).ngroups) > strata:
            keys.append(heading)
            strata = split
            found.append(heading)
        if strata == len(rows):
            return tuple(found)
    return tuple(found)


def _stacked(headings: tuple[str, ...]) -> str:
    return (
        "Several rows have the same stratum and group, and differ in "
        f"{listing(map(quoted, headings))}. Keep one value of each with a filter, make them part "
        "of the stratum, or add the rows up."
    )


def _combined(table: pd.DataFrame, recipe: Recipe, notes: list[str]) -> pd.DataFrame:
    """With groups renamed, and rows of one cell added up. A sum has its first row's number."""
    labels = [name for name in LABEL_COLUMNS if name in table]
    if recipe.sum_repeated and recipe.layout != PERSONS and table.duplicated(labels).any():
        notes.append("Rows with the same stratum and group were added up.")
        if "people" in table and "person_time" not in table:
            notes.append(
                Caution(
                    "People were added up over repeated rows. If those are the same people in "
                    "different weeks or days, say that the column is time at risk."
                )
            )
    names = {old: new for old, new in recipe.groups.items() if new}
    if names:
        table = table.assign(group=map_text(table["group"], lambda group: names.get(group, group)))
        changes = listing(
            (f"{quoted(old)} as {quoted(new)}" for old, new in names.items()), most=10
        )
        notes.append(f"Counted {changes}.")
    if table.empty or not (names or recipe.sum_repeated or recipe.layout == PERSONS):
        return table
    cells = checks.RowNames(table, table.index.to_numpy()).cells
    first = table.iloc[pd.Series(cells).drop_duplicates().index]
    sums = table.drop(columns=labels).groupby(cells, sort=False).sum().assign(row=first.index)
    sums.index = pd.MultiIndex.from_frame(first[labels])
    if (
        recipe.layout == PERSONS
        and labels == ["stratum", "group"]
        and len(sums) <= 2 * checks.MOST_STRATA
    ):
        # In a list of people, a group that does not appear in a stratum has nobody there.
        every = pd.MultiIndex.from_product(list(map(sums.index.unique, labels)))
        sums = sums.reindex(every, fill_value=0) if every.levshape[1] < 100 else sums
    return sums.reset_index().set_index("row")
