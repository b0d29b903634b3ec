"""Which model leads the Bayesian section, and why."""

from typing import NamedTuple

from vecore.analyses.bayesian.choices import PUBLISHED_OR_NEUTRAL, RECOMMENDED
from vecore.base.errors import InputError
from vecore.stats.bayesian.model_checks import ModelChecks
from vecore.stats.bayesian.posterior import HIERARCHICAL, BayesianProblem, Sketch, sample_posterior

MOST_PUBLISHED_STRATA = 100  # The published and neutral models need grids for every cell.


class PrimaryModel(NamedTuple):
    checks: ModelChecks  # Its `main` is the posterior that leads.
    reason: str | None = None  # Why the hierarchical model leads, if the user did not ask for it.
    published: tuple[list[str], Sketch] | None = None  # The rows to show beside that model.


def lead(problem: BayesianProblem, wanted: str, draws: int, seed: int) -> PrimaryModel:
    def under(model: str) -> ModelChecks:
        return ModelChecks(sample_posterior(problem, model, draws, seed), seed)

    if obstacle := _obstacle(problem.under("published")):
        if wanted in ("published", "neutral"):
            raise InputError(
                f"The {wanted} model {obstacle}. Choose the hierarchical model under Options."
            )
        reason = None if wanted == HIERARCHICAL else f"the published one {obstacle}"
        return PrimaryModel(under(HIERARCHICAL), reason)
    if wanted == "neutral":
        return PrimaryModel(under(wanted))
    published = under("published")
    if wanted == PUBLISHED_OR_NEUTRAL and published.drifted_rows:
        return PrimaryModel(under("neutral"))
    reason = published.weakness() if wanted == RECOMMENDED else None
    if not reason and wanted != HIERARCHICAL:
        return PrimaryModel(published)
    return PrimaryModel(
        under(HIERARCHICAL), reason, (published.problem.names, published.main.sketch())
    )


def _obstacle(problem: BayesianProblem) -> str | None:
    if problem.biases.has():
        return "takes the test as perfect"
    if len(problem.all_counts.strata) > MOST_PUBLISHED_STRATA:
        return f"has room for {MOST_PUBLISHED_STRATA} strata on this page"
    if not problem.covered.any():
        return "needs a stratum with tests in both groups"
    return None
