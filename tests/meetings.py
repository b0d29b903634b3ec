"""Meetings, phones and workbooks for the tests and the benchmarks."""

import io
from itertools import count

import openpyxl

from vecore.analyses.catalog import new_analysis
from vecore.analyses.elicitation.choices import for_real_experts
from vecore.rooms.form import reply
from vecore.rooms.relay import token_of
from vecore.stats.elicitation.answer import Answer
from vecore.stats.elicitation.entry import Kind
from vecore.stats.elicitation.meeting import Meeting

TEXAS = new_analysis()
EXAMPLE = TEXAS.of(Meeting)
QUESTIONS = EXAMPLE.panel.questions
_IDS = count()


def empty(analysis=TEXAS):
    return for_real_experts(analysis)


def with_room(meeting):
    return meeting.adding(Kind.ROOM, meeting.room_mark)


def answered(meeting, name, said, reasoning=""):
    """With an expert whose id is their name, and who says the same for every question."""
    if not meeting.panel.expert(name):
        meeting = meeting.adding(Kind.NAME, name, name)
    for question in meeting.panel.questions:
        meeting = meeting.answering(name, question, Answer(range=said))
        meeting = meeting.explaining(name, question, reasoning) if reasoning else meeting
    return meeting.adding(Kind.SAME_SIDE, 0.8, name)


def revealed(meeting):
    return meeting.as_own().adding(Kind.SHOWN).adding(Kind.REVEALED, True)


def in_round_two(meeting):
    return meeting.adding(Kind.SHOWN).adding(Kind.OPENED, round=2)


def numbers(said):
    return {"method": "range", "range": list(said), "chips": [0] * 10}


class Phone:
    """What the phone's page does: it keeps the last item for each slot and round, and sends all."""

    def __init__(self, secret, relay, key):
        self.secret, self.items, self.form = secret, {}, None
        self.relay, self.token = relay, token_of(key)
        self.call()

    def call(self):
        self.reply = reply(self.relay.visit(self.token, self.secret, list(self.items.values())))
        self.form = self.reply if "questions" in self.reply else self.form
        return self.reply

    def say(self, slot, value):
        item = {"id": str(next(_IDS)), "round": self.form["round"], "slot": slot, "value": value}
        self.items[slot, item["round"]] = item
        return self.call()

    def answer(self, place, said):
        return self.say(f"answer {self.form['questions'][place]['id']}", numbers(said))

    def finish(self, name, said=(2, 1, 4)):
        self.say("name", name)
        for place in range(len(self.form["questions"])):
            self.answer(place, said)
        self.say("same side", 0.8)
        self.say("finished", self.form["form"])
        return self

    @property
    def is_received(self):
        return set(self.call()["kept"]) == {each["id"] for each in self.items.values()}


def edited(workbook, **cells):
    book = openpyxl.load_workbook(io.BytesIO(workbook))
    for cell, value in cells.items():
        book.active[cell] = value
    book.save(content := io.BytesIO())
    return content.getvalue()
