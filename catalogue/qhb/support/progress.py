"""Notices, and the progress of any work that lasts, on standard error.

Each piece of work has a meter. One thread shows the most telling meter: as a bar in a terminal, as one line in a
notebook, or as occasional lines in a log.
"""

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
"""The seconds between two drawings of a bar."""
LONGEST_SILENCE = 30.0
"""A log gets a line at intervals that double, up to so many seconds."""
BAR_WIDTH = 20
"""In characters. It leaves room for the text in a terminal of 80."""


def say(message: str) -> None:
    """Print a notice on standard error."""
    print(f"qhb: {message}", file=sys.stderr, flush=True)


def duration(seconds: float) -> str:
    """A time in seconds, minutes or hours, whichever keeps it below a hundred. The least is 1 s."""
    minutes = seconds / 60
    if seconds < 100:
        return f"{max(seconds, 1):.0f} s"
    if minutes < 100:
        return f"{minutes:.0f} min"
    return f"{seconds / 3600:.1f} h"


@dataclass(eq=False)
class _Meter:
    """How far one piece of work has come.

    Attributes:
        total: the number of its steps, or None if it has no steps to count.
    """

    what: str
    total: int | None
    done: int = 0
    start: float = field(default_factory=time.monotonic)

    def advance(self, steps: int) -> None:
        """Count so many more steps as done."""
        self.done += steps

    def line(self) -> str:
        """The steps that are done and the time that is left, as far as they are known."""
        spent = time.monotonic() - self.start
        if not self.total:
            return f"{self.what}: {duration(spent)} so far"
        count = f"{self.done:,} of {self.total:,}"
        if not self.done:
            return f"{self.what}: {count}, {duration(spent)} so far"
        left = spent * (self.total / self.done - 1)
        return f"{self.what}: {count}, about {duration(left)} left"


_running: list[_Meter] = []
"""The meters of all work that is under way, the outermost first."""
_running_lock = threading.Lock()


def _meter_to_show() -> _Meter | None:
    """The meter of the outermost work that counts several steps, or else that of the innermost work."""
    meters = _running.copy()
    for meter in meters:
        if meter.total and meter.total > 1:
            return meter
    return meters[-1] if meters else None


def _in_a_terminal(ended: threading.Event) -> None:
    """Draw a bar until the work has ended, and then erase it."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn

    display = Progress(
        BarColumn(BAR_WIDTH),
        TextColumn("{task.description}", markup=False),
        console=Console(stderr=True, force_jupyter=False),
        transient=True,
        auto_refresh=False,
        redirect_stdout=False,
    )
    with display:
        task = display.add_task("", total=None)
        while not ended.wait(REDRAW):
            if meter := _meter_to_show():
                display.update(task, description=meter.line(), total=meter.total, completed=meter.done, refresh=True)


def _in_a_notebook(ended: threading.Event) -> None:
    """Print a line that overwrites itself until the work has ended, and then erase it. This needs no widgets."""
    width = 0
    while not ended.wait(REDRAW):
        if meter := _meter_to_show():
            line = f"qhb: {meter.line()}"
            print("\r" + line.ljust(width), end="", file=sys.stderr, flush=True)
            width = max(width, len(line))
    blank = " " * width
    print(f"\r{blank}\r", end="", file=sys.stderr, flush=True)


def _in_a_log(ended: threading.Event) -> None:
    """Print lines at growing intervals until the work has ended."""
    interval = PATIENCE
    while not ended.is_set():
        if meter := _meter_to_show():
            say(meter.line())
        interval = min(2 * interval + REDRAW, LONGEST_SILENCE)
        ended.wait(interval)


def _display(ended: threading.Event) -> None:
    """Show the progress in the way that suits standard error, unless the work ends soon."""
    if ended.wait(PATIENCE) or sys.stderr is None:
        return
    if type(sys.stderr).__module__.startswith("ipykernel"):
        _in_a_notebook(ended)
    elif sys.stderr.isatty():
        _in_a_terminal(ended)
    else:
        _in_a_log(ended)


def counted(items: Iterable[T], advance: Callable[[int], None]) -> Iterator[T]:
    """Yield the items, and count each as a step that is done when the next item is asked for."""
    for item in items:
        yield item
        advance(1)


@contextmanager
def bar(what: str, total: int | None = None, *, show: bool) -> Iterator[Callable[[int], None]]:
    """Show how far some work is and how long it may still take, if it lasts. Yields the function that advances it.

    Args:
        what: the name of the work, or of its steps.
        total: the number of steps, if they can be counted.
    """
    meter = _Meter(what, total)
    if not show:
        yield meter.advance
        return

    ended = threading.Event()
    display = threading.Thread(target=_display, args=(ended,), daemon=True)
    with _running_lock:
        is_outermost = not _running
        _running.append(meter)
        if is_outermost:
            display.start()
    try:
        yield meter.advance
    finally:
        ended.set()
        if is_outermost:
            display.join()
        _running.remove(meter)
