"""A circuit with its drives: the names of their parameters, and the `Expansion` that they make together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import prod
from typing import NamedTuple, Self

import numpy as np

from qhb import limits
from qhb.circuits.base import Circuit, common_shape
from qhb.circuits.expansion import Expansion, Parameter, Sweep
from qhb.circuits.quantities import Quantity
from qhb.circuits.tones import Drive, Measure, Tone, measure_of
from qhb.errors import InputError, quoted

_DRIVE_UNITS = {
    "frequency": "GHz",
    "phase": "rad",
    "xi": "",
    "xi_squared": "",
    "amplitude": "GHz",
    "stark_shift": "GHz",
}
_OF_FIRST_DRIVE = {"drive_frequency" if key == "frequency" else key: key for key in _DRIVE_UNITS}
"""The names that need no owner, and the key that each stands for."""


class Address(NamedTuple):
    """A parameter of the drive with this index, or of the circuit if that is None."""

    drive: int | None
    key: str


@dataclass(frozen=True, eq=False)
class Device:
    circuit: Circuit
    drives: tuple[Drive, ...] = ()

    @classmethod
    def of(cls, circuit: object, drives: object) -> Self:
        """From what a user passed. Several unnamed drives are called d1, d2, …"""
        if not isinstance(circuit, Circuit):
            raise InputError(
                f"expected a circuit, such as qhb.circuits.Transmon(EJ=30, EC=0.15); got {quoted(circuit)}"
            )
        listed: Sequence[object] = drives if isinstance(drives, list | tuple) else [drives]
        limits.whole("the number of drives", len(listed), 0, limits.TONES)
        named = []
        for number, drive in enumerate(listed, 1):
            if not isinstance(drive, Drive):
                raise InputError("drives must be a list of qhb.circuits.Drive; make each with Drive(frequency, xi=...)")
            named.append(drive if drive.name or len(listed) == 1 else replace(drive, name=f"d{number}"))
        return cls(circuit, tuple(named))

    def _drive_parameters(self) -> dict[str, Parameter]:
        unowned = {key: name for name, key in _OF_FIRST_DRIVE.items()}
        own = self.circuit.adjustable()
        found = {}
        for drive in self.drives:
            for key, unit in _DRIVE_UNITS.items():
                name = f"{drive.name or 'drive'}.{key}" if drive.name or unowned[key] in own else unowned[key]
                if (value := getattr(drive, key)) is not None:
                    found[name] = Parameter(value, unit)
        return found

    @cached_property
    def sweep(self) -> Sweep:
        every = self.circuit.adjustable() | self._drive_parameters()
        shape = common_shape(every)
        limits.whole("the number of points in the sweep", prod(shape), 1, limits.POINTS)
        return Sweep(shape, {name: one for name, one in every.items() if np.ndim(one.value)})

    @cached_property
    def expansion(self) -> Expansion:
        sweep = self.sweep
        own = self.circuit.expansion
        if own.sweep.shape != sweep.shape:
            own = own.at(sweep.flat(own.sweep.shaped(np.arange(own.points))))
        undriven = replace(own, sweep=sweep)
        return replace(undriven, tones=tuple(self._tone(drive, undriven) for drive in self.drives))

    def _tone(self, drive: Drive, undriven: Expansion) -> Tone:
        flat = self.sweep.flat
        measure = measure_of(drive)
        return Tone(
            name=drive.name,
            frequency=flat(drive.frequency),
            coupling=self.circuit.coupling(drive, undriven),
            measure=measure,
            strength=flat(getattr(drive, measure)),
            phase=flat(drive.phase),
            shifted_mode=undriven.modes[0],
        )

    def address(self, name: str) -> Address:
        """Whose parameter a name means. What a user has named comes before ``drive.``, which means the first drive."""
        owner, _, key = name.partition(".")
        drives = [drive.name for drive in self.drives]
        if owner and owner in drives and key in _DRIVE_UNITS:
            return Address(drives.index(owner), key)
        of_first_drive = bool(drives) and name in _OF_FIRST_DRIVE
        if self.circuit.accepts(name):
            if of_first_drive:
                raise InputError(
                    f"both the circuit and the drive have a parameter {name};"
                    f" write circuit.{name} or {drives[0] or 'drive'}.{_OF_FIRST_DRIVE[name]}"
                )
            return Address(None, name)
        if of_first_drive:
            return Address(0, _OF_FIRST_DRIVE[name])
        if owner == "drive" and drives and key in _DRIVE_UNITS:
            return Address(0, key)
        if owner == "circuit" and self.circuit.accepts(key):
            return Address(None, key)
        raise InputError(
            f"this system has no parameter {quoted(name)}; it has {', '.join(self.circuit.adjustable())},"
            f" and for a drive drive_frequency, {', '.join(Measure)}"
        )

    def unit(self, name: str) -> str:
        drive, key = self.address(name)
        return self.circuit.adjustable().get(key, Parameter(0, "GHz")).unit if drive is None else _DRIVE_UNITS[key]

    def varied(self, changes: Mapping[str, Quantity]) -> Self:
        """A new strength replaces a drive's earlier one, in whichever measure that was."""
        of_circuit = {}
        drives = list(self.drives)
        for name, value in changes.items():
            index, key = self.address(name)
            if index is None:
                of_circuit[key] = value
            else:
                cleared: dict[str, Quantity] = dict.fromkeys(map(str, Measure)) if key in tuple(Measure) else {}
                drives[index] = replace(drives[index], **cleared | {key: value})
        return type(self)(self.circuit.adjusted(of_circuit) if of_circuit else self.circuit, tuple(drives))
