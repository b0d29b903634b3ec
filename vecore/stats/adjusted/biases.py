"""Which biases an adjusted VE takes, and how it follows them."""

from functools import partial

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, sums_by
from vecore.base.errors import InputError
from vecore.stats.adjusted.fit import FIRTH_EVENTS
from vecore.stats.adjusted.people import People
from vecore.stats.adjusted.study import Study
from vecore.stats.adjusted.subgroups import subgroups
from vecore.stats.adjusted.two_stages import TwoStageStudy
from vecore.stats.bias.biases import ACCURACY, BETA, CONFOUNDER, RECORD, TEST, Biases
from vecore.stats.bias.refitted import RefittedModel
from vecore.stats.bias.result import ruled_out_message
from vecore.stats.counts import Counts
from vecore.stats.ratios import ESTIMATE_COLUMNS
from vecore.stats.regression.coefficients import as_ve
from vecore.tables.schema import CASE_CONTROL, COHORT, FOLLOW_UP, MATCHED, WHOLE_TABLE

_NO_ROWS = (
    "Errors of the test and the record need the list's rows, which were not kept. Load the file "
    "again."
)
_OTHER_DESIGNS = {
    COHORT: "a cohort's model cannot include them",
    FOLLOW_UP: "the Cox model cannot include them",
    MATCHED: "the likelihood of matched sets cannot include them",
}


def obstacles(study: Study) -> dict[str, str]:
    """The accuracies that cannot be allowed for, each with the reason."""
    people, model = study.people, study.model
    both = "Errors of the test and the record cannot be allowed for:"
    if cause := _OTHER_DESIGNS.get(people.design):
        return dict.fromkeys(ACCURACY, f"{both} {cause}.")
    if model.events < FIRTH_EVENTS * model.size or study.main.penalty:
        return dict.fromkeys(ACCURACY, f"{both} the model has too few events. Use fewer terms.")
    found: dict[str, str] = {}
    if people.design == CASE_CONTROL:
        reason = "An imperfect test can be allowed for only where the controls tested negative."
        found |= dict.fromkeys(TEST, reason)
    if len(people.groups.names) > 2:
        reason = "Errors of the record can be allowed for only between two groups. Merge some."
        found |= dict.fromkeys(RECORD, reason)
    return found


def under_errors(study: Study, errors: Biases) -> Study:
    if not errors.has(ACCURACY):
        return study
    for field, reason in obstacles(study).items():
        if errors.has((field,)):
            raise InputError(reason)
    for group in study.groups:
        model = bias_model(study.overall, (group, study.people.groups.names[0]), None, study)
        if model.ruled_out(errors):
            raise InputError(ruled_out_message(model, errors))
    return study.under(errors)


def bias_model(
    rows: pd.DataFrame, groups: tuple[str, str], heading: str | None, study: Study | None
) -> RefittedModel:
    """`rows` end in Overall, at β = 1. Without the `study`, only biases that scale them apply."""
    rows = rows[rows["group"] == groups[0]]
    strata = tuple(rows["stratum"][:-1]) or (WHOLE_TABLE,)
    size, cases = np.full((len(strata), 2), 2.0), np.ones((len(strata), 2))
    is_odds, is_rate = True, False
    barred = obstacles(study) if study else dict.fromkeys(ACCURACY, _NO_ROWS)
    fields = tuple(each for each in ACCURACY if each not in barred)
    if study:
        # Only the totals matter, so each row gets an even part of them.
        size, cases = [x * cases / len(strata) for x in _totals(study.people, groups[0])]
        is_odds, is_rate = not study.people.is_cohort, study.people.has_rates
    counts = Counts(
        strata,
        groups,
        size,
        cases,
        0 * size,
        0 * size,
        len(rows) > 1,
        is_rate,
        is_rate,
        None,
        heading,
    )
    return RefittedModel(
        counts,
        rows[ESTIMATE_COLUMNS].to_numpy(float).T,
        is_odds,
        "regression",
        (*BETA, *fields, *CONFOUNDER),
        refitted=BETA if study and study.cells else fields,
        obstacles=barred,
        refit=partial(_refitted, study, groups[0], len(rows)) if study else None,
    )


def _totals(people: People, group: str) -> tuple[Array, Array]:
    codes, names = people.groups
    sides = [names.index(group), 0]
    return sums_by(codes, None, len(names))[sides], sums_by(codes, people.outcome, len(names))[
        sides
    ]


def all_rows(study: Study) -> pd.DataFrame:
    """The subgroups or the sites, and Overall."""
    rows = [study.rows] if isinstance(study, TwoStageStudy) else []
    rows += [subgroups(study, with_test=False).rows] if study.people.by else []
    return pd.concat([*rows, study.overall]) if rows else study.overall


def _refitted(study: Study, group: str, count: int, biases: Biases) -> Array:
    try:
        if study.cells:
            beta = np.ones(study.beta.shape)
            beta[:, [study.groups.index(group) + 1, 0]] = biases.beta[0]
            new = study.at_beta(beta)
        else:
            new = study.under(biases)
        if count == 1:
            limits = new.limits(len(new.people.terms))[[new.groups.index(group)]]
            return np.array([*as_ve(limits).values()])
        rows = all_rows(new)
        return rows[rows["group"] == group][ESTIMATE_COLUMNS].to_numpy(float).T
    except InputError:
        return np.full((3, count), np.nan)
