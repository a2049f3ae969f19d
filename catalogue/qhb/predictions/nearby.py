"""Which processes lie near a circuit's frequencies, and the reasons to doubt a result.

A coupling's size is estimated here to its order of magnitude only, to decide what to keep and what to warn of.
No value that qhb reports rests on it.
"""

from collections.abc import Iterator
from math import perm, prod, sqrt
from typing import NamedTuple

import numpy as np

from qhb.circuits.expansion import Expansion
from qhb.memo import Memo, memoised
from qhb.model.frames import Frame, Label, legs, negated
from qhb.model.labels import EXACT, reachable_labels
from qhb.model.mixers import allowed_mixers
from qhb.model.transition import Quanta, Transition
from qhb.predictions import basis, wells
from qhb.predictions.effective import Effective
from qhb_builder.families import portions

WINDOW = 0.1
"""A process is near if it is detuned by less than this part of the slowest mode."""
WORTH_A_WARNING = 0.05
"""The mixing angle of a process that K leaves out."""
SAMPLE = 400
"""The most points of a sweep to survey."""
NAMED_IN_WARNINGS = 3


class Near(NamedTuple):
    """A process, with its detuning and its mixing angle (coupling over detuning) at some points of the sweep."""

    label: Label
    detuning: np.ndarray
    angle: np.ndarray


class Survey(Memo):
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
        picked = np.unique(np.linspace(0, expansion.points - 1, min(expansion.points, SAMPLE)).astype(int))
        sample = expansion.at(picked)
        self.frame = frame
        self.order = order
        self.mixers = expansion.mixers
        self.own = sample.own_frequencies
        self.turning = turning[:, picked]
        self.width = WINDOW * sample.frequencies.min(axis=0)
        self.K = K
        self.couplings = K.through([K.order])[..., picked] if K else None
        self.scales = np.array([wells.mean_frequency(sample, junction) for junction in sample.junctions])
        self.smallness = np.array([wells.smallness(sample, junction) for junction in sample.junctions])
        spreads = np.array([wells.spread(junction) for junction in sample.junctions])[:, None]
        self.legs = np.concatenate([abs(sample.participations), displacements[..., picked]], axis=1) / (
            spreads + 1e-300
        )
        modes = len(frame.modes)
        self.starts = [state for size in range(3) for state in portions((2,) * modes, size)]

    @classmethod
    def of(cls, K: Effective) -> "Survey":
        return cls(K.expansion, K.frame, K.order, K.frame_frequencies, K.displacements, K)

    def strongest_first(self) -> list[Near]:
        top = max(self.order, 6) if self.frame.size <= 2 else self.order
        labels = reachable_labels(self.frame, top, allowed_mixers(self.mixers, top))
        found = [near for label in labels if self._may_be_near(label) and (near := self._near(label)).angle.any()]
        return sorted(found, key=lambda near: -near.angle.max())

    def _may_be_near(self, label: Label) -> bool:
        shifts = ((legs(label) * self.smallness) ** 2 * self.scales).max(axis=0)
        in_frame = abs(np.dot(label, self.turning)) < self.width
        return bool(in_frame.any() or (abs(np.dot(label, self.own)) < self.width + shifts).any())

    def _near(self, label: Label) -> Near:
        """From the state that it mixes most."""
        gap = abs(np.dot(label, self.turning))
        dropped = not self.frame.keeps(label)
        exact = (gap <= EXACT * self.own.max(axis=0)) & (legs(label) <= self.order + 2) & dropped
        # The square of a coupling enters the series, with the frame's detuning under it.
        denominator = gap if dropped and 2 * legs(label) - 4 <= self.order else np.inf
        coupling = self._coupling(label)
        best = Near(label, gap, np.where(exact, np.inf, 0.0))
        for transition in (Transition(way, start) for way in (label, negated(label)) for start in self.starts):
            if min(transition.end) >= 0 and transition.end != transition.start:
                detuning = np.minimum(self._detuning(transition), denominator)
                angle = (detuning < self.width) * coupling * _bosons(transition) / (detuning + 1e-30)
                best = Near(label, np.where(angle > best.angle, detuning, best.detuning), np.maximum(angle, best.angle))
        return best

    def _coupling(self, label: Label) -> np.ndarray:
        """At the junction where it is strongest."""
        size = legs(label)
        shares = (self.legs ** np.abs(label)[:, None]).prod(axis=1)
        return (self.scales * self.smallness ** (size - 2 if size > 2 else 4 - size) * shares).max(axis=0)

    def _detuning(self, transition: Transition) -> np.ndarray:
        """Between the levels of K; infinite if there is none yet."""
        if self.K is None:
            return np.inf + self.width
        return abs(self._shift(transition.end) - self._shift(transition.start) - np.dot(transition.label, self.own))

    @memoised
    def _shift(self, quanta: Quanta) -> np.ndarray:
        assert self.K is not None and self.couplings is not None
        return basis.diagonal(self.K.monomials, self.couplings, quanta)[0]


def _bosons(transition: Transition) -> float:
    """The matrix element of the fewest A† and A that make a transition."""
    pairs = zip(transition.start, transition.end, strict=True)
    return sqrt(prod(perm(max(before, after), abs(after - before)) for before, after in pairs))


def doubts(K: Effective) -> Iterator[str]:
    """What is amiss with the circuit, or near in frequency and not kept."""
    yield from wells.doubts(K.expansion)
    strong = [near for near in Survey.of(K).strongest_first() if near.angle.max() > WORTH_A_WARNING]
    missed = [near for near in strong if not K.frame.keeps(near.label) or legs(near.label) > K.order + 2]
    for near in missed[:NAMED_IN_WARNINGS]:
        name = K.frame.process_text(near.label, by_name=True)
        lowest = legs(near.label) - 2
        remedy = f'use --frame "{name}" or --keep "{name}"' + f", at order {lowest} or more" * (lowest > K.order)
        where = "somewhere in the sweep, " * bool(K.expansion.sweep.shape)
        yield (
            f"a small denominator: {where}the process {name} is {1e3 * near.detuning[near.angle.argmax()]:.3g} MHz from"
            f" resonance for some level of up to two quanta, and K leaves it out; {remedy}"
        )
