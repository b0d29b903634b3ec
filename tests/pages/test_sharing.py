"""What is kept between changes, and between users."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier
from unittest.mock import Mock

import pytest

import vecore
from pages.parts import computing
from tests.builders import changed
from tests.pages.conftest import App
from vecore.analyses.catalog import new_analysis
from vecore.base.caching import cached_property


def result_of(app):
    return app.test.session_state["remembered"]["estimate"][1]


def test_the_same_choices_on_a_sample_are_worked_out_once_for_all():
    one, other = (App().run(analysis=changed(new_analysis(), overall="crude")) for _ in range(2))
    assert result_of(one) is result_of(other)
    third = App().run(analysis=changed(new_analysis(), overall="pooled"))
    assert result_of(third) is not result_of(one)


def test_a_users_own_table_is_never_kept_for_others(app, texas):
    app.upload(texas.replace({"5-9": "secret"}).to_csv(index=False))
    assert "secret" in app.text
    kept = [*computing._opening.values(), *(x for y in computing._recent.values() for x in y)]
    assert kept
    assert all(result is not result_of(app) for _, result in kept)


def test_a_table_that_was_changed_in_place_is_read_again(texas):
    table = texas.copy()
    before = vecore.cohort_ve(table).table["ve"].iloc[0]
    table.loc[0, "cases"] //= 2
    halved = table.loc[0, "cases"] / texas.loc[0, "cases"]
    assert 1 - vecore.cohort_ve(table).table["ve"].iloc[0] == pytest.approx((1 - before) * halved)


def test_one_objects_cached_property_does_not_wait_for_anothers():
    both_inside = Barrier(2, timeout=20)

    class File:
        @cached_property
        def read(self):
            return both_inside.wait()

    files = File(), File()
    with ThreadPoolExecutor(2) as pool:
        found = list(pool.map(lambda each: each.read, files))
    assert sorted(found) == [0, 1]
    assert [each.read for each in files] == found


def test_a_page_queues_behind_other_users_once_however_much_it_works_out(app, texas, monkeypatch):
    app.run("pages/bayesian.py")
    for name in ("_ANSWER_TURNS", "_LATER_TURNS"):
        monkeypatch.setattr(computing, name, Mock(wraps=getattr(computing, name)))
    app.upload(texas.assign(people=texas["people"] + 1).to_csv(index=False))
    assert computing._ANSWER_TURNS.acquire.call_count == 1
    assert computing._LATER_TURNS.acquire.call_count >= 1
