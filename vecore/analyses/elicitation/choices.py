"""The meeting beside a table: which questions it asks, and how it hands on its prior."""

from collections.abc import Sequence
from dataclasses import replace

from vecore.analyses.analysis import Analysis
from vecore.analyses.bayesian.choices import BayesChoices, BetaSource
from vecore.analyses.bias_targets import bias_target
from vecore.analyses.elicitation.questions import questionnaire
from vecore.analyses.estimate.betas import BetaChoices
from vecore.analyses.estimate.choices import EstimateChoices, cells_of, groups_of
from vecore.base.errors import InputError
from vecore.base.wording import listing
from vecore.stats.elicitation.entry import Adopted, Kind
from vecore.stats.elicitation.expert import correlation_of
from vecore.stats.elicitation.feedback import combined_range, fitted
from vecore.stats.elicitation.meeting import Meeting
from vecore.stats.elicitation.question import Questionnaire, Wording


def form_for_table(
    analysis: Analysis,
    wording: Wording | None = None,
    shared: Sequence[Sequence[str]] | None = None,
) -> Questionnaire:
    """The questions for the table in use: by default, worded and shared as the meeting's are."""
    form = analysis.of(Meeting).panel.form
    shared = form.shared if shared is None else shared
    return questionnaire(analysis.data, groups_of(analysis), wording or form.wording, shared)


def meeting_of(analysis: Analysis) -> Meeting:
    """Until someone has been asked, the questions follow the table."""
    meeting = analysis.of(Meeting)
    if meeting.has_answers or meeting.has_open_room:
        return meeting
    return meeting.asking(form_for_table(analysis))


def misfit(analysis: Analysis) -> str | None:
    """Why the meeting gives no prior for the table in use."""
    form = meeting_of(analysis).panel.form
    try:
        cells, wanted = cells_of(analysis), form_for_table(analysis)
    except InputError as error:
        return str(error)
    if not form.cells.issuperset(cells):
        asked = listing((each.title for each in form.questions), most=2)
        return f"The meeting's questions ({asked}) do not cover {analysis.data.name}."
    if form.in_counts != wanted.in_counts:
        return f"The meeting's questions are for another design than that of {analysis.data.name}."
    return None


def under_pooled_prior(analysis: Analysis) -> Analysis:
    """The analysis under the pool of all whose answers are complete."""
    if reason := misfit(analysis):
        raise InputError(f"{reason} Go back to the meeting's table, or ask about this one.")
    pool = meeting_of(analysis).panel.combined(cells_of(analysis))
    return analysis.choosing(BayesChoices, source=BetaSource.POOL, pool=pool, shortest=False)


def adopted(analysis: Analysis) -> Analysis:
    """The analysis with the combined prior on the Bayesian page, and on the β sliders."""
    meeting, cells = analysis.of(Meeting), cells_of(analysis)
    panel, pool = meeting.panel, under_pooled_prior(analysis).of(BayesChoices).pool
    asked = {cell: each for each in panel.questions for cell in each.cells if cell in cells}
    pooled = {x: combined_range(fitted(panel, x), panel.weights) for x in set(asked.values())}
    ranges = {cell: pooled[each] for cell, each in asked.items()}
    bayes = replace(
        analysis.of(BayesChoices), source=BetaSource.POOL, pool=pool, beliefs=ranges, as_said=True
    )
    first, *others = (each for each in panel.complete if panel.weights[each.id])
    if not others:  # One prior needs no pool, and can be edited there.
        exact = {cell: first.answer(each).used() for cell, each in asked.items()}
        correlation = correlation_of(first.same_side or 0.5)
        bayes = replace(
            bayes, source=BetaSource.PRIOR, pool=None, beliefs=exact, correlation=correlation
        )
    betas = {}
    if (result := bias_target(analysis)).has_tests:
        analysis = analysis.choosing(EstimateChoices, beta=BetaChoices(ranges))
    else:
        betas = {x: bayes.typical(cells[side::2])[0] for side, x in enumerate(groups_of(analysis))}
        chosen = result.biases.choices
        analysis = result.with_biases(replace(chosen, betas={**chosen.betas, **betas}))
    if (handed := Adopted(panel.mark, ranges, betas)) not in meeting.adoptions[-1:]:
        meeting = meeting.adding(Kind.ADOPTED, handed)
    return analysis.using(bayes, meeting)


def is_worked_on(analysis: Analysis) -> bool:
    """Without tests, a meeting counts only if it asks about this very table."""
    meeting = analysis.of(Meeting)
    is_used = bool(meeting.id) and meeting.has_answers
    return is_used and (analysis.data.has_tests or not misfit(analysis))


def for_real_experts(analysis: Analysis) -> Meeting:
    """The meeting for them to join. A worked example makes way, and leaves its questions."""
    meeting = meeting_of(analysis)
    if meeting.has_answers and not meeting.is_own:
        meeting = Meeting().asking(meeting.panel.form)
    return meeting.as_own()
