"""Undo and redo. `Work` is immutable, so a step only holds on to that before it and after it."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from vecore.analyses.work import Work
from vecore.stats.elicitation.meeting import Meeting

MOST_STEPS = 100
# Of the tables that only the steps hold. The last step stays, whatever it holds.
MOST_BYTES = 100 * 2**20


class Step(NamedTuple):
    name: str
    before: Work
    after: Work


@dataclass(frozen=True)
class History:
    work: Work
    done: tuple[Step, ...] = ()
    undone: tuple[Step, ...] = ()

    def doing(self, name: str, work: Work) -> Self:
        done = (*self.done, Step(name, self.work, work))[-MOST_STEPS:]
        held, room = work.tables, MOST_BYTES
        for place in reversed(range(len(done))):
            more = done[place].before.tables - held
            held, room = held | more, room - sum(x.size_in_bytes for x in more if not x.sample)
            if room < 0:
                return type(self)(work, done[min(place + 1, len(done) - 1) :])
        return type(self)(work, done)

    def undoing(self) -> Self:
        if not self.done:
            return self
        *done, step = self.done
        return type(self)(self._moved(step.after, step.before), tuple(done), (*self.undone, step))

    def redoing(self) -> Self:
        if not self.undone:
            return self
        *undone, step = self.undone
        return type(self)(self._moved(step.before, step.after), (*self.done, step), tuple(undone))

    def _moved(self, start: Work, end: Work) -> Work:
        """A meeting's record never goes back, and answers that have come meanwhile stay."""
        was, now = start.meetings, self.work.meetings
        if not now:
            return end

        def latest(meeting: Meeting) -> Meeting:
            if meeting.id not in now:
                return meeting
            return now[meeting.id].moved(was.get(meeting.id, Meeting()), meeting)

        work = replace(end, other_meetings=tuple(map(latest, end.other_meetings)))
        in_use = latest(end.analysis.of(Meeting))
        for each in (x for x in now.values() if x.id not in end.meetings):
            known = was.get(each.id, Meeting())
            if each.has_answers_beyond(known) and in_use.is_own:
                work = replace(work, other_meetings=(*work.other_meetings, each))
            elif each.has_answers_beyond(known):
                in_use = each.moved(known, replace(in_use, entries=()))
        return replace(work, analysis=work.analysis.using(in_use))
