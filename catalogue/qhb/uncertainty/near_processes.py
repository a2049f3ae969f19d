"""Which processes lie near a circuit's frequencies, and the reasons to doubt a result.

A coupling's size is estimated here to its order of magnitude only, to decide what to keep and what to warn of.
No value that qhb reports rests on it.
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from qhb.circuits.expansion import Expansion
from qhb.dressed import basis
from qhb.effective import slow_labels
from qhb.effective.terms import Effective
from qhb.engine.floating import monomials
from qhb.model.frames import Frame, Label, legs
from qhb.model.labels import EXACT, reachable_labels
from qhb.model.mixers import allowed_mixers
from qhb.uncertainty import wells

WINDOW = 0.1
"""A process is near if it is detuned by less than this part of the slowest mode."""
WORTH_A_WARNING = 0.05
"""The mixing angle of a process that K leaves out."""
SAMPLE = 400
MOST_ENTRIES = 10_000_000
"""The most points of a sweep to survey, and the most pairs of a point and a label."""
NAMED_IN_WARNINGS = 3
SMALL_SYSTEM_ORDER = 6
"""With two modes and tones at most, the processes through this order are surveyed, whatever the order of K."""


class Near(NamedTuple):
    """A process, with its detuning and its mixing angle (coupling over detuning) at some points of the sweep."""

    label: Label
    detuning: np.ndarray
    angle: np.ndarray


def surveyed_order(frame: Frame, order: int) -> int:
    return max(order, SMALL_SYSTEM_ORDER) if frame.size <= 2 else order


@lru_cache(maxsize=8)
def _labels(frame: Frame, order: int, allowed: tuple[int, ...]) -> np.ndarray:
    return np.fromiter(reachable_labels(frame, order, allowed), dtype=np.dtype((np.int8, (frame.size,))))


class Survey:
    """The processes that are near for a state of at most two quanta.

    A detuning counts in the frame, where it is a denominator of the series, and between the levels of K.

    Args:
        turning: the frame's frequencies.
        displacements: |η ξ|, by junction and tone.
    """

    def __init__(
        self,
        expansion: Expansion,
        frame: Frame,
        order: int,
        turning: np.ndarray,
        displacements: np.ndarray,
        K: Effective | None,
    ) -> None:
        top = surveyed_order(frame, order)
        self.labels = _labels(expansion.generic_frame, top, allowed_mixers(expansion.mixers, top))
        count = min(expansion.points, SAMPLE, 1 + MOST_ENTRIES // (1 + len(self.labels)))
        self.picked = np.unique(np.linspace(0, expansion.points - 1, count).astype(int))
        sample = expansion.at(self.picked)
        self.frame = frame
        self.modes = len(frame.modes)
        self.order = order
        self.own = sample.own_frequencies
        self.turning = turning[:, self.picked]
        self.width = WINDOW * sample.frequencies.min(axis=0)
        self.K = K
        self.scales = np.array([wells.mean_frequency(sample, junction) for junction in sample.junctions])
        self.smallness = np.array([wells.smallness(sample, junction) for junction in sample.junctions])
        spreads = np.array([wells.spread(junction) for junction in sample.junctions])[:, None] + 1e-300
        self.legs = np.concatenate([abs(sample.participations), displacements[..., self.picked]], axis=1) / spreads

    @classmethod
    def of(cls, K: Effective) -> "Survey":
        return cls(K.expansion, K.frame, K.order, K.frame_frequencies, K.displacements, K)

    def _is_kept(self, labels: np.ndarray) -> np.ndarray:
        """Of labels that are near, and so slow."""
        kept = np.array([self.frame.keeps(label) for label in map(tuple, labels.tolist())], dtype=bool)
        if self.K is None or not self.K.keeps_slow:
            return kept
        taken, given = (np.maximum(sign * labels[:, : self.modes], 0).sum(axis=1) for sign in (1, -1))
        return kept | ((taken > self.K.quanta) == (given > self.K.quanta))

    def _candidates(self) -> np.ndarray:
        """The labels that may be near: those that are exactly resonant, and those that can act on two quanta."""
        labels = self.labels
        shifts = abs(labels).sum(axis=1)[:, None] ** 2 * (self.smallness**2 * self.scales).max(axis=0)
        in_frame = abs(labels @ self.turning)
        near = (in_frame < self.width) | (abs(labels @ self.own) < self.width + shifts)
        fewer = np.minimum(*(np.maximum(sign * labels[:, : self.modes], 0).sum(axis=1) for sign in (1, -1)))
        return labels[(near.any(axis=1) & (fewer <= 2)) | (in_frame <= EXACT * self.own.max(axis=0)).any(axis=1)]

    def strongest_first(self, *, missed: bool = False) -> list[Near]:
        """Each from the state that it mixes most. With `missed`, only those that K does not hold."""
        labels = self._candidates()
        size = abs(labels).sum(axis=1)
        dropped = ~self._is_kept(labels)
        if missed:
            labels, size, dropped = (part[dropped | (size > self.order + 2)] for part in (labels, size, dropped))
        gaps = abs(labels @ self.turning)
        exact = (gaps <= EXACT * self.own.max(axis=0)) & ((size <= self.order + 2) & dropped)[:, None]
        # The square of a coupling enters the series, with the frame's detuning under it.
        denominators = np.where((dropped & (2 * size - 4 <= self.order))[:, None], gaps, np.inf)
        which, starts, ends, ways = self._transitions(labels)
        detunings = np.minimum(self._detunings(starts, ends, ways), denominators[which])
        elements = self._couplings(labels)[which] * _bosons(starts, ends)[:, None]
        angles = (detunings < self.width) * elements / (detunings + 1e-30)
        largest = np.where(exact, np.inf, 0.0)
        np.maximum.at(largest, which, angles)
        pairs, points = np.nonzero((angles == largest[which]) & (angles > 0))
        gaps[which[pairs], points] = detunings[pairs, points]
        found = [Near(tuple(labels[n].tolist()), gaps[n], largest[n]) for n in np.flatnonzero(largest.max(axis=1))]
        return sorted(found, key=lambda near: -near.angle.max())

    def _transitions(self, labels: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """Each way from a state of at most two quanta: the label's place, both states, and the label with its sign."""
        ways = np.concatenate([labels, -labels])
        states = monomials.ranking(self.modes, 2).powers
        taken = ways[:, : self.modes]
        way, state = np.nonzero((states >= taken[:, None]).all(axis=-1) & taken.any(axis=1, keepdims=True))
        return way % max(1, len(labels)), states[state], states[state] - taken[way], ways[way]

    def _couplings(self, labels: np.ndarray) -> np.ndarray:
        """At the junction where each is strongest."""
        size = abs(labels).sum(axis=1)[:, None]
        steps = np.where(size > 2, size - 2, 4 - size)
        found = np.zeros((len(labels), len(self.picked)))
        for scale, smallness, shares in zip(self.scales, self.smallness, self.legs, strict=True):
            product = np.exp(abs(labels) @ np.log(shares + 1e-300))
            found = np.maximum(found, scale * smallness**steps * product)
        return found

    def _detunings(self, starts: np.ndarray, ends: np.ndarray, labels: np.ndarray) -> np.ndarray:
        """Between the levels of K; infinite if there is none yet, or if the end lies outside the well."""
        if self.K is None or not len(labels):
            return np.full((len(labels), len(self.picked)), np.inf)
        states = np.concatenate([starts, ends])
        _, first, places = np.unique(monomials.codes_of(states), return_index=True, return_inverse=True)
        couplings = self.K.through([self.K.order])[:, 0, self.picked]
        before, after = np.split(basis.diagonals(self.K.monomials, couplings, states[first])[places], 2)
        outside = wells.leaves_well(self.K.bare.at(self.picked), states[first])[places[len(starts) :]]
        return np.where(outside, np.inf, abs(after - before - labels @ self.own))


def _bosons(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """The matrix element of the fewest A† and A that make each transition."""
    factorials = np.cumprod(np.maximum(1.0, np.arange(ends.max(initial=2) + 3)))
    return np.sqrt((factorials[np.maximum(starts, ends)] / factorials[np.minimum(starts, ends)]).prod(axis=1))


class Missed(NamedTuple):
    """A process that mixes some level and that K leaves out, where it mixes most."""

    angle: float
    detuning: float
    name: str
    remedy: str


def missed(K: Effective) -> list[Missed]:
    """The strongest few."""
    holds_all = K.quanta >= K.order + 2 or not slow_labels.may_gain_quanta(K.expansion, 2).any()
    if K.frame.size == 1 or (K.keeps_slow and holds_all and surveyed_order(K.frame, K.order) == K.order):
        return []
    found = []
    for near in Survey.of(K).strongest_first(missed=True)[:NAMED_IN_WARNINGS]:
        name = K.frame.process_text(near.label, by_name=True)
        lowest = legs(near.label) - 2
        remedy = f'use --frame "{name}" or --keep "{name}"' + f", at order {lowest} or more" * (lowest > K.order)
        if K.keeps_slow:
            remedy = f"raise the order to {lowest} or more" if lowest > K.order else f'use --keep "{name}"'
        found.append(Missed(near.angle.max(), near.detuning[near.angle.argmax()], name, remedy))
    return [one for one in found if one.angle > WORTH_A_WARNING]


def doubts_about(expansion: Expansion, processes: Iterable[Missed]) -> Iterator[str]:
    """What is amiss with a bare expansion, and the processes that were missed in the parts of its sweep."""
    yield from wells.doubts(expansion)
    where = "somewhere in the sweep, " * bool(expansion.sweep.shape)
    strongest = {one.name: one for one in sorted(processes)}
    for one in sorted(strongest.values(), reverse=True)[:NAMED_IN_WARNINGS]:
        yield (
            f"a small denominator: {where}the process {one.name} is {1e3 * one.detuning:.3g} MHz from"
            f" resonance for some level of up to two quanta, and K leaves it out; {one.remedy}"
        )


def doubts(K: Effective) -> Iterator[str]:
    """What is amiss with the circuit, or near in frequency and not kept."""
    return doubts_about(K.bare, missed(K))
