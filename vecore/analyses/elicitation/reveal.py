"""What the experts' beliefs do to VE, and handing them on to the other pages."""

from contextlib import suppress
from dataclasses import replace

import pandas as pd

from vecore.analyses.analysis import Analysis
from vecore.analyses.bayesian import choices
from vecore.analyses.bayesian.draws import BayesianView
from vecore.analyses.estimate.betas import BetaChoices
from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.base.wording import round_percent
from vecore.stats.elicitation.feedback import combined_range
from vecore.stats.elicitation.meeting import WEIGHTED_POOL, Question, correlation_of
from vecore.stats.result import estimates_as_text


def questions_of(analysis: Analysis) -> list[Question]:
    return analysis.meeting.questions(analysis.data.strata, analysis.groups)


def under_everyone(analysis: Analysis) -> tuple[list[str], Analysis]:
    """Those whose answers are complete, and the analysis under the pool of them all."""
    names, pool = analysis.meeting.combined(questions_of(analysis))
    return names, replace(
        analysis,
        bayes=replace(analysis.bayes, source=choices.EXPERT_POOL, pool=pool, shortest=False),
    )


def by_expert(analysis: Analysis, view: BayesianView, names: list[str]) -> pd.DataFrame:
    """prior, stratum, ve, lower, upper: under each expert, and last under the combined prior."""
    tables = [part.estimates(analysis.level) for part in view.main.parts]
    labels = list(names)
    if analysis.meeting.combine == WEIGHTED_POOL and len(names) > 1:
        tables, labels = [*tables, view.main.estimates(analysis.level)], [*names, WEIGHTED_POOL]
    rows = [
        table.assign(prior=label, stratum=view.problem.names)
        for label, table in zip(labels, tables, strict=True)
    ]
    return pd.concat(rows, ignore_index=True)[["prior", "stratum", "ve", "lower", "upper"]]


def adopted(analysis: Analysis) -> Analysis:
    """With the combined prior on the Bayesian page, and its middle and ranges on the sliders."""
    meeting, questions = analysis.meeting, questions_of(analysis)
    names, pool = meeting.combined(questions)
    dials = {cell: combined_range(meeting, each) for each in questions for cell in each.cells}
    bayes = replace(analysis.bayes, source=choices.EXPERT_POOL, pool=pool, beliefs=dials)
    if len(weighty := [name for name in names if meeting.weights()[name]]) == 1:
        expert = meeting.expert(weighty[0])  # One prior needs no pool, and can be edited there.
        exact = {cell: expert.answer(each).used() for each in questions for cell in each.cells}
        correlation = correlation_of(expert.same_side or 0.5)
        bayes = replace(
            bayes, source=choices.OWN_PRIOR, pool=None, beliefs=exact, correlation=correlation
        )
    return replace(analysis, bayes=bayes, beta=BetaChoices(dials))


def as_text(every: pd.DataFrame, level: float) -> pd.DataFrame:
    """The last row of each prior's result, which is Overall where there is one."""
    last = every.drop_duplicates("prior", keep="last")
    heading = f"VE ({round_percent(level)} credible interval)"
    return pd.DataFrame({"Prior": last["prior"], heading: estimates_as_text(last)})


def outdated_notes(analysis: Analysis) -> list[str]:
    """A caution, if the pool in use is no longer what the meeting gives."""
    if analysis.bayes.source != choices.EXPERT_POOL:
        return []
    with suppress(InputError):
        if under_everyone(analysis)[1].bayes.pool == analysis.bayes.pool:
            return []
    return [
        Caution(
            "The meeting has changed since this pool was taken from it. Take it again in step 6 "
            "of Elicitation."
        )
    ]
