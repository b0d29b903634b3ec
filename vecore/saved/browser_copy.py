"""The copy of a session's work that its browser keeps. It never holds a line list's rows."""

import json
from collections.abc import Sequence
from typing import Any, NamedTuple

from vecore.analyses.analysis import Analysis
from vecore.base.errors import InputError
from vecore.saved.codec import decode_fields, encode
from vecore.saved.file import from_document, to_document
from vecore.stats.elicitation.meeting import Question
from vecore.tables.samples import SLOTS

MOST_CELLS = 300_000  # The copy travels to the browser with every change.
_PLACE = {"step": str | None, "expert": str | None, "question": Question | None}


class Work(NamedTuple):
    analysis: Analysis
    set_aside: Sequence[tuple[str, Analysis]]  # Tables that were put away, each with its slot.
    place: dict[str, Any]  # In the meeting.


def to_copy(work: Work) -> str | None:
    """None if the tables in use are too large. Those put away are added while there is room."""
    if (room := MOST_CELLS - sum(work.analysis.table_in(x).table.size for x in SLOTS)) < 0:
        return None
    set_aside, start = [], Analysis.start()
    for slot, analysis in reversed(work.set_aside):
        if (size := analysis.table_in(slot).table.size) <= room:
            room -= size
            set_aside.append([slot, to_document(start.with_slot_of(analysis, slot))])
    place = encode(dict.fromkeys(_PLACE) | work.place)
    return json.dumps(
        {"analysis": to_document(work.analysis), "shelved": set_aside[::-1], "place": place}
    )


def from_copy(text: object) -> Work:
    try:
        copy = json.loads(str(text))
        set_aside = [(slot, from_document(each)) for slot, each in copy["shelved"] if slot in SLOTS]
        return Work(
            from_document(copy["analysis"]), set_aside, decode_fields(_PLACE, copy["place"], "")
        )
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, RecursionError):
        raise InputError("The copy in this browser is damaged. Open a saved file.") from None
