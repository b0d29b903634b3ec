"""Controls and downloads for a paper."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from pages.parts import show, state, widgets
from pages.parts.adjusted.controls import list_columns
from pages.parts.computing import remember
from pages.parts.mapping.drafts import EARLIER
from pages.parts.people.preparing import listed, prepared, unsent
from pages.parts.save_buttons import save_button
from pages.parts.sections import show_details
from pages.parts.state import Control
from vecore.analyses.adjusted.bias_target import AdjustedBiasTarget, targeting_adjusted
from vecore.analyses.adjusted.choices import AdjustedChoices
from vecore.analyses.analysis import Analysis
from vecore.analyses.catalog import sections
from vecore.analyses.changes import Changes
from vecore.analyses.paper import PAPER
from vecore.analyses.paper.choices import (
    ANY,
    EVERYONE,
    PaperChoices,
    band_populations,
    narrower_outcomes,
)
from vecore.analyses.paper.estimates import in_population
from vecore.analyses.paper.r_script import r_script
from vecore.analyses.paper.section import PaperSection, heading_of
from vecore.analyses.sensitivity import SENSITIVITY
from vecore.base.errors import InputError
from vecore.base.limits import limits_of
from vecore.base.wording import listing
from vecore.display.section import Section
from vecore.people.bands import starts_in
from vecore.people.preparation import Rule

_MOST_OUTCOMES = 20
_choice = partial(state.choice, PaperChoices)


def _chosen() -> PaperChoices:
    return state.chosen(PaperChoices)


def row_pickers() -> None:
    if (persons := listed().persons) is None:
        if _chosen().result:
            show.info(
                f"These are saved results. Load {listed().name} again, or a later file, to "
                "change the rows."
            )
        return
    now = _chosen().outcomes
    names = [*dict.fromkeys([ANY, *narrower_outcomes(persons)[:_MOST_OUTCOMES], *now])]
    if len(names) > 1:
        widgets.pills(
            "Outcomes",
            {x: show.literal(x, 30) if x else "Any" for x in names},
            Control(
                "paper outcomes",
                list(now),
                lambda new: state.choose(
                    PaperChoices, outcomes=tuple(x for x in names if x in new)
                ),
            ),
            help="Each gets its own rows. The People page can join several results as one outcome.",
        )


def _number(label: str, name: str, about: str) -> None:
    widgets.number(label, _choice(name), *map(int, limits_of(PaperChoices, name)), help=about)


def _add(populations: dict[str, tuple[Rule, ...]]) -> None:
    state.choose(PaperChoices, populations={**_chosen().populations, **populations})


def _remove(name: str) -> None:
    state.choose(
        PaperChoices, populations={x: y for x, y in _chosen().populations.items() if x != name}
    )


def _add_typed() -> None:
    name, text = (
        unsent(each, "").value.strip() for each in ("population name", "population rules")
    )
    try:
        rules = tuple(Rule.parsed(each, prepared().columns.names) for each in text.split(";"))
        for rule in rules:
            in_population(prepared(), name, (rule,))
        if name == EVERYONE:
            raise InputError(f"The first row is called {EVERYONE}. Choose another name.")
    except InputError as error:
        st.session_state["refused population"] = error.problems
    else:
        _add({name or text: rules})


def _add_each(column: str) -> None:
    try:
        typed = unsent("population starts", "").value.strip()
        starts = starts_in(typed) if typed else list_columns().usual_bands(column)
    except InputError as error:
        st.session_state["refused population"] = error.problems
        return
    if list_columns().usual_bands(column):
        _add(band_populations(column, starts))
    else:
        names = prepared().columns[column].levels.names
        _add({f"{column} {x}": (Rule(column, "=", (x,)),) for x in names})


def populations_tab() -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        for name, rules in _chosen().subsets.items():
            about = f"Remove those where {show.literal(listing(x.in_words() for x in rules), 200)}."
            widgets.button(
                f"{show.literal(name, 40)} ✕",
                partial(_remove, name),
                key=f"remove population {name}",
                step=f"removing {name}",
                help=about,
            )
    if columns := [x for x in list_columns().groupable if x in prepared().columns.names]:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            column = unsent("population column", columns[0], columns)
            widgets.select("A row for each value of", columns, column, help="Such as age, or site.")
            if usual := list_columns().usual_bands(column.value):
                placeholder = ", ".join(f"{each:g}" for each in usual)
                widgets.text(
                    "Bands start at",
                    unsent("population starts", ""),
                    placeholder=placeholder,
                    help="For example 15, 65.",
                )
            widgets.button("Add these rows", partial(_add_each, column.value))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        widgets.text(
            "Or a population called",
            unsent("population name", ""),
            placeholder="Target group",
            help="Its name in the table.",
        )
        about = "Such as age>=65, or site=north,south. Put ; between rules that must all hold."
        widgets.text(
            "Who is in it",
            typed := unsent("population rules", ""),
            placeholder="age>=18; chronic=yes",
            help=about,
        )
        widgets.button("Add this row", _add_typed, disabled=not typed.value.strip())
    show.problems(st.session_state.pop("refused population", ()))
    with st.container(horizontal=True, key="wrapping"):
        _number("Fewest cases", "least_cases", "A row with fewer is too sparse for an estimate.")
        _number(
            "Fewest in a group",
            "least_vaccinated",
            "So is one with fewer vaccinated, or unvaccinated.",
        )


def characteristics_tab(section: PaperSection | None) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if listed().persons:
            terms, now = state.chosen(AdjustedChoices).model.adjust, _chosen().described
            columns = list_columns()
            names = [
                x
                for x in (*columns.groupable, *columns.amounts, *now)
                if x not in terms or x in now
            ]
            control = Control(
                "described", list(now), lambda new: state.choose(PaperChoices, described=tuple(new))
            )
            widgets.multiselect(
                "Also describe",
                [*dict.fromkeys(names)],
                control,
                placeholder="Only the terms",
                help="The model's terms are always there.",
            )
        _number("Hide counts under", "hide_below", "In both tables. 0 hides none.")
    if section:
        show_details([section.characteristics], unrolled=60)


def _set_label(old: str, new: str) -> None:
    others = {x: y for x, y in _chosen().labels.items() if x != old}
    state.choose(PaperChoices, labels=others | ({old: new.strip()} if new.strip() else {}))


def words(*, with_labels: bool = True) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        widgets.text(
            "The vaccine",
            _choice("vaccine"),
            placeholder="the seasonal influenza vaccine",
            help="For the title and the text.",
        )
        widgets.text(
            "The disease",
            _choice("disease"),
            placeholder="influenza",
            help="For the title and the text.",
        )
        kinds = {None: "Efficacy, if there is a placebo", True: "Efficacy", False: "Effectiveness"}
        widgets.select("VE stands for", kinds, _choice("is_trial"), help="Efficacy is for a trial.")
    terms, said = state.chosen(AdjustedChoices).model.adjust, listed().preparation
    names = [
        *listed().groups,
        *terms,
        *_chosen().described,
        *said.new_columns,
        *sorted(filter(None, said.columns)),
    ]
    with st.container(horizontal=True, key="wrapping"):
        for name in dict.fromkeys(names if with_labels else ()):
            control = Control(
                f"label {name}", _chosen().labels.get(name, ""), partial(_set_label, name)
            )
            widgets.text(
                f"Name for {show.literal(name, 24)}",
                control,
                placeholder="As in the file",
                help="In the paper's tables, and in the Word file.",
            )


def word_button(analysis: Analysis, names: Sequence[str], *, primary: bool = False) -> None:
    def make() -> bytes:
        from vecore.display.word import word_file  # Slow to import.

        found = sections(analysis, names)
        return word_file(found, heading_of(analysis, found))

    about = (
        "Methods, results, tables that you can edit, figures, references and, from Paper, a "
        "summary of biases. It takes a few seconds."
    )
    show.download_file("Word file", "paper.docx", make, about, primary=primary)


def downloads(analysis: Analysis, section: PaperSection) -> None:
    # The summary of biases is for this list, whichever table the other pages have.
    is_target = listed().has_same_people(analysis.data)
    whole = analysis if is_target else targeting_adjusted(analysis)[0]
    names = [PAPER.name, *([SENSITIVITY.name] if AdjustedBiasTarget(whole).is_offered else [])]
    with st.container(horizontal=True, vertical_alignment="center"):
        word_button(whole, names, primary=True)
        save_button(
            "Save as a protocol",
            "Without the rows. Open it and load next week's file, or send it to your coordinator.",
        )
        try:
            script = remember(
                "r script", analysis, partial(r_script, analysis, section.found), shared=True
            )
        except InputError as error:
            show.aside(*error.problems)
        else:
            show.download_file(
                "Script for R",
                "audit.R",
                lambda: script,
                "It repeats the adjusted VEs from your own file.",
            )


def changes(analysis: Analysis, names: Sequence[str]) -> None:
    """Where the newest file followed an earlier one."""
    name, before = st.session_state.get(EARLIER, ("", None))
    if before is None or all(each.name != name for each in analysis.tables.values()):
        return
    if (
        fold := st.expander("What changed since the earlier file", key="changes", on_change="rerun")
    ).open:
        with fold, show.reported_progress():
            found: Section = remember(
                "changes",
                (before, analysis, names),
                lambda: Changes(before, analysis, sections(analysis, names)),
            )
            show.prose(found.headline)
            show.cautions(found.notes)
            show_details([*filter(None, [found.table]), *found.details], unrolled=60)
            show.notes(found.notes)
