"""Tables as spreadsheets save them: any separator, decimal commas, comments, and a title or a header above."""

import csv
import os
import re
from typing import Any

from qhb.reading import user_text
from qhb.support import limits
from qhb.support.errors import InputError, announce, quoted

Row = list[str]
"""The cells of one line."""

DELIMITERS = "\t;|, "
"""The separators of cells, in the order in which they are tried. Those that also occur within a cell come last."""
LABELS_SHOWN = 4
"""A warning about the labels of a matrix quotes so many of them."""

_FAILED_FORMULA = re.compile(r'\s*"?#(?:[A-Z/0]+[!?]|N/?[AVD]\b|#{2,}"?\s*[,;\t|])')
"""A cell such as #REF! or #N/A, in any language, or the #### of a cell that is too narrow. It starts no comment."""
_SYMBOL = re.compile(r"(?P<minus>-?)(?!nan$|inf$)(?P<name>[A-Za-z][A-Za-z0-9_]{0,31})", re.IGNORECASE)
"""A cell that names one symbol, perhaps with a minus sign."""
_START_OF_NUMBER = re.compile(r"[-+(]?[.,]?[0-9]")
_SPACED_DECIMAL_COMMAS = re.compile(r"[^,\s]*,?[0-9]+(\s+[^,\s]*,?[0-9]+)+")
"""A line such as ``0 0,1 0,05``, where spaces separate the cells and the commas are decimal ones."""


def is_comment(line: str) -> bool:
    """Whether a line is a comment, a spreadsheet's note of its separator, or the fence of a block of Markdown."""
    start = line.lstrip(' "')
    return start.startswith(("#", "sep=", "```")) and not _FAILED_FORMULA.match(line)


def lines_of(path: str | os.PathLike[str]) -> list[str]:
    """The lines of a file, without those that hold nothing but separators."""
    lines = user_text.read_text(path).split("\n")
    return [line for line in lines if line.strip(' \t,;"|')]


def cells(line: str, delimiter: str) -> Row:
    """The cells of a line, from the first one that is filled to the last."""
    reader = csv.reader([line.strip()], delimiter=delimiter, skipinitialspace=True)
    try:
        row = [cell.strip() for cell in next(reader, [])]
    except csv.Error as error:
        raise InputError(f"cannot read the line {quoted(line)} ({error}); save the table as CSV") from None
    filled = [place for place, cell in enumerate(row) if cell]
    if not filled:
        return []
    return row[filled[0] : filled[-1] + 1]


def with_decimal_points(rows: list[Row]) -> list[Row]:
    """The rows with points in place of commas, if the table is written with decimal commas.

    It is, if the comma of some cell can only be a decimal one, and no cell has a decimal point.
    """
    all_cells = [cell[: limits.TEXT] for row in rows for cell in row]
    has_decimal_comma = any(map(_has_decimal_comma, all_cells))
    has_decimal_point = any(re.search(r"[0-9]\.[0-9]", cell) for cell in all_cells)
    if has_decimal_point or not has_decimal_comma:
        return rows
    return [[cell.replace(",", ".") for cell in row] for row in rows]


def _has_decimal_comma(cell: str) -> bool:
    """Whether a cell is a number whose comma can only be a decimal one. That of "0,5" is, and that of "1,500" not."""
    return user_text.without_commas(cell) == [cell.replace(",", ".")]


def read_matrix(path: str | os.PathLike[str]) -> list[list[Any]]:
    """The square matrix in a file, as rows of numbers and real symbols."""
    lines = [line for line in lines_of(path) if not is_comment(line)]
    if not lines:
        raise InputError(f"{path} is empty; give a square matrix, with a row on each line")
    limits.whole(f"the number of lines in {path}", len(lines), 1, 2 * limits.MATRIX)

    # The last line is sure to be a row of the matrix, and no title.
    delimiter = _delimiter_of(lines[-1])
    table = [cells(line, delimiter) or [""] for line in lines]
    rows = with_decimal_points(_square_part(table))
    limits.whole(f"the number of rows in {path}", len(rows), 1, limits.MATRIX)
    for i, row in enumerate(rows, 1):
        if len(row) != len(rows):
            raise InputError(
                f"row {i} of {path} has {len(row)} entries, and there are {len(rows)} rows;"
                " give a square matrix, with every cell filled"
            )

    matrix = []
    for i, row in enumerate(rows, 1):
        entries = [_entry(f"row {i}, column {j} of {path}", cell) for j, cell in enumerate(row, 1)]
        matrix.append(entries)
    return matrix


def _delimiter_of(line: str) -> str:
    """The separator of the cells in one row of a matrix."""
    separating = (mark for mark in DELIMITERS if len(cells(line, mark)) > 1)
    delimiter = next(separating, ",")
    if delimiter == "," and _SPACED_DECIMAL_COMMAS.fullmatch(line.strip()):
        return " "
    return delimiter


def _square_part(rows: list[Row]) -> list[Row]:
    """The square matrix in a table, without a title, a header or a column of labels.

    If the table holds no such square, all its rows are returned, so that the refusal can name the row that is wrong.
    """
    width = len(rows[-1])
    first_full_row = next(n for n, row in enumerate(rows) if len(row) == width)
    above = rows[:first_full_row]
    block = rows[first_full_row:]

    # A header over a column of labels lacks its first cell, and so is one cell short. Any other row must be a title.
    if any(_is_row_of_numbers(row) for row in above if len(row) != width - 1):
        return rows

    labels = [row[0] for row in block]
    header_repeats_labels = bool(above) and above[-1] == labels
    if len(block) == width - 1 and header_repeats_labels and _may_be_labels(labels):
        if all(map(_SYMBOL.fullmatch, labels)):
            shown = ", ".join(labels[:LABELS_SHOWN])
            announce([f"{shown} are taken as labels; if they are symbols, fill in the first cell"])
        return [row[1:] for row in block]

    if len(block) == width + 1 and _starts_with_header(block):
        return block[1:]

    has_numbers_above = any(_has_numbers(row[1:]) for row in above)
    if len(block) == width and not has_numbers_above:
        return block
    return rows


def _has_numbers(row: Row) -> bool:
    """Whether some cell starts as a number does."""
    return any(_START_OF_NUMBER.match(cell) for cell in row)


def _is_row_of_numbers(row: Row) -> bool:
    """Whether a row is data and no title: it has numbers after its first cell, and no cell of several words."""
    has_phrases = any(" " in cell for cell in row)
    return _has_numbers(row[1:]) and not has_phrases


def _is_numbering(row: Row) -> bool:
    """Whether the cells count up from 0 or from 1."""
    from_zero = [str(n) for n in range(len(row))]
    from_one = [str(n + 1) for n in range(len(row))]
    return row in (from_zero, from_one)


def _may_be_labels(row: Row) -> bool:
    """Whether the cells are a numbering, or are all names."""
    return _is_numbering(row) or not _has_numbers(row)


def _starts_with_header(block: list[Row]) -> bool:
    """Whether the first row is a numbering, or has names alone while other rows have numbers."""
    first = block[0]
    if _is_numbering(first):
        return True
    return not _has_numbers(first) and any(map(_has_numbers, block))


def _entry(place: str, text: str) -> Any:
    """The number or the real symbol in one cell. `place` names the cell in a refusal."""
    if match := _SYMBOL.fullmatch(text):
        import sympy

        symbol = sympy.Symbol(match["name"], real=True)
        return -symbol if match["minus"] else symbol

    multiplies_a_name = re.search(r"\*[A-Za-z]", text)
    is_imaginary = re.search(r"[0-9]\*[ijIJ]$", text)
    if multiplies_a_name and not is_imaginary:
        raise InputError(
            f"{place} is {quoted(text)}; a cell holds a number or one symbol's name, so use sympy for more"
        )
    return user_text.complex_number(place, text)
