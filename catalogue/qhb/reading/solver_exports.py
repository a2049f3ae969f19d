"""Tables of numbers as field solvers export them: a header, perhaps labelled rows, and a unit somewhere above."""

import os
import re
from collections import Counter
from itertools import product, takewhile
from typing import NamedTuple

import numpy as np

from qhb.reading import sheets, user_text
from qhb.support import limits
from qhb.support.errors import InputError

_FARADS = re.compile(r"(?:[(\[]|\bC\s*Units?\s*[:=]|^[#%\s\"]*units?\s*[:=,;\t])\s*([afpnuµμm]?F|farads?)\b", re.I)
_INDEX = ("i", "m")
"""Palace's headings for the column that numbers the terminals or the modes."""


class Export(NamedTuple):
    """The first block of numbers in a file.

    Attributes:
        columns: the heading of each, or ``""``.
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
        return next(iter(found.values()), None)


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(user_text.DECIMAL, cell[: limits.TEXT].replace(",", ".")))


def _is_row(cells: list[str]) -> bool:
    """Whether most of a line, past its label, is numbers."""
    return (
        bool(cells) and not cells[0].startswith("%") and 2 * sum(map(_is_number, cells[1:] or cells)) > len(cells[1:])
    )


def _block(lines: list[str]) -> tuple[int, str]:
    """Where the numbers begin, and what separates them: of all lines of one width, those that hold the most numbers."""
    numbers: Counter[tuple[str, int]] = Counter()
    starts: dict[tuple[str, int], int] = {}
    for delimiter, (place, line) in product(sheets.DELIMITERS, enumerate(lines[: limits.MATRIX])):
        if not sheets.is_comment(line) and _is_row(cells := sheets.cells(line, delimiter)):
            numbers[delimiter, len(cells)] += sum(map(_is_number, cells))
            starts.setdefault((delimiter, len(cells)), place)
    if not numbers:
        raise InputError("there is no table of plain numbers, such as -4.05; export it as CSV or as text")
    delimiter, width = max(numbers, key=numbers.__getitem__)
    start = starts[delimiter, width]
    while start and not lines[start - 1].startswith("%") and not sheets.is_comment(lines[start - 1]):
        # A first row with a bad cell is no header.
        cells = sheets.cells(lines[start - 1], delimiter)
        if len(cells) != width or not any(map(_is_number, cells)):
            break
        start -= 1
    return start, delimiter


def _rows(lines: list[str], delimiter: str) -> list[list[str]]:
    """Up to the next line without a number, such as Q3D's heading of its conductance matrix."""
    rest = (sheets.cells(line, delimiter) for line in lines[: limits.MATRIX + 1] if not sheets.is_comment(line))
    rows = list(takewhile(lambda cells: any(map(_is_number, cells)), rest))
    limits.whole("the number of rows", len(rows), 1, limits.MATRIX)
    for number, cells in enumerate(rows, 1):
        if len(cells) != len(rows[0]):
            raise InputError(
                f"row {number} has {len(cells)} cells, and the first has {len(rows[0])}; fill in every cell"
            )
    return rows


def _port(heading: str) -> int:
    """The 2 of Palace's ``p[2]`` or ``C[i][2] (F)``."""
    return int(match[1]) if (match := re.search(r"\[([0-9]{1,9})\]", heading)) else 0


def read_export(path: str | os.PathLike[str]) -> Export:
    """The first column of text labels the rows, and any other is left out. Palace's numbers order rows and columns."""
    lines = sheets.lines_of(path)
    start, delimiter = _block(lines)
    rows = sheets.with_decimal_points(_rows(lines[start:], delimiter))
    header = sheets.cells(lines[start - 1].lstrip("%# "), delimiter) if start else []
    places = range(len(rows[0]))
    headings = ["", "", *header][-len(places) :] if abs(len(header) - len(places)) <= 1 else [""] * len(places)
    is_palace = any(mark in heading for heading in headings for mark in ("]", "}"))
    labels = [n for n in places if not any(_is_number(row[n]) for row in rows)]
    index = [n for n in places if is_palace and headings[n].lower() in _INDEX and n not in labels]
    if index:
        rows.sort(key=lambda row: user_text.number("the number of a row", row[index[0]]))
    kept = sorted((n for n in places if n not in index + labels), key=lambda n: _port(headings[n]))
    values = [
        [float(user_text.number(f"row {i}, column {j}", row[n])) for j, n in enumerate(kept, 1)]
        for i, row in enumerate(rows, 1)
    ]
    names = [row[(index + labels)[0]] for row in rows] if index + labels else []
    return Export(np.array(values), [headings[n] for n in kept], names, lines[:start])
