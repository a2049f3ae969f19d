"""A junction as an `Expansion` holds it: a coordinate x = Σ_k λ_k (a_k + a_k†) with the potential Σ_m (g_m / m) x^m."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np

from qhb.circuits.sweep import Index, Sweep
from qhb.model.mixers import Ranks
from qhb.reading.quantities import Real
from qhb.support.memo import Memo, memoised

_FIGURES_BY_POINT = ("depth", "minima", "phase", "EJ", "half_period", "offset_charge", "other_well", "curvature")
"""The fields of an `ExpandedJunction` that hold one number for each point, unless they are None."""


@dataclass(frozen=True, eq=False)
class ExpandedJunction(Memo):
    """A coordinate x that carries a nonlinearity. Energies are in GHz.

    A circuit may give each array in any shape that broadcasts to its sweep. The method `at` lays them out flat.

    Attributes:
        participations: λ_k, by mode and point.
        mixers: the ranks m whose g_m is not zero, or ``"even"`` or ``"all"``.
        mixer: the function that gives g_m for a rank m.
        anharmonic: the function that gives Σ_m (g_m / m) x^m to all orders, up to a constant. Use it only for a
            circuit that is not swept.
        depth: the height of the nearest barrier along x.
        minima: the number of wells along x.
        phase: the phase across one physical junction when x = 1. It is None if x is no phase.
        EJ: E_J, if the potential is −E_J cos(phase · x). An island that only this junction holds has a charge
            dispersion.
        half_period: half the period in x, if the circuit has one mode and its whole potential is periodic.
        offset_charge: the n_g that goes with that period, in Cooper pairs.
        other_well: how far the next lowest minimum lies above this one. The periodic copies of the well on an island
            do not count.
        curvature: the junction's own d²U/dx², if it is known. The junction then holds the part 2 U″ λ_k² / ω_k of the
            inductive energy of mode k.
        last_rank: the highest m for which `mixer` can answer, if there is such a limit. It refuses a higher rank.
    """

    name: str
    participations: np.ndarray
    mixers: Ranks
    mixer: Callable[[int], Real]
    anharmonic: Callable[[np.ndarray], np.ndarray]
    depth: Real = np.inf
    minima: Real = 1
    phase: Real | None = None
    EJ: Real | None = None
    half_period: Real | None = None
    offset_charge: Real = 0.0
    other_well: Real = np.inf
    curvature: Real | None = None
    last_rank: int | None = None

    @memoised
    def g(self, m: int) -> np.ndarray:
        """The mixer g_m, by point."""
        return np.asarray(self.mixer(m), dtype=float)

    def at(self, sweep: Sweep, index: Index | slice = slice(None)) -> Self:
        """The junction at some points of its sweep, by default all, with every array flat over those points."""
        figures: dict[str, Any] = {}
        for name in _FIGURES_BY_POINT:
            value = getattr(self, name)
            if value is not None:
                figures[name] = sweep.flat(value)[index]
        participations = np.array([sweep.flat(share)[index] for share in self.participations])
        mixer = partial(_mixer_at, self.g, sweep, index)
        return replace(self, participations=participations, mixer=mixer, **figures)

    def tabulated(self, rank: int) -> Self:
        """The junction with a table of its mixers through a rank in place of its functions, which cannot be pickled."""
        table = {m: self.g(m) for m in range(3, rank + 1)}
        return replace(self, mixer=table.__getitem__, anharmonic=_not_tabulated)


def _mixer_at(g: Callable[[int], Real], sweep: Sweep, index: Index | slice, m: int) -> np.ndarray:
    return sweep.flat(g(m))[index]


def _not_tabulated(x: np.ndarray) -> np.ndarray:
    raise TypeError("a tabulated expansion has only its mixers")
