import json
from dataclasses import replace
from pathlib import Path
from typing import get_args

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.builders import any_cell, changed, tables
from tests.saved.examples import NASTY, worked
from vecore import InputError
from vecore.analyses.adjusted.choices import PEOPLE_SLOT, AdjustedChoices
from vecore.analyses.analysis import Analysis
from vecore.analyses.bayesian.choices import BayesChoices
from vecore.analyses.catalog import TITLES, new_analysis, sections
from vecore.analyses.elicitation.choices import form_for_table
from vecore.analyses.estimate.choices import EstimateChoices, cells_of
from vecore.analyses.new_table import with_table
from vecore.analyses.over_time.choices import SEASON_SLOT, SeasonChoices
from vecore.analyses.over_time.section import SeasonSection
from vecore.analyses.paper.choices import PaperChoices
from vecore.analyses.work import SetAside, Work
from vecore.base.limits import OneOf, field_types
from vecore.reading.dataset import Dataset
from vecore.saved.browser_copy import from_copy, to_copy
from vecore.saved.file import VERSION, reopen, save
from vecore.stats.elicitation.answer import Answer
from vecore.stats.elicitation.entry import Kind
from vecore.stats.elicitation.meeting import Meeting
from vecore.tables.checks import check_table

FILES = Path(__file__).parent / "files"
WORKED = worked(NASTY)


def assert_same(first, second):
    for slot, one in first.tables.items():
        other = second.tables[slot]
        pd.testing.assert_frame_equal(one.table, other.table, check_exact=True)
        for name in ("name", "kind", "sample", "assumed", "recipe", "headings", "counted", "files"):
            assert getattr(one, name) == getattr(other, name), (slot, name)
    if first.table(PEOPLE_SLOT).persons and second.table(PEOPLE_SLOT).persons:  # Fitted afresh.
        first, second = (x.choosing(AdjustedChoices, result=None) for x in (first, second))
        first, second = (x.choosing(PaperChoices, result=None) for x in (first, second))
    assert vars(first) | {"tables": None} == vars(second) | {"tables": None}


def limited_values(record):
    """A strategy for each field that has limits."""
    for name, kind in field_types(record).items():
        for limits in getattr(kind, "__metadata__", ()):
            if isinstance(limits, OneOf):
                yield name, st.sampled_from([x for x in limits.options if x != "pool"])
            else:
                whole = int in (kind.__origin__, *get_args(kind.__origin__))
                yield name, (st.integers if whole else st.floats)(*limits)


@st.composite
def analyses(draw):
    label = st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=8)
    table = draw(tables(any_cell())).replace(
        {"s0": "a" + draw(label), "vaccinated": "b" + draw(label) + "x"}
    )
    table["people"] = table["people"] + draw(st.sampled_from([0, 0.1]))
    analysis = new_analysis(main=Dataset(draw(label), "counts", check_table(table, "counts")))
    compared = analysis.of(EstimateChoices).comparing(analysis.data, None, "unvaccinated")
    analysis = replace(
        analysis.using(compared), **{x: draw(y) for x, y in limited_values(Analysis)}
    )
    for record in analysis.choices:
        analysis = analysis.choosing(record, **{x: draw(y) for x, y in limited_values(record)})
    meeting = Meeting("id").asking(form_for_table(analysis, shared=[analysis.data.strata[:2]]))
    typed = st.none() | st.floats(-5, 50)
    for question in meeting.panel.questions:
        meeting = meeting.answering(
            "a", question, Answer(range=draw(st.tuples(typed, typed, typed)))
        )
        meeting = meeting.explaining("a", question, draw(st.text(max_size=9)))
    betas = draw(st.dictionaries(st.sampled_from(cells_of(analysis)), st.floats(1e-3, 1e3)))
    meeting = meeting.adding(Kind.REVEALED, True) if draw(st.booleans()) else meeting
    return changed(analysis, meeting, beta=compared.beta.with_values(betas))


@settings(max_examples=30)
@given(analyses())
@pytest.mark.slow
def test_random_analyses_come_back_whole(analysis):
    assert_same(reopen(save(analysis).encode()), analysis)


@pytest.mark.slow
def test_every_page_gives_identical_numbers_after_reopening():
    reopened = reopen(save(WORKED, with_rows=True).encode())
    assert_same(reopened, WORKED)
    for before, after in zip(sections(WORKED, TITLES), sections(reopened, TITLES), strict=True):
        assert (before.headline, before.notes) == (after.headline, after.notes)
        assert before.numbers
        for name, table in before.numbers.items():
            pd.testing.assert_frame_equal(table, after.numbers[name], check_exact=True)


@pytest.mark.parametrize("version", range(1, VERSION + 1))
def test_a_file_of_each_version_opens(version):
    """These files were saved by the versions of their names. Never write them again."""
    content = (FILES / f"analysis_{version}.json").read_bytes()
    analysis, document = reopen(content), json.loads(content)
    saved = document["data"] if version == 1 else document["tables"]["main"]
    assert analysis.data.table.to_numpy().tolist() == saved["table"]["rows"]
    assert analysis.data.recipe.fill == {"<3": 1, (4, "Ill"): 2}
    assert [expert.same_side for expert in analysis.of(Meeting).at_reveal.experts] == [0.8, 0.8]
    assert (analysis.level, analysis.of(BayesChoices).seed, analysis.of(SeasonChoices).seed) == (
        0.9,
        7,
        3,
    )
    assert len(analysis.table(SEASON_SLOT).weekly.line_list.people) == 200
    assert all(section.numbers for section in sections(analysis, TITLES))


def test_a_line_lists_rows_are_saved_only_on_request():
    people = WORKED.table(SEASON_SLOT).weekly.line_list.people.assign(
        surname=[f"secret{n}" for n in range(200)]
    )
    line_list = replace(WORKED.table(SEASON_SLOT).weekly.line_list, people=people)
    analysis = changed(WORKED, season=Dataset.of_line_list("people.csv", line_list))
    assert "secret7" in save(analysis, with_rows=True)
    copy = to_copy(Work(new_analysis(), (SetAside(SEASON_SLOT, analysis),)), {})
    assert "secret" not in save(analysis) + copy + to_copy(Work(analysis), {})
    assert from_copy(copy)[0].set_aside[0][1].table(SEASON_SLOT).name == "people.csv"

    without = reopen(save(analysis).encode())
    assert "without its rows" in without.table(SEASON_SLOT).assumed[0]
    ves = [SeasonSection(x).estimates["ve"] for x in (analysis, without)]
    pd.testing.assert_series_equal(*ves)
    assert_same(reopen(save(without).encode()), without)


def test_a_sample_stays_one_only_with_its_own_numbers():
    season = Dataset.of_sample("simulated_season").recounted("2023-11-06", "2024-01-01", 14)
    analysis = with_table(new_analysis(), SEASON_SLOT, season)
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
        ('"correction": false', '"correction": "no"', '"correction" is not valid'),
        ("537, 389, 16, 0", "537, 389, 16, 17", "17 positive but only 16 tested"),
        ('"plan": {', '"plan": ', "cut short or damaged"),
    ],
)
def test_a_bad_file_says_what_is_wrong(old, new, words):
    with pytest.raises(InputError, match=words):
        reopen((FILES / "texas_changed_1.json").read_text("utf-8").replace(old, new).encode())
    current = save(changed(new_analysis(), correction=False)).replace(
        old.replace('n": 1', f'n": {VERSION}'), new
    )
    with pytest.raises(InputError, match=words.removeprefix('"')):
        reopen(current.encode())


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
@pytest.mark.slow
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
    meeting = WORKED.of(Meeting).adding(Kind.REMOVED, True, NASTY).renaming("Expert 1", NASTY)
    assert reopen(save(WORKED.using(meeting)).encode()).of(Meeting) == meeting
