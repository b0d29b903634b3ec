"""The meeting in words, for the page and the report: its questions, its rounds, and who moved."""

from dataclasses import astuple

import pandas as pd

from vecore.analyses.elicitation.record import before_reveal
from vecore.base.wording import number, percent
from vecore.display.section import Table
from vecore.stats.elicitation.feedback import combined_range, fitted
from vecore.stats.elicitation.meeting import Meeting
from vecore.stats.elicitation.panel import Panel
from vecore.stats.elicitation.question import Questionnaire
from vecore.stats.validation.beta_range import BetaRange

ROUND_NAMES = {1: "one", 2: "two"}


def _as_text(used: BetaRange) -> str:
    return "{} ({} to {})".format(*map(number, astuple(used)))


def questions_as_worded(form: Questionnaire) -> Table:
    rows = [
        *((question.title, text) for question, text in form.asked),
        ("Correlation", form.same_side),
    ]
    return Table(pd.DataFrame(rows, columns=["For", "Question"]), "The questions, as worded", 2)


def answers_of(meeting: Meeting, panel: Panel) -> Table:
    """One round's. `panel` is the meeting's own, or that of its first round."""
    now, rows = meeting.panel, []
    for expert in now.in_order(x for x in panel.answering if panel is now or x.sources):
        for question in panel.questions:
            answer, source = expert.answer(question), expert.sources.get(question)
            said = answer.in_words()
            if source and source.round < panel.round:
                said += "; as in round one"
            if panel is now and (before := before_reveal(meeting, expert, question)):
                said += f"; changed after the reveal, from {before}"
            used = "none" if answer.problem() else _as_text(answer.used())
            weight = percent(now.weights.get(expert.id, 0))
            rows.append((now.label(expert), question.title, said, answer.reasoning, used, weight))
    table = pd.DataFrame(
        rows, columns=["Expert", "β for", "Elicited", "Reasoning", "Used (90% range)", "Weight"]
    )
    title = f"The record of round {ROUND_NAMES[panel.round]}" if now.round > 1 else "The record"
    return Table(table if panel is now else table.iloc[:, :4], title, 4)


def same_sides(meeting: Meeting) -> Table:
    now, first = meeting.panel, meeting.round_one
    experts = now.in_order(now.answering)
    columns = {"Expert": [now.label(each) for each in experts]}
    for name, panel in (
        {"Round one": first, "Round two": now} if first else {"Chance": now}
    ).items():
        chances = (x.same_side if (x := panel.expert(each.id)) else None for each in experts)
        columns[name] = [percent(each) if each else "no answer" for each in chances]
    return Table(pd.DataFrame(columns), "The chance that two β values fall on the same side")


def movement(meeting: Meeting) -> Table | None:
    """Each round's pool is among the same experts, so that one who left moves nothing."""
    if (before := meeting.round_one) is None:
        return None
    rows = []
    for question in before.questions:
        first, second = fitted(before, question), fitted(meeting.panel, question)
        if both := [who for who in first if who in second]:
            pools = (
                combined_range({x: fits[x] for x in both}, dict.fromkeys(both, 1.0))
                for fits in (first, second)
            )
            changed = sum(first[who] != second[who] for who in both)
            rows.append([question.title, *map(_as_text, pools), f"{changed} of {len(both)}"])
    headings = ["β for", "Round one (90% range)", "Round two (90% range)", "Changed"]
    title = "How opinion moved, in an equal pool of those who answered in both rounds"
    return Table(pd.DataFrame(rows, columns=headings), title) if rows else None


def who_moved(meeting: Meeting) -> Table | None:
    if (before := meeting.round_one) is None:
        return None
    now = meeting.panel
    fits = {each: (fitted(before, each), fitted(now, each)) for each in now.questions}
    rows = [
        (
            now.label(expert),
            question.title,
            *(_as_text(x[expert.id].beta_range()) for x in (first, second)),
        )
        for expert in now.in_order(now.answering)
        for question, (first, second) in fits.items()
        if expert.id in first and expert.id in second and first[expert.id] != second[expert.id]
    ]
    headings = ["Expert", "β for", "Round one (90% range)", "Round two (90% range)"]
    return Table(pd.DataFrame(rows, columns=headings), "Who moved", 2) if rows else None
