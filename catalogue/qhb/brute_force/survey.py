"""Every process by which the first tone can take a circuit out of some states, from its exact undriven levels.

A weak drive meets each where those levels say, however high they lie. Its strength and its shift under the full drive
are those of the lowest order in the amplitudes, and so only rough.
"""

from collections.abc import Collection, Iterator, Sequence
from itertools import product
from math import ceil, comb
from typing import NamedTuple

import numpy as np

from qhb.brute_force.product_levels import SPARE_QUANTA
from qhb.brute_force.response import Photons, Response
from qhb.circuits.expansion import Expansion
from qhb.circuits.tones import Measure
from qhb.model.frames import legs
from qhb.model.transition import Quanta, Transition
from qhb.support.errors import LimitError

Range = tuple[float, float]

MOST_MODES = 8
MOST_STATES = 1300
MOST_QUANTA = 36
"""Of the basis. Eight modes then hold five quanta, and three hold seventeen."""
MOST_PHOTONS = (10, 6, 4)
"""In one process, for one tone, two, and more."""
LAST = 2
"""So many of the last shells of the basis hold no end of a process, since their neighbours are missing."""
REACH = 0.25
"""A process is looked at if a weak drive misses it by less than this part of the slowest mode's frequency."""
PROBE = 1e-6
"""An amplitude whose Stark shift is of second order alone."""


class Collision(NamedTuple):
    """In GHz, and along the frequency of the first tone.

    Attributes:
        weak: where it lies without the drives, and `misplacement` is the error of that.
        shifts: how far each tone moves it, at full strength.
        unsure: the size of each shift, or of its fragile parts if that is more. Those may cancel the rest by chance.
        rabi: at full strength.
        purity: the weight of its upper level on the Fock state that names it.
        is_last: whether it has nearly the most photons, or quanta, that are looked at.
    """

    transition: Transition
    weak: float
    misplacement: float
    shifts: np.ndarray
    unsure: np.ndarray
    rabi: float
    purity: float
    is_last: bool


def is_linear(transition: Transition) -> bool:
    """Whether one photon makes one quantum. That goes as the force on the mode; all else goes by the junctions' ξ."""
    return legs(transition.label) == 2


class Survey:
    """Of an expansion at one point, whose first tone keeps its strength in its own measure across a window.

    Args:
        starts: the states that a process may leave.
        idle: the modes that it may not change.
    """

    def __init__(self, expansion: Expansion, window: Range, starts: Sequence[Quanta], idle: Collection[int]) -> None:
        modes = len(expansion.modes)
        self.expansion = expansion
        self.window = window
        self.starts = starts
        self.photons = MOST_PHOTONS[min(len(expansion.tones), len(MOST_PHOTONS)) - 1]
        self.slowest = float(expansion.frequencies.min())
        fastest = max([window[1], *(float(tone.frequency[0]) for tone in expansion.tones[1:])])
        first = max(map(sum, starts))
        wanted = min(MOST_QUANTA, first + ceil(self.photons * fastest / self.slowest) + SPARE_QUANTA)
        cut = max(n for n in range(wanted + 1) if comb(n + modes, modes) <= MOST_STATES)
        if modes > MOST_MODES or cut - LAST <= first:
            raise LimitError(
                f"a landscape needs the exact levels above those that it starts from, which are too many for {modes}"
                f" modes and {first} quanta; leave out the modes that take no part, or start lower"
            )
        self.quanta = cut - LAST
        self.response = Response(expansion, cut)
        self.places = self.response.levels.places
        self.ends = [one for one in self.places if sum(one) <= self.quanta and not any(one[k] for k in idle)]

    def _frequencies(self, tuned: np.ndarray) -> np.ndarray:
        return np.array([tuned, *(tone.frequency + 0 * tuned for tone in self.expansion.tones[1:])])

    def stark_slope(self, l: int, tuned: np.ndarray) -> np.ndarray:
        """The shift of f01 over a tone's squared amplitude, with the first tone at these frequencies."""
        frequencies = self._frequencies(tuned)
        shifted = np.array(self.expansion.modes) == self.expansion.tones[l].shifted_mode
        excited, ground = (
            self.response.stark_shift(np.full(len(tuned), level), l, frequencies, PROBE + 0 * frequencies).whole
            for level in (self.places[tuple((n * shifted).tolist())] for n in (1, 0))
        )
        return (excited - ground) / PROBE**2

    def xi_for_unit_amplitude(self, l: int, tuned: np.ndarray) -> np.ndarray:
        """|ξ| of the junction that a tone displaces most at each frequency."""
        spread = self.expansion.at(np.zeros(len(tuned), dtype=int))
        retuned = spread.with_tone(l, spread.tones[l].retuned(self._frequencies(tuned)[l]))
        return abs(retuned.junction_response(l)).max(axis=0)

    def amplitude(self, l: int, tuned: np.ndarray) -> np.ndarray:
        """The size of a tone's. A Stark shift gives it at the lowest order, and whatever its sign."""
        tone = self.expansion.tones[l]
        if tone.measure is Measure.AMPLITUDE:
            return abs(tone.strength) + 0 * tuned
        if tone.measure is Measure.STARK_SHIFT:
            return np.sqrt(abs(tone.strength) / (abs(self.stark_slope(l, tuned)) + 1e-30))
        return abs(tone.phasor) / (self.xi_for_unit_amplitude(l, tuned) + 1e-30)

    def xi_squared(self, frequency: float) -> float:
        """Of the first tone, at its full strength."""
        at = np.array([frequency])
        return float((self.amplitude(0, at) * self.xi_for_unit_amplitude(0, at))[0] ** 2)

    def _photons(self) -> Iterator[Photons]:
        each = range(-self.photons, self.photons + 1)
        found: list[Photons] = [(n,) for n in each if n]
        for _ in self.expansion.tones[1:]:
            found = [(*one, n) for one, n in product(found, each) if sum(map(abs, (*one, n))) <= self.photons]
        return iter(found)

    def _near(self, photons: Photons, most_legs: int | None) -> tuple[list[Transition], np.ndarray]:
        """The transitions that these photons make near the window, and where. One between two starts comes once."""
        energies = self.response.energies
        first, last = (energies[[self.places[one] for one in states]] for states in (self.starts, self.ends))
        others = photons @ self._frequencies(np.zeros(1))
        weak = (last - first[:, None] - others) / photons[0]
        changes = np.array(self.starts)[:, None] - self.ends
        reach = REACH * self.slowest / abs(photons[0])
        near = (max(self.window[0] - reach, self.window[0] / 2) < weak) & (weak < self.window[1] + reach)
        near &= changes.any(axis=-1)
        if photons[0] < 0:
            near &= [one not in self.starts for one in self.ends]
        if most_legs is not None:
            near &= abs(changes).sum(axis=-1) + sum(map(abs, photons)) <= most_legs
        pairs = zip(*np.nonzero(near), strict=True)
        return [Transition((*changes[a, b].tolist(), *photons), self.starts[a]) for a, b in pairs], weak[near]

    def collisions(self, most_legs: int | None) -> Iterator[Collision]:
        """Those of at most so many quanta and photons together, if that is given."""
        response = self.response
        tones = range(len(self.expansion.tones))
        for photons in self._photons():
            transitions, weak = self._near(photons, most_legs)
            if not transitions:
                continue
            pairs = starts, ends = np.array([(self.places[one.start], self.places[one.end]) for one in transitions]).T
            # One from outside matters only once it has moved in, so it takes the drive at the window's edge.
            inside = np.clip(weak, *self.window)
            amplitudes = np.array([self.amplitude(l, inside) for l in tones])
            drive = self._frequencies(inside), amplitudes
            upper, lower = (np.array([response.stark_shift(one, l, *drive) for l in tones]) for one in (ends, starts))
            shifts = upper[:, 0] - lower[:, 0]
            unsure = np.maximum(abs(shifts), upper[:, 1] + lower[:, 1])
            lower_xi = self.xi_for_unit_amplitude(0, inside) / (self.xi_for_unit_amplitude(0, weak) + 1e-30)
            linear = [is_linear(one) for one in transitions]
            amplitudes[0] = np.where(linear, self.amplitude(0, weak), amplitudes[0] * np.minimum(1, lower_xi))
            rabi = response.rabi(pairs, photons, self._frequencies(weak), amplitudes, shifts.sum(axis=0))
            for n, transition in enumerate(transitions):
                yield Collision(
                    transition,
                    float(weak[n]),
                    float(response.misplacement[ends[n]]) / abs(photons[0]),
                    shifts[:, n] / photons[0],
                    unsure[:, n] / abs(photons[0]),
                    float(rabi[n]),
                    response.levels.purity[transition.end],
                    is_last=sum(map(abs, photons)) > self.photons - LAST or sum(transition.end) > self.quanta - LAST,
                )
