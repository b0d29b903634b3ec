"""The sidebar's pages, grouped by what the user wants; and where their own table can go next."""

import streamlit as st

from pages.parts import show, state, table_history
from vecore.analyses.analysis import MAIN_SLOT, AnalysisType, Slot
from vecore.analyses.catalog import ANALYSES, TITLES
from vecore.analyses.estimate import ESTIMATE
from vecore.reading.dataset import Dataset
from vecore.reading.person_rows import lists_people

_TITLES = TITLES | {"learn": "Learn", "report": "Report"}
_GOALS = {
    "Get a VE": ("estimate", "adjusted", "over_time", "screening"),
    "Doubt it": ("sensitivity", "bayesian"),
    "Ask experts": ("elicitation",),
    "Plan and teach": ("plan", "learn"),
    "Share": ("report",),
}
_ABOUT = {
    "estimate": "From a table of counts.",
    "adjusted": "From a row for each person: by regression, in subgroups, and as it wanes.",
    "over_time": "From weekly tables, or people vaccinated during the season.",
    "screening": "From cases and the population's coverage alone.",
    "sensitivity": "What if testing was selective, or the test or the records were wrong?",
    "bayesian": "Carry that doubt into the interval.",
    "elicitation": "Run a meeting, or a class, in which people answer on their phones.",
    "plan": "How many tests or cases a study needs.",
    "learn": "Seven short lessons.",
    "report": "A report with its methods, a workbook, and saving.",
}
_NEXT = {
    "adjusted": "adjust for age, site and time",
    "over_time": "follow it over the season",
    "sensitivity": "see what bias would do",
    "bayesian": "put doubt in the interval",
    "report": "make the report",
}


def script_of(name: str) -> str:
    return "app.py" if name == ESTIMATE.name else f"pages/{name}.py"


PAGES = {script_of(name): title for name, title in _TITLES.items()}


def links(title: str) -> None:
    data = _own_table(title)
    able = [each for each in ANALYSES if data and _can_use(each, data)]
    listed = {name for names in _GOALS.values() for name in names}
    # An analysis that is new to the catalog gets a link before it gets a place here.
    goals = _GOALS | {"More": tuple(name for name in _TITLES if name not in listed)}
    with st.container(key="navigation", gap=None):
        for place, (goal, names) in enumerate(each for each in goals.items() if each[1]):
            with st.container(key=f"goal{place}"):
                st.html(f'<p class="goal">{goal}</p>')
                for name in names:
                    st.page_link(script_of(name), label=_TITLES[name], help=_ABOUT.get(name))
    if data:
        marked = ", ".join(f'.st-key-navigation a[href="{_address(x)}"]' for x in able)
        st.html(f"<style>{marked} {{ --mark: #009e73; }}</style>")
        with st.container(key="next_step", gap=None):
            show.aside("These can use your table.")
            if following := _next_step(title, data, [each.name for each in able]):
                button_to(following, data, f"Next: {_NEXT[following]}")


def _address(kind: AnalysisType) -> str:
    return "" if kind is ESTIMATE else kind.name


def button_to(name: str, data: Dataset, label: str) -> None:
    """It opens a page on this table, even if another is in use there."""
    if st.button(label, type="tertiary", key=f"to {name} {label}"):
        slot, key = (
            next((x.slot for x in ANALYSES if x.name == name), None),
            table_history.key_of(data),
        )
        if slot and key != table_history.key_of(state.current().table(slot)):
            table_history.take(key, slot)
        st.switch_page(script_of(name))


def offer_own_table(title: str, slot: Slot) -> None:
    """On a page that shows a sample, though a table of the user's would do."""
    data, kind = _own_table(title), next(each for each in ANALYSES if each.title == title)
    if data and state.current().table(slot).sample and _can_use(kind, data):
        with st.container(horizontal=True, vertical_alignment="center", key="offer"):
            show.aside("This is a sample.")
            button_to(kind.name, data, "Use your own table here")


def _own_table(title: str) -> Dataset | None:
    """The user's table on this page; or failing that, on any other."""
    slot = next((each.slot for each in ANALYSES if each.title == title), None) or MAIN_SLOT
    tables = state.current().table(slot), *state.current().tables.values()
    return next((each for each in tables if not each.sample), None)


def _can_use(kind: AnalysisType, data: Dataset) -> bool:
    is_listed = kind.slot and table_history.key_of(data) in table_history.titles(kind.slot)
    return bool(is_listed and kind.suits(data))


def _next_step(title: str, data: Dataset, able: list[str]) -> str | None:
    if title == ESTIMATE.title:
        wanted = ["adjusted"] * lists_people(data.recipe) + ["over_time", "sensitivity"]
        return next((each for each in wanted if each in able), "report")
    if title == TITLES["sensitivity"] and "bayesian" in able:
        return "bayesian"
    return "report" if title in TITLES.values() else None
