"""From the collisions that a survey finds to lines: the simplest from the diagrams, and the others as estimated."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from qhb.brute_force.survey import Collision, Survey
from qhb.effective import sweeps, well
from qhb.model.frames import Frame, Label, legs
from qhb.model.mixers import are_even
from qhb.predictions.landscape.collision_bounds import SLACK, UNDERRATED, CollisionBounds, resolved
from qhb.predictions.landscape.scan import Scan
from qhb.predictions.landscape.stretches import Range
from qhb.predictions.resonance import pumping
from qhb.predictions.resonance.pumping import Gate
from qhb.predictions.resonance.search import EVALUATIONS
from qhb.support.errors import InputError
from qhb.uncertainty.figures import CLEAR_LABEL

POWERS = np.linspace(0, 1, 4) ** 2
"""The parts of the full power at which a line is found."""
MOST_LINES = 24
SECONDS_A_LINE = 0.7
SECONDS = 8.0
"""Without an order, that of a line is the highest that is expected to take the first, until all take the second."""
IN_VAIN = 4
"""A search that ends in doubt has taken about so many times as long."""
HIGHEST_EVEN_ORDER = 12
"""With even mixers alone. Higher ones would first have to be built."""
FALLS = 10
"""The processes past those that were searched are taken to be weaker than the last by this factor."""
BARS = 3
"""A line closes the windows over so many times the error of its place. A result without a warning can miss by that."""
DIAGRAMS, ESTIMATE = "diagrams", "exact levels"


class CollisionLine(NamedTuple):
    """One process from one level, in GHz. Each array runs along the landscape's `powers`.

    Attributes:
        process, level: as `System.resonance` takes them.
        method: ``"diagrams"``; or ``"exact levels"``, for an estimate at the lowest order in the drive.
        order: that of the diagrams.

    >>> line = qubit_and_cavity.landscape(frequencies=(12.5, 12.9), xi_squared=0.01, levels=[0], order=6).lines[0]
    >>> line.process, line.level, line.method
    ('4 qubit = 2 pump', {'qubit': 0, 'cavity': 0}, 'diagrams')
    """

    process: str
    level: int | dict[str, int]
    drive_frequency: np.ndarray
    error: np.ndarray
    rabi: np.ndarray
    rabi_error: np.ndarray
    xi_squared: np.ndarray
    method: str
    order: int | None
    doubts: tuple[str, ...]


class Traced(NamedTuple):
    """The lines, the frequencies that they take, and those that a collision may take.

    `at_the_limit` has the lines that are far stronger than the threshold, though among the last that were looked for.
    """

    lines: list[CollisionLine]
    taken: list[Range]
    unknown: list[Range]
    at_the_limit: list[CollisionLine]


def name_of(frame: Frame, label: Label) -> str:
    """What it creates is on the left, so that the name starts from the right level."""
    text = frame.process_text(label, by_name=True)
    return text if frame.label_of(text) == label else " = ".join(reversed(text.split(" = ")))


def _reached(line: CollisionLine, width: np.ndarray, threshold: float) -> list[Range]:
    """A line counts as strong from the last point where it is weak."""
    strong = line.rabi + line.rabi_error > threshold
    strong[:-1] |= strong[1:]
    place, half = line.drive_frequency[strong], (BARS * line.error + width)[strong]
    return [(float((place - half).min()), float((place + half).max()))] if strong.any() else []


def _estimated(survey: Survey, collision: Collision) -> CollisionLine:
    frame = survey.expansion.generic_frame
    label, start = collision.transition
    own, *others = collision.shifts
    rabi = min(collision.rabi, collision.weak) * POWERS ** (abs(collision.transition.photons[0]) / 2)
    return CollisionLine(
        process=name_of(frame, label),
        level=dict(zip(frame.modes, start, strict=True)) if start[1:] else start[0],
        drive_frequency=collision.weak + own * POWERS + sum(others),
        error=collision.misplacement + SLACK * (collision.unsure[0] * POWERS + collision.unsure[1:].sum()),
        rabi=rabi,
        rabi_error=(UNDERRATED - 1) * rabi,
        xi_squared=POWERS * survey.xi_squared(np.clip(collision.weak, *survey.window)),
        method=ESTIMATE,
        order=None,
        doubts=("it is estimated from the exact undriven levels, at the lowest order in the drive",),
    )


def _doubts(scan: Scan, collision: Collision, gate: Gate, process: str) -> Iterator[str]:
    """Those of the gate itself, and what the exact levels add."""
    yield from (doubt for doubt in gate.doubts if doubt.startswith(process))
    if well.is_high(scan.problem.expansion, collision.transition.end).any():
        yield f"{process}: it ends high in the well, where the true error can be far above the estimate"


def _from_diagrams(scan: Scan, collision: Collision, rough: CollisionLine, order: int) -> CollisionLine:
    """The estimate stays if the series does no better. The exact levels check where the line starts."""
    try:
        gate = pumping.predict(scan.ramped(POWERS, collision.weak), rough.process, collision.transition.start, order)
    except InputError as refusal:
        return rough._replace(doubts=(*rough.doubts, str(refusal)))
    place = np.asarray(gate.frequency.value)
    line = rough._replace(
        drive_frequency=place,
        error=gate.frequency.error + np.maximum(0, abs(place - rough.drive_frequency)[0] - rough.error[0]),
        rabi=np.abs(gate.coupling.value),
        rabi_error=np.asarray(gate.coupling.error),
        xi_squared=np.asarray(gate.power.value),
        method=DIAGRAMS,
        order=order,
        doubts=tuple(_doubts(scan, collision, gate, rough.process)),
    )
    return rough if line.doubts and line.error[-1] > rough.error[-1] + line.rabi[-1] else line


def _seconds(scan: Scan, collision: Collision, order: int) -> float:
    quanta = max(sum(collision.transition.start), sum(collision.transition.end))
    return len(POWERS) * EVALUATIONS * sweeps.seconds(scan.problem.expansion, order, quanta, 0)


def _order_for(scan: Scan, collision: Collision, asked: int | None) -> int | None:
    """None for a process that the series cannot place, or not in time."""
    end = np.array(collision.transition.end)
    if collision.purity < CLEAR_LABEL or well.leaves_well(scan.problem.expansion, end).any():
        return None
    size = legs(collision.transition.label)
    if asked is not None:
        return asked if asked >= size - 2 else None
    highest = HIGHEST_EVEN_ORDER if are_even(scan.problem.expansion.mixers) else pumping.USUAL_ORDER
    usual = min(highest, max(pumping.USUAL_ORDER, size + size % 2))
    orders = range(usual, max(size - 1, 3), -2)
    return next((n for n in orders if _seconds(scan, collision, n) < SECONDS_A_LINE), None)


def trace(scan: Scan, survey: Survey, collisions: Sequence[Collision], threshold: float, order: int | None) -> Traced:
    """The diagrams take the simplest processes first. A line that carries no doubt clears its estimate's stretch."""
    reach = CollisionBounds(survey, threshold)
    found = Traced([], [], [], [])
    tried, seconds = 0, 0.0
    for collision in sorted(resolved(collisions), key=lambda one: (legs(one.transition.label), -one.rabi)):
        near, far = reach.stretches(collision)
        found.unknown.extend(far)
        if not near:
            continue
        line = _estimated(survey, collision)
        chosen = _order_for(scan, collision, order)
        if chosen and tried < MOST_LINES and (order or seconds < SECONDS):
            line = _from_diagrams(scan, collision, line, chosen)
            tried += 1
            seconds += _seconds(scan, collision, chosen) * (IN_VAIN if line.doubts else 1)
        own = _reached(line, reach.width(collision, line.rabi), threshold) if line.method == DIAGRAMS else []
        stretches = own + near if line.doubts else own
        if any(scan.window[0] < high and low < scan.window[1] for low, high in stretches):
            found.lines.append(line)
            found.at_the_limit.extend([line] * bool(collision.is_last and line.rabi[-1] > FALLS * threshold))
            (found.unknown if line.doubts else found.taken).extend(stretches)
    return found
