"""What stands around every page."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.parts import autosave, show, state
from pages.parts.components import web_files
from vecore.base.errors import InputError
from vecore.cli.launch import forbid_address_lookups

PAGES = {
    "app.py": "Estimate",
    "pages/sensitivity.py": "Sensitivity",
    "pages/bayesian.py": "Bayesian",
    "pages/elicitation.py": "Elicitation",
    "pages/screening.py": "Screening",
    "pages/over_time.py": "Over time",
    "pages/plan.py": "Plan",
    "pages/learn.py": "Learn",
    "pages/report.py": "Report",
}
_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16">'
    '<path d="M8 0l8 8-8 8-8-8z" fill="#1F83C3"/></svg>'
)


def start(title: str) -> None:
    st.session_state["page"] = title
    forbid_address_lookups()  # For `streamlit run`, which does not pass through our launcher.
    st.set_page_config(f"{title} · vecore", _ICON, layout="wide", initial_sidebar_state=260)
    st.html(f"<style>{web_files('page.css', 'explorer.css')}</style>")
    with st.sidebar, st.container(gap="xsmall"):
        st.html('<p class="brand">vecore</p>')
        with st.container(key="navigation"):
            for script, name in PAGES.items():
                st.page_link(script, label=name)
        _mark_as_run(title.lower())
        autosave.frame_buttons()
    autosave.browser_copy(list_all=title == "Report")


def _mark_as_run(name: str) -> None:
    """Opening one of these pages on one's own table runs its analysis, so the report has it."""
    analysis = state.current()
    is_own = analysis.data.has_tests and not analysis.data.sample
    if is_own and name in ("sensitivity", "bayesian") and name not in analysis.ran:
        state.change(ran=(*analysis.ran, name))


def answer_and_choices(answer_is_short: bool) -> tuple[DeltaGenerator, DeltaGenerator]:
    """The choices come after the answer, unless a long answer would push them out of sight."""
    first, second = st.container(), st.container()
    return (first, second) if answer_is_short else (second, first)


def tabs(sections: Mapping[str, Callable[[], object]], key: str) -> None:
    """Tabs of which only the open one is worked out."""
    for tab, draw in zip(
        st.tabs(list(sections), key=key, on_change="rerun"), sections.values(), strict=True
    ):
        if tab.open:
            with tab, explained():
                draw()


@contextmanager
def explained() -> Iterator[None]:
    """Show bad input as its message, and go on with the rest of the page."""
    try:
        yield
    except InputError as error:
        show.problems(error.problems)
