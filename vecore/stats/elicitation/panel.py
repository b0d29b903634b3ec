"""`Panel`: the state of a meeting, as it follows from its record."""

from collections.abc import Collection, Iterable
from dataclasses import astuple, dataclass

from vecore.base.caching import cached_property
from vecore.base.errors import InputError
from vecore.base.wording import listing
from vecore.stats.bayesian.prior import PooledPrior, pool_priors
from vecore.stats.counts import CellKey
from vecore.stats.elicitation.entry import ANSWERS, Entry, Given, Kind, Way
from vecore.stats.elicitation.expert import Expert
from vecore.stats.elicitation.question import Question, Questionnaire, digest

WEIGHTED_POOL, CONSENSUS = "Weighted pool", "Consensus"  # No expert has these ids, or names.


@dataclass(frozen=True)
class Panel:
    form: Questionnaire
    experts: tuple[Expert, ...]  # In the order of joining. There is always one, if only a seat.
    consensus: Expert
    removed: tuple[Expert, ...]
    combine: str  # Whose prior is used: WEIGHTED_POOL, CONSENSUS or an expert's id.
    round: int
    is_open: bool  # Whether the round takes answers from phones.
    is_shown: bool  # Whether the facilitator has shown this round's answers.
    is_revealed: bool  # The same, for VE.
    shows_names: bool
    room: str  # As in its last entry.
    late: tuple[Entry, ...]  # From phones, since the round was closed. They do not count yet.
    aliases: dict[str, str]  # From an id that was merged to the expert that it became.

    @cached_property
    def questions(self) -> list[Question]:
        return self.form.questions

    @property
    def joined(self) -> list[Expert]:
        """Without the empty seat of a meeting that has nobody."""
        return [each for each in self.experts if each.entries]

    @property
    def answering(self) -> tuple[Expert, ...]:
        """The experts, and the group as one if it is giving a consensus."""
        return (*self.experts, self.consensus) if self.combine == CONSENSUS else self.experts

    @cached_property
    def complete(self) -> list[Expert]:
        return [each for each in self.answering if each.is_complete(self.questions)]

    def expert(self, id: str) -> Expert | None:
        wanted = self.aliases.get(id, id)
        return next((x for x in self.everyone if x.id == wanted), None)

    @property
    def everyone(self) -> tuple[Expert, ...]:
        return *self.experts, self.consensus, *self.removed

    @cached_property
    def has_others(self) -> bool:
        """Whether anyone could see an answer that is not their own."""
        is_remote = any(each.ways & {Way.PHONE, Way.WORKBOOK} for each in self.experts)
        return len(self.experts) + len(self.removed) > 1 or bool(self.room) or is_remote

    @property
    def is_private(self) -> bool:
        """Whether the answers must be kept off the screen."""
        return self.has_others and not self.is_shown

    @property
    def is_anonymous(self) -> bool:
        return self.has_others and not (self.is_shown and self.shows_names)

    def label(self, expert: Expert) -> str:
        """What an expert is called beside their answers."""
        return f"Expert {expert.letter}" if self.is_anonymous and expert.letter else expert.name

    def in_order(self, experts: Iterable[Expert]) -> list[Expert]:
        """For showing answers. The order of joining would give the names away."""
        by_letter = sorted(experts, key=lambda x: (not x.letter, len(x.letter), x.letter))
        return by_letter if self.is_anonymous else sorted(by_letter, key=self._place)

    def _place(self, expert: Expert) -> int:
        return next((at for at, x in enumerate(self.experts) if x.id == expert.id), 10**6)

    def asks(self, given: Given) -> bool:
        """Whether an answer is to a question that is asked now, and in those words."""
        now = self.form.wordings.get(given.question)
        return now is not None and given.wording in ("", now)

    def last_given(self, expert: Expert, question: Question) -> Entry | None:
        """Also a change that is only begun, which `Expert.answer` passes over."""
        given = ((x, x.value) for x in reversed(expert.entries) if isinstance(x.value, Given))
        return next((x for x, its in given if its.question == question and self.asks(its)), None)

    def has_finished(self, expert: Expert) -> bool:
        """This round. A phone says so itself; otherwise any answer of this round does."""
        own = [each for each in expert.entries if each.round >= self.round]
        said = any(x.kind == Kind.FINISHED and x.value in ("", self.form.id) for x in own)
        by_hand = any(x.kind in ANSWERS and x.way != Way.PHONE for x in own)
        return (said or by_hand) and expert.is_complete(self.questions)

    @cached_property
    def weights(self) -> dict[str, float]:
        """Each one's share of the combined prior, by id. Who has not finished blocks nobody."""
        raw = {
            each.id: each.weight if self.combine == WEIGHTED_POOL else each.id == self.combine
            for each in self.complete
        }
        total = sum(raw.values()) or 1
        return {each.id: raw.get(each.id, 0) / total for each in self.answering}

    def combined(self, cells: Collection[CellKey]) -> PooledPrior:
        """The pool of `complete`, over some of the questions' cells."""
        if not any(self.weights.values()):
            raise InputError(*self._obstacles())
        priors = [each.prior(cells) for each in self.complete]
        return pool_priors(priors, [self.weights[each.id] for each in self.complete])

    @cached_property
    def mark(self) -> str:
        """It changes when the combined prior does."""
        parts = (
            (self.weights[x.id], x.same_side, [x.answer(each).used() for each in self.questions])
            for x in self.complete
            if self.weights[x.id]
        )
        # Rounded, since another computer's last digits may differ.
        texts = (
            [f"{x:.8g}" for x in (weight, same_side, *(y for each in used for y in astuple(each)))]
            for weight, same_side, used in parts
        )
        return digest(repr(sorted(texts)), 16)

    def _obstacles(self) -> list[str]:
        if self.combine == WEIGHTED_POOL and self.complete:
            return ["The weights are all zero. Give an expert a weight, under Combine."]
        needed = self.expert(self.combine) or (None if self.has_others else self.experts[0])
        if needed is None:
            # Only the steps are named, since a problem can quote an answer.
            steps = {x for each in self.experts for x in each.open_steps(self.questions)} or {2}
            named = f"{'steps' if len(steps) > 1 else 'step'} {listing(map(str, sorted(steps)))}"
            return [f"Nobody has answered every question yet. Go back to {named}."]
        if self.is_private and needed is not self.consensus:
            return ["The expert whose prior is to be used has not answered every question."]
        return [f"{self.label(needed)}: {each}" for each in needed.problems(self.questions)]
