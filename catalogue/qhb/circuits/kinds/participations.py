"""Normal modes and their energy participations in junctions, as an eigenmode solver gives them.

φ_j = Σ_k s_kj √(p_kj f_k / 2E_Jj) (a_k + a_k†)        (as in pyEPR's epr_to_zpf)
"""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property, partial
from math import factorial, pi
from string import ascii_letters
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from qhb.circuits import electrical, wells
from qhb.circuits.base import Circuit
from qhb.circuits.electrical import JOSEPHSON
from qhb.circuits.expansion import ExpandedJunction, Expansion, Parameter
from qhb.circuits.fields import frequency, name_of, objects, settle
from qhb.circuits.wells import Window
from qhb.reading.quantities import Quantity, Real, doubt_about, read
from qhb.support import limits
from qhb.support.errors import InputError

MOST = 1.05
"""Participations add up to at most 1. A solver's errors may add this much."""
SHUNTED = 0.95
"""What a junction's participations lack of 1 may be modes that were left out. Below this it is taken for a shunt."""
_STALE = "a junction was changed, but the modes and participations were solved for its old value; solve them again"


def listed(name: str, given: object) -> list[Quantity]:
    """From one value, a list, a column, or a diagonal matrix as pyEPR gives."""
    if isinstance(given, tuple) and all(doubt_about(one) is not None for one in given):
        return list(given)  # read already, so an array among them is a sweep
    entries = objects(name, given)
    if entries.ndim == 2 and entries.shape[0] == entries.shape[1]:
        if any(entries[~np.eye(len(entries), dtype=bool)]):
            raise InputError(f"{name} is a full matrix; give a list, or a diagonal matrix")
        return list(entries.diagonal())
    return list(entries.ravel())


def signed_matrix(participations: object, signs: object, modes: int, junctions: int) -> np.ndarray:
    """s p, by mode and junction. Palace signs p itself, and pyEPR gives s apart."""
    P = _by_mode("participations", participations, modes, junctions)
    if signs is None:
        return P
    S = _by_mode("signs", signs, modes, junctions)
    if (abs(S) != 1).any():
        raise InputError(f"sign is {S[abs(S) != 1][0]:g}; it must be 1 or -1")
    if ((P < 0) & (S < 0)).any():
        raise InputError("a participation is negative and has the sign -1 too; keep one of the two")
    return S * P


def _by_mode(name: str, given: object, modes: int, junctions: int) -> np.ndarray:
    entries = objects(name, given)
    is_line = 1 in (modes, junctions) and entries.size == modes * junctions
    if entries.shape != (modes, junctions) and not is_line:
        raise InputError(
            f"frequencies and {name} differ in length; give {name} a row for each of the {modes} modes,"
            f" with an entry for each of the {junctions} junctions"
        )
    return np.reshape([read(name, entry) for entry in entries.flat], (modes, junctions))


def cosine_mixer(EJ: Real, spread: Real, m: int) -> Real:
    return 0.0 if m % 2 else (-1) ** (m // 2 + 1) * EJ * spread**m / factorial(m - 1)


def cosine_anharmonic(EJ: Real, spread: Real, x: np.ndarray) -> np.ndarray:
    return -EJ * (np.cos(spread * x) + (spread * x) ** 2 / 2)


def other_well(EJ: Real, total: Real) -> Real:
    """Participations that add up to P mean a shunt of E_L = E_J (1 − P) / P, which lifts the well at 2π."""
    if np.all(total > SHUNTED):
        return np.inf
    ratio = np.asarray(1 / np.clip(total, 0.5, SHUNTED) - 1)

    def derivative(m: int, phi: Real) -> Real:
        return wells.cosine(m, 1, phi) + ratio * phi ** (2 - m) / (2 if m == 0 else 1)

    other = wells.lowest_well(derivative, Window(0.0, 2.5 * pi, False, 161), ratio.ndim).other
    return np.where(total > SHUNTED, np.inf, EJ * other)


def _labels(key: str, given: object, defaults: Sequence[str]) -> tuple[str, ...]:
    names = [name_of(f"a name in {key}", name) for name in objects(key, given).ravel()] or list(defaults)
    if len(names) != len(defaults):
        raise InputError(f"{key} has {len(names)} entries; give {len(defaults)}")
    return tuple(name or default for name, default in zip(names, defaults, strict=True))


@dataclass(frozen=True, eq=False)
class Participations(Circuit):
    """Normal modes that share several unbiased junctions, as pyEPR and Palace report them.

    Args:
        EJ: of each junction, in GHz or as text with a unit: a list, or pyEPR's diagonal matrix.
        frequencies: the linear one of each mode, likewise.
        participations: a row for each mode, and a column for each junction. They may carry their signs, as Palace's do.
        signs: ±1 in the same shape, as pyEPR gives them.
        names: of the modes; a, b, … by default.
        junctions: their names; j1, j2, … by default.

    >>> P = [[0.97, 0.02], [0.03, -0.98]]
    >>> circuit = qhb.circuits.Participations([14, 16], [5.0, 5.5], P, names=["alice", "bob"])
    >>> round(circuit.describe().junctions["j1"]["participations"]["bob"], 9)
    0.03
    """

    EJ: Sequence[Quantity]
    frequencies: Sequence[Quantity]
    participations: ArrayLike
    _: KW_ONLY
    signs: ArrayLike | None = None
    names: Sequence[str] = ()
    junctions: Sequence[str] = ()
    _is_stale: bool = field(default=False, init=False, repr=False)

    def __post_init__(self) -> None:
        settle(self, EJ=lambda key, given: tuple(electrical.READERS[key](key, one) for one in listed(key, given)))
        settle(self, frequencies=lambda key, given: tuple(frequency(200)(key, one) for one in listed(key, given)))
        modes = limits.whole("the number of modes", len(self.frequencies), 1, limits.MODES)
        junctions = limits.whole("the number of junctions", len(self.EJ), 1, limits.JUNCTIONS)
        settle(self, names=partial(_labels, defaults=ascii_letters[:modes]))
        settle(self, junctions=partial(_labels, defaults=[f"j{j}" for j in range(1, junctions + 1)]))
        if len(set(self.names)) < modes or len(set(self.junctions)) < junctions:
            raise InputError("two modes or two junctions share a name; rename one")
        P = abs(self._signed)
        for name, total in zip((*self.names, *self.junctions), (*P.sum(axis=1), *P.sum(axis=0)), strict=True):
            if total > MOST:
                raise InputError(
                    f"the participations of {name} add up to {total:.3g}, more than 1;"
                    " give fractions, with a row for each mode"
                )
        if not P.any(axis=0).all():
            raise InputError(
                f"no mode participates in {self.junctions[int(P.any(axis=0).argmin())]}; leave that junction out"
            )

    @cached_property
    def _signed(self) -> np.ndarray:
        return signed_matrix(self.participations, self.signs, len(self.names), len(self.junctions))

    @cached_property
    def expansion(self) -> Expansion:
        roots = np.array([np.broadcast_to(np.sqrt(f), self._shape) for f in self.frequencies])
        each = zip(self.junctions, self.EJ, self._signed.T, strict=True)
        junctions = [self._junction(name, EJ, signed, roots) for name, EJ, signed in each]
        expansion = Expansion.of(self._shape, dict(zip(self.names, self.frequencies, strict=True)), junctions)
        return replace(expansion, doubts=(_STALE,) if self._is_stale else ())

    def _junction(self, name: str, EJ: Real, signed: np.ndarray, roots: np.ndarray) -> ExpandedJunction:
        weights = wells.along_first_axis(np.sign(signed) * np.sqrt(abs(signed)), len(self._shape))
        phases = weights * roots / np.sqrt(2 * EJ)
        spread = np.linalg.norm(phases, axis=0)
        return ExpandedJunction(
            name,
            phases / spread,
            "even",
            partial(cosine_mixer, EJ, spread),
            partial(cosine_anharmonic, EJ, spread),
            depth=2 * EJ,
            phase=spread,
            EJ=EJ,
            other_well=other_well(EJ, abs(signed).sum()),
        )

    def adjustable(self) -> dict[str, Parameter]:
        values = {f"{name}.EJ": EJ for name, EJ in zip(self.junctions, self.EJ, strict=True)}
        values |= {f"{name}.frequency": f for name, f in zip(self.names, self.frequencies, strict=True)}
        return {name: Parameter(value, "GHz") for name, value in values.items()}

    def accepts(self, name: str) -> bool:
        owner, _, key = name.partition(".")
        return (owner in self.junctions and key in JOSEPHSON) or (owner in self.names and key == "frequency")

    def unit(self, name: str) -> str:
        return electrical.UNITS.get(name.partition(".")[2], "GHz")

    def adjusted(self, changes: Mapping[str, Quantity]) -> Self:
        given = [{key: changes.get(f"{name}.{key}") for key in JOSEPHSON} for name in self.junctions]
        energies = [electrical.energy_among(JOSEPHSON, one) for one in given]
        EJ = tuple(old if new is None else new for old, new in zip(self.EJ, energies, strict=True))
        pairs = zip(self.names, self.frequencies, strict=True)
        f = tuple(frequency(200)(f"{name}.frequency", changes.get(f"{name}.frequency", old)) for name, old in pairs)
        copy = replace(self, EJ=EJ, frequencies=f)
        object.__setattr__(copy, "_is_stale", self._is_stale or any(new is not None for new in energies))
        return copy
