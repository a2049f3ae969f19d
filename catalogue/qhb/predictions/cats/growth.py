"""How the wells and their levels develop as the drives grow from zero. The plot of a metapotential shows it.

Every drive is scaled by one *fraction* of its amplitude. `radius` is the largest |α| at which the series holds.
"""

import numpy as np

from qhb.effective.terms import Effective
from qhb.predictions.cats import extrema, phase_space
from qhb.predictions.cats.extrema import Extremum

FIRST_ORBIT = 0.5
"""The action of the first quantized orbit, in quanta."""
STATES_PER_LEVEL = 4
"""Past the reach of the cats, the Fock basis has so many more states for each level that is wanted."""


def first_orbit(classical: Effective, mode: int, radius: float, fractions: np.ndarray) -> float | None:
    """The fraction from which the main well holds an orbit, interpolated between these. It is None if none does."""
    areas = []
    for fraction in fractions:
        surface, fold = phase_space.surface(classical.with_xi(fraction * classical.xi), mode)
        well = extrema.main_well(extrema.find(surface, fold, radius))
        areas.append(well.area if well and well.area else 0.0)
    if areas[-1] <= FIRST_ORBIT:
        return None
    rising_areas = np.maximum.accumulate(areas)
    return float(np.interp(FIRST_ORBIT, rising_areas, fractions))


def levels(K: Effective, mode: int, radius: float, well: Extremum, fractions: np.ndarray, count: int) -> np.ndarray:
    """The first `count` levels from the wells' end of the spectrum, by fraction, sector of n mod q and level.

    They are measured from the very first level at each fraction. A level that is not found is NaN.

    Args:
        well: the main well at the full drive.
    """
    _, fold = phase_space.surface(K, mode)
    cutoff = phase_space.quanta_within(phase_space.SPREADS, well.alpha) + STATES_PER_LEVEL * count * fold
    # A state with more quanta than this is a spurious one of the truncated K.
    most_quanta = min(2 * abs(well.alpha) ** 2 + count * fold, radius**2)
    # Around a maximum the levels descend, so K is turned over while they are sorted.
    sign = 1 if well.kind == "minimum" else -1

    found = np.full((len(fractions), fold, count), np.nan)
    for row, fraction in enumerate(fractions):
        surface, _ = phase_space.surface(K.with_xi(fraction * K.xi), mode)
        H = sign * phase_space.fock_matrix(surface, cutoff)
        for sector in range(fold):
            energies, vectors = np.linalg.eigh(H[sector::fold, sector::fold])
            mean_quanta = np.arange(sector, cutoff, fold) @ abs(vectors) ** 2
            physical = energies[mean_quanta < most_quanta][:count]
            found[row, sector, : len(physical)] = physical
    first_level = np.nanmin(found, axis=(1, 2), keepdims=True)
    return sign * (found - first_level)
