"""Figures of plain arrays, in matplotlib."""

import os
import sys
from importlib.util import find_spec

_OF_KERNELS = {"inline": "matplotlib_inline", "ipympl": "ipympl", "widget": "ipympl", "ipykernel": "ipykernel"}
"""The words in the name of a notebook's backend, and the package that each needs."""


def without_a_screen() -> None:
    """Load matplotlib for files alone, unless this process has chosen its backend already."""
    if "matplotlib" in sys.modules:
        return
    inherited = os.environ.pop("MPLBACKEND", None)
    try:
        import matplotlib
    finally:
        if inherited is not None:
            os.environ["MPLBACKEND"] = inherited
    matplotlib.use("Agg")


def _is_foreign(backend: str) -> bool:
    """A process that a notebook starts inherits its backend, but may not have the packages for it."""
    return any(word in backend and not find_spec(package) for word, package in _OF_KERNELS.items())


if _is_foreign(os.environ.get("MPLBACKEND", "")):
    without_a_screen()
