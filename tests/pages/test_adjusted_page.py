"""The Adjusted page, its saved results and its flags, against `adjusted_ve` on the same people."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import vecore
from benchmarks.coverage_adjusted import some_tested
from vecore.analyses.adjusted.choices import PEOPLE_SLOT, AdjustedChoices
from vecore.analyses.adjusted.section import AdjustedSection
from vecore.analyses.catalog import reported, sections
from vecore.cli import main
from vecore.display.html import report_html
from vecore.saved.browser_copy import from_copy
from vecore.saved.file import reopen, save

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
PAGE = "pages/adjusted.py"
LIST = vecore.sample("simulated_test_negative")[:1500]
PROPOSED = {"age": "smooth", "sex": "factor", "site": "factor", "chronic": "factor"}
PROPOSED |= {"onset": "smooth"}
DATES = {"vaccinated_on": "vaccinated_on", "onset": "onset"}


def untidy():
    """With an id, day-first dates, a result in words, and ten people without one."""
    rows = pd.concat([LIST, LIST[:10].assign(case=np.nan)], ignore_index=True)
    return rows.assign(
        id=[f"secret{each}" for each in rows.index],
        case=rows["case"].map({1: "positive", 0: "negative"}),
        **{name: rows[name].dt.strftime("%d/%m/%Y") for name in DATES},
    ).rename(columns={"case": "PCR"})


def expected(adjust=PROPOSED, **keywords):
    return vecore.adjusted_ve(LIST, design="test_negative", adjust=adjust, **DATES | keywords)


@pytest.fixture
def loaded(app):
    return app.run(PAGE).upload(untidy().to_csv(index=False)).answer("Test-negative")


def test_an_untidy_list_is_adjusted_for_the_usual_terms_and_accounts_for_everyone(loaded):
    assert expected().with_interval() in loaded.text
    loaded.run(**{"adjusted tabs": "Who was left out"})
    assert "In the list 1,510 Left out because they have no test result 10 1,500" in loaded.text
    assert "counts the people whom the People page keeps" in loaded.run("app.py").text


def test_a_list_loaded_elsewhere_is_offered_and_is_reported_adjusted(app):
    app.upload(LIST.drop(columns=["age", "sex"]).to_csv(index=False)).answer("Test-negative")
    app.click("Adjust for age, site and time")
    assert "Adjusted for site, chronic and onset" in app.text
    assert reported(app.analysis) == ("adjusted",)


def test_a_table_of_counts_goes_to_its_own_page(app):
    app.run(PAGE).upload(vecore.sample("texas_2000").to_csv(index=False))
    assert "This page needs a row for each person" in app.text


def test_a_bad_term_is_named_and_the_choices_stay(loaded):
    assert "`id`" not in loaded._widget("button_group", "Adjust for").options
    model = replace(
        loaded.analysis.of(AdjustedChoices).model, adjust={"age": "smooth", "id": "factor"}
    )
    loaded.slide(AdjustedChoices, model=model)  # As an older file may have it.
    assert "looks like an id" in loaded.text
    assert list(loaded.analysis.of(AdjustedChoices).model.adjust) == ["age", "id"]
    loaded.set("button_group", "Adjust for", ["age"]).set("selectbox", "Enter `age` as", "trend")
    assert expected(["age"]).with_interval() in loaded.text


def test_results_outlive_the_rows_which_are_saved_only_on_request(loaded):
    loaded.run(**{"adjusted tabs": "Subgroups"}).set("selectbox", "Subgroups by", "age")
    analysis = loaded.slide(AdjustedChoices, betas={"vaccinated": 0.7}).analysis
    result = expected(by="age", bands={"age": [5, 18, 50, 65]}, beta={"vaccinated": 0.7})
    (section,) = sections(analysis, ["adjusted"])
    assert section.headline == result.sentence()

    copy, plain, whole = (
        loaded.browser_copy,
        save(analysis),
        save(analysis, with_rows=True),
    )
    for text in (copy, plain, report_html([section])):
        assert "secret" not in text
        assert untidy()["onset"][0] not in text
    for again in (from_copy(copy)[0].analysis, reopen(plain.encode()), reopen(whole.encode())):
        assert AdjustedSection(again).as_text() == section.as_text()
    assert reopen(whole.encode()).table(PEOPLE_SLOT).persons.records["id"].iloc[0] == "secret0"

    loaded.run(analysis=from_copy(copy)[0].analysis)
    assert "These are saved results" in loaded.text
    assert result.with_interval() in loaded.text
    loaded.upload(untidy().to_csv(index=False) + "\n", "another name.csv")
    assert "These are saved results" not in loaded.text
    assert result.with_interval() in loaded.text


def test_the_snippet_gives_the_same_numbers(loaded, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    untidy().to_csv("mine.csv", index=False)
    section, found = AdjustedSection(loaded.analysis), {}
    exec(section.code(), found)
    assert found["result"].sentence() == section.headline


def test_frames_of_a_cohort_with_some_tested_are_close_to_the_refitted_result(app):
    records = some_tested(np.random.default_rng(0), 8000)
    app.run(PAGE).upload(records.to_csv(index=False))
    frame = AdjustedSection(app.analysis).frame("vaccinated", 1.7)
    exact = vecore.adjusted_ve(
        records, design="cohort", adjust=["site"], strata=["site"], beta={"vaccinated": 1.7}
    )
    assert frame["answer"] == exact.sentence()


def test_the_command_takes_terms_subgroups_and_dates(tmp_path, capsys):
    untidy().to_csv(path := tmp_path / "list.csv", index=False)
    flags = (
        "--design test-negative --adjust Age=smooth --adjust onset --by site --beta vaccinated=2"
    )
    flags += " --vaccinated-on vaccinated_on --onset onset --lag-days 7"
    assert main(["estimate", str(path), *flags.split()]) == 0
    terms = {"age": "smooth", "onset": "smooth"}
    result = expected(terms, by="site", beta={"vaccinated": 2}, lag_days=7)
    assert result.sentence() in capsys.readouterr().out
    assert main(["estimate", str(path), "--design", "test-negative", "--adjust", "weight"]) == 1
    assert "none of the list's covariates" in capsys.readouterr().err


@pytest.mark.parametrize("heading", ["person_time", "followup_days"])
def test_a_list_with_time_at_risk_gives_rates(heading, tmp_path, capsys):
    records = LIST[["group", "case", "site"]].rename(columns={"case": "ill"})
    records.assign(**{heading: LIST["age"]}).to_csv(path := tmp_path / "list.csv", index=False)
    rates = records.assign(person_time=LIST["age"])
    assert main(["estimate", str(path), "--adjust", "site"]) == 0
    result = vecore.adjusted_ve(rates, design="cohort", adjust=["site"])
    assert result.sentence() in capsys.readouterr().out
    tally = vecore.read_table(path, "counts", columns={"person_time": heading})
    assert tally[["person_time", "cases"]].sum().tolist() == [LIST["age"].sum(), LIST["case"].sum()]


def test_a_date_of_vaccination_can_stand_for_the_group():
    rows = untidy().drop(columns="group")
    keywords = {"design": "test_negative", "columns": {"group": "vaccinated_on"}, "tally": False}
    records = vecore.read_table(rows, "case_control", **keywords)
    result = vecore.adjusted_ve(records, design="test_negative", adjust=PROPOSED, **DATES)
    assert result.with_interval() == expected().with_interval()


def test_a_row_that_stands_for_several_people_is_repeated():
    counted = LIST.groupby(["group", "case", "site"]).size().reset_index(name="count")
    records = vecore.read_table(counted, "case_control", design="case_control", tally=False)
    ours, whole = (
        vecore.adjusted_ve(x, design="case_control", adjust=["site"]) for x in (records, LIST)
    )
    assert ours.sentence() == whole.sentence()


def test_a_row_that_is_there_twice_is_cautioned_by_its_id(app):
    rows = untidy().rename(columns={"id": "Study ID"})
    app.run(PAGE).upload(pd.concat([rows, rows[:1]]).to_csv(index=False)).answer("Test-negative")
    assert "An earlier row has the same id as row 1512" in app.text
