"""The stationary points of a classical K on the plane, and the number of quantized orbits that each well holds.

The classical motion dα/dt = −i ∂K/∂α* follows the contours of K. The orbits around a minimum or a maximum end at its
*separatrix*, the contour through a saddle. One quantum of action 2πħ is the area π in the plane of α.
"""

from collections.abc import Sequence
from math import floor, pi, sqrt
from typing import NamedTuple

import numpy as np

from qhb.support import roots
from qhb.support.complex_plane import Field
from qhb.uncertainty.estimates import Estimate

INSIDE = 1e-7
"""The orbit that is followed lies this part of a well's depth inside its separatrix, on which motion takes for ever."""
LONGEST_ORBIT = 300
"""In radians of a small oscillation. An orbit slows down beside its saddle, but one that takes longer is not closed."""
RAY_SAMPLES = 2001
"""The points along a ray from a well's centre among which the first crossing of a contour is sought."""
ON_THE_CONTOUR = 1e-13
"""That crossing is refined to this part of the well's depth, which is far below `INSIDE`."""
ORBIT_TOLERANCES = {"rtol": 1e-10, "atol": 1e-13}
"""An orbit must keep its energy to well within `INSIDE`, or it slips over the saddle."""


class Extremum(NamedTuple):
    """A stationary point of the metapotential.

    Attributes:
        kind: ``"minimum"``, ``"maximum"`` or ``"saddle"``. A minimum or a maximum is the centre of a well.
        alpha: its place.
        multiplicity: the number of its copies, which lie at equal turns about the origin.
        energy: the classical K there, in GHz.
        area: the area inside a well's separatrix, in quanta of action 2πħ.
        orbits: how many orbits of action 1/2, 3/2, … quanta fit into that area. Both figures are None for a saddle,
            and for a well without a saddle in range.

    >>> [(one.kind, one.multiplicity) for one in kerr_cat.metapotential(order=6).extrema]
    [('saddle', 1), ('minimum', 2)]
    """

    kind: str
    alpha: complex
    multiplicity: int
    energy: float
    area: float | None
    orbits: int | None


class ExtremumErrors(NamedTuple):
    """The errors of an `Extremum`: of its distance from the origin, of its energy in GHz, and of any area.

    >>> surface = kerr_cat.metapotential(order=6)
    >>> round(float(abs(surface.extrema[1].alpha)), 1), round(float(surface.errors[1].alpha), 1)
    (2.7, 0.1)
    """

    alpha: float
    energy: float
    area: float | None


def errors(extremum: Extremum, stages: Sequence[int], earlier: Sequence[Sequence[Extremum]]) -> ExtremumErrors:
    """The errors of an extremum, from how it has moved with the order. At a stage that lacks it, it counts as zero.

    Args:
        stages: the last few, of which the very last gave this extremum.
        earlier: the extrema of each stage before the last.
    """
    by_stage = np.zeros((len(stages), 3))
    for row, found in enumerate([*earlier, [extremum]]):
        alike = [one for one in found if (one.kind, one.multiplicity) == (extremum.kind, extremum.multiplicity)]
        if alike:
            same = min(alike, key=lambda one: abs(abs(one.alpha) - abs(extremum.alpha)))
            by_stage[row] = abs(same.alpha), same.energy, same.area or 0

    radius_energy_and_area = Estimate(tuple(stages), by_stage)
    of_alpha, of_energy, of_area = np.ravel(radius_energy_and_area.error).tolist()
    return ExtremumErrors(of_alpha, of_energy, None if extremum.area is None else of_area)


def find(surface: Field, fold: int, radius: float) -> list[Extremum]:
    """The stationary points of a surface within a radius, the nearest to the origin first.

    Args:
        fold: a turn by 2π / fold leaves the surface unchanged.
    """
    gradient = surface.by_conjugate
    stationary = gradient.zeros(radius, fold)
    saddles = [alpha for alpha in stationary if gradient.index(alpha) < 0]

    found = []
    for alpha in stationary:
        if alpha in saddles:
            kind = "saddle"
        elif _curvature(surface, alpha) > 0:
            kind = "minimum"
        else:
            kind = "maximum"
        is_well = gradient.index(alpha) > 0
        area = _area_of_well(surface, alpha, saddles, radius) if is_well else None
        orbits = None if area is None else floor(area + 0.5)
        multiplicity = 1 if alpha == 0 else fold
        found.append(Extremum(kind, alpha, multiplicity, _energy(surface, alpha), area, orbits))
    return found


def main_well(extrema: Sequence[Extremum]) -> Extremum | None:
    """The innermost well away from the origin, in which cats would sit. It is None if there is no such well."""
    for extremum in extrema:
        if extremum.alpha != 0 and extremum.kind != "saddle":
            return extremum
    return None


def _energy(surface: Field, alpha: complex) -> float:
    """The value of a real surface at one point."""
    return float(surface(alpha).real)


def _curvature(surface: Field, alpha: complex) -> float:
    """∂²K/∂α∂α*, which is positive at a minimum and negative at a maximum."""
    second_derivative = Field(np.polynomial.polynomial.polyder(surface.by_conjugate.c, axis=1))
    return float(second_derivative(alpha).real)


def _area_of_well(surface: Field, centre: complex, saddles: list[complex], radius: float) -> float | None:
    """The area inside a well's separatrix, in quanta of action, or None if no saddle in range closes the well.

    The separatrix is that of the saddle which the orbits meet first as they climb out of the well.
    """
    bottom = _energy(surface, centre)
    outwards = np.sign(_curvature(surface, centre))

    def barrier(saddle: complex) -> float:
        return outwards * (_energy(surface, saddle) - bottom)

    barring = [saddle for saddle in saddles if barrier(saddle) > 0]
    if not barring:
        return None
    saddle = min(barring, key=barrier)
    energy_of_orbit = bottom + outwards * (1 - INSIDE) * barrier(saddle)

    # A point of that orbit lies on the way from the origin to the saddle, or straight outwards from any other well.
    ray = saddle if centre == 0 else 2 * radius * centre / abs(centre)
    start = _first_crossing(surface, centre, ray, energy_of_orbit)
    if start is None:
        return None
    return _area_of_orbit(surface, centre, start)


def _first_crossing(surface: Field, centre: complex, ray: complex, energy: float) -> complex | None:
    """The first point between `centre` and `centre + ray` at which the surface has this energy, if there is one."""
    direction = ray / abs(ray)

    def excess(distance: np.ndarray) -> np.ndarray:
        return surface(centre + direction * distance).real - energy

    distances = np.linspace(0, abs(ray), RAY_SAMPLES)
    excesses = excess(distances)
    at_centre = excesses[0]
    beyond = np.flatnonzero(excesses * at_centre < 0)
    if not len(beyond):
        return None

    after = beyond[0]
    lower = distances[after - 1]
    upper = distances[after]
    slope = (excesses[after] - excesses[after - 1]) / (upper - lower)
    tolerance = ON_THE_CONTOUR * abs(at_centre)
    root = roots.solve(excess, np.array(lower), slope, tolerance=tolerance, lower=lower, upper=upper, bracketed=True)
    return centre + direction * float(root.x)


def _area_of_orbit(surface: Field, centre: complex, start: complex) -> float | None:
    """The area that the orbit through a point encloses, in quanta of action, or None if it does not circle the centre.

    The place α is integrated together with the area that it sweeps and with its angle, both as seen from the centre.
    """
    from scipy.integrate import solve_ivp  # it takes a third of a second to import

    gradient = surface.by_conjugate

    def rates(_time: float, state: np.ndarray) -> list[complex]:
        alpha = state[0]
        arm = alpha - centre
        velocity = -1j * gradient(alpha)
        area_rate = (np.conj(arm) * velocity).imag / 2
        angle_rate = (velocity / arm).imag
        return [velocity, area_rate, angle_rate]

    def past_a_full_turn(_time: float, state: np.ndarray) -> float:
        angle = state[2]
        return abs(angle) - 2 * pi

    past_a_full_turn.terminal = True  # type: ignore[attr-defined]
    small_oscillation = sqrt(gradient.index(centre))
    times = (0, LONGEST_ORBIT / small_oscillation)
    orbit = solve_ivp(rates, times, [start, 0, 0], "DOP853", events=past_a_full_turn, **ORBIT_TOLERANCES)

    has_closed = orbit.status == 1
    if not has_closed:
        return None
    _, area, _ = orbit.y[:, -1]
    return float(abs(area) / pi)
