"""A coefficient, order by order, as plain data. It prints and evaluates without sympy, which is slow to import."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from operator import attrgetter
from typing import TYPE_CHECKING, TypeAlias

from qhb.model.symbols import IMAGINARY_UNIT, Combination, Factor, Symbol
from qhb.output.latex import Summand, signed_sum
from qhb.support.errors import InputError

if TYPE_CHECKING:
    import numpy as np
    from sympy import Expr

Monomial = tuple[tuple[Factor, int], ...]
"""Powers of symbols, and of combinations of frequencies."""
Key = tuple[int, Monomial]
"""An order and a monomial."""
Number = Fraction | float
Numeric: TypeAlias = "complex | np.ndarray"
"""A number, or an array of them over a sweep."""
StoredTerm = tuple[int, int, int, dict[str, int]]
"""Order, numerator, denominator, and powers by name."""

ROUNDING = 1e-15
"""A sum of floats that is below this part of its summands is zero."""


def monomial_of(powers: Mapping[Factor, int]) -> Monomial:
    return tuple((factor, powers[factor]) for factor in sorted(powers, key=attrgetter("place")) if powers[factor])


def value_of(factor: Factor, values: Mapping[Symbol, Numeric]) -> Numeric:
    """The value of a symbol, or of a combination of frequencies."""
    return sum(weight * values[symbol] for symbol, weight in factor.parts.items())


def _fraction(top: str, bottom: str, monomial: Monomial, power: Callable[[Factor, int], str]) -> tuple[list[str], ...]:
    """The factors of (top / bottom) × monomial that stand above the line, and those below it. `power` writes one."""
    above = [] if top == "1" else [top]
    below = [] if bottom == "1" else [bottom]
    for factor, n in monomial:
        if n > 0:
            above.append(power(factor, n))
        else:
            below.append(power(factor, -n))
    return above, below


def _power_text(factor: Factor, power: int) -> str:
    base = f"({factor.name})" if isinstance(factor, Combination) else factor.name
    return base if power == 1 else f"{base}**{power}"


def _power_latex(factor: Factor, power: int) -> str:
    base = f"({factor.latex})" if isinstance(factor, Combination) else factor.latex
    return base if power == 1 else f"{base}^{{{power}}}"


def _summand_text(size: Number, monomial: Monomial) -> str:
    top, bottom = (str(size.numerator), str(size.denominator)) if isinstance(size, Fraction) else (repr(size), "1")
    above, below = _fraction(top, bottom, monomial, _power_text)
    numerator = "*".join(above) or "1"
    if not below:
        return numerator
    return f"{numerator}/{below[0]}" if len(below) == 1 else f"{numerator}/({'*'.join(below)})"


def _summand_latex(size: Number, monomial: Monomial) -> str:
    if isinstance(size, Fraction):
        top, bottom = str(size.numerator), str(size.denominator)
    else:
        top, bottom = re.sub(r"e\+?(-?)0*(\d+)", r" \\times 10^{\1\2}", f"{size:.8g}"), "1"
    above, below = _fraction(top, bottom, monomial, _power_latex)
    numerator = " ".join(above) or "1"
    return rf"\frac{{{numerator}}}{{{' '.join(below)}}}" if below else numerator


class Series:
    """A sum of monomials, each with its order."""

    __slots__ = ("terms",)

    def __init__(self, terms: Mapping[Key, Number] | None = None) -> None:
        self.terms = {key: c for key, c in (terms or {}).items() if c}

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Series) and self.terms == other.terms

    def __hash__(self) -> int:
        return hash(frozenset(self.terms.items()))

    def __repr__(self) -> str:
        return self.text()

    @staticmethod
    def total(weighted: Iterable[tuple[Number | int, "Series"]]) -> "Series":
        """Σ weight × series. A coefficient of floats is dropped if it cancels to within their rounding."""
        terms: dict[Key, Number] = defaultdict(Fraction)
        noise: dict[Key, float] = defaultdict(float)
        for weight, series in weighted:
            for key, c in series.terms.items():
                terms[key] += c if weight == 1 else weight * c
                if isinstance(c, float):
                    noise[key] += ROUNDING * abs(weight * c)
        significant = {key: c for key, c in terms.items() if key not in noise or c * c > noise[key] ** 2}
        return Series(significant)

    def conjugate(self) -> "Series":
        """The complex conjugate. Every symbol is real, except for the imaginary unit."""
        return Series({key: -c if (IMAGINARY_UNIT, 1) in key[1] else c for key, c in self.terms.items()})

    def orders(self) -> list[int]:
        return sorted({n for n, _ in self.terms})

    def at(self, order: int) -> "Series":
        """The part of one order."""
        return type(self)({key: c for key, c in self.terms.items() if key[0] == order})

    def through(self, order: int) -> "Series":
        """The parts of all orders up to this one."""
        return type(self)({key: c for key, c in self.terms.items() if key[0] <= order})

    def factors(self) -> set[Factor]:
        return {factor for _, monomial in self.terms for factor, _ in monomial}

    def symbols(self) -> set[Symbol]:
        """The symbols that need a value before the series is a number."""
        return {symbol for factor in self.factors() for symbol in factor.parts} - {IMAGINARY_UNIT}

    def denominators(self) -> list[Factor]:
        below = {factor for _, monomial in self.terms for factor, power in monomial if power < 0}
        return sorted(below, key=attrgetter("name"))

    def summands(self) -> list[tuple[Number, Monomial]]:
        """The coefficients and monomials in printing order: by order, and then by the number of propagators."""

        def place(key: Key) -> tuple[object, ...]:
            n, monomial = key
            propagators = -sum(power for factor, power in monomial if factor.is_frequency and power < 0)
            return (
                n,
                propagators,
                n == 0 and self.terms[key] < 0,
                [(factor.place, -power) for factor, power in monomial],
            )

        merged: dict[Monomial, Number] = defaultdict(Fraction)
        for key in sorted(self.terms, key=place):
            merged[key[1]] += self.terms[key]
        return [(c, monomial) for monomial, c in merged.items() if c]

    def text(self) -> str:
        return signed_sum([(c < 0, _summand_text(max(c, -c), monomial)) for c, monomial in self.summands()])

    def latex_summands(self) -> list[Summand]:
        return [(c < 0, _summand_latex(max(c, -c), monomial)) for c, monomial in self.summands()]

    def sympy(self) -> "Expr":
        import sympy

        factors = {
            factor: sympy.Add(*(c * sympy.Symbol(symbol.name) for symbol, c in factor.parts.items()))
            for factor in self.factors()
        }
        factors[IMAGINARY_UNIT] = sympy.I
        products = (
            sympy.Mul(sympy.sympify(c), *(factors[factor] ** power for factor, power in monomial))
            for c, monomial in self.summands()
        )
        return sympy.Add(*products)

    def given(self, values: Mapping[Symbol, Number]) -> "Series":
        """The series with numbers put in for some symbols. The result is exact unless a number is a float."""
        rounded = any(isinstance(value, float) for value in values.values())

        # A factor is a weighted sum of symbols. It becomes a number only if all of them have one.
        known = {}
        for factor in self.factors():
            if all(symbol in values for symbol in factor.parts):
                summands = [weight * Fraction(values[symbol]) for symbol, weight in factor.parts.items()]
                known[factor] = sum(summands, Fraction(0))
        for factor in self.denominators():
            if known.get(factor) == 0:
                raise InputError(f"{factor} is zero and stands in a denominator; give it another value")
        terms: dict[Key, Fraction] = defaultdict(Fraction)
        for (n, monomial), c in self.terms.items():
            exact = Fraction(c)
            for factor, power in monomial:
                if factor in known:
                    exact *= known[factor] ** power
            still_symbolic = tuple(pair for pair in monomial if pair[0] not in known)
            terms[n, still_symbolic] += exact
        return Series({key: float(c) if rounded else c for key, c in terms.items()})

    def by_order(self, values: Mapping[Symbol, Numeric]) -> dict[int, Numeric]:
        """The value of each order."""
        powers: dict[tuple[Factor, int], Numeric] = {(IMAGINARY_UNIT, 1): 1j}
        sums: dict[int, Numeric] = {}
        for (n, monomial), c in self.terms.items():
            value: Numeric = float(c)
            for pair in monomial:
                if pair not in powers:
                    powers[pair] = value_of(pair[0], values) ** float(pair[1])
                value = value * powers[pair]
            sums[n] = sums.get(n, 0.0) + value
        return sums

    def to_data(self) -> list[StoredTerm]:
        """The form in which a catalogue stores it."""
        named = sorted((n, [(f.name, power) for f, power in monomial], c) for (n, monomial), c in self.terms.items())
        return [(n, *c.as_integer_ratio(), dict(powers)) for n, powers, c in named]

    @classmethod
    def from_data(
        cls, data: Iterable[StoredTerm], key_of: Callable[[int, tuple[tuple[str, int], ...]], Key]
    ) -> "Series":
        """The inverse of `to_data`. `key_of` turns an order and powers by name into a key."""
        series = cls()
        series.terms = {key_of(n, tuple(powers.items())): Fraction(top, bottom) for n, top, bottom, powers in data}
        return series
