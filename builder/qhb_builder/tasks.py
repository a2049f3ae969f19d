"""Run independent tasks here, or on any `concurrent.futures.Executor`, with results in order."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from qhb_builder.errors import QhbError

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

T = TypeVar("T")
R = TypeVar("R")


def run(work: Callable[[T], R], items: Iterable[T], executor: "Executor | None", *, ahead: int = 64) -> Iterator[R]:
    """Map lazily. At most `ahead` tasks are under way, so memory stays bounded when the consumer is the slower side."""
    if executor is None:
        yield from map(work, items)
        return
    from concurrent.futures import BrokenExecutor

    pending: deque[Future[R]] = deque()
    try:
        for item in items:
            pending.append(executor.submit(partial(work, item)))  # Dask would take an item's tuples apart
            if len(pending) >= ahead:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    except BrokenExecutor:
        raise QhbError(
            "a worker process ended early; if a script starts the workers, put its work under"
            ' if __name__ == "__main__":, and otherwise use fewer, since memory may have run out'
        ) from None
    finally:
        for future in pending:
            future.cancel()
