"""From a file and the flags to the analyses that they ask for."""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import replace

from vecore.analyses.adjusted import ADJUSTED
from vecore.analyses.adjusted import flags as adjusting
from vecore.analyses.adjusted.beside_crude import adjusted_beside_crude
from vecore.analyses.adjusted.choices import PEOPLE_SLOT
from vecore.analyses.adjusted.doubted import doubting_adjusted
from vecore.analyses.analysis import MAIN_SLOT, Analysis, Slot
from vecore.analyses.bayesian.choices import BayesChoices
from vecore.analyses.catalog import ANALYSES, analyses_of, new_analysis, reported, slot_for
from vecore.analyses.estimate import ESTIMATE
from vecore.analyses.over_time.choices import SEASON_SLOT, is_plain_by_period
from vecore.analyses.people import PEOPLE
from vecore.analyses.sensitivity import SENSITIVITY
from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.base.wording import listing
from vecore.cli import preparing_flags
from vecore.cli.analysis_flags import with_flags
from vecore.cli.asking import settled
from vecore.cli.output import say
from vecore.cli.reading_flags import keywords_of
from vecore.reading.dataset import Dataset
from vecore.reading.dialogue.keywords import drafted
from vecore.reading.read import (
    dataset_with_rows,
    file_content,
    without_idle_strata,
)
from vecore.saved.file import looks_saved, reopen
from vecore.tables.groups import choose_groups, choose_reference
from vecore.tables.said_back import said_back
from vecore.tables.schema import INDIRECT_KINDS

_NOT_FOR_TABLES = {
    "port",
    "host",
    "no_browser",
    "command",
    "file",
    "output",
    "section",
    "csv",
    "worksheet",
}


def requested(options: argparse.Namespace) -> tuple[list[Analysis], Sequence[str]]:
    """An analysis for each group to compare, and the names of the sections to show of each."""
    if looks_saved(content := file_content(options.file)):
        given = (value for flag, value in vars(options).items() if flag not in _NOT_FOR_TABLES)
        if any(given) or options.adjust_for_period is not None or adjusting.asks_to_adjust(options):
            raise InputError(
                "A saved analysis holds its own choices. Leave out the flags for tables."
            )
        analysis = reopen(content)
        return [analysis], options.section or reported(analysis) or [ESTIMATE.name]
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
        analyses = [x.using(BayesChoices()) for each in analyses for x in doubting_adjusted(each)]
    return analyses, options.section or [first]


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
    if is_adjusted := is_asked or bool({ADJUSTED.name, PEOPLE.name} & set(options.section or ())):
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
