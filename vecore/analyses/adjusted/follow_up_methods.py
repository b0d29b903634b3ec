"""The methods paragraph of a followed cohort."""

from vecore.analyses.adjusted.methods import model_sentences
from vecore.base.wording import plural
from vecore.display.phrases import joined
from vecore.stats.follow_up.result import FollowUpResult
from vecore.stats.follow_up.specification import FollowUpSpecification


def model_methods(result: FollowUpResult, model: FollowUpSpecification) -> str:
    study, cohort = result.fitted, result.fitted.cohort
    source = "hazard ratio, from a Cox model in calendar time with Efron's rule for ties"
    return joined(
        "People were followed from their entry until their event or their exit, between "
        f"{cohort.shown(0)} and {cohort.shown(cohort.days - 1)}. Their status changed with each "
        "dose"
        + (
            f", and the first {plural(cohort.lag_days, 'day')} after it were not counted."
            if cohort.lag_days
            else "."
        ),
        model_sentences(result, model, source),
        study.model.stratified_by
        and f"Each {study.model.stratified_by} had its own baseline hazard.",
    )


def timing_methods(result: FollowUpResult, _: FollowUpSpecification) -> str:
    return joined(
        "VE by time since the dose came from the same model, with that time in bands"
        + (
            f", and as a natural cubic spline in steps of {plural(result.curve.step, 'day')} (a "
            "line, for a group with few events), which was tested against a constant."
            if len(result.curve.rows)
            else "."
        ),
        result.periods is not None
        and "VE by calendar period came from an interaction, which was tested by a Wald test.",
        result.doses is not None and "Each dose was also compared with the one before.",
        result.just_after is not None
        and "The days just after the dose served as a negative control (Lipsitch 2010).",
    )
