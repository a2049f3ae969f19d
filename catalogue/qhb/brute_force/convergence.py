"""The one loop that refines an exact calculation until its figures stand still."""

from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple, TypeVar

from qhb.brute_force.solver import NamedStates, Solver
from qhb.circuits.expansion import Expansion
from qhb.model.transition import Quanta
from qhb.support.doubts import Cause, Doubt

PATIENCE = 2
"""Refining has stalled if a change is larger than so many before it."""
BASIS = "the exact basis"
"""The culprit of a doubt about the convergence."""

S = TypeVar("S", bound=Solver)
F = TypeVar("F")


class Converged(NamedTuple, Generic[S]):
    """How a refinement ended.

    Attributes:
        solver: the cheapest one that has this error.
        error: how far its figures still move when it is refined, in GHz.
        doubts: a warning if that is too far.
    """

    solver: S
    error: float
    doubts: list[Doubt]


class Refined(NamedTuple, Generic[S, F]):
    """The figures at the end of a refinement.

    Attributes:
        figures: the best that were found, and `size` is the number of levels in their basis.
        coarser: those of the solver in `converged`, with which they were compared.
        finer: those of each of that solver's refinements, among which are the best.
        remainder: the part of the error that no comparison shows, in GHz.
    """

    figures: F
    size: int
    coarser: F
    converged: Converged[S]
    finer: list[F]
    remainder: float


class _Comparison(NamedTuple, Generic[S, F]):
    """A finer solver, its figures, and how far those lie from the present ones."""

    solver: S
    is_last: bool
    figures: F
    change: float


def refine(solver: S, compute: Callable[[S, F | None], F], distance: Callable[[F, F], float]) -> Refined[S, F]:
    """Refine a solver until its figures move by less than its goal, or until it can go no further.

    Each turn tries every refinement of the solver, and takes the first that moves the figures by more than its share of
    the goal. The error is the sum of the last turn's changes, and of the remainder that the solver reports.

    Args:
        compute: gives a solver's figures. It is handed those of the solver before, from which a search may start.
        distance: how far two sets of figures differ, in GHz.
    """
    figures = compute(solver, None)
    changes: list[float] = []
    while True:
        comparisons = []
        for finer, is_last in solver.refinements():
            finer_figures = compute(finer, figures)
            comparisons.append(_Comparison(finer, is_last, finer_figures, distance(figures, finer_figures)))
        changes.append(sum(one.change for one in comparisons))

        share = solver.goal / len(comparisons)
        needed = [one for one in comparisons if one.change > share and not one.is_last]
        if not needed or _is_hopeless(solver, needed[0].solver, changes):
            break
        solver, figures = needed[0].solver, needed[0].figures

    # The refinement that moves the figures most mends the largest part of their error.
    best = max(comparisons, key=lambda one: one.change)
    error = float(changes[-1] + best.solver.remainder)
    converged = Converged(solver, error, _doubts(best.solver, error))
    every_finer = [one.figures for one in comparisons]
    return Refined(best.figures, best.solver.size, figures, converged, every_finer, best.solver.remainder)


def refined_states(solver: S, expansion: Expansion, levels: Sequence[Quanta]) -> Refined[S, NamedStates]:
    """The states that hold some levels, refined until the energies of those that bear the names stand still."""
    return refine(solver, lambda one, _: one.named_states(expansion, levels), NamedStates.distance)


def _is_hopeless(solver: Solver, finer: Solver, changes: Sequence[float]) -> bool:
    """Whether an expensive solver has stopped improving. A cheap one goes on to its limits.

    A basis that reaches into another well converges no further, and nor does a matrix that is full.
    """
    if solver.is_complete:
        return False
    *earlier, latest = changes
    has_stalled = len(earlier) >= PATIENCE and latest > max(earlier[-PATIENCE:])
    is_full = finer.remainder > max(solver.goal, solver.remainder)
    return has_stalled or is_full


def _doubts(solver: Solver, error: float) -> list[Doubt]:
    """The warning about an error that is larger than a solver allows."""
    if error <= solver.allowed_error:
        return []
    reached = f"exact numerics have converged only to {1e6 * error:.2g} kHz with {solver.size} levels"
    return [Doubt(f"{reached}; {solver.why_unconverged}", Cause.EXACT_NUMERICS, culprit=BASIS)]
