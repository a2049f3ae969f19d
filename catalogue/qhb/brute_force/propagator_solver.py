"""Floquet modes with labels, in a basis and with a time step that are checked for convergence."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from qhb.brute_force.eigenbasis import eigenbasis
from qhb.brute_force.gaps import RESOLVED
from qhb.brute_force.propagator import Propagator
from qhb.brute_force.solver import wrapped
from qhb.circuits.expansion import Expansion
from qhb.circuits.naming import displacing_angles
from qhb.circuits.tones import Coupling, Measure
from qhb.reading.quantities import Real
from qhb.support import limits
from qhb.support.errors import InputError

TOLERANCE = 3e-7
"""How still the quasienergies of a map or an anticrossing must stand, over the slowest mode's frequency."""
MOST_STEPS = 500
"""In a period of the fastest frequency."""
SLOW = 0.5
"""A drive below this part of a lone mode's frequency displaces its charge over twice as far as its phase."""
WIDTH = 0.01
"""As a part of the drive's frequency. It keeps the response finite at a one-photon resonance far up the ladder."""
NARROWER = 0.1
"""The width is at most this part of the drive's detuning from the first level, whose response must stay whole."""
FIRST_LEVELS = 30
SPARE_LEVELS = 15
FIRST_STEPS = 16
"""The search for convergence starts with so many levels, levels above the watched ones, and steps in a period."""


def acts_on_one_mode(expansion: Expansion) -> bool:
    """Whether there is one tone, and a drive on the charge of one mode can stand in for it."""
    if len(expansion.tones) != 1:
        return False
    (tone,) = expansion.tones
    return len(tone.driven_modes) == 1 and not (len(expansion.junctions) > 1 and tone.coupling.direct.any())


class Modes(NamedTuple):
    """At one drive: quasienergies, and as columns the Floquet modes and the displaced levels that name them."""

    quasienergies: np.ndarray
    vectors: np.ndarray
    displaced: np.ndarray


class PropagatorSolver:
    """One circuit at one accuracy. Its drive acts on the charge of one mode, with the ξ of the drive that was given.

    Args:
        levels: the size of the basis.
        step: the longest time step, in ns.
    """

    def __init__(self, expansion: Expansion, levels: int, step: float) -> None:
        (tone,) = expansion.tones
        if not acts_on_one_mode(expansion):
            raise InputError(
                "a Floquet map takes a drive on one mode, and no flux drive round a loop; use floquet at single points"
            )
        (mode,) = tone.driven_modes
        charge = Coupling.to_mode(
            mode, "momentum", modes=len(expansion.modes), junctions=len(expansion.junctions), points=1
        )
        self._on_charge = expansion.with_tone(0, replace(tone, coupling=charge).of_strength(Measure.XI, 1.0))
        self.mode_frequency = float(expansion.frequencies[mode, 0])
        self._is_lone_well = len(expansion.modes) == 1 and not expansion.tunnels.any()
        self.levels = levels
        self.step = step
        self.propagator = Propagator(eigenbasis(expansion, levels, mode=mode), step)

    def amplitude(self, frequency: float, power: Real) -> np.ndarray:
        """Ω of the charge drive with this |ξ|²."""
        if frequency == self.mode_frequency:
            raise InputError("xi is infinite at the mode's bare frequency; move the drive, or the grid, off it")
        retuned = self._on_charge.with_tone(0, self._on_charge.tones[0].retuned(frequency))
        return np.sqrt(power) * abs(retuned.amplitude(0)[0])

    def displaced(self, frequency: float, amplitude: Real, *, is_bounded: bool = False) -> np.ndarray:
        """Each undriven level, as a column, displaced by its one-photon response. These name the modes.

        They hold no multiphoton mixing, so a name stays with a level's character, and does not follow an anticrossing.

        Args:
            is_bounded: see `displacing_angles`; for one amplitude. Otherwise the angles are linear, as a ramp needs.
        """
        basis = self.propagator.basis
        states = np.array(basis.states)
        link = basis.momentum / 2 * (abs(states[:, None] - states).sum(axis=-1) == 1)
        gaps = basis.energies - basis.energies[:, None]
        first = abs(link[0]).argmax()
        width = min(WIDTH * frequency, NARROWER * abs(basis.energies[first] - frequency)) + RESOLVED * frequency
        generator = link * sum(d / (d**2 + width**2) for d in (gaps + frequency, gaps - frequency))
        if is_bounded and amplitude:
            generator = displacing_angles(amplitude * generator, abs(abs(gaps) - frequency)) / amplitude
        angles, vectors = np.linalg.eigh(1j * generator)
        return vectors * np.exp(-1j * np.multiply.outer(amplitude, angles))[..., None, :] @ vectors.conj().T

    def carried(self, frequency: float, amplitude: float) -> np.ndarray:
        """The same for a slow drive, which carries the charge too far for first order.

        The levels of H at t = 0 hold the static response to all orders. What remains is smaller by f² / (f01² − f²).
        """
        basis = self.propagator.basis
        static = np.linalg.eigh(np.diag(basis.energies) + amplitude * basis.momentum)[1]
        steps = (static.conj().T @ basis.momentum @ static).diagonal(-1)
        static = static * np.exp(1j * np.cumsum([0, *np.angle(steps)]))  # the phases of the undriven levels
        static = static * np.exp(-1j * np.angle(static[0, 0]))
        f01 = basis.energies[1]
        lowering = np.diag(basis.momentum.diagonal(1), 1) * amplitude * frequency**2 / (f01 * (f01**2 - frequency**2))
        angles, vectors = np.linalg.eigh(1j * (lowering - lowering.conj().T))
        return static @ (vectors * np.exp(-1j * angles)) @ vectors.conj().T

    def modes(self, frequency: float, power: float) -> Modes:
        amplitude = float(self.amplitude(frequency, power))
        energies, vectors = self.propagator.modes(frequency, np.array([amplitude]))
        is_slow = self._is_lone_well and frequency < SLOW * self.propagator.basis.energies[1]
        named = self.carried if is_slow else partial(self.displaced, is_bounded=True)
        return Modes(energies[0], vectors[0], named(frequency, amplitude))

    def labelled(self, frequency: float, power: float, watched: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
        """For each watched level, the quasienergy of a mode of its own, and the weight behind that label."""
        from scipy.optimize import linear_sum_assignment

        energies, vectors, displaced = self.modes(frequency, power)
        weights = abs(displaced.conj().T @ vectors) ** 2
        chosen = linear_sum_assignment(weights, maximize=True)[1][list(watched)]
        return energies[chosen], weights[list(watched), chosen]


class Converged(NamedTuple):
    """`error` is how far the watched quasienergies still move, in GHz. `doubts` says so if that is too far."""

    solver: PropagatorSolver
    error: float
    doubts: list[str]


def converged(
    expansion: Expansion, drives: Sequence[tuple[float, float]], watched: Sequence[int], tolerance: float = TOLERANCE
) -> Converged:
    """A solver whose watched quasienergies hardly move with a larger basis or half the step.

    Args:
        drives: the frequencies and |ξ|² at which to try it.
        tolerance: over the slowest mode's frequency.
    """

    def energies(solver: PropagatorSolver) -> np.ndarray:
        found = [solver.labelled(frequency, power, watched)[0] for frequency, power in drives]
        return np.array([row - row[0] for row in found])

    def change(one: np.ndarray, other: np.ndarray) -> float:
        return max(float(abs(wrapped(a - b, f)).max()) for a, b, (f, _) in zip(one, other, drives, strict=True))

    goal = tolerance * expansion.frequencies.min()
    fastest = max(expansion.frequencies.max(), *(frequency for frequency, _ in drives))
    levels = min(limits.LEVELS, max(FIRST_LEVELS, max(watched) + SPARE_LEVELS))
    solver = PropagatorSolver(expansion, levels, 1 / (FIRST_STEPS * fastest))
    now = energies(solver)
    while True:
        finer = PropagatorSolver(expansion, solver.levels, solver.step / 2)
        larger = PropagatorSolver(expansion, solver.levels * 4 // 3, solver.step)
        with_finer, with_larger = energies(finer), energies(larger)
        if change(now, with_finer) > goal / 2 and solver.step * fastest > 1 / MOST_STEPS:
            solver, now = finer, with_finer
        elif change(now, with_larger) > goal / 2 and larger.levels <= limits.LEVELS * 3 // 4:
            solver, now = larger, with_larger
        else:
            break
    error = change(now, with_finer) + change(now, with_larger)
    doubt = (
        f"exact Floquet has converged only to {1e6 * error:.2g} kHz with {solver.levels} levels;"
        " the drive may ionize the circuit, or fill a cavity"
    )
    return Converged(solver, error, [doubt] if error > goal else [])
