"""Where the copies of a meeting come together: those of its tabs, and what phones send.

It is in memory only, and holds no table. After a restart the facilitator's page brings the record
back, and phones send again whatever that lacks.
"""

import time
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from threading import Lock
from typing import Any, NamedTuple

from vecore.base.errors import InputError
from vecore.rooms.items import as_entry, entry_id, item_ids
from vecore.stats.elicitation.entry import Entry, Way
from vecore.stats.elicitation.meeting import MOST_EXPERTS, Meeting, time_after
from vecore.stats.elicitation.question import digest

MOST_ROOMS, MOST_OTHERS = 20, 200  # Meetings with an open room, and without.
IDLE_SECONDS = 4 * 3600  # Since a facilitator's page was last heard from.
MOST_CHANGES = 60  # From one phone, for each question.
OPEN, CLOSED, UNKNOWN, FULL, REMOVED = "open", "closed", "unknown", "full", "removed"


class Seat(NamedTuple):
    """What the reply to one phone is made from."""

    status: str
    meeting: Meeting = Meeting()
    phone: str = ""
    held: dict[str, Entry] = {}  # noqa: RUF012  (Never changed.) By the ids of the phone's items.
    kept: frozenset[str] = frozenset()  # Those of them that a facilitator's browser has stored.
    is_spent: bool = False  # Whether it has made as many changes as a phone may.


@dataclass
class _Shared:
    meeting: Meeting
    heard_at: float = 0
    is_left: bool = False
    from_phones: dict[str, Entry] = field(default_factory=dict)  # Also those that have `arrived`.
    arrived: list[Entry] = field(default_factory=list)  # Since a page last came.
    counts: Counter[str] = field(default_factory=Counter)  # Of each phone's entries.
    kept: set[str] = field(default_factory=set)

    @property
    def is_open(self) -> bool:
        return self.meeting.has_open_room and not self.is_left

    def hold(self, meeting: Meeting) -> None:
        self.meeting, self.arrived = meeting, []
        self.from_phones = {each.id: each for each in meeting.entries if each.way == Way.PHONE}
        self.counts = Counter(each.who for each in self.from_phones.values())


def token_of(key: str) -> str:
    """What the link carries. The key cannot be worked out from it."""
    return digest(key)


class Relay:
    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._shared: dict[str, _Shared] = {}
        self._lock, self._clock = Lock(), clock

    def exchange(self, meeting: Meeting) -> Meeting:
        """The meeting with all that others have added; the very same object, if that is nothing."""
        with self._lock:
            shared = self._find(token := token_of(meeting.key))
            if shared is None or shared.meeting.id != meeting.id:
                shared = _Shared(meeting)
                shared.hold(meeting)
            merged = shared.meeting
            if merged is not meeting or shared.arrived:
                merged = merged.merged([*meeting.entries, *shared.arrived])
            self._make_room(token, merged)
            if merged is not shared.meeting or shared.arrived:
                shared.hold(merged)
            shared.heard_at, shared.is_left, self._shared[token] = self._clock(), False, shared
            return merged

    def awaits_storing(self, meeting: Meeting) -> bool:
        with self._lock:
            shared = self._find(token_of(meeting.key))
            return shared is not None and not shared.kept.issuperset(shared.from_phones)

    def confirm(self, meeting: Meeting) -> None:
        """A facilitator's browser has stored this record, so phones may say that it has arrived."""
        with self._lock:
            if shared := self._find(token_of(meeting.key)):
                shared.kept.update(each.id for each in meeting.entries if each.way == Way.PHONE)

    def leave(self, key: str) -> None:
        """A page has gone on to another meeting. The room is closed, until a page has it again."""
        with self._lock:
            if shared := self._find(token_of(key)):
                shared.is_left = True

    def forget(self, keys: Iterable[str]) -> None:
        with self._lock:
            for key in keys:
                self._shared.pop(token_of(key), None)

    def visit(self, token: str, secret: str | None, given: Any) -> Seat:
        """A phone's call, with all its items. What is not held stays on it, and is sent again."""
        with self._lock:
            if (shared := self._find(token)) is None:
                return Seat(UNKNOWN)
            phone, panel = digest(secret) if secret else "", shared.meeting.panel
            items, status = item_ids(given) if phone else {}, _status(shared, phone)
            most = MOST_CHANGES * (len(panel.questions) + 1)
            ids = {each: entry_id(phone, each) for each in items}
            for each in (x for x in items if ids[x] not in shared.from_phones and status == OPEN):
                last = shared.arrived[-1].at if shared.arrived else shared.meeting.last_time
                entry = as_entry(items[each], phone, time_after(last), panel)
                if entry and shared.counts[phone] < most:
                    shared.arrived.append(entry)
                    shared.from_phones[entry.id] = entry
                    shared.counts[phone] += 1
            held = {x: shared.from_phones[id] for x, id in ids.items() if id in shared.from_phones}
            kept = frozenset(each for each in held if ids[each] in shared.kept)
            return Seat(status, shared.meeting, phone, held, kept, shared.counts[phone] >= most)

    def _find(self, token: str) -> _Shared | None:
        oldest = self._clock() - IDLE_SECONDS
        self._shared = {x: each for x, each in self._shared.items() if each.heard_at > oldest}
        return self._shared.get(token)

    def _make_room(self, token: str, meeting: Meeting) -> None:
        others = {x: each for x, each in self._shared.items() if x != token}
        if meeting.has_open_room and sum(x.is_open for x in others.values()) >= MOST_ROOMS:
            raise InputError(
                f"This server has {MOST_ROOMS} rooms open, which is its limit. Wait until one "
                "is closed, or run vecore on your own computer."
            )
        closed = sorted((each.heard_at, x) for x, each in others.items() if not each.is_open)
        for _, oldest in closed[:-MOST_OTHERS]:
            del self._shared[oldest]


def _status(shared: _Shared, phone: str) -> str:
    panel = shared.meeting.panel
    if not shared.is_open:
        return CLOSED
    if expert := panel.expert(phone):
        return REMOVED if any(each is expert for each in panel.removed) else OPEN
    joining = {each.who for each in shared.arrived if not panel.expert(each.who)}
    return (
        FULL if phone not in joining and len(panel.joined) + len(joining) >= MOST_EXPERTS else OPEN
    )


RELAY = Relay()
