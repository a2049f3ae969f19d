"""Notices, and the progress of any work that lasts, on standard error."""

import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TypeVar

T = TypeVar("T")

PATIENCE = 2.0
"""Work that ends within so many seconds shows nothing."""
REDRAW = 0.2
LONGEST_SILENCE = 30.0
"""A log gets a line at intervals that double up to this."""


def say(message: str) -> None:
    print(f"qhb: {message}", file=sys.stderr, flush=True)


def duration(seconds: float) -> str:
    if seconds < 100:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


@dataclass(eq=False)
class _Meter:
    """`total` is None for work that has no steps to count."""

    what: str
    total: int | None
    done: int = 0
    start: float = field(default_factory=time.monotonic)

    def advance(self, steps: int) -> None:
        self.done += steps

    def line(self) -> str:
        spent = time.monotonic() - self.start
        count = f"{self.done:,} of {self.total:,}, " if self.total else ""
        if self.total and self.done:
            return f"{self.what}: {count}about {duration(spent * (self.total / self.done - 1))} left"
        return f"{self.what}: {count}{duration(spent)} so far"


_running: list[_Meter] = []
_turn = threading.Lock()


def _shown() -> Iterator[_Meter]:
    """Of nested work, the outermost that counts its steps, or else the innermost."""
    meters = _running.copy()
    yield from [meter for meter in meters if meter.total and meter.total > 1][:1] or meters[-1:]


def _in_a_terminal(ended: threading.Event) -> None:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn

    columns = BarColumn(20), TextColumn("{task.description}", markup=False)
    console = Console(stderr=True, force_jupyter=False)
    with Progress(*columns, console=console, transient=True, auto_refresh=False, redirect_stdout=False) as display:
        task = display.add_task("", total=None)
        while not ended.wait(REDRAW):
            for meter in _shown():
                display.update(task, description=meter.line(), total=meter.total, completed=meter.done, refresh=True)


def _in_a_notebook(ended: threading.Event) -> None:
    """A line that overwrites itself needs no widgets."""
    width = 0
    while not ended.wait(REDRAW):
        for meter in _shown():
            line = f"qhb: {meter.line()}"
            print(f"\r{line:{width}}", end="", file=sys.stderr, flush=True)
            width = max(width, len(line))
    print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)


def _in_a_log(ended: threading.Event) -> None:
    interval = PATIENCE
    while not ended.is_set():
        for meter in _shown():
            say(meter.line())
        interval = min(2 * interval + REDRAW, LONGEST_SILENCE)
        ended.wait(interval)


def _display(ended: threading.Event) -> None:
    if ended.wait(PATIENCE):
        return
    if type(sys.stderr).__module__.startswith("ipykernel"):
        _in_a_notebook(ended)
    elif sys.stderr is not None:
        (_in_a_terminal if sys.stderr.isatty() else _in_a_log)(ended)


def counted(items: Iterable[T], advance: Callable[[int], None]) -> Iterator[T]:
    """Each is a step, which is done when the next is asked for."""
    for item in items:
        yield item
        advance(1)


@contextmanager
def bar(what: str, total: int | None = None, *, show: bool) -> Iterator[Callable[[int], None]]:
    """Show how far some work is and how long it may still take, if it lasts. Yields the function that advances it."""
    meter = _Meter(what, total)
    if not show:
        yield meter.advance
        return
    ended = threading.Event()
    display = threading.Thread(target=_display, args=(ended,), daemon=True)
    with _turn:
        _running.append(meter)
        if len(_running) == 1:
            display.start()
    try:
        yield meter.advance
    finally:
        ended.set()
        if display.ident:
            display.join()
        _running.remove(meter)
