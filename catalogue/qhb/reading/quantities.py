"""The one reader of physical quantities, for every file key, option and argument.

A quantity is a number, text with a unit, or an array of either from any library. A bare number is in the default unit.
One whose size suggests another unit is refused or doubted, and the message gives each reading.
"""

import weakref
from collections.abc import Callable, Sequence
from numbers import Number
from typing import Any

import numpy as np

from qhb.reading import user_text
from qhb.reading.units import Units, factor, from_text, split, with_shared_unit
from qhb.support import limits
from qhb.support.errors import InputError, announce, quoted

Quantity = Any
"""A number, text such as ``"150 MHz"``, or an array. A circuit's field holds a `Real` once it has been read."""
Real = float | np.ndarray
"""A number, or an array of them over a sweep."""
Range = tuple[Quantity, Quantity]
"""The lower end and the upper one. A unit on either serves both."""

LARGEST = 1e30
DECADES = 1e4
"""Another unit is a likely reading if it leaves a number within this factor below the largest usual size."""
SWEPT = 2
"""A sweep may reach so many times as far as a single value before it is doubted."""

_SIGNS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "any": np.isfinite,
    "positive": lambda values: values > 1 / LARGEST,
    "not negative": lambda values: values >= 0,
    "negative": lambda values: values < 0,
}


class Checked(float):
    """A number that has been read already, so that its size is not questioned again."""

    doubt = ""


_checked_arrays: dict[int, str] = {}
"""The doubt about each array that has been read, by its identity. Each is read-only, so that stays true."""


def checked(value: Quantity, doubt: str = "") -> Quantity:
    """Mark a value as read."""
    if np.ndim(value) == 0:
        number = Checked(value)
        number.doubt = doubt
        return number
    array = np.array(value)
    array.setflags(write=False)
    _checked_arrays[id(array)] = doubt
    weakref.finalize(array, _checked_arrays.pop, id(array))
    return array


def doubt_about(value: object) -> str | None:
    """That which was raised when a value was read, or ``""``. It is None for a value that has not been read."""
    if isinstance(value, np.ndarray):
        return _checked_arrays.get(id(value), _checked_arrays.get(id(value.base)))
    return value.doubt if isinstance(value, Checked) else None


def _without_own_unit(given: Any) -> tuple[Any, str]:
    """A quantity of pint or astropy would lose its unit on the way into an array."""
    if hasattr(given, "magnitude") and hasattr(given, "units"):
        return given.magnitude, f"{given.units:~}"
    if hasattr(given, "to_value") and hasattr(given, "unit"):
        return given.value, str(given.unit)
    return given, ""


def _has_unit(entry: object) -> bool:
    return bool(split(entry)[1] if isinstance(entry, str) else _without_own_unit(entry)[1])


def _number(name: str, entry: object, units: Units | None, complex_: bool) -> complex:
    if isinstance(entry, str):
        return complex(user_text.complex_number(name, entry) if complex_ else from_text(name, entry, units))
    bare, written = _without_own_unit(entry)
    is_numeric = isinstance(bare, Number) or getattr(bare, "is_number", False) or hasattr(bare, "__float__")
    if not is_numeric or isinstance(bare, bool | np.bool_):
        raise TypeError
    return complex(bare) * _scale(name, written, units)


def _scale(name: str, written: str, units: Units | None) -> float:
    if written and units is None:
        raise InputError(f"{name} is a pure number, but has the unit {quoted(written)}; leave that out")
    return factor(name, written, units) if written and units else 1


def _values(name: str, given: object, units: Units | None, complex_: bool) -> tuple[np.ndarray, np.ndarray]:
    """Complex ones in the default unit, and those among them that came without a unit."""
    bare, written = _without_own_unit(given)
    if np.ma.is_masked(bare):
        raise InputError(f"{name} has masked values; leave them out, as with .compressed()")
    if isinstance(bare, Sequence) and not isinstance(bare, str):
        limits.whole(f"the number of values of {name}", len(bare), 1, limits.POINTS)
    entries = np.asarray(bare, dtype=None if hasattr(bare, "dtype") else object)
    limits.whole(f"the number of values of {name}", entries.size, 1, limits.POINTS)
    if entries.dtype.kind in "iufc":
        values = entries.astype(complex) * _scale(name, written, units)
        return values, values.real[np.full(values.shape, not written)]
    if entries.dtype.kind not in "OU":
        raise TypeError
    each = entries.ravel().tolist()
    values = np.reshape([_number(name, entry, units, complex_) for entry in each], entries.shape)
    values = values * _scale(name, written, units)
    is_bare = [not written and not _has_unit(entry) and not isinstance(entry, Checked) for entry in each]
    return values, values.real.ravel()[is_bare]


def _readings(number: float, units: Units, usual: tuple[float, float]) -> str:
    """The default unit, and every other one in which the number has a usual size."""
    low, high = usual
    low, high = (1 / DECADES, DECADES**2) if low else (high / DECADES, high)
    likely = [unit for unit, scale in units.factors.items() if low <= abs(number) * scale <= high]
    others = [unit for unit in likely or units.factors if unit != units.default]
    return " or ".join(f'"{number:.15g} {unit}"' for unit in (units.default, *others))


def _check_size(name: str, bare: np.ndarray, units: Units, usual: tuple[float, float]) -> None:
    low, high = usual
    if len(unusual := bare[(abs(bare) > high) | (abs(bare) < low)]):
        number = unusual[abs(unusual).argmax()]
        raise InputError(
            f"{name} is {number:g}, which is unusual for a bare number in {units.default};"
            f" write the unit that you mean, as in {_readings(number, units, usual)}"
        )


def _doubt(name: str, bare: np.ndarray, units: Units, expected: float) -> str:
    if not len(bare) or abs(number := bare[abs(bare).argmax()]) <= expected * (SWEPT if len(bare) > 1 else 1):
        return ""
    return (
        f"{name} is {number:g}, and a bare number is taken in {units.default}, where that is large;"
        f" write the unit that you mean, as in {_readings(number, units, (0, expected))}"
    )


def read(
    name: str,
    given: object,
    *,
    units: Units | None = None,
    sign: str = "any",
    usual: tuple[float, float] = (0, np.inf),
    expected: float = np.inf,
    complex_: bool = False,
) -> Quantity:
    """A finite number or a read-only array, in the default unit.

    Args:
        sign: ``"positive"``, ``"not negative"``, ``"negative"`` or ``"any"``.
        usual: the least and the largest size that are taken without a unit.
        expected: the largest size that is taken without a unit and without a warning.
    """
    try:
        values, bare = _values(name, given, units, complex_)
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError):
        example = f', or text such as "5 {units.default}"' if units else ""
        raise InputError(f"{name} is {quoted(given)}; give a number{example}") from None
    if not (abs(values) < LARGEST).all() or (values.imag.any() and not complex_):
        raise InputError(f"{name} is {quoted(given)}; give a finite{'' if complex_ else ', real'} number")
    if not np.all(_SIGNS[sign](values.real)):
        raise InputError(f"{name} is {quoted(given)}; it must be {sign.replace('not negative', 'zero or positive')}")
    if complex_:
        return checked(values) if values.ndim else complex(values)
    doubt = doubt_about(given)
    if units and doubt is None:
        _check_size(name, bare, units, usual)
        announce(filter(None, [doubt := _doubt(name, bare, units, expected)]))
    return checked(values.real, doubt or "")


def single(name: str, given: object, **how: Any) -> float:
    """`read`, for what cannot be swept."""
    value = read(name, given, **how)
    if np.ndim(value):
        raise InputError(f"{name} is {quoted(given)}; give one number")
    return value


def ends_of(name: str, between: Any) -> tuple[object, object]:
    """The two ends of a range, yet to be read. A unit on one serves both."""
    if isinstance(between, str) or not hasattr(between, "__len__") or len(between) != 2:
        raise InputError(f"{name} must be two numbers, the lower one first")
    low, high = between
    return with_shared_unit((low, high))


def span(name: str, between: object, **how: Any) -> tuple[float, float]:
    """The two ends of a range, each read as a `single` one."""
    low, high = (single(name, end, **how) for end in ends_of(name, between))
    if low >= high:
        raise InputError(f"{name} must be two numbers, the lower one first")
    return low, high
