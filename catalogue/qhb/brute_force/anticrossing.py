"""The exact anticrossing of two Floquet levels."""

from functools import partial
from typing import NamedTuple

import numpy as np

from qhb.brute_force import convergence, gaps, methods
from qhb.brute_force.gaps import LEAST_SHARE, GapCentre, LevelPair
from qhb.brute_force.solver import CLEAR_LABEL, FloquetSolver
from qhb.circuits.expansion import Expansion
from qhb.circuits.tones import Measure
from qhb.model.transition import Quanta, Transition
from qhb.support.errors import InputError

ALIKE = 0.6
"""Two anticrossings share a level alike if the lesser holds this part of what the greater does."""
STEADY_GAP = 0.01
"""A gap is doubtful if it moves by more than this part of itself with a larger basis."""


class Anticrossing(NamedTuple):
    """The centre of an exact anticrossing, in GHz.

    Attributes:
        coupling: half the smallest gap, with a sign that changes where the process is cancelled.
        error: how far the two quasienergies move with a larger basis, and with half the time step if there is one.
        ambiguous: whether it holds too little of the upper level to bear its name.

    >>> round(transmon.vary(xi_squared=0.1).resonance("4:2", order=6, floquet=True).floquet.drive_frequency, 5)
    11.13949
    """

    drive_frequency: float
    xi_squared: float
    coupling: float
    error: float
    ambiguous: bool
    doubts: list[str]

    @property
    def rabi(self) -> float:
        """The Rabi strength: half the smallest gap."""
        return abs(self.coupling)


class _DrivePath(NamedTuple):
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

    def drive(self, x: float) -> tuple[float, float]:
        """The frequency and the |ξ|² at x."""
        if self.in_frequency:
            return x, float(self.at(x).xi_squared(0)[0])
        return self.frequency, x


def find(expansion: Expansion, transition: Transition, in_frequency: bool = True) -> Anticrossing:
    """The narrowest gap between a transition's two levels, sought from the expansion's own drive.

    Args:
        in_frequency: whether the drive's frequency is varied, or else its strength.
    """
    methods.check_one_drive(expansion)
    if min(*transition.start, *transition.end) < 0:
        raise InputError(f"level {_spelt(transition.start)} lacks the quanta that this process takes; start higher")
    if not transition.photons[0] or transition.start == transition.end:
        raise InputError("an exact anticrossing needs a process that joins two levels by the drive; name another")

    path = _DrivePath(expansion, transition, in_frequency)
    centre, error, doubts = _converged_centre(path)
    is_ambiguous = centre.share < CLEAR_LABEL
    if is_ambiguous:
        doubts.append(
            f"the Floquet label of level {_spelt(transition.end)} is ambiguous:"
            f" the anticrossing holds {centre.share:.0%} of it"
        )
    if in_frequency and not centre.is_narrowest:
        doubts.append("the exact gap has no minimum here; its figures are those where the two levels are mixed alike")
    frequency, power = path.drive(centre.x)
    return Anticrossing(frequency, power, centre.coupling, error, is_ambiguous, doubts)


def _converged_centre(path: _DrivePath) -> tuple[GapCentre, float, list[str]]:
    """The centre of the anticrossing, its error in GHz, and the doubts about its convergence.

    A complete solver is refined on the two quasienergies at the start, and then searches once. Any other keeps only the
    states that the drive at hand needs, and so has to search again at each accuracy.
    """
    solver = methods.solver_for_anticrossing(path.expansion, path.transition)
    if solver.is_complete:
        levels = [path.transition.start, path.transition.end]
        solver, error, doubts = convergence.refined_states(solver, path.expansion, levels).converged
        return _search(path, solver, None), error, doubts

    refined = convergence.refine(solver, partial(_search, path), GapCentre.distance)
    _, error, doubts = refined.converged
    rabi = abs(refined.figures.coupling)
    coarser_rabi = abs(refined.coarser.coupling)
    if abs(rabi - coarser_rabi) > STEADY_GAP * rabi:
        doubts.append(f"the exact Rabi strength has not converged: a smaller basis gives {1e6 * coarser_rabi:.3g} kHz")
    return refined.figures, error, doubts


def _search(path: _DrivePath, solver: FloquetSolver, earlier: GapCentre | None) -> GapCentre:
    """The anticrossing that one solver finds, from the centre that a coarser one found or else from the given drive."""
    transition = path.transition
    start = path.start if earlier is None else earlier.x
    photons = transition.photons[0] if path.in_frequency else None

    def pair(x: float, upper: np.ndarray) -> LevelPair:
        return solver.pair(path.at(x), transition, upper)

    centres = []
    for upper in solver.upper_states(path.at(start), transition):
        centre = gaps.centre(pair, start, upper, path.frequency, photons)
        if centre is not None and centre.share > LEAST_SHARE:
            centres.append(centre)
    if not centres:
        raise InputError(
            f"exact Floquet finds no anticrossing of levels {_spelt(transition.start)} and"
            f" {_spelt(transition.end)} here: they are spread over many modes; lower the drive"
        )
    return _best(centres, start)


def _best(centres: list[GapCentre], start: float) -> GapCentre:
    """The anticrossing that bears the transition's name, of those that hold some of its upper level.

    If several share that level alike, it is the nearest to the start. If several searches have led to that one, the
    search that kept most of the two levels describes it.
    """
    greatest_share = max(centre.share for centre in centres)
    alike = [centre for centre in centres if centre.share > ALIKE * greatest_share]
    nearest = min(alike, key=lambda centre: abs(centre.x - start))
    the_same = [centre for centre in centres if abs(centre.x - nearest.x) <= nearest.width]
    return max(the_same, key=lambda centre: centre.share)


def _spelt(state: Quanta) -> str:
    """A level as a message names it: a number for one mode, and a list for several."""
    return str(state[0] if len(state) == 1 else list(state))
