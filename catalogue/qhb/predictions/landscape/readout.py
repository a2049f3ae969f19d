"""The verdict of a landscape on the frequency that a readout resonator really has."""

from collections.abc import Sequence
from typing import NamedTuple

from qhb.brute_force.survey import Collision, CollisionSurvey
from qhb.predictions.landscape import first_collision
from qhb.predictions.landscape.collision_bounds import UNDERRATED
from qhb.predictions.landscape.first_collision import FirstCollision, PhotonSearch
from qhb.predictions.landscape.line import EXACT
from qhb.predictions.landscape.request import Readout
from qhb.predictions.landscape.stretches import Range

FREE, RESONANT, UNKNOWN = "free", "resonant", "unknown"
"""The verdicts on a frequency."""
LEEWAY = 1e-5
"""A stretch needs a width. That of the resonator's own frequency has so many GHz on either side, and so just prints."""


class ReadoutVerdict(NamedTuple):
    """What a landscape says of the readout resonator at the frequency that it really has.

    Attributes:
        mode, frequency: the resonator's name, and its frequency in GHz with all other modes empty.
        photons: the photon number that was asked about.
        verdict: ``"free"``, ``"resonant"`` or ``"unknown"``, for all photon numbers up to that one.
        first_collision: it may come above `photons`. It is None if none is expected up to `searched_up_to`.
        free_up_to: no collision comes below this photon number, with all errors allowed for.
        searched_up_to: the largest photon number that was tried.
        method: ``"exact"`` for a transmon and its resonator, and otherwise ``"estimate"``.

    >>> measured = qhb.System.from_example("measured_readout")
    >>> found = measured.landscape(readout={"readout": 5}, frequencies=(6.99, 7.01), order=2)
    >>> round(found.readout.frequency, 3), found.readout.verdict
    (7.0, 'free')
    """

    mode: str
    frequency: float
    photons: float
    verdict: str
    first_collision: FirstCollision | None
    free_up_to: float
    searched_up_to: float
    method: str

    @property
    def stretch(self) -> Range:
        """The frequencies that a landscape's stretches count as the resonator's own.

        >>> ReadoutVerdict("readout", 7.0, 5, "free", None, 100, 100, "exact").stretch
        (6.99999, 7.00001)
        """
        return self.frequency - LEEWAY, self.frequency + LEEWAY


def _verdict(found: PhotonSearch, photons: float, threshold: float) -> str:
    """Whether a readout with so many photons is free, surely meets a collision, or may do either."""
    if found.free_up_to >= photons:
        return FREE
    first = found.first_collision
    if first is None or first.photons + first.error > photons:
        return UNKNOWN
    is_surely_strong = found.method == EXACT or first.rabi > UNDERRATED * threshold
    return RESONANT if is_surely_strong else UNKNOWN


def judged(
    survey: CollisionSurvey, collisions: Sequence[Collision], readout: Readout, threshold: float
) -> ReadoutVerdict | None:
    """The verdict on the resonator's own frequency. It is None if the survey's window does not hold that frequency."""
    frequency = first_collision.own_frequency(survey, readout)
    low, high = survey.window
    if not low <= frequency <= high:
        return None
    found = first_collision.search(survey, collisions, readout, threshold)
    return ReadoutVerdict(
        mode=survey.expansion.modes[readout.mode],
        frequency=frequency,
        photons=readout.photons,
        verdict=_verdict(found, readout.photons, threshold),
        **found._asdict(),
    )
