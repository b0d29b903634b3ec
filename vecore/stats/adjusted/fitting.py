"""From a list and a specification to an `AdjustedResult`, with its notes."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import pandas as pd

from vecore.base.errors import InputError
from vecore.base.notes import Caution, notes_of
from vecore.base.wording import estimate, listing, plural, quoted
from vecore.stats.adjusted import cautions
from vecore.stats.adjusted.biases import bias_model, under_errors
from vecore.stats.adjusted.calendar import curve_notes, with_chosen_curves
from vecore.stats.adjusted.imputation import with_imputations
from vecore.stats.adjusted.listed import analysed_people
from vecore.stats.adjusted.people import People
from vecore.stats.adjusted.result import AdjustedResult, shown_rows
from vecore.stats.adjusted.specification import OMIT, Specification
from vecore.stats.adjusted.study import Study, beta_array
from vecore.stats.adjusted.subgroups import subgroups
from vecore.stats.adjusted.two_stages import TwoStageStudy, heterogeneity_of, two_stage_notes
from vecore.stats.adjusted.waning import waning
from vecore.stats.bias.biases import ACCURACY, CONFOUNDER, RECORD, Biases
from vecore.stats.bias.result import biases_in_words
from vecore.stats.result import PLAIN
from vecore.stats.validation.arguments import PerCell
from vecore.tables.checks import as_label
from vecore.tables.groups import choose_groups
from vecore.tables.schema import CASE_CONTROL, FOLLOW_UP, GROUP_HEADING, MATCHED, TEST_NEGATIVE

_STUDIES = {
    TEST_NEGATIVE: "Test-negative study; odds ratio, by logistic regression",
    CASE_CONTROL: "Case-control study; odds ratio, by logistic regression",
    MATCHED: "Matched sets; odds ratio, by conditional logistic regression",
}
_MOSTLY_MISSING = 0.5


def study_of(
    records: pd.DataFrame, design: str, wanted: Specification, beta: PerCell, level: float
) -> Study:
    people = analysed_people(records.rename(columns=str), design, wanted)
    people = with_imputations(with_chosen_curves(people, wanted), wanted.imputations, wanted.seed)
    if people.sites:
        return TwoStageStudy(people, beta_array(beta, people), level, wanted)
    return Study(people, beta_array(beta, people), level)


def fitted_result(
    records: pd.DataFrame,
    design: str,
    wanted: Specification,
    beta: PerCell,
    group: str | None,
    level: float,
    biases: Callable[[tuple[str, str]], Biases] = lambda _: Biases(),
    study_of: Callable[[pd.DataFrame, str, Any, PerCell, float], Study] = study_of,
) -> AdjustedResult:
    """No note quotes a VE, so that a page can scale the figures by β.

    `biases` gives those other than β, for a vaccinated group and the comparison group.
    """
    study = study_of(records, design, wanted, beta, level)
    people, names = study.people, study.people.groups.names
    if group is not None or len(names) == 2:
        group = choose_groups(names, None if group is None else as_label(group), names[0])[0]
    errors = biases((group or names[1], names[0]))
    if group is None and errors.has(CONFOUNDER):
        raise InputError("A confounder is allowed for in one group at a time. Name it with group=.")
    study = _corrected(study, errors)
    notes, rows = [*_notes(study, wanted), *_bias_notes(study, errors, group)], [study.overall]
    by = subgroups(study) if people.by else None
    over_time = complete = None
    if by:
        rows.insert(0, by.rows)
        notes += by.notes
    if isinstance(study, TwoStageStudy):
        rows.insert(0, study.rows)
    if people.days_since is not None and not errors.has(RECORD):
        over_time = waning(study, wanted.waning_bands, wanted.lag_days)
        notes += over_time.notes
    if people.imputations:
        with suppress(InputError):
            found = study_of(records, design, replace(wanted, missing=OMIT), beta, level)
            found = _corrected(found, errors)
            complete = found if found.overall["group"].tolist() == study.groups else None
        notes += [] if complete else ["The complete cases alone are too few for this model."]
    return AdjustedResult(
        shown_rows(study, pd.concat(rows), group),
        notes_of(PLAIN, dict.fromkeys(notes)),
        group,
        names[0],
        level,
        study=study_name(study),
        heading=records.attrs.get(GROUP_HEADING),
        fitted=study,
        over_time=over_time,
        subgroups=by,
        complete_study=complete,
    )


def _corrected(study: Study, errors: Biases) -> Study:
    study = under_errors(study, errors)
    study.confounding = float(errors.confounding)
    return study


def _bias_notes(study: Study, errors: Biases, group: str | None) -> Iterator[str]:
    if errors.has():
        groups = group or study.groups[0], study.people.groups.names[0]
        model = bias_model(study.overall, groups, None, None)
        yield f"Corrected with {biases_in_words(errors, (*ACCURACY, *CONFOUNDER), model.counts)}."
    if errors.has(RECORD) and study.people.days_since is not None:
        yield "A dose that the record misses has no date, so there is no VE by time since it."


def with_figures_in_notes(result: AdjustedResult) -> AdjustedResult:
    study, notes, heterogeneity = result.fitted, list[str](result.notes), None
    if isinstance(study, TwoStageStudy):
        rows = shown_rows(study, study.heterogeneity, result.group)
        notes += two_stage_notes(rows, result.level)
        heterogeneity = heterogeneity_of(rows.iloc[0]) if result.group else None
    if result.complete_study and (complete := result.complete_cases) is not None:
        figures = map(estimate, complete["ve"], complete["lower"], complete["upper"])
        count = len(result.complete_study.people.outcome)
        notes.append(f"The {count:,} complete cases alone give {listing(figures, most=12)}.")
    return replace(result, notes=notes_of(PLAIN, notes), heterogeneity=heterogeneity)


def _notes(study: Study, wanted: Specification) -> Iterator[str]:
    people = study.people
    yield from people.selection.notes
    yield from cautions.repeated_terms(study.model)
    yield from cautions.model_cautions(study.model)
    yield from study.cells.notes(study.beta) if study.cells else ()
    yield from curve_notes(people, wanted)
    yield from _imputation_notes(people)
    if isinstance(study, TwoStageStudy):
        yield from study.notes()
    else:
        yield from cautions.penalty_note(study.main)
        yield from cautions.separation_note(study.main)
        yield from cautions.evidence_cautions(study.main)
        yield from cautions.cluster_notes(study.main, str(wanted.cluster), study.level)
    if lacking := listing(map(quoted, study.overall["group"][study.overall["ve"].isna()])):
        cause = "no set links it to the comparison"
        if people.design == FOLLOW_UP:
            cause = "on no day with an event could it be compared"
        if people.accuracy:
            cause = "the errors of the test or the record leave it no finite value"
        elif people.sites:
            cause = "fewer than two sites have one"
        elif people.clusters is not None and study.model.is_estimable.all():
            cause = "given the terms, it can be compared within only one cluster"
        yield f"The group {lacking} has no estimate: {cause}."
    if people.by and people.by.name not in wanted.adjust:
        yield f"Overall is adjusted for {quoted(people.by.name)} too, as the subgroups are."


def _imputation_notes(people: People) -> Iterator[str]:
    gaps = {quoted(x.name): x.imputed for x in people.terms if x.imputed is not None}
    if gaps:
        counted = (f"{x} for {plural(int(y.sum()), 'person', 'people')}" for x, y in gaps.items())
        yield (
            f"Imputed, {len(people.imputations)} times: {listing(counted, most=12)}. This assumes "
            "that whether a value is missing depends only on the outcome, the group and the other "
            "terms."
        )
    if mostly := [name for name, rows in gaps.items() if rows.mean() > _MOSTLY_MISSING]:
        yield Caution(
            f"Most values of {listing(mostly)} are imputed, so VE depends on that assumption. "
            "Compare without the term."
        )


def study_name(study: Study) -> str:
    people, count = study.people, len(study.people.outcome)
    tested = " with some tested" if people.strata else ""
    model = "a Cox model in calendar time" if people.design == FOLLOW_UP else "Poisson regression"
    name = _STUDIES.get(people.design, f"Cohort{tested}; {people.measure} ratio, by {model}")
    if isinstance(study, TwoStageStudy):
        name += f" in each of {len(study.sites)} sites, pooled by random effects"
    is_clustered = people.cluster_count and not people.sites
    clusters = f" in {people.cluster_count:,} clusters" if is_clustered else ""
    return f"{name}; {count:,} people{clusters}{', with imputation' if people.imputations else ''}"
