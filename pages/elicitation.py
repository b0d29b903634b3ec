"""What do our experts believe?"""

import streamlit as st

from pages.parts import navigation, page_layout, show, widgets
from pages.parts.data_panel import data_panel, stop_without_room
from pages.parts.elicitation import asking, combining, meeting, rounds, setup, wording
from pages.parts.state import Control
from vecore.analyses.elicitation.choices import meeting_of
from vecore.analyses.elicitation.section import MOST_STRATA

STEPS = {
    meeting.SET_UP: setup.set_up,
    meeting.ASK: asking.ask,
    meeting.FEED_BACK: asking.feed_back,
    meeting.CORRELATION: asking.correlation,
    meeting.COMBINE: combining.combine,
    meeting.REVEAL: combining.reveal,
}

page_layout.start("Elicitation")
header = st.container(horizontal=True, vertical_alignment="center")
header.title("What do our experts believe?", anchor=False)
analysis = data_panel(blind=True, is_about_bias=True)
stop_without_room(analysis, MOST_STRATA)
now = meeting_of(analysis)

with header:
    setup.meeting_buttons(now)
with st.container():
    meeting.complaints()
    if now.has_answers and not now.id:
        show.info(
            "This is the published elicitation, as a worked example. Step through it, or open a "
            "room for your own experts."
        )
    wording.notices(analysis, now.panel)
    rounds.late_answers(now.panel)

names = list(STEPS)
step = meeting.place("step", names)
with st.container(horizontal=True, vertical_alignment="center"):
    widgets.segmented(
        "Step",
        names,
        Control("elicitation step", step, lambda name: meeting.go(step=name)),
        wrap=True,
        label_visibility="collapsed",
    )
    # The group's view of step 2 has its own way on.
    if step != names[-1] and (step != meeting.ASK or asking.is_typing(now)):
        following = names[names.index(step) + 1]
        widgets.button("Next step", lambda: meeting.go(step=following))

with st.container(key=f"step{names.index(step)}"), page_layout.explained():
    STEPS[step](analysis, now)
# Until VE is revealed, the next step is the meeting's.
if step == names[-1] and now.panel.is_revealed:
    navigation.next_step()
