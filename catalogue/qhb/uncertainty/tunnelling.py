"""A circuit whose states tunnel between wells, as a fluxonium's do. No series about one well describes it."""

from collections.abc import Iterable, Mapping

import numpy as np

from qhb.brute_force import plane_waves
from qhb.circuits.expansion import Expansion
from qhb.model.transition import Quanta
from qhb.output.numbers import somewhere
from qhb.support import limits
from qhb.uncertainty.estimates import EXACT_NUMERICS, Estimate
from qhb.uncertainty.figures import Figures

LEVELS = (20, 40)
"""The sizes of two exact calculations, whose difference is the error."""
METHOD = "exact diagonalization"


class ExactLadder:
    """It stands in for a `Ladder` of one undriven mode. The levels are numbered as they rise.

    Args:
        points: the expansion at each point of the sweep, with its true potential.
    """

    method = METHOD

    def __init__(self, expansion: Expansion, points: Iterable[Expansion]) -> None:
        limits.whole("the number of points to diagonalize exactly", expansion.points, 1, limits.EVALUATIONS)
        self.figures = Figures(expansion, 0)
        self._expansion = expansion
        each = [[plane_waves.diagonalize(one, size).energies[: LEVELS[0]] for size in LEVELS] for one in points]
        self._rough, self._fine = np.transpose(each, (1, 2, 0))

    def combined(self, weights: Mapping[Quanta, int], *, driven: bool = True) -> Estimate:
        """Σ weight × energy, over the points."""
        levels = [limits.whole("a level that is diagonalized exactly", n, 0, LEVELS[0] - 1) for (n,) in weights]
        rough, fine = (np.array(list(weights.values())) @ energies[levels] for energies in (self._rough, self._fine))
        return Estimate((0,), fine[None], {EXACT_NUMERICS: abs(fine - rough)})

    def doubts(self) -> list[str]:
        return [
            *self._expansion.doubts,
            f"the state tunnels between wells of the potential{somewhere(self._expansion.tunnels)}, which no series"
            f" describes; these levels come from {METHOD}, and are numbered as they rise",
        ]
