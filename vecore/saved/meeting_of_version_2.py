"""Versions 1 and 2 saved a meeting's state. This gives the record that leads to the same state."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Annotated, Any

from vecore.analyses.analysis import Analysis
from vecore.analyses.bayesian.choices import BayesChoices
from vecore.analyses.elicitation.choices import adopted
from vecore.analyses.elicitation.example import start_meeting
from vecore.analyses.elicitation.questions import questionnaire
from vecore.analyses.estimate.choices import EstimateChoices
from vecore.base.errors import InputError, expect
from vecore.base.limits import Between
from vecore.saved.codec import decode
from vecore.stats.elicitation.answer import Answer
from vecore.stats.elicitation.entry import Entry, Given, Kind, Reason, Way
from vecore.stats.elicitation.meeting import MOST_EXPERTS, Meeting
from vecore.stats.elicitation.panel import CONSENSUS, WEIGHTED_POOL
from vecore.stats.elicitation.question import Question, Questionnaire, Wording, digest

_PLACE = "choices.elicitation"


@dataclass(frozen=True)
class _Phone:
    id: str
    revision: int
    finished: Annotated[int, Between(0, 2)]


@dataclass(frozen=True)
class _Room:
    key: str
    is_open: bool
    is_taking: bool
    removed: tuple[str, ...]


@dataclass(frozen=True)
class _Expert:
    name: str
    answers: Mapping[Question, Answer] = field(default_factory=dict)
    same_side: Annotated[float | None, Between(0.5, 1)] = None
    weight: Annotated[float, Between(0, 1000)] = 1.0
    phone: _Phone | None = None

    @property
    def id(self) -> str:
        if self.name == CONSENSUS:
            return CONSENSUS
        return self.phone.id if self.phone else digest(self.name, 16)

    def answer(self, question: Question) -> Answer:
        """If strata had been regrouped, the earlier answers counted where they agreed."""
        given = ((x, y) for x, y in self.answers.items() if not y.is_blank)
        latest = {cell: answer for asked, answer in given for cell in asked.cells}
        earlier = [latest[cell] for cell in question.cells if cell in latest]
        agree = earlier and all(each == earlier[0] for each in earlier)
        return self.answers.get(question, earlier[0] if agree else Answer())


@dataclass(frozen=True)
class _State:
    experts: tuple[_Expert, ...]
    consensus: _Expert
    shared: tuple[tuple[str, ...], ...]
    combine: str
    blind: bool
    at_reveal: "_State | None"
    wording: Wording = field(default_factory=Wording)
    room: _Room | None = None
    first_round: tuple[_Expert, ...] | None = None


def _check(state: _State) -> None:
    for experts in (state.experts, *filter(None, [state.first_round])):
        everyone = *experts, state.consensus
        is_apart = len({x.id for x in everyone}) == len({x.name for x in everyone}) == len(everyone)
        expect(0 < len(experts) <= MOST_EXPERTS and is_apart, f"{_PLACE}.experts")
        answers = (answer for each in everyone for answer in each.answers.values())
        expect(all(map(Answer.is_well_formed, answers)), f"{_PLACE}.experts")
    expect(state.consensus.name == CONSENSUS, f"{_PLACE}.consensus")
    ways = WEIGHTED_POOL, CONSENSUS, *(each.name for each in state.experts)
    expect(state.combine in ways, f"{_PLACE}.combine")
    if state.at_reveal:
        _check(state.at_reveal)


class _Writer:
    """Its entries follow from the file alone, so a file that is opened twice is one meeting."""

    def __init__(self, analysis: Analysis, id: str, way: str) -> None:
        self.analysis, self.id, self.way = analysis, id, way
        self.entries: list[Entry] = []
        self.last: dict[object, object] = {}

    def add(
        self, kind: str, value: object = None, who: _Expert | None = None, round: int = 1
    ) -> None:
        way = (Way.PHONE if who.phone else self.way) if who else Way.EARLIER
        at = len(self.entries)
        self.entries.append(
            Entry(f"{self.id} {at}", at, kind, value, who.id if who else "", round, way)
        )

    def change(self, kind: str, value: object, default: object, who: _Expert, round: int) -> None:
        about = who.id, kind, getattr(value, "question", None)
        if self.last.get(about, default) != value:
            self.last[about] = value
            self.add(kind, value, who, round)

    def form(self, state: _State) -> Questionnaire:
        data, choices = self.analysis.data, self.analysis.of(EstimateChoices)
        groups = choices.groups if choices.reference else data.groups[:2]
        return questionnaire(data, groups, state.wording, state.shared)

    def experts(self, experts: tuple[_Expert, ...], form: Questionnaire, round: int) -> None:
        for each in (x for x in experts if experts != (_Expert("Expert 1"),)):
            if each.id != CONSENSUS:
                self.change(Kind.NAME, each.name, None, each, round)
            # The example's answers were saved for each stratum, and nobody was asked for those.
            others = (x for x in each.answers if x not in form.wordings and self.way != Way.PAPER)
            for question in (*others, *form.questions):
                answer = each.answer(question)
                given = Given(question, form.wordings.get(question, ""), answer.with_reasoning(""))
                self.change(Kind.ANSWER, given, given._replace(answer=Answer()), each, round)
                self.change(
                    Kind.REASON, Reason(question, answer.reasoning), (question, ""), each, round
                )
            self.change(Kind.SAME_SIDE, each.same_side, None, each, round)
            self.change(Kind.WEIGHT, each.weight, 1.0, each, round)
            if each.phone and each.phone.finished >= round:
                self.add(Kind.FINISHED, "", each, round)

    def answers_and_choice(self, state: _State, form: Questionnaire, round: int) -> None:
        self.experts(state.experts, form, round)
        self.experts((state.consensus,), form, round)
        if state.combine != WEIGHTED_POOL:
            ids = {each.name: each.id for each in (*state.experts, state.consensus)}
            self.add(Kind.COMBINE, ids[state.combine])

    def first_reveal(self, then: _State, now: _State) -> None:
        """The state at the reveal, which is then taken back; except for those removed since."""
        self.add(Kind.QUESTIONS, form := self.form(then))
        self.answers_and_choice(then, form, 2 if now.first_round else 1)
        self.add(Kind.REVEALED, now.blind)
        present = {each.id for each in now.experts}
        gone = [each for each in then.experts if each.id not in present]
        for entry in [x for x in self.entries if x.who not in {each.id for each in gone}]:
            self.add(Kind.TAKEN_BACK, entry.id)
        for each in gone:
            self.add(Kind.REMOVED, True, each)
        self.last.clear()


def _is_example(state: _State, example: Meeting) -> bool:
    (expert, *others), published = state.experts, example.panel.experts[0]
    is_same = all(expert.answer(x) == y for x, y in published.answers.items())
    is_alike = (expert.name, expert.weight) == (published.name, 1) and not others
    return (
        bool(example.entries)
        and is_same
        and is_alike
        and abs((expert.same_side or 0) - (published.same_side or 0)) < 1e-9
    )


def meeting_of_version_2(given: Any, analysis: Analysis) -> Meeting:
    """`analysis` has the file's tables and its other choices."""
    state: _State = decode(_State, given, _PLACE, upgraded=True)
    _check(state)
    example, room = start_meeting(analysis.data), state.room
    is_example = _is_example(state, example)
    untouched = _State(
        state.experts, _Expert(CONSENSUS), example.panel.form.shared, WEIGHTED_POOL, True, None
    )
    if is_example and state == untouched:
        return example
    if state == replace(untouched, experts=(_Expert("Expert 1"),), shared=()):
        return Meeting()

    text = json.dumps(
        [given | {"room": room and [room.is_taking, room.removed]}, analysis.data.name]
    )
    writer = _Writer(analysis, digest(text, 16), Way.PAPER if is_example else Way.EARLIER)
    if state.at_reveal:
        writer.first_reveal(state.at_reveal, state)
    writer.add(Kind.QUESTIONS, form := writer.form(state))
    if state.first_round:
        writer.experts(state.first_round, form, 1)
        writer.add(Kind.SHOWN)
        writer.add(Kind.OPENED, round=2)
    round = 2 if state.first_round else 1
    writer.answers_and_choice(state, form, round)
    meeting = Meeting(writer.id, key=room.key if room else "")
    for phone in room.removed if room else ():
        writer.add(Kind.REMOVED, True, _Expert("", phone=_Phone(phone, 0, 0)))
    if room and room.is_open and room.key:
        writer.add(Kind.ROOM, meeting.room_mark)
    if room and not room.is_taking:
        writer.add(Kind.CLOSED, round=round)
    if (state.at_reveal or not state.blind) and not (room and room.is_open and room.is_taking):
        writer.add(Kind.REVEALED, state.blind, round=round)
    with suppress(InputError):
        handed = adopted(analysis.using(meeting.merged(writer.entries)))
        if handed.of(BayesChoices).beliefs == analysis.of(BayesChoices).beliefs:
            writer.add(Kind.ADOPTED, handed.of(Meeting).adoptions[-1])
    return meeting.merged(writer.entries)
