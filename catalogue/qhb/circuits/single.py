"""Circuits with one mode and a potential U(φ). Flux is in flux quanta."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property, lru_cache, partial
from math import pi
from typing import Any, Self

import numpy as np

from qhb.circuits import exact
from qhb.circuits.base import SingleMode, half_dispersion
from qhb.circuits.quantities import Checked, Quantity, count, frequency, read, settle
from qhb_builder.errors import InputError, quoted

_EJ, _EC = frequency(2000), frequency(20)


def _cosine(m: int, energy: Any, phase: Any, length: Any = 1) -> Any:
    """The m-th derivative of −energy · cos(phase / length)."""
    return energy * (-1, 1, 1, -1)[m % 4] * (np.sin if m % 2 else np.cos)(phase / length) / float(length) ** m


def _fit(make: Callable[[Checked, Checked], Any], f01: Quantity, anharmonicity: Quantity, ratio: float) -> Any:
    """The circuit make(E_J, E_C) whose exact spectrum has these two figures. `ratio` is E_L/E_J."""
    from scipy.optimize import root

    f01, anharmonicity = frequency(200)("f01", f01), frequency(5, "negative")("anharmonicity", anharmonicity)
    if np.ndim(f01) or np.ndim(anharmonicity) or np.ndim(ratio):
        raise InputError("f01, anharmonicity and ratio must be single numbers; fit one circuit at a time")

    def mismatch(logs: np.ndarray) -> list[float]:
        E = exact.eigenbasis(make(*map(Checked, np.exp(np.clip(logs, -20, 20)))), 3).energies
        return [E[1] / f01 - 1, (E[2] - 2 * E[1]) / anharmonicity - 1]

    EC = -anharmonicity * (1 + ratio)
    solution = root(mismatch, np.log([(f01 - anharmonicity) ** 2 / (8 * EC * (1 + ratio)), EC]), tol=1e-12)
    if max(map(abs, solution.fun)) > 1e-8:
        raise InputError(
            f"no such circuit has f01 = {f01:g} GHz and the anharmonicity {anharmonicity:g} GHz;"
            " check both, or give EJ and EC"
        )
    return make(*map(Checked, np.exp(solution.x)))


@dataclass(frozen=True, eq=False)
class Transmon(SingleMode):
    """U = −E_J cos φ. The offset charge `ng` matters to exact Floquet only: no order of the series sees it."""

    EJ: Quantity
    EC: Quantity
    _: KW_ONLY
    ng: Quantity = 0.0

    def __post_init__(self) -> None:
        settle(self, EJ=_EJ, EC=_EC, ng=read)

    @classmethod
    def from_spectrum(cls, f01: Quantity, anharmonicity: Quantity, *, ng: Quantity = 0.0) -> Self:
        """The transmon with a measured f01 and a (negative) anharmonicity f12 − f01."""
        return _fit(partial(cls, ng=ng), f01, anharmonicity, 0.0)

    @classmethod
    def from_scqubits(cls, qubit: Any) -> Self:
        """From a `scqubits.Transmon` or `TunableTransmon`, in whichever units scqubits is set to."""
        if not any(kind.__name__ == "Transmon" for kind in type(qubit).__mro__) or not hasattr(qubit, "ncut"):
            raise InputError(f"expected a scqubits Transmon; got {type(qubit).__name__}")
        from scqubits import get_units

        return cls(f"{float(qubit.EJ)!r} {get_units()}", f"{float(qubit.EC)!r} {get_units()}", ng=qubit.ng)

    def derivative(self, m: int, phi: Any) -> Any:
        return _cosine(m, self.EJ, phi)

    def _window(self) -> tuple[Any, Any, bool]:
        return 0.0, pi, True

    def _samples(self) -> int:
        return 5

    def _tunnelling(self, n: int) -> Any:
        return half_dispersion(self.EJ, self.EC, n)


@dataclass(frozen=True, eq=False)
class ShuntedTransmon(SingleMode):
    """U = −E_J cos φ + E_L (φ − 2π flux)² / 2."""

    EJ: Quantity
    EC: Quantity
    EL: Quantity
    _: KW_ONLY
    flux: Quantity = 0.0

    def __post_init__(self) -> None:
        settle(self, EJ=frequency(2000, "not negative"), EC=_EC, EL=_EJ, flux=read)

    @classmethod
    def from_spectrum(cls, f01: Quantity, anharmonicity: Quantity, *, ratio: Quantity) -> "Self | Transmon":
        """From a measured f01 and anharmonicity at zero flux, and the ratio r = E_L/E_J. r = 0 is a transmon.

        E_L cannot stand in for r: two circuits share one E_L, f01 and anharmonicity.
        """
        r = read("ratio", ratio, sign="not negative")
        return _fit((lambda EJ, EC: cls(EJ, EC, Checked(r * EJ))) if np.any(r) else Transmon, f01, anharmonicity, r)

    def derivative(self, m: int, phi: Any) -> Any:
        stretch = phi - 2 * pi * self.flux
        return _cosine(m, self.EJ, phi) + (self.EL * stretch ** (2 - m) / (1 + (m == 0)) if m < 3 else 0)

    def _window(self) -> tuple[Any, Any, bool]:
        return 2 * pi * self.flux, np.minimum(self.EJ / self.EL + 1, 8 * pi), False


@dataclass(frozen=True, eq=False)
class ArrayShuntedTransmon(SingleMode):
    """U = −E_J cos φ − M E_J′ cos((φ − 2π flux) / M), for M `junctions` of E_J′ = `EJ_array` each."""

    EJ: Quantity
    EC: Quantity
    EJ_array: Quantity
    junctions: int
    _: KW_ONLY
    flux: Quantity = 0.0

    def __post_init__(self) -> None:
        settle(self, EJ=_EJ, EC=_EC, EJ_array=frequency(10_000), junctions=count, flux=read)

    def derivative(self, m: int, phi: Any) -> Any:
        return _cosine(m, self.EJ, phi) + _cosine(
            m, self.junctions * self.EJ_array, phi - 2 * pi * self.flux, self.junctions
        )

    def _window(self) -> tuple[Any, Any, bool]:
        return 2 * pi * self.flux, pi * min(max(self.junctions / 2, 1), 8), self.junctions == 1


@dataclass(frozen=True, eq=False)
class Snail(SingleMode):
    """U = −E_J [α cos φ + n cos((φ − 2π flux) / n)], for n large `junctions`. M `snails` in series give M U(φ / M)."""

    EJ: Quantity
    EC: Quantity
    alpha: Quantity
    flux: Quantity
    _: KW_ONLY
    junctions: int = 3
    snails: int = 1

    def __post_init__(self) -> None:
        settle(self, EJ=_EJ, EC=_EC, alpha=partial(read, sign="not negative"), flux=read, junctions=count, snails=count)

    def derivative(self, m: int, phi: Any) -> Any:
        n, M = self.junctions, self.snails
        return _cosine(m, M * self.alpha * self.EJ, phi, M) + _cosine(
            m, M * n * self.EJ, phi - 2 * pi * M * self.flux, n * M
        )

    def _window(self) -> tuple[Any, Any, bool]:
        return 2 * pi * self.snails * self.flux, pi * self.snails * min(self.junctions, 16), self.junctions <= 16

    def _samples(self) -> int:
        return 16 * min(self.junctions, 16) + 1

    def _junction_spread(self) -> Any:
        return self.phi_zps / self.snails


@dataclass(frozen=True, eq=False)
class Potential(SingleMode):
    """Any potential, as a sympy expression in GHz.

    Args:
        U: an expression in one symbol, the phase, and in the `parameters`.
        parameters: numbers or arrays, by name or by symbol.
        between: the range of the phase in which to look for the lowest minimum.
    """

    U: Any
    EC: Quantity
    _: KW_ONLY
    parameters: dict[Any, Quantity] = field(default_factory=dict)
    between: tuple[float, float] = (-1.5 * pi, 1.5 * pi)

    def __post_init__(self) -> None:
        settle(self, EC=_EC, parameters=lambda _, given: {str(name): read(str(name), v) for name, v in given.items()})
        if not hasattr(self.U, "free_symbols"):
            raise InputError(f"U must be a sympy expression; got {quoted(self.U)}")
        if len(free := sorted({str(symbol) for symbol in self.U.free_symbols} - set(self.parameters))) != 1:
            raise InputError(
                f"U must have one symbol without a value, the phase, but has {free}; give the others in parameters"
            )

    @cached_property
    def _derivatives(self) -> list[Any]:
        return [self.U]

    def derivative(self, m: int, phi: Any) -> Any:
        (phase,) = (symbol for symbol in self.U.free_symbols if str(symbol) not in self.parameters)
        while len(self._derivatives) <= m:
            self._derivatives.append(self._derivatives[-1].diff(phase))
        symbols = tuple(self.U.free_symbols)
        values = [phi if symbol == phase else self.parameters[str(symbol)] for symbol in symbols]
        with np.errstate(all="ignore"):
            found = _compiled(symbols, self._derivatives[m])(*values) + 0 * sum(values)
        if not np.isfinite(found).all() or np.iscomplexobj(found):
            raise InputError(
                "U is not real, finite and smooth in the range searched; narrow it with between=(low, high)"
            )
        return found

    @cached_property
    def mixers(self) -> str | tuple[int, ...]:
        """Symmetry is read off U itself, since high derivatives of an expression are costly."""
        x = np.array([0.5, 1.1, 1.9]).reshape(-1, *[1] * np.ndim(self.phi_zps))
        return "even" if np.all(abs(self._anharmonic(x) - self._anharmonic(-x)) < 1e-12 * self.frequency) else "all"

    def _window(self) -> tuple[Any, Any, bool]:
        return sum(self.between) / 2, abs(self.between[1] - self.between[0]) / 2, False

    def _parameters(self) -> dict[str, Any]:
        return super()._parameters() | self.parameters


@lru_cache(maxsize=256)
def _compiled(symbols: tuple[Any, ...], expression: Any) -> Callable[..., Any]:
    import sympy

    return sympy.lambdify(symbols, expression, "numpy", dummify=True, cse=True)
