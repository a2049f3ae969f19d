"""Where one process is resonant, and how strongly, at every point of a sweep."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from math import prod
from typing import Any, NamedTuple

import numpy as np

from qhb.analyses import effective, ladder
from qhb.analyses.effective import Compiled
from qhb.analyses.estimates import Estimate, stages
from qhb.analyses.levels import HIGH, leaves_well
from qhb.analyses.strengths import power_for_shift
from qhb.circuits.device import Device
from qhb.model import drives
from qhb.model.transition import Transition
from qhb.results.sums import Hamiltonian


class Neighbour(NamedTuple):
    """A process near resonance that K does not keep, with its matrix element at |ξ| = 1."""

    name: str
    photons: int
    element: float
    detuning: float

    def size(self, power: Any) -> Any:
        return self.element * power ** (self.photons / 2)

    def angle(self, power: Any) -> Any:
        return np.minimum(1, self.size(power) / self.detuning)

    def shift(self, power: Any) -> Any:
        return self.angle(power) * self.size(power)


class Crossing(NamedTuple):
    """`coupling` is the Rabi strength with its sign.

    `purity` is the upper state's weight on its Fock state, and `poorly_placed` that on levels high in the well.
    `crowding` is the coupling over the distance to the next state.
    """

    frequency: Estimate
    power: Estimate
    coupling: Estimate
    purity: np.ndarray
    poorly_placed: np.ndarray
    crowding: np.ndarray
    found: np.ndarray


class _Levels(NamedTuple):
    """Dressed states, the lower one first, with K's terms on them and their energies in the frame over ω_d."""

    states: list[ladder.State]
    upper: int
    elements: np.ndarray
    turning: np.ndarray


class Line:
    """K, in the frame of a transition, on the levels that take part. ξ is real here: its phase changes no energy.

    Args:
        highest: the last level to use.
        weak: the frequency of the resonance under a weak drive.
    """

    def __init__(
        self,
        device: Device,
        transition: Transition,
        K: Hamiltonian,
        highest: int,
        neighbours: Sequence[Neighbour],
        weak: np.ndarray,
    ) -> None:
        self.device, self.transition, self.K, self.neighbours = device, transition, K, neighbours
        frame, self.points = K.oscillator._frame, prod(device.shape)
        self.compiled = Compiled(frame, K._series, K.order)
        self.values = effective.parameters(device, K.oscillator, K.order)
        self.bare = device._frequencies()[0]
        self.highest, self.levels = highest, self._levels(highest, 1.0)
        self._wider = self._levels(highest + 3, 1.5)
        self.photons = np.array([o[2] + o[3] for o in self.compiled.operators])[:, None, None]
        self.stages = stages(K.order)[-4:]
        self._index = np.zeros(self.points, dtype=int)
        self._held, self.weak = False, weak
        (H,) = self._matrix(self.levels, weak, 0 * weak, self._terms(weak), self.stages[-1:])
        diagonal = np.diagonal(H, axis1=1, axis2=2)
        self._rank = (diagonal[:, 1:] < diagonal[:, self.levels.upper, None]).sum(axis=1, keepdims=True)

    def _levels(self, highest: int, reach: float) -> _Levels:
        q, p, level = self.transition
        keys = [(o[:1], o[1:2], (o[3] - o[2],)) for o in self.compiled.operators]
        states = ladder.joined(keys, [p / q, 1], (level, 0), [highest], reach)
        states += [(level + q, -p)] * ((level + q, -p) not in states)
        turning = np.array([(n - level) * p / q + m for n, m in states])
        return _Levels(states, states.index((level + q, -p)), ladder.elements(keys, states), turning)

    @property
    def coexisting(self) -> tuple[str, ...]:
        return tuple(f"{-u}:{v}" for u, v in sorted(self.K.oscillator._frame.slow, reverse=True))

    def _terms(self, frequency: np.ndarray) -> np.ndarray:
        delta = self.bare - frequency * self.transition.p / self.transition.q
        return self.compiled(
            self.values | {"omega_d": frequency, "delta": delta, f"delta_{self.device.modes[0].name}": delta},
            self.points,
        )

    def _power(self, frequency: np.ndarray, terms: np.ndarray) -> np.ndarray:
        """|ξ|² of the device's drive, were it at this frequency."""
        device, (tone,) = self.device, self.device.drives
        if tone.stark_shift is not None:
            return power_for_shift(partial(self._shift, terms), device._flat(tone.stark_shift))
        if tone.amplitude is not None:
            return (
                abs(
                    device._flat(tone.amplitude * device.modes[0].lambda_)
                    * sum(drives.response(self.bare, frequency, tone.couples_to))
                )
                ** 2
            )
        return device._flat(tone.xi_squared if tone.xi is None else abs(tone.xi) ** 2)

    def _matrix(
        self, levels: _Levels, frequency: np.ndarray, power: np.ndarray, terms: np.ndarray, through: list[int]
    ) -> np.ndarray:
        summed = (np.arange(self.K.order + 1) <= np.maximum(through, self.K.oscillator.delta_order)[:, None]) @ terms
        H = np.tensordot(summed * np.sqrt(power) ** self.photons, levels.elements, (0, 0))
        return H + frequency[:, None, None] * np.diag(levels.turning)

    def _detuning(self, frequency: np.ndarray, power: np.ndarray, terms: np.ndarray) -> np.ndarray:
        """At the last order. This also settles which eigenstate of the levels but the lowest is the upper state."""
        (H,) = self._matrix(self.levels, frequency, power, terms, self.stages[-1:])
        energies, vectors = np.linalg.eigh(H[:, 1:, 1:])
        if not self._held:
            # Of two states that share the upper level, prefer the one in its undriven place, which keeps lines apart.
            self._index = (
                vectors[:, self.levels.upper - 1] ** 2 * (1 + 1.5 * (np.arange(len(H[0]) - 1) == self._rank))
            ).argmax(axis=1)
        self._upper = vectors[np.arange(self.points), :, self._index]
        return _pair(H, energies, vectors, self._index, self.levels.upper)[0]

    def _like_upper(self, levels: _Levels, H: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Detuning and coupling at other orders or on more levels, for the eigenstate most like the upper state."""
        energies, vectors = np.linalg.eigh(H[..., 1:, 1:])
        rows = [levels.states.index(state) - 1 for state in self.levels.states[1:]]
        return _pair(
            H,
            energies,
            vectors,
            abs((vectors[..., rows, :] * self._upper[:, :, None]).sum(axis=-2)).argmax(axis=-1),
            levels.upper,
        )

    def _root(
        self, detuning: Callable[[np.ndarray], np.ndarray], x: np.ndarray, slope: np.ndarray, floor: np.ndarray
    ) -> tuple[np.ndarray, ...]:
        """Secant steps. If the upper state keeps changing its identity on the way, it is held to the last one."""
        first, value = slope, detuning(x)
        for turn in range(40):
            self._held = turn >= 8
            moved = np.maximum(x - value / slope, floor)
            if (abs(moved - x) * abs(slope) < 1e-9).all():
                break
            new = detuning(moved)
            with np.errstate(all="ignore"):
                secant = (new - value) / (moved - x)
            x, value, slope = moved, new, np.where((secant / first > 0.2) & (secant / first < 5), secant, slope)
        return x, slope, abs(value) < 1e-7

    def _crossing(
        self, frequency: np.ndarray, power: np.ndarray, slope: np.ndarray, found: np.ndarray, *, in_frequency: bool
    ) -> Crossing:
        """The errors hold the last orders, and what is known to be missing or poorly placed."""
        terms = self._terms(frequency)
        H = self._matrix(self.levels, frequency, power, terms, self.stages)
        detuning, coupling = self._like_upper(self.levels, H)
        wider = self._like_upper(self._wider, self._matrix(self._wider, frequency, power, terms, self.stages[-1:]))
        move, size = -detuning / slope, abs(coupling[-1])  # `move`: where each lower order would put the resonance
        energy = np.einsum("pi,pij,pj->p", self._upper, H[-1, :, 1:, 1:], self._upper)[:, None]
        high = np.array(
            [leaves_well(self.device, [HIGH * n], 0) & (n > self.transition.target) for n, _ in self.levels.states[1:]]
        ).T
        poorly_placed = self._upper**2 * high
        others = np.sort(abs(np.linalg.eigvalsh(H[-1, :, 1:, 1:]) - energy), axis=1)[:, 1:].min(axis=1, initial=np.inf)
        crowding = np.minimum(1, size / (others + 1e-30))
        margin = abs(wider[0][0] - detuning[-1]) + sum(one.shift(power) for one in self.neighbours) + size * crowding
        margin = (
            margin + (poorly_placed * abs(np.diagonal(H[-1], axis1=1, axis2=2)[:, 1:] - energy)).sum(axis=1) / 2
        ) / abs(slope)
        mixing = sum(one.angle(power) ** 2 / 2 for one in self.neighbours) + poorly_placed.sum(axis=1) + crowding**2 / 2
        spread = abs(wider[1][0] - coupling[-1]) + size * mixing

        def estimate(partials: np.ndarray, margin: np.ndarray) -> Estimate:
            return Estimate(
                tuple(self.stages), partials.reshape(-1, *self.device.shape), margin.reshape(self.device.shape)
            )

        places = [
            estimate(fixed + move * varied, margin * varied)
            for fixed, varied in ((frequency, in_frequency), (power, not in_frequency))
        ]
        purity = self._upper[:, self.levels.upper - 1] ** 2
        return Crossing(
            places[0],
            places[1],
            estimate(coupling, spread),
            purity,
            poorly_placed.sum(axis=1),
            crowding,
            found & (purity > 0.1),
        )

    def in_frequency(self) -> Crossing:
        def detuning(frequency: np.ndarray) -> np.ndarray:
            terms = self._terms(frequency)
            return self._detuning(frequency, self._power(frequency, terms), terms)

        frequency, slope, found = self._root(detuning, self.weak, 0 * self.weak - self.transition.p, self.weak / 3)
        return self._crossing(
            frequency, self._power(frequency, self._terms(frequency)), slope, found, in_frequency=True
        )

    def _shift(self, terms: np.ndarray, power: np.ndarray) -> np.ndarray:
        shifting = np.array([o[:2] == (1, 1) and o[2] == o[3] > 0 for o in self.compiled.operators])
        return shifting @ (terms.sum(axis=1) * power ** (self.photons[:, 0] / 2))

    def stark_shift(self, crossing: Crossing) -> np.ndarray:
        """The shift of f01 along the line."""
        return self._shift(self._terms(np.ravel(crossing.frequency.value)), np.ravel(crossing.power.value))

    def in_strength(self) -> Crossing:
        frequency = self.device._frequencies()[1]
        terms = self._terms(frequency)

        def detuning(power: np.ndarray) -> np.ndarray:
            return self._detuning(frequency, power, terms)

        zero = np.zeros(self.points)
        slope = (detuning(zero + 1e-2) - detuning(zero)) / 1e-2
        power, slope, found = self._root(
            lambda x: detuning(np.minimum(x, 1e4)), zero, np.where(slope == 0, 1e-30, slope), zero
        )
        return self._crossing(frequency, np.minimum(power, 1e4), slope, found, in_frequency=False)


def _pair(
    H: np.ndarray, energies: np.ndarray, vectors: np.ndarray, index: np.ndarray, upper: int
) -> tuple[np.ndarray, np.ndarray]:
    """Detuning and coupling between the first state and one eigenstate of the rest, each dressed by all the others."""
    each = np.arange(H.shape[-1])
    chosen, links = index[..., None] == each[:-1], (H[..., :1, 1:] @ vectors)[..., 0, :]
    arrow = np.zeros_like(H)
    arrow[..., each, each] = np.concatenate([H[..., :1, 0], energies], axis=-1)
    arrow[..., 1:, 0] = links * ~chosen
    lower, mixes = np.linalg.eigh(arrow)
    own = abs(mixes[..., 0, :])
    detuning = (energies * chosen).sum(axis=-1) - (lower * (own.argmax(axis=-1)[..., None] == each)).sum(axis=-1)
    return detuning, (links * np.sign(vectors[..., upper - 1, :]) * chosen).sum(axis=-1) * own.max(axis=-1)


def unsigned(coupling: Estimate) -> Estimate:
    return replace(coupling, partials=coupling.partials * np.where(coupling.value < 0, -1, 1))
