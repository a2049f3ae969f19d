"""A circuit of one mode whose potential is a sympy expression."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar, Self

import numpy as np

from qhb.circuits.expansion import Parameter
from qhb.circuits.fields import frequency, settle
from qhb.circuits.kinds.single_mode import SingleMode
from qhb.circuits.potentials import SEARCHED_PHASES, SymbolicPotential
from qhb.circuits.wells import Window
from qhb.model.mixers import Ranks
from qhb.reading.quantities import Quantity, Real, read
from qhb.support.errors import InputError, quoted

if TYPE_CHECKING:
    from sympy import Expr, Symbol


def read_parameters(key: str, given: object) -> dict[str, Real]:
    if not isinstance(given, Mapping):
        raise InputError(f"{key} must map each symbol or name to its value; got {quoted(given)}")
    return {str(name): read(str(name), value) for name, value in given.items()}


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
    between: tuple[float, float] = SEARCHED_PHASES

    def __post_init__(self) -> None:
        settle(self, EC=frequency(20), parameters=read_parameters)
        _ = self._potential  # which refuses an expression that is no potential

    @cached_property
    def _potential(self) -> SymbolicPotential:
        return SymbolicPotential(self.U, self.parameters, self.between)

    def derivative(self, m: int, phi: Real) -> Real:
        return self._potential.derivative(m, phi)

    @cached_property
    def mixers(self) -> Ranks:
        """Symmetry is read off U itself, since high derivatives of an expression are costly."""
        x = self._along_first_axis(np.array([0.5, 1.1, 1.9]))
        return "even" if np.all(abs(self._anharmonic(x) - self._anharmonic(-x)) < 1e-12 * self.frequency) else "all"

    def window(self) -> Window:
        return self._potential.window()

    def adjustable(self) -> dict[str, Parameter]:
        return super().adjustable() | {str(name): Parameter(value, "") for name, value in self.parameters.items()}

    def adjusted(self, changes: Mapping[str, Quantity]) -> Self:
        """An ``EC`` among the parameters is the circuit's own E_C too."""
        parameters = {name: changes.get(str(name), value) for name, value in self.parameters.items()}
        return replace(self, EC=changes.get("EC", self.EC), parameters=parameters)
