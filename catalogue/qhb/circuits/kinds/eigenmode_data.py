"""The lists and tables of an eigenmode solver, read in the shapes in which pyEPR and Palace give them."""

import numpy as np

from qhb.circuits.fields import objects
from qhb.reading.quantities import Quantity, doubt_about, read
from qhb.support.errors import InputError

LARGEST_TOTAL = 1.05
"""The participations of a mode or a junction add up to at most 1. A solver's errors may raise the sum to this."""


def listed(name: str, given: object) -> list[Quantity]:
    """A list of values, from one value, a list, a column, or a diagonal matrix as pyEPR gives it."""
    if _is_read_already(given):
        assert isinstance(given, tuple)
        return list(given)
    entries = objects(name, given)
    is_square = entries.ndim == 2 and entries.shape[0] == entries.shape[1]
    if not is_square:
        return list(entries.ravel())
    off_diagonal = ~np.eye(len(entries), dtype=bool)
    if any(entries[off_diagonal]):
        raise InputError(f"{name} is a full matrix; give a list, or a diagonal matrix")
    return list(entries.diagonal())


def _is_read_already(given: object) -> bool:
    """Whether these values come from a circuit's own field. An array among them is then a sweep, and not a row."""
    return isinstance(given, tuple) and all(doubt_about(value) is not None for value in given)


def signed_participations(participations: object, signs: object, modes: int, junctions: int) -> np.ndarray:
    """The products s p of sign and participation, by mode and junction.

    Palace puts the sign on the participation itself, and `signs` is then None. pyEPR gives the signs apart.
    """
    P = _read_table("participations", participations, modes, junctions)
    if signs is None:
        return P
    S = _read_table("signs", signs, modes, junctions)
    bad_signs = S[abs(S) != 1]
    if bad_signs.size:
        raise InputError(f"sign is {bad_signs[0]:g}; it must be 1 or -1")
    is_signed_twice = (P < 0) & (S < 0)
    if is_signed_twice.any():
        raise InputError("a participation is negative and has the sign -1 too; keep one of the two")
    return S * P


def _read_table(name: str, given: object, modes: int, junctions: int) -> np.ndarray:
    """Numbers by mode and junction. With one mode or one junction, a plain list will do."""
    entries = objects(name, given)
    is_plain_list = 1 in (modes, junctions) and entries.size == modes * junctions
    if entries.shape != (modes, junctions) and not is_plain_list:
        raise InputError(
            f"frequencies and {name} differ in length; give {name} a row for each of the {modes} modes,"
            f" with an entry for each of the {junctions} junctions"
        )
    numbers = [read(name, entry) for entry in entries.flat]
    return np.reshape(numbers, (modes, junctions))
