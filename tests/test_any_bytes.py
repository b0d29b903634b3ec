"""Whatever is done to a file that vecore reads, it gives a result or an `InputError`."""

import json
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vecore
from tests.meetings import EXAMPLE, QUESTIONS
from tests.saved.examples import patients
from tests.saved.test_file import places_in
from vecore.analyses.adjusted.choices import AdjustedChoices
from vecore.analyses.adjusted.fitting import fitted
from vecore.analyses.analysis import MAIN_SLOT
from vecore.analyses.catalog import new_analysis, sections
from vecore.analyses.loading import first_section, loaded
from vecore.analyses.work import Work
from vecore.base.paths import APP_FOLDER
from vecore.reading.dialogue.draft import Draft
from vecore.reading.dialogue.source import Source
from vecore.saved.answer_workbook import to_workbook
from vecore.saved.browser_copy import from_copy
from vecore.saved.expert_answers import from_file
from vecore.saved.file import reopen, save

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::UserWarning")]
SAVED = APP_FOLDER / "tests/saved/files"
SAMPLES = {x.stem: x.read_bytes()[:2500] for x in sorted(APP_FOLDER.glob("sample_data/*.csv"))}
WORKBOOK = to_workbook(EXAMPLE.panel, EXAMPLE.panel.experts[0])
ODD = st.sampled_from([b"", b",", b"\n", b'"', b"-", b"9" * 25, b"1e999", b"nan", b"0", b"\xff"])


@st.composite
def damaged(draw, *originals):
    content = draw(st.sampled_from(originals))
    for _ in range(draw(st.integers(0, 3))):
        at, lost = draw(st.integers(0, len(content))), draw(st.integers(0, 12))
        content = content[:at] + draw(ODD | st.binary(max_size=4)) + content[at + lost :]
    return content


@settings(max_examples=120)
@given(damaged(*SAMPLES.values()) | st.binary())
def test_an_upload_from_its_questions_to_its_first_answer(content):
    with suppress(vecore.InputError):
        draft = Draft("mine.csv", Source.of(content))
        for _ in range(8):
            if (asked := draft.needed_question or draft.open_comparison) and asked.options:
                draft = draft.answering(asked.options[0])
        work = Work(new_analysis())
        assert loaded(work, draft, MAIN_SLOT).tables != work.tables
        section = first_section(work, draft, MAIN_SLOT)
        assert section.headline.endswith((".", ".)"))
        assert "nan" not in section.headline.replace("=", " ").split() or b"nan" in content


@given(st.sampled_from(["people", "visits", "external_tests"]), st.data())
def test_a_line_list(kind, data):
    with suppress(vecore.InputError):
        assert len(vecore.read_table(data.draw(damaged(SAMPLES[f"simulated_{kind}"])), kind))


@given(damaged(WORKBOOK, (SAVED / "answers_1.json").read_bytes()) | st.binary())
def test_an_experts_file(content):
    with suppress(vecore.InputError):
        assert [x.question for x in from_file(content, EXAMPLE.panel.form).answers] == QUESTIONS


@given(
    damaged(*(each.read_bytes() for each in sorted(SAVED.glob("[abct][!r]*_?.json")))) | st.binary()
)
def test_a_saved_file(content):
    with suppress(vecore.InputError):
        assert reopen(save(reopen(content)).encode())


@given(damaged(*(each.read_bytes() for each in sorted(SAVED.glob("browser_copy_*")))))
def test_the_browsers_copy(content):
    with suppress(vecore.InputError):
        assert save(from_copy(content.decode(errors="replace"))[0].analysis)


def _with_result():
    analysis = new_analysis(adjusted=patients("north"))
    return save(analysis.choosing(AdjustedChoices, result=fitted(analysis).result))


RESULT = _with_result()
PLACES = [x for x in places_in(json.loads(RESULT)) if x[:2] == ("choices", "adjusted")]


@settings(max_examples=100)
@given(st.sampled_from(PLACES), st.sampled_from([None, "x", -1, 0, 1, 1e99, [], {}, True]))
def test_saved_adjusted_results_still_show_or_are_refused(path, value):
    inner = document = json.loads(RESULT)
    for key in path[:-1]:
        inner = inner[key]
    inner[path[-1]] = value
    with suppress(vecore.InputError):
        assert sections(reopen(json.dumps(document).encode()), ["adjusted"])[0].headline
