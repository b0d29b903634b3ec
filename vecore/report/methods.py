"""A methods paragraph for each analysis, from the options that it really used."""

from collections.abc import Iterable

from vecore.analysis import Analysis
from vecore.bayesian.choices import FIXED, POOL, PRIOR, RANDOM
from vecore.bayesian.view import BayesianView
from vecore.elicitation import meeting as meetings
from vecore.over_time.view import SeasonView
from vecore.planning.validation import ValidationPlan
from vecore.result import Result
from vecore.screening import choices as scalings
from vecore.screening.estimate import ScreeningResult
from vecore.validation.estimate import ValidationResult
from vecore.wording import count, listing, number, plural, round_percent

REFERENCES = {
    "Farrington 1993": "Farrington CP (1993). Estimation of vaccine effectiveness using the "
    "screening method. International Journal of Epidemiology 22:742-746.",
    "Halloran and Longini 2001": "Halloran ME, Longini IM (2001). Using validation sets for "
    "outcomes and exposure to infection in vaccine field studies. American Journal of "
    "Epidemiology 154:391-398.",
    "Halloran et al. 2007": "Halloran ME, Piedra PA, Longini IM, et al. (2007). Efficacy of "
    "trivalent, cold-adapted, influenza virus vaccine against influenza A (Fujian), a drift "
    "variant, during 2003-2004. Vaccine.",
    "Halloran, Longini and Struchiner 2010": "Halloran ME, Longini IM, Struchiner CJ (2010). "
    "Design and Analysis of Vaccine Studies, chapter 8.",
    "Scharfstein et al. 2006": "Scharfstein DO, Halloran ME, Chu H, Daniels MJ (2006). On "
    "estimation of vaccine efficacy using validation samples with selection bias. Biostatistics "
    "7:615-629.",
}
_BOOK = "(Halloran, Longini and Struchiner 2010)"
_BETA = "β, the ratio of the chances of being tested for a true case and for another illness,"
_OVERALL = {
    "standardized": "The overall estimate weights both groups by the size of each stratum.",
    "mantel_haenszel": "Strata were combined by the Mantel-Haenszel method.",
    "crude": "The overall estimate is crude: each group keeps its own mix of strata.",
    "mean_ratio": "The overall estimate is the size-weighted mean of the strata's ratios.",
    "pooled": "For the overall estimate, the strata were added together first.",
    None: "Strata were not combined.",
}
_SHARES = {
    "season": "the share of positive tests over the season",
    "period": "the share of positive tests in that period, or the season's where it had no test",
    "smoothed": "the share of positive tests, smoothed over neighbouring periods",
    "profile": "the season's share of positive tests times a profile",
}


def cited(paragraphs: Iterable[str]) -> list[str]:
    text = " ".join(paragraphs)
    return [reference for key, reference in REFERENCES.items() if key in text]


def _joined(*sentences: object) -> str:
    """Those that apply: the others are False or None."""
    return " ".join(each for each in sentences if isinstance(each, str) and each)


def _selection(betas: dict[tuple[str, str], float]) -> str:
    if set(betas.values()) == {1}:
        return "Testing was taken to be at random within each stratum and group."
    by_group = {(group, beta) for (_, group), beta in betas.items()}
    one_each = len(by_group) == len({group for _, group in betas})
    values = dict.fromkeys(
        f"{number(beta, 4)} for {group if one_each else f'{stratum} ({group})'}"
        for (stratum, group), beta in betas.items()
    )
    return f"{_BETA} was set at {listing(values, most=60)} (Scharfstein et al. 2006)."


def estimate(analysis: Analysis, result: Result) -> str:
    """`analysis` must be the one that was run: see `poolable`."""
    data, level = analysis.data, round_percent(analysis.level)
    compared = f"of the {result.group} to the {result.reference} group"
    overall = len(data.strata) > 1 and _OVERALL[analysis.overall]
    if data.kind == "case_control":
        return _joined(
            f"VE was estimated as one minus the odds ratio {compared}.",
            f"The {level} intervals are Woolf's, or score intervals where a count is zero.",
            overall,
            overall
            and analysis.overall == "mantel_haenszel"
            and "Its variance is that of Robins, Breslow and Greenland.",
        )
    ratio = "rate" if "person_time" in data.table else "risk"
    opening = f"VE was estimated as one minus the {ratio} ratio {compared}."
    if not isinstance(result, ValidationResult):
        is_whole = (data.table["cases"] % 1 == 0).all()
        repeats = ratio == "risk" and (data.table["cases"] > data.table["people"]).any()
        kind = (
            "Katz intervals, or score intervals where nobody or everybody fell ill"
            if ratio == "risk" and not repeats
            else "exact, conditional on the total of cases"
            if is_whole and ratio == "rate"
            else "Wald intervals with the Poisson variance"
        )
        return _joined(
            opening,
            f"The {level} intervals in a stratum are {kind}.",
            overall,
            overall and analysis.overall and "Its interval is a Wald interval on the log ratio.",
        )
    cells = result._model.cells
    used = dict(
        zip(analysis.cells, cells.nearest_feasible(result._beta).ravel().tolist(), strict=True)
    )
    accuracy = listing(
        f"{round_percent(sensitivity)} and {round_percent(specificity)} in the {group} group"
        for sensitivity, specificity, group in zip(*cells.accuracy, analysis.groups, strict=True)
    )
    return _joined(
        opening,
        "Each group's cases were multiplied by its share of true cases, estimated from a tested "
        "sample of them (Halloran and Longini 2001).",
        _selection(analysis.betas if analysis.testing_is_random else used),
        bool(cells.infeasible(result._beta).any())
        and "A β that the counts did not allow was moved to the nearest that they did.",
        not cells.accuracy.perfect
        and f"The test's sensitivity and specificity were taken as {accuracy}.",
        bool(cells.corrected.any())
        and f"In {cells.counts.name_strata(cells.corrected)}, where one group had no positive "
        "test, 0.5 was added to the tested and the positive of both groups.",
        overall,
        f"The {level} intervals come from the delta method on the log ratio {_BOOK}."
        if analysis.interval == "delta"
        else f"The {level} intervals are percentiles under Jeffreys priors for the attack rates "
        "and the shares of positive tests.",
        analysis.interval == "delta"
        and bool(cells.beyond_delta.any())
        and f"In {cells.counts.name_strata(cells.beyond_delta)}, where it does not apply, they "
        "are percentiles under Jeffreys priors.",
    )


def sensitivity(analysis: Analysis) -> str:
    dials = [analysis.beta.dial(cell) for cell in analysis.cells]
    least, most = min(dial.lower for dial in dials), max(dial.upper for dial in dials)
    return (
        f"To examine selective testing, {_BETA} was varied in both groups over ranges within "
        f"{number(least)} to {number(most)} (Scharfstein et al. 2006). A tipping point is the β in "
        f"one group, the other held, at which VE or its lower {round_percent(analysis.level)} "
        f"delta-method limit crosses {round_percent(analysis.threshold)}."
    )


def bayesian(view: BayesianView, shown: Analysis) -> str:
    choices = view.choices
    beta = {
        RANDOM: _selection({("", ""): 1}),
        FIXED: _selection(view.fixed_betas),
        PRIOR: f"{_BETA} had a log-normal prior in each stratum and group, with a correlation of "
        f"{number(choices.correlation)} between their logs.",
        POOL: f"The prior for {_BETA} was a weighted mixture of experts' log-normal priors.",
    }
    return _joined(
        "VE was estimated with the Bayesian selection model of Scharfstein et al. 2006, with "
        "uniform priors on attack rates, shares of true cases and chances of being tested."
        if view.main.model == "published"
        else "VE was estimated with a variant of the Bayesian selection model of Scharfstein et "
        "al. 2006, whose uniform priors are on attack rates, shares of positive tests and shares "
        "tested, so that they do not move β.",
        beta[choices.source],
        "The test was taken as perfect.",
        len(shown.data.strata) > 1
        and _OVERALL["standardized" if view.problem.with_overall else None],
        f"Results are posterior means (or medians, where the notes say so) with "
        f"{round_percent(shown.level)} "
        f"{'highest-density' if shown.bayes.shortest else 'equal-tailed'} "
        f"intervals, from {view.draws:,} independent draws with seed {choices.seed}.",
    )


def elicitation(meeting: meetings.Meeting) -> str:
    combined = {
        meetings.POOL: len(meeting.experts) > 1
        and "Their priors were pooled as a weighted mixture.",
        meetings.CONSENSUS: "They then agreed on one prior, which was used.",
    }
    return _joined(
        f"Beliefs about {_BETA} were elicited from {plural(len(meeting.experts), 'expert')} "
        f"{_BOOK}, and a log-normal distribution was fitted to each answer. The correlation came "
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
    if len(result._rows) == 1:
        return f"{opening} The {level} interval is Clopper and Pearson's."
    terms = listing((f"{name} as a {kind}" for name, kind in choices.terms.items()), most=20)
    scaling = {
        scalings.AUTO: "Pearson's χ² over its degrees of freedom, if above 1",
        scalings.LARGER: "the scale of the model with every term as a factor",
        scalings.GIVEN: "a given scale",
    }.get(choices.scaling)
    return _joined(
        opening,
        f"Each row has a {level} Clopper-Pearson interval. The overall estimate comes from a "
        "binomial model with the logit of coverage as offset, and has a "
        f"{'Wald' if choices.interval == 'wald' else 'profile likelihood'} interval.",
        terms and f"A further model had {terms}.",
        f"For overdispersion, variances were multiplied by {scaling}: "
        f"{number(result._overall_scale)} overall"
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
    return _joined(
        f"VE over the season was estimated as one minus the ratio of each group's "
        f"{'rate' if view.season.rates else 'risk'} to that of the {view.reference} group "
        "(Halloran et al. 2007).",
        weekly
        and f"Days at risk were counted by week from {weekly.start} to {weekly.end}. People "
        f"changed group {plural(weekly.lag_days, 'day')} after vaccination, their visits in "
        "one week made one case, and a positive test ended their time at risk.",
        tested
        and "True cases were estimated as each period's cases times "
        f"{_SHARES[view.share]}{profile} (Halloran and Longini 2001).",
        "all" in view.tests and "A further estimate adds external tests to that share.",
        tested and _selection(used["beta"] if used["beta"] != 1 else {("", ""): 1}),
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
    return _joined(
        "The plan is for a study with the sizes and shares of the table."
        if choices.from_table
        else f"The plan takes {choices.vaccinated:,} vaccinated and {choices.unvaccinated:,} "
        f"unvaccinated people, a VE of {round_percent(choices.ve)}, and attack rates of "
        f"{round_percent(choices.attack)} for the disease and {round_percent(choices.other)} for "
        "other illness.",
        "Tests were split among the groups and strata to minimise the delta-method variance of "
        f"the standardized log ratio under random testing {_BOOK}.",
    )


def screening_plan(analysis: Analysis) -> str:
    plan = analysis.plan
    return (
        "The number of cases follows Farrington 1993, for a VE of "
        f"{round_percent(plan.screening_ve)}, "
        f"a coverage of {round_percent(plan.coverage)} and a {round_percent(analysis.level)} "
        "interval."
    )
