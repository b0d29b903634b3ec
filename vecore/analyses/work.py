"""`Work`: the analysis, and the tables that were set aside, each with its choices."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple, Self

from vecore.analyses.analysis import MAIN_SLOT, Analysis, Slot
from vecore.analyses.catalog import SLOTS, analyses_of, new_analysis, with_slot_of
from vecore.analyses.new_table import with_defaults, with_table
from vecore.reading.dataset import Dataset
from vecore.stats.elicitation.meeting import Meeting
from vecore.tables.samples import SAMPLES

MOST_SET_ASIDE = 12  # Of the user's own tables, in one slot.


def key_of(data: Dataset) -> str:
    return data.sample or f"own: {data.name}"


class SetAside(NamedTuple):
    slot: Slot
    analysis: Analysis  # Only its table in that slot counts, with the choices for that table.

    @property
    def data(self) -> Dataset:
        return self.analysis.table(self.slot)


@dataclass(frozen=True)
class Work:
    analysis: Analysis
    set_aside: tuple[SetAside, ...] = ()  # The oldest first. None of them is in use.
    other_meetings: tuple[Meeting, ...] = ()  # The user's own, apart from the one in use.

    @property
    def meetings(self) -> dict[str, Meeting]:
        every = *self.other_meetings, self.analysis.of(Meeting)
        return {each.id: each for each in every if each.id}

    def meeting_in_use(self, meeting: Meeting) -> Self:
        """With this one in use. The last is kept among the others, if anyone has answered in it."""
        kept = (
            x for x in self.meetings.values() if x.id != meeting.id and x.is_own and x.panel.joined
        )
        return replace(self, analysis=self.analysis.using(meeting), other_meetings=tuple(kept))

    def knowing(self, meetings: Iterable[Meeting]) -> Self:
        """With what other copies of its meetings hold."""
        copies = list(meetings)

        def merged(meeting: Meeting) -> Meeting:
            for each in (x for x in copies if x.id and x.id == meeting.id):
                key = meeting.key if meeting.has_open_room else each.key or meeting.key
                meeting = replace(meeting.merged(each.entries), key=key)
            return meeting.as_own() if meeting.id else meeting

        analysis = self.analysis.using(merged(self.analysis.of(Meeting)))
        return replace(
            self, analysis=analysis, other_meetings=tuple(map(merged, self.other_meetings))
        )

    @property
    def tables(self) -> set[Dataset]:
        return {*self.analysis.tables.values(), *(each.data for each in self.set_aside)}

    def titles(self, slot: Slot) -> dict[str, str]:
        """The tables that a slot can be given, by their keys: its samples, then the user's."""
        # A table that fits two slots need not be loaded twice.
        tables = ({} if slot.needs_rows else self._own(MAIN_SLOT)) | self._own(slot)
        own = {key: data.name for key, data in tables.items() if data.kind in slot.kinds}
        return {name: SAMPLES[name].title for name in slot.samples} | dict(sorted(own.items()))

    def loading(
        self, data: Dataset, slot: Slot, *, is_edit: bool = False, replaces_namesake: bool = False
    ) -> Self:
        """With a table of the user's in its slot, and in any other slot that follows that one.

        An earlier table of the same name is renamed, unless this one `replaces_namesake`.
        """
        work = self
        for each in (slot, *self._followers(data, slot)):
            seen = {x for table in work._own(each).values() for x in table.headings}
            analysis = with_table(work.analysis, each, data, is_edit=is_edit, seen=seen)
            work = work._switched(analysis, each, is_edit or replaces_namesake)
        return work

    def taking(self, key: str, slot: Slot) -> Self:
        """With a table from `titles`: as it was left, or else with its defaults."""
        now = self.analysis
        if key == key_of(now.table(slot)):
            return self
        if kept := self._kept(key, slot):
            return self._switched(with_slot_of(now, kept.analysis, slot), slot, True)
        data = Dataset.of_sample(key) if key in SAMPLES else self._own(MAIN_SLOT)[key]
        return self._switched(with_defaults(now, slot, data), slot, True)

    def _followers(self, data: Dataset, slot: Slot) -> list[Slot]:
        """Slots that hold the table being replaced; and those with a sample, if the main one."""
        old = self.analysis.table(slot)

        def follows(other: Slot) -> bool:
            held = self.analysis.table(other)
            is_same = not old.sample and held.name == old.name and held.table.equals(old.table)
            return is_same or (slot is MAIN_SLOT and held.sample is not None)

        return [
            each
            for each in SLOTS.values()
            if each is not slot
            and not (each.needs_rows or slot.needs_rows)
            and data.kind in each.kinds
            and analyses_of(each)[0].suits(data)
            and not (each is MAIN_SLOT and slot.claims(data))
            and follows(each)
        ]

    def _kept(self, key: str, slot: Slot) -> SetAside | None:
        return next((x for x in self.set_aside if x.slot is slot and key_of(x.data) == key), None)

    def _own(self, slot: Slot) -> dict[str, Dataset]:
        tables = [*(x.data for x in self.set_aside if x.slot is slot), self.analysis.table(slot)]
        return {key_of(data): data for data in tables if data.sample is None}

    def _switched(self, analysis: Analysis, slot: Slot, replaces_namesake: bool) -> Self:
        """With `analysis`, whose table in `slot` is another. The one before is set aside."""
        new = analysis.table(slot)
        # Without the other slots' tables, which would stay in memory with it.
        last = SetAside(slot, with_slot_of(new_analysis(), self.analysis, slot))
        kept = []
        for each in (*self.set_aside, last):
            if each.slot is not slot or key_of(each.data) != key_of(new):
                kept.append(each)
            elif not (replaces_namesake or each.data.table.equals(new.table)):
                kept.append(self._renamed(each))
        oldest = [x for x in kept if x.slot is slot and not x.data.sample][:-MOST_SET_ASIDE]
        return replace(self, analysis=analysis, set_aside=tuple(x for x in kept if x not in oldest))

    def _renamed(self, earlier: SetAside) -> SetAside:
        taken = {data.name for data in self._own(earlier.slot).values()}
        names = (f"{earlier.data.name} (earlier {n})" for n in count(1))
        data = replace(earlier.data, name=next(each for each in names if each not in taken))
        return SetAside(earlier.slot, earlier.analysis.holding(earlier.slot, data))
