"""What a phone is sent: the questions, its own answers, and the tables that its page looks up."""

from functools import cache
from typing import Any

import numpy as np

from vecore.analyses.elicitation.questions import SCALE
from vecore.rooms.relay import Seat
from vecore.rooms.sheet import LONGEST_REASONING, TYPED_LIMITS, question_id
from vecore.stats.bayesian.split_normal import SplitNormal
from vecore.stats.elicitation.answer import CHIP_EDGES, CHIPS, MOST_CHIPS, RANGE, Answer
from vecore.stats.elicitation.feedback import roughly
from vecore.stats.elicitation.room import LONGEST_NAME
from vecore.stats.ratios import critical_value

_PRACTICE = (
    "Two adults have a bad cough. One is 80 years old, and one is 20. How many times likelier is "
    "the first to see a doctor?"
)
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
        "practice": _PRACTICE,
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
    expert, sent = seat.expert, seat.sheet.answers if seat.sheet else {}
    recorded = expert.phone.revision if expert and expert.phone else 0
    own, by_chips = None, {}
    if expert and expert.phone:
        answers = {question_id(each): _as_sent(expert.answer(each)) for each in seat.questions}
        own = {"name": expert.name, "revision": recorded, "finished": expert.phone.finished}
        own |= {"same_side": expert.same_side, "answers": answers}
        by_chips = {key: each["chips"] for key, each in answers.items()}
    by_chips |= {key: each.chips for key, each in sent.items()}
    return {
        "status": seat.status,
        "questions": [{"id": question_id(x), "text": text} for x, text in seat.questions.items()],
        "sameSide": seat.same_side,
        "round": seat.round,
        "isTaking": seat.is_taking,
        "received": max(seat.sheet.revision if seat.sheet else 0, recorded),
        "own": own,
        "fits": {
            str(list(x)): _fitted(Answer(CHIPS, chips=x)) for x in by_chips.values() if any(x)
        },
    }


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
        "reasoning": answer.reasoning[:LONGEST_REASONING],
    }
