"""What every circuit offers, and how a potential U(φ) provides it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from math import factorial
from typing import ClassVar, NamedTuple, Self

import numpy as np

from qhb.circuits import quantities
from qhb.circuits.expansion import ExpandedJunction, Expansion, Parameter
from qhb.circuits.quantities import Quantity, Real
from qhb.circuits.tones import Coupling, Drive
from qhb.errors import InputError
from qhb.model.mixers import Ranks

SYMMETRIC = 1e-13
"""A potential is even if its odd derivatives at the minimum are below this part of its curvature."""


@dataclass(frozen=True, eq=False)
class Mode:
    """A normal mode.

    Args:
        frequency: the bare one, in GHz, or text with a unit.
        lambda_: its share λ of the nonlinear coordinate x = Σ λ (a + a†).
        name: for frames, operators and results.

    >>> qhb.circuits.Mode("5261 MHz", 0.0073, "cavity").frequency
    5.261
    """

    frequency: Quantity
    lambda_: Quantity = 1.0
    name: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "lambda_", quantities.read("lambda", self.lambda_))
        quantities.settle(self, frequency=quantities.frequency(200), name=quantities.name_of)


def common_shape(parameters: Mapping[str, Parameter]) -> tuple[int, ...]:
    shapes = [np.shape(parameter.value) for parameter in parameters.values() if np.ndim(parameter.value)]
    try:
        return np.broadcast_shapes(*shapes)
    except ValueError:
        raise InputError(f"arrays of the shapes {shapes} do not broadcast; make one a column, with [:, None]") from None


@dataclass(frozen=True, eq=False)
class Circuit(ABC):
    """A circuit holds its own inputs, and is expanded afresh from them whenever one changes.

    `System` calls `expansion`, `coupling`, `adjustable` and `adjusted`. They are no part of the interface for scripts.
    """

    UNITS: ClassVar[Mapping[str, str]] = {}
    """The fields that can be set and swept, with the unit of each."""

    @property
    @abstractmethod
    def expansion(self) -> Expansion:
        """Without tones, over the points of the circuit's own sweep."""

    @property
    @abstractmethod
    def normal_modes(self) -> tuple[Mode, ...]:
        """The modes of the linear circuit."""

    def coupling(self, drive: Drive, expansion: Expansion) -> Coupling:
        """How a drive acts on the circuit, whose expansion is given over the whole sweep."""
        k = expansion.generic_frame.mode_index(drive.mode or None)
        sizes = {"modes": len(expansion.modes), "junctions": len(expansion.junctions), "points": expansion.points}
        return Coupling.to_mode(k, drive.couples_to, **sizes)

    def adjustable(self) -> dict[str, Parameter]:
        """The parameters, by the names under which they are set and swept."""
        names = [one.name for one in fields(self) if one.name in self.UNITS]
        return {name: Parameter(getattr(self, name), self.UNITS[name]) for name in names}

    def accepts(self, name: str) -> bool:
        """Whether `adjusted` takes this name. It may take more than the circuit was made from."""
        return name in self.adjustable()

    def adjusted(self, changes: Mapping[str, Quantity]) -> Self:
        """A copy with other values for parameters that it accepts."""
        return replace(self, **changes)

    @cached_property
    def _shape(self) -> tuple[int, ...]:
        return common_shape(self.adjustable())


class OneJunction(Circuit):
    """A circuit whose nonlinearity lies in one coordinate x = Σ λ_k (a_k + a_k†)."""

    @property
    @abstractmethod
    def mixers(self) -> Ranks:
        """``"even"``, ``"all"``, or the ranks that are not zero."""

    @abstractmethod
    def g(self, m: int) -> Real:
        """The mixer g_m in GHz, where H holds (g_m / m) x^m.

        Args:
            m: its rank, from 3.

        >>> round(float(qhb.circuits.Transmon(EJ=30, EC=0.15).g(4)), 9)
        -0.05
        """

    @property
    @abstractmethod
    def phi_zps(self) -> Real | None:
        """The zero-point spread of the phase, or None if the circuit has no phase."""

    @abstractmethod
    def _anharmonic(self, x: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def _with_well(self, junction: ExpandedJunction) -> ExpandedJunction:
        """The junction, with what the circuit knows of its potential far from the minimum."""

    @cached_property
    def expansion(self) -> Expansion:
        modes = self.normal_modes
        shares = np.array([np.broadcast_to(mode.lambda_, self._shape) for mode in modes])
        junction = ExpandedJunction("", shares, self.mixers, self.g, self._anharmonic, phase=self.phi_zps)
        frequencies = {mode.name: mode.frequency for mode in modes}
        if len(frequencies) < len(modes):
            raise InputError(f"two modes share a name among {', '.join(mode.name for mode in modes)}; rename one")
        return Expansion.of(self._shape, frequencies, [self._with_well(junction)])

    def _along_first_axis(self, values: np.ndarray) -> np.ndarray:
        """Values of the coordinate, shaped to broadcast against the sweep."""
        return values.reshape(-1, *[1] * len(self._shape))


class Window(NamedTuple):
    """The range of the phase that holds the minimum, whether it is a period of U, and how finely to search it."""

    centre: Real
    half_width: Real
    periodic: bool
    samples: int = 257


class Well(NamedTuple):
    """The lowest minimum of a potential, the height of the nearest barrier above it, and the number of minima."""

    bottom: Real
    depth: Real
    minima: Real


class SingleMode(OneJunction):
    """H = 4 E_C N² + U(φ)."""

    EC: Quantity

    @abstractmethod
    def derivative(self, m: int, phi: Real) -> Real:
        """A derivative of U, in GHz.

        Args:
            m: which one; 0 gives U itself.
            phi: the phase, in radians.

        >>> float(qhb.circuits.Transmon(EJ=30, EC=0.15).derivative(2, 0.0))
        30.0
        """

    @abstractmethod
    def _window(self) -> Window: ...

    @cached_property
    def _well(self) -> Well:
        centre, half_width, periodic, samples = self._window()
        phi = centre + half_width * self._along_first_axis(np.linspace(-1, 1, samples)[: samples - periodic])
        U, phi = np.broadcast_arrays(self.derivative(0, phi), phi)
        before = np.roll(U, 1, axis=0)
        after = np.roll(U, -1, axis=0)
        minima = (before > U) & (after >= U)
        maxima = (before < U) & (after <= U)
        if not periodic:
            minima[[0, -1]] = maxima[[0, -1]] = False
        if not minima.any(axis=0).all():
            raise InputError("the potential has no minimum in the range searched; check its sign, or say where to look")
        lowest = np.where(minima, U, np.inf).argmin(axis=0)
        bottom = self._polished(np.take_along_axis(phi, lowest[None], axis=0)[0])
        barrier = np.where(maxima, U, np.inf).min(axis=0)
        return Well(bottom, barrier - self.derivative(0, bottom), minima.sum(axis=0))

    def _polished(self, bottom: Real) -> Real:
        """Newton's steps take a sampled minimum to the true one."""
        for _ in range(6):
            curvature = self.derivative(2, bottom)
            if not np.all(curvature > 0):
                raise InputError(
                    "the potential is flat at its minimum, so there is no oscillator to expand about;"
                    " change its parameters"
                )
            bottom = bottom - self.derivative(1, bottom) / curvature
        return bottom

    @property
    def minimum(self) -> Real:
        """The phase at the bottom of the well."""
        return self._well.bottom

    @cached_property
    def _curvature(self) -> Real:
        return self.derivative(2, self.minimum)

    @cached_property
    def phi_zps(self) -> Real:
        return (2 * self.EC / self._curvature) ** 0.25

    @property
    def frequency(self) -> Real:
        """The bare frequency √(8 E_C U″) in GHz, which is not f01."""
        return np.sqrt(8 * self.EC * self._curvature)

    @cached_property
    def normal_modes(self) -> tuple[Mode, ...]:
        return (Mode(quantities.checked(self.frequency)),)

    def g(self, m: int) -> Real:
        return self.derivative(m, self.minimum) * self.phi_zps**m / factorial(m - 1)

    @cached_property
    def mixers(self) -> Ranks:
        odd = (np.abs(self.derivative(m, self.minimum)) for m in range(3, 43, 2))
        return "even" if all(np.all(size < SYMMETRIC * self._curvature) for size in odd) else "all"

    def _anharmonic(self, x: np.ndarray) -> np.ndarray:
        return self.derivative(0, self.minimum + self.phi_zps * x) - self.frequency * x**2 / 4

    def _with_well(self, junction: ExpandedJunction) -> ExpandedJunction:
        window = self._window()
        half_period = window.half_width / self.phi_zps if window.periodic else None
        return replace(junction, depth=self._well.depth, minima=self._well.minima, half_period=half_period)

    def scaled(self, factor: float) -> Self:
        """With every energy multiplied by a factor. This is no part of the interface for scripts."""
        energies = {name: one.value for name, one in self.adjustable().items() if one.unit == "GHz"}
        return replace(self, **{name: quantities.checked(factor * value) for name, value in energies.items()})
