"""Made-up lists that are easy to misread. Their figures were worked out apart from this code."""

import io
import pickle
import re
from pathlib import Path

import pandas as pd
import pytest

import vecore
from vecore.base.text_columns import TEXT
from vecore.cli import main
from vecore.people.unused import shares_status
from vecore.reading.counts.people_list import PeopleList
from vecore.reading.counts.recipe import PERSONS, Recipe
from vecore.reading.files.sheet import Sheet

FILES = Path(__file__).with_name("files")
SWABS = "--design test-negative --means result:Inconclusive=untested"
ADJUSTED = "--design test-negative --section adjusted"
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def said(capsys, command):
    name, *flags = command.split()
    assert main(["estimate", str(FILES / name), *flags]) == 0
    return "".join(capsys.readouterr())


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("dose_after_onset.csv --column group=vaccinated_on --adjust sex", "VE is 0.0%"),
        ("sets_with_lone_case.csv", "VE is 80.0% (95% CI -71.2% to 97.7%)"),
        ("clusters.csv --design cohort --no-stratum", '"village" may name clusters'),
        ("age_unit.csv --bands age=5,18", "VE is 0.0%"),
        (f"age_999.xlsx {SWABS} --bands Age=18,65", "65+ 13.8%"),
        (f"unknown_coded_9.xlsx {SWABS} --section adjusted", "78 people: vaccination status is"),
        (
            f"unknown_coded_9.xlsx {SWABS} --section adjusted",
            "26 people: they were vaccinated, but",
        ),
        ("na_group.csv", "VE is 81.3%"),
        ("na_group.csv", "Left out 8 people"),
        (
            "blank_is_unvaccinated.csv --design screening --coverage 80 --merge =unvaccinated",
            "93.8%",
        ),
        (f"two_digit_birth_years.csv {ADJUSTED}", "VE is 63.5%"),
        (f"two_date_orders.xlsx {SWABS} --section adjusted", "2,404 people"),
        (
            "half_swapped_dates.xlsx --design test-negative --vaccinated-on vaccinated_on "
            "--onset onset",
            "VE is 82.1%",
        ),
        ("outcome_is_a_date.csv --design cohort --column ill=death_date", "VE is 66.7%"),
        ("episodes.csv --column ill=episodes", "VE is 75.0%"),
        (f"total_under_list.csv {ADJUSTED}", "Left out row 402: totals"),
    ],
)
def test_the_right_answer(capsys, command, expected):
    assert expected in " ".join(said(capsys, command).split())


def test_rows_have_the_spreadsheet_s_numbers(capsys):
    cells = pd.read_excel(FILES / "age_999.xlsx", header=None, engine="openpyxl")
    first = (cells == 999).any(axis=1).idxmax() + 1
    text = said(capsys, f"age_999.xlsx {SWABS} --section adjusted")
    assert set(re.findall(r"rows (\d+),", text)) == {str(first)}


def test_a_used_column_of_units_is_not_called_unused(capsys):
    assert "not used" not in said(capsys, "age_unit.csv --bands age=5,18")
    assert '"age_unit" is not used' in said(capsys, "age_unit.csv --bands age=5,18 --unit age=")


def test_a_dismissed_column_has_no_caution(capsys):
    assert "may name" not in said(
        capsys, "clusters.csv --design cohort --no-stratum --dismiss village"
    )


@pytest.mark.parametrize("is_repeated", [False, True])
def test_long_ids_stay_distinct(recwarn, is_repeated):
    ids = [9007199254740992 + (0 if is_repeated and x == 1 else x) for x in range(40)]
    rows = [f"{x},{'un' * (n % 2)}vaccinated,{int(n % 3 == 0)}" for n, x in enumerate(ids)]
    vecore.read_table(io.StringIO("\n".join(["id,group,ill", *rows])), "counts")
    assert any("same id" in str(each.message) for each in recwarn) == is_repeated


def test_a_pickled_weekly_table_has_no_rows():
    people = vecore.sample("simulated_people").assign(id=lambda x: "secret" + x["id"].astype(str))
    visits = vecore.sample("simulated_visits").assign(id=lambda x: "secret" + x["id"].astype(str))
    weekly = vecore.weekly_table(people, visits, start="2023-11-06", end="2024-02-25")
    pickled = pickle.dumps(weekly)
    assert b"secret" not in pickled
    assert len(pickled) < 2 * len(pickle.dumps(pd.DataFrame(weekly.to_dict())))


def test_nobody_is_at_risk_before_they_enter():
    """The unvaccinated enter half-way, with the same rate as the vaccinated: one case a week."""
    weeks = pd.date_range("2025-01-06", periods=20, freq="7D")
    people = pd.DataFrame({"id": range(2000), "group": ["vaccinated", "unvaccinated"] * 1000})
    people["entry_date"] = [weeks[0], weeks[10]] * 1000
    ill = [(2 * n, day) for n, day in enumerate(weeks)]
    ill += [(2 * n + 1, day) for n, day in enumerate(weeks[10:])]
    visits = pd.DataFrame(ill, columns=["id", "date"]).assign(result="positive")
    read = vecore.read_table(people, "people"), vecore.read_table(visits, "visits")
    weekly = vecore.weekly_table(*read, start="2025-01-06", end="2025-05-25")
    time = weekly.groupby("group")["person_time"].sum()
    assert time["unvaccinated"] / time["vaccinated"] == pytest.approx(0.5, abs=0.005)


def test_clusters_are_judged_by_the_groups_as_they_are_now():
    """Only once the two products are one group were whole places vaccinated."""
    rows = [
        {"group": "AB"[n % 2] if zone < 4 else "unvaccinated", "ill": int(n < 3), "zone": zone}
        for zone in range(8)
        for n in range(20)
    ]
    sheet = Sheet(pd.DataFrame(rows).astype(TEXT), None, (), {})

    def is_by_zone(groups):
        recipe = Recipe("counts", PERSONS, columns={"group": "group", "ill": "ill"}, groups=groups)
        return shares_status(PeopleList(sheet, recipe).prepared, "zone")

    assert not is_by_zone({})
    assert is_by_zone({"A": "vaccinated", "B": "vaccinated"})
