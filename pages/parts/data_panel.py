"""Choosing the table: a sample, a file or pasted cells; and the groups to compare."""

from contextlib import suppress
from functools import partial

import streamlit as st

from pages.parts import autosave, kept_choices, navigation, options, show, state, widgets
from pages.parts.four_numbers import four_numbers_button
from pages.parts.mapping import drafts
from pages.parts.mapping.step import mapping_step
from pages.parts.state import Control
from vecore.analyses.adjusted.choices import PEOPLE_SLOT
from vecore.analyses.analysis import MAIN_SLOT, Analysis, Slot
from vecore.analyses.bias_targets import BIAS_TARGETS, bias_target, offered
from vecore.analyses.catalog import analyses_of
from vecore.analyses.changed_choices import has_changed_choices
from vecore.analyses.estimate.bias_choices import BiasChoices
from vecore.analyses.estimate.choices import EstimateChoices
from vecore.analyses.loading import reference_in
from vecore.analyses.work import key_of
from vecore.base.errors import InputError
from vecore.cli import handover
from vecore.reading.counts.people_list import lists_people
from vecore.reading.dataset import Dataset
from vecore.reading.read import file_content
from vecore.saved.file import looks_saved
from vecore.tables.said_back import said_back
from vecore.tables.samples import SAMPLES, sample


def data_panel(*, blind: bool = False, is_about_bias: bool = False) -> Analysis:
    """Draw the panel. The page goes on only once it is known which groups to compare.

    A page that `is_about_bias` says which result it works on.
    """
    is_tally = not is_about_bias or bias_target(state.current()).name == BIAS_TARGETS[0].name
    table_panel(MAIN_SLOT, blind=blind, is_tally=is_tally)
    with st.sidebar:
        _group_pickers()
    if state.chosen(EstimateChoices).reference is None:
        _ask_for_reference()
    if is_about_bias:
        _result_picker()
    if not (is_tally or state.current().data.sample):
        with suppress(InputError):  # The page says why there is none.
            autosave.kept_fit(state.current())  # A reload loses the rows, and must not lose this.
    return state.current()


def _result_picker() -> None:
    """Where the same people have several results, which one the page works on."""
    analysis = state.current()
    if len(results := offered(analysis)) > 1:
        widgets.segmented(
            "Result",
            {name: each.title for name, each in results.items()},
            Control(
                "result", bias_target(analysis).name, lambda x: state.choose(BiasChoices, doubted=x)
            ),
            label_visibility="collapsed",
        )


def table_panel(
    slot: Slot, *, blind: bool = False, prepares: bool = False, is_tally: bool = True
) -> Analysis:
    """A `blind` page shows none of the table's cautions, which can quote its VE.

    A list whose preparation fails has no answer, so only the page that `prepares` it goes on.
    """
    st.session_state["slot"] = slot
    _open_handed_file()
    data = state.current().table(slot)
    with st.sidebar:
        _own_table(slot)
        _table_picker(data, slot)
    unchanged = f"The results below are still for {data.name}."
    # Containers, so that what follows keeps its place as messages come and go.
    with st.container(key="table_messages"):
        is_here = _messages(slot, unchanged)
    with st.container(key="table_panel"):
        if drafts.is_open():
            mapping_step()
            show.info(f"{drafts.file().draft.name} is not in use yet. {unchanged}")
        elif is_here:
            navigation.sample_note(st.session_state["page"], slot)
        show.problems(st.session_state.pop("not prepared", ()))
        if not (blind or prepares):
            if not (data.sample or data.problems or drafts.is_open()):
                show.aside(
                    *filter(None, [said_back(data.table, reference_in(state.current(), slot))])
                )
            assumed = data.assumed if is_tally else bias_target(state.current()).assumed
            show.cautions(() if data.problems else assumed, before_answer=True)
            if data.problems:
                show.problems(data.problems)
                navigation.button_to("people", data, "Correct it on the People page", primary=True)
            elif lists_people(data.recipe) and is_tally and not slot.needs_rows:
                _offer_adjusting(data)
    if data.problems and not (blind or prepares):
        widgets.stop()
    return state.current()


def _messages(slot: Slot, unchanged: str) -> bool:
    """False if the newest table went to another page."""
    if refused := st.session_state.get("refused"):
        show.problems([*refused, unchanged])
    show.info(*st.session_state.pop("swapped", ()))
    kept_choices.show_account(slot, drafts.read_afresh)
    name, homes = st.session_state.get("newest table", ("", [slot]))
    if slot in homes or all(each.name != name for each in state.current().tables.values()):
        st.session_state.pop("newest table", None)
        return True
    home = analyses_of(homes[0])[0]
    needs = " This page needs a row for each person." if slot.needs_rows else ""
    show.caution(
        f"{name} is a table for the {home.title} page, and is open there.{needs} {unchanged}"
    )
    st.page_link(navigation.script_of(home.name), label=f"Go to {home.title} →")
    return False


def _offer_adjusting(data: Dataset) -> None:
    with st.container(horizontal=True, vertical_alignment="center", key="offer"):
        show.aside(
            "This page counts the people whom the People page keeps, and adjusts only for the "
            "strata."
        )
        if key_of(data) in state.work().titles(PEOPLE_SLOT):
            navigation.button_to("people", data, "See who was left out")
            navigation.button_to("adjusted", data, "Adjust for age, site and time", primary=True)


def stop_without_room(analysis: Analysis, most_strata: int) -> None:
    if (strata := len(analysis.data.strata)) > most_strata:
        show.info(
            f"This table has {strata:,} strata, and this page has room for {most_strata}. "
            'Merge some under "See or edit the counts" on the Estimate page.'
        )
        st.page_link(navigation.script_of("estimate"), label="Go to Estimate →")
        widgets.stop()


def stop_without_tests(analysis: Analysis, most_strata: int) -> None:
    """Stop the page, and say what to do, unless the table has a validation set that it can show."""
    if analysis.data.has_tests:
        stop_without_room(analysis, most_strata)
        return
    show.info(
        f'This page needs the columns "tested" and "positive": how many of the cases were tested, '
        f"and how many of those had the disease. {analysis.data.name} does not have them."
    )
    widgets.button(
        "Use the Texas sample",
        partial(_take, "texas_2000", MAIN_SLOT),
        help="Your own table stays in the Table list.",
    )
    widgets.stop()


def _table_picker(data: Dataset, slot: Slot) -> None:
    titles = state.work().titles(slot)
    widgets.select(
        "Table",
        titles,
        Control(f"table {slot.name}", key_of(data), lambda key: _take(key, slot)),
        help="A published sample, or one of your own tables. Each keeps its settings.",
    )
    if data.sample is not None:
        show.aside(SAMPLES[data.sample].about)
    elif drafts.has_file(data) and not drafts.is_open():
        widgets.button(
            "Change how it is read",
            partial(drafts.reopen, data),
            help="Choose other columns, rows or groups.",
        )


def _take(key: str, slot: Slot) -> None:
    drafts.close()
    st.session_state.pop("newest table", None)
    if (title := state.work().titles(slot).get(key)) is None:
        return
    before, has_choices = state.current().table(slot), has_changed_choices(state.current(), slot)
    state.store_work(state.work().taking(key, slot), f"opening {title}")
    if has_choices:
        st.session_state["swapped"] = [
            f"Each table has its own choices. Those for {before.name} stay with it, in the "
            "Table list."
        ]


def uploader(label: str, name: str) -> None:
    widgets.uploader(
        label,
        name,
        _read_upload,
        help="CSV or other text, a workbook, or a file of Stata, SPSS, SAS or R, up to 200 MB. "
        "It goes no further than the computer that runs vecore.",
    )


def _own_table(slot: Slot) -> None:
    uploader("Upload your own", "table")
    with st.container(horizontal=True, gap="xsmall", key="other_sources"):
        with (
            st.popover("Paste", key="pasting", on_change="rerun"),
            st.form("paste", border=False, width=420),
        ):
            st.text_area(
                "Cells copied from a spreadsheet, with their headings", key="pasted", height=200
            )
            st.form_submit_button("Read these cells", on_click=state.action(_read_pasted))
        if slot is MAIN_SLOT:
            four_numbers_button("Type")
        show.download(
            "Template",
            "template",
            lambda: sample(slot.samples[0]),
            "Download a sample as CSV, and replace its rows with yours.",
        )


def _read_upload(name: str, content: bytes) -> None:
    st.session_state.pop("refused", None)
    (autosave.open_file if looks_saved(content) else drafts.load)(name, content)


def _open_handed_file() -> None:
    """The file of `vecore FILE`, as if it had been uploaded."""
    if (ticket := st.query_params.get(handover.PARAMETER)) is None:
        return
    # The browser can stop this run at any point, so the ticket is spent only after the reading.
    if st.session_state.get("used ticket") != ticket:
        try:
            if (file := handover.file_for(ticket)) is None:
                raise InputError(
                    "This link works only once, and was used already. Upload the file, on the left."
                )
            state.action(partial(_read_upload, file.name, file_content(file)), label="the upload")()
        except InputError as error:
            st.session_state["refused"] = error.problems
        st.session_state["used ticket"] = ticket
    handover.spend(ticket)
    del st.query_params[handover.PARAMETER]
    st.rerun()


def _read_pasted() -> None:
    st.session_state["pasting"] = False
    drafts.load("Pasted cells", st.session_state["pasted"].encode(errors="replace"))


def _compare(group: str | None, reference: str | None) -> None:
    analysis = state.current()
    state.store(
        analysis.using(analysis.of(EstimateChoices).comparing(analysis.data, group, reference))
    )


def _group_pickers() -> None:
    now = state.chosen(EstimateChoices)
    if now.reference is None:
        return
    data = state.current().data
    widgets.select(
        "Vaccinated group",
        {each: data.group_name(each) for each in data.groups if each != now.reference},
        Control("group", now.group, partial(_compare, reference=now.reference)),
        help="The group whose protection you want to estimate.",
    )
    _reference_picker()


def _reference_picker() -> None:
    now = state.chosen(EstimateChoices)
    control = Control("reference", now.reference, partial(_compare, now.group))
    options.reference(state.current().data, control)


def _ask_for_reference() -> None:
    show.info(
        f"Which group in {state.current().data.name} is the unvaccinated, or comparison, group? "
        "The labels do not make it clear."
    )
    _reference_picker()
    show.understood(state.current().data.table, state.current().data.assumed)
    widgets.stop()
