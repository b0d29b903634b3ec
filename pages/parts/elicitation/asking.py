"""Steps 2 to 4: the questions, and the feedback on each answer."""

from collections.abc import Callable
from functools import partial
from typing import Any, cast

import streamlit as st

from pages.parts import biases, components, show, state, widgets
from pages.parts.elicitation import meeting, room, rounds, workbooks
from pages.parts.state import Control
from vecore.analyses.analysis import Analysis
from vecore.analyses.elicitation.choices import misfit
from vecore.analyses.elicitation.figures import fitted_answer, pairs
from vecore.analyses.elicitation.questions import SCALE
from vecore.analyses.estimate.choices import groups_of
from vecore.base.wording import number
from vecore.stats.elicitation import feedback, practice
from vecore.stats.elicitation.answer import CHIP_EDGES, CHIPS, MOST_CHIPS, QUARTILES, RANGE, Answer
from vecore.stats.elicitation.entry import Given, Kind, Reason
from vecore.stats.elicitation.expert import Expert, correlation_of
from vecore.stats.elicitation.meeting import Meeting
from vecore.stats.elicitation.panel import CONSENSUS
from vecore.stats.elicitation.question import Question, digest
from vecore.stats.validation.arguments import tested_counts

_HIDDEN = "That answer stays hidden from the others. A new one takes its place."
_METHODS = {RANGE: "Best guess and range", QUARTILES: "Quartiles", CHIPS: "Chips"}
_FIELDS = {
    RANGE: (
        ("Best guess", "As likely too high as too low."),
        ("Lowest plausible", "The low end of your range."),
        ("Highest plausible", "The high end of your range."),
    ),
    QUARTILES: (
        ("Median", "As likely too high as too low."),
        ("Lower quartile", "One chance in four that β is below this."),
        ("Upper quartile", "One chance in four that β is above this."),
    ),
}


class _Turn:
    """One expert's answer to one question, as far as it may be shown; and widgets that edit it."""

    def __init__(self, now: Meeting, expert: Expert, question: Question) -> None:
        self.who, self.question, self.counted = expert.id, question, expert.answer(question)
        self.key, self.form = digest(repr((expert.id, question)), 16), now.panel.form
        given = now.panel.last_given(expert, question)
        is_shown = given and meeting.may_show(now, given)
        reasons = [
            x
            for x in expert.entries
            if isinstance(x.value, Reason) and x.value.question == question
        ]
        self.answer = cast(Given, given.value).answer if given and is_shown else Answer()
        if reasons and meeting.may_show(now, reasons[-1]):
            self.answer = self.answer.with_reasoning(self.counted.reasoning)
        self.is_hidden = not is_shown and not self.counted.is_blank

    def _changed(self, now: Meeting, changes: Callable[[Answer], dict[str, Any]]) -> Meeting:
        if (
            expert := now.panel.expert(self.who)
        ) is None or self.question not in now.panel.questions:
            return now
        answer = _Turn(now, expert, self.question).answer
        meeting.begin_turn(now, expert.id)
        if "reasoning" in (new := changes(answer)):
            return now.explaining(expert.id, self.question, new["reasoning"])
        return now.answering(expert.id, self.question, answer.changed(**new))

    def control(
        self, field: str, value: object, changes: Callable[[Answer, Any], dict[str, Any]]
    ) -> Control:
        return meeting.control(
            f"{field} {self.key}",
            value,
            lambda now, new: self._changed(now, lambda answer: changes(answer, new)),
        )

    def field(self, name: str) -> Control:
        return self.control(name, getattr(self.answer, name), lambda _, new: {name: new})

    def change(self, **changes: Any) -> None:
        meeting.edit(lambda now: self._changed(now, lambda _: changes))


def has_group_view(now: Meeting) -> bool:
    return now.has_open_room or (now.panel.has_others and not now.panel.is_open)


def is_typing(now: Meeting) -> bool:
    return not has_group_view(now) or bool(st.session_state.get("typing in"))


def ask(analysis: Analysis, now: Meeting) -> None:
    panel, typing = now.panel, is_typing(now)

    def switch() -> None:
        st.session_state["typing in"] = not typing
        meeting.end_turn()

    with st.container():
        if typing:
            _type_in(analysis, now)
        elif panel.is_open:
            room.waiting(analysis, now)
        else:
            rounds.closed_round(now)
    with st.container(horizontal=True, vertical_alignment="center"):
        if has_group_view(now):
            about = "What is typed shows on the screen, so turn the projector off first."
            label = "Back to the group's view" if typing else "Type in answers by hand"
            widgets.button(label, switch, help=None if typing else about)
        elif panel.has_others:
            rounds.close_button(panel)
            show.aside(rounds.progress(panel))


def _type_in(analysis: Analysis, now: Meeting) -> None:
    expert, question = meeting.pick_turn(now.panel, meeting.ASK)
    turn = _Turn(now, expert, question)
    show.answer(turn.form.text(question))
    show.aside(SCALE)
    widgets.segmented(
        "Answer with",
        _METHODS,
        turn.field("method"),
        help="Whichever comes most naturally. Switching loses nothing.",
    )
    if turn.answer.method == CHIPS:
        _chips(turn)
    else:
        _three_numbers(turn)
    with st.container():
        _status(turn)
    widgets.text_area(
        "Reasoning",
        turn.field("reasoning"),
        height=68,
        help="In the expert's words. It goes into the record.",
    )
    with st.expander("A question for practice, with a known answer"):
        _practice(expert.id)
    if fields := biases.accuracy_fields(analysis):
        title = "Optional: what does the meeting believe about errors in the test or the record?"
        if (optional := st.expander(title, key="accuracy", on_change="rerun")).open:
            with optional:
                biases.accuracy_priors(analysis, fields)
    if expert.id != CONSENSUS:
        workbooks.download_button("Download this expert's workbook", now.panel, expert)


def _status(turn: _Turn) -> None:
    answer = turn.answer
    if turn.is_hidden:
        show.aside(f"This expert has answered this question. {_HIDDEN}")
    elif not answer.is_filled_in:
        stands = (
            " Until then, their last complete answer counts." if turn.counted.is_filled_in else ""
        )
        show.aside(
            f"{'Fill in the answer.' if stands and answer.is_blank else answer.problem()}{stands}"
        )
    elif problem := answer.problem():
        show.problems([problem])
    else:
        show.aside(f"Recorded: {answer.in_words()}. {feedback.in_counts(answer, turn.form)}")


def _practice(who: str) -> None:
    typed = st.session_state.setdefault("practice", {}).setdefault(who, [None] * 3)
    show.prose(practice.QUESTION)
    with st.container(horizontal=True):
        for place, (label, _) in enumerate(_FIELDS[RANGE]):
            control = Control(
                f"practice {who} {place}", typed[place], partial(typed.__setitem__, place)
            )
            widgets.optional_number(f"Practice: {label.lower()}", control)
    if (answer := Answer(range=tuple(typed))).is_filled_in:
        show.info(answer.problem() or practice.verdict(answer))


def _three_numbers(turn: _Turn) -> None:
    method = turn.answer.method
    with st.container(horizontal=True):
        for place, (label, about) in enumerate(_FIELDS[method]):

            def typed(now: Answer, new: float | None, place: int = place) -> dict[str, Any]:
                return {method: (*now.said[:place], new, *now.said[place + 1 :])}

            arguments = turn.control(f"{method} {place}", turn.answer.said[place], typed)
            widgets.optional_number(label, arguments, help=about)
        if method == RANGE:
            widgets.number(
                "How sure of that range (%)",
                turn.control(
                    "sure",
                    round(100 * turn.answer.probability, 6),
                    lambda _, new: {"probability": new / 100},
                ),
                10.0,
                99.9,
                step=5.0,
                format="%g",
                help="The chance that β lies between the lowest and the highest.",
            )


def _chips(turn: _Turn) -> None:
    key = f"chips {turn.key}"

    def receive() -> None:
        placed = st.session_state[key].get("placed")
        if placed and placed["id"] != st.session_state.get("chips received"):
            st.session_state["chips received"] = placed["id"]
            turn.change(chips=tuple(min(max(int(each), 0), MOST_CHIPS) for each in placed["chips"]))

    show.aside(
        "Click to stack about 20 chips in all: more where β is likelier. Click a top chip to "
        "take it off."
    )
    data = {"edges": CHIP_EDGES, "chips": turn.answer.chips, "most": MOST_CHIPS}
    data |= {"received": st.session_state.get("chips received")}
    components.mount(
        ("dom.js", "chips.js", "chips_component.js"),
        key,
        data,
        on_placed_change=state.action(receive, "chips"),
    )


def feed_back(analysis: Analysis, now: Meeting) -> None:
    turn = _Turn(now, *meeting.pick_turn(now.panel, meeting.FEED_BACK))
    answer = turn.answer
    if turn.is_hidden:
        show.info(
            "This expert has answered, and the answer stays hidden from the others. Feedback shows "
            "only on their phone, or here for answers typed since this expert was last chosen."
        )
        return
    if problem := answer.problem():
        show.info(f"There is nothing to show for this question. {problem}")
        widgets.button("Answer it", lambda: meeting.go(step=meeting.ASK))
        return
    picture, words = st.columns(2, gap="large")
    with picture:
        components.figure(fitted_answer(answer), "fitted")
    with words:
        show.answer(f"You said {answer.in_words()}.")
        if adjusted := answer.adjustment():
            show.caution(
                "This range is asymmetric: in ratios, it reaches further on one side of the "
                f"best guess. Mirroring the longer side gives {number(adjusted[1])} to "
                f"{number(adjusted[2])}."
            )
        elif answer.accepted:
            best, lower, upper = map(number, answer.accepted)
            show.info(
                f"That was asymmetric, and {best} ({lower} to {upper}) was accepted in its place."
            )
        counts = None
        if analysis.data.has_tests and not misfit(analysis):
            counts = tested_counts(analysis.data.table, *groups_of(analysis), with_overall=False)
        title = "With the adjusted range, do you agree?" if adjusted else "Do you agree?"
        shown = answer.settled() if adjusted else answer
        lines = feedback.statements(shown, turn.question, counts)
        show.notes([feedback.in_counts(shown, turn.form), *lines], title)
        with st.container(horizontal=True):
            if adjusted:
                widgets.button(
                    "Accept the adjusted range",
                    lambda: turn.change(adjusted=answer.settled().adjusted),
                    type="primary",
                )
            if adjusted or answer.accepted:
                widgets.button("Keep it as given", lambda: turn.change(as_said=True, adjusted={}))
            elif mirrored := answer.mirrored():
                widgets.button(
                    "Make the range symmetric",
                    lambda: turn.change(adjusted=answer.settled().adjusted),
                    help="It mirrors the longer side of an asymmetric range, which gives "
                    f"{number(mirrored[1])} to {number(mirrored[2])} "
                    "(Halloran, Longini and Struchiner 2010).",
                )
            widgets.button("Revise", lambda: meeting.go(step=meeting.ASK))


def correlation(_: Analysis, now: Meeting) -> None:
    panel = now.panel
    words, picture = st.columns(2, gap="large")
    with words:
        expert = meeting.pick_expert(panel)
        given = [each for each in expert.entries if each.kind == Kind.SAME_SIDE]
        chance = expert.same_side if given and meeting.may_show(now, given[-1]) else None

        def answered(now: Meeting, new: float | None) -> Meeting:
            meeting.begin_turn(now, expert.id)
            return now.adding(Kind.SAME_SIDE, new and new / 100, expert.id)

        show.answer(panel.form.same_side)
        show.aside(
            "50% means that one says nothing about the other, and 100% that they always go "
            "together."
        )
        widgets.optional_number(
            "Chance of the same side (%)",
            meeting.control(f"same side {expert.id}", chance and round(100 * chance, 1), answered),
            50.0,
            100.0,
            width=260,
            help="One answer stands for every pair of β values.",
        )
        if chance:
            show.aside(
                f"That is a correlation of {correlation_of(chance):.2f}. Each dot is one possible "
                "truth."
            )
        elif expert.same_side:
            show.aside(f"This expert has answered this question. {_HIDDEN}")
        ids = [each.id for each in panel.answering]
        if following := ids[ids.index(expert.id) + 1 :]:
            turn = {"step": meeting.ASK, "expert": following[0], "question": None}
            widgets.button(
                "Next expert", partial(meeting.go, **turn), help="It hides this expert's answers."
            )
    if chance:
        first, second = panel.questions[:2]
        answers = [_Turn(now, expert, each).answer for each in (first, second)]
        with picture:
            components.figure(
                pairs(*feedback.scatter(chance, answers), (first.title, second.title)), "pairs"
            )
