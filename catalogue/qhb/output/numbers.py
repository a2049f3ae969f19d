"""Numbers and arrays as plain data, as table columns, and in messages."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qhb.output.tables import Table


def plain(value: ArrayLike) -> Any:
    """A number or nested lists, as JSON takes them: a complex number as text, and None for what is not finite."""
    array = np.asarray(value)
    if np.iscomplexobj(array) and array.imag.any():
        return np.vectorize(lambda z: f"{z.real:.12g}{z.imag:+.12g}i")(array).tolist()
    return np.where(np.isfinite(array), array.real, None).tolist()  # type: ignore[call-overload]


def table_of(columns: Mapping[str, ArrayLike]) -> Table:
    """One row for each point of the shape to which the columns broadcast."""
    arrays = np.broadcast_arrays(*columns.values())
    return list(columns), list(zip(*(plain(array.ravel()) for array in arrays), strict=True))


def somewhere(mask: ArrayLike) -> str:
    """How much of a sweep a message is about, and along one parameter which points, counted from 1."""
    places = np.flatnonzero(mask) + 1
    which = ""
    if np.ndim(mask) == 1 and 0 < len(places) < np.size(mask):
        which = f", number {places[0]:,}" if len(places) == 1 else f", within numbers {places[0]:,} to {places[-1]:,}"
    return f" (at {len(places):,} of {np.size(mask):,} points{which})" if np.size(mask) > 1 else ""
