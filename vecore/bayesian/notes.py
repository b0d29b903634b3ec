"""What a user must be told about a posterior."""

from collections.abc import Iterator

import numpy as np

from vecore.bayesian.diagnostics import FEWEST_EFFECTIVE, WORST_R_HAT
from vecore.bayesian.posterior import Posterior
from vecore.notes import table_notes
from vecore.result import Caution
from vecore.validation.notes import sparse_notes
from vecore.wording import listing, number, percent

_QUARTILES = 0.25, 0.5, 0.75


def drifted_rows(published: Posterior, neutral: Posterior) -> list[int]:
    """Rows in which the medians differ by over a point, and by a quarter of the middle half.

    Overall speaks for the table, if there is one.
    """
    ours, theirs = (each.quantiles(*_QUARTILES) for each in (published, neutral))
    gap = np.abs(ours[1] - theirs[1])
    rows = np.flatnonzero((gap > 0.01) & (gap > 0.25 * (theirs[2] - theirs[0])))
    return [row for row in rows.tolist() if not neutral.problem.with_overall or row == len(gap) - 1]


def posterior_notes(main: Posterior, other: Posterior) -> Iterator[str]:
    """`other` is the same problem under the other model."""
    published, neutral = (main, other) if main.model == "published" else (other, main)
    problem, counts = main.problem, main.problem.counts
    for row in drifted_rows(published, neutral)[:1]:
        yield Caution(
            f"The two models differ: VE in the row {problem.names[row]} is "
            f"{percent(published.centre[row])} under the published model, and "
            f"{percent(neutral.centre[row])} under the neutral one. The published model's flat "
            "priors add up over the cells and move the answer with no help from the data, so "
            "trust the neutral model."
        )
    if not main.accurate:
        yield Caution(
            "The grids did not settle for this table and prior, so the posterior may be off. "
            "Widen the prior, and check the result with the Gibbs sampler."
        )
    yield from convergence_notes(main)
    yield from _overruled_notes(neutral)
    yield from table_notes(problem.all_counts)
    if (untested := problem.all_counts.comparable & ~problem.covered).any():
        yield Caution(
            f"No estimate for {problem.all_counts.name_strata(untested)}: a group has cases but "
            "no tests. Overall covers the other strata only. Merge strata to keep those cases."
        )
    if problem.with_overall:
        yield from sparse_notes(counts, counts.comparable, 1, "The flat prior", "Merge strata.")
    if not problem.has_mean.all():
        rows = listing(np.array(problem.names)[~problem.has_mean])
        yield Caution(
            f"The comparison group has no positive test in {rows}, so the posterior mean of VE "
            "does not exist there. The median is given; it owes much to the flat priors."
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
    """Only feasibility moves β in the neutral model, so a real move there is the counts' doing."""
    counts, (mean, sd, _) = neutral.problem.counts, neutral.problem.priors
    logs = np.log(neutral.beta[..., :20_000])
    shifted = np.abs(logs.mean(axis=-1, dtype=float) - mean) > 0.5 * sd + 1e-4
    narrowed = logs.std(axis=-1, dtype=float) < 0.6 * sd - 1e-4
    if (moved := (sd > 0) & (shifted | narrowed)).any():
        changes = listing(
            (
                f"{counts.name_cell(row, side)} from {number(np.exp(mean[row, side]))} to "
                f"{number(float(np.exp(np.median(logs[row, side]))))}"
                for row, side in np.argwhere(moved)
            ),
            most=3,
        )
        yield Caution(
            "The counts overrule the prior: too many cases were tested for testing to have been "
            f"as selective as it allows. The middle of β moves in {changes}."
        )
    if (strained := neutral.problem.ruled_out).any():
        yield Caution(
            f"The fixed β is outside what the counts allow in {counts.name_cells(strained)}. The "
            "model keeps it and bends the share of true cases to fit, so VE may be far off. "
            "Choose a feasible β, or use a prior."
        )
