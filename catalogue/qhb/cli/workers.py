"""The executor behind --jobs and --scheduler. It starts on first use, since most commands never need it."""

import atexit
import os
from collections.abc import Callable
from concurrent.futures import Executor, Future
from functools import cached_property
from typing import Any

from qhb import limits
from qhb.errors import QhbError, optional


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


class Workers(Executor):
    def __init__(self, jobs: int | None, scheduler: str | None) -> None:
        self.jobs = None if jobs is None else limits.whole("--jobs", jobs, 1, limits.JOBS)
        self.scheduler = scheduler

    @cached_property
    def _executor(self) -> Executor:
        if self.scheduler is not None:
            distributed = optional("distributed", "dask[distributed]")
            try:
                client = distributed.Client(self.scheduler, timeout=10, set_as_default=False)
            except (OSError, ValueError):
                raise QhbError(
                    f"no Dask scheduler answers at {self.scheduler}; start one, or leave --scheduler out"
                ) from None
            atexit.register(client.close)
            return client.get_executor(pure=False)
        import multiprocessing
        from concurrent.futures import ProcessPoolExecutor

        for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
            os.environ.setdefault(name, "1")  # the workers fill the cores already
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else None
        return ProcessPoolExecutor(self.jobs or cores, multiprocessing.get_context("spawn"), _serve_parent)

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return self._executor.submit(fn, *args, **kwargs)
