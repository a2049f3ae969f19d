"""Values for the symbols of a result. They are kept beside the exact series, and applied when it is read."""

import cmath
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from numbers import Number
from typing import Any, Self

from qhb.model import operators
from qhb.model.frames import Label
from qhb.model.oscillator import MIXER_SYMBOL, Oscillator
from qhb.model.resonances import exact_resonance
from qhb.model.series import Series, combination
from qhb_builder.errors import InputError, quoted


def _check(name: str, value: Any) -> None:
    if not (isinstance(value, Number) or hasattr(value, "free_symbols") or hasattr(value, "ndim")):
        raise InputError(f"{name} must be a number, a numpy array or a sympy expression; got {quoted(value)}")
    if isinstance(value, float | complex) and not cmath.isfinite(value):
        raise InputError(f"{name} is {value}; give a finite number")
    if name.startswith("omega_") and isinstance(value, int | float) and value <= 0:
        raise InputError(f"{name} is {value}; frequencies must be positive")


def _composed(value: Any, given: Mapping[str, Any]) -> Any:
    """An earlier value, with later ones put in for its symbols."""
    used = {symbol: given[str(symbol)] for symbol in getattr(value, "free_symbols", ()) if str(symbol) in given}
    if not used:
        return value
    import sympy

    if not any(getattr(v, "ndim", 0) for v in used.values()):
        return value.subs(used, simultaneous=True)
    if len(used) < len(value.free_symbols) or any(getattr(v, "free_symbols", None) for v in used.values()):
        raise InputError(f"an array cannot go into {quoted(value)} beside symbols; give them all numbers in one call")
    return sympy.lambdify(list(used), value, "numpy", dummify=True)(*used.values())


@dataclass(frozen=True, eq=False, repr=False)
class Substitutable:
    """A result of `oscillator` through `order`."""

    oscillator: Oscillator
    order: int
    _values: Mapping[str, Any] = field(default_factory=dict, kw_only=True)
    _unit: str | None = field(default=None, kw_only=True)

    def subs(self, values: Any = (), value: Any = None, /, **by_name: Any) -> Self:
        """A copy with symbols replaced by numbers, numpy arrays or sympy expressions.

        It takes keywords, a mapping, pairs, or one symbol and its value. Symbols are matched by name, so your own
        serve as keys whatever their assumptions, and those that an earlier call brought in can be replaced in turn.
        """
        try:
            given = {
                str(name): v for name, v in {**dict(values if value is None else [(values, value)]), **by_name}.items()
            }
        except (TypeError, ValueError):
            raise InputError(
                f"cannot substitute {quoted(values)}; write .subs(g3=0.04) or .subs({{g3: 0.04}})"
            ) from None
        frame = self.oscillator._frame
        own = [
            *self.oscillator._parameters(),
            *operators.factor_names(frame)[2 * len(frame.modes) + len(frame.tones) :],
        ]
        own += ["hbar"] * (self.oscillator.hbar == "symbol")
        taken = {*self.oscillator.values, *self._values}
        brought = sorted({str(symbol) for v in self._values.values() for symbol in getattr(v, "free_symbols", ())})
        fresh = {
            name: v for name, v in given.items() if name not in taken and (name in own or MIXER_SYMBOL.fullmatch(name))
        }
        for name, v in given.items():
            if name not in fresh and name not in brought:
                left = ", ".join(one for one in (*own, *brought) if one not in taken)
                raise InputError(
                    f"{quoted(name)} is {'no longer' if name in taken else 'not'} a symbol of this result;"
                    f" it has the g_m, {left}"
                )
            _check(name, v)
        return replace(self, _values={name: _composed(v, given) for name, v in self._values.items()} | fresh)

    def _frequency(self, label: Label) -> Series:
        frame = self.oscillator._frame
        return Series({(0, ((name, 1),)): c for name, c in zip(frame.bases, frame.frequency(label), strict=True)})

    def _printable(self, series: Series) -> bool:
        """Whether there are values to put in for printing. Arrays stay out, and leave their symbols."""
        return bool(self._values) and not any(getattr(self._values.get(name), "ndim", 0) for name in series.symbols())

    def _sympy(self, series: Series) -> Any:
        import sympy

        used = {name: self._values[name] for name in series.symbols() if name in self._values}
        if any(getattr(value, "ndim", 0) for value in used.values()):
            raise InputError("a result with arrays for values has no single expression; read its .value instead")
        expression = series.sympy().xreplace(
            {sympy.Symbol(name): sympy.sympify(v, strict=True) for name, v in used.items()}
        )
        if used and expression.has(sympy.zoo, sympy.nan):
            self._refuse_pole(series)
        return expression

    def _expression(self, series: Series) -> str:
        return str(self._sympy(series)) if self._printable(series) else series.text()

    def _numbers(self, names: set[str]) -> dict[str, Any]:
        import numpy as np

        values = {**self.oscillator.values, **self._values}
        if absent := sorted(
            name for name in names if name not in values or getattr(values[name], "free_symbols", None)
        ):
            example = ", ".join(f"{name}=..." for name in absent)
            raise InputError(f"a number is needed for {', '.join(absent)}; give it with .subs({example})")
        try:
            np.broadcast_shapes(*(np.shape(values[name]) for name in names))
        except ValueError:
            raise InputError(
                "the arrays do not broadcast; give them one length, or make one a column with [:, None]"
            ) from None
        numbers = {name: np.asarray(values[name], dtype=complex) for name in names}
        for name, value in numbers.items():
            if not np.isfinite(value).all() or (value.imag.any() and not name.startswith("xi")):
                raise InputError(f"{name} must be finite, and only xi can be complex; got {quoted(values[name])}")
        return {name: (value if name.startswith("xi") else value.real)[()] for name, value in numbers.items()}

    def _by_order(self, series: Series) -> dict[int, Any]:
        import numpy as np

        numbers = self._numbers(series.symbols())
        for name in series.denominators():
            summands = [weight * numbers[symbol] for symbol, weight in combination(name).items()]
            if np.any(abs(sum(summands)) <= 1e-12 * sum(map(abs, summands))):
                self._refuse_pole(series, name)
        return series.by_order(numbers)

    def _number(self, series: Series) -> Any:
        return sum(self._by_order(series).values(), 0.0)

    def _refuse_pole(self, series: Series, name: str | None = None) -> None:
        frame = self.oscillator._frame
        for one in [name] if name else series.denominators():
            parts = combination(one)
            if len(parts) > 1 and (name or sum(w * self._values.get(s, 1j) for s, w in parts.items()) == 0):
                raise exact_resonance(frame, tuple(parts.get(symbol, 0) for symbol in frame.frequency_names))
        raise InputError("these values put a zero in a denominator; give every frequency a positive value")
