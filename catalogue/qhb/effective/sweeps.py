"""Running a job at every point of a sweep.

The sweep is taken in parts, so that only the answer grows with its length. The parts run in worker processes, in
threads or one after another, as their cost allows.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from math import ceil
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from qhb.circuits.expansion import Expansion
from qhb.effective import evaluation, slow_labels, start
from qhb.effective.problem import Problem
from qhb.engine.floating.cost import Size
from qhb.support import threads
from qhb_builder import tasks

T = TypeVar("T")
Key = TypeVar("Key")
Arrays = TypeVar("Arrays", bound=tuple)
Parts = list[tuple[np.ndarray, T]]
"""What a job returns: its results, each after the indices of the job's own points to which that result belongs."""

MOST_WHEN_DRIVEN = 32
"""The most points that share one dressed basis. That basis has to hold the states that matter to any of them."""
SECONDS_PER_GIGABYTE = 4
"""The time to evaluate K at one point is about proportional to the memory that this takes."""
SECONDS_PER_DRIVEN_LEVEL = 2e-4
"""About the time of one level at one point under a drive, where each level has a dressed basis of its own."""
SECONDS_PER_MONOMIAL = 1.3e-7
"""About the time to grow the dressed basis of one driven level, for each monomial that K can have."""
WORTH_WORKERS = 30
"""The seconds of work from which processes pay for their start. Threads are faster below it."""
MEMORY_MARGIN = 2
"""The parts run in threads only if this multiple of a point's memory fits on every core at once."""


class ByPoint(Protocol):
    """An array whose first axis runs over the points of a sweep, or anything else that can be taken at some of them."""

    def __getitem__(self, points: np.ndarray, /) -> object: ...


class Cost(NamedTuple):
    """What a job does at each point, from which its time and memory are estimated.

    Attributes:
        order, quanta: those of the K that the job forms.
        levels: how many levels it finds.
        evaluations: how often it forms K and finds those levels.
        sharing_a_basis: the most points of a driven circuit that it takes together.
    """

    order: int
    quanta: int
    levels: int
    evaluations: int = 1
    sharing_a_basis: int = MOST_WHEN_DRIVEN


def seconds(expansion: Expansion, order: int, quanta: int, levels: int) -> float:
    """About how long it takes one core to form K and to find so many levels, at all points of a sweep."""
    if expansion.tones:
        quanta = slow_labels.spare_quanta(expansion, order, quanta)
    size = evaluation.size_of(expansion, order, quanta)
    for_K = expansion.points * SECONDS_PER_GIGABYTE * size.bytes_per_point() / 1e9
    if not expansion.tones:
        return for_K
    parts = ceil(expansion.points / _points_in_a_part(expansion, size))
    for_a_level = expansion.points * SECONDS_PER_DRIVEN_LEVEL + parts * SECONDS_PER_MONOMIAL * size.monomials_of_K()
    return for_K + levels * for_a_level


def seconds_for_tables(expansion: Expansion, order: int, quanta: int) -> float:
    """About how long it takes to lay out the monomials of K. That is done once, however often K is formed."""
    if expansion.tones:
        quanta = slow_labels.spare_quanta(expansion, order, quanta)
    return SECONDS_PER_GIGABYTE * evaluation.size_of(expansion, order, quanta).bytes_of_tables() / 1e9


def _points_in_a_part(expansion: Expansion, size: Size, sharing_a_basis: int = MOST_WHEN_DRIVEN) -> int:
    at_once = evaluation.batch(size)
    return min(at_once, sharing_a_basis) if expansion.tones else at_once


def run(
    problem: Problem, expansion: Expansion, cost: Cost, job: Callable[..., Parts[T]], *arrays: ByPoint
) -> Iterator[tuple[np.ndarray, T]]:
    """Run a job over a sweep, and yield each result after the indices of its points in the whole sweep.

    Args:
        job: is called with one part of the expansion, and with the same part of each of the arrays.
        arrays: further arguments of the job, which are taken at the same points.
    """
    size = evaluation.size_of(expansion, cost.order, cost.quanta)
    at_once = _points_in_a_part(expansion, size, cost.sharing_a_basis)
    if expansion.points <= at_once:
        yield from job(expansion, *arrays)
        return

    parts = evaluation.in_batches(np.arange(expansion.points), at_once)
    results = _results_by_part(problem, expansion, cost, job, arrays, parts)
    with problem.source.file.working("points", expansion.points) as advance:
        for points, results_of_part in zip(parts, results, strict=True):
            for within_part, result in results_of_part:
                yield points[within_part], result
            advance(len(points))


def _results_by_part(
    problem: Problem,
    expansion: Expansion,
    cost: Cost,
    job: Callable[..., Parts[T]],
    arrays: Sequence[ByPoint],
    parts: Sequence[np.ndarray],
) -> Iterable[Parts[T]]:
    """What the job returns for each part, in order. The parts are computed as they are asked for."""

    def arrays_at(points: np.ndarray) -> list[object]:
        return [array[points] for array in arrays]

    def in_this_process(points: np.ndarray) -> Parts[T]:
        return job(expansion.at(points), *arrays_at(points))

    def for_a_worker(points: np.ndarray) -> tuple[object, ...]:
        # A function that gives the mixers cannot be sent to another process, but a table of them can.
        last_rank = max(cost.order + 2, start.LAST_RANK)
        return expansion.at(points).tabulated(last_rank), *arrays_at(points)

    executor = problem.source.file.executor
    work = cost.evaluations * seconds(expansion, cost.order, cost.quanta, cost.levels)
    if executor is not None and work > WORTH_WORKERS:
        on_one_core = partial(threads.alone, partial(_called_with, job))
        return tasks.run(on_one_core, map(for_a_worker, parts), executor)

    gigabytes = evaluation.size_of(expansion, cost.order, cost.quanta).gigabytes()
    if MEMORY_MARGIN * gigabytes * threads.cores() < problem.source.max_memory:
        return threads.each(in_this_process, parts)
    return map(in_this_process, parts)


def _called_with(job: Callable[..., Parts[T]], arguments: tuple[object, ...]) -> Parts[T]:
    """Call a job with its arguments. Unlike a lambda, this function can be sent to another process."""
    return job(*arguments)


def put(whole: dict[Key, Arrays], part: dict[Key, Arrays], index: np.ndarray, points: int) -> None:
    """Copy the results for one part of a sweep into those for the whole sweep.

    Each result is a named tuple of arrays whose last axis runs over the points. A key that is new gets empty arrays.

    Args:
        index: the places of the part's points in the sweep.
        points: the number of points in the sweep.
    """
    for key, arrays in part.items():
        if key not in whole:
            empty = [np.empty((*array.shape[:-1], points), array.dtype) for array in arrays]
            whole[key] = type(arrays)(*empty)
        for target, array in zip(whole[key], arrays, strict=True):
            target[..., index] = array
