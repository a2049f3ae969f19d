"""How the fields of a circuit, a drive or an element are read."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np

from qhb.model.processes import NAME
from qhb.reading import units
from qhb.reading.quantities import Quantity, read
from qhb.support import limits
from qhb.support.errors import InputError, quoted

Reader = Callable[[str, Quantity], Quantity]
"""From a field's name and what was given for it, to what the field holds."""

read_flux = partial(read, units=units.FLUX, expected=1)
read_phase = partial(read, units=units.PHASE, expected=2 * np.pi)


def frequency(usual: float, sign: str = "positive") -> Reader:
    return partial(read, units=units.FREQUENCY, sign=sign, usual=(0, usual))


def count(name: str, given: object) -> int:
    value = read(name, given)
    return limits.whole(name, int(value) if np.ndim(value) == 0 and value == int(value) else given, 1, 10_000)


def objects(name: str, given: object) -> np.ndarray:
    """A value, a list or a table as an array whose entries are yet to be read."""
    try:
        entries = np.array(given, dtype=object)
    except ValueError:
        entries = np.array([None], dtype=object).reshape(1, 1, 1)
    if entries.ndim > 2 or any(isinstance(one, list | tuple | np.ndarray) for one in entries.flat):
        raise InputError(f"{name} is {quoted(given)}; give a list, or a matrix whose rows are of one length")
    return entries


def name_of(what: str, given: object) -> str:
    if not isinstance(given, str) or not re.fullmatch(f"({NAME})?", given.strip()):
        raise InputError(f"{what} is {quoted(given)}; use a letter, then up to 31 letters, digits or _")
    return given.strip()


@contextmanager
def within(place: str) -> Iterator[None]:
    """Say where an error in the input lies."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error.args[0]}") from None


def settle(frozen: object, **readers: Reader) -> None:
    """Replace the fields of a frozen dataclass by their checked values."""
    for name, reader in readers.items():
        object.__setattr__(frozen, name, reader(name, getattr(frozen, name)))
