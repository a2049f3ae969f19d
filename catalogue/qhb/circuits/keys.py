"""Tables of keys and values as people write them, in a file or as a dict."""

import difflib
import inspect
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import TypeVar

from qhb.circuits.fields import within
from qhb.reading.quantities import Quantity
from qhb.support import limits
from qhb.support.errors import InputError, quoted

Made = TypeVar("Made")
Table = dict[str, Quantity]

_ALIASES = {
    "drive": "drives",
    "mode": "modes",
    "element": "elements",
    "transmon": "transmons",
    "resonator": "resonators",
    "coupling": "couplings",
    "snailarray": "snail",
    "inductivelyshuntedtransmon": "shuntedtransmon",
}
_TOP_LEVEL = ("frame", "keep", "elements", "transmons", "resonators", "couplings", "bare")


def plain(word: object) -> str:
    return re.sub(r"[\s_-]", "", str(word)[: limits.TEXT]).lower()


def match(what: str, word: object, known: Iterable[str]) -> str:
    """The known word that differs from this one at most in case, spaces, _ and -."""
    by_plain = {plain(name): name for name in known}
    typed = plain(word)
    if found := by_plain.get(typed) or by_plain.get(_ALIASES.get(typed, "")):
        return found
    if what == "key" and typed in _TOP_LEVEL:
        raise InputError(f"{typed} belongs to the whole file; move it above the first [heading]")
    close = difflib.get_close_matches(typed, by_plain, n=1)
    fix = f"did you mean {by_plain[close[0]]}?" if close else f"use one of {', '.join(list(by_plain.values())[:14])}"
    raise InputError(f"unknown {what} {quoted(word)}; {fix}")


def table(given: object, known: Collection[str], lists: Collection[str] = ()) -> Table:
    """With each key in its known spelling. Only the keys in `lists` may hold a list or a table."""
    if not isinstance(given, Mapping):
        raise InputError(f"expected keys with their values, but got {quoted(given)}")
    found = {}
    for key, value in given.items():
        name = match("key", key, known)
        if name in found:
            raise InputError(f"{name} is given twice, once as {quoted(key)}; remove one")
        if isinstance(value, list | dict) and name not in lists:
            raise InputError(
                f'{name} is {quoted(value)}; give one value (a complex one as "0.1+0.2i"), and sweep with --sweep'
            )
        found[name] = value
    return found


def require(given: Table, *keys: str) -> None:
    for key in keys:
        if key not in given:
            raise InputError(f"{key} is missing; add a line {key} = ...")


def call(make: Callable[..., Made], given: object, lists: Collection[str] = ()) -> Made:
    """With the keys of a table as its arguments."""
    parameters = inspect.signature(make).parameters
    arguments = table(given, parameters, lists)
    require(arguments, *(name for name, one in parameters.items() if one.default is one.empty))
    return make(**arguments)


def entries(name: str, given: object, make: Callable[[object], Made], most: int) -> list[Made]:
    """One thing from each table of a list. An error says which table, and what that is called."""
    tables = given if isinstance(given, list | tuple) else [given]
    limits.whole(f"the number of {name}", len(tables), 0, most)
    made = []
    for number, entry in enumerate(tables, 1):
        called = entry.get("name") or entry.get("nodes") or entry.get("between") if isinstance(entry, Mapping) else None
        with within(f"[[{name}]] number {number}" + (f", {quoted(called)}" if called else "")):
            made.append(make(entry))
    return made
