"""Energies in GHz from capacitances, inductances and critical currents, and the readers of all these."""

from collections.abc import Mapping
from functools import partial
from math import pi

import numpy as np
from scipy.constants import e, h

from qhb.circuits import quantities
from qhb.circuits.quantities import Quantity, Reader, Real, Units, checked, frequency, read
from qhb.errors import InputError

GHZ_NANOHENRY = h / (4 * pi * e) ** 2
"""E_J L_J = E_L L = (Φ₀/2π)² / h, in GHz nH."""
GHZ_FEMTOFARAD = 1e6 * e**2 / (2 * h)
"""E_C C = e² / 2h, in GHz fF."""
GHZ_PER_NANOAMPERE = 1e-18 / (4 * pi * e)
"""E_J / I_c = Φ₀ / 2πh."""

JOSEPHSON = ("EJ", "LJ", "Ic")
INDUCTIVE = ("EL", "L")
CHARGING = ("EC", "C")
"""The ways to give one part, its energy first."""

UNITS = {"EJ": "GHz", "LJ": "nH", "Ic": "nA", "EL": "GHz", "L": "nH", "EC": "GHz", "C": "fF"}


def _not_in_si(name: str, given: Quantity, *, units: Units, least: float, si: str, symbol: str) -> Real:
    """A bare number below `least` was meant in the SI unit."""
    value = read(name, given, units=units, sign="positive")
    if not quantities.is_sure(given) and (smallest := np.min(value)) < least:
        raise InputError(
            f"{name} is {smallest:g} {units.default}, which looks like {si}, but a bare number is in {units.default};"
            f' write "{smallest:g} {symbol}", or the unit that you mean'
        )
    return value


_inductance = partial(_not_in_si, units=quantities.INDUCTANCE, si="henries", symbol="H")
READERS: dict[str, Reader] = {
    "EJ": frequency(10_000),
    "LJ": partial(_inductance, least=0.01),
    "Ic": partial(_not_in_si, units=quantities.CURRENT, least=1e-3, si="amperes", symbol="A"),
    "EL": frequency(1e6),
    "L": partial(_inductance, least=1e-5),
    "EC": frequency(1e5),
    "C": partial(_not_in_si, units=quantities.CAPACITANCE, least=1e-8, si="farads", symbol="F"),
}


def energy(key: str, value: Real) -> Real:
    """E_J, E_L or E_C, from a value that has been read under this key."""
    match key:
        case "LJ" | "L":
            return checked(GHZ_NANOHENRY / value)
        case "C":
            return checked(GHZ_FEMTOFARAD / value)
        case "Ic":
            return checked(GHZ_PER_NANOAMPERE * value)
    return value


def the_one(keys: tuple[str, ...], given: Mapping[str, Quantity]) -> str | None:
    """Which of several ways to give one part was taken, if any."""
    taken = [key for key in keys if given.get(key) is not None]
    if len(taken) > 1:
        raise InputError(f"{' and '.join(taken)} give the same thing; keep either one")
    return taken[0] if taken else None


def energy_among(keys: tuple[str, ...], given: Mapping[str, Quantity]) -> Real | None:
    """The energy of a part, in whichever way it was given."""
    key = the_one(keys, given)
    return None if key is None else energy(key, READERS[key](key, given[key]))
