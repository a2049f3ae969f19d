"""The levels of a spectrum: those that print are found at once, and any other when it is asked for."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from qhb.effective import sweeps
from qhb.effective.problem import Problem
from qhb.effective.sweeps import Found
from qhb.model.transition import Quanta
from qhb.output.numbers import somewhere
from qhb.uncertainty import near_processes, omitted_mixers
from qhb.uncertainty.estimates import Estimate
from qhb.uncertainty.figures import CLEAR_LABEL, Figures

UNCANCELLED = 0.25
"""The powers of |ξ|² in the last change may cancel by accident, so the error holds this part of their sizes."""


class Ladder:
    """K has no constant, and what it lacks by that depends on the quanta for which it was formed.

    So the levels of one sum all come from one K.

    Args:
        driven, undriven: the states that are known to be needed, with the modes in their canonical order.
    """

    def __init__(self, problem: Problem, order: int, driven: Sequence[Quanta], undriven: Sequence[Quanta]) -> None:
        self._problem = problem
        self._order = order
        self._least = max(map(sum, driven))
        first = sweeps.levels(problem, order, self._least, list(dict.fromkeys(driven)), list(dict.fromkeys(undriven)))
        self._found = {self._least: first}
        self._checked: set[Quanta] = set()
        self.figures = Figures(problem.canonical, order, first.shares)

    def _quanta_for(self, states: Sequence[Quanta]) -> int:
        return min(max(self._least, *map(sum, states)), max(self._least, self._order + 2))

    def _find(self, quanta: int, driven: Sequence[Quanta], undriven: Sequence[Quanta]) -> Found:
        known = self._found.setdefault(quanta, Found({}, {}, [], np.zeros(0), np.zeros(0)))
        driven = [state for state in dict.fromkeys(driven) if state not in known.driven]
        undriven = [state for state in dict.fromkeys(undriven) if state not in known.undriven]
        if driven or undriven:
            more = sweeps.levels(self._problem, self._order, quanta, driven, undriven)
            known.driven.update(more.driven)
            known.undriven.update(more.undriven)
            known.missed.extend(more.missed)
        return known

    def combined(self, weights: Mapping[Quanta, int], *, driven: bool = True) -> Estimate:
        """Σ weight × energy, over the points."""
        states = list(weights)
        if not driven:
            return self.figures.combined(weights, self._find(self._quanta_for(states), [], states).undriven.__getitem__)
        shifts = self._find(self._quanta_for(states), states, []).driven
        for state in states:
            if state not in self._checked:
                self._checked.add(state)
                self.figures.check(state, shifts[state])
        is_level = sorted((any(state), weight) for state, weight in weights.items()) == [(False, -1), (True, 1)]
        found = self.figures.combined(weights, shifts.__getitem__)
        by_power = sum(weight * shifts[state].by_power for state, weight in weights.items())
        margin = found.margin + UNCANCELLED * np.abs(by_power).sum(axis=0)
        return replace(found, margin=margin, decays=is_level and self._problem.frame is None)

    def _hybrids(self) -> Iterator[str]:
        shared = self._found[self._least].own_weights < CLEAR_LABEL
        if names := sorted(
            name for name, where in zip(self._problem.canonical.modes, shared, strict=True) if where.any()
        ):
            yield (
                f"some modes are hybrids of several nodes{somewhere(shared.any(axis=0))}: {', '.join(names)};"
                " their figures are not those of the parts that name them"
            )

    def doubts(self) -> list[str]:
        missed = [one for found in self._found.values() for one in found.missed]
        left_out = omitted_mixers.doubts(self._problem.canonical, self._order)
        return [
            *near_processes.doubts_about(self._problem.canonical, missed),
            *left_out,
            *self._hybrids(),
            *self.figures.doubts.values(),
        ]
