"""Exact quasienergies of a device."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from qhb import limits
from qhb.circuits.device import Device
from qhb.floquet import solver as solving
from qhb.results.base import Result, Table, records
from qhb.validity import announce

TOLERANCE = 1e-7


class Level(NamedTuple):
    """`energy` is the quasienergy from the ground state, on the branch nearest the undriven level."""

    state: list[int]
    energy: float
    quasienergy: float
    weight: float
    ambiguous: bool


@dataclass(frozen=True, repr=False)
class Quasienergies(Result):
    """Floquet levels in GHz. `error` is how far they move with a larger basis and half the time step."""

    levels: tuple[Level, ...]
    basis: int
    error: float
    warnings: tuple[str, ...]

    def _title(self) -> str:
        return f"exact Floquet, in GHz; {self.basis} levels, converged to {self.error:.1g}"

    def _table(self) -> Table:
        return Level._fields, self.levels

    def to_dict(self) -> dict[str, Any]:
        data = {"unit": "GHz", "basis": self.basis, "error": self.error}
        return data | {"levels": records(self._table()), "warnings": list(self.warnings)}


def compute(device: Device, power: float, count: int) -> Quasienergies:
    watched, frequency = range(limits.whole("levels", count, 1, limits.LEVELS // 2)), device.drives[0].frequency
    solver, error = solving.converged(device, [(frequency, power)], watched, TOLERANCE)
    basis = solver.propagator.basis
    energies, weights = solver.labelled(frequency, power, watched)
    undriven = basis.energies[:count]
    lab = undriven + solving.wrapped(energies - energies[0] - undriven, frequency)
    levels = [
        Level(
            list(basis.states[n]),
            float(lab[n]),
            float(lab[n] % frequency),
            float(weights[n]),
            bool(weights[n] < solving.SURE),
        )
        for n in watched
    ]
    doubts = solving.doubts(solver, error, TOLERANCE)
    if unsure := [level.state for level in levels if level.ambiguous]:
        doubts.append(
            f"the Floquet labels {', '.join(map(str, unsure))} are ambiguous: those modes are mixed with others"
        )
    return Quasienergies(tuple(levels), solver.levels, error, announce(doubts))
