"""The guard against a forgotten unit: a bare number whose size suggests another unit is refused or doubted.

A bare EC of 200 would mean 200 GHz, and was surely meant in MHz. Each message offers the likely readings.
"""

import numpy as np

from qhb.reading.units import Units
from qhb.support.errors import InputError

DECADES = 1e4
"""Another unit is a likely reading if it leaves a number within this factor below the largest usual size."""
SWEPT = 2
"""A sweep may reach so many times as far as a single value before it is doubted."""


def refuse(name: str, bare: np.ndarray, units: Units, usual: tuple[float, float]) -> None:
    """Refuse the bare numbers of a quantity if the size of one lies outside the usual range."""
    least, largest = usual
    is_unusual = (abs(bare) > largest) | (abs(bare) < least)
    if not is_unusual.any():
        return
    number = _largest_in_size(bare[is_unusual])
    raise InputError(
        f"{name} is {number:g}, which is unusual for a bare number in {units.default};"
        f" write the unit that you mean, as in {_readings(number, units, usual)}"
    )


def doubt(name: str, bare: np.ndarray, units: Units, expected: float) -> str:
    """The warning about bare numbers that are larger than expected, or ``""`` if none is."""
    if not len(bare):
        return ""
    number = _largest_in_size(bare)
    allowed = SWEPT * expected if len(bare) > 1 else expected
    if abs(number) <= allowed:
        return ""
    return (
        f"{name} is {number:g}, and a bare number is taken in {units.default}, where that is large;"
        f" write the unit that you mean, as in {_readings(number, units, (0, expected))}"
    )


def _largest_in_size(numbers: np.ndarray) -> float:
    """The number that is furthest from zero, with its sign."""
    return numbers[abs(numbers).argmax()]


def _readings(number: float, units: Units, usual: tuple[float, float]) -> str:
    """The number with the default unit, and with each other unit that gives it a likely size, as text for a message."""
    least, largest = usual
    if least:
        # A capacitance or an inductance has no largest size, but its default unit gives numbers not far from 1.
        low = 1 / DECADES
        high = DECADES**2
    else:
        low = largest / DECADES
        high = largest

    likely = []
    for unit, scale in units.factors.items():
        if low <= abs(number) * scale <= high:
            likely.append(unit)
    offered = dict.fromkeys([units.default, *(likely or units.factors)])
    return " or ".join(f'"{number:.15g} {unit}"' for unit in offered)
