"""The one rule for what K keeps when no frame is given: every label that turns slowly.

Each mode turns at its own self-consistent frequency, so there is no detuning δ. A label that turns slowly in that frame
would be a small denominator of the series. So it stays in K, and is diagonalized in the dressed basis. The rule is
called the *cut*, and is applied to each point of a sweep by itself.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qhb.circuits.expansion import Expansion
from qhb.effective import evaluation
from qhb.engine.floating.model import Cut, Exceptions
from qhb.model.frames import Frame, Label, less
from qhb.model.labels import EXACT, reachable_labels
from qhb.model.mixers import allowed_mixers, are_even

CUT = 1 / 3
"""Without a drive, a label is slow below this part of the frequency of the lowest mode that it changes."""
DRIVEN_CUT = 0.6
"""The same part under a drive, where a wider cut converges better.

Without a drive the wider cut gains nothing, and would join states of different total quanta.
"""
RESONANT = 3
"""A drive within so many anharmonicities of a mode is not displaced away. It stays in K as a linear term."""
MOST_PHOTONS = 8
"""The most photons in a relation between commensurate tones that is looked for."""
DEARER = 4
"""K is formed for more quanta than were asked for, as long as that takes at most so many times the memory."""
CHEAP = 2e6
"""K is also formed for more quanta as long as one point of it takes at most so many bytes."""

Where = dict[Label, np.ndarray]
"""For each of some labels, the points of the sweep at which something holds."""


def anharmonicities(expansion: Expansion) -> np.ndarray:
    """The rough size of each mode's anharmonicity, by mode and point.

        3 |Σ_j g_4 λ⁴| + (20/3) (Σ_j g_3 λ³)² / ω

    In the true anharmonicity the two terms may cancel. Here their sizes add.
    """
    shares = expansion.participations
    g3 = np.array([junction.g(3) for junction in expansion.junctions])
    g4 = np.array([junction.g(4) for junction in expansion.junctions])
    cubic = (g3[:, None] * shares**3).sum(axis=0)
    quartic = (g4[:, None] * shares**4).sum(axis=0)
    return 3 * abs(quartic) + 20 / 3 * cubic**2 / expansion.frequencies


def cut_of(expansion: Expansion, exceptions: Exceptions | None = None) -> Cut | None:
    """The cut for an expansion about its self-consistent modes. A lone undriven mode has no slow label, and no cut."""
    if expansion.generic_frame.size == 1:
        return None
    part = DRIVEN_CUT if expansion.tones else CUT
    return Cut(
        frequency=part * expansion.frequencies,
        widening=anharmonicities(expansion) / 2,
        exceptions=exceptions,
    )


def changes_quanta(frame: Frame) -> bool:
    """Whether a process that the frame names changes the total number of quanta."""
    modes = len(frame.modes)
    return any(sum(label[:modes]) for label in (*frame.conditions, *frame.slow))


def spare_quanta(expansion: Expansion, order: int, asked: int) -> int:
    """The quanta for which to form K, if it joins the states of `asked` quanta to higher ones.

    That is at least two more than were asked for, and as many more as are cheap.
    """

    def bytes_for(quanta: int) -> int:
        return evaluation.size_of(expansion, order, quanta).bytes_per_point()

    affordable = max(CHEAP, DEARER * bytes_for(asked))
    cheap = [quanta for quanta in range(asked, order + 3) if bytes_for(quanta) <= affordable]
    return max([asked + 2, *cheap])


def may_gain_quanta(expansion: Expansion, asked: int) -> np.ndarray:
    """The points at which some slow label may turn `asked` quanta into more. With a drive, that is all of them."""
    cut = cut_of(expansion)
    if cut is None:
        return np.zeros(expansion.points, dtype=bool)
    if expansion.tones:
        return np.ones(expansion.points, dtype=bool)

    # The slowest such label takes its quanta from the fastest mode, and gives one or two more to the slowest.
    more = asked + (2 if are_even(expansion.mixers) else 1)
    slowest = more * expansion.frequencies.min(axis=0) - asked * expansion.frequencies.max(axis=0)
    # The cut is wider by as much as the anharmonicity can shift that process.
    widening = (more**2 + asked**2) * cut.widening.max(axis=0)
    return slowest < cut.frequency.min(axis=0) + widening


def _resonant_drives(expansion: Expansion) -> Where:
    """Where each tone is too near a mode that it drives to be displaced away, by the label of that (1:1) process."""
    reach = RESONANT * anharmonicities(expansion) + EXACT * expansion.frequencies
    found: Where = {}
    for l, tone in enumerate(expansion.tones):
        is_near = abs(tone.frequency - expansion.frequencies) <= reach
        photon = expansion.generic_frame.unit(len(expansion.modes) + l)
        for k in tone.driven_modes:
            photon_to_quantum = less(photon, k)
            found[photon_to_quantum] = is_near[k]
    return found


def _commensurate_tones(expansion: Expansion, order: int) -> Where:
    """Where each relation between the tones alone holds exactly. The tones interfere there, so their phases matter."""
    if len(expansion.tones) < 2:
        return {}
    # The tones pose as the modes of a frame, whose labels are then all the whole combinations of the tones.
    tones_alone = Frame.generic(modes=[tone.name for tone in expansion.tones], tones=[])
    top_order = min(order, MOST_PHOTONS - 2)  # a term of order n has n + 2 legs
    labels = reachable_labels(tones_alone, top_order, allowed_mixers("all", top_order))
    relations = np.array(list(labels))

    modes = len(expansion.modes)
    frequencies = expansion.own_frequencies[modes:]
    holds = abs(relations @ frequencies) <= EXACT * frequencies.max(axis=0)

    no_quanta = (0,) * modes
    holding_somewhere = np.flatnonzero(holds.any(axis=1))
    return {(*no_quanta, *relations[row].tolist()): holds[row] for row in holding_somewhere}


def _frame_at(point: int, generic: Frame, relations: Where, drives: Where) -> Frame:
    """The generic frame with the relations between tones that hold at a point, and with its resonant drives kept."""
    frame = generic
    for label, holds in relations.items():
        if holds[point]:
            frame = frame.holding(label)
    resonant = [label for label, is_near in drives.items() if is_near[point]]
    return frame.keeping([*generic.slow, *resonant])


class Plan(NamedTuple):
    """Some points of a sweep that share a frame, and the quanta for which K is formed there. None means all of K."""

    points: np.ndarray
    frame: Frame
    quanta: int | None


def plans(expansion: Expansion, generic: Frame, order: int, asked: int) -> Iterator[Plan]:
    """The points of a sweep in groups, each of which one evaluation of K can serve.

    Args:
        expansion: about the undriven self-consistent modes.
        generic: the generic frame, with the processes that the user keeps.
        asked: the most quanta in a state whose level is wanted.
    """
    drives = _resonant_drives(expansion)
    relations = _commensurate_tones(expansion, order)
    gains_quanta = may_gain_quanta(expansion, asked)

    # Two points are in one group if they answer all these questions alike.
    answers = np.packbits([gains_quanta, *drives.values(), *relations.values()], axis=0)
    _, first_points, group_of_point = np.unique(answers, axis=1, return_index=True, return_inverse=True)

    for group, point in enumerate(first_points):
        quanta: int | None = asked
        if changes_quanta(generic):
            quanta = None
        elif gains_quanta[point]:
            quanta = spare_quanta(expansion, order, asked)
        points = np.flatnonzero(group_of_point.ravel() == group)
        yield Plan(points, _frame_at(point, generic, relations, drives), quanta)
