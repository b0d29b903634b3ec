"""The copy of a session's work that its browser keeps. It never holds a person's row."""

import json
from collections.abc import Sequence
from typing import Any, NamedTuple

from vecore.analyses.analysis import Analysis, Slot
from vecore.analyses.catalog import SLOTS, new_analysis, with_slot_of
from vecore.base.errors import InputError
from vecore.saved.codec import decode, encode
from vecore.saved.file import from_document, to_document
from vecore.stats.elicitation.meeting import Question

MOST_CELLS = 300_000  # The copy travels to the browser with every change.
_PLACE = {"step": str | None, "expert": str | None, "question": Question | None}


class Work(NamedTuple):
    analysis: Analysis
    set_aside: Sequence[tuple[Slot, Analysis]]  # Tables that were set aside, each with its slot.
    place: dict[str, Any]  # In the meeting.


def to_copy(work: Work) -> str | None:
    """The copy, or None if the tables in use are too large. Others join it while there is room."""
    if (room := MOST_CELLS - sum(x.table.size for x in work.analysis.tables.values())) < 0:
        return None
    set_aside, start = [], new_analysis()
    for slot, analysis in reversed(work.set_aside):
        if (size := analysis.table(slot).table.size) <= room:
            room -= size
            set_aside.append([slot.name, to_document(with_slot_of(start, analysis, slot))])
    place = encode(dict.fromkeys(_PLACE) | work.place)
    return json.dumps(
        {"analysis": to_document(work.analysis), "shelved": set_aside[::-1], "place": place}
    )


def from_copy(text: object) -> Work:
    try:
        copy = json.loads(str(text))
        set_aside = [(SLOTS[x], from_document(each)) for x, each in copy["shelved"] if x in SLOTS]
        return Work(from_document(copy["analysis"]), set_aside, decode(_PLACE, copy["place"], ""))
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, RecursionError):
        raise InputError("The copy in this browser is damaged. Open a saved file.") from None
