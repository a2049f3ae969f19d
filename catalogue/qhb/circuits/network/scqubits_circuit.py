"""The description of a scqubits `Circuit`, as elements.

A branch is ``- [type, node, node, values…]``, and the node 0 is the ground. ``JJ`` takes E_J and its capacitor's E_C,
``JJ2`` and so on take that many harmonics before the E_C, ``L`` takes E_L and ``C`` takes E_C. A value is ``symbol``,
``number`` or ``symbol = number``, in GHz unless it has a unit. A branch's phase runs from its second node to its first.
"""

import re
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from scipy.constants import e, h

from qhb.circuits import electrical
from qhb.circuits.fields import within
from qhb.circuits.network import elements
from qhb.circuits.network.elements import Element
from qhb.model.processes import NAME
from qhb.reading import user_text
from qhb.reading.quantities import Checked
from qhb.support import limits
from qhb.support.errors import InputError, quoted

if TYPE_CHECKING:
    import scqubits

_BRANCH = re.compile(r"""-\s*\[\s*["']?(\w{1,8})["']?\s*,\s*([0-9]{1,9})\s*,\s*([0-9]{1,9})\s*,(.*)\]""")
_VALUE = re.compile(rf"(?:({NAME})\s*=\s*)?({user_text.DECIMAL})\s*(?:([TGMkmunpf]?)(Hz|J|eV|F|H|A))?")
_PREFIXES = dict(zip("TGMkmunpf", (1e12, 1e9, 1e6, 1e3, 1e-3, 1e-6, 1e-9, 1e-12, 1e-15), strict=True))
_GIGAHERTZ = {"Hz": 1e-9, "J": 1e-9 / h, "eV": 1e-9 * e / h}
_ELECTRICAL = {("EC", "F"): ("C", 1e15), ("EL", "H"): ("L", 1e9), ("EJ", "H"): ("LJ", 1e9), ("EJ", "A"): ("Ic", 1e9)}
NO_CAPACITOR = 1e9
"""scqubits makes every junction state an E_C, so one above this, in GHz, is written to mean none."""


class Described(NamedTuple):
    """The elements, and the parameters ``element.key`` for which each symbol stands."""

    elements: list[Element]
    symbols: dict[str, list[str]]


def _keys(kind: str) -> list[str]:
    if kind in ("C", "L"):
        return [f"E{kind}"]
    if not (match := re.fullmatch("JJ([1-9][0-9]?)?", kind)):
        raise InputError(f"qhb has no branch of the type {kind}; use JJ, JJ2, …, L or C")
    return ["EJ", *(f"EJ{p}" for p in range(2, int(match[1] or 1) + 1)), "EC"]


def _energy(key: str, match: re.Match[str]) -> Checked:
    value = float(user_text.number(key, match[2]))
    if not match[4]:
        return Checked(value)
    value *= _PREFIXES.get(match[3], 1)
    if match[4] in _GIGAHERTZ:
        return Checked(value * _GIGAHERTZ[match[4]])
    if (key[:2], match[4]) not in _ELECTRICAL or value <= 0:
        raise InputError(f"{key} cannot be {quoted(match[0])}; give it in GHz")
    way, factor = _ELECTRICAL[key[:2], match[4]]
    return Checked(electrical.energy(way, value * factor))


class _Reader:
    def __init__(self) -> None:
        self.described = Described([], {})
        self._values: dict[str, Checked] = {}

    def _value(self, name: str, key: str, text: str) -> Checked:
        match = _VALUE.fullmatch(text)
        if not match and text not in self._values:
            raise InputError(f"{key} is {quoted(text)}; give a number, such as 10 or EJ = 10GHz, or an earlier symbol")
        symbol = match[1] if match else text
        if match and symbol in self._values:
            raise InputError(f"{symbol} has a value already; write just {symbol}")
        value = _energy(key, match) if match else self._values[text]
        if symbol:
            self._values[symbol] = value
            self.described.symbols.setdefault(symbol, []).extend([f"{name}.{key}"] if value < NO_CAPACITOR else [])
        return value

    def add(self, line: str) -> None:
        if not (match := _BRANCH.fullmatch(limits.short("the line", line))):
            raise InputError(f"cannot read {quoted(line)}; write a branch as - [JJ, 0, 1, EJ = 10, 20]")
        keys = _keys(match[1])
        texts = [text.strip() for text in match[4].split(",")]
        if len(texts) != len(keys):
            raise InputError(f"a branch {match[1]} takes {', '.join(keys[:8])}; give just those")
        name = f"{match[1][:2]}{len(self.described.elements) + 1}"
        values = {key: self._value(name, key, text) for key, text in zip(keys, texts, strict=True)}
        EC = values.get("EC") if "EJ" not in values or values["EC"] < NO_CAPACITOR else None
        harmonics = [values[key] for key in keys[1:-1]]
        nodes = (match[3], match[2])
        element = Element(nodes, EJ=values.get("EJ"), harmonics=harmonics, EL=values.get("EL"), EC=EC, name=name)
        self.described.elements.append(element)


def from_text(text: str) -> Described:
    """Each element is named by its type and its number in the list, as in JJ1 or L3."""
    reader = _Reader()
    for number, line in enumerate(text.split("\n"), 1):
        line = line.partition("#")[0].strip()
        if line and not re.fullmatch(r"---|branches\s*:|nodes\s*:\s*[0-9]+", line):
            with within(f"line {number}"):
                reader.add(line)
            limits.whole("the number of branches", len(reader.described.elements), 1, limits.ELEMENTS)
    if not reader.described.elements:
        raise InputError("there is no branch; list each under branches:, as in - [JJ, 0, 1, EJ = 10, 20]")
    return Described(reader.described.elements, {name: one for name, one in reader.described.symbols.items() if one})


def from_object(circuit: "scqubits.Circuit") -> Described:
    """With the values that its symbols and fluxes have now. Its Φ1, Φ2, … are called flux1, flux2, …"""
    found, symbols = from_text(circuit.input_string)
    now = {target: Checked(getattr(circuit, symbol)) for symbol, targets in symbols.items() for target in targets}
    fluxes = {flux: float(getattr(circuit, flux.name)) for flux in circuit.external_fluxes}
    for n, allocated in enumerate(circuit.symbolic_circuit.branch_flux_allocations):
        name = found[n].name
        own = {target.partition(".")[2]: value for target, value in now.items() if target.startswith(f"{name}.")}
        found[n] = elements.adjusted(found[n], own)
        if allocated == 0 or name.startswith("C"):
            continue
        found[n] = replace(found[n], flux=float(allocated.subs(fluxes)))
        for number, flux in enumerate(fluxes, 1):
            if (allocated - flux).is_zero:
                symbols.setdefault(f"flux{number}", [f"{name}.flux"])
    return Described(found, symbols)
