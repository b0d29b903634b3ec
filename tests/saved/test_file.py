import json
from dataclasses import fields, replace
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.builders import any_cell, tables
from tests.saved.examples import NASTY, worked
from vecore import InputError
from vecore.analyses.analysis import Analysis
from vecore.analyses.elicitation.reveal import questions_of
from vecore.analyses.limits import CHOICES, RANGES, SECTIONS
from vecore.analyses.over_time.section import SeasonView
from vecore.analyses.sections import sections
from vecore.reading.dataset import Dataset
from vecore.saved.browser_copy import Work, from_copy, to_copy
from vecore.saved.file import VERSION, reopen, save
from vecore.tables.checks import check_table

FILES = Path(__file__).parent / "files"
WORKED = worked(NASTY)


def assert_same(first, second):
    for field in fields(Analysis):
        one, other = getattr(first, field.name), getattr(second, field.name)
        if isinstance(one, Dataset):
            pd.testing.assert_frame_equal(one.table, other.table, check_exact=True)
            names = ("name", "kind", "sample", "assumed", "recipe", "counted", "files")
            one, other = ([getattr(each, name) for name in names] for each in (one, other))
        assert one == other, field.name


@st.composite
def analyses(draw):
    label = st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=8)
    table = draw(tables(any_cell())).replace(
        {"s0": "a" + draw(label), "vaccinated": "b" + draw(label) + "x"}
    )
    table["people"] = table["people"] + draw(st.sampled_from([0, 0.1]))
    analysis = Analysis.start(Dataset(draw(label), "counts", check_table(table, "counts")))
    analysis = analysis.comparing(None, "unvaccinated")
    places = {place: st.sampled_from(allowed) for place, allowed in CHOICES.items()}
    for place, (least, most) in RANGES.items():
        whole = place.split(".")[-1] in (
            "seed",
            "survey_size",
            "resamples",
            "vaccinated",
            "unvaccinated",
            "budget",
        )
        places[place] = (st.integers if whole else st.floats)(least, most)
    places["bayes.source"] = st.sampled_from(["random", "fixed", "prior"])
    for place, values in places.items():
        part, _, name = place.rpartition(".")
        change = {name: draw(values)}
        analysis = replace(
            analysis, **{part: replace(getattr(analysis, part), **change)} if part else change
        )
    meeting = analysis.meeting.sharing([analysis.data.strata[:2]])
    typed = st.none() | st.floats(-5, 50)
    for question in questions_of(replace(analysis, meeting=meeting)):
        said = {
            "range": draw(st.tuples(typed, typed, typed)),
            "reasoning": draw(st.text(max_size=9)),
        }
        meeting = meeting.with_answer("Expert 1", question, **said)
    betas = draw(st.dictionaries(st.sampled_from(analysis.cells), st.floats(1e-3, 1e3)))
    meeting = meeting.revealed() if draw(st.booleans()) else meeting
    return replace(analysis, beta=analysis.beta.with_values(betas), meeting=meeting)


@settings(max_examples=30)
@given(analyses())
def test_random_analyses_come_back_whole(analysis):
    assert_same(reopen(save(analysis).encode()), analysis)


def test_every_page_gives_identical_numbers_after_reopening():
    reopened = reopen(save(WORKED, with_rows=True).encode())
    assert_same(reopened, WORKED)
    for before, after in zip(sections(WORKED, SECTIONS), sections(reopened, SECTIONS), strict=True):
        assert (before.headline, before.notes) == (after.headline, after.notes)
        assert before.numbers
        for name, table in before.numbers.items():
            pd.testing.assert_frame_equal(table, after.numbers[name], check_exact=True)


@pytest.mark.parametrize("version", range(1, VERSION + 1))
def test_a_file_of_each_version_opens(version):
    """These files were saved by the versions of their names. Never write them again."""
    content = (FILES / f"analysis_{version}.json").read_bytes()
    analysis, document = reopen(content), json.loads(content)
    assert analysis.data.table.to_numpy().tolist() == document["data"]["table"]["rows"]
    assert analysis.data.recipe.fill == {"<3": 1, (4, "Ill"): 2}
    assert [expert.same_side for expert in analysis.meeting.at_reveal.experts] == [0.8, 0.8]
    assert (analysis.level, analysis.bayes.seed, analysis.season.seed) == (0.9, 7, 3)
    assert len(analysis.season_data.weekly.line_list.people) == 200
    assert all(section.numbers for section in sections(analysis, SECTIONS))


def test_a_line_lists_rows_are_saved_only_on_request():
    people = WORKED.season_data.weekly.line_list.people.assign(
        surname=[f"secret{n}" for n in range(200)]
    )
    line_list = replace(WORKED.season_data.weekly.line_list, people=people)
    analysis = replace(WORKED, season_data=Dataset.of_line_list("people.csv", line_list))
    assert "secret7" in save(analysis, with_rows=True)
    copy = to_copy(Work(Analysis.start(), [("season", analysis)], {}))
    assert "secret" not in save(analysis) + copy + to_copy(Work(analysis, [], {}))
    assert from_copy(copy).set_aside[0][1].season_data.name == "people.csv"

    without = reopen(save(analysis).encode())
    assert "without its rows" in without.season_data.assumed[0]
    ves = [SeasonView(x.season_data, x.season, 0.9).numbers()["ve"] for x in (analysis, without)]
    pd.testing.assert_series_equal(*ves)
    assert_same(reopen(save(without).encode()), without)


def test_a_sample_stays_one_only_with_its_own_numbers():
    season = Dataset.of_sample("simulated_season").recounted("2023-11-06", "2024-01-01", 14)
    analysis = Analysis.start().with_season(season)
    assert_same(reopen(save(analysis).encode()), analysis)
    edited = reopen(save(analysis).replace("537, 389", "537, 388").encode())
    assert (edited.data.sample, edited.data.table["cases"][0]) == (None, 388)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"version": 1', '"version": 99', "newer vecore"),
        ('"vecore analysis"', '"other"', "not an analysis saved by vecore"),
        ('"vecore analysis"', '"vecore answers"', "step 1 of the Elicitation"),
        ('"level": 0.95', '"level": 95', '"level" must lie from 0.5'),
        ('"level": 0.95', '"level": NaN', '"level" is not valid'),
        ('"level": 0.95,', "", '"level" is missing'),
        ('"level": 0.95', '"level": 0.95, "__class__": "os.system"', "is not known"),
        ('"correction": true', '"correction": "no"', '"correction" is not valid'),
        ("537, 389, 16, 0", "537, 389, 16, 17", "17 positive but only 16 tested"),
        ('"plan": {', '"plan": ', "cut short or damaged"),
    ],
)
def test_a_bad_file_says_what_is_wrong(old, new, words):
    with pytest.raises(InputError, match=words):
        reopen(save(Analysis.start()).replace(old, new).encode())


def places_in(value, path=()):
    yield path
    members = (
        value.items()
        if isinstance(value, dict)
        else enumerate(value[:2])
        if isinstance(value, list)
        else ()
    )
    for key, each in members:
        yield from places_in(each, (*path, key))


SAVED = save(WORKED, with_rows=True)


@settings(max_examples=80)
@given(
    st.sampled_from(list(places_in(json.loads(SAVED)))[1:]),
    st.sampled_from([None, "x", -1, 1e99, [], {}, [[]], True]),
)
def test_any_damage_is_refused_or_gives_an_analysis_that_saves(path, value):
    inner = document = json.loads(SAVED)
    for key in path[:-1]:
        inner = inner[key]
    inner[path[-1]] = value
    try:
        analysis = reopen(json.dumps(document).encode())
    except InputError:
        return
    assert_same(reopen(save(analysis, with_rows=True).encode()), analysis)


def test_a_removed_experts_name_can_be_used_again():
    meeting = WORKED.meeting.without(NASTY).renamed("Expert 1", NASTY)
    assert reopen(save(replace(WORKED, meeting=meeting)).encode()).meeting == meeting
