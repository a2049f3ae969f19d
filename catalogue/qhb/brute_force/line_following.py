"""A resonance followed up from a weak drive, so that its place needs no guess.

A line is the curve f(power) on which a transition is resonant. It starts at (E_end − E_start) / photons, with the exact
undriven levels. Each step extrapolates the line to a higher power, and searches for the anticrossing from there. That
search goes by the character of the two levels, and so passes straight through the narrow crossings with other lines.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qhb.brute_force import gap_search, methods
from qhb.brute_force.gap_search import DrivePath
from qhb.brute_force.gaps import GapCentre
from qhb.circuits.expansion import Expansion
from qhb.circuits.tones import Measure
from qhb.model.transition import Transition
from qhb.support.errors import InputError

WEAK = 0.02
"""The |ξ|² of the first step. The Stark shifts are then a few hundredths of an anharmonicity."""
STRONGEST = 1e3
"""A line is followed to at most this |ξ|², where a junction with φ_zps = 0.05 swings by π."""
LONGEST_STEP = 3.0
"""A step is at most so many times the power already reached, since the line is extrapolated from below."""
SHORTEST_STEP = 1 / 16
"""A step is at least this part of the power already reached. A shorter one would resolve a narrow crossing."""
ON_COURSE = 0.25
"""A step is good if it misses the extrapolated line by less than this part of the distance that the line moved."""
STILL = 1e-4
"""A miss below this part of the frequency is always good, so that a line which hardly moves takes long steps."""
MOST_SEARCHES = 40
"""A line that needs more searches is lost among other lines."""


class LinePoint(NamedTuple):
    """A point of a line: the drive's power, which is its strength squared, and the resonant frequency in GHz."""

    power: float
    frequency: float


def weak_drive_frequency(expansion: Expansion, transition: Transition) -> float:
    """The frequency at which a vanishing drive is resonant, from the exact undriven levels. It may be negative."""
    undriven = expansion.undriven()
    levels = [transition.start, transition.end]
    solver = methods.solver_for_levels(undriven, levels)
    start, end = solver.named_states(undriven, levels).own_energies
    return float(end - start) / transition.photons[0]


def place(path: DrivePath) -> float:
    """The x near which the line crosses a path: its frequency at the path's strength, or its |ξ|² at that frequency."""
    origin = LinePoint(0.0, weak_drive_frequency(path.expansion, path.transition))
    if origin.frequency <= 0:
        raise InputError(
            f"the {gap_search.both_levels(path.transition)} lie the other way round; write the process in reverse"
        )
    if path.in_frequency:
        return _frequency_at_full_power(path, origin)
    return _power_at_frequency(path, origin)


def _frequency_at_full_power(path: DrivePath, origin: LinePoint) -> float:
    """The line's frequency at the strength of the path's drive, which is kept in the measure in which it was given."""
    (tone,) = path.expansion.tones
    xi_squared = float(path.at(origin.frequency).xi_squared(0)[0])
    if xi_squared <= WEAK:
        return origin.frequency
    if tone.measure is Measure.AMPLITUDE:
        line = _Line(path, Measure.AMPLITUDE, origin)
        full_power = float(tone.strength[0]) ** 2
    else:
        line = _Line(path, Measure.XI_SQUARED, origin)
        full_power = xi_squared
    *_, last = line.points(first=full_power * WEAK / xi_squared, last=full_power)
    return last.frequency


def _power_at_frequency(path: DrivePath, origin: LinePoint) -> float:
    """The least |ξ|² at which the line passes the frequency of the path's drive."""
    wanted = path.frequency
    line = _Line(path, Measure.XI_SQUARED, origin)
    before = origin
    for point in line.points(first=WEAK, last=STRONGEST, aim=wanted):
        has_passed = (before.frequency - wanted) * (point.frequency - wanted) <= 0
        if has_passed:
            return _power_on_chord(before, point, wanted)
        if abs(point.frequency - wanted) > 2 * abs(origin.frequency - wanted):
            break
        before = point
    raise InputError(
        f"no strength brings the {gap_search.both_levels(path.transition)} to resonance at {wanted:.6g} GHz: their line"
        f" starts at {origin.frequency:.6g} GHz, and is at {point.frequency:.6g} GHz for |xi|^2 = {point.power:.3g};"
        " move the drive to that side"
    )


def _power_on_chord(one: LinePoint, other: LinePoint, frequency: float) -> float:
    """The power at which the straight line through two points has a frequency."""
    slope = (other.frequency - one.frequency) / (other.power - one.power)
    return one.power + (frequency - one.frequency) / slope if slope else np.inf


class _Line:
    """The line of a path's transition, as far as it has been followed.

    Args:
        measure: that in which the drive's strength rises: its amplitude or its |ξ|².
        origin: the point at no drive.
    """

    def __init__(self, path: DrivePath, measure: Measure, origin: LinePoint) -> None:
        self._path = path
        self._measure = measure
        self._known = [origin]

    def points(self, first: float, last: float, aim: float | None = None) -> Iterator[LinePoint]:
        """The points of the line at rising powers, from `first` to `last`.

        A step that ends on course is taken, and the next is twice as long. Any other is halved. If even the shortest
        step is off course, the line has jumped across a broad crossing, and goes on from where it is found.

        Args:
            aim: a frequency that the steps should pass, but not by far.
        """
        step = first
        for _ in range(MOST_SEARCHES):
            reached = self._known[-1]
            power = min(reached.power + step, last)
            expected = self._extrapolated(power)
            centre = self._search(power, expected)

            may_shorten = reached.power > 0 and power - reached.power > SHORTEST_STEP * reached.power
            if may_shorten and (centre is None or not self._is_on_course(centre, expected)):
                step = (power - reached.power) / 2
                continue
            if centre is None:
                break
            self._known.append(LinePoint(power, centre.x))
            yield self._known[-1]
            if power == last:
                return
            step = min(LONGEST_STEP * step, self._longest_step(aim))
        raise InputError(self._why_lost())

    def _extrapolated(self, power: float) -> float:
        """The frequency at a power, on the straight line through the last two points."""
        if len(self._known) == 1:
            return self._known[0].frequency
        before, latest = self._known[-2:]
        slope = (latest.frequency - before.frequency) / (latest.power - before.power)
        frequency = latest.frequency + slope * (power - latest.power)
        return max(frequency, latest.frequency / 2)

    def _longest_step(self, aim: float | None) -> float:
        """The longest step that may come next. It ends a little beyond the frequency `aim`, if the line heads there."""
        before, latest = self._known[-2:]
        longest = LONGEST_STEP * latest.power
        if aim is None:
            return longest
        to_aim = _power_on_chord(before, latest, aim) - latest.power
        if to_aim < 0:
            return longest
        return min(longest, to_aim + SHORTEST_STEP * latest.power)

    def _search(self, power: float, frequency: float) -> GapCentre | None:
        """The anticrossing at a power, sought from a frequency with the coarsest solver."""
        expansion, transition, _ = self._path
        strength = np.sqrt(power) if self._measure is Measure.AMPLITUDE else power
        tone = expansion.tones[0].of_strength(self._measure, strength).retuned(frequency)
        driven = expansion.with_tone(0, tone)
        solver = methods.solver_for_anticrossing(driven, transition)
        return gap_search.search(DrivePath(driven, transition, in_frequency=True), solver, frequency)

    def _is_on_course(self, centre: GapCentre, expected: float) -> bool:
        """Whether an anticrossing lies where the line was expected, within its own width."""
        moved = abs(expected - self._known[-1].frequency)
        allowed = ON_COURSE * moved + centre.width + STILL * expected
        return abs(centre.x - expected) <= allowed

    def _why_lost(self) -> str:
        """The message for a line that cannot be followed further."""
        power, frequency = self._known[-1]
        is_amplitude = self._measure is Measure.AMPLITUDE
        strength = f"an amplitude of {np.sqrt(power):.3g}" if is_amplitude else f"|xi|^2 = {power:.3g}"
        return (
            f"exact Floquet loses the anticrossing of {gap_search.both_levels(self._path.transition)} above {strength},"
            f" at {frequency:.6g} GHz: they are spread over many modes; lower the drive"
        )
