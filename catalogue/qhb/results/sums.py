"""Sums of terms: the effective Hamiltonian, and every other operator that qhb returns."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from qhb import limits
from qhb.model import operators
from qhb.model.operators import Operator
from qhb.model.series import Series
from qhb.results import typesetting
from qhb.results.base import Listing, Table, Typeset
from qhb.results.substitution import Substitutable
from qhb.results.terms import Pole, Term, poles_of, terms_data

Cutoff = int | Sequence[int]


@dataclass(frozen=True, eq=False, repr=False)
class OperatorSum(Substitutable, Typeset, Mapping[str, Term]):
    """A normal-ordered operator through `order`: a mapping from operators such as ``"Ad^2 A^2"`` to their terms."""

    _series: Mapping[Operator, Series]
    _symbol: str = field(default="K", kw_only=True)
    _imaginary: bool = field(default=False, kw_only=True)

    def _term(self, operator: Operator) -> Term:
        series = self._series.get(operator, Series())
        return Term(self.oscillator, self.order, operator, series, _values=self._values, _imaginary=self._imaginary)

    def _terms(self) -> list[Term]:
        def place(operator: Operator) -> tuple[object, ...]:
            label = operators.label(self.oscillator._frame, operator)
            return sum(map(abs, label)), label, sum(operator), [-power for power in operator]

        return [self._term(operator) for operator in sorted(self._series, key=place)]

    def __getitem__(self, operator: str) -> Term:
        """A term, which is zero if the sum lacks it."""
        return self._term(operators.parse(self.oscillator._frame, operator))

    def __contains__(self, operator: object) -> bool:
        return isinstance(operator, str) and operators.parse(self.oscillator._frame, operator) in self._series

    def __iter__(self) -> Iterator[str]:
        return (term.operator for term in self._terms())

    def __len__(self) -> int:
        return len(self._series)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, OperatorSum) and self.to_dict()["terms"] == other.to_dict()["terms"]

    def through(self, order: int) -> Self:
        """The same operator, cut at a lower order."""
        order = limits.whole("the order", order, 0, self.order)
        return replace(
            self, order=order, _series={o: cut for o, s in self._series.items() if (cut := s.through(order))}
        )

    @property
    def poles(self) -> Listing[Pole]:
        """The processes at whose resonance some coefficient diverges."""
        return poles_of(self, self._terms())

    def to_sympy(self) -> Any:
        """An expression in sympy's boson operators. Terms that turn carry exp(-iνt), with the symbol ``t``."""
        from qhb.results import export

        return export.to_sympy(self)

    def to_matrix(self, cutoff: Cutoff, *, t: float = 0.0) -> Any:
        """The numpy matrix in the Fock basis, at the time t. A smaller cutoff gives the corner of a larger one."""
        from qhb.results import export

        return export.to_matrix(self, cutoff, t)

    def to_qutip(self, cutoff: Cutoff, *, two_pi: bool | None = None) -> Any:
        """A `qutip.Qobj`, or a `qutip.QobjEvo` if some terms turn.

        Args:
            two_pi: whether to multiply every frequency by 2π. QuTiP's solvers need angular frequencies, so a result
                in GHz needs True for times in ns. It must be stated for such a result.
        """
        from qhb.results import export

        return export.to_qutip(self, cutoff, two_pi)

    def _title(self) -> str:
        return f"{self._symbol}: {self.oscillator.describe()}, through order {self.order}"

    def _text(self) -> str:
        return "\n".join([f"# {self._title()}", *([term._line() for term in self._terms()] or ["0"])])

    def _row(self) -> tuple[str, list[str]]:
        return rf"{self._symbol}^{{(\le {self.order})}} =", [
            line for term in self._terms() for line in term._latex_lines()
        ]

    def _equation(self) -> str:
        return typesetting.equations([self._row()])

    def _table(self) -> Table:
        rows = [(t.operator, self.order, t._coefficient_text(), t._expression(t._turning())) for t in self._terms()]
        return ("operator", "order", "coefficient", "frequency"), rows

    def to_dict(self) -> dict[str, Any]:
        return terms_data(self, self._terms())


@dataclass(frozen=True, eq=False, repr=False)
class Hamiltonian(OperatorSum):
    """The effective Hamiltonian K: normal-ordered, in the van Vleck gauge, and without its constant."""

    def __getitem__(self, operator: str) -> Term:
        """A term. It is zero if it first appears at a higher order, and refused if the frame does not keep it."""
        return self._term(self.oscillator._term(operator))
