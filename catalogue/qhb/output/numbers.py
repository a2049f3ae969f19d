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
    """How much of a sweep a message is about."""
    return f" (at {np.count_nonzero(mask):,} of {np.size(mask):,} points)" if np.size(mask) > 1 else ""
