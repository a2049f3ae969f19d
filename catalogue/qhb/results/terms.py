"""One term of an operator."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from qhb.model import fractions, operators
from qhb.model.frames import negated
from qhb.model.operators import Operator
from qhb.model.series import Series
from qhb.results import typesetting
from qhb.results.base import Listing, Table, Typeset
from qhb.results.substitution import Substitutable


class Pole(NamedTuple):
    process: str
    denominator: str


@dataclass(frozen=True, eq=False, repr=False)
class Term(Substitutable, Typeset):
    """An operator with its coefficient, summed through `order`."""

    _operator: Operator
    _series: Series
    _imaginary: bool = field(default=False, kw_only=True)
    without: tuple[str, ...] = field(default=(), kw_only=True)

    @property
    def operator(self) -> str:
        return operators.text(self.oscillator._frame, self._operator)

    @property
    def coefficient(self) -> Any:
        """The coefficient, as a sympy expression."""
        import sympy

        return self._sympy(self._series) * (sympy.I if self._imaginary else 1)

    @property
    def by_order(self) -> dict[int, Any]:
        """The part of the coefficient at each order."""
        return {n: replace(self, _series=self._series.at(n)).coefficient for n in self._series.orders()}

    @property
    def value(self) -> Any:
        """The coefficient as a number or array, once `subs` has given every symbol a value."""
        return self._number(self._series) * (1j if self._imaginary else 1)

    @property
    def frequency(self) -> Any:
        """ν, as a sympy expression: the term turns as exp(-iνt)."""
        return self._sympy(self._turning())

    @property
    def poles(self) -> Listing[Pole]:
        """The processes at whose resonance the coefficient diverges."""
        return poles_of(self, [self])

    def __bool__(self) -> bool:
        return bool(self._series)

    def _poles(self) -> dict[str, Series]:
        frame, found = self.oscillator._frame, {}
        for form in fractions.poles(self._series, frame.bases):
            if min(form) < 0:  # a sum of frequencies never vanishes
                by_name = dict(zip(frame.bases, map(int, form), strict=True))
                label = tuple(by_name.get(name, 0) for name in frame.frequency_names)
                if sum(label) % 2 and not any(m % 2 for m in self.oscillator._allowed(self.order)):
                    label = tuple(2 * n for n in label)
                found[frame.process_text(label)] = self._frequency(negated(min(label, negated(label))))
        return found

    def _turning(self) -> Series:
        return self._frequency(operators.label(self.oscillator._frame, self._operator)).given(self.oscillator.values)

    def _coefficient_text(self) -> str:
        text = self._expression(self._series)
        return f"I*({text})" if self._imaginary else text

    def _line(self) -> str:
        turning = self._turning()
        return f"{self.operator}: {self._coefficient_text()}" + (
            f"   [turns at {self._expression(turning)}]" if turning else ""
        )

    def _latex_lines(self, *, phase: bool = True) -> list[str]:
        operator = r"\mathrm{i}\, " * self._imaginary + typesetting.operator_latex(
            self.oscillator._frame, self._operator
        )
        if phase and (turning := self._turning()):
            operator += rf" e^{{-\mathrm{{i}} ({typesetting.signed_sum(turning.latex_summands())}) t}}"
        if not self._printable(self._series):
            return typesetting.product_lines(self._series.latex_summands(), operator)
        import sympy

        summands = [(s.could_extract_minus_sign(), s) for s in self._sympy(self._series).as_ordered_terms()]
        return typesetting.product_lines([(minus, sympy.latex(-s if minus else s)) for minus, s in summands], operator)

    def _title(self) -> str:
        left_out = f", without {', '.join(self.without)}" if self.without else ""
        return f"{self.oscillator.describe()}, through order {self.order}{left_out}"

    def _text(self) -> str:
        return f"# {self._title()}\n{self._line()}"

    def _equation(self) -> str:
        return typesetting.equations([self._row()])

    def _row(self) -> tuple[str, list[str]]:
        return rf"K^{{(\le {self.order})}} \ni", self._latex_lines()

    def _table(self) -> Table:
        return ("operator", "order", "coefficient"), [(self.operator, self.order, self._coefficient_text())]

    def to_dict(self) -> dict[str, Any]:
        return terms_data(self, [self] if self._series else []) | (
            {"without": list(self.without)} if self.without else {}
        )


def poles_of(result: Substitutable, terms: list[Term]) -> Listing[Pole]:
    found = sorted({Pole(name, gap.text()) for term in terms for name, gap in term._poles().items()})
    return Listing(
        "poles", f"poles: {result.oscillator.describe()}, through order {result.order}", Pole._fields, tuple(found)
    )


def terms_data(result: Substitutable, terms: list[Term]) -> dict[str, Any]:
    data: dict[str, Any] = {"model": result.oscillator.describe(), "order": result.order}
    data["terms"] = {term.operator: term._coefficient_text() for term in terms}
    if turning := {term.operator: term._expression(term._turning()) for term in terms if term._turning()}:
        data["frequencies"] = turning
    return data
