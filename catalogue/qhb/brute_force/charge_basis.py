"""A transmon on its charge states, H = 4 E_C (N − n_g)² − E_J cos φ, and the E_J and E_C that give measured values."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from qhb.circuits import electrical
from qhb.circuits.electrical import CHARGING, JOSEPHSON
from qhb.circuits.fields import Reader, frequency
from qhb.reading.quantities import Quantity, Real, checked
from qhb.support.errors import InputError

SPECTRAL = ("f01", "f12", "anharmonicity")
READERS: dict[str, Reader] = {key: electrical.READERS[key] for key in JOSEPHSON + CHARGING} | {
    "EJ": frequency(2000),
    "EC": frequency(20),
    "f01": frequency(200),
    "f12": frequency(200),
    "anharmonicity": frequency(5, "negative"),
}
"""Everything by which a transmon can be given."""

RATIOS = (0.5, 1e7)
"""The range of E_J/E_C in which a fit looks."""
DEEP = 40
"""From this E_J/E_C on, the offset charge is too weak to give two values a second solution. No fit starts below it."""
BLOCK = 2_000_000
"""The most matrix elements to hold at once."""


class Ladder(NamedTuple):
    """The lowest levels from the ground state, by point and level, and the real ⟨m|N|n⟩, by point, m and n."""

    energies: np.ndarray
    charge: np.ndarray


def _charges(ratio: np.ndarray, levels: int) -> np.ndarray:
    """Those that the lowest levels reach. The ground state's spread is (E_J / 32 E_C)^¼."""
    last = int((ratio.max() / 32) ** 0.25 * (5.5 + 2 * np.sqrt(levels)) + levels / 2 + 3)
    return np.arange(-last, last + 1)


def _hamiltonian(charges: np.ndarray, ratio: np.ndarray, ng: np.ndarray) -> np.ndarray:
    """H / E_C, by point."""
    hopping = np.eye(len(charges), k=1) + np.eye(len(charges), k=-1)
    return 4 * (charges - ng[:, None, None]) ** 2 * np.eye(len(charges)) - ratio[:, None, None] / 2 * hopping


def figures(ratio: np.ndarray, ng: np.ndarray) -> dict[str, np.ndarray]:
    """Every figure over E_C, at the points of two flat arrays."""
    charges = _charges(ratio, 3)
    blocks = np.array_split(np.arange(len(ratio)), min(len(ratio), 1 + len(ratio) * len(charges) ** 2 // BLOCK))
    each = [np.linalg.eigvalsh(_hamiltonian(charges, ratio[i], (ng[i] + 0.5) % 1 - 0.5))[:, :3] for i in blocks]
    f01, f12 = np.diff(np.concatenate(each)).T
    return {"EJ": ratio, "EC": np.ones_like(ratio), "f01": f01, "f12": f12, "anharmonicity": f12 - f01}


def _asymptotic(ratio: np.ndarray) -> dict[str, np.ndarray]:
    """The same figures from the first terms in s = √(2E_C/E_J) (Didier et al., arXiv:1706.06566), to start a fit."""
    s = np.sqrt(2 / ratio)
    f01 = 4 / s - np.polyval([19 / 128, 21 / 128, 1 / 4, 1], s)
    anharmonicity = -np.polyval([3645 / 4096, 81 / 128, 9 / 16, 1], s)
    return {"EJ": ratio, "EC": np.ones_like(s), "f01": f01, "f12": f01 + anharmonicity, "anharmonicity": anharmonicity}


def ladder(EJ: np.ndarray, EC: np.ndarray, levels: int) -> Ladder:
    """At n_g = 0, where level n has the parity (−1)^n. Each parity is solved apart, so that close levels do not mix."""
    charges = _charges(EJ / EC, levels)
    H = _hamiltonian(charges, EJ / EC, 0 * EJ)
    identity = np.eye(len(charges))
    energies = np.empty((len(EJ), levels))
    states = np.empty((len(EJ), len(charges), levels))
    for odd in (0, 1):
        sector = (identity + (-1) ** odd * identity[::-1])[:, charges >= odd]
        sector /= np.linalg.norm(sector, axis=0)
        values, vectors = np.linalg.eigh(sector.T @ H @ sector)
        kept = len(range(odd, levels, 2))
        energies[:, odd::2] = values[:, :kept]
        states[..., odd::2] = sector @ vectors[..., :kept]
    return Ladder(EC[:, None] * (energies - energies[:, :1]), states.swapaxes(1, 2) * charges @ states)


def read_pair(given: Mapping[str, Quantity]) -> dict[str, Real]:
    """Two values that fix a transmon."""
    taken = [key for part in (JOSEPHSON, CHARGING) if (key := electrical.the_one(part, given))]
    taken += [key for key in SPECTRAL if given.get(key) is not None]
    if len(taken) > 2:
        raise InputError(f"{', '.join(taken)} are more than a transmon needs; give either EJ and EC, or any other two")
    if len(taken) < 2:
        absent = "EJ" if set(taken) <= set(CHARGING) else "EC"
        raise InputError(f"{absent} is missing; a transmon needs two of {', '.join(READERS)}")
    return {key: READERS[key](key, given[key]) for key in taken}


def _energy_key(key: str) -> str:
    return "EJ" if key in JOSEPHSON else "EC" if key in CHARGING else key


def revised_pair(
    pair: Mapping[str, Quantity], changes: Mapping[str, Quantity], present: Callable[[str], Real]
) -> dict[str, Quantity]:
    """One new value replaces its like. If the pair has none, it comes with the figure that a designer would hold.

    Args:
        present: gives the transmon's EJ, EC or f01 as it is now.
    """
    if len(changes) != 1:
        return dict(changes or pair)
    (new,) = map(_energy_key, changes)
    kept = {key: value for key, value in pair.items() if _energy_key(key) != new}
    if len(kept) == 2:
        with_f01 = "anharmonicity" if "anharmonicity" in pair else "EC"
        held = {"EJ": "EC", "EC": "EJ", "f01": with_f01}.get(new, "f01")
        kept = {held: pair[held] if held in pair else present(held)}
    return kept | dict(changes)


def fit(pair: Mapping[str, Real], ng: Real) -> tuple[Real, Real]:
    """E_J and E_C. The quotient of the two values depends on E_J/E_C alone."""
    energies = {_energy_key(key): electrical.energy(key, value) for key, value in pair.items()}
    if energies.keys() == {"EJ", "EC"}:
        return energies["EJ"], energies["EC"]
    if energies.keys() == {"f01", "f12"}:
        energies["anharmonicity"] = energies.pop("f12") - energies["f01"]
    first, second = energies
    above, below, offsets = np.broadcast_arrays(energies[first], energies[second], ng)

    def mismatch(found: Mapping[str, np.ndarray]) -> np.ndarray:
        with np.errstate(all="ignore"):
            return np.log(found[first] * below.ravel() / (found[second] * above.ravel()))

    start, _ = _secant(lambda logs: mismatch(_asymptotic(np.exp(logs))), np.full(above.size, np.log(300)))
    logs, solved = _secant(lambda logs: mismatch(figures(np.exp(logs), offsets.ravel())), start.clip(np.log(DEEP)))
    if not solved.all():
        values = (f"{key} = {np.broadcast_to(one, above.shape).flat[solved.argmin()]:g}" for key, one in pair.items())
        raise InputError(f"no such circuit has {' and '.join(values)}; check both and their units, or give EJ and EC")
    EC = above / figures(np.exp(logs), offsets.ravel())[first].reshape(above.shape)
    EC = np.broadcast_to(energies.get("EC", EC), above.shape)
    return checked(EC * np.exp(logs).reshape(above.shape)), checked(EC)


def _secant(mismatch: Callable[[np.ndarray], np.ndarray], logs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Short steps from deep in the transmon regime find the largest E_J/E_C that serves. Also where there is one."""
    miss = mismatch(logs)
    step = np.full_like(logs, -1e-3)
    for _ in range(40):
        step = np.where(abs(miss) > 1e-12, np.clip(logs + step, *np.log(RATIOS)) - logs, 0)
        if not (abs(step) > 1e-13).any():
            break
        after = mismatch(logs + step)
        moves = np.isfinite(after) & (after != miss)
        with np.errstate(all="ignore"):
            following = np.where(moves, np.clip(step * after / (miss - after), -0.7, 2), step / 2)
        logs = logs + moves * step
        miss = np.where(moves, after, miss)
        step = following
    return logs, abs(miss) < 1e-8
