"""Energy levels of a device, order by order, from its effective Hamiltonian."""

from collections.abc import Sequence
from functools import cached_property
from operator import sub
from typing import Any

import numpy as np

from qhb.analyses import ladder
from qhb.analyses.effective import Effective
from qhb.analyses.estimates import Estimate, somewhere, stages
from qhb.circuits.device import Device

Quanta = tuple[int, ...]

MOST_QUANTA = 60
HIGH = 1.6
"""A level is high in the well, where the series places it poorly, if this multiple of it lies outside."""
FELT = 0.01
SURE = 0.6
"""A level keeps the name of a Fock state without a warning while it has this much of its weight there."""


def leaves_well(device: Device, quanta: Sequence[float], swing: Any) -> np.ndarray:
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
        self._known: dict[Quanta, tuple[np.ndarray, Any]] = {}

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

    def shift(self, quanta: Quanta) -> tuple[np.ndarray, Any]:
        """The energy of the level most like a Fock state, less that state's bare energy; and what the series
        misses of it.
        """
        if quanta not in self._known:
            self.check_well(quanta)
            partials, margin = self._mixed(quanta)
            self._known[quanta] = partials, margin + self.device._flat(self.device.circuit._tunnelling(quanta[0]))
        return self._known[quanta]

    def _mixed(self, quanta: Quanta) -> tuple[np.ndarray, Any]:
        K, count = self.K, len(quanta)
        keys = [key for key, c in self.summed.items() if c.any()]
        if all(Ad == A and not any(photons) for Ad, A, photons in keys):
            return self.diagonal(quanta), 0.0
        highest = [
            max(n, most) if most < MOST_QUANTA else max(most, n + 20)
            for n, most in zip(quanta, self.highest, strict=True)
        ]
        first = quanta + (0,) * len(K.xi)
        states = ladder.joined(keys, K.frequencies, first, highest)
        size, states = len(states), states + ladder.bordering(keys, states, count)
        whole = ladder.matrix(K, self.summed, states)
        energies, vectors = np.linalg.eigh(whole[..., :size, :size])
        weights = self._likeness(whole[..., :size, :size], vectors, states[:size])
        chosen = weights[..., 0, :].argmax(axis=-1)
        if (weights[..., 0, :].max(axis=-1) <= 0.5).any():
            chosen = ladder.assign(weights)[..., 0]  # so that no two Fock states name the same level
        every = np.arange(K.points)
        if (mixed := (weight := weights[-1, every, 0, chosen[-1]]) < SURE).any():
            instead = (
                "for a driven cavity use --photons, without the drive" if count > 1 else "for cat states use `qhb cats`"
            )
            self.doubts.setdefault(
                "label",
                f"the level {list(quanta)} holds only {weight.min():.0%} of that Fock state{somewhere(mixed)}, so its"
                f" label and its lab-frame energy are ambiguous; {instead}",
            )
        partials = np.take_along_axis(energies, chosen[..., None], axis=-1)[..., 0]
        # A state that the series places poorly, or that was left out, makes uncertain the shift that it causes.
        vector, gaps = (
            vectors[-1, every, :, chosen[-1]],
            abs(np.diagonal(whole[-1], axis1=1, axis2=2) - partials[-1][:, None]),
        )
        links = abs(whole[-1, :, size:, :size] @ vector[..., None])[..., 0]
        high = np.array([leaves_well(self.device, [HIGH * n for n in state[:count]], 0) for state in states[:size]]).T
        high[:, 0] = False
        shares = np.hstack([abs(vector) ** 2 * high, np.minimum(1, links / (gaps[:, size:] + 1e-30)) ** 2])
        if (felt := shares.sum(axis=1) > FELT).any():
            self.doubts.setdefault(
                "edge",
                f"the level {list(quanta)} mixes with levels too high for the series to place{somewhere(felt)};"
                " check it with `qhb floquet`",
            )
        return partials, (shares * np.hstack([gaps[:, :size], np.maximum(gaps[:, size:], links)])).sum(axis=1)

    def _likeness(self, H: np.ndarray, vectors: np.ndarray, states: list[ladder.State]) -> np.ndarray:
        """Each eigenstate's weight on each Fock state, which a drive that the frame does not displace may
        have displaced.
        """
        plain, count = abs(vectors) ** 2, len(self.device.modes)
        steps = [
            tuple(map(sub, self.K.frame.unit(k), self.K.frame.unit(count + l))) for k, l in self.K.frame.resonant_drives
        ]
        if not steps:
            return plain
        raises = np.array([[tuple(map(sub, one, other)) in steps for other in states] for one in states])
        levels = np.diagonal(H, axis1=-2, axis2=-1).real
        gaps = levels[..., None, :] - levels[..., :, None]
        angles, turns = np.linalg.eigh(1j * H * (raises | raises.T) * gaps / (gaps**2 + 1e-18))
        displaced = abs((turns * np.exp(1j * angles)[..., None, :]) @ turns.conj().swapaxes(-1, -2) @ vectors) ** 2
        return np.where(
            (displaced[..., 0, :].max(axis=-1) > plain[..., 0, :].max(axis=-1))[..., None, None], displaced, plain
        )

    def combined(self, weights: dict[Quanta, int]) -> Estimate:
        """Σ weight × energy, over the points.

        The bare part is formed apart, so that it cancels exactly where it should.
        """
        net = [sum(weight * quanta[k] for quanta, weight in weights.items()) for k in range(len(self.device.modes))]
        partials = self.bare(net) + sum(weight * self.shift(quanta)[0] for quanta, weight in weights.items())
        return Estimate(
            tuple(self.stages), partials, sum(abs(weight) * self.shift(quanta)[1] for quanta, weight in weights.items())
        )

    def f01(self, k: int = 0) -> Estimate:
        one = self.K.frame.unit(k)[: len(self.device.modes)]
        return self.combined({one: 1, (0,) * len(one): -1})

    def estimate(self, what: str, partials: np.ndarray, margin: Any = 0.0) -> Estimate:
        """In the shape of the sweep, and with a note if it does not converge."""
        shape = self.device.shape
        found = Estimate(
            tuple(self.stages), partials.reshape(-1, *shape), np.broadcast_to(margin, self.K.points).reshape(shape)
        )
        if np.any(diverges := found._diverges()):
            self.doubts.setdefault(
                "series",
                f"the series for {what} has stopped converging at order {self.K.order}{somewhere(diverges)}: its last"
                " terms grow; trust the order where they are smallest",
            )
        return found
