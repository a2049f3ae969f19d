"""How a potential U(φ) in one phase gives a mode and its mixers."""

from abc import abstractmethod
from dataclasses import replace
from functools import cached_property
from math import factorial
from typing import Self

import numpy as np

from qhb.circuits import wells
from qhb.circuits.base import Mode, OneJunction
from qhb.circuits.expansion import ExpandedJunction
from qhb.circuits.potentials import PhaseCircuit
from qhb.circuits.wells import Well, Window
from qhb.model.mixers import Ranks
from qhb.reading.quantities import Quantity, Real, checked

SYMMETRIC = 1e-13
"""A potential is even if its odd derivatives at the minimum are below this part of its curvature."""


class SingleMode(OneJunction, PhaseCircuit):
    """H = 4 E_C N² + U(φ).

    >>> round(float(qhb.circuits.Transmon(EJ=30, EC=0.15).phi_zps), 4)
    0.3162
    """

    EC: Quantity

    @abstractmethod
    def derivative(self, m: int, phi: Real) -> Real:
        """A derivative of U, in GHz.

        Args:
            m: which one; 0 gives U itself.
            phi: the phase, in radians.

        >>> float(qhb.circuits.Transmon(EJ=30, EC=0.15).derivative(2, 0.0))
        30.0
        """

    @abstractmethod
    def window(self) -> Window:
        """Where to look for the minimum. This is no part of the interface for scripts."""

    @cached_property
    def _well(self) -> Well:
        return wells.lowest_well(self.derivative, self.window(), len(self._shape))

    @property
    def minimum(self) -> Real:
        """The phase at the bottom of the well."""
        return self._well.bottom

    @cached_property
    def _curvature(self) -> Real:
        return self.derivative(2, self.minimum)

    @cached_property
    def phi_zps(self) -> Real:
        return (2 * self.EC / self._curvature) ** 0.25

    @property
    def frequency(self) -> Real:
        """The bare frequency √(8 E_C U″) in GHz, which is not f01."""
        return np.sqrt(8 * self.EC * self._curvature)

    @cached_property
    def normal_modes(self) -> tuple[Mode, ...]:
        return (Mode(checked(self.frequency)),)

    def g(self, m: int) -> Real:
        return self.derivative(m, self.minimum) * self.phi_zps**m / factorial(m - 1)

    @cached_property
    def mixers(self) -> Ranks:
        odd = (np.abs(self.derivative(m, self.minimum)) for m in range(3, 43, 2))
        return "even" if all(np.all(size < SYMMETRIC * self._curvature) for size in odd) else "all"

    def _anharmonic(self, x: np.ndarray) -> np.ndarray:
        return self.derivative(0, self.minimum + self.phi_zps * x) - self.frequency * x**2 / 4

    def _with_well(self, junction: ExpandedJunction) -> ExpandedJunction:
        window = self.window()
        half_period = window.half_width / self.phi_zps if window.periodic else None
        well = self._well
        return replace(junction, depth=well.depth, minima=well.minima, other_well=well.other, half_period=half_period)

    def scaled(self, factor: float) -> Self:
        """With every energy multiplied by a factor. This is no part of the interface for scripts."""
        energies = {name: one.value for name, one in self._own_fields().items() if one.unit == "GHz"}
        return replace(self, **{name: checked(factor * value) for name, value in energies.items()})
