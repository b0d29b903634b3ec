"""Only a user's action changes the work, and a new file keeps what was chosen for the last."""

import io
import re

import pandas as pd
import pytest

import vecore
from pages.parts import state
from pages.parts.navigation import PAGES
from tests.builders import listed
from tests.saved.examples import worked
from vecore.analyses.adjusted.choices import AdjustedChoices
from vecore.analyses.bayesian.choices import BayesChoices
from vecore.analyses.catalog import new_analysis
from vecore.analyses.estimate.betas import BetaChoices
from vecore.analyses.estimate.choices import EstimateChoices, cells_of
from vecore.analyses.over_time.choices import SEASON_SLOT
from vecore.base.paths import APP_FOLDER
from vecore.people.line_list.weekly import LineList
from vecore.reading.dataset import Dataset
from vecore.reading.dialogue.keywords import drafted
from vecore.saved.browser_copy import from_copy

STACKED = "outcome,group,people,cases\n" + "".join(
    f"{outcome},vaccinated,100,{cases}\n{outcome},unvaccinated,100,{others}\n"
    for outcome, cases, others in (("infection", 10, 40), ("death", 2, 20))
)
RESULTS = {"vaccinated,Flu A": 5, "vaccinated,Negative": 20, "vaccinated,RSV": 7}
RESULTS |= {"unvaccinated,Flu A": 10, "unvaccinated,Negative": 10}


def test_drawing_a_page_writes_nothing(app):
    analysis = worked()
    app.run(analysis=analysis)
    for script in PAGES:
        assert app.run(script).analysis is analysis, script
    with pytest.raises(RuntimeError, match="Only a user's action"):
        state.store_work(state.START)


def test_no_page_binds_a_widget_to_the_work_by_itself():
    scripts = [APP_FOLDER / "app.py", *(APP_FOLDER / "pages").rglob("*.py")]
    binding = r'\bon_change=(?!"rerun")|st\.stop\('
    found = {each.name for each in scripts if re.search(binding, each.read_text("utf-8"))}
    assert found == {"widgets.py", "page_layout.py"}


def test_a_filter_is_kept_in_view_and_a_fresh_start_asks_again(app):
    app.upload(STACKED, "one.csv").click("Next").answer("Only death")
    assert "VE is 90.0%" in app.text
    app.upload(STACKED.replace("100,2\n", "100,4\n"), "two.csv")
    assert "VE is 80.0%" in app.text
    assert "Kept from one.csv — how its columns are read; Filter on outcome: death." in app.text
    assert "`Filter on outcome: death` ✕" in app.labels("button")
    assert 'rows for each "outcome"' in app.click("Start fresh").click("Next").text
    app.click("Cancel").upload(STACKED.replace("death", "admission"), "three.csv")
    assert 'rows for each "outcome"' in app.click("Next").text
    assert "Not kept for three.csv — Filter on outcome: death" in app.answer("Only inf").text


def test_a_file_with_new_columns_of_counts_is_read_for_itself(app):
    app.upload("group,people,cases\nvaccinated,100,5\nunvaccinated,100,20\n")
    assert "79.8%" in app.upload(vecore.sample("texas_2000").to_csv(index=False)).text


def test_what_the_results_mean_is_kept_for_the_next_file(app):
    app.upload(listed("group,result", RESULTS), "one.csv").mark("Test-negative").click("Next")
    app.set("selectbox", "In `result`, `Flu A` means", "yes")
    app.set("selectbox", "In `result`, `RSV` means", "omit").click("Use this table")
    assert "VE is 75.0%" in app.text  # 1 - (5 / 20) / (10 / 10).
    assert (
        "VE is 50.0%" in app.upload(listed("group,result", RESULTS | {"vaccinated,Flu A": 10})).text
    )


def test_the_file_in_use_is_reopened_and_reading_it_again_changes_nothing(app):
    app.upload(STACKED, "one.csv").click("Next").answer("Only death")
    app.set("number_input", "Confidence level (%)", 90.0)
    before = app.analysis
    app.upload("a,b,c\nx,1,2\ny,3,4\n", "other.csv").click("Cancel").click("Change how it is read")
    assert "one.csv has 4 rows" in app.text
    assert app.click("Use this table").analysis.choices == before.choices


def test_start_over_can_be_undone_but_not_on_a_shared_computer(app):
    before = app.upload(STACKED, "one.csv").click("Next").answer("Only death").analysis
    assert app.click("Clear this tab's work").click("Undo: `Start over`").analysis is before
    labels = app.click("Clear earlier work too").labels("button")
    assert app.analysis.data.sample
    assert [each for each in labels if each.startswith(("Undo", "Redo"))] == []


def test_the_check_of_an_upload_shows_the_answer_that_the_page_then_gives(app):
    doses = "group,people,cases\nunvaccinated,100,20\none dose,100,10\ntwo doses,100,5\n"
    app.upload(doses)
    app.set("selectbox", "Vaccinated group", "one dose")
    app.upload(STACKED.replace(",vaccinated", ",one dose") + "death,two doses,100,1\n")
    app.click("Next").mark("Only death")
    assert "VE is 90.0% (95% CI 58.3% to 97.6%) for one dose" in app.text
    assert "for two doses" not in app.click("Use this table").text


def test_a_season_shows_its_days_lag_and_notes_without_its_rows(app):
    app.run("pages/over_time.py", analysis=worked()).set("number_input", "Lag (days)", 14)
    counted = app.analysis.table(SEASON_SLOT).counted
    notes = app.analysis.table(SEASON_SLOT).weekly.notes
    app.run(analysis=from_copy(app.browser_copy)[0].analysis)
    assert [str(each.value) for each in app.test.date_input] == list(counted[:2])
    assert "`Lag: 14 days` ✕" in app.labels("button")
    assert notes
    assert [each for each in notes if each not in app.text] == []


def test_choosing_a_prior_starts_at_the_beta_that_was_set(app):
    app.set("selectbox", "Table", "hypothetical_trial").run("pages/sensitivity.py")
    beta = BetaChoices().with_values({cells_of(app.analysis)[0]: 2})
    app.slide(EstimateChoices, beta=beta).run("pages/bayesian.py")
    app.set("button_group", "β, the selection of whom to test", "prior")
    assert [each.value for each in app.analysis.of(BayesChoices).beliefs.values()] == [2]


def used(app):
    """Through the check of a file, with the first answer wherever none is marked."""
    while "Next" in app.labels("button"):
        if app.test.radio[0].value is None:
            app.set("radio", "Answer", 0)
        if "Next" in app.labels("button"):
            app.click("Next")
    return app.click("Use this table") if "Use this table" in app.labels("button") else app


def test_a_sheet_that_is_new_in_a_workbook_is_asked_about(app):
    def workbook(*cases):
        with pd.ExcelWriter(content := io.BytesIO()) as book:
            for week, each in enumerate(cases, 1):
                table = {
                    "group": ["vaccinated", "unvaccinated"],
                    "people": 1000,
                    "cases": [each, 100],
                }
                pd.DataFrame(table).to_excel(book, sheet_name=f"Week {week}", index=False)
        return content.getvalue()

    used(app.upload(workbook(50, 20), "a.xlsx").set("radio", "Answer", 1))
    assert "VE is 79.0%" in app.upload(workbook(50, 21), "b.xlsx").text
    assert 'had no sheet "Week 3"' in app.upload(workbook(50, 21, 40), "c.xlsx").text
    assert "VE is 60.0%" in used(app.set("radio", "Answer", 1)).text
    assert "Which sheet" in app.click("`Sheet: Week 3` ✕").text


WHOLE = "stratum,group,people,cases\na,vaccinated,1000,10\na,unvaccinated,1000,30\n"
WHOLE += "b,vaccinated,1000,35\nb,unvaccinated,1000,40\n"


@pytest.mark.parametrize("faulty", [WHOLE[:-9], WHOLE.replace("people,cases", "cases,people")])
def test_the_repair_of_a_faulty_file_is_not_made_to_the_mended_one(app, faulty):
    assert used(app.upload(faulty)).analysis.data.name == "mine.csv"
    assert "VE is 35.7%" in app.upload(WHOLE).text  # 1 - 45/70
    assert "Use this table" not in app.labels("button")


def test_a_term_survives_new_capitals_a_new_name_and_a_week_without_it(app):
    people = vecore.sample("simulated_test_negative")[:600].drop(columns=["sex", "chronic"])
    app.run("pages/adjusted.py")
    for week, name in enumerate(["age", "Age", "age_years", None, "age_years"]):
        table = people.rename(columns={"age": name}) if name else people.drop(columns="age")
        used(app.upload(table.to_csv(index=False), f"week {week}.csv"))
        assert (name in app.analysis.of(AdjustedChoices).model.adjust) == bool(name)
        assert "left out" not in app.text.partition("Kept from")[2][:150]


def test_a_filter_that_has_lost_a_value_is_shown_first(app):
    rows = "site,group,people,cases\n" + "".join(
        f"{site},vaccinated,100,5\n{site},unvaccinated,100,20\n"
        for site in ("north", "south", "east")
    )
    draft = drafted("a.csv", rows.encode(), None, {"where": {"site": ["north", "south"]}})
    app.run(analysis=new_analysis(main=draft.dataset)).upload(rows.replace("south", "southern"))
    assert 'keeps only "north", and not "southern" and "east"' in app.text
    assert app.analysis.data.name == "a.csv"


def test_a_season_that_nobody_set_grows_with_the_visits():
    people, visits = (vecore.sample(f"simulated_{each}") for each in ("people", "visits"))
    early, whole = (
        Dataset.of_line_list("people.csv", LineList(people, each))
        for each in (visits[pd.to_datetime(visits["date"]) < "2024-01-01"], visits)
    )
    assert whole.in_season_of(early).counted == whole.counted != early.counted
    chosen = early.recounted("2023-11-20", early.counted[1], 14)
    assert whole.in_season_of(chosen).counted == ("2023-11-20", whole.counted[1], 14)


def test_edits_that_a_new_file_replaces_are_named(app):
    app.upload(WHOLE).run(edit=True).test.multiselect[0].set_value(["a", "b"])
    app.run(edit=True)
    app.test.session_state["edit"] = True
    assert "your edits of the counts" in app.click("Merge").upload(WHOLE.replace("35", "36")).text
