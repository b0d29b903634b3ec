"""What an answer implies, for the expert to check; and what several imply together."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from vecore.base.arrays import Array, bisect
from vecore.base.wording import number
from vecore.stats.bayesian.split_normal import SplitNormal
from vecore.stats.counts import Counts
from vecore.stats.elicitation.answer import Answer
from vecore.stats.elicitation.expert import correlation_of
from vecore.stats.elicitation.panel import Panel
from vecore.stats.elicitation.question import Question, Questionnaire
from vecore.stats.validation.beta_range import BetaRange
from vecore.stats.validation.cells import feasible_beta, true_case_share

OTHERS_IN_100 = 10, 5, 2, 1  # The first is taken that keeps the answer's range within 100.


def roughly(chance: float) -> str:
    return "under 1%" if chance < 0.01 else "over 99%" if chance > 0.99 else f"{chance:.0%}"


def statements(answer: Answer, question: Question, counts: Counts | None) -> list[str]:
    """`counts` are those of a validation table."""
    fit, used = answer.distribution(), answer.used()
    high = max(2, math.ceil(used.value * 1.5))
    below_one, above_high = float(fit.chance_below(0)), 1 - float(fit.chance_below(math.log(high)))
    lines = [
        f"You are 90% sure that β is between {number(used.lower, 2)} and {number(used.upper, 2)}.",
        f"The chance that true cases are less likely to be tested than others is "
        f"{roughly(below_one)}.",
        f"The chance that they are over {high} times as likely to be tested is "
        f"{roughly(above_high)}.",
    ]
    if counts is None or question.group not in counts.groups:
        return [
            lines[0],
            f"The chance that β is below 1 is {roughly(below_one)}.",
            f"The chance that it is above {high} is {roughly(above_high)}.",
        ]
    side = counts.groups.index(question.group)
    rows = [counts.strata.index(stratum) for stratum in question.strata if stratum in counts.strata]
    cases, tested, positive = (
        x[rows, side].sum() for x in (counts.cases, counts.tested, counts.positive)
    )
    if not 0 < positive < tested:
        return [
            *lines,
            "The tests here were all positive or all negative, so β barely moves the share of "
            "true cases.",
        ]
    betas = np.clip([used.value, used.upper, used.lower], *feasible_beta(cases, tested, positive))
    middle, least, most = true_case_share(positive / tested, betas)
    return [
        *lines,
        f"Of those tested, {positive / tested:.0%} were positive. So about {middle:.0%} of all who "
        f"fell ill were true cases (90% range {least:.0%} to {most:.0%}).",
    ]


def in_counts(answer: Answer, form: Questionnaire) -> str:
    used = answer.used()
    others = next((each for each in OTHERS_IN_100 if each * used.upper <= 100), 1)
    best, lower, upper = (
        number(min(others * x, 100), 2) for x in (used.value, used.lower, used.upper)
    )
    compared, asked = form.in_counts
    return (
        f"If {others} of 100 {compared}, you expect {best} of 100 {asked}: from {lower} to {upper}."
    )


def fitted(panel: Panel, question: Question) -> dict[str, SplitNormal]:
    """Each valid answer to one question, by its expert's id."""
    answers = {each.id: each.answer(question) for each in panel.in_order(panel.answering)}
    return {who: each.distribution() for who, each in answers.items() if not each.problem()}


def combined_range(fits: Mapping[str, SplitNormal], weights: Mapping[str, float]) -> BetaRange:
    """The median and central 90% range of the combined prior, to three digits."""
    parts, shares = SplitNormal.stacked(fits.values()), np.array([weights[name] for name in fits])
    chances = np.array([0.5, 0.05, 0.95]) * shares.sum()
    logs = bisect(
        lambda at: np.asarray(parts.chance_below(at[:, None]) @ shares < chances),
        np.full(3, parts.at(-3).min()),
        np.full(3, parts.at(3).max()),
    )
    return BetaRange(*(float(number(each)) for each in np.exp(logs)))


def scatter(same_side: float, answers: Sequence[Answer], points: int = 200) -> tuple[Array, Array]:
    """Pairs of β values that the answers allow, and their best guesses."""
    vague = SplitNormal(0, 0.5, 0.5)
    both = SplitNormal.stacked(vague if x.problem() else x.distribution() for x in answers)
    first, other = np.random.default_rng(0).standard_normal((2, points))
    correlation = correlation_of(same_side)
    scores = np.column_stack([first, correlation * first + (1 - correlation**2) ** 0.5 * other])
    return np.exp(both.at(scores)), np.exp(both.median)
