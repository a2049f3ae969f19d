"""Energies in GHz from capacitances, inductances and critical currents, and the readers of all these quantities.

A *part* is a junction, an inductor or a capacitor. Each can be given under several keys, such as EJ, LJ or Ic.
"""

from collections.abc import Mapping
from functools import partial
from math import pi

import numpy as np
from scipy.constants import e, h

from qhb.circuits.fields import Reader, frequency
from qhb.reading.quantities import Quantity, Real, checked, read
from qhb.reading.units import CAPACITANCE, CURRENT, INDUCTANCE, Units
from qhb.support.errors import InputError

GHZ_NANOHENRY = h / (4 * pi * e) ** 2
"""E_J L_J = E_L L = (Φ₀/2π)² / h, in GHz nH."""
GHZ_FEMTOFARAD = 1e6 * e**2 / (2 * h)
"""E_C C = e² / 2h, in GHz fF."""
GHZ_PER_NANOAMPERE = 1e-18 / (4 * pi * e)
"""E_J / I_c = Φ₀ / 2πh, in GHz / nA."""

JOSEPHSON = ("EJ", "LJ", "Ic")
INDUCTIVE = ("EL", "L")
CHARGING = ("EC", "C")
"""The keys under which each part can be given. The key of its energy comes first."""

UNITS = {"EJ": "GHz", "LJ": "nH", "Ic": "nA", "EL": "GHz", "L": "nH", "EC": "GHz", "C": "fF"}
"""The unit of a bare number under each key."""


def _not_in_si(units: Units, least: float) -> Reader:
    """The reader of a positive quantity. It refuses a bare number below `least`, which may be in henries or farads."""
    return partial(read, units=units, sign="positive", usual=(least, np.inf))


READERS: dict[str, Reader] = {
    "EJ": frequency(10_000),
    "LJ": _not_in_si(INDUCTANCE, 0.01),
    "Ic": _not_in_si(CURRENT, 1e-3),
    "EL": frequency(1e6),
    "L": _not_in_si(INDUCTANCE, 1e-5),
    "EC": frequency(1e5),
    "C": _not_in_si(CAPACITANCE, 1e-8),
}
"""The reader for each key. A number beyond these bounds must come with its unit."""


def energy(key: str, value: Real) -> Real:
    """E_J, E_L or E_C in GHz, from a value that has been read under this key."""
    match key:
        case "LJ" | "L":
            return checked(GHZ_NANOHENRY / value)
        case "C":
            return checked(GHZ_FEMTOFARAD / value)
        case "Ic":
            return checked(GHZ_PER_NANOAMPERE * value)
    return value


def the_one(keys: tuple[str, ...], given: Mapping[str, Quantity]) -> str | None:
    """The key under which a part was given, or None if it was not given. Two keys for one part are refused."""
    taken = [key for key in keys if given.get(key) is not None]
    if len(taken) > 1:
        raise InputError(f"{' and '.join(taken)} give the same thing; keep either one")
    return taken[0] if taken else None


def energy_among(keys: tuple[str, ...], given: Mapping[str, Quantity]) -> Real | None:
    """The energy of a part in GHz, under whichever of its keys it was given; or None if it was not given."""
    key = the_one(keys, given)
    if key is None:
        return None
    read_value = READERS[key]
    return energy(key, read_value(key, given[key]))
