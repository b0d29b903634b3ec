"""Sections on periods and sets, what headlines name, and printing in a code page."""

import io
import json
import sys
from pathlib import Path

import pytest

from tests.builders import changed, flipped, numbers
from vecore.analyses.analysis import MAIN_SLOT
from vecore.analyses.catalog import new_analysis, sections, slot_for
from vecore.analyses.estimate.choices import EstimateChoices
from vecore.analyses.estimate.section import EstimateSection
from vecore.analyses.new_table import account, with_table
from vecore.analyses.over_time.choices import SEASON_SLOT
from vecore.base.wording import encodable
from vecore.display.html import report_html
from vecore.display.workbook import workbook
from vecore.reading.dataset import Dataset
from vecore.saved.file import from_document, reopen, save
from vecore.tables.checks import check_table


def dataset(table, kind="counts"):
    return Dataset("mine.csv", kind, check_table(table, kind))


def run_through_a_pipe(code, monkeypatch, encoding="cp1252"):
    pipe, names = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True), {}
    monkeypatch.setattr(sys, "stdout", pipe)
    exec(code.encode("ascii"), names)
    return names["result"], pipe.buffer.getvalue().decode(encoding)


def test_both_pages_compare_within_periods_and_agree():
    data = dataset(flipped())
    both = sections(new_analysis(main=data, season=data), ["estimate", "over_time"])
    estimate, season = both
    assert numbers(estimate.result)[:, 0] == pytest.approx(0.5)
    assert (numbers(estimate.result) == numbers(season.result)).all()
    assert estimate.headline == season.headline
    assert estimate.headline.endswith("(Cohort study, risk ratio within periods.)")
    assert estimate.details[0].data == season.details[0].data
    assert "VE by period" in report_html(both)
    assert workbook(both)


def test_only_people_by_period_with_tests_are_sent_to_over_time():
    assert slot_for(dataset(flipped()), MAIN_SLOT) is MAIN_SLOT
    assert slot_for(dataset(flipped().assign(tested=1, positive=1)), MAIN_SLOT) is SEASON_SLOT


def test_adding_up_is_saved_and_is_carried_to_another_table_with_a_caution():
    analysis = changed(new_analysis(main=dataset(flipped())), within_periods=False, overall="crude")
    assert not reopen(save(analysis).encode()).of(EstimateChoices).within_periods
    moved = with_table(analysis, MAIN_SLOT, dataset(flipped(2)))
    found = account(analysis, moved, MAIN_SLOT, False)
    assert found.kept == ["Overall method: Crude", "Comparing within periods: off"]
    assert found.has_assumptions


def test_every_estimate_closes_with_its_design():
    for section in sections(new_analysis(), ["estimate", "sensitivity", "screening", "over_time"]):
        assert section.headline.endswith(" ratio.)")
        assert section.headline.count("study") == 1


def test_plain_spellings():
    assert encodable("β ≥ χ², -∞ é я", "cp1252") == "beta >= chi², -inf é \\u044f"
    assert encodable("χ² é", "ascii") == "chi2 \\xe9"
    assert encodable("β", "utf-8") == encodable("β", None) == "β"


@pytest.mark.parametrize("name", ["estimate", "sensitivity", "bayesian", "over_time"])
def test_snippets_run_through_a_pipe_whatever_the_labels(name, texas, monkeypatch):
    data = dataset(texas.replace("5-9", "Москва ≥5"))
    analysis = new_analysis(main=data, season=data)
    beta = analysis.of(EstimateChoices).beta.with_values({("10-18", "vaccinated"): 2})
    (section,) = sections(changed(analysis, beta=beta), [name])
    code = section.code() + "result = None"
    assert "\\u041c" in run_through_a_pipe(code, monkeypatch, "cp437")[1]


def test_a_version_1_file_still_adds_up_its_periods():
    old = json.loads((Path(__file__).parents[1] / "saved/files/case_control_1.json").read_bytes())
    table = flipped().rename(columns={"people": "person_time"})
    rows = {"columns": list(table.columns), "rows": table.to_numpy().tolist()}
    old["data"] |= {"kind": "counts", "recipe": None, "table": rows}
    section = EstimateSection(from_document(old | {"overall": "standardized"}))
    assert section.result.table["ve"][0] == pytest.approx(1 - 91 / 38)
    assert "Adding up the periods moves" in section.notes[0]
