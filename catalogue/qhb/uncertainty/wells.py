"""The reasons to doubt any series about a circuit's well: the well is too shallow, or it is not the only one."""

from collections.abc import Iterator

import numpy as np

from qhb.circuits.expansion import Expansion
from qhb.effective import well
from qhb.output.numbers import points_of, somewhere
from qhb.support.doubts import Cause, Doubt

LARGE_SPREAD = 0.58
"""φ_zps of a transmon with E_J/E_C = 18, below which its series is of no use."""


def _phase_spreads(expansion: Expansion) -> np.ndarray:
    """φ_zps by junction and point. It is zero for a junction that is linear, or whose coordinate is no phase."""
    spreads = np.zeros((len(expansion.junctions), expansion.points))
    for row, junction in enumerate(expansion.junctions):
        is_nonlinear = junction.phase is not None and well.smallness(expansion, junction).any()
        if is_nonlinear:
            spreads[row] = junction.phase * well.spread(junction)
    return spreads


def _about_junctions(expansion: Expansion, is_faulty: np.ndarray, finding: str, consequence: str) -> Doubt:
    """A doubt about the wells of some junctions. `is_faulty` is by junction and point."""
    where = is_faulty.any(axis=0)
    junctions = [expansion.junctions[row] for row in np.flatnonzero(is_faulty.any(axis=1))]
    culprit = ", ".join(f"junction {junction.name}".strip() for junction in junctions)
    return Doubt(f"{finding}{somewhere(where)}{consequence}", Cause.WELL, points=points_of(where), culprit=culprit)


def about_input(expansion: Expansion) -> Iterator[Doubt]:
    """The warnings about the way in which the circuit was given. They say nothing against the series."""
    for doubt in expansion.doubts:
        yield doubt if isinstance(doubt, Doubt) and doubt.cause != Cause.OTHER else Doubt(doubt, Cause.INPUT)


def doubts(expansion: Expansion) -> Iterator[Doubt]:
    """The warnings about the circuit itself, whatever is asked of it."""
    yield from about_input(expansion)

    spreads = _phase_spreads(expansion)
    is_large = spreads > LARGE_SPREAD
    if is_large.any():
        consequence = ", which is not small: the series converges badly, and misses tunnelling and charge dispersion"
        yield _about_junctions(expansion, is_large, f"phi_zps is {spreads.max():.2f}", consequence)

    has_several_wells = np.array([junction.minima for junction in expansion.junctions]) > 1
    if has_several_wells.any():
        consequence = "; the series describes one, and misses the others' levels and tunnelling"
        yield _about_junctions(expansion, has_several_wells, "the potential has several wells", consequence)
