"""Estimates over a sweep, as tables, as JSON and as the curves of a plot."""

from typing import TYPE_CHECKING

import numpy as np

from qhb.circuits.expansion import Sweep
from qhb.output import readable
from qhb.output.numbers import plain, table_of
from qhb.output.printing import Json
from qhb.output.tables import Table
from qhb.reading.quantities import Real
from qhb.support.errors import InputError
from qhb.uncertainty.estimates import Estimate

if TYPE_CHECKING:
    from qhb.output.plots.spectra import CurveByOrder


def as_data(estimate: Estimate) -> Json:
    """The value and the error, for JSON."""
    return {"value": plain(estimate.value), "error": plain(estimate.error)}


def sweep_data(sweep: Sweep) -> Json:
    """The parameters that are swept, for JSON. A single point gives nothing."""
    if not sweep.shape:
        return {}
    return {"sweep": {name: plain(values) for name, values in sweep.columns.items()}}


def as_table(sweep: Sweep, figures: dict[str, Estimate]) -> Table:
    """A table of figures in bare numbers.

    A single point has one row per figure. A sweep has one row per point, with columns for the parameters, for each
    figure and for its error.
    """
    if not sweep.shape:
        rows = [(name, float(estimate.value), float(estimate.error)) for name, estimate in figures.items()]
        return ("quantity", "value", "error"), list(rows)
    columns: dict[str, Real] = dict(sweep.columns)
    for name, estimate in figures.items():
        columns[name] = estimate.value
        columns[f"{name}_error"] = estimate.error
    return table_of(columns)


def as_readable(sweep: Sweep, figures: dict[str, Estimate]) -> Table:
    """The table of `as_table`, rounded and with units."""
    table = as_table(sweep, figures)
    units = {name: estimate.unit for name, estimate in figures.items()}
    if not sweep.shape:
        return readable.by_row(table, units)
    parameter_units = {name: unit for name, (value, unit) in sweep.parameters.items() if not np.iscomplexobj(value)}
    return readable.by_column(table, parameter_units | units)


def axis_of(sweep: Sweep) -> tuple[str, np.ndarray]:
    """The label and the values of a plot's horizontal axis. A complex parameter is drawn by its modulus."""
    from qhb.output.plots import style

    if len(sweep.shape) != 1:
        raise InputError("a plot needs a sweep of one parameter; add one, such as --sweep xi_squared=0:1:101")
    name, parameter = next(iter(sweep.parameters.items()))
    values = np.asarray(parameter.value)
    if np.iscomplexobj(values):
        values = np.abs(values)
    return style.axis_label(name, parameter.unit), values


def curve_of(estimate: Estimate) -> "CurveByOrder":
    """An estimate along a sweep, as a plot draws it: order by order, with a band for the error."""
    from qhb.output.plots.spectra import CurveByOrder

    return CurveByOrder(estimate.orders, estimate.partials, np.asarray(estimate.error))
