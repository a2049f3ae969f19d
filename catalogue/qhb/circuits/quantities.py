"""Physical quantities as people give them: numbers, arrays, or text with a unit."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from numbers import Number
from typing import Any, NamedTuple

import numpy as np

from qhb import limits, reading
from qhb.errors import InputError, quoted
from qhb.model.processes import NAME

Quantity = Any
"""A number, text such as ``"150 MHz"``, or a numpy array. A circuit's field holds a `Real` once it has been read."""
Real = float | np.ndarray
"""A number, or an array of them over a sweep."""
Reader = Callable[[str, Quantity], Quantity]
"""From a field's name and what was given for it, to what the field holds."""


class Units(NamedTuple):
    default: str
    factors: dict[str, float]


FREQUENCY = Units("GHz", {"Hz": 1e-9, "kHz": 1e-6, "MHz": 1e-3, "GHz": 1.0, "THz": 1e3})
CAPACITANCE = Units("fF", {"aF": 1e-3, "fF": 1.0, "pF": 1e3, "nF": 1e6, "F": 1e15})
INDUCTANCE = Units("nH", {"pH": 1e-3, "nH": 1.0, "uH": 1e3, "H": 1e9})
CURRENT = Units("nA", {"pA": 1e-3, "nA": 1.0, "uA": 1e3, "mA": 1e6, "A": 1e9})
FLUX = Units("Phi0", {"Phi0": 1.0, "Phi_0": 1.0, "Φ₀": 1.0, "Φ0": 1.0})
UNITS_OF = {"GHz": FREQUENCY, "fF": CAPACITANCE, "nH": INDUCTANCE, "nA": CURRENT, "Φ₀": FLUX}
"""What text may carry, by the unit of a parameter."""
_WITH_UNIT = re.compile(r"(.*?[0-9.])\s*([A-Za-zµμ]{1,8}|(?i:phi_?0)|Φ[0₀])")
_SIGNS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "any": np.isfinite,
    "positive": lambda values: values > 1e-30,
    "not negative": lambda values: values >= 0,
    "negative": lambda values: values < 0,
}


class Checked(float):
    """A number that has been read already, so that its size is not questioned again."""


def checked(value: Quantity) -> Quantity:
    """Mark a value as read: a number by its type, and an array by being read-only."""
    if np.ndim(value) == 0:
        return Checked(value)
    array = np.array(value)
    array.setflags(write=False)
    return array


def is_sure(given: object) -> bool:
    """Whether a value has been read already or carries a unit, so that its size is not questioned."""
    if isinstance(given, str):
        return bool(_WITH_UNIT.fullmatch(given.strip()))
    return isinstance(given, Checked) or (isinstance(given, np.ndarray) and not given.flags.writeable)


def _from_text(name: str, text: str, units: Units | None, complex_: bool) -> float | complex:
    match = _WITH_UNIT.fullmatch(limits.short(name, text))
    if units is None or not match:
        value = (reading.complex_number if complex_ else reading.number)(name, text)
        return value if isinstance(value, complex) else float(value)
    digits, written = match.groups()
    if written == "mHz":
        raise InputError(f"{name} is {quoted(text)}, and mHz means millihertz; write MHz")
    factors = {unit.lower(): factor for unit, factor in units.factors.items()}
    if (factor := factors.get(re.sub("[µμ]", "u", written).lower())) is None:
        raise InputError(f"{name} has the unknown unit {quoted(written)}; use one of {', '.join(units.factors)}")
    # Rounding makes "150 MHz" the very same float as 0.15.
    return float(f"{float(reading.number(name, digits)) * factor:.15g}")


def _as_array(value: object) -> np.ndarray | None:
    """Complex, or None if the value is no number and no array of them."""
    is_numeric = isinstance(value, Number | list | tuple | np.ndarray) or getattr(value, "is_number", False)
    try:
        return np.array(value, dtype=complex) if is_numeric and not isinstance(value, bool) else None
    except (TypeError, ValueError, OverflowError):
        return None


def _check_size(name: str, values: np.ndarray, usual: float) -> None:
    """A bare frequency that is too large for GHz was meant in another unit."""
    largest = values.flat[abs(values).argmax()]
    if abs(largest) > usual:
        guess = "Hz" if abs(largest) > 1e5 * usual else "MHz"
        raise InputError(
            f"{name} is {largest:g}, which looks like {guess}, but a bare number is in GHz;"
            f' write "{largest:g} {guess}", or the unit that you mean'
        )


def read(
    name: str,
    given: object,
    *,
    units: Units | None = None,
    sign: str = "any",
    usual: float = np.inf,
    complex_: bool = False,
) -> Quantity:
    """A finite number or a read-only array, in the default unit.

    Args:
        sign: ``"positive"``, ``"not negative"``, ``"negative"`` or ``"any"``.
        usual: the largest size that is taken without a unit.
    """
    array = _as_array(_from_text(name, given, units, complex_) if isinstance(given, str) else given)
    if array is None:
        example = f', or text such as "5 {units.default}"' if units else ""
        raise InputError(f"{name} is {quoted(given)}; give a number{example}")
    limits.whole(f"the number of values of {name}", array.size, 1, limits.POINTS)
    if not (abs(array) < 1e30).all() or (array.imag.any() and not complex_):
        raise InputError(f"{name} is {quoted(given)}; give a finite{'' if complex_ else ', real'} number")
    if not np.all(_SIGNS[sign](array.real)):
        raise InputError(f"{name} is {quoted(given)}; it must be {sign.replace('not negative', 'zero or positive')}")
    if units and not is_sure(given):
        _check_size(name, array.real, usual)
    if complex_:
        return checked(array) if array.ndim else complex(array)
    return checked(array.real)


def frequency(usual: float, sign: str = "positive") -> Reader:
    return partial(read, units=FREQUENCY, sign=sign, usual=usual)


def read_flux(name: str, given: Quantity) -> Real:
    return read(name, given, units=FLUX)


def count(name: str, given: object) -> int:
    value = read(name, given)
    return limits.whole(name, int(value) if np.ndim(value) == 0 and value == int(value) else given, 1, 10_000)


def objects(name: str, given: object) -> np.ndarray:
    """A value, a list or a table as an array whose entries are yet to be read."""
    try:
        entries = np.array(given, dtype=object)
    except ValueError:
        entries = np.array([None], dtype=object).reshape(1, 1, 1)
    if entries.ndim > 2 or any(isinstance(one, list | tuple | np.ndarray) for one in entries.flat):
        raise InputError(f"{name} is {quoted(given)}; give a list, or a matrix whose rows are of one length")
    return entries


def name_of(what: str, given: object) -> str:
    if not isinstance(given, str) or not re.fullmatch(f"({NAME})?", given.strip()):
        raise InputError(f"{what} is {quoted(given)}; use a letter, then up to 31 letters, digits or _")
    return given.strip()


@contextmanager
def within(place: str) -> Iterator[None]:
    """Say where an error in the input lies."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


def settle(frozen: object, **readers: Reader) -> None:
    """Replace the fields of a frozen dataclass by their checked values."""
    for name, reader in readers.items():
        object.__setattr__(frozen, name, reader(name, getattr(frozen, name)))


def span(name: str, between: object) -> tuple[float, float]:
    """The two ends of a range."""
    ends = np.ravel(read(name, between) if isinstance(between, list | tuple | np.ndarray) else ())
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise InputError(f"{name} must be two numbers, the lower one first")
    return float(ends[0]), float(ends[1])
