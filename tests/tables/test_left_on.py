"""The last day of follow-up. Expected days are counted by hand: the season has 140."""

import json
from pathlib import Path

import pandas as pd
import pytest

import vecore
from vecore.base.notes import Caution
from vecore.people.line_list.weekly import LineList, Weekly
from vecore.reading.dialogue.line_list import LineListDraft
from vecore.saved.file import from_document
from vecore.stats.over_time.covariates import compare_groups

VISITS = pd.DataFrame({"id": [1, 7, 8], "date": ["2024-03-01", "2024-03-01", "2024-03-08"]})


def people(day="2024-01-14", heading="left_on"):
    groups = ["vaccinated"] * 4 + ["unvaccinated"] * 4
    return pd.DataFrame(
        {"id": range(1, 9), "group": groups, heading: [""] * 4 + [day] * 2 + [""] * 2}
    )


def counted(table, visits=VISITS):
    return Weekly(LineList(table, visits), "2024-01-01", "2024-05-19", 1)


def total(weekly, column="person_time"):
    return weekly.table.groupby("group")[column].sum()[["vaccinated", "unvaccinated"]].tolist()


def draft_of(table):
    return LineListDraft.of("", "people", table.to_csv(index=False).encode())


def cautions(notes):
    return " ".join(note for note in notes if isinstance(note, Caution))


@pytest.mark.parametrize(
    "heading",
    ["left_on", "death_date", "Exit date", "End of follow-up", "censored on", "DateOfDeath"],
)
def test_follow_up_ends(heading):
    reading = draft_of(people(heading=heading)).read()
    weekly = counted(reading.table)
    assert total(weekly) == [560, 308]
    assert "72.5%" in str(
        vecore.over_time_ve(weekly.table, tests="none")
    )  # 1 - (1 / 560) / (2 / 308)
    assert heading == "left_on" or "last day of follow-up" in " ".join(reading.assumed)
    assert not cautions(reading.assumed)


@pytest.mark.parametrize(
    ("day", "days"),
    [
        ("2023-12-31", 280),
        ("2024-01-01", 282),
        ("2024-05-18", 558),
        ("2025-01-01", 560),
        ("9999-12-31", 560),
        ("2024-02-30", 280),
    ],
)
def test_the_last_day_is_included(day, days):
    assert total(counted(people(day))) == [560, days]
    assert total(counted(draft_of(people(day)).read().table)) == [560, days]


def test_later_visits_are_listed():
    visits = pd.DataFrame({"id": [5, 6], "date": ["2024-01-10", "2024-01-11"]})
    weekly = counted(people("2024-01-10"), visits)
    assert total(weekly, "cases") == [0, 1]
    assert weekly.left_out.table()[["file", "row"]].to_numpy().tolist() == [["visits", 3]]


def test_leaving_before_vaccination():
    table = people().assign(vaccinated_on=[""] * 4 + ["2024-02-01", "2024-01-10", "", ""])
    weekly = counted(table)
    assert total(weekly) == [564, 304]
    assert "after the last day of follow-up in row 6" in cautions(weekly.notes)
    compared = compare_groups(weekly, "unvaccinated").table
    assert compared.to_numpy().tolist() == [["People", "5", "3"]]


def test_those_who_had_left_are_not_resampled():
    weekly = counted(people("2023-12-01"))
    assert weekly.histories.people.sum() == 6
    assert total(weekly, "cases") == [1, 2]


@pytest.mark.parametrize(
    "table",
    [
        people(heading="death_date").assign(exit_date="2024-04-01"),
        people(heading="last_contact"),
        people("03/04/2024", "exit date"),
        people("03/04/2024"),
    ],
)
def test_a_column_that_is_not_used_is_named(table):
    reading = draft_of(table).read()
    assert table.columns[2] in cautions(reading.assumed)
    for weekly in (counted(table), counted(reading.table)):
        assert total(weekly) == [560, 560]
        assert table.columns[2] in cautions(weekly.notes)


def test_the_order_of_day_and_month_can_be_given():
    draft = draft_of(people("02/01/2024", "exit date")).naming({}, {}, day_first=True)
    assert total(counted(draft.read().table)) == [560, 284]


@pytest.mark.parametrize(("value", "heading"), [("yes", "died"), ("2023-01-01", "last dose")])
def test_other_columns_stay_covariates(value, heading):
    reading = draft_of(people(value, heading)).read()
    assert heading in reading.table
    assert not reading.assumed


def test_a_version_1_covariate_ends_nothing():
    file = Path(__file__).parents[1] / "saved/files/meeting_and_line_list_1.json"
    document = json.loads(file.read_text(encoding="utf-8"))
    season = document["season_data"]
    season["line_list"]["people"]["columns"].append("left_on")
    for row in season["line_list"]["people"]["rows"]:
        row.append(season["counted"][0])
    # Decoding counts the people again, and refuses a table that is not the saved one.
    data = from_document(document).tables["season"]
    assert "left_on (other)" in data.weekly.line_list.people
