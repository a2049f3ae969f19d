"""Work on every core of this process. The compiled loops and LAPACK let other threads run."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from functools import cache, partial
from typing import TypeVar

from qhb_builder import tasks

T = TypeVar("T")
R = TypeVar("R")

_this_thread = threading.local()
"""One that is at work here has `abandoned`, which is set when nobody waits for its result any more."""


def cores() -> int:
    """NUMBA_NUM_THREADS lowers their number, as it does for other compiled code."""
    present = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    allowed = os.environ.get("NUMBA_NUM_THREADS", "")
    return min(present, max(1, int(allowed))) if allowed.isdecimal() else present


def available() -> int:
    """Work that is already one of several side by side stays on its own core."""
    return 1 if hasattr(_this_thread, "abandoned") else cores()


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """A forked process does not inherit its parent's threads, so each has its own."""
    return ThreadPoolExecutor(cores(), "qhb")


def alone(work: Callable[[T], R], item: T, abandoned: threading.Event | None = None) -> R:
    """Work that starts no threads of its own."""
    _this_thread.abandoned = abandoned or threading.Event()
    try:
        return work(item)
    finally:
        del _this_thread.abandoned


def stop_if_abandoned() -> None:
    """Only the main thread hears Ctrl-C, so the others ask between their steps."""
    if hasattr(_this_thread, "abandoned") and _this_thread.abandoned.is_set():
        raise CancelledError


def each(work: Callable[[T], R], items: Sequence[T]) -> Iterator[R]:
    """The results in order."""
    if len(items) < 2 or available() < 2:
        for item in items:
            stop_if_abandoned()
            yield work(item)
        return
    abandoned = threading.Event()
    try:
        yield from tasks.run(partial(alone, work, abandoned=abandoned), items, _pool(os.getpid()), ahead=2 * cores())
    finally:
        abandoned.set()
