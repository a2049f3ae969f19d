"""One steady state of the Duffing oscillator, and its check by integration."""

from dataclasses import dataclass
from fractions import Fraction
from math import lcm, pi
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from qhb.classical.equation import Equation, Real
from qhb.classical.shooting import shoot
from qhb.support.errors import QhbError

LARGEST_STABLE = 1 + 1e-8
"""Without damping, a stable orbit's multipliers lie on the unit circle, up to the integrator's error."""


class Refinement(NamedTuple):
    """The true orbit near a steady state.

    Attributes:
        harmonics: its |X|, by ω/ν.
        difference: the largest change in any X from that of the series.
        stable: whether no multiplier lies outside the unit circle.
        multipliers: its two Floquet multipliers.

    >>> true = qhb.Duffing(gamma=0.1).states("1:1", nu=1.0)[0].refine()
    >>> round(true.harmonics["1"], 6), true.stable
    (10.0, True)
    """

    harmonics: dict[str, float]
    difference: float
    stable: bool
    multipliers: tuple[complex, ...]


@dataclass(frozen=True, eq=False)
class SteadyState:
    """One periodic orbit, in the units of `Duffing`.

    Attributes:
        B: its resonant amplitude.
        stable: whether it is a node of the slow flow, and not a saddle.
        multiplicity: the number of copies that the equation's symmetries make of it.
        components: X in x = Σ X exp(-iωt) + c.c., by ω/ν.
        error: the largest change in any X over the last two orders.
        refinement: the true orbit, in the result of `SteadyStates.refined`; otherwise None.

    >>> state = qhb.Duffing(gamma=1e-5, c4=-0.03).states("5:3", nu=1.6)[-1]
    >>> state.stable, state.multiplicity, round(state.harmonics["3/5"], 3)
    (True, 5, 0.314)
    """

    B: complex
    stable: bool
    multiplicity: int
    components: dict[Fraction, complex]
    error: float
    _equation: Equation
    _nu: float
    refinement: Refinement | None = None

    @property
    def harmonics(self) -> dict[str, float]:
        """|X|, by ω/ν."""
        return {str(ratio): abs(X) for ratio, X in self.components.items()}

    @property
    def period(self) -> float:
        """The time after which it repeats: a whole number of the drive's periods 2π/ν."""
        return 2 * pi * lcm(*(ratio.denominator for ratio in self.components)) / self._nu

    def x(self, t: ArrayLike, *, derivative: int = 0) -> Real:
        """The position x(t), or a derivative of it, in the shape of `t`.

        Args:
            t: a time or an array of times, in units in which the free oscillator's period is 2π.
            derivative: how often to differentiate; 1 gives the velocity.

        >>> state = qhb.Duffing(gamma=0, amplitude=0.21).states("1:1", nu=1.1)[0]
        >>> state.x([0, state.period / 2]).round(6)  # 2F cos(νt) / (1 − ν²)
        array([-2.,  2.])
        """
        rates = -1j * self._nu * np.array(list(map(float, self.components)))
        amplitudes = rates**derivative * list(self.components.values())
        return 2 * (np.exp(np.multiply.outer(t, rates)) @ amplitudes).real

    def refine(self) -> Refinement:
        """Find the true orbit nearby, by shooting on the equation itself, and return it.

        >>> state = qhb.Duffing(gamma=0.02, c4=0.05, amplitude=0.02).states("1:1", nu=1.05)[0]
        >>> state.refine().difference < 1e-6
        True
        """
        position = self.x(0.0)
        velocity = self.x(0.0, derivative=1)
        size = 1e-30 + 2 * sum(self.harmonics.values())
        orbit = shoot(self._equation, self._nu, self.period, np.array([position, velocity]), size)
        if orbit is None:
            raise QhbError(
                f"integration finds no orbit near the one with |B| = {abs(self.B):.4g};"
                " it may lie at the end of its branch, so raise the order"
            )
        harmonics = {}
        difference = 0.0
        for ratio, from_series in self.components.items():
            true = orbit.component(self._nu * float(ratio))
            harmonics[str(ratio)] = float(abs(true))
            difference = max(difference, float(abs(true - from_series)))
        largest_multiplier = abs(orbit.multipliers).max()
        return Refinement(
            harmonics=harmonics,
            difference=difference,
            stable=bool(largest_multiplier < LARGEST_STABLE),
            multipliers=tuple(map(complex, orbit.multipliers)),
        )
