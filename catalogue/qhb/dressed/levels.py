"""The energy levels of one K, order by order, from the dressed basis."""

from collections.abc import Sequence
from functools import cached_property
from math import comb, perm, prod
from typing import NamedTuple

import numpy as np

from qhb.circuits.naming import assign, displacing_angles
from qhb.dressed import basis
from qhb.dressed.basis import DressedBasis, State
from qhb.dressed.basis_growth import Border, Growth
from qhb.effective.terms import Effective
from qhb.engine.floating import monomials
from qhb.model.frames import less, negated
from qhb.model.transition import Quanta, Transition
from qhb.support.memo import Memo, memoised
from qhb.uncertainty import estimates, truncation_error, wells

MOST_QUANTA = 60
"""The search for the last level that the series can place ends here."""
ROOM = 20
"""A mode that is linear so far up, as a cavity is, has room for so many quanta above those of the level."""
ROUGH_SPACING = 0.05
"""A level is past that one if the last order moves its spacing by more than this part of the mode's frequency."""
LARGEST_SECTOR = 600
"""The most states of one total number of quanta that are diagonalized together."""
ROUNDS = 4
"""How often a basis is widened by what its level is found to need."""
DISPLACED = 0.9
"""A level is a displaced Fock state if it has this much of its weight on one."""
DEGENERATE = 2e-10
"""Two states within this part of a mode's frequency have no gap to divide by, and are not displaced into each other."""


class Shift(NamedTuple):
    """A level's energy less the bare one of its Fock state, and how far to trust it. The last axis is the points'.

    Attributes:
        partials: by stage.
        margin: what is missing besides higher orders.
        weight: on the Fock state that names the level.
        at_edge: its weight on states that the series places poorly, or that were left out.
        splitting: see `edge.Effect`.
        outside: whether it leaves the well.
        by_power: see `Levels.by_power`; empty unless a spectrum fills it in.
    """

    partials: np.ndarray
    margin: np.ndarray
    weight: np.ndarray
    at_edge: np.ndarray
    splitting: np.ndarray
    outside: np.ndarray
    by_power: np.ndarray = np.zeros((0, 1))


class _Level(NamedTuple):
    """An eigenvalue of H by stage; and at the last stage its vector, by point and state, and the weight of its name."""

    partials: np.ndarray
    vector: np.ndarray
    weight: np.ndarray


def in_mode(modes: int, k: int, n: int) -> Quanta:
    """The state with n quanta in one mode."""
    return tuple(n * (k == mode) for mode in range(modes))


class Levels(Memo):
    """The levels of K, each named after the Fock state that it is most like.

    Args:
        apart: a transition whose two states are not to repel each other. Each of its levels is then the centre of
            the line that the transition splits.
        highest: for each mode, the last level to use; by default the last that the series can place.
    """

    def __init__(
        self,
        K: Effective,
        *,
        apart: Transition | None = None,
        highest: Sequence[int] | None = None,
    ) -> None:
        self.K = K
        self.modes = len(K.frame.modes)
        self.stages = estimates.stages(K.order)
        self._apart = apart
        self._highest = highest
        self.couplings = K.through(self.stages)

    def diagonal(self, quanta: Sequence[int]) -> np.ndarray:
        """K's diagonal terms alone, over stages and points."""
        return basis.diagonals(self.K.monomials, self.couplings, np.array([quanta]))[0]

    def outside(self, quanta: Sequence[int] | np.ndarray) -> np.ndarray:
        return wells.leaves_well(self.K.bare, quanta, self.K.displacements.sum(axis=1))

    @cached_property
    def highest(self) -> Sequence[int]:
        """For each mode, the last level in the well whose spacing the series still gives to a few percent."""
        return self._highest or [self._last_level(k) for k in range(self.modes)]

    def _last_level(self, k: int) -> int:
        ladder = np.outer(np.arange(1, MOST_QUANTA + 1), in_mode(self.modes, k, 1))
        is_last = self.outside(ladder[1:]).all(axis=-1)
        if len(self.stages) > 2:
            last_order = self.couplings[:, -1] - self.couplings[:, -2]
            change = abs(np.diff(basis.diagonals(self.K.monomials, last_order, ladder), axis=0))
            is_last |= (change > ROUGH_SPACING * self.K.expansion.frequencies[k]).all(axis=-1)
        return 1 + int(np.append(is_last, True).argmax())

    def limits(self, quanta: Quanta) -> list[int]:
        """The most quanta in each mode, in the states that a level is to mix with."""
        pairs = zip(quanta, self.highest, strict=True)
        return [max(n, most, min(sum(quanta), 2)) if most < MOST_QUANTA else max(most, n + ROOM) for n, most in pairs]

    @cached_property
    def _present(self) -> np.ndarray:
        """Which couplings are not zero."""
        return np.asarray(self.couplings.any(axis=(1, 2)))

    @cached_property
    def _steps(self) -> list[State]:
        return basis.steps_of(self.K.monomials, self._present)

    def _partners(self, quanta: Quanta) -> list[State]:
        """The state that is not to repel this one."""
        if self._apart is None:
            return []
        ways = self._apart, Transition(negated(self._apart.label), self._apart.end)
        return [basis.end_of(self.K, way) for way in ways if way.start == quanta]

    def _joined(self, quanta: Quanta) -> DressedBasis:
        first = basis.state_of(self.K, quanta)
        return DressedBasis.joined(self.K, self._steps, first, self.limits(quanta), excluding=self._partners(quanta))

    @cached_property
    def _is_diagonal(self) -> bool:
        return not (self._present & ~self.K.monomials.diagonal).any()

    def energy(self, quanta: Quanta) -> np.ndarray:
        """A level less Σ ω n of the modes about which K is formed, at the last order and without judging it."""
        if self._is_diagonal:
            return self.diagonal(quanta)[-1]
        if self.K.keeps_slow:
            _, level, border = self._grown(quanta)
            return level.partials[-1] + border.second_order(border)
        return self._level(self._joined(quanta), self.couplings[:, -1:]).partials[-1]

    @memoised
    def shift(self, quanta: Quanta) -> Shift:
        return self.from_bare(quanta, self._shift(quanta))

    def by_power(self, quanta: Quanta) -> np.ndarray:
        """The last change of a state's diagonal terms, by their power of |ξ|² from the first, and by point."""
        K = self.K
        if not K.frame.tones:
            return np.zeros((0, K.expansion.points))
        Ad, A, xis, xi = np.split(K.monomials.powers, np.cumsum([self.modes, self.modes, len(K.xi)]), axis=1)
        rows = (Ad == A).all(axis=1) & (xis == xi).all(axis=1) & (quanta >= A).all(axis=1)
        elements = [prod(map(perm, quanta, powers)) for powers in A[rows].tolist()]
        strengths = (abs(K.xi) ** (2 * xi[rows, :, None])).prod(axis=1)
        changes = K.terms[rows, self.stages[-2] + 1 :].real.sum(axis=1) * strengths
        of_power = xi[rows].sum(axis=1) == np.arange(1, K.order // 2 + 2)[:, None]
        return (of_power * np.array(elements, dtype=float)) @ changes

    def from_bare(self, quanta: Quanta, found: Shift) -> Shift:
        """From a shift that counts from the modes about which K is formed. The stage 0 is the bare circuit."""
        moved = np.array(quanta) @ (self.K.expansion.frequencies - self.K.bare.frequencies)
        return found._replace(partials=(found.partials + moved) * (np.array(self.stages) > 0)[:, None])

    def _shift(self, quanta: Quanta) -> Shift:
        none = np.zeros(self.K.expansion.points)
        if self._is_diagonal:
            return Shift(self.diagonal(quanta), none, none + 1, none, none, self.outside(quanta))
        if self.K.keeps_slow and (sector := self._sector(sum(quanta))):
            return sector[quanta]
        dressed, level, border = self._among_slow(quanta) if self.K.keeps_slow else self._in_frame(quanta)
        margin, at_edge, splitting = truncation_error.effect(
            self.K, self.couplings, dressed, level.vector.T, level.partials[-1], border
        )
        if self.K.keeps_slow and self.K.xi.any():
            margin = margin + truncation_error.from_unplaced(border)
        return Shift(level.partials, margin, level.weight, at_edge, splitting, self.outside(quanta))

    @memoised
    def _sector(self, total: int) -> dict[Quanta, Shift]:
        """Every level of so many quanta, if K joins them to nothing else."""
        if comb(total + self.modes - 1, total) > LARGEST_SECTOR or (total > 2 and total > min(self.highest)):
            return {}
        ranking = monomials.ranking(self.modes, total)
        quanta = ranking.powers[ranking.start[total] :]
        dressed = DressedBasis(self.K.monomials, np.pad(quanta, ((0, 0), (0, len(self.K.frame.tones)))))
        if self._present[dressed.leaving.coupling].any():
            return {}
        energies, vectors = np.linalg.eigh(dressed.matrix(self.K, self.couplings[:, 1:]))
        weights = abs(vectors) ** 2
        named = assign(weights)
        shifts = (
            np.take_along_axis(energies, named, axis=-1) - basis.harmonic(self.K, dressed.table - dressed.table[0]).T
        )
        partials = np.concatenate([0 * shifts[:1], shifts])
        own = np.take_along_axis(weights[-1], named[-1][..., None], axis=-1)[..., 0]
        none = np.zeros(len(own))
        levels = zip(quanta.tolist(), np.moveaxis(partials, -1, 0), own.T, self.outside(quanta), strict=True)
        return {tuple(state): Shift(E, none, weight, none, none, outside) for state, E, weight, outside in levels}

    def _in_frame(self, quanta: Quanta) -> tuple[DressedBasis, _Level, Border]:
        inner = self._joined(quanta)
        size = len(inner.table)
        wider = inner.bordered(self._steps, self._partners(quanta))
        level = self._level(inner, self.couplings)
        H = wider.matrix(self.K, self.couplings[:, -1:])[0]
        links = (H[:, size:, :size] @ level.vector[..., None])[..., 0].T
        gaps = level.partials[-1] - np.diagonal(H, axis1=1, axis2=2).real.T[size:]
        return inner, level, Border(wider.table[size:], links, gaps, np.zeros(len(links), dtype=bool))

    def _grown(self, quanta: Quanta) -> tuple[DressedBasis, _Level, Border]:
        """At the last order."""
        growth = Growth(self.K, self.couplings[:, -1], [basis.state_of(self.K, quanta)], self.limits(quanta))
        dressed = growth.first_guess()
        for left in reversed(range(ROUNDS)):
            level = self._level(dressed, self.couplings[:, -1:])
            border = growth.border(dressed.leaving, level.vector.T, level.partials[-1])
            if not left or not growth.extend(border, level.partials[-1], again=True):
                break
            dressed = growth.basis()
        return dressed, level, border

    def _among_slow(self, quanta: Quanta) -> tuple[DressedBasis, _Level, Border]:
        dressed, level, border = self._grown(quanta)
        earlier = self._level(dressed, self.couplings[:, 1:-1]).partials if self.stages[2:] else level.partials[:0]
        partials = np.concatenate([0 * level.partials, earlier, level.partials]) + border.second_order(border)
        return dressed, level._replace(partials=partials), border

    def _level(self, dressed: DressedBasis, couplings: np.ndarray) -> _Level:
        """The one that the first state names."""
        H = dressed.matrix(self.K, couplings)
        energies, vectors = np.linalg.eigh(H)
        weights = self._likeness(dressed, H, vectors)
        chosen = weights[..., 0, :].argmax(axis=-1)
        claims = np.take_along_axis(weights, chosen[..., None, None], axis=-1)[..., 0]
        if (unclear := (claims[..., 0] <= 1 / 2) | (claims.argmax(axis=-1) > 0)).any():
            chosen[unclear] = assign(weights[unclear])[..., 0]  # so that no two Fock states name the same level
        every = np.arange(self.K.expansion.points)
        partials = np.take_along_axis(energies, chosen[..., None], axis=-1)[..., 0]
        return _Level(partials, vectors[-1, every, :, chosen[-1]], weights[-1, every, 0, chosen[-1]])

    def _likeness(self, dressed: DressedBasis, H: np.ndarray, vectors: np.ndarray) -> np.ndarray:
        """Each eigenstate's weight on each Fock state, or on each displaced one if a (1:1) drive makes that clearer."""
        plain = abs(vectors) ** 2
        frame = self.K.frame
        if not frame.resonant_drives:
            return plain
        table = dressed.table
        raises = np.zeros((len(table),) * 2, dtype=bool)
        for k, l in frame.resonant_drives:
            absorbing = Transition(less(frame.unit(dressed.modes + l), k), (0,) * dressed.modes)
            raises |= (table[:, None] - table == basis.end_of(self.K, absorbing)).all(axis=-1)
        levels = np.diagonal(H, axis1=-2, axis2=-1).real
        gaps = levels[..., None, :] - levels[..., :, None]
        width = DEGENERATE * self.K.expansion.frequencies.max()
        first_order = H * (raises | raises.T) * gaps / (gaps**2 + width**2)
        angles, turns = np.linalg.eigh(1j * displacing_angles(first_order, abs(gaps)))
        displaced = abs((turns * np.exp(1j * angles)[..., None, :]) @ turns.conj().swapaxes(-1, -2) @ vectors) ** 2
        clearer = displaced.max(axis=-1) > np.maximum(plain.max(axis=-1), DISPLACED)
        return np.where(clearer[..., None], displaced, plain)
