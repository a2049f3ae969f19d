"""What every circuit offers to the analyses, and how a potential U(φ) provides it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from functools import cached_property
from math import factorial, lgamma
from typing import Any, NamedTuple

import numpy as np

from qhb.circuits import quantities
from qhb.circuits.quantities import Quantity
from qhb_builder.errors import InputError


@dataclass(frozen=True, eq=False)
class Mode:
    """A normal mode: its bare frequency, and its share λ of the nonlinear coordinate x = Σ λ (a + a†)."""

    frequency: Quantity
    lambda_: Quantity = 1.0
    name: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "lambda_", quantities.read("lambda", self.lambda_))
        quantities.settle(self, frequency=quantities.frequency(200), name=quantities.name_of)


def half_dispersion(EJ: Any, EC: Any, n: int) -> Any:
    """Half the charge dispersion of a transmon's level (Koch et al., Phys. Rev. A 76, 042319), at most its spacing."""
    log = (4 * n + 4) * np.log(2) - lgamma(n + 1) + (n / 2 + 0.75) * np.log(EJ / (2 * EC)) - np.sqrt(8 * EJ / EC)
    return np.minimum(EC * np.sqrt(2 / np.pi) * np.exp(np.minimum(log, 50)), np.sqrt(8 * EJ * EC))


class Well(NamedTuple):
    """The lowest minimum of a potential, the height of the nearest barrier above it, and the number of minima."""

    bottom: Any
    depth: Any
    minima: Any


class Circuit(ABC):
    @property
    @abstractmethod
    def normal_modes(self) -> tuple[Mode, ...]: ...

    @property
    @abstractmethod
    def mixers(self) -> str | tuple[int, ...]:
        """``"even"``, ``"all"``, or the ranks that are not zero."""

    @abstractmethod
    def g(self, m: int) -> Any:
        """The mixer g_m in GHz, where H holds (g_m / m) x^m."""

    @property
    @abstractmethod
    def phi_zps(self) -> Any:
        """The zero-point spread of the phase, or None if the circuit has no phase."""

    @property
    @abstractmethod
    def _well(self) -> Well: ...

    @abstractmethod
    def _anharmonic(self, x: Any) -> Any:
        """Σ (g_m / m) x^m, to all orders and up to a constant."""

    def _tunnelling(self, n: int) -> Any:
        """How far tunnelling, which no order of the series sees, can move level n of the first mode."""
        return 0.0

    def _junction_spread(self) -> Any:
        """The spread across one junction, which is the small parameter."""
        return self.phi_zps

    def _parameters(self) -> dict[str, Any]:
        """The numeric parameters, by the names under which they can be varied."""
        found = {field.name: getattr(self, field.name) for field in fields(self)}  # type: ignore[arg-type]
        return {name: value for name, value in found.items() if isinstance(value, int | float | np.ndarray)}

    def _arrays(self) -> list[Any]:
        return [value for value in self._parameters().values() if np.ndim(value)]


class SingleMode(Circuit):
    """H = 4 E_C N² + U(φ)."""

    EC: Quantity

    def _samples(self) -> int:
        """How many points of the window it takes to see every well."""
        return 257

    @abstractmethod
    def derivative(self, m: int, phi: Any) -> Any:
        """The m-th derivative of U, in GHz."""

    @abstractmethod
    def _window(self) -> tuple[Any, Any, bool]:
        """The centre and half-width of the range that holds the minimum, and whether it is a period of U."""

    @cached_property
    def _well(self) -> Well:
        centre, half, periodic = self._window()
        steps = np.linspace(-1, 1, self._samples())[: self._samples() - periodic]
        phi = centre + half * steps.reshape(-1, *[1] * max((a.ndim for a in self._arrays()), default=0))
        U, phi = np.broadcast_arrays(self.derivative(0, phi), phi)
        before, after = np.roll(U, 1, axis=0), np.roll(U, -1, axis=0)
        minima, maxima = (before > U) & (after >= U), (before < U) & (after <= U)
        if not periodic:
            minima[[0, -1]] = maxima[[0, -1]] = False
        if not minima.any(axis=0).all():
            raise InputError("the potential has no minimum in the range searched; check its sign, or say where to look")
        bottom = np.take_along_axis(phi, np.where(minima, U, np.inf).argmin(axis=0)[None], axis=0)[0]
        for _ in range(6):
            curvature = self.derivative(2, bottom)
            if not np.all(curvature > 0):
                raise InputError(
                    "the potential is flat at its minimum, so there is no oscillator to expand about;"
                    " change its parameters"
                )
            bottom = bottom - self.derivative(1, bottom) / curvature
        return Well(bottom, np.where(maxima, U, np.inf).min(axis=0) - self.derivative(0, bottom), minima.sum(axis=0))

    @property
    def minimum(self) -> Any:
        """The phase at the bottom of the well."""
        return self._well.bottom

    @cached_property
    def _curvature(self) -> Any:
        return self.derivative(2, self.minimum)

    @property
    def phi_zps(self) -> Any:
        return (2 * self.EC / self._curvature) ** 0.25

    @property
    def frequency(self) -> Any:
        """The bare frequency √(8 E_C U″), which is not f01."""
        return np.sqrt(8 * self.EC * self._curvature)

    @cached_property
    def normal_modes(self) -> tuple[Mode, ...]:
        return (Mode(quantities.believed(self.frequency)),)

    def g(self, m: int) -> Any:
        return self.derivative(m, self.minimum) * self.phi_zps**m / factorial(m - 1)

    @cached_property
    def mixers(self) -> str | tuple[int, ...]:
        scale = 1e-13 * self._curvature
        return "even" if all(np.all(abs(self.derivative(m, self.minimum)) < scale) for m in range(3, 43, 2)) else "all"

    def _anharmonic(self, x: Any) -> Any:
        return self.derivative(0, self.minimum + self.phi_zps * x) - self.frequency * x**2 / 4
