"""Which column holds what."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from pages.parts import options, state
from pages.parts.mapping import drafts
from vecore.analyses.over_time.choices import SEASON_SLOT
from vecore.reading.draft import Draft
from vecore.reading.recipe import LONG, PERSONS, WIDE

_KINDS = {
    "counts": "Cohort or trial",
    "case_control": "Case-control or test-negative",
    "screening": "Cases and coverage",
}
_LAYOUTS = {
    LONG: "A row for each group",
    WIDE: "Groups side by side",
    PERSONS: "A row for each person",
}
_SIZES = {"people": "All people", "non_cases": "Non-cases", "person_time": "Time at risk"}
_ROLES = {
    "group": ("Group", "Says who was vaccinated, and with what."),
    "period": ("Period", "The week or month, for VE over a season."),
    "external_tested": ("External tests", "Tests of similar people outside the study."),
    "external_positive": ("External positives", "The external tests that were positive."),
    "cases": ("Cases", "The number who fell ill."),
    "controls": ("Controls", "The number of controls, or of negative tests."),
    "people": ("People", "Everyone in the group, cases included."),
    "non_cases": ("Non-cases", "Those in the group who did not fall ill."),
    "person_time": ("Time at risk", "Person-years or any other unit, the same in every row."),
    "tested": ("Tested", "The cases that were tested. Leave it empty if there were no tests."),
    "negative": ("Negative", "The tests that were negative."),
    "positive": ("Positive", "The tests that were positive."),
    "vaccinated_cases": ("Vaccinated cases", "The cases who were fully vaccinated."),
    "coverage": (
        "Coverage",
        "The share of the population fully vaccinated, as a fraction or in %.",
    ),
    "population": ("Population", "Optional. It lets the rows be collapsed."),
    "unvaccinated_cases": ("Unvaccinated cases", "In the place of all cases."),
    "vaccinated_people": ("Vaccinated people", "With the population, in the place of coverage."),
    "unvaccinated_people": ("Unvaccinated people", "In the place of the population."),
    "partly_vaccinated_cases": ("Partly vaccinated cases", "They are taken out of the cases."),
    "partial_coverage": ("Share partly vaccinated", "It is taken out of the population."),
    "partly_vaccinated_people": ("Partly vaccinated people", "In the place of their share."),
    "ill": ("Ill or not", "Yes or no; in a case-control study, case or control."),
    "result": ("Test result", "Positive, negative, or empty for no test."),
    "count": ("How many", "Only if a row stands for several people."),
}

Block = Mapping[str, str]


def column_choices(draft: Draft) -> None:
    recipe = draft.recipe
    with st.container(horizontal=True):
        _select("Study", _KINDS, "A case-control study has controls, not group sizes.", "kind")
        if recipe.kind != "screening":
            _select("Layout", _LAYOUTS, "What one row of the file stands for.", "layout")
        if recipe.kind == "counts" and recipe.layout != PERSONS:
            options.select(
                "Beside the cases, the file counts",
                _SIZES,
                "Non-cases are added to the cases. Time at risk gives VE from rates.",
                state.control("mapping size", _size_role(draft), _set_size_role),
            )
        st.multiselect(
            "Stratum",
            draft.sheet.headings,
            placeholder="None",
            help="Age band, site or study. Several columns are combined.",
            **drafts.control("stratum", list(recipe.stratum), lambda new: {"stratum": tuple(new)}),
        )
        if _is_season(draft) or "period" in recipe.columns:
            _column_picker(draft, "period", "", recipe.columns, lambda block: {"columns": block})
    if recipe.kind == "screening":
        _screening_choices(draft)
        return
    if recipe.layout == WIDE:
        _wide_choices(draft)
        return
    with st.container(horizontal=True):
        external = _is_season(draft) or "external_tested" in recipe.columns
        for role in ("group", *_roles(draft), *("external_tested", "external_positive") * external):
            _column_picker(draft, role, "", recipe.columns, lambda block: {"columns": block})


def _is_season(draft: Draft) -> bool:
    is_counts = draft.recipe.kind == "counts" and draft.recipe.layout != PERSONS
    return is_counts and st.session_state["slot"] is SEASON_SLOT


def _screening_choices(draft: Draft) -> None:
    def pickers(*roles: str) -> None:
        with st.container(horizontal=True):
            for role in roles:
                _column_picker(
                    draft, role, "", draft.recipe.columns, lambda block: {"columns": block}
                )

    pickers("cases", "vaccinated_cases", "coverage", "population")
    with st.expander("Coverage from counts of people, and the partly vaccinated"):
        pickers("unvaccinated_cases", "vaccinated_people", "unvaccinated_people")
        pickers("partly_vaccinated_cases", "partial_coverage", "partly_vaccinated_people")


def _select(label: str, names: Mapping[str, str], about: str, field: str) -> None:
    options.select(label, names, about, drafts.field(field))


def _used_roles(draft: Draft) -> set[str]:
    return {role for block in (draft.recipe.columns, *draft.recipe.wide.values()) for role in block}


def _size_role(draft: Draft) -> str:
    used = [role for role in reversed(_SIZES) if role in _used_roles(draft)]
    return used[0] if used else str(drafts.choices().get("size", "people"))


def _set_size_role(new: str) -> None:
    """The same column, with another meaning."""
    draft = drafts.current()
    old = _size_role(draft)

    def renamed(block: Block) -> Block:
        kept = {role: heading for role, heading in block.items() if role not in _SIZES}
        heading = block.get(new) or block.get(old)
        return kept | ({new: heading} if heading else {})

    drafts.choices()["size"] = new
    wide = {group: renamed(block) for group, block in draft.recipe.wide.items()}
    drafts.store(draft.changed(columns=renamed(draft.recipe.columns), wide=wide))


def _roles(draft: Draft) -> tuple[str, ...]:
    used = _used_roles(draft)
    if draft.recipe.layout == PERSONS:
        return "ill", *({"tested"} & used), "result", "count"
    if draft.recipe.kind == "case_control":
        return "cases", "controls"
    return "cases", _size_role(draft), "negative" if "negative" in used else "tested", "positive"


def _column_picker(
    draft: Draft, role: str, key: str, block: Block, changes: Callable[[Block], dict[str, Any]]
) -> None:
    def chosen(heading: str | None) -> dict[str, Any]:
        others = {other: each for other, each in block.items() if other != role}
        return changes(others | ({role: heading} if heading else {}))

    label, about = _ROLES[role]
    optional = role not in (
        "group",
        "cases",
        "controls",
        "ill",
        "vaccinated_cases",
        "coverage",
        *_SIZES,
    )
    st.selectbox(
        label,
        draft.sheet.headings,
        index=None,
        placeholder="None" if optional else "Choose a column",
        help=about,
        **drafts.control(f"{role} {key}", block.get(role), chosen),
    )


def _wide_choices(draft: Draft) -> None:
    wide = draft.recipe.wide
    roles = _roles(draft)
    # Most wide tables have no tests, and their long headings need the room.
    if not (
        drafts.choices().get("tests") or {"tested", "positive", "negative"} & _used_roles(draft)
    ):
        roles = roles[:2]
    for place, (group, block) in enumerate(wide.items()):

        def renamed(name: str, group: str = group) -> dict[str, Any]:
            name = " ".join(name.split())
            name = name if name and name not in wide else group
            return {"wide": {name if each == group else each: wide[each] for each in wide}}

        def filled(new: Block, group: str = group) -> dict[str, Any]:
            return {"wide": {**wide, group: new}}

        with st.container(horizontal=True, vertical_alignment="bottom"):
            st.text_input(
                "Group", help="Any name.", **drafts.control(f"name {place}", group, renamed)
            )
            for role in roles:
                _column_picker(draft, role, str(place), block, filled)
            if len(wide) > 2:
                rest = {each: wide[each] for each in wide if each != group}
                st.button("Remove", key=f"remove {place}", on_click=_set_groups, args=(rest,))
    with st.container(horizontal=True):
        name = next(name for n in range(len(wide) + 1) if (name := f"group {n + 1}") not in wide)
        st.button("Add a group", on_click=_set_groups, args=({**wide, name: {}},))
        if roles != _roles(draft):
            st.button("Add columns for tests", on_click=lambda: drafts.choices().update(tests=True))


def _set_groups(wide: Mapping[str, Block]) -> None:
    drafts.store(drafts.current().changed(wide=wide))
