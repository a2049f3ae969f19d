"""Circuits that are given by their normal modes."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from string import ascii_letters
from typing import Self

import numpy as np

from qhb.circuits import wells
from qhb.circuits.base import Mode, OneJunction
from qhb.circuits.expansion import ExpandedJunction, Parameter
from qhb.circuits.fields import frequency, settle
from qhb.model.symbols import mixer
from qhb.reading.quantities import Quantity, Real
from qhb.support import limits
from qhb.support.errors import InputError, quoted

RANKS = {mixer(m).name: m for m in range(3, limits.ORDER + 3)}
"""The mixers that a `Nonlinearity` can have, by name."""


def read_modes(name: str, given: Quantity) -> tuple[Mode, ...]:
    """Modes, or plain frequencies. Unnamed ones are called a, b, …, unless there is just one with λ = 1."""
    listed = list(given) if isinstance(given, list | tuple) else [given]
    limits.whole(f"the number of {name}", len(listed), 1, limits.MODES)
    modes = [mode if isinstance(mode, Mode) else Mode(mode) for mode in listed]
    if len(modes) == 1 and np.all(modes[0].lambda_ == 1):
        return tuple(modes)
    return tuple(mode if mode.name else replace(mode, name=ascii_letters[k]) for k, mode in enumerate(modes))


def _keys(mode: Mode) -> tuple[str, str]:
    """The names of its frequency and its λ."""
    owner = f"{mode.name}." if mode.name else ""
    return f"{owner}frequency", f"{owner}lambda"


class GivenModes(OneJunction):
    """A circuit whose field `modes` lists its normal modes."""

    modes: Quantity

    @property
    def normal_modes(self) -> tuple[Mode, ...]:
        return self.modes

    def _mode_parameters(self) -> dict[str, Parameter]:
        found: dict[str, Parameter] = {}
        for mode in self.modes:
            frequency, share = _keys(mode)
            found |= {frequency: Parameter(mode.frequency, "GHz"), share: Parameter(mode.lambda_, "")}
        return found

    def adjustable(self) -> dict[str, Parameter]:
        return super().adjustable() | self._mode_parameters()

    def with_modes(self, changes: Mapping[str, Quantity]) -> Self:
        """With those changes that concern its modes. This is no part of the interface for scripts."""
        modes = []
        for mode in self.modes:
            frequency, share = _keys(mode)
            modes.append(Mode(changes.get(frequency, mode.frequency), changes.get(share, mode.lambda_), mode.name))
        return replace(self, modes=modes)  # type: ignore[call-arg]


@dataclass(frozen=True, eq=False)
class Nonlinearity(GivenModes):
    """Modes with a bare list of mixers.

    Args:
        strengths: g_m by its rank m, in GHz or as text with a unit. The others are zero.
        modes: a `Mode`, a bare frequency, or a list of those.

    >>> qhb.circuits.Nonlinearity({3: 0.04, 4: 0.003}, modes=1.0).mixers
    (3, 4)
    """

    strengths: Mapping[int, Quantity]
    modes: Quantity

    def __post_init__(self) -> None:
        if not isinstance(self.strengths, Mapping):
            raise InputError(f"the mixers must map each rank to its g, as in {{3: 0.04}}; got {quoted(self.strengths)}")
        ranks = {limits.whole("a mixer's rank", m, 3, limits.ORDER + 2): g for m, g in self.strengths.items()}
        settle(
            self, modes=read_modes, strengths=lambda *_: {m: frequency(2, "any")(f"g{m}", g) for m, g in ranks.items()}
        )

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
        x = self._along_first_axis(wells.FAR)
        compliance = sum(mode.lambda_**2 / mode.frequency for mode in self.modes)
        well = wells.well_at_origin(self._anharmonic(x) + x**2 / (4 * compliance + 1e-300))
        return replace(junction, depth=well.depth, minima=well.minima, other_well=well.other)

    def adjustable(self) -> dict[str, Parameter]:
        return super().adjustable() | {mixer(m).name: Parameter(g, "GHz") for m, g in self.strengths.items()}

    def accepts(self, name: str) -> bool:
        return name in RANKS or super().accepts(name)

    def adjusted(self, changes: Mapping[str, Quantity]) -> Self:
        strengths = {RANKS[name]: g for name, g in changes.items() if name in RANKS}
        return replace(self, strengths={**self.strengths, **strengths}).with_modes(changes)
