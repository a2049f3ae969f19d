"""A value with an error estimate from its last orders."""

from dataclasses import dataclass
from typing import Any

import numpy as np


def stages(order: int) -> list[int]:
    """The orders whose partial results are compared.

    They step by two, since a level often gains nothing at odd ones.
    """
    return sorted({0, *range(order, 0, -2)})


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """A quantity through each of `orders`. `partials` has one row for each, and the shape of the sweep beyond."""

    orders: tuple[int, ...]
    partials: np.ndarray
    _margin: Any = 0.0
    """What is known to be missing besides higher orders."""

    @property
    def value(self) -> Any:
        return self.partials[-1][()]

    @property
    def by_order(self) -> dict[int, Any]:
        """The value through each order."""
        return {n: partial[()] for n, partial in zip(self.orders, self.partials, strict=True)}

    def _steps(self) -> list[Any]:
        """The sizes of the last three changes, latest first; zero where there is none."""
        steps = [*np.nan_to_num(abs(np.diff(self.partials, axis=0)), nan=np.inf, posinf=np.inf)[::-1]]
        return (steps + [0 * abs(self.partials[-1])] * 3)[:3]

    @property
    def error(self) -> Any:
        """The last change, or what the two before it predict if that is more, grown by the tail of a slow series."""
        last, second, third = self._steps()
        with np.errstate(all="ignore"):
            expected = np.nan_to_num(np.where(third > 0, np.minimum(second, second**2 / third), 0), posinf=0)
            ratio = np.nan_to_num(np.where(second > 0, np.minimum(last / second, 0.8), 0))
            if len(self.orders) > 2:  # an alternating series has no such tail
                ratio = ratio * (np.prod(np.diff(self.partials[-3:], axis=0), axis=0) > 0)
            last = np.where(np.isinf(last), abs(self.partials[-1]), last)
        return (np.maximum(last, expected) * np.maximum(1, ratio / (1 - ratio)) + self._margin)[()]

    def _diverges(self) -> Any:
        """Where the last change is no smaller than those before it, and is more than rounding."""
        last, second, third = self._steps()
        return (second > 0) & (last >= np.maximum(second, third)) & (last > 1e-12)

    def _less(self, other: "Estimate") -> "Estimate":
        return Estimate(self.orders, self.partials - other.partials, self._margin + other._margin)

    def __float__(self) -> float:
        return float(self.value)

    def __repr__(self) -> str:
        return f"{self.value} ± {self.error}" if np.ndim(self.value) else f"{self.value:.9g} ± {self.error:.2g}"


def somewhere(mask: Any) -> str:
    """How much of a sweep a warning is about."""
    return f" (at {np.count_nonzero(mask):,} of {np.size(mask):,} points)" if np.size(mask) > 1 else ""
