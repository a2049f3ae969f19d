"""A polynomial potential in several coordinates, as a sum of powers of linear forms."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from fractions import Fraction
from functools import cached_property, partial
from itertools import product
from math import factorial, gcd, prod
from typing import TYPE_CHECKING, Self

import numpy as np

from qhb.circuits import naming, wells
from qhb.circuits.base import Circuit
from qhb.circuits.expansion import ExpandedJunction, Expansion, Parameter, Sweep
from qhb.circuits.fields import name_of, settle
from qhb.circuits.kinds.potential import read_parameters
from qhb.circuits.network import loop_minima
from qhb.circuits.potentials import evaluated
from qhb.model.model import Model
from qhb.model.oscillator import Oscillator, model_of
from qhb.reading.quantities import Quantity, Real, read
from qhb.support import limits
from qhb.support.errors import InputError, quoted

if TYPE_CHECKING:
    from sympy import Expr, Symbol

Powers = tuple[int, ...]


def _divided_difference(n: int) -> dict[int, Fraction]:
    """Weights on small whole numbers t whose sum with t^k is 1 for k = n, and 0 for every lower k."""
    reach = (n + 1) // 2
    points = [t for t in range(-reach, reach + 1) if t or n % 2 == 0]
    return {t: Fraction(1, prod(t - other for other in points if other != t)) for t in points}


def linear_forms(powers: Powers) -> Iterator[tuple[Powers, Fraction]]:
    """Π y_i^(powers_i) = Σ weight (direction · y)^m. For example, x²y = [(x + y)³ − (x − y)³] / 6 − y³ / 3."""
    m = sum(powers)
    limits.whole("the number of linear forms in one term", prod(n + 1 for n in powers), 1, limits.LISTED)
    orderings = factorial(m) // prod(map(factorial, powers))
    for choice in product(*(_divided_difference(n).items() for n in powers)):
        direction, weights = zip(*choice, strict=True)
        if common := gcd(*direction):
            common *= 1 if next(t for t in direction if t) > 0 else -1
            yield tuple(t // common for t in direction), prod(weights) * common**m / orderings


def _power_series(g: Mapping[int, Real], x: np.ndarray) -> np.ndarray:
    return sum((value / m * x**m for m, value in g.items()), 0 * x)


def _values(model: Model, expansion: Expansion) -> dict[str, float]:
    """Of every symbol of an undriven model."""
    frame = model.frame
    own = expansion.frequencies[:, 0]
    bases = {base: own[frame.frequency_symbols.index(base)] for base in frame.bases}
    turning = np.array(frame.turning.forms, dtype=float) @ list(bases.values())
    values = bases | {delta: own[k] - turning[k] for k, delta in model.deltas.items()}
    values |= {g: expansion.junctions[j].g(m)[0] for (j, m), g in model.mixer_symbols(limits.ORDER).items()}
    values |= {share: expansion.participations[j, k, 0] for (j, k), share in model.lambdas.items()}
    return {symbol.name: float(value) for symbol, value in values.items()}


@dataclass(frozen=True, eq=False)
class Polynomial(Circuit):
    """H = Σ p_i² / 2m_i + U(q), with [q, p] = i, for a polynomial U that has a minimum at q = 0.

    Results are in the unit of U. Each mode is called after the coordinate that holds most of its kinetic energy.

    Args:
        U: a sympy expression in the coordinates and the `parameters`.
        coordinates: their symbols.
        masses: one for all, or one for each. A force field in dimensionless normal coordinates has m = 1/ω.
        parameters: numbers or arrays, by name or by symbol.

    >>> import sympy
    >>> x, y = sympy.symbols("x y")
    >>> circuit = qhb.circuits.Polynomial((x**2 + 9 * y**2) / 2 + x**2 * y / 100, [x, y])
    >>> [(mode.name, mode.frequency) for mode in circuit.normal_modes]
    [('x', 1.0), ('y', 3.0)]
    """

    U: "Expr"
    coordinates: "Sequence[Symbol]"
    _: KW_ONLY
    masses: Quantity | Sequence[Quantity] = 1.0
    parameters: "Mapping[str | Symbol, Quantity]" = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not hasattr(self.U, "free_symbols"):
            raise InputError(f"U must be a sympy expression; got {quoted(self.U)}")
        if not isinstance(self.coordinates, list | tuple) or not all(hasattr(q, "is_Symbol") for q in self.coordinates):
            raise InputError(f"coordinates must be a list of sympy symbols; got {quoted(self.coordinates)}")
        size = limits.whole("the number of coordinates", len(self.coordinates), 1, limits.MODES)
        masses = self.masses if isinstance(self.masses, list | tuple) else [self.masses] * size
        if len(masses) != size or len(set(self._names)) != size:
            raise InputError(f"give {size} different coordinates, and one mass or {size}")
        settle(
            self, parameters=read_parameters, masses=lambda *_: tuple(read("mass", m, sign="positive") for m in masses)
        )
        if free := sorted({str(one) for one in self.U.free_symbols - set(self.coordinates)} - set(self.parameters)):
            raise InputError(f"U has the symbol {free[0]}, which has no value; add it to coordinates or to parameters")
        if not self.U.is_polynomial(*self.coordinates):
            raise InputError("U is no polynomial in the coordinates; expand it in a series first")

    @cached_property
    def _names(self) -> list[str]:
        return [name_of("a coordinate", str(q)) for q in self.coordinates]

    @cached_property
    def _terms(self) -> dict[Powers, np.ndarray]:
        """The coefficient of each monomial, by point."""
        terms = self.U.as_poly(*self.coordinates).terms()
        limits.whole("the degree of U", max(sum(powers) for powers, _ in terms), 3, limits.ORDER + 2)
        found = {powers: Sweep(self._shape).flat(evaluated(c, self.parameters)) for powers, c in terms if any(powers)}
        if not all(np.isrealobj(c) and np.isfinite(c).all() for c in found.values()):
            raise InputError("a coefficient of U is not real and finite; check the parameters")
        for powers, coefficient in found.items():
            if sum(powers) == 1 and coefficient.any():
                raise InputError(
                    f"U has a slope along {self._names[powers.index(1)]} at 0; expand it about its minimum"
                )
        return found

    def _normal_modes(self) -> tuple[np.ndarray, np.ndarray]:
        """ω by point and mode, and each coordinate's zero-point motion by point, coordinate and mode."""
        size = len(self._names)
        roots = np.sqrt(loop_minima.stacked(self.masses, self._shape).reshape(-1, size))
        K = np.zeros((len(roots), size, size))
        for powers, coefficient in self._terms.items():
            if sum(powers) == 2:
                i, j = np.repeat(np.arange(size), powers)
                K[:, i, j] += coefficient
                K[:, j, i] += coefficient
        squares, v = np.linalg.eigh(K / roots[:, :, None] / roots[:, None, :])
        if (unstable := squares[:, 0] <= 1e-13 * abs(squares[:, -1])).any():
            name = self._names[abs(v[unstable.argmax(), :, 0]).argmax()]
            raise InputError(f"U has no minimum at 0, since it does not rise along {name}; check its quadratic terms")
        _, order = naming.name_modes(v**2, self._names, np.zeros(size))
        frequencies = np.sqrt(np.take_along_axis(squares, order, axis=1))
        v = np.take_along_axis(v, order[:, None, :], axis=2)
        scale = np.copysign(1 / np.sqrt(2 * frequencies), np.einsum("pkk->pk", v))
        return frequencies, v * scale[:, None, :] / roots[:, :, None]

    @cached_property
    def expansion(self) -> Expansion:
        """The linear forms are those of the coordinates over their spreads, so that no unit spoils their balance."""
        frequencies, motion = self._normal_modes()
        spreads = np.linalg.norm(motion, axis=2)
        forms: dict[Powers, dict[int, Real]] = defaultdict(lambda: defaultdict(float))
        for powers, coefficient in self._terms.items():
            for direction, weight in linear_forms(powers) if sum(powers) > 2 else ():
                forms[direction][sum(powers)] += float(weight) * coefficient * (spreads**powers).prod(axis=1)
        limits.whole("the number of linear forms that U needs", len(forms), 1, limits.JUNCTIONS)
        junctions = []
        for number, direction in enumerate(sorted(forms), 1):
            shares = np.einsum("i,pik->kp", direction, motion / spreads[:, :, None])
            size = np.linalg.norm(shares, axis=0)
            g = {m: m * weight * size**m for m, weight in forms[direction].items()}
            junctions.append(self._junction(f"j{number}", shares / size, g, frequencies, motion))
        return Expansion(tuple(self._names), frequencies.T, tuple(junctions), sweep=Sweep(self._shape))

    def _junction(
        self, name: str, shares: np.ndarray, g: dict[int, Real], frequencies: np.ndarray, motion: np.ndarray
    ) -> ExpandedJunction:
        """Its wells are those of the whole of U, along the softest path on which x grows."""
        softest = shares.T / frequencies
        path = np.einsum("pik,pk->pi", motion, softest / (softest * shares.T).sum(axis=1, keepdims=True))
        x = wells.FAR[:, None]
        U = sum(c * (path**powers).prod(axis=1) * x ** sum(powers) for powers, c in self._terms.items())
        well = wells.well_at_origin(np.asarray(U))
        shaped = {m: np.reshape(value, self._shape) for m, value in g.items()}
        return ExpandedJunction(
            name,
            shares,
            tuple(sorted(g)),
            lambda m: g.get(m, np.zeros(len(motion))),
            partial(_power_series, shaped),
            depth=well.depth,
            minima=well.minima,
            other_well=well.other,
        )

    def oscillator(self, frame: str = "undriven", *, classical: bool = False) -> Oscillator:
        """The `Oscillator` with this potential's numbers, of which a `Catalogue` gives K: the Birkhoff normal form.

        Args:
            frame: as for `Oscillator`. Modes of one frequency need such as ``"x = y"``.
            classical: whether to set ħ to 0. Then A*A is the action.

        >>> import sympy
        >>> x, y = sympy.symbols("x y")
        >>> henon_heiles = qhb.circuits.Polynomial((x**2 + y**2) / 2 + x**2 * y - y**3 / 3, [x, y])
        >>> K = qhb.Catalogue().hamiltonian(henon_heiles.oscillator("x = y", classical=True), order=2)
        >>> round(12 * float(K["Ad_x^2 A_x^2"].value), 9)
        -5.0
        """
        expansion = self.expansion
        if expansion.points > 1:
            raise InputError("an oscillator takes a single point, not a sweep; give each parameter one value")
        names = [junction.name for junction in expansion.junctions]
        oscillator = Oscillator(
            frame, mixers=expansion.mixers, hbar=int(not classical), modes=self._names, junctions=names
        )
        if tones := model_of(oscillator).frame.tones:
            raise InputError(f"the frame {frame} has the drive {tones[0]}; write it in {', '.join(self._names)} alone")
        return replace(oscillator, values=_values(model_of(oscillator), expansion))

    def adjustable(self) -> dict[str, Parameter]:
        masses = {f"{name}.mass": mass for name, mass in zip(self._names, self.masses, strict=True)}
        return {str(name): Parameter(value, "") for name, value in {**self.parameters, **masses}.items()}

    def adjusted(self, changes: Mapping[str, Quantity]) -> Self:
        parameters = {name: changes.get(str(name), value) for name, value in self.parameters.items()}
        masses = [changes.get(f"{name}.mass", mass) for name, mass in zip(self._names, self.masses, strict=True)]
        return replace(self, parameters=parameters, masses=masses)
