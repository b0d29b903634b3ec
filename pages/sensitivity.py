"""What if testing was selective, or the test or the record was wrong?"""

from functools import partial

import streamlit as st

from pages.parts import biases, explorer, navigation, options, page_layout, state, widgets
from pages.parts.changed import changed_from_defaults
from pages.parts.computing import remember
from pages.parts.data_panel import data_panel, stop_without_room
from pages.parts.sections import show_code, show_details
from vecore.analyses.bias_targets import bias_target
from vecore.analyses.sensitivity import SENSITIVITY
from vecore.analyses.sensitivity.bias_section import BiasSection
from vecore.analyses.sensitivity.section import MOST_STRATA, SensitivitySection
from vecore.display.section import Detail

page_layout.start("Sensitivity")
header = st.container(horizontal=True, vertical_alignment="center", gap="small")
has_tests = bias_target(state.current()).has_tests
header.title(
    "What if testing was selective?" if has_tests else "What if the study was biased?", anchor=False
)
analysis = data_panel(is_about_bias=True)
stop_without_room(analysis, MOST_STRATA)

with header:
    if not has_tests:
        widgets.button(
            "No bias",
            biases.clear,
            step="No bias",
            help="Set every β to 1, with a perfect test and record, and no confounder.",
        )
    else:
        explorer.presets(analysis)
        if len(analysis.data.strata) > 1:
            explorer.tie_switch(analysis)
    # Filled only when open, which spares the first load the script of the editable grid.
    more = st.popover(
        "Ranges and options" if has_tests else "Options", key="more", on_change="rerun"
    )

if more.open:
    with more, st.container(width=430):
        options.threshold("It sets the dashed line and the tipping points.")
        with st.container(horizontal=True):
            if "estimate.overall" not in bias_target(analysis).ignores:
                options.overall_method()
            options.level()
        if has_tests:
            explorer.accuracy_sliders(analysis)
            explorer.range_editor(analysis)
        else:
            biases.apart_switch()

changed_from_defaults(SENSITIVITY)
with st.container(), page_layout.explained():
    if has_tests:
        section = remember(
            "sensitivity", analysis, lambda: SensitivitySection(analysis), shared=True
        )
        explorer.live_view(section)
        for title, work_out in (
            ("Which bias matters most", section.tornado_details),
            ("What the counts say about β", section.other_illness),
        ):
            if (fold := st.expander(title, key=title, on_change="rerun")).open:
                with fold, st.container(key=f"settling {title}"):
                    details: list[Detail] = remember(
                        title, section, partial(list, work_out()), shared=True
                    )
                    show_details(details or ["This needs an overall VE with an interval."])
        show_code(section)
    else:
        biased = remember("biases", analysis, lambda: BiasSection(analysis))
        biases.explorer(biased)
        show_code(biased)
navigation.next_step()
