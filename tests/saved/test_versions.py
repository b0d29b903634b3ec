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
from tests.saved.examples import worked
from vecore.analyses.bayesian.section import BayesianSection
from vecore.analyses.catalog import ANALYSES, TITLES, new_analysis, sections
from vecore.analyses.elicitation.choices import questions_of
from vecore.analyses.estimate.section import EstimateSection
from vecore.base.errors import DamageError
from vecore.reading.line_list import LineListFile
from vecore.reading.recipe import Recipe
from vecore.saved.browser_copy import from_copy
from vecore.saved.codec import as_text, decode
from vecore.saved.file import VERSION, from_document, reopen, save, to_document

FILES = Path(__file__).parent / "files"


def headlines(name):
    analysis = reopen((FILES / name).read_bytes())
    return {x.title: x.headline for x in sections(analysis, TITLES)}


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("texas_changed_1.json", {"Estimate": "79.1% (95% CI 39.6% to 89.1%)", "Plan": "29 tests"}),
        ("case_control_1.json", {"Estimate": "49.5% (95% CI 35.2% to 60.6%)"}),
        (
            "meeting_and_line_list_1.json",
            {
                "Estimate": "77.8% (90% CI 52.1% to 89.7%)",
                "Screening": "90.3%",
                "Over time": "53.3%",
            },
        ),
    ],
)
def test_released_files_give_their_figures(name, expected):
    found = headlines(name)
    assert {title: found[title] for title in expected if expected[title] not in found[title]} == {}


def test_a_released_pool_gives_its_posterior():
    analysis = reopen((FILES / "meeting_and_line_list_1.json").read_bytes())
    assert row(BayesianSection(analysis).result)[0] == pytest.approx(0.694, abs=0.004)


def leaves(value):
    if isinstance(value, dict | list):
        return [
            x
            for each in (value.values() if isinstance(value, dict) else value)
            for x in leaves(each)
        ]
    return [value]


@pytest.mark.parametrize(
    "name", ["analysis", "texas_changed", "case_control", "meeting_and_line_list"]
)
def test_every_value_of_a_released_file_is_saved_again(name):
    old = json.loads((FILES / f"{name}_1.json").read_bytes())
    new = to_document(from_document(old), with_rows=True)
    assert Counter(leaves(old | {"version": VERSION, "made_with": new["made_with"]})) <= Counter(
        leaves(new)
    )


def test_a_released_browser_copy_restores():
    work = from_copy((FILES / "browser_copy_1.json").read_text("utf-8"))
    assert "79.1% (95% CI 39.6% to 89.1%)" in EstimateSection(work.analysis).headline
    assert [(slot.name, x.table(slot).name) for slot, x in work.set_aside] == [
        ("main", "clinics.xlsx"),
        ("screening", "Leeds measles, 1987-88"),
    ]
    assert work.place["question"] == questions_of(work.analysis)[1]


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
    return {"parts": [list(each) for each in parts], "records": found}


def test_the_format_changes_only_with_a_new_version():
    """If this fails, see "Changing the format" in docs/architecture.md."""
    assert layout() == json.loads((FILES / f"layout_{VERSION}.json").read_bytes())


if __name__ == "__main__":
    (FILES / f"layout_{VERSION}.json").write_text(as_text(layout()) + "\n")
    (FILES / f"analysis_{VERSION}.json").write_text(save(worked(), with_rows=True), "utf-8")
