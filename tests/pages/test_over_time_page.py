import datetime

import pytest

import vecore
from tests.stats.over_time.test_counts import THREE_WEEKS
from tests.tables.test_line_list import PEOPLE
from vecore.analyses.over_time.choices import SEASON_SLOT, SeasonChoices
from vecore.base.wording import estimate


@pytest.fixture
def page(app):
    return app.run("pages/over_time.py")


def test_texas_with_its_warning_and_a_beta(page):
    assert "56.3%" in page.text
    assert "not comparable" in page.text
    page.slide(SeasonChoices, betas={(age, "unvaccinated"): 2.0 for age in ("5-9", "10-18")})
    assert "Double-click" in page.run(**{"season tabs": "Selective testing"}).text
    options = {"beta": {"unvaccinated": 2}, "period_length": 7, "group": "LAIV-T"}
    expected = vecore.over_time_ve(vecore.sample("texas_2003"), **options).table
    assert estimate(*expected.iloc[-1, 1:]) in page.text


def test_every_tab_of_the_simulated_list_and_a_season_that_is_refused(page):
    page.set("selectbox", "Table", "simulated_season")
    assert "resamples of people" in page.text
    for tab, words in {
        "Cases and rates": "True cases per 1,000",
        "Tests": "Combined: positive of tested",
        "Constant or varying share": "Smoothed over periods",
        "Comparability": "asthma: yes",
        "The table": "outside the season",
    }.items():
        assert words in page.run(**{"season tabs": tab}).text
    before = page.analysis.table(SEASON_SLOT)
    page.set("date_input", "Last day", datetime.date(2020, 1, 1))
    assert "The season is as it was" in page.text
    assert page.analysis.table(SEASON_SLOT) is before
    assert (
        page.set("number_input", "Lag (days)", 14).analysis.table(SEASON_SLOT).weekly.lag_days == 14
    )


def test_a_line_list_whose_dates_could_go_either_way(page):
    page.click("Load a line list")
    visits = "id,date,result\na,02/01/2020,positive\nb,09/01/2020,Flu A\n"
    for label, text in (("People", PEOPLE), ("Visits", visits)):
        page.set("file_uploader", label, (f"{label}.csv", text.encode(), "text/csv"))
    assert "day or the month first" in page.text
    page.set("radio", "In these dates, what comes first?", True)
    page.set("selectbox", "The result `Flu A` means", "positive").click("Use this line list")
    assert str(page.analysis.table(SEASON_SLOT).weekly.start) == "2019-12-30"
    assert page.analysis.table(SEASON_SLOT).table["positive"].sum() == 2
    assert page.analysis.data.sample == "texas_2000"


def test_a_column_of_weeks_is_read_as_the_period(page):
    page.upload(THREE_WEEKS.rename(columns={"period": "Week"}).to_csv(index=False))
    assert 'Read "Week" as period.' in page.analysis.table(SEASON_SLOT).assumed
    assert "73.3%" in page.text  # 1 - 24/90.
