"""What a phone is sent: the questions, its own answers, and the tables that its page looks up."""

from functools import cache
from typing import Any

import numpy as np

from vecore.analyses.elicitation.questions import SCALE
from vecore.rooms.items import LONGEST_NAME, LONGEST_REASONING, TYPED_LIMITS, question_ids
from vecore.rooms.relay import OPEN, Seat
from vecore.stats.bayesian.split_normal import SplitNormal
from vecore.stats.elicitation import practice
from vecore.stats.elicitation.answer import CHIP_EDGES, CHIPS, MOST_CHIPS, RANGE, Answer
from vecore.stats.elicitation.entry import Given, Kind
from vecore.stats.elicitation.expert import Expert
from vecore.stats.elicitation.feedback import OTHERS_IN_100, roughly
from vecore.stats.elicitation.question import Question, digest
from vecore.stats.ratios import critical_value

_SAME_SIDE = {
    "50%: one says nothing about the other": 0.5,
    "65%: a little likelier than not": 0.65,
    "80%: likely": 0.8,
    "90%: very likely": 0.9,
    "100%: they always go together": 1.0,
}
_STEPS = (
    *(0.1, 0.12, 0.15, 0.17, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.55, 0.6, 0.65, 0.7, 0.8, 0.9),
    *(1, 1.1, 1.2, 1.3, 1.4, 1.5, 1.7, 2, 2.2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 8, 10),
)
_REACH, _POINTS = 2, 401  # The tables cover this many times the way from the guess to an end.


@cache
def fixed_parts() -> dict[str, Any]:
    """Every answer's curve has the same two halves, so the page only stretches and looks up."""
    along, unit = np.linspace(-_REACH, _REACH, _POINTS), 1 / critical_value(0.9)
    shape = SplitNormal(0, unit, unit)
    return {
        "practice": {
            "text": practice.QUESTION,
            "truth": practice.TRUTH,
            "inside": practice.INSIDE,
            "outside": practice.OUTSIDE,
        },
        "othersIn100": OTHERS_IN_100,
        "scale": SCALE,
        "sameSideOptions": list(_SAME_SIDE.items()),
        "steps": _STEPS,
        "limits": TYPED_LIMITS,
        "longest": {"name": LONGEST_NAME, "reasoning": LONGEST_REASONING},
        "chips": {"edges": CHIP_EDGES, "most": MOST_CHIPS},
        "reach": _REACH,
        "heights": (shape.density(along[_POINTS // 2 :: 10]) / shape.density(0)).round(3).tolist(),
        "chances": [roughly(each) for each in shape.chance_below(along)],
    }


def reply(seat: Seat) -> dict[str, Any]:
    """All that one phone may know."""
    panel = seat.meeting.panel
    late = {each.id for each in panel.late}
    about = {
        "status": seat.status,
        "meeting": seat.meeting.id and digest(seat.meeting.id, 16),
        "kept": sorted(seat.kept),
        "late": [id for id, each in seat.held.items() if each.id in late],
        "isSpent": seat.is_spent,
    }
    if seat.status != OPEN:
        return about
    ids, expert = question_ids(panel.form), panel.expert(seat.phone)
    answers = [x.value.answer for x in seat.held.values() if isinstance(x.value, Given)]
    answers += expert.answers.values() if expert else ()
    return about | {
        "form": panel.form.id,
        "questions": [{"id": id, "text": panel.form.text(each)} for id, each in ids.items()],
        "sameSide": panel.form.same_side,
        "inCounts": panel.form.in_counts,
        "round": panel.round,
        "isTaking": panel.is_open,
        "own": _own(expert, ids) if expert else {},
        "fits": {str(list(x.chips)): _fitted(x) for x in answers if x.method == CHIPS},
    }


def _own(expert: Expert, ids: dict[str, Question]) -> dict[str, object]:
    """What the record has, by slot."""
    own: dict[str, object] = {Kind.SAME_SIDE: expert.same_side}
    if any(each.kind == Kind.NAME for each in expert.entries):
        own[Kind.NAME] = expert.name
    for id, question in ids.items():
        answer = expert.answer(question)
        own[f"{Kind.ANSWER} {id}"] = None if answer.problem() else _as_sent(answer)
        own[f"{Kind.REASON} {id}"] = answer.reasoning[:LONGEST_REASONING]
    return own


def _fitted(answer: Answer) -> list[float] | None:
    if answer.problem():
        return None
    used = answer.used()
    return [float(f"{each:.3g}") for each in (used.value, used.lower, used.upper)]


def _as_sent(answer: Answer) -> dict[str, Any]:
    """An answer that was typed in another way becomes the 90% range that was used."""
    is_plain = answer.method == RANGE and answer.probability == 0.9 and not answer.accepted
    said = answer.range if is_plain or answer.method == CHIPS else _fitted(answer) or (None,) * 3
    least, most = TYPED_LIMITS
    return {
        "method": CHIPS if answer.method == CHIPS else RANGE,
        "range": [each if each is not None and least <= each <= most else None for each in said],
        "chips": answer.chips,
    }
