"""Work on every core of this process. The compiled loops and LAPACK release the GIL, so threads run side by side.

Only the outermost work is spread over threads. Work that is already one of several stays on its own core.
"""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from functools import cache, partial
from typing import TypeVar

from qhb_builder import tasks

T = TypeVar("T")
R = TypeVar("R")

QUEUED_PER_CORE = 2
"""So many items are handed out ahead for each core. It keeps the cores busy without piling up results."""


class _ThreadState(threading.local):
    """What each thread knows about its own work.

    Attributes:
        abandoned: is set when nobody waits for the result any more. It is None outside `alone`.
    """

    abandoned: threading.Event | None = None


_this_thread = _ThreadState()


def cores() -> int:
    """The number of cores that this process may use. NUMBA_NUM_THREADS lowers it, as for other compiled code."""
    present = os.cpu_count() or 1
    if hasattr(os, "sched_getaffinity"):
        present = len(os.sched_getaffinity(0))
    setting = os.environ.get("NUMBA_NUM_THREADS", "")
    if not setting.isdecimal():
        return present
    allowed = max(1, int(setting))
    return min(present, allowed)


def available() -> int:
    """The number of cores over which the calling thread may spread its work."""
    is_one_of_several = _this_thread.abandoned is not None
    return 1 if is_one_of_several else cores()


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """The threads of the process with this id. A forked process does not inherit its parent's, so each has its own."""
    return ThreadPoolExecutor(cores(), "qhb")


def alone(work: Callable[[T], R], item: T, abandoned: threading.Event | None = None) -> R:
    """Return work(item), and let that work start no threads of its own.

    Args:
        abandoned: once this is set, the work ends at its next step.
    """
    _this_thread.abandoned = abandoned or threading.Event()
    try:
        return work(item)
    finally:
        _this_thread.abandoned = None


def stop_if_abandoned() -> None:
    """End this thread's work if nobody waits for it. Only the main thread hears Ctrl-C, so the others must ask."""
    abandoned = _this_thread.abandoned
    if abandoned is not None and abandoned.is_set():
        raise CancelledError


def each(work: Callable[[T], R], items: Sequence[T]) -> Iterator[R]:
    """Yield work(item) for each item in order, using every core that is available."""
    if len(items) < 2 or available() < 2:
        for item in items:
            stop_if_abandoned()
            yield work(item)
        return

    abandoned = threading.Event()
    on_one_core = partial(alone, work, abandoned=abandoned)
    try:
        yield from tasks.run(on_one_core, items, _pool(os.getpid()), ahead=QUEUED_PER_CORE * cores())
    finally:
        abandoned.set()
