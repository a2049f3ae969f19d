"""Values for the symbols of a result. They are kept beside the exact series, and applied when it is read."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from numbers import Number
from typing import Any, Self

from qhb.model import operators
from qhb.model.frames import Label
from qhb.model.oscillator import Oscillator
from qhb.model.resonances import exact_resonance
from qhb.model.series import Series, combination
from qhb_builder.errors import InputError, quoted


@dataclass(frozen=True, eq=False, repr=False)
class Substitutable:
    """A result of `oscillator` through `order`."""

    oscillator: Oscillator
    order: int
    _values: Mapping[str, Any] = field(default_factory=dict, kw_only=True)
    _unit: str | None = field(default=None, kw_only=True)

    def subs(self, values: Mapping[Any, Any] | None = None, /, **by_name: Any) -> Self:
        """A copy with symbols replaced by numbers, numpy arrays or sympy expressions.

        Symbols are matched by name, so sympy symbols of your own serve as keys whatever their assumptions.
        """
        given = {str(name): value for name, value in {**(values or {}), **by_name}.items()}
        frame = self.oscillator._frame
        known = [
            *self.oscillator._parameters(),
            *operators.factor_names(frame)[2 * len(frame.modes) + len(frame.tones) :],
        ]
        known += ["hbar"] * (self.oscillator.hbar == "symbol")
        for name, value in given.items():
            if name not in known and not re.fullmatch(r"g([3-9]|[1-9][0-9])", name):
                raise InputError(f"{quoted(name)} is not a symbol of this result; it has g3, g4, …, {', '.join(known)}")
            if name in self.oscillator.values or name in self._values:
                raise InputError(f"{name} has a value already; substitute in a result where it is still a symbol")
            if not (isinstance(value, Number) or hasattr(value, "free_symbols") or hasattr(value, "ndim")):
                raise InputError(f"{name} must be a number, a numpy array or a sympy expression; got {quoted(value)}")
        return replace(self, _values={**self._values, **given})

    def _frequency(self, label: Label) -> Series:
        frame = self.oscillator._frame
        return Series({(0, ((name, 1),)): c for name, c in zip(frame.bases, frame.frequency(label), strict=True)})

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
        return str(self._sympy(series)) if self._values else series.text()

    def _numbers(self, names: set[str]) -> dict[str, Any]:
        import numpy as np

        values = {**self.oscillator.values, **self._values}
        if absent := sorted(
            name for name in names if name not in values or getattr(values[name], "free_symbols", None)
        ):
            example = ", ".join(f"{name}=..." for name in absent)
            raise InputError(f"a number is needed for {', '.join(absent)}; give it with .subs({example})")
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
