"""The exact levels of a spectrum, at some points of its sweep, with the doubts that they draw themselves.

They stand in for a series that is in doubt, as `exact_fallback` decides. They also replace a series that cannot exist:
none about one well describes a circuit whose states tunnel between wells, as a fluxonium's do.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from qhb.brute_force import methods, quasienergies
from qhb.brute_force.methods import Effort
from qhb.brute_force.quasienergies import ExactLevels
from qhb.circuits.expansion import Expansion
from qhb.output.readable import rough
from qhb.support import threads
from qhb.support.doubts import Cause, Doubt
from qhb.support.errors import LimitError, QhbError
from qhb.uncertainty import faults, phase_slips, wells
from qhb.uncertainty.best_answer import DIAGONALIZATION
from qhb.uncertainty.estimates import CHARGE_DISPERSION, DRIVE_CALIBRATION, EXACT_NUMERICS, Estimate
from qhb.uncertainty.faults import Fault
from qhb.uncertainty.figures import level_name
from qhb.uncertainty.margins import Margins, Origin
from qhb.uncertainty.recipes import LevelKey, LevelSum, Recipe, figures_by_level

FAILURES = (QhbError, ArithmeticError, MemoryError, np.linalg.LinAlgError)
"""The ways in which an exact calculation can fail at one point, and leave the other points good."""


class SplitLine(NamedTuple):
    """One of the lines into which a drive splits a transition from the ground state.

    Attributes:
        state: the quanta of the upper level.
        frequency: in GHz.
        weight: the product of the two Floquet modes' weights on the two levels.

    >>> driven = qhb.System(qhb.circuits.Transmon(20, 0.2, ng=0.25), qhb.circuits.Drive(9.956717, xi_squared=0.3))
    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore"):
    ...     [round(line.frequency, 2) for line in driven.spectrum(order=8).lines if line.state == [1]]
    [5.33, 5.34]
    """

    state: list[int]
    frequency: float
    weight: float


class ExactCircuit(NamedTuple):
    """One point of a sweep, as brute force takes it.

    Attributes:
        expansion: with its true potential, and with an amplitude in place of each Stark shift.
        doubts: the warnings about those amplitudes.
        stark_shift: the one that was asked of its only tone, if that tone was so given.
    """

    expansion: Expansion
    doubts: Sequence[str] = ()
    stark_shift: float | None = None


class _ExactLevel(NamedTuple):
    """One level over a row of points. Each number is NaN at a point that has no exact levels."""

    energy: np.ndarray
    error: np.ndarray
    dispersion: np.ndarray
    is_unconverged: np.ndarray
    is_ambiguous: np.ndarray


class _SolvedPoint(NamedTuple):
    """The levels of one point, whose states list the quanta of these `modes`; and the slips that they lack."""

    modes: tuple[str, ...]
    driven: ExactLevels
    undriven: ExactLevels
    slips: list[phase_slips.Slip]


class _SolvedPoints(NamedTuple):
    """The levels of the points at which they were found, and the failures at the others."""

    found: dict[int, _SolvedPoint]
    failures: dict[int, Exception]


class ExactLadder:
    """A `Ladder` of exact levels. It holds all of up to some number of quanta, and finds higher ones on demand.

    Args:
        expansion: the circuit over its sweep, with its modes in their canonical order.
        circuits: by point, those that are to be solved; or the reason why one could not even be built.
    """

    def __init__(self, expansion: Expansion, circuits: Mapping[int, ExactCircuit | Exception], quanta: int) -> None:
        self._expansion = expansion
        self._circuits = {point: one for point, one in circuits.items() if isinstance(one, ExactCircuit)}
        self._unbuilt = {point: one for point, one in circuits.items() if isinstance(one, Exception)}
        self._first_quanta = quanta
        self._identity = object()
        self._by_quanta: dict[int, _SolvedPoints] = {}

    def figure(self, recipe: Recipe) -> Estimate:
        """A figure over a row of points. It is refused if the exact calculation fails at one of them."""
        self.insist(recipe.most_quanta)
        return self.attempt(recipe)

    def attempt(self, recipe: Recipe) -> Estimate:
        """A figure over a row of points. It is NaN where the exact calculation was not made, or has failed."""
        return recipe.formed(partial(self._summed, recipe.most_quanta), self._expansion.frequencies)

    def exact_points(self, recipe: Recipe) -> np.ndarray:
        """The points at which a figure has been found."""
        found, _ = self._solutions(recipe.most_quanta)
        return np.array(list(found), dtype=int)

    def failures(self, quanta: int = 0) -> dict[int, Exception]:
        """Why the levels of up to so many quanta were not found, by point. By default they are the first levels."""
        return self._solutions(quanta).failures

    def insist(self, quanta: int = 0) -> None:
        """Raise the first of those `failures`, if there is one."""
        for failure in self.failures(quanta).values():
            raise failure

    def _solutions(self, quanta: int) -> _SolvedPoints:
        """The levels of up to so many quanta or more. The points are solved on all cores."""
        quanta = max(quanta, self._first_quanta)
        if quanta not in self._by_quanta:
            solutions = _SolvedPoints({}, dict(self._unbuilt))
            outcomes = threads.each(partial(_solved, quanta), list(self._circuits.values()))
            for point, outcome in zip(self._circuits, outcomes, strict=True):
                if isinstance(outcome, Exception):
                    solutions.failures[point] = outcome
                else:
                    solutions.found[point] = outcome
            self._by_quanta[quanta] = solutions
        return self._by_quanta[quanta]

    def _level(self, key: LevelKey, quanta: int) -> _ExactLevel:
        """A level at every point, from the solutions for so many quanta."""
        points = self._expansion.points
        level = _ExactLevel(*np.full((3, points), np.nan), *np.zeros((2, points), dtype=bool))
        by_mode = dict(zip(self._expansion.modes, key.quanta, strict=True))
        for point, solution in self._solutions(quanta).found.items():
            exact = solution.driven if key.is_driven else solution.undriven
            state = tuple(by_mode[mode] for mode in solution.modes)
            level.energy[point] = exact.levels[state].energy
            level.error[point] = exact.errors[state]
            level.dispersion[point] = sum(slip.half_width(state) for slip in solution.slips)
            level.is_unconverged[point] = exact.errors[state] > exact.allowed_error
            level.is_ambiguous[point] = exact.levels[state].ambiguous
        return level

    def _summed(self, quanta: int, level_sum: LevelSum) -> Estimate:
        """A sum of levels over a row of points. The convergence of each level is a cause of error of its own."""
        value = np.zeros(self._expansion.points)
        shifts = {}
        for state, weight in level_sum.weights.items():
            key = LevelKey(state, level_sum.is_driven)
            level = self._level(key, quanta)
            value += weight * level.energy
            calculation = self._identity, max(quanta, self._first_quanta)
            shifts[Origin(EXACT_NUMERICS, (calculation, key))] = weight * level.error[:, None]
            if np.nansum(level.dispersion):
                shifts[Origin(CHARGE_DISPERSION, (calculation, key))] = weight * level.dispersion[:, None]

        if level_sum.is_driven and any(circuit.stark_shift for circuit in self._circuits.values()):
            undriven = self._summed(quanta, level_sum._replace(is_driven=False))
            by_calibration = self._calibration_misses(quanta) * (value - undriven.value)
            shifts[Origin(DRIVE_CALIBRATION, self._identity)] = by_calibration[:, None]
        return Estimate((0,), value[None], Margins(shifts))

    def _calibration_misses(self, quanta: int) -> np.ndarray:
        """The part by which the exact Stark shift misses the one that was asked for, by point.

        The amplitude came from a series. Every shift by the tone is uncertain by about this part of itself.
        """
        (tone,) = self._expansion.tones
        one_quantum = tuple(int(mode == tone.shifted_mode) for mode in self._expansion.modes)
        driven = self._level(LevelKey(one_quantum, is_driven=True), quanta)
        undriven = self._level(LevelKey(one_quantum, is_driven=False), quanta)
        achieved = driven.energy - undriven.energy
        misses = np.zeros(self._expansion.points)
        for point, circuit in self._circuits.items():
            if circuit.stark_shift and achieved[point]:
                misses[point] = abs(circuit.stark_shift / achieved[point] - 1)
        return misses

    def lines(self) -> list[SplitLine]:
        """The lines of each transition from the ground state that the drive splits, if there is only one point."""
        solutions = self._solutions(0).found
        if self._expansion.sweep.shape or not solutions:
            return []
        found = solutions[0].driven
        ground_modes, *excited = ([level, *found.partners[state]] for state, level in found.levels.items())
        lines = []
        for upper_modes in excited:
            every = [_line(lower, upper) for upper in upper_modes for lower in ground_modes]
            visible = [line for line in every if line.weight > quasienergies.SHARED]
            if len(visible) > 1:
                lines += sorted(visible)
        return lines

    def doubts(self, recipes: Sequence[Recipe]) -> list[Doubt]:
        """The warnings about the input, about the levels of some figures, and about other wells."""
        quanta = max(recipe.most_quanta for recipe in recipes)
        unconverged = []
        ambiguous = []
        for key, figures in figures_by_level(recipes).items():
            level = self._level(key, quanta)
            name = level_name(self._expansion.modes, key.quanta, is_driven=key.is_driven)
            if level.is_unconverged.any():
                finding = f"exact numerics have converged only to {rough(np.nanmax(level.error))} for {name}"
                consequence = "; it may lie near the top of its well"
                unconverged.append(Fault(name, finding, consequence, level.is_unconverged, figures))
            if level.is_ambiguous.any():
                finding = f"the exact label of {name} is ambiguous"
                ambiguous.append(Fault(name, finding, ": that state is mixed with others", level.is_ambiguous, figures))
        return [
            *wells.about_input(self._expansion),
            *self._about_calibration(),
            *faults.gathered(unconverged, Cause.EXACT_NUMERICS),
            *faults.gathered(ambiguous, Cause.NAME),
            *self._about_other_wells(quanta),
        ]

    def _at(self, points: Sequence[int]) -> np.ndarray:
        """Whether each point of the sweep is among these."""
        return np.isin(np.arange(self._expansion.points), points)

    def _about_calibration(self) -> Iterator[Doubt]:
        """The warning about the points whose amplitudes are rough, in the words of the first of them."""
        rough_points = [point for point, circuit in self._circuits.items() if circuit.doubts]
        if rough_points:
            first, *_ = self._circuits[rough_points[0]].doubts
            yield faults.as_doubt([Fault("stark_shift", first, "", self._at(rough_points))], Cause.CALIBRATION)

    def _about_other_wells(self, quanta: int) -> Iterator[Doubt]:
        """The warning that a lone mode's exact levels may lie in any well, whereas those of a series lie in one."""
        expansion = self._expansion
        if expansion.tunnels.any():
            finding = "the state tunnels between wells of the potential"
            consequence = (
                f", which no series describes; these levels come from {DIAGONALIZATION}, and are numbered as they rise"
            )
            yield faults.as_doubt([Fault("the potential", finding, consequence, expansion.tunnels)], Cause.WELL)

        has_other_wells = np.array([junction.minima for junction in expansion.junctions]).max(axis=0) > 1
        may_stray = has_other_wells & ~expansion.tunnels & self._at(list(self._solutions(quanta).found))
        if len(expansion.modes) == 1 and may_stray.any():
            finding = "the exact levels are numbered as they rise, so some may be those of another well"
            yield faults.as_doubt([Fault("the potential", finding, "", may_stray)], Cause.NAME)


def _solved(quanta: int, circuit: ExactCircuit) -> _SolvedPoint | Exception:
    """Every level of up to so many quanta at one point, with the drives and without them; or else the failure."""
    expansion = circuit.expansion.canonical()
    if methods.effort(expansion, quanta) is not Effort.QUICK:
        return LimitError(
            f"the exact levels of {quanta} quanta are too costly for a spectrum; ask for lower ones, or use floquet"
        )
    try:
        driven = quasienergies.quickly(expansion, quanta)
        undriven = quasienergies.quickly(expansion.undriven(), quanta) if expansion.tones else driven
    except FAILURES as failure:
        return failure
    return _SolvedPoint(expansion.modes, driven, undriven, phase_slips.of_loops(expansion))


def _line(lower: quasienergies.FloquetLevel, upper: quasienergies.FloquetLevel) -> SplitLine:
    """The line between two Floquet modes."""
    return SplitLine(upper.state, upper.energy - lower.energy, upper.weight * lower.weight)
