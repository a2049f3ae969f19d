"""Every transition by which the first tone can take a circuit out of some states, within a window of its frequency.

The exact undriven levels say where a weak drive meets each transition, however high its levels lie. Its strength and
its shift under the full drive come from `response`, at the lowest order in the amplitudes, and so are only estimates.
"""

from collections.abc import Collection, Iterator, Sequence
from itertools import product
from math import ceil, comb
from typing import NamedTuple

import numpy as np

from qhb.brute_force.product_levels import SPARE_QUANTA
from qhb.brute_force.response import HIGHEST_DERIVATIVE, LowestOrderResponse, Photons, Tones
from qhb.circuits.expansion import Expansion
from qhb.circuits.tones import Measure
from qhb.model.frames import legs
from qhb.model.transition import Quanta, Transition
from qhb.support.errors import LimitError

Range = tuple[float, float]

MOST_MODES = 8
"""With more, a basis of `MOST_STATES` cannot hold the levels above the computational states."""
MOST_STATES = 1300
"""The size of the basis. Eight modes then hold five quanta, and three hold seventeen."""
MOST_QUANTA = 36
"""The most quanta in a basis that starts from low levels."""
QUANTA_ABOVE = 20
"""A basis that starts from a high level may reach so many quanta above it, even past `MOST_QUANTA`."""
USUAL_PHOTONS = (10, 6, 4)
"""The most photons in one transition: for one tone, for two, and for more."""
LAST_SHELLS = 2
"""No transition ends in so many of the last shells of the basis, since the levels there lack their neighbours."""
REACH = 0.25
"""A transition is looked at if a weak drive in the window misses it by less than this part of the slowest mode."""
SHIFT_PER_QUANTUM = 3
"""A transition is also looked at if its Stark shift can bring it into the window.

The drive shifts each quantum by about two anharmonicities times |ξ|². So many are allowed for.
"""
PROBE = 1e-6
"""An amplitude so small that its Stark shift is of the second order alone."""
TINY = 1e-30
"""Keeps a quotient finite at a frequency at which a tone has no effect."""


class Collision(NamedTuple):
    """A transition that the first tone may meet. Its places and shifts are along that tone's frequency, in GHz.

    Attributes:
        weak_frequency: where the transition is resonant if all drives are weak.
        weak_error: the error of that frequency.
        shifts: how far each tone moves the resonance, at its full strength.
        shift_scales: for each tone the size of that shift, or of its fragile parts if that is more. The fragile parts
            may cancel the rest by chance, so the uncertainty of a shift goes with this scale.
        rabi: the Rabi strength under the full drive.
        xi_squared, stark_shift: the first tone's |ξ|² and its shift of f01, where the transition is nearest the window.
        purity: the weight of the final level on the Fock state that names it.
        is_at_the_limit: whether it has nearly the most photons, or the most quanta, that are looked at.
    """

    transition: Transition
    weak_frequency: float
    weak_error: float
    shifts: np.ndarray
    shift_scales: np.ndarray
    rabi: float
    xi_squared: float
    stark_shift: float
    purity: float
    is_at_the_limit: bool


def is_linear(transition: Transition) -> bool:
    """Whether one photon makes one quantum. That rate goes as the force on the mode, and every other goes with ξ."""
    return legs(transition.label) == 2


def _most_photons(tones: int, most_legs: int | None) -> int:
    """The most photons in a transition. One tone may give more than usual, if transitions that large are asked for."""
    usual = USUAL_PHOTONS[min(tones, len(USUAL_PHOTONS)) - 1]
    if tones > 1 or most_legs is None:
        return usual
    return max(usual, min(most_legs - 1, HIGHEST_DERIVATIVE))


def _cut_of_basis(expansion: Expansion, window: Range, starts: Sequence[Quanta], photons: int) -> int:
    """The most quanta in the basis: enough for the energy of all photons, as far as the limits on its size allow."""
    modes = len(expansion.modes)
    other_tones = [float(tone.frequency[0]) for tone in expansion.tones[1:]]
    fastest_tone = max([window[1], *other_tones])
    highest_start = max(map(sum, starts))

    made = ceil(photons * fastest_tone / expansion.frequencies.min())
    wanted = min(highest_start + made + SPARE_QUANTA, max(MOST_QUANTA, highest_start + QUANTA_ABOVE))
    cut = max(quanta for quanta in range(wanted + 1) if comb(quanta + modes, modes) <= MOST_STATES)
    if modes > MOST_MODES or cut - LAST_SHELLS <= highest_start:
        raise LimitError(
            f"a landscape needs the exact levels above those that it starts from, which are too many for {modes}"
            f" modes and {highest_start} quanta; leave out the modes that take no part, or start lower"
        )
    return cut


class CollisionSurvey:
    """The collisions of a circuit at one point, as its first tone moves across a window.

    That tone keeps its strength in the measure in which it was given. In the methods, `tuned` is an array of its
    frequencies.

    Args:
        starts: the states that a transition may leave.
        idle: the modes that a transition may not change.
        most_legs: the most quanta and photons together in a transition, if there is such a limit.

    Attributes:
        photons: the most photons in a transition that is looked at.
        quanta: the most quanta in its final state.
    """

    def __init__(
        self,
        expansion: Expansion,
        window: Range,
        starts: Sequence[Quanta],
        idle: Collection[int],
        most_legs: int | None,
    ) -> None:
        self.expansion = expansion
        self.window = window
        self.starts = starts
        self.idle = tuple(idle)
        self.most_legs = most_legs
        self.photons = _most_photons(len(expansion.tones), most_legs)

        cut = _cut_of_basis(expansion, window, starts, self.photons)
        self.quanta = cut - LAST_SHELLS
        self.response = LowestOrderResponse(expansion, cut)
        self._places = self.response.levels.places
        low_enough = [state for state in self._places if sum(state) <= self.quanta]
        self._ends = [state for state in low_enough if not any(state[k] for k in idle)]

    def _levels_of(self, states: Sequence[Quanta]) -> np.ndarray:
        """The numbers of the levels that these Fock states name."""
        return np.array([self._places[state] for state in states])

    def energies_of(self, states: Sequence[Quanta]) -> np.ndarray:
        """The exact undriven energies of the levels that these Fock states name."""
        return self.response.energies[self._levels_of(states)]

    def _first_two_levels(self, l: int) -> np.ndarray:
        """The ground level, and the first of the mode to which the Stark shift of the tone l refers."""
        shifted_mode = self.expansion.tones[l].shifted_mode
        excited = tuple(int(mode == shifted_mode) for mode in self.expansion.modes)
        return self._levels_of([(0,) * len(excited), excited])

    @property
    def f01(self) -> float:
        """The undriven frequency of the mode to which the first tone's Stark shift refers."""
        ground, excited = self.response.energies[self._first_two_levels(0)]
        return float(excited - ground)

    def _frequencies(self, tuned: np.ndarray) -> np.ndarray:
        """The frequencies of all tones, by tone and along `tuned`."""
        fixed = [np.full(len(tuned), tone.frequency[0]) for tone in self.expansion.tones[1:]]
        return np.array([tuned, *fixed])

    def stark_slope(self, l: int, tuned: np.ndarray) -> np.ndarray:
        """The shift of f01 by the tone l, over the square of its amplitude."""
        frequencies = self._frequencies(tuned)
        probe = Tones(frequencies, np.full_like(frequencies, PROBE))
        ground, excited = (
            self.response.stark_shift(np.full(len(tuned), level), l, probe).second_order
            for level in self._first_two_levels(l)
        )
        return (excited - ground) / PROBE**2

    def _xi_per_amplitude(self, l: int, tuned: np.ndarray) -> np.ndarray:
        """|ξ| of the junction that the tone l displaces most, for unit amplitude."""
        repeated = self.expansion.at(np.zeros(len(tuned), dtype=int))
        tone = repeated.tones[l].retuned(self._frequencies(tuned)[l])
        by_junction = repeated.with_tone(l, tone).junction_response(l)
        return abs(by_junction).max(axis=0)

    def amplitude(self, l: int, tuned: np.ndarray) -> np.ndarray:
        """The size of the full amplitude of the tone l. A Stark shift gives it at the lowest order, for either sign."""
        tone = self.expansion.tones[l]
        if tone.measure is Measure.AMPLITUDE:
            return np.full(len(tuned), abs(tone.strength[0]))
        if tone.measure is Measure.STARK_SHIFT:
            return np.sqrt(abs(tone.strength) / (abs(self.stark_slope(l, tuned)) + TINY))
        return abs(tone.phasor) / (self._xi_per_amplitude(l, tuned) + TINY)

    def xi_squared(self, tuned: np.ndarray) -> np.ndarray:
        """|ξ|² of the first tone at its full strength."""
        tone = self.expansion.tones[0]
        if tone.measure is Measure.XI_SQUARED:
            return np.full(len(tuned), tone.strength[0])
        return (self.amplitude(0, tuned) * self._xi_per_amplitude(0, tuned)) ** 2

    def _photon_counts(self) -> Iterator[Photons]:
        """Every way to absorb or emit photons in which the first tone takes part."""
        counts = range(-self.photons, self.photons + 1)
        ways: list[Photons] = [(n,) for n in counts if n]
        for _ in self.expansion.tones[1:]:
            longer = [(*way, n) for way, n in product(ways, counts)]
            ways = [way for way in longer if legs(way) <= self.photons]
        return iter(ways)

    def _largest_misses(self, changes: np.ndarray) -> np.ndarray:
        """The largest detuning at which a transition is still looked at, for these changes of the modes' quanta."""
        power = self.xi_squared(np.array(self.window)).min()
        stark_shifts = SHIFT_PER_QUANTUM * power * (abs(changes) @ self.response.harmonic.kerr)
        return np.maximum(REACH * self.expansion.frequencies.min(), stark_shifts)

    def _near_the_window(self) -> Iterator[tuple[list[Transition], np.ndarray]]:
        """The transitions near the window with their weak-drive frequencies, in groups that have the same photons."""
        low, high = self.window
        energies = self.response.energies
        other_frequencies = self._frequencies(np.zeros(1))[:, 0]

        # These arrays run over the starts and then the ends.
        gaps = energies[self._levels_of(self._ends)] - energies[self._levels_of(self.starts)][:, None]
        changes = np.array(self.starts)[:, None] - self._ends
        changed_quanta = abs(changes).sum(axis=-1)
        largest_misses = self._largest_misses(changes)
        ends_in_a_start = np.array([end in self.starts for end in self._ends])

        for photons in self._photon_counts():
            weak = (gaps - photons @ other_frequencies) / photons[0]
            reach = largest_misses / abs(photons[0])
            is_near = (np.maximum(low - reach, low / 2) < weak) & (weak < high + reach)
            is_wanted = is_near & (changed_quanta > 0)
            if photons[0] < 0:  # a transition between two starts is listed once, in the direction that absorbs
                is_wanted &= ~ends_in_a_start
            if self.most_legs is not None:
                is_wanted &= changed_quanta + legs(photons) <= self.most_legs

            transitions = [
                Transition((*changes[start, end].tolist(), *photons), self.starts[start])
                for start, end in np.argwhere(is_wanted)
            ]
            if transitions:
                yield transitions, weak[is_wanted]

    def _tones_on_resonance(self, transitions: Sequence[Transition], weak: np.ndarray, inside: Tones) -> Tones:
        """The tones at the weak-drive frequency of each transition, with the strength that matters for the window.

        A transition outside the window gets no larger a |ξ| than the drive has at the window's edge. The rate of a
        linear transition goes with the force, so that keeps the amplitude that belongs to its own frequency.
        """
        response_inside = self._xi_per_amplitude(0, inside.frequencies[0])
        response_on_resonance = self._xi_per_amplitude(0, weak)
        xi_ratio = response_inside / (response_on_resonance + TINY)
        limited = inside.amplitudes[0] * np.minimum(1, xi_ratio)

        are_linear = [is_linear(transition) for transition in transitions]
        of_first_tone = np.where(are_linear, self.amplitude(0, weak), limited)
        amplitudes = np.array([of_first_tone, *inside.amplitudes[1:]])
        return Tones(self._frequencies(weak), amplitudes)

    def _estimated(self, transitions: Sequence[Transition], weak: np.ndarray) -> Iterator[Collision]:
        """The shifts and strengths of some transitions that have the same photons."""
        response = self.response
        photons = transitions[0].photons
        starts = self._levels_of([transition.start for transition in transitions])
        ends = self._levels_of([transition.end for transition in transitions])
        each_tone = range(len(photons))

        # A transition outside the window matters only once it has moved in, so it is shifted by the drive at the edge.
        tuned = np.clip(weak, *self.window)
        amplitudes = np.array([self.amplitude(l, tuned) for l in each_tone])
        inside = Tones(self._frequencies(tuned), amplitudes)

        # The shifts of the distance between the two levels, by tone and transition.
        shifts = np.empty_like(amplitudes)
        scales = np.empty_like(amplitudes)
        for l in each_tone:
            of_start = response.stark_shift(starts, l, inside)
            of_end = response.stark_shift(ends, l, inside)
            shifts[l] = of_end.second_order - of_start.second_order
            scales[l] = np.maximum(abs(shifts[l]), of_end.fragile + of_start.fragile)

        on_resonance = self._tones_on_resonance(transitions, weak, inside)
        rabi = response.rabi(starts, ends, photons, on_resonance, shifts.sum(axis=0))
        powers = self.xi_squared(tuned)
        f01_shifts = self.stark_slope(0, tuned) * amplitudes[0] ** 2

        has_most_photons = legs(photons) > self.photons - LAST_SHELLS
        for n, transition in enumerate(transitions):
            has_most_quanta = sum(transition.end) > self.quanta - LAST_SHELLS
            yield Collision(
                transition=transition,
                weak_frequency=float(weak[n]),
                weak_error=float(response.level_errors[ends[n]]) / abs(photons[0]),
                shifts=shifts[:, n] / photons[0],
                shift_scales=scales[:, n] / abs(photons[0]),
                rabi=float(rabi[n]),
                xi_squared=float(powers[n]),
                stark_shift=float(f01_shifts[n]),
                purity=response.levels.purity[transition.end],
                is_at_the_limit=has_most_photons or has_most_quanta,
            )

    def collisions(self) -> list[Collision]:
        """Every transition near the window, however weak it is."""
        found: list[Collision] = []
        for transitions, weak in self._near_the_window():
            found.extend(self._estimated(transitions, weak))
        return found
