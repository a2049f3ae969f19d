"""Circuits that are given by their normal modes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import factorial, pi
from string import ascii_lowercase
from typing import Any, ClassVar, Self

import numpy as np

from qhb import limits
from qhb.circuits import quantities
from qhb.circuits.base import Mode, OneJunction
from qhb.circuits.electrical import GHZ_NANOHENRY
from qhb.circuits.expansion import ExpandedJunction, Parameter
from qhb.circuits.quantities import Checked, Quantity, Real, frequency, read, settle
from qhb.errors import InputError, quoted
from qhb.model.symbols import mixer

RANKS = {mixer(m).name: m for m in range(3, limits.ORDER + 3)}
"""The mixers that a `Nonlinearity` can have, by name."""


def _modes(name: str, given: Any) -> tuple[Mode, ...]:
    """Modes, or plain frequencies. Unnamed ones are called a, b, …, unless there is just one with λ = 1."""
    listed = list(given) if isinstance(given, list | tuple) else [given]
    limits.whole(f"the number of {name}", len(listed), 1, limits.MODES)
    modes = [mode if isinstance(mode, Mode) else Mode(mode) for mode in listed]
    if len(modes) == 1 and np.all(modes[0].lambda_ == 1):
        return tuple(modes)
    return tuple(
        mode if mode.name else replace(mode, name=letter) for mode, letter in zip(modes, ascii_lowercase, strict=False)
    )


class _GivenModes(OneJunction):
    modes: Any

    @property
    def normal_modes(self) -> tuple[Mode, ...]:
        return self.modes

    @staticmethod
    def _names(mode: Mode) -> tuple[str, str]:
        """Those of its frequency and its λ."""
        owner = f"{mode.name}." if mode.name else ""
        return f"{owner}frequency", f"{owner}lambda"

    def adjustable(self) -> dict[str, Parameter]:
        found = super().adjustable()
        for mode in self.modes:
            frequency, share = self._names(mode)
            found |= {frequency: Parameter(mode.frequency, "GHz"), share: Parameter(mode.lambda_, "")}
        return found

    def _adjusted_modes(self, changes: Mapping[str, Quantity]) -> list[Mode]:
        return [
            Mode(*map(changes.get, self._names(mode), (mode.frequency, mode.lambda_)), name=mode.name)  # type: ignore[misc]
            for mode in self.modes
        ]


@dataclass(frozen=True, eq=False)
class Nonlinearity(_GivenModes):
    """Modes with a bare list of mixers.

    Args:
        strengths: g_m by its rank m, in GHz or as text with a unit. The others are zero.
        modes: a `Mode`, a bare frequency, or a list of those.

    >>> qhb.circuits.Nonlinearity({3: 0.04, 4: 0.003}, modes=1.0).mixers
    (3, 4)
    """

    strengths: Mapping[int, Quantity]
    modes: Any

    def __post_init__(self) -> None:
        if not isinstance(self.strengths, Mapping):
            raise InputError(f"the mixers must map each rank to its g, as in {{3: 0.04}}; got {quoted(self.strengths)}")
        ranks = {limits.whole("a mixer's rank", m, 3, limits.ORDER + 2): g for m, g in self.strengths.items()}
        settle(self, modes=_modes, strengths=lambda *_: {m: frequency(2, "any")(f"g{m}", g) for m, g in ranks.items()})

    @property
    def mixers(self) -> tuple[int, ...]:
        return tuple(sorted(m for m, g in self.strengths.items() if np.any(g)))

    def g(self, m: int) -> Real:
        return self.strengths.get(m, 0.0)

    @property
    def phi_zps(self) -> None:
        return None

    def _anharmonic(self, x: np.ndarray) -> np.ndarray:
        return sum((g / m * x**m for m, g in self.strengths.items()), 0 * x)

    def _with_well(self, junction: ExpandedJunction) -> ExpandedJunction:
        """Along the softest path in the modes' coordinates, the linear part of the potential is x² / (4 Σ λ²/ω)."""
        x = self._along_first_axis(np.sinh(np.linspace(-6, 6, 241)))
        U = self._anharmonic(x) + x**2 / (4 * sum(mode.lambda_**2 / mode.frequency for mode in self.modes) + 1e-300)
        rises = np.diff(U, axis=0) > 0
        barriers = np.where(rises[:-1] & ~rises[1:], U[1:-1], np.inf)
        return replace(junction, depth=barriers.min(axis=0), minima=(~rises[:-1] & rises[1:]).sum(axis=0))

    def adjustable(self) -> dict[str, Parameter]:
        return super().adjustable() | {mixer(m).name: Parameter(g, "GHz") for m, g in self.strengths.items()}

    def accepts(self, name: str) -> bool:
        return name in RANKS or super().accepts(name)

    def adjusted(self, changes: Mapping[str, Quantity]) -> Self:
        strengths = {RANKS[name]: g for name, g in changes.items() if name in RANKS}
        return replace(self, strengths={**self.strengths, **strengths}, modes=self._adjusted_modes(changes))


@dataclass(frozen=True, eq=False)
class Junction(_GivenModes):
    """Normal modes that share one junction: φ = φ_zps Σ λ_k (a_k + a_k†), where φ_zps² = f / 2E_J for the first mode.

    Args:
        EJ: in GHz, or text with a unit.
        modes: a `Mode`, a bare frequency, or a list of those.

    >>> from qhb.circuits import Junction, Mode
    >>> float(Junction(12, [Mode(6, 0.99, "qubit"), Mode(7, 0.1, "cavity")]).phi_zps)
    0.5
    """

    UNITS: ClassVar = {"EJ": "GHz"}

    EJ: Quantity
    modes: Any

    def __post_init__(self) -> None:
        settle(self, EJ=frequency(2000), modes=_modes)
        total = np.max(sum(mode.lambda_**2 * self.modes[0].frequency / mode.frequency for mode in self.modes))
        if total > 1.05:
            raise InputError(
                f"the modes' energy participations add up to {total:.3g}, more than 1;"
                " check each lambda or participation"
            )

    @classmethod
    def from_participations(
        cls,
        EJ: Quantity,
        frequencies: Sequence[Quantity],
        participations: Any,
        *,
        signs: Any = None,
        names: Sequence[str] = (),
    ) -> Self:
        """From the linear frequencies, energy participations and signs that pyEPR reports for one junction."""
        columns = [
            np.ravel(np.array(column, dtype=object))
            for column in (frequencies, participations, 1 if signs is None else signs, names or "")
        ]
        if any(
            len(column) != len(columns[0]) for column in columns[: 2 + (signs is not None)] + columns[3:] * bool(names)
        ):
            raise InputError(
                "frequencies, participations, signs and names differ in length;"
                " give one of each per mode, for one junction"
            )
        modes = []
        for f, P, sign, name in zip(*np.broadcast_arrays(*columns), strict=True):
            if abs(sign := read("sign", sign)) != 1:
                raise InputError(f"sign is {sign:g}; it must be 1 or -1")
            bare = Mode(f).frequency
            modes.append(
                Mode(
                    bare,
                    sign
                    * np.sqrt(read("participation", P, sign="not negative") * bare / Mode(columns[0][0]).frequency),
                    name,
                )
            )
        return cls(EJ, modes)

    @classmethod
    def from_matrices(
        cls,
        EJ: Quantity,
        capacitance: Any,
        inductance: Any,
        *,
        across: int | Sequence[int] = 0,
        names: Sequence[str] = (),
    ) -> Self:
        """From a lumped circuit. The modes come in falling order of their participation.

        Args:
            capacitance: the Maxwell capacitance matrix of the nodes, in fF.
            inductance: each node's linear inductance to ground in nH, ``inf`` where there is none, or a matrix with
                mutual inductances too. The junction is not part of it.
            across: the junction's node, or its two nodes, counted from 0.
        """
        from scipy.linalg import eigh

        C, L = (
            _matrix("capacitance", capacitance, quantities.CAPACITANCE),
            _matrix("inductance", inductance, quantities.INDUCTANCE),
        )
        if C.shape != L.shape:
            raise InputError(f"capacitance has {len(C)} nodes and inductance {len(L)}; give both for every node")
        nodes = [
            limits.whole("a node in across", n, 0, len(C) - 1)
            for n in (across if isinstance(across, list | tuple) else [across])
        ]
        if len(set(nodes)) != len(nodes) or len(nodes) not in (1, 2):
            raise InputError(f"across is {quoted(across)}; give one node, or two different ones")
        junction, wound, EJ = np.zeros(len(C)), np.ix_(*[np.isfinite(L.diagonal())] * 2), frequency(2000)("EJ", EJ)
        junction[nodes] = [1, -1][: len(nodes)]
        for name, matrix in (("capacitance", C), ("inductance", L[wound])):
            if matrix.size and not (
                np.isfinite(matrix).all() and np.allclose(matrix, matrix.T) and np.linalg.eigvalsh(matrix)[0] > 1e-5
            ):
                raise InputError(
                    f"{name} is not a symmetric, positive matrix of a usual size; check it, and give it in fF and nH"
                )
        if (C - np.diag(C.diagonal()) > 0).any():
            raise InputError(
                "capacitance has a positive entry off its diagonal;"
                " in the Maxwell matrix that is minus the mutual one, and the diagonal is each node's total"
            )
        stiffness = np.outer(junction, junction) * EJ / GHZ_NANOHENRY
        stiffness[wound] += np.linalg.inv(L[wound])
        squares, shapes = eigh(stiffness, C)
        shapes, squares = (
            array[..., squares > 1e-12 * squares.max()] for array in (shapes, squares)
        )  # islands have no mode
        P = (junction @ shapes) ** 2 * EJ / GHZ_NANOHENRY / squares
        rank = np.argsort(-P)
        return cls.from_participations(
            EJ, [Checked(1e3 * np.sqrt(s) / (2 * pi)) for s in squares[rank]], P[rank], names=names
        )

    @property
    def mixers(self) -> str:
        return "even"

    @property
    def phi_zps(self) -> Real:
        return np.sqrt(self.modes[0].frequency / (2 * self.EJ))

    def g(self, m: int) -> Real:
        return 0.0 if m % 2 else (-1) ** (m // 2 + 1) * self.EJ * self.phi_zps**m / factorial(m - 1)

    def _anharmonic(self, x: np.ndarray) -> np.ndarray:
        return -self.EJ * (np.cos(self.phi_zps * x) + (self.phi_zps * x) ** 2 / 2)

    def _with_well(self, junction: ExpandedJunction) -> ExpandedJunction:
        is_transmon = len(self.modes) == 1 and np.all(abs(self.modes[0].lambda_) > 1 - 1e-9)
        return replace(junction, depth=2 * self.EJ, EJ=self.EJ, half_period=pi / self.phi_zps if is_transmon else None)

    def adjusted(self, changes: Mapping[str, Quantity]) -> Self:
        return replace(self, EJ=changes.get("EJ", self.EJ), modes=self._adjusted_modes(changes))


def _matrix(name: str, given: Any, units: quantities.Units) -> np.ndarray:
    """A square matrix, or the diagonal one that a plain list stands for."""
    entries = np.array(given, dtype=object)
    if entries.ndim not in (1, 2) or len(set(entries.shape)) != 1 or any(np.ndim(entry) for entry in entries.flat):
        raise InputError(f"{name} must be a square matrix or a list, with one row or entry per node")
    limits.whole(f"the number of nodes in {name}", len(entries), 1, 2 * limits.MODES)
    values = [
        np.inf if str(entry).strip().lower() == "inf" else read(name, entry, units=units) for entry in entries.flat
    ]
    return np.diag(values) if entries.ndim == 1 else np.reshape(values, entries.shape)
