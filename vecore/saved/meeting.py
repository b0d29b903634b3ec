"""A meeting's record as JSON."""

from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

from vecore.base.errors import expect
from vecore.saved.codec import decode, encode
from vecore.stats.elicitation.entry import VALUES, Entry, Given
from vecore.stats.elicitation.meeting import Meeting
from vecore.stats.elicitation.question import Questionnaire

# The browser gets a copy with every answer of a room, and all but a few entries are the same.
_ENCODED = WeakKeyDictionary[Entry, Any]()


def encode_meeting(meeting: Meeting) -> dict[str, Any]:
    entries = [_ENCODED.get(x) or _ENCODED.setdefault(x, encode(x)) for x in meeting.entries]
    return {"id": meeting.id, "entries": entries, "key": meeting.key}


def decode_meeting(given: Any) -> Meeting:
    place = "choices.elicitation"
    raw: Meeting = decode(Meeting, given, place)
    entries = (
        replace(each, value=decode(VALUES[each.kind], each.value, f"{place}.entries.value"))
        for each in raw.entries
    )
    _check(meeting := replace(raw, entries=tuple(entries)), f"{place}.entries")
    return meeting


def _check(meeting: Meeting, place: str) -> None:
    expect(meeting.entries == Meeting().merged(meeting.entries).entries, place, "are not in order")
    for each in meeting.entries:
        expect(not isinstance(each.value, Given) or each.value.answer.is_well_formed(), place)
        if isinstance(each.value, Questionnaire):
            questions = each.value.questions
            expect(
                len(set(questions)) == len(questions) > 1 and all(x.strata for x in questions),
                place,
            )
    expect(bool(meeting.panel.questions) or not meeting.has_answers, place, "hold no questions")
