"""Tables as spreadsheets save them: any separator, decimal commas, comments, and a title or a header above."""

import csv
import os
import re
from typing import Any

from qhb.reading import user_text
from qhb.support import limits
from qhb.support.errors import InputError, announce, quoted

DELIMITERS = "\t;|, "
"""Those that are also part of numbers or of text come last."""
_FAILED_FORMULA = re.compile(r'\s*"?#(?:[A-Z/0]+[!?]|N/?[AVD]\b|#{2,}"?\s*[,;\t|])')
"""As in #REF! or #N/A, in any language. A cell that is too narrow shows ####."""
_SYMBOL = re.compile(r"(-?)(?!nan$|inf$)([A-Za-z][A-Za-z0-9_]{0,31})", re.IGNORECASE)


def is_comment(line: str) -> bool:
    return line.lstrip(' "').startswith(("#", "sep=", "```")) and not _FAILED_FORMULA.match(line)


def lines_of(path: str | os.PathLike[str]) -> list[str]:
    """Without the empty ones."""
    return [line for line in user_text.read_text(path).split("\n") if line.strip(' \t,;"|')]


def cells(line: str, delimiter: str) -> list[str]:
    """From the first one that is filled to the last."""
    try:
        found = next(csv.reader([line.strip()], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error as error:
        raise InputError(f"cannot read the line {quoted(line)} ({error}); save the table as CSV") from None
    found = [cell.strip() for cell in found]
    filled = [place for place, cell in enumerate(found) if cell]
    return found[filled[0] : filled[-1] + 1] if filled else []


def with_decimal_points(rows: list[list[str]]) -> list[list[str]]:
    """If some cell's comma can only be a decimal one, and no cell has a decimal point, then every comma is."""
    every = [cell[: limits.TEXT] for row in rows for cell in row]
    is_shown = any(user_text.without_commas(cell) == [cell.replace(",", ".")] for cell in every)
    if not is_shown or any(re.search(r"[0-9]\.[0-9]", cell) for cell in every):
        return rows
    return [[cell.replace(",", ".") for cell in row] for row in rows]


def _entry(place: str, text: str) -> Any:
    if match := _SYMBOL.fullmatch(text):
        import sympy

        return sympy.Symbol(match[2], real=True) * (-1 if match[1] else 1)
    if re.search(r"\*[A-Za-z]", text) and not re.search(r"[0-9]\*[ijIJ]$", text):
        raise InputError(
            f"{place} is {quoted(text)}; a cell holds a number or one symbol's name, so use sympy for more"
        )
    return user_text.complex_number(place, text)


def _has_numbers(row: list[str]) -> bool:
    return any(re.match(r"[-+(]?[.,]?[0-9]", cell) for cell in row)


def _counts(row: list[str]) -> bool:
    return row in ([str(first + n) for n in range(len(row))] for first in (0, 1))


def _square_part(rows: list[list[str]]) -> list[list[str]]:
    """The rows below a title and a header, and without their labels. If that is no square, all of them."""
    width = len(rows[-1])
    start = next(n for n, row in enumerate(rows) if len(row) == width)
    above, block = rows[:start], rows[start:]
    if any(_has_numbers(row[1:]) and all(" " not in cell for cell in row) for row in above if len(row) != width - 1):
        return rows  # a row of another length is no title
    labels = [row[0] for row in block]
    if len(block) == width - 1 and above[-1:] == [labels] and (_counts(labels) or not _has_numbers(labels)):
        if all(map(_SYMBOL.fullmatch, labels)):
            announce([f"{', '.join(labels[:4])} are taken as labels; if they are symbols, fill in the first cell"])
        return [row[1:] for row in block]
    is_header = _counts(block[0]) or (not _has_numbers(block[0]) and any(map(_has_numbers, block)))
    if len(block) == width + 1 and is_header:
        return block[1:]
    return block if len(block) == width and not any(map(_has_numbers, (row[1:] for row in above))) else rows


def read_matrix(path: str | os.PathLike[str]) -> list[list[Any]]:
    """A square of numbers and symbol names. Symbols are real."""
    lines = [line for line in lines_of(path) if not is_comment(line)]
    if not lines:
        raise InputError(f"{path} is empty; give a square matrix, with a row on each line")
    limits.whole(f"the number of lines in {path}", len(lines), 1, 2 * limits.MATRIX)
    delimiter = next((mark for mark in DELIMITERS if cells(lines[-1], mark)[1:]), ",")
    if delimiter == "," and re.fullmatch(r"[^,\s]*,?[0-9]+(\s+[^,\s]*,?[0-9]+)+", lines[-1].strip()):
        delimiter = " "  # the commas are decimal ones
    rows = with_decimal_points(_square_part([cells(line, delimiter) or [""] for line in lines]))
    limits.whole(f"the number of rows in {path}", len(rows), 1, limits.MATRIX)
    for i, row in enumerate(rows, 1):
        if len(row) != len(rows):
            raise InputError(
                f"row {i} of {path} has {len(row)} entries, and there are {len(rows)} rows;"
                " give a square matrix, with every cell filled"
            )
    return [
        [_entry(f"row {i}, column {j} of {path}", cell) for j, cell in enumerate(row, 1)]
        for i, row in enumerate(rows, 1)
    ]
