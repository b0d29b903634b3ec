"""`Setting`: what one field of an analysis's choices is called, and what it needs of a table.

From these follow the list of changed choices, their resets, the names of steps to undo, and what a
new table keeps.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import Any, NamedTuple

from vecore.analyses.analysis import Analysis
from vecore.base.wording import count, listing, round_percent
from vecore.reading.dataset import Dataset

Entries = dict[Any, Any]  # A mapping's items; or a single value, under the key None.


class Choice(NamedTuple):
    """A choice that differs from its default."""

    name: str
    value: str
    reset: Callable[[Analysis], Analysis] | None
    is_used: bool = True  # By the answer that it stands beside.
    is_assumption: bool = False


def as_text(value: Any) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, tuple):
        return ", ".join(map(as_text, value)) or "none"
    if isinstance(value, int | float):
        return count(value)
    return "none" if value is None else str(value)


def as_percent(fraction: float | None) -> str:
    return "none" if fraction is None else round_percent(fraction)


def as_points(fraction: float) -> str:
    return f"{100 * fraction:g} points"


@dataclass(frozen=True)
class Setting:
    path: str  # In its record, such as "model.by".
    name: str | Callable[[Any], str]  # For a mapping, from a key. Keys of one name are one choice.
    text: Callable[[Any], str] = as_text
    missing: Any = None  # What a mapping means where it has no entry.
    # Whether a table has what a value, or a mapping's key, refers to.
    fits: Callable[[Any, Dataset], bool] = lambda _, __: True
    # Whether it applies just now. A mapping's key comes last.
    is_used: Callable[[Analysis, Any], bool] = lambda *_: True
    is_assumption: bool = False  # A claim about one study, which another must not inherit unseen.
    is_proposed: bool = False  # Its default is judged from the table, and could shift with it.
    is_of_table: bool = True  # Otherwise it stays as it is, whichever table is in use.

    def name_of(self, key: Any) -> str:
        return self.name if isinstance(self.name, str) else self.name(key)

    def entries(self, record: object) -> Entries:
        value = attrgetter(self.path)(record)
        return dict(value) if isinstance(value, Mapping) else {None: value}

    def with_entries(self, record: Any, entries: Entries) -> Any:
        if None in entries:
            return _replaced(record, self.path, entries[None])
        return _replaced(record, self.path, {k: x for k, x in entries.items() if x != self.missing})

    def can_keep(self, key: Any, value: Any, data: Dataset) -> bool:
        if key is None:
            return self.fits(value, data)
        return bool(value == self.missing or self.fits(key, data))

    def copied(self, record: Any, source: object, keys: Iterable[Any]) -> Any:
        """`record`, with these entries as `source` has them."""
        entries, theirs = self.entries(record), self.entries(source)
        for key in keys:
            if key in theirs:
                entries[key] = theirs[key]
            else:
                entries.pop(key, None)
        # The order of a model's terms shows in its results.
        return self.with_entries(record, theirs if entries == theirs else entries)

    def differing(self, record: object, other: object) -> dict[str, list[Any]]:
        """The keys at which two records differ, by the name of their choice."""
        ours, theirs = self.entries(record), self.entries(other)
        found: dict[str, list[Any]] = {}
        for key in ours | theirs:
            if ours.get(key, self.missing) != theirs.get(key, self.missing):
                found.setdefault(self.name_of(key), []).append(key)
        return found

    def text_of(self, key: Any, value: Any) -> str:
        return self.text(value)

    def value_text(self, record: object, keys: list[Any], strata: Iterable[str] = ()) -> str:
        """Keys that are cells are told apart by their stratum, unless all `strata` are alike."""
        entries = self.entries(record)
        texts = {key: self.text_of(key, entries.get(key, self.missing)) for key in keys}
        if not (self.is_by_cell and all(isinstance(key, tuple) for key in keys)):
            return listing(dict.fromkeys(texts.values()), most=2)
        if len(set(texts.values())) == 1 and {key[0] for key in keys} >= set(strata):
            return texts[keys[0]]
        return listing((f"{each} in {key[0]}" for key, each in texts.items()), most=2)

    @property
    def is_by_cell(self) -> bool:
        return self.fits is has_cell


def _replaced(record: Any, path: str, value: object) -> Any:
    name, _, rest = path.partition(".")
    inner = _replaced(getattr(record, name), rest, value) if rest else value
    return replace(record, **{name: inner})


def has_cell(key: str | tuple[str, str], data: Dataset) -> bool:
    """For a mapping from cells, or from whole groups."""
    if isinstance(key, str):
        return key in data.groups
    return key[0] in data.strata and key[1] in data.groups


def by_group(name: str) -> Callable[[Any], str]:
    return lambda key: f"{name}, {key if isinstance(key, str) else key[1]}"


SHARED_SETTINGS = (
    Setting("level", "Confidence level", as_percent),
    Setting("threshold", "Threshold for VE", as_percent),
)
