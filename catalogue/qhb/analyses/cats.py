"""Cat manifolds: the q nearly degenerate states that sit in the q wells of a (q:p) Hamiltonian.

A truncated K has spurious states at both ends of its spectrum, so no rule by energy finds them. They are found by
place: as the eigenstates most like coherent states at the innermost extremum of ⟨α|K|α⟩ away from the origin.
"""

from dataclasses import dataclass
from math import ceil, gcd, sqrt
from typing import Any

import numpy as np
from scipy.linalg import expm

from qhb import limits
from qhb.analyses import nearby
from qhb.analyses.effective import Effective
from qhb.analyses.estimates import Estimate
from qhb.analyses.levels import Levels
from qhb.analyses.plane import Field
from qhb.analyses.tables import plain
from qhb.circuits.device import Device
from qhb.results import export
from qhb.results.base import Result, Table
from qhb.validity import announce
from qhb_builder.errors import InputError


def symbols(K: Effective, stages: list[int], what: str) -> tuple[list[Field], int]:
    """⟨α|K|α⟩ through each stage, and the number of turns that leave it unchanged."""
    if len(K.frame.modes) != 1 or K.frame.slow or not K.frame.conditions:
        raise InputError(
            f"{what} needs one mode in a static frame Q:P, and the frame is {K.frame.text};"
            ' set frame = "2:1" or the like'
        )
    c = np.zeros((len(stages), K.order + 3, K.order + 3), dtype=complex)
    c[:, 1, 1] = np.ravel(K.deltas[0])[0]
    for (Ad, A, _), values in K.summed(stages).items():
        c[:, Ad[0], A[0]] += values[:, 0]
    fold = gcd(*(int(j - k) for j, k in np.argwhere(c[-1])))
    if not fold:
        raise InputError(
            f"through order {K.order}, K has no coupling in the frame {K.frame.text};"
            " raise the order, or switch the drive on"
        )
    return list(map(Field, c)), fold


def fock_matrix(symbol: Field, cutoff: int) -> np.ndarray:
    return sum(symbol.c[j, k] * export.ladder(cutoff, j, k) for j, k in np.argwhere(symbol.c)) + np.zeros(
        (cutoff, cutoff)
    )


def _manifolds(H: np.ndarray, alpha: complex, legs: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Energies of the wells' first two states in each sector of n mod q, the first ones' vectors, and
    their likeness.
    """
    displaced = expm(alpha * export.ladder(len(H), 1, 0) - np.conj(alpha) * export.ladder(len(H), 0, 1))[:, :2]
    energies, states, likeness = np.zeros((2, legs)), np.zeros((legs, len(H)), dtype=complex), np.zeros(legs)
    for sector in range(legs):
        values, vectors = np.linalg.eigh(H[sector::legs, sector::legs])
        overlaps = vectors.conj().T @ displaced[sector::legs]
        first = int(abs(overlaps[:, 0]).argmax())
        second = int((abs(overlaps[:, 1]) * (np.arange(len(values)) != first)).argmax())
        energies[:, sector], likeness[sector] = (
            values[[first, second]],
            abs(overlaps[first, 0]) ** 2 / (abs(overlaps[:, 0]) ** 2).sum(),
        )
        states[sector, sector::legs] = vectors[:, first] * np.exp(1j * np.angle(overlaps[first, 0]))
    return energies, states, likeness


@dataclass(frozen=True, eq=False, repr=False)
class Cats(Result):
    """A cat manifold, in the effective frame and in GHz.

    Attributes:
        alpha: the place of one well.
        states: one Fock-basis vector in each row, for n mod q = 0, 1, …
        splitting: the spread of their energies.
        gap: from their mean energy to that of the wells' next states.
    """

    order: int
    frame: str
    alpha: complex
    states: np.ndarray
    energies: np.ndarray
    splitting: Estimate
    gap: Estimate
    warnings: tuple[str, ...]

    @property
    def legs(self) -> int:
        return len(self.states)

    def wigner(self, index: int, x: Any, p: Any) -> np.ndarray:
        """The Wigner function of one state on the grid of α = x + ip, with p along the rows. It integrates to 1."""
        state = self.states[limits.whole("index", index, 0, self.legs - 1)]
        reach = sqrt(len(state)) + 3
        y, step = np.linspace(-reach, reach, 40 * ceil(reach) * ceil(1 + np.abs(p).max() / 8), retstep=True)
        place = np.asarray(x)[:, None] + y
        lower, wave, psi = 0 * place, (2 / np.pi) ** 0.25 * np.exp(-(place**2)), 0j * place
        for n, amplitude in enumerate(state):
            psi += amplitude * wave
            lower, wave = wave, (2 * place * wave - sqrt(n) * lower) / sqrt(n + 1)
        return (np.exp(4j * np.outer(p, y)) @ (psi.conj() * psi[:, ::-1]).T).real * 2 * step / np.pi

    def plot(self) -> Any:
        """Draw the Wigner function of each state, and return the figure."""
        from qhb.plots import spectra

        return spectra.wigners(self)

    def _title(self) -> str:
        return f"{self.legs}-legged cats in GHz; frame {self.frame}, through order {self.order}"

    def _table(self) -> Table:
        rows: list[tuple[object, ...]] = [("alpha_squared", abs(self.alpha) ** 2, None)]
        rows += [
            (name, float(e.value), float(e.error)) for name, e in (("splitting", self.splitting), ("gap", self.gap))
        ]
        return ("quantity", "value", "error"), rows

    def to_dict(self) -> dict[str, Any]:
        data = {"unit": "GHz", "frame": self.frame, "order": self.order, "legs": self.legs, "alpha": plain(self.alpha)}
        figures = {str(name): {"value": value, "error": error} for name, value, error in self._table()[1]}
        return data | figures | {"energies": plain(self.energies), "warnings": list(self.warnings)}


def find(device: Device, K: Effective) -> Cats:
    levels = Levels(device, K)
    fields, legs = symbols(K, levels.stages, "a cat")
    radius = sqrt(levels.highest[0])

    def wells(field: Field) -> list[complex]:
        return [B for B in field.by_conjugate.zeros(radius, legs) if B and field.by_conjugate.index(B) > 0]

    if legs < 2 or not (found := wells(fields[-1])):
        raise InputError(
            f"K has no wells away from the origin where the series holds (up to {levels.highest[0]} quanta), and so no"
            " cat; change the detuning or the drive"
        )
    alpha = found[0]
    cutoff = ceil(abs(alpha) ** 2 + 8 * abs(alpha)) + 6 * legs
    places = [min(wells(field), key=lambda B: abs(abs(B) - abs(alpha)), default=alpha) for field in fields[1:]]
    each = [
        _manifolds(fock_matrix(field, cutoff), place, legs) for field, place in zip(fields[1:], places, strict=True)
    ]
    energies, states, likeness = each[-1]
    splitting = Estimate(tuple(levels.stages), np.array([0, *(np.ptp(E[0]) for E, _, _ in each)]))
    gap = levels.estimate("the gap", np.array([0, *(abs(E[1].mean() - E[0].mean()) for E, _, _ in each)]))
    levels.check_well((ceil(abs(alpha) ** 2 + 2 * abs(alpha)),))
    doubts = [*nearby.doubts(device, K), *levels.doubts.values()]
    if likeness.min() < 0.5 or splitting.value > 0.3 * gap.value:
        doubts.append(
            "the wells are too shallow to hold these states, which are neither cats nor degenerate; raise the drive"
        )
    if gap.error > 0.3 * gap.value and len(levels.stages) > 2:
        doubts.append(
            f"the series has not converged at {abs(alpha) ** 2:.1f} photons; raise the order, or make the cat smaller"
        )
    if (abs(states[:, -legs:]) ** 2).sum(axis=1).max() > 1e-4:
        doubts.append(
            "the cat states reach photon numbers where K's spurious states lie; raise the order, or lower the drive"
        )
    return Cats(K.order, K.frame.text, alpha, states, energies[0], splitting, gap, announce(doubts))
