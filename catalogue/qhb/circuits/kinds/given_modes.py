"""What the circuits that are given by their normal modes have in common: `Junction` and `Nonlinearity`."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from string import ascii_letters
from typing import Self

import numpy as np

from qhb.circuits.base import Mode
from qhb.circuits.expanded_junction import ExpandedJunction
from qhb.circuits.expansion import Expansion
from qhb.circuits.kinds.one_junction import OneJunction
from qhb.circuits.sweep import Parameter
from qhb.reading.quantities import Quantity
from qhb.support import limits
from qhb.support.errors import InputError


def read_modes(name: str, given: Quantity) -> tuple[Mode, ...]:
    """Modes, from a `Mode`, a bare frequency, or a list of those.

    A mode without a name is called a, b, … by its place in the list. A lone mode with λ = 1 stays unnamed.
    """
    listed = list(given) if isinstance(given, list | tuple) else [given]
    limits.whole(f"the number of {name}", len(listed), 1, limits.MODES)
    modes = [mode if isinstance(mode, Mode) else Mode(mode) for mode in listed]
    if len(modes) == 1 and np.all(modes[0].lambda_ == 1):
        return tuple(modes)
    for k, mode in enumerate(modes):
        if not mode.name:
            modes[k] = replace(mode, name=ascii_letters[k])
    return tuple(modes)


def _parameter_names(mode: Mode) -> tuple[str, str]:
    """The names under which a mode's frequency and its λ are set."""
    prefix = f"{mode.name}." if mode.name else ""
    return f"{prefix}frequency", f"{prefix}lambda"


class GivenModes(OneJunction):
    """A circuit whose field `modes` lists its normal modes, each with its share λ of the one nonlinear coordinate."""

    modes: Quantity

    @property
    def normal_modes(self) -> tuple[Mode, ...]:
        return self.modes

    @abstractmethod
    def _junction(self, shares: np.ndarray) -> ExpandedJunction:
        """The nonlinearity. `shares` holds each mode's λ along its first axis, and has the sweep's shape after that."""

    @cached_property
    def expansion(self) -> Expansion:
        names = [mode.name for mode in self.modes]
        if len(set(names)) < len(names):
            raise InputError(f"two modes share a name among {', '.join(names)}; rename one")
        frequencies = {mode.name: mode.frequency for mode in self.modes}
        shares = np.array([np.broadcast_to(mode.lambda_, self._shape) for mode in self.modes])
        return Expansion.of(self._shape, frequencies, [self._junction(shares)])

    def _mode_parameters(self) -> dict[str, Parameter]:
        found = {}
        for mode in self.modes:
            frequency_name, lambda_name = _parameter_names(mode)
            found[frequency_name] = Parameter(mode.frequency, "GHz")
            found[lambda_name] = Parameter(mode.lambda_, "")
        return found

    def adjustable(self) -> dict[str, Parameter]:
        return super().adjustable() | self._mode_parameters()

    def with_modes(self, changes: Mapping[str, Quantity]) -> Self:
        """A copy with those of the changes that concern the modes. This is no part of the interface for scripts."""
        modes = []
        for mode in self.modes:
            frequency_name, lambda_name = _parameter_names(mode)
            frequency = changes.get(frequency_name, mode.frequency)
            lambda_ = changes.get(lambda_name, mode.lambda_)
            modes.append(Mode(frequency, lambda_, mode.name))
        return replace(self, modes=modes)  # type: ignore[call-arg]
