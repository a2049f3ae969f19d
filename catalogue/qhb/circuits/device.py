"""A circuit with its drives: the names of their parameters, and the `Expansion` that they make together."""

import difflib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import prod
from typing import NamedTuple, Self

import numpy as np

from qhb.circuits.base import Circuit, common_shape, doubts_about
from qhb.circuits.expansion import Expansion, Parameter, Sweep
from qhb.circuits.tones import Drive, Measure, Tone, measure_of, strength_of, with_entry
from qhb.reading.quantities import Quantity, checked, ends_of, span
from qhb.reading.units import OF_PARAMETER
from qhb.support import limits
from qhb.support.errors import InputError, quoted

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
LISTED = 12
"""The most parameters that a message lists."""


class Address(NamedTuple):
    """A parameter of the drive with this index, or of the circuit if that is None."""

    drive: int | None
    key: str


@dataclass(frozen=True, eq=False)
class Device:
    """What a `System` holds of the physics, and the one place where the name of a parameter is resolved."""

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
            for key, parameter in _parameters_of(drive).items():
                needs_owner = drive.name or key not in unowned or unowned[key] in own
                found[f"{drive.name or 'drive'}.{key}" if needs_owner else unowned[key]] = parameter
        return found

    @cached_property
    def sweep(self) -> Sweep:
        every = self.circuit.adjustable() | self._drive_parameters()
        shape = common_shape(every)
        limits.whole("the number of points in the sweep", prod(shape), 1, limits.POINTS)
        return Sweep(shape, {name: one for name, one in every.items() if np.ndim(one.value)})

    @cached_property
    def expansion(self) -> Expansion:
        undriven, couplings = self.circuit.driven(self.drives, self.sweep)
        flat = self.sweep.flat
        tones = [
            Tone(
                name=drive.name or "drive" * ("d" in undriven.modes),  # omega_d is then that mode's
                frequency=flat(drive.frequency),
                coupling=coupling,
                measure=measure_of(drive),
                strength=flat(strength_of(drive)),
                phase=flat(drive.phase),
                shifted_mode=undriven.modes[undriven.generic_frame.mode_index(_shifted(drive))],
            )
            for drive, coupling in zip(self.drives, couplings, strict=True)
        ]
        doubts = doubts_about(self.circuit.adjustable() | self._drive_parameters())
        return replace(undriven, tones=tuple(tones), doubts=(*undriven.doubts, *doubts))

    def points(self) -> Iterator[Self]:
        """Itself at each point of the sweep."""
        columns = {name: self.sweep.flat(values) for name, values in self.sweep.columns.items()}
        for point in range(prod(self.sweep.shape)):
            yield self.varied({name: checked(values[point]) for name, values in columns.items()})

    def address(self, name: str) -> Address:
        """Whose parameter a name means. What a user has named comes before ``drive.``, which means the first drive."""
        owner, _, key = name.partition(".")
        drives = [drive.name for drive in self.drives]
        if owner and owner in drives and _has(self.drives[drives.index(owner)], key):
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
        if owner == "drive" and drives and _has(self.drives[0], key):
            return Address(0, key)
        if owner == "circuit" and self.circuit.accepts(key):
            return Address(None, key)
        raise self._unknown(name)

    def _unknown(self, name: str) -> InputError:
        known = list(self.circuit.adjustable())
        if any(drive.pattern for drive in self.drives):
            known += self._drive_parameters()
        if len(known) > LISTED:
            known = [*difflib.get_close_matches(name[: limits.TEXT], known, n=LISTED, cutoff=0), "..."]
        return InputError(
            f"this system has no parameter {quoted(name)}; it has {', '.join(known)},"
            f" and for a drive drive_frequency, {', '.join(Measure)}"
        )

    def unit(self, name: str) -> str:
        index, key = self.address(name)
        return self.circuit.unit(key) if index is None else _unit(self.drives[index], key)

    def range_of(self, name: str, option: str, between: object) -> tuple[float, float]:
        """The ends of a parameter's range, in its unit and past its guards."""
        ends = span(option, between, units=OF_PARAMETER.get(self.unit(name)))
        self.varied({name: list(ends_of(option, between))})
        return ends

    def _check_distinct(self, names: Iterable[str]) -> None:
        """Two names can mean one parameter, and a drive has one strength."""
        seen: dict[Address, str] = {}
        for name in names:
            index, key = self.address(name)
            is_strength = index is not None and key in (*Measure, "flux", "charge")
            if (earlier := seen.setdefault(Address(index, "strength" if is_strength else key), name)) != name:
                raise InputError(f"{earlier} and {name} set the same thing; keep either one")

    def varied(self, changes: Mapping[str, Quantity]) -> Self:
        self._check_distinct(changes)
        of_circuit = {}
        drives = list(self.drives)
        for name, value in changes.items():
            index, key = self.address(name)
            if index is None:
                of_circuit[key] = value
            else:
                drives[index] = _changed(drives[index], key, value)
        return type(self)(self.circuit.adjusted(of_circuit) if of_circuit else self.circuit, tuple(drives))


def _shifted(drive: Drive) -> str | None:
    """The mode whose Stark shift it is given by, if that is not the first."""
    return drive.mode if drive.pattern and drive.mode else None


def _has(drive: Drive, key: str) -> bool:
    """A drive with a pattern also has ``flux`` or ``charge`` for its size, and such as ``flux.left`` for each entry."""
    return key in _DRIVE_UNITS or (bool(drive.pattern) and key.partition(".")[0] == drive.pattern_key)


def _unit(drive: Drive, key: str) -> str:
    if drive.pattern and (key == "amplitude" or key not in _DRIVE_UNITS):
        return "Φ₀" if drive.flux else "GHz"
    return _DRIVE_UNITS[key]


def _parameters_of(drive: Drive) -> dict[str, Parameter]:
    values = {key: getattr(drive, key) for key in _DRIVE_UNITS}
    if drive.pattern:
        values[drive.pattern_key] = values.pop("amplitude")
        values |= {f"{drive.pattern_key}.{name}": value for name, value in drive.pattern.items()}
    return {key: Parameter(value, _unit(drive, key)) for key, value in values.items() if value is not None}


def _changed(drive: Drive, key: str, value: Quantity) -> Drive:
    """A new strength replaces a drive's earlier one, in whichever measure that was."""
    if "." in key:
        return with_entry(drive, key.partition(".")[2], value)
    key = "amplitude" if key == drive.pattern_key else key
    cleared: dict[str, Quantity] = dict.fromkeys(map(str, Measure)) if key in tuple(Measure) else {}
    if drive.pattern and cleared and key != Measure.STARK_SHIFT:
        cleared["mode"] = ""
    return replace(drive, **cleared | {key: value})
