"""What a phone sends: all of one expert's answers, each with the revision that last changed it."""

import hashlib
import json
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any

from vecore.base.errors import DamageError, InputError, expect
from vecore.base.limits import Between, OneOf
from vecore.saved.codec import decode
from vecore.stats.elicitation.answer import CHIPS, RANGE, Answer
from vecore.stats.elicitation.meeting import Expert, Meeting, Question
from vecore.stats.elicitation.room import LONGEST_NAME, MOST_REVISIONS, Phone

MOST_QUESTIONS, LONGEST_REASONING = 40, 500
TYPED_LIMITS = 0.01, 100.0

Revision = Annotated[int, Between(0, MOST_REVISIONS)]
Typed = Annotated[float | None, Between(*TYPED_LIMITS)]


@dataclass(frozen=True)
class SentAnswer:
    at: Revision  # Of its numbers.
    method: Annotated[str, OneOf((RANGE, CHIPS))]
    range: tuple[Typed, Typed, Typed]
    chips: tuple[int, ...]
    reasoning: str
    reasoning_at: Revision

    @property
    def answer(self) -> Answer:
        return Answer(self.method, self.range, chips=self.chips, reasoning=self.reasoning)

    def merged(self, recorded: Answer, since: int) -> Answer:
        """Numbers that were typed in since stay, and so do those whose change is not finished."""
        is_new = self.at > since and (not self.answer.problem() or recorded.problem())
        if is_new or (recorded.is_blank and not recorded.reasoning):
            recorded = replace(self.answer, reasoning=recorded.reasoning or self.reasoning)
        return (
            replace(recorded, reasoning=self.reasoning) if self.reasoning_at > since else recorded
        )


@dataclass(frozen=True)
class Sheet:
    revision: Revision
    name: str
    finished: Annotated[int, Between(0, 2)]
    answers: Mapping[str, SentAnswer]  # By `question_id`.
    same_side: Annotated[float | None, Between(0.5, 1)]
    same_side_at: Revision


def digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()[:32]


def question_id(question: Question) -> str:
    return digest(json.dumps(question))[:12]


def checked_sheet(given: Any) -> Sheet | None:
    """None for anything that the phone's page could not have sent."""
    try:
        expect(len(given["answers"]) <= MOST_QUESTIONS, "answers")
        sheet: Sheet = decode(Sheet, given, "sheet")
        expect(all(each.answer.is_well_formed() for each in sheet.answers.values()), "answers")
        expect(all(len(each) <= 12 for each in sheet.answers), "answers")
    except (DamageError, TypeError, KeyError):
        return None
    answers = {
        key: replace(each, reasoning=_as_text(each.reasoning, LONGEST_REASONING))
        for key, each in sheet.answers.items()
    }
    name = " ".join(_as_text(sheet.name, LONGEST_NAME).split())
    return replace(sheet, name=name or "No name", answers=answers)


def _as_text(text: str, longest: int) -> str:
    """Without control characters, or half of a surrogate pair, which could not be saved."""
    kept = (x for x in text[:longest] if x == "\n" or unicodedata.category(x) not in ("Cc", "Cs"))
    return "".join(kept)


def with_sheets(
    meeting: Meeting, sheets: Mapping[str, Sheet], questions: Sequence[Question]
) -> Meeting:
    """The meeting with what is new on the phones."""
    by_id = {question_id(each): each for each in questions}
    known = {each.phone.id: each for each in meeting.experts if each.phone}
    for phone, sheet in sheets.items():
        if (expert := known.get(phone)) is None:
            expert = Expert(meeting.free_name(sheet.name), phone=Phone(phone))
            try:
                meeting = meeting.joined_by(expert)
            except InputError:  # The last seat was taken by hand meanwhile.
                continue
        if sheet.revision > (since := expert.phone.revision if expert.phone else 0):
            new = {
                by_id[key]: each.merged(expert.answer(by_id[key]), since)
                for key, each in sheet.answers.items()
                if key in by_id
            }
            meeting = meeting.with_expert(
                replace(
                    expert,
                    answers={x: y for x, y in expert.answers.items() if x not in new} | new,
                    same_side=sheet.same_side if sheet.same_side_at > since else expert.same_side,
                    phone=Phone(phone, sheet.revision, sheet.finished),
                )
            )
    return meeting
