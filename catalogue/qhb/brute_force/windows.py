"""The exact anticrossings that the low levels of one mode meet as a drive is ramped up, however narrow they are.

Take the Floquet modes at two neighbouring drives. A mode m has crossed a level if its distance from that level has
changed sign, from d to d′. Away from the anticrossing the level holds the amplitude Ω / d of the mode m. So the overlap
of the level at one drive with the mode m′ at the other gives the Rabi strength:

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
FullPower = Callable[[float], float]
"""Gives the |ξ|² of the full drive at a frequency."""

STEP_IN_FREQUENCY = 0.002
"""The distance between two ramps, as a part of their frequency. A window loses up to one step at each end."""
STEP_IN_XI = 0.08
"""The step along a ramp. The levels must move little enough for a mode to be recognized after it."""
CROWDING_AT_THE_TOP = 0.75
"""The amplitudes of a ramp are evenly spaced numbers to this power, since the levels move fastest at the full drive."""
STEPS_AT_ONCE = 4
"""A ramp is propagated in pieces of so many steps, so that it can stop at its first anticrossing."""
SAME_MODE = 0.1
"""A mode continues in each mode of the next drive that holds this much of it."""
CLEAR = 0.8
"""A level whose mode holds less of it than this is inside an anticrossing, even if the ramp never gets across."""
CAUTION = 1.2
"""The formula for Ω is good to a few percent. An Ω within this factor of the threshold counts as above it."""
STEADY = 0.1
"""An Ω is believed once a finer step changes it by less than this part."""
PARTS = 4
"""A step that seems to hold an anticrossing is divided into so many parts."""
DIVISIONS = 4
"""A step is divided at most so often."""
TOLERANCE = 1e-5
"""How still the quasienergies must stand, over the mode's frequency. They need only be well within one step."""
TINY = 1e-300
"""Keeps a quotient finite where both distances are zero."""


class _FloquetModes(NamedTuple):
    """The Floquet modes at one drive.

    Attributes:
        vectors: the modes as columns, in the basis of the displaced levels. They change slowly in that basis.
        period: the quasienergies are known up to multiples of this. With parity it is the energy of two photons.
    """

    amplitude: float
    energies: np.ndarray
    vectors: np.ndarray
    period: float

    def mode_of(self, level: int) -> int:
        """The mode that is most like a displaced level."""
        return int(abs(self.vectors[level]).argmax())

    def distances_from(self, mode: int) -> np.ndarray:
        """The quasienergy of every mode less that of one, within half a period of zero."""
        return wrapped(self.energies - self.energies[mode], self.period)


def _largest_rabi(before: _FloquetModes, after: _FloquetModes, levels: Sequence[int]) -> float:
    """The largest Ω that any of the levels meets between two drives. It is infinite if one ends in an anticrossing."""
    overlaps = abs(after.vectors.conj().T @ before.vectors)
    modes_after, modes_before = np.nonzero(overlaps**2 > SAME_MODE)
    largest = 0.0
    for level in levels:
        own_before = before.mode_of(level)
        own_after = after.mode_of(level)
        if abs(after.vectors[level, own_after]) ** 2 < CLEAR:
            return np.inf

        d_before = before.distances_from(own_before)[modes_before]
        d_after = after.distances_from(own_after)[modes_after]
        travelled = abs(d_before - d_after)
        changes_sign = d_before * d_after < 0
        only_wraps_around = travelled >= after.period / 2
        has_crossed = changes_sign & ~only_wraps_around

        rabi = overlaps[modes_after, own_before] * abs(d_before * d_after) / (travelled + TINY)
        largest = max(largest, rabi[has_crossed].max(initial=0))
    return largest


class _Ramp:
    """The drive at one frequency, from nothing up to its full strength.

    Attributes:
        top: the Floquet modes under the full drive.
        is_resonant: whether one of the levels meets an Ω above the threshold on the way.
    """

    def __init__(
        self, solver: PropagatorSolver, full_power: FullPower, levels: Sequence[int], threshold: float, frequency: float
    ) -> None:
        self._solver = solver
        self._levels = levels
        self._threshold = threshold
        self._frequency = frequency

        power = full_power(frequency)
        steps = 2 + ceil(np.sqrt(power) / STEP_IN_XI)
        fractions = np.linspace(1, 0, steps + 1) ** CROWDING_AT_THE_TOP
        downwards = self._in_pieces(solver.amplitude(frequency, power) * fractions)
        self.top = next(downwards)
        self.is_resonant = self._meets_any(downwards)

    def _modes_at(self, amplitudes: np.ndarray) -> list[_FloquetModes]:
        propagator = self._solver.propagator
        energies, vectors = propagator.modes(self._frequency, amplitudes)
        displaced = self._solver.displaced(self._frequency, amplitudes)
        vectors = displaced.conj().swapaxes(1, 2) @ vectors
        period = 2 * self._frequency if propagator.symmetric else self._frequency
        return [_FloquetModes(*one, period) for one in zip(amplitudes, energies, vectors, strict=True)]

    def _in_pieces(self, amplitudes: np.ndarray) -> Iterator[_FloquetModes]:
        """The modes at each amplitude, which are propagated only when they are needed."""
        for first in range(0, len(amplitudes), STEPS_AT_ONCE):
            yield from self._modes_at(amplitudes[first : first + STEPS_AT_ONCE])

    def _meets_any(self, downwards: Iterator[_FloquetModes]) -> bool:
        """Whether any step below the top is resonant. The search runs downwards, since a strong drive meets most."""
        stronger = self.top
        for weaker in downwards:
            if self._is_resonant_between(weaker, stronger):
                return True
            stronger = weaker
        return False

    def _is_resonant_between(
        self, before: _FloquetModes, after: _FloquetModes, coarser_rabi: float = 0, divisions: int = 0
    ) -> bool:
        """Whether a level meets an Ω above the threshold between two amplitudes.

        The smooth change of a level also gives the formula an Ω. That one falls with the square of the step, while a
        true Ω stays. So a step that seems resonant is divided until its Ω either stays or falls below the threshold.
        """
        rabi = _largest_rabi(before, after, self._levels)
        if rabi <= self._threshold:
            return False
        has_stayed = abs(rabi - coarser_rabi) < STEADY * rabi
        if rabi == np.inf or has_stayed or divisions == DIVISIONS:
            return True

        amplitudes = np.linspace(before.amplitude, after.amplitude, PARTS + 1)
        finer = [before, *self._modes_at(amplitudes[1:-1]), after]
        return any(self._is_resonant_between(*step, rabi, divisions + 1) for step in pairwise(finer))


def _frequencies_along(stretch: Range) -> list[float]:
    """The frequencies of the ramps in a stretch, with both of its ends."""
    low, high = stretch
    steps = ceil(np.log(high / low) / STEP_IN_FREQUENCY)
    return np.geomspace(low, high, steps + 1).tolist()


def _by_octave(stretches: Sequence[Range]) -> Iterator[list[Range]]:
    """Ascending stretches, cut into groups that one basis and one time step can serve.

    A group spans a factor of two in frequency. The last may span up to three, so that no sliver is left over.
    """
    if not stretches:
        return
    start = stretches[0][0]
    last = stretches[-1][1]
    while start < last:
        end = 2 * start if 3 * start < last else last
        group = [(max(low, start), min(high, end)) for low, high in stretches if low < end and high > start]
        if group:
            yield group
        start = end


def _resonant_steps(
    solver: PropagatorSolver, frequencies: list[float], full_power: FullPower, levels: Sequence[int], threshold: float
) -> Iterator[Range]:
    """The steps between neighbouring frequencies in which a level meets an Ω above the threshold.

    A line that enters a step crosses the ramp at one end of the step, or else the full drive between its ends.
    """
    ramp_at = partial(_Ramp, solver, full_power, levels, threshold)

    def ramps_at(chosen: list[float]) -> dict[float, _Ramp]:
        return dict(zip(chosen, threads.each(ramp_at, chosen), strict=True))

    # Both steps beside a frequency are resonant if the ramps at its two neighbours are. It then needs no ramp itself.
    every_other = sorted({*frequencies[::2], frequencies[-1]})
    ramps = ramps_at(every_other)
    resonant = {frequency for frequency, ramp in ramps.items() if ramp.is_resonant}
    trios = zip(frequencies[::2], frequencies[1::2], frequencies[2::2], strict=False)
    undecided = [middle for left, middle, right in trios if left not in resonant or right not in resonant]
    ramps |= ramps_at(undecided)
    resonant = {frequency for frequency, ramp in ramps.items() if ramp.is_resonant}

    for left, right in pairwise(frequencies):
        has_resonant_end = left in resonant or right in resonant
        if has_resonant_end or _largest_rabi(ramps[left].top, ramps[right].top, levels) > threshold:
            yield left, right


class RampFindings(NamedTuple):
    """The stretches of frequency in which a level meets an anticrossing, and those in which the numerics fail."""

    resonant: list[Range]
    unknown: list[Range]


def scan(
    expansion: Expansion,
    stretches: Sequence[Range],
    full_power: FullPower,
    levels: Sequence[int],
    threshold: float,
    *,
    quiet: bool = True,
) -> RampFindings:
    """Ramp the drive up all along some ascending stretches, and find where a level meets an Ω above the threshold."""
    findings = RampFindings([], [])
    watched = sorted({0, 1, *levels})
    steps = sum(len(_frequencies_along(stretch)) - 1 for stretch in stretches)

    with progress.bar("exact ramps", steps, show=not quiet) as advance:
        for group in _by_octave(stretches):
            ends = group[0][0], group[-1][1]
            trial_drives = [(frequency, full_power(frequency)) for frequency in ends]
            solver, _, doubts = converged(expansion, trial_drives, watched, TOLERANCE)
            if doubts:
                findings.unknown.extend(group)
                continue
            for stretch in group:
                frequencies = _frequencies_along(stretch)
                findings.resonant.extend(_resonant_steps(solver, frequencies, full_power, levels, threshold / CAUTION))
                advance(len(frequencies) - 1)
    return findings
