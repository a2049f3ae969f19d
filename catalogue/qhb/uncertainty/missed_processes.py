"""The warnings about the processes that lie near resonance and that K leaves out, at every point of a sweep."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from qhb.circuits.expansion import Expansion
from qhb.effective import slow_labels
from qhb.effective.terms import Effective
from qhb.model.frames import Label, legs
from qhb.support.doubts import Cause, Doubt
from qhb.uncertainty import faults, near_processes, wells
from qhb.uncertainty.faults import Fault
from qhb.uncertainty.near_processes import LOW, NAMED_IN_WARNINGS, WORTH_A_WARNING, ProcessSurvey, surveyed_order
from qhb.uncertainty.recipes import LevelKey


class Missed(NamedTuple):
    """A process that mixes some level and that K leaves out.

    Attributes:
        angle, detuning: at the point where it mixes most.
        points: all those at which it deserves a warning.
    """

    angle: float
    detuning: float
    name: str
    remedy: str
    label: Label
    points: np.ndarray

    def acts_on(self, level: LevelKey) -> bool:
        """Whether the process or its reverse finds the quanta and the tones that it needs in a level."""
        modes = len(level.quanta)
        taken = np.array(self.label[:modes])
        needs_a_tone = any(self.label[modes:])
        has_quanta = np.all(level.quanta >= taken) or np.all(level.quanta >= -taken)
        return bool(has_quanta) and (level.is_driven or not needs_a_tone)


def _misses_none(K: Effective) -> bool:
    """Whether K is sure to hold every process that a survey from the low states could find."""
    if K.frame.size == 1:
        return True
    if not K.keeps_slow or surveyed_order(K.frame, K.order) > K.order:
        return False
    has_every_term = K.quanta >= K.order + 2
    return has_every_term or not slow_labels.may_gain_quanta(K.expansion, LOW).any()


def _remedy(K: Effective, label: Label, name: str) -> str:
    """How to make K hold a process."""
    leading_order = legs(label) - 2
    is_above_order = leading_order > K.order
    if K.keeps_slow:
        return f"raise the order to {leading_order} or more" if is_above_order else f'use --keep "{name}"'
    remedy = f'use --frame "{name}" or --keep "{name}"'
    return f"{remedy}, at order {leading_order} or more" if is_above_order else remedy


def missed(K: Effective) -> list[Missed]:
    """The processes that K leaves out and that deserve a warning. A long sweep lists a process once for each part."""
    if _misses_none(K):
        return []
    every_point = np.arange(K.expansion.points)
    at_once = near_processes.points_at_once(K.expansion, K.frame, K.order)
    found: list[Missed] = []
    for first in every_point[::at_once]:
        found += _missed_at(K, every_point[first : first + at_once])
    return found


def _missed_at(K: Effective, points: np.ndarray) -> Iterator[Missed]:
    """The processes that K leaves out and that deserve a warning at some of these points."""
    for near in ProcessSurvey.of(K, points=points).strongest_first(missed=True):
        is_strong = near.angle > WORTH_A_WARNING
        if not is_strong.any():
            return
        peak = near.angle.argmax()
        name = K.frame.process_text(near.label, by_name=True)
        remedy = _remedy(K, near.label, name)
        yield Missed(near.angle[peak], near.detuning[peak], name, remedy, near.label, points[is_strong])


def _fault(expansion: Expansion, parts: Sequence[Missed], figures: Sequence[str]) -> Fault:
    """The fault of one process, from what was found in the parts of a sweep. The strongest part is the first."""
    where = np.zeros(expansion.points, dtype=bool)
    for part in parts:
        where[part.points] = True
    strongest = parts[0]
    distance = f"{1e3 * strongest.detuning:.3g} MHz"
    if np.count_nonzero(where) > 1:
        distance = f"as little as {distance}"
    finding = (
        f"a small denominator: the process {strongest.name} is {distance} from resonance"
        " for some level of up to two quanta"
    )
    return Fault(f"the process {strongest.name}", finding, f", and K leaves it out; {strongest.remedy}", where, figures)


def doubts_about(
    expansion: Expansion, processes: Iterable[Missed], figures: Mapping[LevelKey, Sequence[str]] | None = None
) -> list[Doubt]:
    """The warnings about the processes that were missed in the parts of a sweep. The strongest few have their own.

    Args:
        figures: the names of the figures that depend on each level. Without them, a process puts all in doubt.
    """
    by_name: dict[str, list[Missed]] = {}
    for process in sorted(processes, key=lambda one: (-one.angle, one.name)):
        by_name.setdefault(process.name, []).append(process)

    found = []
    for parts in by_name.values():
        struck: list[str] = []
        for level, names in (figures or {}).items():
            if parts[0].acts_on(level):
                struck += names
        if struck or figures is None:
            found.append(_fault(expansion, parts, struck))

    last = NAMED_IN_WARNINGS - 1
    groups = [[fault] for fault in found[:last]] + [found[last:]]
    return [faults.as_doubt(group, Cause.NEAR_PROCESS) for group in groups if group]


def doubts(K: Effective) -> list[Doubt]:
    """The warnings about K's circuit, and about the near processes that K leaves out."""
    return [*wells.doubts(K.bare), *doubts_about(K.bare, missed(K))]
