"""Fitting the model, its β sliders, and the tabs of results."""

from collections.abc import Callable
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.parts import autosave, live, show, state
from pages.parts.adjusted import controls, network
from pages.parts.computing import remember
from pages.parts.sections import ANSWER, show_details, show_side_by_side
from vecore.analyses.adjusted import details
from vecore.analyses.adjusted.choices import PEOPLE_SLOT, AdjustedChoices
from vecore.analyses.adjusted.follow_up_section import COURSE, FollowUpSection, adjusted_section
from vecore.analyses.adjusted.section import E_VALUE, AdjustedSection, with_group_beta
from vecore.analyses.analysis import Analysis
from vecore.base.errors import InputError
from vecore.base.wording import shortened
from vecore.stats.validation.arguments import BETA_LIMITS


def fitted_section(analysis: Analysis) -> AdjustedSection:
    data, choices = analysis.table(PEOPLE_SLOT), analysis.of(AdjustedChoices)
    if data.persons and choices.model.reference is None:
        raise InputError(
            f"The labels in {data.name} do not show which group is the unvaccinated one. Choose "
            "the comparison group in the sidebar."
        )
    fit = autosave.kept_fit(analysis)
    return remember("adjusted", analysis, lambda: adjusted_section(analysis, fit), shared=True)


def bias_fold(section: AdjustedSection) -> DeltaGenerator:
    """Closed, until β is set or a validation set depends on it. It does not close by itself."""
    is_open = st.session_state.get("bias was asked about") or section.is_about_bias
    st.session_state["bias was asked about"] = is_open
    return st.expander("Could bias explain it?", expanded=is_open)


def beta_sliders(section: AdjustedSection) -> None:
    def apply(group: str, beta: float) -> None:
        betas = state.chosen(AdjustedChoices).betas
        state.choose(AdjustedChoices, betas=with_group_beta(betas, group, beta))

    def slider(group: str) -> live.Slider:
        return live.Slider(
            group,
            f"β, {shortened(section.data.group_name(group), 24)}",
            "How many times likelier someone with the disease was to be tested or counted than "
            "someone with another illness."
            + (
                " Only the ratio between the groups matters."
                if not section.found.is_refitted
                else ""
            ),
            section.beta_steps(group),
            section.betas.get(group, 1.0),
            partial(apply, group),
            (*ANSWER, E_VALUE),
            frame=partial(section.frame, group) if section.is_live else None,
            limits=BETA_LIMITS,
        )

    if section.can_set_beta:
        show.aside("What if doctors chose whom to test? β = 1 is testing at random.")
        live.sliders("betas", [slider(x) for x in (*section.groups, section.found.reference)])
    e_value, tipping = section.bias_sentences()
    with st.container(key="doubts", gap="xsmall"):
        show.prose(tipping)
        show.prose(e_value, follows=E_VALUE)


def tabs(section: AdjustedSection | None) -> dict[str, Callable[[], object]]:
    has_rows = _has_rows()
    found: dict[str, Callable[[], object]] = {}
    is_followed = state.current().table(PEOPLE_SLOT).preparation.follow_up is not None
    followed = section if isinstance(section, FollowUpSection) else None
    if is_followed and (has_rows or followed):
        found["Time since the dose"] = partial(_states, followed)
        found["Calendar periods"] = partial(_periods, followed)
    if is_followed and has_rows:
        found["Dates"] = controls.timing_controls
    if has_rows:
        found["Terms"] = partial(_terms, section)
    if has_rows or (section and section.found.by and not section.found.is_two_stage):
        found["Subgroups"] = partial(_subgroups, section)
    if not is_followed and (has_rows or (section and len(section.bands))):
        found["Time since vaccination"] = partial(_waning, section)
    if has_rows or (section and section.found.is_two_stage):
        found["Clusters and sites"] = partial(_sites, section)
    if section and (has_rows or "alternatives" in section.found.tables):
        found["Other choices"] = partial(_alternatives, section)
    if section:
        found["Who was left out"] = lambda: show_details(section.left_out())
        found["Characteristics"] = lambda: show_details(
            details.characteristics(section.found), stacked=True
        )
        found["Methods"] = lambda: show.prose(section.methods())
    return found


def course(section: AdjustedSection, under_curve: DeltaGenerator) -> None:
    if isinstance(section, FollowUpSection):
        with under_curve:
            show.prose(*section.control_finding())
        for place, figure in zip(st.columns(2, gap="medium"), section.course(), strict=True):
            with place:
                st.subheader(figure.description, anchor=False)
                show_details([figure])
        show.aside(COURSE)


def _states(section: FollowUpSection | None) -> None:
    if _has_rows():
        with st.container(width=320):
            controls.bands_input()
        show.problems(st.session_state.pop("refused starts", ()))
    if section:
        show.prose(*section.waning_finding())
        show_details([*section.waning(), *section.by_dose()], unrolled=40)


def _periods(section: FollowUpSection | None) -> None:
    if _has_rows():
        controls.periods_input()
    if section and "periods" not in section.found.tables:
        show.info("The events are too few for two periods, unless you say where they start.")
    elif section:
        show.prose(*section.period_finding())
        show_side_by_side(section.by_period())


def _terms(section: AdjustedSection | None) -> None:
    controls.term_controls()
    if section:
        show_details(section.each_step())
        show_details(section.calendar())


def _subgroups(section: AdjustedSection | None) -> None:
    if _has_rows():
        controls.subgroup_controls()
    if section and not section.found.is_two_stage:
        show.prose(*section.subgroup_finding())
        show_side_by_side(section.subgroups())


def _sites(section: AdjustedSection | None) -> None:
    if _has_rows():
        network.site_controls()
    if section and section.found.is_two_stage:
        show.prose(*section.subgroup_finding())
        show_side_by_side(section.subgroups())


def _alternatives(section: AdjustedSection) -> None:
    if _has_rows():
        network.alternatives_switch()
    show.prose(*section.alternatives_finding())
    show_side_by_side(section.alternatives(), unrolled=41)


def _waning(section: AdjustedSection | None) -> None:
    if _has_rows():
        controls.timing_controls()
    if section:
        show.prose(*section.waning_finding())
        show_side_by_side(section.waning())


def _has_rows() -> bool:
    return state.current().table(PEOPLE_SLOT).persons is not None
