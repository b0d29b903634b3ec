"""A saved analysis as a protocol: run on another file."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from vecore.analyses.analysis import Analysis
from vecore.analyses.catalog import ANALYSES, SLOTS
from vecore.analyses.paper.choices import PaperChoices
from vecore.base.errors import InputError
from vecore.base.wording import listing, quoted
from vecore.people.unknowns import same_value
from vecore.reading.counts.build import build
from vecore.reading.dataset import Dataset
from vecore.reading.dialogue.source import Source
from vecore.tables.answer_words import is_vague, meaning_of


def on_file(analysis: Analysis, name: str, content: bytes, encoding: str | None = None) -> Analysis:
    """The same reading, preparation and choices. Where the file does not fit them, an error."""
    own = {x: y for x, y in analysis.tables.items() if y.recipe and not y.sample}
    if not own:
        raise InputError(
            "The analysis has no table that was read from one file, so it cannot be a protocol."
        )
    source, errors = Source.of(content, encoding), []
    for earlier in {each.name: each for each in own.values()}.values():
        try:
            tally, listed = _read(earlier, name, source)
        except InputError as error:
            errors.append(error)
            continue
        _refuse_new_labels(analysis, earlier, listed)
        for slot in (SLOTS[x] for x, y in own.items() if y.name == earlier.name):
            analysis = analysis.holding(slot, listed if slot.needs_rows else tally)
        _check_choices(analysis, name)
        return analysis
    raise InputError(f"{name} does not fit the saved analysis.", *errors[0].problems)


def _read(earlier: Dataset, name: str, source: Source) -> tuple[Dataset, Dataset]:
    recipe = earlier.recipe
    assert recipe is not None
    if earlier.is_edited or any(not isinstance(each, str) for each in recipe.fill):
        raise InputError(
            "Some of its counts were typed in, and cannot be repeated on another file."
        )
    names = [recipe.sheet] if recipe.sheet else source.likely_sheets(recipe.kind)
    if len(names) > 1 or names[0] not in source.sheets:
        raise InputError(f"It is not clear which sheet to read. Keep only {quoted(names[0])}.")
    sheet, said = source.sheet(names[0], recipe.heading_row), recipe.preparation
    used = {
        *recipe.labels,
        *recipe.values,
        *recipe.where,
        *said.columns,
        *said.missing_codes,
        said.cluster,
    }
    if lacking := sorted(x for x in used if x and x not in (*sheet.headings, *said.new_columns)):
        raise InputError(
            f"It has no column {listing(map(quoted, lacking), 'or')}.", sheet.list_headings()
        )
    reading = build(sheet, recipe)
    if reading.problems:
        raise InputError(*reading.problems)
    data = Dataset(name, recipe.kind, reading.table, assumed=reading.assumed, recipe=recipe)
    data = replace(
        data, headings=tuple(sheet.headings), sheets=tuple(source.sheets), checksum=source.checksum
    )
    if reading.people is None:
        return data, data
    return data.of_list(reading, with_rows=False), data.of_list(reading)


def _refuse_new_labels(analysis: Analysis, earlier: Dataset, new: Dataset) -> None:
    if "group" in new.table and (groups := [x for x in new.groups if x not in earlier.groups]):
        problem = f"It has a new group, {listing(map(quoted, groups))}."
    elif found := next(_new_labels(analysis, earlier, new), None):
        problem = f"New in {quoted(found[0])}: {listing(map(quoted, found[1]))}."
    else:
        return
    raise InputError(
        f"{new.name} does not fit the saved analysis.",
        f"{problem} Correct the spelling; or load the file on a page, check how it is counted, "
        "and save the analysis again.",
    )


def _new_labels(
    analysis: Analysis, earlier: Dataset, new: Dataset
) -> Iterator[tuple[str, list[str]]]:
    """Each column in which a label that the saved analysis never met would be miscounted."""
    if new.persons is None:
        return
    choices, prepared, recipe = analysis.of(PaperChoices), new.persons.prepared, new.persons.recipe
    saved = choices.result.labels if choices.result else {}

    def unknown(heading: str, values: Iterable[str], *known: str) -> list[tuple[str, list[str]]]:
        seen = {*map(same_value, (*known, *saved.get(heading, ())))}
        labels = [x for x in values if same_value(x) not in seen]
        return [(heading, labels)] if labels else []

    # Beside named outcomes, any other word would count as positive for something else.
    if outcomes := new.preparation.outcomes:
        yield from unknown(
            prepared.roles.columns[prepared.roles.outcome_role],
            prepared.answers.positives,
            *(x for values in outcomes.values() for x in values),
            *(answer for _, answer in recipe.meanings),
            *(earlier.persons.prepared.answers.positives if earlier.persons else ()),
        )
    # A rule would pass over a new spelling, and a column of yes and no has no third value.
    rules = (x for each in (new.preparation.rules, *choices.populations.values()) for x in each)
    ruled, columns = {each.column for each in rules if each.values}, prepared.table.columns
    for heading, labels in saved.items():
        is_closed = all(meaning_of("tested", x) or is_vague(x) for x in labels)
        is_checked = heading in ruled or is_closed
        if is_checked and heading in columns and heading not in recipe.columns.values():
            values = (x for x in columns[heading].distinct if not is_vague(x))
            yield from unknown(heading, values, *new.preparation.missing_codes.get(heading, ()))


def _check_choices(analysis: Analysis, name: str) -> None:
    lost = [
        f"{setting.name_of(key)}: {setting.text_of(key, value)}"
        for kind in ANALYSES
        if kind.slot and (data := analysis.table(kind.slot)).name == name
        for setting in kind.settings
        for key, value in setting.entries(kind.chosen(analysis)).items()
        if setting.is_of_table and value is not None and not setting.can_keep(key, value, data)
    ]
    if lost:
        raise InputError(f"{name} lacks what these saved choices need: {listing(lost, most=12)}.")
