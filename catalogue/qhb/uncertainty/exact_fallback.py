"""Exact levels that stand in for the series: beside one that is in doubt, or in place of one that cannot exist.

No series about one well describes a circuit whose states tunnel between wells, as a fluxonium's do.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, Self

import numpy as np

from qhb.brute_force import methods, quasienergies
from qhb.brute_force.methods import Effort
from qhb.circuits.expansion import Expansion
from qhb.model.transition import Quanta
from qhb.output.numbers import somewhere
from qhb.support import limits
from qhb.support.errors import LimitError
from qhb.uncertainty.best_answer import DIAGONALIZATION, FLOQUET
from qhb.uncertainty.estimates import EXACT_NUMERICS, Estimate
from qhb.uncertainty.figures import Figures


class SplitLine(NamedTuple):
    """One of the lines into which a drive splits a transition from the ground state.

    Attributes:
        state: the quanta of the upper level.
        frequency: in GHz.
        weight: the product of the two Floquet modes' weights on the two levels.

    >>> driven = qhb.System(qhb.circuits.Transmon(20, 0.2, ng=0.25), qhb.circuits.Drive(9.956717, xi_squared=0.3))
    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore"):
    ...     [round(line.frequency, 2) for line in driven.spectrum(order=8).exact.lines if line.state == [1]]
    [5.33, 5.34]
    """

    state: list[int]
    frequency: float
    weight: float


class ExactLadder:
    """The exact levels from which a spectrum forms its figures, as it does from a `SeriesLadder`.

    It holds every level of up to some number of quanta. Higher ones are found on demand, if that is quick.

    Args:
        expansion: the circuit over its sweep, with its modes in their canonical order.
        points: the expansion at each point of that sweep, each with its true potential.
        doubts: the warnings about its input, which the ladder repeats.

    Attributes:
        is_beside_series: whether a series gives the same figures too.
    """

    def __init__(
        self,
        expansion: Expansion,
        points: Iterable[Expansion],
        quanta: int,
        doubts: Sequence[str],
        *,
        is_beside_series: bool,
    ) -> None:
        limits.whole("the number of points to diagonalize exactly", expansion.points, 1, limits.EVALUATIONS)
        self.method = FLOQUET if expansion.tones else DIAGONALIZATION
        self.is_beside_series = is_beside_series
        self.figures = Figures(expansion, 0)
        self._expansion = expansion
        self._points = list(points)
        self._input_doubts = doubts
        self._solve(quanta)

    @classmethod
    def beside_series(cls, calibrated: Expansion, calibration_doubts: Sequence[str], quanta: int) -> Self:
        """The ladder of a single circuit, whose drives have been given as amplitudes or ξ."""
        expansion = calibrated.canonical()
        return cls(expansion, [expansion], quanta, calibration_doubts, is_beside_series=True)

    def _solve(self, quanta: int) -> None:
        """Find every level of up to so many quanta at each point, with the drives and without them."""
        if methods.effort(self._points[0], quanta) is not Effort.QUICK:
            raise LimitError(
                f"the exact levels of {quanta} quanta are too costly for a spectrum; ask for lower ones, or use floquet"
            )
        self._quanta = quanta
        self._driven = [quasienergies.quickly(point, quanta) for point in self._points]
        self._undriven = self._driven
        if self._expansion.tones:
            self._undriven = [quasienergies.quickly(point.undriven(), quanta) for point in self._points]

    def combined(self, weights: Mapping[Quanta, int], *, driven: bool = True) -> Estimate:
        """Σ weight × energy over the points. The energies count from the ground state, which so has no error."""
        highest = max(map(sum, weights))
        if highest > self._quanta:
            self._solve(highest)
        by_point = self._driven if driven else self._undriven

        values = np.zeros(len(by_point))
        for state, weight in weights.items():
            values += weight * np.array([found.levels[state].energy for found in by_point])
        errors = np.array([found.error for found in by_point])
        levels_with_errors = sum(abs(weight) for state, weight in weights.items() if any(state))
        return Estimate((0,), values[None], {EXACT_NUMERICS: levels_with_errors * errors})

    def lines(self) -> list[SplitLine]:
        """The lines of each transition from the ground state that the drive splits. A driven ladder has one point."""
        found = self._driven[0]
        ground_modes, *excited = ([level, *found.partners[state]] for state, level in found.levels.items())
        lines = []
        for upper_modes in excited:
            every = [_line(lower, upper) for upper in upper_modes for lower in ground_modes]
            visible = [line for line in every if line.weight > quasienergies.SHARED]
            if len(visible) > 1:
                lines += sorted(visible)
        return lines

    def doubts(self) -> list[str]:
        """The warnings about the input, about the point that has converged worst, and about other wells."""
        worst = max(self._driven, key=lambda found: found.error)
        return [*self._input_doubts, *worst.doubts, *_about_other_wells(self._expansion)]


def _line(lower: quasienergies.FloquetLevel, upper: quasienergies.FloquetLevel) -> SplitLine:
    """The line between two Floquet modes."""
    return SplitLine(upper.state, upper.energy - lower.energy, upper.weight * lower.weight)


def _about_other_wells(expansion: Expansion) -> list[str]:
    """The warning that a lone mode's exact levels may lie in any well, whereas those of a series lie in one."""
    if expansion.tunnels.any():
        return [
            f"the state tunnels between wells of the potential{somewhere(expansion.tunnels)}, which no series"
            f" describes; these levels come from {DIAGONALIZATION}, and are numbered as they rise"
        ]
    has_other_wells = any(np.any(junction.minima > 1) for junction in expansion.junctions)
    if has_other_wells and len(expansion.modes) == 1:
        return ["the exact levels are numbered as they rise, so some may be those of another well"]
    return []
