"""Sums of products of fractions, brought over one denominator and factored.

sympy is far too slow at this, so flint does the arithmetic.
"""

from collections.abc import Sequence
from typing import Any

import sympy
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx
from sympy import Expr

PowersAndWeight = tuple[Sequence[int], Any]
"""A product of the fractions: the power of each, and a rational coefficient."""


class CommonDenominator:
    """Arithmetic with some fixed fractions, whose numerators and denominators are polynomials over the integers."""

    def __init__(self, fractions: Sequence[Expr]) -> None:
        symbols = set().union(*(fraction.free_symbols for fraction in fractions))
        self._symbols = sorted(symbols, key=str)
        self._context = fmpq_mpoly_ctx.get([f"v{n}" for n in range(len(symbols))], "lex")
        self._fractions = []
        for fraction in fractions:
            numerator, denominator = sympy.fraction(fraction)
            self._fractions.append((self._to_flint(numerator), self._to_flint(denominator)))

    def _to_flint(self, polynomial: Expr) -> fmpq_mpoly:
        terms = sympy.Poly(polynomial, *self._symbols).terms()
        return self._context.from_dict({powers: int(coefficient) for powers, coefficient in terms})

    def _to_sympy(self, polynomial: fmpq_mpoly) -> Expr:
        terms = {}
        for powers, coefficient in polynomial.to_dict().items():
            terms[tuple(map(int, powers))] = sympy.Rational(str(coefficient))
        return sympy.Poly.from_dict(terms, *self._symbols).as_expr()

    def _factored(self, polynomial: fmpq_mpoly) -> Expr:
        constant, factors = polynomial.factor()
        powers = [self._to_sympy(factor) ** int(power) for factor, power in factors]
        return sympy.Mul(sympy.Rational(str(constant)), *powers)

    def _numerator(self, powers: Sequence[int], highest: Sequence[int]) -> fmpq_mpoly:
        """The numerator of a product of the fractions, when its denominator is Π denominator^highest."""
        product = self._context.constant(1)
        for (numerator, denominator), power, most in zip(self._fractions, powers, highest, strict=True):
            product *= numerator**power * denominator ** (most - power)
        return product

    def factored_sum(self, terms: Sequence[PowersAndWeight]) -> Expr:
        """Σ coefficient × Π fraction^power, as one fraction with its numerator and denominator factored."""
        by_fraction = zip(*(powers for powers, _ in terms), strict=True)
        highest = [max(powers) for powers in by_fraction]

        numerator = self._context.constant(0)
        for powers, coefficient in terms:
            weight = fmpq(int(coefficient.numerator), int(coefficient.denominator))
            numerator += weight * self._numerator(powers, highest)
        if numerator == 0:
            return sympy.S.Zero
        denominator = self._numerator([0] * len(highest), highest)
        return self._factored(numerator) / self._factored(denominator)
