"""Exact quasienergies of a driven circuit, and exact levels of one without a drive."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qhb.brute_force.eigenbasis import eigenbasis, low_states
from qhb.brute_force.product_basis import fock_states
from qhb.brute_force.product_levels import MOST_MODES, check_network
from qhb.brute_force.propagator_solver import TOLERANCE as DRIVEN_TOLERANCE
from qhb.brute_force.propagator_solver import acts_on_one_mode, converged
from qhb.brute_force.sambe import Sambe
from qhb.brute_force.sambe_solver import Stage, refined
from qhb.brute_force.solver import CLEAR_LABEL, wrapped
from qhb.circuits.expansion import Expansion
from qhb.model.transition import Quanta
from qhb.output import readable
from qhb.output.printing import Json, Result
from qhb.output.tables import Table, records
from qhb.support import limits
from qhb.support.errors import LimitError, announce

TOLERANCE = 1.5e-8
"""How still the quasienergies must stand, over the slowest mode's frequency."""
SPARE_LEVELS = 30
"""Of one undriven mode's basis, above those that are asked for. They set the range and the spacing of its grid."""
SHARED = 0.05
"""A Floquet mode with this much of a level shows as a second line in spectroscopy."""
QUICK_STATES = 400
QUICK_ENTRIES = 20_000
"""The levels of a basis, and those times the samples in a period, that take some tenths of a second."""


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
        return f"exact Floquet; {self.basis} levels, converged to {readable.rough(self.error)}"

    def _table(self) -> Table:
        return Level._fields, self.levels

    def _readable(self) -> Table:
        with_errors = (*Level._fields, "energy_error"), [(*row, self.error * any(row.state)) for row in self.levels]
        return readable.by_column(with_errors, {"energy": "GHz", "quasienergy": "GHz", "weight": ""})

    def to_dict(self) -> Json:
        data = {"unit": "GHz", "basis": self.basis, "error": self.error}
        return data | {"levels": records(self._table()), "warnings": list(self.warnings)}


def _level(state: Quanta, energy: float, weight: float, frequency: float) -> Level:
    """The frequency is zero if there is no drive."""
    folded = energy % frequency if frequency else energy
    return Level(list(state), float(energy), float(folded), float(weight), bool(weight < CLEAR_LABEL))


class Found(NamedTuple):
    """Some levels in one basis, in GHz.

    Attributes:
        remainder: the part of the error that is known in this basis.
        partners: the other Floquet modes that hold a part of these levels, each under that level's name.
    """

    levels: list[Level]
    basis: int
    remainder: float = 0.0
    partners: Sequence[Level] = ()


class Solved(NamedTuple):
    """The levels in the last basis, their error in GHz, and the reasons to doubt them."""

    found: Found
    error: float
    doubts: list[str]


def _partners(state: Quanta, own: int, energies: np.ndarray, weights: np.ndarray, frequency: float) -> list[Level]:
    """From the energy of every Floquet mode and its weight on one level, whose name the mode `own` bears."""
    others = (n for n in np.flatnonzero(weights > SHARED) if n != own)
    return [_level(state, energies[n], weights[n], frequency) for n in others]


def _of_undriven_mode(expansion: Expansion, count: int) -> Solved:
    """More plane waves, on a wider range, give the error."""
    basis, larger = (eigenbasis(expansion, times * (count + SPARE_LEVELS)) for times in (1, 2))
    levels = [_level((n,), basis.energies[n], 1, 0) for n in range(count)]
    error = float(abs(basis.energies[:count] - larger.energies[:count]).max())
    doubt = f"the exact levels have converged only to {1e6 * error:.2g} kHz; some may lie above the well"
    is_rough = error > TOLERANCE * expansion.frequencies.item()
    return Solved(Found(levels, len(basis.energies)), error, [doubt] * is_rough)


def _by_propagator(expansion: Expansion, count: int, tolerance: float) -> Solved:
    frequency = float(expansion.tones[0].frequency[0])
    power = float(expansion.xi_squared(0)[0])
    solver, error, doubts = converged(expansion, [(frequency, power)], range(count), tolerance)
    basis = solver.propagator.basis
    energies, weights = solver.labelled(frequency, power, range(count))
    undriven = basis.energies[:count]
    lab = undriven + wrapped(energies - energies[0] - undriven, frequency)
    levels = [_level(basis.states[n], lab[n], weights[n], frequency) for n in range(count)]
    every, vectors, displaced = solver.modes(frequency, power)
    partners = []
    for n, shares in enumerate(abs(displaced[:, :count].conj().T @ vectors) ** 2):
        offsets = wrapped(every - energies[n], frequency)
        partners += _partners(basis.states[n], int(abs(offsets).argmin()), lab[n] + offsets, shares, frequency)
    return Solved(Found(levels, solver.levels, partners=partners), error, doubts)


def _in_basis(expansion: Expansion, states: Sequence[Quanta], stage: Stage) -> Found:
    """The first state is the ground state."""
    basis = stage.levels
    forcing = stage.forcing(expansion)
    sambe = Sambe(basis, [(basis.places[state], 0) for state in states], stage.threshold)
    energies, overlaps, chosen, remainder = sambe.solve(forcing)
    lab = energies - energies[chosen[0]]
    levels, partners = [], []
    for state, own, shares in zip(states, chosen, abs(overlaps.T) ** 2, strict=True):
        weights = shares * basis.purity[state]
        levels.append(_level(state, lab[own], weights[own], forcing.frequency))
        partners += _partners(state, own, lab, weights, forcing.frequency)
    return Found(levels, len(basis.energies), remainder, partners)


def _change(one: Found, other: Found) -> float:
    return max(abs(a.energy - b.energy) for a, b in zip(one.levels, other.levels, strict=True))


def _of_network(expansion: Expansion, count: int) -> Solved:
    def lowest_in(stage: Stage, before: Found | None) -> Found:
        """The first basis chooses the levels."""
        places = stage.levels.places
        states = [tuple(level.state) for level in before.levels] if before else sorted(places, key=places.__getitem__)
        return _in_basis(expansion, states[:count], stage)

    check_network(expansion)
    states = np.array(low_states(count, len(expansion.modes)))
    lowest = np.argsort(states @ expansion.frequencies[:, 0])[:count]
    quanta = int(states[lowest].sum(axis=1).max())
    goal = DRIVEN_TOLERANCE if expansion.tones else TOLERANCE  # under a drive, each digit doubles the matrix
    found, _, error, doubts = refined(expansion, quanta, lowest_in, _change, goal)
    return Solved(found, error, doubts)


def _with_doubts_about_names(solved: Solved) -> Solved:
    unsure = [str(level.state) for level in solved.found.levels if level.ambiguous]
    doubt = f"the Floquet labels {', '.join(unsure)} are ambiguous: those modes are mixed with others"
    return solved._replace(doubts=solved.doubts + [doubt] * bool(unsure))


def compute(expansion: Expansion, count: int) -> Quasienergies:
    count = limits.whole("levels", count, 1, limits.LEVELS // 2)
    modes = len(expansion.modes)
    if modes == 1 and not expansion.tones:
        solved = _of_undriven_mode(expansion, count)
    elif acts_on_one_mode(expansion) and (modes == 1 or modes > MOST_MODES):
        solved = _by_propagator(expansion, count, TOLERANCE)
    else:
        solved = _of_network(expansion, count)
    found, error, doubts = _with_doubts_about_names(solved)
    return Quasienergies(tuple(found.levels), found.basis, error, announce([*expansion.doubts, *doubts]))


def quickly(expansion: Expansion, quanta: int) -> Solved:
    """Every level of up to so many quanta, to about a kHz. It gives up where a network needs a large basis."""

    def in_small_basis(stage: Stage, _: Found | None) -> Found:
        if len(stage.levels.energies) * stage.samples > QUICK_ENTRIES or len(stage.levels.energies) > QUICK_STATES:
            raise LimitError("these levels need too large a basis to be quick; use floquet")
        return _in_basis(expansion, fock_states(len(expansion.modes), quanta), stage)

    if len(expansion.modes) == 1 and not expansion.tones:
        return _of_undriven_mode(expansion, quanta + 1)
    if len(expansion.modes) == 1 and acts_on_one_mode(expansion):
        return _with_doubts_about_names(_by_propagator(expansion, quanta + 1, DRIVEN_TOLERANCE))
    check_network(expansion)
    found, _, error, doubts = refined(expansion, quanta, in_small_basis, _change, DRIVEN_TOLERANCE)
    return _with_doubts_about_names(Solved(found, error, doubts))
