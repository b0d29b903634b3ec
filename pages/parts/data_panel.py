"""Choosing the table: a sample or a file, and the groups to compare."""

import streamlit as st

from pages.parts import show, state
from vecore.analysis import Analysis, Dataset
from vecore.errors import InputError
from vecore.tables.read import read_table
from vecore.tables.samples import SAMPLES, sample

_OWN = "own table"


def data_panel() -> Analysis:
    """Draw the panel. The page goes on only once it is known which groups to compare."""
    with st.sidebar:
        _table_picker()
        st.file_uploader(
            "Upload your own",
            key="upload",
            on_change=_read_upload,
            help="A CSV file with a row for each stratum and group. It stays on this machine.",
        )
        show.download(
            "Download a template",
            "template",
            lambda: sample("texas_2000"),
            "The Texas table as CSV. Replace its rows with yours.",
        )
        _group_pickers()
    show.problems(st.session_state.get("refused", ()))
    show.info(*st.session_state.pop("swapped", ()))
    if state.current().reference is None:
        _ask_for_reference()
    return state.current()


def require_tests(analysis: Analysis) -> None:
    """Stop the page, and offer a sample, unless the table has a validation set."""
    if analysis.data.has_tests:
        return
    show.info(
        f'This page needs the columns "tested" and "positive": how many of the cases were tested, '
        f"and how many of those had the disease. {analysis.data.name} does not have them."
    )
    st.button(
        "Use the Texas sample",
        on_click=lambda: use(Dataset.of_sample("texas_2000")),
        help="Your own table stays in the Table list.",
    )
    st.stop()


def use(data: Dataset, *, same_study: bool = False) -> None:
    before = state.current()
    after = before.with_data(data, same_study=same_study)
    state.store(after)
    st.session_state.pop("refused", None)
    if data.sample is None:
        st.session_state["own_table"] = data
    had_settings = before.beta.dials or before.sensitivity or before.specificity
    if had_settings and not (after.beta.dials or after.sensitivity or after.specificity):
        st.session_state["swapped"] = [
            "This table has other strata or groups, so β is back at 1 and the test is taken "
            "as perfect."
        ]


def _table_picker() -> None:
    own = st.session_state.get("own_table")
    titles = {name: about.title for name, about in SAMPLES.items()}
    if own is not None:
        titles[_OWN] = own.name
    name = state.current().data.sample
    st.selectbox(
        "Table",
        titles,
        format_func=titles.__getitem__,
        help="A published sample, or your own table once you have uploaded one.",
        **state.control(
            "table",
            name or _OWN,
            lambda name: use(
                st.session_state["own_table"] if name == _OWN else Dataset.of_sample(name)
            ),
        ),
    )
    if name is not None:
        show.aside(SAMPLES[name].about)


def _read_upload() -> None:
    st.session_state.pop("refused", None)
    if (upload := st.session_state["upload"]) is None:
        return
    try:
        use(Dataset(upload.name, "counts", read_table(upload.getvalue(), "counts")))
    except InputError as error:
        st.session_state["refused"] = [
            f"{upload.name} was not loaded. The results below are still for "
            f"{state.current().data.name}.",
            *error.problems,
        ]


def _group_pickers() -> None:
    analysis = state.current()
    if analysis.reference is None:
        return
    st.selectbox(
        "Vaccinated group",
        [group for group in analysis.data.groups if group != analysis.reference],
        help="The group whose protection you want to estimate.",
        **state.control(
            "group",
            analysis.group,
            lambda group: state.store(state.current().comparing(group, analysis.reference)),
        ),
    )
    _reference_picker()


def _reference_picker() -> None:
    analysis = state.current()
    st.selectbox(
        "Comparison group",
        analysis.data.groups,
        index=None if analysis.reference is None else 0,
        help="The unvaccinated or placebo group. VE is one minus the ratio to this group.",
        **state.control(
            "reference",
            analysis.reference,
            lambda reference: state.store(state.current().comparing(analysis.group, reference)),
        ),
    )


def _ask_for_reference() -> None:
    show.info(
        f"Which group in {state.current().data.name} is the unvaccinated, or comparison, group? "
        "The labels do not make it plain."
    )
    _reference_picker()
    st.stop()
