"""What tones do to the exact undriven levels of a circuit, at the lowest order in their amplitudes.

    H = E + Σ_n V_n Π_l (A_l exp(−iω_l t))^(n_l) + h.c.,    ψ_m = (E_start + m·ω − E)⁻¹ Σ_n V_n A^n ψ_(m−n)

A force takes one photon at a time. A flux that shifts a junction's phase takes r at once, by the r-th derivative of its
potential. On resonance the result is the same in any gauge. Every array's last axis runs over some processes.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, reduce
from itertools import product
from math import factorial, prod
from operator import add, mul
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, polynomial

from qhb.brute_force.coordinates import Coordinates
from qhb.brute_force.harmonic import Forcing, Harmonic
from qhb.brute_force.product_basis import fock_states
from qhb.brute_force.product_levels import ProductLevels
from qhb.circuits.expansion import Expansion
from qhb.circuits.tones import Measure
from qhb.reading.quantities import Real
from qhb.support.memo import Memo, memoised

Photons = tuple[int, ...]
"""How many are absorbed from each tone."""

POWERS = np.array([-1, 0, 1, 2])
"""A tone's operator holds these powers of its frequency: from an island's gauge, and from the inertia of a flux."""
NODES = 21
"""Of the polynomial that gives the derivatives of a potential."""
SATURATED = 0.5
"""A level near resonance is filled at most once, and is no pole. Near is this part of the tones' least detuning.

That is from a mode, or from zero. Further off, amplitudes above 1 are those of a displacement, and must cancel.
"""
SMEARED = 0.25
"""A level on the way comes no nearer to resonance than this part of the process's Stark shift, which moves both.

Without it, a process of nearly linear modes would seem to repeat itself ever more strongly.
"""
FRAGILE = 2
"""A level may be near resonance with another by up to so many photons. High in a well, two join them by 100 MHz."""


class _Step(NamedTuple):
    """By level and process: the link from the start, the shift that the level gives it, and whether it is near."""

    links: np.ndarray
    pushes: np.ndarray
    is_near: np.ndarray


class StarkShift(NamedTuple):
    """In second order; and the size of the shifts from levels near resonance, which the drive itself moves."""

    whole: np.ndarray
    fragile: np.ndarray


class Response(Memo):
    """Of a circuit at one point, on the levels of a basis of at most `cut` quanta. Each Fock state names one."""

    def __init__(self, expansion: Expansion, cut: int) -> None:
        self.expansion = expansion
        self.cut = cut
        self.harmonic = Harmonic.of(expansion, 1)
        self.coordinates = Coordinates(self.harmonic)
        self.levels = ProductLevels(self.coordinates, cut, cut, self._shifted(np.zeros((len(expansion.junctions), 1))))
        self.energies = self.levels.energies
        self._direct = np.array([tone.coupling.direct[:, 0] for tone in expansion.tones])

    def _shifted(self, shifts: np.ndarray) -> Forcing:
        return Forcing(1.0, shifts, np.zeros((len(self.expansion.modes), shifts.shape[1]), dtype=complex))

    def _between_levels(self, operator: np.ndarray) -> np.ndarray:
        return self.levels.vectors.conj().T @ (operator @ self.levels.vectors)

    @cached_property
    def misplacement(self) -> np.ndarray:
        """How far each level may lie from its place: a quantum, times its weight on the last two shells of the basis.

        An island's own levels are exact up to the last.
        """
        if sum(len(island.junctions) for island in self.coordinates.islands) == len(self.expansion.junctions):
            return 0 * self.energies
        outermost = np.sum(fock_states(len(self.expansion.modes), self.cut), axis=1) >= self.cut - 1
        return outermost @ abs(self.levels.vectors) ** 2 * self.harmonic.frequencies.min()

    def _coefficients(self, l: int, frequency: float) -> np.ndarray:
        """Of each z and then each ∂/∂z, in the part of a tone of unit amplitude that turns as exp(−iωt)."""
        tone = self.expansion.tones[l].retuned(frequency).of_strength(Measure.AMPLITUDE, 1.0)
        raising, lowering, direct = self.harmonic.forces(replace(self.expansion, tones=(tone,)), 0)
        turning = np.exp(-0.5j * np.pi * np.arange(4))
        forces = np.outer(raising, turning) + np.outer(lowering, turning).conj()
        forcing = Forcing(frequency, 2 * np.outer(direct, turning).real, forces)
        on_position, on_momentum, _ = self.coordinates.linear_terms(forcing)
        return (np.vstack([on_position, -1j * on_momentum]) @ turning.conj()).real / len(turning)

    @memoised
    def _force(self, l: int) -> dict[int, np.ndarray]:
        """By the power of the tone's frequency."""
        samples = np.arange(1.0, 1 + len(POWERS))
        parts = np.linalg.solve(samples[:, None] ** POWERS, [self._coefficients(l, one) for one in samples])
        operators = [*self.levels.positions, *self.levels.derivatives]
        return {
            power: self._between_levels(reduce(add, map(mul, part, operators)))
            for power, part in zip(POWERS.tolist(), parts, strict=True)
            if abs(part).max() > 1e-10 * abs(parts).max()
        }

    @memoised
    def _derivatives(self, j: int) -> list[np.ndarray]:
        """U⁽ʳ⁾ / r! for a shift of one junction: for each grid, by r and point."""
        nodes = 3 * (np.linalg.norm(self.harmonic.participations[j]) or 1) * chebyshev.chebpts1(NODES)
        forcing = self._shifted(np.outer(np.arange(len(self.expansion.junctions)) == j, nodes))
        return [polynomial.polyfit(nodes, grid.potential(forcing).T, NODES - 1) for grid in self.levels.grids]

    @memoised
    def _from_shifts(self, counts: Photons) -> np.ndarray | None:
        """The part of V_n that the shifts make, for these sizes of n."""
        ways = factorial(sum(counts)) / prod(map(factorial, counts))
        weights = ways * np.prod(self._direct.T**counts, axis=1)
        if not weights.any():
            return None
        total = 0
        for n, grid in enumerate(self.levels.grids):
            U = sum(weights[j] * self._derivatives(j)[n][sum(counts)] for j in np.flatnonzero(weights).tolist())
            total = total + (grid.onto.conj().T * np.asarray(U)[grid.places]) @ grid.onto
        return self._between_levels(np.asarray(total @ np.eye(len(self.energies))))

    def _terms(self, step: Photons, frequencies: np.ndarray) -> list[tuple[np.ndarray, np.ndarray | float]]:
        """V_n for unit amplitudes, as matrices with a factor for each process."""
        counts = tuple(map(abs, step))
        shifts = self._from_shifts(counts)
        terms: list[tuple[np.ndarray, np.ndarray | float]] = [] if shifts is None else [(shifts, 1.0)]
        if sum(counts) == 1:
            l = counts.index(1)
            terms += [(V if step[l] > 0 else V.conj().T, frequencies[l] ** n) for n, V in self._force(l).items()]
        return terms

    def _steps(
        self, starts: np.ndarray, photons: Photons, frequencies: np.ndarray, amplitudes: np.ndarray, widths: Real = 0.0
    ) -> Iterator[_Step]:
        """After each of these photons. The frequencies and amplitudes are by tone and process."""
        none, *on_the_way = product(*(range(n + 1) if n > 0 else range(0, n - 1, -1) for n in photons))
        states: dict[Photons, np.ndarray] = {}
        for taken in on_the_way:
            links = np.zeros((len(self.energies), len(starts)))
            for before in (none, *states):
                step = np.subtract(taken, before)
                if (step * photons >= 0).all():
                    size = np.prod(amplitudes.T ** abs(step), axis=1)
                    for V, factor in self._terms(tuple(step.tolist()), frequencies):
                        links = links + size * factor * (V[:, starts] if before == none else V @ states[before])
            gaps = self.energies[starts] + taken @ frequencies - self.energies[:, None]
            near = SATURATED * abs(frequencies[..., None] - [0, *self.harmonic.frequencies]).min(axis=(0, 2))
            least = np.minimum(np.maximum(abs(links), widths), near)
            states[taken] = links / np.copysign(np.maximum(abs(gaps), least) + 1e-300, gaps)
            yield _Step(links, (links.conj() * states[taken]).real, abs(gaps) < near)

    def stark_shift(self, levels: np.ndarray, l: int, frequencies: np.ndarray, amplitudes: np.ndarray) -> StarkShift:
        """Of one level for each process, by one tone."""
        unit = np.arange(len(frequencies)) == l
        curvature = self._from_shifts(tuple((2 * unit).tolist()))
        whole = 0 * levels if curvature is None else 2 * amplitudes[l] ** 2 * curvature[levels, levels].real
        fragile = np.zeros(len(levels))
        for photons in (FRAGILE, -FRAGILE):
            steps = list(self._steps(levels, tuple((photons * unit).tolist()), frequencies, amplitudes))
            whole = whole + steps[0].pushes.sum(axis=0)
            fragile += sum((abs(step.pushes) * step.is_near).sum(axis=0) for step in steps)
        return StarkShift(whole, fragile)

    def rabi(
        self, pairs: np.ndarray, photons: Photons, frequencies: np.ndarray, amplitudes: np.ndarray, shifts: np.ndarray
    ) -> np.ndarray:
        """Between pairs of levels that these photons join, each at the frequencies at which it is resonant.

        `shifts` are the Stark shifts between the two.
        """
        starts, ends = pairs
        (last,) = deque(self._steps(starts, photons, frequencies, amplitudes, SMEARED * abs(shifts)), maxlen=1)
        return abs(last.links[ends, np.arange(len(ends))])
