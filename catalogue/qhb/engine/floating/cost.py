"""The memory that a floating-point evaluation takes, known before it starts. The tests hold it to what is used."""

from functools import lru_cache
from typing import NamedTuple

from qhb.engine.floating import layouts, monomials
from qhb.engine.floating.layouts import Extent

BYTES = 8
PER_MODE = 11
PER_JUNCTION = 5
"""How many values of each kind an order keeps, as multiples of the size of its b."""
LAYOUTS = 4
"""How many arrays of one entry for each monomial and mode the layouts take, whatever the number of points."""
BYTES_OF_A_PRODUCT = 4
BYTES_OF_A_BONDED_PRODUCT = 12
"""The size of an entry in the tones' table of products, and in that of the modes, which has a weight too."""
DRIVEN_LEVELS = 12
"""How many arrays of one entry for each monomial of K and each mode it takes to find levels under a drive."""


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

    def monomials_of_K(self) -> int:
        """The number of monomials that W and K can have in all orders together."""
        return _monomials(self, 1)

    def bytes_of_tables(self) -> int:
        """The memory that does not depend on the number of points. With many tones, it is most of the whole."""
        of_layouts = BYTES * LAYOUTS * self.monomials_of_K() * (self.modes + self.tones)
        top = layouts.top_degree(self.quanta, self.order, self.even)
        of_modes = BYTES_OF_A_BONDED_PRODUCT * monomials.entries(self.modes, top)
        of_tones = BYTES_OF_A_PRODUCT * monomials.entries(2 * self.tones, self.order + 1)
        return of_layouts + of_modes + of_tones

    def gigabytes(self, points: int = 1) -> float:
        """The most memory that is in use at once: while K is formed, or afterwards while its levels are found."""
        for_K = self.bytes_of_tables() + points * self.bytes_per_point()
        for_levels = BYTES * DRIVEN_LEVELS * self.monomials_of_K() * self.modes if self.tones else 0
        return max(for_K, for_levels) / 1e9


@lru_cache(maxsize=1024)
def _monomials(size: Size, more_legs: int) -> int:
    """The number of monomials of b in all orders together. With one more leg, it is that of W and K."""
    total = 0
    for n in range(0, size.order + 1, 2 if size.even else 1):
        raised, lowered, both = layouts.most_of_order(size.quanta, size.order - n, size.even)
        extent = Extent.of(n + 1 + more_legs, not size.even, (raised + more_legs, lowered, both + more_legs))
        total += extent.size(size.modes, size.tones)
    return total
