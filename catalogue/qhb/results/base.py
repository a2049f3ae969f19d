"""The four printed forms that every result has."""

import csv
import io
import json
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from qhb_builder.errors import InputError, quoted

Table = tuple[Sequence[str], Sequence[Sequence[object]]]
"""Column names and rows."""

_LATEX_SPECIALS = str.maketrans({c: "\\" + c for c in "_%&#${}"} | {"^": r"\^{}", "<": "$<$", ">": "$>$", "|": "$|$"})


def _cell(column: str, value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.2g}" if column.endswith("error") else f"{value:.9g}"
    return "" if value is None else str(value)


def aligned(table: Table) -> str:
    rows = [list(map(_cell, table[0], row)) for row in (table[0], *table[1])]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _for_spreadsheet(value: object) -> object:
    """Brackets keep a spreadsheet from running text as a formula, and leave an expression's value as it is."""
    return f"({value})" if isinstance(value, str) and value.startswith(tuple("=+-@\t\r")) else value


class Result(ABC):
    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """The result as plain data: what ``--format json`` prints."""

    @abstractmethod
    def _table(self) -> Table: ...

    @abstractmethod
    def _title(self) -> str: ...

    def _text(self) -> str:
        return f"# {self._title()}\n{aligned(self._table())}"

    def _latex(self) -> str:
        header, rows = self._table()
        lines = [
            " & ".join(cell.translate(_LATEX_SPECIALS) for cell in map(_cell, header, row)) + r" \\"
            for row in (header, *rows)
        ]
        opening = rf"\begin{{tabular}}{{{'l' * len(header)}}}"
        return "\n".join([f"% {self._title()}", opening, lines[0], r"\hline", *lines[1:], r"\end{tabular}"])

    def format(self, form: str = "text") -> str:
        """The result as ``"text"``, ``"json"``, ``"latex"`` or ``"csv"``."""
        if form == "json":
            return json.dumps(self.to_dict(), indent=2)
        if form == "csv":
            header, rows = self._table()
            buffer = io.StringIO()
            csv.writer(buffer, lineterminator="\n").writerows([map(_for_spreadsheet, row) for row in (header, *rows)])
            return buffer.getvalue().rstrip("\n")
        if form not in ("text", "latex"):
            raise InputError(f"there is no format {quoted(form)}; choose text, json, latex or csv")
        return self._text() if form == "text" else self._latex()

    def __repr__(self) -> str:
        return self._text()


class Typeset(Result):
    """A result whose LaTeX is a formula, which a notebook shows."""

    @abstractmethod
    def _equation(self) -> str: ...

    def _latex(self) -> str:
        return f"% {self._title()}\n{self._equation()}"

    def _repr_latex_(self) -> str:
        return f"$${self._equation()}$$"


def counted(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'s' * (number != 1)}"


Row = TypeVar("Row", bound=tuple)


@dataclass(frozen=True, repr=False)
class Listing(Result, Generic[Row]):
    """A list of named tuples, which prints as a table."""

    _name: str
    _description: str
    _columns: tuple[str, ...]
    _rows: tuple[Row, ...]

    def __iter__(self) -> Iterator[Row]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, index: int) -> Row:
        return self._rows[index]

    def _title(self) -> str:
        return self._description

    def _table(self) -> Table:
        return self._columns, self._rows

    def _text(self) -> str:
        return super()._text() if self._rows else f"# {self._title()}\nnone"

    def to_dict(self) -> dict[str, Any]:
        return {"count": len(self), self._name: records(self._table())}


def records(table: Table) -> list[Mapping[str, object]]:
    return [dict(zip(table[0], row, strict=True)) for row in table[1]]
