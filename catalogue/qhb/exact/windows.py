"""The exact anticrossings that low levels of one mode meet as a drive is ramped up, however narrow they are.

Between two neighbouring drives, a Floquet mode m whose distance d from the level changes its sign has crossed it. The
level holds the amplitude Ω / d of that mode, so the overlap of the level on one side with the mode on the other gives

    Ω = |⟨m′ | level⟩| / (1 / |d| + 1 / |d′|)

No high level needs a name, so this holds at the top of the well and above it too.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from math import ceil
from typing import NamedTuple

import numpy as np

from qhb import progress, threads
from qhb.circuits.expansion import Expansion
from qhb.exact.solver import Solver, converged, wrapped

Range = tuple[float, float]

STEP_IN_FREQUENCY = 0.002
"""Between two ramps, over their frequency. A window loses up to one step at each end."""
STEP_IN_XI = 0.08
"""Along a ramp. The levels must move little enough for a mode to be known again."""
SAME_MODE = 0.1
"""A mode goes on in each one of the next drive that holds this much of it."""
KEPT = 0.9
"""A level that keeps less of itself from one drive to the next is inside an anticrossing."""
CAUTION = 3
"""Ω is taken to be so many times its estimate, since the modes mix with each other on the way."""
TOLERANCE = 1e-5
"""How still the quasienergies must stand, over the mode's frequency. They need only be well within a step."""
WORTH_A_BAR = 400
"""So many ramps take a few seconds."""


class _Drive(NamedTuple):
    """The Floquet modes at one drive, as columns in the basis of displaced levels, where they change slowly.

    Attributes:
        period: that of the quasienergies. With parity it is two photons.
    """

    energies: np.ndarray
    vectors: np.ndarray
    period: float

    def mode_of(self, level: int) -> int:
        return int(abs(self.vectors[level]).argmax())

    def distances(self, mode: int) -> np.ndarray:
        return wrapped(self.energies - self.energies[mode], self.period)


def _drives(solver: Solver, frequency: float, power: float) -> list[_Drive]:
    """Along a ramp. They lie closer in |ξ|² at its foot, where the modes change fastest."""
    steps = 2 + ceil(np.sqrt(power) / STEP_IN_XI)
    amplitudes = solver.amplitude(frequency, power * np.linspace(0, 1, steps + 1) ** 1.5)
    energies, vectors = solver.propagator.modes(frequency, amplitudes)
    vectors = solver.displaced(frequency, amplitudes).conj().swapaxes(1, 2) @ vectors
    period = frequency * (2 if solver.propagator.symmetric else 1)
    return [_Drive(*pair, period) for pair in zip(energies, vectors, strict=True)]


def _strongest(before: _Drive, after: _Drive, levels: Sequence[int]) -> float:
    """The largest Ω that any of the levels meets between two drives."""
    overlaps = abs(after.vectors.conj().T @ before.vectors)
    later, earlier = np.nonzero(overlaps**2 > SAME_MODE)
    found = 0.0
    for level in levels:
        was, now = before.mode_of(level), after.mode_of(level)
        if overlaps[now, was] ** 2 < KEPT:
            return np.inf
        d, d_after = before.distances(was)[earlier], after.distances(now)[later]
        crossed = (d * d_after < 0) & (abs(d - d_after) < after.period / 2)
        rabi = overlaps[later, was] * abs(d * d_after) / (abs(d - d_after) + 1e-300)
        found = max(found, rabi[crossed].max(initial=0))
    return found


class _Ramp(NamedTuple):
    """The largest Ω along it, and its full drive."""

    strongest: float
    top: _Drive


def _ramp(solver: Solver, power: float, levels: Sequence[int], frequency: float) -> _Ramp:
    drives = _drives(solver, frequency, power)
    return _Ramp(max(_strongest(*pair, levels) for pair in pairwise(drives)), drives[-1])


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


class Scan(NamedTuple):
    """The stretches in which a level meets an anticrossing, and those in which the numerics fail."""

    resonant: list[Range]
    unknown: list[Range]


def scan(
    expansion: Expansion,
    stretches: Sequence[Range],
    power: float,
    levels: Sequence[int],
    threshold: float,
    *,
    quiet: bool = True,
) -> Scan:
    """Ramp up to this |ξ|² at frequencies all along some ascending stretches, and look for an Ω above the threshold.

    A line that enters a step in frequency crosses the ramp at either end of it, or the full drive between them.
    """
    found = Scan([], [])
    total = sum(len(_grid(stretch)) for stretch in stretches)
    with progress.bar("exact ramps", total, show=not quiet and total > WORTH_A_BAR) as advance:
        for group in _octaves(stretches) if stretches else ():
            ends = [(group[0][0], power), (group[-1][1], power)]
            solver, _, doubts = converged(expansion, ends, sorted({0, 1, *levels}), TOLERANCE)
            if doubts:
                found.unknown.extend(group)
                continue
            for frequencies in map(_grid, group):
                ramps = threads.each(partial(_ramp, solver, power, levels), frequencies)
                for step, (left, right) in zip(pairwise(frequencies), pairwise(ramps), strict=True):
                    rabi = max(left.strongest, right.strongest, _strongest(left.top, right.top, levels))
                    if CAUTION * rabi > threshold:
                        found.resonant.append(step)
                    advance(1)
                advance(1)
    return found
