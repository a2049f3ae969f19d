"""A table as aligned text, LaTeX, CSV or records."""

import csv
import io
from collections.abc import Sequence

Table = tuple[Sequence[str], Sequence[Sequence[object]]]
"""Column names and rows."""

GAP = "  "
"""Between two columns of text."""

_LATEX_SPECIALS = str.maketrans(
    {c: "\\" + c for c in "_%&#${}"}
    | {"^": r"\^{}", "<": "$<$", ">": "$>$", "|": "$|$", "±": r"$\pm$", "Φ": r"$\Phi$", "₀": "$_0$"}
)


def _cell(column: str, value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.2g}" if column.endswith("error") else f"{value:.9g}"
    return "" if value is None else str(value)


def _cells(table: Table) -> list[list[str]]:
    header, rows = table
    return [list(map(_cell, header, row)) for row in (header, *rows)]


def _widths(rows: list[list[str]]) -> list[int]:
    return [max(map(len, column)) for column in zip(*rows, strict=True)]


def aligned(table: Table) -> str:
    """A table as text, with each column flush left."""
    rows = _cells(table)
    widths = _widths(rows)
    return "\n".join(GAP.join(map(str.ljust, row, widths)).rstrip() for row in rows)


def width_of(table: Table) -> int:
    """The characters that the columns of an `aligned` table take, each with its gap."""
    return sum(width + len(GAP) for width in _widths(_cells(table)))


def with_column(table: Table, name: str, cells: Sequence[object]) -> Table:
    """A table with one more column, at its right."""
    header, rows = table
    return (*header, name), [(*row, cell) for row, cell in zip(rows, cells, strict=True)]


def tabular(table: Table) -> str:
    header, *lines = (" & ".join(cell.translate(_LATEX_SPECIALS) for cell in row) + r" \\" for row in _cells(table))
    opening = rf"\begin{{tabular}}{{{'l' * len(table[0])}}}"
    return "\n".join([opening, header, r"\hline", *lines, r"\end{tabular}"])


def _for_spreadsheet(value: object) -> object:
    """Brackets keep a spreadsheet from running text as a formula, and leave an expression's value as it is."""
    return f"({value})" if isinstance(value, str) and value.startswith(tuple("=+-@\t\r")) else value


def comma_separated(table: Table) -> str:
    header, rows = table
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows([map(_for_spreadsheet, row) for row in (header, *rows)])
    return buffer.getvalue().rstrip("\n")


def records(table: Table) -> list[dict[str, object]]:
    header, rows = table
    return [dict(zip(header, row, strict=True)) for row in rows]


def counted(number: int, thing: str) -> str:
    """Such as ``1 diagram`` or ``1,200 diagrams``."""
    return f"1 {thing}" if number == 1 else f"{number:,} {thing}s"


def some_of(names: Sequence[str], most: int = 6) -> str:
    """A list in words, cut short if it is long.

    >>> some_of("abc"), some_of("abcde", most=2)
    ('a, b, c', 'a, b and 3 more')
    """
    listed = ", ".join(names[:most])
    return listed if len(names) <= most else f"{listed} and {len(names) - most:,} more"
