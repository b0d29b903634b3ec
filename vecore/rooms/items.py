"""What a phone sends: items, each of which becomes one entry of the record.

An item is {"id", "round", "slot", "value"}. Its slot says what it answers.
"""

import json
import unicodedata
from dataclasses import dataclass
from typing import Annotated, Any

from vecore.base.errors import DamageError, expect
from vecore.base.limits import Between, OneOf
from vecore.saved.codec import decode
from vecore.stats.elicitation.answer import CHIPS, RANGE, Answer
from vecore.stats.elicitation.entry import ROUNDS, Entry, Given, Kind, Reason, Way
from vecore.stats.elicitation.panel import Panel
from vecore.stats.elicitation.question import Question, Questionnaire, digest

MOST_QUESTIONS, LONGEST_NAME, LONGEST_REASONING = 40, 40, 500
MOST_ITEMS = ROUNDS * (2 * MOST_QUESTIONS + 3)  # In one call.
TYPED_LIMITS = 0.01, 100.0

Typed = Annotated[float | None, Between(*TYPED_LIMITS)]
_ITEM = {"id": str, "round": Annotated[int, Between(1, ROUNDS)], "slot": str, "value": object}


@dataclass(frozen=True)
class _Numbers:
    method: Annotated[str, OneOf((RANGE, CHIPS))]
    range: tuple[Typed, Typed, Typed]
    chips: tuple[int, ...]


def question_ids(form: Questionnaire) -> dict[str, Question]:
    """A question in other words has another id, so phones ask it again."""
    return {digest(json.dumps(each), 12): each[0] for each in form.wordings.items()}


def item_ids(given: Any) -> dict[str, Any]:
    """Each item by its id, without anything that the phone's page could not have sent."""
    items = given[:MOST_ITEMS] if isinstance(given, list) else []
    named = ((x.get("id"), x) for x in items if isinstance(x, dict))
    return {
        id: each for id, each in named if isinstance(id, str) and id.isalnum() and len(id) <= 32
    }


def entry_id(phone: str, item_id: str) -> str:
    return digest(f"{phone} {item_id}", 16)


def as_entry(given: Any, phone: str, at: int, panel: Panel) -> Entry | None:
    """None for an item that is damaged, or answers a question that is not asked."""
    try:
        item = decode(_ITEM, given, "item")
        kind, value = _said(item["slot"], item["value"], panel.form)
    except DamageError:
        return None
    round = min(item["round"], panel.round)
    return Entry(entry_id(phone, item["id"]), at, kind, value, phone, round, Way.PHONE)


def _said(slot: str, value: Any, form: Questionnaire) -> tuple[str, object]:
    if slot == Kind.NAME:
        return slot, " ".join(_as_text(value, LONGEST_NAME).split()) or "No name"
    if slot == Kind.SAME_SIDE:
        return slot, decode(Annotated[float, Between(0.5, 1)], value, slot)
    if slot == Kind.FINISHED:
        expect(value == form.id, slot)
        return slot, value
    kind, _, id = slot.partition(" ")
    expect(kind in (Kind.ANSWER, Kind.REASON) and id in question_ids(form), "slot")
    question = question_ids(form)[id]
    if kind == Kind.REASON:
        return kind, Reason(question, _as_text(value, LONGEST_REASONING))
    numbers: _Numbers = decode(_Numbers, value, slot)
    answer = Answer(numbers.method, numbers.range, chips=numbers.chips)
    expect(answer.is_well_formed() and not answer.problem(), slot)
    return kind, Given(question, form.wordings[question], answer)


def _as_text(given: Any, longest: int) -> str:
    """Without control characters, or half of a surrogate pair, which could not be saved."""
    text: str = decode(str, given, "text")[:longest]
    return "".join(x for x in text if x == "\n" or unicodedata.category(x) not in ("Cc", "Cs"))
