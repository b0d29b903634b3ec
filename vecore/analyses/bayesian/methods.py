"""The methods paragraph for a posterior."""

from vecore.analyses.analysis import Analysis
from vecore.analyses.bayesian.choices import BayesChoices, BetaSource
from vecore.analyses.bayesian.draws import BayesianDraws
from vecore.base.wording import listing, number, percent, round_percent
from vecore.display.phrases import BETA, COMBINING, joined, selection_sentence
from vecore.stats.bayesian.posterior import HIERARCHICAL, BayesianProblem
from vecore.stats.bias.biases import TEST

_MODELS = {
    "published": "VE was estimated with the Bayesian selection model of Scharfstein et al. 2006, "
    "with uniform priors on attack rates, shares of true cases and chances of being tested.",
    "neutral": "VE was estimated with a variant of the Bayesian selection model of Scharfstein et "
    "al. 2006, whose uniform priors are on attack rates, shares of positive tests and shares "
    "tested.",
    HIERARCHICAL: "VE was estimated with a hierarchical variant of the Bayesian selection model of "
    "Scharfstein et al. 2006. In each group, the strata's shares of positive tests came from one "
    "Beta distribution, with a Beta(½, ½) prior on its mean and a Beta(1, 3) prior on its "
    "intraclass correlation; a single stratum's share had the Beta(½, ½) prior. Attack rates had "
    "Jeffreys' prior, shared out by the strata's weights. β was kept within the range that the "
    "counts allow, and was not otherwise updated.",
}


def prior_family(problem: BayesianProblem) -> str:
    is_asymmetric = any(part.all_priors.sides is not None for _, part in problem.parts)
    return "split log-normal (with its own spread on each side)" if is_asymmetric else "log-normal"


def bayesian_methods(draws: BayesianDraws, shown: Analysis) -> str:
    choices = draws.choices
    beta = {
        BetaSource.RANDOM: selection_sentence({("", ""): 1}),
        BetaSource.FIXED: selection_sentence(draws.fixed_betas, draws.problem.counts.heading),
        BetaSource.PRIOR: f"{BETA} had a {prior_family(draws.problem)} prior in each stratum and "
        f"group, with a correlation of {number(choices.correlation)} between their logs.",
        BetaSource.POOL: f"The prior for {BETA} was a weighted mixture of experts' "
        f"{prior_family(draws.problem)} priors.",
    }
    centre = "means (or medians, where the notes say so)"
    if draws.main.model == HIERARCHICAL:
        centre = "medians"
    return joined(
        _MODELS[draws.main.model],
        draws.reason and f"The hierarchical model was used because {draws.reason}.",
        beta[choices.source],
        _test_sentence(draws.problem),
        shown.data.periods > 1 and "The counts were added up over the periods.",
        len(shown.data.strata) > 1
        and COMBINING["standardized" if draws.problem.with_overall else None],
        f"Results are posterior {centre} with {round_percent(shown.level)} "
        f"{'highest-density' if shown.of(BayesChoices).shortest else 'equal-tailed'} intervals, "
        f"from {draws.draws:,} quasi-random draws with seed {choices.seed}.",
    )


def _test_sentence(problem: BayesianProblem) -> str:
    if not problem.biases.has():
        return "The test was taken as perfect."
    parts = []
    for parameter in dict.fromkeys([*problem.share_priors, *problem.biases.parameters(TEST)]):
        prior = problem.share_priors.get(parameter)
        ends = (
            " (90% range {} to {}, split logit-normal)".format(*map(percent, prior[1:]))
            if prior
            else ""
        )
        parts.append(
            f"{parameter.name(problem.counts.names)} "
            f"{percent(problem.biases.value(parameter))}{ends}"
        )
    return f"Shares of positive tests were adjusted with {listing(parts, most=8)}."
