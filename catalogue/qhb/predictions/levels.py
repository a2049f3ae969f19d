"""Energy levels, order by order, from the dressed basis."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qhb.circuits.quantities import Real
from qhb.memo import Memo, memoised
from qhb.model.frames import less, negated
from qhb.model.transition import Quanta, Transition
from qhb.output.numbers import somewhere
from qhb.predictions import basis, estimates, wells
from qhb.predictions.basis import DressedBasis, State
from qhb.predictions.effective import Effective
from qhb.predictions.estimates import Estimate

MOST_QUANTA = 60
"""The search for the last level that the series can place ends here."""
ROUGH_SPACING = 0.05
"""A level is past that one if the last order moves its spacing by more than this part of the mode's frequency."""
FELT = 0.01
"""A level draws a warning when more of it than this lies on levels that the series cannot place."""
CLEAR_LABEL = 0.6
"""A level keeps the name of a Fock state without a warning while it has this much of its weight there."""


class Shift(NamedTuple):
    """A level's energy less the bare one of its Fock state, over stages and points; and what the series misses."""

    partials: np.ndarray
    margin: Real


class Levels(Memo):
    """The levels of K. `doubts` collects, by kind, the reasons to doubt those that have been asked for.

    Args:
        apart: a transition whose two states are not to repel each other. Each of its levels is then the centre of
            the line that the transition splits.
        highest: for each mode, the last level to use; by default the last that the series can place.
    """

    def __init__(self, K: Effective, *, apart: Transition | None = None, highest: Sequence[int] | None = None) -> None:
        self.K = K
        self.expansion = K.expansion
        self.stages = estimates.stages(K.order)
        self.doubts: dict[str, str] = {}
        self._apart = apart
        self._highest = highest
        self._couplings = K.through(self.stages)

    def in_mode(self, k: int, n: int) -> Quanta:
        """The state with n quanta in one mode."""
        return tuple(n * (k == mode) for mode in range(len(self.expansion.modes)))

    def name(self, quanta: Quanta) -> str:
        """A level of several modes goes by their names, so that a message holds however they are listed."""
        if len(quanta) == 1:
            return f"the level {list(quanta)}"
        filled = ", ".join(f"{name}={n}" for name, n in zip(self.expansion.modes, quanta, strict=True) if n)
        return f"the level [{filled}]" if filled else "the ground level"

    def diagonal(self, quanta: Sequence[int]) -> np.ndarray:
        """K's diagonal terms alone, over stages and points."""
        return basis.diagonal(self.K.monomials, self._couplings, quanta)

    def bare(self, quanta: Sequence[int]) -> np.ndarray:
        return np.array(quanta) @ self.expansion.frequencies

    def outside(self, quanta: Sequence[int]) -> np.ndarray:
        return wells.leaves_well(self.expansion, quanta, self.K.displacements.sum(axis=1))

    def check_well(self, quanta: Quanta) -> None:
        if (outside := self.outside(quanta)).any():
            doubt = f"{self.name(quanta)} leaves the well{somewhere(outside)}; the series does not describe it"
            self.doubts.setdefault("well", doubt)

    @cached_property
    def highest(self) -> Sequence[int]:
        """For each mode, the last level in the well whose spacing the series still gives to a few percent."""
        modes = range(len(self.expansion.modes))
        return self._highest or [
            next((n for n in range(1, MOST_QUANTA) if self._is_last(k, n)), MOST_QUANTA) for k in modes
        ]

    def _is_last(self, k: int, n: int) -> bool:
        above = self.in_mode(k, n + 1)
        if self.outside(above).all():
            return True
        change = estimates.last_changes(self.diagonal(above) - self.diagonal(self.in_mode(k, n)))[0]
        return len(self.stages) > 2 and bool(np.all(change > ROUGH_SPACING * self.expansion.frequencies[k]))

    @cached_property
    def _steps(self) -> list[State]:
        return basis.steps_of(self.K.monomials, np.asarray(self._couplings.any(axis=(1, 2))))

    def _partners(self, quanta: Quanta) -> list[State]:
        """The state that is not to repel this one."""
        if self._apart is None:
            return []
        ways = self._apart, Transition(negated(self._apart.label), self._apart.end)
        return [basis.end_of(self.K, way) for way in ways if way.start == quanta]

    def _basis(self, quanta: Quanta) -> DressedBasis:
        pairs = zip(quanta, self.highest, strict=True)
        highest = [max(n, most) if most < MOST_QUANTA else max(most, n + 20) for n, most in pairs]
        first = basis.state_of(self.K, quanta)
        return DressedBasis.joined(self.K, self._steps, first, highest, excluding=self._partners(quanta))

    def energy(self, quanta: Quanta) -> np.ndarray:
        """The last of the partials of `shift`, without the work of judging it."""
        if not self._steps:
            return self.diagonal(quanta)[-1]
        dressed = self._basis(quanta)
        return self._named_level(dressed, dressed.matrix(self.K, self._couplings[:, -1:]))[0][-1]

    @memoised
    def shift(self, quanta: Quanta) -> Shift:
        """Of the level most like a Fock state."""
        self.check_well(quanta)
        if not self._steps:
            return Shift(self.diagonal(quanta), 0.0)
        inner = self._basis(quanta)
        size = len(inner.states)
        whole = inner.bordered(self._steps, self._partners(quanta)).matrix(self.K, self._couplings)
        partials, vector, weight = self._named_level(inner, whole[..., :size, :size])
        self._check_label(quanta, weight)
        return Shift(partials, self._from_the_edge(inner, whole[-1], partials[-1], vector))

    def _named_level(self, dressed: DressedBasis, H: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The eigenvalue that the first state names; and, at the last stage, its vector and the weight of that name."""
        energies, vectors = np.linalg.eigh(H)
        weights = self._likeness(dressed, H, vectors)
        chosen = weights[..., 0, :].argmax(axis=-1)
        if (weights[..., 0, :].max(axis=-1) <= 0.5).any():
            chosen = basis.assign(weights)[..., 0]  # so that no two Fock states name the same level
        every = np.arange(self.expansion.points)
        partials = np.take_along_axis(energies, chosen[..., None], axis=-1)[..., 0]
        return partials, vectors[-1, every, :, chosen[-1]], weights[-1, every, 0, chosen[-1]]

    def _likeness(self, dressed: DressedBasis, H: np.ndarray, vectors: np.ndarray) -> np.ndarray:
        """Each eigenstate's weight on each Fock state, or on each displaced one if a (1:1) drive makes that clearer."""
        plain = abs(vectors) ** 2
        frame = self.K.frame
        if not frame.resonant_drives:
            return plain
        table = np.array(dressed.states)
        raises = np.zeros((len(table),) * 2, dtype=bool)
        for k, l in frame.resonant_drives:
            absorbing = Transition(less(frame.unit(dressed.modes + l), k), (0,) * dressed.modes)
            raises |= (table[:, None] - table == basis.end_of(self.K, absorbing)).all(axis=-1)
        levels = np.diagonal(H, axis1=-2, axis2=-1).real
        gaps = levels[..., None, :] - levels[..., :, None]
        width = 2e-10 * self.expansion.frequencies.max()
        angles, turns = np.linalg.eigh(1j * H * (raises | raises.T) * gaps / (gaps**2 + width**2))
        displaced = abs((turns * np.exp(1j * angles)[..., None, :]) @ turns.conj().swapaxes(-1, -2) @ vectors) ** 2
        clearer = displaced[..., 0, :].max(axis=-1) > plain[..., 0, :].max(axis=-1)
        return np.where(clearer[..., None, None], displaced, plain)

    def _check_label(self, quanta: Quanta, weight: np.ndarray) -> None:
        if (mixed := weight < CLEAR_LABEL).any():
            instead = "for a driven cavity use --photons, without the drive"
            self.doubts.setdefault(
                "label",
                f"{self.name(quanta)} holds only {weight.min():.0%} of that Fock state{somewhere(mixed)}, so its"
                " label and its lab-frame energy are ambiguous; "
                + (instead if len(quanta) > 1 else "for cat states use `qhb cats`"),
            )

    def _from_the_edge(self, inner: DressedBasis, H: np.ndarray, energy: np.ndarray, vector: np.ndarray) -> np.ndarray:
        """The shifts from states that the series places poorly, and from the border, which was left out."""
        size = len(inner.states)
        gaps = abs(np.diagonal(H, axis1=1, axis2=2) - energy[:, None])
        high = np.transpose([wells.leaves_well(self.expansion, wells.HIGH * quanta) for quanta in inner.quanta])
        high[:, 0] = False
        on_high = abs(vector) ** 2 * high
        links = abs(H[:, size:, :size] @ vector[..., None])[..., 0]
        on_border = np.minimum(1, links / (gaps[:, size:] + 1e-30)) ** 2
        if (felt := on_high.sum(axis=1) + on_border.sum(axis=1) > FELT).any():
            self.doubts.setdefault(
                "edge",
                f"{self.name(tuple(inner.quanta[0].tolist()))} mixes with levels too high for the series to"
                f" place{somewhere(felt)}; check it with `qhb floquet`",
            )
        return (on_high * gaps[:, :size]).sum(axis=1) + (on_border * np.maximum(gaps[:, size:], links)).sum(axis=1)

    @memoised
    def _tunnelling(self, quanta: Quanta) -> np.ndarray:
        return wells.tunnelling(self.expansion, quanta)

    def combined(self, weights: Mapping[Quanta, int]) -> Estimate:
        """Σ weight × energy, over the points. The bare part is formed apart, so that it cancels exactly."""
        net = np.array(list(weights.values())) @ np.array(list(weights))
        partials = self.bare(net) + sum(weight * self.shift(quanta).partials for quanta, weight in weights.items())
        margin = sum(abs(weight) * self.shift(quanta).margin for quanta, weight in weights.items())
        dispersion = np.sum([weight * self._tunnelling(quanta) for quanta, weight in weights.items()], axis=0)
        return Estimate(tuple(self.stages), partials, margin + abs(dispersion).sum(axis=0))

    def f01(self, k: int) -> Estimate:
        return self.combined({self.in_mode(k, 1): 1, self.in_mode(k, 0): -1})

    def judged(self, what: str, estimate: Estimate) -> Estimate:
        """An estimate over the points in the shape of the sweep, with a doubt if its series diverges."""
        if np.any(diverges := estimates.diverges(estimate.partials, self.expansion.frequencies.max(axis=0))):
            self.doubts.setdefault(
                "series",
                f"the series for {what} has stopped converging at order {self.K.order}{somewhere(diverges)}: its last"
                " terms grow; trust the order where they are smallest",
            )
        return estimates.shaped(estimate, self.expansion.sweep)

    def judge_state(self, what: str, quanta: Quanta) -> None:
        """Note whether a state lies in the well, and whether its diagonal terms converge."""
        self.check_well(quanta)
        self.judged(what, Estimate(tuple(self.stages), self.diagonal(quanta)))
