"""The first collision that a readout meets at the resonator's own frequency, as its photons rise in number.

There the question needs no drive. For a transmon and its resonator, `brute_force.photon_ramp` answers it exactly.
For any other circuit it is estimated. A process of p photons is resonant at the photon number n for which

    E(end, n − p) = E(start, n)

where E(s, m) is the undriven level with the state s in the other modes and m photons in the resonator. The exact levels
with up to two photons give the resonator's frequency f_s and its Kerr K_s in each state, and so

    E(s, m) ≈ E(s, 0) + m f_s + K_s m (m − 1) / 2

The Kerr terms are the last that are known, so their size serves as the error. The Rabi strength is the survey's.
"""

from collections.abc import Sequence
from math import ceil
from typing import NamedTuple

import numpy as np

from qhb.brute_force import photon_ramp
from qhb.brute_force.photon_ramp import PhotonCrossing, PhotonRamp
from qhb.brute_force.survey import TINY, Collision, CollisionSurvey
from qhb.model.transition import Quanta
from qhb.predictions.landscape.collision_bounds import UNDERRATED, WIDTH
from qhb.predictions.landscape.line import ESTIMATE, EXACT, NamedLevel
from qhb.predictions.landscape.request import Readout
from qhb.predictions.resonance import transitions

FARTHEST_EXACT = 2.0
"""The exact levels are followed up to this |ξ|², by which a transmon has nearly always left its well."""
STEP_IN_XI = 0.025
"""The step along the exact levels. They must move little enough to be recognized after it."""
TWO_LEVEL_ERROR = 0.05
"""An exact Rabi strength is uncertain by this part, since it is read off two levels as if they were alone."""
FARTHEST_ESTIMATE = 0.5
"""Estimates go up to this |ξ|². A stronger field brings in lines from beyond the reach of the survey."""
PHOTON_NUMBERS = 2000
"""So many photon numbers are tried for an estimate."""
LEAST_ERROR = 0.1
"""A shift is uncertain by at least this part of itself, since the Kerr terms of two levels may cancel by chance."""


class FirstCollision(NamedTuple):
    """The first resonance above the threshold that a readout meets as its photons rise in number.

    Attributes:
        photons, error: the photon number at which the process is resonant, and the error of that number.
        process, level: as a line has them.
        rabi, rabi_error: the Rabi strength at that photon number, in GHz, and its error.

    >>> measured = qhb.System.from_example("measured_readout")
    >>> found = measured.landscape(readout={"readout": 5}, frequencies=(6.99, 7.01), order=2)
    >>> found.readout.first_collision.process
    '5 qubit = 3 pump'
    """

    photons: float
    error: float
    process: str
    level: NamedLevel
    rabi: float
    rabi_error: float


class PhotonSearch(NamedTuple):
    """What a search along the photon number has found. `ReadoutVerdict` explains the attributes."""

    first_collision: FirstCollision | None
    free_up_to: float
    searched_up_to: float
    method: str


class _PhotonLadder(NamedTuple):
    """E(s, 0), f_s and K_s of one state s."""

    energy: float
    frequency: float
    kerr: float

    @classmethod
    def above(cls, state: Quanta, mode: int, survey: CollisionSurvey) -> "_PhotonLadder":
        with_photons = [(*state[:mode], m, *state[mode + 1 :]) for m in range(3)]
        none, one, two = survey.energies_of(with_photons)
        return cls(none, one - none, two - 2 * one + none)

    def shift(self, photons: np.ndarray, reference: float) -> tuple[np.ndarray, np.ndarray]:
        """The two parts of E(s, m) − E(s, 0) − m f that are linear and nonlinear in m, for a reference frequency f.

        A level that repels this one shifts it ever more slowly as m rises. So the nonlinear part is kept from
        outgrowing the linear one, which it would do as a bare parabola.
        """
        linear = photons * (self.frequency - reference)
        parabola = self.kerr * photons * (photons - 1) / 2
        return linear, parabola / (1 + abs(parabola) / (abs(linear) + TINY))


class _Approach(NamedTuple):
    """How a collision nears resonance along the photon numbers. The detuning is E(end, n − p) − E(start, n)."""

    collision: Collision
    photons: np.ndarray
    detuning: np.ndarray
    error: np.ndarray
    rabi: np.ndarray

    def reaches(self, distance: np.ndarray | float) -> np.ndarray:
        """At which photon numbers the detuning is within a distance of zero, or has just changed its sign."""
        has_crossed = np.diff(np.sign(self.detuning), prepend=np.sign(self.detuning[0])) != 0
        return has_crossed | (abs(self.detuning) <= distance)

    def earliest(self, threshold: float) -> float:
        """The least photon number at which the collision may be met above the threshold. It is infinite if none is."""
        may_be_met = self.reaches(self.error + WIDTH * self.rabi) & (UNDERRATED * self.rabi > threshold)
        return float(self.photons[may_be_met].min(initial=np.inf))

    def expected(self, threshold: float) -> int | None:
        """The place among the photon numbers at which the collision is expected above the threshold, if any."""
        places = np.flatnonzero(self.reaches(0) & (self.rabi > threshold))
        return int(places[0]) if len(places) else None

    def error_at(self, place: int) -> float:
        """The error of the photon number of a crossing: that of the detuning, over the detuning's mean slope."""
        slope = abs(self.detuning[place] - self.detuning[0]) / (self.photons[place] - self.photons[0])
        step = self.photons[place] - self.photons[place - 1]
        return float(self.error[place] / slope + step)


def _approach(
    collision: Collision, survey: CollisionSurvey, readout: Readout, frequency: float, photons: np.ndarray
) -> _Approach:
    """A collision along some photon numbers of a resonator with this frequency."""
    transition = collision.transition
    absorbed = transition.photons[0]
    start = _PhotonLadder.above(transition.start, readout.mode, survey)
    end = _PhotonLadder.above(transition.end, readout.mode, survey)
    start_linear, start_nonlinear = start.shift(photons, frequency)
    end_linear, end_nonlinear = end.shift(np.maximum(photons - absorbed, 0), frequency)
    linear = end_linear - start_linear
    nonlinear = end_nonlinear - start_nonlinear

    # The survey's figures are along the drive's frequency. They allow for any other tones.
    at_no_photons = absorbed * (collision.weak_frequency + collision.shifts[1:].sum() - frequency)
    fixed_error = abs(absorbed) * (collision.weak_error + collision.shift_scales[1:].sum())
    return _Approach(
        collision=collision,
        photons=photons,
        detuning=at_no_photons + linear + nonlinear,
        error=fixed_error + abs(nonlinear) + LEAST_ERROR * abs(linear),
        rabi=collision.rabi * (photons / readout.photons) ** (abs(absorbed) / 2),
    )


def _first_expected(
    approaches: Sequence[_Approach], survey: CollisionSurvey, threshold: float
) -> FirstCollision | None:
    """The collision that is expected at the least photon number."""
    places = [(approach.expected(threshold), approach) for approach in approaches]
    expected = [(place, approach) for place, approach in places if place is not None]
    if not expected:
        return None
    place, approach = min(expected, key=lambda one: one[0])
    frame = survey.expansion.generic_frame
    transition = approach.collision.transition
    rabi = float(approach.rabi[place])
    return FirstCollision(
        photons=float(approach.photons[place]),
        error=approach.error_at(place),
        process=transitions.name_of(frame, transition.label),
        level=transitions.level_of(frame, transition.start),
        rabi=rabi,
        rabi_error=(UNDERRATED - 1) * rabi,
    )


def own_frequency(survey: CollisionSurvey, readout: Readout) -> float:
    """The resonator's exact frequency while all other modes are empty."""
    ground = (0,) * len(survey.expansion.modes)
    return float(_PhotonLadder.above(ground, readout.mode, survey).frequency)


def _photons_per_power(survey: CollisionSurvey, readout: Readout) -> float:
    """The photon number at which |ξ|² is 1."""
    power = survey.xi_squared(np.array([own_frequency(survey, readout)]))[0]
    return float(readout.photons / (power + TINY))


def _estimated(
    survey: CollisionSurvey, collisions: Sequence[Collision], readout: Readout, threshold: float
) -> PhotonSearch:
    """The search by the module's equation, among the collisions of a survey."""
    frequency = own_frequency(survey, readout)
    most = max(readout.photons, FARTHEST_ESTIMATE * _photons_per_power(survey, readout))
    photons = most * np.linspace(0, 1, PHOTON_NUMBERS) ** 2  # densest at few photons
    approaches = [_approach(collision, survey, readout, frequency, photons) for collision in collisions]
    earliest = min([most, *(approach.earliest(threshold) for approach in approaches)])
    return PhotonSearch(_first_expected(approaches, survey, threshold), earliest, most, ESTIMATE)


def _named(crossing: PhotonCrossing, start: Quanta, survey: CollisionSurvey, readout: Readout) -> FirstCollision:
    """An exact anticrossing from a state, with the name that a line would have."""
    frame = survey.expansion.generic_frame
    lost_quanta = [0 if k == readout.mode else quanta - crossing.end for k, quanta in enumerate(start)]
    return FirstCollision(
        photons=crossing.photons,
        error=crossing.error,
        process=transitions.name_of(frame, (*lost_quanta, crossing.absorbed)),
        level=transitions.level_of(frame, start),
        rabi=crossing.rabi,
        rabi_error=TWO_LEVEL_ERROR * crossing.rabi,
    )


def _exact(survey: CollisionSurvey, readout: Readout, threshold: float) -> PhotonSearch:
    """The search along the exact levels. Each starting state is followed only up to the first collision so far."""
    photons_per_power = _photons_per_power(survey, readout)
    most = max(readout.photons, FARTHEST_EXACT * photons_per_power)
    steps = ceil(np.sqrt(most / photons_per_power) / STEP_IN_XI)
    photons = most * np.linspace(0, 1, steps + 1) ** 2

    first = None
    for start in reversed(survey.starts):  # a higher state tends to collide sooner
        crossing = PhotonRamp(survey.response.coordinates, sum(start), threshold).first_crossing(photons)
        if crossing is not None and (first is None or crossing.photons < first.photons):
            first = _named(crossing, start, survey, readout)
            photons = photons[: np.searchsorted(photons, crossing.photons) + 1]
    free_up_to = most if first is None else max(first.photons - first.error, 0)
    return PhotonSearch(first, free_up_to, most, EXACT)


def search(
    survey: CollisionSurvey, collisions: Sequence[Collision], readout: Readout, threshold: float
) -> PhotonSearch:
    """The first collision above a threshold.

    The exact levels know nothing of further tones, and cannot keep to a limit on the size of a process.
    """
    is_unrestricted = len(survey.expansion.tones) == 1 and survey.most_legs is None
    if is_unrestricted and photon_ramp.applies(survey.response.coordinates, readout.mode):
        return _exact(survey, readout, threshold)
    return _estimated(survey, collisions, readout, threshold)
