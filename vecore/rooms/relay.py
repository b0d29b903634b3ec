"""The rooms that are open on this server. They are in memory only, and hold no table.

The facilitator's page posts its meeting, and collects what phones have sent. After a restart it
posts again under the same key, and the phones resend.
"""

import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from threading import Lock
from typing import NamedTuple

from vecore.base.errors import InputError
from vecore.rooms.sheet import Sheet, digest
from vecore.stats.elicitation.meeting import MOST_EXPERTS, Expert, Meeting, Question

MOST_ROOMS = 20
IDLE_SECONDS = 4 * 3600  # Since the facilitator's page was last heard from.
MOST_CHANGES, CHANGES_WINDOW = 20, 10.0  # From one phone, in so many seconds.
OPEN, CLOSED, UNKNOWN, FULL, REMOVED = "open", "closed", "unknown", "full", "removed"


class Posted(NamedTuple):
    meeting: Meeting
    questions: dict[Question, str]  # Each with its text.
    same_side: str


class Seat(NamedTuple):
    """All that one phone may know."""

    status: str
    questions: dict[Question, str] = {}  # noqa: RUF012  (A default of a tuple, never changed.)
    same_side: str = ""
    round: int = 0
    is_taking: bool = False
    sheet: Sheet | None = None  # Its last that was taken.
    expert: Expert | None = None  # As the record has them.


@dataclass
class _Room:
    posted: Posted
    hosts: list[str]  # The facilitator's sessions. Only the newest may run the room.
    heard_at: float
    is_open: bool = True
    has_news: bool = False
    sheets: dict[str, Sheet] = field(default_factory=dict)
    changes: dict[str, deque[float]] = field(default_factory=dict)


def token_of(key: str) -> str:
    """What the link carries. The key cannot be worked out from it."""
    return digest(key)


class Relay:
    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._rooms: dict[str, _Room] = {}
        self._lock, self._clock = Lock(), clock

    def host(self, key: str, host: str, posted: Posted) -> dict[str, Sheet] | None:
        """Post a meeting, and get each phone's sheet. None if a newer session runs the room."""
        with self._lock:
            if (room := self._find(token_of(key))) is None:
                self._make_room()
                room = self._rooms[token_of(key)] = _Room(posted, [host], 0)
            if host in room.hosts[:-1]:
                return None
            room.hosts = [*room.hosts[-20:], host] if host != room.hosts[-1] else room.hosts
            room.posted, room.is_open, room.has_news = posted, True, False
            room.heard_at = self._clock()
            for phone in _removed(room):
                room.sheets.pop(phone, None)
                room.changes.pop(phone, None)
            return dict(room.sheets)

    def needs_host(self, key: str, host: str) -> bool:
        """Whether `host` has something to learn. Asking keeps the room from expiring."""
        with self._lock:
            if (room := self._find(token_of(key))) is None:
                return True
            room.heard_at = self._clock()
            return room.has_news or host != room.hosts[-1]

    def close(self, key: str, host: str) -> None:
        with self._lock:
            if (room := self._find(token_of(key))) and host == room.hosts[-1]:
                room.is_open, room.sheets, room.changes = False, {}, {}
                room.posted = Posted(Meeting(), {}, "")

    def visit(self, token: str, secret: str | None, sheet: Sheet | None) -> Seat:
        """A phone's call. A sheet that is not taken stays on the phone, which sends it again."""
        with self._lock:
            if (room := self._find(token)) is None or not room.is_open:
                return Seat(CLOSED if room else UNKNOWN)
            (meeting, questions, same_side), phone = room.posted, secret and digest(secret)
            if phone in _removed(room):
                return Seat(REMOVED)
            seated = {each.phone.id: each for each in meeting.experts if each.phone}
            taken = len(meeting.real_experts) + len(room.sheets.keys() - seated.keys())
            if phone and phone not in (*seated, *room.sheets) and taken >= MOST_EXPERTS:
                return Seat(FULL)
            is_taking = bool(meeting.room and meeting.room.is_taking)
            if phone and sheet and is_taking:
                self._take(room, phone, sheet)
            own = room.sheets.get(phone or ""), seated.get(phone or "")
            return Seat(OPEN, questions, same_side, meeting.round, is_taking, *own)

    def _take(self, room: _Room, phone: str, sheet: Sheet) -> None:
        times, now = room.changes.setdefault(phone, deque(maxlen=MOST_CHANGES)), self._clock()
        is_too_fast = len(times) == MOST_CHANGES and now - times[0] < CHANGES_WINDOW
        last = room.sheets.get(phone)
        if not is_too_fast and (last is None or sheet.revision > last.revision):
            times.append(now)
            room.sheets[phone], room.has_news = sheet, True

    def _find(self, token: str) -> _Room | None:
        oldest = self._clock() - IDLE_SECONDS
        self._rooms = {x: room for x, room in self._rooms.items() if room.heard_at > oldest}
        return self._rooms.get(token)

    def _make_room(self) -> None:
        if len(self._rooms) >= MOST_ROOMS:
            if (closed := next((x for x, y in self._rooms.items() if not y.is_open), None)) is None:
                raise InputError(
                    f"This server has {MOST_ROOMS} rooms open, which is its limit. Wait until one "
                    "is closed, or run vecore on your own computer."
                )
            del self._rooms[closed]


def _removed(room: _Room) -> tuple[str, ...]:
    return room.posted.meeting.room.removed if room.posted.meeting.room else ()


RELAY = Relay()
