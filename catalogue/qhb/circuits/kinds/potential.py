"""A circuit of one mode whose potential is a sympy expression."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property, lru_cache
from math import pi
from typing import TYPE_CHECKING, ClassVar, Self

import numpy as np

from qhb.circuits.expansion import Parameter
from qhb.circuits.fields import frequency, settle
from qhb.circuits.kinds.single_mode import SingleMode
from qhb.circuits.network.wells import Window
from qhb.model.mixers import Ranks
from qhb.reading.quantities import Quantity, Real, read
from qhb.support.errors import InputError, quoted

if TYPE_CHECKING:
    from sympy import Expr, Symbol


def read_parameters(key: str, given: object) -> dict[str, Real]:
    if not isinstance(given, Mapping):
        raise InputError(f"{key} must map each symbol or name to its value; got {quoted(given)}")
    return {str(name): read(str(name), value) for name, value in given.items()}


def evaluated(expression: "Expr", values: "Mapping[str | Symbol, Real]") -> Real:
    """With a value for each symbol, by its name."""
    symbols = tuple(sorted(expression.free_symbols, key=str))
    with np.errstate(all="ignore"):
        return 1.0 * _compiled(symbols, expression)(*(np.asarray(values[str(symbol)]) for symbol in symbols))


@dataclass(frozen=True, eq=False)
class Potential(SingleMode):
    """Any potential, as a sympy expression in GHz.

    Args:
        U: an expression in one symbol, the phase, and in the `parameters`.
        EC: in GHz, or text with a unit.
        parameters: numbers or arrays, by name or by symbol.
        between: the range of the phase in which to look for the lowest minimum.

    >>> import sympy
    >>> phi, EJ = sympy.symbols("phi EJ")
    >>> float(qhb.circuits.Potential(-EJ * sympy.cos(phi), EC=0.15, parameters={EJ: 30}).frequency)
    6.0
    """

    UNITS: ClassVar = {"EC": "GHz"}

    U: "Expr"
    EC: Quantity
    _: KW_ONLY
    parameters: "dict[str | Symbol, Quantity]" = field(default_factory=dict)
    between: tuple[float, float] = (-1.5 * pi, 1.5 * pi)

    def __post_init__(self) -> None:
        settle(self, EC=frequency(20), parameters=read_parameters)
        if not hasattr(self.U, "free_symbols"):
            raise InputError(f"U must be a sympy expression; got {quoted(self.U)}")
        if len(free := sorted({str(symbol) for symbol in self.U.free_symbols} - set(self.parameters))) != 1:
            raise InputError(
                f"U must have one symbol without a value, the phase, but has {free}; give the others in parameters"
            )

    @cached_property
    def _derivatives(self) -> "list[Expr]":
        return [self.U]

    def derivative(self, m: int, phi: Real) -> Real:
        (phase,) = (symbol for symbol in self.U.free_symbols if str(symbol) not in self.parameters)
        while len(self._derivatives) <= m:
            self._derivatives.append(self._derivatives[-1].diff(phase))
        values = {**self.parameters, str(phase): phi}
        found = evaluated(self._derivatives[m], values) + 0 * sum(values.values())
        if not np.isfinite(found).all() or np.iscomplexobj(found):
            raise InputError(
                "U is not real, finite and smooth in the range searched; narrow it with between=(low, high)"
            )
        return found

    @cached_property
    def mixers(self) -> Ranks:
        """Symmetry is read off U itself, since high derivatives of an expression are costly."""
        x = self._along_first_axis(np.array([0.5, 1.1, 1.9]))
        return "even" if np.all(abs(self._anharmonic(x) - self._anharmonic(-x)) < 1e-12 * self.frequency) else "all"

    def window(self) -> Window:
        return Window(sum(self.between) / 2, abs(self.between[1] - self.between[0]) / 2, periodic=False)

    def adjustable(self) -> dict[str, Parameter]:
        return super().adjustable() | {str(name): Parameter(value, "") for name, value in self.parameters.items()}

    def adjusted(self, changes: Mapping[str, Quantity]) -> Self:
        """An ``EC`` among the parameters is the circuit's own E_C too."""
        parameters = {name: changes.get(str(name), value) for name, value in self.parameters.items()}
        return replace(self, EC=changes.get("EC", self.EC), parameters=parameters)


@lru_cache(maxsize=256)
def _compiled(symbols: "tuple[Symbol, ...]", expression: "Expr") -> Callable[..., np.ndarray]:
    import sympy

    return sympy.lambdify(symbols, expression, "numpy", dummify=True, cse=True)
