"""What the series of a result are read in: its model, and the values that its symbols have been given.

The values are kept beside the exact series, and applied when one is read.
"""

import cmath
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from math import pi, prod
from numbers import Number
from typing import TYPE_CHECKING, Any, Self

from qhb.model.labels import EXACT, exact_resonance, label_of_pole
from qhb.model.model import Model
from qhb.model.oscillator import Oscillator, from_text
from qhb.model.series import Numeric, Series, value_of
from qhb.model.symbols import HBAR, Combination, Factor, Kind, Symbol
from qhb.output.printing import Typeset
from qhb.reading.units import FREQUENCY
from qhb.support import limits
from qhb.support.errors import InputError, quoted

if TYPE_CHECKING:
    from sympy import Expr

Value = Any
"""What a user gave for a symbol: a number, a numpy array or a sympy expression. Neither library need be loaded."""


def _is_array(value: Value) -> bool:
    return bool(getattr(value, "ndim", 0))


def _own_symbols(value: Value) -> set["Expr"]:
    """The user's symbols in it."""
    return getattr(value, "free_symbols", set())


def _read(symbol: Symbol, value: Value) -> Value:
    """Numbers and expressions stay exact. An array of any kind is read as a quantity."""
    if isinstance(value, Number | str) or hasattr(value, "free_symbols"):
        return from_text(symbol, value)
    import numpy as np

    from qhb.reading import quantities

    if type(value) is np.ndarray and value.dtype.kind in "iufc":
        return value
    if symbol.kind is Kind.DISPLACEMENT:
        return np.asarray(quantities.read(symbol.name, value, complex_=True))
    return np.asarray(
        quantities.read(symbol.name, value, units=FREQUENCY if symbol.is_frequency or symbol.is_rate else None)
    )


def _check(name: str, symbol: Symbol | None, value: Value) -> None:
    if not (isinstance(value, Number) or hasattr(value, "free_symbols") or hasattr(value, "ndim")):
        raise InputError(f"{name} must be a number, a numpy array or a sympy expression; got {quoted(value)}")
    if isinstance(value, float | complex) and not cmath.isfinite(value):
        raise InputError(f"{name} is {value}; give a finite number")
    if symbol and symbol.is_frequency and isinstance(value, int | float) and value <= 0:
        raise InputError(f"{name} is {value}; frequencies must be positive")
    if symbol and symbol.kind is Kind.DRIVE_SHARE and _is_complex(value):
        raise InputError(f"a symbolic {name} is real; give a complex one before the evaluation, in Oscillator(values=)")


def _is_complex(value: Value) -> bool:
    if hasattr(value, "free_symbols"):
        return value.is_real is False
    return bool(value.imag.any() if _is_array(value) else value.imag)


def _composed(value: Value, given: Mapping[str, Value]) -> Value:
    """An earlier value, with later ones put in for its symbols."""
    used = {symbol: given[str(symbol)] for symbol in _own_symbols(value) if str(symbol) in given}
    if not used:
        return value
    import sympy

    if not any(map(_is_array, used.values())):
        return value.subs(used, simultaneous=True)
    if len(used) < len(value.free_symbols) or any(map(_own_symbols, used.values())):
        raise InputError(f"an array cannot go into {quoted(value)} beside symbols; give them all numbers in one call")
    return sympy.lambdify(list(used), value, "numpy", dummify=True)(*used.values())


@dataclass(frozen=True, eq=False)
class Setting:
    """`model` is that of `oscillator`. With `in_GHz`, frequencies are f = E/h and times are in ns."""

    oscillator: Oscillator
    model: Model
    order: int
    values: Mapping[Symbol, Value] = field(default_factory=dict)
    in_GHz: bool = False

    @property
    def title(self) -> str:
        return f"{self.model.describe()}, through order {self.order}"

    @property
    def radians(self) -> float:
        """The phase that a unit of frequency gains in a unit of time."""
        return 2 * pi if self.in_GHz else 1

    def substituted(self, given: Mapping[str, Value]) -> Self:
        """A name is one of the model's symbols that has no value yet, or one that an earlier value brought in."""
        model = self.model
        own = [*model.parameters, *model.displacements, *[HBAR] * (model.hbar == "symbol")]
        taken = {*model.values, *self.values}
        free = {name: s for name, s in model.symbols.items() if s not in taken and (s.kind is Kind.MIXER or s in own)}
        brought = sorted({str(symbol) for value in self.values.values() for symbol in _own_symbols(value)})
        given = {name: _read(free[name], value) if name in free else value for name, value in given.items()}
        for name, value in given.items():
            if name not in free and name not in brought:
                left = ", ".join([*(symbol.name for symbol in own if symbol not in taken), *brought])
                was = "no longer" if model.symbols.get(name) in taken else "not"
                raise InputError(f"{quoted(name)} is {was} a symbol of this result; it has the g_m, {left}")
            _check(name, free.get(name), value)
        earlier = {symbol: _composed(value, given) for symbol, value in self.values.items()}
        return replace(self, values=earlier | {free[name]: value for name, value in given.items() if name in free})

    def is_printable(self, series: Series) -> bool:
        """Whether there are values to put in for printing. Arrays stay out, and leave their symbols."""
        return bool(self.values) and not any(_is_array(self.values.get(symbol)) for symbol in series.symbols())

    def sympy(self, series: Series) -> "Expr":
        import sympy

        used = {symbol: self.values[symbol] for symbol in series.symbols() if symbol in self.values}
        if any(map(_is_array, used.values())):
            raise InputError("a result with arrays for values has no single expression; read its .value instead")
        replacements = {sympy.Symbol(s.name): sympy.sympify(value, strict=True) for s, value in used.items()}
        expression = series.sympy().xreplace(replacements)
        if used and expression.has(sympy.zoo, sympy.nan):
            raise self._pole(next((one for one in series.denominators() if self._vanishes(one)), None))
        return expression

    def text(self, series: Series) -> str:
        if not self.is_printable(series):
            return series.text()
        from qhb.output.expressions import parseable

        return parseable(self.sympy(series))

    def numbers(self, symbols: Iterable[Symbol]) -> dict[Symbol, Numeric]:
        """The values of these symbols, all of which must be numbers or arrays by now."""
        import numpy as np

        every = {**self.model.values, **self.values}
        symbols = set(symbols)
        if absent := sorted(s.name for s in symbols if s not in every or _own_symbols(every[s])):
            example = ", ".join(f"{name}=..." for name in absent)
            raise InputError(f"a number is needed for {', '.join(absent)}; give it with .subs({example})")
        try:
            shape = np.broadcast_shapes(*(np.shape(every[symbol]) for symbol in symbols))
        except ValueError:
            raise InputError(
                "the arrays do not broadcast; give them one length, or make one a column with [:, None]"
            ) from None
        limits.whole("the number of points to which the arrays broadcast", prod(shape), 0, limits.ENTRIES)
        found: dict[Symbol, Numeric] = {}
        for symbol in symbols:
            value = np.asarray(every[symbol], dtype=complex)
            can_be_complex = symbol.kind is Kind.DISPLACEMENT
            if not np.isfinite(value).all() or (value.imag.any() and not can_be_complex):
                raise InputError(f"{symbol} must be finite, and only xi can be complex; got {quoted(every[symbol])}")
            found[symbol] = (value if can_be_complex else value.real)[()]
        return found

    def number(self, series: Series) -> Numeric:
        """The value of a series, summed over its orders."""
        import numpy as np

        numbers = self.numbers(series.symbols())
        for denominator in series.denominators():
            size = sum(np.abs(weight * numbers[symbol]) for symbol, weight in denominator.parts.items())
            if np.any(np.abs(value_of(denominator, numbers)) <= EXACT * size):
                raise self._pole(denominator)
        return sum(series.by_order(numbers).values(), 0.0)

    def _vanishes(self, denominator: Factor) -> bool:
        parts = denominator.parts
        return parts.keys() <= self.values.keys() and sum(c * self.values[s] for s, c in parts.items()) == 0

    def _pole(self, denominator: Factor | None) -> InputError:
        if isinstance(denominator, Combination):
            return exact_resonance(self.model.frame, label_of_pole(self.model.frame, denominator))
        return InputError("these values put a zero in a denominator; give every frequency a positive value")


@dataclass(frozen=True, eq=False, repr=False)
class Symbolic(Typeset):
    """A result whose coefficients are series in the symbols of an oscillator."""

    _setting: Setting

    @property
    def oscillator(self) -> Oscillator:
        """The model whose result this is."""
        return self._setting.oscillator

    @property
    def order(self) -> int:
        """The last order that is included."""
        return self._setting.order

    def subs(self, values: Value = (), value: Value = None, /, **by_name: Value) -> Self:
        """A copy with symbols replaced by numbers, numpy arrays or sympy expressions, all in one unit of frequency.

        Text such as ``"40 MHz"`` is taken to GHz.

        Symbols are matched by name, so your own serve as keys whatever their assumptions, and those that an earlier
        call brought in can be replaced in turn.

        Args:
            values: a mapping or pairs of symbols and values; or one symbol.
            value: that of the one symbol.
            by_name: values as keywords.

        >>> term = qhb.Catalogue().term(qhb.Oscillator("3:1"), "3:1")
        >>> term.subs(g3=0, g4=2).coefficient
        2
        """
        try:
            given = {**dict(values if value is None else [(values, value)]), **by_name}
        except (TypeError, ValueError):
            raise InputError(
                f"cannot substitute {quoted(values)}; write .subs(g3=0.04) or .subs({{g3: 0.04}})"
            ) from None
        return replace(self, _setting=self._setting.substituted({str(name): v for name, v in given.items()}))
