"""Step 1: who is asked, about what, and what β means."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import streamlit as st

from pages.parts import components, live, show, state, widgets
from pages.parts.elicitation import meeting, room
from vecore.analyses.analysis import Analysis
from vecore.analyses.elicitation.choices import without_example
from vecore.analyses.elicitation.figures import swabbed
from vecore.analyses.elicitation.questions import is_about_testing, question_text, same_side_text
from vecore.analyses.elicitation.record import record
from vecore.base.errors import InputError
from vecore.base.wording import number
from vecore.display.figure import Figure
from vecore.reading.workbook import is_workbook
from vecore.saved.answer_workbook import to_workbook
from vecore.saved.expert_answers import from_file
from vecore.stats.bayesian.posterior import MOST_PARTS_APART
from vecore.stats.elicitation.meeting import MOST_EXPERTS, Expert, Meeting, Question

_OTHERS_SWABBED = 10


def meeting_buttons(analysis: Analysis, questions: Sequence[Question]) -> None:
    if room.is_open(analysis.of(Meeting)):
        about = "The link stops working. The answers stay in the record."
        widgets.button("Close the room", lambda: room.set_room(is_open=False), help=about)
    else:
        about = "Experts answer privately on their own phones, from a link or a QR code."
        widgets.button("Open a room", room.open_room, type="primary", help=about)
    widgets.button("Start afresh", _start_afresh)
    show.download(
        "Download the record",
        "elicitation",
        lambda: record(analysis.of(Meeting), questions),
        "Every answer as given and as used, with the reasoning and the weights, as CSV.",
    )


def _start_afresh() -> None:
    meeting.undoably("Start afresh", Meeting())
    meeting.go(step=None, question=None)


def set_up(analysis: Analysis, questions: Sequence[Question]) -> None:
    picture, choices = st.columns(2, gap="large")
    with picture:
        _what_beta_means()
    with choices:
        with st.container():  # So that an expert who joins shifts nothing below.
            _experts(analysis.of(Meeting))
        with st.container():
            _shared_strata(analysis)
        widgets.toggle(
            "Blind mode: hide VE until the answers are final",
            meeting.control(
                "blind", analysis.of(Meeting).blind, lambda now, on: replace(now, blind=on)
            ),
            help="So that the result cannot steer the answers. It covers this page only.",
            disabled=analysis.of(Meeting).at_reveal is not None,
        )
        with st.expander("The wording of the questions"):
            room.wording_fields(analysis, questions)
        with st.expander("Add experts who answered alone"):
            workbook_button("Download a workbook to send them", analysis, questions, None)
            widgets.uploader(
                "The workbooks that they sent back",
                "answers",
                partial(_merge_file, questions),
                accept_multiple_files=True,
                max_upload_size=5,
            )
        meeting.complaints("files")
        show.info(*st.session_state.pop("replaced answers", ()))


def workbook_button(
    label: str, analysis: Analysis, questions: Sequence[Question], expert: Expert | None
) -> None:
    def workbook() -> bytes:
        texts = {each: question_text(analysis, each) for each in questions}
        return to_workbook(texts, same_side_text(analysis, questions), expert)

    about = "For an expert who cannot reach this server. It has the questions, and no counts."
    show.download_file(label, "questions.xlsx", workbook, about)


def _what_beta_means() -> None:
    if not is_about_testing(state.current()):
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


def _experts(now: Meeting) -> None:
    if len(now.experts) > MOST_PARTS_APART:
        show.prose(f"There are {len(now.experts)} experts.")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            meeting.removal_picker(now)
    else:
        _names(now)
    full = len(now.experts) >= MOST_EXPERTS
    widgets.button("Add an expert", partial(meeting.edit, Meeting.joined_by), disabled=full)


def _names(now: Meeting) -> None:
    for place, expert in enumerate(now.experts):

        def renamed(now: Meeting, new: str, old: str = expert.name) -> Meeting:
            return now.renamed(old, new)

        with st.container(horizontal=True, vertical_alignment="bottom"):
            widgets.text(
                f"Name of expert {place + 1}",
                meeting.control(f"name {place}", expert.name, renamed),
                max_chars=80,
            )
            if len(now.experts) > 1:
                with st.popover("Remove", key=f"remove {place} of {len(now.experts)}"):
                    label = "Remove this expert, with their answers"
                    widgets.button(
                        label, partial(meeting.remove, expert.name), key=f"remove expert {place}"
                    )
        meeting.complaints(f"name {place}")


def _shared_strata(analysis: Analysis) -> None:
    strata = analysis.data.strata
    sets = [[name for name in each if name in strata] for each in analysis.of(Meeting).shared]
    sets = [each for each in sets if each]
    free = [name for name in strata if not any(name in each for each in sets)]
    for place, chosen in enumerate([*sets, []] if len(free) > 1 else sets):

        def shared(now: Meeting, new: list[str], place: int = place) -> Meeting:
            return now.sharing([*sets[:place], new, *sets[place + 1 :]])

        widgets.multiselect(
            "Other strata that share one answer" if place else "Strata that share one answer",
            [name for name in strata if name in chosen or name in free],
            meeting.control(f"shared {place}", chosen, shared),
            placeholder="None",
            help="Fewer questions, where the experts see no difference. Each stratum still has a β "
            "of its own.",
        )


def _merge_file(questions: Sequence[Question], name: str, content: bytes) -> None:
    try:
        now, expert = without_example(state.current()), from_file(content, questions)
        same = [x for x in now.real_experts if x.name.casefold() == expert.name.casefold()]
        if same and is_workbook(content):
            meeting.undoably("the replacement", now.with_expert(same[0].revised_by(expert)))
            said = f"{name} has replaced the earlier answers of {same[0].name}."
            st.session_state.setdefault("replaced answers", []).append(said)
        else:
            state.store(state.current().using(now.joined_by(expert)))
    except InputError as error:
        st.session_state.setdefault("refused files", []).append(f"{name} was not added. {error}")
    widgets.empty_uploaders()
