"""Where one transition is resonant, and how strongly, at every point of a sweep."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from operator import mul, sub
from typing import NamedTuple

import numpy as np

from qhb.circuits.expansion import Expansion
from qhb.circuits.tones import Measure
from qhb.dressed import basis, drive_calibration, eigenstates
from qhb.dressed.basis import DressedBasis, State
from qhb.dressed.levels import Levels, in_mode
from qhb.effective import well
from qhb.effective.stages import stages
from qhb.effective.terms import Effective
from qhb.model.frames import Label, legs, negated
from qhb.model.labels import EXACT
from qhb.model.transition import Quanta, Transition
from qhb.predictions.resonance.tuning import Tunable
from qhb.reading.quantities import Real
from qhb.support import roots
from qhb.uncertainty import estimates
from qhb.uncertainty.budget import Budget, with_long_tail
from qhb.uncertainty.estimates import Estimate

RESOLVED = 2e-10
"""A detuning below this part of the mode's frequency is zero."""
FREE_TURNS = 9
"""If the upper state still changes its identity after so many steps of a search, it is held to the last one."""
IN_ITS_PLACE = 2.5
"""Of two states that share the upper level, the one in its undriven place counts so much more: lines stay apart."""
LEAST_PURITY = 0.1
"""A state with less of the upper level is another one."""
MISPLACED = 0.15
"""What misplaces the upper level by this part of the mode's frequency also changes its coupling by its own size."""
FEW_TERMS = 0.1
"""The least relative error of a coupling that has only one correction, which may be small by accident."""
MOST_STATES = 150
"""The most states in the basis of a line."""
SLOPE_STEP = 0.01
"""The |ξ|² at which a search in strength takes its first slope."""


class Neighbour(NamedTuple):
    """A process near resonance that K does not keep, with its matrix element at |ξ| = 1.

    Attributes:
        may_be_resonant: whether the series cannot tell its detuning from zero. `detuning` is then the uncertainty.
    """

    label: Label
    photons: int
    element: float
    detuning: float
    may_be_resonant: bool

    def size(self, power: Real) -> Real:
        return self.element * power ** (self.photons / 2)

    def mixing_angle(self, power: Real) -> Real:
        return np.minimum(1, self.size(power) / self.detuning)

    def shift(self, power: Real) -> Real:
        return self.mixing_angle(power) * self.size(power)


class Surroundings(NamedTuple):
    """How well a crossing is one of two levels, over the points.

    Attributes:
        purity: the upper state's weight on its Fock state.
        poorly_placed: its weight on levels high in the well.
        poor_shift: the shift from those, which is as uncertain as it is large.
        crowding: the coupling over the distance to the next state.
    """

    purity: np.ndarray
    poorly_placed: np.ndarray
    poor_shift: np.ndarray
    crowding: np.ndarray


class Crossing(NamedTuple):
    """`power` is |ξ|², `coupling` is the Rabi strength with its sign, and K is that at the crossing."""

    frequency: Estimate
    power: Estimate
    coupling: Estimate
    surroundings: Surroundings
    found: np.ndarray
    K: Effective


class TwoLevels(NamedTuple):
    detuning: np.ndarray
    coupling: np.ndarray


def two_levels(H: np.ndarray, energies: np.ndarray, vectors: np.ndarray, index: np.ndarray, upper: int) -> TwoLevels:
    """The first state of H and one eigenstate of the rest, each dressed by all the others.

    Args:
        energies, vectors: those of H without its first state.
        index: which of them is the upper state.
        upper: the place in H of the Fock state that gives the coupling its sign.
    """
    each = np.arange(H.shape[-1])
    chosen = index[..., None] == each[:-1]
    links = (H[..., :1, 1:] @ vectors)[..., 0, :]
    arrow = np.zeros_like(H)
    arrow[..., each, each] = np.concatenate([H[..., :1, 0], energies], axis=-1)
    arrow[..., 1:, 0] = links * ~chosen
    lower, mixes = np.linalg.eigh(arrow)
    own = abs(mixes[..., 0, :])
    detuning = (energies * chosen).sum(axis=-1) - (lower * (own.argmax(axis=-1)[..., None] == each)).sum(axis=-1)
    return TwoLevels(detuning, (links * np.sign(vectors[..., upper - 1, :]) * chosen).sum(axis=-1) * own.max(axis=-1))


def _joined(
    K: Effective,
    present: np.ndarray | slice,
    first: State,
    highest: Sequence[int],
    *,
    including: Collection[State] = (),
    excluding: Collection[State] = (),
) -> DressedBasis:
    """The states that the present couplings lead to from `first`, nearest first, and within a quantum of it."""
    distinct = set(map(tuple, K.monomials.steps[present].tolist()))
    steps = sorted(filter(any, distinct), key=lambda step: (sum(map(abs, step)), step))
    typical = K.frame_frequencies.mean(axis=1)
    width = (1 + EXACT) * typical[: len(highest)].min()
    typical[len(highest) :] *= K.monomials.photon
    energies = typical.tolist()
    states = [first]
    seen = {first, *excluding}
    for state in states:
        for step in steps:
            other = tuple(map(sub, state, step))
            fits = all(0 <= n <= most for n, most in zip(other, highest, strict=False))
            if fits and other not in seen and len(states) < MOST_STATES:
                seen.add(other)
                if abs(sum(map(mul, map(sub, other, first), energies))) <= width:
                    states.append(other)
    return DressedBasis(K.monomials, np.array(states + [state for state in including if state not in states]))


class Line:
    """A transition in the dressed basis, as the first tone is tuned. ξ is real here: its phase changes no energy.

    Args:
        tunable: K in the frame of the transition.
        highest: the last level of each mode to use.
        weak: the frequency of the resonance under a weak drive.
    """

    def __init__(
        self,
        expansion: Expansion,
        transition: Transition,
        tunable: Tunable,
        highest: Sequence[int],
        neighbours: Sequence[Neighbour],
        weak: np.ndarray,
    ) -> None:
        self.expansion = expansion
        self.transition = transition
        self.tunable = tunable
        self.highest = highest
        self.neighbours = neighbours
        self.weak = weak
        self.stages = stages(tunable.order)[-4:]
        undriven = self.tunable.at(weak).undriven()
        first, end = basis.state_of(undriven, transition.start), basis.end_of(undriven, transition)
        self.basis = _joined(undriven, slice(None), first, highest, including=[end])
        self._upper_place = self.basis.table.tolist().index(list(end))
        levels = np.diagonal(self._last_matrix(undriven), axis1=1, axis2=2)
        self._undriven_rank = (levels[:, 1:] < levels[:, self._upper_place, None]).sum(axis=1, keepdims=True)
        self._index = np.zeros(expansion.points, dtype=int)
        self._turns = 0

    def _last_matrix(self, K: Effective) -> np.ndarray:
        return self.basis.matrix(K, K.through(self.stages[-1:]))[0]

    def _detuning(self, K: Effective) -> np.ndarray:
        """At the last order. This also settles which eigenstate of the levels but the first is the upper state."""
        H = self._last_matrix(K)
        energies, vectors = np.linalg.eigh(H[:, 1:, 1:])
        if self._turns < FREE_TURNS:
            in_its_place = np.arange(energies.shape[1]) == self._undriven_rank
            self._index = (vectors[:, self._upper_place - 1] ** 2 * np.where(in_its_place, IN_ITS_PLACE, 1)).argmax(
                axis=1
            )
        self._turns += 1
        self._K = K
        self._upper = vectors[np.arange(len(H)), :, self._index]
        return two_levels(H, energies, vectors, self._index, self._upper_place).detuning

    def _like_upper(self, H: np.ndarray) -> TwoLevels:
        """At other orders, for the eigenstate most like the upper state."""
        energies, vectors = np.linalg.eigh(H[..., 1:, 1:])
        overlaps = abs((vectors * self._upper[:, :, None]).sum(axis=-2))
        return two_levels(H, energies, vectors, overlaps.argmax(axis=-1), self._upper_place)

    def _solve(
        self, K_at: Callable[[np.ndarray], Effective], start: np.ndarray, slope: Real, lower: Real, upper: Real
    ) -> roots.Root:
        scale = self.expansion.frequencies.max(axis=0)
        self._turns = 0
        return roots.solve(
            lambda x: self._detuning(K_at(x)), start, slope, tolerance=RESOLVED * scale, lower=lower, upper=upper
        )

    def _surroundings(self, H: np.ndarray, coupling: np.ndarray) -> Surroundings:
        rest = H[:, 1:, 1:]
        energy = np.einsum("pi,pij,pj->p", self._upper, rest, self._upper)[:, None]
        above = self.basis.quanta[1:].sum(axis=1) > sum(self.transition.end)
        high = well.is_high(self.expansion, self.basis.quanta[1:]).T
        on_high = self._upper**2 * high * above
        next_state = np.sort(abs(np.linalg.eigvalsh(rest) - energy), axis=1)[:, 1:].min(axis=1, initial=np.inf)
        return Surroundings(
            purity=self._upper[:, self._upper_place - 1] ** 2,
            poorly_placed=on_high.sum(axis=1),
            poor_shift=(on_high * abs(np.diagonal(rest, axis1=1, axis2=2) - energy)).sum(axis=1),
            crowding=np.minimum(1, abs(coupling) / (next_state + 1e-30)),
        )

    def _margins(self, last: TwoLevels, around: Surroundings, power: np.ndarray) -> TwoLevels:
        """What nearby processes, poorly placed levels and an offset charge may change."""
        size = abs(last.coupling)
        shifts = sum(one.shift(power) for one in self.neighbours) + size * around.crowding + around.poor_shift
        ends = {self.transition.end: 1, self.transition.start: -1}
        shifts = shifts + Budget(self.expansion, self.tunable.order).dispersion(ends)
        angles = [around.crowding, *(one.mixing_angle(power) for one in self.neighbours)]
        mixing = sum(angle**2 for angle in angles) / 2 + around.poorly_placed
        return TwoLevels(shifts, size * mixing)

    def _estimate(self, partials: np.ndarray, margin: Real = 0.0) -> Estimate:
        every = np.broadcast_to(partials, (len(self.stages), self.expansion.points))
        decays = self.tunable.order >= legs(self.transition.label) + 2  # with fewer terms, their ratio tells nothing
        return estimates.shaped(
            Estimate(tuple(self.stages), every, {estimates.NEAR_PROCESSES: margin}, decays), self.expansion.sweep
        )

    def _crossing(self, root: roots.Root, frequency: np.ndarray | None, power: np.ndarray) -> Crossing:
        """At the end of a search along |ξ|², or along the frequency if that is None."""
        H = self.basis.matrix(self._K, self._K.through(self.stages))
        by_stage = self._like_upper(H)
        last = TwoLevels(by_stage.detuning[-1], by_stage.coupling[-1])
        around = self._surroundings(H[-1], last.coupling)
        margins = self._margins(last, around, power)
        place = self._estimate(root.x - by_stage.detuning / root.slope, margins.detuning / abs(root.slope))
        place = with_long_tail(place)
        misplaced = np.ravel(place.error) * abs(root.slope) / (MISPLACED * self.expansion.frequencies[0])
        misplaced += FEW_TERMS * (self.tunable.order < legs(self.transition.label) + 2)
        return Crossing(
            place if frequency is None else self._estimate(frequency),
            self._estimate(power) if frequency is None else place,
            self._estimate(by_stage.coupling, margins.coupling + misplaced * abs(last.coupling)),
            around,
            root.found & (around.purity > LEAST_PURITY),
            self._K,
        )

    def _tuned(self, xi: np.ndarray | None) -> roots.Root:
        """The resonant frequency at this |ξ|, or at the strength that was given."""

        def at(frequency: np.ndarray) -> Effective:
            K = self.tunable.at(frequency)
            return K.with_xi(abs(K.xi) if xi is None else xi[None])

        return self._solve(at, self.weak, -self.transition.photons[0], self.weak / 3, np.inf)

    def _shift_on_resonance(self, power: np.ndarray) -> np.ndarray:
        self._tuned(np.sqrt(power))
        return self._stark_shift(self._K)

    def in_frequency(self) -> Crossing:
        """A Stark shift that is given is met along the line: at one frequency, a ramp would cross other lines."""
        tone = self.expansion.tones[0]
        if tone.measure is Measure.STARK_SHIFT:
            power = drive_calibration.power_for(
                self._shift_on_resonance, tone.strength, self.expansion.frequencies.max(axis=0)
            )
            return self._crossing(self._tuned(np.sqrt(power)), None, power)
        root = self._tuned(None)
        return self._crossing(root, None, self._K.expansion.xi_squared(0))

    def in_strength(self) -> Crossing:
        frequency = self.expansion.tones[0].frequency
        K = self.tunable.at(frequency)

        def at(power: np.ndarray) -> Effective:
            return replace(K, xi=np.sqrt(power)[None])

        none = 0 * frequency
        slope = (self._detuning(at(none + SLOPE_STEP)) - self._detuning(at(none))) / SLOPE_STEP
        root = self._solve(at, none, np.where(slope == 0, 1e-30, slope), 0.0, drive_calibration.STRONGEST)
        return self._crossing(root, frequency, root.x)

    def _centre(self, K: Effective, quanta: Quanta) -> np.ndarray:
        """A level that the other state of the transition does not repel."""
        levels = Levels(K)
        levels.highest = list(self.highest)
        ways = self.transition, Transition(negated(self.transition.label), self.transition.end)
        partners = [basis.end_of(K, way) for way in ways if way.start == quanta]
        present = np.asarray(levels.couplings.any(axis=(1, 2)))
        dressed = _joined(K, present, basis.state_of(K, quanta), levels.limits(quanta), excluding=partners)
        found = eigenstates.diagonalize(K, dressed, levels.couplings[:, -1:], eigenstates.named_by_first_state)
        return found.energies[0, :, 0]

    def _stark_shift(self, K: Effective) -> np.ndarray:
        modes = len(K.frame.modes)
        mode = K.expansion.modes.index(K.expansion.tones[0].shifted_mode)
        upper, lower = in_mode(modes, mode, 1), in_mode(modes, mode, 0)
        driven, undriven = (self._centre(one, upper) - self._centre(one, lower) for one in (K, K.undriven()))
        return driven - undriven

    def stark_shift(self, crossing: Crossing) -> np.ndarray:
        """That of the tone along the line."""
        return self._stark_shift(crossing.K)
