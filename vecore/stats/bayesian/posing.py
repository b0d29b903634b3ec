"""From a caller's table and arguments to a `BayesianProblem`."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.stats.adjusted.biases import all_rows, bias_model
from vecore.stats.adjusted.result import AdjustedResult
from vecore.stats.bayesian.posterior import HIERARCHICAL, BayesianProblem
from vecore.stats.bayesian.prior import BetaPrior, CellPriors, PooledPrior, cell_priors
from vecore.stats.bayesian.share_priors import Accuracy, check_test, split_accuracy
from vecore.stats.bayesian.split_normal import SplitNormal
from vecore.stats.bayesian.without_tests import PlainProblem
from vecore.stats.bias.biases import RECORD, SHARE, STRENGTH, TEST, checked_biases, with_confounder
from vecore.stats.bias.refitted import RefittedModel
from vecore.stats.bias.result import BiasResult
from vecore.stats.case_control_ve import case_control_ve
from vecore.stats.cohort_ve import cohort_ve
from vecore.stats.counts import Counts
from vecore.stats.validation.arguments import PerCell, check_beta, fixed_betas, tested_counts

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
    taken = as_taken_by(plain, beta)
    first, notes = _with_priors(plain.model.counts, table, plain.has_overall, taken, accuracy)
    if isinstance(plain.model, RefittedModel) and _differs_by_stratum(beta):
        how = "weighted by their cases" if plain.model.cases else "each counting equally"
        notes.append(
            Caution(
                f"β differs by stratum, but a regression takes one for each group. So it is the "
                f"mean over the strata, {how}, and any subgroups all share it. The table's own "
                "estimate can take a β for each stratum."
            )
        )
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


def as_taken_by(plain: BiasResult, beta: Any) -> Any:
    """A regression's rows are not the strata for which β was given."""
    return _by_group(beta, plain.model.cases) if isinstance(plain.model, RefittedModel) else beta


def _by_group(beta: Any, cases: Mapping[Hashable, float]) -> Any:
    """A group's β is its counted cases over its true ones: the strata's harmonic mean."""
    if isinstance(beta, PooledPrior):
        return replace(beta, priors=tuple(_by_group(each, cases) for each in beta.priors))
    given = beta.log_mean if isinstance(beta, BetaPrior) else beta
    if not isinstance(beta, BetaPrior) and not isinstance(given, Mapping):
        return beta
    betas = {
        key: np.exp(x) if isinstance(beta, BetaPrior) else check_beta("β", x)
        for key, x in (given.items() if isinstance(given, Mapping) else ())
    }

    def means(values: Any) -> Any:
        """Weighted by the true cases."""
        if not isinstance(values, Mapping):
            return values
        return {
            group: float(
                np.average(
                    [values[x] for x in keys],
                    weights=[(cases.get(x, 1) + 1e-9) / betas.get(x, 1) for x in keys],
                )
            )
            for group, keys in _keys_by_group(values).items()
        }

    if not isinstance(beta, BetaPrior):
        return means(betas)
    log_mean: Any = {x: float(np.log(y)) for x, y in means(betas).items()} or given
    return replace(
        beta, log_mean=log_mean, log_sd=means(beta.log_sd), log_sd_below=means(beta.log_sd_below)
    )


def _keys_by_group(values: Mapping[Any, float]) -> dict[Any, list[Any]]:
    found: dict[Any, list[Any]] = {}
    for key in values:
        found.setdefault(key[1] if isinstance(key, tuple) else key, []).append(key)
    return found


def _differs_by_stratum(beta: Any) -> bool:
    if isinstance(beta, PooledPrior):
        return any(map(_differs_by_stratum, beta.priors))
    given: Any = beta.log_mean if isinstance(beta, BetaPrior) else beta
    groups = _keys_by_group(given).values() if isinstance(given, Mapping) else ()
    return any(len({given[key] for key in keys}) > 1 for keys in groups)


def of_adjusted(result: AdjustedResult) -> tuple[BiasResult, pd.DataFrame]:
    """With the table from which `pose_without_tests` takes the groups' names."""
    study = result.fitted
    if (
        result.group is None
        or study.people.accuracy
        or (study.beta != 1).any()
        or study.confounding != 1
    ):
        raise InputError(
            "Give bayesian_ve an adjusted result for one group, with no bias set. The biases are "
            "keywords of bayesian_ve."
        )
    model = bias_model(all_rows(study), (result.group, result.reference), result.heading, study)
    own = {
        x: getattr(result, x) for x in ("table", "notes", "group", "reference", "level", "study")
    }
    return BiasResult(**own, model=model), pd.DataFrame({"group": study.people.groups.names})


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
    biases = with_confounder(biases, counts.groups, best.get(SHARE), best.get(STRENGTH, 1.0))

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
