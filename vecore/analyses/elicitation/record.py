"""The meeting's record, as a table of numbers; and what has changed since VE was shown."""

from collections.abc import Iterator
from dataclasses import astuple

import pandas as pd

from vecore.base.wording import listing, percent
from vecore.stats.elicitation.answer import CHIPS, Answer
from vecore.stats.elicitation.entry import Entry, Given
from vecore.stats.elicitation.expert import Expert, correlation_of
from vecore.stats.elicitation.meeting import Meeting
from vecore.stats.elicitation.panel import Panel
from vecore.stats.elicitation.question import Question

_COLUMNS = [
    *("expert", "stratum", "group", "method", "elicited_best", "elicited_lower", "elicited_upper"),
    *("probability", "chips", "used_best", "used_lower", "used_upper", "log_mean", "log_sd"),
    *("same_side", "correlation", "weight", "reasoning", "status", "changed_after_reveal"),
    *("before_reveal", "other_changes_after_reveal", "blind", "log_sd_below", "round"),
    *("letter", "way", "question"),
]


def label_of(panel: Panel, id: str) -> str:
    """For an expert, or for a way to combine them."""
    return panel.label(expert) if (expert := panel.expert(id)) else id


def before_reveal(meeting: Meeting, expert: Expert, question: Question) -> str | None:
    """What an answer was when VE was first shown, if it is something else now."""
    if (then := meeting.at_reveal) is None:
        return None
    was = (then.expert(expert.id) or Expert("", "")).answer(question).in_full()
    return was if was != expert.answer(question).in_full() else None


def late_changes(meeting: Meeting) -> Iterator[str]:
    """What else has changed since VE was first shown."""
    if (then := meeting.at_reveal) is None:
        return
    now = meeting.panel
    if then.combine != now.combine:
        yield f"the combination was {label_of(now, then.combine)}"
    was, weights = ({x: y for x, y in each.weights.items() if y} for each in (then, now))
    if was != weights:
        shares = sorted((label_of(now, who), percent(share)) for who, share in was.items())
        yield f"the weights were {listing((f'{y} for {x}' for x, y in shares), most=12)}"
    if then.form.shared != now.form.shared:
        sets = " / ".join(map(listing, then.form.shared)) or "none"
        yield f"the strata sharing an answer were {sets}"
    elif then.form.asked != now.form.asked:
        yield "the questions were others, or in other words"
    for each in now.in_order(now.answering):
        earlier = then.expert(each.id)
        if earlier and earlier.same_side and earlier.same_side != each.same_side:
            chance = percent(earlier.same_side)
            yield f"the chance of the same side was {chance} for {now.label(each)}"


def record(meeting: Meeting, *, with_names: bool) -> pd.DataFrame:
    """A row for each expert, question and round, with its 90% range."""
    now, rows = meeting.panel, []
    others = "; ".join(late_changes(meeting))
    is_blind = not meeting.reveals or bool(meeting.reveals[0].value)
    for panel in filter(None, (meeting.round_one, now)):
        for expert in panel.everyone if with_names else panel.in_order(panel.everyone):
            weight = now.weights.get(expert.id, 0.0) if panel is now else 0.0
            for question, answer, way, status in _answers(meeting, panel, expert):
                is_asked = question in now.questions and status != _NOT_ASKED
                before = (
                    before_reveal(meeting, expert, question) if panel is now and is_asked else None
                )
                used: list[float | None] = [None] * 6
                if not answer.problem():
                    median, below, above = answer.distribution()
                    used = [*astuple(answer.used()), median, above, below]
                by_chips, same_side = answer.method == CHIPS, expert.same_side
                rows.append(
                    (
                        expert.name if with_names else now.label(expert),
                        *("; ".join(question.strata), question.group, answer.method),
                        *answer.said,
                        *((None, answer.in_words()) if by_chips else (answer.coverage, "")),
                        *used[:-1],
                        *(same_side, same_side and correlation_of(same_side)),
                        *(0.0 if status else weight, answer.reasoning, status),
                        *(before is not None, before or "", others, is_blind, used[-1]),
                        *(
                            panel.round,
                            expert.letter,
                            way,
                            now.form.text(question) if is_asked else "",
                        ),
                    )
                )
    return pd.DataFrame(rows, columns=_COLUMNS)


_NOT_ASKED = "the question is no longer asked in these words"


def _answers(
    meeting: Meeting, panel: Panel, expert: Expert
) -> Iterator[tuple[Question, Answer, str, str]]:
    """Each with the way that it came, and why it does not count, if it does not."""
    is_removed = any(each is expert for each in panel.removed)
    was_there = meeting.at_reveal and expert.id in meeting.at_reveal.weights
    for question in panel.questions:
        answer, source = expert.answer(question), expert.sources.get(question)
        status = answer.problem() or ("asymmetric, and not settled" if answer.adjustment() else "")
        if is_removed:
            status = "removed after the reveal" if was_there else "removed"
        if not answer.is_blank or (expert.entries and expert.id in panel.weights):
            yield question, answer, source.way if source else "", status
    if panel is not meeting.panel:
        return
    late = [x for x in panel.late if panel.aliases.get(x.who, x.who) == expert.id]
    unasked = [x for x in expert.entries if isinstance(x.value, Given) and not panel.asks(x.value)]
    for entries, status in ((unasked, _NOT_ASKED), (late, "came after the round was closed")):
        for given, way in _latest(entries):
            yield given.question, given.answer, way, status


def _latest(entries: list[Entry]) -> list[tuple[Given, str]]:
    given = ((x.value, x.way) for x in entries if isinstance(x.value, Given))
    return list({x[:2]: (x, way) for x, way in given if not x.answer.is_blank}.values())
