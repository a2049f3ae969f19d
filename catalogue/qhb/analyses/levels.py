"""Energy levels of a device, order by order, from its effective Hamiltonian."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from qhb.analyses import ladder
from qhb.analyses.effective import Effective
from qhb.analyses.estimates import Estimate, somewhere, stages
from qhb.circuits.device import Device

Quanta = tuple[int, ...]

MOST_QUANTA = 60
SURE = 0.6
"""A level keeps the name of a Fock state without a warning while it has this much of its weight there."""


def leaves_well(device: Device, quanta: Sequence[int], swing: Any) -> np.ndarray:
    """Where a state, with its zero-point energy and a drive's swing |ξ|, reaches above the well's barrier."""
    size = sum(device._flat(mode.lambda_**2) * (n + 0.5) for n, mode in zip(quanta, device.modes, strict=True))
    stiffness = 1 / device._flat(sum(mode.lambda_**2 / mode.frequency for mode in device.modes) + 1e-300)
    # The softening of a cosine well lets it hold 4/π times the levels of a parabola of its depth.
    return stiffness * (size + swing**2) > 4 / np.pi * device._flat(device.circuit._well.depth)


class Levels:
    """Collects, in `doubts`, the reasons to doubt the levels that it has been asked for."""

    def __init__(self, device: Device, K: Effective) -> None:
        self.device, self.K = device, K
        self.stages = stages(K.order)
        self.summed = K.summed(self.stages)
        self.doubts: dict[str, str] = {}
        self._known: dict[Quanta, np.ndarray] = {}

    def diagonal(self, quanta: Sequence[int]) -> np.ndarray:
        return ladder.diagonal(self.summed, quanta, (len(self.stages), self.K.points))

    def bare(self, quanta: Sequence[int]) -> np.ndarray:
        return self.device._flat(sum(n * mode.frequency for n, mode in zip(quanta, self.device.modes, strict=True)))

    def outside(self, quanta: Sequence[int]) -> np.ndarray:
        return leaves_well(self.device, quanta, sum(abs(xi) for xi in self.K.xi))

    def check_well(self, quanta: Quanta) -> None:
        if (outside := self.outside(quanta)).any():
            self.doubts.setdefault(
                "well", f"the level {list(quanta)} leaves the well{somewhere(outside)}; the series does not describe it"
            )

    @cached_property
    def highest(self) -> list[int]:
        """For each mode, the last level in the well whose spacing the series still gives to a few percent."""
        found = []
        for k, mode in enumerate(self.device.modes):
            unit, n = np.array(self.K.frame.unit(k)[: len(self.device.modes)]), 1
            while n < MOST_QUANTA and not self.outside(list((n + 1) * unit)).all():
                spacing = Estimate(
                    tuple(self.stages), self.diagonal(list((n + 1) * unit)) - self.diagonal(list(n * unit))
                )
                if len(self.stages) > 2 and np.all(spacing._steps()[0] > 0.05 * self.device._flat(mode.frequency)):
                    break
                n += 1
            found.append(n)
        return found

    def shift(self, quanta: Quanta) -> np.ndarray:
        """The energy of the level that is most like a Fock state, less that state's bare energy."""
        if quanta not in self._known:
            self.check_well(quanta)
            self._known[quanta] = self._mixed(quanta)
        return self._known[quanta]

    def _mixed(self, quanta: Quanta) -> np.ndarray:
        K = self.K
        if not (K.frame.conditions or K.frame.slow):
            return self.diagonal(quanta)
        highest = [
            max(n, most) if n <= MOST_QUANTA - 20 or most < MOST_QUANTA else n + 20
            for n, most in zip(quanta, self.highest, strict=True)
        ]
        states = ladder.joined(
            [key for key, c in self.summed.items() if c.any()], K.frequencies, quanta + (0,) * len(K.xi), highest
        )
        if len(states) == 1:
            return self.diagonal(quanta)
        H = ladder.matrix(K, self.summed, states)
        energies, vectors = np.linalg.eigh(H)
        weights = abs(vectors) ** 2
        chosen = weights[..., 0, :].argmax(axis=-1)
        if (weights[..., 0, :].max(axis=-1) <= 0.5).any():
            chosen = ladder.assign(weights)[..., 0]  # so that no two Fock states name the same level
        weight = np.take_along_axis(weights[-1], chosen[-1][:, None, None], axis=-1)[..., 0]
        if (mixed := weight[:, 0] < SURE).any():
            self.doubts.setdefault(
                "label",
                f"the level {list(quanta)} holds only {weight[:, 0].min():.0%} of that Fock state{somewhere(mixed)}, so"
                " its label and its lab-frame energy are ambiguous; for cat states use `qhb cats`",
            )
        if len(states) > 3 and (cut := weight[:, -1] > 1e-3).any():
            self.doubts.setdefault(
                "cut",
                f"the level {list(quanta)} spreads beyond the states for which the series holds{somewhere(cut)};"
                " lower the drive",
            )
        return np.take_along_axis(energies, chosen[..., None], axis=-1)[..., 0]

    def combined(self, weights: dict[Quanta, int]) -> np.ndarray:
        """Σ weight × energy. The bare part is formed apart, so that it cancels exactly where it should."""
        net = [sum(weight * quanta[k] for quanta, weight in weights.items()) for k in range(len(self.device.modes))]
        return self.bare(net) + sum(weight * self.shift(quanta) for quanta, weight in weights.items())

    def estimate(self, what: str, partials: np.ndarray) -> Estimate:
        found = Estimate(tuple(self.stages), partials.reshape(-1, *self.device.shape))
        if np.any(diverges := found._diverges()):
            self.doubts.setdefault(
                "series",
                f"the series for {what} has stopped converging at order {self.K.order}{somewhere(diverges)}: its last"
                " terms grow; trust the order where they are smallest",
            )
        return found
