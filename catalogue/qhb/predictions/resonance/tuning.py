"""K in the frame of a resonance, at any frequency of its one tone.

Every frequency in that frame is a multiple of the drive's ω, and δ is linear in ω. So each coefficient of K − δ A†A is
a polynomial in 1/ω, of a degree below the most factors g and δ in a term. Its values at a few ω fix it exactly.
"""

from dataclasses import replace

import numpy as np
from numpy.polynomial import chebyshev

from qhb.circuits.expansion import Expansion
from qhb.effective.evaluation import Shapes
from qhb.effective.start import Start, bare
from qhb.effective.terms import Effective
from qhb.model.frames import Frame
from qhb.model.mixers import are_even

SPREAD = 0.3
"""The values of 1/ω at which K is evaluated lie within this part of the central one."""


def _retuned(start: Start, frequency: np.ndarray) -> Start:
    about, own = (one.with_tone(0, one.tones[0].retuned(frequency)) for one in (start.expansion, start.bare))
    return Start(about, start.g2, own)


class Tunable:
    """`centre` is about where the tone will be, at each point."""

    def __init__(self, shapes: Shapes, start: Start, frame: Frame, centre: np.ndarray) -> None:
        self.frame = frame
        self.order = shapes.order
        self._shapes = shapes
        self._start = start
        self._centre = centre
        # The η of several junctions and the ε of a (1:1) drive are no polynomials in 1/ω.
        self._is_polynomial = len(start.bare.junctions) == 1 and not frame.resonant_drives
        if self._is_polynomial:
            self._count = max(1, self.order // 2) if are_even(start.bare.mixers) else self.order
            nodes = chebyshev.chebpts1(self._count)
            repeated = start.at(np.repeat(np.arange(len(centre)), self._count))
            self._sample = shapes.K(_retuned(repeated, (centre[:, None] / (1 + SPREAD * nodes)).ravel()), frame)
            self._from_values = np.linalg.inv(chebyshev.chebvander(nodes, self._count - 1))

    def of_another(self, expansion: Expansion, centre: np.ndarray) -> "Tunable":
        """In the same frame and to the same order."""
        return Tunable(self._shapes, bare(expansion), self.frame, centre)

    def at(self, frequency: np.ndarray) -> Effective:
        """A Stark shift is not yet turned into ξ."""
        start = _retuned(self._start, frequency)
        if not self._is_polynomial:
            return self._shapes.K(start, self.frame)
        weights = chebyshev.chebvander((self._centre / frequency - 1) / SPREAD, self._count - 1) @ self._from_values
        values = self._sample.terms.reshape(*self._sample.terms.shape[:2], *weights.shape)
        terms = np.einsum("onpi,pi->onp", values, weights)
        xi = start.expansion.xi_in(self.frame)
        return replace(self._sample, expansion=start.expansion, bare=start.bare, terms=terms, xi=xi)
