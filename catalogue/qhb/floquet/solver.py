"""Floquet modes with labels, in a basis and with a time step that are checked for convergence."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from qhb import limits
from qhb.circuits.device import Device
from qhb.circuits.exact import eigenbasis
from qhb.floquet.propagator import Propagator
from qhb.model import drives
from qhb_builder.errors import InputError

SURE = 0.6
"""A label is ambiguous when its mode holds less than this much of the displaced level."""


def wrapped(energy: np.ndarray, frequency: float) -> np.ndarray:
    return (energy + frequency / 2) % frequency - frequency / 2


class Solver:
    """One device at one accuracy.

    Args:
        levels: the size of the basis.
        step: the longest time step, in ns.
    """

    def __init__(self, device: Device, levels: int, step: float) -> None:
        self.drive, self.levels, self.step = device.drives[0], levels, step
        index = device._driven_mode(device.drives[0])
        self.mode = device.modes[index]
        self.propagator = Propagator(eigenbasis(device.circuit, levels, mode=index), step)

    def amplitude(self, frequency: float, power: float | np.ndarray) -> np.ndarray:
        """Ω of the charge drive with this |ξ|²."""
        if frequency == self.mode.frequency:
            raise InputError("xi is infinite at the mode's bare frequency; move the drive, or the grid, off it")
        return np.sqrt(power) / abs(
            self.mode.lambda_ * sum(drives.response(self.mode.frequency, frequency, "momentum"))
        )

    def displaced(self, frequency: float, amplitude: float | np.ndarray) -> np.ndarray:
        """Each undriven level, as a column, displaced by its one-photon response. These name the modes.

        They hold no multiphoton mixing, so a name stays with a level's character, and does not follow an anticrossing.
        """
        basis = self.propagator.basis
        states = np.array(basis.states)
        link = basis.momentum / 2 * (abs(states[:, None] - states).sum(axis=-1) == 1)
        gaps = basis.energies - basis.energies[:, None]
        # The small width keeps a one-photon resonance far up the ladder finite.
        first = abs(link[0]).argmax()
        width = min(0.01 * frequency, 0.1 * abs(basis.energies[first] - frequency)) + 1e-9
        generator = link * sum(d / (d**2 + width**2) for d in (gaps + frequency, gaps - frequency))
        angles, vectors = np.linalg.eigh(1j * generator)
        return vectors * np.exp(-1j * np.multiply.outer(amplitude, angles))[..., None, :] @ vectors.conj().T

    def modes(self, frequency: float, power: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Quasienergies, modes and displaced levels at one drive."""
        amplitude = float(self.amplitude(frequency, power))
        energies, vectors = self.propagator.modes(frequency, np.array([amplitude]))
        return energies[0], vectors[0], self.displaced(frequency, amplitude)

    def labelled(self, frequency: float, power: float, watched: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
        """For each watched level, the quasienergy of a mode of its own, and the weight behind that label."""
        energies, vectors, displaced = self.modes(frequency, power)
        weights = abs(displaced.conj().T @ vectors) ** 2
        chosen = linear_sum_assignment(weights, maximize=True)[1][list(watched)]
        return energies[chosen], weights[list(watched), chosen]


def converged(
    device: Device, points: Sequence[tuple[float, float]], watched: Sequence[int], tolerance: float
) -> tuple[Solver, float]:
    """A solver whose watched quasienergies hardly move with a larger basis or half the step, and how far they do move.

    Args:
        points: the drive frequencies and |ξ|² at which to try it.
    """

    def energies(solver: Solver) -> np.ndarray:
        found = [solver.labelled(f, power, watched)[0] for f, power in points]
        return np.array([row - row[0] for row in found])

    def change(one: np.ndarray, other: np.ndarray) -> float:
        return max(float(abs(wrapped(a - b, f)).max()) for a, b, (f, _) in zip(one, other, points, strict=True))

    fastest = max(*(mode.frequency for mode in device.modes), *(f for f, _ in points))
    solver = Solver(device, min(limits.LEVELS, max(30, max(watched) + 15)), 1 / (16 * fastest))
    now = energies(solver)
    while True:
        finer, larger = (
            Solver(device, solver.levels, solver.step / 2),
            Solver(device, solver.levels * 4 // 3, solver.step),
        )
        trials = [energies(finer), energies(larger)]
        in_time, in_basis = (change(now, trial) for trial in trials)
        if in_time > tolerance / 2 and solver.step * fastest > 1 / 500:
            solver, now = finer, trials[0]
        elif in_basis > tolerance / 2 and larger.levels <= limits.LEVELS * 3 // 4:
            solver, now = larger, trials[1]
        else:
            return solver, in_time + in_basis


def doubts(solver: Solver, error: float, tolerance: float) -> list[str]:
    if error <= tolerance:
        return []
    return [
        f"exact Floquet has converged only to {1e6 * error:.2g} kHz with {solver.levels} levels;"
        " the drive may ionize the circuit, or fill a cavity"
    ]
