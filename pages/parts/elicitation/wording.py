"""The meeting's questions: their words, the strata that share one, and what a change brings."""

from dataclasses import replace
from functools import partial

import streamlit as st

from pages.parts import show, state, widgets
from pages.parts.elicitation import meeting
from vecore.analyses.analysis import Analysis
from vecore.analyses.elicitation.choices import form_for_table, misfit
from vecore.analyses.elicitation.questions import is_about_testing
from vecore.base.wording import plural
from vecore.stats.elicitation.meeting import Meeting
from vecore.stats.elicitation.panel import Panel
from vecore.stats.elicitation.question import LONGEST_PHRASE, Questionnaire

_WORDS = {
    "disease": ("The disease", "influenza", "As in: One has influenza."),
    "test": ("The test", "a swab", "As in: …likelier is the first to get a swab?"),
    "people": ("The people", "children", "In the plural, as in: Two vaccinated children."),
    "strata": ("Before a stratum's name", "aged", 'As in: aged 5-9. Or "living in".'),
}


def notices(analysis: Analysis, panel: Panel) -> None:
    if reason := misfit(analysis):
        with st.container(horizontal=True, vertical_alignment="center"):
            show.info(f"{reason} The meeting goes on as it is, and gives no VE for this table.")
            widgets.button(
                "Ask about this table",
                partial(meeting.edit, lambda now: now.asking(form_for_table(state.current()))),
                help="Experts get this table's questions. Earlier answers stay in the record.",
            )
    elif outdated := sum(len(each.outdated) for each in panel.answering):
        with st.container(horizontal=True, vertical_alignment="center"):
            show.info(
                f"Questions have changed, so {plural(outdated, 'answer')} must be given again."
            )
            widgets.button(
                "The meaning is the same: keep the answers",
                partial(meeting.edit, Meeting.keeping_outdated),
                step="keeping the answers",
                help="For example after correcting a typing error. The record says that they were "
                "kept.",
            )


def fields(analysis: Analysis, form: Questionnaire) -> None:
    unused = {"test": not is_about_testing(analysis.data), "strata": len(analysis.data.strata) < 2}
    with st.container(horizontal=True):
        for field, (label, example, about) in _WORDS.items():

            def reworded(now: Meeting, new: str, field: str = field) -> Meeting:
                wording = replace(now.panel.form.wording, **{field: new})
                return now.asking(form_for_table(state.current(), wording))

            if not unused.get(field):
                widgets.text(
                    label,
                    meeting.control(f"wording {field}", getattr(form.wording, field), reworded),
                    max_chars=LONGEST_PHRASE,
                    placeholder=f"e.g. {example}",
                    help=about,
                    disabled=bool(misfit(analysis)),
                )
    for field in _WORDS:
        meeting.complaints(f"wording {field}")
    show.aside(f"The first question reads: {form.asked[0][1]}")


def shared_strata(analysis: Analysis, form: Questionnaire) -> None:
    strata = [] if misfit(analysis) else analysis.data.strata
    sets = [[name for name in each if name in strata] for each in form.shared]
    sets = [each for each in sets if each]
    free = [name for name in strata if not any(name in each for each in sets)]
    for place, chosen in enumerate([*sets, []] if len(free) > 1 else sets):

        def shared(now: Meeting, new: list[str], place: int = place) -> Meeting:
            wanted = [*sets[:place], new, *sets[place + 1 :]]
            return now.asking(form_for_table(state.current(), shared=wanted))

        widgets.multiselect(
            "Other strata that share one answer" if place else "Strata that share one answer",
            [name for name in strata if name in chosen or name in free],
            meeting.control(f"shared {place}", chosen, shared),
            placeholder="None",
            help="Fewer questions, where the experts see no difference. Each stratum still has a β "
            "of its own.",
        )
        meeting.complaints(f"shared {place}")
