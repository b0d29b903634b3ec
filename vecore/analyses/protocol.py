"""A saved analysis as a protocol: run on another file."""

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
        _check_results(analysis, earlier, listed)
        _check_labels(analysis, listed)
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
    if "group" in data.table and (new := [x for x in data.groups if x not in earlier.groups]):
        raise InputError(
            f"It has a new group, {listing(map(quoted, new))}. Correct its spelling; or load the "
            "file on a page, say what it is, and save the analysis again."
        )
    if reading.people is None:
        return data, data
    return data.of_list(reading, with_rows=False), data.of_list(reading)


def _check_results(analysis: Analysis, earlier: Dataset, new: Dataset) -> None:
    """Beside named outcomes, any other word would count as positive for something else."""
    if new.persons is None or not new.preparation.outcomes:
        return
    prepared, saved = new.persons.prepared, analysis.of(PaperChoices).result
    heading = prepared.roles.columns[prepared.roles.outcome_role]
    known = [
        *(x for values in new.preparation.outcomes.values() for x in values),
        *(answer for _, answer in new.persons.recipe.meanings),
        *(saved.labels.get(heading, ()) if saved else ()),
        *(earlier.persons.prepared.answers.positives if earlier.persons else ()),
    ]
    seen = {*map(same_value, known)}
    if strange := [x for x in prepared.answers.positives if same_value(x) not in seen]:
        raise _new_label(new, heading, strange)


def _check_labels(analysis: Analysis, new: Dataset) -> None:
    """A rule would pass over a new spelling, and a column of yes and no has no third value."""
    choices = analysis.of(PaperChoices)
    if new.persons is None or choices.result is None:
        return
    rules = (x for each in (new.preparation.rules, *choices.populations.values()) for x in each)
    ruled = {each.column for each in rules if each.values}
    columns, recipe = new.persons.prepared.table.columns, new.persons.recipe
    for heading, labels in choices.result.labels.items():
        is_closed = all(meaning_of("tested", x) or is_vague(x) for x in labels)
        if heading in recipe.columns.values() or not (heading in ruled or is_closed):
            continue
        seen = {*map(same_value, (*labels, *new.preparation.missing_codes.get(heading, ())))}
        values = columns[heading].distinct if heading in columns else ()
        if strange := [x for x in values if same_value(x) not in seen and not is_vague(x)]:
            raise _new_label(new, heading, strange)


def _new_label(data: Dataset, heading: str, labels: list[str]) -> InputError:
    return InputError(
        f"{data.name} does not fit the saved analysis.",
        f"New in {quoted(heading)}: {listing(map(quoted, labels))}. Correct the spelling; or load "
        "the file on a page, check how it is counted, and save the analysis again.",
    )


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
