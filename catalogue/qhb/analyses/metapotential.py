"""The metapotential: the classical part of K as a surface over phase space, with the wells that hold
quantized orbits.
"""

from dataclasses import dataclass, replace
from math import ceil, floor, pi, sqrt
from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from qhb.analyses import effective, nearby
from qhb.analyses.cats import fock_matrix, symbols
from qhb.analyses.effective import Effective
from qhb.analyses.levels import Levels
from qhb.analyses.plane import Field
from qhb.analyses.tables import plain
from qhb.catalogue import Catalogue
from qhb.circuits.device import Device
from qhb.results.base import Result, Table, records
from qhb.validity import announce


class Extremum(NamedTuple):
    """One of `multiplicity` copies. `area`, for a well, is that inside its separatrix, in quanta of action 2πħ.

    It holds the orbits whose action is 1/2, 3/2, … quanta. A well without a saddle in range has neither figure.
    """

    kind: str
    alpha: complex
    multiplicity: int
    energy: float
    area: float | None
    orbits: int | None


def _area(surface: Field, centre: complex, saddles: list[complex], radius: float) -> float | None:
    """Follow the orbit just inside the separatrix of the nearest saddle in energy."""
    gradient, top = surface.by_conjugate, surface(centre).real
    sign = np.sign(surface(centre + 1e-3 * radius).real - top)
    beyond = [saddle for saddle in saddles if sign * (surface(saddle).real - top) > 0]
    if not beyond:
        return None
    saddle = min(beyond, key=lambda B: abs(surface(B).real - top))
    level, ray = top + (1 - 1e-7) * (surface(saddle).real - top), (centre or saddle) / abs(centre or saddle)
    distances = np.linspace(0, abs(saddle) if centre == 0 else 2 * radius, 2001)
    outside = np.flatnonzero(sign * (surface(centre + ray * distances).real - level) > 0)
    if not len(outside):
        return None
    start = centre + ray * brentq(
        lambda d: surface(centre + ray * d).real - level, distances[outside[0] - 1], distances[outside[0]], xtol=1e-14
    )

    def flow(_: float, y: np.ndarray) -> list[complex]:
        velocity = -1j * gradient(y[0])
        return [velocity, (np.conj(y[0] - centre) * velocity).imag / 2, (velocity / (y[0] - centre)).imag]

    def closed(_: float, y: np.ndarray) -> float:
        return abs(y[2]) - 2 * pi

    closed.terminal = True  # type: ignore[attr-defined]
    orbit = solve_ivp(
        flow, (0, 300 / sqrt(gradient.index(centre))), [start, 0, 0], "DOP853", events=closed, rtol=1e-10, atol=1e-13
    )
    return float(abs(orbit.y[1, -1]) / pi) if orbit.status == 1 else None


def _extrema(surface: Field, fold: int, radius: float) -> list[Extremum]:
    gradient = surface.by_conjugate
    points = gradient.zeros(radius, fold)
    saddles, found = [B for B in points if gradient.index(B) < 0], []
    for B in points:
        area = None if B in saddles or gradient.index(B) == 0 else _area(surface, B, saddles, radius)
        kind = (
            "saddle" if B in saddles else "minimum" if surface(B + 1e-3 * radius).real > surface(B).real else "maximum"
        )
        found.append(
            Extremum(
                kind, B, fold if B else 1, float(surface(B).real), area, None if area is None else floor(area + 0.5)
            )
        )
    return found


def _main_well(extrema: list[Extremum]) -> Extremum | None:
    return next((one for one in extrema if one.alpha and one.kind != "saddle"), None)


@dataclass(frozen=True, eq=False, repr=False)
class Metapotential(Result):
    """K at ħ = 0, in GHz, as a function of the complex amplitude α."""

    order: int
    frame: str
    extrema: tuple[Extremum, ...]
    warnings: tuple[str, ...]
    _classical: Effective
    _quantum: Effective
    _radius: float

    def __call__(self, alpha: Any) -> Any:
        return symbols(self._classical, [self.order], "a metapotential")[0][0](alpha).real

    @property
    def domain(self) -> str:
        """``"cat"`` if the wells away from the origin hold an orbit, ``"resonance"`` if they hold none, else
        ``"no wells"``.
        """
        well = _main_well(list(self.extrema))
        return "no wells" if well is None else "resonance" if well.orbits == 0 else "cat"

    def _at(self, K: Effective, fraction: float) -> tuple[Field, int]:
        fields, fold = symbols(replace(K, xi=[fraction * xi for xi in K.xi]), [self.order], "a metapotential")
        return fields[0], fold

    def _growth(self, fractions: np.ndarray) -> np.ndarray:
        """The main well's area as the drive's amplitude grows."""
        wells = [_main_well(_extrema(*self._at(self._classical, fraction), self._radius)) for fraction in fractions]
        return np.array([(well.area or 0.0) if well else 0.0 for well in wells])

    def _spectrum(self, fractions: np.ndarray, count: int) -> np.ndarray:
        """Over fractions of the drive, sectors of n mod q and levels: energies from the wells' end of the spectrum."""
        well = _main_well(list(self.extrema)) or self.extrema[0]
        size, sign = abs(well.alpha), 1 if well.kind == "minimum" else -1
        found = np.full((len(fractions), self._at(self._quantum, 1)[1], count), np.nan)
        for levels, fraction in zip(found, fractions, strict=True):
            H, fold = (
                fock_matrix(self._at(self._quantum, fraction)[0], ceil(size**2 + 8 * size) + 4 * count * len(levels)),
                len(levels),
            )
            for sector in range(fold):
                energies, vectors = np.linalg.eigh(sign * H[sector::fold, sector::fold])
                physical = energies[
                    np.arange(len(H))[sector::fold] @ abs(vectors) ** 2
                    < min(2 * size**2 + count * fold, self._radius**2)
                ][:count]
                levels[sector, : len(physical)] = physical
        return sign * (found - np.nanmin(found, axis=(1, 2), keepdims=True))

    def plot(self) -> Any:
        """Draw the surface beside the levels, as the drive grows to its full strength. Returns the figure."""
        from qhb.plots import classical

        return classical.metapotential(self)

    def _title(self) -> str:
        return f"metapotential in GHz; frame {self.frame}, through order {self.order}; domain: {self.domain}"

    def _table(self) -> Table:
        return Extremum._fields, [one._replace(alpha=plain(np.round(one.alpha, 6))) for one in self.extrema]

    def to_dict(self) -> dict[str, Any]:
        data = {"unit": "GHz", "frame": self.frame, "order": self.order, "domain": self.domain}
        return data | {"extrema": records(self._table()), "warnings": list(self.warnings)}


def compute(catalogue: Catalogue, device: Device, K: Effective) -> Metapotential:
    classical = replace(effective.evaluate(catalogue, device, replace(K.oscillator, hbar=0), K.order), xi=K.xi)
    (surface,), fold = symbols(classical, [K.order], "a metapotential")
    levels = Levels(device, K)
    radius = sqrt(levels.highest[0])
    extrema = _extrema(surface, fold, radius)
    if well := _main_well(extrema):
        quanta = (ceil(abs(well.alpha) ** 2),)
        levels.check_well(quanta)
        levels.estimate("the wells", levels.diagonal(quanta))
        # Far extrema of a truncated polynomial are its own, not the oscillator's.
        extrema = [one for one in extrema if abs(one.alpha) < 1.5 * abs(well.alpha)]
    return Metapotential(
        K.order,
        K.frame.text,
        tuple(extrema),
        announce([*nearby.doubts(device, K), *levels.doubts.values()]),
        classical,
        K,
        radius,
    )
