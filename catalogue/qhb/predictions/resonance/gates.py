"""Any process of any circuit: the frequency of its pump, its rate, and what the pump does to the levels there."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from qhb.circuits.expansion import Expansion
from qhb.dressed import basis, drive_calibration, subspace
from qhb.dressed.levels import DressedLevel, Levels
from qhb.dressed.subspace import Subspace
from qhb.effective import slow_labels, start
from qhb.effective.evaluation import Shapes
from qhb.effective.sweeps import Parts
from qhb.effective.terms import Effective
from qhb.model.frames import Frame, negated
from qhb.model.transition import Quanta, Transition
from qhb.support import roots
from qhb.uncertainty import budget, truncation_error
from qhb.uncertainty.budget import AssessedLevel

NEAR_ENOUGH = 2e-6
"""The search ends within this part of the slowest mode's frequency. The last step is taken without a new K."""
FOUND = 30
"""A search that runs out of turns has still found the resonance within so many times that. The last step mends it."""
TURNS = 8
LOWEST = 1 / 3
"""The search stays above this part of the weak drive's frequency, so that the tone's is positive."""
ROUNDING = 1e-16
"""A coupling below this part of the tone's frequency is zero."""
FOR_A_SHIFT = 2e-3
"""The amplitude from which a state joins a basis for a shift. A weak coupling needs a finer one."""
TOGETHER = 2e-3
SPLIT = 5
"""Two states that the process joins are resonant within this part of the slowest mode's frequency, or so many rates."""


class Met(NamedTuple):
    """A resonance at some points, which the last axis of each array runs over.

    Attributes:
        frequency, coupling: by stage. The coupling is the Rabi strength with its sign.
        margin: what the levels' distance may miss, besides higher orders.
        purity, at_edge, nearest: see `subspace`.
        outside: whether either level leaves the well.
    """

    frequency: np.ndarray
    coupling: np.ndarray
    margin: np.ndarray
    purity: np.ndarray
    at_edge: np.ndarray
    nearest: np.ndarray
    outside: np.ndarray
    found: np.ndarray


class UnderDrive(NamedTuple):
    """At the resonance: the centre of each level, the same without the drives, and the rate from other states."""

    driven: dict[Quanta, AssessedLevel]
    undriven: dict[Quanta, AssessedLevel]
    rates: dict[Quanta, np.ndarray]


@dataclass(frozen=True, eq=False)
class Search:
    """What is asked of each part of a sweep.

    Attributes:
        generic: the generic frame, with the processes that the user keeps.
        tone: the one that is tuned.
        watched: the states whose levels are wanted at the resonance.
        other_starts: those from which its rate is wanted too.
    """

    shapes: Shapes
    generic: Frame
    transition: Transition
    tone: int
    watched: Sequence[Quanta] = ()
    other_starts: Sequence[Quanta] = ()

    @property
    def quanta(self) -> int:
        starts = (self.transition.start, *self.other_starts)
        ends = (self.transition._replace(start=one).end for one in starts)
        return max(map(sum, (*starts, *ends, *self.watched)))

    def _retuned(self, expansion: Expansion, frequency: np.ndarray) -> Expansion:
        """The tone keeps its strength in the measure in which it was given."""
        return start.with_amplitudes(expansion.with_tone(self.tone, expansion.tones[self.tone].retuned(frequency)))

    def _K(self, expansion: Expansion, plan: slow_labels.Plan) -> Effective:
        still = start.undriven(expansion)
        K = drive_calibration.self_consistent(self.shapes, still, plan.frame, plan.quanta, keeps_slow=True)
        if len(K.frame.turning.free) == K.frame.size:
            return K.with_xi(abs(K.xi))  # the phases of independent tones move no level, and real matrices are faster
        return K

    def _pair(self, levels: Levels, first: Quanta, table: np.ndarray | None = None) -> Subspace:
        way = self.transition._replace(start=first)
        return Subspace(levels, [basis.state_of(levels.K, first), basis.end_of(levels.K, way)], table)

    def _meet(self, expansion: Expansion, plan: slow_labels.Plan, weak: np.ndarray) -> Met:
        latest: list[Subspace] = []

        def offset(frequency: np.ndarray) -> np.ndarray:
            levels = Levels(self._K(self._retuned(expansion, frequency), plan))
            latest[:] = [self._pair(levels, self.transition.start, latest[0].dressed.table if latest else None)]
            return subspace.narrowest_gap(latest[0].folded(self.tone, every_stage=False)).offset[0]

        tolerance = NEAR_ENOUGH * expansion.frequencies.min(axis=0)
        root = roots.solve(offset, weak, -1.0, tolerance=tolerance, lower=LOWEST * weak, turns=TURNS)
        (pair,) = latest
        folded = pair.folded(self.tone)
        gap = subspace.narrowest_gap(folded)
        coupling = subspace.in_phase_with(gap.coupling, gap.coupling[-1])
        around = truncation_error.effect(pair.levels, pair.states)
        # K itself changes with the frequency, which moves the narrowest gap by about this much.
        pull = 2 * coupling[-1] ** 2 / weak
        return Met(
            frequency=root.x - gap.offset / root.slope,
            coupling=coupling * (abs(coupling) > ROUNDING * weak),
            margin=around.truncation / abs(root.slope) + pull,
            purity=folded.purity,
            at_edge=around.at_edge,
            nearest=pair.nearest(),
            outside=pair.levels.outside(self.transition.start) | pair.levels.outside(self.transition.end),
            found=abs(root.value) < FOUND * tolerance,
        )

    def _centre(self, levels: Levels, quanta: Quanta) -> AssessedLevel:
        """A level that the process splits is taken at the centre of its line. One that it only pushes is pushed."""
        K = levels.K
        ways = (Transition(label, quanta) for label in (self.transition.label, negated(self.transition.label)))
        ends = [basis.end_of(K, way) for way in ways if min(way.end) >= 0]
        if not ends:
            return budget.assessed(levels, quanta)
        space = Subspace(levels, [basis.state_of(K, quanta), *ends], small=FOR_A_SHIFT)
        folded = space.folded(self.tone)
        links = abs(folded.H[..., 0, 1:])
        centres = np.einsum("...ii->...i", folded.H).real
        gaps = centres[..., :1] - centres[..., 1:]
        reach = np.maximum(SPLIT * links[-1], TOGETHER * K.expansion.frequencies.min(axis=0)[:, None])
        pushes = (np.copysign(np.hypot(gaps / 2, links), gaps) - gaps / 2) * (abs(gaps[-1]) > reach)
        partials = levels.from_bare(quanta, centres[..., 0] + pushes.sum(axis=-1))
        return budget.assess(levels, DressedLevel(quanta, partials, folded.purity, space.states))

    def _plans(self, expansion: Expansion, frequency: np.ndarray) -> Iterator[slow_labels.Plan]:
        about = start.undriven(self._retuned(expansion, frequency)).expansion
        return slow_labels.plans(about, self.generic, self.shapes.order, self.quanta)

    def meet(self, expansion: Expansion, weak: np.ndarray) -> Parts[Met]:
        """From the resonance under a weak drive."""
        plans = self._plans(expansion, weak)
        return [(plan.points, self._meet(expansion.at(plan.points), plan, weak[plan.points])) for plan in plans]

    def under_drive(self, expansion: Expansion, frequency: np.ndarray) -> Parts[UnderDrive]:
        """With the tone at its resonance."""
        found = []
        for plan in self._plans(expansion, frequency):
            levels = Levels(self._K(self._retuned(expansion.at(plan.points), frequency[plan.points]), plan))
            still = Levels(levels.K.undriven())
            pairs = [self._pair(levels, first).folded(self.tone) for first in self.other_starts]
            rates = [subspace.narrowest_gap(pair).coupling for pair in pairs]
            under = UnderDrive(
                {state: self._centre(levels, state) for state in self.watched},
                {state: budget.assessed(still, state) for state in self.watched if sum(state) < 2},
                {first: subspace.in_phase_with(rates[n], rates[0][-1]) for n, first in enumerate(self.other_starts)},
            )
            found.append((plan.points, under))
        return found


def computational_states(count: int, modes: Sequence[int]) -> Iterator[Quanta]:
    """Those with one quantum in each of at most two of these modes."""
    for size in range(3):
        for chosen in combinations(modes, size):
            yield tuple(int(k in chosen) for k in range(count))
