"""The search for a transition's anticrossing from a drive that is near it, with one solver."""

from typing import NamedTuple

import numpy as np

from qhb.brute_force import gaps
from qhb.brute_force.gaps import LEAST_SHARE, GapCentre, LevelPair
from qhb.brute_force.solver import FloquetSolver
from qhb.circuits.expansion import Expansion
from qhb.circuits.tones import Measure
from qhb.model.transition import Quanta, Transition

ALIKE = 0.6
"""Two anticrossings share a level alike if the lesser holds this part of what the greater does."""


class DrivePath(NamedTuple):
    """The drives along which a transition is sought. They differ in x, which is the frequency or else |ξ|²."""

    expansion: Expansion
    transition: Transition
    in_frequency: bool

    @property
    def frequency(self) -> float:
        """The frequency of the drive that was given."""
        return float(self.expansion.tones[0].frequency[0])

    @property
    def start(self) -> float:
        """The x of the drive that was given."""
        return self.frequency if self.in_frequency else float(self.expansion.xi_squared(0)[0])

    def at(self, x: float) -> Expansion:
        """The circuit with its drive at x. As its frequency moves, a drive keeps its strength in its own measure."""
        (tone,) = self.expansion.tones
        moved = tone.retuned(x) if self.in_frequency else tone.of_strength(Measure.XI_SQUARED, x)
        return self.expansion.with_tone(0, moved)

    def starting_at(self, x: float) -> "DrivePath":
        """The same drives, to be searched from x."""
        return self._replace(expansion=self.at(x))

    def drive(self, x: float) -> tuple[float, float]:
        """The frequency and the |ξ|² at x."""
        if self.in_frequency:
            return x, float(self.at(x).xi_squared(0)[0])
        return self.frequency, x


def search(path: DrivePath, solver: FloquetSolver, start: float) -> GapCentre | None:
    """The anticrossing that a solver finds from x = `start`, or None if no anticrossing holds the two levels."""
    transition = path.transition
    photons = transition.photons[0] if path.in_frequency else None

    def pair(x: float, upper: np.ndarray) -> LevelPair:
        return solver.pair(path.at(x), transition, upper)

    centres = []
    for upper in solver.upper_states(path.at(start), transition):
        centre = gaps.centre(pair, start, upper, path.frequency, photons)
        if centre is not None and centre.share > LEAST_SHARE:
            centres.append(centre)
    return _bearing_the_name(centres, start) if centres else None


def _bearing_the_name(centres: list[GapCentre], start: float) -> GapCentre:
    """The anticrossing that bears the transition's name, of those that hold some of its upper level.

    If several share that level alike, it is the nearest to the start. If several searches have led to that one, the
    search that kept most of the two levels describes it.
    """
    greatest_share = max(centre.share for centre in centres)
    alike = [centre for centre in centres if centre.share > ALIKE * greatest_share]
    nearest = min(alike, key=lambda centre: abs(centre.x - start))
    the_same = [centre for centre in centres if abs(centre.x - nearest.x) <= nearest.width]
    return max(the_same, key=lambda centre: centre.share)


def spelt(state: Quanta) -> str:
    """A level as a message names it: a number for one mode, and a list for several."""
    return str(state[0] if len(state) == 1 else list(state))


def both_levels(transition: Transition) -> str:
    """A transition's two levels as a message names them."""
    return f"levels {spelt(transition.start)} and {spelt(transition.end)}"
