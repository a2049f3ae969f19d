"""A coefficient, order by order, as plain data. It prints and evaluates without sympy, which is slow to import."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import Any

from qhb_builder.errors import InputError

Monomial = tuple[tuple[str, int], ...]
"""Powers of symbols, and of combinations of frequencies such as ``2*omega_o - omega_d``."""
Number = Fraction | float


@lru_cache(maxsize=1 << 14)
def _place(name: str) -> tuple[int, int, str]:
    if "omega" in name:
        return 5, len(combination(name)), name
    return ("g", "l", "d", "e", "h").index(name[0]), int(name[1:]) if name[0] == "g" else 0, name


def monomial_of(powers: Mapping[str, int]) -> Monomial:
    return tuple((name, powers[name]) for name in sorted(powers, key=_place) if powers[name])


@lru_cache(maxsize=1 << 14)
def combination(name: str) -> dict[str, int]:
    """The symbols in a factor, with their coefficients."""
    pieces = re.findall(r"(-?) ?(?:([0-9]+)\*)?([A-Za-z]\w*)", name)
    return {symbol: int(sign + (digits or "1")) for sign, digits, symbol in pieces}


def combination_text(coefficients: Mapping[str, int]) -> str:
    return signed_sum([(c < 0, name if abs(c) == 1 else f"{abs(c)}*{name}") for name, c in coefficients.items() if c])


def signed_sum(summands: list[tuple[bool, str]]) -> str:
    """Join (negative, text) pairs."""
    text = "".join(f" {'-' if negative else '+'} {body}" for negative, body in summands)
    return "0" if not text else text[3:] if text[1] == "+" else "-" + text[3:]


def subscript(name: str) -> str:
    return name if len(name) == 1 else r"\mathrm{" + name.replace("_", r"\_") + "}"


def _symbol_latex(match: re.Match[str]) -> str:
    name = match[0]
    if name[0] == "g":
        return f"g_{{{name[1:]}}}"
    greek, _, owner = name.partition("_")
    return f"\\{greek}" + (f"_{{{subscript(owner)}}}" if owner else "")


def _summand_text(size: Number, monomial: Monomial) -> str:
    top, bottom = (str(size.numerator), str(size.denominator)) if isinstance(size, Fraction) else (repr(size), "1")
    above, below = [top] * (top != "1"), [bottom] * (bottom != "1")
    for name, power in monomial:
        factor = f"({name})" if " " in name else name
        (above if power > 0 else below).append(factor if abs(power) == 1 else f"{factor}**{abs(power)}")
    return ("*".join(above) or "1") + (
        "" if not below else "/" + (below[0] if len(below) == 1 else f"({'*'.join(below)})")
    )


def _summand_latex(size: Number, monomial: Monomial) -> str:
    if isinstance(size, Fraction):
        top, bottom = str(size.numerator), str(size.denominator)
    else:
        top, bottom = re.sub(r"e\+?(-?)0*(\d+)", r" \\times 10^{\1\2}", f"{size:.8g}"), "1"
    above, below = [top] * (top != "1"), [bottom] * (bottom != "1")
    for name, power in monomial:
        factor = re.sub(r"[A-Za-z]\w*", _symbol_latex, name).replace("*", "")
        factor = f"({factor})" if " " in name else factor
        (above if power > 0 else below).append(factor if abs(power) == 1 else f"{factor}^{{{abs(power)}}}")
    numerator = " ".join(above) or "1"
    return rf"\frac{{{numerator}}}{{{' '.join(below)}}}" if below else numerator


@lru_cache(maxsize=1 << 15)
def _shared(key: tuple[int, Monomial]) -> tuple[int, Monomial]:
    """One copy of a monomial for all the series that hold it, which spares the garbage collector most of its work."""
    return key


class Series:
    """A sum of monomials, each with its order."""

    __slots__ = ("terms",)

    def __init__(self, terms: Mapping[tuple[int, Monomial], Number] | None = None) -> None:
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
        terms: dict[tuple[int, Monomial], Number] = defaultdict(Fraction)
        noise: dict[tuple[int, Monomial], float] = defaultdict(float)
        for weight, series in weighted:
            for key, c in series.terms.items():
                terms[key] += c if weight == 1 else weight * c
                if isinstance(c, float):
                    noise[key] += 1e-15 * abs(weight * c)
        return Series({key: c for key, c in terms.items() if key not in noise or c * c > noise[key] ** 2})

    def orders(self) -> list[int]:
        return sorted({n for n, _ in self.terms})

    def at(self, order: int) -> "Series":
        return type(self)({key: c for key, c in self.terms.items() if key[0] == order})

    def through(self, order: int) -> "Series":
        return type(self)({key: c for key, c in self.terms.items() if key[0] <= order})

    def symbols(self) -> set[str]:
        return {symbol for _, monomial in self.terms for name, _ in monomial for symbol in combination(name)}

    def denominators(self) -> list[str]:
        return sorted({name for _, monomial in self.terms for name, power in monomial if power < 0})

    def summands(self) -> list[tuple[Number, Monomial]]:
        """Lowest order first, and within an order the diagrams with fewest vertices."""

        def place(key: tuple[int, Monomial]) -> tuple[object, ...]:
            n, monomial = key
            propagators = -sum(p for name, p in monomial if "omega" in name and p < 0)
            return n, propagators, n == 0 and self.terms[key] < 0, [(_place(s), -p) for s, p in monomial]

        merged: dict[Monomial, Number] = defaultdict(Fraction)
        for key in sorted(self.terms, key=place):
            merged[key[1]] += self.terms[key]
        return [(c, monomial) for monomial, c in merged.items() if c]

    def text(self) -> str:
        return signed_sum([(c < 0, _summand_text(max(c, -c), monomial)) for c, monomial in self.summands()])

    def latex_summands(self) -> list[tuple[bool, str]]:
        return [(c < 0, _summand_latex(max(c, -c), monomial)) for c, monomial in self.summands()]

    def sympy(self) -> Any:
        import sympy

        def factor(name: str) -> Any:
            return sympy.Add(*(c * sympy.Symbol(symbol) for symbol, c in combination(name).items()))

        factors = {name: factor(name) for name in {name for _, monomial in self.terms for name, _ in monomial}}
        products = (
            sympy.Mul(sympy.sympify(c), *(factors[s] ** p for s, p in monomial)) for c, monomial in self.summands()
        )
        return sympy.Add(*products)

    def given(self, values: Mapping[str, Number]) -> "Series":
        """Put in plain numbers. The result is exact unless one of them is a float."""
        rounded = any(isinstance(value, float) for value in values.values())
        known: dict[str, Fraction | None] = {}
        terms: dict[tuple[int, Monomial], Fraction] = defaultdict(Fraction)
        for (n, monomial), c in self.terms.items():
            left, exact = [], Fraction(c)
            for name, power in monomial:
                if name not in known:
                    parts = combination(name)
                    complete = all(symbol in values for symbol in parts)
                    known[name] = (
                        sum((w * Fraction(values[s]) for s, w in parts.items()), Fraction(0)) if complete else None
                    )
                if (value := known[name]) is None:
                    left.append((name, power))
                elif value == 0 and power < 0:
                    raise InputError(f"{name} is zero and stands in a denominator; give it another value")
                else:
                    exact *= value**power
            terms[n, tuple(left)] += exact
        return Series({key: float(c) if rounded else c for key, c in terms.items()})

    def by_order(self, values: Mapping[str, Any]) -> dict[int, Any]:
        """The value of each order, for numbers or numpy arrays."""
        powers: dict[tuple[str, int], Any] = {}
        sums: dict[int, Any] = {}
        for (n, monomial), c in self.terms.items():
            value: Any = float(c)
            for factor in monomial:
                if factor not in powers:
                    powers[factor] = sum(w * values[s] for s, w in combination(factor[0]).items()) ** float(factor[1])
                value = value * powers[factor]
            sums[n] = sums.get(n, 0.0) + value
        return sums

    def to_data(self) -> list[list[Any]]:
        """Order, numerator, denominator and powers of each monomial."""
        return [[n, *c.as_integer_ratio(), dict(monomial)] for (n, monomial), c in sorted(self.terms.items())]

    @classmethod
    def from_data(cls, data: list[list[Any]]) -> "Series":
        series = cls()
        series.terms = {_shared((n, tuple(powers.items()))): Fraction(top, bottom) for n, top, bottom, powers in data}
        return series
