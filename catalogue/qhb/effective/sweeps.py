"""A job at every point of a sweep. The sweep is taken in parts, so that only the answer grows with its length."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from qhb.circuits.expansion import Expansion
from qhb.effective import evaluation, slow_labels, start
from qhb.effective.problem import Problem
from qhb.support import threads
from qhb_builder import tasks

T = TypeVar("T")
Key = TypeVar("Key")
Arrays = TypeVar("Arrays", bound=tuple)
Parts = list[tuple[np.ndarray, T]]
"""The results of a job, each with those of its points that it is for."""

MOST_WHEN_DRIVEN = 32
"""Points that share one dressed basis. It has to hold the states that matter to any of them."""
SECONDS_PER_GIGABYTE = 4
SECONDS_PER_DRIVEN_LEVEL = 2e-4
"""About the time of one point: for the memory of its evaluation, and for each level that has a basis of its own."""
WORTH_WORKERS = 30
"""Seconds. Below that, threads are faster than starting processes."""


def seconds(expansion: Expansion, order: int, quanta: int, levels: int) -> float:
    """About how long the sweep takes on one core."""
    size = evaluation.size_of(
        expansion, order, slow_labels.spare_quanta(expansion, order, quanta) if expansion.tones else quanta
    )
    evaluating = SECONDS_PER_GIGABYTE * size.bytes_per_point() / 1e9
    return expansion.points * (evaluating + SECONDS_PER_DRIVEN_LEVEL * levels * bool(expansion.tones))


class Cost(NamedTuple):
    """Of each point: the order, the quanta and the number of the levels, and how often K is formed."""

    order: int
    quanta: int
    levels: int
    evaluations: int = 1


def _unpacked(job: Callable[..., Parts[T]], arguments: tuple[object, ...]) -> Parts[T]:
    return job(*arguments)


def run(
    problem: Problem, expansion: Expansion, cost: Cost, job: Callable[..., Parts[T]], *arrays: np.ndarray
) -> Iterator[tuple[np.ndarray, T]]:
    """The results of a job with their points. It is given each part of the expansion, and of the arrays."""
    size = evaluation.size_of(expansion, cost.order, cost.quanta)
    at_once = min(evaluation.batch(size), MOST_WHEN_DRIVEN if expansion.tones else expansion.points)
    parts = np.split(np.arange(expansion.points), range(at_once, expansion.points, at_once))
    if len(parts) == 1:
        yield from job(expansion, *arrays)
        return

    def arguments(index: np.ndarray, *, to_send: bool = False) -> tuple[object, ...]:
        part = expansion.at(index)
        return part.tabulated(max(cost.order + 2, start.LAST_RANK)) if to_send else part, *(
            one[index] for one in arrays
        )

    file = problem.source.file
    work = cost.evaluations * seconds(expansion, cost.order, cost.quanta, cost.levels)
    if file.executor is not None and work > WORTH_WORKERS:
        sent = (arguments(index, to_send=True) for index in parts)
        results = tasks.run(partial(threads.alone, partial(_unpacked, job)), sent, file.executor)
    elif 2 * size.gigabytes() * threads.cores() < problem.source.max_memory:
        results = threads.each(lambda index: job(*arguments(index)), parts)
    else:
        results = (job(*arguments(index)) for index in parts)
    with file.working("points", expansion.points) as advance:
        for index, groups in zip(parts, results, strict=True):
            yield from ((index[within], found) for within, found in groups)
            advance(len(index))


def put(whole: dict[Key, Arrays], part: dict[Key, Arrays], index: np.ndarray, points: int) -> None:
    """Named tuples of arrays at some points, into those at all."""
    for key, arrays in part.items():
        if key not in whole:
            whole[key] = type(arrays)(*(np.empty((*array.shape[:-1], points), array.dtype) for array in arrays))
        for target, array in zip(whole[key], arrays, strict=True):
            target[..., index] = array
