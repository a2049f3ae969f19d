"""An estimate of what the tones do to a circuit: perturbation theory at its lowest order, on the exact undriven levels.

With E for the undriven energies, and A_l and ω_l for the amplitude and frequency of the tone l,

    H = E + Σ_n V_n Π_l (A_l exp(−iω_l t))^(n_l) + h.c.

After it has absorbed the photons m, a state that started in one level is

    ψ_m = (E_start + m·ω − E)⁻¹ Σ_n V_n A^n ψ_(m−n)

A force takes one photon at a time. A flux that shifts a junction's phase takes r photons at once, through the r-th
derivative of the junction's potential. On resonance the result is the same in any gauge.

Many processes are treated together. The last axis of every array runs over them.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import product
from math import factorial, prod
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
"""How many photons are absorbed from each tone. A negative number is emitted."""

FREQUENCY_POWERS = np.array([-1, 0, 1, 2])
"""A tone's operator holds these powers of its frequency: −1 from an island's gauge, and 2 from a flux's inertia."""
NEGLIGIBLE = 1e-10
"""A power of the frequency whose coefficients are below this part of the largest is there by rounding alone."""
HIGHEST_DERIVATIVE = 20
"""The degree of the polynomial that is fitted to a junction's potential, and so the most photons that it takes."""
FITTED_SPREADS = 3
"""That polynomial is fitted over so many zero-point spreads of the junction to either side."""
SATURATED = 0.5
"""A level is near resonance within this part of the tones' least detuning, from a mode or from zero.

Such a level is filled at most once, and so makes no pole. Further off, an amplitude above 1 is that of a displacement.
It is left as it is, since it has to cancel against others.
"""
SMEARED = 0.25
"""A level on the way comes no nearer to resonance than this part of the process's Stark shift, which moves both.

Without this rule, a process of nearly linear modes would seem to repeat itself ever more strongly.
"""
FRAGILE_PHOTONS = 2
"""A Stark shift is checked for levels that are near resonance by up to so many photons.

High in a well, two photons can join two levels by 100 MHz.
"""
TINY = 1e-300
"""Keeps an amplitude finite where both its coupling and its detuning are zero."""


class Tones(NamedTuple):
    """The frequencies and the amplitudes of the tones, each by tone and process."""

    frequencies: np.ndarray
    amplitudes: np.ndarray


class StarkShift(NamedTuple):
    """The shift of a level, by process.

    Attributes:
        second_order: the shift at the second order in the amplitude.
        fragile: the sum of the sizes of the shifts from levels near resonance. The drive itself moves those levels,
            so this much is uncertain.
    """

    second_order: np.ndarray
    fragile: np.ndarray


class _Absorbed(NamedTuple):
    """The situation after some photons have been absorbed, by level and process.

    Attributes:
        couplings: the matrix element from the start to the level, Σ_n V_n A^n ψ_(m−n).
        shifts: how far the level pushes the start.
        is_near: whether the level is near resonance.
    """

    couplings: np.ndarray
    shifts: np.ndarray
    is_near: np.ndarray


def _partial_sums(photons: Photons) -> list[Photons]:
    """Every count of photons on the way from none to these. Each comes after all that lead to it."""
    counts = [range(n + 1) if n > 0 else range(0, n - 1, -1) for n in photons]
    return list(product(*counts))


class LowestOrderResponse(Memo):
    """The undriven levels of a circuit at one point, and their response to its tones.

    Args:
        cut: the most quanta in a state of the basis. Each Fock state of the basis names one level.
    """

    def __init__(self, expansion: Expansion, cut: int) -> None:
        self.expansion = expansion
        self.cut = cut
        self.harmonic = Harmonic.of(expansion, 1)
        self.coordinates = Coordinates(self.harmonic)
        no_shifts = np.zeros((len(expansion.junctions), 1))
        self.levels = ProductLevels(self.coordinates, cut, cut, self._shifting(no_shifts))
        self.energies = self.levels.energies
        self._direct_shifts = np.array([tone.coupling.direct[:, 0] for tone in expansion.tones])

    @cached_property
    def level_errors(self) -> np.ndarray:
        """How far the cut of the basis may misplace each level: a quantum, times its weight on the last two shells.

        If every junction belongs to an island, the basis is made of the islands' own levels, which are exact.
        """
        on_islands = sum(len(island.junctions) for island in self.coordinates.islands)
        if on_islands == len(self.expansion.junctions):
            return np.zeros_like(self.energies)
        quanta = np.sum(fock_states(len(self.expansion.modes), self.cut), axis=1)
        is_outermost = quanta >= self.cut - 1
        outer_weights = is_outermost @ abs(self.levels.vectors) ** 2
        return outer_weights * self.harmonic.frequencies.min()

    def _shifting(self, shifts: np.ndarray) -> Forcing:
        """A forcing that only shifts the junctions. The shifts are by junction and sample."""
        no_forces = np.zeros((len(self.expansion.modes), shifts.shape[1]), dtype=complex)
        return Forcing(1.0, shifts, no_forces)

    def _between_levels(self, operator: np.ndarray) -> np.ndarray:
        vectors = self.levels.vectors
        return vectors.conj().T @ (operator @ vectors)

    def _force_coefficients(self, l: int, frequency: float) -> np.ndarray:
        """The part of a tone's force that turns as exp(−iωt), for unit amplitude.

        The result holds the coefficient of each coordinate z, and then that of each ∂/∂z.
        """
        tone = self.expansion.tones[l].retuned(frequency).of_strength(Measure.AMPLITUDE, 1.0)
        raising, lowering, direct = self.harmonic.forces(replace(self.expansion, tones=(tone,)), 0)

        # Four times in a period are enough to tell exp(−iωt) from its conjugate.
        turning = np.exp(-0.5j * np.pi * np.arange(4))
        forces = np.outer(raising, turning) + np.outer(lowering, turning).conj()
        shifts = 2 * np.outer(direct, turning).real
        on_position, on_momentum, _ = self.coordinates.linear_terms(Forcing(frequency, shifts, forces))

        by_time = np.vstack([on_position, -1j * on_momentum])
        return (by_time @ turning.conj()).real / len(turning)

    @memoised
    def _force(self, l: int) -> dict[int, np.ndarray]:
        """The operator of a tone's force between the levels, as a matrix for each power of the tone's frequency."""
        frequencies = np.arange(1.0, 1 + len(FREQUENCY_POWERS))
        samples = [self._force_coefficients(l, frequency) for frequency in frequencies]
        by_power = np.linalg.solve(frequencies[:, None] ** FREQUENCY_POWERS, samples)

        operators = [*self.levels.positions, *self.levels.derivatives]
        matrices = {}
        for power, coefficients in zip(FREQUENCY_POWERS.tolist(), by_power, strict=True):
            if abs(coefficients).max() > NEGLIGIBLE * abs(by_power).max():
                terms = [c * operator for c, operator in zip(coefficients, operators, strict=True)]
                matrices[power] = self._between_levels(sum(terms[1:], terms[0]))
        return matrices

    @memoised
    def _taylor_coefficients(self, j: int) -> list[np.ndarray]:
        """U⁽ʳ⁾ / r! for a shift of the junction j. There is an array for each grid of the levels, by r and point."""
        spread = np.linalg.norm(self.harmonic.participations[j]) or 1
        nodes = FITTED_SPREADS * spread * chebyshev.chebpts1(HIGHEST_DERIVATIVE + 1)
        is_shifted = np.arange(len(self.expansion.junctions)) == j
        forcing = self._shifting(np.outer(is_shifted, nodes))
        return [polynomial.polyfit(nodes, grid.potential(forcing).T, HIGHEST_DERIVATIVE) for grid in self.levels.grids]

    @memoised
    def _from_shifts(self, counts: Photons) -> np.ndarray | None:
        """The part of V_n that comes from shifting the junctions, for |n| = counts. It is None if no tone does so."""
        rank = sum(counts)
        multinomial = factorial(rank) / prod(map(factorial, counts))
        weights = multinomial * np.prod(self._direct_shifts.T**counts, axis=1)
        shifted = np.flatnonzero(weights).tolist()
        if not shifted:
            return None

        operator = 0
        for n, grid in enumerate(self.levels.grids):
            by_point = sum(weights[j] * self._taylor_coefficients(j)[n][rank] for j in shifted)
            by_row = np.asarray(by_point)[grid.places]
            operator = operator + (grid.onto.conj().T * by_row) @ grid.onto
        dense = np.asarray(operator @ np.eye(len(self.energies)))
        return self._between_levels(dense)

    def _vertex(self, step: Photons, frequencies: np.ndarray) -> Iterator[tuple[np.ndarray, Real]]:
        """V_n for n = step and unit amplitudes, as a sum of matrices that each have a factor by process."""
        counts = tuple(map(abs, step))
        from_shifts = self._from_shifts(counts)
        if from_shifts is not None:
            yield from_shifts, 1.0
        if sum(counts) == 1:
            l = counts.index(1)
            for power, matrix in self._force(l).items():
                yield (matrix if step[l] > 0 else matrix.conj().T), frequencies[l] ** power

    def _couplings(
        self, starts: np.ndarray, taken: Photons, earlier: dict[Photons, np.ndarray], tones: Tones
    ) -> np.ndarray:
        """Σ_n V_n A^n ψ_(m−n) for m = taken, by level and process. `earlier` holds ψ after one photon or more."""
        none = (0,) * len(taken)
        couplings = np.zeros((len(self.energies), len(starts)))
        for before in (none, *earlier):
            if any(abs(had) > abs(has) for had, has in zip(before, taken, strict=True)):
                continue
            step = np.subtract(taken, before)
            amplitude = np.prod(tones.amplitudes.T ** abs(step), axis=1)
            for matrix, factor in self._vertex(tuple(step.tolist()), tones.frequencies):
                applied = matrix[:, starts] if before == none else matrix @ earlier[before]
                couplings = couplings + amplitude * factor * applied
        return couplings

    def _absorbing(self, starts: np.ndarray, photons: Photons, tones: Tones, smear: Real = 0.0) -> Iterator[_Absorbed]:
        """The situation after each count of photons from one up to `photons`, by the module's equation for ψ_m.

        Args:
            starts: the level from which each process starts.
            smear: the least detuning of a level on the way.
        """
        zero_and_modes = [0, *self.harmonic.frequencies]
        detunings_of_tones = abs(tones.frequencies[..., None] - zero_and_modes)
        near = SATURATED * detunings_of_tones.min(axis=(0, 2))
        psi: dict[Photons, np.ndarray] = {}
        for taken in _partial_sums(photons)[1:]:
            couplings = self._couplings(starts, taken, psi, tones)
            energy_so_far = self.energies[starts] + taken @ tones.frequencies
            detunings = energy_so_far - self.energies[:, None]

            # A near level's detuning counts as no less than its coupling or the smear, so that ψ has no pole.
            least_detunings = np.minimum(np.maximum(abs(couplings), smear), near)
            sizes = np.maximum(abs(detunings), least_detunings) + TINY
            psi[taken] = couplings / np.copysign(sizes, detunings)

            shifts = (couplings.conj() * psi[taken]).real
            yield _Absorbed(couplings, shifts, is_near=abs(detunings) < near)

    def stark_shift(self, levels: np.ndarray, l: int, tones: Tones) -> StarkShift:
        """The shift that the tone l gives to one level for each process."""

        def of_this_tone(count: int) -> Photons:
            return tuple(count if other == l else 0 for other in range(len(tones.frequencies)))

        # A junction that is shifted to and fro feels the curvature of its potential.
        second_order = np.zeros(len(levels))
        curvature = self._from_shifts(of_this_tone(2))
        if curvature is not None:
            second_order += 2 * tones.amplitudes[l] ** 2 * curvature[levels, levels].real

        fragile = np.zeros(len(levels))
        for count in (FRAGILE_PHOTONS, -FRAGILE_PHOTONS):
            steps = list(self._absorbing(levels, of_this_tone(count), tones))
            second_order += steps[0].shifts.sum(axis=0)
            for step in steps:
                fragile += (abs(step.shifts) * step.is_near).sum(axis=0)
        return StarkShift(second_order, fragile)

    def rabi(
        self, starts: np.ndarray, ends: np.ndarray, photons: Photons, tones: Tones, stark_shifts: np.ndarray
    ) -> np.ndarray:
        """The Rabi strength of each process that takes a level of `starts` to one of `ends` with these photons.

        Args:
            tones: at the frequencies at which each process is resonant.
            stark_shifts: how far the tones change the distance between the two levels of each process.
        """
        for absorbed in self._absorbing(starts, photons, tones, SMEARED * abs(stark_shifts)):
            couplings = absorbed.couplings
        return abs(couplings[ends, np.arange(len(ends))])
