"""Sets of drive frequencies, such as the free windows of a landscape. A set is a list of stretches from low to high."""

from collections.abc import Iterable

import numpy as np

Range = tuple[float, float]


def between(taken: Iterable[Range], within: Range) -> list[Range]:
    """What some stretches leave of a range, in ascending order. The stretches may overlap and come in any order."""
    start, end = within
    left = []
    for low, high in sorted(taken):
        if start < min(low, end):
            left.append((float(start), float(min(low, end))))
        start = max(start, high)
    if start < end:
        left.append((float(start), float(end)))
    return left


def joined(stretches: Iterable[Range], within: Range) -> list[Range]:
    """What some stretches cover of a range, in ascending order and without overlaps."""
    return between(between(stretches, within), within)


def without(stretches: Iterable[Range], removed: Iterable[Range], within: Range) -> list[Range]:
    """What some stretches cover of a range, and others do not."""
    return between([*between(stretches, within), *removed], within)


def overlap(stretches: Iterable[Range], others: Iterable[Range]) -> bool:
    """Whether any of some stretches reaches into any of the others."""
    others = list(others)
    return any(low < end and start < high for low, high in stretches for start, end in others)


def hold(stretches: Iterable[Range], frequency: float) -> bool:
    """Whether a frequency lies in any of some stretches."""
    return any(low <= frequency <= high for low, high in stretches)


def around(is_marked: np.ndarray, grid: np.ndarray) -> list[Range]:
    """The stretches that hold the marked points of an ascending grid. Each reaches to the next unmarked point."""
    edges = np.flatnonzero(np.diff(is_marked, prepend=False, append=False))
    first_marked, after_last_marked = edges[::2], edges[1::2]
    lows = grid[np.maximum(first_marked - 1, 0)]
    highs = grid[np.minimum(after_last_marked, len(grid) - 1)]
    return list(zip(lows.tolist(), highs.tolist(), strict=True))
