"""The exact anticrossing of two Floquet levels."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import polar

from qhb.circuits.device import Device
from qhb.floquet import solver as solving
from qhb.model.transition import Transition
from qhb_builder.errors import InputError

TOLERANCE = 2e-6


class Anticrossing(NamedTuple):
    """`coupling` is half the smallest gap, with a sign that changes where the process is cancelled."""

    drive_frequency: float
    xi_squared: float
    coupling: float
    error: float
    ambiguous: bool
    doubts: list[str]

    @property
    def rabi(self) -> float:
        return abs(self.coupling)


class _Look(NamedTuple):
    """Two states within the two modes that hold most of them, and the weights of the two levels there."""

    detuning: float
    coupling: float
    states: np.ndarray
    share: float


class _Search:
    def __init__(
        self, solver: solving.Solver, transition: Transition, frequency: float, power: float, in_frequency: bool
    ) -> None:
        self.solver, self.transition, self.in_frequency = solver, transition, in_frequency
        self.frequency, self.power = frequency, power
        self.watched = [transition.level, transition.target]

    def drive(self, x: float) -> tuple[float, float]:
        """A strength that is given as an amplitude stays that amplitude as the frequency moves."""
        solver, tone = self.solver, self.solver.drive
        if not self.in_frequency:
            return self.frequency, x
        if tone.amplitude is None:
            return x, self.power
        weight = 1 if tone.couples_to == "momentum" else self.frequency / x
        return x, self.power * float(weight * solver.amplitude(self.frequency, 1) / solver.amplitude(x, 1)) ** 2

    def look(self, x: float, upper: np.ndarray) -> _Look:
        """`upper` is a state in the basis of displaced levels, in which it changes little with x."""
        frequency, power = self.drive(x)
        energies, vectors, displaced = self.solver.modes(frequency, power)
        vectors = displaced.conj().T @ vectors
        overlaps = np.stack([vectors[self.transition.level].conj(), vectors.conj().T @ upper], axis=1)
        first = int(abs(overlaps[:, 0]).argmax())
        pair = [first, int(((abs(overlaps) ** 2).sum(axis=1) * (np.arange(len(energies)) != first)).argmax())]
        turn = polar(overlaps[pair])[0]
        H = turn.conj().T * solving.wrapped(energies[pair] - energies[first], frequency) @ turn
        states = vectors[:, pair] @ turn
        link = H[0, 1] * states[self.transition.target, 1].conj()
        share = float((abs(states[self.watched, [0, 1]]) ** 2).min())
        return _Look(
            float((H[1, 1] - H[0, 0]).real), float(np.copysign(abs(H[0, 1]), link.real + link.imag)), states, share
        )

    def candidates(self, x: float) -> list[np.ndarray]:
        """The modes that hold some of the upper level, less what they hold of the lower."""
        _, vectors, displaced = self.solver.modes(*self.drive(x))
        vectors = displaced.conj().T @ vectors
        vectors[self.transition.level] = 0
        weights = abs(vectors[self.transition.target]) ** 2
        return [
            vectors[:, j] / np.linalg.norm(vectors[:, j])
            for j in np.argsort(-weights)[:3]
            if weights[j] > 0.1 * weights.max()
        ]

    def centre(self, x: float, upper: np.ndarray) -> tuple[float, float, float] | None:
        """Where the lower level meets this state, their coupling, and the weight behind their labels."""
        now = self.look(x, upper)
        first = slope = (
            -self.transition.p
            if self.in_frequency
            else (self.look(1.01 * x, upper).detuning - now.detuning) / (0.01 * x)
        )
        for _ in range(60):
            if abs(now.detuning) < max(1e-9, 0.02 * abs(now.coupling)):
                break
            # Short steps let the state be followed as it mixes with others.
            most = 0.01 * self.frequency / abs(slope or 1)
            moved = float(np.clip(x - np.clip(now.detuning / (slope or 1), -most, most), 0.5 * x, 2 * x))
            before, now = now, self.look(moved, now.states[:, 1])
            secant = (now.detuning - before.detuning) / (moved - x) if moved != x else slope
            x, slope = moved, secant if first and 0.2 < secant / first < 5 else slope
        else:
            return None
        # Near the centre the squared gap is a parabola, whose vertex does not depend on how the states are named.
        width = min(max(abs(now.coupling), 1e-8) / abs(slope), 0.01 * x)
        looks = [self.look(x + side * width, now.states[:, 1]) for side in (-1, 0, 1)]
        a, b, c = np.polyfit([-1, 0, 1], [one.detuning**2 + 4 * one.coupling**2 for one in looks], 2)
        if a <= 0 or abs(b) > 2 * a:
            return x, now.coupling, now.share
        return (
            x - width * b / (2 * a),
            float(np.copysign(np.sqrt(max(c - b**2 / (4 * a), 0)) / 2, now.coupling)),
            now.share,
        )


def find(device: Device, transition: Transition, frequency: float, power: float, *, in_frequency: bool) -> Anticrossing:
    """Search from a predicted point. If two anticrossings share the upper level about equally, take the nearer."""
    solver, error = solving.converged(device, [(frequency, power)], [transition.level, transition.target], TOLERANCE)
    search, start = _Search(solver, transition, frequency, power, in_frequency), frequency if in_frequency else power
    found = [one for upper in search.candidates(start) if (one := search.centre(start, upper)) and one[2] > 0.1]
    if not found:
        raise InputError(
            f"exact Floquet finds no anticrossing of levels {transition.level} and {transition.target} here: they are"
            " spread over many modes; lower the drive"
        )
    best = max(share for _, _, share in found)
    x, coupling, share = min((one for one in found if one[2] > 0.6 * best), key=lambda one: abs(one[0] - start))
    doubts = solving.doubts(solver, error, TOLERANCE)
    if share < solving.SURE:
        doubts.append(
            f"the Floquet label of level {transition.target} is ambiguous: the anticrossing holds {share:.0%} of it"
        )
    return Anticrossing(*search.drive(float(x)), coupling, error, share < solving.SURE, doubts)
