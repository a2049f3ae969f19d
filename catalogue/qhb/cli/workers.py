"""The executor behind --jobs and --scheduler. It starts on first use, since most commands never need it."""

import atexit
import os
from collections.abc import Callable
from concurrent.futures import Executor, Future
from functools import cached_property
from typing import ParamSpec, TypeVar

from qhb import limits
from qhb.errors import QhbError, optional

Arguments = ParamSpec("Arguments")
T = TypeVar("T")

CONNECT_SECONDS = 10


def _serve_parent() -> None:
    """Leave Ctrl-C to the parent, and end with it however it ends."""
    import multiprocessing
    import signal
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
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else None
    return ProcessPoolExecutor(jobs or cores, multiprocessing.get_context("spawn"), _serve_parent)


class Workers(Executor):
    """A Dask cluster if a scheduler's address is given, and otherwise `jobs` processes: by default one per core."""

    def __init__(self, jobs: int | None, scheduler: str | None) -> None:
        self.jobs = None if jobs is None else limits.whole("--jobs", jobs, 1, limits.JOBS)
        self.scheduler = scheduler

    @cached_property
    def _executor(self) -> Executor:
        return _pool(self.jobs) if self.scheduler is None else _cluster(self.scheduler)

    def submit(self, fn: Callable[Arguments, T], /, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Future[T]:
        return self._executor.submit(fn, *args, **kwargs)
