"""The units that text may carry, and the number that it then means. It needs no numpy, so a lookup can use it."""

import re
from collections.abc import Mapping
from fractions import Fraction
from math import pi
from typing import NamedTuple

from qhb.reading import user_text
from qhb.support import limits
from qhb.support.errors import InputError, quoted


class Units(NamedTuple):
    """A bare number is in `default`. `factors` lead there from each unit, and `spellings` to a unit."""

    default: str
    factors: Mapping[str, float]
    spellings: Mapping[str, str] = {}


FREQUENCY = Units("GHz", {"Hz": 1e-9, "kHz": 1e-6, "MHz": 1e-3, "GHz": 1.0, "THz": 1e3})
CAPACITANCE = Units("fF", {"aF": 1e-3, "fF": 1.0, "pF": 1e3, "nF": 1e6, "F": 1e15}, {"farad": "F", "farads": "F"})
INDUCTANCE = Units("nH", {"pH": 1e-3, "nH": 1.0, "uH": 1e3, "H": 1e9})
CURRENT = Units("nA", {"pA": 1e-3, "nA": 1.0, "uA": 1e3, "mA": 1e6, "A": 1e9})
FLUX = Units("Phi0", {"Phi0": 1.0, "mPhi0": 1e-3, "rad": 1 / (2 * pi)})
PHASE = Units("rad", {"rad": 1.0, "deg": pi / 180, "pi": pi}, {"°": "deg", "π": "pi", "degrees": "deg"})
TEMPERATURE = Units("K", {"mK": 1e-3, "K": 1.0})
RATE = Units("/ns", {"/s": 1e-9, "/ms": 1e-6, "/us": 1e-3, "/ns": 1.0, **FREQUENCY.factors})
MEMORY = Units("GB", {"MB": 1e-3, "GB": 1.0, "TB": 1e3})
OF_PARAMETER = {"GHz": FREQUENCY, "fF": CAPACITANCE, "nH": INDUCTANCE, "nA": CURRENT, "Φ₀": FLUX, "rad": PHASE}
"""What text may carry, by the unit of a circuit's or a drive's parameter."""

_WITH_UNIT = re.compile(r"([-+]?[0-9.,]*[0-9]\.?(?:/[0-9]+|[eE][-+]?[0-9]+)?+)\s*\*?\s*((?:[^\W\d_]|[/°]|1/).{0,15})")


def split(text: str) -> tuple[str, str]:
    """The number, and the unit after it, which may be empty."""
    tidy = user_text.tidy(text)
    match = _WITH_UNIT.fullmatch(tidy)
    return (match[1], match[2]) if match else (tidy, "")


def factor(name: str, written: str, units: Units) -> float:
    """From a unit as it was written to the default one."""
    if written == "mHz":
        raise InputError(f"{name} is in mHz, which means millihertz; write MHz")
    plain = re.sub("[µμ]", "u", written.strip()).replace("₀", "0").replace("_", "").removeprefix("1").lower()
    plain = re.sub("[φϕ]", "phi", plain)
    known = {unit.lower(): value for unit, value in units.factors.items()}
    if (found := known.get(units.spellings.get(plain, plain).lower())) is None:
        raise InputError(f"{name} has the unknown unit {quoted(written)}; use one of {', '.join(units.factors)}")
    return found


def from_text(name: str, text: str, units: Units | None) -> Fraction | float:
    """In the default unit. A whole number or a fraction without a unit stays exact."""
    digits, written = split(limits.short(name, text))
    if units is FREQUENCY and re.search(r"(?i)2\s*[*×x·]?\s*(pi|π)|rad", text):
        raise InputError(f"{name} is {quoted(text)}, but frequencies are f = E/h, never angular; leave out the 2 pi")
    if not written or units is None:
        return user_text.number(name, text)
    scale = factor(name, written, units)
    number = user_text.number(name, digits, unit=written)
    return float(f"{float(number) * scale:.15g}")  # rounding makes "150 MHz" the very same float as 0.15


def with_shared_unit(ends: tuple[object, object]) -> tuple[object, object]:
    """A unit on one end of a range serves both."""
    low, high = (split(end)[1] if isinstance(end, str) else "" for end in ends)
    if bool(low) == bool(high):
        return ends
    return (ends[0], f"{ends[1]} {low}") if low else (f"{ends[0]} {high}", ends[1])
