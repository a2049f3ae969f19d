"""Numeric results as plain data and as tables."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from qhb.analyses.estimates import Estimate
from qhb.circuits.device import Device
from qhb.results.base import Table


def plain(value: Any) -> Any:
    """Numbers and arrays as JSON takes them: a complex number as text, and None for what is not finite."""
    array = np.asarray(value)
    if np.iscomplexobj(array) and array.imag.any():
        return np.vectorize(lambda z: f"{z.real:.12g}{z.imag:+.12g}i")(array).tolist()
    return np.where(np.isfinite(array), array.real, None).tolist()  # type: ignore[call-overload]


def sweep_table(device: Device, figures: Mapping[str, Estimate]) -> Table:
    """One row per point: the parameters that are swept, and each figure with its error."""
    columns = device.swept()
    for name, estimate in figures.items():
        columns |= {name: estimate.value, f"{name}_error": estimate.error}
    return list(columns), list(zip(*(plain(device._flat(values)) for values in columns.values()), strict=True))
