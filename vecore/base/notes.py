"""Notes: sentences about a result that know what they are about."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple, Self, TypeVar

from vecore.base.wording import round_percent


class Subject(NamedTuple):
    """What a note is about. Two notes with an equal subject say the same thing."""

    topic: str
    rows: tuple[str, ...] = ()  # The strata concerned; none for the whole table.
    details: tuple[Hashable, ...] = ()  # Any groups and figures that the note names.


class Note(str):
    """A sentence about a result. Users see a string; our code reads only its attributes."""

    subject: Subject | None
    estimate: str | None  # The name of the result that it belongs to.

    def __new__(
        cls, text: str, subject: Subject | None = None, estimate: str | None = None
    ) -> Self:
        note = super().__new__(cls, text)
        note.subject, note.estimate = subject, estimate
        return note

    def prefixed(self, name: str) -> Self:
        return type(self)(f"{name}: {self}", self.subject, self.estimate)


class Caution(Note):
    """A note that should change how the result is read. Pages give it more weight."""


def fraction_caution(name: str, share: float) -> list[Caution]:
    """For a share that is seldom 1% or less, unless a fraction was typed as a percentage."""
    if not 0 < share <= 0.01:
        return []
    taken, meant = round_percent(share), round_percent(100 * share)
    return [
        Caution(f"{name} was taken as {taken}, which is very low. If you mean {meant}, give that.")
    ]


AnyNote = TypeVar("AnyNote", bound=str)


def cautions_first(notes: Iterable[AnyNote]) -> list[AnyNote]:
    return sorted(notes, key=lambda note: not isinstance(note, Caution))


def notes_of(estimate: str, notes: Iterable[str]) -> list[Note]:
    """The notes, marked as belonging to `estimate`. Plain text is about the whole table."""
    values = (each if isinstance(each, Note) else Note(each) for each in notes)
    return merged(type(note)(note, note.subject, estimate) for note in values)


def merged(notes: Iterable[Note]) -> list[Note]:
    """The first note on each subject, with the cautions first."""
    first: dict[object, Note] = {}
    for note in notes:
        first.setdefault(note.subject or object(), note)
    return cautions_first(first.values())
