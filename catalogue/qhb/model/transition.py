"""A process together with the level that it starts from."""

from typing import NamedTuple


class Transition(NamedTuple):
    """The process (q:p), from a level to the one q above it."""

    q: int
    p: int
    level: int

    @property
    def name(self) -> str:
        return f"{self.q}:{self.p}"

    @property
    def target(self) -> int:
        return self.level + self.q
