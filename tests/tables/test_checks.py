import io

import pandas as pd
import pytest

import vecore
from vecore.tables.export import to_csv
from vecore.tables.groups import choose_groups
from vecore.tables.merge import merge_strata


def problems(table):
    with pytest.raises(vecore.InputError) as caught:
        vecore.cohort_ve(table)
    return caught.value.problems


@pytest.mark.parametrize(
    ("column", "value", "words"),
    [
        ("positive", 19, "19 positive but only 17 tested. Are the two columns swapped?"),
        ("tested", 400, "400 tested but only 316 cases"),
        ("cases", -1, '"cases" is -1. Give a count of 0 or more'),
        ("people", None, '"people" is empty'),
        ("people", "many", '"people" holds "many", which is not a number'),
        ("people", float("inf"), "cannot be a count"),
        ("people", 0, 'there are cases, but "people" is 0'),
    ],
)
def test_a_bad_count_is_named_with_its_row(texas, column, value, words):
    table = texas.astype(object)
    table.loc[2, column] = value
    (problem,) = problems(table)
    assert problem.startswith("Row 4 (5-9, vaccinated): ")
    assert words in problem


def test_all_problems_come_at_once(texas):
    texas.loc[0, "positive"] = 99
    found = problems(pd.concat([texas.drop(index=3), texas.tail(1)]))
    assert len(found) == 3
    assert found[1].startswith("Row 7 (10-18, unvaccinated): repeats row 6")
    assert (
        'Row 4 (5-9, vaccinated): this stratum has no row for the group "unvaccinated"' in found[2]
    )


def test_missing_columns_groups_and_rows(texas):
    assert '"people" or "person_time"' in problems(texas.drop(columns="people"))[0]
    assert '"tested" but not "positive"' in problems(texas.drop(columns="positive"))[0]
    assert "VE needs two groups" in problems(texas[::2])[0]
    assert "no rows" in problems(texas[:0])[0]
    assert "must be a DataFrame" in problems("study.csv")[0]
    assert "count people twice" in problems(texas.replace("5-9", "Overall"))[0]


def test_people_are_never_added_over_periods(texas):
    weekly = pd.concat([texas.assign(period=1), texas.assign(period=2)])
    assert "several periods" in problems(weekly)[0]
    rates = vecore.cohort_ve(weekly.rename(columns={"people": "person_time"}))
    assert rates.table["ve"][0] == pytest.approx(1 - (389 / 537) / (1665 / 1844))


def test_the_callers_table_is_not_changed(texas):
    before = texas.copy()
    vecore.validation_ve(texas)
    pd.testing.assert_frame_equal(texas, before)


@pytest.mark.parametrize(
    "label", ["Unvaccinated", "NOT VAX", "placebo", "None", "0", "Non-vaccinés"]
)
def test_a_plain_comparison_group_is_recognised(label):
    assert choose_groups([label, "A"], None, None) == ("A", label)


@pytest.mark.parametrize("groups", [["A", "B"], ["placebo", "unvaccinated"], [">0", "x"]])
def test_the_direction_of_a_ratio_is_never_guessed(groups):
    with pytest.raises(vecore.InputError, match="not clear which is the comparison group"):
        choose_groups(groups, None, None)


def test_merging_adds_the_counts(texas):
    merged = merge_strata(texas, ["1.5-4", "5-9"])
    assert merged.iloc[0].tolist() == ["1.5-4 and 5-9", "vaccinated", 1344, 705, 33, 2]
    assert len(merged) == 4


def test_a_label_never_becomes_a_formula():
    table = pd.DataFrame({"=head": ["=1+1", "+x", "-x", "@x", " =x", "5-9"], "ve": -0.5})
    written = pd.read_csv(io.StringIO(to_csv(table)))
    assert written["'=head"].tolist() == ["'=1+1", "'+x", "'-x", "'@x", "' =x", "5-9"]
    assert (written["ve"] == -0.5).all()
