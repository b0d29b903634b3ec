"""A cohort with dates, from the file to the report, against `follow_up_ve` on the same people."""

import numpy as np
import pandas as pd
import pytest

import vecore
from vecore.analyses.adjusted.choices import AdjustedChoices
from vecore.analyses.bayesian.without_tests import bayesian_section
from vecore.analyses.catalog import sections
from vecore.analyses.estimate.bias_choices import BiasChoices
from vecore.analyses.sensitivity.bias_section import BiasSection
from vecore.cli import main
from vecore.display.html import report_html
from vecore.saved.file import reopen, save
from vecore.tables.simulate_cohort import START, simulated_cohort

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
PAGE = "pages/adjusted.py"
PEOPLE = simulated_cohort(2500, 1, risk=3)
TERMS = {"age": "smooth", "sex": "factor", "site": "factor"}
EXPECTED = vecore.follow_up_ve(PEOPLE, adjust=TERMS)
OWN_NAMES = {
    "entered_on": "Enrolled",
    "vaccinated_on": "Dose date",
    "event_on": "Onset",
    "left_on": "End of follow-up",
}


@pytest.fixture
def loaded(app):
    rows = PEOPLE.rename(columns=OWN_NAMES)
    return app.run(PAGE).upload(rows.to_csv(index=False, date_format="%d.%m.%Y"))


def terminal(capsys, tmp_path, people, *flags):
    people.to_csv(path := tmp_path / "cohort.csv", index=False)
    main(["estimate", str(path), *flags])
    return "".join(capsys.readouterr())


def test_dates_are_used_until_the_user_says_that_status_is_fixed(loaded):
    assert EXPECTED.with_interval() in loaded.text
    loaded.run(**{"adjusted tabs": "Dates"}).set("number_input", "Days until protection", 7)
    assert vecore.follow_up_ve(PEOPLE, adjust=TERMS, lag_days=7).with_interval() in loaded.text
    assert "Poisson" in loaded.set("toggle", "Follow each person from their dates", False).text
    assert EXPECTED.with_interval() in loaded.click("Follow each person from their dates").text


def test_the_tally_is_time_at_risk_by_week_and_agrees_with_the_model(loaded):
    sums = loaded.analysis.data.table.groupby("group")[["cases", "person_time"]].sum()
    assert sums.to_numpy().tolist() == EXPECTED.rates[["cases", "days_at_risk"]].to_numpy().tolist()
    within_weeks = vecore.cohort_ve(loaded.analysis.data.table).table["ve"].iloc[-1]
    assert within_weeks == pytest.approx(EXPECTED.steps["ve"][0], abs=0.01)


def test_the_report_the_code_and_the_saved_file_follow(loaded):
    analysis = loaded.slide(AdjustedChoices, betas={"vaccinated": 0.8}).analysis
    expected = vecore.follow_up_ve(PEOPLE, adjust=TERMS, beta={"vaccinated": 0.8})
    pages = []
    for each in (
        analysis,
        reopen(save(analysis).encode()),
        reopen(save(analysis, with_rows=True).encode()),
    ):
        (section,) = sections(each, ["adjusted"])
        assert section.headline == expected.sentence()
        pages.append(section.as_text() + section.methods())
    assert pages[0] == pages[1] == pages[2]
    html = report_html([section])
    assert all(x in html for x in ("Cumulative incidence by current", "The roll-out over", "Efron"))


def test_the_code_gives_the_pages_answer(loaded, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    PEOPLE.rename(columns=OWN_NAMES).to_csv("mine.csv", index=False)
    analysis = loaded.slide(AdjustedChoices, tries_alternatives=True).analysis
    for section in (*sections(analysis, ["adjusted"]), BiasSection(analysis)):
        exec(section.code(), names := {})
        assert names["result"].sentence() == EXPECTED.sentence()


def test_the_cox_model_is_what_is_target(loaded):
    analysis = loaded.analysis.choosing(BiasChoices, negative_control="after a dose")
    assert EXPECTED.with_interval() in BiasSection(analysis).headline
    assert f"{EXPECTED.negative_control['ve'][0]:.1%}" in BiasSection(analysis).findings()[-1]
    posterior = bayesian_section(analysis).result.table["ve"].iloc[-1]
    assert posterior == pytest.approx(EXPECTED.table["ve"][0], abs=0.002)


def test_the_terminal_asks_for_the_studys_days(capsys, tmp_path):
    people = PEOPLE.drop(columns=["entered_on", "left_on"])
    asked = terminal(capsys, tmp_path, people, "--design", "follow-up")
    assert f"--start {people['event_on'].min():%F} --end {people['event_on'].max():%F}" in asked
    days = {"start": str(START), "end": str(START + 363)}
    said = terminal(
        capsys, tmp_path, people, "--start", days["start"], "--end", days["end"], "--adjust", "age"
    )
    assert vecore.follow_up_ve(people, adjust=["age"], **days).sentence() in said


def test_time_at_risk_proves_the_first_day(capsys, tmp_path):
    people = PEOPLE[PEOPLE["entered_on"] == START]
    days = (people["event_on"].fillna(people["left_on"]) - people["entered_on"]).dt.days + 1
    rows = people.drop(columns=["entered_on", "left_on"]).assign(
        ill=np.where(people["event_on"].isna(), "no", "yes"), person_time=days
    )
    said = terminal(capsys, tmp_path, rows, "--column", "group=vaccinated_on")
    assert vecore.follow_up_ve(people, adjust=TERMS).sentence() in said
    assert "Poisson" in terminal(
        capsys,
        tmp_path,
        rows,
        "--column",
        "group=vaccinated_on",
        "--dismiss",
        "vaccinated_on",
        "--section",
        "adjusted",
    )


def test_a_trial_in_days_with_one_time_for_event_and_exit(capsys, tmp_path):
    days = {x: (PEOPLE[x] - pd.Timestamp(START)).dt.days for x in OWN_NAMES}
    rows = pd.DataFrame(
        {
            "entry.time": days["entered_on"],
            "event.time": days["event_on"].fillna(days["left_on"]),
            "event.status": 1 * days["event_on"].notna(),
            "vaccine.time": days["vaccinated_on"],
        }
    )
    assert vecore.follow_up_ve(PEOPLE).sentence() in terminal(capsys, tmp_path, rows)


@pytest.mark.parametrize(
    ("more", "said"),
    [
        ({"review_date": PEOPLE["left_on"]}, '"review_date" is not used'),
        (
            {
                "flu_infection": np.where(
                    PEOPLE["event_on"].notna() & (PEOPLE["age"] > 70), "yes", "no"
                )
            },
            "Which is the event?",
        ),
        (
            {
                "covid_vaccine_date": PEOPLE["vaccinated_on"],
                "flu_vaccine_date": PEOPLE["vaccinated_on"],
                "vaccinated_on": 0,
            },
            "Which are the doses",
        ),
        ({"case": 1 * PEOPLE["event_on"].notna()}, "What kind of study"),
    ],
)
def test_a_column_that_could_change_the_answer_is_named_or_asked_about(
    capsys, tmp_path, more, said
):
    assert said in terminal(capsys, tmp_path, PEOPLE.assign(**more))


def test_a_day_of_enrolment_fixes_nobodys_status(capsys, tmp_path):
    rows = PEOPLE.rename(columns={"entered_on": "enrolment_date", "event_on": "infection_date"})
    assert EXPECTED.sentence() in terminal(capsys, tmp_path, rows)
