"""The sidebar's pages, in the order of the work; and the step that comes next."""

from dataclasses import replace

import streamlit as st

from pages.parts import show, state, widgets
from pages.parts.mapping import drafts
from vecore.analyses.analysis import MAIN_SLOT, Slot
from vecore.analyses.analysis_type import AnalysisType
from vecore.analyses.bias_targets import bias_target
from vecore.analyses.catalog import ANALYSES, TITLES
from vecore.analyses.estimate import ESTIMATE
from vecore.analyses.estimate.bias_choices import BiasChoices
from vecore.analyses.work import key_of
from vecore.reading.counts.people_list import lists_people
from vecore.reading.dataset import Dataset
from vecore.stats.elicitation.meeting import Meeting

_TITLES = TITLES | {"learn": "Learn", "report": "Report"}
_GOALS = {
    "The data": ("people",),
    "The estimate": ("estimate", "adjusted", "over_time", "screening", "pooled", "indirect"),
    "Bias": ("sensitivity", "bayesian", "elicitation"),
    "The write-up": ("paper", "report"),
    "Plan and teach": ("plan", "learn"),
}
_NEXT = {
    "adjusted": "adjust for age, site and time",
    "over_time": "follow it over the season",
    "sensitivity": "see what bias would do",
    "bayesian": "allow for bias in the interval",
    "paper": "make the paper's tables",
    "report": "make the report",
    "plan": "plan the next study",
}
_NEEDS = {
    "people": "a row for each person",
    "adjusted": "a row for each person",
    "paper": "a row for each person",
    "over_time": "weekly counts, or files of people and visits",
    "screening": "cases by vaccination, and the population's coverage",
    "pooled": "estimates by site or season, with their limits",
    "indirect": "communities with their arms, or households with their index cases",
    "plan": "counts of the ill who were tested",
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
        for goal, names in (each for each in goals.items() if each[1]):
            st.html(f'<p class="goal">{goal}</p>')
            for name in names:
                st.page_link(script_of(name), label=_TITLES[name])
    if data:
        addresses = [*("" if each is ESTIMATE else each.name for each in able), "report"]
        marked = ", ".join(f'.st-key-navigation a[href="{each}"]' for each in addresses)
        st.html(f"<style>{marked} {{ --mark: #009e73; }}</style>")
        with st.container(key="marks"):
            show.aside("These can use your table.")


def next_step() -> None:
    """What ends each page: the one step that suits the user's table, or else the sample."""
    if drafts.is_open():  # Then the next step is to finish reading the file.
        return
    title = st.session_state["page"]
    data = _own_table(title) or state.current().table(_slot(title))
    able = [each.name for each in ANALYSES if _can_use(each, data)]
    following = _following(title, data, able)
    with st.container(key="next_step"):
        has_own_work = title == TITLES["plan"] or (
            title == TITLES["elicitation"] and state.chosen(Meeting).is_own
        )
        if data.sample and following in (None, "report", "estimate") and not has_own_work:
            if any(each.title == title for each in ANALYSES):
                show.prose("Next: try a table of your own. Upload it or paste it in the sidebar.")
            else:
                st.page_link(script_of("estimate"), label="Next: try a table of your own →")
        elif following:
            button_to(
                following,
                data,
                f"Next: {_NEXT.get(following, 'see your own result')}",
                primary=True,
                result="adjusted" if title == TITLES["adjusted"] else "",
            )


def button_to(
    name: str, data: Dataset, label: str, *, primary: bool = False, result: str = ""
) -> None:
    """It opens a page on this table, even if another is in use there; and on that `result`."""
    slot = next((each.slot for each in ANALYSES if each.name == name), None)

    def take() -> None:
        if slot and key_of(data) in state.work().titles(slot):
            work = state.work().taking(key_of(data), slot)
            if result and bias_target(work.analysis).name != result:
                work = replace(work, analysis=work.analysis.choosing(BiasChoices, doubted=result))
            state.store_work(work)

    kind = "primary" if primary else "tertiary"
    if widgets.button(
        label, take, step=f"opening {data.name}", type=kind, key=f"to {name} {label}"
    ):
        st.switch_page(script_of(name))


def sample_note(title: str, slot: Slot) -> None:
    """A sample's result must not pass for that of the user's table."""
    shown = state.current().table(slot)
    if shown.sample and (data := _own_table(title)):
        needs = "Choose yours in the Table list."
        if not _can_use(_kind(title), data):
            needs = f"This page needs {_NEEDS.get(_kind(title).name, 'a table of counts')}."
        show.info(
            f"These results are for a sample ({shown.name}), and not for {data.name}. {needs}"
        )


def _kind(title: str) -> AnalysisType:
    return next(each for each in ANALYSES if each.title == title)


def _slot(title: str) -> Slot:
    return next((each.slot for each in ANALYSES if each.title == title), None) or MAIN_SLOT


def _own_table(title: str) -> Dataset | None:
    """The user's table on this page; or failing that, on any other."""
    tables = state.current().table(_slot(title)), *state.current().tables.values()
    return next((each for each in tables if not each.sample), None)


def _can_use(kind: AnalysisType, data: Dataset) -> bool:
    is_listed = kind.slot and key_of(data) in state.work().titles(kind.slot)
    return bool(is_listed and kind.suits(data))


def _following(title: str, data: Dataset, able: list[str]) -> str | None:
    if title in (TITLES["plan"], _TITLES["report"]):
        return "report" if title == TITLES["plan"] else "plan"
    if title not in (TITLES[each] for each in able):
        return able[0] if able else None
    if title == ESTIMATE.title:
        # Without tests, Estimate shows all that Over time would.
        wanted = ["adjusted"] * lists_people(data.recipe) + ["over_time"] * (
            data.has_tests and data.periods > 1
        )
        return next((each for each in (*wanted, "sensitivity") if each in able), "report")
    if title == TITLES["people"]:
        return "adjusted"
    if title == TITLES["adjusted"] and "sensitivity" in able:
        return "sensitivity"
    if title in (TITLES["adjusted"], TITLES["sensitivity"], TITLES["bayesian"]) and "paper" in able:
        return "paper"
    if title == TITLES["sensitivity"] and "bayesian" in able:
        return "bayesian"
    return "report"
