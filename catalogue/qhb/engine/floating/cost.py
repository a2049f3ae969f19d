"""The memory that a floating-point evaluation takes, known before it starts. The tests hold it to what is used."""

from functools import lru_cache
from typing import NamedTuple

from qhb.engine.floating.monomials import Extent, most_factors

BYTES = 8
PER_MODE = 11
PER_JUNCTION = 5
"""How many values of each kind an order keeps, as multiples of the size of its b."""
TABLES = 5
"""How many arrays of one entry for each monomial and mode the layouts take, whatever the number of points."""


class Size(NamedTuple):
    """The size of a model, and of the K that is asked of it."""

    modes: int
    tones: int
    junctions: int
    even: bool
    order: int
    quanta: int

    def bytes_per_point(self) -> int:
        """The memory for one point of a sweep. Higher orders keep more partial products and nested brackets."""
        lanes = PER_MODE * self.modes + PER_JUNCTION * self.junctions
        return int(BYTES * _monomials(self, 0) * lanes * (1 + (self.order / (8 if self.even else 6)) ** 2))

    def gigabytes(self, points: int = 1) -> float:
        tables = BYTES * TABLES * _monomials(self, 1) * (self.modes + self.tones)
        return (tables + points * self.bytes_per_point()) / 1e9


@lru_cache(maxsize=1024)
def _monomials(size: Size, more_legs: int) -> int:
    """The number of monomials of b in all orders together. With one more leg, it is that of W and K."""
    step, removed = (2, 2) if size.even else (1, 3)
    total = 0
    for n in range(0, size.order + 1, step):
        raised, lowered, both = most_factors(size.quanta, removed * (size.order - n))
        extent = Extent.of(n + 1 + more_legs, not size.even, (raised + more_legs, lowered, both + more_legs))
        total += extent.size(size.modes, size.tones)
    return total
