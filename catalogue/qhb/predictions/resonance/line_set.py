"""Several resonance lines as the points of one sweep.

Every mode turns at its own frequency, so all lines share one frame. A landscape can then form K for all of its lines
together, which costs little more than for one. A single resonance is a set of one line.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from qhb.circuits.expansion import Expansion
from qhb.effective import start
from qhb.effective.start import Start
from qhb.engine.floating.model import Exceptions
from qhb.model.transition import Transition


@dataclass(frozen=True, eq=False)
class LineSet:
    """The transition that is sought at each point of a sweep. The modes and tones are in their canonical order.

    Attributes:
        line_of_point: for each point, the place of its transition in `transitions`.
        tone: the one whose frequency is tuned.
        weak: the frequency of each point's resonance under a weak drive, once that is known.
        exceptions: the labels that K keeps or drops against its usual cut, once they are known.
    """

    transitions: Sequence[Transition]
    line_of_point: np.ndarray
    tone: int
    weak: np.ndarray
    exceptions: Exceptions | None = None

    @classmethod
    def of(cls, transitions: Sequence[Transition], points_each: int, tone: int) -> Self:
        """Some lines, one after the other, each with so many points."""
        line_of_point = np.repeat(np.arange(len(transitions)), points_each)
        return cls(transitions, line_of_point, tone, np.full(len(line_of_point), np.nan))

    def __getitem__(self, points: np.ndarray) -> Self:
        """The set at some of its points."""
        exceptions = self.exceptions and self.exceptions.at(points)
        return replace(self, line_of_point=self.line_of_point[points], weak=self.weak[points], exceptions=exceptions)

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

    def undriven_start(self, expansion: Expansion) -> Start:
        """The start that is self-consistent in the motion of a state between the two levels of each line.

        The series converges best if the harmonic modes are themselves resonant with the process. In a Kerr oscillator
        of anharmonicity α, the mean spacing of the levels from n to n′ is ω + α (n + n′ + 1) / 2. A start in the motion
        of m quanta has the frequency ω + α (1 + 2m). The two agree for m = (n + n′ − 1) / 4.
        A mode that the process leaves alone starts in its zero-point motion.
        """
        before = np.array([transition.start for transition in self.transitions])
        after = np.array([transition.end for transition in self.transitions])
        quanta = np.where(before == after, 0, (before + after - 1) / 4)
        return start.undriven(expansion, quanta[self.line_of_point].T)

    def retuned(self, expansion: Expansion, frequency: np.ndarray) -> Expansion:
        """An expansion with the tuned tone at these frequencies. It keeps its strength in the measure given."""
        return expansion.with_tone(self.tone, expansion.tones[self.tone].retuned(frequency))
