"""Which column holds what."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pages.parts import show, widgets
from pages.parts.mapping import drafts
from pages.parts.state import Control
from vecore.analyses.over_time.choices import SEASON_SLOT
from vecore.base.errors import InputError
from vecore.base.limits import limits_of
from vecore.people.bands import starts_in
from vecore.people.households import Windows
from vecore.reading.counts.recipe import KINDS, LONG, PERSONS, WIDE, Recipe, count_roles
from vecore.reading.dialogue.draft import Draft
from vecore.tables.schema import (
    CASE_CONTROL,
    CASES_ONLY,
    COHORT,
    COMMUNITY,
    ESTIMATES,
    HOUSEHOLD,
    INDIRECT_KINDS,
    MATCHED,
    TEST_NEGATIVE,
)

_LAYOUTS = {
    LONG: "A row for each group",
    WIDE: "Groups side by side",
    PERSONS: "A row for each person",
}
_SCREENING_LAYOUTS = {LONG: "Counts of cases, with coverage", PERSONS: "A row for each case"}
_DESIGNS = {
    COHORT: "Cohort or trial",
    CASE_CONTROL: "Case-control",
    TEST_NEGATIVE: "Test-negative",
    MATCHED: "Matched case-control",
    CASES_ONLY: "Cases only",
    ESTIMATES: "Published estimates",
    COMMUNITY: "Communities",
    HOUSEHOLD: "Households",
}
_SIZES = {
    "people": "All people",
    "non_cases": "Non-cases",
    "person_time": "Time at risk",
    "rate": "A rate",
}
_WINDOWS = {
    "co_primary_days": (
        "Co-primary, under (days)",
        "Ill too soon after the first case to be infected by them.",
    ),
    "secondary_days": (
        "Secondary, until (day)",
        "A later illness is not attributed to the first case.",
    ),
}
_ROLES = {
    "community": ("Community", "Names the village, school or other cluster."),
    "arm": ("Arm", "Programme or comparison. Leave it empty if only coverage differs."),
    "pair": ("Pair", "Where communities were matched."),
    "household": ("Household", "The code that its members share."),
    "index_group": ("Index case's status", "Where each row is a contact."),
    "index": ("Is the index case", "Yes or no, where index cases have rows too."),
    "onset": ("Onset", "Where nothing marks the index case, it is the first to fall ill."),
    "group": ("Group", "Says who was vaccinated, and with what."),
    "set": ("Matched set", "Names the set of a case and its own controls."),
    "rate": ("Rate", "Cases per 100,000 or any other number, the same in every group."),
    "total": ("Cases and controls", "Everyone in the group. The cases are taken from it."),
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
    "ve": ("VE", "In percent, or as a fraction. Its limits may stand in the same cell."),
    "ratio": ("Ratio", "An odds, risk or rate ratio, in the place of VE."),
    "limits": ("Both limits", "As in 30 to 60."),
    "lower": ("Lower limit", "Where each limit has its own column."),
    "upper": ("Upper limit", "Where each limit has its own column."),
    "count": ("How many", "Only if a row stands for several people."),
}

_MOST_COVERAGES = 30

Block = Mapping[str, str]


def column_choices(draft: Draft) -> None:
    recipe = draft.recipe
    with st.container(horizontal=True):
        design = recipe.design or next(each for each in _DESIGNS if KINDS[each] == recipe.kind)
        widgets.select(
            "Study",
            _DESIGNS,
            drafts.control("design", design, lambda new: {"design": new}),
            help="It decides the measure: a risk ratio, an odds ratio, or the screening method.",
        )
        layouts = _SCREENING_LAYOUTS if recipe.kind == "screening" else _LAYOUTS
        if recipe.kind not in (ESTIMATES, *INDIRECT_KINDS):
            about = "What one row of the file stands for."
            widgets.select("Layout", layouts, drafts.field_control("layout"), help=about)
        if recipe.kind == "counts" and recipe.layout != PERSONS:
            widgets.select(
                "Beside the cases, the file counts",
                _SIZES,
                Control("mapping size", _size_role(draft), _set_size_role),
                help="Non-cases are added to the cases. Time at risk gives VE from rates.",
            )
        widgets.multiselect(
            "Stratum",
            draft.sheet.headings,
            drafts.control("stratum", list(recipe.stratum), lambda new: {"stratum": tuple(new)}),
            placeholder="None",
            help="Age band, site or study. Several columns are combined.",
        )
        if recipe.kind == "counts":
            widgets.multiselect(
                "Period",
                draft.sheet.headings,
                drafts.control("period", list(recipe.periods), partial(_periods, recipe)),
                placeholder="None",
                help="The week or month. Several columns, such as year and week, are combined.",
            )
    _band_choices(draft)
    if recipe.kind == "screening":
        (_cases_only_choices if recipe.layout == PERSONS else _screening_choices)(draft)
        return
    if recipe.kind in INDIRECT_KINDS:
        _indirect_choices(draft)
        return
    if recipe.kind == ESTIMATES:
        with st.container(horizontal=True):
            for role in count_roles(ESTIMATES):
                _column_picker(draft, role, "", recipe.columns, lambda block: {"columns": block})
        return
    if recipe.layout == WIDE:
        _wide_choices(draft)
        return
    with st.container(horizontal=True):
        external = _is_season(draft) or "external_tested" in recipe.columns
        for role in ("group", *_roles(draft), *("external_tested", "external_positive") * external):
            _column_picker(draft, role, "", recipe.columns, lambda block: {"columns": block})


def _indirect_choices(draft: Draft) -> None:
    recipe = draft.recipe
    with st.container(horizontal=True, key="wrapping"):
        for role in ("group", *count_roles(recipe.kind)):
            _column_picker(draft, role, "", recipe.columns, lambda block: {"columns": block})
        for name, (label, about) in _WINDOWS.items() if "onset" in recipe.columns else ():
            control = drafts.control(
                name, getattr(recipe.windows, name), partial(_with_window, recipe.windows, name)
            )
            widgets.number(label, control, *map(int, limits_of(Windows, name)), help=about)


def _with_window(windows: Windows, name: str, days: int) -> dict[str, Any]:
    return {"windows": replace(windows, **{name: days})}


def _periods(recipe: Recipe, headings: list[str]) -> dict[str, Any]:
    columns = {**recipe.columns, "period": next(iter(headings), None)}
    return {"columns": columns, "more_periods": tuple(headings[1:])}


def _band_choices(draft: Draft) -> None:
    bands = draft.recipe.bands
    with st.container(horizontal=True):
        for heading in draft.numeric_strata:

            def typed(text: str, heading: str = heading) -> None:
                others = {other: starts for other, starts in bands.items() if other != heading}
                try:
                    drafts.change(
                        bands=others | ({heading: starts_in(text)} if text.strip() else {})
                    )
                except InputError as error:
                    drafts.file().refused = error.problems

            widgets.text(
                f"Bands of {show.literal(heading)} start at",
                Control(
                    f"mapping bands {heading}",
                    ", ".join(f"{x:g}" for x in bands.get(heading, ())),
                    typed,
                ),
                placeholder="Such as 5, 18, 65",
                help="Leave it empty for a stratum for each value.",
                width=300,
            )


def _cases_only_choices(draft: Draft) -> None:
    recipe = draft.recipe
    with st.container(horizontal=True):
        for role in ("group", "count"):
            _column_picker(draft, role, "", recipe.columns, lambda block: {"columns": block})
    with st.container(horizontal=True):
        for stratum in draft.strata[:_MOST_COVERAGES] or [""]:

            def given(percent: float | None, stratum: str = stratum) -> dict[str, Any]:
                others = {x: share for x, share in recipe.coverage.items() if x != stratum}
                return {"coverage": others | ({stratum: percent / 100} if percent else {})}

            share = recipe.coverage.get(stratum, recipe.coverage.get(""))
            widgets.optional_number(
                f"Coverage in {show.literal(stratum) if stratum else 'the population'} (%)",
                drafts.control(f"coverage {stratum}", share and round(100 * share, 8), given),
                0.01,
                99.99,
                help="The share that was fully vaccinated.",
                width=240,
            )


def _is_season(draft: Draft) -> bool:
    is_counts = draft.recipe.kind == "counts" and draft.recipe.layout != PERSONS
    return is_counts and drafts.slot() is SEASON_SLOT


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


def _used_roles(draft: Draft) -> set[str]:
    return {role for block in (draft.recipe.columns, *draft.recipe.wide.values()) for role in block}


def _size_role(draft: Draft) -> str:
    used = [role for role in reversed(_SIZES) if role in _used_roles(draft)]
    return used[0] if used else drafts.file().size_role


def _set_size_role(new: str) -> None:
    """The same column, with another meaning."""
    draft = drafts.edited()
    old = _size_role(draft)

    def renamed(block: Block) -> Block:
        kept = {role: heading for role, heading in block.items() if role not in _SIZES}
        heading = block.get(new) or block.get(old)
        return kept | ({new: heading} if heading else {})

    drafts.file().size_role = new
    wide = {group: renamed(block) for group, block in draft.recipe.wide.items()}
    drafts.change(columns=renamed(draft.recipe.columns), wide=wide)


def _roles(draft: Draft) -> tuple[str, ...]:
    used = _used_roles(draft)
    sets = ("set",) * (draft.recipe.design == MATCHED and draft.recipe.layout != WIDE)
    if draft.recipe.layout == PERSONS:
        return *sets, "ill", *({"tested"} & used), "result", "count", *({"person_time"} & used)
    if draft.recipe.kind == "case_control":
        return *sets, "cases", "total" if "total" in used else "controls"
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
        "set",
        "vaccinated_cases",
        "coverage",
        *_SIZES,
    )
    widgets.select(
        label,
        {None: "None" if optional else "Choose a column"} | {x: x for x in draft.sheet.headings},
        drafts.control(f"{role} {key}", block.get(role), chosen),
        help=about,
    )


def _wide_choices(draft: Draft) -> None:
    wide = draft.recipe.wide
    roles = _roles(draft)
    # Most wide tables have no tests, and their long headings need the room.
    if not (drafts.file().shows_tests or {"tested", "positive", "negative"} & _used_roles(draft)):
        roles = roles[:2]
    for place, (group, block) in enumerate(wide.items()):

        def renamed(name: str, group: str = group) -> dict[str, Any]:
            name = " ".join(name.split())
            name = name if name and name not in wide else group
            return {"wide": {name if each == group else each: wide[each] for each in wide}}

        def filled(new: Block, group: str = group) -> dict[str, Any]:
            return {"wide": {**wide, group: new}}

        with st.container(horizontal=True, vertical_alignment="bottom"):
            widgets.text("Group", drafts.control(f"name {place}", group, renamed), help="Any name.")
            for role in roles:
                _column_picker(draft, role, str(place), block, filled)
            if len(wide) > 2:
                rest = {each: wide[each] for each in wide if each != group}
                widgets.button("Remove", partial(_set_groups, rest), key=f"remove {place}")
    with st.container(horizontal=True):
        name = next(name for n in range(len(wide) + 1) if (name := f"group {n + 1}") not in wide)
        widgets.button("Add a group", partial(_set_groups, {**wide, name: {}}))
        if roles != _roles(draft):
            widgets.button(
                "Add columns for tests", partial(setattr, drafts.file(), "shows_tests", True)
            )


def _set_groups(wide: Mapping[str, Block]) -> None:
    drafts.change(wide=wide)
