"""Files of earlier versions open for good, and the format cannot change unnoticed.

The figures are those that the release which saved the files gave for them.
"""

import json
import re
from collections import Counter
from dataclasses import dataclass, is_dataclass
from pathlib import Path
from typing import get_args, get_type_hints

import pytest

from tests.builders import row
from tests.meetings import revealed
from tests.saved.examples import worked
from vecore.analyses.bayesian.without_tests import bayesian_section
from vecore.analyses.catalog import ANALYSES, TITLES, new_analysis, sections
from vecore.analyses.elicitation.choices import meeting_of
from vecore.analyses.estimate.section import EstimateSection
from vecore.base.errors import DamageError
from vecore.reading.counts.recipe import LineListFile, Recipe
from vecore.saved.browser_copy import from_copy
from vecore.saved.codec import as_text, decode, encode
from vecore.saved.expert_answers import from_file
from vecore.saved.file import VERSION, from_document, reopen, save, to_document
from vecore.stats.elicitation.entry import VALUES
from vecore.stats.elicitation.meeting import Meeting

FILES = Path(__file__).parent / "files"
MEETING = {"Estimate": "77.8% (90% CI 52.1% to 89.7%)", "Screening": "90.3%", "Over time": "53.3%"}
ADJUSTED = {"Adjusted": "56.2% (95% CI 34.7% to 70.6%) for vaccinated against unvaccinated"}
FIGURES = {
    "texas_changed_1": {"Estimate": "79.1% (95% CI 39.6% to 89.1%)", "Plan": "29 tests"},
    "case_control_1": {"Estimate": "49.5% (95% CI 35.2% to 60.6%)"},
    "meeting_and_line_list_1": MEETING,
    "meeting_and_line_list_2": MEETING,
    "adjusted_with_rows_2": ADJUSTED,
    "adjusted_without_rows_2": ADJUSTED,
    "biases_2": {"Estimate": "49.5%", "Sensitivity": "43.3% (95% CI 23.8% to 57.8%)"},
}


def opened(name):
    return reopen((FILES / f"{name}.json").read_bytes())


def missing_figures(analysis, expected):
    names = [name for name, title in TITLES.items() if title in expected]
    found = {x.title: x.headline for x in sections(analysis, names)}
    return {title: found[title] for title in expected if expected[title] not in found[title]}


@pytest.mark.parametrize("name", FIGURES)
def test_released_files_give_their_figures(name):
    assert missing_figures(opened(name), FIGURES[name]) == {}


@pytest.mark.parametrize(
    ("name", "ve"),
    [("meeting_and_line_list_1", 0.694), ("meeting_and_line_list_2", 0.694), ("biases_2", 0.548)],
)
def test_released_files_give_their_posteriors(name, ve):
    assert row(bayesian_section(opened(name)).result)[0] == pytest.approx(ve, abs=0.004)


def test_a_released_workbook_gives_its_answers():
    meeting = opened("meeting_and_line_list_2").of(Meeting)
    returned = from_file((FILES / "answers_2.xlsx").read_bytes(), meeting.panel.form)
    (expert,) = returned.candidates(meeting)
    assert (expert.name, returned.added(meeting, expert)) == ("Expert 1", meeting)
    new = returned.added(meeting, None).panel.complete[-1]
    assert new.answer(meeting.panel.questions[0]).said == pytest.approx((1.63, 0.88, 3), abs=0.005)


def leaves(value):
    if isinstance(value, dict | list):
        return [
            x
            for each in (value.values() if isinstance(value, dict) else value)
            for x in leaves(each)
        ]
    return [value]


@pytest.mark.parametrize("name", ["analysis_1", "analysis_2", *FIGURES])
def test_every_value_of_a_released_file_is_saved_again(name):
    old = json.loads((FILES / f"{name}.json").read_bytes())
    new = to_document(from_document(old), with_rows=True)
    old.pop("meeting", None) or old["choices"].pop("elicitation")
    if findings := old.get("choices", {}).get("adjusted", {}).get("findings"):
        assert findings.pop("terms") == [*new["choices"]["adjusted"]["result"]["terms"]]
        del findings["model"], findings["design"]  # Copies of the choices and of the recipe.
    if (listed := old.get("tables", {}).get("adjusted")) and (
        listed["sample"] or listed.get("persons")
    ):
        del listed["table"]  # The rows are tallied again, now with their dates.
    if new["choices"]["bayesian"]["model"] == "auto" and old["version"] == 2:
        old["choices"]["bayesian"]["model"] = "auto"  # What its "recommended" meant for Texas.
    assert Counter(leaves(old | {"version": VERSION, "made_with": new["made_with"]})) <= Counter(
        leaves(new)
    )


@pytest.mark.parametrize("name", ["analysis_1", "analysis_2", *FIGURES])
def test_a_released_meeting_has_every_answer(name):
    old = json.loads((FILES / f"{name}.json").read_bytes())
    old, meeting = old.get("meeting") or old["choices"]["elicitation"], opened(name).of(Meeting)
    assert opened(name).of(Meeting) == meeting
    for state, panel in ((old, meeting.panel), (old["at_reveal"], meeting.at_reveal)):
        for was, now in zip(state["experts"], panel.experts, strict=True) if state else ():
            assert (now.name, now.same_side, now.weight) == (
                was["name"],
                was["same_side"],
                was["weight"],
            )
            by_cell = {cell: encode(y) for x, y in now.answers.items() for cell in x.cells}
            for each in was["answers"]:
                (stratum, *_), group = each["for"]
                assert by_cell[stratum, group].items() >= each["value"].items()


def test_the_first_releases_browser_copy_restores():
    work, place = from_copy((FILES / "browser_copy_1.json").read_text("utf-8"))
    assert "79.1% (95% CI 39.6% to 89.1%)" in EstimateSection(work.analysis).headline
    assert [(slot.name, x.table(slot).name) for slot, x in work.set_aside] == [
        ("main", "clinics.xlsx"),
        ("screening", "Leeds measles, 1987-88"),
    ]
    assert place["question"] == meeting_of(work.analysis).panel.questions[1]


def test_the_second_releases_browser_copy_restores():
    work, place = from_copy((FILES / "browser_copy_2.json").read_text("utf-8"))
    expected = ADJUSTED | {"Estimate": "79.1% (95% CI 39.6% to 89.1%)", "Elicitation": "73.8%"}
    meeting = work.analysis.of(Meeting)
    assert (meeting.has_open_room, meeting.panel.is_open) == (True, True)
    assert missing_figures(work.analysis.using(revealed(meeting)), expected) == {}
    ((slot, set_aside),) = work.set_aside
    assert (slot.name, missing_figures(set_aside, FIGURES["biases_2"])) == ("main", {})
    assert ([x.name for x in meeting.panel.experts], meeting.panel.round) == (["A", "B"], 2)
    assert (meeting.key, len(meeting.panel.removed)) == ("k" * 32, 1)
    assert place["question"] == meeting_of(work.analysis).panel.questions[1]


def test_a_field_that_is_added_later_takes_its_default_in_an_older_file():
    @dataclass(frozen=True)
    class Later(Recipe):
        added: int = 7

    saved = json.loads((FILES / "case_control_1.json").read_bytes())["data"]["recipe"]
    assert decode(Later, saved, "recipe", upgraded=True).added == 7
    with pytest.raises(DamageError, match="is missing"):
        decode(Later, saved, "recipe")


def layout():
    """Every field of every record that is saved, with its type and its limits."""
    found, waiting = {}, [Recipe, LineListFile, *(x.choices for x in ANALYSES if x.choices)]
    waiting += VALUES.values()
    while waiting:
        kind = waiting.pop()
        if (is_dataclass(kind) or hasattr(kind, "_fields")) and isinstance(kind, type):
            if kind.__name__ not in found:
                hints = get_type_hints(kind, include_extras=True)
                found[kind.__name__] = {
                    x: re.sub(r"[a-z_]+\.|<class '|'>", "", str(y)) for x, y in hints.items()
                }
                waiting.extend(hints.values())
        else:
            waiting.extend(get_args(kind))
    document = to_document(new_analysis())
    parts = document, document["tables"], document["tables"]["main"], document["choices"]
    return {"parts": [list(each) for each in parts], "records": found, "entries": [*VALUES]}


def test_the_format_changes_only_with_a_new_version():
    """If this fails, see "Changing the format" in docs/architecture.md."""
    assert layout() == json.loads((FILES / f"layout_{VERSION}.json").read_bytes())


if __name__ == "__main__":
    (FILES / f"layout_{VERSION}.json").write_text(as_text(layout()) + "\n")
    (FILES / f"analysis_{VERSION}.json").write_text(save(worked(), with_rows=True), "utf-8")
