"""The one place where users' files and numbers become data. Their text is never evaluated."""

import codecs
import csv
import os
import re
from fractions import Fraction
from math import isfinite
from pathlib import Path
from typing import Any

from qhb import limits
from qhb.errors import InputError, LimitError, quoted

DECIMAL = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,4})?"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LOOKALIKES = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "\ufeff": None, "\u200b": None}
)


def read_text(path: str | os.PathLike[str]) -> str:
    """A text file in any Unicode encoding and with any line ends."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path} ({error.strerror}); check the path") from None
    if len(data) > limits.FILE_BYTES:
        raise LimitError(
            f"{path} is larger than the limit of {limits.FILE_BYTES:,} bytes; check that it is the right file"
        )
    unmarked = "utf-16-be" if data[:1] == b"\0" else "utf-16-le" if data[1:2] == b"\0" else "utf-8-sig"
    try:
        text = data.decode(next((name for mark, name in _MARKS.items() if data.startswith(mark)), unmarked))
    except UnicodeDecodeError:
        # A legacy code page. Keys and numbers are ASCII in all of them, and anything else is refused where it matters.
        text = data.decode("ascii", errors="replace")
    return re.sub(r"\r+\n?", "\n", text).translate(_LOOKALIKES).rstrip("\x1a\0")


def number(name: str, text: str) -> Fraction | float:
    """An integer or a fraction exactly, or a decimal as a float."""
    text = limits.short(name, text).translate(_LOOKALIKES)
    if re.fullmatch(r"[-+]?[0-9]{1,100}(/0*[1-9][0-9]{0,99})?", text):
        return Fraction(text)
    if not re.fullmatch(DECIMAL, text) or not isfinite(float(text)):
        fix = "use a decimal point, not a comma" if "," in text else "write a finite number, such as 0.25 or 1/4"
        raise InputError(f"{name} is {quoted(text)}; {fix}")
    return float(text)


def complex_number(name: str, text: str) -> Fraction | float | complex:
    """Also ``0.3i`` and ``0.1 - 0.2j``."""
    tidy = "".join(limits.short(name, text).translate(_LOOKALIKES).split()).strip("()")
    if match := re.fullmatch(rf"({DECIMAL}(?=[-+]))?({DECIMAL})\*?[ijIJ]", tidy):
        return complex(number(name, match[1] or "0"), number(name, match[2]))
    return number(name, text)


def read_matrix(path: str | os.PathLike[str]) -> list[list[Any]]:
    """Rows of numbers and symbol names, separated by commas, semicolons, tabs or spaces. Symbols are real."""
    lines = [
        line for line in read_text(path).split("\n") if line.strip(' \t,;"') and not line.startswith(("#", "sep="))
    ]
    limits.whole(f"the number of rows in {path}", len(lines), 1, limits.MATRIX)
    delimiter = next((mark for mark in ";\t,|" if mark in lines[0]), " ")

    def entry(place: str, text: str) -> Any:
        if match := re.fullmatch(r"(-?)(?!nan$|inf$)([A-Za-z][A-Za-z0-9_]{0,31})", text.strip(), flags=re.IGNORECASE):
            import sympy

            return sympy.Symbol(match[2], real=True) * (-1 if match[1] else 1)
        if re.search(r"\*[A-Za-z]", text):
            raise InputError(
                f"{place} is {quoted(text)}; a cell holds a number or one symbol's name, so use sympy for more"
            )
        return complex_number(place, text)

    rows = []
    for i, line in enumerate(lines, 1):
        try:
            cells = next(csv.reader([line.strip().rstrip(delimiter)], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"cannot read row {i} of {path} ({error}); save the matrix as CSV") from None
        if len(cells) != len(lines):
            raise InputError(
                f"row {i} of {path} has {len(cells)} entries, and there are {len(lines)} rows;"
                " give a square matrix, with no header"
            )
        rows.append([entry(f"row {i}, column {j} of {path}", cell) for j, cell in enumerate(cells, 1)])
    return rows
