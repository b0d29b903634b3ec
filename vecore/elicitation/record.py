"""The meeting's record, as a table."""

from collections.abc import Sequence

import pandas as pd

from vecore.bayesian.prior import log_normal
from vecore.elicitation.answer import CHIPS
from vecore.elicitation.meeting import Meeting, Question, correlation_of
from vecore.wording import number, percent

_COLUMNS = [
    *("expert", "stratum", "group", "method", "elicited_best", "elicited_lower", "elicited_upper"),
    *("probability", "chips", "used_best", "used_lower", "used_upper", "log_mean", "log_sd"),
    *("same_side", "correlation", "weight", "reasoning", "status", "changed_after_reveal"),
    *("before_reveal", "other_changes_after_reveal"),
]


def record(meeting: Meeting, questions: Sequence[Question]) -> pd.DataFrame:
    """A row for each expert and question, like the book's Table 8.5. Used ranges hold 90%."""
    elsewhere = [Question((stratum,), group) for stratum, group in meeting.elsewhere(questions)]
    weights, rows = meeting.weights(), []
    for expert in (*meeting.experts, meeting.consensus):
        for question in (*questions, *elsewhere):
            answer = expert.answer(question)
            if answer.is_blank and (question in elsewhere or expert.name not in weights):
                continue
            problem = answer.problem()
            used: list[float | None] = [None] * 5
            if not problem:
                dial = answer.used()
                used = [dial.value, dial.lower, dial.upper, *log_normal(answer.fit())]
                problem = "lopsided, and not settled" if answer.adjustment() else ""
            by_chips, same_side = answer.method == CHIPS, expert.same_side
            rows.append(
                (
                    *(expert.name, "; ".join(question.strata), question.group, answer.method),
                    *answer.said,
                    *((None, answer.in_words()) if by_chips else (answer.coverage, "")),
                    *used,
                    *(same_side, same_side and correlation_of(same_side)),
                    *(weights.get(expert.name, 0.0), answer.reasoning),
                    "not in the table in use" if question in elsewhere else problem,
                    *(answer.before_reveal is not None, answer.before_reveal or ""),
                    "; ".join(meeting.late_changes),
                )
            )
    return pd.DataFrame(rows, columns=_COLUMNS)


def record_as_text(meeting: Meeting, questions: Sequence[Question]) -> pd.DataFrame:
    weights, rows = meeting.weights(), []
    for expert in meeting.answering:
        for question in questions:
            answer, used = expert.answer(question), "none"
            if not answer.problem():
                dial = answer.used()
                used = f"{number(dial.value)} ({number(dial.lower)} to {number(dial.upper)})"
            said = answer.in_words()
            if answer.before_reveal is not None:
                said += f"; changed after the reveal, from {answer.before_reveal}"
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
