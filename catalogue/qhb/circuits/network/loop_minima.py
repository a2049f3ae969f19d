"""The wells of a potential in several phases, which are those of the bundles that form loops.

The phases round a loop add up to zero, so such bundles cannot each find their minimum alone. The search descends to a
first minimum. It then pulls each junction's phase through its period while the other phases relax, and moves to any
lower well that it meets on the way.

An array of phases has the bundles along its last axis, and the axes of the sweep before that. Samples come first.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import pi, prod
from typing import NamedTuple

import numpy as np

from qhb.circuits import wells
from qhb.circuits.network.bundles import FLAT, MOST_TURNS, Bundle
from qhb.circuits.network.matrices import applied, quadratic_form, span, stacked, transposed
from qhb.circuits.wells import SAME, Well
from qhb.support.errors import InputError

MOST_STEPS = 200
"""The most steps of one descent, and the most moves to a lower well."""
MOST_HALVINGS = 30
"""A step that leads uphill is halved at most so often. It is then below a nanoradian."""
ROUNDING = 1e-13
"""A rise of the energy by less than this part of itself is rounding."""
AT_MINIMUM = 1e-11
"""A descent ends when its step is below this, in radians."""
ON_PROFILE = 1e-3
"""The same for the samples of a profile, which only have to show where the wells and the barriers are."""
SPACING = pi / 8
"""The distance between the samples of a profile, in radians."""
CANDIDATES = 5
"""So many minima of a profile are followed up: the well itself, a copy on each side, and two more."""
BLOCK = 200_000
"""The most samples that are relaxed at once, which bounds the memory."""


class _PulledPhase(NamedTuple):
    """What pulling one bundle's phase shows: the well as seen along that phase, and the phases of each minimum met."""

    well: Well
    minima: np.ndarray


@dataclass(frozen=True, eq=False)
class LoopPotential:
    """U = Σ_b U_b(φ_b) of some bundles whose phases cannot all move freely.

    Attributes:
        directions: orthonormal columns, by bundle and direction. They span the motions that the phases can make.
    """

    bundles: Sequence[Bundle]
    directions: np.ndarray

    def derivatives(self, m: int, phases: np.ndarray) -> np.ndarray:
        """The m-th derivative of each bundle's U_b at its own phase."""
        each = [bundle.derivative(m, phases[..., b]) for b, bundle in enumerate(self.bundles)]
        return stacked(each, phases.shape[:-1])

    def energy(self, phases: np.ndarray) -> np.ndarray:
        """U at these phases."""
        return self.derivatives(0, phases).sum(axis=-1)

    # The nearest minimum.

    def descend(self, phases: np.ndarray, tolerance: float = AT_MINIMUM) -> np.ndarray:
        """The phases of the minimum that lies downhill from these phases."""
        if not self.directions.size:
            return phases
        energy = self.energy(phases)
        for _ in range(MOST_STEPS):
            step, energy = self._downhill_step(phases, energy)
            phases = phases + step
            if abs(step).max() < tolerance:
                break
        return phases

    def _downhill_step(self, phases: np.ndarray, energy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Newton's step, halved at each point until it does not lead uphill; and the energy after that step."""
        step = self._newton_step(phases)
        highest_allowed = energy + SAME + ROUNDING * abs(energy)
        for _ in range(MOST_HALVINGS):
            energy_after = self.energy(phases + step)
            rises = energy_after > highest_allowed
            if not rises.any():
                break
            step = np.where(rises[..., None], step / 2, step)
        return step, energy_after

    def _newton_step(self, phases: np.ndarray) -> np.ndarray:
        """The step −slope / curvature along each principal axis of U, but at most one radian.

        Along an axis of negative curvature the phases are on a ridge, and the step is a whole radian downhill.
        """
        gradient = self.derivatives(1, phases) @ self.directions
        hessian = quadratic_form(self.derivatives(2, phases), self.directions)
        curvatures, axes = np.linalg.eigh(hessian)
        slopes = applied(transposed(axes), gradient)

        newton = -slopes / np.maximum(curvatures, self._least_curvature)
        is_ridge = curvatures < -self._least_curvature
        off_ridge = -np.copysign(1, slopes)
        along_axes = np.where(is_ridge, off_ridge, np.clip(newton, -1, 1))
        return applied(axes, along_axes) @ self.directions.T

    @cached_property
    def _least_curvature(self) -> np.ndarray:
        """A curvature below this size counts as flat."""
        stiffnesses = stacked([bundle.own_stiffness for bundle in self.bundles])
        return FLAT * abs(stiffnesses.min(axis=-1, keepdims=True))

    # The lowest minimum, and the wells beside it.

    def lowest_wells(self, shape: tuple[int, ...]) -> list[Well]:
        """For each bundle, its phase at the lowest minimum, and the barrier and the other well along that phase."""
        # The search starts where the circuit would rest if each bundle were a linear spring.
        stiffnesses = stacked([bundle.own_stiffness for bundle in self.bundles], shape)
        rests = stacked([bundle.rest for bundle in self.bundles], shape)
        hessian = quadratic_form(stiffnesses, self.directions)
        compliance = self.directions @ np.linalg.inv(hessian) @ self.directions.T
        bottom = self.descend(applied(compliance, stiffnesses * rests))

        for _ in range(MOST_STEPS):
            findings = [self._pull(b, bottom, compliance[..., b]) for b in range(len(self.bundles))]
            candidates = np.concatenate([bottom[None], *(found.minima for found in findings)])
            energies = self.energy(candidates)
            energies[0] -= 10 * SAME  # so that rounding does not make a copy of the present well the lower one
            lowest = energies.argmin(axis=0)
            if (lowest == 0).all():
                return [found.well for found in findings]
            bottom = wells.picked(candidates, lowest[..., None])
        raise InputError("the potential has no lowest minimum; check the signs of its terms, and the size of each flux")

    def _pull(self, b: int, bottom: np.ndarray, response: np.ndarray) -> _PulledPhase:
        """What is met when the phase of bundle b is pulled from a minimum past its period, in both directions.

        Args:
            response: how far a force on bundle b moves each bundle in the linear circuit.
        """
        if not self.bundles[b].is_nonlinear:
            return _PulledPhase(Well(bottom[..., b], depth=np.inf, minima=1), bottom[None])

        profile = self._profile(b, bottom, response)
        middle = len(profile) // 2  # the sample that is not pulled at all
        lowest_energy = self.energy(bottom)
        U = self.energy(profile) - lowest_energy
        is_minimum, is_maximum = wells.extrema(U, periodic=False)

        barrier_ahead = _first_marked(U[middle:], is_maximum[middle:])
        barrier_behind = _first_marked(U[middle::-1], is_maximum[middle::-1])
        depth = np.minimum(barrier_ahead, barrier_behind)

        samples = _lowest_minima(U, is_minimum, filler=middle)
        minima = self.descend(np.take_along_axis(profile, samples[..., None], axis=0))
        heights = abs(self.energy(minima) - lowest_energy)
        is_copy = self._is_whole_periods(minima - bottom)
        other = np.where(is_copy, np.inf, heights).min(axis=0, initial=np.inf)
        well = Well(bottom[..., b], depth, minima=1 + np.isfinite(other), other=other)
        return _PulledPhase(well, minima)

    def _profile(self, b: int, bottom: np.ndarray, response: np.ndarray) -> np.ndarray:
        """The relaxed phases while bundle b is held at evenly spaced distances from the minimum, on both sides."""
        longest_period = max(branch.turns for branch in self.bundles[b].branches) or 1
        turns = min(longest_period, MOST_TURNS // 2)
        reach = 2 * pi * turns + pi / 2  # a quarter turn more, so that the next copy of the well shows as a minimum
        steps = round(reach / SPACING)
        pulls = wells.along_first_axis(SPACING * np.arange(-steps, steps + 1), bottom.ndim)

        linear_path = response / response[..., b, None]
        held = self._holding(b)
        samples = len(pulls) * prod(bottom.shape[:-1])
        blocks = min(len(pulls), 1 + samples // BLOCK)
        relaxed = [held.descend(bottom + block * linear_path, ON_PROFILE) for block in np.array_split(pulls, blocks)]
        return np.concatenate(relaxed)

    def _holding(self, b: int) -> "LoopPotential":
        """The same potential, with only those motions left that do not change the phase of bundle b."""
        pull = self.directions[b]
        along_pull = np.outer(self.directions @ pull, pull) / (pull @ pull)
        return LoopPotential(self.bundles, span(self.directions - along_pull))

    def _is_whole_periods(self, distances: np.ndarray) -> np.ndarray:
        """Whether every bundle has moved by a whole number of its periods. One without a period must not have moved."""
        each = [wells.is_multiple(distances[..., b], 2 * pi * bundle.turns) for b, bundle in enumerate(self.bundles)]
        return np.all(each, axis=0)


def _first_marked(samples: np.ndarray, is_marked: np.ndarray) -> np.ndarray:
    """The first marked sample at each point of the sweep. It is infinite where no sample is marked."""
    first = is_marked.argmax(axis=0)
    return wells.picked(np.where(is_marked, samples, np.inf), first)


def _lowest_minima(U: np.ndarray, is_minimum: np.ndarray, filler: int) -> np.ndarray:
    """The indices of the few lowest minima among the samples. A point that has fewer minima gets `filler` instead."""
    count = min(CANDIDATES, is_minimum.sum(axis=0).max())
    minima_first = np.argsort(np.where(is_minimum, U, np.inf), axis=0)
    lowest = minima_first[:count]
    return np.where(np.take_along_axis(is_minimum, lowest, axis=0), lowest, filler)
