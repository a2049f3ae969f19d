"""A drive as users give it, and as a tone of an `Expansion`."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from enum import StrEnum
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from qhb.circuits.quantities import Quantity, Reader, frequency, name_of, read, settle
from qhb.errors import InputError
from qhb.model import drives


class Measure(StrEnum):
    """The ways to give a drive's strength, by their keys."""

    XI = "xi"
    XI_SQUARED = "xi_squared"
    AMPLITUDE = "amplitude"
    STARK_SHIFT = "stark_shift"


_READERS: dict[Measure, Reader] = {
    Measure.XI: partial(read, complex_=True),
    Measure.XI_SQUARED: partial(read, sign="not negative"),
    Measure.AMPLITUDE: frequency(30, "any"),
    Measure.STARK_SHIFT: frequency(3, "any"),
}


@dataclass(frozen=True, eq=False)
class Drive:
    """One tone, with exactly one of four measures of its strength. Each number can be an array, to sweep it.

    Args:
        frequency: in GHz, or text with a unit.
        xi: the complex linear response of x = Σ λ (a + a†), which is displaced by ξ exp(-iωt) + c.c.
        xi_squared: |ξ|².
        amplitude: Ω in GHz, of −iΩ cos(ωt) (a − a†) on charge or Ω cos(ωt) (a + a†) on flux.
        stark_shift: the shift of the first mode's f01 that this tone alone causes, in GHz.
        phase: in radians; it multiplies ξ by exp(i phase).
        couples_to: ``"charge"`` or ``"flux"``.
        mode: the name of the mode that the tone drives; the first by default.
        name: for frames, operators and `System.vary`.

    >>> qhb.circuits.Drive("7500 MHz", xi_squared=0.1, name="pump").frequency
    7.5
    """

    frequency: Quantity
    _: KW_ONLY
    xi: Quantity | None = None
    xi_squared: Quantity | None = None
    amplitude: Quantity | None = None
    stark_shift: Quantity | None = None
    phase: Quantity = 0.0
    couples_to: str = "charge"
    mode: str = ""
    name: str = ""

    def __post_init__(self) -> None:
        measure = measure_of(self)
        settle(self, frequency=frequency(200), phase=read, mode=name_of, name=name_of)
        settle(self, **{measure.value: _READERS[measure]})
        settle(self, couples_to=lambda _, name: drives.coupling(name))


def measure_of(drive: Drive) -> Measure:
    given = [measure for measure in Measure if getattr(drive, measure) is not None]
    if len(given) != 1:
        problem = f"has both {' and '.join(given)}" if given else "has no strength"
        raise InputError(f"the drive {problem}; give exactly one of {', '.join(Measure)}")
    return given[0]


class Coupling(NamedTuple):
    """What a unit amplitude of a tone at the frequency ω does. Each array's last axis runs over the points.

    It adds Σ_k (F_k a_k† + F̄_k a_k) exp(-iωt) + h.c. to H, and direct_j exp(-iωt) + c.c. to x_j.

    Attributes:
        raising, lowering: F and F̄ of each mode, at ω = 0.
        inertia: both lose ω² times this, when a flux drive acts on a capacitor too.
    """

    raising: np.ndarray
    lowering: np.ndarray
    inertia: np.ndarray
    direct: np.ndarray

    @classmethod
    def to_mode(cls, k: int, couples_to: str, *, modes: int, junctions: int, points: int) -> Self:
        """Of cos(ωt) (a_k + a_k†) on the position, or −i cos(ωt) (a_k − a_k†) on the momentum."""
        driven = np.outer(np.arange(modes) == k, np.ones(points))
        raising, lowering = drives.FORCES[couples_to]
        return cls(raising * driven, lowering * driven, 0 * driven, np.zeros((junctions, points)))

    def forces(self, frequency: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.raising - frequency**2 * self.inertia, self.lowering - frequency**2 * self.inertia

    def at(self, index: np.ndarray) -> "Coupling":
        return Coupling(*(array[:, index] for array in self))

    def on_modes(self, order: Sequence[int]) -> "Coupling":
        return Coupling(self.raising[order], self.lowering[order], self.inertia[order], self.direct)


@dataclass(frozen=True, eq=False)
class Tone:
    """A drive at every point of a sweep. Its strength stays in the measure given, which so holds as it is retuned.

    Attributes:
        shifted_mode: the name of the mode whose f01 a Stark shift refers to.
    """

    name: str
    frequency: np.ndarray
    coupling: Coupling
    measure: Measure
    strength: np.ndarray
    phase: np.ndarray
    shifted_mode: str

    @property
    def phasor(self) -> np.ndarray:
        """The complex ξ or amplitude that was given. A Stark shift gives neither until K is known."""
        if self.measure is Measure.STARK_SHIFT:
            return 0j * self.strength
        size = np.sqrt(self.strength) if self.measure is Measure.XI_SQUARED else self.strength
        return size * np.exp(1j * self.phase)

    @property
    def driven_modes(self) -> list[int]:
        raising, lowering = self.coupling.forces(self.frequency)
        return [int(k) for k in np.flatnonzero((abs(raising) + abs(lowering)).any(axis=1))]

    def at(self, index: np.ndarray) -> Self:
        arrays = {name: getattr(self, name)[index] for name in ("frequency", "strength", "phase")}
        return replace(self, coupling=self.coupling.at(index), **arrays)

    def retuned(self, frequency: np.ndarray | float) -> Self:
        return replace(self, frequency=frequency + 0 * self.frequency)

    def of_strength(self, measure: Measure, strength: np.ndarray | float) -> Self:
        return replace(self, measure=measure, strength=strength + 0 * self.frequency)
