"""Maps of P, the weight that a Floquet mode has outside the displaced level that it continues.

`map_column` computes each frequency on its own. So frequencies run side by side, and a map can stop and resume.
"""

import json
import os
import time
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Self

import numpy as np

from qhb.brute_force import convergence
from qhb.brute_force.map_column import column
from qhb.brute_force.propagator_solver import PropagatorSolver, converged
from qhb.circuits.expansion import Expansion
from qhb.output.numbers import plain, table_of
from qhb.output.printing import Json, Result
from qhb.output.tables import Table
from qhb.support import limits, progress
from qhb.support.doubts import Cause, Doubt
from qhb.support.errors import InputError, QhbError, announce
from qhb_builder import tasks

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from matplotlib.figure import Figure

FORMAT_VERSION = 1
"""The version of the layout of a saved map."""
SAVE_SECONDS = 2.0
"""The time between two saves of an unfinished map."""
MOST_BYTES = 100 * limits.GRID**2
"""No map unpacks to more, so a file that would is not opened."""
FINGERPRINT_LEVELS = 12
"""So many of a circuit's lowest energies are in the fingerprint of its map."""
SAME = 1e-8
"""A saved map is resumed if its grid and its fingerprint agree with the new map's to this part."""
ROUNDING = 1e-11
"""A diagonalization gives an entry of the fingerprint to this part of the largest entry."""
_UNREADABLE = (OSError, ValueError, KeyError, TypeError, EOFError, MemoryError, NotImplementedError, zipfile.BadZipFile)
"""What reading a damaged or foreign file can raise."""


@dataclass(frozen=True, eq=False, repr=False)
class FloquetMap(Result):
    """`P[level, frequency, strength]`, with NaN where a map is unfinished. P is 0.5 at the centre of an anticrossing.

    Attributes:
        frequencies: of the drive, in GHz.
        xi_squared: its strengths.
        levels: those from which the drive starts.
        warnings: the reasons to doubt it.
        fingerprint: some energies of the circuit, by which a saved map is known to be its own.
        error: how far the quasienergies move, in GHz, with a larger basis and half the step, at the strongest drive.

    >>> transmon.floquet_map(frequencies=(9.4, 9.6), grid=(3, 4)).P.shape
    (2, 3, 4)
    """

    frequencies: np.ndarray
    xi_squared: np.ndarray
    levels: tuple[int, ...]
    P: np.ndarray
    error: float
    warnings: tuple[str, ...]
    fingerprint: list[float]

    _METHOD = "exact Floquet"

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a .npz file. An earlier one is replaced only once the new one is whole.

        Args:
            path: the file.

        >>> transmon.floquet_map(frequencies=(9.4, 9.6), grid=(3, 4)).save(folder / "map.npz")
        """
        about = {
            "format": "qhb Floquet map",
            "version": FORMAT_VERSION,
            "levels": self.levels,
            "error": self.error,
            "warnings": self.warnings,
            "fingerprint": self.fingerprint,
        }
        partial = Path(f"{path}.{os.getpid()}.part")
        try:
            with partial.open("wb") as file:
                np.savez(
                    file, about=json.dumps(about), frequencies=self.frequencies, xi_squared=self.xi_squared, P=self.P
                )
            partial.replace(path)
        except OSError as error:
            raise QhbError(f"cannot write {path} ({error.strerror}); choose another place") from None
        finally:
            partial.unlink(missing_ok=True)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """The map that `save` wrote.

        Args:
            path: the file.

        >>> _ = transmon.floquet_map(frequencies=(9.4, 9.6), grid=(3, 4), save=folder / "map.npz")
        >>> qhb.FloquetMap.load(folder / "map.npz").levels
        (0, 1)
        """
        try:
            _check_unpacked_size(path)
            with np.load(path, allow_pickle=False) as arrays:
                about = json.loads(str(arrays["about"]))
                version = about["version"]
                if version == FORMAT_VERSION:
                    return cls._from_saved(about, arrays)
        except _UNREADABLE:
            raise InputError(
                f"{path} is not a readable Floquet map, and was left as it is; choose another file"
            ) from None
        raise InputError(f"{path} has map format {version} and this qhb reads format {FORMAT_VERSION}; upgrade qhb")

    @classmethod
    def _from_saved(cls, about: Json, arrays: Mapping[str, np.ndarray]) -> Self:
        """The map from the JSON entry and the arrays of a file in the present format."""
        frequencies = arrays["frequencies"].astype(float)
        powers = arrays["xi_squared"].astype(float)
        levels = tuple(about["levels"])
        P = arrays["P"].astype(float).reshape(len(levels), len(frequencies), len(powers))
        doubts = tuple(Doubt(text, Cause.EXACT_NUMERICS, culprit=convergence.BASIS) for text in about["warnings"])
        return cls(frequencies, powers, levels, P, about["error"], doubts, about["fingerprint"])

    def plot(self) -> "Figure":
        """Draw the map, and return the figure. `Landscape.checked` puts the diagrams' lines over it.

        >>> figure = transmon.floquet_map(frequencies=(9.4, 9.6), grid=(3, 4)).plot()
        """
        from qhb.output.plots import resonances

        return resonances.exact_map(self.levels, resonances.Map(self.frequencies, self.xi_squared, self.P))[0]

    def _title(self) -> str:
        return (
            f"exact Floquet map of {len(self.frequencies)} x {len(self.xi_squared)} points, converged to"
            f" {self.error:.1g} GHz"
        )

    def _table(self) -> Table:
        columns = {"drive_frequency": self.frequencies[:, None], "xi_squared": self.xi_squared}
        return table_of(columns | {f"P_{n}": P for n, P in zip(self.levels, self.P, strict=True)})

    def _text(self) -> str:
        return f"# {self._title()}"

    def to_dict(self) -> Json:
        return {
            "unit": "GHz",
            "frequencies": plain(self.frequencies),
            "xi_squared": plain(self.xi_squared),
            "error": self.error,
            "P": {str(level): plain(P) for level, P in zip(self.levels, self.P, strict=True)},
            "warnings": list(self.warnings),
        }


def _check_unpacked_size(path: str | os.PathLike[str]) -> None:
    """Raise a `ValueError` for an archive that would unpack to more than any map does."""
    with zipfile.ZipFile(path) as archive:
        unpacked = sum(entry.file_size for entry in archive.infolist())
    if unpacked > MOST_BYTES:
        raise ValueError("too large for a map")


def compute(
    expansion: Expansion,
    frequencies: np.ndarray,
    powers: np.ndarray,
    levels: Sequence[int],
    *,
    save: str | os.PathLike[str] | None,
    executor: "Executor | None",
    quiet: bool,
) -> FloquetMap:
    """The map that `System.floquet_map` returns, over these frequencies and these rising values of |ξ|².

    One solver serves the whole map. It is converged under the strongest drive, at both ends and in the middle.
    """
    limits.figures(len(frequencies) * len(powers), len(levels), "levels")
    ends_and_middle = frequencies[[0, len(frequencies) // 2, -1]]
    trials = [(float(frequency), powers[-1]) for frequency in ends_and_middle]
    solver, error, doubts = converged(expansion, trials, sorted({0, 1, *levels}))
    most_strengths = limits.ENTRIES // solver.size**2
    limits.whole(f"the number of strengths, with {solver.size} levels,", len(powers), 2, most_strengths)

    P = np.full((len(levels), len(frequencies), len(powers)), np.nan)
    result = FloquetMap(frequencies, powers, tuple(levels), P, error, announce(doubts), _fingerprint(solver))
    if save is not None and os.path.exists(save):
        _resume(result, save)
    elif save is not None:
        result.save(save)  # a place that cannot be written is refused before the work
    _finish(result, solver, save, executor, quiet)
    return result


def _fingerprint(solver: PropagatorSolver) -> list[float]:
    """Some figures of the undriven circuit, by which a saved map is known to be this circuit's."""
    basis = solver.propagator.basis
    return [*basis.energies[:FINGERPRINT_LEVELS], abs(basis.momentum[0, 1]), solver.mode_frequency]


def _resume(unfinished: FloquetMap, path: str | os.PathLike[str]) -> None:
    """Copy into a new map what a saved map of the same circuit and grid already holds."""
    saved = FloquetMap.load(path)
    for name in ("frequencies", "xi_squared", "levels", "fingerprint"):
        theirs = getattr(saved, name)
        ours = getattr(unfinished, name)
        # A charge that a symmetry forbids is zero only to rounding, so it is judged against the largest entry.
        rounding = ROUNDING * np.max(np.abs(ours))
        if np.shape(theirs) != np.shape(ours) or not np.allclose(theirs, ours, rtol=SAME, atol=rounding):
            raise InputError(
                f"{path} holds the map of another circuit or grid, and was left as it is; choose another file"
            )
    unfinished.P[:] = saved.P


def _finish(
    unfinished: FloquetMap,
    solver: PropagatorSolver,
    save: str | os.PathLike[str] | None,
    executor: "Executor | None",
    quiet: bool,
) -> None:
    """Compute the frequencies that a map lacks. It is saved every few seconds, and when the work ends or breaks off."""
    pending = np.flatnonzero(np.isnan(unfinished.P).any(axis=(0, 2)))
    frequencies = unfinished.frequencies[pending].tolist()
    work = ((solver, frequency, unfinished.xi_squared, unfinished.levels) for frequency in frequencies)
    last_saved = time.monotonic()
    try:
        with progress.bar("frequencies", len(pending), show=not quiet) as advance:
            for place, values in zip(pending, tasks.run(column, work, executor), strict=True):
                unfinished.P[:, place] = values
                advance(1)
                if save is not None and time.monotonic() - last_saved > SAVE_SECONDS:
                    unfinished.save(save)
                    last_saved = time.monotonic()
    finally:
        if save is not None and len(pending):
            unfinished.save(save)
