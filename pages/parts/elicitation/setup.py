"""Step 1: who is asked, about what, and what β means."""

from functools import partial

import streamlit as st

from pages.parts import components, live, show, state, widgets
from pages.parts.elicitation import meeting, people, room, wording, workbooks
from vecore.analyses.analysis import Analysis
from vecore.analyses.elicitation.figures import swabbed
from vecore.analyses.elicitation.questions import is_about_testing
from vecore.analyses.elicitation.record import record
from vecore.base.wording import listing, number
from vecore.display.figure import Figure
from vecore.stats.elicitation.meeting import Meeting

_OTHERS_SWABBED = 10


def meeting_buttons(now: Meeting) -> None:
    room.room_button(now)
    about = "Begin another meeting. Step 1 lists those that were set aside."
    widgets.button("Start afresh", partial(_switch_to, Meeting()), help=about)
    show.download(
        "Download the record",
        "elicitation",
        lambda: record(now, with_names=True),
        "Every answer as given and as used, with names, reasoning and weights, as CSV.",
    )


def _switch_to(other: Meeting) -> None:
    state.store_work(state.work().meeting_in_use(other))
    meeting.go(step=None, expert=None, question=None)


def set_up(analysis: Analysis, now: Meeting) -> None:
    picture, choices = st.columns(2, gap="large")
    with picture:
        _what_beta_means()
    with choices:
        with st.container():  # So that an expert who joins shifts nothing below.
            people.names(now.panel)
        with st.container():
            wording.shared_strata(analysis, now.panel.form)
        with st.expander("The wording of the questions"):
            wording.fields(analysis, now.panel.form)
        workbooks.uploader(now)
        for other in state.work().other_meetings:
            names = listing((show.literal(x.name, 20) for x in other.panel.experts), most=3)
            widgets.button(
                f"Go back to the meeting of {names}", partial(_switch_to, other), key=other.id
            )


def _what_beta_means() -> None:
    if not is_about_testing(state.current().data):
        show.answer(
            "A study misses some cases. If it finds 30 of 100 among the vaccinated, and 60 of 100 "
            "on average, then β for the vaccinated is 0.5."
        )
        return

    def sentence(count: float) -> str:
        return (
            f"If {count:g} of 100 people with the disease are swabbed, against {_OTHERS_SWABBED} "
            f"of 100 with another illness, then β is {number(count / _OTHERS_SWABBED)}."
        )

    def picture(count: float) -> Figure:
        return swabbed(round(count), _OTHERS_SWABBED)

    now = st.session_state.get("swabbed count", 20)
    show.answer(sentence(now))
    components.figure(picture(now), "swabbed", "figure")
    slider = live.Slider(
        "swabbed",
        "Of 100 people with the disease, how many are swabbed?",
        "Only an illustration, to explain β. It is not an answer.",
        range(1, 101),
        now,
        lambda count: st.session_state.update({"swabbed count": count}),
        ("answer", "figure"),
        lambda count: {"answer": sentence(count), "figure": picture(count)},
        whole=True,
    )
    live.sliders("swabbed", [slider])
