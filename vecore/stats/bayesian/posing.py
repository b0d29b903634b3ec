"""From a caller's table and arguments to a `BayesianProblem`."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from vecore.base.errors import InputError
from vecore.stats.bayesian.posterior import HIERARCHICAL, BayesianProblem
from vecore.stats.bayesian.prior import BetaPrior, CellPriors, PooledPrior, cell_priors
from vecore.stats.bayesian.share_priors import Accuracy, check_test, split_accuracy
from vecore.stats.bayesian.split_normal import SplitNormal
from vecore.stats.bayesian.without_tests import PlainProblem
from vecore.stats.bias.biases import RECORD, TEST, checked_biases
from vecore.stats.bias.result import BiasResult
from vecore.stats.case_control_ve import case_control_ve
from vecore.stats.cohort_ve import cohort_ve
from vecore.stats.counts import Counts
from vecore.stats.validation.arguments import PerCell, fixed_betas, tested_counts

Beta = PerCell | BetaPrior | PooledPrior


def pose(
    table: pd.DataFrame,
    beta: Beta,
    with_overall: bool,
    group: object,
    reference: object,
    model: str = "published",
    accuracy: Mapping[str, Accuracy] | None = None,
) -> tuple[BayesianProblem, list[str]]:
    counts = tested_counts(table, group, reference, with_overall)
    problem, notes = _with_priors(counts, table, with_overall, beta, accuracy or {})
    if problem.biases.has(RECORD):
        raise InputError('The record\'s accuracy is for a table without "tested". Leave it out.')
    if problem.biases.has(TEST) and model != HIERARCHICAL:
        raise InputError('An imperfect test needs the hierarchical model (model="hierarchical").')
    check_test(counts, problem.biases, problem.share_priors)
    if not problem.under(model).covered.any():
        remedy = "Merge strata, or add the tests."
        if problem.under(HIERARCHICAL).covered.any():
            remedy = 'The hierarchical model (model="hierarchical") borrows tests between strata.'
        raise InputError(
            "No stratum has people in both groups and a test wherever there are cases, so there "
            f"is nothing to estimate from. {remedy}"
        )
    return problem.under(model), notes


def uncorrected(
    table: pd.DataFrame,
    overall: str | None,
    within_periods: bool,
    group: str | None,
    reference: str | None,
) -> BiasResult:
    estimator = (
        case_control_ve
        if "controls" in table
        else partial(cohort_ve, within_periods=within_periods)
    )
    return estimator(table, overall=overall, group=group, reference=reference)


def pose_without_tests(
    plain: BiasResult, table: pd.DataFrame, beta: Beta, accuracy: Mapping[str, Accuracy]
) -> tuple[PlainProblem, list[str]]:
    first, notes = _with_priors(plain.model.counts, table, plain.has_overall, beta, accuracy)
    problem = PlainProblem(
        first.all_counts,
        first.all_priors,
        first.with_overall,
        first.pool,
        biases=first.biases,
        share_priors=first.share_priors,
        plain=plain,
    )
    problem.check()
    return problem, notes


def _with_priors(
    counts: Counts,
    table: pd.DataFrame,
    with_overall: bool,
    beta: Beta,
    accuracy: Mapping[str, Accuracy],
) -> tuple[BayesianProblem, list[str]]:
    best, shares = split_accuracy(accuracy, counts.groups)
    test, record = ((best.get(x, 1.0), best.get(y, 1.0)) for x, y in (TEST, RECORD))
    biases = checked_biases(counts, table, 1.0, test, record)[0]

    def under(priors: CellPriors) -> BayesianProblem:
        return BayesianProblem(counts, priors, with_overall, biases=biases, share_priors=shares)

    if isinstance(beta, BetaPrior):
        return under(cell_priors(beta, counts, table)), []
    if not isinstance(beta, PooledPrior):
        betas, notes = fixed_betas(beta, counts, table)
        return under(CellPriors(np.log(betas), np.zeros(betas.shape), 0.0)), notes
    parts = [cell_priors(each, counts, table) for each in beta.priors]
    every = SplitNormal.stacked(each.split for each in parts)
    sd = every.mixed_moments(np.array(beta.weights))[1]
    whole = under(CellPriors(np.average(every.median, -1, beta.weights), sd, 0.0))
    return replace(whole, pool=tuple(zip(beta.weights, map(under, parts), strict=True))), []
