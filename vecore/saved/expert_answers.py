"""One expert's answers as a file: a workbook, or the JSON that earlier versions wrote."""

import json
from dataclasses import replace
from typing import Any

from vecore.base.errors import InputError
from vecore.base.wording import listing, quoted
from vecore.reading.files.workbook import is_workbook
from vecore.saved.answer_workbook import from_workbook
from vecore.saved.codec import decode
from vecore.saved.returned import Returned
from vecore.saved.version_1 import ANSWER_FIELDS
from vecore.stats.counts import CellKey
from vecore.stats.elicitation.answer import CHIP_EDGES, Answer
from vecore.stats.elicitation.entry import Given
from vecore.stats.elicitation.question import Questionnaire, digest

FORMAT, VERSION = "vecore answers", 1
_MOST_BYTES = 5 * 2**20


def from_file(content: bytes, form: Questionnaire) -> Returned:
    mark, questions = digest(content.decode("latin-1"), 12), form.questions
    if is_workbook(content):
        return from_workbook(content, form, mark)
    try:
        name, same_side, answers = _parsed(
            json.loads(content) if len(content) < _MOST_BYTES else None
        )
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, RecursionError, OverflowError):
        raise InputError(
            "This is not a file of answers from vecore, or it is damaged. Send the expert the "
            "workbook from step 1 of the Elicitation page."
        ) from None
    asked = [cell for question in questions for cell in question.cells]
    if set(asked) != set(answers):
        theirs, ours = (listing(quoted(", ".join(cell)) for cell in x) for x in (answers, asked))
        raise InputError(
            f"It answers for other strata or groups: {theirs}, where the meeting has {ours}. "
            "The expert needs to load the same table."
        )
    for question in questions:
        if any(answers[cell] != answers[question.cells[0]] for cell in question.cells):
            raise InputError(
                f"It has different answers for {listing(question.strata)}, which share one in this "
                "meeting. Stop sharing them in step 1, and upload it again."
            )
    given = (
        Given(each, wording, answers[each.cells[0]]) for each, wording in form.wordings.items()
    )
    return Returned(mark, name, tuple(given), same_side)


def _parsed(content: Any) -> tuple[str, float | None, dict[CellKey, Answer]]:
    _expect(content["format"] == FORMAT)
    if content["version"] > VERSION:
        raise InputError("It comes from a newer vecore. Update vecore to open it.")
    _expect(tuple(content["chip_edges"]) == CHIP_EDGES)
    same_side = content["same_side"]
    _expect(same_side is None or 0.5 <= same_side <= 1)
    answers = {
        (_text(each["stratum"]), _text(each["group"])): _answer(each) for each in content["answers"]
    }
    return " ".join(_text(content["name"]).split()), same_side and float(same_side), answers


def _answer(given: Any) -> Answer:
    own = {name: value for name, value in dict(given).items() if name not in ("stratum", "group")}
    answer: Answer = decode(Answer, decode(ANSWER_FIELDS, own, "answers"), "answers", upgraded=True)
    _text(answer.reasoning)
    _expect(answer.is_well_formed())
    return replace(answer, as_said=False)


def _text(given: object) -> str:
    if not isinstance(given, str):
        raise TypeError
    return given.encode().decode()  # Half a surrogate pair is damage, and could not be shown.


def _expect(holds: bool) -> None:
    if not holds:
        raise ValueError
