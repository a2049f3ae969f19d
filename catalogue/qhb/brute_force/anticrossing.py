"""The exact anticrossing of two Floquet levels."""

from functools import partial
from typing import NamedTuple

import numpy as np

from qhb.brute_force import gaps
from qhb.brute_force.gaps import LEAST_SHARE, Centre, Pair
from qhb.brute_force.methods import check_one_drive
from qhb.brute_force.product_levels import check_network
from qhb.brute_force.propagator_solver import TOLERANCE, PropagatorSolver, acts_on_one_mode, converged
from qhb.brute_force.sambe import Sambe
from qhb.brute_force.sambe_solver import Stage, refined
from qhb.brute_force.solver import CLEAR_LABEL, wrapped
from qhb.circuits.expansion import Expansion
from qhb.circuits.tones import Measure
from qhb.model.transition import Quanta, Transition
from qhb.support.errors import InputError

ALIKE = 0.6
"""Two anticrossings share a level alike if the lesser holds this part of what the greater does."""
STEADY_GAP = 0.01
"""A network's gap is doubtful if it moves by more than this part of itself with a larger basis."""


class Anticrossing(NamedTuple):
    """The centre of an exact anticrossing, in GHz.

    Attributes:
        coupling: half the smallest gap, with a sign that changes where the process is cancelled.
        error: how far the two quasienergies move with a larger basis, and for one mode half the time step.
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


class _Axis(NamedTuple):
    """What is varied: x is the drive's frequency or its |ξ|²."""

    expansion: Expansion
    transition: Transition
    in_frequency: bool

    @property
    def frequency(self) -> float:
        return float(self.expansion.tones[0].frequency[0])

    @property
    def start(self) -> float:
        return self.frequency if self.in_frequency else float(self.expansion.xi_squared(0)[0])

    def at(self, x: float) -> Expansion:
        """As its frequency moves, the drive keeps its strength in the measure in which it was given."""
        (tone,) = self.expansion.tones
        moved = tone.retuned(x) if self.in_frequency else tone.of_strength(Measure.XI_SQUARED, x)
        return self.expansion.with_tone(0, moved)

    def drive(self, x: float) -> tuple[float, float]:
        """The frequency and |ξ|²."""
        return (x, float(self.at(x).xi_squared(0)[0])) if self.in_frequency else (self.frequency, x)

    def centre(self, pair: gaps.Follow, start: float, upper: np.ndarray) -> Centre | None:
        photons = self.transition.photons[0] if self.in_frequency else None
        found = gaps.centre(pair, start, upper, self.frequency, photons)
        return found if found and found.share > LEAST_SHARE else None

    def missing(self) -> InputError:
        return InputError(
            f"exact Floquet finds no anticrossing of levels {_spelt(self.transition.start)} and"
            f" {_spelt(self.transition.end)} here: they are spread over many modes; lower the drive"
        )


def _spelt(state: Quanta) -> str:
    return str(state[0] if len(state) == 1 else list(state))


class _OneMode:
    """From the propagator over a period."""

    def __init__(self, solver: PropagatorSolver, axis: _Axis) -> None:
        self.solver = solver
        self.axis = axis
        (self.lower_level,) = axis.transition.start
        (self.upper_level,) = axis.transition.end

    def _modes(self, x: float) -> tuple[np.ndarray, np.ndarray]:
        """Quasienergies, and modes in the basis of displaced levels, in which they change little with x."""
        energies, vectors, displaced = self.solver.modes(*self.axis.drive(x))
        return energies, displaced.conj().T @ vectors

    def pair(self, x: float, upper: np.ndarray) -> Pair:
        energies, vectors = self._modes(x)
        overlaps = np.stack([vectors[self.lower_level].conj(), vectors.conj().T @ upper], axis=1)
        first = int(abs(overlaps[:, 0]).argmax())
        second = int(((abs(overlaps) ** 2).sum(axis=1) * (np.arange(len(energies)) != first)).argmax())
        H, turn = gaps.two_levels(wrapped(energies - energies[first], self.axis.drive(x)[0]), overlaps, [first, second])
        states = vectors @ turn
        link = H[0, 1] * states[self.upper_level, 1].conj()
        coupling = np.copysign(abs(H[0, 1]), link.real + link.imag)
        share = (abs(states[[self.lower_level, self.upper_level], [0, 1]]) ** 2).min()
        return Pair(float((H[1, 1] - H[0, 0]).real), float(coupling), states[:, 1], float(share))

    def candidates(self, x: float) -> list[np.ndarray]:
        """The modes that hold some of the upper level, less what they hold of the lower."""
        _, vectors = self._modes(x)
        vectors[self.lower_level] = 0
        weights = abs(vectors[self.upper_level]) ** 2
        likely = [j for j in np.argsort(-weights)[:3] if weights[j] > LEAST_SHARE * weights.max()]
        return [vectors[:, j] / np.linalg.norm(vectors[:, j]) for j in likely]


def _of_one_mode(axis: _Axis) -> tuple[Centre, float, list[str]]:
    """If two anticrossings share the upper level alike, take the nearer. Of two ways into one, take the purer."""
    levels = [*axis.transition.start, *axis.transition.end]
    solver, error, doubts = converged(axis.expansion, [axis.drive(axis.start)], levels)
    search = _OneMode(solver, axis)
    centres = [axis.centre(search.pair, axis.start, upper) for upper in search.candidates(axis.start)]
    found = [centre for centre in centres if centre]
    if not found:
        raise axis.missing()
    best = max(centre.share for centre in found)
    nearest = min((one for one in found if one.share > ALIKE * best), key=lambda one: abs(one.x - axis.start))
    same = [one for one in found if abs(one.x - nearest.x) <= abs(nearest.coupling / nearest.slope)]
    return max(same, key=lambda one: one.share), error, doubts


class _Found(NamedTuple):
    """A network's anticrossing in one basis."""

    centre: Centre
    remainder: float


def _partners(energies: np.ndarray, overlaps: np.ndarray) -> np.ndarray:
    """The Floquet state that holds most of the two levels, and the nearest of those that hold much of the rest.

    A drive that splits both levels, as near a control's own transition, leaves two pairs. One from each is no pair.
    """
    first = (abs(overlaps) ** 2).sum(axis=1).argmax()
    lower, upper = overlaps[first]
    rest = abs(overlaps @ [upper, -lower]) ** 2
    alike = np.flatnonzero(rest >= ALIKE * rest.max())
    return np.array([first, alike[abs(energies[alike] - energies[first]).argmin()]])


def _in_basis(axis: _Axis, stage: Stage, before: _Found | None) -> _Found:
    """The pair is |start, 0⟩ and |end, −photons⟩, within the two Floquet states that bear those names."""
    states = (axis.transition.start, axis.transition.end)
    lower, upper = (stage.levels.places[state] for state in states)
    (photons,) = axis.transition.photons
    sambe = Sambe(stage.levels, [(lower, 0), (upper, -photons)], stage.threshold)
    purity = [stage.levels.purity[state] for state in states]
    remainders = []

    def pair(x: float, unused: np.ndarray) -> Pair:
        energies, overlaps, chosen, remainder = sambe.solve(stage.forcing(axis.at(x)), _partners)
        H, turn = gaps.two_levels(energies - energies[chosen[0]], overlaps, chosen.tolist())
        weights = turn.conj().T @ overlaps
        detuning = float((H[1, 1] - H[0, 0]).real)
        coupling = float(np.copysign(abs(H[0, 1]), H[0, 1].real + H[0, 1].imag))
        remainders.append(remainder)
        return Pair(detuning, coupling, unused, float((abs(weights.diagonal()) ** 2 * purity).min()))

    centre = axis.centre(pair, before.centre.x if before else axis.start, np.empty(0))
    if centre is None:
        raise axis.missing()
    return _Found(centre, remainders[-1])


def _change(one: _Found, other: _Found) -> float:
    moved = abs((one.centre.x - other.centre.x) * one.centre.slope)
    return moved + 2 * abs(abs(one.centre.coupling) - abs(other.centre.coupling))


def _of_network(axis: _Axis) -> tuple[Centre, float, list[str]]:
    check_network(axis.expansion)
    quanta = max(sum(axis.transition.start), sum(axis.transition.end))
    by_mode = np.maximum(axis.transition.start, axis.transition.end)
    in_basis = partial(_in_basis, axis)
    last, before, error, doubts = refined(axis.expansion, quanta, in_basis, _change, TOLERANCE, by_mode)
    now, then = (abs(one.centre.coupling) for one in (last, before))
    if abs(now - then) > STEADY_GAP * now:
        doubts.append(f"the exact Rabi strength has not converged: a smaller basis gives {1e6 * then:.3g} kHz")
    return last.centre, error, doubts


def find(expansion: Expansion, transition: Transition, in_frequency: bool = True) -> Anticrossing:
    """The narrowest gap between a transition's two levels, sought from the expansion's own drive."""
    check_one_drive(expansion)
    if min(*transition.start, *transition.end) < 0:
        raise InputError(f"level {_spelt(transition.start)} lacks the quanta that this process takes; start higher")
    if not transition.photons[0] or transition.start == transition.end:
        raise InputError("an exact anticrossing needs a process that joins two levels by the drive; name another")
    axis = _Axis(expansion, transition, in_frequency)
    is_simple = len(expansion.modes) == 1 and acts_on_one_mode(expansion)
    (x, coupling, share, _, is_narrowest), error, doubts = _of_one_mode(axis) if is_simple else _of_network(axis)
    if share < CLEAR_LABEL:
        doubts.append(
            f"the Floquet label of level {_spelt(transition.end)} is ambiguous:"
            f" the anticrossing holds {share:.0%} of it"
        )
    if in_frequency and not is_narrowest:
        doubts.append("the exact gap has no minimum here; its figures are those where the two levels are mixed alike")
    return Anticrossing(*axis.drive(x), coupling, error, share < CLEAR_LABEL, doubts)
