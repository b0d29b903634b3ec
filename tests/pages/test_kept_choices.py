"""Only a user's action changes the work, and a new file keeps what was chosen for the last."""

import re

import pytest

import vecore
from pages.parts import state
from pages.parts.navigation import PAGES
from tests.builders import listed
from tests.saved.examples import worked
from vecore.analyses.bayesian.choices import BayesChoices
from vecore.analyses.estimate.betas import BetaChoices
from vecore.analyses.estimate.choices import EstimateChoices, cells_of
from vecore.analyses.over_time.choices import SEASON_SLOT
from vecore.base.paths import APP_FOLDER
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
    app.upload(STACKED, "one.csv").click("Next").set("radio", "Answer", 1).click("Use this table")
    assert "VE is 90.0%" in app.text
    app.upload(STACKED.replace("100,2\n", "100,4\n"), "two.csv")
    assert "VE is 80.0%" in app.text
    assert "Kept from one.csv — how its columns are read; Filter on outcome: death." in app.text
    assert "`Filter on outcome: death` ✕" in app.labels("button")
    assert 'rows for each "outcome"' in app.click("Start fresh").click("Next").text
    app.click("Cancel").upload(STACKED.replace("death", "admission"), "three.csv")
    assert 'rows for each "outcome"' in app.click("Next").text
    assert "does not fit three.csv — Filter on outcome: death" in app.click("Use this table").text


def test_a_file_with_new_columns_of_counts_is_read_for_itself(app):
    app.upload("group,people,cases\nvaccinated,100,5\nunvaccinated,100,20\n")
    assert "79.8%" in app.upload(vecore.sample("texas_2000").to_csv(index=False)).text


def test_what_the_results_mean_is_kept_for_the_next_file(app):
    app.upload(listed("group,result", RESULTS), "one.csv").click("Next")
    app.set("selectbox", "In `result`, `Flu A` means", "yes")
    app.set("selectbox", "In `result`, `RSV` means", "omit").click("Use this table")
    assert "VE is 75.0%" in app.text  # 1 - (5 / 20) / (10 / 10).
    assert (
        "VE is 50.0%" in app.upload(listed("group,result", RESULTS | {"vaccinated,Flu A": 10})).text
    )


def test_the_file_in_use_is_reopened_and_reading_it_again_changes_nothing(app):
    app.upload(STACKED, "one.csv").click("Next").set("radio", "Answer", 1).click("Use this table")
    app.set("number_input", "Confidence level (%)", 90.0)
    before = app.analysis
    app.upload("a,b,c\nx,1,2\ny,3,4\n", "other.csv").click("Cancel").click("Change how it is read")
    assert "one.csv has 4 rows" in app.text
    assert app.click("Use this table").analysis.choices == before.choices


def test_start_over_can_be_undone_but_not_on_a_shared_computer(app):
    before = app.upload(STACKED, "one.csv").click("Next").click("Use this table").analysis
    assert app.click("Clear this tab's work").click("Undo: `Start over`").analysis is before
    labels = app.click("Clear earlier work too").labels("button")
    assert app.analysis.data.sample
    assert [each for each in labels if each.startswith(("Undo", "Redo"))] == []


def test_the_check_of_an_upload_shows_the_answer_that_the_page_then_gives(app):
    doses = "group,people,cases\nunvaccinated,100,20\none dose,100,10\ntwo doses,100,5\n"
    app.upload(doses)
    app.set("selectbox", "Vaccinated group", "one dose")
    app.upload(STACKED.replace(",vaccinated", ",one dose") + "death,two doses,100,1\n")
    app.click("Next").set("radio", "Answer", 1)
    assert "The result VE is 90.0% (95% CI 58.3% to 97.6%) for one dose" in app.text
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
