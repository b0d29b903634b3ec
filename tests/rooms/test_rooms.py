"""The relay between phones and the meeting, and the workbook for those who cannot reach it."""

import io
import json
import socket
from dataclasses import replace
from types import SimpleNamespace

import openpyxl
import pytest

from vecore import InputError
from vecore.analyses.catalog import new_analysis
from vecore.analyses.elicitation.choices import questions_of
from vecore.analyses.elicitation.questions import question_text
from vecore.analyses.elicitation.record import record
from vecore.analyses.elicitation.rounds import movement
from vecore.analyses.elicitation.section import ElicitationSection
from vecore.analyses.work import Work
from vecore.rooms import addresses, relay
from vecore.rooms.form import reply
from vecore.rooms.relay import Posted, Relay, token_of
from vecore.rooms.sheet import checked_sheet, question_id, with_sheets
from vecore.saved.answer_workbook import to_workbook
from vecore.saved.browser_copy import from_copy, to_copy
from vecore.saved.expert_answers import from_file
from vecore.saved.file import reopen, save
from vecore.stats.elicitation.meeting import Meeting
from vecore.stats.elicitation.room import Room, Wording

TEXAS = new_analysis()
QUESTIONS = questions_of(TEXAS)
KEY, TOKEN = "the key", token_of("the key")
START = Meeting(shared=TEXAS.of(Meeting).shared, room=Room(KEY, is_open=True))


def sent(name, said=(2, 1, 4), revision=1, answered=4, **changes):
    answer = {"at": revision, "method": "range", "range": list(said), "chips": [0] * 10}
    answer["reasoning_at"] = revision
    answers = {question_id(x): answer | {"reasoning": f"why {name}"} for x in QUESTIONS[:answered]}
    sheet = {"revision": revision, "name": name, "finished": 1, "answers": answers}
    return sheet | {"same_side": 0.8, "same_side_at": revision} | changes


class Server:
    def __init__(self):
        self.now, self.meeting = 0.0, START
        self.restart()
        self.exchange()

    def restart(self):
        self.relay = Relay(lambda: self.now)

    def exchange(self, host="tab"):
        for _ in range(2):  # The second posts the record that the first has changed.
            posted = Posted(self.meeting, dict.fromkeys(QUESTIONS, "?"), "?")
            self.meeting = with_sheets(self.meeting, self.relay.host(KEY, host, posted), QUESTIONS)
        return self.meeting

    def call(self, secret, sheet=None, token=TOKEN):
        return reply(self.relay.visit(token, secret, checked_sheet(sheet)))


@pytest.fixture
def server():
    return Server()


def test_a_phone_is_told_its_own_answers_and_nobody_elses(server):
    server.call("a", sent("Ann", (7.7, 1, 9)))
    server.call("b", sent("Ann", (2, 1, 4)))
    first, second = server.exchange().experts
    assert (first.name, second.name) == ("Ann", "Ann (2)")
    assert "7.7" in json.dumps(server.call("a"))
    for secret in ("b", "stranger", first.phone.id, None):
        assert "7.7" not in json.dumps(server.call(secret))
    server.call(first.phone.id, sent("Ann", (3, 1, 4), revision=9))
    assert server.exchange().experts[0] == first


def test_the_link_neither_finds_another_room_nor_runs_this_one(server):
    server.call("a", sent("Ann"))
    assert server.call("a", token=KEY)["status"] == relay.UNKNOWN
    assert server.relay.host(TOKEN, "other", Posted(START, {}, "")) == {}


def test_after_a_restart_the_record_and_the_phones_together_lose_nothing(server):
    server.call("a", sent("Ann", answered=1))
    server.exchange()
    server.call("a", later := sent("Ann", revision=2))
    server.restart()
    assert server.call("a", later)["status"] == relay.UNKNOWN
    server.meeting = from_copy(to_copy(Work(TEXAS.using(server.meeting)), {}))[0].analysis.of(
        Meeting
    )
    server.exchange()
    assert server.call("a")["received"] == 1
    assert server.call("a", later)["received"] == 2
    assert server.exchange().experts[0].is_complete(QUESTIONS)


def test_an_answer_typed_in_stays_until_the_phone_changes_that_answer(server):
    server.call("a", first := sent("Ann"))
    server.meeting = server.exchange().with_answer("Ann", QUESTIONS[0], range=(5, 4, 6))
    reworded = {x: y | {"reasoning": "new", "reasoning_at": 2} for x, y in first["answers"].items()}
    server.call("a", first | {"revision": 2, "answers": reworded})
    answer = server.exchange().experts[0].answer(QUESTIONS[0])
    assert (answer.range, answer.reasoning) == ((5, 4, 6), "new")
    server.call("a", sent("Ann", revision=3))
    assert server.exchange().experts[0].answer(QUESTIONS[0]).range == (2, 1, 4)


def test_a_closed_round_takes_nothing_and_a_removed_phone_stays_out(server):
    server.call("a", sent("Ann"))
    server.meeting = replace(server.exchange(), room=replace(START.room, is_taking=False))
    server.exchange()
    assert server.call("a", sent("Ann", revision=2))["received"] == 1
    server.meeting = server.meeting.without("Ann")
    assert not server.exchange().real_experts
    assert server.call("a", sent("Ann", revision=3))["status"] == relay.REMOVED
    server.relay.close(KEY, "tab")
    assert server.call("b")["status"] == relay.CLOSED


def test_only_the_newest_tab_runs_the_room(server):
    server.exchange("new tab")
    assert server.relay.host(KEY, "tab", Posted(START, {}, "")) is None
    server.relay.close(KEY, "tab")
    assert server.call("a")["status"] == relay.OPEN


def test_the_limits_on_people_changes_rooms_and_idle_time(server):
    statuses = [server.call(str(n), sent(str(n)))["status"] for n in range(101)]
    assert statuses == [relay.OPEN] * 100 + [relay.FULL]
    assert len(server.exchange().experts) == 100
    received = [server.call("0", sent("0", revision=n))["received"] for n in range(2, 40)]
    assert received[-1] == relay.MOST_CHANGES
    server.now += relay.CHANGES_WINDOW
    assert server.call("0", sent("0", revision=39))["received"] == 39

    for number in range(relay.MOST_ROOMS - 1):
        server.relay.host(str(number), "tab", Posted(START, {}, ""))
    with pytest.raises(InputError, match="its limit"):
        server.relay.host("one more", "tab", Posted(START, {}, ""))
    server.now += relay.IDLE_SECONDS + 1
    assert server.call("0")["status"] == relay.UNKNOWN


@pytest.mark.parametrize(
    "sheet",
    [
        [],
        {},
        sent("A", (float("nan"), 1, 2)),
        sent("A", (1e9, 1, 2)),
        sent(5),
        sent("A", same_side=2),
    ],
)
def test_a_malformed_sheet_is_ignored(sheet):
    assert checked_sheet(sheet) is None


def test_text_is_cut_to_its_limit_and_can_be_saved(server):
    server.call("a", sent("\ud800\0" + "x" * 999))
    (expert,) = server.exchange().experts
    assert (expert.name, len(expert.answer(QUESTIONS[0]).reasoning)) == ("x" * 38, 498)
    text = save(TEXAS.using(server.meeting))
    assert KEY not in text
    assert reopen(text.encode()).of(Meeting).experts == (expert,)


def test_both_rounds_are_recorded_and_who_did_not_finish_blocks_nothing(server):
    server.call("a", sent("Ann", (2, 1, 4)))
    server.call("b", sent("Late", answered=0))
    server.meeting = server.exchange().in_round_two()
    server.call("a", sent("Ann", (3, 2, 6), revision=2))
    meeting = server.exchange().renamed("Ann", "Anna").revealed()
    rows = record(meeting, QUESTIONS).query("expert == 'Anna'")
    assert rows[["round", "used_best", "weight"]].round(
        6
    ).drop_duplicates().to_numpy().tolist() == [
        [1, 2, 0],
        [2, 3, 1],
    ]
    assert movement(meeting, QUESTIONS).rows.iloc[0, 1:].tolist() == [
        "2 (1 to 4)",
        "3 (2 to 6)",
        "1 of 1",
    ]
    section = ElicitationSection(TEXAS.using(meeting))
    assert "Left out, since some answers are missing: Late." in section.notes
    assert "two rounds" in section.methods()


def test_the_question_is_in_the_facilitators_words():
    analysis = TEXAS.choosing(Meeting, wording=Wording("influenza", "a swab", "children", "aged"))
    assert question_text(analysis, QUESTIONS[2]) == (
        "Two vaccinated children aged 5-9 or 10-18 come in ill. One has influenza, and one has "
        "something else. How many times likelier is the first to get a swab?"
    )


def test_a_link_for_phones_has_the_machines_own_address(monkeypatch):
    def card(address):
        return [SimpleNamespace(family=socket.AF_INET, address=address)]

    cards = {"lo": card("127.0.0.1"), "docker": card("172.17.0.1"), "wifi": card("192.168.1.7")}
    monkeypatch.setattr(addresses.psutil, "net_if_addrs", lambda: cards)
    up = dict.fromkeys(cards, SimpleNamespace(isup=True))
    monkeypatch.setattr(addresses.psutil, "net_if_stats", lambda: up)
    local = "http://localhost:8501/elicitation"
    assert addresses.server_addresses(local, "0.0.0.0", "")[0] == "http://192.168.1.7:8501"
    assert addresses.server_addresses(local, "127.0.0.1", "") == ["http://localhost:8501"]
    proxied = addresses.server_addresses("https://ve.example/x/elicitation", "0.0.0.0", "x")
    assert proxied == ["https://ve.example/x"]


def filled(**cells):
    book = openpyxl.load_workbook(
        io.BytesIO(to_workbook(dict.fromkeys(QUESTIONS, "=1"), "?", None))
    )
    assert book.active["A6"].data_type == "s"
    for cell, value in ({"B3": "Ann", "B6": 1, "C6": "2,5", "D6": 1.2, "B11": 80} | cells).items():
        book.active[cell] = value
    book.save(content := io.BytesIO())
    return content.getvalue()


def test_a_workbook_that_was_filled_in_comes_back_and_can_be_sent_again():
    expert = from_file(filled(E6="Mild illness"), QUESTIONS)
    assert (expert.name, expert.same_side) == ("Ann", 0.8)
    assert (
        expert.answer(QUESTIONS[0]).in_full() == "1.2 (90% range 1 to 2.5); reasoning: Mild illness"
    )
    assert from_file(to_workbook(dict.fromkeys(QUESTIONS, "?"), "?", expert), QUESTIONS) == expert


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        ({"B3": None}, "Cell B3 has no name"),
        ({"C6": "about 2"}, 'Cell C6 holds "about 2"'),
        ({"D6": 9}, "Row 6: The best guess 9 lies outside"),
        ({"B11": 30}, "Cell B11 must be from 50 to 100"),
        ({"F6": None}, "not this meeting's"),
        ({"F3": None}, "not a workbook of questions"),
    ],
)
def test_a_faulty_workbook_is_named(cells, said):
    with pytest.raises(InputError) as error:
        from_file(filled(**cells), QUESTIONS)
    assert said in str(error.value)


def test_a_change_that_is_not_finished_leaves_the_last_good_answer(server):
    server.call("a", sent("Ann"))
    server.exchange()
    server.call("a", sent("Ann", (2, 3, 4), revision=2))
    assert server.exchange().experts[0].answer(QUESTIONS[0]).range == (2, 1, 4)


def test_someone_who_is_let_back_in_brings_their_answers(server):
    server.call("a", sheet := sent("Ann"))
    (before,) = server.exchange().experts
    server.meeting = server.meeting.without("Ann")
    server.meeting = replace(server.exchange(), room=START.room)
    server.exchange()
    assert server.call("a")["received"] == 0
    server.call("a", sheet)
    assert server.exchange().experts == (before,)
