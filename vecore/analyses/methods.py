"""A methods paragraph for each analysis, from the options that it really used."""

from vecore.analyses.analysis import Analysis
from vecore.analyses.bayesian.choices import EXPERT_POOL, FIXED_BETA, OWN_PRIOR, RANDOM_TESTING
from vecore.analyses.bayesian.draws import BayesianView
from vecore.analyses.over_time.section import SeasonView
from vecore.analyses.plan.validation import ValidationPlan
from vecore.analyses.screening import choices as scalings
from vecore.base.wording import count, listing, number, plural, round_percent
from vecore.display.phrases import BETA, BOOK, COMBINING, joined, moved_betas, selection
from vecore.stats.elicitation import meeting as meetings
from vecore.stats.screening.screening_ve import ScreeningResult
from vecore.stats.validation.cells import PERFECT, CellRisks

_SHARES = {
    "season": "the share of positive tests over the season",
    "period": "the share of positive tests in that period, or the season's where it had no test",
    "smoothed": "the share of positive tests, smoothed over neighbouring periods",
    "profile": "the season's share of positive tests times a profile",
}


def sensitivity(analysis: Analysis) -> str:
    dials = [analysis.beta.beta_range(cell) for cell in analysis.cells]
    least, most = (
        min(beta_range.lower for beta_range in dials),
        max(beta_range.upper for beta_range in dials),
    )
    return (
        f"To examine selective testing, {BETA} was varied in both groups (Scharfstein et al. "
        "2006). "
        f"The plots cover ranges within {number(least)} to {number(most)}. A tipping point is the "
        "β "
        "in one group, the other held and over all values that the counts allow, at which VE or "
        f"its lower {round_percent(analysis.level)} limit crosses "
        f"{round_percent(analysis.threshold)}. "
        "Limits come from the delta method, except where the notes name another."
    )


def bayesian(view: BayesianView, shown: Analysis) -> str:
    choices = view.choices
    beta = {
        RANDOM_TESTING: selection({("", ""): 1}),
        FIXED_BETA: selection(view.fixed_betas),
        OWN_PRIOR: f"{BETA} had a log-normal prior in each stratum and group, with a "
        f"correlation of {number(choices.correlation)} between their logs.",
        EXPERT_POOL: f"The prior for {BETA} was a weighted mixture of experts' log-normal priors.",
    }
    return joined(
        "VE was estimated with the Bayesian selection model of Scharfstein et al. 2006, with "
        "uniform priors on attack rates, shares of true cases and chances of being tested."
        if view.main.model == "published"
        else "VE was estimated with a variant of the Bayesian selection model of Scharfstein et "
        "al. 2006, whose uniform priors are on attack rates, shares of positive tests and shares "
        "tested, so that they do not move β.",
        beta[choices.source],
        "The test was taken as perfect.",
        len(shown.data.strata) > 1
        and COMBINING["standardized" if view.problem.with_overall else None],
        "Results are posterior means (or medians, where the notes say so) with "
        f"{round_percent(shown.level)} "
        f"{'highest-density' if shown.bayes.shortest else 'equal-tailed'} intervals, from "
        f"{view.draws:,} independent draws with seed {choices.seed}.",
    )


def elicitation(meeting: meetings.Meeting) -> str:
    combined = {
        meetings.WEIGHTED_POOL: len(meeting.experts) > 1
        and "Their priors were pooled as a weighted mixture.",
        meetings.CONSENSUS: "They then agreed on one prior, which was used.",
    }
    return joined(
        f"Beliefs about {BETA} were elicited from {plural(len(meeting.experts), 'expert')} "
        f"{BOOK}, and a log-normal distribution was fitted to each answer. The correlation came "
        "from each one's chance that two β values fall on the same side of their medians.",
        combined.get(meeting.combine, f"The prior of {meeting.combine} was used."),
        "The elicitation page hid VE until the answers were declared final."
        if meeting.blind
        else "VE was not hidden during the elicitation.",
    )


def screening(analysis: Analysis, result: ScreeningResult) -> str:
    choices, level = analysis.screening, round_percent(analysis.level)
    opening = (
        "VE was estimated by the screening method (Farrington 1993), as one minus the ratio of the "
        "odds of vaccination among cases to those in the population, with coverage taken as known."
    )
    if len(result.rows) == 1 and result.overall_scale == 1:
        return f"{opening} The {level} interval is Clopper and Pearson's."
    interval = {"wald": "Wald", "profile": "profile likelihood"}[choices.interval]
    if result.model.cases.is_extreme:
        interval = "one-sided likelihood"
    terms = listing((f"{name} as a {kind}" for name, kind in choices.terms.items()), most=20)
    scaling = {
        scalings.AUTO: "Pearson's χ² over its degrees of freedom, if above 1",
        scalings.LARGER: "the scale of the model with every term as a factor",
        scalings.GIVEN: "a given scale",
    }.get(choices.scaling)
    return joined(
        opening,
        f"Each row has a {level} Clopper-Pearson interval. The overall estimate comes from a "
        "binomial model with the logit of coverage as offset, and has a "
        f"{interval} interval.",
        terms and f"A further model had {terms}.",
        f"For overdispersion, variances were multiplied by {scaling}: "
        f"{number(result.overall_scale)} overall"
        + f", and {number(result.scale)} for the terms" * bool(terms)
        + "."
        if scaling
        else "No allowance was made for overdispersion.",
    )


def over_time(view: SeasonView) -> str:
    used, weekly, tested = (
        view.arguments(view.leading, view.share),
        view.data.weekly,
        view.leading != "none",
    )
    profile = f" ({', '.join(map(number, view.profile))})" * (view.share == "profile")
    return joined(
        f"VE over the season was estimated as one minus the ratio of each group's "
        f"{'rate' if view.counts_time else 'risk'} to that of the {view.reference} group "
        "(Halloran et al. 2007).",
        weekly
        and f"Days at risk were counted by week from {weekly.start} to {weekly.end}. People "
        f"changed group {plural(weekly.lag_days, 'day')} after vaccination, their visits in "
        "one week made one case, and a positive test ended their time at risk.",
        tested
        and "True cases were estimated as each period's cases times "
        f"{_SHARES[view.share]}{profile} (Halloran and Longini 2001).",
        "all" in view.tests and "A further estimate adds external tests to that share.",
        tested and selection(used["beta"] if used["beta"] != 1 else {("", ""): 1}),
        *(
            moved_betas(CellRisks.of(pair, PERFECT, False), beta)
            for pair, beta in view.pairs
            if tested
        ),
        tested
        and view.share == "period"
        and used["beta"] != 1
        and "β was kept feasible in each period too.",
        tested
        and used["period_length"]
        and "Each estimated true case that was still counted lost half a period of "
        f"{count(used['period_length'])} at risk.",
        used["adjust_for_period"]
        and "Time at risk was weighted by the comparison group's incidence in each period.",
        len(view.data.strata) > 1
        and view.study.with_overall
        and "The overall estimate weights both groups by their combined time in each stratum.",
        f"The {round_percent(view.level)} intervals are percentiles of {view.choices.resamples:,} "
        f"bootstrap resamples of {'people' if weekly else 'the counts'}, with seed "
        f"{view.choices.seed}.",
    )


def validation_plan(plan: ValidationPlan) -> str:
    choices = plan.choices
    return joined(
        "The plan is for a study with the sizes and shares of the table."
        if choices.from_table
        else f"The plan takes {choices.vaccinated:,} vaccinated and {choices.unvaccinated:,} "
        f"unvaccinated people, a VE of {round_percent(choices.ve)}, and attack rates of "
        f"{round_percent(choices.attack)} for the disease and {round_percent(choices.other)} for "
        "other illness.",
        "Tests were split among the groups and strata to minimise the delta-method variance of "
        f"the standardized log ratio under random testing {BOOK}.",
    )


def screening_plan(analysis: Analysis) -> str:
    plan = analysis.plan
    return (
        "The number of cases follows Farrington 1993, for a VE of "
        f"{round_percent(plan.screening_ve)}, a coverage of {round_percent(plan.coverage)} and a "
        f"{round_percent(analysis.level)} interval."
    )
