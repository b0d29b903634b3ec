from unittest import mock

from tests.reading.test_formats import ROWS, book
from tests.reading.test_shapes import STACKED
from vecore.reading.source import Source


def counts_in_use(app):
    return app.analysis.data.table.to_numpy().tolist()


def test_a_recognised_file_is_used_at_once_and_parsed_once(app):
    with mock.patch.object(Source, "of", wraps=Source.of) as parse:
        app.upload("Trial\nArm;N;Events\nVaccine;1.000;5\nPlacebo;1.000;20\n")
        app.set("number_input", "Confidence level (%)", 90.0).click("Change how it is read")
    assert parse.call_count == 1
    assert "VE is 75.0%" in app.text
    assert "The table as understood" in app.text
    assert '"Events" as cases' in app.text


def test_filter_fill_and_merge(app):
    app.upload(STACKED).set("selectbox", "Group", "Status").set("multiselect", "Stratum", [])
    assert "79.8%" in app.text
    app.set("multiselect", "Keep `Outcome`", ["flu"]).set("checkbox", "Add up repeated rows", True)
    assert 'Row 8 (One dose): "Deaths" holds "<3"' in app.text
    app.set("number_input", "Count for row 8, `Deaths`", 2.0)
    app.set("text_input", "Count `One dose` as", "Two doses").click("Use this table")
    assert counts_in_use(app) == [["Unvaccinated", 900, 30], ["Two doses", 1850, 11]]


def test_leaving_out_a_stratum_or_a_group(app):
    app.upload(STACKED).set("selectbox", "Group", "Status").set(
        "multiselect", "Keep `Outcome`", ["flu"]
    )
    app.click("Or leave that stratum out").set(
        "multiselect", "Groups to use", ["Unvaccinated", "One dose"]
    )
    app.click("Use this table")
    assert counts_in_use(app) == [
        ["f", "Unvaccinated", 500, 20],
        ["f", "One dose", 100, 3],
    ]


def test_unknown_headings_and_non_cases(app):
    app.upload("x,y,z\nB,20,80\nA,5,95\n")
    app.set("selectbox", "Group", "x").set("selectbox", "Cases", "y").set(
        "selectbox", "People", "z"
    )
    app.set("selectbox", "Beside the cases, the file counts", "non_cases")
    app.set("selectbox", "Compare with", "B").click("Use this table")
    assert "VE is 75.0%" in app.text


def test_a_wide_table_by_hand(app):
    app.upload("a,b,c,d\n5,100,20,100\n").set("selectbox", "Layout", "wide")
    for key, heading in {"cases 0": "a", "people 0": "b", "cases 1": "c", "people 1": "d"}.items():
        app.test.selectbox(key=f"Estimate: mapping {key}").set_value(heading)
        app.run()
    assert "VE is 75.0%" in app.click("Use this table").text


def test_an_unknown_answer_is_asked_about(app):
    app.upload("group,ill\nA,no\nA,yes\nA,maybe\nnone,yes\n")
    app.set("selectbox", "In `ill`, `maybe` means", "omit").click("Use this table")
    assert counts_in_use(app) == [["A", 2, 1], ["none", 1, 1]]


def test_choosing_a_sheet_and_cancelling(app):
    app.upload(book({"2023": ROWS, "2024": ROWS[:3]}), "two.xlsx")
    assert "Several sheets" in app.text
    assert app.click("Cancel").analysis.data.sample == "texas_2000"
    app.upload(book({"2023": ROWS, "2024": ROWS[:3]}), "again.xlsx")
    assert len(counts_in_use(app.set("selectbox", "Sheet", "2024").click("Use this table"))) == 2


def test_pasted_cells(app):
    app.test.text_area(key="pasted").set_value("group\tcases\tcontrols\nA\t5\t50\nnone\t20\t50")
    assert "VE is 75.0%" in app.click("Read these cells").text


def test_a_group_column_before_any_count_column(app):
    app.upload("Ort,Schutz,Zahl\nA,keine,500\nA,eine,200\n").set("selectbox", "Group", "Schutz")
    assert 'No column was found for "cases"' in app.text
