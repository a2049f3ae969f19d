"""A polynomial potential in several coordinates.

The quadratic terms give the normal modes. The higher terms are written as a sum of powers of linear forms, and each
linear form becomes one junction of the `Expansion`.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from qhb.circuits import naming, wells
from qhb.circuits.base import Circuit
from qhb.circuits.expanded_junction import ExpandedJunction
from qhb.circuits.expansion import Expansion
from qhb.circuits.fields import name_of, settle
from qhb.circuits.kinds.linear_forms import Direction, Powers, linear_forms
from qhb.circuits.kinds.nonlinearity import HIGHEST_RANK, power_series
from qhb.circuits.kinds.potential import read_parameters
from qhb.circuits.potentials import evaluated
from qhb.circuits.sweep import Parameter, Sweep
from qhb.circuits.wells import Well
from qhb.model.model import Model
from qhb.model.oscillator import Oscillator, model_of
from qhb.reading.quantities import Quantity, Real, read
from qhb.support import limits
from qhb.support.errors import InputError, quoted

if TYPE_CHECKING:
    from sympy import Expr, Symbol

SOFTEST = 1e-13
"""A mode is flat if its ω² is below this part of the highest mode's, which is near the rounding of the latter."""


class _Vibrations(NamedTuple):
    """The normal modes of a polynomial, in which q_i = Σ_k motion_ik (a_k + a_k†).

    Attributes:
        frequencies: ω, by point and mode.
        motion: the zero-point motion, by point, coordinate and mode.
    """

    frequencies: np.ndarray
    motion: np.ndarray


def _symbol_values(model: Model, expansion: Expansion) -> dict[str, float]:
    """The value of every symbol of an undriven model, by the symbol's name, from an expansion of one point."""
    frame = model.frame
    frequencies = expansion.frequencies[:, 0]
    values = {base: frequencies[frame.frequency_symbols.index(base)] for base in frame.bases}
    frame_frequencies = np.array(frame.turning.forms, dtype=float) @ list(values.values())
    for k, delta in model.deltas.items():
        values[delta] = frequencies[k] - frame_frequencies[k]
    for (j, m), g in model.mixer_symbols(limits.ORDER).items():
        values[g] = expansion.junctions[j].g(m)[0]
    for (j, k), share in model.lambdas.items():
        values[share] = expansion.participations[j, k, 0]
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
        is_list = isinstance(self.coordinates, list | tuple)
        if not is_list or not all(hasattr(q, "is_Symbol") for q in self.coordinates):
            raise InputError(f"coordinates must be a list of sympy symbols; got {quoted(self.coordinates)}")
        settle(self, masses=self._read_masses, parameters=read_parameters)

        other_symbols = self.U.free_symbols - set(self.coordinates)
        unknown = set(map(str, other_symbols)) - set(self.parameters)
        if unknown:
            raise InputError(
                f"U has the symbol {min(unknown)}, which has no value; add it to coordinates or to parameters"
            )
        if not self.U.is_polynomial(*self.coordinates):
            raise InputError("U is no polynomial in the coordinates; expand it in a series first")

    def _read_masses(self, _field: str, given: Quantity) -> tuple[Real, ...]:
        """One mass for each coordinate."""
        size = limits.whole("the number of coordinates", len(self.coordinates), 1, limits.MODES)
        masses = given if isinstance(given, list | tuple) else [given] * size
        if len(masses) != size or len(set(self._names)) != size:
            raise InputError(f"give {size} different coordinates, and one mass or {size}")
        return tuple(read("mass", mass, sign="positive") for mass in masses)

    @cached_property
    def _names(self) -> list[str]:
        return [name_of("a coordinate", str(q)) for q in self.coordinates]

    @cached_property
    def _sweep(self) -> Sweep:
        return Sweep(self._shape)

    @cached_property
    def _terms(self) -> dict[Powers, np.ndarray]:
        """The coefficient of each monomial of U, by point. The constant term is left out."""
        symbolic = dict(self.U.as_poly(*self.coordinates).terms())
        limits.whole("the degree of U", max(map(sum, symbolic)), 3, HIGHEST_RANK)
        terms = {}
        for powers, expression in symbolic.items():
            if not any(powers):
                continue
            coefficient = self._sweep.flat(evaluated(expression, self.parameters))
            if not np.isrealobj(coefficient) or not np.isfinite(coefficient).all():
                raise InputError("a coefficient of U is not real and finite; check the parameters")
            if sum(powers) == 1 and coefficient.any():
                name = self._names[powers.index(1)]
                raise InputError(f"U has a slope along {name} at 0; expand it about its minimum")
            terms[powers] = coefficient
        return terms

    def _stiffness(self) -> np.ndarray:
        """The matrix K of the quadratic part qᵀ K q / 2, by point, coordinate and coordinate."""
        size = len(self._names)
        K = np.zeros((np.prod(self._shape, dtype=int), size, size))
        for powers, coefficient in self._terms.items():
            if sum(powers) == 2:
                i, j = np.repeat(np.arange(size), powers)
                K[:, i, j] += coefficient
                K[:, j, i] += coefficient
        return K

    @cached_property
    def _vibrations(self) -> _Vibrations:
        """Mode k is the one that is named after coordinate k, and it moves that coordinate in the positive sense."""
        masses = np.stack([self._sweep.flat(mass) for mass in self.masses], axis=1)
        root_masses = np.sqrt(masses)[:, :, None]
        mass_weighted = self._stiffness() / (root_masses * root_masses.swapaxes(1, 2))
        squares, vectors = np.linalg.eigh(mass_weighted)
        self._check_stable(squares, vectors)

        _, order = naming.name_modes(vectors**2, self._names, np.zeros(len(self._names)))
        frequencies = np.sqrt(np.take_along_axis(squares, order, axis=1))
        vectors = np.take_along_axis(vectors, order[:, None, :], axis=2)
        own_components = np.einsum("pkk->pk", vectors)
        amplitudes = np.copysign(1 / np.sqrt(2 * frequencies), own_components)
        return _Vibrations(frequencies, vectors * amplitudes[:, None, :] / root_masses)

    def _check_stable(self, squares: np.ndarray, vectors: np.ndarray) -> None:
        """Every ω² must be positive. `squares` rises along its last axis, and `vectors` has the modes as columns."""
        lowest = squares[:, 0]
        highest = squares[:, -1]
        is_unstable = lowest <= SOFTEST * abs(highest)
        if is_unstable.any():
            point = is_unstable.argmax()
            softest_mode = vectors[point, :, 0]
            name = self._names[abs(softest_mode).argmax()]
            raise InputError(f"U has no minimum at 0, since it does not rise along {name}; check its quadratic terms")

    def _weights_of_forms(self, spreads: np.ndarray) -> dict[Direction, dict[int, Real]]:
        """The weights w, by direction and degree m, that write the higher terms of U as Σ w (direction · y)^m.

        Here y_i = q_i / spread_i, so that no choice of units lets one coordinate swamp the others in a linear form.
        `spreads` holds each coordinate's zero-point spread, by point and coordinate.
        """
        weights: dict[Direction, dict[int, Real]] = defaultdict(lambda: defaultdict(float))
        for powers, coefficient in self._terms.items():
            degree = sum(powers)
            if degree <= 2:
                continue
            scaled_coefficient = coefficient * (spreads**powers).prod(axis=1)
            for direction, weight in linear_forms(powers):
                weights[direction][degree] += float(weight) * scaled_coefficient
        return weights

    @cached_property
    def expansion(self) -> Expansion:
        frequencies, motion = self._vibrations
        spreads = np.linalg.norm(motion, axis=2)
        scaled_motion = motion / spreads[:, :, None]
        weights = self._weights_of_forms(spreads)
        limits.whole("the number of linear forms that U needs", len(weights), 1, limits.JUNCTIONS)
        junctions = []
        for number, direction in enumerate(sorted(weights), 1):
            form_motion = np.einsum("i,pik->kp", direction, scaled_motion)
            junctions.append(self._junction(f"j{number}", form_motion, weights[direction]))
        return Expansion(tuple(self._names), frequencies.T, tuple(junctions), sweep=self._sweep)

    def _junction(self, name: str, form_motion: np.ndarray, weights: Mapping[int, Real]) -> ExpandedJunction:
        """One linear form as a junction, scaled so that Σ_k λ_k² = 1.

        Args:
            form_motion: the form's zero-point motion, by mode and point.
            weights: the weight of each power of the form, by point.
        """
        spread = np.linalg.norm(form_motion, axis=0)
        shares = form_motion / spread
        mixers = {m: m * weight * spread**m for m, weight in weights.items()}
        shaped_mixers = {m: self._sweep.shaped(g) for m, g in mixers.items()}
        well = self._well_along(shares.T)
        return ExpandedJunction(
            name,
            shares,
            tuple(sorted(mixers)),
            lambda m: mixers.get(m, np.zeros_like(spread)),
            partial(power_series, shaped_mixers),
            depth=well.depth,
            minima=well.minima,
            other_well=well.other,
        )

    def _well_along(self, shares: np.ndarray) -> Well:
        """The wells of the whole of U along the softest path on which x grows. λ is given by point and mode."""
        frequencies, motion = self._vibrations
        softest = shares / frequencies
        compliance = (softest * shares).sum(axis=1, keepdims=True)
        q_per_x = np.einsum("pik,pk->pi", motion, softest / compliance)
        x = wells.FAR[:, None]
        U = np.zeros((len(x), len(shares)))
        for powers, coefficient in self._terms.items():
            along_path = coefficient * (q_per_x**powers).prod(axis=1)
            U += along_path * x ** sum(powers)
        return wells.well_at_origin(U)

    def oscillator(self, frame: str = "undriven", *, classical: bool = False) -> Oscillator:
        """The `Oscillator` with this potential's numbers. Its K, from a `Catalogue`, is the Birkhoff normal form.

        Args:
            frame: as for `Oscillator`. Modes of equal frequency need a frame such as ``"x = y"``.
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
        junction_names = [junction.name for junction in expansion.junctions]
        hbar = 0 if classical else 1
        symbolic = Oscillator(frame, mixers=expansion.mixers, hbar=hbar, modes=self._names, junctions=junction_names)
        model = model_of(symbolic)
        if model.frame.tones:
            raise InputError(
                f"the frame {frame} has the drive {model.frame.tones[0]}; write it in {', '.join(self._names)} alone"
            )
        return replace(symbolic, values=_symbol_values(model, expansion))

    @property
    def _named_masses(self) -> dict[str, Quantity]:
        return {f"{name}.mass": mass for name, mass in zip(self._names, self.masses, strict=True)}

    def adjustable(self) -> dict[str, Parameter]:
        values = {**self.parameters, **self._named_masses}
        return {str(name): Parameter(value, "") for name, value in values.items()}

    def adjusted(self, changes: Mapping[str, Quantity]) -> Self:
        parameters = {name: changes.get(str(name), value) for name, value in self.parameters.items()}
        masses = [changes.get(name, mass) for name, mass in self._named_masses.items()]
        return replace(self, parameters=parameters, masses=masses)
