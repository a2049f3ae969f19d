"""The exact anticrossing of two Floquet levels of one mode."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import polar

from qhb import roots
from qhb.circuits.expansion import Expansion
from qhb.errors import InputError
from qhb.exact.solver import CLEAR_LABEL, Solver, converged, wrapped
from qhb.model.transition import Transition

RESOLVED = 1e-10
"""A detuning below this part of the drive's frequency is zero."""
LONGEST_STEP = 0.01
"""The detuning changes by at most this part of the drive's frequency in a step, so that a state can be followed."""
LEAST_SHARE = 0.1
"""An anticrossing that holds less of either level is that of other levels."""


class Anticrossing(NamedTuple):
    """The centre of an exact anticrossing, in GHz.

    Attributes:
        coupling: half the smallest gap, with a sign that changes where the process is cancelled.
        error: how far the two quasienergies move with a larger basis and half the time step.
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


class _Pair(NamedTuple):
    """The lower level and an upper state, within the two Floquet modes that hold most of them.

    `share` is the lesser weight of the transition's two levels there.
    """

    detuning: float
    coupling: float
    upper: np.ndarray
    share: float


class _Centre(NamedTuple):
    x: float
    coupling: float
    share: float


class _Search:
    """Along x, which is the drive's frequency or its |ξ|²."""

    def __init__(self, solver: Solver, expansion: Expansion, transition: Transition, in_frequency: bool) -> None:
        self.solver = solver
        self.expansion = expansion
        self.in_frequency = in_frequency
        self.frequency = float(expansion.tones[0].frequency[0])
        (self.lower_level,) = transition.start
        (self.upper_level,) = transition.end
        (self.photons,) = transition.photons

    def drive(self, x: float) -> tuple[float, float]:
        """The frequency and |ξ|². The drive keeps its strength in the measure in which it was given."""
        if not self.in_frequency:
            return self.frequency, x
        return x, float(self.expansion.with_tone(0, self.expansion.tones[0].retuned(x)).xi_squared(0)[0])

    def _modes(self, x: float) -> tuple[np.ndarray, np.ndarray]:
        """Quasienergies, and modes in the basis of displaced levels, in which they change little with x."""
        energies, vectors, displaced = self.solver.modes(*self.drive(x))
        return energies, displaced.conj().T @ vectors

    def pair(self, x: float, upper: np.ndarray) -> _Pair:
        energies, vectors = self._modes(x)
        overlaps = np.stack([vectors[self.lower_level].conj(), vectors.conj().T @ upper], axis=1)
        first = int(abs(overlaps[:, 0]).argmax())
        second = int(((abs(overlaps) ** 2).sum(axis=1) * (np.arange(len(energies)) != first)).argmax())
        turn = polar(overlaps[[first, second]])[0]
        H = turn.conj().T * wrapped(energies[[first, second]] - energies[first], self.drive(x)[0]) @ turn
        states = vectors[:, [first, second]] @ turn
        link = H[0, 1] * states[self.upper_level, 1].conj()
        coupling = np.copysign(abs(H[0, 1]), link.real + link.imag)
        share = (abs(states[[self.lower_level, self.upper_level], [0, 1]]) ** 2).min()
        return _Pair(float((H[1, 1] - H[0, 0]).real), float(coupling), states[:, 1], float(share))

    def candidates(self, x: float) -> list[np.ndarray]:
        """The modes that hold some of the upper level, less what they hold of the lower."""
        _, vectors = self._modes(x)
        vectors[self.lower_level] = 0
        weights = abs(vectors[self.upper_level]) ** 2
        likely = [j for j in np.argsort(-weights)[:3] if weights[j] > LEAST_SHARE * weights.max()]
        return [vectors[:, j] / np.linalg.norm(vectors[:, j]) for j in likely]

    def _slope(self, x: float, upper: np.ndarray) -> float:
        if self.in_frequency:
            return -self.photons
        return (self.pair(1.01 * x, upper).detuning - self.pair(x, upper).detuning) / (0.01 * x) or 1.0

    def centre(self, start: float, upper: np.ndarray) -> _Centre | None:
        """Where the lower level meets this state, which is followed as it mixes with others."""
        latest = _Pair(0.0, 0.0, upper, 0.0)

        def detuning(x: np.ndarray) -> np.ndarray:
            nonlocal latest
            latest = self.pair(float(x), latest.upper)
            return np.array(latest.detuning if abs(latest.detuning) > 0.02 * abs(latest.coupling) else 0.0)

        slope = self._slope(start, upper)
        root = roots.solve(
            detuning,
            np.array(start),
            slope,
            tolerance=RESOLVED * self.frequency,
            lower=1e-3 * start,
            longest_step=LONGEST_STEP * self.frequency / abs(slope),
            turns=60,
        )
        return self._vertex(float(root.x), float(root.slope), latest) if root.found else None

    def _vertex(self, x: float, slope: float, near: _Pair) -> _Centre:
        """Near the centre the squared gap is a parabola, whose vertex does not depend on how the states are named."""
        width = min(max(abs(near.coupling), 10 * RESOLVED * self.frequency) / abs(slope), 0.01 * x)
        pairs = [self.pair(x + side * width, near.upper) for side in (-1, 0, 1)]
        a, b, c = np.polyfit([-1, 0, 1], [one.detuning**2 + 4 * one.coupling**2 for one in pairs], 2)
        if a <= 0 or abs(b) > 2 * a:
            return _Centre(x, near.coupling, near.share)
        gap = np.sqrt(max(c - b**2 / (4 * a), 0))
        return _Centre(float(x - width * b / (2 * a)), float(np.copysign(gap / 2, near.coupling)), near.share)


def find(expansion: Expansion, transition: Transition, in_frequency: bool = True) -> Anticrossing:
    """Search from the expansion's own drive. If two anticrossings share the upper level alike, take the nearer."""
    frequency = float(expansion.tones[0].frequency[0])
    power = float(expansion.xi_squared(0)[0])
    levels = [*transition.start, *transition.end]
    solver, error, doubts = converged(expansion, [(frequency, power)], levels)
    search = _Search(solver, expansion, transition, in_frequency)
    start = frequency if in_frequency else power
    centres = [search.centre(start, upper) for upper in search.candidates(start)]
    found = [centre for centre in centres if centre and centre.share > LEAST_SHARE]
    if not found:
        raise InputError(
            f"exact Floquet finds no anticrossing of levels {levels[0]} and {levels[1]} here: they are"
            " spread over many modes; lower the drive"
        )
    best = max(centre.share for centre in found)
    x, coupling, share = min((one for one in found if one.share > 0.6 * best), key=lambda one: abs(one.x - start))
    if share < CLEAR_LABEL:
        doubts.append(f"the Floquet label of level {levels[1]} is ambiguous: the anticrossing holds {share:.0%} of it")
    return Anticrossing(*search.drive(x), coupling, error, share < CLEAR_LABEL, doubts)
