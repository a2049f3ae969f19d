"""Polynomials in B* and B on the complex plane, and their zeros. Cats, metapotentials and steady states share them."""

from dataclasses import dataclass
from functools import cached_property
from math import pi
from typing import Any

import numpy as np


@dataclass(frozen=True, eq=False)
class Field:
    """Σ c[j, k] B*^j B^k. Further axes of `c` run over many fields, and broadcast against B."""

    c: np.ndarray

    @cached_property
    def powers(self) -> list[tuple[int, int]]:
        return [(int(j), int(k)) for j, k in np.argwhere(self.c.reshape(*self.c.shape[:2], -1).any(axis=-1))]

    def slopes(self, B: Any) -> tuple[Any, Any, Any]:
        """f, B ∂f/∂B and B* ∂f/∂B*."""
        table = [np.ones_like(B)]
        for _ in range(max(map(max, self.powers), default=0)):
            table.append(table[-1] * B)
        f = plain = starred = 0 * B
        for j, k in self.powers:
            term = self.c[j, k] * np.conj(table[j]) * table[k]
            f, plain, starred = f + term, plain + k * term, starred + j * term
        return f, plain, starred

    def __call__(self, B: Any) -> Any:
        return self.slopes(np.asarray(B, dtype=complex))[0]

    @cached_property
    def by_conjugate(self) -> "Field":
        """∂/∂B*"""
        return Field(np.polynomial.polynomial.polyder(self.c, axis=0))

    def index(self, B: Any) -> Any:
        """The determinant of the Jacobian: positive at a node or an extremum, and negative at a saddle."""
        B = np.asarray(B, dtype=complex)
        _, plain, starred = self.slopes(B)
        at_origin = abs(self.c[0, 1]) ** 2 - abs(self.c[1, 0]) ** 2
        return np.where(B == 0, at_origin, (abs(plain) ** 2 - abs(starred) ** 2) / np.where(B == 0, 1, abs(B) ** 2))

    def _step(self, B: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Newton's step for f/B, in the logarithm of the radius and in the angle."""
        f, plain, starred = self.slopes(B)
        along, around = plain + starred - f, 1j * (plain - starred - f)
        determinant = (np.conj(along) * around).imag
        return -(np.conj(f) * around).imag / determinant, -(np.conj(along) * f).imag / determinant

    def polished(self, B: np.ndarray, fold: int, turns: int) -> np.ndarray:
        """The zeros that Newton's method reaches from these points, turned into the first sector, or NaN.

        A high process leaves a ring that is stiff in the radius and very soft in the angle, and polar steps follow it.
        """
        sector = 2 * pi / fold
        with np.errstate(all="ignore"):
            for turn in range(turns):
                radial, angular = self._step(B)
                done = (abs(radial) < 1e-10) & (abs(angular) < 1e-6)
                if (done | np.isnan(radial)).all():
                    break
                # The angle waits for the radius: off the ring, its step means nothing.
                angular = np.where(
                    (abs(radial) < 1e-3) | (3 * turn > turns), np.clip(angular, -sector / 8, sector / 8), 0.0
                )
                B = B * (1 + np.clip(radial, -0.5, 0.5)) * np.exp(1j * angular)
            return np.where(done, abs(B) * np.exp(1j * ((np.angle(B) + 1e-4) % sector - 1e-4)), np.nan)

    def zeros(self, radius: float, fold: int) -> list[complex]:
        """One of each set of `fold` zeros that a rotation joins, nearest first."""
        found = distinct(self.polished(radius * scattered(fold), fold, 60)[None], radius, fold)[0]
        return [0j] * int(self.c[0, 0] == 0) + [complex(B) for B in found[np.isfinite(found)]]


def scattered(fold: int) -> np.ndarray:
    """Starting points all over one sector of the unit disc."""
    radii = np.concatenate([np.geomspace(1e-4, 0.02, 4), np.linspace(0.05, 1, 14)])
    return np.outer(radii, np.exp(2j * pi / fold * (np.arange(10) + 0.3) / 10)).ravel()


def distinct(B: np.ndarray, radius: Any, fold: int) -> np.ndarray:
    """Each row's zeros within its radius, once each and nearest first, padded with NaN."""
    reach = np.reshape(radius, (-1, 1))
    left, columns = np.where((abs(B) <= reach) & (abs(B) > 1e-9 * np.minimum(reach, 1)), B, np.nan), []
    while np.isfinite(left).any():
        nearest = np.take_along_axis(left, np.nan_to_num(abs(left), nan=np.inf).argmin(axis=1)[:, None], axis=1)
        with np.errstate(all="ignore"):
            left = np.where(abs((left / nearest) ** fold - 1) < 1e-4 * fold, np.nan, left)
        columns.append(nearest)
    return np.hstack([np.empty((len(B), 0), dtype=complex), *columns])
