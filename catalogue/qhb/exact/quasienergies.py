"""Exact quasienergies of a driven circuit, and exact levels of one without a drive."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from qhb import limits
from qhb.circuits.expansion import Expansion
from qhb.errors import announce
from qhb.exact.diagonalization import eigenbasis, low_states
from qhb.exact.levels import MOST_MODES, check_network
from qhb.exact.refinement import Stage, refined
from qhb.exact.sambe import Sambe
from qhb.exact.solver import CLEAR_LABEL, acts_on_one_mode, converged, wrapped
from qhb.exact.solver import TOLERANCE as DRIVEN_TOLERANCE
from qhb.model.transition import Quanta
from qhb.output.printing import Json, Result
from qhb.output.tables import Table, records

TOLERANCE = 1.5e-8
"""How still the quasienergies must stand, over the slowest mode's frequency."""


class Level(NamedTuple):
    """One Floquet level, in GHz.

    Attributes:
        state: the quanta in each mode of the level that names it.
        energy: the quasienergy from the ground state, on the branch that continues the undriven level.
        quasienergy: the same, modulo the drive's frequency, or that of two drives' common period.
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
        error: how far the levels move with a larger basis, and half the time step if there is one.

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


def _level(state: Quanta, energy: float, weight: float, frequency: float) -> Level:
    """The frequency is zero if there is no drive."""
    folded = energy % frequency if frequency else energy
    return Level(list(state), float(energy), float(folded), float(weight), bool(weight < CLEAR_LABEL))


class _Found(NamedTuple):
    """`remainder` is the part of the error, in GHz, that is known in one basis."""

    levels: list[Level]
    basis: int
    remainder: float


def _of_undriven_mode(expansion: Expansion, count: int) -> tuple[_Found, float, list[str]]:
    """More plane waves, on a wider range, give the error."""
    basis, larger = (eigenbasis(expansion, size) for size in (count + 30, 2 * count + 60))
    levels = [_level((n,), basis.energies[n], 1, 0) for n in range(count)]
    error = float(abs(basis.energies[:count] - larger.energies[:count]).max())
    doubt = f"the exact levels have converged only to {1e6 * error:.2g} kHz; some may lie above the well"
    return _Found(levels, len(basis.energies), 0), error, [doubt] * (error > TOLERANCE * expansion.frequencies.item())


def _by_propagator(expansion: Expansion, count: int) -> tuple[_Found, float, list[str]]:
    frequency = float(expansion.tones[0].frequency[0])
    power = float(expansion.xi_squared(0)[0])
    solver, error, doubts = converged(expansion, [(frequency, power)], range(count), TOLERANCE)
    basis = solver.propagator.basis
    energies, weights = solver.labelled(frequency, power, range(count))
    undriven = basis.energies[:count]
    lab = undriven + wrapped(energies - energies[0] - undriven, frequency)
    levels = [_level(basis.states[n], lab[n], weights[n], frequency) for n in range(count)]
    return _Found(levels, solver.levels, 0), error, doubts


def _in_basis(expansion: Expansion, count: int, stage: Stage, before: _Found | None) -> _Found:
    """The first basis chooses the levels."""
    basis = stage.levels
    lowest = sorted(basis.places, key=basis.places.__getitem__)[:count]
    states = [tuple(level.state) for level in before.levels] if before else lowest
    forcing = stage.forcing(expansion)
    sambe = Sambe(basis, [(basis.places[state], 0) for state in states], stage.threshold)
    energies, overlaps, chosen, remainder = sambe.solve(forcing)
    lab = energies[chosen] - energies[chosen[0]]
    weights = abs(overlaps[chosen].diagonal()) ** 2 * [basis.purity[state] for state in states]
    levels = [_level(state, lab[n], weights[n], forcing.frequency) for n, state in enumerate(states)]
    return _Found(levels, len(basis.energies), remainder)


def _change(one: _Found, other: _Found) -> float:
    return max(abs(a.energy - b.energy) for a, b in zip(one.levels, other.levels, strict=True))


def _of_network(expansion: Expansion, count: int) -> tuple[_Found, float, list[str]]:
    check_network(expansion)
    states = np.array(low_states(count, len(expansion.modes)))
    lowest = np.argsort(states @ expansion.frequencies[:, 0])[:count]
    quanta = int(states[lowest].sum(axis=1).max())
    goal = DRIVEN_TOLERANCE if expansion.tones else TOLERANCE  # under a drive, each digit doubles the matrix
    found, _, error, doubts = refined(expansion, quanta, partial(_in_basis, expansion, count), _change, goal)
    return found, error, doubts


def compute(expansion: Expansion, count: int) -> Quasienergies:
    count = limits.whole("levels", count, 1, limits.LEVELS // 2)
    modes = len(expansion.modes)
    if modes == 1 and not expansion.tones:
        method = _of_undriven_mode
    elif acts_on_one_mode(expansion) and (modes == 1 or modes > MOST_MODES):
        method = _by_propagator
    else:
        method = _of_network
    found, error, doubts = method(expansion, count)
    if unsure := [str(level.state) for level in found.levels if level.ambiguous]:
        doubts.append(f"the Floquet labels {', '.join(unsure)} are ambiguous: those modes are mixed with others")
    return Quasienergies(tuple(found.levels), found.basis, error, announce([*expansion.doubts, *doubts]))
