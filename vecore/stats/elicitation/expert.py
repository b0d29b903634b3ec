"""One expert, as the record has them at some moment."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from vecore.stats.bayesian.prior import BetaPrior, joint_prior
from vecore.stats.counts import CellKey
from vecore.stats.elicitation.answer import Answer
from vecore.stats.elicitation.entry import Entry
from vecore.stats.elicitation.question import Question

_BLANK = Answer()


def correlation_of(same_side: float) -> float:
    """Two normals' correlation, from the chance that they fall on one side of their medians."""
    return math.sin(math.pi * (same_side - 0.5))


@dataclass(frozen=True)
class Expert:
    id: str
    name: str
    letter: str = ""  # What stands for the name beside their answers.
    answers: Mapping[Question, Answer] = field(default_factory=dict)  # To today's questions.
    outdated: Mapping[Question, Answer] = field(default_factory=dict)  # From before they changed.
    same_side: float | None = None
    weight: float = 1.0
    entries: tuple[Entry, ...] = ()  # All that count of theirs, the weightiest last.
    sources: Mapping[Question, Entry] = field(default_factory=dict)  # That of each answer.

    def answer(self, question: Question) -> Answer:
        return self.answers.get(question, _BLANK)

    @property
    def ways(self) -> set[str]:
        return {each.way for each in self.entries}

    def problems(self, questions: Sequence[Question]) -> Iterator[str]:
        """They can quote an answer."""
        return (f"Step {step}{text}" for step, text in self._problems(questions))

    def open_steps(self, questions: Sequence[Question]) -> set[int]:
        return {step for step, _ in self._problems(questions)}

    def _problems(self, questions: Sequence[Question]) -> Iterator[tuple[int, str]]:
        for question in questions:
            answer = self.answer(question)
            if question in self.outdated:
                yield 2, f", {question.title}: the question has changed since it was answered."
            elif problem := answer.problem():
                yield 2, f", {question.title}: {problem}"
            elif answer.adjustment():
                yield (
                    3,
                    (
                        f", {question.title}: the range is asymmetric. Keep it as given, accept "
                        "the adjusted one, or revise it."
                    ),
                )
        if self.same_side is None:
            yield 4, ": the question on correlation is not answered yet."

    def is_complete(self, questions: Sequence[Question]) -> bool:
        return not any(self.problems(questions))

    def prior(self, cells: Collection[CellKey]) -> BetaPrior:
        """Of an expert whose answers are complete."""
        fits = {
            cell: x.fit()
            for asked, x in self.answers.items()
            for cell in asked.cells
            if cell in cells
        }
        return joint_prior(fits, correlation_of(self.same_side or 0.5))
