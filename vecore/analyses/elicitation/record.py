"""The meeting's record, as a table."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple

import pandas as pd

from vecore.base.wording import listing, number, percent
from vecore.stats.elicitation.answer import CHIPS
from vecore.stats.elicitation.meeting import Expert, Meeting, Question, correlation_of

_COLUMNS = [
    *("expert", "stratum", "group", "method", "elicited_best", "elicited_lower", "elicited_upper"),
    *("probability", "chips", "used_best", "used_lower", "used_upper", "log_mean", "log_sd"),
    *("same_side", "correlation", "weight", "reasoning", "status", "changed_after_reveal"),
    *("before_reveal", "other_changes_after_reveal", "blind", "log_sd_below"),
]


def before_reveal(meeting: Meeting, name: str, question: Question) -> str | None:
    """What an answer was when VE was first shown, if it is something else now."""
    if (then := meeting.at_reveal) is None:
        return None
    was, now = (
        next((x for x in (*m.experts, m.consensus) if x.name == name), Expert(name))
        .answer(question)
        .in_full()
        for m in (then, meeting)
    )
    return was if was != now else None


def late_changes(meeting: Meeting) -> Iterator[str]:
    """What else has changed since VE was first shown."""
    if (then := meeting.at_reveal) is None:
        return
    if then.combine != meeting.combine:
        yield f"the combination was {then.combine}"
    if then.weights() != meeting.weights():
        shares = (f"{percent(share)} for {name}" for name, share in then.weights().items())
        yield f"the weights were {listing(shares, most=12)}"
    if then.shared != meeting.shared:
        yield f"the strata sharing an answer were {' / '.join(map(listing, then.shared)) or 'none'}"
    chances = {each.name: each.same_side for each in meeting.answering}
    for each in then.answering:
        if each.same_side and each.same_side != chances.get(each.name, each.same_side):
            yield f"the chance of the same side was {percent(each.same_side)} for {each.name}"


def record(meeting: Meeting, questions: Sequence[Question]) -> pd.DataFrame:
    """A row for each expert, question and round, like the book's Table 8.5. Ranges hold 90%."""
    last = _one_round(meeting, questions).assign(round=meeting.round)
    if (first := meeting.round_one) is None:
        return last
    earlier = _one_round(first, questions).assign(round=1, weight=0.0, blind=meeting.blind)
    return pd.concat([earlier[earlier["expert"].isin(last["expert"])], last], ignore_index=True)


def _one_round(meeting: Meeting, questions: Sequence[Question]) -> pd.DataFrame:
    elsewhere = [Question((stratum,), group) for stratum, group in meeting.elsewhere(questions)]
    weights, rows = meeting.counted(questions).weights(), []
    present = [each.name for each in meeting.experts]
    gone = [each for each in (meeting.at_reveal or meeting).experts if each.name not in present]
    others = "; ".join(late_changes(meeting))
    for expert in (*meeting.experts, meeting.consensus, *gone):
        for question in (*questions, *elsewhere):
            answer, before = expert.answer(question), before_reveal(meeting, expert.name, question)
            if answer.is_blank and (question in elsewhere or expert.name not in weights):
                continue
            problem = answer.problem()
            used: list[float | None] = [None] * 6
            if not problem:
                median, below, above = answer.distribution()
                used = [*astuple(answer.used()), median, above, below]
                problem = "lopsided, and not settled" if answer.adjustment() else ""
            if question in elsewhere:
                problem = "not in the table in use"
            elif expert in gone:
                problem = "removed after the reveal"
            by_chips, same_side = answer.method == CHIPS, expert.same_side
            rows.append(
                (
                    *(expert.name, "; ".join(question.strata), question.group, answer.method),
                    *answer.said,
                    *((None, answer.in_words()) if by_chips else (answer.coverage, "")),
                    *used[:-1],
                    *(same_side, same_side and correlation_of(same_side)),
                    *(weights.get(expert.name, 0.0), answer.reasoning),
                    problem,
                    *(before is not None, before or "", others, meeting.blind, used[-1]),
                )
            )
    return pd.DataFrame(rows, columns=_COLUMNS)


def record_as_text(meeting: Meeting, questions: Sequence[Question]) -> pd.DataFrame:
    weights, rows = meeting.counted(questions).weights(), []
    for expert in meeting.answering:
        for question in questions:
            answer, used = expert.answer(question), "none"
            if not answer.problem():
                used = "{} ({} to {})".format(*map(number, astuple(answer.used())))
            said = answer.in_words()
            if first := next((x for x in meeting.first_round or () if x.name == expert.name), None):
                then = first.answer(question).in_words()
                said += "; as in round one" if then == said else f"; in round one, {then}"
            if before := before_reveal(meeting, expert.name, question):
                said += f"; changed after the reveal, from {before}"
            rows.append(
                (
                    expert.name,
                    question.title,
                    said,
                    answer.reasoning,
                    used,
                    percent(weights[expert.name]),
                )
            )
    return pd.DataFrame(
        rows, columns=["Expert", "β for", "Elicited", "Reasoning", "Used (90% range)", "Weight"]
    )
