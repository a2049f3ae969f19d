"""A term's breakdown by diagram."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from qhb.diagrams.diagram import Diagram
from qhb.model.series import Series
from qhb.results import typesetting
from qhb.results.base import Table, aligned, counted, records
from qhb.results.terms import Term


class Contribution(NamedTuple):
    diagram: Diagram
    term: Term


@dataclass(frozen=True, eq=False, repr=False)
class Explanation(Term):
    """A term with what each coloured diagram contributes. The contributions and the remainder add up to it."""

    _parts: tuple[tuple[Diagram, Series], ...]
    _remainder: Series

    @property
    def term(self) -> Term:
        """The term alone."""
        return replace(self._share(self._series), without=self.without)

    def _share(self, series: Series) -> Term:
        return Term(self.oscillator, self.order, self._operator, series, _values=self._values)

    @property
    def contributions(self) -> list[Contribution]:
        return [Contribution(diagram, self._share(series)) for diagram, series in self._parts]

    @property
    def remainder(self) -> Term:
        """What no single diagram holds: δ, and the dressing of the outgoing leg."""
        return self._share(self._remainder)

    def _table(self) -> Table:
        rows: list[tuple[object, ...]] = [
            (d.hash, d.notation, d.counting_factor, self._expression(s)) for d, s in self._parts
        ]
        rows.append(("remainder", None, None, self._expression(self._remainder)))
        return ("hash", "notation", "counting_factor", "contribution"), rows

    def _text(self) -> str:
        return f"{super()._text()}\n\n# {counted(len(self._parts), 'diagram')}\n{aligned(self._table())}"

    def _equation(self) -> str:
        parts = [(rf"\texttt{{{diagram.notation}}}:", term) for diagram, term in self.contributions]
        rows = [
            (left, term._latex_lines(phase=False)) for left, term in (*parts, (r"\text{remainder}:", self.remainder))
        ]
        return typesetting.equations([self._row(), *rows])

    def _repr_latex_(self) -> str:
        return super()._repr_latex_() if len(self._parts) <= 100 else self.term._repr_latex_()

    def to_dict(self) -> dict[str, Any]:
        header, rows = self._table()
        diagrams = records((header, rows[:-1]))
        return super().to_dict() | {"diagrams": diagrams, "remainder": rows[-1][-1]}
