"""One made-up table, saved in many ways."""

import datetime
import io
import re
import zipfile

import pandas as pd
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

import vecore
from vecore.reading.dialogue.draft import Draft
from vecore.reading.dialogue.keywords import drafted
from vecore.reading.dialogue.source import Source
from vecore.reading.files import grid, workbook
from vecore.reading.read import finished_reading
from vecore.tables.export import to_csv

ROWS = [
    ["stratum", "group", "people", "cases", "tested", "positive"],
    ["Île <50", "vaccinated", 1250, 61, 12, 2],
    ["Île <50", "None", 2400000, 1500, 15, 10],
    ["NA", "vaccinated", 800, 40.5, 20, 3],
    ["NA", "None", 950, 90, 30, 18],
]
EXPECTED = pd.DataFrame(ROWS[1:], columns=ROWS[0])


def text(separator=",", ending="\n", number=str, rows=ROWS):
    def cell(value):
        shown = value if isinstance(value, str) else number(value)
        return f'"{shown}"' if separator[0] in shown else shown

    return "".join(separator.join(map(cell, row)) + ending for row in rows)


def marked(thousands, decimal="."):
    return lambda value: f"{value:,}".translate({ord(","): thousands, ord("."): decimal})


def book(sheets, engine="openpyxl"):
    saved = io.BytesIO()
    if engine == "xlwt":
        old = xlwt.Workbook()
        for name, rows in sheets.items():
            sheet = old.add_sheet(name)
            for number, row in enumerate(rows):
                for place, value in enumerate(row):
                    sheet.write(number, place, value)
        old.save(saved)
    else:
        with pd.ExcelWriter(saved, engine=engine) as writer:
            for name, rows in sheets.items():
                pd.DataFrame([dict(enumerate(row)) for row in rows]).to_excel(
                    writer, sheet_name=name, header=False, index=False
                )
    return saved.getvalue()


FORMS = {
    **{
        name: text().encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    **{repr(each): text(each) for each in (";", "\t", "|", " ", "    ", ", ")},
    **{repr(each): text(ending=each) for each in ("\r\n", "\r", ",,\n", "\n\n")},
    "sep line": "sep=;\n" + text(";"),
    "no last line ending": text().rstrip(),
    "decimal commas": text(";", number=marked("", ",")),
    "thousands commas": text(number=marked(",")),
    "thousands points": text(";", number=marked(".", ",")),
    "thousands spaces": text("\t", number=marked("\u202f", ",")),
    "thousands apostrophes": text(";", number=marked("'")),
    "shares beside counts": text(number=lambda value: f"{value} (12.5%)"),
    "headings in any case": text(rows=[[f" {each.upper()} " for each in ROWS[0]], *ROWS[1:]]),
    "synonyms": text(
        rows=[["Age group", "Arm", "N", "No. of cases", "Swabbed", "PCR positive"], *ROWS[1:]]
    ),
    "labels in any case": text().replace("NA,vaccinated", "NA, VACCINATED "),
    "columns reversed": text(rows=[row[::-1] for row in ROWS]),
    "titles and notes": f"Table 2, influenza\nSeason:,2024\n\n{text()}\nSource: clinics, 2024, draft\n* seen twice\n",
    "units": text(rows=[ROWS[0], ["(years)", "", "n", "n", "n", "n"], *ROWS[1:]]),
    "headings again": text(rows=[*ROWS[:3], ROWS[0], *ROWS[3:]]),
    "merged cells": text().replace("Île <50,None", ",None").replace("NA,None", ",None"),
    "totals": text() + "Total,vaccinated,2050,101.5,32,5\nTotal,None,2400950,1590,45,28\n",
    "subtotals": text(rows=[*ROWS[:3], ["Île <50", "All", 2401250, 1561, 27, 12], *ROWS[3:]]),
    "saved as one column": "".join(f'"{line}"\n' for line in text().splitlines()),
    "open file": io.StringIO(text()),
    "data frame": EXPECTED,
    **{
        engine: book(
            {"Notes": [["About", "this file"], ["Made", "up"]], "Data": [["Title"], [], *ROWS]},
            engine,
        )
        for engine in ("openpyxl", "xlwt", "odf")
    },
}


@pytest.mark.parametrize("form", FORMS)
def test_the_same_table(read, form):
    pd.testing.assert_frame_equal(read(FORMS[form])[0], EXPECTED)


def test_a_clean_file_needs_no_assumption(read, tmp_path):
    (tmp_path / "clean.csv").write_text(text(), encoding="utf-8")
    assert read(tmp_path / "clean.csv")[1] == ""


@pytest.mark.parametrize(
    ("form", "words"),
    [
        ("cp1252", "Western European"),
        ("synonyms", '"Swabbed" as tested'),
        ("titles and notes", "rows 1 and 2, above the headings"),
        ("merged cells", "rows 3 and 5, and was taken from above"),
        ("totals", "rows 6 and 7: totals"),
        ("thousands commas", '"1,250" in row 2 is 1250'),
        ("odf", 'Read the sheet "Data", and not "Notes"'),
    ],
)
def test_what_was_assumed_is_a_warning(read, form, words):
    assert words in read(FORMS[form])[1]


def test_other_code_pages(read):
    russian = text().replace("Île <50", "Дети младшего возраста").encode("cp1251")
    assert read(russian)[0]["stratum"][0] == "Дети младшего возраста"
    polish = text().replace("Île <50", "Łódź").encode("cp1250")
    assert read(polish, encoding="cp1250")[0]["stratum"][0] == "Łódź"


def test_our_own_download_reads_back(read):
    table = EXPECTED.replace("NA", "=50+")
    pd.testing.assert_frame_equal(read(to_csv(table))[0], table)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("group;people;cases\nA;1.234;5\nnone;987;9\n", 1234),
        ('group,people,cases\nA,"1,234",5\nnone,5000,9\n', 1234),
        ("group,person_time,cases\nA,1.234,5\nnone,2.222,9\n", 1.234),
        ("group;person_time;cases\nA;1,234;5\nnone;0,980;9\n", 1.234),
        ("group;person_time;cases;share\nA;1.234;5;3,5%\nnone;987;9;4,0%\n", 1234),
    ],
)
def test_the_rest_of_the_file_decides_what_a_mark_means(read, content, expected):
    assert read(content)[0].iloc[0, 1] == expected


def test_a_number_that_stays_ambiguous_is_asked_about(read, refusal):
    content = "group;person_time;cases\nA;1,234;5\nnone;987;9\n"
    assert 'Row 2: "1,234" in "person_time" is ambiguous' in refusal(content)
    assert read(content, decimal=",")[0]["person_time"][0] == 1.234
    assert read(content, decimal=".")[0]["person_time"][0] == 1234
    assert "mixes two styles" in refusal("group;people;cases\nA;1,5;1\nnone;2.5;1\n")


def test_a_workbooks_own_numbers_are_never_ambiguous(read):
    rows = [["group", "people", "cases"], ["A", 1.234, 1], ["none", 987, 9]]
    assert read(book({"Data": rows}))[0]["people"][0] == 1.234


def test_cells_that_have_slipped_are_refused(refusal):
    assert "Row 2: it has more cells" in refusal("group,people,cases\nA,1,234,5\nnone,987,9\n")
    assert "Row 4: a quotation mark" in refusal(text().replace("NA,vacc", '"NA,vacc'))
    assert "Row 3: it has fewer cells" in refusal("group people cases x\nA 90 5 1\nnone 9 1\n")


@pytest.mark.parametrize("band", ["5-Sep", "Oct-18", datetime.date(2026, 5, 9)])
def test_age_bands_turned_into_dates(read, band):
    rows = [[band if cell == "NA" else cell for cell in row] for row in ROWS]
    assert "look like dates" in read(book({"Data": rows}))[1]


def test_choosing_a_sheet(read, refusal):
    content = book({"2023": ROWS, "2024": ROWS[:3]})
    assert 'Several sheets hold a table: "2023" and "2024"' in refusal(content)
    assert len(read(content, sheet="2024")[0]) == 2
    assert 'no sheet "2025"' in refusal(content, sheet="2025")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "does not hold a table"),
        (b'{"cases": 5, "people": 10}', "does not hold a table"),
        (b"PK\x03\x04 broken", "cannot be opened as a workbook"),
        (b"group,people,cases\n", "no rows"),
        (b"A,100,5\nB,100,9\n", "No row of headings"),
        ("missing.csv", "Check the path"),
    ],
)
def test_what_is_not_a_table(refusal, content, words):
    assert words in refusal(content)


def test_limits(refusal, monkeypatch, tmp_path):
    with (tmp_path / "huge.csv").open("wb") as huge:
        huge.truncate(grid.MOST_BYTES + 1)
    assert "the limit is 200 MB" in refusal(tmp_path / "huge.csv")
    assert "rows, and the limit is 5,000,000" in refusal(b"a,b\n" * 5_000_001)
    many = "".join(f"{n},A,9,1\n{n},none,9,2\n" for n in range(10_001))
    assert "10,001 strata" in refusal("stratum,group,people,cases\n" + many)

    far, saved = Workbook(), io.BytesIO()
    far.active["A1"] = far.active["XFD1048576"] = 1
    far.save(saved)
    assert "16,384 columns" in refusal(saved.getvalue())

    monkeypatch.setattr(workbook, "MOST_UNPACKED_BYTES", 2**20)
    with zipfile.ZipFile(saved := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", b" " * 2**21)
    assert "Unpacked, the workbook is 2 MB" in refusal(saved.getvalue())


PERSONS = [
    ["stratum", "group", "ill", "result"],
    *[["a", "A", "yes", "positive"], ["a", "none", "no", ""]] * 2,
]
PIECES = [
    *(
        "group",
        "people",
        "cases",
        "controls",
        "ill",
        "result",
        "age",
        "n",
        "Total",
        "vaccinated cases",
    ),
    *(
        "unvaccinated",
        "A",
        "yes",
        "",
        " ",
        '"',
        "5",
        "0",
        "1,234",
        "1.5",
        "-3",
        "<3",
        "9%",
        "1e999",
        "1.234",
        "5-Sep",
        "na",
        "All",
        "é",
    ),
]
cells = st.lists(st.lists(st.sampled_from(PIECES), min_size=2, max_size=5), max_size=5)


REMEDY = (
    r"\b(Add|Check|Choose|Close|Correct|Export|Fill|Give|Keep|Leave|Look|Open|Put|Remove|Save|Say|Upload"
    r"|Use|Write|It needs|Which|What|Who)\b"
)


@st.composite
def damaged(draw):
    content = bytearray(
        FORMS[draw(st.sampled_from(["utf-8-sig", "utf-16", "openpyxl", "xlwt", "odf"]))]
    )
    for _ in range(draw(st.integers(1, 4))):
        content[draw(st.integers(0, len(content) - 1))] = draw(st.integers(0, 255))
    return bytes(content)


@st.composite
def mistyped(draw):
    rows = [list(row) for row in draw(st.sampled_from([ROWS, PERSONS]))]
    for _ in range(draw(st.integers(0, 4))):
        old = draw(st.sampled_from([cell for row in rows for cell in row]))
        new, everywhere = draw(st.sampled_from(PIECES)), draw(st.booleans())
        for row in rows if everywhere else [draw(st.sampled_from(rows))]:
            row[:] = [new if cell == old else cell for cell in row]
    return text(rows=rows).encode()


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=150)
@given(
    st.binary()
    | damaged()
    | mistyped()
    | st.builds(lambda rows, by: text(by, rows=rows).encode(), cells, st.sampled_from(",; \t")),
    st.sampled_from(["counts", "case_control"]),
)
@pytest.mark.slow
def test_any_bytes_give_a_table_or_an_input_error(content, kind):
    try:
        table, problems = vecore.read_table(content, kind), ()
    except vecore.InputError as error:
        table, problems = None, error.problems
    if table is None:
        for problem in problems:  # Whole sentences, and none of a library's own.
            assert re.search(r"[.?;]$|vecore\.read_table\(", problem)
            assert not re.search(r"Error|Traceback|<class|dtype|NaN|None\b(?!\W)", problem)
        assert re.search(REMEDY, " ".join(problems), re.IGNORECASE)
    else:
        assert table.notna().all().all()
        assert table["group"].nunique() > 1
        assert (table.select_dtypes("number") >= 0).all().all()
        assert not table.duplicated([x for x in ("stratum", "group") if x in table]).any()
        again = vecore.read_table(to_csv(table).encode(), kind, decimal=".")
        assert again.select_dtypes("number").sum().tolist() == pytest.approx(
            table.select_dtypes("number").sum().tolist()
        )


@settings(max_examples=80)
@given(mistyped())
@pytest.mark.slow
def test_a_mistyped_file_gives_the_page_and_python_the_same_table_or_problems(content):
    try:
        draft = Draft("file", Source.of(content))
    except vecore.InputError:
        return
    outcome = draft.outcome
    try:
        reading = finished_reading(drafted("file", content, None, {}), lambda _: "")
    except vecore.InputError as error:
        reading = error
    if isinstance(reading, vecore.InputError):
        assert draft.needed_question or set(outcome.problems) <= set(reading.problems)
    else:
        pd.testing.assert_frame_equal(reading.table, outcome.table)
        assert reading.assumed == outcome.assumed


ROUTES = {
    "bytes": lambda rows: text(rows=rows).encode(),
    "text": lambda rows: text(rows=rows),
    "DataFrame": lambda rows: pd.DataFrame(rows[1:], columns=rows[0]),
    "xlsx": lambda rows: book({"Data": rows}),
}


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("strata", [("2020.1", "2020.10"), ("1", "01"), ("1000", "1e3")])
@pytest.mark.parametrize(
    ("headings", "cells"),
    [(["ill"], [["yes"], ["no"], ["no"]]), (["people", "cases"], [[3, 1]])],
    ids=["people", "counts"],
)
def test_strata_that_are_equal_as_numbers_stay_apart(read, route, strata, headings, cells):
    groups = ["vaccinated", "unvaccinated"]
    rows = [[stratum, group, *each] for stratum in strata for group in groups for each in cells]
    table, _ = read(ROUTES[route]([["stratum", "group", *headings], *rows]))
    assert table.to_numpy().tolist() == [[x, group, 3, 1] for x in strata for group in groups]
    assert table["stratum"].dtype == table["group"].dtype == "str"


@pytest.mark.parametrize("start", ["", "sep=,\n"])
@pytest.mark.parametrize("end", ["", "\n"])
def test_a_quotation_mark_that_swallows_only_the_last_row_is_named(refusal, start, end):
    content = 'group,people,cases\nplacebo,90,9\n"one dose,80,4\ntwo doses,70,2'
    assert "Row 3: a quotation mark opens here" in refusal(start + content + end)
