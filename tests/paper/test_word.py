"""The Word file. The figures for the simulated export are R's, with `glm`."""

import hashlib
import io
from pathlib import Path

import docx
import pytest

from vecore.analyses.catalog import ANALYSES, new_analysis, sections
from vecore.display.figure import Figure
from vecore.display.report_words import ReportWords
from vecore.display.section import NoResult
from vecore.display.word import word_file


def read(source):
    document = docx.Document(source)
    tables = [[[x.text for x in row.cells] for row in each.rows] for each in document.tables]
    return "\n".join(each.text for each in document.paragraphs), tables, document.inline_shapes


def test_from_an_export_to_a_paper(run, export, protocol_flags):
    words = "--disease", "influenza", "--label", "chronic=<b>lasting</b> & ill", "--describe", "sex"
    run("report", "week.csv", *protocol_flags, *words, "-o", "paper.docx", week=export)
    text, (people, results, *_), pictures = read("paper.docx")
    rows = {x[0]: x[2:] for x in results if x[1] == "All"}
    assert {name: (x[0], x[1], x[3]) for name, x in rows.items()} == {
        "any influenza": ("278/1,331", "1,018/2,970", "61.0% (53.6% to 67.3%)"),
        "A(H1N1)": ("74/443", "1,018/2,970", "68.6% (58.2% to 76.4%)"),
        "A(H3N2)": ("152/548", "1,018/2,970", "44.0% (29.4% to 55.5%)"),
        "B": ("52/340", "1,018/2,970", "75.0% (65.1% to 82.2%)"),
    }
    assert results[4][1::4] == ["age 65+", "50.9% (25.8% to 67.5%)"]
    assert [x[0] for x in people if x[0]][-3:] == ["<b>lasting</b> & ill", "onset_date", "sex"]
    assert sum(int(y) for x in people if x[1] == "missing" for y in x[2:]) == 52 + 735
    assert text.startswith("Vaccine effectiveness against influenza")
    assert "for vaccinated against unvaccinated people" in text
    assert "chronic" not in text
    assert hashlib.sha256(Path("week.csv").read_bytes()).hexdigest() in text
    assert len(pictures) >= 3


def test_sparse_rows_and_small_counts(run, export, protocol_flags):
    flags = "--least-cases", "30", "--hide-below", "10", "--section", "paper"
    run("report", "week.csv", *protocol_flags, *flags, "-o", "paper.docx", week=export)
    results = read("paper.docx")[1][1]
    assert results[-1][1:] == ["age 65+", "10/27", "272/472", "", "too sparse"]
    hidden = [(x[2], x[4]) for x in results if x[2].startswith("<")]
    assert hidden == [("<10/129", "hidden"), ("<10/103", "hidden")]


def test_an_ending_that_cannot_be_written_is_refused(run, export):
    assert ".docx" in run("report", "week.csv", "-o", "paper.pdf", status=1, week=export)
    assert not Path("paper.pdf").exists()


@pytest.mark.parametrize("name", [each.name for each in ANALYSES if each.name != "elicitation"])
def test_every_section_can_go_into_it(name):
    (section,) = sections(new_analysis(), [name])
    assert not isinstance(section, NoResult)
    text, _, pictures = read(io.BytesIO(word_file([section], ReportWords())))
    assert section.headline in text
    assert len(pictures) == sum(isinstance(each, Figure) for each in section.in_print())


def test_a_name_replaces_only_what_it_names():
    heading = ReportWords(names=(("age", "age (in years)"), ("arm = 1", "BCG"), ("test", "PCR")))
    text = 'For arm = 1, not arm = 10, "age" and age (a trend) passed the test of coverage.'
    renamed = heading.renamed(text)
    assert renamed == (
        "For BCG, not arm = 10, age (in years) and age (in years) (a trend) passed the test of "
        "coverage."
    )
    assert heading.renamed(renamed) == renamed
