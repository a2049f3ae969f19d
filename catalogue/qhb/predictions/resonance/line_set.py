"""Several resonance lines as the points of one sweep.

Every mode turns at its own frequency, so all lines share one frame. A landscape can then form K for all of its lines
together, which costs little more than for one. A single resonance is a set of one line.

A *start* is here the self-consistent linear circuit about which K is expanded, as in `effective.start`. It is not
`Transition.start`, the Fock state from which a process starts.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from qhb.circuits.expansion import Expansion
from qhb.effective import start, well
from qhb.effective.start import Start
from qhb.engine.floating.model import Exceptions
from qhb.model.transition import Transition

LOW = 2
"""A mode that a transition gives at most so many quanta never counts as near the top of its well."""
CUT_REACH = 4
"""The slow processes that K usually keeps mix a level with those up to about so many quanta higher."""
STIFFENED_SHARE = 0.5
"""Near the top of a well, the start has only this part of the `mean_quanta`, and a detuning δ makes up the rest.

A start with all of them is far softer than the bottom of the well, and its series converges worse than one in δ.
"""


def _nears_the_top(circuit: Expansion, transition: Transition) -> np.ndarray:
    """Whether the slow processes would mix a transition's levels with poorly placed ones, by mode and point."""
    highest = np.maximum(transition.start, transition.end)
    each_mode_alone = np.diag(highest + CUT_REACH)  # row k is a Fock state with quanta in mode k only
    return (highest[:, None] > LOW) & well.is_high(circuit, each_mode_alone)


@dataclass(frozen=True, eq=False)
class LineSet:
    """The transition that is sought at each point of a sweep. The modes and tones are in their canonical order.

    Attributes:
        line_of_point: for each point, the place of its transition in `transitions`.
        nears_the_top: whether a point's transition takes a mode near the top of its well, by mode and point.
        tone: the one whose frequency is tuned.
        weak: the frequency of each point's resonance under a weak drive, once that is known.
        exceptions: the labels that K keeps or drops against its usual cut, once they are known.
    """

    transitions: Sequence[Transition]
    line_of_point: np.ndarray
    nears_the_top: np.ndarray
    tone: int
    weak: np.ndarray
    exceptions: Exceptions | None = None

    @classmethod
    def of(cls, transitions: Sequence[Transition], circuit: Expansion, tone: int) -> Self:
        """Some lines, one after the other, each at all the points of a circuit's sweep."""
        line_of_point = np.repeat(np.arange(len(transitions)), circuit.points)
        nears_the_top = np.hstack([_nears_the_top(circuit, transition) for transition in transitions])
        return cls(transitions, line_of_point, nears_the_top, tone, np.full(len(line_of_point), np.nan))

    def __getitem__(self, points: np.ndarray) -> Self:
        """The set at some of its points."""
        return replace(
            self,
            line_of_point=self.line_of_point[points],
            nears_the_top=self.nears_the_top[:, points],
            weak=self.weak[points],
            exceptions=self.exceptions and self.exceptions.at(points),
        )

    def each(self) -> Iterator[tuple[Transition, np.ndarray]]:
        """Each transition that has points here, with those points."""
        for line in np.unique(self.line_of_point):
            yield self.transitions[line], np.flatnonzero(self.line_of_point == line)

    @property
    def labels(self) -> np.ndarray:
        """The label of each point's transition, by mode or tone and by point."""
        return np.array([transition.label for transition in self.transitions])[self.line_of_point].T

    @property
    def most_quanta(self) -> int:
        """The most quanta, in all modes together, of any state that a line joins."""
        return max(sum(state) for transition in self.transitions for state in (transition.start, transition.end))

    @property
    def mean_quanta(self) -> np.ndarray:
        """The quanta m whose motion softens the start until it is resonant with each line, by mode and point.

        The series converges best if the harmonic modes are themselves resonant with the process. In a Kerr oscillator
        of anharmonicity α, the mean spacing of the levels from n to n′ is ω + α (n + n′ + 1) / 2. A start in the motion
        of m quanta has the frequency ω + α (1 + 2m). The two agree for m = (n + n′ − 1) / 4.
        A mode that the process leaves alone starts in its zero-point motion.
        """
        before = np.array([transition.start for transition in self.transitions])
        after = np.array([transition.end for transition in self.transitions])
        quanta = np.where(before == after, 0, (before + after - 1) / 4)
        return np.asarray(quanta[self.line_of_point].T)

    def undriven_start(self, expansion: Expansion) -> Start:
        """The self-consistent start of each line, before the drives' motion is added. It goes with `detunings`."""
        share = np.where(self.nears_the_top, STIFFENED_SHARE, 1)
        return start.undriven(expansion, share * self.mean_quanta)

    def detunings(self, own_frequencies: np.ndarray) -> np.ndarray:
        """The δ that make each line's process static, by mode and point. Mode k then turns at ω_k − δ_k.

        Only one mode has a δ: the first that the process takes near the top of its well, if there is one.

        Args:
            own_frequencies: ω of each mode and then each tone, by point.
        """
        labels = self.labels
        of_modes = labels[: len(self.nears_the_top)]
        may_be_detuned = self.nears_the_top & (of_modes != 0)
        is_first = np.cumsum(may_be_detuned, axis=0) == 1
        is_detuned = may_be_detuned & is_first
        mismatch = (labels * own_frequencies).sum(axis=0)
        return np.divide(mismatch, of_modes, out=np.zeros(of_modes.shape), where=is_detuned)

    def retuned(self, expansion: Expansion, frequency: np.ndarray) -> Expansion:
        """An expansion with the tuned tone at these frequencies. It keeps its strength in the measure given."""
        return expansion.with_tone(self.tone, expansion.tones[self.tone].retuned(frequency))
