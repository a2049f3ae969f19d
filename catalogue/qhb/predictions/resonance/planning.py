"""From a transition of one mode to the frame, the coexisting processes and the levels that describe it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from math import perm, sqrt
from typing import NamedTuple

import numpy as np

from qhb.brute_force.solver import CLEAR_LABEL
from qhb.circuits.expansion import Expansion
from qhb.circuits.tones import Measure
from qhb.dressed.levels import Levels
from qhb.effective import evaluation, start, well
from qhb.effective.evaluation import Shapes
from qhb.effective.problem import refuse_tunnelling
from qhb.engine.answers import Source
from qhb.model import operators
from qhb.model.frames import Frame, Label, legs, oriented
from qhb.model.labels import reachable_labels
from qhb.model.mixers import allowed_mixers, are_even
from qhb.model.processes import process
from qhb.model.transition import Transition
from qhb.output.numbers import somewhere
from qhb.predictions.resonance.crossing_errors import CHECK, CROWDED, ROUGH_STRENGTH
from qhb.predictions.resonance.lines import Crossing, Line, Neighbour
from qhb.predictions.resonance.tuning import Tunable
from qhb.reading.quantities import Real
from qhb.support import limits, threads
from qhb.support.errors import InputError
from qhb.support.memo import Memo, memoised
from qhb.uncertainty import series_tail

CLOSE = 0.5
"""A process coexists when the levels' detuning from it is below this part of the frame's, about which K expands."""
STRONG_MIXING = 0.3
"""It must also lie on the way to the upper level, or else mix one of the two levels by this angle."""
NEIGHBOUR_ORDER = 8
"""The highest order of a process that can coexist."""
LEVELS_ABOVE = 12
"""The most levels above the upper one to use."""
HIGHER_ORDER = {True: 16, False: 10}
"""With even mixers, and with all. Either takes about five times as long as the usual order."""
FEW_POINTS = 32
"""A sweep of more circuits than this stays at the usual order."""


class Process(NamedTuple):
    """The label (−q, p) of one mode and one tone: p photons make q quanta."""

    q: int
    p: int

    @classmethod
    def of(cls, label: Label) -> "Process":
        return cls(-label[0], label[1])

    @property
    def label(self) -> Label:
        return -self.q, self.p

    @property
    def name(self) -> str:
        return f"{self.q}:{self.p}"

    @property
    def excites(self) -> bool:
        """Whether it turns photons into quanta, away from the mode's own frequency."""
        return self.q > 0 and self.p > 0 and self.q != self.p

    def starting_at(self, level: int) -> Transition:
        return Transition(self.label, (level,))


def is_lone(expansion: Expansion) -> bool:
    """Whether it has one mode, and one junction with λ = 1."""
    return expansion.participations.shape[:2] == (1, 1) and bool(np.all(abs(expansion.participations) == 1))


def is_of_one_mode(expansion: Expansion) -> bool:
    """Whether it is lone, and has one tone."""
    return is_lone(expansion) and len(expansion.tones) == 1


def _circuit_varies(expansion: Expansion) -> bool:
    """A sweep of the drive alone needs only one K."""
    return bool(np.ptp(expansion.frequencies) or np.ptp(expansion.junctions[0].g(4)))


class Planner(Memo):
    """Everything here is judged from the undriven levels, since a drive moves neighbouring resonances alike.

    Args:
        keep: the processes that the user keeps. If there are any, they stand in for those that would be found.
    """

    def __init__(self, source: Source, expansion: Expansion, keep: Sequence[Label], order: int | None) -> None:
        if not is_of_one_mode(expansion):
            raise InputError(
                f"this needs one mode, one junction (with lambda 1) and one drive, and the system has"
                f" {len(expansion.modes)}, {len(expansion.junctions)} and {len(expansion.tones)};"
                " use `qhb resonance` for each process that concerns you"
            )
        refuse_tunnelling(expansion)
        self.source = source
        self.expansion = expansion
        self.keep = keep
        self.even = are_even(expansion.mixers)
        self.usual_order = 12 if self.even else 8
        self.order = None if order is None else limits.whole("the order", order, 1, limits.ORDER)

    @cached_property
    def levels(self) -> Levels:
        undriven = self.expansion.undriven()
        return Levels(self._shapes(self.usual_order).K(start.bare(undriven), undriven.generic_frame))

    @memoised
    def _shapes(self, order: int) -> Shapes:
        return Shapes.read(self.source, self.expansion, limits.whole("the order", order, 1, limits.ORDER))

    @memoised
    def energy(self, n: int) -> np.ndarray:
        return n * self.expansion.frequencies[0] + self.levels.diagonal([n])[-1]

    @cached_property
    def top(self) -> int:
        """The highest level in the undriven well."""
        return next((n for n in range(limits.LEVELS) if self.levels.outside([n + 1]).any()), limits.LEVELS)

    @cached_property
    def anharmonicity(self) -> float:
        """Its largest size."""
        return float(np.max(abs(self.energy(2) - 2 * self.energy(1) + self.energy(0))))

    def outside(self, n: int, power: Real) -> np.ndarray:
        return well.leaves_well(self.expansion, [n], np.sqrt(np.maximum(np.ravel(power), 0)))

    def weak_drive_frequency(self, transition: Transition) -> np.ndarray:
        return (self.energy(*transition.end) - self.energy(*transition.start)) / transition.photons[0]

    def processes(self, order: int) -> Iterator[Process]:
        """Those that excite the mode and that the mixers can make by an order."""
        labels = reachable_labels(self.expansion.generic_frame, order, allowed_mixers(self.expansion.mixers, order))
        return (one for one in map(Process.of, labels) if one.excites)

    def _frame(self, label: Label, slow: Sequence[Label] = ()) -> Frame:
        return replace(self.expansion.generic_frame, conditions=(label,)).keeping(slow)

    def _leading_order(self, label: Label) -> int:
        frame = self._frame(label)
        return evaluation.model_in(frame, self.expansion).leading_order(operators.of_label(frame, label))

    def transition(self, name: str, level: int) -> Transition:
        wanted = Process(*process(name))
        found = wanted.starting_at(limits.whole("the level", level, 0, limits.LEVELS))
        if not wanted.excites:
            raise InputError(
                f"{name} lies at the mode's own frequency, where xi is not defined; use `qhb spectrum` in the frame 1:1"
            )
        leading = self._leading_order(wanted.label)
        if self.order is not None and self.order < leading:
            raise InputError(
                f"the coupling of {wanted.name} first appears at order {leading}; raise the order to that or more"
            )
        if found.end[0] > self.top + 2 or np.any(self.weak_drive_frequency(found) <= 0):
            raise InputError(
                f"level {found.end[0]} lies outside the well, whose last level is {self.top};"
                " choose a process with a lower Q"
            )
        return found

    def order_for(self, transition: Transition) -> int:
        return max(self.order or self.usual_order, legs(transition.label) - 2)

    def higher_order(self, transition: Transition) -> int | None:
        """The one to try where the usual order leaves a resonance rough. An order that was given stays."""
        higher = HIGHER_ORDER[self.even]
        is_cheap = self.expansion.points <= FEW_POINTS or not _circuit_varies(self.expansion)
        return higher if self.order is None and is_cheap and higher > self.order_for(transition) else None

    @memoised
    def _coupling(self, one: Process) -> float:
        """The largest |Ω| at its leading order, where the bare mode is resonant."""
        frame = self._frame(one.label)
        tone = self.expansion.tones[0].retuned(self.expansion.frequencies[0] * one.q / one.p)
        K = self._shapes(self._leading_order(one.label)).K(start.bare(self.expansion.with_tone(0, tone)), frame)
        wanted = (K.monomials.powers == operators.of_label(frame, one.label)).all(axis=1)
        return float(abs(K.terms[wanted].sum(axis=1)).max(initial=0))

    def _uncertainty(self, low: int, high: int, power: float) -> float:
        """Of the gap between two driven levels. It grows to the anharmonicity at the top of the well."""
        error = series_tail.size(self.levels.diagonal([high]) - self.levels.diagonal([low]))
        return max(float(error.max()), self.anharmonicity * high / max(self.top, 1) * (1 + 2 * power))

    def _near(self, transition: Transition) -> Iterator[tuple[Transition, float]]:
        """The transitions to or from either level that are slow in its frame and near resonance, with detunings."""
        q, p = Process.of(transition.label)
        frequency = float(np.median(self.weak_drive_frequency(transition)))
        for other in self.processes(min(self.order_for(transition), NEIGHBOUR_ORDER)):
            turns = abs(other.q * p - other.p * q)  # its frequency in the frame, in units of ω_d / q
            for level in (*transition.start, *transition.end) if 0 < turns <= p else ():
                for near in (other.starting_at(level), other.starting_at(level - other.q)):
                    if near.start[0] >= 0 and near.end[0] <= max(self.top + 1, *transition.end):
                        detuning = other.p * abs(float(np.median(self.weak_drive_frequency(near))) - frequency)
                        if detuning <= CLOSE * turns * frequency / q:
                            yield near, detuning

    def neighbours(self, transition: Transition, power: float) -> tuple[Sequence[Label], list[Neighbour]]:
        """The processes near resonance from either level: those to keep in K, and the others.

        One whose far level the series cannot place is not kept, since diagonalizing would then do more harm than good.
        """
        whole = Process.of(transition.label)
        kept = set()
        others = []
        for near, detuning in self._near(transition):
            (low,), (high,) = near.start, near.end
            one = Process.of(near.label)
            rest = Process(whole.q - one.q, whole.p - one.p)
            if transition.start <= near.start and near.end <= transition.end and 0 < rest.p != rest.q:
                kept |= {one.label, rest.label}
                continue
            uncertainty = self._uncertainty(low, high, power)
            element = self._coupling(one) * sqrt(perm(high, one.q))
            neighbour = Neighbour(one.label, one.p, element, max(detuning, uncertainty), detuning < uncertainty)
            can_be_placed = max(detuning, neighbour.size(power)) > uncertainty and high <= self.top
            if can_be_placed and neighbour.mixing_angle(power) > STRONG_MIXING:
                kept.add(one.label)
            others.append(neighbour)
        slow = self.keep or sorted(map(oriented, kept))
        return slow, [neighbour for neighbour in others if neighbour.label not in slow]

    def typical_power(self) -> float:
        """About the largest |ξ|² of the drive, for planning."""
        (tone,) = self.expansion.tones
        if tone.measure is Measure.STARK_SHIFT:
            rounding = series_tail.ROUNDING * self.expansion.frequencies.max()
            return float(abs(tone.strength).max() / (2 * self.anharmonicity + rounding))
        return float(self.expansion.xi_squared(0).max())

    def lines(self, transitions: Sequence[Transition], power: float, order: int | None = None) -> Iterator[Line]:
        plans = [self.neighbours(one, power) for one in transitions]
        settings = [
            (self._frame(one.label, slow), self._shapes(order or self.order_for(one)))
            for one, (slow, _) in zip(transitions, plans, strict=True)
        ]
        centres = {setting: self.weak_drive_frequency(one) for setting, one in zip(settings, transitions, strict=True)}

        def tunable(setting: tuple[Frame, Shapes]) -> Tunable:
            frame, shapes = setting
            return Tunable(shapes, start.bare(self.expansion), frame, centres[setting])

        tunables = dict(zip(centres, threads.each(tunable, list(centres)), strict=True))
        for one, setting, (_, others) in zip(transitions, settings, plans, strict=True):
            (upper,) = one.end
            highest = max(upper, min(self.top, self.levels.highest[0] + 1, upper + LEVELS_ABOVE))
            yield Line(self.expansion, one, tunables[setting], [highest], others, self.weak_drive_frequency(one))


def coexisting(line: Line) -> tuple[str, ...]:
    """The other processes that its K keeps."""
    return tuple(Process.of(label).name for label in sorted(line.tunable.frame.slow, reverse=True))


ROUGH_PLACE = 0.03
ON_HIGH_LEVELS = 0.05


def _has_not_converged(line: Line, crossing: Crossing) -> np.ndarray:
    bare = line.expansion.sweep.shaped(line.expansion.frequencies[0])
    rough = line.transition.photons[0] * crossing.frequency.error > ROUGH_PLACE * bare
    return (
        rough
        | series_tail.diverges(crossing.frequency.partials, bare)
        | series_tail.diverges(crossing.power.partials, 1)
    )


def _doubts(planner: Planner, line: Line, crossing: Crossing) -> Iterator[str]:
    (upper,) = line.transition.end
    around = crossing.surroundings
    if np.any(outside := planner.outside(upper, crossing.power.value)):
        yield f"level {upper} leaves the well{somewhere(outside)}; the series does not describe it"
    elif np.any(high := planner.outside(round(well.HIGH * upper), crossing.power.value)):
        yield (
            f"level {upper} lies high in the well{somewhere(high)}, where the true error can be"
            f" far above the estimate{CHECK}"
        )
    if np.any(poor := _has_not_converged(line, crossing)):
        yield f"the series for its position has not converged{somewhere(poor)}{CHECK}"
    if np.any(rough := crossing.coupling.error > ROUGH_STRENGTH * np.abs(crossing.coupling.value)):
        yield f"order {line.tunable.order} gives only the rough size of its strength{somewhere(rough)}{CHECK}"
    if np.any(felt := around.poorly_placed > ON_HIGH_LEVELS):
        yield f"the upper state mixes with levels too high for the series to place{somewhere(felt)}{CHECK}"
    if np.any(crowded := around.crowding > CROWDED):
        yield (
            f"its strength rivals the distance to a third level{somewhere(crowded)}, so it is no two-level"
            " crossing, and its place is loosely defined"
        )
    if np.any(mixed := around.purity < CLEAR_LABEL):
        yield (
            f"the upper state holds only {around.purity.min():.0%} of level {upper}{somewhere(mixed)},"
            " so the name is ambiguous"
        )


def doubts(planner: Planner, line: Line, crossing: Crossing) -> list[str]:
    where = f"({Process.of(line.transition.label).name}) from level {line.transition.start[0]}"
    return [f"{where}: {doubt}" for doubt in _doubts(planner, line, crossing)]
