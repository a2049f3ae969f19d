"""A capacitance matrix from the file that a field solver exports, with its unit and the names of its nodes."""

import os
import re

import numpy as np

from qhb.circuits.fields import within
from qhb.model.processes import NAME
from qhb.reading.solver_exports import Export, read_export
from qhb.reading.units import CAPACITANCE, factor
from qhb.support.errors import InputError, quoted

_UNIT_IN_BRACKETS = re.compile(r"\s*[(\[]\w{1,6}[)\]]$")
"""The end of a heading such as ``island (fF)``."""
_TERMINAL_NUMBER = re.compile(r"[0-9]{1,3}(\.0*)?(e\+?0[0-2])?")
"""A label such as 2, or Palace's 2.00e+00."""


def femtofarads_in(unit: object) -> float:
    """The number of fF in a unit that a user or a file names."""
    return factor("the matrix", str(unit), CAPACITANCE)


def read_capacitances(file: object, unit: str | None) -> tuple[np.ndarray, list[str]]:
    """The matrix in a file in fF, and the names of its nodes. There are no names if the file has no usable ones."""
    if not isinstance(file, str | os.PathLike):
        raise InputError(f"file is {quoted(file)}; give a path")
    with within(str(file)):
        export = _square(read_export(file))
        scale = _scale(export.capacitance_unit, unit)
        return scale * _with_columns_as_rows(export), _node_names(export)


def _square(export: Export) -> Export:
    """The table as a square. A first column that only counts the terminals 1, 2, … is dropped."""
    rows, columns = export.values.shape
    if rows == columns:
        return export
    counts_terminals = np.array_equal(export.values[:, 0], np.arange(1, rows + 1))
    if columns == rows + 1 and counts_terminals:
        return export._replace(values=export.values[:, 1:], columns=export.columns[1:])
    raise InputError(f"the table has {rows} rows of {columns} numbers; export just one square matrix")


def _scale(in_file: str | None, given: str | None) -> float:
    """The factor to fF, from the unit in the file's header or the user's unit. If there are both, they must agree."""
    factors = {femtofarads_in(unit) for unit in (in_file, given) if unit is not None}
    if not factors:
        raise InputError('its header states no unit; add such as unit = "fF"')
    if len(factors) > 1:
        raise InputError(f"it is in {in_file}; remove unit")
    return factors.pop()


def _headings_without_units(export: Export) -> list[str]:
    return [_UNIT_IN_BRACKETS.sub("", heading) for heading in export.columns]


def _with_columns_as_rows(export: Export) -> np.ndarray:
    """The numbers, with the columns put in the order of the rows if both carry the same labels."""
    headings = _headings_without_units(export)
    has_same_labels = sorted(headings) == sorted(set(export.rows))
    if not has_same_labels:
        return export.values
    order = [headings.index(label) for label in export.rows]
    return export.values[:, order]


def _node_names(export: Export) -> list[str]:
    """The labels of the rows, or else the headings, as names of nodes.

    The terminal 1 becomes n1, and characters that a name cannot hold become ``_``. If that does not give distinct
    names, the list is empty.
    """
    if export.rows and all(map(_TERMINAL_NUMBER.fullmatch, export.rows)):
        return [f"n{round(float(label))}" for label in export.rows]
    labels = export.rows or _headings_without_units(export)
    names = [re.sub(r"[^A-Za-z0-9_]+", "_", label).strip("_") for label in labels]
    are_distinct = len(set(names)) == len(names)
    are_valid = all(re.fullmatch(NAME, name) for name in names)
    return names if are_distinct and are_valid else []
