"""The first exact anticrossing that a level of a transmon meets as photons are added to its resonator.

    H = E + f b†b + V (b − b†)

Here E holds the exact levels of the transmon's island, and V is its charge times the coupling. Only the photon numbers
around n are kept. So n may be any real number, and the cost does not grow with it. The level is followed from n = 0.

Two levels with the detuning d and the Rabi strength Ω are the vector (d, 2Ω). Its length is their distance, and its
angle is twice their mixing angle. Over a small step in n the vector moves along a straight line. The distances at both
ends of the step, and the overlaps between them, fix that line. Its closest approach to the origin is the gap 2Ω. This
holds whether the anticrossing is far narrower than the step, or wider.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qhb.brute_force.coordinates import Coordinates
from qhb.brute_force.harmonic import Forcing

LEVELS_ABOVE = 28
"""So many levels of the island are kept above the one that is followed. They reach far beyond its well."""
BAND = 5.5
"""A state is kept if its uncoupled energy is within so many photons of the followed one."""
WIDEST_GAP = 0.25
"""A gap above this part of the transmon's detuning from the resonator is that of a displacement, and no resonance."""
TURNING = 0.03
"""Two levels that keep their order are in a wide anticrossing only if they mix by this angle within one step."""
OVERLAP_OF_STEPS = 0.25
"""A closest approach still counts so far before a step, as a part of it. Steps join at a kink, which could hide it."""
PARTS = 4
"""A step in which two levels change their order is divided into so many parts."""
DIVISIONS = 2
"""That is done so often. The smooth change of a level also gives it an Ω, which falls with the square of the step."""
ROUNDING = 1e-9
"""A Rabi strength below so many GHz is rounding, as that of a forbidden process is."""
TINY = 1e-300
"""Keeps a quotient finite where two levels keep their distance and do not mix."""


class PhotonCrossing(NamedTuple):
    """An anticrossing on the way up in photons.

    Attributes:
        photons, error: its photon number, and half of the step within which that was found.
        rabi: half of its gap, in GHz.
        end, absorbed: the island's level and the photons absorbed, in the state that the other level is at n = 0.
    """

    photons: float
    error: float
    rabi: float
    end: int
    absorbed: int


class _FilledLevels(NamedTuple):
    """The levels at one photon number, as columns. `own` is the place of the followed one."""

    photons: float
    energies: np.ndarray
    vectors: np.ndarray
    own: int


class _ClosestApproach(NamedTuple):
    """The closest approach of the followed level to another, within one step.

    Attributes:
        step: its length in photons.
        after, other: the levels after the step, and the place of the other level among them.
        angle: by which the two levels mix over the step.
    """

    photons: float
    rabi: float
    step: float
    after: _FilledLevels
    other: int
    angle: float
    changes_order: bool


def applies(coordinates: Coordinates, resonator: int) -> bool:
    """Whether the circuit is one island that holds all junctions, and one linear resonator, which is this mode."""
    participations = abs(coordinates.harmonic.participations).max(axis=0)
    is_a_pair = len(participations) == 2 and len(coordinates.islands) == 1
    return is_a_pair and not len(coordinates.unbounded_junctions) and participations.argmin() == resonator


class PhotonRamp:
    """One level of the island, as the resonator fills. The circuit must be one to which this `applies`."""

    def __init__(self, coordinates: Coordinates, level: int, threshold: float) -> None:
        self._threshold = max(threshold, ROUNDING)
        junctions, modes = coordinates.harmonic.participations.shape
        undriven = Forcing(1.0, np.zeros((junctions, 1)), np.zeros((modes, 1), dtype=complex))
        island = coordinates.own_levels(0, level + LEVELS_ABOVE, undriven)
        resonator = coordinates.own_levels(1, 2, undriven)
        frequency = resonator.energies[1] - resonator.energies[0]
        detuning = island.energies[1] - island.energies[0] - frequency
        self._widest_gap = WIDEST_GAP * abs(detuning)

        # A state of the basis is a level of the island, with some photons added to the n that the resonator holds.
        above_start = island.energies - island.energies[level]
        most = int(abs(above_start).max() / frequency + BAND)
        added = np.arange(-most, most + 1)
        uncoupled = np.add.outer(above_start, frequency * added)
        is_near_the_start = abs(uncoupled) < BAND * frequency
        self._island_levels, columns = np.nonzero(is_near_the_start)
        self._added = added[columns]
        self._uncoupled = np.diag(uncoupled[self._island_levels, columns])
        self._start = (self._island_levels == level) & (self._added == 0)

        # This is V b without the root of the photon number. A row has one photon less than its column.
        V = -coordinates.G[0, 1] * resonator.derivative[0, 1] * island.derivative
        takes_a_photon = np.subtract.outer(self._added, self._added) == -1
        self._absorption = V[np.ix_(self._island_levels, self._island_levels)] * takes_a_photon

    def _levels_at(self, photons: float, followed: np.ndarray) -> _FilledLevels:
        """The levels at a photon number. The followed one is that which is most like a vector."""
        absorption = self._absorption * np.sqrt(np.maximum(photons + self._added, 0))
        energies, vectors = np.linalg.eigh(self._uncoupled + absorption + absorption.conj().T)
        return _FilledLevels(photons, energies, vectors, own=int(abs(followed.conj() @ vectors).argmax()))

    def _following(self, first: _FilledLevels, photon_numbers: np.ndarray) -> Iterator[_FilledLevels]:
        """Some levels, and then those at each further photon number."""
        levels = first
        yield levels
        for photons in photon_numbers:
            levels = self._levels_at(float(photons), followed=levels.vectors[:, levels.own])
            yield levels

    def _meeting(self, before: _FilledLevels, after: _FilledLevels) -> _ClosestApproach | None:
        """The first anticrossing above the threshold within a step, by the module's construction."""
        # These arrays run over the levels after the step.
        overlaps = abs(after.vectors.conj().T @ before.vectors)
        onto_own = overlaps[:, before.own].copy()
        overlaps[:, before.own] = 0
        angles = np.arctan2(onto_own, onto_own[after.own])
        d_before = before.energies[overlaps.argmax(axis=1)] - before.energies[before.own]
        d_after = after.energies - after.energies[after.own]

        # The vector (d, 2Ω) is a complex number here, and is turned so that it starts on the real axis.
        motion = d_after * np.exp(2j * angles) - d_before
        length = abs(motion) + TINY
        part_of_step = -d_before * (motion.real / length) / length
        gaps = abs(d_before * motion.imag) / length

        changes_order = d_before * d_after < 0
        is_in_step = (part_of_step >= -OVERLAP_OF_STEPS) & (part_of_step <= 1)
        is_strong = (2 * self._threshold < gaps) & (gaps < self._widest_gap)
        is_met = is_in_step & is_strong & (changes_order | (angles > TURNING))
        is_met[after.own] = False
        if not is_met.any():
            return None
        first = np.where(is_met, part_of_step, np.inf).argmin()
        step = after.photons - before.photons
        return _ClosestApproach(
            photons=float(max(before.photons + part_of_step[first] * step, 0)),
            rabi=float(gaps[first] / 2),
            step=step,
            after=after,
            other=int(first),
            angle=angles[first],
            changes_order=changes_order[first],
        )

    def _first_among(self, steps: Iterator[_FilledLevels], divisions: int) -> _ClosestApproach | None:
        """The first anticrossing between neighbours of some levels, whose steps have been divided so often."""
        for before, after in pairwise(steps):
            meeting = self._meeting(before, after)
            if meeting is None:
                continue
            if divisions == DIVISIONS or not meeting.changes_order:
                return meeting
            finer = np.linspace(before.photons, after.photons, PARTS + 1)[1:]
            refined = self._first_among(self._following(before, finer), divisions + 1)
            if refined is not None:
                return refined
            if meeting.angle > PARTS * TURNING:  # it is so wide that the finer steps glide through it
                return meeting
        return None

    def _origin_of_other(self, meeting: _ClosestApproach, photon_numbers: np.ndarray) -> int:
        """The state of the basis that the other level of a meeting becomes, when it is followed down to no photons."""
        # The two levels may be mixed. They are told apart by the island's mean level, which differs by several.
        pair = meeting.after.vectors[:, [meeting.after.own, meeting.other]]
        mean_levels, unmixing = np.linalg.eigh(pair.conj().T * self._island_levels @ pair)
        start_level = self._island_levels[self._start]
        followed = pair @ unmixing[:, abs(mean_levels - start_level).argmax()]

        # The nearest photon number is passed over, since the two levels are still mixed there.
        below = photon_numbers[photon_numbers < meeting.photons]
        for photons in below[-2::-1]:
            levels = self._levels_at(float(photons), followed)
            followed = levels.vectors[:, levels.own]
        return int(abs(followed).argmax())

    def first_crossing(self, photon_numbers: np.ndarray) -> PhotonCrossing | None:
        """The first anticrossing above the threshold, along ascending photon numbers that begin with zero."""
        empty = self._levels_at(0.0, followed=self._start.astype(float))
        meeting = self._first_among(self._following(empty, photon_numbers[1:]), divisions=0)
        if meeting is None:
            return None
        origin = self._origin_of_other(meeting, photon_numbers)
        return PhotonCrossing(
            photons=meeting.photons,
            error=meeting.step / 2,
            rabi=meeting.rabi,
            end=int(self._island_levels[origin]),
            absorbed=-int(self._added[origin]),
        )
