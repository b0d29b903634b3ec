"""Controls for the effects on others, and the ways to that page."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import streamlit as st

from pages.parts import live, navigation, show, state, widgets
from pages.parts.sections import ANSWER
from vecore.analyses.analysis import MAIN_SLOT
from vecore.analyses.estimate.bias_choices import BiasChoices
from vecore.analyses.estimate.choices import start_estimate
from vecore.analyses.indirect.bias_target import sides_table
from vecore.analyses.indirect.choices import INDIRECT_SLOT, IndirectChoices
from vecore.analyses.indirect.section import FOREST, POINTS, RISKS, IndirectSection
from vecore.display.frames import Frame
from vecore.display.slider_steps import log_steps
from vecore.reading.dataset import Dataset
from vecore.stats.indirect.effects import Effect
from vecore.stats.validation.arguments import BETA_LIMITS
from vecore.tables.indirect import GROUPS
from vecore.tables.schema import COMMUNITY


def beta_sliders(section: IndirectSection) -> None:
    found = section.found

    def apply(cell: tuple[str, str], beta: float) -> None:
        others = {x: y for x, y in state.chosen(IndirectChoices).betas.items() if x != cell}
        state.choose(IndirectChoices, betas=others | ({cell: beta} if beta != 1 else {}))

    def frame(place: tuple[int, int], beta: float) -> Frame:
        betas = section.beta.copy()
        betas[place] = beta
        return section.frame(betas)

    def slider(row: int, column: int) -> live.Slider:
        cell, now = (found.settings[row], GROUPS[column]), float(section.beta[row, column])
        where = cell[0] if section.data.kind == COMMUNITY else f"index {cell[0]}"
        meaning = (
            "how many times likelier someone with the disease was to be tested than someone with "
            "another illness"
            if found.has_tests
            else "the cases that were counted for each true one"
        )
        return live.Slider(
            " ".join(cell),
            f"β, {cell[1]}" + (f", {where}" if section.is_trial else ""),
            f"Among {found.cell_name(row, column)}: {meaning}.",
            log_steps(0.2, 5, now),
            now,
            partial(apply, cell),
            (*ANSWER, *(each for each in (FOREST, POINTS, RISKS) if each in section.shown)),
            partial(frame, (row, column)),
            limits=BETA_LIMITS,
        )

    bias = "doctors chose whom to test" if found.has_tests else "cases were missed"
    show.aside(f"What if {bias}? β = 1 is no bias.")
    live.sliders("betas", [slider(*each) for each in np.argwhere(found.totals[0] > 0).tolist()])


def bias_buttons(section: IndirectSection) -> None:
    def explore(effect: Effect) -> None:
        tally = sides_table(section.data, section.found, effect)
        work = state.work().loading(tally, MAIN_SLOT, replaces_namesake=True)
        compared = start_estimate(tally).comparing(tally, *effect.labels)
        analysis = work.analysis.using(compared).choosing(BiasChoices, doubted=None, betas={})
        state.store_work(replace(work, analysis=analysis))

    known = [
        x
        for x, ve in zip(section.found.effects, section.result.table["ve"], strict=True)
        if np.isfinite(ve)
    ]
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        with st.container(width=330):
            show.aside(*["Contours, tipping points and priors for one effect:"] if known else ())
        for effect in known:
            if widgets.button(
                f"{effect.name.capitalize()} →",
                partial(explore, effect),
                step=f"opening the {effect.name} effect for bias analysis",
            ):
                st.switch_page(navigation.script_of("sensitivity"))


def button_with(label: str, data: Callable[[], Dataset]) -> None:
    """It opens this page on a table that is made only then."""

    def load() -> None:
        state.store_work(state.work().loading(data(), INDIRECT_SLOT, replaces_namesake=True))

    if widgets.button(label, load, step="opening the lesson's data", type="tertiary"):
        st.switch_page(navigation.script_of("indirect"))
