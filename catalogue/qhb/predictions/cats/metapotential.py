"""The metapotential: the classical part of K as a surface over phase space, with the orbits that its wells hold."""

from dataclasses import dataclass
from functools import cached_property
from math import ceil, sqrt
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from qhb.dressed.levels import Levels, in_mode
from qhb.effective import start
from qhb.effective.problem import Problem
from qhb.effective.stages import stages
from qhb.effective.terms import Effective
from qhb.output import readable
from qhb.output.numbers import plain
from qhb.output.printing import Json, Result
from qhb.output.tables import Table, records
from qhb.predictions.cats import extrema, growth, phase_space
from qhb.predictions.cats.extrema import Extremum, ExtremumErrors, main_well
from qhb.support.doubts import Doubt
from qhb.support.errors import announce
from qhb.uncertainty import best_answer, figures
from qhb.uncertainty.best_answer import ONLY_SERIES, SERIES

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FAR = 1.5
"""Extrema past this multiple of the main well's radius are the truncated polynomial's own, not the oscillator's."""
JUDGED_STAGES = 4
"""The errors of the extrema come from so many of the last stages, which give the three changes that a tail needs."""
PLOTTED_LEVELS = 4
"""A plot shows so many levels of each sector."""
PLOTTED_FRACTIONS = np.linspace(1e-3, 1, 81)
"""The parts of the drive's amplitude at which it shows them. They start above zero, where K has no wells."""
FRACTIONS_FOR_AREAS = PLOTTED_FRACTIONS[::16]
"""The few of them at which the area of the main well is found, which is slow."""
PLOT_REACH = 1.6
"""The surface is drawn up to this multiple of the radius of its outermost extremum."""
PLOT_POINTS = 301
"""Along each side of the surface."""


@dataclass(frozen=True, eq=False, repr=False)
class Metapotential(Result):
    """K at ħ = 0, in GHz. Called with complex amplitudes α, it gives its values there.

    Attributes:
        order: the last one that K includes.
        frame: the frame of K.
        extrema: the minima, maxima and saddles, the nearest to the origin first.
        warnings: the reasons to doubt the result.
        method: ``"series"``, since no exact numerics check a metapotential.

    >>> surface = kerr_cat.metapotential(order=6)
    >>> surface.domain, float(surface(0))
    ('cat', 0.0)
    """

    order: int
    frame: str
    extrema: tuple[Extremum, ...]
    warnings: tuple[Doubt, ...]
    _classical: Effective
    _quantum: Effective
    _radius: float
    _mode: int
    method: str = SERIES

    def __call__(self, alpha: ArrayLike) -> np.ndarray:
        """The classical K in GHz.

        Args:
            alpha: complex amplitudes.

        >>> float(kerr_cat.metapotential(order=6)(0))
        0.0
        """
        surface, _ = phase_space.surface(self._classical, self._mode)
        return surface(alpha).real

    @cached_property
    def errors(self) -> tuple[ExtremumErrors, ...]:
        """The errors of each extremum's `alpha`, `energy` and `area`. They are found when they are first read."""
        judged = stages(self.order)[-JUDGED_STAGES:]
        surfaces, fold = phase_space.surfaces(self._classical, judged, self._mode)
        # Stage 0 is the harmonic oscillator, which has no wells.
        by_stage = zip(judged[:-1], surfaces, strict=False)
        earlier = [extrema.find(surface, fold, self._radius) if stage else [] for stage, surface in by_stage]
        return tuple(extrema.errors(one, judged, earlier) for one in self.extrema)

    @property
    def domain(self) -> str:
        """``"cat"`` if the wells off the origin hold an orbit, ``"resonance"`` if they hold none, or ``"no wells"``."""
        well = main_well(self.extrema)
        if well is None:
            return "no wells"
        return "resonance" if well.orbits == 0 else "cat"

    def plot(self) -> "Figure":
        """Draw the surface beside the levels, as the drive grows to its full strength, and return the figure.

        >>> figure = kerr_cat.metapotential(order=6).plot()
        """
        from qhb.output.plots import wells

        full_xi = abs(self._quantum.xi[0, 0])
        well = main_well(self.extrema) or self.extrema[0]
        levels = growth.levels(self._quantum, self._mode, self._radius, well, PLOTTED_FRACTIONS, PLOTTED_LEVELS)
        first_orbit = growth.first_orbit(self._classical, self._mode, self._radius, FRACTIONS_FOR_AREAS)
        border = None if first_orbit is None else full_xi * first_orbit
        with_the_drive = wells.Growth(full_xi * PLOTTED_FRACTIONS, levels, border)

        outermost = max(abs(one.alpha) for one in self.extrema)
        reach = PLOT_REACH * outermost if outermost else self._radius / 2
        axis = np.linspace(-reach, reach, PLOT_POINTS)
        heights = self(axis + 1j * axis[:, None])
        marks = [wells.Mark(one.alpha, one.multiplicity, one.energy, one.kind == "saddle") for one in self.extrema]
        return wells.metapotential(with_the_drive, axis, heights, marks)

    def _title(self) -> str:
        return f"metapotential; frame {self.frame}, through order {self.order}; domain: {self.domain}"

    def _table(self) -> Table:
        rows = [one._replace(alpha=plain(np.round(one.alpha, 6))) for one in self.extrema]
        return Extremum._fields, rows

    def _table_with_errors(self) -> Table:
        """The table, with a column such as ``energy_error`` for each figure."""
        header, rows = self._table()
        added = [f"{name}_error" for name in ExtremumErrors._fields]
        return (*header, *added), [(*row, *errors) for row, errors in zip(rows, self.errors, strict=True)]

    def _annotated_table(self) -> Table:
        """Plain CSV has no columns for the errors, so the full table has them."""
        header, rows = super()._annotated_table()
        with_errors, error_rows = self._table_with_errors()
        own = len(Extremum._fields)
        return (*header, *with_errors[own:]), [(*row, *more[own:]) for row, more in zip(rows, error_rows, strict=True)]

    def _readable(self) -> Table:
        """Each figure with its error. That of the complex α is the last column of the table, and moves beside α."""
        header, rows = readable.by_column(self._table_with_errors(), {"energy": "GHz", "area": ""})
        merged = []
        for kind, alpha, *others, alpha_error in rows:
            merged.append((kind, f"{alpha} ± {alpha_error:.2g}" if alpha_error else alpha, *others))
        return header[:-1], merged

    def to_dict(self) -> Json:
        return {
            "unit": "GHz",
            "frame": self.frame,
            "order": self.order,
            "domain": self.domain,
            "extrema": records(self._table_with_errors()),
            **best_answer.as_data(ONLY_SERIES, self.warnings),
        }


def compute(problem: Problem, order: int) -> Metapotential:
    """The metapotential through an order. The quantum K fixes the frame and the drives, and is judged for both."""
    K, mode, frame, doubts_about_K = phase_space.static(problem, order, "a metapotential")
    classical = problem.shapes(K.order).K(start.bare(K.bare), K.frame, hbar=0).with_xi(K.xi)

    levels = Levels(K)
    radius = sqrt(levels.highest[mode])
    surface, fold = phase_space.surface(classical, mode)
    found = extrema.find(surface, fold, radius)

    doubts = list(doubts_about_K)
    if well := main_well(found):
        in_the_well = in_mode(levels.modes, mode, ceil(abs(well.alpha) ** 2))
        doubts += figures.about_fock_states(levels, {in_the_well: ()}, "the wells")
        found = [one for one in found if abs(one.alpha) < FAR * abs(well.alpha)]

    return Metapotential(
        order=K.order,
        frame=frame,
        extrema=tuple(found),
        warnings=announce(doubts),
        _classical=classical,
        _quantum=K,
        _radius=radius,
        _mode=mode,
    )
