"""System files: TOML, as people write it. docs/systems.md and docs/netlists.md describe the format."""

import os
import re
import tomllib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypedDict

from qhb.circuits import keys
from qhb.circuits.base import Circuit
from qhb.circuits.drive import Drive
from qhb.circuits.fields import within
from qhb.circuits.formats import mode_tables
from qhb.circuits.keys import Table
from qhb.circuits.kinds.measured import Measured
from qhb.circuits.kinds.single import ArrayShuntedTransmon, ShuntedTransmon, Snail
from qhb.circuits.kinds.transmon import Transmon, TunableTransmon
from qhb.circuits.network import maxwell
from qhb.circuits.network.elements import Element
from qhb.circuits.network.maxwell import Maxwell
from qhb.circuits.network.netlist import Netlist
from qhb.reading.user_text import DECIMAL, comma_remedy, read_text, without_commas
from qhb.support import limits
from qhb.support.errors import InputError, quoted

_ONE_MODE: dict[str, Callable[..., Circuit]] = {
    "transmon": Transmon.from_values,
    "tunable-transmon": TunableTransmon,
    "shunted-transmon": ShuntedTransmon,
    "array-shunted-transmon": ArrayShuntedTransmon,
    "snail": Snail,
}
_KINDS = [*_ONE_MODE, "junction"]
_FORMS = {
    "circuit": ["modes"],
    "nonlinearity": ["modes"],
    "elements": ["capacitance"],
    "transmons": ["resonators", "couplings", "bare"],
    "scqubits": ["flux"],
}
"""The keys of which one gives the circuit, and those that may go with each."""
_COMMON = ["drives", "frame", "keep"]
_QUOTES = str.maketrans("\u201c\u201d\u201e\u2018\u2019", '"""\'\'')
_TEXT_OR_COMMENT = r"""\"{3}(?s:.*?)\"{3}|'{3}(?s:.*?)'{3}|"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|#.*"""
_BEFORE_A_VALUE = r"[=\[][ \t]*|,\s+|(?<![0-9]),"
"""What comes just after a digit and a comma may be the end of 8,970 MHz."""
_QUANTITY = rf"(?>{DECIMAL})[ \t]*(?:[^\W\d_]\w{{0,7}}|°)"
_BARE_QUANTITY = re.compile(rf"{_TEXT_OR_COMMENT}|({_BEFORE_A_VALUE})({_QUANTITY})(?=[ \t]*(?:[,\]}}#]|$))", re.M)


class Arguments(TypedDict):
    """Those of a `System`."""

    circuit: Circuit
    drives: list[Drive]
    frame: str | None
    keep: str | list[str]


def _of_kind(given: object, modes: list[Table], folder: Path) -> Circuit:
    spelt = {keys.plain(key): key for key in given} if isinstance(given, dict) else {}
    if not isinstance(given, dict) or "kind" not in spelt:
        raise InputError(f"kind is missing; add kind = one of {', '.join(map(repr, _KINDS))}")
    kind = keys.match("kind", given[spelt["kind"]], _KINDS)
    rest = {key: value for key, value in given.items() if key != spelt["kind"]}
    if kind == "junction":
        return mode_tables.junction(rest, modes, folder)
    if modes:
        raise InputError('this kind of circuit has its own mode; remove [[modes]], or use kind = "junction"')
    if kind == "shunted-transmon" and {"f01", "anharmonicity"} & set(spelt):
        if {"ej", "ec"} & set(spelt):
            raise InputError("give either EJ and EC, or f01 and anharmonicity")
        return keys.call(ShuntedTransmon.from_spectrum, rest)
    return keys.call(_ONE_MODE[kind], rest)


def _capacitance(given: object, folder: Path) -> Maxwell:
    if isinstance(given, list):
        raise InputError("the matrix needs the names of its nodes; put matrix and nodes under a heading [capacitance]")
    lists = ["matrix", "nodes", "ground"]
    table = keys.table({"file": given} if isinstance(given, str) else given, ["file", "unit", *lists], lists)
    if ("file" in table) == ("matrix" in table):
        raise InputError("give either file or matrix")
    if "file" in table:
        return Maxwell.from_file(mode_tables.beside(folder, "file", table.pop("file")), **table)
    keys.require(table, "nodes")
    if "unit" in table:
        table["matrix"] = maxwell.in_unit(table["matrix"], table.pop("unit"))
    return Maxwell(**table)


def _element(given: object) -> Element:
    return keys.call(Element, given, ["nodes", "harmonics"])


def _netlist(top: Table, folder: Path) -> Netlist:
    elements = keys.entries("elements", top["elements"], _element, limits.ELEMENTS)
    with within("[capacitance]"):
        matrix = _capacitance(top["capacitance"], folder) if "capacitance" in top else None
    return Netlist(elements, capacitance=matrix)


def _scqubits(top: Table, folder: Path) -> Netlist:
    """A description has no flux of its own, so that comes by element, as ``flux = { JJ2 = 0.3 }``."""
    given = top["scqubits"]
    is_text = isinstance(given, str) and "\n" in given
    netlist = Netlist.from_scqubits(given if is_text else mode_tables.beside(folder, "scqubits", given))
    with within("flux"):
        fluxes = keys.table(top.get("flux", {}), [one.name for one in netlist.elements])
        return netlist.adjusted({f"{name}.flux": value for name, value in fluxes.items()})


def _form(top: Table) -> str:
    forms = [key for key in _FORMS if key in top]
    if len(forms) != 1:
        raise InputError("give exactly one of [circuit], [nonlinearity], elements, transmons and scqubits")
    if stray := [key for key in top if key not in (*forms, *_FORMS[forms[0]], *_COMMON)]:
        raise InputError(f"{stray[0]} does not go with {forms[0]}; remove it")
    return forms[0]


def _circuit(top: Table, folder: Path) -> Circuit:
    modes = keys.entries("modes", top.get("modes", []), mode_tables.mode, limits.MODES)
    match _form(top):
        case "elements":
            return _netlist(top, folder)
        case "scqubits":
            return _scqubits(top, folder)
        case "transmons":
            return Measured(**{key: value for key, value in top.items() if key not in _COMMON})
        case "nonlinearity":
            with within("[nonlinearity]"):
                return mode_tables.nonlinearity(top["nonlinearity"], modes)
    with within("[circuit]"):
        return _of_kind(top["circuit"], modes, folder)


def _drive(given: object) -> Drive:
    return keys.call(Drive, given, ["flux", "charge"])


def _with_quoted_quantities(text: str) -> str:
    """EJ = 30 GHz is not TOML, but it has only one meaning."""
    return _BARE_QUANTITY.sub(lambda match: f'{match[1]}"{match[2]}"' if match[2] else match[0], text)


def _remedy(key: str, value: str, error: Exception) -> str:
    if found := re.search(r"(\w+) *= *([-+]?[0-9.]+,[0-9.,]*[0-9]) *([^\W\d]\w*+(?! *=))?", f"{key} = {value}"):
        unit = f" {found[3]}" if found[3] else ""
        quote = '"' * bool(unit)
        if readings := [f"{found[1]} = {quote}{one}{unit}{quote}" for one in without_commas(found[2][:40])]:
            return comma_remedy(readings)
    if re.fullmatch(r"[-+.\w :]+", value) and "overwrite" not in str(error):
        return f'put the value in quotes, as in {key} = "{value}"'
    return f"this is not TOML ({str(error).split(' (at')[0][:80]})"


def _parse(text: str) -> Table:
    with suppress(RecursionError, ValueError):
        return tomllib.loads(text)
    try:
        return tomllib.loads(_with_quoted_quantities(text))
    except (RecursionError, ValueError) as error:
        place = re.search(r"at line (\d+)", str(error))
        number = int(place[1]) if place else len(text.rstrip().split("\n"))
        line = text.split("\n")[number - 1].partition("#")[0][:200]
        key, _, value = (part.strip() for part in line.partition("="))
        raise InputError(f"line {number}, {quoted(key)}: {_remedy(key, value, error)}") from None


def load(path: str | os.PathLike[str]) -> Arguments:
    """A file that ends in .yaml is the description of a scqubits circuit."""
    if Path(path).suffix.lower() in (".yaml", ".yml"):
        return Arguments(circuit=Netlist.from_scqubits(Path(path)), drives=[], frame=None, keep=[])
    text = read_text(path).translate(_QUOTES)
    known = list(dict.fromkeys([*_FORMS, *_COMMON, *(key for companions in _FORMS.values() for key in companions)]))
    with within(str(path)):
        top = keys.table(_parse(text), known, lists=set(known) - {"frame"})
        circuit = _circuit(top, Path(path).parent)
        drives = keys.entries("drives", top.get("drives", []), _drive, limits.TONES)
    return Arguments(circuit=circuit, drives=drives, frame=top.get("frame"), keep=top.get("keep", []))
