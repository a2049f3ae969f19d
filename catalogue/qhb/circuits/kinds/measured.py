"""Transmons and resonators, by the values that a lab measures on them."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from math import pi, prod
from typing import Self

import numpy as np

from qhb.circuits import electrical, keys, naming
from qhb.circuits.base import changed
from qhb.circuits.expansion import Parameter, Sweep
from qhb.circuits.fields import frequency, name_of
from qhb.circuits.kinds import transmon_values
from qhb.circuits.kinds.transmon import Transmon
from qhb.circuits.kinds.transmon_values import parameters_of
from qhb.circuits.kinds.undressing import Bare, Fit, MeasuredEntry
from qhb.circuits.network.branches import GROUND, NetworkBranch, matrix_entries
from qhb.circuits.network.elements import node_name
from qhb.circuits.network.lumped import Lumped
from qhb.reading.quantities import Quantity, Real, checked
from qhb.support import limits
from qhb.support.errors import InputError, quoted

IMPEDANCE = 50
"""Of a resonator, in ohms. Only the scale of a charge drive on it depends on this."""
_STRENGTHS = {"g": frequency(1, "any"), "chi": frequency(0.1, "any")}


def _named(given: object, known: Sequence[str]) -> tuple[str, keys.Table]:
    table = keys.table(given, ["name", *known], lists=known)
    keys.require(table, "name")
    if (name := node_name(table.pop("name"))) == GROUND:
        raise InputError("that name means the ground; choose another")
    return name, table


def _transmon(given: object) -> MeasuredEntry:
    name, table = _named(given, list(transmon_values.READERS))
    return MeasuredEntry(name, transmon_values.read_pair(table))


def _resonator(given: object) -> MeasuredEntry:
    name, table = _named(given, ["frequency"])
    keys.require(table, "frequency")
    return MeasuredEntry(name, {"frequency": frequency(200)("frequency", table["frequency"])})


def _coupling(given: object) -> MeasuredEntry:
    table = keys.table(given, ["between", "name", *_STRENGTHS], lists=["between", *_STRENGTHS])
    keys.require(table, "between")
    between = tuple(map(node_name, table["between"])) if isinstance(table["between"], list | tuple) else ()
    if len(between) != 2 or between[0] == between[1]:
        raise InputError(f'between is {quoted(table["between"])}; name two parts, as in ["qubit", "readout"]')
    if not (key := electrical.the_one(tuple(_STRENGTHS), table)):
        raise InputError("the coupling has no strength; give g or chi")
    strength = _STRENGTHS[key](key, table[key])
    if key == "chi" and np.any(np.abs(strength) < 1e-9):
        raise InputError("a chi below 1 Hz fixes no g; give g, or remove the coupling")
    name = name_of("name", table.get("name", "")) or naming.unused("_".join(between), ())
    return MeasuredEntry(name, {key: strength}, between)


def _as_table(entry: MeasuredEntry) -> keys.Table:
    return {"name": entry.name, **entry.values} | ({"between": entry.between} if entry.between else {})


@dataclass(frozen=True, eq=False)
class Measured(Lumped):
    """Capacitively coupled transmons and resonators, fitted to measured values by exact diagonalization.

    Each entry is a dict. Its numbers are in GHz, or text with a unit, or arrays, and are varied as ``name.key``.

    Args:
        transmons: each has a ``name``, and two of the values of `Transmon.from_values`.
        resonators: each has a ``name`` and a ``frequency``.
        couplings: each has two names as ``between``, and either g = 8 E_C,ij |⟨0|N_i|1⟩ ⟨0|N_j|1⟩| of the uncoupled
            parts or the whole cross-Kerr ``chi`` = E₁₁ − E₁₀ − E₀₁. It is called such as ``qubit_readout``.
        bare: whether the frequencies are those of the uncoupled parts, and not the dressed ones.

    >>> circuit = qhb.circuits.Measured(
    ...     transmons=[{"name": "qubit", "f01": 5, "anharmonicity": "-220 MHz"}],
    ...     resonators=[{"name": "readout", "frequency": 7}],
    ...     couplings=[{"between": ["qubit", "readout"], "g": "80 MHz"}],
    ... )
    >>> round(circuit.describe().parameters["qubit.EJ"], 4)
    16.9917
    """

    transmons: Sequence[Mapping[str, Quantity]]
    resonators: Sequence[Mapping[str, Quantity]] = ()
    couplings: Sequence[Mapping[str, Quantity]] = ()
    _: KW_ONLY
    bare: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.bare, bool):
            raise InputError(f"bare is {quoted(self.bare)}; write true or false")
        for key, entries in self._entries.items():
            object.__setattr__(self, key, tuple(map(_as_table, entries)))
        if not self.transmons:
            raise InputError("there is no transmon, so the circuit is linear; add one to transmons")
        names = [one.name for entries in self._entries.values() for one in entries]
        if twice := [name for name in names if names.count(name) > 1]:
            raise InputError(f"{twice[0]} is given twice; remove one, or rename it")
        limits.whole("the number of transmons and resonators", len(self._parts), 1, limits.MODES)
        for coupling in self._entries["couplings"]:
            self._check(coupling)

    @cached_property
    def _entries(self) -> dict[str, list[MeasuredEntry]]:
        readers = {"transmons": _transmon, "resonators": _resonator, "couplings": _coupling}
        return {key: keys.entries(key, getattr(self, key), make, limits.ELEMENTS) for key, make in readers.items()}

    @property
    def _parts(self) -> list[MeasuredEntry]:
        return self._entries["transmons"] + self._entries["resonators"]

    def _check(self, coupling: MeasuredEntry) -> None:
        names = [part.name for part in self._parts]
        if unknown := [name for name in coupling.between if name not in names]:
            raise InputError(f"{coupling.name}: there is no {unknown[0]}; use two of {', '.join(names[:12])}")
        if sum(set(one.between) == set(coupling.between) for one in self._entries["couplings"]) > 1:
            raise InputError(f"{' and '.join(coupling.between)} are coupled twice; remove one coupling")
        if "chi" in coupling.values and not any(one.name in coupling.between for one in self._entries["transmons"]):
            raise InputError(f"{coupling.name}: a coupling of two resonators makes no chi of its own; give g")

    @cached_property
    def _fitted(self) -> Bare:
        sweep = Sweep(self._shape)
        points = limits.whole("the number of points to fit", prod(sweep.shape), 1, limits.EVALUATIONS)

        def flat(entries: Sequence[MeasuredEntry]) -> list[MeasuredEntry]:
            return [one._replace(values={key: sweep.flat(v) for key, v in one.values.items()}) for one in entries]

        return Fit(flat(self._parts), flat(self._entries["couplings"]), not self.bare, points).solve()

    def _shaped(self, values: Real) -> Real:
        return checked(np.reshape(values, self._shape))

    def _branches(self) -> list[NetworkBranch]:
        """The masses are the inverse of the matrix 8 E_C,ij."""
        names = [part.name for part in self._parts]
        found = []
        EC = np.zeros((prod(self._shape), len(names), len(names)))
        charges = []
        for i, (name, part, ladder) in enumerate(zip(names, self._fitted.parts, self._fitted.ladders(2), strict=True)):
            if isinstance(part, Transmon):
                EC[:, i, i] = part.EC
                charges.append(abs(ladder.charge[:, 0, 1]))
                found.append(NetworkBranch(name, (name, GROUND), cosines=(self._shaped(part.EJ),)))
            else:
                EC[:, i, i] = electrical.energy("C", 1e6 / (2 * pi * part * IMPEDANCE))
                charges.append(np.sqrt(part / (16 * EC[:, i, i])))
                found.append(NetworkBranch(name, (name, GROUND), EL=self._shaped(part**2 / (8 * EC[:, i, i]))))
        for coupling, g in zip(self._entries["couplings"], self._fitted.g.T, strict=True):
            i, j = map(names.index, coupling.between)
            EC[:, i, j] = EC[:, j, i] = g / (8 * charges[i] * charges[j])
        if (np.linalg.eigvalsh(EC)[:, 0] <= 0).any():
            strongest = self._entries["couplings"][abs(self._fitted.g).max(axis=0).argmax()]
            raise InputError(
                f"{strongest.name}: no capacitor couples so strongly; g must be well below the frequencies"
            )
        masses = np.linalg.inv(8 * EC).reshape(*self._shape, len(names), len(names))
        return found + [NetworkBranch("", nodes, mass=mass) for nodes, mass in matrix_entries(masses, names)]

    def derived(self) -> dict[str, Parameter]:
        found: dict[str, Real] = {}
        for entry, part in zip(self._parts, self._fitted.parts, strict=True):
            own = {"EJ": part.EJ, "EC": part.EC} if isinstance(part, Transmon) else {"bare_frequency": part}
            found |= {f"{entry.name}.{key}": value for key, value in own.items()}
        found |= {f"{one.name}.g": g for one, g in zip(self._entries["couplings"], self._fitted.g.T, strict=True)}
        return {name: Parameter(self._shaped(value), "GHz") for name, value in found.items()}

    def adjustable(self) -> dict[str, Parameter]:
        every = (one for entries in self._entries.values() for one in entries)
        return {f"{one.name}.{key}": value for one in every for key, value in parameters_of(one.values).items()}

    def accepts(self, name: str) -> bool:
        owner, _, key = name.partition(".")
        known = {"transmons": transmon_values.READERS, "resonators": ["frequency"], "couplings": _STRENGTHS}
        return any(one.name == owner and key in known[kind] for kind, each in self._entries.items() for one in each)

    def unit(self, name: str) -> str:
        return electrical.UNITS.get(name.partition(".")[2], "GHz")

    def _revised(self, entry: MeasuredEntry, changes: dict[str, Quantity]) -> MeasuredEntry:
        if entry.between or "frequency" in entry.values:
            return entry._replace(values=changes)

        def present(key: str) -> Real:
            part = self._fitted.parts[[one.name for one in self._parts].index(entry.name)]
            assert isinstance(part, Transmon)
            return self._shaped(part.figure(key))

        return entry._replace(values=transmon_values.revised_pair(entry.values, changes, present))

    def adjusted(self, changes: Mapping[str, Quantity]) -> Self:
        lists: dict[str, Quantity] = {
            kind: [_as_table(changed(one, changes, self._revised)) for one in entries]
            for kind, entries in self._entries.items()
        }
        return replace(self, **lists)
