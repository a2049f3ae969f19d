"""The warnings of one command, each of which a user sees once.

A warning goes to standard error, and the text of a result lists its doubts too. On a terminal both would reach the same
screen. There the warnings wait for the result, and only those that its text does not carry go to standard error.
"""

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from qhb.support.progress import say


class WarningLog:
    """Prints each distinct warning on standard error: at once, or on a terminal when `release` is called.

    Attributes:
        is_on_a_terminal: whether both standard output and standard error are.
        said: the warnings that have been printed.
    """

    def __init__(self) -> None:
        self.is_on_a_terminal = sys.stdout.isatty() and sys.stderr.isatty()
        self.said: set[str] = set()
        self._waiting: list[str] = []

    def add(self, message: Warning | str, *details: object, **more: object) -> None:
        """Take a warning. The arguments are those of `warnings.showwarning`."""
        self._waiting.append(str(message))
        if not self.is_on_a_terminal:
            self.release()

    def release(self, *, but_for: Iterable[str] = ()) -> None:
        """Print the warnings that wait. Those in `but_for` are dropped, since the user reads them elsewhere."""
        elsewhere = set(but_for)
        for message in self._waiting:
            if message not in self.said and message not in elsewhere:
                say(f"warning: {message}")
                self.said.add(message)
        self._waiting.clear()


current: ContextVar[WarningLog] = ContextVar("current")
"""The log of the command that is running."""


@contextmanager
def logging_warnings() -> Iterator[None]:
    """A context in which warnings go to a new log. Those that still wait at its end are printed, even after a fault."""
    log = WarningLog()
    token = current.set(log)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = log.add
            yield
    finally:
        current.reset(token)
        log.release()
