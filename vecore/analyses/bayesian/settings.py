"""The names of the Bayesian choices, and when each applies."""

from collections.abc import Mapping

from vecore.analyses.analysis import Analysis
from vecore.analyses.bayesian.choices import (
    PUBLISHED_OR_NEUTRAL,
    RECOMMENDED,
    VAGUE,
    BayesChoices,
    BetaSource,
)
from vecore.analyses.bias_targets import bias_target
from vecore.analyses.estimate.choices import EstimateChoices
from vecore.analyses.estimate.settings import is_compared
from vecore.analyses.settings import Setting, by_group, has_cell
from vecore.base.wording import number, plural
from vecore.reading.dataset import Dataset
from vecore.stats.bayesian.posterior import HIERARCHICAL
from vecore.stats.bayesian.prior import PooledPrior
from vecore.stats.counts import CellKey

SOURCE_NAMES = {
    BetaSource.RANDOM: "Random testing",
    BetaSource.FIXED: "As set on Sensitivity",
    BetaSource.PRIOR: "A prior",
    BetaSource.POOL: "The experts' pool",
}
MODEL_NAMES = {
    RECOMMENDED: "Chosen for this table",
    HIERARCHICAL: "Hierarchical",
    "published": "Published",
    "neutral": "Neutral",
    PUBLISHED_OR_NEUTRAL: "Published, or neutral if its priors shift it",
}
ESTIMATE_SETTINGS = tuple(
    f"estimate.{each}"
    for each in ("reference", "group", "overall", "within_periods", "beta.ranges")
)
ACCURACY_SETTINGS = "sensitivity.values", "sensitivity.ranges", "sensitivity.apart"


def ignored(analysis: Analysis) -> tuple[str, ...]:
    """Other analyses' choices that the posterior does not follow."""
    choices, has_tests = analysis.of(BayesChoices), bias_target(analysis).has_tests
    found = (
        []
        if choices.source == BetaSource.FIXED
        else ["estimate.beta.ranges", "sensitivity.betas", "adjusted.betas"]
    )
    found += bias_target(analysis).ignores
    if has_tests and analysis.of(EstimateChoices).overall is not None:
        found.append("estimate.overall")
    return (*found, *(ACCURACY_SETTINGS if has_tests and choices.saved_accuracy else ()))


def _has_prior(analysis: Analysis, *_: object) -> bool:
    return analysis.of(BayesChoices).source == BetaSource.PRIOR


def _uses_belief(analysis: Analysis, cell: CellKey) -> bool:
    return _has_prior(analysis) and is_compared(analysis, cell[1])


def _covers(pool: PooledPrior | None, data: Dataset) -> bool:
    cells = (x.log_mean for x in (pool.priors if pool else ()) if isinstance(x.log_mean, Mapping))
    return all(
        all(has_cell(x, data) for x in each) and {x[0] for x in each} == set(data.strata)
        for each in cells
    )


SETTINGS = (
    Setting("source", "Source of β", SOURCE_NAMES.__getitem__, is_assumption=True),
    Setting(
        "beliefs",
        by_group("Prior for β"),
        lambda x: f"{number(x.value)} ({number(x.lower)} to {number(x.upper)})",
        VAGUE,
        has_cell,
        _uses_belief,
        is_assumption=True,
    ),
    Setting("correlation", "Correlation", number, is_used=_has_prior),
    Setting(
        "pool",
        "The experts' pool",
        lambda pool: plural(len(pool.priors), "prior"),
        fits=_covers,
        is_used=lambda analysis, *_: analysis.of(BayesChoices).source == BetaSource.POOL,
        is_assumption=True,
    ),
    Setting(
        "model",
        "Model",
        MODEL_NAMES.__getitem__,
        is_used=lambda analysis, *_: bias_target(analysis).has_tests,
    ),
    Setting("draws", "Draws"),
    Setting("seed", "Seed"),
    Setting("shortest", "Highest-density intervals"),
    Setting("as_said", "Asymmetric ranges kept", is_used=_has_prior),
    Setting(
        "saved_accuracy",
        "The test's accuracy",
        lambda _: "as the saved file had it for this page",
        is_used=lambda analysis, *_: bias_target(analysis).has_tests,
        is_assumption=True,
    ),
)
