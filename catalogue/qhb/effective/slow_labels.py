"""One rule for what K keeps when no frame is given: every label that turns slowly.

Each mode turns at its own self-consistent frequency, so there is no δ. The rule is applied to each point by itself.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qhb.circuits.expansion import Expansion
from qhb.effective import evaluation
from qhb.engine.floating.model import Cut
from qhb.model.frames import Frame, Label, less, oriented
from qhb.model.labels import EXACT, reachable_labels
from qhb.model.mixers import allowed_mixers, are_even

CUT = 1 / 3
DRIVEN_CUT = 0.6
"""A label is slow below this part of the frequency of the lowest mode that it changes.

The wider cut converges better under a drive. Without one it gains nothing, and joins states of different total quanta.
"""
RESONANT = 3
"""A drive within so many anharmonicities of a mode is not displaced away: it stays in K as a linear term."""
MOST_PHOTONS = 8
"""The most photons in a relation between the tones that is looked for."""
DEARER = 4
"""K is formed for more quanta than were asked for, while that takes at most so many times the memory."""
CHEAP = 2e6
"""Or at most so many bytes."""


def anharmonicities(expansion: Expansion) -> np.ndarray:
    """About the size of each mode's, without the cancellation between g_3 and g_4."""
    shares = expansion.participations
    g3, g4 = (np.array([junction.g(m) for junction in expansion.junctions])[:, None] for m in (3, 4))
    return 3 * abs((g4 * shares**4).sum(axis=0)) + 20 / 3 * (g3 * shares**3).sum(axis=0) ** 2 / expansion.frequencies


def cut_of(expansion: Expansion) -> Cut | None:
    """A lone undriven mode has no slow label."""
    if expansion.generic_frame.size == 1:
        return None
    return Cut((DRIVEN_CUT if expansion.tones else CUT) * expansion.frequencies, anharmonicities(expansion) / 2)


def changes_quanta(frame: Frame) -> bool:
    """Whether a process that the frame names changes the total number of quanta."""
    return any(sum(label[: len(frame.modes)]) for label in (*frame.conditions, *frame.slow))


def spare_quanta(expansion: Expansion, order: int, asked: int) -> int:
    """The quanta for which to form K, if it joins the states that were asked for to higher ones."""

    def size(quanta: int) -> int:
        return evaluation.size_of(expansion, order, quanta).bytes_per_point()

    most = max(CHEAP, DEARER * size(asked))
    return max([asked + 2, *(quanta for quanta in range(asked, order + 3) if size(quanta) <= most)])


def may_gain_quanta(expansion: Expansion, asked: int) -> np.ndarray:
    """Where some slow label may turn the quanta that were asked for into more."""
    cut = cut_of(expansion)
    if cut is None or expansion.tones:
        return np.full(expansion.points, cut is not None)
    more = asked + (2 if are_even(expansion.mixers) else 1)
    least = more * expansion.frequencies.min(axis=0) - asked * expansion.frequencies.max(axis=0)
    return least < cut.frequency.min(axis=0) + (more**2 + asked**2) * cut.widening.max(axis=0)


def _resonant_drives(expansion: Expansion) -> dict[Label, np.ndarray]:
    """Where each (1:1) process is too near for a displacement."""
    reach = RESONANT * anharmonicities(expansion) + EXACT * expansion.frequencies
    found: dict[Label, np.ndarray] = {}
    for l, tone in enumerate(expansion.tones):
        near = abs(tone.frequency - expansion.frequencies) <= reach
        photon = expansion.generic_frame.unit(len(expansion.modes) + l)
        found |= {less(photon, k): near[k] for k in tone.driven_modes}
    return found


def _commensurate_tones(expansion: Expansion, order: int) -> dict[Label, np.ndarray]:
    """Where each relation between the tones alone holds exactly. They interfere there, so their phases matter."""
    if len(expansion.tones) < 2:
        return {}
    modes = len(expansion.modes)
    alone = Frame.generic([tone.name for tone in expansion.tones], [])
    top = min(order, MOST_PHOTONS - 2)
    labels = np.array(list(reachable_labels(alone, top, allowed_mixers("all", top))))
    frequencies = expansion.own_frequencies[modes:]
    holds = abs(labels @ frequencies) <= EXACT * frequencies.max(axis=0)
    return {(*[0] * modes, *labels[row].tolist()): holds[row] for row in np.flatnonzero(holds.any(axis=1))}


class Plan(NamedTuple):
    """Some points of a sweep, their frame, and the quanta for which K is formed there."""

    points: np.ndarray
    frame: Frame
    quanta: int | None


def plans(expansion: Expansion, generic: Frame, order: int, asked: int) -> Iterator[Plan]:
    """For an expansion about the undriven self-consistent modes, and a frame with the processes that the user keeps."""
    drives = _resonant_drives(expansion)
    relations = _commensurate_tones(expansion, order)
    flags = np.array([may_gain_quanta(expansion, asked), *drives.values(), *relations.values()])
    _, first, kinds = np.unique(np.packbits(flags, axis=0), axis=1, return_index=True, return_inverse=True)
    for kind, point in enumerate(first):
        frame = generic
        for label in (label for label, holds in relations.items() if holds[point]):
            trial = replace(frame, conditions=(*frame.conditions, oriented(label)))
            frame = trial if len(trial.bases) < len(frame.bases) else frame
        frame = frame.keeping([*generic.slow, *(label for label, near in drives.items() if near[point])])
        quanta = spare_quanta(expansion, order, asked) if flags[0, point] else asked
        yield Plan(np.flatnonzero(kinds.ravel() == kind), frame, None if changes_quanta(generic) else quanta)
