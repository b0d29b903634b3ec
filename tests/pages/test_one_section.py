"""The page, the report, the workbook and the terminal show the same section of every analysis."""

import html
import io
import re

import openpyxl
import pytest

from pages.parts.navigation import PAGES
from tests.builders import changed
from tests.meetings import EXAMPLE, revealed
from tests.saved.examples import worked
from vecore.analyses.bayesian.choices import BayesChoices
from vecore.analyses.catalog import ANALYSES, new_analysis, sections
from vecore.analyses.over_time.choices import SeasonChoices
from vecore.analyses.plan.choices import PlanChoices
from vecore.analyses.screening.choices import ScreeningChoices
from vecore.base.wording import cell_text, percent
from vecore.cli import main
from vecore.display.html import report_html
from vecore.display.workbook import workbook
from vecore.saved.file import save

VARIANTS = {
    "worked": worked(),
    "pooled": changed(
        new_analysis(),
        revealed(EXAMPLE),
        BayesChoices("random", model="neutral", draws=10_000, shortest=True),
        ScreeningChoices(interval="profile", overall_coverage=0.784, survey_size=300),
        SeasonChoices("previously vaccinated", "LAIV-T", resamples=300),
        PlanChoices(study="screening", screening_power=0.8),
        overall="pooled",
        level=0.8,
        threshold=0.4,
    ),
}


def words(text):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", text)).split())


@pytest.mark.parametrize("kind", ANALYSES, ids=lambda kind: kind.name)
@pytest.mark.parametrize("variant", VARIANTS)
def test_all_four_agree(app, tmp_path, capsys, variant, kind):
    analysis, saved, report = VARIANTS[variant], tmp_path / "a.json", tmp_path / "r.html"
    (section,) = sections(analysis, [kind.name])
    rows = [" ".join(map(cell_text, row)) for row in section.table.rows.itertuples(index=False)]
    saved.write_text(save(analysis, with_rows=True), "utf-8")
    assert main(["estimate", str(saved), "--section", kind.name]) == 0
    terminal = capsys.readouterr().out
    assert main(["report", str(saved), "--section", kind.name, "-o", str(report)]) == 0
    shown = {"terminal": terminal, "report": words(report.read_text("utf-8").split("<script>")[0])}

    script = next(script for script, title in PAGES.items() if title == kind.title)
    opened = {"meeting place": {"step": "6. Reveal"}, "season tabs": "By stratum"}
    app.run(script, analysis=analysis, **opened)
    if kind.name == "sensitivity":  # A script draws this page; the browser tests read its text.
        drawn = app.test.session_state["remembered"]["live data"][1]
        limits = section.result.table[["lower", "upper"]].map(percent).to_numpy().tolist()
        assert [each["texts"][1:] for each in drawn["rows"]] == limits
        assert [each["text"] for each in drawn["notes"]] == section.notes
    elif kind.name == "people":  # Its page has the diagram in place of the table.
        assert section.headline in app.text
    else:
        shown["page"] = app.text
    for place, text in shown.items():
        wanted = [section.headline, *rows, *section.notes]
        text = " ".join(text.split())
        assert [x for x in wanted if " ".join(x.split()) not in text] == [], place

    book = openpyxl.load_workbook(io.BytesIO(workbook([section])))
    assert {section.headline, *section.notes} <= {cell.value for cell in book["Notes"]["C"]}
    for name, numbers in section.numbers.items():
        assert [cell.value or "" for cell in book[name][1]] == list(numbers.columns)
        if "ve" in numbers:
            written = [row[list(numbers).index("ve")] for row in book[name].values][1:]
            assert written == pytest.approx([x if x == x else None for x in numbers["ve"]])


def test_pooled_texas_has_one_answer():
    """Halloran, Longini and Struchiner (2010) print .79 (.51, .91)."""
    for section in sections(changed(new_analysis(), overall="pooled"), ["estimate", "sensitivity"]):
        assert "78.9% (95% CI 51.0% to 91.0%)" in section.headline


def test_the_report_has_the_bayesian_comparison_and_the_wrong_coverage_curve():
    report = report_html(sections(new_analysis(), ["bayesian", "screening"]))
    assert "Frequentist, best guess" in report
    assert "VE against Error in coverage (points)" in report
