"""Whether a pulse is slow enough for K, which takes every process that it leaves out to follow ξ(t) at once.

Such a process has a detuning Δ, and mixes the states by an angle θ(t) = coupling / Δ. It lags by the amplitude

    c(t) = ∫ dt′ (dθ/dt′) exp(-iΔt′),

which is about θ (ds/dt) / Δ for a smooth envelope s, and θ for a jump. Σ |c|² is the population that K misses.
A tone's linear response is the first such process: θ is a mode's displacement, and Δ the tone's detuning from it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import factorial, prod, sqrt
from typing import NamedTuple

import numpy as np

from qhb.model import operators
from qhb.model.drives import Displacement
from qhb.model.frames import Label, legs
from qhb.model.labels import EXACT, reachable_labels
from qhb.model.symbols import Symbol
from qhb.results.entries import Entries
from qhb.results.envelopes import Samples

MISSED = 1e-3
"""The Σ |c|² that draws a warning: the error of a good gate."""
NEGLIGIBLE = MISSED / 1000
"""A process that cannot reach this |c|² is not integrated. It only saves time."""
PULLED = 0.01
"""A turning phase of s moves the tone, and so changes its ξ. This relative change draws a warning."""


class DroppedProcess(NamedTuple):
    """A process that K leaves out, with its detuning Δ, and its mixing angle θ at s = 1."""

    label: Label
    detuning: float
    mixing_angle: float


@dataclass(frozen=True, eq=False)
class LeftOut:
    """The driven processes that K lacks. A system knows how its tones displace the modes; a symbolic K does not."""

    K: Entries
    known_displacements: Sequence[Displacement] | None

    def _number(self, symbol: Symbol | None) -> float:
        """The size of a symbol's value. None stands for a λ or an η that the model lacks, which is 1."""
        if symbol is None:
            return 1.0
        setting = self.K.setting
        value = complex(setting.numbers([symbol])[symbol])
        imaginary_part = float(setting.model.imaginary_parts.get(symbol, 0))
        return abs(value + 1j * imaginary_part)

    @cached_property
    def modes(self) -> int:
        return len(self.K.setting.model.frame.modes)

    @cached_property
    def frequencies(self) -> np.ndarray:
        """The frequency of each mode, with the shift that K gives it, and then the frequency of each tone."""
        model = self.K.setting.model
        frame = model.frame
        unshifted = [model.frequency(frame.unit(index)) for index in range(frame.size)]
        frequencies = np.array([self.K.setting.number(frequency).real for frequency in unshifted])
        for k in range(self.modes):
            number_term = self.K.entry(operators.number(frame, k))
            frequencies[k] += number_term.value().real
        return frequencies

    @cached_property
    def legs(self) -> np.ndarray:
        """By junction: |λ| of each mode, and then |η ξ| of each tone."""
        model = self.K.setting.model
        rows = []
        for j in range(len(model.junctions)):
            lambdas = [self._number(model.lambdas.get((j, k))) for k in range(self.modes)]
            etas = [self._number(model.etas.get((j, l))) for l in range(len(model.displacements))]
            xis = [self._number(xi) for xi in model.displacements]
            rows.append([*lambdas, *np.multiply(etas, xis)])
        return np.array(rows)

    @cached_property
    def mixers(self) -> np.ndarray:
        """|g_m| by junction and rank. Where a cascade of two lower mixers is stronger, it is their g g′ / ω."""
        setting = self.K.setting
        has_value = {*setting.model.values, *setting.values}
        ranks = setting.order + 3
        g = np.zeros((len(self.legs), ranks))
        for (junction, rank), symbol in setting.model.mixer_symbols(setting.order).items():
            if symbol in has_value:
                g[junction, rank] = self._number(symbol)

        slowest_mode = self.frequencies[: self.modes].min()
        for rank in range(4, ranks):
            for first in range(3, rank):
                second = rank + 2 - first
                cascade = g[:, first] * g[:, second] / slowest_mode
                g[:, rank] = np.maximum(g[:, rank], cascade)
        return g

    def displacement(self, l: int) -> Displacement:
        """The sizes of the displacements of the modes by one tone.

        A symbolic K does not say how the tone reaches the modes. So the least displacement that gives its ξ is taken,
        and is shared between the two senses of rotation as a charge or a flux drive would: whichever needs more.
        """
        if self.known_displacements is not None:
            return self.known_displacements[l]
        tone = self.modes + l
        most_driven = self.legs[:, tone].argmax()
        xi = self.legs[most_driven, tone]
        lambdas = self.legs[most_driven, : self.modes]
        least = xi * lambdas / (lambdas @ lambdas or 1)

        omega_k = self.frequencies[: self.modes]
        omega_l = self.frequencies[tone]
        slower = np.minimum(omega_k, omega_l)
        plus = least * (omega_l + omega_k) / (2 * slower)
        minus = least * abs(omega_l - omega_k) / (2 * slower)

        # On resonance the co-rotating half of the drive stays in K, and all of ξ is counter-rotating.
        resonant_drives = self.K.setting.model.frame.resonant_drives
        is_resonant = [(k, l) in resonant_drives for k in range(self.modes)]
        return Displacement(np.where(is_resonant, 0, plus), np.where(is_resonant, least, minus))

    def linear(self, l: int) -> Iterator[tuple[int, DroppedProcess]]:
        """The co- and the counter-rotating half of a tone's force on each mode, each with the index of that mode."""
        frame = self.K.setting.model.frame
        photon = np.array(frame.unit(self.modes + l))
        for sign, sizes in zip((-1, 1), self.displacement(l), strict=True):
            for k in np.flatnonzero(sizes).tolist():
                label = photon + sign * np.array(frame.unit(k))
                detuning = label @ self.frequencies
                yield k, DroppedProcess(tuple(label.tolist()), detuning, mixing_angle=abs(sizes[k]))

    def _coupling(self, label: Label) -> float:
        """The matrix element of (g_m / m) x^m between the lowest states that a process joins."""
        powers = np.abs(label)
        rank = legs(label)
        leg_products = (self.legs**powers).prod(axis=1)
        if not any(label[: self.modes]):  # the tones alone modulate a mode's frequency, by way of A†A
            rank += 2
            leg_products *= self.legs[:, : self.modes].max(axis=1) ** 2
        if rank >= self.mixers.shape[1]:
            return 0.0
        orderings = factorial(rank - 1) / prod(map(factorial, powers))
        ladder_element = sqrt(prod(map(factorial, powers[: self.modes])))
        over_junctions = float(self.mixers[:, rank] @ leg_products)
        return orderings * ladder_element * over_junctions

    def nonlinear(self) -> Iterator[DroppedProcess]:
        """The driven processes that the mixers give through the order of K, and that K does not keep."""
        setting = self.K.setting
        frame = setting.model.frame
        ranks = setting.model.allowed(setting.order)
        for label in reachable_labels(frame, setting.order, ranks):
            is_driven = any(label[self.modes :])
            if not is_driven or frame.keeps(label):
                continue
            if coupling := self._coupling(label):
                detuning = float(np.dot(label, self.frequencies))
                mixing_angle = float(np.arctan2(2 * coupling, abs(detuning))) / 2
                yield DroppedProcess(label, detuning, mixing_angle)

    def processes(self) -> list[DroppedProcess]:
        tones = range(len(self.frequencies) - self.modes)
        return [*(process for l in tones for _, process in self.linear(l)), *self.nonlinear()]

    def pull(self, l: int) -> float:
        """|d ln ξ / dω| of a tone: 1/Δ, averaged over the modes by their parts of ξ."""
        lambdas = self.legs[:, : self.modes].max(axis=0)
        parts = []
        parts_over_detuning = []
        for k, process in self.linear(l):
            part = lambdas[k] * process.mixing_angle
            parts.append(part)
            parts_over_detuning.append(part / max(abs(process.detuning), EXACT))
        total = sum(parts)
        return sum(parts_over_detuning) / total if total else 0.0


def _lag(process: DroppedProcess, steps: np.ndarray, t: np.ndarray) -> np.ndarray:
    """The population |c|² after each of these steps of θ. Within a step, θ is taken to change linearly."""
    phase_at_midpoint = np.exp(-0.5j * process.detuning * (t[1:] + t[:-1]))
    turns_in_step = process.detuning * np.diff(t) / (2 * np.pi)
    amplitude = np.cumsum(steps * phase_at_midpoint * np.sinc(turns_in_step))
    return abs(amplitude) ** 2


def _envelope_of(photons: Label, s: np.ndarray) -> np.ndarray:
    """The envelope of a process, by time: a factor s for each photon that it absorbs, and s* for each that it emits."""
    factors = []
    for of_tone, count in zip(s, photons, strict=True):
        factor = of_tone if count > 0 else of_tone.conj()
        factors.append(factor ** abs(count))
    return np.prod(factors, axis=0)


def missed(left_out: LeftOut, samples: Samples) -> tuple[float, DroppedProcess | None]:
    """The largest Σ |c|² during a pulse, and the process that adds most to it. Times are in radians per frequency."""
    t, s = samples
    total = np.zeros(len(t) - 1)
    peaks: dict[DroppedProcess, float] = {}
    shapes: dict[Label, tuple[np.ndarray, float]] = {}
    for process in left_out.processes():
        photons = process.label[left_out.modes :]
        if photons not in shapes:
            steps = np.diff(_envelope_of(photons, s))
            shapes[photons] = steps, abs(steps).sum()
        steps, variation = shapes[photons]
        largest_amplitude = process.mixing_angle * variation
        if largest_amplitude**2 > NEGLIGIBLE:
            lag = _lag(process, process.mixing_angle * steps, t)
            total += lag
            peaks[process] = lag.max()
    worst = max(peaks, key=peaks.__getitem__, default=None)
    return float(total.max()), worst


def _offset(t: np.ndarray, s: np.ndarray) -> float:
    """The rate at which the phase of s turns, averaged with the weight |s|²."""
    overlaps = s[:-1].conj() * s[1:]
    weight = abs(overlaps) @ np.diff(t)
    return float(abs(overlaps.imag).sum() / weight) if weight else 0.0


def doubts(left_out: LeftOut, samples: Samples) -> Iterator[str]:
    """The warnings of an envelope that changes or turns too fast. Times are in radians per unit of frequency."""
    setting = left_out.K.setting
    frame = setting.model.frame
    population, worst = missed(left_out, samples)
    if worst and population > MISSED:
        unit = " GHz" if setting.in_GHz else ""
        yield (
            f"the envelope is too fast for the effective picture: it excites a population of about"
            f" {min(population, 1):.1g} that K leaves out, most of it by {frame.process_text(worst.label)},"
            f" which is {abs(worst.detuning):.3g}{unit} off resonance;"
            " make the ramp longer or smoother"
        )
    for l, name in enumerate(frame.tones):
        if (change := _offset(samples.t, samples.s[l]) * left_out.pull(l)) > PULLED:
            yield (
                f"the phase of the envelope{f' of {name}' if name else ''} turns fast enough to change xi"
                f" by {change:.0%}, which K leaves out; move that detuning into the tone's frequency"
            )
