"""What one expert's file says, and how it enters the meeting's record."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from vecore.stats.elicitation.answer import Answer
from vecore.stats.elicitation.entry import ANSWERS, Entry, Given, Kind, Reason, Way, in_force
from vecore.stats.elicitation.expert import Expert
from vecore.stats.elicitation.meeting import Meeting, new_id, time_after
from vecore.stats.elicitation.question import Question

Cells = tuple[float | None, float | None, float | None]  # The lowest, the highest, the best guess.


def as_cells(answer: Answer) -> Cells:
    """A workbook shows any answer as the 90% range that is used."""
    if answer.problem():
        return None, None, None
    used = answer.used()
    lower, upper, best = (float(f"{x:.3g}") for x in (used.lower, used.upper, used.value))
    return lower, upper, best


def as_percent_cell(same_side: float | None) -> float | None:
    return same_side and round(100 * same_side, 1)


@dataclass(frozen=True)
class Returned:
    mark: str  # Of the file's bytes.
    name: str
    answers: tuple[Given, ...]  # With their reasoning.
    same_side: float | None
    round: int | None = None  # In which it was downloaded.
    # Whom it was filled in for, if it still bears their name; and what was filled in.
    expert: str = ""
    written: Mapping[Question, tuple[Cells, str]] = field(default_factory=dict)
    written_same_side: float | None = None

    def news(self, expert: Expert) -> list[tuple[str, object]]:
        """The kind and value of each entry that it adds for an expert."""
        found = list(self._differing(expert))
        if not (self.expert and self.expert in (expert.id, *(x.who for x in expert.entries))):
            return [(kind, value) for kind, value, _ in found]
        # What was left as it was filled in must not undo what the expert has said since, in
        # another way. In an edited workbook, it does undo their last workbook.
        undoes = (
            any(is_edited for *_, is_edited in found) and expert.entries[-1].way == Way.WORKBOOK
        )
        return [(kind, value) for kind, value, is_edited in found if is_edited or undoes]

    def _differing(self, expert: Expert) -> Iterator[tuple[str, object, bool]]:
        for question, wording, answer in self.answers:
            now, (cells, reasoning) = (
                expert.answer(question),
                self.written.get(question, (None, "")),
            )
            numbers, typed = answer.with_reasoning(""), (*answer.range[1:], answer.range[0])
            is_same = numbers == now.with_reasoning("") or (
                numbers == Answer(range=answer.range) and typed == as_cells(now)
            )
            if not (answer.is_blank or is_same):
                yield Kind.ANSWER, Given(question, wording, numbers), typed != cells
            if answer.reasoning and answer.reasoning.split() != now.reasoning.split():
                yield (
                    Kind.REASON,
                    Reason(question, answer.reasoning),
                    answer.reasoning.split() != reasoning.split(),
                )
        chance = as_percent_cell(self.same_side)
        if chance and chance != as_percent_cell(expert.same_side):
            yield Kind.SAME_SIDE, self.same_side, chance != self.written_same_side

    def was_added(self, meeting: Meeting) -> bool:
        return any(each.id.startswith(self.mark) for each in in_force(meeting.entries))

    def candidates(self, meeting: Meeting) -> list[Expert]:
        """Who it may come from. With two, or one who is not `is_from`, the facilitator is asked."""
        panel = meeting.panel
        if self.expert and (known := panel.expert(self.expert)):
            return [known]
        return [
            each
            for each in panel.joined
            if self.name.casefold()
            in (
                each.name.casefold(),
                *(str(x.value).casefold() for x in each.entries if x.kind == Kind.NAME),
            )
        ]

    def is_from(self, expert: Expert, meeting: Meeting) -> bool:
        """A name proves nothing; unless its seat is still empty, or nothing would change."""
        is_empty = not any(x.kind in ANSWERS or x.way == Way.PHONE for x in expert.entries)
        return meeting.panel.expert(self.expert) is expert or is_empty or not self.news(expert)

    def added(self, meeting: Meeting, expert: Expert | None) -> Meeting:
        """Under this expert, or else as a new one."""
        if expert is None:
            meeting.check_room_for_one()
            who, news = new_id(), [(Kind.NAME, self.name), *self.news(Expert("new", ""))]
        else:
            who, news = expert.id, self.news(expert)
        round = min(self.round or meeting.panel.round, meeting.panel.round)
        return meeting.merged(
            Entry(f"{self.mark} {new_id()}", at, kind, value, who, round, Way.WORKBOOK)
            for at, (kind, value) in enumerate(news, time_after(meeting.last_time))
        )
