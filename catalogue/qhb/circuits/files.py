"""System files: TOML, as people write it. docs/systems.md describes the format."""

import difflib
import inspect
import os
import re
import tomllib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from qhb import limits
from qhb.circuits import quantities
from qhb.circuits.base import Circuit, Mode
from qhb.circuits.electrical import GHZ_NANOHENRY
from qhb.circuits.elements import Element
from qhb.circuits.modes import RANKS, Junction, Nonlinearity
from qhb.circuits.netlist import Netlist
from qhb.circuits.single import ArrayShuntedTransmon, ShuntedTransmon, Snail, Transmon
from qhb.circuits.tones import Drive
from qhb.errors import InputError, quoted
from qhb.reading import read_text

_KINDS: dict[str, Any] = {
    "transmon": Transmon,
    "shunted-transmon": ShuntedTransmon,
    "array-shunted-transmon": ArrayShuntedTransmon,
    "snail": Snail,
    "junction": Junction,
}
_ALIASES = {"drive": "drives", "mode": "modes", "snailarray": "snail", "inductivelyshuntedtransmon": "shuntedtransmon"}
_LISTS: tuple[str, ...] = (
    "capacitance",
    "inductance",
    "across",
    "names",
    "keep",
    "modes",
    "drives",
    "circuit",
    "nonlinearity",
)
_LISTS += ("elements", "nodes", "harmonics", "flux", "charge")
_QUOTES = str.maketrans("\u201c\u201d\u201e\u2018\u2019", '"""\'\'')


def _plain(word: str) -> str:
    return re.sub(r"[\s_-]", "", word).lower()


def _match(what: str, word: object, known: Iterable[str]) -> str:
    """The known word that differs from this one at most in case, spaces, _ and -."""
    by_plain = {_plain(name): name for name in known}
    plain = _plain(str(word)[: limits.TEXT])
    if found := by_plain.get(plain) or by_plain.get(_ALIASES.get(plain, "")):
        return found
    if what == "key" and plain in ("frame", "keep"):
        raise InputError(f"{plain} belongs to the whole file; move it above the first [heading]")
    close = difflib.get_close_matches(plain, by_plain, n=1)
    fix = f"did you mean {by_plain[close[0]]}?" if close else f"use one of {', '.join(list(by_plain.values())[:12])}"
    raise InputError(f"unknown {what} {quoted(word)}; {fix}")


def _table(given: object, known: Iterable[str]) -> dict[str, Any]:
    if not isinstance(given, dict):
        raise InputError(f"expected keys under a [heading], but got {quoted(given)}")
    known, table = list(known), {}
    for key, value in given.items():
        name = _match("key", key, known)
        if name in table:
            raise InputError(f"{name} is given twice, once as {quoted(key)}; remove one")
        if isinstance(value, list | dict) and name not in _LISTS:
            raise InputError(
                f'{name} is {quoted(value)}; give one value (a complex one as "0.1+0.2i"), and sweep with --sweep'
            )
        table[name] = value
    return table


@contextmanager
def _within(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


def _call(make: Callable[..., Any], given: object) -> Any:
    parameters = inspect.signature(make).parameters
    table = _table(given, parameters)
    if absent := [name for name, one in parameters.items() if one.default is one.empty and name not in table]:
        raise InputError(f"{absent[0]} is missing; add a line {absent[0]} = ...")
    return make(**table)


def _entries(name: str, given: object, make: Callable[[Any], Any]) -> list[Any]:
    entries = given if isinstance(given, list) else [given]
    limits.whole(f"the number of {name}", len(entries), 0, limits.ELEMENTS)
    made = []
    for number, entry in enumerate(entries, 1):
        with _within(f"[[{name}]] number {number}"):
            made.append(make(entry))
    return made


def _mode(given: object) -> dict[str, Any]:
    table = _table(given, ["name", "frequency", "lambda", "participation", "sign"])
    if "frequency" not in table:
        raise InputError("frequency is missing; add a line frequency = ...")
    if "lambda" in table and {"participation", "sign"} & set(table):
        raise InputError("lambda and participation both give the mode's share; keep one of them")
    return table | {"mode": Mode(table["frequency"], table.get("lambda", 1.0), table.get("name", ""))}


def _plain_modes(modes: list[dict[str, Any]]) -> list[Mode]:
    if not modes:
        raise InputError("there is no mode; add [[modes]] with a frequency")
    if any({"participation", "sign"} & set(mode) for mode in modes) or (
        modes[1:] and not all("lambda" in mode for mode in modes)
    ):
        raise InputError("give every mode a lambda, or, for a junction, give every mode a participation")
    return [mode["mode"] for mode in modes]


def _junction(given: dict[str, Any], modes: list[dict[str, Any]]) -> Circuit:
    table = _table(given, ["EJ", "LJ", "capacitance", "inductance", "across", "names"])
    if ("EJ" in table) == ("LJ" in table):
        raise InputError("give the junction either EJ or its inductance LJ")
    if "LJ" in table:
        if (LJ := quantities.read("LJ", table.pop("LJ"), units=quantities.INDUCTANCE, sign="positive")) < 0.01:
            raise InputError(f'LJ is {LJ:g} nH, which looks like henries, but a bare number is in nH; write "{LJ:g} H"')
        table["EJ"] = quantities.Checked(GHZ_NANOHENRY / LJ)
    if len(table) > 1:
        if modes:
            raise InputError("the matrices determine the modes; remove [[modes]], and name them with names = [...]")
        return _call(Junction.from_matrices, table)
    if modes and all("participation" in mode for mode in modes):
        f, P, signs, names = (
            [mode.get(key, 1 if key == "sign" else "") for mode in modes]
            for key in ("frequency", "participation", "sign", "name")
        )
        return Junction.from_participations(table["EJ"], f, P, signs=signs, names=names)
    return Junction(table["EJ"], _plain_modes(modes))


def _circuit(given: object, modes: list[dict[str, Any]]) -> Circuit:
    keys = {_plain(key): key for key in given} if isinstance(given, dict) else {}
    if not isinstance(given, dict) or "kind" not in keys:
        raise InputError(f"kind is missing; add kind = one of {', '.join(map(repr, _KINDS))}")
    kind = _KINDS[_match("kind", given[keys["kind"]], _KINDS)]
    rest = {key: value for key, value in given.items() if key != keys["kind"]}
    if kind is Junction:
        return _junction(rest, modes)
    if modes:
        raise InputError('this kind of circuit has its own mode; remove [[modes]], or use kind = "junction"')
    measured = hasattr(kind, "from_spectrum") and {"f01", "anharmonicity"} & set(keys)
    if measured and {"ej", "ec"} & set(keys):
        raise InputError("give either EJ and EC, or f01 and anharmonicity")
    return _call(kind.from_spectrum if measured else kind, rest)


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (RecursionError, ValueError) as error:
        place = re.search(r"at line (\d+)", str(error))
        number = int(place[1]) if place else len(text.rstrip().split("\n"))
        key, _, value = (part.strip() for part in text.split("\n")[number - 1].split("#")[0][:200].partition("="))
        if re.match(r"[-+]?\d+,\d", value):
            fix = f"use a decimal point, as in {key} = {quoted(value.replace(',', '.'))}"
        elif re.fullmatch(r"[-+.\w :]+", value) and "overwrite" not in str(error):
            fix = f'put the value in quotes, as in {key} = "{value}"'
        else:
            fix = f"this is not TOML ({str(error).split(' (at')[0][:80]})"
        raise InputError(f"line {number}, {quoted(key)}: {fix}") from None


def load(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The arguments of a `System`."""
    text = read_text(path).translate(_QUOTES)
    with _within(str(path)):
        top = _table(_parse(text), ["circuit", "nonlinearity", "elements", "modes", "drives", "frame", "keep"])
        if len({"circuit", "nonlinearity", "elements"} & set(top)) != 1:
            raise InputError("give exactly one of [circuit] and [nonlinearity]")
        modes = _entries("modes", top.get("modes", []), _mode)
        if "elements" in top:
            circuit: Circuit = Netlist(_entries("elements", top["elements"], lambda entry: _call(Element, entry)))
        elif "circuit" in top:
            with _within("[circuit]"):
                circuit = _circuit(top["circuit"], modes)
        else:
            with _within("[nonlinearity]"):
                mixers = _table(top["nonlinearity"], RANKS)
                circuit = Nonlinearity({RANKS[name]: g for name, g in mixers.items()}, _plain_modes(modes))
        drives = _entries("drives", top.get("drives", []), lambda entry: _call(Drive, entry))
    return {"circuit": circuit, "drives": drives, "frame": top.get("frame"), "keep": top.get("keep", ())}
