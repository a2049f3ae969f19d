"""The errors of a resonance's position and strength, and the reasons to doubt them.

The position is a gap between two levels over a number of photons, so its error is that of the one budget for levels.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qhb.brute_force.solver import CLEAR_LABEL
from qhb.circuits.expansion import Expansion
from qhb.effective import well
from qhb.effective.stages import stages
from qhb.model.frames import legs
from qhb.model.transition import Transition
from qhb.output.numbers import somewhere
from qhb.predictions.resonance.coexisting import Neighbourhood
from qhb.predictions.resonance.search import Meeting
from qhb.uncertainty import estimates, series_tail
from qhb.uncertainty.budget import AssessedLevel, Budget
from qhb.uncertainty.estimates import Estimate

MISPLACED = 0.15
"""What misplaces the upper level by this part of the mode's frequency also changes the coupling by its own size."""
ROUGH_POSITION = 0.03
"""The position has not converged if the gap between the levels is uncertain by this part of a mode's frequency."""
ROUGH_STRENGTH = 0.5
"""From this relative error on, a strength is only a rough size."""
ON_HIGH_LEVELS = 0.05
"""The weight on poorly placed levels that draws a warning. Below it, their shift in the error says enough."""
CROWDED = 0.1
"""A crossing is not one of two levels if its strength passes this part of the distance to a third level."""

CHECK = "; check it with --floquet"


@dataclass(frozen=True, eq=False)
class MeetingErrors:
    """The errors of one line's meeting, at a given drive. Every array runs over a row of points.

    Attributes:
        expansion: the bare circuit, with the tuned tone at the resonance.
        lower, upper: the line's two levels.
        power: the |ξ|² of the tuned tone.
    """

    expansion: Expansion
    transition: Transition
    order: int
    meeting: Meeting
    lower: AssessedLevel
    upper: AssessedLevel
    neighbourhood: Neighbourhood
    power: np.ndarray

    @property
    def _strength(self) -> np.ndarray:
        return abs(self.meeting.coupling[-1])

    @property
    def _at_edge(self) -> np.ndarray:
        """The weight of the two levels on states that the series places poorly, or that the basis leaves out."""
        return self.lower.at_edge + self.upper.at_edge

    @property
    def _mode_frequency(self) -> np.ndarray:
        """That of the most nonlinear mode, which is the first."""
        return self.expansion.frequencies[0]

    @property
    def _has_corrections(self) -> bool:
        """Whether the coupling has two corrections or more. Their ratio then says how fast its series decays."""
        leading_order = legs(self.transition.label) - 2
        return self.order >= leading_order + 4

    def _shift_by_near_processes(self) -> np.ndarray:
        """How far other processes may move the gap. A step of coupling V and mixing angle θ moves it by θ V."""
        steps = self.neighbourhood.mixing_angles(self.power) * self.neighbourhood.couplings(self.power)
        # K itself changes with the tone's frequency ω, which moves the narrowest gap by about 2 Ω² / ω.
        pull = 2 * self._strength**2 / self.meeting.frequency[-1]
        # A third level that mixes with the pair leaves the narrowest gap loosely defined.
        blur = self._strength * self.meeting.crowding**2
        return steps.sum(axis=(0, 1)) + blur + self.meeting.slope * pull

    @cached_property
    def position(self) -> Estimate:
        """The tone's frequency at the resonance."""
        levels = {self.transition.start: self.lower, self.transition.end: self.upper}
        slope = self.meeting.slope
        position = Budget(self.expansion, self.order).of_resonance(levels, self.meeting.frequency, slope)
        return estimates.widened(position, {estimates.NEAR_PROCESSES: self._shift_by_near_processes() / slope})

    @property
    def mixing_margins(self) -> dict[str, np.ndarray]:
        """What mixing with other levels may take from the coupling. A mixing angle θ takes the part θ² / 2."""
        by_steps = (self.neighbourhood.mixing_angles(self.power) ** 2).sum(axis=(0, 1)) / 2
        return {
            estimates.BASIS_TRUNCATION: self._strength * self._at_edge,
            estimates.NEAR_PROCESSES: self._strength * (by_steps + self.meeting.crowding**2),
        }

    @cached_property
    def coupling(self) -> Estimate:
        """The Rabi strength with its sign."""
        coupling = Estimate(
            tuple(stages(self.order)), self.meeting.coupling, self.mixing_margins, decays=self._has_corrections
        )
        per_misplacement = self._strength * self.meeting.slope / (MISPLACED * self._mode_frequency)
        return estimates.widened(coupling, estimates.scaled_parts(self.position.error_parts, per_misplacement))

    def _doubts_about_the_well(self, found: np.ndarray) -> Iterator[str]:
        outside = (self.lower.outside | self.upper.outside) & found
        highest = np.maximum(self.transition.start, self.transition.end)
        is_high = well.is_high(self.expansion, highest) & found
        if outside.any():
            yield f"one of its levels leaves the well{somewhere(outside)}; the series does not describe it"
        elif is_high.any():
            yield (
                f"one of its levels lies high in the well{somewhere(is_high)},"
                f" where the true error can be far above the estimate{CHECK}"
            )

    @property
    def has_not_converged(self) -> np.ndarray:
        """Where the position is very uncertain, or the last terms of its series grow."""
        is_rough = self.meeting.slope * self.position.error > ROUGH_POSITION * self._mode_frequency
        return is_rough | series_tail.diverges(self.position.partials, self.expansion.frequencies.max(axis=0))

    def doubts(self, found: np.ndarray) -> Iterator[str]:
        """The reasons to doubt the line, at the points where it was found."""
        yield from self._doubts_about_the_well(found)

        unconverged = self.has_not_converged & found
        if unconverged.any():
            yield f"the series for its position has not converged{somewhere(unconverged)}{CHECK}"

        is_rough = (self.coupling.error > ROUGH_STRENGTH * self._strength) & found
        if is_rough.any():
            yield f"order {self.order} gives only the rough size of its strength{somewhere(is_rough)}{CHECK}"

        on_high_levels = (self._at_edge > ON_HIGH_LEVELS) & found
        if on_high_levels.any():
            yield f"its levels mix with others too high for the series to place{somewhere(on_high_levels)}{CHECK}"

        is_crowded = (self.meeting.crowding > CROWDED) & found
        if is_crowded.any():
            yield (
                f"its strength rivals the distance to a third level{somewhere(is_crowded)},"
                " so it is no two-level crossing, and its place is loosely defined"
            )

        is_mixed = (self.meeting.purity < CLEAR_LABEL) & found
        if is_mixed.any():
            least = self.meeting.purity[is_mixed].min()
            yield f"it holds only {least:.0%} of one of its levels{somewhere(is_mixed)}, so the name is ambiguous"
