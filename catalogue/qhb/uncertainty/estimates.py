"""A value with an error bar, which is a sum of named parts. docs/errors.md explains each part."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import DTypeLike

from qhb.circuits.expansion import Sweep
from qhb.output import readable
from qhb.output.numbers import plain, table_of
from qhb.output.printing import Json, Result
from qhb.output.tables import Table
from qhb.reading.quantities import Real
from qhb.reading.units import FREQUENCY, factor
from qhb.support.errors import InputError
from qhb.uncertainty import series_tail

Parts = Mapping[str, Real]
"""Parts of an error bar, by their names. Each is a size, and so never negative."""

SERIES_TAIL = "series tail"
"""The orders above the last."""
BASIS_TRUNCATION = "basis truncation"
"""The states that the dressed basis leaves out, and those whose distance from a level is uncertain."""
UNPLACED_LEVELS = "unplaced levels"
"""The levels too high for the series to place, with which a drive may be resonant."""
OMITTED_MIXERS = "omitted mixers"
"""The mixers that the circuit lists, and whose leading shifts lie above the last order."""
CHARGE_DISPERSION = "charge dispersion"
"""The offset charges of islands."""
NEAR_PROCESSES = "near processes"
"""The other processes and levels that lie near a resonance."""
DRIVE_CALIBRATION = "drive calibration"
"""The strength of a drive that had to be found from its effect."""
EXACT_NUMERICS = "exact numerics"
"""The convergence of brute force, where it stands in for the series."""

SHOWN = 3
"""The points at either end of a sweep that an estimate prints."""


def added_parts(one: Parts, other: Parts) -> dict[str, Real]:
    """The parts of two error bars together. Parts of the same name add linearly, since each is a bound."""
    total = dict(one)
    for name, size in other.items():
        total[name] = total[name] + size if name in total else size
    return total


def scaled_parts(parts: Parts, slope: Real) -> dict[str, Real]:
    """The parts of the error of slope × x, from those of x."""
    return {name: size * np.abs(slope) for name, size in parts.items()}


def _may_convert(number: Real) -> bool:
    """Whether a factor may be meant to change a unit: it is a power of 1000, or 2π or its inverse, or a product."""
    if np.ndim(number) or np.isclose(np.abs(number), 1):
        return False
    prefixes = 1000.0 ** np.arange(-4, 5)
    turns = (2 * np.pi) ** np.arange(-1, 2)
    conversions = np.outer(prefixes, turns)
    return bool(np.isclose(abs(number) / conversions, 1).any())


@dataclass(frozen=True, eq=False, repr=False)
class Estimate(Result):
    """A quantity through each of `orders`, with an error bar. Its figures have the shape of the sweep.

    It prints with a unit, and can be formatted, converted with `to`, scaled and added.

    Attributes:
        partials: the quantity through each order, one row for each.
        margins: the parts of the error that the last rows of `partials` do not show, by name.
        decays: whether the next change is expected to be smaller than the last, as it is for a level. In a Kerr
            coefficient or a shift the first orders cancel, so that their ratio tells nothing.
        unit: that of its figures, or ``""`` for a pure number.

    >>> f01 = qhb.System(qhb.circuits.Transmon(EJ=30, EC=0.15)).spectrum(order=6).frequency()
    >>> round(float(f01), 4), bool(f01.error < 1e-3), list(f01.by_order)
    (5.846, True, [0, 2, 4, 6])
    >>> list(f01.error_parts)
    ['series tail', 'charge dispersion']
    """

    orders: tuple[int, ...]
    partials: np.ndarray
    margins: Parts = field(default_factory=dict)
    decays: bool = False
    unit: str = "GHz"
    _is_converted: bool = False

    __array_priority__ = 100  # so that an array times an estimate is an estimate

    @property
    def value(self) -> Real:
        """The quantity through the last order."""
        return self.partials[-1][()]

    @property
    def by_order(self) -> dict[int, Real]:
        """The value through each order."""
        return {n: partial[()] for n, partial in zip(self.orders, self.partials, strict=True)}

    @property
    def _tail(self) -> Real:
        """What the last changes of `partials` say of the higher orders."""
        tail = series_tail.size(self.partials)
        return series_tail.decay(self.partials) * tail if self.decays else tail

    @property
    def margin(self) -> Real:
        """The sum of `margins`: what the error holds besides the tail that the last orders show."""
        none = np.zeros(self.partials.shape[1:])
        return np.asarray(sum(self.margins.values(), none))[()]

    @property
    def error(self) -> Real:
        """How far the truth is expected to lie from the value, at most. It is the sum of `error_parts`."""
        return self._tail + self.margin

    @property
    def error_parts(self) -> dict[str, Real]:
        """The parts of the error by their causes, such as ``"series tail"``. A part that is zero is left out."""
        parts = added_parts({SERIES_TAIL: self._tail}, self.margins)
        shape = np.shape(self.value)
        return {name: np.full(shape, size)[()] for name, size in parts.items() if np.any(size)}

    def to(self, unit: str) -> "Estimate":
        """The same estimate in another unit of frequency, in which it then also prints.

        Args:
            unit: such as ``"MHz"``.

        >>> round(qhb.System(qhb.circuits.Transmon(30, 0.15)).spectrum(order=8).anharmonicity().to("MHz"), 1)
        -159.5
        """
        if self.unit not in FREQUENCY.factors:
            raise InputError(f"this figure is no frequency, so it has no value in {unit}; multiply it instead")
        old_size = FREQUENCY.factors[self.unit]
        new_size = factor("the estimate", unit, FREQUENCY)
        usual_spelling = next(name for name, size in FREQUENCY.factors.items() if size == new_size)
        return replace(scaled(self, old_size / new_size), unit=usual_spelling, _is_converted=True)

    def __mul__(self, number: Real) -> "Estimate":
        """The product keeps the unit, unless the factor may be meant to change it."""
        if isinstance(number, Estimate):
            return NotImplemented
        product = scaled(self, number)
        if _may_convert(number):
            return replace(product, unit="", _is_converted=False)
        return product

    __rmul__ = __mul__

    def __truediv__(self, number: Real) -> "Estimate":
        if isinstance(number, Estimate):
            return NotImplemented
        return self * (1 / np.asarray(number))

    def __neg__(self) -> "Estimate":
        return replace(self, partials=-self.partials)

    def __abs__(self) -> "Estimate":
        return unsigned(self)

    def __add__(self, other: "Estimate | Real") -> "Estimate":
        """A plain number is in the same unit. The errors of two estimates add, part by part."""
        if not isinstance(other, Estimate):
            partials = [partial + np.asarray(other) for partial in self.partials]
            return replace(self, partials=np.array(partials))
        both_have_units = bool(self.unit and other.unit)
        if both_have_units and other.unit != self.unit:
            other = other.to(self.unit)
        total = widened(self + other.value, other.error_parts)
        return replace(total, unit=self.unit if both_have_units else "")

    __radd__ = __add__

    def __sub__(self, other: "Estimate | Real") -> "Estimate":
        return self + -other

    def __rsub__(self, other: Real) -> "Estimate":
        return -self + other

    def __float__(self) -> float:
        return float(self.value)

    def __round__(self, digits: int | None = None) -> float:
        return round(float(self), digits)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.value, dtype=dtype)

    def __format__(self, spec: str) -> str:
        """With a format such as ``.3f``, the value and the error are in the estimate's own unit."""
        if not spec or np.ndim(self.value):
            return str(self)
        return f"{self.value:{spec}} ± {self.error:{spec}} {self.unit}".rstrip()

    def _cells(self, values: np.ndarray, errors: np.ndarray) -> list[str]:
        """Each value with its error as text, all in one unit."""
        largest = np.nanmax([*abs(values), *errors, 0])
        scale = self.unit if self._is_converted else readable.scale_of(largest)
        pairs = zip(values.tolist(), errors.tolist(), strict=True)
        return [readable.figure(value, error, self.unit, scale=scale) for value, error in pairs]

    def _title(self) -> str:
        return f"through order {self.orders[-1]}"

    def _table(self) -> Table:
        return table_of({"value": self.value, "error": self.error})

    def _text(self) -> str:
        """One figure; or a list of them, of which a long one shows only its ends."""
        shape = np.shape(self.value)
        values = np.ravel(self.value)
        errors = np.broadcast_to(self.error, shape).ravel()
        if not shape:
            return self._cells(values, errors)[0]
        if len(values) <= 2 * SHOWN:
            return f"[{', '.join(self._cells(values, errors))}]"
        ends = np.r_[:SHOWN, -SHOWN:0]
        cells = self._cells(values[ends], errors[ends])
        cells.insert(SHOWN, "...")
        return f"[{', '.join(cells)}] of shape {shape}"

    def _latex(self) -> str:
        return f"${readable.as_latex(self._text())}$"

    def to_dict(self) -> Json:
        return {
            "value": plain(self.value),
            "error": plain(self.error),
            "unit": self.unit,
            "by_order": {str(n): plain(value) for n, value in self.by_order.items()},
            "error_parts": {name: plain(size) for name, size in self.error_parts.items()},
        }


def scaled(estimate: Estimate, slope: Real) -> Estimate:
    """slope × estimate, with every part of the error scaled alike, and in the same unit."""
    partials = [partial * np.asarray(slope) for partial in estimate.partials]
    return replace(estimate, partials=np.array(partials), margins=scaled_parts(estimate.margins, slope))


def widened(estimate: Estimate, parts: Parts) -> Estimate:
    """The same value, with more parts in its error."""
    return replace(estimate, margins=added_parts(estimate.margins, parts))


def difference(one: Estimate, other: Estimate) -> Estimate:
    """The difference of two estimates, taken order by order, so that what their tails share cancels.

    The margins add. Compare ``one - other``, which adds the tails too.
    """
    return Estimate(one.orders, one.partials - other.partials, added_parts(one.margins, other.margins))


def unsigned(estimate: Estimate) -> Estimate:
    """The estimate with the sign that makes its value positive. An earlier order may still be negative."""
    sign = np.where(estimate.value < 0, -1, 1)
    return replace(estimate, partials=sign * estimate.partials)


def at(estimate: Estimate, points: np.ndarray) -> Estimate:
    """An estimate over a row of points, at some of them."""
    row = estimate.partials.shape[1:]
    margins = {name: np.full(row, size)[points] for name, size in estimate.margins.items()}
    return replace(estimate, partials=estimate.partials[:, points], margins=margins)


def shaped(estimate: Estimate, sweep: Sweep) -> Estimate:
    """An estimate over a row of points, in the shape of their sweep."""
    points = estimate.partials.shape[1:]
    margins = {name: sweep.shaped(np.broadcast_to(size, points)) for name, size in estimate.margins.items()}
    return replace(estimate, partials=sweep.shaped(estimate.partials), margins=margins)
