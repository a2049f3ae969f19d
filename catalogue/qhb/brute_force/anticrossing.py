"""The exact anticrossing of two Floquet levels."""

from functools import partial
from typing import NamedTuple

from qhb.brute_force import convergence, gap_search, line_following, methods
from qhb.brute_force.gap_search import DrivePath, both_levels, spelt
from qhb.brute_force.gaps import GapCentre
from qhb.brute_force.solver import CLEAR_LABEL, FloquetSolver
from qhb.circuits.expansion import Expansion
from qhb.model.transition import Transition
from qhb.support.doubts import Cause, Doubt
from qhb.support.errors import InputError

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
    doubts: list[Doubt]

    @property
    def rabi(self) -> float:
        """The Rabi strength: half the smallest gap."""
        return abs(self.coupling)


class _NotFound(InputError):
    """No anticrossing near the start of a search holds the transition's two levels."""


def find(expansion: Expansion, transition: Transition, in_frequency: bool = True) -> Anticrossing:
    """The narrowest gap between a transition's two levels, with the expansion's own drive as a hint of its place.

    If the hint leads to nothing, or to an anticrossing that is not clearly the transition's, the line is followed up
    from a weak drive instead.

    Args:
        in_frequency: whether the drive's frequency is varied, or else its strength.
    """
    path = _checked_path(expansion, transition, in_frequency)
    try:
        hinted = _near_start(path)
    except _NotFound:
        return followed(expansion, transition, in_frequency)
    if not _has_its_photons(hinted, path):
        return followed(expansion, transition, in_frequency)
    if not hinted.ambiguous:
        return hinted
    try:
        return followed(expansion, transition, in_frequency)
    except InputError:
        return hinted


def followed(expansion: Expansion, transition: Transition, in_frequency: bool = True) -> Anticrossing:
    """The narrowest gap between a transition's two levels, on the line that is followed up from a weak drive.

    Args:
        in_frequency: whether the drive's frequency is sought, or else its strength. The expansion's own value of the
            one that is sought plays no part.
    """
    path = _checked_path(expansion, transition, in_frequency)
    return _near_start(path.starting_at(line_following.place(path)))


def _checked_path(expansion: Expansion, transition: Transition, in_frequency: bool) -> DrivePath:
    """The drives along which to search, if the circuit and the process can have an anticrossing."""
    methods.check_one_drive(expansion)
    if min(*transition.start, *transition.end) < 0:
        raise InputError(f"level {spelt(transition.start)} lacks the quanta that this process takes; start higher")
    if not transition.photons[0] or transition.start == transition.end:
        raise InputError("an exact anticrossing needs a process that joins two levels by the drive; name another")
    return DrivePath(expansion, transition, in_frequency)


def _has_its_photons(found: Anticrossing, path: DrivePath) -> bool:
    """Whether an anticrossing takes the transition's number of photons.

    The propagator knows quasienergies only up to whole photons, so the same two levels also meet with any other number.
    The number is beyond doubt if the drive has moved the gap between the levels by less than half a photon.
    """
    if not methods.can_ramp(path.expansion):
        return True
    (photons,) = path.transition.photons
    at_weak_drive = line_following.weak_drive_frequency(path.expansion, path.transition)
    stark_shift = photons * (found.drive_frequency - at_weak_drive)
    return abs(stark_shift) < found.drive_frequency / 2


def _near_start(path: DrivePath) -> Anticrossing:
    """The converged anticrossing that a search from the start of a path finds, with the doubts about it."""
    centre, error, doubts = _converged_centre(path)
    is_ambiguous = centre.share < CLEAR_LABEL
    if is_ambiguous:
        level = f"level {spelt(path.transition.end)}"
        text = f"the Floquet label of {level} is ambiguous: the anticrossing holds {centre.share:.0%} of it"
        doubts.append(Doubt(text, Cause.NAME, culprit=level))
    if path.in_frequency and not centre.is_narrowest:
        text = "the exact gap has no minimum here; its figures are those where the two levels are mixed alike"
        doubts.append(Doubt(text, Cause.EXACT_NUMERICS, culprit=both_levels(path.transition)))
    frequency, power = path.drive(centre.x)
    return Anticrossing(frequency, power, centre.coupling, error, is_ambiguous, doubts)


def _converged_centre(path: DrivePath) -> tuple[GapCentre, float, list[Doubt]]:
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
        text = f"the exact Rabi strength has not converged: a smaller basis gives {1e6 * coarser_rabi:.3g} kHz"
        doubts.append(Doubt(text, Cause.EXACT_NUMERICS, figures=["rabi"], culprit=both_levels(path.transition)))
    return refined.figures, error, doubts


def _search(path: DrivePath, solver: FloquetSolver, earlier: GapCentre | None) -> GapCentre:
    """The anticrossing that one solver finds, from the centre that a coarser one found or else from the given drive."""
    centre = gap_search.search(path, solver, path.start if earlier is None else earlier.x)
    if centre is None:
        raise _NotFound(
            f"exact Floquet finds no anticrossing of {both_levels(path.transition)} here:"
            " they are spread over many modes; lower the drive"
        )
    return centre
