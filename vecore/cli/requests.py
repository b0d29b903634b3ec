"""From a file and the flags to the analyses that they ask for."""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from vecore.analyses.adjusted import ADJUSTED
from vecore.analyses.adjusted import flags as adjusting
from vecore.analyses.adjusted.beside_crude import adjusted_beside_crude
from vecore.analyses.adjusted.bias_target import targeting_adjusted
from vecore.analyses.adjusted.choices import PEOPLE_SLOT
from vecore.analyses.analysis import MAIN_SLOT, Analysis, Slot
from vecore.analyses.bayesian.choices import BayesChoices
from vecore.analyses.catalog import (
    ANALYSES,
    analyses_of,
    in_a_paper,
    new_analysis,
    reported,
    slot_for,
)
from vecore.analyses.changes import Changes
from vecore.analyses.estimate import ESTIMATE
from vecore.analyses.estimate.choices import EstimateChoices
from vecore.analyses.over_time.choices import SEASON_SLOT, is_plain_by_period
from vecore.analyses.paper import PAPER
from vecore.analyses.paper import flags as paper_flags
from vecore.analyses.people import PEOPLE
from vecore.analyses.protocol import on_file
from vecore.analyses.sensitivity import SENSITIVITY
from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.base.wording import listing
from vecore.cli import preparing_flags
from vecore.cli.analysis_flags import with_flags
from vecore.cli.asking import settled
from vecore.cli.output import check_not_input, say, write_whole
from vecore.cli.reading_flags import keywords_of
from vecore.display.section import NoResult, Section
from vecore.reading.counts.people_list import lists_people
from vecore.reading.dataset import Dataset
from vecore.reading.dialogue.keywords import drafted
from vecore.reading.read import (
    dataset_with_rows,
    file_content,
    without_idle_strata,
)
from vecore.saved.file import looks_saved, reopen, save
from vecore.tables.groups import choose_groups, choose_reference
from vecore.tables.said_back import said_back
from vecore.tables.schema import INDIRECT_KINDS

WORD = ".docx"
_NOT_FOR_TABLES = {"port", "host", "no_browser", "command", "file", "output", "section", "csv"}
_NOT_FOR_TABLES |= {"worksheet", "save", "data", *paper_flags.FLAGS}


class Requested(NamedTuple):
    analyses: list[Analysis]  # One for each group to compare.
    names: Sequence[str]  # Of the sections to show of each.
    saved: Analysis | None = None  # As it was, where it is run on another file.


def requested(options: argparse.Namespace) -> Requested:
    content = file_content(options.file)
    return _of_saved(content, options) if looks_saved(content) else _of_table(content, options)


def say_changes(saved: Analysis, now: Analysis, found: Sequence[Section]) -> None:
    """A protocol that has lost a part is another analysis, and is refused."""
    if failed := [section for section in found if isinstance(section, NoResult)]:
        raise InputError(*(note for section in failed for note in section.notes))
    say(f"{Changes(saved, now, found).as_text()}\n", sys.stderr)


def save_if_asked(analyses: Sequence[Analysis], options: argparse.Namespace) -> None:
    if not options.save:
        return
    if not looks_saved(file_content(options.file)):
        check_not_input("--save", options.save, options)
    if (
        len({each.of(EstimateChoices).group for each in analyses}) > 1
        and analyses[0].table(PEOPLE_SLOT).sample
    ):
        raise InputError("A saved analysis is for one vaccinated group. Name it with --group.")
    analysis = (
        replace(analyses[0], sections=tuple(options.section)) if options.section else analyses[0]
    )
    write_whole("--save", options.save, save(analysis).encode(errors="replace"))
    say(f"Saved the analysis as {options.save}, without the rows of people.", sys.stderr)


def _ending(options: argparse.Namespace) -> str:
    return options.output.suffix.lower() if options.command == "report" else ""


def _of_saved(content: bytes, options: argparse.Namespace) -> Requested:
    others = _NOT_FOR_TABLES | ({"encoding"} if options.data else set())
    given = (value for flag, value in vars(options).items() if flag not in others)
    if any(given) or options.adjust_for_period is not None or adjusting.asks_to_adjust(options):
        raise InputError("A saved analysis holds its own choices. Leave out the flags for tables.")
    analysis = saved = reopen(content)
    if options.data:
        analysis = on_file(saved, options.data.name, file_content(options.data), options.encoding)
    # What was worked on is judged from the saved table, whose proposals can differ.
    names = options.section or (in_a_paper if _ending(options) == WORD else reported)(saved)
    analysis = paper_flags.with_paper_flags(analysis, options)
    return Requested([analysis], names or [ESTIMATE.name], saved if options.data else None)


def _of_table(content: bytes, options: argparse.Namespace) -> Requested:
    if options.data:
        raise InputError(f"--data runs a saved analysis, and {options.file.name} is a table.")
    data, *others = _read(options, content)
    slot = _slot(data, options)
    names = [each.name for each in analyses_of(slot)]  # Any other would show a sample.
    names += [SENSITIVITY.name] * slot.needs_rows
    if not set(options.section or ()) <= set(names):
        raise InputError(f"For this table, --section must be {listing(names, 'or')}.")
    is_biased = options.beta and slot is MAIN_SLOT and not data.has_tests
    first = SENSITIVITY.name if is_biased else names[0]
    analyses = [x for each in (data, *others) for x in with_flags(each, slot, options)]
    if slot.needs_rows and SENSITIVITY.name in (options.section or ()):
        analyses = [x.using(BayesChoices()) for each in analyses for x in targeting_adjusted(each)]
    if is_paper := slot.needs_rows and _wants_paper(options):
        analyses = analyses[:1]  # Its table has every outcome and group.
    if (
        slot.needs_rows
        and (is_paper or options.save)
        and SENSITIVITY.name not in (options.section or ())
    ):
        analyses[0] = targeting_adjusted(analyses[0])[0].using(BayesChoices())
    analyses = [paper_flags.with_paper_flags(each, options) for each in analyses]
    usual = (
        in_a_paper(analyses[0])
        if is_paper and _ending(options) == WORD
        else [PAPER.name if is_paper else first]
    )
    return Requested(analyses, options.section or usual)


def _wants_paper(options: argparse.Namespace) -> bool:
    if options.section:
        return options.section == [PAPER.name] or _ending(options) == ".r"
    return _ending(options) in (WORD, ".r") or bool(options.subset or options.describe)


def _slot(data: Dataset, options: argparse.Namespace) -> Slot:
    if data.persons:
        return slot_for(data, MAIN_SLOT)
    for each in ANALYSES:
        if each.name in (options.section or ()) and each.slot and data.kind in each.slot.kinds:
            return each.slot
    if data.kind not in MAIN_SLOT.kinds:
        return slot_for(data, MAIN_SLOT)
    is_season = data.is_season and not (options.overall or is_plain_by_period(data))
    return SEASON_SLOT if is_season else MAIN_SLOT


def _read(options: argparse.Namespace, content: bytes) -> list[Dataset]:
    """A dataset for each outcome."""
    if options.population and options.lag_days is not None:  # It is then the join's.
        options.join, options.lag_days = [*options.join, ("lag", options.lag_days)], None
    keywords = keywords_of(options) | preparing_flags.preparing_keywords(options)
    draft = drafted(options.file.name, content, options.encoding, keywords)
    is_indirect = draft.recipe.kind in INDIRECT_KINDS
    if is_indirect and (options.adjust or options.by):
        raise InputError("Communities and households take strata: --column stratum=, or --bands.")
    is_asked = adjusting.asks_to_adjust(options) and not is_indirect
    if (
        is_adjusted := is_asked
        or bool({ADJUSTED.name, PEOPLE.name, PAPER.name} & set(options.section or ()))
        or (_wants_paper(options) and lists_people(draft.recipe))
    ):
        draft = without_idle_strata(draft)
        draft = draft if is_asked else replace(draft, said={**draft.said, "uses_dates": True})
    draft = settled(draft, options)
    is_adjusted |= bool(draft.recipe.preparation.follow_up) and not (
        options.section or options.overall
    )
    draft = without_idle_strata(draft) if is_adjusted else draft
    options.reference = draft.said.get("reference")
    data = dataset_with_rows(draft) if is_adjusted else draft.dataset
    if data.assumed:
        lines = [f"{'Caution' if isinstance(x, Caution) else 'Assumed'}: {x}" for x in data.assumed]
        if not is_adjusted:
            lines += ["The table as understood:", data.table.to_string(index=False, max_rows=40)]
        say("\n".join([*lines, ""]), sys.stderr)
    if sentence := said_back(data.table, _reference(data, options)):
        say(f"{sentence}\n", sys.stderr)
    if not is_adjusted and draft.with_rows and not getattr(options, "csv", True):
        _say_adjusted(draft.with_rows, options)
    found, said = [data], data.preparation
    for name in list(said.outcomes)[1:]:
        assert draft.with_rows is not None
        reading = draft.with_rows.prepared(replace(said, outcome=name))
        found.append(data.of_list(reading, with_rows=is_adjusted))
        found[-1].check_prepared()
    return found


def _reference(data: Dataset, options: argparse.Namespace) -> str | None:
    if data.kind not in MAIN_SLOT.kinds:
        return None
    if options.group is None:
        return choose_reference(data.groups, options.reference)
    return choose_groups(data.groups, options.group, options.reference)[1]


def _say_adjusted(data: Dataset, options: argparse.Namespace) -> None:
    """Only where no flag would have to be applied to it."""
    if options.beta or options.group or options.reference or options.level or options.bands:
        return
    if sentence := adjusted_beside_crude(new_analysis(**{PEOPLE_SLOT.name: data})):
        say(f"With --section adjusted: {sentence}\n", sys.stderr)
