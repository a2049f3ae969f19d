"""The levels of a spectrum by the series: those that print are found at once, and any other when it is asked for."""

from collections.abc import Iterator, Sequence

from qhb.brute_force.solver import CLEAR_LABEL
from qhb.effective.problem import Problem
from qhb.model.transition import Quanta
from qhb.output.numbers import somewhere
from qhb.predictions.spectrum import level_search
from qhb.predictions.spectrum.level_search import FoundLevels
from qhb.uncertainty import near_processes, omitted_mixers
from qhb.uncertainty.budget import Budget, Weights
from qhb.uncertainty.estimates import Estimate
from qhb.uncertainty.figures import Figures


def _distinct(states: Sequence[Quanta]) -> list[Quanta]:
    """Each state once, in the order of its first appearance."""
    return list(dict.fromkeys(states))


class SeriesLadder:
    """The levels of a circuit through one order, from which sums are formed.

    K has no constant, and the constant that it lacks depends on the quanta for which K was formed. So the levels are
    kept by those quanta, and the levels of one sum all come from one K.

    Args:
        driven, undriven: the Fock states that are known to be needed, with the modes in their canonical order.

    Attributes:
        figures: collects the doubts about the levels that have been used.
    """

    def __init__(self, problem: Problem, order: int, driven: Sequence[Quanta], undriven: Sequence[Quanta]) -> None:
        self._problem = problem
        self._order = order
        self._first_quanta = max(map(sum, driven))
        self._first = level_search.find(problem, order, self._first_quanta, _distinct(driven), _distinct(undriven))
        self._by_quanta = {self._first_quanta: self._first}
        self._checked: set[Quanta] = set()
        self._budget = Budget(problem.canonical, order, self._first.shares, in_given_frame=problem.frame is not None)
        self.figures = Figures(problem.canonical, order)

    def combined(self, weights: Weights, *, driven: bool = True) -> Estimate:
        """Σ weight × energy over a row of points, with the drives or without them."""
        states = list(weights)
        if not driven:
            return self._budget.of_sum(weights, self._holding([], states).undriven)
        levels = self._holding(states, []).driven
        for state in states:
            if state not in self._checked:
                self._checked.add(state)
                self.figures.check(state, levels[state])
        return self._budget.of_sum(weights, levels)

    def doubts(self) -> list[str]:
        """The warnings about the circuit, and about the levels and figures that have been asked for."""
        expansion = self._problem.canonical
        missed = [process for found in self._by_quanta.values() for process in found.missed]
        return [
            *near_processes.doubts_about(expansion, missed),
            *omitted_mixers.doubts(expansion, self._order),
            *self._hybrids(),
            *self.figures.doubts.values(),
        ]

    def _quanta_for(self, states: Sequence[Quanta]) -> int:
        """The quanta of the K that serves some states. From order + 2 quanta on, K has all its terms."""
        needed = min(max(map(sum, states)), self._order + 2)
        return max(needed, self._first_quanta)

    def _holding(self, driven: Sequence[Quanta], undriven: Sequence[Quanta]) -> FoundLevels:
        """The levels of one K, among which are those of these states. Any that are not known yet are found now."""
        quanta = self._quanta_for([*driven, *undriven])
        if quanta not in self._by_quanta:
            self._by_quanta[quanta] = level_search.find(self._problem, self._order, quanta, driven, undriven)
        known = self._by_quanta[quanta]
        new_driven = [state for state in driven if state not in known.driven]
        new_undriven = [state for state in undriven if state not in known.undriven]
        if new_driven or new_undriven:
            more = level_search.find(self._problem, self._order, quanta, new_driven, new_undriven)
            known.driven.update(more.driven)
            known.undriven.update(more.undriven)
        return known

    def _hybrids(self) -> Iterator[str]:
        """The warning about modes that are too evenly shared between nodes to be named after one."""
        is_hybrid = self._first.own_weights < CLEAR_LABEL
        modes = zip(self._problem.canonical.modes, is_hybrid, strict=True)
        names = sorted(name for name, where in modes if where.any())
        if names:
            yield (
                f"some modes are hybrids of several nodes{somewhere(is_hybrid.any(axis=0))}: {', '.join(names)};"
                " their figures are not those of the parts that name them"
            )
