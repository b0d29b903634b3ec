"""What each choice in an `Analysis` may be. Widgets offer no more, and saved files hold no more."""

from vecore.analyses.bayesian import choices as bayes
from vecore.analyses.plan.choices import BUDGET, POWER, WIDTH
from vecore.analyses.screening import choices as screening
from vecore.stats.over_time.rates import SHARES
from vecore.stats.validation.validation_ve import INTERVALS

SECTIONS = {
    "estimate": "Estimate",
    "sensitivity": "Sensitivity",
    "bayesian": "Bayesian",
    "elicitation": "Elicitation",
    "screening": "Screening",
    "over_time": "Over time",
    "plan": "Plan",
}
SEEDS = (0, 2**31)
_COUNTS = (1, 10**9)

RANGES: dict[str, tuple[float, float]] = {
    "level": (0.5, 0.999),
    "threshold": (-1, 0.99),
    "bayes.correlation": (0.0, 1.0),
    "bayes.seed": SEEDS,
    "screening.given_scale": (0.1, 1000.0),
    "screening.overall_coverage": (0.0001, 0.9999),
    "screening.coverage_error": (-1, 1),
    "screening.survey_size": (2, 10**9),
    "season.period_length": (1e-6, 1e9),
    "season.resamples": (100, 20_000),
    "season.seed": SEEDS,
    "plan.attack": (0.00001, 1),
    "plan.other": (0.00001, 1),
    "plan.ve": (-1, 0.999),
    "plan.vaccinated": _COUNTS,
    "plan.unvaccinated": _COUNTS,
    "plan.width": (0.001, 2),
    "plan.power": (0.5, 0.999),
    "plan.above": (-1, 0.99),
    "plan.budget": _COUNTS,
    "plan.screening_ve": (0, 0.999),
    "plan.half_width": (0.001, 0.99),
    "plan.coverage": (0.001, 0.999),
    "plan.screening_power": (0.5, 0.999),
}
CHOICES: dict[str, tuple[object, ...]] = {
    "interval": INTERVALS,
    "bayes.source": (bayes.RANDOM_TESTING, bayes.FIXED_BETA, bayes.OWN_PRIOR, bayes.EXPERT_POOL),
    "bayes.model": ("auto", "published", "neutral"),
    "bayes.draws": (10_000, 100_000, 1_000_000),
    "screening.scaling": (screening.AUTO, screening.LARGER, screening.GIVEN, screening.NONE),
    "screening.interval": ("wald", "profile"),
    "season.share": SHARES,
    "plan.goal": (WIDTH, POWER, BUDGET),
}
