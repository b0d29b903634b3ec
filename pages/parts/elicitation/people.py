"""Who is in the meeting: naming, removing, readmitting and merging experts."""

from functools import partial

import streamlit as st

from pages.parts import show, widgets
from pages.parts.elicitation import meeting
from vecore.stats.bayesian.posterior import MOST_PARTS_APART
from vecore.stats.elicitation.entry import LONGEST_NAME, Kind
from vecore.stats.elicitation.expert import Expert
from vecore.stats.elicitation.meeting import MOST_EXPERTS, Meeting
from vecore.stats.elicitation.panel import Panel


def names(panel: Panel) -> None:
    if len(panel.experts) > MOST_PARTS_APART:
        show.prose(f"There are {len(panel.experts)} experts.")
    else:
        for place, expert in enumerate(panel.experts, 1):
            _name_field(f"Name of expert {place}", expert)
    with st.container(horizontal=True):
        is_full = len(panel.experts) >= MOST_EXPERTS
        widgets.button(
            "Add an expert", partial(meeting.edit, Meeting.with_another_expert), disabled=is_full
        )
        changes(panel)


def _name_field(label: str, expert: Expert) -> None:
    key = f"name {expert.id}"
    control = meeting.control(key, expert.name, lambda now, new: now.renaming(expert.id, new))
    widgets.text(label, control, max_chars=LONGEST_NAME)
    meeting.complaints(key)


def changes(panel: Panel) -> None:
    if not (panel.joined or panel.removed):
        return
    with st.popover("Remove, merge or readmit", key="change people", on_change="rerun") as popover:
        if popover.open:
            if panel.joined:
                _remove_or_merge(panel)
            for each in panel.removed:
                label = f"Readmit {show.literal(each.name)}"
                widgets.button(
                    label,
                    partial(meeting.edit, partial(_readmitted, each.id)),
                    key=f"readmit {each.id}",
                )


def _readmitted(who: str, now: Meeting) -> Meeting:
    now.check_room_for_one()
    return now.adding(Kind.REMOVED, False, who)


def _remove_or_merge(panel: Panel) -> None:
    experts = {each.id: each.name for each in panel.joined}
    who = st.selectbox("Who", experts, index=None, format_func=experts.__getitem__, width=300)
    widgets.button(
        "Remove this expert",
        partial(meeting.add, Kind.REMOVED, True, who or ""),
        step=f"removing {experts.get(who or '')}",
        disabled=who is None,
        help="Their answers stay in the record, and count again if they are readmitted.",
    )
    if others := [each for each in experts if each != who and who]:
        same = st.selectbox(
            "Or: they are the same person as",
            others,
            index=None,
            format_func=experts.__getitem__,
            width=300,
        )
        widgets.button(
            "Merge the two",
            partial(meeting.add, Kind.SAME_AS, same, who or ""),
            disabled=same is None,
            help="For someone who came back on another phone. Their later answers count.",
        )
