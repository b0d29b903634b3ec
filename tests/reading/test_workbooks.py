"""Error cells, hidden sheets and hidden rows. Expected values are those written into each file."""

import io
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlwt

import vecore
from vecore.base.notes import Caution
from vecore.reading.dialogue.line_list import LineListDraft
from vecore.reading.dialogue.source import Source

OLD = [["group", "people", "cases"], ["vaccinated", 100, 15], ["unvaccinated", 100, 20]]
CURRENT = [
    ["Bras", "Effectif total inclus", "Grippe"],
    ["vaccinated", 100, 4],
    ["unvaccinated", 100, 40],
]
PEOPLE = [["id", "vaccinated_on"], [1, "2023-10-02"], [2, "#N/A"], [3, "#REF!"], [4, ""]]


def xlsx(sheets, hidden=(), hidden_rows=()):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "veryHidden" if name in hidden else "visible"
        for row in rows:
            sheet.append([cell or None for cell in row])  # It stores "#N/A" as an error.
        for row in hidden_rows:
            sheet.row_dimensions[row].hidden = True
    book.save(saved)
    return saved.getvalue()


def xls(sheets, hidden=(), hidden_rows=()):
    book, saved = xlwt.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        sheet.visibility = int(name in hidden)
        for number, row in enumerate(rows):
            sheet.row(number).hidden = number + 1 in hidden_rows
            for place, cell in enumerate(row):
                if code := {"#N/A": 0x2A, "#REF!": 0x17, "#DIV/0!": 0x07}.get(cell):
                    sheet.row(number).set_cell_error(place, code)
                elif cell:
                    sheet.write(number, place, cell)
    book.save(saved)
    return saved.getvalue()


def ods(
    sheets,
    hidden=(),
    hidden_rows=(),
    error='office:value-type="string" office:string-value="" calcext:value-type="error"',
):
    def cell(value):
        kind = (
            f'table:formula="of:=X()" {error}'
            if str(value)[:1] == "#"
            else 'office:value-type="string"'
        )
        return (
            f"<table:table-cell {kind}><text:p>{value}</text:p></table:table-cell>"
            if value
            else "<table:table-cell/>"
        )

    xml = '<office:document-content><office:automatic-styles><style:style style:name="h" style:family="table"><style:table-properties table:display="false"/></style:style></office:automatic-styles><office:body><office:spreadsheet>'
    for name, rows in sheets.items():
        xml += (
            f'<table:table table:name="{name}" table:style-name="{"h" if name in hidden else "v"}">'
        )
        for number, row in enumerate(rows, 1):
            shown = ' table:visibility="collapse"' * (number in hidden_rows)
            xml += f"<table:table-row{shown}>{''.join(map(cell, row))}</table:table-row>"
        xml += "</table:table>"
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml", xml + "</office:spreadsheet></office:body></office:document-content>"
        )
    return saved.getvalue()


def ods_with_zeros(*args, **options):
    return ods(*args, **options, error='office:value-type="float" office:value="0"')


def ods_from_excel(*args, **options):
    return ods(*args, **options, error='office:value-type="error" office:string-value=""')


every_format = pytest.mark.parametrize("write", [xlsx, xls, ods, ods_with_zeros, ods_from_excel])


@every_format
def test_an_error_is_not_someone_who_was_never_vaccinated(read, write):
    people, _ = read(write({"People": PEOPLE}), "people")
    visits = pd.DataFrame({"id": [1], "date": ["2024-01-02"]})
    with pytest.warns(UserWarning, match=".") as caught:
        vecore.weekly_table(people, visits, start="2024-01-01", end="2024-01-14")
    assert any("impossible (rows 3, 4)" in str(each.message) for each in caught)


@every_format
def test_errors_keep_their_places_even_beyond_the_last_value(write):
    rows = [[""], ["", "group", "cases"], ["", "a", 1], ["", "b", "#DIV/0!", "#N/A"], ["", "#REF!"]]
    body = Source.of(write({"Other": OLD, "Data": rows})).sheets["Data"].body
    assert body.loc[4].tolist() == ["b", "#DIV/0!", "#N/A"]
    assert body.loc[5].tolist() == ["#REF!", "", ""]


@every_format
def test_a_hidden_sheet_is_read_only_by_name(read, write):
    content = write({"old": OLD, "current": CURRENT}, hidden=["old"])
    assert Source.of(content).likely_sheets(None) == ["current"]
    table, notes = read(
        content, columns={"group": "Bras", "people": "Effectif total inclus", "cases": "Grippe"}
    )
    assert table["cases"].tolist() == [4, 40]
    assert '"old" (hidden)' in notes
    table, notes = read(content, sheet="old")
    assert table["cases"].tolist() == [15, 20]
    assert '"old" is hidden' in notes


@every_format
def test_a_line_list_passes_over_a_hidden_sheet(write):
    content = write({"old": PEOPLE, "new": [["id", "x"], [1, 2]]}, hidden=["old"])
    assert LineListDraft.of("", "people", content).sheet_name == "new"


@every_format
def test_hidden_rows_are_read_with_a_caution(write):
    sheet = Source.of(write({"Data": OLD}, hidden_rows=[3])).sheets["Data"]
    assert len(sheet.body) == 2
    assert [isinstance(note, Caution) and "hides row 3." in note for note in sheet.notes] == [True]
