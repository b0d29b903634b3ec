"""Finding and choosing the heading row. Expected rows are counted in each text."""

import pytest

import vecore
from vecore.reading.dialogue.line_list import LineListDraft
from vecore.reading.dialogue.source import Source

TRIAL = (
    "vaccine,infected\n"
    + "vaccine,not infected\n" * 7
    + "placebo,infected\nplacebo,not infected\n" * 4
)
CASES = "yes,case\n" * 2 + "yes,control\n" * 6 + "no,case\n" * 7 + "no,control\n" * 3
TITLED = b"Trial,2020\n\ngroup,people,cases\nvaccinated,100,5\nplacebo,100,20\n"


@pytest.mark.parametrize(
    ("text", "row", "rows"),
    [
        ("arm,outcome\n" + TRIAL, 1, 16),
        ("Bras,Issue\n" + TRIAL, 1, 16),
        ("A title\narm,outcome\n" + TRIAL, 2, 16),
        (("arm,outcome\n" + TRIAL) * 2, 1, 33),
        ("arm,outcome\nvaccine,infected\nplacebo,well\n", 1, 2),
        ("who,arm,outcome\nAnn,vaccine,infected\nBo,vaccine,well\nCy,placebo,well\n", 1, 3),
        (
            "who,arm,outcome\nsubject 1,vaccine,case\nsubject 2,vaccine,control\nsubject 3,placebo,case\n",
            1,
            3,
        ),
        ("vaccinated,case\n" + CASES, 1, 18),
        ("Study,Flu\nvaccinated,case\n" + CASES, 2, 18),
        (("vaccinated,case\n" + CASES) * 2, 1, 37),
        ("vaccinated,ill\nno,no\nN,N\nyes,no\nno,yes\n", 1, 4),
        ("Source,Ministry,Final\n" + "group,people,cases\nvaccinated,9,1\nplacebo,9,2\n" * 2, 2, 5),
    ],
    ids=range(12),
)
def test_data_are_not_taken_for_headings(text, row, rows):
    sheet = Source.of(text.encode()).sheet("")
    assert (sheet.heading_row, len(sheet.body)) == (row, rows)


def test_words_without_headings_get_a_caution():
    assert "If it is data" in Source.of(TRIAL.encode()).sheet("").notes[0]


@pytest.mark.parametrize("headings", ["Nr.,Status,Geimpft", "id,,"])
def test_an_answer_does_not_head_a_line_list(headings):
    text = f"{headings}\n1,no,\n2,no,2024-01-01\n"
    assert LineListDraft.of("", "people", text.encode()).sheet.heading_row == 1


def test_a_chosen_row():
    source = Source.of(TITLED)
    assert source.sheet("") is source.sheets[""] is source.sheet("", 3)
    assert source.sheet("", 1) is source.sheet("", 1)
    assert source.sheet("", 4).headings == ["vaccinated", "100", "5"]
    assert list(source.top_rows("")) == [1, 3, 4, 5]
    assert len(Source.of(f"arm,outcome\n{TRIAL}".encode()).top_rows("")) == 15


@pytest.mark.parametrize(
    ("row", "cause"),
    [(2, "empty"), (5, "no rows below"), (9, "row 1 to row 5"), (0, "row 1 to row 5")],
)
def test_a_row_that_cannot_hold_headings(row, cause):
    with pytest.raises(vecore.InputError, match=cause):
        Source.of(TITLED).sheet("", row)
    with pytest.raises(vecore.InputError, match=cause):
        Source.of(TITLED, heading_row=row)


def test_a_chosen_row_where_none_is_detected():
    content = b"1,2,3\na,100,5\nb,100,20\n"
    with pytest.raises(vecore.InputError, match="No row of headings"):
        Source.of(content)
    source = Source.of(content, None, None, heading_row=1)
    assert source.sheet("", 1).headings == source.sheets[""].headings == ["1", "2", "3"]


def test_a_chosen_row_under_merged_cells():
    content = b"age,vaccinated,,placebo,\n,cases,N,cases,N\nold,1,9,2,9\n"
    assert (
        Source.of(content, heading_row=2).sheet("", 2).headings
        == Source.of(content).sheet("").headings
    )


def test_a_chosen_row_of_a_line_list():
    draft = LineListDraft.of("", "visits", b"id,date\nid,day\n1,2024-01-01\n", heading_row=2)
    assert draft.columns == {"id": "id", "date": "day"}
