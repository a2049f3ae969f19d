"""A drive as users give it, and as a tone of an `Expansion`."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from enum import StrEnum
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from qhb.circuits.fields import Reader, frequency, name_of, read_flux, read_phase, settle
from qhb.model import drives
from qhb.reading.quantities import Quantity, Real, checked, read
from qhb.support import limits
from qhb.support.errors import InputError, quoted


class Measure(StrEnum):
    """The ways to give a drive's strength, by their keys."""

    XI = "xi"
    XI_SQUARED = "xi_squared"
    AMPLITUDE = "amplitude"
    STARK_SHIFT = "stark_shift"


FASTEST = 200
"""A bare frequency above this, in GHz, may have been meant in another unit."""

_READERS: dict[Measure, Reader] = {
    Measure.XI: partial(read, complex_=True),
    Measure.XI_SQUARED: partial(read, sign="not negative"),
    Measure.AMPLITUDE: frequency(30, "any"),
    Measure.STARK_SHIFT: frequency(3, "any"),
}
PATTERNS: dict[str, Reader] = {"flux": read_flux, "charge": frequency(200, "any")}
"""The keys that say where a drive acts on a netlist, and how their amplitudes are read."""


@dataclass(frozen=True, eq=False)
class Drive:
    """One tone, with exactly one of four measures of its strength. Each number can be an array, to sweep it.

    On a netlist, `flux` or `charge` says where it acts, and is a strength already. A measure beside it rescales it:
    `amplitude` is then the size of its largest entry.

    Args:
        frequency: in GHz, or text with a unit.
        xi: the complex linear response of x = Σ λ (a + a†), which is displaced by ξ exp(-iωt) + c.c.
        xi_squared: |ξ|².
        amplitude: Ω in GHz, of −iΩ cos(ωt) (a − a†) on charge or Ω cos(ωt) (a + a†) on flux.
        stark_shift: the shift of the first mode's f01 that this tone alone causes, in GHz.
        phase: in radians; it multiplies ξ by exp(i phase).
        couples_to: ``"charge"`` or ``"flux"``.
        mode: the name of the mode that the tone drives; the first by default. Beside `flux` or `charge`, it is the
            mode whose `stark_shift` is meant.
        name: for frames, operators and `System.vary`.
        flux: amplitudes in flux quanta, by element. Each adds 2π flux cos(ωt) to its whole element's phase.
        charge: amplitudes E in GHz, by node. Each adds −E N sin(ωt) to H.

    >>> qhb.circuits.Drive("7500 MHz", xi_squared=0.1, name="pump").frequency
    7.5
    >>> qhb.circuits.Drive(5.2, charge={"control": "30 MHz"}).charge
    {'control': 0.03}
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
    flux: Mapping[str, Quantity] | None = None
    charge: Mapping[str, Quantity] | None = None

    def __post_init__(self) -> None:
        settle(self, frequency=frequency(FASTEST), phase=read_phase, mode=name_of, name=name_of)
        settle(self, flux=_pattern, charge=_pattern)
        settle(self, couples_to=lambda _, name: drives.coupling(name))
        if self.flux and self.charge:
            raise InputError("the drive has both flux and charge; keep one, or make two drives")
        if self.pattern and self.mode and self.stark_shift is None:
            raise InputError(f"{self.pattern_key} says where the drive acts already; remove mode")
        measure = measure_of(self)
        rescales = self.pattern and measure is Measure.AMPLITUDE
        if getattr(self, measure) is not None:
            settle(self, **{measure.value: PATTERNS[self.pattern_key] if rescales else _READERS[measure]})

    @property
    def pattern_key(self) -> str:
        """``"flux"``, ``"charge"``, or ``""`` for a drive on a mode. This is no part of the interface for scripts."""
        return next((key for key in PATTERNS if getattr(self, key)), "")

    @property
    def pattern(self) -> Mapping[str, Real]:
        """Its `flux` or its `charge`, if it has one. This is no part of the interface for scripts."""
        return self.flux or self.charge or {}


def _pattern(key: str, given: object) -> dict[str, Real] | None:
    if given is None:
        return None
    if not isinstance(given, Mapping) or not given:
        where = "element" if key == "flux" else "node"
        raise InputError(f"{key} is {quoted(given)}; give amplitudes by {where}, as in {key} = {{ name = 0.03 }}")
    limits.whole(f"the number of entries in {key}", len(given), 1, limits.ELEMENTS)
    names = [name_of(f"a name in {key}", name) for name in given]
    return {name: PATTERNS[key](f"{key}.{name}", value) for name, value in zip(names, given.values(), strict=True)}


def _largest(drive: Drive) -> np.ndarray:
    return np.abs(np.broadcast_arrays(*drive.pattern.values())).max(axis=0)


def unit_pattern(drive: Drive) -> dict[str, Real]:
    """With a largest entry of size 1. Where a sweep passes through zero, it has the shape of its strongest point."""
    entries = np.array(np.broadcast_arrays(*drive.pattern.values()))
    largest = _largest(drive)
    strongest = entries.reshape(len(entries), -1)[:, largest.argmax()]
    if not strongest.any() and any(getattr(drive, measure) is not None for measure in Measure):
        raise InputError(
            f"the drive's {drive.pattern_key} is zero everywhere, so it cannot be rescaled; give it a size"
        )
    at_zero = strongest / (largest.max() or 1)
    scaled = entries / np.where(largest == 0, 1, largest)
    return {name: np.where(largest == 0, at_zero[n], scaled[n]) for n, name in enumerate(drive.pattern)}


def strength_of(drive: Drive) -> Quantity:
    """In its own measure."""
    given = getattr(drive, measure_of(drive))
    return _largest(drive) if given is None else given


def with_entry(drive: Drive, name: str, value: Quantity) -> Drive:
    """With another amplitude on one element or node, and the others as they act now."""
    pattern = drive.pattern
    if drive.amplitude is not None:
        pattern = {where: checked(drive.amplitude * share) for where, share in unit_pattern(drive).items()}
    changes: dict[str, Quantity] = {drive.pattern_key: {**pattern, name: value}, "amplitude": None}
    return replace(drive, **changes)


def measure_of(drive: Drive) -> Measure:
    given = [measure for measure in Measure if getattr(drive, measure) is not None]
    if drive.pattern and not given:
        return Measure.AMPLITUDE
    if len(given) != 1:
        problem = f"has both {' and '.join(given)}" if given else "has no strength"
        raise InputError(
            f"the drive {problem}; give exactly one of {', '.join(Measure)}, or a netlist's flux or charge"
        )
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
