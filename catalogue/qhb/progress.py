"""Notices and progress bars, on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


def say(message: str) -> None:
    print(f"qhb: {message}", file=sys.stderr, flush=True)


@contextmanager
def bar(what: str, total: int, *, show: bool) -> Iterator[Callable[[int], None]]:
    """Yields the function that advances the bar."""
    if not show:
        yield lambda steps: None
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=Console(stderr=True), redirect_stdout=False, redirect_stderr=False) as progress:
        task = progress.add_task(what, total=total)
        yield lambda steps: progress.advance(task, steps)
