"""A meeting's record. It only grows, so two copies merge, in any order, to the same meeting."""

import secrets
import time
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

from vecore.base.caching import cached_property
from vecore.base.errors import InputError
from vecore.base.wording import quoted
from vecore.stats.elicitation.answer import Answer
from vecore.stats.elicitation.entry import (
    ANSWERS,
    Adopted,
    Entry,
    Given,
    Kind,
    Reason,
    Way,
    in_force,
)
from vecore.stats.elicitation.panel import CONSENSUS, WEIGHTED_POOL, Panel
from vecore.stats.elicitation.question import Question, Questionnaire, digest
from vecore.stats.elicitation.replay import replay

MOST_EXPERTS = 100


def new_id() -> str:
    return secrets.token_hex(8)


def time_after(at: int) -> int:
    """The clock's time, unless that is behind an entry from another computer."""
    return max(time.time_ns() // 10**6, at + 1)


@dataclass(frozen=True)
class Meeting:
    id: str = ""  # Empty until it is the user's own: at the start, and for a worked example.
    entries: tuple[Entry, ...] = ()  # By time, and then by id.
    key: str = ""  # The facilitator's secret, from which a room's link follows. No file holds it.

    @cached_property
    def panel(self) -> Panel:
        return replay(self.entries)

    @cached_property
    def round_one(self) -> Panel | None:
        """In round two, the answers of round one."""
        return replay(self.entries, up_to_round=1) if self.panel.round > 1 else None

    @cached_property
    def reveals(self) -> list[Entry]:
        """Also those that were taken back, since VE has then been seen."""
        return [each for each in self.entries if each.kind == Kind.REVEALED]

    @cached_property
    def at_reveal(self) -> Panel | None:
        """The meeting as it stood when VE was first shown."""
        if not self.reveals or not self.reveals[0].value:
            return None
        return replay([each for each in self.entries if each.at <= self.reveals[0].at])

    @cached_property
    def adoptions(self) -> list[Adopted]:
        return [x.value for x in in_force(self.entries) if isinstance(x.value, Adopted)]

    @cached_property
    def has_answers(self) -> bool:
        return any(each.kind in ANSWERS for each in in_force(self.entries))

    @cached_property
    def is_own(self) -> bool:
        """Whether it is more than an empty meeting, or a paper's that was stepped through."""
        ways = {each.way for each in in_force(self.entries) if each.who}
        return bool(self.id) and ways != {Way.PAPER}

    @property
    def room_mark(self) -> str:
        return digest(f"room {self.key}", 8)

    @property
    def has_open_room(self) -> bool:
        return bool(self.key) and self.panel.room == self.room_mark

    @property
    def last_time(self) -> int:
        return self.entries[-1].at if self.entries else 0

    def has_answers_beyond(self, other: Self) -> bool:
        known = {each.id for each in other.entries}
        return any(each.who and each.id not in known for each in self.entries)

    def as_own(self) -> Self:
        if self.id and self.key:
            return self
        return replace(self, id=self.id or new_id(), key=self.key or secrets.token_urlsafe(24))

    def merged(self, entries: Iterable[Entry]) -> Self:
        """Of an answer that came twice, the first coming counts."""
        known, is_changed = {each.id: each for each in self.entries}, False
        for each in entries:
            if (old := known.get(each.id)) is None or (each.at, each.round) < (old.at, old.round):
                known[each.id], is_changed = each, True
        if not is_changed:
            return self
        return replace(self, entries=tuple(sorted(known.values(), key=lambda x: (x.at, x.id))))

    def adding(
        self,
        kind: str,
        value: object = None,
        who: str = "",
        *,
        way: str = Way.KEYBOARD,
        round: int | None = None,
        id: str | None = None,
    ) -> Self:
        at, round = time_after(self.last_time), round or self.panel.round
        return self.merged([Entry(id or new_id(), at, kind, value, who, round, way)])

    def taking_back(self, entries: Iterable[Entry]) -> Self:
        start = time_after(self.last_time)
        return self.merged(
            Entry(new_id(), at, Kind.TAKEN_BACK, each.id) for at, each in enumerate(entries, start)
        )

    def without_last(self, *kinds: str) -> Self:
        """With every entry of these kinds since the round was opened taken back."""
        live = in_force(self.entries)
        start = max((each.at for each in live if each.kind == Kind.OPENED), default=-1)
        return self.taking_back(each for each in live if each.kind in kinds and each.at >= start)

    def asking(self, form: Questionnaire) -> Self:
        return self if form == self.panel.form else self.adding(Kind.QUESTIONS, form)

    def answering(
        self, who: str, question: Question, answer: Answer, way: str = Way.KEYBOARD
    ) -> Self:
        """With an answer's numbers, to the question as it is worded now."""
        wording = self.panel.form.wordings[question]
        given = Given(question, wording, answer.with_reasoning(""))
        return self.adding(Kind.ANSWER, given, who, way=way)

    def explaining(self, who: str, question: Question, text: str) -> Self:
        return self.adding(Kind.REASON, Reason(question, text), who)

    def keeping_outdated(self, who: str | None = None) -> Self:
        """One expert's answers to questions that have changed count again; or everyone's."""
        panel, start = self.panel, time_after(self.last_time)
        kept = [
            (each.id, Given(question, panel.form.wordings[question], answer))
            for each in (*panel.experts, panel.consensus)
            if who in (None, each.id)
            for question, answer in each.outdated.items()
        ]
        return self.merged(
            Entry(new_id(), at, Kind.ANSWER, given, whose, panel.round, Way.KEPT)
            for at, (whose, given) in enumerate(kept, start)
        )

    def with_another_expert(self) -> Self:
        self.check_room_for_one()
        seat, *_ = self.panel.experts
        meeting = self if seat.entries else self.adding(Kind.NAME, seat.name, seat.id)
        return meeting.adding(Kind.NAME, "", new_id())

    def check_room_for_one(self) -> None:
        if len(self.panel.joined) >= MOST_EXPERTS:
            raise InputError(f"A meeting has room for {MOST_EXPERTS} experts. Remove one first.")

    def renaming(self, who: str, name: str) -> Self:
        if not (name := " ".join(name.split())):
            raise InputError("An expert needs a name. Initials will do.")
        taken = WEIGHTED_POOL, CONSENSUS, *(x.name for x in self.panel.experts if x.id != who)
        if name.casefold() in (each.casefold() for each in taken):
            raise InputError(f"The name {quoted(name)} is taken. Add an initial to one of the two.")
        return self.adding(Kind.NAME, name, who)

    def moved(self, start: Self, end: Self) -> Self:
        """With the change from `start` to `end` made, by taking back: for undo and redo.

        What phones have sent is not the user's to undo, and the first questions have to stay.
        """
        was, wanted, now = (set(in_force(x.entries)) for x in (start, end, self))
        first = next((x for x in self.entries if x.kind == Kind.QUESTIONS), None)
        unwanted = (was - wanted) & now
        dropped = [x for x in self.entries if x in unwanted and x.way != Way.PHONE and x != first]
        missing = {each.id for each in wanted - was - now}
        takers = [x for x in self.entries if x.kind == Kind.TAKEN_BACK and x.value in missing]
        return self.merged(end.entries).taking_back([*dropped, *takers])
