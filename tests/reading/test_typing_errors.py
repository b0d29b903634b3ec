"""Slips in a file get a question or a caution that names them."""

import pytest

import vecore
from tests.builders import listed, said
from vecore.analyses.catalog import TITLES, new_analysis, sections
from vecore.base.wording import number, tipping_beta
from vecore.display.figure import Figure
from vecore.reading.dialogue.draft import Draft
from vecore.reading.dialogue.source import Source

PEOPLE = {"vaccinated,Positive,30": 3, "vaccinated,Negative,41": 9}
PEOPLE |= {"unvaccinated,Positive,52": 6, "unvaccinated,Negative,63": 6}


def question(text, **given):
    return Draft("mine.csv", Source.of(text.encode()), given).questions[-1]


@pytest.mark.parametrize(
    ("slip", "first"),
    [("Postive", "Positive"), ("negatve", "Negative"), ("Flu B", "Positive")],
)
def test_an_odd_result_is_never_offered_as_negative_by_default(slip, first):
    text = listed("group,result,age", PEOPLE | {f"vaccinated,{slip},20": 1})
    asked = question(text, design="test_negative", stratum=())
    assert (asked.options[0].label, asked.is_marked) == (first, False)


@pytest.mark.parametrize(
    ("slip", "options"), [("3O", ["Read it as 30"]), ("l2", ["Read it as 12"]), ("3x", [])]
)
def test_a_mistyped_count_is_not_taken_for_a_suppressed_one(slip, options):
    asked = question(
        f"stratum,group,people,cases\na,vaccine,90,{slip}\na,placebo,90,40\nb,vaccine,90,3\nb,placebo,90,9\n"
    )
    assert [each.label for each in asked.options] == [*options, "Leave out a"]
    assert "typing error, in row 2" in asked.why


def test_more_cases_than_people_are_asked_about():
    draft = Draft("mine.csv", Source.of(b"group,people,cases\nvaccine,5,100\nplacebo,20,100\n"))
    (asked,) = (each for each in draft.questions if each.advised)
    assert "100 cases among 5 people" in asked.text
    assert draft.answering(asked.options[0]).is_settled
    assert draft.answering(asked.options[1]).dataset.table["cases"].tolist() == [5, 20]


@pytest.mark.parametrize("tally", [True, False])
def test_impossible_ages_are_named_with_their_rows(read, tally):
    rows = {"vaccinated,Negative,250": 1, "vaccinated,Negative,1985": 1} | PEOPLE
    keywords = {"design": "test_negative", "columns": {"stratum": None}, "tally": tally}
    notes = read(listed("group,result,age", rows), "case_control", **keywords)[1]
    assert '"age" holds 250 and 1985, in rows 2 and 3' in notes
    assert (
        "no age"
        not in read(listed("group,result,age in months", rows), "case_control", **keywords)[1]
    )


@pytest.mark.parametrize(
    ("ending", "is_cut"),
    [
        ("Negative,vaccinated", True),
        ("Negative,vaccinated,sou", True),
        ("Negative,vaccinated,south", False),
        ("Source: the regional laboratory", False),
    ],
)
def test_a_list_that_stops_within_a_row_is_cautioned(read, ending, is_cut):
    rows = {
        f"{x},{y},{z}": 3
        for x in ("Positive", "Negative")
        for y in ("vaccinated", "unvaccinated")
        for z in ("north", "south")
    }
    keywords = {"design": "test_negative", "columns": {"stratum": None}}
    notes = read(listed("result,group,site", rows) + ending, "case_control", **keywords)[1]
    assert ("stops in the middle of row 26" in notes) == is_cut


def test_a_coverage_that_looks_like_a_fraction_typed_as_a_percentage_is_cautioned():
    table = vecore.sample("leeds_measles")
    assert said(vecore.screening_ve(table.assign(coverage=0.009)), "If you mean 90%")
    assert not said(vecore.screening_ve(table), "If you mean")


def test_far_tipping_points_are_put_in_words():
    assert [tipping_beta(x) for x in (1.95e-06, 0.25, 3e4)] == [
        "some value under 0.001",
        "0.25",
        "some value over 1,000",
    ]
    assert number(1.95e-06) == "0.00000195"


def test_the_figures_of_a_page_download_under_different_names():
    for section in sections(new_analysis(), TITLES):
        names = [
            x.to_json()["name"] for x in (section.figure, *section.details) if isinstance(x, Figure)
        ]
        assert len(set(names)) == len(names), names


def test_the_reports_explorer_warns_of_a_beta_that_the_counts_rule_out():
    (section,) = sections(new_analysis(), ["sensitivity"])
    assert "The counts rule out this β" in str(section.explorer()["frames"])
