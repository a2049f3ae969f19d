"""Polynomials in B* and B on the complex plane, and their zeros. Cats, metapotentials and steady states share them."""

from dataclasses import dataclass
from functools import cached_property
from math import pi

import numpy as np
from numpy.typing import ArrayLike

RADIAL_TOLERANCE = 1e-10
"""A zero is reached when the step in the logarithm of its radius is below this, which is near rounding."""
ANGULAR_TOLERANCE = 1e-6
"""Looser than the radial one: a ring is so soft in the angle that rounding moves a zero along it."""
ON_THE_RING = 1e-3
"""The radial step below which the angle moves too. Off the ring, its step means nothing."""
LONGEST_RADIAL_STEP = 0.5
"""As a part of the radius. A longer one could pass the origin, or leap over a ring."""
LONGEST_ANGULAR_STEP = 1 / 8
"""As a part of a sector, in which a node and a saddle lie half a sector apart."""
SAME_ZERO = 1e-4
"""Two zeros this near, in radians or as a part of their radius, are one."""
TURNS = 60
"""Of Newton's method."""


@dataclass(frozen=True, eq=False)
class Field:
    """Σ c[j, k] B*^j B^k. Further axes of `c` run over many fields, and broadcast against B."""

    c: np.ndarray

    @cached_property
    def powers(self) -> list[tuple[int, int]]:
        """The (j, k) that occur."""
        occurs = self.c.reshape(*self.c.shape[:2], -1).any(axis=-1)
        return [(int(j), int(k)) for j, k in np.argwhere(occurs)]

    def slopes(self, B: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """f, B ∂f/∂B and B* ∂f/∂B*."""
        B_to_the = [np.ones_like(B)]
        for _ in range(max(map(max, self.powers), default=0)):
            B_to_the.append(B_to_the[-1] * B)
        f = plain = starred = 0 * B
        for j, k in self.powers:
            term = self.c[j, k] * np.conj(B_to_the[j]) * B_to_the[k]
            f = f + term
            plain = plain + k * term
            starred = starred + j * term
        return f, plain, starred

    def __call__(self, B: ArrayLike) -> np.ndarray:
        return self.slopes(np.asarray(B, dtype=complex))[0]

    @cached_property
    def by_conjugate(self) -> "Field":
        """∂/∂B*"""
        return Field(np.polynomial.polynomial.polyder(self.c, axis=0))

    def index(self, B: ArrayLike) -> np.ndarray:
        """The determinant of the Jacobian: positive at a node or an extremum, and negative at a saddle."""
        B = np.asarray(B, dtype=complex)
        _, plain, starred = self.slopes(B)
        at_origin = abs(self.c[0, 1]) ** 2 - abs(self.c[1, 0]) ** 2
        elsewhere = (abs(plain) ** 2 - abs(starred) ** 2) / np.where(B == 0, 1, abs(B) ** 2)
        return np.where(B == 0, at_origin, elsewhere)

    def _step(self, B: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Newton's step for f/B, in the logarithm of the radius and in the angle."""
        f, plain, starred = self.slopes(B)
        along = plain + starred - f
        around = 1j * (plain - starred - f)
        determinant = (np.conj(along) * around).imag
        return -(np.conj(f) * around).imag / determinant, -(np.conj(along) * f).imag / determinant

    def polished(self, B: np.ndarray, fold: int, turns: int) -> np.ndarray:
        """The zeros that Newton's method reaches from these points, turned into the first sector, or NaN.

        A high process leaves a ring that is stiff in the radius and very soft in the angle, and polar steps follow it.
        """
        sector = 2 * pi / fold
        widest = LONGEST_ANGULAR_STEP * sector
        with np.errstate(all="ignore"):
            for turn in range(turns):
                radial, angular = self._step(B)
                done = (abs(radial) < RADIAL_TOLERANCE) & (abs(angular) < ANGULAR_TOLERANCE)
                if (done | np.isnan(radial)).all():
                    break
                # The angle waits for the radius, but only for a third of the turns: there may be no ring.
                may_turn = (abs(radial) < ON_THE_RING) | (3 * turn > turns)
                angular = np.where(may_turn, np.clip(angular, -widest, widest), 0.0)
                radial = np.clip(radial, -LONGEST_RADIAL_STEP, LONGEST_RADIAL_STEP)
                B = B * (1 + radial) * np.exp(1j * angular)
            angle = (np.angle(B) + SAME_ZERO) % sector - SAME_ZERO  # a zero on the real axis stays there
            return np.where(done, abs(B) * np.exp(1j * angle), np.nan)

    def zeros(self, radius: float, fold: int) -> list[complex]:
        """One of each set of `fold` zeros that a rotation joins, nearest first."""
        reached = self.polished(radius * scattered(fold), fold, TURNS)
        (found,) = distinct(reached[None], radius, fold)
        origin = [0j] if self.c[0, 0] == 0 else []
        return origin + [complex(B) for B in found[np.isfinite(found)]]


def scattered(fold: int) -> np.ndarray:
    """Starting points all over one sector of the unit disc, off its lines of symmetry."""
    radii = np.concatenate([np.geomspace(1e-4, 0.02, 4), np.linspace(0.05, 1, 14)])
    return np.outer(radii, np.exp(2j * pi / fold * (np.arange(10) + 0.3) / 10)).ravel()


def distinct(B: np.ndarray, radius: ArrayLike, fold: int) -> np.ndarray:
    """Each row's zeros within its radius, once each and nearest first, padded with NaN."""
    reach = np.reshape(radius, (-1, 1))
    left = np.where(abs(B) <= reach, B, np.nan)
    columns = [np.empty((len(B), 0), dtype=complex)]
    while np.isfinite(left).any():
        places = np.nan_to_num(abs(left), nan=np.inf).argmin(axis=1)
        nearest = np.take_along_axis(left, places[:, None], axis=1)
        with np.errstate(all="ignore"):
            left = np.where(abs((left / nearest) ** fold - 1) < SAME_ZERO * fold, np.nan, left)
        columns.append(nearest)
    return np.hstack(columns)
