"""The wells of a potential in several phases: those of bundles that form loops.

An array of phases has the bundles along its last axis, and the sweep's axes before that.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import pi, prod

import numpy as np

from qhb.circuits import wells
from qhb.circuits.network.branches import FLAT, LONGEST, Bundle
from qhb.circuits.wells import SAME, Well
from qhb.reading.quantities import Real
from qhb.support.errors import InputError

STEPS = 200
"""The most steps of one descent, and the most moves to a lower well."""
SPACING = pi / 8
"""Of the samples along a junction's phase."""
CANDIDATES = 5
"""How many minima of a profile are tried: the well itself, a copy on each side, and two more."""
BLOCK = 200_000
"""The most samples to relax at once."""


def stacked(values: Sequence[Real], shape: tuple[int, ...] = ()) -> np.ndarray:
    """Along a new last axis."""
    return np.stack(np.broadcast_arrays(*values, np.empty(shape))[:-1], axis=-1).astype(float)


def quadratic_form(weights: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Dᵀ diag(weights) D, at every point."""
    return np.tensordot(weights, rows[:, :, None] * rows[:, None, :], axes=1)


def span(columns: np.ndarray) -> np.ndarray:
    """An orthonormal basis of what the columns span."""
    basis, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    return basis[:, sizes > 1e-9]


@dataclass(frozen=True, eq=False)
class LoopPotential:
    """U = Σ_b U_b(φ_b), where the phases can move along some orthonormal directions only."""

    bundles: Sequence[Bundle]
    directions: np.ndarray

    def derivatives(self, m: int, phases: np.ndarray) -> np.ndarray:
        each = [bundle.derivative(m, phases[..., b]) for b, bundle in enumerate(self.bundles)]
        return stacked(each, phases.shape[:-1])

    def energy(self, phases: np.ndarray) -> np.ndarray:
        return self.derivatives(0, phases).sum(axis=-1)

    def descend(self, phases: np.ndarray, tolerance: float = 1e-11) -> np.ndarray:
        """To the minimum below, by Newton's steps that are halved until they lead down."""
        if not self.directions.size:
            return phases
        energy = self.energy(phases)
        for _ in range(STEPS):
            step = self._newton_step(phases)
            for _ in range(30):
                after = self.energy(phases + step)
                if not (rises := after > energy + SAME + 1e-13 * abs(energy)).any():
                    break
                step = np.where(rises[..., None], step / 2, step)
            phases = phases + step
            energy = after
            if abs(step).max() < tolerance:
                break
        return phases

    def _newton_step(self, phases: np.ndarray) -> np.ndarray:
        """At most a radian along each principal axis, and a whole one off a ridge."""
        curvatures, axes = np.linalg.eigh(quadratic_form(self.derivatives(2, phases), self.directions))
        slopes = np.einsum("...i,...ij->...j", self.derivatives(1, phases) @ self.directions, axes)
        floor = FLAT * stacked([bundle.own_stiffness for bundle in self.bundles]).min(axis=-1, keepdims=True)
        downhill = np.clip(-slopes / np.maximum(curvatures, abs(floor)), -1, 1)
        along = np.where(curvatures < -abs(floor), -np.copysign(1, slopes), downhill)
        return np.einsum("...ij,...j->...i", axes, along) @ self.directions.T

    def lowest_wells(self, shape: tuple[int, ...]) -> list[Well]:
        """Each bundle's phase at the lowest minimum, and what lies along that phase."""
        stiffness = stacked([bundle.own_stiffness for bundle in self.bundles], shape)
        compliance = self.directions @ np.linalg.inv(quadratic_form(stiffness, self.directions)) @ self.directions.T
        rests = stacked([bundle.rest for bundle in self.bundles], shape)
        bottom = self.descend(np.einsum("...ab,...b->...a", compliance, stiffness * rests))
        for _ in range(STEPS):
            surveys = [self._survey(bottom, b, compliance[..., b]) for b in range(len(self.bundles))]
            reached = np.concatenate([bottom[None] + 0 * rests, *(minima for _, minima in surveys)])
            energies = self.energy(reached)
            energies[0] -= 10 * SAME  # so that a copy of the well does not count as lower
            if not (lowest := energies.argmin(axis=0)).any():
                return [well for well, _ in surveys]
            bottom = np.take_along_axis(reached, lowest[None, ..., None], axis=0)[0]
        raise InputError("the potential has no lowest minimum; check the signs of its terms, and the size of each flux")

    def _survey(self, bottom: np.ndarray, b: int, response: np.ndarray) -> tuple[Well, np.ndarray]:
        """Pull one bundle's phase past its period each way while the rest relax. Also gives the minima met."""
        bundle = self.bundles[b]
        if not bundle.is_nonlinear:
            return Well(bottom[..., b], np.inf, 1), bottom[None]
        turns = min(max(1, *(one.turns for one in bundle.branches)), LONGEST // 2)
        last = round((2 * turns + 0.5) * pi / SPACING)
        pulls = wells.along_first_axis(SPACING * np.arange(-last, last + 1), bottom.ndim)
        row = self.directions[b]
        held = LoopPotential(self.bundles, span(self.directions - np.outer(self.directions @ row, row) / (row @ row)))
        path = response / response[..., b, None]
        blocks = np.array_split(pulls, min(len(pulls), 1 + len(pulls) * prod(bottom.shape[:-1]) // BLOCK))
        profile = np.concatenate([held.descend(bottom + block * path, tolerance=1e-3) for block in blocks])
        U = self.energy(profile) - self.energy(bottom)
        minima, maxima = wells.extrema(U, periodic=False)
        tried = np.argsort(np.where(minima, U, np.inf), axis=0)[: min(CANDIDATES, minima.sum(axis=0).max())]
        tried = np.where(np.take_along_axis(minima, tried, axis=0), tried, last)
        reached = self.descend(np.take_along_axis(profile, tried[..., None], axis=0))
        rises = np.where(self._is_copy(reached - bottom), np.inf, abs(self.energy(reached) - self.energy(bottom)))
        other = rises.min(axis=0, initial=np.inf)
        depth = np.minimum(_first(U[last:], maxima[last:]), _first(U[last::-1], maxima[last::-1]))
        return Well(bottom[..., b], depth, 1 + np.isfinite(other), other), reached

    def _is_copy(self, distances: np.ndarray) -> np.ndarray:
        """Whether every bundle has moved by a whole number of its periods."""
        each = [
            wells.is_multiple(distances[..., b], 2 * pi * bundle.turns)
            if bundle.turns
            else abs(distances[..., b]) < 1e-6
            for b, bundle in enumerate(self.bundles)
        ]
        return np.all(each, axis=0)


def _first(values: np.ndarray, where: np.ndarray) -> np.ndarray:
    """The first of the marked values along the first axis, or inf."""
    return np.take_along_axis(np.where(where, values, np.inf), where.argmax(axis=0)[None], axis=0)[0]
