"""The methods paragraph of an adjusted VE."""

from collections.abc import Mapping
from typing import Any

from vecore.analyses.saved_result import SavedResult
from vecore.base.wording import group_name, listing, number, round_percent
from vecore.display.phrases import BETA, BOOK, joined
from vecore.people.columns import SMOOTH
from vecore.stats.adjusted.result import AdjustedResult
from vecore.stats.adjusted.specification import CATEGORY, Specification
from vecore.tables.schema import CASE_CONTROL, MATCHED, TEST_NEGATIVE

_MODELS = {
    TEST_NEGATIVE: "odds ratio of vaccination between those who tested positive and those who "
    "tested negative, from logistic regression",
    CASE_CONTROL: "odds ratio of vaccination between cases and controls, from logistic regression",
    MATCHED: "odds ratio of vaccination between cases and their matched controls, from "
    "conditional logistic regression",
}


def methods_paragraph(result: AdjustedResult, model: Specification) -> str:
    study, level = result.fitted, round_percent(result.level)
    people, fit = study.people, study.main
    ratio = "risk ratio" if people.person_time is None else "rate ratio"
    offset = ", with the logarithm of time at risk as offset" * (people.person_time is not None)
    source = _MODELS.get(people.design, f"{ratio}, from Poisson regression{offset}")
    terms = listing((each.described for each in people.terms), most=60)
    strata = people.strata.names if people.strata else []
    within = f" and stratum ({'; '.join(strata[:12])}{'; …' * (len(strata) > 12)})" * (
        len(strata) > 1
    )
    test = "Wald" if people.by and study.subgroups.is_wald else "likelihood-ratio"
    return joined(
        f"VE was estimated as one minus the {source}"
        + (f", adjusted for {terms}." if terms else ", with no covariates."),
        SMOOTH in result.terms.values()
        and "A smooth curve is a natural cubic spline with knots at the tertiles.",
        len(study.groups) > 1
        and f"One model compared each group with {result.name(result.reference)}.",
        study.cells
        and "Only some of the ill were tested, so each positive was weighted to stand for the true "
        f"cases of its group{within} {BOOK}.",
        not fit.is_penalised.all()
        and f"The {level} intervals are Wald intervals"
        + ", with the sandwich variance" * fit.is_robust
        + ", which includes the uncertainty of the weights" * bool(study.cells)
        + ".",
        fit.penalty
        and f"Because of {fit.penalty}, "
        + ("a ratio with no case on one side" if fit.is_robust else "the fit")
        + f" used Firth's penalty (Firth 1993), with a {level} profile-likelihood interval.",
        terms
        and (
            "A missing or unknown category was kept as a level of its own, and people who lacked a "
            "number or a date were excluded."
            if model.missing == CATEGORY
            else "People with a missing or unknown covariate were excluded."
        ),
        people.by
        and f"VE by {people.by.name} came from an interaction with vaccination, which was tested "
        f"by a {test} test.",
        people.days_since is not None and _timing(model.lag_days, result.name(result.reference)),
    )


def _timing(lag: int, reference: str) -> str:
    return joined(
        lag and f"People vaccinated fewer than {lag} days before onset were excluded.",
        f"Those vaccinated after onset were counted as {reference}. VE by time since vaccination "
        "came from the same model, with the days from vaccination to onset in bands, and as a "
        "natural cubic spline, which was tested against a constant by a likelihood-ratio test.",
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
        return "Testing was taken to be at random within each stratum and group." * is_refitted
    return (
        f"{BETA} was set at {listing(set_ones, most=60)}, and at 1 for any others (Scharfstein et "
        "al. 2006)."
    )
