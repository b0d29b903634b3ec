"""Steps 2 to 4: the questions, and the feedback on each answer."""

from collections.abc import Callable, Sequence
from hashlib import sha1
from typing import Any

import streamlit as st

from pages.parts import biases, components, show, state, widgets
from pages.parts.elicitation import meeting, room, setup
from pages.parts.state import Control
from vecore.analyses.analysis import Analysis
from vecore.analyses.elicitation.figures import fitted_answer, pairs
from vecore.analyses.elicitation.questions import SCALE, question_text, same_side_text
from vecore.analyses.estimate.choices import groups_of
from vecore.base.wording import number
from vecore.stats.elicitation import feedback
from vecore.stats.elicitation.answer import CHIP_EDGES, CHIPS, MOST_CHIPS, QUARTILES, RANGE, Answer
from vecore.stats.elicitation.meeting import CONSENSUS, Expert, Meeting, Question, correlation_of
from vecore.stats.validation.arguments import tested_counts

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
    """One expert's answer to one question, and widgets that edit it."""

    def __init__(self, expert: Expert, question: Question) -> None:
        self.name, self.question, self.answer = expert.name, question, expert.answer(question)
        self.key = sha1(repr((expert.name, question)).encode()).hexdigest()[:16]

    def control(
        self, field: str, value: object, changes: Callable[[Answer, Any], dict[str, Any]]
    ) -> Control:
        return meeting.control(
            f"{field} {self.key}",
            value,
            lambda now, new: now.with_answer(
                self.name,
                self.question,
                **changes(now.expert(self.name).answer(self.question), new),
            ),
        )

    def field(self, name: str) -> Control:
        return self.control(name, getattr(self.answer, name), lambda _, new: {name: new})

    def change(self, **changes: Any) -> None:
        meeting.edit(lambda now: now.with_answer(self.name, self.question, **changes))


def ask(analysis: Analysis, questions: Sequence[Question]) -> None:
    if not room.is_open(analysis.of(Meeting)):
        return _type_in(analysis, questions)
    view, is_typing = st.container(), not room.is_projected(analysis.of(Meeting))
    with view:
        (_type_in if is_typing else room.projector)(analysis, questions)
    widgets.button(
        "Back to the room" if is_typing else "Type in answers by hand",
        lambda: st.session_state.update({"typing in": not is_typing}),
        help=None
        if is_typing
        else "It shows an expert's answers, so turn the projector off first.",
    )


def _type_in(analysis: Analysis, questions: Sequence[Question]) -> None:
    expert, question = meeting.pick_turn(analysis.of(Meeting), questions)
    turn = _Turn(expert, question)
    show.answer(question_text(analysis, question))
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
        _status(turn.answer)
    widgets.text_area(
        "Reasoning",
        turn.field("reasoning"),
        height=68,
        help="In the expert's words. It goes into the record.",
    )
    if fields := biases.accuracy_fields(analysis):
        title = "Optional: what does the meeting believe about errors in the test or the record?"
        if (optional := st.expander(title, key="accuracy", on_change="rerun")).open:
            with optional:
                biases.accuracy_priors(analysis, fields)
    if expert.name != CONSENSUS:
        setup.workbook_button("Download this expert's workbook", analysis, questions, expert)


def _status(answer: Answer) -> None:
    if answer.is_blank or (answer.method != CHIPS and None in answer.said):
        show.aside(answer.problem() or "")
    elif problem := answer.problem():
        show.problems([problem])
    else:
        show.aside(f"Recorded: {answer.in_words()}.")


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


def feed_back(analysis: Analysis, questions: Sequence[Question]) -> None:
    turn = _Turn(*meeting.pick_turn(analysis.of(Meeting), questions))
    answer = turn.answer
    if problem := answer.problem():
        show.info(f"There is nothing to show for this question. {problem}")
        widgets.button("Answer it", lambda: meeting.go(step="2. Ask"))
        return
    picture, words = st.columns(2, gap="large")
    with picture:
        components.figure(fitted_answer(answer), "fitted")
    with words:
        show.answer(f"You said {answer.in_words()}.")
        if adjusted := answer.adjustment():
            show.caution(
                "This range is lopsided: in ratios, it reaches further on one side of the "
                f"best guess. Mirroring the longer side gives {number(adjusted[1])} to "
                f"{number(adjusted[2])}."
            )
        elif answer.accepted:
            best, lower, upper = map(number, answer.accepted)
            show.info(
                f"That was lopsided, and {best} ({lower} to {upper}) was accepted in its place."
            )
        counts = None
        if analysis.data.has_tests:
            counts = tested_counts(analysis.data.table, *groups_of(analysis), with_overall=False)
        title = "With the adjusted range, do you agree?" if adjusted else "Do you agree?"
        shown = answer.settled() if adjusted else answer
        show.notes(feedback.statements(shown, turn.question, counts), title)
        with st.container(horizontal=True):
            if adjusted:
                widgets.button(
                    "Accept the adjusted range",
                    lambda: turn.change(adjusted=answer.settled().adjusted),
                    type="primary",
                )
            if adjusted or answer.accepted:
                widgets.button("Take it as said", lambda: turn.change(as_said=True, adjusted={}))
            elif mirrored := answer.mirrored():
                widgets.button(
                    "Use the book's adjustment",
                    lambda: turn.change(adjusted=answer.settled().adjusted),
                    help="It mirrors the longer side of a lopsided range, which gives "
                    f"{number(mirrored[1])} to {number(mirrored[2])}.",
                )
            widgets.button("Revise", lambda: meeting.go(step="2. Ask"))


def correlation(analysis: Analysis, questions: Sequence[Question]) -> None:
    first, second = questions[:2]
    words, picture = st.columns(2, gap="large")
    with words:
        expert = meeting.pick_expert(analysis.of(Meeting))
        show.answer(same_side_text(analysis, questions))
        show.aside(
            "50% means that one says nothing about the other, and 100% that they always go "
            "together."
        )
        widgets.optional_number(
            "Chance of the same side (%)",
            meeting.control(
                f"same side {expert.name}",
                expert.same_side and round(100 * expert.same_side, 1),
                lambda now, new: now.with_same_side(expert.name, new and new / 100),
            ),
            50.0,
            100.0,
            width=260,
            help="One answer stands for every pair of β values.",
        )
        if expert.same_side is not None:
            show.aside(
                f"That is a correlation of {correlation_of(expert.same_side):.2f}. Each dot is "
                "one possible truth."
            )
    if expert.same_side is not None:
        with picture:
            points = feedback.scatter(
                expert.same_side, [expert.answer(first), expert.answer(second)]
            )
            components.figure(pairs(*points, (first.title, second.title)), "pairs")
