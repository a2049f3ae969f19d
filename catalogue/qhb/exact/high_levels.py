"""Where a drive may take a low level of one mode to one high in the well or above it, from the exact undriven levels.

No series about the bottom of the well places those. Here each process is taken at its lowest order in the drive,
between the exact eigenstates. That gives its strength and shift only roughly, so it closes a stretch and is no line.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from qhb.circuits.expansion import Expansion
from qhb.exact.diagonalization import eigenbasis

Range = tuple[float, float]

LEVELS = 40
MOST_PHOTONS = 8
SLACK = (-0.5, 1.5)
"""The multiples of its estimated Stark shift between which a line is taken to lie."""
BROADENING = 0.12
"""A level on the way is as wide as this part of its strongest link. A wider one hides cascades through it."""
WIDTH = 3
"""A line is so many of its Rabi strengths wide on either side, at most."""


class _Ladder(NamedTuple):
    """The exact levels, and the drive between them: V exp(−iωt) + h.c."""

    energies: np.ndarray
    V: np.ndarray

    def _inverse(self, detunings: np.ndarray) -> np.ndarray:
        """A level that is itself resonant enters by its width, and not by a pole."""
        return detunings / (detunings**2 + np.square(BROADENING * abs(self.V).max(axis=0)) + 1e-300)

    def rabi(self, start: int, end: int, photons: int, frequency: float) -> float:
        state = self.V[:, start]
        for taken in range(1, photons):
            state = self.V @ (state * self._inverse(self.energies[start] + taken * frequency - self.energies))
        return float(abs(state[end]))

    def stark_shift(self, level: int, frequency: float) -> float:
        gaps = self.energies[level] - self.energies
        return float(abs(self.V[level]) ** 2 @ (self._inverse(gaps + frequency) + self._inverse(gaps - frequency)))


def stretches(
    expansion: Expansion,
    window: Range,
    power: float,
    starts: Sequence[int],
    lowest_end: int,
    threshold: float,
    most: int | None,
) -> Iterator[Range]:
    """The frequencies at which a process to `lowest_end` or above may be stronger than a threshold, up to this |ξ|².

    Args:
        expansion: of one mode, at one point.
        most: the largest q + p, if there is one.
    """
    basis = eigenbasis(expansion.undriven(), max(LEVELS, lowest_end + LEVELS // 2))
    bare = float(expansion.frequencies[0, 0])
    for start in starts:
        for end in range(max(lowest_end, start + 1), len(basis.energies)):
            for photons in range(1, 1 + (MOST_PHOTONS if most is None else most - (end - start))):
                weak = (basis.energies[end] - basis.energies[start]) / photons
                if not window[0] - bare / 4 < weak < window[1] + bare / 4 or weak <= 0:
                    continue
                # A charge drive Ω cos ωt has |ξ| = Ω ω / |ω² − ω_o²|.
                ladder = _Ladder(basis.energies, np.sqrt(power) * abs(weak**2 - bare**2) / weak * basis.momentum / 2)
                rabi = ladder.rabi(start, end, photons, weak)
                if rabi > threshold:
                    shift = ladder.stark_shift(end, weak) - ladder.stark_shift(start, weak)
                    ends = [weak + part * shift / photons for part in SLACK]
                    yield min(ends) - WIDTH * rabi / photons, max(ends) + WIDTH * rabi / photons
