"""A value with an error estimate from its last orders."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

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

if TYPE_CHECKING:
    from qhb.output.plots.spectra import Curve

SLOWEST_DECAY = 0.8
"""The tail of a series of one sign is summed as a geometric one, whose ratio is taken to be at most this."""
SLOWING = 2
"""The ratio of a level's successive changes is taken to grow by up to this factor, as in an asymptotic series."""
FASTEST_DECAY = 0.2
"""Nor is that ratio taken to be less than this, since the last change may be small by accident."""
SHOWN = 3
"""The points at either end of a sweep that an estimate prints."""
ROUNDING = 2e-13
"""A change below this part of a mode's frequency is rounding."""
NOTICEABLE = 1e-3
MEASURABLE = 2e-8
"""Last terms that grow draw a warning from these parts of all the terms together, and of a mode's frequency.

Below either, the error says enough.
"""
UNMISTAKABLE = 1e-4
"""In place of the latter, if there are only two terms. The first may be small by a cancellation."""


def stages(order: int) -> list[int]:
    """The orders whose partial results are compared. They step by two, since a level gains little at odd ones."""
    return sorted({0, *range(order, 0, -2)})


def last_changes(partials: np.ndarray) -> list[np.ndarray]:
    """The sizes of the last three changes, latest first; zero where there is none."""
    changes = np.nan_to_num(abs(np.diff(partials, axis=0)), nan=np.inf, posinf=np.inf)
    return [*changes[::-1], *[0 * abs(partials[-1])] * 3][:3]


def truncation_error(partials: np.ndarray) -> np.ndarray:
    """The last change, or what the two before it predict if that is more, grown by the tail of a slow series."""
    last, second, third = last_changes(partials)
    with np.errstate(all="ignore"):
        expected = np.nan_to_num(np.where(third > 0, np.minimum(second, second**2 / third), 0), posinf=0)
        ratio = np.nan_to_num(np.where(second > 0, np.minimum(last / second, SLOWEST_DECAY), 0))
        if len(partials) > 2:  # an alternating series has no such tail
            ratio = ratio * (np.prod(np.diff(partials[-3:], axis=0), axis=0) > 0)
        last = np.where(np.isinf(last), abs(partials[-1]), last)
    return np.maximum(last, expected) * np.maximum(1, ratio / (1 - ratio))


def decay(partials: np.ndarray) -> np.ndarray:
    """The part of its last change by which a level is still expected to move, from the ratio of its last two."""
    last, second, _ = last_changes(partials)
    with np.errstate(all="ignore"):
        return np.clip(np.nan_to_num(SLOWING * last / second, nan=1), FASTEST_DECAY, 1)


def diverges(partials: np.ndarray, scale: Real) -> np.ndarray:
    """Where the last change is no smaller than those before it, and matters. `scale` is a mode's frequency."""
    if len(partials) < 3 or (abs(partials[-1] - partials[-2]) < abs(partials[-2] - partials[-3])).all():
        return np.zeros(partials.shape[1:], dtype=bool)
    last, second, third = last_changes(partials)
    least = MEASURABLE if len(partials) > 3 else UNMISTAKABLE
    matters = last > np.maximum(least * scale, NOTICEABLE * abs(partials[-1] - partials[0]))
    return (second > 0) & (last >= np.maximum(second, third)) & matters


def _may_convert(number: Real) -> bool:
    """Whether a factor is a power of 1000, or of 2π, or a product of the two."""
    prefixes, turns = 1000.0 ** np.arange(-4, 5), (2 * np.pi) ** np.arange(-1, 2)
    is_one = np.isclose(np.abs(number), 1).all()
    return not np.ndim(number) and not is_one and bool(np.isclose(abs(number) / np.outer(prefixes, turns), 1).any())


@dataclass(frozen=True, eq=False, repr=False)
class Estimate(Result):
    """A quantity through each of `orders`, whose figures have the shape of the sweep.

    It prints with a unit, and can be formatted, converted with `to`, scaled and added.

    Attributes:
        partials: one row for each order.
        margin: what is known to be missing besides higher orders. It is part of the error.
        unit: that of its figures, or ``""`` for a pure number.
        decays: whether the next change is expected to be smaller than the last, as it is for a level. In a Kerr
            coefficient or a shift the first orders cancel, so that their ratio tells nothing.

    >>> f01 = qhb.System(qhb.circuits.Transmon(EJ=30, EC=0.15)).spectrum(order=6).frequency()
    >>> round(float(f01), 4), bool(f01.error < 1e-3), list(f01.by_order)
    (5.846, True, [0, 2, 4, 6])
    """

    orders: tuple[int, ...]
    partials: np.ndarray
    margin: Real = 0.0
    decays: bool = False
    unit: str = "GHz"
    _is_converted: bool = False

    __array_priority__ = 100  # so that an array times an estimate is an estimate

    @property
    def value(self) -> Real:
        """Through the last order."""
        return self.partials[-1][()]

    @property
    def by_order(self) -> dict[int, Real]:
        """The value through each order."""
        return {n: partial[()] for n, partial in zip(self.orders, self.partials, strict=True)}

    @property
    def error(self) -> Real:
        """How far the truth is expected to lie from the value, at most."""
        share = decay(self.partials) if self.decays else 1
        return (share * truncation_error(self.partials) + self.margin)[()]

    def to(self, unit: str) -> "Estimate":
        """The same in another unit of frequency, in which it then also prints.

        Args:
            unit: such as ``"MHz"``.

        >>> round(qhb.System(qhb.circuits.Transmon(30, 0.15)).spectrum(order=8).anharmonicity().to("MHz"), 1)
        -159.5
        """
        if self.unit not in FREQUENCY.factors:
            raise InputError(f"this figure is no frequency, so it has no value in {unit}; multiply it instead")
        size = factor("the estimate", unit, FREQUENCY)
        name = next(name for name, one in FREQUENCY.factors.items() if one == size)
        return replace(self * (FREQUENCY.factors[self.unit] / size), unit=name, _is_converted=True)

    def __mul__(self, number: Real) -> "Estimate":
        """The product keeps the unit, unless the factor may be meant to change it."""
        if isinstance(number, Estimate):
            return NotImplemented
        partials = np.array([partial * np.asarray(number) for partial in self.partials])
        product = replace(self, partials=partials, margin=self.margin * np.abs(number))
        return replace(product, unit="", _is_converted=False) if _may_convert(number) else product

    __rmul__ = __mul__

    def __truediv__(self, number: Real) -> "Estimate":
        return NotImplemented if isinstance(number, Estimate) else self * (1 / np.asarray(number))

    def __neg__(self) -> "Estimate":
        return replace(self, partials=-self.partials)

    def __abs__(self) -> "Estimate":
        return unsigned(self)

    def __add__(self, other: "Estimate | Real") -> "Estimate":
        """A plain number is in the same unit. The errors of two estimates add."""
        if not isinstance(other, Estimate):
            return replace(self, partials=np.array([partial + np.asarray(other) for partial in self.partials]))
        alike = other if other.unit == self.unit or not (self.unit and other.unit) else other.to(self.unit)
        return replace(self + alike.value, margin=self.margin + alike.error, unit=alike.unit and self.unit)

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
        scale = self.unit if self._is_converted else readable.scale_of(np.nanmax([*abs(values), *errors, 0]))
        pairs = zip(values.tolist(), errors.tolist(), strict=True)
        return [readable.figure(value, error, self.unit, scale=scale) for value, error in pairs]

    def _title(self) -> str:
        return f"through order {self.orders[-1]}"

    def _table(self) -> Table:
        return table_of({"value": self.value, "error": self.error})

    def _text(self) -> str:
        values, errors = (one.ravel() for one in np.broadcast_arrays(self.value, self.error))
        if not np.ndim(self.value):
            return self._cells(values, errors)[0]
        if len(values) <= 2 * SHOWN:
            return f"[{', '.join(self._cells(values, errors))}]"
        ends = np.r_[:SHOWN, -SHOWN:0]
        cells = self._cells(values[ends], errors[ends])
        return f"[{', '.join([*cells[:SHOWN], '...', *cells[SHOWN:]])}] of shape {np.shape(self.value)}"

    def _latex(self) -> str:
        return f"${readable.as_latex(self._text())}$"

    def to_dict(self) -> Json:
        by_order = {str(n): plain(value) for n, value in self.by_order.items()}
        return as_data(self) | {"unit": self.unit, "by_order": by_order}


def difference(one: Estimate, other: Estimate) -> Estimate:
    return Estimate(one.orders, one.partials - other.partials, one.margin + other.margin)


def with_long_tail(estimate: Estimate) -> Estimate:
    """For a gap to a level of three quanta or more. Its terms keep one sign, and shrink ever more slowly."""
    return replace(estimate, margin=estimate.margin + truncation_error(estimate.partials))


def unsigned(estimate: Estimate) -> Estimate:
    return replace(estimate, partials=estimate.partials * np.where(estimate.value < 0, -1, 1))


def shaped(estimate: Estimate, sweep: Sweep) -> Estimate:
    """An estimate over the points, in the shape of their sweep."""
    margin = np.broadcast_to(estimate.margin, estimate.partials.shape[1:])
    return replace(estimate, partials=sweep.shaped(estimate.partials), margin=sweep.shaped(margin))


def as_data(estimate: Estimate) -> Json:
    return {"value": plain(estimate.value), "error": plain(estimate.error)}


def as_table(sweep: Sweep, figures: dict[str, Estimate]) -> Table:
    """One row per figure; or, for a sweep, one per point, with the parameters and each figure with its error."""
    if not sweep.shape:
        return ("quantity", "value", "error"), [(name, float(e.value), float(e.error)) for name, e in figures.items()]
    columns: dict[str, Real] = {**sweep.columns}
    for name, estimate in figures.items():
        columns |= {name: estimate.value, f"{name}_error": estimate.error}
    return table_of(columns)


def as_readable(sweep: Sweep, figures: dict[str, Estimate]) -> Table:
    """`as_table`, with units."""
    units = {name: estimate.unit for name, estimate in figures.items()}
    if not sweep.shape:
        return readable.by_row(as_table(sweep, figures), units)
    real = {name: one.unit for name, one in sweep.parameters.items() if not np.iscomplexobj(one.value)}
    return readable.by_column(as_table(sweep, figures), real | units)


def sweep_data(sweep: Sweep) -> Json:
    return {"sweep": {name: plain(values) for name, values in sweep.columns.items()}} if sweep.shape else {}


def axis_of(sweep: Sweep) -> tuple[str, np.ndarray]:
    """The label and the values of the horizontal axis of a plot."""
    from qhb.output.plots import style

    if len(sweep.shape) != 1:
        raise InputError("a plot needs a sweep of one parameter; add one, such as --sweep xi_squared=0:1:101")
    name, (x, unit) = next(iter(sweep.parameters.items()))
    return style.axis_label(name, unit), np.abs(x) if np.iscomplexobj(x) else np.asarray(x)


def curve_of(estimate: Estimate) -> "Curve":
    from qhb.output.plots.spectra import Curve

    return Curve(estimate.orders, estimate.partials, np.asarray(estimate.error))
