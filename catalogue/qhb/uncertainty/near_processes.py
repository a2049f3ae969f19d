"""The search for the processes that lie near resonance for some levels. `missed_processes` warns of those K lacks.

A coupling's size is estimated here to its order of magnitude only, to decide what to keep and what to warn of.
No value that qhb reports rests on it. A *label* lists the quanta that a process takes from each mode and each tone.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from qhb.circuits.expansion import Expansion
from qhb.dressed import basis
from qhb.effective import well
from qhb.effective.terms import Effective
from qhb.engine.floating import monomials
from qhb.model.frames import Frame, Label
from qhb.model.labels import EXACT, reachable_labels
from qhb.model.mixers import allowed_mixers
from qhb.model.transition import Quanta

WINDOW = 0.1
"""A process is near if it is detuned by less than this part of the slowest mode's frequency."""
WORTH_A_WARNING = 0.05
"""The mixing angle from which a process that K leaves out draws a warning."""
NAMED_IN_WARNINGS = 3
"""The most processes that the warnings of one result name."""
LOW = 2
"""Unless other states are given, a survey starts from every Fock state of at most so many quanta."""
SAMPLE = 400
"""The most points of a sweep in one survey."""
MOST_ENTRIES = 10_000_000
"""The most pairs of a point and a label. It bounds the memory."""
SMALL_SYSTEM_ORDER = 6
"""With at most two modes and tones in all, the processes through this order are surveyed, whatever the order of K."""
ON_RESONANCE = 1e-30
"""Stands for a detuning of zero, in GHz, so that a mixing angle stays finite."""


class Near(NamedTuple):
    """A process near resonance, for the starting state that it mixes most.

    Attributes:
        detuning: in GHz, at each surveyed point of the sweep.
        angle: the coupling over that detuning, or zero at a point where the process is not near.
    """

    label: Label
    detuning: np.ndarray
    angle: np.ndarray


class _Steps(NamedTuple):
    """Each way in which some labels act on the starting states, forwards or backwards. Each array runs over the ways.

    Attributes:
        which: the place of the label among those that were given.
        label: that label, with the sign of the way.
    """

    which: np.ndarray
    label: np.ndarray
    start: np.ndarray
    end: np.ndarray


def surveyed_order(frame: Frame, order: int) -> int:
    """The order through which processes are surveyed. A small system has so few that a higher one costs nothing."""
    return max(order, SMALL_SYSTEM_ORDER) if frame.size <= 2 else order


@lru_cache(maxsize=8)
def _labels(frame: Frame, order: int, mixers: tuple[int, ...]) -> np.ndarray:
    """Every label that these mixers reach through an order, one in each row, and with one of its two signs."""
    row = np.dtype((np.int8, (frame.size,)))
    return np.fromiter(reachable_labels(frame, order, mixers), dtype=row)


def _surveyed_labels(expansion: Expansion, frame: Frame, order: int) -> np.ndarray:
    """The labels among which a survey of a K of this order looks."""
    top = surveyed_order(frame, order)
    return _labels(expansion.generic_frame, top, allowed_mixers(expansion.mixers, top))


def points_at_once(expansion: Expansion, frame: Frame, order: int) -> int:
    """The most points that one survey takes."""
    labels = _surveyed_labels(expansion, frame, order)
    return min(SAMPLE, 1 + MOST_ENTRIES // (1 + len(labels)))


def _legs(labels: np.ndarray) -> np.ndarray:
    """The fewest legs of each process."""
    return abs(labels).sum(axis=1)


def _leading_orders(labels: np.ndarray) -> np.ndarray:
    """The order at which each process first acts."""
    return _legs(labels) - 2


def _boson_factors(steps: _Steps) -> np.ndarray:
    """The matrix element Π_k √(higher_k! / lower_k!) of the fewest A† and A that make each step."""
    higher = np.maximum(steps.start, steps.end)
    lower = np.minimum(steps.start, steps.end)
    log_factorials = np.cumsum(np.log([1, *range(1, higher.max(initial=0) + 1)]))
    log_ratios = log_factorials[higher] - log_factorials[lower]
    return np.exp(log_ratios.sum(axis=1) / 2)


class ProcessSurvey:
    """The processes that are near resonance for some starting states, at some of the sweep's points.

    A process has two detunings, and the smaller counts. One is between the levels of K, where the process mixes them.
    The other is in the frame, where it is a denominator of the series.

    Args:
        turning: the frame's frequencies, by mode or tone and by point.
        displacements: |η ξ|, by junction, tone and point.
        K: None if there is none yet. Only the frame's detunings count then.
        starts: the Fock states; by default all of at most two quanta.
        points: those to survey; by default a sample that is spread evenly over the sweep.
    """

    def __init__(
        self,
        expansion: Expansion,
        frame: Frame,
        order: int,
        turning: np.ndarray,
        displacements: np.ndarray,
        K: Effective | None,
        starts: Sequence[Quanta] | None = None,
        points: np.ndarray | None = None,
    ) -> None:
        self._frame = frame
        self._modes = len(frame.modes)
        self._order = order
        self._K = K
        self._starts = monomials.ranking(self._modes, LOW).powers if starts is None else np.array(starts)

        self._labels = _surveyed_labels(expansion, frame, order)
        if points is None:
            count = min(expansion.points, points_at_once(expansion, frame, order))
            points = np.unique(np.linspace(0, expansion.points - 1, count).astype(int))
        self._points = points

        sample = expansion.at(self._points)
        self._own_frequencies = sample.own_frequencies
        self._turning = turning[:, self._points]
        self._window = WINDOW * sample.frequencies.min(axis=0)

        # By junction: its frequency, its small parameter, and the size of a leg of each mode and tone in its spread.
        self._scales = np.array([well.mean_frequency(sample, junction) for junction in sample.junctions])
        self._smallness = np.array([well.smallness(sample, junction) for junction in sample.junctions])
        spreads = np.array([well.spread(junction) for junction in sample.junctions])
        leg_sizes = np.concatenate([abs(sample.participations), displacements[..., self._points]], axis=1)
        self._leg_shares = leg_sizes / (spreads[:, None] + well.TINY)

    @classmethod
    def of(
        cls, K: Effective, starts: Sequence[Quanta] | None = None, points: np.ndarray | None = None
    ) -> "ProcessSurvey":
        """The survey between the levels of K."""
        return cls(K.expansion, K.frame, K.order, K.frame_frequencies, K.displacements, K, starts, points)

    def strongest_first(self, *, missed: bool = False) -> list[Near]:
        """The near processes by falling mixing angle. With `missed`, only those that K does not hold."""
        labels = self._candidates()
        if missed:
            is_above_order = _leading_orders(labels) > self._order
            labels = labels[is_above_order | ~self._is_kept(labels)]
        is_dropped = ~self._is_kept(labels)
        in_frame = abs(labels @ self._turning)
        steps = self._steps(labels)

        # A dropped coupling enters the series squared, with the frame's detuning under it.
        is_denominator = is_dropped & (2 * _leading_orders(labels) <= self._order)
        denominators = np.where(is_denominator[:, None], in_frame, np.inf)
        detunings = np.minimum(self._between_levels(steps), denominators[steps.which])
        angles = self._mixing_angles(labels, steps, detunings)

        # A process that is within the order, and is dropped at exact resonance, is a pole of K.
        may_be_pole = is_dropped & (_leading_orders(labels) <= self._order)
        is_pole = self._is_exact(in_frame) & may_be_pole[:, None]
        largest = np.where(is_pole, np.inf, 0.0)
        np.maximum.at(largest, steps.which, angles)

        # At each point, a process has the detuning of its strongest step.
        is_strongest = (angles == largest[steps.which]) & (angles > 0)
        step, point = np.nonzero(is_strongest)
        reported = in_frame.copy()
        reported[steps.which[step], point] = detunings[step, point]

        found = []
        for n in np.flatnonzero(largest.any(axis=1)):
            label = tuple(labels[n].tolist())
            found.append(Near(label, reported[n], largest[n]))
        return sorted(found, key=lambda process: -process.angle.max())

    def _mixing_angles(self, labels: np.ndarray, steps: _Steps, detunings: np.ndarray) -> np.ndarray:
        """The matrix element of each step over its detuning, by step and point; zero outside the window."""
        coefficients = self._couplings(labels)[steps.which]
        elements = coefficients * _boson_factors(steps)[:, None]
        angles = elements / (detunings + ON_RESONANCE)
        return np.where(detunings < self._window, angles, 0)

    def _is_exact(self, detunings: np.ndarray) -> np.ndarray:
        """Which detunings, by label and point, are zero but for rounding."""
        return detunings <= EXACT * self._own_frequencies.max(axis=0)

    def _taken_and_given(self, labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """How many quanta each process takes from the modes, and how many it gives to them."""
        of_modes = labels[:, : self._modes]
        return np.maximum(of_modes, 0).sum(axis=1), np.maximum(-of_modes, 0).sum(axis=1)

    def _candidates(self) -> np.ndarray:
        """The labels that may be near for a starting state, and those that are exactly resonant in the frame."""
        labels = self._labels
        most_quanta = self._starts.sum(axis=1).max()
        in_frame = abs(labels @ self._turning)
        harmonic = abs(labels @ self._own_frequencies)

        # A Kerr term moves a step of s quanta from the level n by about s (s + 2n) anharmonicities.
        anharmonicity = (self._smallness**2 * self._scales).max(axis=0)
        size = _legs(labels)[:, None]
        kerr_shifts = size * (size + 2 * max(0, most_quanta - LOW)) * anharmonicity

        may_be_near = (in_frame < self._window) | (harmonic < self._window + kerr_shifts)
        may_act = np.minimum(*self._taken_and_given(labels)) <= most_quanta
        return labels[(may_be_near.any(axis=1) & may_act) | self._is_exact(in_frame).any(axis=1)]

    def _is_kept(self, labels: np.ndarray) -> np.ndarray:
        """Whether K keeps each of some labels, which are near and so are slow."""
        kept = np.array([self._frame.keeps(tuple(label)) for label in labels.tolist()], dtype=bool)
        if self._K is None or not self._K.keeps_slow:
            return kept
        # K keeps every slow label, but lacks those that lead from the quanta for which it was formed to more.
        taken, given = self._taken_and_given(labels)
        leads_out = (taken > self._K.quanta) != (given > self._K.quanta)
        return kept | ~leads_out

    def _steps(self, labels: np.ndarray) -> _Steps:
        """The steps of these labels that change the quanta of a starting state."""
        both_ways = np.concatenate([labels, -labels])
        which = np.tile(np.arange(len(labels)), 2)
        taken = both_ways[:, : self._modes]
        has_enough = (self._starts >= taken[:, None]).all(axis=-1)
        way, state = np.nonzero(has_enough & taken.any(axis=1, keepdims=True))
        start = self._starts[state]
        return _Steps(which[way], both_ways[way], start, start - taken[way])

    def _couplings(self, labels: np.ndarray) -> np.ndarray:
        """The rough coefficient of each process at the junction where it is strongest, by label and point.

        It is the junction's frequency, times its smallness to the power of the order, times the share of each leg.
        A process of one or two legs comes from a term with a pair of legs more.
        """
        size = _legs(labels)[:, None]
        order = np.where(size > 2, size - 2, 4 - size)
        strongest = np.zeros((len(labels), len(self._points)))
        for scale, smallness, shares in zip(self._scales, self._smallness, self._leg_shares, strict=True):
            product_of_shares = np.exp(abs(labels) @ np.log(shares + well.TINY))
            strongest = np.maximum(strongest, scale * smallness**order * product_of_shares)
        return strongest

    def _between_levels(self, steps: _Steps) -> np.ndarray:
        """The detuning of each step between K's diagonal terms, by step and point.

        It is infinite if there is no K yet, or if the step ends outside the well.
        """
        K = self._K
        if K is None or not len(steps.which):
            return np.full((len(steps.which), len(self._points)), np.inf)
        states = np.concatenate([steps.start, steps.end])
        _, first, places = np.unique(monomials.codes_of(states), return_index=True, return_inverse=True)
        distinct = states[first]
        start, end = np.split(places, 2)

        couplings = K.through([K.order])[:, 0, self._points]
        shifts = basis.diagonals(K.monomials, couplings, distinct)
        harmonic_energy_taken = steps.label @ self._own_frequencies
        detunings = abs(shifts[end] - shifts[start] - harmonic_energy_taken)
        is_outside = well.leaves_well(K.bare.at(self._points), distinct)
        return np.where(is_outside[end], np.inf, detunings)
