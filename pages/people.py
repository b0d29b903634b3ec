"""I have an export with a row for each person, and a protocol that says whom to keep."""

import streamlit as st

from pages.parts import navigation, page_layout, show
from pages.parts.data_panel import table_panel
from pages.parts.people import accounts, columns, outcomes, rules
from pages.parts.people.vaccination import vaccination_tab
from vecore.analyses.adjusted.choices import PEOPLE_SLOT
from vecore.analyses.people import PEOPLE
from vecore.analyses.people.section import PeopleSection
from vecore.people.unused import is_about_unused

page_layout.start("People")
st.title("Who is in the analysis?", anchor=False)
analysis = table_panel(PEOPLE_SLOT, prepares=True)
data = analysis.table(PEOPLE_SLOT)

sentence, cautions = st.container(), st.container()
diagram, choices = st.columns(2, gap="medium")
with page_layout.answering(sentence, PEOPLE):
    section = PeopleSection(analysis)
    show.answer(section.headline)
    show.aside("Every page analyses these people. A model also needs each of its terms known.")
    with diagram:
        assert section.figure is not None
        accounts.flow(section.figure)

if data.persons is None:
    with choices:
        show.info(
            f"The rows are personal records, and were not kept. "
            f"Load {data.name} again to change this."
        )
else:
    with cautions:
        show.cautions(each for each in data.assumed if not (data.problems or is_about_unused(each)))
        accounts.proposed_codes()
        accounts.unused()
    with choices:
        if outcomes.has_several():
            outcomes.outcome_picker()
        with st.container(key="rules", gap="xxsmall"):
            rules.rule_list()
        rules.usual_rules()
        rules.new_rule()
        accounts.rows_left_out()
    tabs = {
        "Columns": columns.overview_tab,
        "Unknowns and units": columns.unknowns_tab,
        "New columns": columns.new_columns_tab,
        "Vaccination": vaccination_tab,
        **({"Outcomes": outcomes.outcomes_tab} if outcomes.has_several() else {}),
        "Checks": accounts.checks_tab,
    }
    page_layout.tabs(tabs, "people tabs")
navigation.next_step()
