"""Polynomials in B* and B on the complex plane, and their zeros. Cats, metapotentials and steady states share them."""

from dataclasses import dataclass
from functools import cached_property
from math import pi
from typing import Any

import numpy as np
from numpy.polynomial import polynomial


@dataclass(frozen=True, eq=False)
class Field:
    """Σ c[j, k] B*^j B^k"""

    c: np.ndarray

    def __call__(self, B: Any) -> Any:
        return polynomial.polyval2d(np.conj(B), B, self.c)

    @cached_property
    def by_conjugate(self) -> "Field":
        """∂/∂B*"""
        return Field(polynomial.polyder(self.c, axis=0))

    @cached_property
    def by_plain(self) -> "Field":
        """∂/∂B"""
        return Field(polynomial.polyder(self.c, axis=1))

    def index(self, B: Any) -> Any:
        """The determinant of the Jacobian: positive at a node or an extremum, and negative at a saddle."""
        return abs(self.by_plain(B)) ** 2 - abs(self.by_conjugate(B)) ** 2

    def zeros(self, radius: float, fold: int, seeds: Any = None) -> list[complex]:
        """One of each set of `fold` zeros that a rotation joins, nearest first, by Newton's method in polar form.

        A high process leaves a ring that is stiff in the radius and very soft in the angle, and polar steps follow it.
        """
        sector = 2 * pi / fold
        if seeds is None:
            radii = radius * np.concatenate([np.geomspace(1e-4, 0.02, 6), np.linspace(0.04, 1, 32)])
            seeds = np.outer(radii, np.exp(1j * sector * (np.arange(12) + 0.3) / 12)).ravel()
        B = np.array(seeds, dtype=complex)
        with np.errstate(all="ignore"):
            for turn in range(60):
                radial, angular = self._step(B)
                # The angle waits for the radius: off the ring, its step means nothing.
                angular = np.where((abs(radial) < 1e-3) | (turn > 20), np.clip(angular, -sector / 8, sector / 8), 0.0)
                B = B * (1 + np.clip(radial, -0.5, 0.5)) * np.exp(1j * angular)
            radial, angular = self._step(B)
            B = B[(abs(radial) < 1e-9) & (abs(angular) < 1e-5) & (abs(B) <= radius) & (abs(B) > 1e-9 * radius)]
        found: list[complex] = [0j] if self.c[0, 0] == 0 else []
        for one in sorted(abs(B) * np.exp(1j * ((np.angle(B) + 1e-4) % sector - 1e-4)), key=abs):
            if all(abs(one**fold - other**fold) > 1e-4 * fold * abs(one) ** fold for other in found):
                found.append(complex(one))
        return found

    def _step(self, B: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Newton's step for f/B, in the logarithm of the radius and in the angle."""
        f, plain, starred = self(B) / B, self.by_plain(B), self.by_conjugate(B) * np.conj(B) / B
        along, around = plain + starred - f, 1j * (plain - starred - f)
        determinant = (np.conj(along) * around).imag
        return -(np.conj(f) * around).imag / determinant, -(np.conj(along) * f).imag / determinant
