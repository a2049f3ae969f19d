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
from typing import Any, Self

import numpy as np

from qhb import limits, progress
from qhb.analyses.tables import plain
from qhb.catalogue import Catalogue
from qhb.circuits.device import Device
from qhb.floquet import solver as solving
from qhb.results.base import Result, Table
from qhb.validity import announce
from qhb_builder import tasks
from qhb_builder.errors import InputError, QhbError

FORMAT_VERSION = 1
TOLERANCE = 2e-6
SUPPORT = 16
DEGREE = 5
SAVE_SECONDS = 2.0


@dataclass(frozen=True, eq=False, repr=False)
class FloquetMap(Result):
    """`P[level, frequency, strength]`, with NaN where a map is unfinished. P is 0.5 at the centre of an anticrossing.

    Attributes:
        error: how far the quasienergies move, in GHz, with a larger basis and half the step, at the strongest drive.
    """

    frequencies: np.ndarray
    xi_squared: np.ndarray
    levels: tuple[int, ...]
    P: np.ndarray
    error: float
    warnings: tuple[str, ...]
    _fingerprint: list[float]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a .npz file. An earlier one is replaced only once the new one is whole."""
        about = {"format": "qhb Floquet map", "version": FORMAT_VERSION, "levels": self.levels, "error": self.error}
        about |= {"warnings": self.warnings, "fingerprint": self._fingerprint}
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
        """Read what `save` wrote."""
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

    def plot(self) -> Any:
        """Draw the map, and return the figure. `Landscape.checked` puts the diagrams' lines over it."""
        from qhb.plots import resonances

        return resonances.floquet_map(self)[0]

    def _title(self) -> str:
        return (
            f"exact Floquet map of {len(self.frequencies)} x {len(self.xi_squared)} points, converged to"
            f" {self.error:.1g} GHz"
        )

    def _table(self) -> Table:
        columns = [*np.meshgrid(self.frequencies, self.xi_squared, indexing="ij"), *self.P]
        return ("drive_frequency", "xi_squared", *(f"P_{n}" for n in self.levels)), list(
            zip(*(plain(c.ravel()) for c in columns), strict=True)
        )

    def _text(self) -> str:
        return f"# {self._title()}"

    def to_dict(self) -> dict[str, Any]:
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


def column(task: tuple[solving.Solver, float, np.ndarray, Sequence[int]]) -> np.ndarray:
    """P at one frequency, for each level and strength."""
    solver, frequency, powers, levels = task
    # The fit needs points all along ξ, however the strengths asked for are spread.
    amplitudes = solver.amplitude(frequency, np.concatenate([powers, powers.max() * np.linspace(0, 1, SUPPORT) ** 2]))
    vectors, every = solver.propagator.modes(frequency, amplitudes).vectors, np.arange(len(amplitudes))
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
                fitted = design @ np.linalg.lstsq(design * weights, modes * weights)[0]
                fitted /= np.linalg.norm(fitted, axis=1, keepdims=True)
        found.append(np.maximum(P[: len(powers)], 0))
    return np.array(found)


def compute(
    catalogue: Catalogue,
    device: Device,
    frequencies: np.ndarray,
    powers: np.ndarray,
    levels: Sequence[int],
    save: str | os.PathLike[str] | None,
) -> FloquetMap:
    watched = sorted({0, 1, *levels})
    solver, error = solving.converged(
        device, [(float(f), powers[-1]) for f in frequencies[[0, len(frequencies) // 2, -1]]], watched, TOLERANCE
    )
    basis = solver.propagator.basis
    fingerprint = [*basis.energies[:12], abs(basis.momentum[0, 1]), solver.mode.frequency]
    P = np.full((len(levels), len(frequencies), len(powers)), np.nan)
    result = FloquetMap(
        frequencies, powers, tuple(levels), P, error, announce(solving.doubts(solver, error, TOLERANCE)), fingerprint
    )
    if save is not None and os.path.exists(save):
        old = FloquetMap.load(save)
        pairs = [
            (getattr(old, name), getattr(result, name))
            for name in ("frequencies", "xi_squared", "levels", "_fingerprint")
        ]
        if not all(np.shape(a) == np.shape(b) and np.allclose(a, b, rtol=1e-8, atol=0) for a, b in pairs):
            raise InputError(
                f"{save} holds the map of another circuit or grid, and was left as it is; choose another file"
            )
        P[:] = old.P
    elif save is not None:
        result.save(save)  # a place that cannot be written is refused before the work
    pending = np.flatnonzero(np.isnan(P).any(axis=(0, 2)))
    work, saved = ((solver, float(frequencies[place]), powers, levels) for place in pending), time.monotonic()
    try:
        with progress.bar("frequencies", len(pending), show=len(pending) > 0 and not catalogue._shelf.quiet) as advance:
            for place, values in zip(pending, tasks.run(column, work, catalogue._shelf.executor), strict=True):
                P[:, place] = values
                advance(1)
                if save is not None and time.monotonic() - saved > SAVE_SECONDS:
                    result.save(save)
                    saved = time.monotonic()
    finally:
        if save is not None and len(pending):
            result.save(save)
    return result
