"""The metapotential: the classical part of K as a surface over phase space, with the orbits that its wells hold."""

from dataclasses import dataclass
from math import ceil, floor, pi, sqrt
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from qhb.dressed.levels import Levels, in_mode
from qhb.effective import start
from qhb.effective.problem import Problem
from qhb.effective.terms import Effective
from qhb.output import readable
from qhb.output.numbers import plain
from qhb.output.printing import Json, Result
from qhb.output.tables import Table, records
from qhb.predictions.cats import phase_space
from qhb.predictions.cats.phase_space import fock_matrix, surfaces
from qhb.support import roots
from qhb.support.complex_plane import Field
from qhb.support.errors import announce
from qhb.uncertainty.figures import Figures

if TYPE_CHECKING:
    from matplotlib.figure import Figure

INSIDE = 1e-7
"""The orbit that is followed lies this part of a well's depth inside its separatrix."""
FAR = 1.5
"""Extrema past this multiple of the main well's radius are the truncated polynomial's own, not the oscillator's."""
LONGEST_ORBIT = 300
"""In radians of a small oscillation. An orbit slows down beside its saddle, but one that takes longer is not closed."""
PLOTTED_LEVELS = 4
"""Of each sector."""


class Extremum(NamedTuple):
    """One of `multiplicity` copies. `area`, for a well, is that inside its separatrix, in quanta of action 2πħ.

    It holds the orbits whose action is 1/2, 3/2, … quanta. A well without a saddle in range has neither figure.

    >>> [(one.kind, one.multiplicity) for one in kerr_cat.metapotential(order=6).extrema]
    [('saddle', 1), ('minimum', 2)]
    """

    kind: str
    alpha: complex
    multiplicity: int
    energy: float
    area: float | None
    orbits: int | None


def _on_level(surface: Field, centre: complex, ray: complex, length: float, level: float) -> complex | None:
    """The first point along a ray from a well's centre at which the surface has this level."""

    def height(distance: np.ndarray) -> np.ndarray:
        return surface(centre + ray * distance).real - level

    distances = np.linspace(0, length, 2001)
    heights = height(distances)
    past = np.flatnonzero(heights * heights[0] < 0)
    if not len(past):
        return None
    lower, upper = distances[past[0] - 1 : past[0] + 1]
    slope = (heights[past[0]] - heights[past[0] - 1]) / (upper - lower)
    tolerance = 1e-13 * abs(heights[0])
    root = roots.solve(height, np.array(lower), slope, tolerance=tolerance, lower=lower, upper=upper, bracketed=True)
    return centre + ray * float(root.x)


def _curvature(surface: Field, B: complex) -> float:
    """∂²/∂B∂B*, which is positive at a minimum and negative at a maximum."""
    return float(Field(np.polynomial.polynomial.polyder(surface.by_conjugate.c, axis=1))(B).real)


def _area(surface: Field, centre: complex, saddles: list[complex], radius: float) -> float | None:
    """Follow the orbit just inside the separatrix of the nearest saddle in energy."""
    gradient = surface.by_conjugate
    top = surface(centre).real
    sign = np.sign(_curvature(surface, centre))
    beyond = [saddle for saddle in saddles if sign * (surface(saddle).real - top) > 0]
    if not beyond:
        return None
    saddle = min(beyond, key=lambda B: abs(surface(B).real - top))
    level = top + (1 - INSIDE) * (surface(saddle).real - top)
    ray = (centre or saddle) / abs(centre or saddle)
    start = _on_level(surface, centre, ray, 2 * radius if centre else abs(saddle), float(level))
    if start is None:
        return None

    def flow(_: float, y: np.ndarray) -> list[complex]:
        velocity = -1j * gradient(y[0])
        return [velocity, (np.conj(y[0] - centre) * velocity).imag / 2, (velocity / (y[0] - centre)).imag]

    def closed(_: float, y: np.ndarray) -> float:
        return abs(y[2]) - 2 * pi

    closed.terminal = True  # type: ignore[attr-defined]
    from scipy.integrate import solve_ivp  # it takes a third of a second to import

    orbit = solve_ivp(
        flow,
        (0, LONGEST_ORBIT / sqrt(gradient.index(centre))),
        [start, 0, 0],
        "DOP853",
        events=closed,
        rtol=1e-10,
        atol=1e-13,
    )
    return float(abs(orbit.y[1, -1]) / pi) if orbit.status == 1 else None


def _extrema(surface: Field, fold: int, radius: float) -> list[Extremum]:
    gradient = surface.by_conjugate
    points = gradient.zeros(radius, fold)
    saddles = [B for B in points if gradient.index(B) < 0]
    found = []
    for B in points:
        energy = float(surface(B).real)
        kind = "saddle" if B in saddles else "minimum" if _curvature(surface, B) > 0 else "maximum"
        area = _area(surface, B, saddles, radius) if gradient.index(B) > 0 else None
        found.append(Extremum(kind, B, fold if B else 1, energy, area, None if area is None else floor(area + 0.5)))
    return found


def _surface(K: Effective, mode: int, fraction: float = 1.0) -> tuple[Field, int]:
    """With a part of the drive's amplitude."""
    (field,), fold = surfaces(K.with_xi(fraction * K.xi), [K.order], mode)
    return field, fold


def _main_well(extrema: list[Extremum]) -> Extremum | None:
    return next((one for one in extrema if one.alpha and one.kind != "saddle"), None)


@dataclass(frozen=True, eq=False, repr=False)
class Metapotential(Result):
    """K at ħ = 0, in GHz. Called with complex amplitudes α, it gives its values there.

    >>> surface = kerr_cat.metapotential(order=6)
    >>> surface.domain, float(surface(0))
    ('cat', 0.0)
    """

    order: int
    frame: str
    extrema: tuple[Extremum, ...]
    warnings: tuple[str, ...]
    _classical: Effective
    _quantum: Effective
    _radius: float
    _mode: int

    def __call__(self, alpha: ArrayLike) -> np.ndarray:
        """The classical K in GHz.

        Args:
            alpha: complex amplitudes.

        >>> float(kerr_cat.metapotential(order=6)(0))
        0.0
        """
        return _surface(self._classical, self._mode)[0](alpha).real

    @property
    def domain(self) -> str:
        """``"cat"`` if the wells off the origin hold an orbit, ``"resonance"`` if they hold none, or ``"no wells"``."""
        well = _main_well(list(self.extrema))
        return "no wells" if well is None else "resonance" if well.orbits == 0 else "cat"

    def _first_orbit(self, fractions: np.ndarray) -> float | None:
        """The part of the drive's amplitude from which the main well holds an orbit."""
        wells = [
            _main_well(_extrema(*_surface(self._classical, self._mode, fraction), self._radius))
            for fraction in fractions
        ]
        areas = [(well.area or 0.0) if well else 0.0 for well in wells]
        return float(np.interp(0.5, np.maximum.accumulate(areas), fractions)) if areas[-1] > 0.5 else None

    def _spectrum(self, fractions: np.ndarray, count: int) -> np.ndarray:
        """Over fractions of the drive, sectors of n mod q and levels: energies from the wells' end of the spectrum."""
        well = _main_well(list(self.extrema)) or self.extrema[0]
        size = abs(well.alpha)
        sign = 1 if well.kind == "minimum" else -1
        fold = _surface(self._quantum, self._mode)[1]
        most_quanta = min(2 * size**2 + count * fold, self._radius**2)
        found = np.full((len(fractions), fold, count), np.nan)
        for levels, fraction in zip(found, fractions, strict=True):
            H = fock_matrix(
                _surface(self._quantum, self._mode, fraction)[0], ceil(size**2 + 8 * size) + 4 * count * fold
            )
            for sector in range(fold):
                energies, vectors = np.linalg.eigh(sign * H[sector::fold, sector::fold])
                physical = energies[np.arange(len(H))[sector::fold] @ abs(vectors) ** 2 < most_quanta][:count]
                levels[sector, : len(physical)] = physical
        return sign * (found - np.nanmin(found, axis=(1, 2), keepdims=True))

    def plot(self) -> "Figure":
        """Draw the surface beside the levels, as the drive grows to its full strength, and return the figure.

        >>> figure = kerr_cat.metapotential(order=6).plot()
        """
        from qhb.output.plots import wells

        fractions = np.linspace(1e-3, 1, 81)
        full = abs(self._quantum.xi[0, 0])
        border = self._first_orbit(fractions[::16])
        growth = wells.Growth(full * fractions, self._spectrum(fractions, PLOTTED_LEVELS), border and full * border)
        reach = 1.6 * max(abs(one.alpha) for one in self.extrema) or self._radius / 2
        axis = np.linspace(-reach, reach, 301)
        marks = [wells.Mark(one.alpha, one.multiplicity, one.energy, one.kind == "saddle") for one in self.extrema]
        return wells.metapotential(growth, axis, self(axis + 1j * axis[:, None]), marks)

    def _title(self) -> str:
        return f"metapotential; frame {self.frame}, through order {self.order}; domain: {self.domain}"

    def _table(self) -> Table:
        return Extremum._fields, [one._replace(alpha=plain(np.round(one.alpha, 6))) for one in self.extrema]

    def _readable(self) -> Table:
        return readable.by_column(self._table(), {"energy": "GHz"})

    def to_dict(self) -> Json:
        data = {"unit": "GHz", "frame": self.frame, "order": self.order, "domain": self.domain}
        return data | {"extrema": records(self._table()), "warnings": list(self.warnings)}


def compute(problem: Problem, order: int) -> Metapotential:
    K, mode, frame = phase_space.static(problem, order, "a metapotential")
    classical = problem.shapes(K.order).K(start.bare(K.bare), K.frame, hbar=0).with_xi(K.xi)
    levels = Levels(K)
    figures = Figures(K.bare, K.order)
    radius = sqrt(levels.highest[mode])
    extrema = _extrema(*_surface(classical, mode), radius)
    if well := _main_well(extrema):
        figures.judge_state(levels, "the wells", in_mode(levels.modes, mode, ceil(abs(well.alpha) ** 2)))
        extrema = [one for one in extrema if abs(one.alpha) < FAR * abs(well.alpha)]
    warnings = announce([*phase_space.doubts(K, mode), *figures.doubts.values()])
    return Metapotential(K.order, frame, tuple(extrema), warnings, classical, K, radius, mode)
