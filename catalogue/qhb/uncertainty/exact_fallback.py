"""Exact levels that are shown before a doubtful spectrum, where they are cheap."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qhb.brute_force import quasienergies
from qhb.circuits.expansion import Expansion
from qhb.model.transition import Quanta
from qhb.support.errors import InputError
from qhb.uncertainty import tunnelling
from qhb.uncertainty.estimates import EXACT_NUMERICS, Estimate
from qhb.uncertainty.figures import Figures

FLOQUET = "exact Floquet"
MOST_QUANTA = 20
MOST_QUANTA_DRIVEN = 6
"""Of a level. Higher ones need a large basis; under a drive, because they mix with those above the well."""
MOST_CYCLES = 30
"""Of the mode in one period of the drive. The time steps grow with them."""


class Line(NamedTuple):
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


def is_cheap(expansion: Expansion, quanta: int) -> bool:
    """At a single point: one mode, or two without a drive."""
    if expansion.sweep.shape:
        return False
    if not expansion.tones:
        return len(expansion.modes) <= 2 and quanta <= MOST_QUANTA
    cycles = expansion.frequencies.max() / min(tone.frequency.min() for tone in expansion.tones)
    return len(expansion.modes) == 1 and quanta <= MOST_QUANTA_DRIVEN and bool(cycles <= MOST_CYCLES)


class StandIn:
    """It stands in for a `Ladder` at a single point, with every level of up to so many quanta."""

    def __init__(self, calibrated: Expansion, calibration_doubts: Sequence[str], quanta: int) -> None:
        expansion = calibrated.canonical()
        self.method = FLOQUET if expansion.tones else tunnelling.METHOD
        self.figures = Figures(expansion, 0)
        self._quanta = quanta
        self._driven = quasienergies.quickly(expansion, quanta)
        self._undriven = (
            quasienergies.quickly(replace(expansion, tones=()), quanta) if expansion.tones else self._driven
        )
        self._doubts = [*calibration_doubts, *self._driven.doubts]
        if len(expansion.modes) == 1 and any(np.any(junction.minima > 1) for junction in expansion.junctions):
            self._doubts.append("the exact levels are numbered as they rise, so some may be those of another well")

    def combined(self, weights: Mapping[Quanta, int], *, driven: bool = True) -> Estimate:
        """Σ weight × energy. The energies count from the ground state, which so has no error."""
        found, error, _ = self._driven if driven else self._undriven
        if max(map(sum, weights)) > self._quanta:
            raise InputError(f"the exact levels end at {self._quanta} quanta; ask the spectrum for more quanta")
        energies = {tuple(level.state): level.energy for level in found.levels}
        value = sum(weight * energies[state] for state, weight in weights.items())
        margin = error * sum(abs(weight) for state, weight in weights.items() if any(state))
        return Estimate((0,), np.array([[value]]), {EXACT_NUMERICS: np.array([margin])})

    def lines(self) -> list[Line]:
        """Of each transition from the ground state that has several."""
        found = self._driven.found
        ground, *excited = (
            [level, *(other for other in found.partners if other.state == level.state)] for level in found.levels
        )
        lines = []
        for modes in excited:
            every = [Line(up.state, up.energy - low.energy, up.weight * low.weight) for up in modes for low in ground]
            visible = [line for line in every if line.weight > quasienergies.SHARED]
            lines += sorted(visible) if len(visible) > 1 else []
        return lines

    def doubts(self) -> list[str]:
        return self._doubts
