"""Exact quasienergies of a driven circuit, and exact levels of one without a drive."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qhb.brute_force import convergence, methods
from qhb.brute_force.product_basis import fock_states, lowest_fock_states
from qhb.brute_force.solver import CLEAR_LABEL, NamedStates, Solver
from qhb.circuits.expansion import Expansion
from qhb.model.transition import Quanta
from qhb.output import readable
from qhb.output.printing import Json, Result
from qhb.output.tables import Table, records
from qhb.support import limits
from qhb.support.doubts import Cause, Doubt
from qhb.support.errors import announce

SHARED = 0.05
"""A Floquet mode with this much of a level shows as a second line in spectroscopy."""


class FloquetLevel(NamedTuple):
    """One Floquet level, in GHz.

    Attributes:
        state: the quanta in each mode of the level that names it.
        energy: the quasienergy from the ground state, on the branch that continues the undriven level.
        quasienergy: the same, modulo the drive's frequency, or that of two drives' common period.
        weight: how much of the displaced level it holds.
        ambiguous: whether that is too little for the name to be clear.

    >>> transmon.vary(drive_frequency=7.5).floquet(levels=2).levels[1].state
    [1]
    """

    state: list[int]
    energy: float
    quasienergy: float
    weight: float
    ambiguous: bool


@dataclass(frozen=True, repr=False)
class Quasienergies(Result):
    """Floquet levels in GHz.

    Attributes:
        basis: the number of undriven levels that was used.
        error: how far the levels move with a larger basis, and half the time step if there is one.
        errors: the same for each level alone.

    >>> round(transmon.vary(drive_frequency=7.5).floquet(levels=2).levels[1].energy, 5)
    5.73345
    """

    levels: tuple[FloquetLevel, ...]
    basis: int
    error: float
    warnings: tuple[str, ...]
    errors: tuple[float, ...]

    _METHOD = "exact Floquet"

    def _title(self) -> str:
        return f"exact Floquet; {self.basis} levels, converged to {readable.rough(self.error)}"

    def _table(self) -> Table:
        return FloquetLevel._fields, self.levels

    def _readable(self) -> Table:
        columns = (*FloquetLevel._fields, "energy_error")
        rows = [(*level, error) for level, error in zip(self.levels, self.errors, strict=True)]
        return readable.by_column((columns, rows), {"energy": "GHz", "quasienergy": "GHz", "weight": ""})

    def to_dict(self) -> Json:
        return {
            "unit": "GHz",
            "basis": self.basis,
            "error": self.error,
            "errors": list(self.errors),
            "levels": records(self._table()),
            "warnings": list(self.warnings),
        }


class ExactLevels(NamedTuple):
    """Some converged levels, in GHz and from the ground state.

    Attributes:
        levels: the Floquet state that bears each level's name, by that name.
        partners: by the same names, the other Floquet states that hold more than `SHARED` of the level.
        basis: the number of undriven levels that was used.
        error: how far a level still moves when the calculation is refined.
        doubts: the warnings about the convergence and the names.
        errors: how far each level moves, by its name. The ground level, from which they count, does not.
        allowed_error: the error above which a level has not converged.
    """

    levels: dict[Quanta, FloquetLevel]
    partners: dict[Quanta, list[FloquetLevel]]
    basis: int
    error: float
    doubts: list[Doubt]
    errors: dict[Quanta, float]
    allowed_error: float


def compute(expansion: Expansion, count: int) -> Quasienergies:
    """So many of the lowest levels, as `System.floquet` returns them."""
    count = limits.whole("levels", count, 1, limits.LEVELS // 2)
    if_harmonic = lowest_fock_states(expansion.frequencies[:, 0], count)
    solver = methods.solver_for_levels(expansion, if_harmonic)
    found = _converged(solver, expansion, solver.lowest_levels(count))
    warnings = announce([*expansion.doubts, *found.doubts])
    return Quasienergies(tuple(found.levels.values()), found.basis, found.error, warnings, tuple(found.errors.values()))


def quickly(expansion: Expansion, quanta: int) -> ExactLevels:
    """Every level of up to so many quanta, to about a kHz, where `methods.effort` has called that quick.

    It still gives up, with a `LimitError`, if a network proves to need a large basis.
    """
    states = fock_states(len(expansion.modes), quanta)
    solver = methods.solver_for_levels(expansion, states, quick=True)
    return _converged(solver, expansion, states)


def _converged(solver: Solver, expansion: Expansion, names: Sequence[Quanta]) -> ExactLevels:
    """The levels with these names, the first of which is the ground state, once they stand still."""
    refined = convergence.refined_states(solver, expansion, names)
    states = refined.figures
    levels = {}
    partners = {}
    for row, (name, own) in enumerate(zip(names, states.own, strict=True)):
        levels[name] = _level(name, states, row, own)
        sharing = np.flatnonzero(states.weights[row] > SHARED).tolist()
        partners[name] = [_level(name, states, row, other) for other in sharing if other != own]

    _, error, doubts = refined.converged
    ambiguous = [str(level.state) for level in levels.values() if level.ambiguous]
    if ambiguous:
        names_in_doubt = ", ".join(ambiguous)
        text = f"the Floquet labels {names_in_doubt} are ambiguous: those modes are mixed with others"
        doubts.append(Doubt(text, Cause.NAME, culprit=f"level {ambiguous[0]}"))

    moves = np.sum([refined.coarser.moves(finer) for finer in refined.finer], axis=0)
    errors = {name: float(move + refined.remainder) for name, move in zip(names, moves, strict=True)}
    errors[names[0]] = 0.0
    return ExactLevels(levels, partners, refined.size, error, doubts, errors, refined.converged.solver.allowed_error)


def _level(name: Quanta, states: NamedStates, row: int, state: int) -> FloquetLevel:
    """One of the Floquet states, under the name of the level in this row."""
    energy = float(states.energies[row, state])
    weight = float(states.weights[row, state])
    quasienergy = energy % states.frequency if states.frequency else energy
    return FloquetLevel(list(name), energy, quasienergy, weight, weight < CLEAR_LABEL)
