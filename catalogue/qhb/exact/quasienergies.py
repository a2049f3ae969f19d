"""Exact quasienergies of a driven circuit."""

from dataclasses import dataclass
from typing import NamedTuple

from qhb import limits
from qhb.circuits.expansion import Expansion
from qhb.errors import announce
from qhb.exact.solver import CLEAR_LABEL, converged, wrapped
from qhb.output.printing import Json, Result
from qhb.output.tables import Table, records

TOLERANCE = 1.5e-8
"""How still the quasienergies must stand, over the slowest mode's frequency."""


class Level(NamedTuple):
    """One Floquet level, in GHz.

    Attributes:
        state: the quanta in each mode of the level that names it.
        energy: the quasienergy from the ground state, on the branch nearest the undriven level.
        quasienergy: the same, modulo the drive's frequency.
        weight: how much of the displaced level it holds.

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
        error: how far the levels move with a larger basis and half the time step.

    >>> round(transmon.vary(drive_frequency=7.5).floquet(levels=2).levels[1].energy, 5)
    5.73345
    """

    levels: tuple[Level, ...]
    basis: int
    error: float
    warnings: tuple[str, ...]

    def _title(self) -> str:
        return f"exact Floquet, in GHz; {self.basis} levels, converged to {self.error:.1g}"

    def _table(self) -> Table:
        return Level._fields, self.levels

    def to_dict(self) -> Json:
        data = {"unit": "GHz", "basis": self.basis, "error": self.error}
        return data | {"levels": records(self._table()), "warnings": list(self.warnings)}


def compute(expansion: Expansion, count: int) -> Quasienergies:
    watched = range(limits.whole("levels", count, 1, limits.LEVELS // 2))
    frequency = float(expansion.tones[0].frequency[0])
    power = float(expansion.xi_squared(0)[0])
    solver, error, doubts = converged(expansion, [(frequency, power)], watched, TOLERANCE)
    basis = solver.propagator.basis
    energies, weights = solver.labelled(frequency, power, watched)
    undriven = basis.energies[:count]
    lab = undriven + wrapped(energies - energies[0] - undriven, frequency)
    levels = [
        Level(list(state), energy, energy % frequency, weight, weight < CLEAR_LABEL)
        for state, energy, weight in zip(basis.states, lab.tolist(), weights.tolist(), strict=False)
    ]
    if unsure := [str(level.state) for level in levels if level.ambiguous]:
        doubts.append(f"the Floquet labels {', '.join(unsure)} are ambiguous: those modes are mixed with others")
    return Quasienergies(tuple(levels), solver.levels, error, announce(doubts))
