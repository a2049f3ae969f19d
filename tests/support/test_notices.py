"""Warnings, missing packages and the words of a progress line."""

import pytest

import qhb
from qhb.support import errors, progress


def test_each_reason_warns_once_and_points_at_the_caller():
    with pytest.warns(qhb.ValidityWarning) as caught:
        carried = errors.announce(["too strong", "too near", "too strong"])
    assert carried == ("too strong", "too near")
    assert [(str(one.message), one.filename) for one in caught] == [(reason, __file__) for reason in carried]


def test_a_missing_package_comes_with_the_way_to_get_it():
    with pytest.raises(qhb.QhbError, match='pip install "absent>=2"'):
        errors.optional("qhb_absent_package", "absent>=2")


@pytest.mark.parametrize(("seconds", "text"), [(0.01, "1 s"), (99, "99 s"), (120, "2 min"), (9000, "2.5 h")])
def test_a_duration_takes_the_unit_that_keeps_it_short(seconds, text):
    assert progress.duration(seconds) == text


@pytest.mark.parametrize(
    ("total", "done", "text"),
    [(None, 0, "10 s so far"), (4000, 0, "0 of 4,000, 10 s so far"), (4000, 1000, "1,000 of 4,000, about 30 s left")],
)
def test_the_time_left_follows_from_the_steps_so_far(monkeypatch, total, done, text):
    monkeypatch.setattr(progress.time, "monotonic", lambda: 10.0)
    assert progress._Meter("points", total, done, start=0.0).line() == f"points: {text}"


def test_an_item_counts_as_done_when_the_next_is_asked_for():
    steps = []
    assert [len(steps) for _ in progress.counted("abc", steps.append)] == [0, 1, 2]
    assert steps == [1, 1, 1]
