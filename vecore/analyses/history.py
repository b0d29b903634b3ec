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
        """Answers that have come from phones meanwhile stay."""
        if (meeting := self.work.analysis.of(Meeting)) == start.analysis.of(Meeting):
            return end
        return replace(end, analysis=end.analysis.using(meeting))
