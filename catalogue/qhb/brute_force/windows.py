"""The exact anticrossings that low levels of one mode meet as a drive is ramped up, however narrow they are.

Between two neighbouring drives, a Floquet mode m whose distance d from the level changes its sign has crossed it. The
level holds the amplitude Ω / d of that mode, so the overlap of the level on one side with the mode on the other gives

    Ω = |⟨m′ | level⟩| / (1 / |d| + 1 / |d′|)

No high level needs a name, so this holds at the top of the well and above it too.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from math import ceil
from typing import NamedTuple

import numpy as np

from qhb.brute_force.propagator_solver import PropagatorSolver, converged
from qhb.brute_force.solver import wrapped
from qhb.circuits.expansion import Expansion
from qhb.support import progress, threads

Range = tuple[float, float]
Power = Callable[[float], float]
"""The full |ξ|² at each frequency."""

STEP_IN_FREQUENCY = 0.002
"""Between two ramps, over their frequency. A window loses up to one step at each end."""
STEP_IN_XI = 0.08
"""Along a ramp. The levels must move little enough for a mode to be known again."""
SAME_MODE = 0.1
"""A mode goes on in each one of the next drive that holds this much of it."""
CLEAR = 0.8
"""A level whose mode holds less of it is inside an anticrossing, even if the ramp never gets across."""
CAUTION = 1.2
"""The estimate of Ω is good to a few percent. One within this factor of the threshold counts as above it."""
STEADY = 0.1
"""An Ω that a finer step changes by less than this part is true."""
PARTS = 4
DIVISIONS = 4
"""A step that seems resonant is divided into so many parts, at most so often."""
TOLERANCE = 1e-5
"""How still the quasienergies must stand, over the mode's frequency. They need only be well within a step."""


class _FloquetModes(NamedTuple):
    """The Floquet modes at one drive, as columns in the basis of displaced levels, where they change slowly.

    Attributes:
        period: that of the quasienergies. With parity it is two photons.
    """

    amplitude: float
    energies: np.ndarray
    vectors: np.ndarray
    period: float

    def mode_of(self, level: int) -> int:
        return int(abs(self.vectors[level]).argmax())

    def distances(self, mode: int) -> np.ndarray:
        return wrapped(self.energies - self.energies[mode], self.period)


def _strongest(before: _FloquetModes, after: _FloquetModes, levels: Sequence[int]) -> float:
    """The largest Ω that any of the levels meets between two drives."""
    overlaps = abs(after.vectors.conj().T @ before.vectors)
    later, earlier = np.nonzero(overlaps**2 > SAME_MODE)
    found = 0.0
    for level in levels:
        was, now = before.mode_of(level), after.mode_of(level)
        if abs(after.vectors[level, now]) ** 2 < CLEAR:
            return np.inf
        d, d_after = before.distances(was)[earlier], after.distances(now)[later]
        crossed = (d * d_after < 0) & (abs(d - d_after) < after.period / 2)
        rabi = overlaps[later, was] * abs(d * d_after) / (abs(d - d_after) + 1e-300)
        found = max(found, rabi[crossed].max(initial=0))
    return found


class _Ramp:
    """The drive at one frequency, from nothing up to some |ξ|²."""

    def __init__(
        self, solver: PropagatorSolver, full: Power, levels: Sequence[int], threshold: float, frequency: float
    ) -> None:
        self.solver = solver
        self.levels = levels
        self.threshold = threshold
        self.frequency = frequency
        power = full(frequency)
        steps = 2 + ceil(np.sqrt(power) / STEP_IN_XI)
        drives = self._drives(solver.amplitude(frequency, power) * np.linspace(0, 1, steps + 1) ** 0.75)
        self.top = drives[-1]
        self.is_resonant = any(self._meets(*pair) for pair in reversed(list(pairwise(drives))))

    def _drives(self, amplitudes: np.ndarray) -> list[_FloquetModes]:
        energies, vectors = self.solver.propagator.modes(self.frequency, amplitudes)
        vectors = self.solver.displaced(self.frequency, amplitudes).conj().swapaxes(1, 2) @ vectors
        period = self.frequency * (2 if self.solver.propagator.symmetric else 1)
        return [_FloquetModes(*one, period) for one in zip(amplitudes, energies, vectors, strict=True)]

    def _meets(self, before: _FloquetModes, after: _FloquetModes, coarse: float = 0, divided: int = 0) -> bool:
        """A level's smooth change feigns an Ω, which falls with the square of the step. A true one stays."""
        rabi = _strongest(before, after, self.levels)
        if not self.threshold < rabi < np.inf or divided == DIVISIONS or abs(rabi - coarse) < STEADY * rabi:
            return rabi > self.threshold
        between = self._drives(np.linspace(before.amplitude, after.amplitude, PARTS + 1)[1:-1])
        return any(self._meets(*pair, rabi, divided + 1) for pair in pairwise([before, *between, after]))


def _grid(stretch: Range) -> list[float]:
    low, high = stretch
    return np.geomspace(low, high, 1 + ceil(np.log(high / low) / STEP_IN_FREQUENCY)).tolist()


def _octaves(stretches: Sequence[Range]) -> Iterator[list[Range]]:
    """The stretches in groups that one basis and one time step can serve."""
    low, last = stretches[0][0], stretches[-1][1]
    while low < last:
        high = low * 2 if low * 3 < last else last
        if inside := [(max(a, low), min(b, high)) for a, b in stretches if a < high and b > low]:
            yield inside
        low = high


class RampFindings(NamedTuple):
    """The stretches in which a level meets an anticrossing, and those in which the numerics fail."""

    resonant: list[Range]
    unknown: list[Range]


def scan(
    expansion: Expansion,
    stretches: Sequence[Range],
    power: Power,
    levels: Sequence[int],
    threshold: float,
    *,
    quiet: bool = True,
) -> RampFindings:
    """Ramp up to the full drive all along some ascending stretches, and look for an Ω above the threshold.

    A line that enters a step in frequency crosses the ramp at either end of it, or the full drive between them.
    """
    found = RampFindings([], [])
    least = threshold / CAUTION
    total = sum(len(_grid(stretch)) for stretch in stretches)
    with progress.bar("exact ramps", total, show=not quiet) as advance:
        for group in _octaves(stretches) if stretches else ():
            ends = [(end, power(end)) for end in (group[0][0], group[-1][1])]
            solver, _, doubts = converged(expansion, ends, sorted({0, 1, *levels}), TOLERANCE)
            if doubts:
                found.unknown.extend(group)
                continue
            for frequencies in map(_grid, group):
                ramps = threads.each(partial(_Ramp, solver, power, levels, least), frequencies)
                for step, (left, right) in zip(pairwise(frequencies), pairwise(ramps), strict=True):
                    if left.is_resonant or right.is_resonant or _strongest(left.top, right.top, levels) > least:
                        found.resonant.append(step)
                    advance(1)
                advance(1)
    return found
