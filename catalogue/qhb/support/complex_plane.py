"""Polynomials in B* and B on the complex plane, and their zeros. Cats, metapotentials and steady states share them.

The zeros come in sets of `fold`, which a turn by 2π / fold about the origin maps onto each other. One zero stands for
each set: that in the first *sector*, where the angle lies between 0 and 2π / fold.
"""

from dataclasses import dataclass
from functools import cached_property
from math import pi

import numpy as np
from numpy.typing import ArrayLike

RADIAL_TOLERANCE = 1e-10
"""A zero is reached when the step in the logarithm of its radius is below this, which is near rounding."""
ANGULAR_TOLERANCE = 1e-6
"""The same for the angle. It is looser, because a ring is so soft in the angle that rounding moves a zero along it."""
ON_THE_RING = 1e-3
"""The angle moves only once the radial step is below this. Off the ring, the angular step means nothing."""
LONGEST_RADIAL_STEP = 0.5
"""As a part of the radius. A longer step could pass the origin, or leap over a ring."""
LONGEST_ANGULAR_STEP = 1 / 8
"""As a part of a sector, in which a node and a saddle lie half a sector apart."""
SAME_ZERO = 1e-4
"""Two zeros this near, in radians or as a part of their radius, are one."""
TURNS = 60
"""The most steps of Newton's method in a search for all zeros."""
STARTING_RADII = np.concatenate([np.geomspace(1e-4, 0.02, 4), np.linspace(0.05, 1, 14)])
"""The radii from which a search starts, as parts of the largest. The first few find the zeros of a weak drive."""
STARTING_ANGLES = (np.arange(10) + 0.3) / 10
"""The angles from which it starts, as parts of a sector. They avoid the lines of symmetry, which no step leaves."""


@dataclass(frozen=True, eq=False)
class Field:
    """The polynomial f = Σ c[j, k] B*^j B^k. Further axes of `c` run over many fields, and broadcast against B."""

    c: np.ndarray

    @cached_property
    def powers(self) -> list[tuple[int, int]]:
        """The pairs (j, k) whose coefficient is not zero in some field."""
        by_field = self.c.reshape(*self.c.shape[:2], -1)
        occurs = by_field.any(axis=-1)
        return [(int(j), int(k)) for j, k in np.argwhere(occurs)]

    def __call__(self, B: ArrayLike) -> np.ndarray:
        """The value of f at each B."""
        value, _, _ = self.slopes(np.asarray(B, dtype=complex))
        return value

    def slopes(self, B: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The value of f and its two logarithmic derivatives, B ∂f/∂B and B* ∂f/∂B*."""
        highest_power = max(map(max, self.powers), default=0)
        B_to_the = [np.ones_like(B)]
        for _ in range(highest_power):
            B_to_the.append(B_to_the[-1] * B)

        f = by_B = by_B_star = 0 * B
        for j, k in self.powers:
            term = self.c[j, k] * np.conj(B_to_the[j]) * B_to_the[k]
            f = f + term
            by_B = by_B + k * term
            by_B_star = by_B_star + j * term
        return f, by_B, by_B_star

    @cached_property
    def by_conjugate(self) -> "Field":
        """The derivative ∂f/∂B*. For a real surface f it is the gradient, whose zeros are the stationary points."""
        return Field(np.polynomial.polynomial.polyder(self.c, axis=0))

    def index(self, B: ArrayLike) -> np.ndarray:
        """The determinant of the Jacobian, |∂f/∂B|² − |∂f/∂B*|².

        At a zero of f it is positive for a node or an extremum, and negative for a saddle.
        """
        B = np.asarray(B, dtype=complex)
        is_origin = B == 0
        at_origin = abs(self.c[0, 1]) ** 2 - abs(self.c[1, 0]) ** 2

        _, by_B, by_B_star = self.slopes(B)
        radius_squared = np.where(is_origin, 1, abs(B) ** 2)
        elsewhere = (abs(by_B) ** 2 - abs(by_B_star) ** 2) / radius_squared
        return np.where(is_origin, at_origin, elsewhere)

    def _newton_step(self, B: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Newton's step in the logarithm of the radius and in the angle.

        It is the step for f/B, so that the zero at the origin does not attract it. The two real steps solve

            f + by_log_radius × radial + by_angle × angular = 0
        """
        f, by_B, by_B_star = self.slopes(B)
        by_log_radius = by_B + by_B_star - f
        by_angle = 1j * (by_B - by_B_star - f)

        determinant = _cross(by_log_radius, by_angle)
        radial = -_cross(f, by_angle) / determinant
        angular = -_cross(by_log_radius, f) / determinant
        return radial, angular

    def polished(self, B: np.ndarray, fold: int, turns: int) -> np.ndarray:
        """The zero that Newton's method reaches from each point, turned into the first sector. It is NaN if none is.

        A high process leaves a ring that is stiff in the radius and very soft in the angle. Polar steps follow it.
        """
        sector = 2 * pi / fold
        longest_angular_step = LONGEST_ANGULAR_STEP * sector
        with np.errstate(all="ignore"):
            for turn in range(turns):
                radial, angular = self._newton_step(B)
                has_arrived = (abs(radial) < RADIAL_TOLERANCE) & (abs(angular) < ANGULAR_TOLERANCE)
                is_lost = np.isnan(radial)
                if (has_arrived | is_lost).all():
                    break

                # The angle waits for the radius, but only for a third of the turns, since there may be no ring.
                has_waited_enough = 3 * turn > turns
                may_turn = (abs(radial) < ON_THE_RING) | has_waited_enough
                angular = np.clip(angular, -longest_angular_step, longest_angular_step)
                angular = np.where(may_turn, angular, 0.0)
                radial = np.clip(radial, -LONGEST_RADIAL_STEP, LONGEST_RADIAL_STEP)
                B = B * (1 + radial) * np.exp(1j * angular)

            angle = (np.angle(B) + SAME_ZERO) % sector - SAME_ZERO  # a zero on the real axis stays there
            in_first_sector = abs(B) * np.exp(1j * angle)
            return np.where(has_arrived, in_first_sector, np.nan)

    def zeros(self, radius: float, fold: int) -> list[complex]:
        """The zeros of a single field in the first sector and within a radius, the nearest to the origin first."""
        reached = self.polished(radius * scattered(fold), fold, TURNS)
        (padded,) = distinct(reached[None], radius, fold)
        found = [complex(B) for B in padded if np.isfinite(B)]
        vanishes_at_origin = self.c[0, 0] == 0
        return [0j, *found] if vanishes_at_origin else found


def _cross(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The cross product of two complex numbers, taken as vectors in the plane."""
    return (np.conj(a) * b).imag


def scattered(fold: int) -> np.ndarray:
    """Starting points all over the first sector of the unit disc."""
    directions = np.exp(2j * pi / fold * STARTING_ANGLES)
    return np.outer(STARTING_RADII, directions).ravel()


def distinct(B: np.ndarray, radius: ArrayLike, fold: int) -> np.ndarray:
    """The distinct zeros of each field within its radius, the nearest to the origin first. Short rows end in NaN.

    Args:
        B: the zeros that were reached, by field and starting point.
        radius: one for all the fields, or one for each.
    """
    is_within = abs(B) <= np.reshape(radius, (-1, 1))
    remaining = np.where(is_within, B, np.nan)
    columns = [np.empty((len(B), 0), dtype=complex)]
    while np.isfinite(remaining).any():
        radii = np.nan_to_num(abs(remaining), nan=np.inf)
        nearest = np.take_along_axis(remaining, radii.argmin(axis=1)[:, None], axis=1)
        columns.append(nearest)
        with np.errstate(all="ignore"):
            # The power makes a zero equal to its copies in the other sectors.
            ratio = (remaining / nearest) ** fold
            is_same_zero = abs(ratio - 1) < SAME_ZERO * fold
        remaining = np.where(is_same_zero, np.nan, remaining)
    return np.hstack(columns)
