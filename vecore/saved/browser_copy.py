"""The copy of a session's work that its browser keeps. It never holds a person's row."""

import json
from typing import Any

from vecore.analyses.catalog import SLOTS
from vecore.analyses.work import SetAside, Work
from vecore.base.errors import InputError
from vecore.base.wording import listing
from vecore.saved.codec import decode, encode
from vecore.saved.file import from_document, to_document
from vecore.saved.meeting import decode_meeting, encode_meeting
from vecore.stats.elicitation.meeting import Meeting
from vecore.stats.elicitation.question import Question

MOST_CELLS = 300_000  # The copy travels to the browser with every change.
_PLACE = {"step": str | None, "expert": str | None, "question": Question | None}


def is_too_large(work: Work) -> bool:
    return sum(each.table.size for each in work.analysis.tables.values()) > MOST_CELLS


def to_copy(work: Work, place: dict[str, Any]) -> str:
    """`place` is that in the meeting. Tables that were set aside join it while there is room."""
    tables = work.analysis.tables.values()
    if is_too_large(work):  # An older copy must not come back in the place of this work.
        return json.dumps({"too large": list({x.name: 0 for x in tables if not x.sample})})
    set_aside, room = [], MOST_CELLS - sum(each.table.size for each in tables)
    for each in reversed(work.set_aside):
        if (size := each.data.table.size) <= room:
            room -= size
            set_aside.append([each.slot.name, to_document(each.analysis)])
    return json.dumps(
        {
            "analysis": to_document(work.analysis),
            "shelved": set_aside[::-1],
            "other meetings": [encode_meeting(each) for each in work.other_meetings],
            "place": encode({name: place.get(name) for name in _PLACE}),
        }
    )


def from_copy(text: object) -> tuple[Work, dict[str, Any]]:
    try:
        copy = json.loads(str(text))
        if "too large" in copy:
            raise InputError(
                f"{listing(copy['too large'])} was too large to keep in the browser. Open a saved "
                "file, or load the table again."
            )
        shelved = [SetAside(SLOTS[x], from_document(y)) for x, y in copy["shelved"] if x in SLOTS]
        analysis = from_document(copy["analysis"])
        # In a copy of version 1 or 2, each table that was set aside has a meeting of its own.
        others = [
            *(x.analysis.of(Meeting) for x in shelved),
            *map(decode_meeting, copy.get("other meetings", ())),
        ]
        work = Work(analysis, tuple(shelved), tuple(others)).meeting_in_use(analysis.of(Meeting))
        return work, decode(_PLACE, copy["place"], "")
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, RecursionError):
        raise InputError("The copy in this browser is damaged. Open a saved file.") from None
