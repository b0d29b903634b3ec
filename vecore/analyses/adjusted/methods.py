"""The methods paragraph of an adjusted VE."""

from collections.abc import Mapping
from typing import Any

from vecore.analyses.saved_result import SavedResult
from vecore.base.wording import group_name, listing, number, plural, round_percent
from vecore.display.phrases import BETA, BOOK, joined
from vecore.people.columns import FLEXIBLE, SMOOTH
from vecore.stats.adjusted.calendar import CURVE_DFS
from vecore.stats.adjusted.fit import FEW_EVENTS, Fit
from vecore.stats.adjusted.people import People
from vecore.stats.adjusted.result import AdjustedResult
from vecore.stats.adjusted.specification import CATEGORY, Specification
from vecore.stats.adjusted.study import Study
from vecore.stats.adjusted.terms import Term
from vecore.stats.adjusted.two_stages import TwoStageStudy
from vecore.tables.schema import CASE_CONTROL, COHORT, MATCHED, TEST_NEGATIVE

_MODELS = {
    TEST_NEGATIVE: "odds ratio of vaccination between those who tested positive and those who "
    "tested negative, from logistic regression",
    CASE_CONTROL: "odds ratio of vaccination between cases and controls, from logistic regression",
    MATCHED: "odds ratio of vaccination between cases and their matched controls, from "
    "conditional logistic regression",
}


def model_methods(result: AdjustedResult, model: Specification) -> str:
    people = result.fitted.people
    offset = (
        ", with the logarithm of time at risk as offset" if people.person_time is not None else ""
    )
    source = _MODELS.get(people.design, f"{people.measure} ratio, from Poisson regression{offset}")
    return model_sentences(result, model, source)


def timing_methods(result: AdjustedResult, model: Specification) -> str:
    if result.fitted.people.days_since is None:
        return ""
    return _timing(model.lag_days, result.name(result.reference), result.fitted.main)


def model_sentences(result: AdjustedResult, model: Specification, source: str) -> str:
    """`source` names the ratio and the regression."""
    study, level = result.fitted, round_percent(result.level)
    people, is_two_stage = study.people, isinstance(study, TwoStageStudy)
    own = [each for each in people.terms if not (is_two_stage and each is people.sites)]
    kinds = {each.kind for each in own}
    terms = listing((_described(each, is_two_stage) for each in own), most=60)
    strata = people.strata.names if people.strata else []
    within = (
        f" and stratum ({'; '.join(strata[:12])}{'; …' if len(strata) > 12 else ''})"
        if (len(strata) > 1)
        else ""
    )
    test = "Wald" if result.subgroups and result.subgroups.is_wald else "likelihood-ratio"
    return joined(
        f"VE was estimated as one minus the {source}"
        + (f", adjusted for {terms}." if terms else ", with no covariates."),
        people.has_episodes and "The outcome was each person's number of episodes.",
        SMOOTH in kinds and "A smooth curve is a natural cubic spline with knots at the tertiles.",
        FLEXIBLE in kinds and _curve(model),
        len(study.groups) > 1
        and f"One model compared each group with {result.name(result.reference)}.",
        study.cells
        and "Only some of the ill were tested, so each positive was weighted to stand for the true "
        f"cases of its group{within} {BOOK}.",
        _two_stages(study, model) if isinstance(study, TwoStageStudy) else _intervals(study, level),
        people.cluster_count
        and f"People were clustered by {model.cluster}, so the variance came from the jackknife, "
        "leaving out each cluster in turn"
        + (
            " within each site."
            if is_two_stage
            else f", with Student's t on {people.cluster_count - 1:,} degrees of freedom."
        ),
        terms and _missing(people, model),
        people.by
        and f"VE by {people.by.name} came from an interaction with vaccination, which was tested "
        f"by a {test} test.",
    )


def _described(term: Term, is_two_stage: bool) -> str:
    is_own = is_two_stage and term.kind == FLEXIBLE
    return f"{term.name} (a curve)" if is_own else term.described


def _curve(model: Specification) -> str:
    choices = [] if model.curve_df else [f"{listing(map(str, CURVE_DFS), 'or')} degrees of freedom"]
    if model.curve_by_site is None and not model.pool_over:
        choices.append("one curve or one for each site")
    chosen = f", whose form ({'; '.join(choices)}) was chosen by AIC" if choices else ""
    return f"The curve was a natural cubic spline with knots at the quantiles{chosen}."


def _intervals(study: Study, level: str) -> str:
    fit, people = study.main, study.people
    is_pooled = bool(people.imputations)
    which = "the fit" if fit.penalty == FEW_EVENTS else "a ratio with no finite estimate"
    return joined(
        not (fit.is_penalised.all() or people.cluster_count)
        and f"The {level} intervals are Wald intervals"
        + (", with the sandwich variance" if fit.is_robust else "")
        + (", which includes the uncertainty of the weights." if study.cells else "."),
        fit.penalty
        and f"Because of {fit.penalty}, {which} used Firth's penalty (Firth 1993)"
        + ("." if is_pooled else f", with a {level} profile-likelihood interval."),
    )


def _two_stages(study: TwoStageStudy, model: Specification) -> str:
    return joined(
        f"Each {model.pool_over} with at least {plural(model.min_cases, 'case')}"
        + ("" if study.people.design == COHORT else " and as many controls")
        + f" was fitted alone, and the log ratios of these {len(study.sites)} were pooled by "
        "random effects (DerSimonian and Laird 1986).",
        any(each.main.penalty for each in study.sites.values())
        and "A site with few events or separation used Firth's penalty (Firth 1993).",
    )


def _missing(people: People, model: Specification) -> str:
    if imputed := listing(x.name for x in people.terms if x.imputed is not None):
        return (
            f"Missing values of {imputed} were imputed {model.imputations} times (seed "
            f"{model.seed}) by chained equations that held the outcome, vaccination, their product "
            "and the other terms"
            + (
                ", with the cumulative hazard (White and Royston 2009)"
                if people.hazards is not None
                else ""
            )
            + ". The log ratios were pooled by Rubin's rules, with the degrees of "
            "freedom of Barnard and Rubin (1999)."
        )
    if model.missing == CATEGORY:
        return (
            "A missing or unknown category was kept as a level of its own, and people who lacked a "
            "number or a date were excluded."
        )
    return "People with a missing or unknown covariate were excluded."


def _timing(lag: int, reference: str, fit: Fit) -> str:
    test = "Wald" if fit.is_wald else "likelihood-ratio"
    return joined(
        lag and f"People vaccinated fewer than {lag} days before onset were excluded.",
        f"Those vaccinated after onset were counted as {reference}. VE by time since vaccination "
        "came from the same model, with the days from vaccination to onset in bands, and as a "
        f"natural cubic spline, which was tested against a constant by a {test} test.",
    )


def exclusions_sentence(found: SavedResult) -> str:
    if not found.left_out:
        return f"All {found.people:,} people were analysed."
    total = found.people + sum(each.people for each in found.left_out)
    reasons = "; ".join(f"{people:,} because {reason}" for reason, people in found.left_out)
    return f"Of {total:,} people, {found.people:,} were analysed. Excluded were {reasons}."


def beta_sentence(betas: Mapping[Any, float], heading: str | None, is_refitted: bool) -> str:
    def place(key: Any) -> str:
        if isinstance(key, str):
            return group_name(key, heading)
        return f"{key[0]} ({group_name(key[1], heading)})"

    if not (set_ones := [f"{number(x, 4)} for {place(key)}" for key, x in betas.items() if x != 1]):
        return (
            "Testing was taken to be at random within each stratum and group."
            if is_refitted
            else ""
        )
    return (
        f"{BETA} was set at {listing(set_ones, most=60)}, and at 1 for any others (Scharfstein et "
        "al. 2006)."
    )
