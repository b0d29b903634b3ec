"""An elicitation meeting: who was asked what, and how their answers are combined."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any, NamedTuple, Self

import pandas as pd

from vecore.base.errors import InputError
from vecore.base.wording import listing, quoted
from vecore.stats.bayesian.prior import BetaPrior, PooledPrior, joint_prior, pool_priors
from vecore.stats.counts import CellKey
from vecore.stats.elicitation.answer import RANGE, Answer
from vecore.stats.elicitation.room import Phone, Room, Wording
from vecore.tables.schema import WHOLE_TABLE

MOST_EXPERTS = 100
WEIGHTED_POOL, CONSENSUS = "Weighted pool", "Consensus"  # No expert can have these names.


class Question(NamedTuple):
    strata: tuple[str, ...]  # The strata that share one answer.
    group: str

    @property
    def cells(self) -> list[CellKey]:
        return [(stratum, self.group) for stratum in self.strata]

    @property
    def title(self) -> str:
        return (
            self.group if self.strata == (WHOLE_TABLE,) else f"{listing(self.strata)}, {self.group}"
        )


def correlation_of(same_side: float) -> float:
    """Two normals' correlation, from the chance that they fall on one side of their medians."""
    return math.sin(math.pi * (same_side - 0.5))


@dataclass(frozen=True)
class Expert:
    name: str
    # The answers, oldest first. Those to questions no longer asked stay, in case they are again.
    answers: Mapping[Question, Answer] = field(default_factory=dict)
    same_side: float | None = None
    weight: float = 1.0
    phone: Phone | None = None

    def answer(self, question: Question) -> Answer:
        """The answer to a question. If strata were regrouped, earlier ones count if they agree."""
        if question in self.answers:
            return self.answers[question]
        latest = {
            cell: answer
            for asked, answer in self.answers.items()
            if not answer.is_blank
            for cell in asked.cells
        }
        earlier = [latest[cell] for cell in question.cells if cell in latest]
        agree = earlier and all(each == earlier[0] for each in earlier)
        return earlier[0] if agree else Answer()

    def problems(self, questions: Sequence[Question]) -> Iterator[str]:
        for question in questions:
            answer = self.answer(question)
            if problem := answer.problem():
                yield f"Step 2, {self.name}, {question.title}: {problem}"
            elif answer.adjustment():
                yield (
                    f"Step 3, {self.name}, {question.title}: the range is lopsided. Take it as "
                    "said, accept the adjusted one, or revise it."
                )
        if self.same_side is None:
            yield f"Step 4, {self.name}: the question on correlation is not answered yet."

    def revised_by(self, later: "Expert") -> Self:
        """With the answers of a later workbook. What that leaves blank stays."""
        new = {asked: each for asked, each in later.answers.items() if not each.is_blank}
        older = {asked: each for asked, each in self.answers.items() if asked not in new}
        return replace(self, answers=older | new, same_side=later.same_side or self.same_side)

    def is_complete(self, questions: Sequence[Question]) -> bool:
        return not any(self.problems(questions))

    def prior(self, questions: Sequence[Question]) -> BetaPrior:
        if problems := list(self.problems(questions)):
            raise InputError(*problems)
        fits = {cell: self.answer(each).fit() for each in questions for cell in each.cells}
        return joint_prior(fits, correlation_of(self.same_side or 0.5))


_PLACEHOLDER = Expert("Expert 1")


@dataclass(frozen=True)
class Meeting:
    experts: tuple[Expert, ...] = (_PLACEHOLDER,)
    consensus: Expert = field(default_factory=lambda: Expert(CONSENSUS))
    shared: tuple[tuple[str, ...], ...] = ()  # Sets of strata that share one answer.
    combine: str = WEIGHTED_POOL  # Whose prior is used: the pool, CONSENSUS or an expert's name.
    blind: bool = True
    at_reveal: "Meeting | None" = None  # The meeting as it stood when VE was first shown.
    wording: Wording = field(default_factory=Wording)
    room: Room | None = None
    first_round: tuple[Expert, ...] | None = None  # In round two, the experts as round one ended.

    def revealed(self) -> Self:
        then = replace(self, room=None, first_round=None)
        return self if self.at_reveal else replace(self, at_reveal=then)

    @property
    def round(self) -> int:
        return 1 if self.first_round is None else 2

    @property
    def round_one(self) -> "Meeting | None":
        return Meeting(self.first_round, room=self.room) if self.first_round else None

    def in_round_two(self) -> Self:
        return replace(self, first_round=self.experts) if self.round == 1 else self

    @property
    def real_experts(self) -> list[Expert]:
        """Without the one that an empty meeting starts with."""
        return [each for each in self.experts if each != _PLACEHOLDER]

    def counted(self, questions: Sequence[Question]) -> Self:
        """With a room, those who have not finished get no weight, and so block nobody."""
        if self.room is None:
            return self
        is_counted = [each.is_complete(questions) for each in self.experts]
        if not any(x.weight and y for x, y in zip(self.experts, is_counted, strict=True)):
            return self
        pairs = zip(self.experts, is_counted, strict=True)
        return replace(self, experts=tuple(x if y else replace(x, weight=0.0) for x, y in pairs))

    def questions(self, strata: Sequence[str], groups: Sequence[str]) -> list[Question]:
        sets = {
            name: tuple(x for x in strata if x in each) for each in self.shared for name in each
        }
        blocks = dict.fromkeys(sets.get(stratum, (stratum,)) for stratum in strata)
        return [Question(block, group) for block in blocks for group in groups]

    @property
    def answering(self) -> tuple[Expert, ...]:
        """The experts, and the group as one if it is giving a consensus."""
        return (*self.experts, self.consensus) if self.combine == CONSENSUS else self.experts

    def expert(self, name: str) -> Expert:
        return next(each for each in (*self.experts, self.consensus) if each.name == name)

    def weights(self) -> dict[str, float]:
        """Each expert's share of the combined prior."""
        raw = {
            each.name: each.weight
            if self.combine == WEIGHTED_POOL
            else float(each.name == self.combine)
            for each in self.answering
        }
        return {name: weight / (sum(raw.values()) or 1) for name, weight in raw.items()}

    def combined(self, questions: Sequence[Question]) -> tuple[list[str], PooledPrior]:
        """Everyone whose answers are complete, and their pool. Those with weight must be."""
        weights = self.counted(questions).weights()
        if not any(weights.values()):
            raise InputError("The weights are all zero. Give an expert a weight, under Combine.")
        problems = {each.name: list(each.problems(questions)) for each in self.answering}
        if blocking := [line for name in problems if weights[name] for line in problems[name]]:
            raise InputError(*blocking)
        names = [name for name in problems if not problems[name]]
        priors = [self.expert(name).prior(questions) for name in names]
        return names, pool_priors(priors, [weights[name] for name in names])

    def elsewhere(self, questions: Sequence[Question]) -> list[CellKey]:
        """Cells with answers that the table in use does not have."""
        asked = {cell for question in questions for cell in question.cells}
        answered = (
            cell
            for each in (*self.experts, self.consensus)
            for asked, answer in each.answers.items()
            if not answer.is_blank
            for cell in asked.cells
        )
        return [cell for cell in dict.fromkeys(answered) if cell not in asked]

    def with_answer(self, name: str, question: Question, **changes: Any) -> Self:
        expert = self.expert(name)
        others = {asked: each for asked, each in expert.answers.items() if asked != question}
        new = expert.answer(question).changed(**changes)
        return self._with(name, answers={**others, question: new})

    def with_expert(self, expert: Expert) -> Self:
        """In the place of the one of that name."""
        return replace(
            self, experts=tuple(expert if x.name == expert.name else x for x in self.experts)
        )

    def with_same_side(self, name: str, chance: float | None) -> Self:
        return self._with(name, same_side=chance)

    def with_weight(self, name: str, weight: float) -> Self:
        return self._with(name, weight=weight)

    def combining(self, way: str) -> Self:
        return replace(self, combine=way)

    def sharing(self, sets: Sequence[Sequence[str]]) -> Self:
        return replace(self, shared=tuple(tuple(each) for each in sets if each))

    def renamed(self, name: str, new: str) -> Self:
        new = self._checked_name(new, but=name)
        then = self.at_reveal
        if then and new != name:  # It may hold someone of that name, who was removed since.
            taken = {each.name for each in (*then.experts, *self.experts)}
            other = next(x for n in range(1, 99) if (x := f"{new} (removed {n})") not in taken)
            then = then._renamed(new, other)._renamed(name, new)
        first = self.round_one._renamed(name, new).experts if self.round_one else None
        return replace(self._renamed(name, new), at_reveal=then, first_round=first)

    def _renamed(self, name: str, new: str) -> Self:
        return replace(
            self._with(name, name=new), combine=new if self.combine == name else self.combine
        )

    def joined_by(self, expert: Expert | None = None) -> Self:
        """This meeting with one more expert, who replaces an unused one of the same name."""
        others = self.experts
        if expert is None:
            taken = {each.name.casefold() for each in others}
            expert = Expert(next(f"Expert {n}" for n in count(1) if f"expert {n}" not in taken))
        else:
            places = expert.name.casefold(), _PLACEHOLDER.name.casefold()
            others = tuple(
                x for x in others if x != Expert(x.name) or x.name.casefold() not in places
            )
        if len(others) >= MOST_EXPERTS:
            raise InputError(f"A meeting has room for {MOST_EXPERTS} experts. Remove one first.")
        name = replace(self, experts=others)._checked_name(expert.name)
        joined = replace(self, experts=(*others, replace(expert, name=name)))
        return joined._with_known_way()

    def without(self, name: str) -> Self:
        """Without an expert, in either round. Their phone cannot join again."""
        room, phone = self.room, self.expert(name).phone
        if room and phone:
            room = replace(room, removed=(*room.removed, phone.id))

        def others(experts: tuple[Expert, ...]) -> tuple[Expert, ...]:
            return tuple(each for each in experts if each.name != name) or (_PLACEHOLDER,)

        first = self.first_round and others(self.first_round)
        left = replace(self, experts=others(self.experts), room=room, first_round=first)
        return left._with_known_way()

    def free_name(self, name: str) -> str:
        """The name; with a number, if it is taken."""
        taken = {x.casefold() for x in (WEIGHTED_POOL, CONSENSUS, *(x.name for x in self.experts))}
        names = (f"{name} ({n})" if n > 1 else name for n in count(1))
        return next(each for each in names if each.casefold() not in taken)

    def _with_known_way(self) -> Self:
        ways = WEIGHTED_POOL, CONSENSUS, *(each.name for each in self.experts)
        return self if self.combine in ways else replace(self, combine=WEIGHTED_POOL)

    def _checked_name(self, name: str, but: str | None = None) -> str:
        if not (name := " ".join(name.split())):
            raise InputError("An expert needs a name. Initials will do.")
        taken = WEIGHTED_POOL, CONSENSUS, *(each.name for each in self.experts if each.name != but)
        if name.casefold() in (each.casefold() for each in taken):
            raise InputError(f"The name {quoted(name)} is taken. Add an initial to one of the two.")
        return name

    def _with(self, who: str, /, **changes: Any) -> Self:
        if who == CONSENSUS:
            return replace(self, consensus=replace(self.consensus, **changes))
        experts = (replace(each, **changes) if each.name == who else each for each in self.experts)
        return replace(self, experts=tuple(experts))


def published_meeting(table: pd.DataFrame, correlation: float) -> Meeting:
    """A paper's elicitation as a worked example. Strata with equal answers share them."""
    answers = {}
    for row in table.to_dict("records"):
        said, used = (
            (row[f"{kind}_best"], row[f"{kind}_lower"], row[f"{kind}_upper"])
            for kind in ("elicited", "used")
        )
        question = Question((row["stratum"],), row["group"])
        adjusted = {RANGE: used} if used != said else {}
        answers[question] = Answer(range=said, adjusted=adjusted, as_said=False)
    alike: dict[tuple[str, ...], list[str]] = {}
    for stratum in table["stratum"].unique():
        own = tuple(x.in_full() for asked, x in answers.items() if stratum in asked.strata)
        alike.setdefault(own, []).append(stratum)
    expert = Expert("The published expert", answers, 0.5 + math.asin(correlation) / math.pi)
    return Meeting((expert,), shared=tuple(tuple(each) for each in alike.values() if len(each) > 1))
