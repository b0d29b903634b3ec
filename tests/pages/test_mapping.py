from unittest import mock

from tests.builders import listed
from tests.reading.test_formats import ROWS, book
from tests.reading.test_shapes import STACKED
from vecore.reading.dialogue.source import Source

TEST_NEGATIVE_ROWS = {"yes,pos": 2, "yes,neg": 7, "no,pos": 8, "no,neg": 4}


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
    assert '1 cell holds "<3" in the place of a count' in app.text
    app.set("text_input", "Count for row 8, `Deaths`", "2")
    app.set("text_input", "Count `One dose` as", "Two doses").click("Use this table")
    sums = app.analysis.data.table.groupby("group").sum(numeric_only=True)
    assert sums.reset_index().to_numpy().tolist() == [
        ["Two doses", 1850, 11],
        ["Unvaccinated", 900, 30],
    ]


def test_leaving_out_a_stratum_or_a_group(app):
    app.upload(STACKED).set("selectbox", "Group", "Status").set(
        "multiselect", "Keep `Outcome`", ["flu"]
    )
    app.set("radio", "Answer", 3).set("multiselect", "Groups to use", ["Unvaccinated", "One dose"])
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
        (box,) = (x for x in app.test.selectbox if x.key.startswith(f"Estimate: mapping {key} "))
        box.set_value(heading)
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
    assert len(counts_in_use(app.set("radio", "Answer", 1).click("Use this table"))) == 2


def test_pasted_cells(app):
    app.test.text_area(key="pasted").set_value("group\tcases\tcontrols\nA\t5\t50\nnone\t20\t50")
    assert "VE is 75.0%" in app.click("Read these cells").text


def test_a_group_column_before_any_count_column(app):
    app.upload("Ort,Schutz,Zahl\nA,keine,500\nA,eine,200\n").set("selectbox", "Group", "Schutz")
    assert "No column was found for" in app.mark("A cohort").click("Next").text


def test_the_design_is_asked_first_and_the_result_follows_the_marked_answer(app):
    app.upload(listed("vaccinated,result", TEST_NEGATIVE_ROWS))
    assert "What kind of study is this?" in app.text
    assert "VE is" not in app.text
    assert "VE is 85.7%" in app.mark("Test-negative").text  # 1 - (2 * 4) / (7 * 8).
    assert "box problem" not in "".join(each.proto.body for each in app.test.get("html"))
    assert app.analysis.data.sample == "texas_2000"
    assert "VE is 66.7%" in app.set("radio", "Answer", 1).text  # 1 - (2 / 9) / (8 / 12).
    assert "(Test-negative study, odds ratio.)" in app.answer("Test-negative").text
    assert app.analysis.data.kind == "case_control"


def test_an_answer_can_be_changed(app):
    app.upload(STACKED).click("Next")
    assert "Study: A cohort" in app.text
    assert "What kind of study is this?" in app.click("Change").text


def test_years_of_age_are_offered_in_bands(app):
    rows = [
        f"{age},{group},{int(age % 5 < risk)}"
        for age in range(90)
        for group, risk in (("yes", 1), ("no", 2))
    ]
    app.upload("\n".join(["age,vaccinated,ill", *rows]))
    assert "VE is 50.0%" in app.answer("A cohort", "age (<5").text
    assert app.analysis.data.strata == ["<5", "5-17", "18-49", "50-64", "65+"]


def test_a_list_of_cases_asks_for_the_coverage_and_goes_to_screening(app):
    app.upload(
        listed("town,vaccination_status", {"Leeds,vaccinated": 2, "Leeds,unvaccinated": 4})
    ).mark("Cases only").click("Next")
    app.set("text_input", "Coverage (%)", "80")
    assert "VE is 87.5%" in app.text  # 1 - (2 / 4) / (80 / 20).
    assert "a table for the Screening page" in app.click("Use this table").text


def test_the_heading_row_can_be_chosen_and_one_without_a_table_is_refused(app):
    app.upload("a,b,c\nx,y,z\nA,5,100\nnone,20,100\n").set("selectbox", "Heading row", 2)
    assert app.test.session_state["open file"].draft.sheet.headings == ["x", "y", "z"]
    app.set("selectbox", "Heading row", 4)
    assert app.test.session_state["open file"].draft.sheet.headings == ["x", "y", "z"]
