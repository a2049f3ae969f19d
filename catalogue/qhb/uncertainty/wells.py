"""The reasons to doubt any series about a circuit's well: the well is too shallow, or it is not the only one."""

from collections.abc import Iterator

import numpy as np

from qhb.circuits.expansion import Expansion
from qhb.effective import well
from qhb.output.numbers import somewhere

LARGE_SPREAD = 0.58
"""φ_zps of a transmon with E_J/E_C = 18, below which its series is of no use."""


def _largest_phase_spread(expansion: Expansion) -> np.ndarray:
    """The largest φ_zps among the nonlinear junctions, by point."""
    largest = np.zeros(expansion.points)
    for junction in expansion.junctions:
        is_nonlinear = junction.phase is not None and well.smallness(expansion, junction).any()
        if is_nonlinear:
            largest = np.maximum(largest, junction.phase * well.spread(junction))
    return largest


def doubts(expansion: Expansion) -> Iterator[str]:
    """The warnings about the circuit itself, whatever is asked of it."""
    yield from expansion.doubts

    spread = _largest_phase_spread(expansion)
    is_large = spread > LARGE_SPREAD
    if is_large.any():
        yield (
            f"phi_zps is {spread.max():.2f}{somewhere(is_large)}, which is not small: the series converges badly, and"
            " misses tunnelling and charge dispersion"
        )

    minima = np.array([junction.minima for junction in expansion.junctions])
    has_several_wells = minima.max(axis=0) > 1
    if has_several_wells.any():
        yield (
            f"the potential has several wells{somewhere(has_several_wells)};"
            " the series describes one, and misses the others' levels and tunnelling"
        )
