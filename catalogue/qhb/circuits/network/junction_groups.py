"""The nonlinear branches of a network, as the junctions of an `Expansion`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import factorial, pi
from typing import NamedTuple

import numpy as np

from qhb.circuits.expansion import ExpandedJunction
from qhb.circuits.network.branches import Bundle, NetworkBranch
from qhb.circuits.network.normal_modes import Network
from qhb.reading.quantities import Real

SYMMETRIC = 1e-11
"""Odd derivatives below this part of the branches' own stiffness are rounding."""


class Driven(NamedTuple):
    """A junction over the points, and how much each flux drive adds to its x at once, by drive and point."""

    junction: ExpandedJunction
    shifts: np.ndarray


@dataclass(frozen=True, eq=False)
class Group:
    """Nonlinear branches that keep one phase y under every drive: V(y) = Σ_b U_b(φ_b + y), less its quadratic part.

    Attributes:
        bundle: the one that they belong to.
        sign: of y against the bundle's phase.
        motion: y for each mode's a + a† and then for each drive's unit amplitude, by point.
    """

    network: Network
    bundle: Bundle
    branches: tuple[NetworkBranch, ...]
    sign: int
    motion: np.ndarray

    @property
    def name(self) -> str:
        return "_".join(one.name for one in self.branches)

    @property
    def shares(self) -> np.ndarray:
        """λ in radians, by point and mode."""
        return self.motion[:, : len(self.network.modes.names)]

    @cached_property
    def spread(self) -> np.ndarray:
        """The zero-point motion of y, by point."""
        return np.linalg.norm(self.shares, axis=1)

    @property
    def shortest(self) -> int:
        """The fewest junctions in series that share y."""
        return min(one.junctions for one in self.branches)

    def derivative(self, m: int, y: Real = 0.0) -> Real:
        """Of Σ_b U_b, in the sweep's shape."""
        signs = {one: self.sign * self.bundle.sign(one) for one in self.branches}
        return sum(s**m * one.nonlinear(m, self.network.bottoms[one] + s * y) for one, s in signs.items())

    def at_minimum(self, m: int) -> np.ndarray:
        """By point."""
        return self.network.sweep.flat(0.0 if m % 2 and self.is_even else self.derivative(m))

    def anharmonic(self, y: np.ndarray) -> np.ndarray:
        return self.derivative(0, y) - self.derivative(1) * y - self.derivative(2) * y**2 / 2

    @cached_property
    def is_even(self) -> bool:
        """A sum of n cosines is even if its first n odd derivatives vanish. Any other potential is tried at points."""
        scale = SYMMETRIC * sum(one.own_stiffness for one in self.branches)
        if any(one.potential is not None for one in self.branches):
            tried = np.array([0.11, 0.23, 0.37]).reshape(-1, *[1] * len(self.network.sweep.shape))
            odd_part = self.anharmonic(tried) - self.anharmonic(-tried)
            rounding = 8 * np.finfo(float).eps * np.abs(self.derivative(0))
            return bool(np.all(abs(odd_part) <= scale * tried**3 + rounding))
        wavenumbers = {p / one.junctions for one in self.branches for p in range(1, len(one.cosines) + 1)}
        ranks = range(3, 2 * len(wavenumbers) + 3, 2)
        return all(np.all(np.abs(self.derivative(m)) <= scale * max(wavenumbers) ** (m - 2)) for m in ranks)

    def _mixer(self, m: int) -> np.ndarray:
        """g_m by point. It is a method, and no lambda, so that an expanded circuit can be pickled."""
        return self.at_minimum(m) * self.spread**m / factorial(m - 1)

    def _anharmonic_in_x(self, x: np.ndarray) -> np.ndarray:
        return self.anharmonic(x * self.network.sweep.shaped(self.spread))

    def expanded(self) -> Driven:
        """With x = y / √⟨y²⟩, so that g_m = U^(m) ⟨y²⟩^(m/2) / (m − 1)!."""
        spread = self.spread
        junction = ExpandedJunction(
            self.name,
            self.shares.T / spread,
            "even" if self.is_even else "all",
            self._mixer,
            self._anharmonic_in_x,
            phase=spread / self.shortest,
            curvature=self.at_minimum(2) * spread**2,
        )
        shifts = self.motion[:, self.shares.shape[1] :].T / spread
        return Driven(self._on_island(with_wells(junction, [self])), shifts)

    def _on_island(self, junction: ExpandedJunction) -> ExpandedJunction:
        """With what follows if the bundle is periodic, and nothing else holds its phase."""
        network = self.network
        bundle = self.bundle
        if not bundle.turns or network.graph.in_loop(bundle):
            return junction
        charge = sum(self.sign * bundle.sign(one) * one.offset_charge for one in bundle.branches)
        junction = replace(junction, offset_charge=network.sweep.flat(charge))
        if len(network.modes.names) == 1:
            junction = replace(junction, half_period=pi * bundle.turns / self.spread)
        if bundle.is_cosine and len(self.branches) == len(bundle.branches):
            junction = replace(junction, EJ=self.at_minimum(2))
        return junction


def with_wells(junction: ExpandedJunction, groups: Sequence[Group]) -> ExpandedJunction:
    """With the lowest barrier and the lowest other well along any of these phases."""
    network = groups[0].network
    wells = [network.wells[group.bundle] for group in groups]
    return replace(
        junction,
        depth=network.columns([well.depth for well in wells]).min(axis=1),
        minima=network.columns([well.minima for well in wells]).max(axis=1),
        other_well=network.columns([well.other for well in wells]).min(axis=1),
    )


def groups_of(network: Network, shifts: np.ndarray) -> Iterator[Group]:
    """Parallel branches are one group unless a drive tells them apart. A group's largest λ is positive.

    Args:
        shifts: the phase that each drive adds to each branch, by point, branch and drive.
    """
    motions = np.concatenate([network.branch_phases, shifts], axis=2).swapaxes(0, 1)
    motion_of = dict(zip(network.graph.branches, motions, strict=True))
    for bundle in network.graph.bundles:
        left = {one: bundle.sign(one) * motion_of[one] for one in bundle.branches if one.is_nonlinear}
        while left:
            motion = next(iter(left.values()))
            alike = tuple(one for one, its in left.items() if abs(its - motion).max() < 1e-12)
            left = {one: its for one, its in left.items() if one not in alike}
            mean = motion[:, : len(network.modes.names)].mean(axis=0)
            sign = 1 if mean[abs(mean).argmax()] >= 0 else -1
            yield Group(network, bundle, alike, sign, sign * motion)
