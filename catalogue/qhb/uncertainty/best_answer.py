"""The one answer of a prediction: the series' figure, or the exact one at the points where brute force stands in."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from qhb.circuits.expansion import Sweep
from qhb.output.printing import Json
from qhb.support import doubts
from qhb.support.doubts import Doubt
from qhb.uncertainty.estimates import EXACT_NUMERICS, Estimate

if TYPE_CHECKING:
    from qhb.output.plots.spectra import PointMarks

SERIES = "series"
FLOQUET = "exact Floquet"
DIAGONALIZATION = "exact diagonalization"
"""The names of the methods: the diagrams, and brute force with drives and without."""
ONLY_SERIES = np.array(SERIES, dtype=object)
"""The `methods` of a single point that brute force never checks."""


def with_exact(series: Estimate, points: Sequence[int], values: ArrayLike, errors: ArrayLike) -> Estimate:
    """An estimate in the shape of its sweep, with exact figures in its place at some points of the flattened sweep.

    An exact figure is the same at every order, and its whole error is the convergence of the numerics.
    """
    if not len(points):
        return series
    shape = np.shape(series.value)
    rows = np.array(series.partials, dtype=float).reshape(len(series.orders), -1)
    rows[:, points] = values

    margins = {name: np.full(shape, size, dtype=float).ravel() for name, size in series.margins.items()}
    for size in margins.values():
        size[points] = 0
    margins.setdefault(EXACT_NUMERICS, np.zeros(rows.shape[1]))[points] = errors

    shaped = {name: size.reshape(shape)[()] for name, size in margins.items()}
    return replace(series, partials=rows.reshape(series.partials.shape), margins=shaped)


def methods_by_point(sweep: Sweep, exact_points: Sequence[int], exact_method: str) -> np.ndarray:
    """The name of the method at each point, in the shape of the sweep."""
    methods = np.full(int(np.prod(sweep.shape)), SERIES, dtype=object)
    methods[list(exact_points)] = exact_method
    return sweep.shaped(methods)


def method_of(methods: np.ndarray) -> str:
    """The one method of a whole sweep, or both methods if the points differ."""
    present = set(np.ravel(methods))
    return " and ".join(name for name in (SERIES, FLOQUET, DIAGONALIZATION) if name in present)


def as_data(methods: np.ndarray, warnings: Sequence[Doubt]) -> Json:
    """The methods and the doubts of a result, for JSON."""
    data: Json = {"method": method_of(methods)}
    if np.ndim(methods):
        data["methods"] = methods.tolist()
    return data | {"warnings": list(map(str, warnings)), "doubts": [doubts.as_data(doubt) for doubt in warnings]}


def annotations(
    methods: np.ndarray, warnings: Sequence[Doubt], figures: Sequence[str]
) -> list[tuple[str, list[Doubt]]]:
    """The method and the doubts of each row of `estimate_output.as_table`: of each figure, or of each point."""
    if not np.ndim(methods):
        return [(methods.item(), [doubt for doubt in warnings if doubt.concerns(figure=name)]) for name in figures]
    by_point = enumerate(methods.ravel())
    return [(method, [doubt for doubt in warnings if doubt.concerns(point=point)]) for point, method in by_point]


def doubtful_points(sweep: Sweep, warnings: Sequence[Doubt], figure: str | None = None) -> np.ndarray:
    """Whether some doubt concerns each point, for one figure or for any, in the shape of the sweep."""
    is_doubtful = np.zeros(int(np.prod(sweep.shape)), dtype=bool)
    for doubt in warnings:
        if doubt.concerns(figure=figure):
            is_doubtful[slice(None) if doubt.points is None else list(doubt.points)] = True
    return sweep.shaped(is_doubtful)


def marks(sweep: Sweep, methods: np.ndarray, warnings: Sequence[Doubt], figure: str) -> "PointMarks":
    """The points that the plot of a figure marks: those in doubt, and those at which brute force stands in."""
    from qhb.output.plots.spectra import PointMarks

    return PointMarks(doubtful_points(sweep, warnings, figure), methods != SERIES)
