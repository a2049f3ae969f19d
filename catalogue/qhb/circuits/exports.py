"""Tables of numbers as field solvers export them: a header, perhaps labelled rows, and a unit somewhere above."""

import csv
import os
import re
from collections import Counter
from itertools import product, takewhile
from typing import NamedTuple

import numpy as np

from qhb import limits, reading
from qhb.errors import InputError, quoted

_FARADS = re.compile(r"(?:[(\[]|\bC\s*Units?\s*[:=]|^[#%\s\"]*units?\s*[:=,;\t])\s*([afpnuµμm]?F|farads?)\b", re.I)
_INDEX = ("i", "m")
"""Palace's headings for the column that numbers the terminals or the modes."""


class Export(NamedTuple):
    """The first block of numbers in a file.

    Attributes:
        columns: the heading of each, if there is a line of them.
        rows: the label of each, if they have labels.
        above: the lines before the numbers.
    """

    values: np.ndarray
    columns: list[str]
    rows: list[str]
    above: list[str]

    @property
    def capacitance_unit(self) -> str | None:
        """As in Q3D's ``C Units:fF``, or in a heading such as Palace's ``C[i][1] (F)``."""
        found = {unit.lower(): unit for line in self.above for unit in _FARADS.findall(line)}
        if len(found) > 1:
            raise InputError(f"the header has the units {' and '.join(found.values())}; export the matrix in one unit")
        return next(("F" if plain.startswith("farad") else unit for plain, unit in found.items()), None)


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([line.strip()], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error as error:
        raise InputError(f"cannot read the line {quoted(line)} ({error}); save the table as CSV") from None
    cells = [cell.strip() for cell in cells]
    filled = [place for place, cell in enumerate(cells) if cell]
    return cells[filled[0] : filled[-1] + 1] if filled else []


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(reading.DECIMAL, cell[: limits.TEXT].replace(",", ".")))


def _is_row(cells: list[str]) -> bool:
    """Whether most of a line, past its label, is numbers."""
    return (
        bool(cells) and not cells[0].startswith("%") and 2 * sum(map(_is_number, cells[1:] or cells)) > len(cells[1:])
    )


def _block(lines: list[str]) -> tuple[int, str]:
    """Where the numbers begin, and what separates them: of all lines of one width, those that hold the most numbers."""
    numbers: Counter[tuple[str, int]] = Counter()
    starts: dict[tuple[str, int], int] = {}
    for delimiter, (place, line) in product("\t;|, ", enumerate(lines[: limits.MATRIX])):
        if not line.lstrip().startswith("#") and _is_row(cells := _cells(line, delimiter)):
            numbers[delimiter, len(cells)] += sum(map(_is_number, cells))
            starts.setdefault((delimiter, len(cells)), place)
    if not numbers:
        raise InputError("there is no table of plain numbers, such as -4.05; export it as CSV or as text")
    delimiter, width = max(numbers, key=numbers.__getitem__)
    return starts[delimiter, width], delimiter


def read_export(path: str | os.PathLike[str]) -> Export:
    """The block ends at the next line without a number, such as Q3D's heading of its conductance matrix."""
    lines = [line for line in reading.read_text(path).split("\n") if line.strip(' \t,;"')]
    start, delimiter = _block(lines)
    rest = (_cells(line, delimiter) for line in lines[start : start + limits.MATRIX + 1] if not line.startswith("# "))
    table = list(takewhile(lambda cells: any(map(_is_number, cells)), rest))
    limits.whole("the number of rows", len(table), 1, limits.MATRIX)
    header = _cells(lines[start - 1].lstrip("%# "), delimiter) if start else []
    is_numbered = len(header) == len(table[0]) > 1 and header[0].lower() in _INDEX
    labelled = is_numbered or not _is_number(table[0][0])
    width = len(table[0]) - labelled
    values = [_numbers(number, cells[labelled:], width) for number, cells in enumerate(table, 1)]
    columns = header[-width:] if len(header) in (width, width + 1) else []
    return Export(np.array(values), columns, [cells[0] for cells in table] if labelled else [], lines[:start])


def _numbers(row: int, cells: list[str], width: int) -> list[float]:
    if len(cells) != width:
        raise InputError(f"row {row} has {len(cells)} numbers, and the first has {width}; fill in every cell")
    return [float(reading.number(f"row {row}, column {column}", cell)) for column, cell in enumerate(cells, 1)]
