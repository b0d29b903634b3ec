import datetime
import io
import warnings
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vecore
from tests.builders import row, said
from vecore import InputError, over_time_ve, read_table
from vecore.people.dates import read_dates
from vecore.people.line_list.simulate import DAYS, START, TRUE_VE, simulated_line_list
from vecore.people.line_list.weekly import LineList, Weekly
from vecore.stats.over_time.covariates import compare_groups

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

PEOPLE = """id,group,vaccine,vaccinated_on
a,unvaccinated,,
b,unvaccinated,nasal,2020-01-03
c,unvaccinated,nasal,2019-12-01
d,unvaccinated,nasal,2020-01-10
"""
VISITS = """id,date,result
a,2020-01-02,
a,2020-01-05,negative
b,2020-01-03,negative
b,2020-01-12,positive
d,2020-01-06,positive
d,2020-01-13,
"""
COUNTED = ["person_time", "cases", "tested", "positive"]


def counted(people=PEOPLE, visits=VISITS, **options):
    season = {"start": "2020-01-01", "end": "2020-01-14"} | options
    return vecore.weekly_table(read_table(people, "people"), read_table(visits, "visits"), **season)


def cells(table):
    return {(x.group, x.period): [getattr(x, n) for n in COUNTED] for x in table.itertuples()}


def test_a_list_counted_on_paper():
    assert cells(counted()) == {
        ("unvaccinated", 1): [7 + 3 + 6, 3, 3, 1],  # a, b until the 3rd, and d until the 6th.
        ("unvaccinated", 2): [7, 0, 0, 0],
        ("nasal", 1): [4 + 7, 0, 0, 0],
        ("nasal", 2): [5 + 7, 1, 1, 1],
    }
    assert cells(counted(lag_days=0))["nasal", 1] == [5 + 7, 1, 1, 0]


def day_by_day(people, visits, days, lag):
    found = Counter()
    for person, (stratum, on) in enumerate(people):
        weeks = {}
        for day in range(days):
            cell = stratum, "vaccinated" if on is not None and day >= on + lag else "unvaccinated"
            found[*cell, day // 7 + 1, "person_time"] += 1
            today = [result for who, when, result in visits if (who, when) == (person, day)]
            if today:
                weeks.setdefault(day // 7 + 1, (cell, []))[1].extend(today)
            if "positive" in today:
                break
        for week, (cell, results) in weeks.items():
            found[*cell, week, "cases"] += 1
            found[*cell, week, "tested"] += any(results)
            found[*cell, week, "positive"] += "positive" in results
    return +found


@given(
    st.lists(
        st.tuples(st.sampled_from("xy"), st.none() | st.integers(-9, 30)), min_size=5, max_size=9
    ),
    st.lists(
        st.tuples(
            st.integers(0, 5), st.integers(-2, 26), st.sampled_from(["", "negative", "positive"])
        ),
        max_size=25,
    ),
    st.integers(1, 24),
    st.integers(0, 8),
)
def test_against_a_day_by_day_count(people, visits, days, lag):
    people, visits = [*people, ("x", 3)], [*visits, (0, 0, "")]
    listed = pd.DataFrame(people, columns=["stratum", "on"]).reset_index(names="id")
    listed["vaccinated_on"] = [None if on is None else START + on for _, on in people]
    seen = pd.DataFrame(
        [(x, START + day, y) for x, day, y in visits], columns=["id", "date", "result"]
    )
    table = vecore.weekly_table(listed, seen, start=START, end=START + days - 1, lag_days=lag)
    found = table.set_index(["stratum", "group", "period"]).stack()
    assert +Counter(found.to_dict()) == day_by_day(people, visits, days, lag)


def test_the_known_ve_is_recovered_where_ignoring_time_is_biased():
    line_list = simulated_line_list(100_000, seed=1)
    table = Weekly(line_list, START, START + DAYS - 1, 1).table
    ve, lower, upper = row(
        over_time_ve(table, group="nasal vaccine", period_length=7, resamples=200)
    )
    assert lower < TRUE_VE < upper
    assert ve == pytest.approx(TRUE_VE, abs=0.03)
    ever = line_list.people.assign(
        vaccinated_on=line_list.people["vaccinated_on"] - pd.Timedelta(days=999)
    )
    ignoring = Weekly(LineList(ever, line_list.visits), START, START + DAYS - 1, 1).table
    assert row(over_time_ve(ignoring, group="nasal vaccine", resamples=200))[2] < 0.45


def test_a_late_epidemic_needs_the_adjustment_for_period():
    table = Weekly(simulated_line_list(100_000, 2, peak_day=95), START, START + DAYS - 1, 1).table
    plain = over_time_ve(table, group="nasal vaccine", resamples=200)
    assert row(plain)[2] < 0.6
    assert said(plain, "adjusted for period")
    _, lower, upper = row(
        over_time_ve(table, group="nasal vaccine", adjust_for_period=True, resamples=200)
    )
    assert lower < TRUE_VE < upper


def test_people_are_resampled_with_all_their_visits():
    """In each group 100 people are ill in all 9 weeks, which triples the standard error."""
    people = pd.DataFrame({"id": range(4000), "group": ["vaccinated", "placebo"] * 2000})
    visits = pd.DataFrame(
        [(x, START + 7 * week) for x in range(200) for week in range(9)], columns=["id", "date"]
    )
    table = vecore.weekly_table(people, visits, start=START, end=START + 62)

    def log_width(table):
        _, lower, upper = row(over_time_ve(table, tests="none", resamples=5000))
        return np.log((1 - lower) / (1 - upper))

    assert log_width(table) == pytest.approx(3.92 * np.sqrt(2 * 0.95 / 100), rel=0.05)
    assert log_width(pd.read_csv(io.StringIO(table.to_csv()))) == pytest.approx(
        3.92 * np.sqrt(2 / 900), rel=0.05
    )
    assert said(over_time_ve(table[table["period"] < 5], tests="none"), "has been changed")
    assert said(over_time_ve(table.copy(), tests="none"), "resamples of people")


def test_nothing_is_dropped_silently():
    people = (
        PEOPLE
        + "a,unvaccinated,,\ne,unvaccinated,,\ne,nasal,,\n"
        + "f,unvaccinated,nasal,2020-02-30\ng,unvaccinated,nasal,\n"
    )
    visits = VISITS + "z,2020-01-02,\ne,2020-01-02,\na,2020-01-15,\na,2020-13-01,\n"
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        table = counted(people, visits)
    assert cells(table) == cells(counted())
    told = " ".join(str(each.message) for each in caught)
    for words in (
        "repeat an earlier row (row 6)",
        "nobody knows which hold (rows 7, 8)",
        "vaccination is impossible (row 9)",
        "no date (row 10)",
        "not among the people (row 8)",
        "person was left out (row 9)",
        "outside the season (row 10)",
        "empty or impossible (row 11)",
        "time at risk (row 7)",
    ):
        assert words in told
        assert said(over_time_ve(table), words)


def test_external_tests_are_counted_by_week():
    tests = "date,group,result\n2020-01-08,nasal,pos\n2020-01-09,nasal,neg\n2020-01-09,other,pos\n"
    table = counted(external_tests=read_table(tests, "external_tests"))
    assert table.query("external_tested > 0").iloc[:, [0, 1, -2, -1]].to_numpy().tolist() == [
        ["nasal", 2, 2, 1]
    ]


@pytest.mark.parametrize(
    "text",
    [
        *("2003-10-31", "2003/10/31 14:05", "2003-10-31T23:59:00+02:00", "20031031", "37925"),
        *("31/10/2003", "10/31/03", "31.10.2003", "31 Oct 2003", "October 31st, 2003", "31OCT2003"),
        *("31-Okt-03", "Fri 31 octobre 2003", "31 de octubre de 2003"),
    ],
)
def test_spellings_of_a_date(text):
    assert read_dates(pd.Series([text])).days[0] == np.datetime64("2003-10-31")


def test_day_and_month_are_asked_about_and_never_guessed():
    visits = "id,date\n1,03/04/2020\n"
    with pytest.raises(InputError, match="day or the month first"):
        read_table(visits, "visits")
    assert read_table(visits, "visits", day_first=False)["date"].iloc[0].month == 3
    assert read_table(visits + "2,13/04/2020\n", "visits")["date"].iloc[0].month == 4
    with pytest.raises(InputError, match="has the day first, but"):
        read_table(visits + "2,13/04/2020\n3,04/13/2020\n", "visits")
    mixed = read_table(visits + "3,04/13/2020\n", "visits", day_first=True)
    assert read_dates(mixed["date"]).impossible.tolist() == [False, True]


def test_a_workbook_with_its_own_headings():
    book = io.BytesIO()
    with pd.ExcelWriter(book, engine="openpyxl") as writer:
        for sheet, text, names in (
            ("Cohort", PEOPLE, ["Patient ID", "Status", "Product", "Date of vaccination"]),
            ("Clinic", VISITS, ["Patient ID", "Visit date", "PCR result"]),
        ):
            dates = [3 if sheet == "Cohort" else 1]
            frame = pd.read_csv(io.StringIO(text), parse_dates=dates).set_axis(names, axis=1)
            frame.to_excel(writer, sheet_name=sheet, index=False, startrow=2)
    assert cells(counted(book.getvalue(), book.getvalue())) == cells(counted())


def test_a_result_that_is_not_plain_is_refused():
    with pytest.raises(InputError, match=r'Row 8 .* "H3N2" is not clear'):
        counted(visits=VISITS + "a,2020-01-09,H3N2\n")


def test_the_main_season_by_hand():
    by_week = [1, 0, 4, 6, 5, 2, 1, 1]  # Weeks 3 to 6 hold 17 of 20.
    dates = [START + 7 * week + 2 for week, n in enumerate(by_week) for _ in range(n)]
    visits = pd.DataFrame({"id": "a", "date": dates, "result": "positive"})
    season = LineList(read_table(PEOPLE, "people"), visits).main_season()
    assert season == (datetime.date(2023, 11, 20), datetime.date(2023, 12, 17))


def test_only_the_group_that_differs_is_flagged():
    weekly = Weekly(simulated_line_list(5000, 3), START, START + DAYS - 1, 1)
    (note,) = compare_groups(weekly, "unvaccinated").notes
    assert "injected vaccine group is not comparable" in note
    assert "asthma" in note


def test_columns_that_would_mislead_are_pointed_out():
    people, visits = vecore.sample("simulated_people"), vecore.sample("simulated_visits")

    def notes(people=people, visits=visits):
        return " ".join(Weekly(LineList(people, visits), START, START + DAYS, 1).notes)

    assert "status at the end" not in notes()
    for group in (people["vaccine"].fillna("none"), people["vaccine"].notna().map(str)):
        assert "status at the end" in notes(people.assign(group=group))
    assert "misspelt" in notes(people.assign(group=["unvacinated", *people["group"][1:]]))
    assert "every illness counts" in notes(visits=visits.drop(columns="result"))
    assert "check the year" in notes(
        people.assign(vaccinated_on=people["vaccinated_on"] + pd.DateOffset(years=9))
    )


@pytest.mark.parametrize("spelling", ["Nasal", "nasal.", "ｎａｓａｌ"])
def test_a_slip_in_spelling_does_not_make_another_group(spelling):
    assert cells(counted(PEOPLE.replace("nasal", spelling, 1))) == cells(counted())


def test_ids_that_a_spreadsheet_wrote_as_decimals():
    people, visits = PEOPLE.replace("\na,", "\n7,"), VISITS.replace("\na,", "\n7.0,")
    assert cells(counted(people, visits)) == cells(counted())
