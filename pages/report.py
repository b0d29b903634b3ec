"""Save, reopen, share."""

import streamlit as st

from pages.parts import autosave, navigation, page_layout, paper, show, state, widgets
from pages.parts.changed import changed_from_defaults
from pages.parts.computing import remember
from pages.parts.save_buttons import save_button
from pages.parts.state import Control
from vecore.analyses.analysis import Analysis
from vecore.analyses.catalog import ANALYSES, TITLES, reported, sections, worked_on
from vecore.analyses.paper.section import heading_of
from vecore.base.wording import listing
from vecore.display.html import report_html
from vecore.display.phrases import joined
from vecore.display.workbook import workbook

page_layout.start("Report")
st.title("Save, reopen, share", anchor=False)
analysis = state.current()
names = reported(analysis)
titles = listing((TITLES[name] for name in TITLES if name in names), most=9)
if analysis.sections is not None:
    show.answer(f"The report covers what you picked: {titles}." if names else "Pick an analysis.")
elif worked_on(analysis):
    show.answer(f"The report covers what you have worked on: {titles}.")
else:
    show.answer(
        "You have changed nothing yet, so the report covers the first page. Pick any others."
    )

sharing, saving, opening = st.columns(3, border=True)
with sharing:
    st.subheader("Share", anchor=False)
    widgets.pills(
        "Analyses in the report",
        TITLES,
        Control("sections", list(names), lambda new: state.choose(Analysis, sections=tuple(new))),
        help="Samples that you have not touched are left out, unless you pick them.",
    )
    downloads = st.container(horizontal=True)
with saving:
    st.subheader("Save", anchor=False)
    show.aside("One file with the tables in use, β, priors, experts' answers, options and seeds.")
    with_rows = False
    own = [data for data in analysis.tables.values() if not data.sample]
    has_weekly, has_list = any(x.weekly for x in own), any(x.persons for x in own)
    if has_weekly or has_list:
        with_rows = st.checkbox("Include the line list's rows", help="They are personal records.")
        show.aside(
            "The file will hold every person's rows. Share it only as you would those."
            if with_rows
            else joined(
                has_list
                and "Without them the adjusted results still show, but the model is fixed.",
                has_weekly
                and "Without them a season gives the same estimates, from the weekly table. But "
                "intervals resample counts and not people, and the covariates, the vaccination "
                "curve and the choice of season are gone.",
            )
        )
    save_button("Save the analysis", "As JSON.", with_rows=with_rows, primary=True)
with opening:
    st.subheader("Reopen", anchor=False)
    widgets.uploader(
        "A saved analysis",
        "analysis",
        autosave.open_file,
        help="It takes the place of the work on every page.",
    )

with show.reported_progress():
    found = remember("report", analysis, lambda: sections(analysis, names))
if found:
    with downloads:
        about = "One HTML file that opens offline, and prints. It holds the tables of counts."
        show.download_file(
            "Report",
            "report.html",
            lambda: report_html(found, heading_of(analysis, found)),
            about,
            primary=True,
        )
        paper.word_button(analysis, names)
        show.download_file(
            "Workbook", "results.xlsx", lambda: workbook(found), "All result tables."
        )
with st.expander("The report's title"):
    paper.words(with_labels=False)
paper.changes(analysis, names)
for kind, section in zip((x for x in ANALYSES if x.name in names), found, strict=True):
    st.subheader(
        section.title + (f": {show.literal(section.data.name)}" if section.data else ""),
        anchor=False,
    )
    show.prose(section.headline, *section.findings())
    show.begin_page()  # Each section has its own room for cautions.
    show.cautions(section.all_notes)
    changed_from_defaults(kind)
    show.aside(section.methods())
navigation.next_step()
