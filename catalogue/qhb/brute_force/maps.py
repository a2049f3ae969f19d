"""Maps of P, the weight that a Floquet mode has outside the displaced level that it continues.

At each frequency, the displaced level is a polynomial in ξ fitted to the modes, with those near an anticrossing left
out. So frequencies are independent: they run side by side, and a map can stop and resume.
"""

import json
import os
import time
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Self

import numpy as np

from qhb.brute_force.propagator_solver import PropagatorSolver, converged
from qhb.circuits.expansion import Expansion
from qhb.output.numbers import plain, table_of
from qhb.output.printing import Json, Result
from qhb.output.tables import Table
from qhb.support import limits, progress
from qhb.support.errors import InputError, QhbError, announce
from qhb_builder import tasks

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from matplotlib.figure import Figure

FORMAT_VERSION = 1
SUPPORT = 16
"""Further strengths, evenly spread in ξ, on which the fit rests."""
DEGREE = 5
"""Of the polynomial in ξ."""
SAVE_SECONDS = 2.0
"""Between two saves of an unfinished map."""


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

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a .npz file. An earlier one is replaced only once the new one is whole.

        Args:
            path: the file.

        >>> transmon.floquet_map(frequencies=(9.4, 9.6), grid=(3, 4)).save(folder / "map.npz")
        """
        about = {"format": "qhb Floquet map", "version": FORMAT_VERSION, "levels": self.levels, "error": self.error}
        about |= {"warnings": self.warnings, "fingerprint": self.fingerprint}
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
            with zipfile.ZipFile(path) as archive:
                if sum(entry.file_size for entry in archive.infolist()) > 100 * limits.GRID**2:
                    raise ValueError
            with np.load(path, allow_pickle=False) as data:
                about = json.loads(str(data["about"]))
                version = about["version"]
                if version == FORMAT_VERSION:
                    frequencies, powers, P = (data[name].astype(float) for name in ("frequencies", "xi_squared", "P"))
                    P = P.reshape(len(about["levels"]), len(frequencies), len(powers))
                    return cls(
                        frequencies,
                        powers,
                        tuple(about["levels"]),
                        P,
                        about["error"],
                        tuple(about["warnings"]),
                        about["fingerprint"],
                    )
        except (
            OSError,
            ValueError,
            KeyError,
            TypeError,
            EOFError,
            MemoryError,
            NotImplementedError,
            zipfile.BadZipFile,
        ):
            raise InputError(
                f"{path} is not a readable Floquet map, and was left as it is; choose another file"
            ) from None
        raise InputError(f"{path} has map format {version} and this qhb reads format {FORMAT_VERSION}; upgrade qhb")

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
        data = {
            "unit": "GHz",
            "frequencies": plain(self.frequencies),
            "xi_squared": plain(self.xi_squared),
            "error": self.error,
        }
        return data | {
            "P": {str(n): plain(P) for n, P in zip(self.levels, self.P, strict=True)},
            "warnings": list(self.warnings),
        }


def column(task: tuple[PropagatorSolver, float, np.ndarray, Sequence[int]]) -> np.ndarray:
    """P at one frequency, for each level and strength."""
    solver, frequency, powers, levels = task
    # The fit needs points all along ξ, however the strengths asked for are spread.
    amplitudes = solver.amplitude(frequency, np.concatenate([powers, powers.max() * np.linspace(0, 1, SUPPORT) ** 2]))
    vectors = solver.propagator.modes(frequency, amplitudes).vectors
    every = np.arange(len(amplitudes))
    design = np.polynomial.chebyshev.chebvander(2 * amplitudes / amplitudes.max() - 1, DEGREE)
    found = []
    for fitted in solver.displaced(frequency, amplitudes)[:, :, list(levels)].transpose(2, 0, 1):
        for floor in (0.05, 0.01, 1e-3, 1e-4, None):
            overlaps = (fitted.conj()[:, None, :] @ vectors)[:, 0]
            nearest = abs(overlaps).argmax(axis=1)
            overlap = overlaps[every, nearest]
            P = 1 - abs(overlap) ** 2
            if floor is not None:
                weights = 1 / (1 + P / max(floor, float(np.median(P))))[:, None]
                modes = vectors[every, :, nearest] * (overlap.conj() / abs(overlap))[:, None]
                fitted = design @ np.linalg.lstsq(design * weights, modes * weights, rcond=None)[0]
                fitted /= np.linalg.norm(fitted, axis=1, keepdims=True)
        found.append(np.maximum(P[: len(powers)], 0))
    return np.array(found)


def _resume(unfinished: FloquetMap, path: str | os.PathLike[str]) -> None:
    old = FloquetMap.load(path)
    for name in ("frequencies", "xi_squared", "levels", "fingerprint"):
        theirs, ours = (getattr(one, name) for one in (old, unfinished))
        if np.shape(theirs) != np.shape(ours) or not np.allclose(theirs, ours, rtol=1e-8, atol=0):
            raise InputError(
                f"{path} holds the map of another circuit or grid, and was left as it is; choose another file"
            )
    unfinished.P[:] = old.P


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
    limits.figures(len(frequencies) * len(powers), len(levels), "levels")
    trials = [(float(frequency), powers[-1]) for frequency in frequencies[[0, len(frequencies) // 2, -1]]]
    solver, error, doubts = converged(expansion, trials, sorted({0, 1, *levels}))
    limits.whole(
        f"the number of strengths, with {solver.levels} levels,", len(powers), 2, limits.ENTRIES // solver.levels**2
    )
    basis = solver.propagator.basis
    fingerprint = [*basis.energies[:12], abs(basis.momentum[0, 1]), solver.mode_frequency]
    P = np.full((len(levels), len(frequencies), len(powers)), np.nan)
    result = FloquetMap(frequencies, powers, tuple(levels), P, error, announce(doubts), fingerprint)
    if save is not None and os.path.exists(save):
        _resume(result, save)
    elif save is not None:
        result.save(save)  # a place that cannot be written is refused before the work
    pending = np.flatnonzero(np.isnan(P).any(axis=(0, 2)))
    work = ((solver, float(frequencies[place]), powers, levels) for place in pending)
    saved = time.monotonic()
    try:
        with progress.bar("frequencies", len(pending), show=not quiet) as advance:
            for place, values in zip(pending, tasks.run(column, work, executor), strict=True):
                P[:, place] = values
                advance(1)
                if save is not None and time.monotonic() - saved > SAVE_SECONDS:
                    result.save(save)
                    saved = time.monotonic()
    finally:
        if save is not None and len(pending):
            result.save(save)
    return result
