"""Work that is spread over threads."""

import os
import threading
from concurrent.futures import CancelledError, ThreadPoolExecutor

import pytest

from qhb.support import threads


def test_work_that_is_abandoned_ends_at_its_next_step(monkeypatch):
    monkeypatch.setattr(threads, "cores", lambda: 2)
    started, ended = threading.Event(), threading.Event()

    def work(item):
        if item == "interrupt":
            started.wait(5)
            raise KeyboardInterrupt
        with pytest.raises(CancelledError):
            list(threads.each(lambda _: started.set() or ended.wait(0.01), range(1000)))
        ended.set()

    with pytest.raises(KeyboardInterrupt):
        list(threads.each(work, ["interrupt", "long"]))
    assert ended.wait(5)


def test_results_keep_their_order_when_the_first_ends_last(monkeypatch):
    monkeypatch.setattr(threads, "cores", lambda: 2)
    monkeypatch.setattr(threads, "_pool", lambda _: pool)
    second_ended = threading.Event()

    def work(item):
        if item == "first":
            assert second_ended.wait(5)
        second_ended.set()
        return item, threads.available()

    with ThreadPoolExecutor(2) as pool:
        assert list(threads.each(work, ["first", "second"])) == [("first", 1), ("second", 1)]


def test_the_cores_are_free_again_after_work_that_failed(monkeypatch):
    monkeypatch.setattr(threads, "cores", lambda: 3)
    with pytest.raises(ZeroDivisionError):
        threads.alone(lambda x: 1 / x, 0)
    assert threads.available() == 3


@pytest.mark.parametrize(("setting", "cores"), [("", 4), ("2", 2), ("0", 1), ("64", 4), ("many", 4)])
def test_the_setting_of_numba_lowers_the_cores(monkeypatch, setting, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1, 2, 3}, raising=False)
    monkeypatch.setenv("NUMBA_NUM_THREADS", setting)
    assert threads.cores() == cores
