"""The relay between phones, tabs and the meeting's record."""

import json

import pytest

from tests.meetings import QUESTIONS, TEXAS, Phone, empty, in_round_two, numbers, with_room
from vecore import InputError
from vecore.analyses.elicitation.choices import form_for_table
from vecore.rooms import relay
from vecore.rooms.relay import Relay, token_of
from vecore.saved.file import reopen, save
from vecore.stats.elicitation.answer import Answer
from vecore.stats.elicitation.entry import Kind
from vecore.stats.elicitation.meeting import Meeting
from vecore.stats.elicitation.question import Wording


class Server:
    def __init__(self):
        self.now = 0.0
        self.relay = Relay(lambda: self.now)
        self.meeting = self.relay.exchange(with_room(empty()))

    def exchange(self, change=lambda meeting: meeting):
        self.meeting = self.relay.exchange(change(self.relay.exchange(self.meeting)))
        self.relay.confirm(self.meeting)
        return self.meeting.panel

    def add(self, *entry):
        return self.exchange(lambda meeting: meeting.adding(*entry))

    def phone(self, secret):
        return Phone(secret, self.relay, self.meeting.key)


@pytest.fixture
def server():
    return Server()


def test_a_phone_is_told_its_own_answers_and_its_name_in_the_roster(server):
    ann, other = server.phone("a").finish("Ann", (7.7, 1, 9)), server.phone("b").finish("Ann")
    first, _ = server.exchange().experts
    assert [x.call()["own"]["name"] for x in (ann, other)] == ["Ann", "Ann (2)"]
    assert "7.7" in json.dumps(ann.call())
    for secret in ("b", "stranger", first.id, None):
        assert "7.7" not in json.dumps(server.phone(secret).call())
    server.phone(first.id).finish("Ann", (3, 1, 4))
    assert server.exchange().experts[0].answers == first.answers


def test_the_link_neither_finds_another_room_nor_runs_this_one(server):
    server.phone("a").finish("Ann")
    assert server.relay.visit(server.meeting.key, "a", []).status == relay.UNKNOWN
    guessed = Meeting(server.meeting.id, key=token_of(server.meeting.key))
    assert server.relay.exchange(guessed).entries == ()


def test_received_is_said_only_once_the_facilitators_browser_has_stored_it(server):
    phone = server.phone("a").finish("Ann")
    assert phone.call()["kept"] == []
    stored, server.meeting = server.meeting, server.relay.exchange(server.meeting)
    server.relay.confirm(stored)
    assert phone.call()["kept"] == []

    phone.relay = server.relay = Relay()
    assert phone.call()["status"] == relay.UNKNOWN
    server.meeting = stored
    server.exchange()
    assert not phone.is_received
    assert server.exchange().experts[0].is_complete(QUESTIONS)
    assert phone.is_received


def test_an_old_link_takes_no_answer_and_the_new_one_takes_them_all(server):
    phone, saved = server.phone("a"), save(TEXAS.using(server.meeting))
    server.relay.leave(server.meeting.key)
    assert server.meeting.key not in saved
    server.meeting = with_room(reopen(saved.encode()).of(Meeting).as_own())
    assert phone.finish("Ann").reply["status"] == relay.CLOSED
    assert not server.exchange().joined
    assert not phone.is_received
    phone.token = token_of(server.meeting.key)
    assert phone.call()["meeting"] == phone.form["meeting"]
    assert server.exchange().experts[0].is_complete(QUESTIONS)


def test_an_answer_typed_in_stays_until_the_phone_changes_that_answer(server):
    phone = server.phone("a").finish("Ann")
    who = server.exchange().experts[0].id
    server.exchange(lambda x: x.answering(who, QUESTIONS[0], Answer(range=(5, 4, 6))))
    slot = phone.form["questions"][0]["id"]
    assert phone.say(f"reason {slot}", "new")["own"][f"answer {slot}"]["range"] == [5, 4, 6]
    answer = server.exchange().experts[0].answer(QUESTIONS[0])
    assert (answer.range, answer.reasoning) == ((5, 4, 6), "new")
    phone.answer(0, (2, 1, 4))
    assert server.exchange().experts[0].answer(QUESTIONS[0]).range == (2, 1, 4)


def test_a_late_answer_is_kept_and_counts_once_it_is_admitted(server):
    phone = server.phone("a").finish("Ann")
    server.add(Kind.CLOSED)
    phone.answer(0, (3, 1, 4))
    panel = server.exchange()
    assert (len(panel.late), panel.experts[0].answer(QUESTIONS[0]).range) == (1, (2, 1, 4))
    assert len(phone.call()["late"]) == 1
    panel = server.add(Kind.ADMITTED)
    assert (panel.late, panel.experts[0].answer(QUESTIONS[0]).range) == ((), (3, 1, 4))


def test_someone_removed_in_round_two_comes_back_with_both_rounds(server):
    phone = server.phone("a").finish("Ann")
    server.exchange(in_round_two)
    phone.call()
    phone.answer(0, (3, 1, 4))
    who = server.exchange().experts[0].id
    assert not server.add(Kind.REMOVED, True, who).joined
    assert phone.call()["status"] == relay.REMOVED
    rounds = server.add(Kind.REMOVED, False, who), server.meeting.round_one
    assert [x.experts[0].answer(QUESTIONS[0]).range[0] for x in rounds] == [3, 2]


def test_a_changed_question_is_asked_again(server):
    phone = server.phone("a").finish("Ann")
    asked = phone.form["questions"]
    form = form_for_table(TEXAS, Wording(disease="measles"))
    panel = server.exchange(lambda x: x.asking(form))
    assert not panel.has_finished(panel.experts[0])
    assert not {x["id"] for x in asked} & {x["id"] for x in phone.call()["questions"]}
    assert not any(y for x, y in phone.reply["own"].items() if x.startswith("answer"))
    assert server.exchange(Meeting.keeping_outdated).complete


def test_two_tabs_run_one_meeting(server):
    older = server.meeting
    server.phone("a").finish("Ann")
    server.exchange(in_round_two)
    merged = server.relay.exchange(older.adding(Kind.NAMES, True))
    assert (merged.panel.round, len(merged.panel.complete)) == (2, 1)
    assert server.exchange().shows_names


def test_the_limits_on_people_changes_rooms_and_idle_time(server):
    phones = [server.phone(str(n)) for n in range(101)]
    assert [x.say("name", "N")["status"] for x in phones] == [relay.OPEN] * 100 + [relay.FULL]
    assert len(server.exchange().experts) == 100
    most = relay.MOST_CHANGES * 5
    assert [phones[0].say("same side", 0.8)["isSpent"] for _ in range(most)].index(True) == most - 2
    assert len(server.exchange().experts[0].entries) == most
    assert not phones[0].is_received

    for _ in range(relay.MOST_ROOMS - 1):
        server.relay.exchange(with_room(empty()))
    with pytest.raises(InputError, match="its limit"):
        server.relay.exchange(with_room(empty()))
    server.now += relay.IDLE_SECONDS + 1
    assert phones[0].call()["status"] == relay.UNKNOWN


@pytest.mark.parametrize(
    ("slot", "value"),
    [
        ("answer", numbers((float("nan"), 1, 2))),
        ("answer", numbers((1e9, 1, 2))),
        ("answer", numbers((2, 3, 4))),
        ("answer", numbers((2, 1, 4)) | {"chips": [1]}),
        ("answer unknown", numbers((2, 1, 4))),
        ("name", 5),
        ("same side", 2),
        ("removed", False),
        ("finished", "other questions"),
    ],
)
def test_an_item_that_the_page_could_not_send_is_ignored(server, slot, value):
    phone = server.phone("a")
    phone.say(f"answer {phone.form['questions'][0]['id']}" if slot == "answer" else slot, value)
    for items in (None, {}, [[]], [{"id": []}], [{"id": "a"}]):
        server.relay.visit(phone.token, "a", items)
    assert not server.exchange().joined


def test_text_is_cut_to_its_limit_and_can_be_saved(server):
    phone, text = server.phone("a"), "\ud800\0" + "x" * 999
    phone.finish(text).say(f"reason {phone.form['questions'][0]['id']}", text)
    (expert,) = server.exchange().experts
    assert (expert.name, len(expert.answer(QUESTIONS[0]).reasoning)) == ("x" * 38, 498)
    assert reopen(save(TEXAS.using(server.meeting)).encode()).of(Meeting).panel.experts == (expert,)
