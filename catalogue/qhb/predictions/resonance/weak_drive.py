"""The lines of a set under a weak drive: where each is resonant, and which other processes lie near it."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from qhb.circuits.expansion import Expansion
from qhb.dressed.levels import Levels
from qhb.effective import slow_labels, start, sweeps
from qhb.effective.evaluation import Shapes
from qhb.effective.problem import Problem
from qhb.engine.floating.model import Exceptions
from qhb.model.transition import Transition
from qhb.output.numbers import somewhere
from qhb.predictions.resonance import coexisting, transitions
from qhb.predictions.resonance.coexisting import NearSteps, Neighbourhood, PumpProcesses
from qhb.predictions.resonance.line_set import LineSet
from qhb.support.errors import InputError


class _Frequency(NamedTuple):
    """The weak-drive frequency by point, as a named tuple since `sweeps.put` joins only those."""

    weak: np.ndarray


def _resonant_frequency(levels: Levels, circuit: Expansion, transition: Transition, tone: int) -> np.ndarray:
    """The frequency at which the tuned tone bridges the gap between two undriven levels, with the other tones' help."""
    lower, upper = (levels.level(state).partials[-1] for state in (transition.start, transition.end))
    quanta_gained = np.subtract(transition.end, transition.start)
    gap = quanta_gained @ circuit.frequencies + upper - lower

    other_photons = np.array(transition.photons)
    other_photons[tone] = 0
    from_other_tones = other_photons @ circuit.own_frequencies[len(circuit.modes) :]
    return (gap - from_other_tones) / transition.photons[tone]


@dataclass(frozen=True, eq=False)
class _WeakDriveJob:
    """Reads the undriven levels of each part of a sweep."""

    shapes: Shapes
    processes: PumpProcesses

    def __call__(self, expansion: Expansion, lines: LineSet) -> sweeps.Parts[tuple[_Frequency, NearSteps]]:
        undriven = start.undriven(expansion.undriven(), lines.mean_quanta)
        generic = undriven.expansion.generic_frame

        # The points are grouped twice: by the K that serves them, and then by their line.
        found = []
        for plan in slow_labels.plans(undriven.expansion, generic, self.shapes.order, lines.most_quanta):
            part = undriven.at(plan.points)
            # A near process may lead far up the ladder, and the series has to say where to.
            quanta = None if self.processes.any() else plan.quanta
            K = self.shapes.K(part, plan.frame, quanta=quanta, cut=slow_labels.cut_of(part.expansion))
            for transition, in_part in lines[plan.points].each():
                points = plan.points[in_part]
                levels = Levels(K.at(in_part))
                circuit = expansion.at(points)
                weak = _resonant_frequency(levels, circuit, transition, lines.tone)
                line = lines[points]
                steps = self.processes.near(levels, line.retuned(circuit, weak), line)
                found.append((points, (_Frequency(weak), steps)))
        return found


def _refuse_negative(problem: Problem, lines: LineSet) -> None:
    """Refuse a process whose tone would need a negative frequency."""
    for transition, points in lines.each():
        weak = lines.weak[points]
        if (weak <= 0).any():
            (name,) = transitions.names_as_listed(problem, np.array([transition.label]))
            raise InputError(
                f"{name} would need a drive of {weak.min():.4g} GHz{somewhere(weak <= 0)};"
                " put the tone on its other side"
            )


def survey(problem: Problem, expansion: Expansion, lines: LineSet, order: int) -> tuple[LineSet, Neighbourhood]:
    """The lines with their weak-drive frequencies and their exceptions to the cut, and the processes near them."""
    processes = PumpProcesses.of(expansion, lines, order)
    job = _WeakDriveJob(problem.shapes(order), processes)
    cost = sweeps.Cost(order, lines.most_quanta, levels=0, sharing_a_basis=expansion.points)

    whole: dict[str, tuple] = {}
    for points, (frequency, steps) in sweeps.run(problem, expansion, cost, job, lines):
        sweeps.put(whole, {"frequency": frequency, "steps": steps}, points, expansion.points)

    (weak,) = whole["frequency"]
    lines = replace(lines, weak=weak)
    _refuse_negative(problem, lines)
    neighbourhood = coexisting.judged(problem, expansion, lines, processes, NearSteps(*whole["steps"]), order)
    exceptions = Exceptions(processes.labels, neighbourhood.kept, neighbourhood.dropped) if processes.any() else None
    return replace(lines, exceptions=exceptions), neighbourhood
