"""What stands around every page."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.parts import autosave, computing, hosting, live, navigation, show
from pages.parts.changed import changed_from_defaults
from pages.parts.components import web_files
from pages.parts.save_buttons import save_buttons
from vecore.analyses.analysis_type import AnalysisType
from vecore.base.errors import InputError
from vecore.cli.streamlit_internals import forbid_address_lookups, keep_downloads

_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16">'
    '<path d="M8 0l8 8-8 8-8-8z" fill="#1F83C3"/></svg>'
)


def set_up(title: str, *styles: str, **settings: Any) -> None:
    """What every page begins with, the expert's own too."""
    st.set_page_config(f"{title} · vecore", _ICON, **settings)
    st.html(f"<style>{web_files('streamlit.css', 'page.css', 'live.css', *styles)}</style>")
    keep_downloads()
    try:
        forbid_address_lookups()  # For `streamlit run`, which does not pass through our launcher.
    except InputError as error:
        show.problems(error.problems)
        st.stop()


def start(title: str) -> None:
    st.session_state["page"] = title
    set_up(title, "explorer.css", layout="wide", initial_sidebar_state=260)
    computing.begin_page()
    live.begin_page()
    show.begin_page()
    hosting.exchange()
    sidebar = st.sidebar.container(gap="xsmall")
    sidebar.html('<p class="brand">vecore</p>')
    autosave.keep_in_browser(list_all=title == "Report")
    hosting.watch(redraws=title == "Elicitation")
    with sidebar:
        navigation.links(title)
        save_buttons()


@contextmanager
def answering(place: DeltaGenerator, kind: AnalysisType) -> Iterator[None]:
    """For a page's sentence, or the reason that it has none. The changed choices follow it."""
    with place:
        with st.container(), explained():
            yield
        changed_from_defaults(kind)


def answer_and_choices(answer_is_short: bool) -> tuple[DeltaGenerator, DeltaGenerator]:
    """The choices come after the answer, unless a long answer would push them out of sight."""
    first, second = st.container(), st.container()
    return (first, second) if answer_is_short else (second, first)


def tabs(sections: Mapping[str, Callable[[], object]], key: str) -> None:
    """Tabs of which only the open one is worked out."""
    names, place = list(sections), f"tabs of {st.session_state['page']}"
    shown, default, is_second = st.session_state.get(place, ((key, names), None, False))
    # When the list of tabs changes, Streamlit goes back to the default tab. The browser also mixes
    # the old tabs with the new while they arrive, unless the new ones take another place.
    is_changed = shown != (key, names)
    if (was_open := st.session_state.get(key)) is None or is_changed:
        default, is_second = was_open if was_open in names else None, is_second ^ is_changed
    st.session_state[place] = (key, names), default, is_second
    if is_second:
        st.empty()
    drawn = st.tabs(names, default=default, key=key, on_change="rerun")
    if not is_second:
        st.empty()
    for tab, name in zip(drawn, names, strict=True):
        if tab.open:
            with tab, explained():
                sections[name]()


@contextmanager
def explained() -> Iterator[None]:
    """Show bad input as its message, and go on with the rest of the page."""
    try:
        yield
    except InputError as error:
        show.problems(error.problems)
