"""A reading is proved by the file, or asked. Each table is made up, with a VE worked out by hand."""

import io

import openpyxl
import pytest

from benchmarks import questions
from vecore.reading.dialogue.draft import Draft
from vecore.reading.dialogue.source import Source


def test_the_comparison_group_is_never_marked():
    draft = Draft("a", Source.of(b"group,people,cases\nvac,20,4\ncon,20,16\n"))
    asked = draft.open_comparison
    assert (asked.text, asked.is_marked) == (
        'Which of these were vaccinated: "vac" or "con"?',
        False,
    )


def test_a_rate_proves_which_count_is_over_which(refusal):
    asked = refusal("group,a,b,c\nvaccinated,4,200,2.0\nunvaccinated,17,300,5.67\n")
    assert "'cases': 'a'" in asked
    assert "'cases': 'b'" not in asked
    assert "'non_cases'" not in asked


def saved(book):
    book.save(content := io.BytesIO())
    return content.getvalue()


def sheet_of(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


def test_a_formula_with_no_saved_value_is_named(refusal):
    book = sheet_of(["group", "people", "cases"], ["vaccinated", 100, "=2+3"], ["none", 100, 20])
    assert "C2" in refusal(saved(book))


def test_merged_cells_fill_down(read):
    book = sheet_of(
        ["stratum", "group", "people", "cases"],
        ["a", "vaccinated", 100, 5],
        [None, "none", None, 20],
    )
    for cells in ("A2:A3", "C2:C3"):
        book.active.merge_cells(cells)
    assert read(saved(book))[0].to_numpy().tolist()[1] == ["a", "none", 100, 20]


def test_the_file_that_excel_keeps_beside_an_open_workbook(refusal):
    assert "Excel" in refusal(
        b"\x04user" + b" " * 50 + b"\x04\x00" + "user".encode("utf-16-le") + b" \x00" * 50
    )


@pytest.mark.parametrize(
    ("page", "ending"), [("mac_roman", "\r"), ("mac_roman", "\n"), ("cp850", "\r\n")]
)
def test_mac_and_dos_text(read, page, ending):
    places = ["Liège", "Orléans", "Besançon", "Côte"]
    rows = [f"{x},{y},100,5" for x in places for y in ("vaccinated", "none")]
    text = ending.join(["stratum,group,people,cases", *rows])
    assert read(text.encode(page))[0]["stratum"].unique().tolist() == places


@pytest.mark.slow
def test_true_answers_never_lead_to_a_wrong_ve():
    found = {each for *_, each, _ in questions.outcomes(1)}
    assert "wrong" not in found
    assert "right after true answers" in found
