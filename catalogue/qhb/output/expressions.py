"""Sympy expressions as text that sympy reads back as the same expression."""

import keyword
from collections.abc import Iterable
from functools import lru_cache

import sympy
from sympy.printing.str import StrPrinter


@lru_cache(maxsize=4096)
def _reads_back(name: str) -> bool:
    """Whether sympy reads this name as a symbol. It does not for ``I``, ``E``, ``gamma`` or ``lambda``."""
    return name.isidentifier() and not keyword.iskeyword(name) and isinstance(sympy.sympify(name), sympy.Symbol)


class _Printer(StrPrinter):
    """A perturbation series repeats its lower orders over and over, so each part is printed once."""

    def __init__(self) -> None:
        super().__init__()
        self._printed: dict[sympy.Basic, str] = {}

    def _print(self, expr: object, **options: object) -> str:
        if options or not isinstance(expr, sympy.Add | sympy.Mul):
            return super()._print(expr, **options)
        if expr not in self._printed:
            self._printed[expr] = super()._print(expr)
        return self._printed[expr]

    def _print_Symbol(self, symbol: sympy.Symbol) -> str:
        return symbol.name if _reads_back(symbol.name) else f"Symbol({symbol.name!r})"


def parseable(expression: object) -> str:
    """`str(expression)`, with each symbol whose name has another meaning written out.

    >>> parseable(2 * sympy.Symbol("gamma") + sympy.I * sympy.Symbol("g"))
    "I*g + 2*Symbol('gamma')"
    """
    return _Printer().doprint(expression)


def unused_symbol(name: str, expressions: Iterable[object]) -> sympy.Symbol:
    """A real symbol of this name, with underscores added until none of the expressions has it."""
    taken = {str(symbol) for one in expressions for symbol in getattr(one, "free_symbols", ())}
    while name in taken:
        name += "_"
    return sympy.Symbol(name, real=True)
