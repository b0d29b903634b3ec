"""What do our experts believe?"""

import streamlit as st

from pages.parts import hosting, page_layout, show, widgets
from pages.parts.data_panel import data_panel, stop_without_room
from pages.parts.elicitation import asking, combining, meeting, room, setup
from pages.parts.state import Control
from vecore.analyses.elicitation.choices import questions_of, start_meeting
from vecore.analyses.elicitation.section import MOST_STRATA
from vecore.base.wording import listing
from vecore.stats.elicitation.meeting import Meeting

STEPS = {
    "1. Set up": setup.set_up,
    "2. Ask": asking.ask,
    "3. Feed back": asking.feed_back,
    "4. Correlation": asking.correlation,
    "5. Combine": combining.combine,
    "6. Reveal": combining.reveal,
}

page_layout.start("Elicitation")
header = st.container(horizontal=True, vertical_alignment="center")
header.title("What do our experts believe?", anchor=False)
analysis = data_panel(blind=True)
stop_without_room(analysis, MOST_STRATA)
questions = questions_of(analysis)

with header:
    setup.meeting_buttons(analysis, questions)
with st.container():
    if analysis.of(Meeting) == start_meeting(analysis.data) and analysis.data.has_expert:
        show.info(
            "This is the published elicitation, as a worked example. Step through it, or open a "
            "room for your own experts."
        )
    if elsewhere := analysis.of(Meeting).elsewhere(questions):
        show.info(
            f"There are answers for {listing(f'{s} ({g})' for s, g in elsewhere)}, which this "
            "table does not have. They are kept, and are in the record, but they are not used."
        )

# Steps 3 and 4 happen on the phones, and would show one expert's answers on the projector.
on_phones = room.is_projected(analysis.of(Meeting))
names = [x for x in STEPS if not (on_phones and STEPS[x] in (asking.feed_back, asking.correlation))]
step = meeting.place("step", names)
with st.container(horizontal=True, vertical_alignment="center"):
    widgets.segmented(
        "Step",
        {name: f"{names.index(name) + 1}.{name[2:]}" for name in names},
        Control("elicitation step", step, lambda name: meeting.go(step=name)),
        wrap=True,
        label_visibility="collapsed",
    )
    if step != names[-1] and not (on_phones and STEPS[step] is asking.ask):
        following = names[names.index(step) + 1]
        widgets.button("Next step", lambda: meeting.go(step=following))

with st.container(key=f"step{list(STEPS).index(step)}"), page_layout.explained():
    STEPS[step](analysis, questions)
hosting.watch()
