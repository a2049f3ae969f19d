"""Circuits with one mode and a potential U(φ). Flux is in flux quanta."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, replace
from functools import partial
from math import pi
from typing import ClassVar, Self, TypeVar

import numpy as np

from qhb.brute_force.plane_waves import diagonalize
from qhb.circuits.expansion import ExpandedJunction
from qhb.circuits.fields import count, frequency, read_flux, settle
from qhb.circuits.kinds.single_mode import SingleMode
from qhb.circuits.kinds.transmon import Transmon
from qhb.circuits.wells import Window, cosine
from qhb.reading.quantities import Checked, Quantity, Real, read
from qhb.support.errors import InputError

Fitted = TypeVar("Fitted", bound=SingleMode)

_EJ = frequency(10_000)
_EC = frequency(20)


def _fit(make: Callable[[Checked, Checked], Fitted], f01: Quantity, anharmonicity: Quantity, ratio: float) -> Fitted:
    """The circuit make(E_J, E_C) whose exact spectrum has these two figures. `ratio` is E_L/E_J."""
    from scipy.optimize import root

    f01 = frequency(200)("f01", f01)
    anharmonicity = frequency(5, "negative")("anharmonicity", anharmonicity)
    if np.ndim(f01) or np.ndim(anharmonicity) or np.ndim(ratio):
        raise InputError("f01, anharmonicity and ratio must be single numbers; fit one circuit at a time")

    def mismatch(logs: np.ndarray) -> list[float]:
        E = diagonalize(make(*map(Checked, np.exp(np.clip(logs, -20, 20)))).expansion, 3).energies
        return [E[1] / f01 - 1, (E[2] - 2 * E[1]) / anharmonicity - 1]

    EC = -anharmonicity * (1 + ratio)
    solution = root(mismatch, np.log([(f01 - anharmonicity) ** 2 / (8 * EC * (1 + ratio)), EC]), tol=1e-12)
    if max(map(abs, solution.fun)) > 1e-8:
        raise InputError(
            f"no such circuit has f01 = {f01:g} GHz and the anharmonicity {anharmonicity:g} GHz;"
            " check both, or give EJ and EC"
        )
    return make(*map(Checked, np.exp(solution.x)))


@dataclass(frozen=True, eq=False)
class ShuntedTransmon(SingleMode):
    """U = −E_J cos φ + E_L (φ − 2π flux)² / 2.

    Args:
        EJ: in GHz, or text with a unit.
        EC: likewise.
        EL: likewise.
        flux: in flux quanta.

    >>> float(qhb.circuits.ShuntedTransmon(EJ=10, EC=0.15, EL=20).frequency)
    6.0
    """

    UNITS: ClassVar = {"EJ": "GHz", "EC": "GHz", "EL": "GHz", "flux": "Φ₀"}

    EJ: Quantity
    EC: Quantity
    EL: Quantity
    _: KW_ONLY
    flux: Quantity = 0.0

    def __post_init__(self) -> None:
        settle(self, EJ=frequency(10_000, "not negative"), EC=_EC, EL=_EJ, flux=read_flux)

    @classmethod
    def from_spectrum(cls, f01: Quantity, anharmonicity: Quantity, *, ratio: Quantity) -> "Self | Transmon":
        """From a measured f01 and anharmonicity at zero flux, and the ratio r = E_L/E_J. r = 0 is a transmon.

        E_L cannot stand in for r: two circuits share one E_L, f01 and anharmonicity.

        Args:
            f01: in GHz, or text with a unit.
            anharmonicity: likewise; it is negative.
            ratio: r.

        >>> round(qhb.circuits.ShuntedTransmon.from_spectrum(5.85, "-70 MHz", ratio=3).EL, 3)
        11.153
        """
        r = read("ratio", ratio, sign="not negative")
        if not np.any(r):
            return Transmon.from_spectrum(f01, anharmonicity)
        return _fit(lambda EJ, EC: cls(EJ, EC, Checked(r * EJ)), f01, anharmonicity, r)

    def derivative(self, m: int, phi: Real) -> Real:
        stretch = phi - 2 * pi * self.flux
        return cosine(m, self.EJ, phi) + (self.EL * stretch ** (2 - m) / (1 + (m == 0)) if m < 3 else 0)

    def window(self) -> Window:
        return Window(2 * pi * self.flux, np.minimum(self.EJ / self.EL + 1, 8 * pi), periodic=False)


@dataclass(frozen=True, eq=False)
class ArrayShuntedTransmon(SingleMode):
    """U = −E_J cos φ − M E_J′ cos((φ − 2π flux) / M), for M `junctions` of E_J′ = `EJ_array` each.

    Args:
        EJ: in GHz, or text with a unit.
        EC: likewise.
        EJ_array: likewise.
        junctions: M.
        flux: in flux quanta.

    >>> float(qhb.circuits.ArrayShuntedTransmon(EJ=10, EC=0.15, EJ_array=200, junctions=10).frequency)
    6.0
    """

    UNITS: ClassVar = {"EJ": "GHz", "EC": "GHz", "EJ_array": "GHz", "junctions": "", "flux": "Φ₀"}

    EJ: Quantity
    EC: Quantity
    EJ_array: Quantity
    junctions: int
    _: KW_ONLY
    flux: Quantity = 0.0

    def __post_init__(self) -> None:
        settle(self, EJ=_EJ, EC=_EC, EJ_array=frequency(10_000), junctions=count, flux=read_flux)

    def derivative(self, m: int, phi: Real) -> Real:
        array = cosine(m, self.junctions * self.EJ_array, phi - 2 * pi * self.flux, self.junctions)
        return cosine(m, self.EJ, phi) + array

    def window(self) -> Window:
        return Window(2 * pi * self.flux, pi * min(max(self.junctions / 2, 1), 8), periodic=self.junctions == 1)


@dataclass(frozen=True, eq=False)
class Snail(SingleMode):
    """U = −E_J [α cos φ + n cos((φ − 2π flux) / n)], for n large `junctions`. M `snails` in series give M U(φ / M).

    Args:
        EJ: that of one large junction, in GHz, or text with a unit.
        EC: likewise.
        alpha: the small junction's E_J over that.
        flux: in flux quanta.
        junctions: n.
        snails: M.

    >>> qhb.circuits.Snail(EJ=100, EC=0.1, alpha=0.1, flux=0.33).mixers
    'all'
    """

    UNITS: ClassVar = {"EJ": "GHz", "EC": "GHz", "alpha": "", "flux": "Φ₀", "junctions": "", "snails": ""}

    EJ: Quantity
    EC: Quantity
    alpha: Quantity
    flux: Quantity
    _: KW_ONLY
    junctions: int = 3
    snails: int = 1

    def __post_init__(self) -> None:
        settle(
            self,
            EJ=_EJ,
            EC=_EC,
            alpha=partial(read, sign="not negative"),
            flux=read_flux,
            junctions=count,
            snails=count,
        )

    def derivative(self, m: int, phi: Real) -> Real:
        n = self.junctions
        M = self.snails
        small = cosine(m, M * self.alpha * self.EJ, phi, M)
        return small + cosine(m, M * n * self.EJ, phi - 2 * pi * M * self.flux, n * M)

    def window(self) -> Window:
        searched = min(self.junctions, 16)
        centre = 2 * pi * self.snails * self.flux
        return Window(centre, pi * self.snails * searched, searched == self.junctions, samples=16 * searched + 1)

    def _with_well(self, junction: ExpandedJunction) -> ExpandedJunction:
        return replace(super()._with_well(junction), phase=self.phi_zps / self.snails)
