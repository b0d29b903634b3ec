"""Seeded meetings in which anything happens. No answer that was acknowledged may be lost."""

import random
from dataclasses import replace

import pytest

from tests.meetings import TEXAS, Phone, empty, with_room
from vecore.analyses.analysis import MAIN_SLOT
from vecore.analyses.history import History
from vecore.analyses.work import Work
from vecore.rooms.items import entry_id
from vecore.rooms.relay import Relay, token_of
from vecore.saved.browser_copy import from_copy, to_copy
from vecore.saved.file import reopen, save
from vecore.stats.elicitation.entry import Kind, Way
from vecore.stats.elicitation.meeting import Meeting
from vecore.stats.elicitation.question import digest


class Tab:
    """The facilitator's page, with the calls that `hosting` and `autosave` make."""

    def __init__(self, world, work):
        self.world, self.history = world, History(work)
        self.open(work)

    @property
    def meeting(self):
        return self.history.work.analysis.of(Meeting)

    def open(self, work):
        others = [
            x for copy in self.world.copies.values() for x in from_copy(copy)[0].meetings.values()
        ]
        self.history = History(work.knowing([*self.history.work.meetings.values(), *others]))

    def do(self, work):
        self.history = self.history.doing("a step", work)

    def add(self, *entry, **how):
        work = self.history.work
        self.do(replace(work, analysis=work.analysis.using(self.meeting.adding(*entry, **how))))

    def exchange(self):
        work, merged = self.history.work, self.world.relay.exchange(self.meeting)
        self.history = replace(
            self.history, work=replace(work, analysis=work.analysis.using(merged))
        )

    def store(self):
        self.world.copies[self] = to_copy(self.history.work, {})
        self.world.relay.confirm(self.meeting)


class World:
    def __init__(self, seed):
        self.random, self.relay = random.Random(seed), Relay()
        self.copies, self.phones, self.here, self.acknowledged = {}, [], [], {}
        self.tabs = [Tab(self, Work(TEXAS.using(with_room(empty()))))]
        self.tabs[0].exchange()
        self.tabs[0].store()
        self.files = [save(self.tabs[0].history.work.analysis)]

    def expert_acts(self):
        chance, key = self.random, self.random.choice(self.tabs).meeting.key
        if not self.here or chance.random() < 0.12:
            phone = Phone(f"phone {len(self.phones)}", self.relay, key)
            if phone.form:
                phone.say("name", chance.choice(["Ann", "ann", "Bo"]))
                self.phones.append(phone)
                self.here.append(phone)
            return
        phone, roll = chance.choice(self.here), chance.random()
        if roll < 0.04:
            self.here.remove(phone)
        elif roll < 0.2:
            phone.token = token_of(key)
        elif roll < 0.8:
            phone.answer(chance.randrange(4), (round(chance.uniform(1.1, 3.9), 4), 1, 4))

    def facilitator_acts(self):
        chance, tab = self.random, self.random.choice(self.tabs)
        panel, work = tab.meeting.panel, tab.history.work
        match chance.randrange(11):
            case 0 | 1:
                tab.do(work.taking(chance.choice(MAIN_SLOT.samples), MAIN_SLOT))
            case 2:
                self.tabs = [
                    *self.tabs[-1:],
                    Tab(self, from_copy(chance.choice([*self.copies.values()]))[0]),
                ]
            case 3:
                self.files.append(save(work.analysis))
            case 4:
                opened = Work(reopen(chance.choice(self.files).encode()))
                self.tabs = (
                    [*self.tabs[-1:], Tab(self, opened)] if chance.random() < 0.5 else self.tabs
                )
                self.tabs[-1].open(opened)
            case 5:
                self.restart()
            case 6 if panel.joined:
                tab.add(Kind.REMOVED, True, chance.choice(panel.joined).id)
            case 7 if panel.round == 1:
                tab.add(Kind.OPENED, round=2) if chance.random() < 0.3 else tab.add(Kind.CLOSED)
            case 8:
                tab.history = (
                    tab.history.undoing() if chance.random() < 0.7 else tab.history.redoing()
                )
            case _:
                tab.add(Kind.ROOM, tab.meeting.room_mark * (chance.random() < 0.8))

    def restart(self):
        """The server forgets all. A tab has only what its browser has stored."""
        self.relay = Relay()
        for phone in self.phones:
            phone.relay = self.relay
        for tab in self.tabs:
            copy = self.copies.get(tab) or self.random.choice([*self.copies.values()])
            tab.history = History(from_copy(copy)[0])

    def step(self):
        self.expert_acts() if self.random.random() < 0.75 else self.facilitator_acts()
        for tab in (each for each in self.tabs if self.random.random() < 0.6):
            tab.exchange()
            if self.random.random() < 0.4:
                tab.store()
        for phone in self.here:
            kept = phone.call()["kept"]
            for (slot, round), item in phone.items.items():
                if item["id"] in kept and slot != "name":
                    self.acknowledged[digest(phone.secret), slot, round] = item


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_every_acknowledged_answer_is_in_the_final_record_under_its_expert(seed):
    world = World(seed)
    for _ in range(120):
        world.step()
    world.restart()
    last = Tab(world, Work(reopen(world.files[0].encode())))
    meeting = last.meeting.adding(Kind.ADMITTED)
    entries, asked = {x.id: x for x in meeting.entries}, world.phones[0].form["questions"]
    questions = {
        f"answer {x['id']}": y for x, y in zip(asked, meeting.panel.questions, strict=True)
    }

    assert len(world.acknowledged) > 3
    for (who, slot, round), item in world.acknowledged.items():
        entry = entries[entry_id(who, item["id"])]
        assert (entry.who, entry.way, entry.value.question) == (who, Way.PHONE, questions[slot])
        assert entry.value.answer.range == tuple(item["value"]["range"])
        phone = next(each for each in world.phones if digest(each.secret) == who)
        if item is phone.items.get((slot, 2), phone.items[slot, round]):
            assert (
                meeting.panel.expert(who).answer(questions[slot]).range == entry.value.answer.range
            )

    copies = [from_copy(each)[0].analysis.of(Meeting) for each in world.copies.values()]
    merged = []
    for _ in range(3):
        world.random.shuffle(copies)
        merged.append(Meeting().merged(x for each in copies for x in each.entries))
    assert merged[0] == merged[1] == merged[2]
