"""The modes that a frame leaves unnamed, and the resonances among them without which K would diverge.

A junction array has several equal modes, far above the mode that its frame is written for. The exchange of a quantum
between two of them has no detuning to divide by. It is made resonant, which leaves the frame of every other mode alone.
"""

from dataclasses import replace

import numpy as np

from qhb.circuits.expansion import Expansion
from qhb.effective.problem import Problem
from qhb.model.frames import Frame, Label, legs
from qhb.uncertainty.near_processes import ProcessSurvey

DIVERGING = 1.0
"""Two modes are degenerate if their coupling over their detuning passes this. No series in that ratio converges."""
EXCHANGE_ORDER = 2
"""The order at which the junctions' zero-point motion first couples two modes."""


def with_completed_frame(problem: Problem) -> Problem:
    """The problem with its given frame completed. The generic frame is obeyed, since it asks for no resonance."""
    if problem.frame is None or not problem.frame.conditions:
        return problem
    return replace(problem, frame=completed(problem.frame, problem.expansion))


def completed(frame: Frame, expansion: Expansion) -> Frame:
    """The frame with one more condition a = b for each pair of degenerate modes that none of its processes names."""
    modes = len(frame.modes)
    processes = np.array([*frame.conditions, *frame.slow]).reshape(-1, frame.size)
    is_named = processes[:, :modes].any(axis=0)
    if np.count_nonzero(~is_named) < 2:
        return frame

    for label in _degenerate_pairs(expansion):
        changes_a_named_mode = np.array(label[:modes])[is_named].any()
        if not changes_a_named_mode:
            frame = frame.holding(label)
    return frame


def _degenerate_pairs(expansion: Expansion) -> list[Label]:
    """The exchanges of one quantum whose series diverges at some point, and that are near at every point."""
    undriven = expansion.undriven()
    no_displacements = np.zeros((len(undriven.junctions), 0, undriven.points))
    frequencies = undriven.own_frequencies
    survey = ProcessSurvey(undriven, undriven.generic_frame, EXCHANGE_ORDER, frequencies, no_displacements, None)

    no_photons = (0,) * len(expansion.tones)
    labels = []
    for process in survey.strongest_first():
        is_exchange = legs(process.label) == 2 and sum(process.label) == 0
        if is_exchange and process.angle.max() > DIVERGING and process.angle.all():
            labels.append((*process.label, *no_photons))
    return labels
