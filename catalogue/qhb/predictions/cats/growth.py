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
    levels_in_all = count * fold
    reach_of_cats = phase_space.quanta_within(phase_space.SPREADS, well.alpha)
    cutoff = reach_of_cats + STATES_PER_LEVEL * levels_in_all
    # A state with more quanta than this is a spurious one of the truncated K.
    quanta_in_well = abs(well.alpha) ** 2
    most_quanta = min(2 * quanta_in_well + levels_in_all, radius**2)
    # Around a maximum the levels descend, so K is turned over while they are sorted.
    sign = 1 if well.kind == "minimum" else -1

    found = np.full((len(fractions), fold, count), np.nan)
    for row, fraction in enumerate(fractions):
        surface, _ = phase_space.surface(K.with_xi(fraction * K.xi), mode)
        H = sign * phase_space.fock_matrix(surface, cutoff)
        for sector in range(fold):
            physical = _physical_energies(H, sector, fold, most_quanta)[:count]
            found[row, sector, : len(physical)] = physical
    first_level = np.nanmin(found, axis=(1, 2), keepdims=True)
    return sign * (found - first_level)


def _physical_energies(H: np.ndarray, sector: int, fold: int, most_quanta: float) -> np.ndarray:
    """The rising eigenvalues of H in one sector, without those of the states with too many quanta on average."""
    quanta = np.arange(sector, len(H), fold)
    energies, vectors = np.linalg.eigh(H[np.ix_(quanta, quanta)])
    mean_quanta = quanta @ abs(vectors) ** 2
    return energies[mean_quanta < most_quanta]
