"""Exact effective Hamiltonians of driven nonlinear oscillators, from a catalogue of tree diagrams."""

from importlib import import_module
from typing import TYPE_CHECKING

from qhb.catalogue import Catalogue
from qhb.model.oscillator import Oscillator
from qhb.support.errors import CatalogueError, InputError, LimitError, QhbError, ValidityWarning

if TYPE_CHECKING:
    from qhb import circuits
    from qhb.brute_force.maps import FloquetMap
    from qhb.duffing import Duffing
    from qhb.results.paths import matrix_paths
    from qhb.system import System

__version__ = "0.1.0"
__all__ = [
    "Catalogue",
    "CatalogueError",
    "Duffing",
    "FloquetMap",
    "InputError",
    "LimitError",
    "Oscillator",
    "QhbError",
    "System",
    "ValidityWarning",
    "circuits",
    "matrix_paths",
]

# These need numpy or scipy, which a lookup must not wait for.
_LATE = {
    "matrix_paths": "qhb.results.paths",
    "Duffing": "qhb.duffing",
    "System": "qhb.system",
    "FloquetMap": "qhb.brute_force.maps",
}


def __getattr__(name: str) -> object:
    if name == "circuits":
        return import_module("qhb.circuits")
    if name not in _LATE:
        raise AttributeError(f"module 'qhb' has no attribute {name!r}")
    return getattr(import_module(_LATE[name]), name)


def __dir__() -> list[str]:
    return __all__
