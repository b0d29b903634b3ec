"""What a user must be told about a posterior."""

from collections.abc import Iterator

import numpy as np

from vecore.base.notes import Caution, Note, Subject
from vecore.base.wording import estimate, listing, number, percent
from vecore.stats.bayesian.beta_checks import REMEDY
from vecore.stats.bayesian.gibbs_checks import convergence_notes
from vecore.stats.bayesian.hierarchical import allowed_beta
from vecore.stats.bayesian.model_checks import ModelChecks
from vecore.stats.bayesian.posterior import HIERARCHICAL, BayesianProblem, Posterior
from vecore.stats.bayesian.share_priors import least_accuracy
from vecore.stats.ratios import Estimate
from vecore.stats.strata_notes import table_notes
from vecore.stats.validation.overall_notes import strata_disagreement
from vecore.stats.validation.summed_periods import summed_period_cautions
from vecore.tables.schema import OVERALL


def posterior_notes(checks: ModelChecks) -> Iterator[str]:
    main, problem = checks.main, checks.problem
    if main.chains:
        yield from convergence_notes(main, checks.direct("published"))
    if not problem.borrows:
        yield from _drift_notes(checks)
    if not main.accurate:
        yield Caution(
            "The numerical integration did not converge for this table and prior, so the posterior "
            f"may be inaccurate. Compare {REMEDY}, which needs no grid for β."
        )
    yield from checks.beta_shift.notes()
    yield from _fixed_beta_notes(problem)
    yield from _missing_notes(checks)
    yield from summed_period_cautions(problem.all_counts, problem.with_overall)
    if problem.borrows:
        yield from _sharing_notes(problem)
        yield from _accuracy_notes(checks)
        if checks.overridden:
            yield Caution(
                f"Sharing tests between strata moves Overall. {_unshared(checks.overridden)} The "
                "strata with most cases may be unlike those with most tests, so report both.",
                Subject("overridden", (OVERALL,)),
            )
    else:
        yield from _sparse_notes(checks)
    if problem.with_overall and problem.counts.correctable.sum() > 1:
        yield from strata_disagreement(*checks.frequentist)
    yield from _no_positive_notes(problem)
    if not problem.borrows:
        yield from _median_notes(main)


def _drift_notes(checks: ModelChecks) -> Iterator[Note]:
    for row in checks.drifted_rows[:1]:
        published, neutral = checks.direct("published"), checks.direct("neutral")
        ours, theirs = (estimate(*each.estimates(0.95).iloc[row]) for each in (published, neutral))
        name = checks.problem.names[row]
        yield Caution(
            f"The two models differ. With 95% intervals, {name} is {ours} under the published "
            f"model, and {theirs} under the neutral one. The published model's flat priors move "
            "the answer without support from the data, so trust the neutral model more, and "
            f"{REMEDY} most.",
            Subject("drift", (name,)),
        )


def _accuracy_notes(checks: ModelChecks) -> Iterator[Note]:
    problem = checks.problem
    for parameter, prior in problem.share_priors.items():
        if (lost := prior.below(least := least_accuracy(problem.counts, parameter))) >= 0.005:
            yield (Caution if lost > 0.05 else Note)(
                f"The tests rule out {percent(lost)} of the prior for "
                f"{parameter.name(problem.counts.names)}, so it was cut off at {percent(least)}."
            )
    cells = checks.frequentist[0].cells
    if not cells.accuracy.perfect and cells.contradicted.any():
        yield Caution(
            f"The share of positive tests in {cells.counts.name_cells(cells.contradicted)} lies "
            "outside what the best guess at the test's accuracy allows. The model then takes none "
            "or all of those illnesses for true cases, which biases VE.",
            cells.counts.subject("accuracy", cells.contradicted),
        )


def _unshared(mover: Estimate) -> str:
    return (
        f"With each stratum's own tests, the MOVER interval gives {estimate(*map(float, mover))}."
    )


def _sparse_notes(checks: ModelChecks) -> Iterator[Note]:
    if checks.sparse and checks.overridden:
        yield Caution(
            f"The strata are sparse: {checks.sparse}. {_unshared(checks.overridden)} The "
            "hierarchical model is far from that, and so is no remedy for this table.",
            Subject("sparse", (OVERALL,)),
        )
    elif checks.sparse:
        both = checks.direct(checks.main.model), checks.shared
        ours, theirs = (estimate(*x.quantiles(0.5, 0.025, 0.975)[:, -1]) for x in both)
        several = len(checks.problem.counts.strata) > 1
        yield Caution(
            f"{'The strata are sparse' if several else 'The tests are few'}: {checks.sparse}. The "
            f"median of {'overall ' if several else ''}VE, with its 95% interval, is "
            f"{ours} here and "
            f"{theirs} under {REMEDY}, which adds none. Use that.",
            Subject("sparse", (OVERALL,)),
        )


def _fixed_beta_notes(problem: BayesianProblem) -> Iterator[Note]:
    counts, (mean, sd, *_) = problem.counts, problem.priors
    if (strained := problem.ruled_out).any():
        outcome = (
            "The model keeps it, and must then count nearly all or none of the untested as true "
            "cases. Choose a feasible β, or use a prior."
        )
        if problem.borrows:
            used = np.clip(np.exp(mean), *allowed_beta(counts, problem.biases))[strained].tolist()
            outcome = f"The nearest feasible β was used: {listing(map(number, used))}."
        yield Caution(
            f"The fixed β is outside what the counts allow in {counts.name_cells(strained)}. "
            + outcome,
            counts.subject("infeasible", strained),
        )
    settled = (counts.tested == counts.cases) & (counts.cases > 0) & ((mean != 0) | (sd > 0))
    if problem.borrows and settled.any():
        yield Note(
            f"Every case was tested in {counts.name_cells(settled)}, so β has no effect there.",
            counts.subject("all tested", settled),
        )
    elif (settled := settled & (sd == 0)).any():
        yield Caution(
            f"Every case was tested in {counts.name_cells(settled)}, so β was 1 there. This model "
            f"applies the fixed β all the same. Set it to 1, or use {REMEDY}.",
            counts.subject("all tested", settled),
        )


def _missing_notes(checks: ModelChecks) -> Iterator[Note]:
    problem, counts = checks.problem, checks.problem.all_counts
    others = " Overall covers the other strata only." if problem.with_overall else ""
    if (empty := ~counts.comparable).any():
        yield Caution(
            f"No estimate for {counts.name_strata(empty)}: one of the two groups has nobody in "
            f"it.{others}",
            counts.subject("empty group", empty),
        )
    if (untested := counts.comparable & ~problem.covered).any():
        remedy = f" To keep those cases, use {REMEDY}." if checks.left_out.any() else ""
        yield Caution(
            f"No estimate for {counts.name_strata(untested)}: a group has cases but no "
            f"tests.{others}{remedy}",
            counts.subject("untested", untested),
        )
    empty_group = counts.subject("empty group", empty)
    yield from (note for note in table_notes(counts) if note.subject != empty_group)


def _sharing_notes(problem: BayesianProblem) -> Iterator[Note]:
    counts = problem.counts
    if (untested := counts.untested).any():
        share = counts.cases[untested].sum() / counts.cases.sum()
        yield Caution(
            f"No case was tested in {counts.name_cells(untested)}: {percent(share)} of all cases. "
            "The share of positives there is borrowed from the same group's other strata, and so "
            "is taken to be like theirs.",
            counts.subject("borrowed", untested),
        )
    if len(counts.strata) > 1 and not problem.with_overall:
        yield Caution(
            f"The {HIERARCHICAL} model takes the subgroups to hold different people. If they "
            "overlap, it counts some tests twice: give it one set of subgroups at a time.",
            Subject("overlap"),
        )


def _no_positive_notes(problem: BayesianProblem) -> Iterator[Note]:
    counts = problem.counts
    none = (counts.positive == 0).all(axis=-1)
    if none.any():
        source = "the priors and the groups' sizes, and says nothing about the vaccine"
        if problem.borrows and not none.all():
            source = "the other strata's tests, and from the numbers of cases"
        yield Caution(
            f"Neither group has a positive test in {counts.name_strata(none)}. VE there comes from "
            f"{source}.",
            counts.subject("no positive", none),
        )
    if (unbounded := (counts.positive[:, 1] == 0) & ~none).any() and problem.borrows:
        yield Note(
            f"The comparison group has no positive test in {counts.name_strata(unbounded)}, so "
            "the lower limit there rests on the prior.",
            counts.subject("no mean", unbounded),
        )


def _median_notes(posterior: Posterior) -> Iterator[Note]:
    names, has_mean = np.array(posterior.problem.names), posterior.problem.has_mean
    if rows := tuple(names[~has_mean].tolist()):
        yield Caution(
            f"The comparison group has no positive test in {listing(rows)}, so the posterior mean "
            "of VE does not exist there. The median is given; it depends strongly on the flat "
            "priors.",
            Subject("no mean", rows),
        )
    if (dragged := posterior.gives_median & has_mean).any():
        rows, last = tuple(names[dragged].tolist()), np.flatnonzero(dragged)[-1]
        yield Note(
            f"The median is given for {listing(rows)}, since a long tail drags the mean down: "
            f"to {percent(posterior.ve[last].mean())}, against a median of "
            f"{percent(posterior.centre[last])}"
            + (f" in {rows[-1]}" if len(rows) > 1 else "")
            + ".",
            Subject("median", rows),
        )
