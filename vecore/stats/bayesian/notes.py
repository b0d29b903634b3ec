"""What a user must be told about a posterior."""

from collections.abc import Iterator

import numpy as np

from vecore.base.notes import Caution, Subject
from vecore.base.wording import estimate, listing, number, percent
from vecore.stats.bayesian.diagnostics import FEWEST_EFFECTIVE, WORST_R_HAT
from vecore.stats.bayesian.posterior import Posterior
from vecore.stats.bayesian.prior import central_range
from vecore.stats.strata_notes import table_notes
from vecore.stats.validation.notes import sparse_notes
from vecore.stats.validation.summed_periods import summed_period_cautions

_COMPARED = 0.025, 0.25, 0.5, 0.75, 0.975


def drifted_rows(published: Posterior, neutral: Posterior) -> list[int]:
    """Rows in which the two models differ materially. Overall speaks for all, if there is one.

    The limits count too, since the published posterior can split into two modes around one median.
    """
    ours, theirs = (each.quantiles(*_COMPARED) for each in (published, neutral))
    logs = np.log(np.maximum(1 - np.array([ours, theirs]), 1e-300))
    gaps = np.where(np.abs(ours - theirs) > 0.01, np.abs(logs[0] - logs[1]), 0)
    middle_half, whole = logs[1, 1] - logs[1, 3], logs[1, 0] - logs[1, 4]
    rows = np.flatnonzero((gaps[2] > middle_half / 4) | (gaps[[0, 4]] > whole / 10).any(axis=0))
    last = len(whole) - 1
    return [row for row in rows.tolist() if not neutral.problem.with_overall or row == last]


def posterior_notes(main: Posterior, other: Posterior) -> Iterator[str]:
    """The notes on a posterior. `other` is the same problem under the other model."""
    published, neutral = (main, other) if main.model == "published" else (other, main)
    problem, counts = main.problem, main.problem.counts
    for row in drifted_rows(published, neutral)[:1]:
        ours, theirs = (estimate(*each.estimates(0.95).iloc[row]) for each in (published, neutral))
        yield Caution(
            f"The two models differ. With 95% intervals, {problem.names[row]} is {ours} under the "
            f"published model, and {theirs} under the neutral one. The published model's flat "
            "priors move the answer with no help from the data, so trust the neutral model.",
            Subject("drift", (problem.names[row],)),
        )
    if not main.accurate:
        yield Caution(
            "The grids did not settle for this table and prior, so the posterior may be off. "
            "Widen the prior, and check the result with the Gibbs sampler."
        )
    yield from convergence_notes(main)
    yield from _overruled_notes(neutral)
    if problem.pool:
        before = np.array([weight for weight, _ in problem.pool])
        if np.abs(problem.pool_weights - before).max() > 0.05:
            yield (
                "The counts fit some priors in the pool better than others, so their weights move "
                f"from {listing(map(percent, before), most=12)} to "
                f"{listing(map(percent, problem.pool_weights), most=12)}."
            )
    yield from table_notes(problem.all_counts)
    yield from summed_period_cautions(problem.all_counts, problem.with_overall)
    if (untested := problem.all_counts.comparable & ~problem.covered).any():
        yield Caution(
            f"No estimate for {problem.all_counts.name_strata(untested)}: a group has cases but "
            "no tests. Overall covers the other strata only. Merge strata to keep those cases.",
            problem.all_counts.subject("untested", untested),
        )
    if problem.with_overall:
        yield from sparse_notes(
            counts, counts.comparable, 1, "The flat prior", "Merge strata in the table."
        )
    if (none := (counts.positive == 0).all(axis=-1)).any():
        yield Caution(
            f"Neither group has a positive test in {counts.name_strata(none)}. VE there comes from "
            "the flat priors and the groups' sizes, and says nothing about the vaccine.",
            counts.subject("no positive", none),
        )
    if not problem.has_mean.all():
        rows = tuple(np.array(problem.names)[~problem.has_mean].tolist())
        yield Caution(
            f"The comparison group has no positive test in {listing(rows)}, so the posterior mean "
            "of VE does not exist there. The median is given; it owes much to the flat priors.",
            Subject("no mean", rows),
        )


def convergence_notes(posterior: Posterior) -> Iterator[str]:
    if posterior.chains is None:
        return
    r_hat, effective = posterior.convergence
    if not (r_hat.max() <= WORST_R_HAT and effective.min() >= FEWEST_EFFECTIVE):
        yield Caution(
            f"The Gibbs sampler has not converged: R-hat reaches {r_hat.max():.2f} (at most "
            f"{WORST_R_HAT} is wanted), with as few as {effective.min():,.0f} effective draws "
            f"({FEWEST_EFFECTIVE} are wanted). Take more draws, or use the direct sampler."
        )


def _overruled_notes(neutral: Posterior) -> Iterator[str]:
    """A note where the counts overrule the prior. Only they can move β in the neutral model."""
    counts, (mean, sd, _) = neutral.problem.counts, neutral.problem.priors
    logs = np.log(neutral.beta[..., :20_000])
    shifted = np.abs(logs.mean(axis=-1, dtype=float) - mean) > 0.5 * sd + 1e-4
    narrowed = logs.std(axis=-1, dtype=float) < 0.6 * sd - 1e-4
    if (moved := (sd > 0) & (shifted | narrowed)).any():
        changes = []
        for row, side in np.argwhere(moved):
            before = map(number, central_range(mean[row, side], sd[row, side]))
            after = map(number, np.exp(np.quantile(logs[row, side], [0.05, 0.95])).tolist())
            place = counts.name_cell(row, side)
            changes.append(f"from {'-'.join(before)} to {'-'.join(after)} in {place}")
        yield Caution(
            "The counts overrule the prior: they rule out testing as selective as it allows. By "
            f"feasibility alone, the 90% range of β goes {listing(changes, most=2)}.",
            counts.subject("overruled", moved),
        )
    if (strained := neutral.problem.ruled_out).any():
        yield Caution(
            f"The fixed β is outside what the counts allow in {counts.name_cells(strained)}. The "
            "model keeps it, and must then count nearly all or none of the untested as true cases. "
            "Choose a feasible β, or use a prior.",
            counts.subject("infeasible", strained),
        )
