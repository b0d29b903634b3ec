"""Which rows and groups to use, and what to do about cells that hold no count."""

from typing import Any

import streamlit as st

from pages.parts import show, widgets
from pages.parts.mapping import drafts
from vecore.reading.counts.recipe import PERSONS, WIDE, ReadingError
from vecore.reading.dialogue.draft import Draft
from vecore.reading.dialogue.row_questions import answer_names

_MOST_CELLS_ASKED = 8
_MOST_GROUPS_RENAMED = 15


def row_choices(draft: Draft, trouble: ReadingError) -> None:
    recipe = draft.recipe
    filters = list(dict.fromkeys([*recipe.where, *trouble.stacked_by]))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        widgets.multiselect(
            "Filter rows by",
            draft.sheet.headings,
            drafts.control(
                "filters",
                filters,
                lambda new: {"where": {each: recipe.where.get(each, ()) for each in new}},
            ),
            placeholder="No filter",
            help="For a file that stacks several outcomes, weeks or products.",
        )
        if len(draft.strata) > 1:
            widgets.multiselect(
                "Strata to leave out",
                {x: x or "(empty)" for x in (*draft.strata, *recipe.omitted_strata)},
                drafts.control(
                    "omitted",
                    list(recipe.omitted_strata),
                    lambda new: {"omitted_strata": tuple(new)},
                ),
                placeholder="None",
                help="Such as one with a suppressed count, or an unknown age.",
            )
        if recipe.layout != PERSONS and recipe.kind in ("counts", "case_control"):
            widgets.checkbox(
                "Add up repeated rows",
                drafts.field_control("sum_repeated"),
                help="Sum the rows that have the same stratum and group.",
            )
    with st.container(horizontal=True):
        for heading in filters:

            def kept(values: list[str], heading: str = heading) -> dict[str, Any]:
                return {
                    "where": {**dict.fromkeys(filters, ()), **recipe.where, heading: tuple(values)}
                }

            widgets.multiselect(
                f"Keep {show.literal(heading)}",
                draft.values_of(heading),
                drafts.control(f"keep {heading}", list(recipe.where.get(heading, ())), kept),
                placeholder="All",
            )
    if recipe.layout != WIDE and (len(draft.groups) > 2 or recipe.groups):
        _group_choice(draft)


def _group_choice(draft: Draft) -> None:
    names = draft.recipe.groups

    def chosen(kept: list[str]) -> dict[str, Any]:
        renamed = {group: name for group, name in names.items() if name}
        return {
            "groups": renamed
            | {group: None for group in draft.groups if kept and group not in kept}
        }

    kept = [group for group in draft.groups if names.get(group, group)]
    widgets.multiselect(
        "Groups to use",
        draft.groups,
        drafts.control("groups", kept if len(kept) < len(draft.groups) else [], chosen),
        placeholder="All",
        help="Pick two or more, to leave out the others, such as the partly vaccinated.",
    )


def gap_choices(draft: Draft, trouble: ReadingError) -> None:
    """A value for each cell without a count; for each kind of such cell, if there are many."""
    recipe = draft.recipe
    keys: list[str | tuple[int, str]] = [(gap.row, gap.heading) for gap in trouble.gaps]
    if len(keys) > _MOST_CELLS_ASKED:
        keys = [*dict.fromkeys(gap.text for gap in trouble.gaps)]
        del keys[_MOST_CELLS_ASKED:]
    strata = tuple(dict.fromkeys(gap.stratum for gap in trouble.gaps if gap.stratum))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for key in sorted({*recipe.fill, *keys}, key=str):

            def given(value: float | None, key: str | tuple[int, str] = key) -> dict[str, Any]:
                others = {other: each for other, each in recipe.fill.items() if other != key}
                return {"fill": others | ({} if value is None else {key: value})}

            if isinstance(key, str):
                label = f"Count for every {show.literal(key) if key else 'empty cell'}"
            else:
                label = f"Count for row {key[0]}, {show.literal(key[1])}"
            widgets.optional_number(
                label,
                drafts.control(f"fill {key}", recipe.fill.get(key), given),
                0.0,
                width=260,
                help="Your assumption. Try the least and the most that it could be.",
            )
        if 0 < len(strata) < len(draft.strata) - len(recipe.omitted_strata):
            omitted = (*recipe.omitted_strata, *strata)
            widgets.button(
                "Or leave that stratum out" if len(strata) == 1 else "Or leave those strata out",
                lambda: drafts.change(omitted_strata=omitted),
            )


def answer_choices(draft: Draft, trouble: ReadingError) -> None:
    meanings = draft.recipe.meanings
    with st.container(horizontal=True):
        for key in sorted({*meanings, *trouble.unknown_answers}):
            role, answer = key
            if role not in draft.recipe.columns or role == "group":
                continue
            names = answer_names(role)

            def given(meaning: str, key: tuple[str, str] = key) -> dict[str, Any]:
                return {"meanings": {**meanings, key: meaning}}

            widgets.select(
                f"In {show.literal(draft.recipe.columns[role])}, "
                f"{show.literal(answer) if answer else 'an empty cell'} means",
                names,
                drafts.control(f"meaning {key}", meanings.get(key), given),
                width=260,
            )


def merge_choices(draft: Draft) -> None:
    names = draft.recipe.groups
    if not draft.groups:
        return
    show.aside("Give two groups the same name to merge them.")
    with st.container(horizontal=True):
        for group in [each for each in draft.groups if names.get(each, each)][
            :_MOST_GROUPS_RENAMED
        ]:

            def renamed(text: str, group: str = group) -> dict[str, Any]:
                others = {other: name for other, name in names.items() if other != group}
                name = " ".join(text.split())
                return {"groups": others | ({group: name} if name not in ("", group) else {})}

            widgets.text(
                f"Count {show.literal(group)} as",
                drafts.control(f"rename {group}", names.get(group, group), renamed),
                width=300,
            )
