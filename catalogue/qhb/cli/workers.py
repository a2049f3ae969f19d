"""The executor behind --jobs and --scheduler. It starts on first use, since most commands never need it."""

import atexit
import os
import signal
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from functools import cached_property
from types import ModuleType
from typing import TYPE_CHECKING, ParamSpec, TypeVar
from weakref import WeakSet

from qhb.support import limits, threads
from qhb.support.errors import QhbError, optional

if TYPE_CHECKING:
    from multiprocessing.process import BaseProcess

Arguments = ParamSpec("Arguments")
T = TypeVar("T")

CONNECT_SECONDS = 10

_started: "WeakSet[BaseProcess]" = WeakSet()
_pools: list[Executor] = []
"""The pools that are open. A pool that is merely dropped closes itself in a thread, which races with Python's exit."""


def _serve_parent() -> None:
    """Make a worker ignore Ctrl-C, which its parent handles, and end when its parent does."""
    import multiprocessing
    import threading

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _cluster(address: str) -> Executor:
    distributed = optional("distributed", "dask[distributed]")
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise QhbError(f"no Dask scheduler answers at {address}; start one, or leave --scheduler out") from None
    atexit.register(client.close)
    return client.get_executor(pure=False)


def _pool(jobs: int | None) -> Executor:
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")  # the workers fill the cores already
    most = limits.WINDOWS_JOBS if sys.platform == "win32" else limits.JOBS
    pool = ProcessPoolExecutor(min(jobs or threads.cores(), most), multiprocessing.get_context("spawn"), _serve_parent)
    _pools.append(pool)
    return pool


@contextmanager
def _spawning() -> Iterator[None]:
    """A context in which a new process neither runs the caller's script again, nor hears Ctrl-C while it starts."""
    import multiprocessing

    before = set(multiprocessing.active_children())
    script = sys.modules["__main__"]
    sys.modules["__main__"] = ModuleType("__main__")
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT]) if hasattr(signal, "pthread_sigmask") else None
    try:
        yield
    finally:
        sys.modules["__main__"] = script
        _started.update(set(multiprocessing.active_children()) - before)
        if mask is not None:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def stop_all() -> None:
    """End every worker process, without waiting for its task."""
    for process in list(_started):
        process.terminate()


def close_all() -> None:
    """Close every pool, and wait until its processes and its thread have ended."""
    while _pools:
        _pools.pop().shutdown(cancel_futures=True)


class Workers(Executor):
    """A Dask cluster if a scheduler's address is given, and otherwise `jobs` processes: by default one per core."""

    def __init__(self, jobs: int | None, scheduler: str | None) -> None:
        self.jobs = None if jobs is None else limits.whole("--jobs", jobs, 1, limits.JOBS)
        self.scheduler = scheduler

    @cached_property
    def _executor(self) -> Executor:
        return _pool(self.jobs) if self.scheduler is None else _cluster(self.scheduler)

    def submit(self, fn: Callable[Arguments, T], /, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Future[T]:
        executor = self._executor
        with _spawning():
            return executor.submit(fn, *args, **kwargs)
