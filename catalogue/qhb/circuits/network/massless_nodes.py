"""Junctions at nodes without capacitance, as in a SNAIL with a series inductance.

Such nodes follow the others to the minimum of U. The normal modes hold the linear part of that, and give each junction
a phase y_b. The rest moves the nodes further, by s, and leaves the anharmonic potential

    W(y) = min_s [ Σ_b V_b(y_b + (D s)_b) + sᵀ K s / 2 ],    ∂W/∂y_b = V_b′(φ_b),    φ = y − G V′(φ),    G = D K⁻¹ Dᵀ

If all the y_b are multiples of one x, then W is one junction. If they depend on two, as under a flux pump, W is a sum
of powers of several mixtures of the two, which is exact up to a rank.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from math import comb, factorial, pi

import numpy as np

from qhb.circuits.expansion import ExpandedJunction
from qhb.circuits.network import graph, loop_minima
from qhb.circuits.network.junction_groups import Driven, Group, with_wells
from qhb.circuits.network.loop_minima import LoopPotential
from qhb.circuits.network.normal_modes import Network
from qhb.support.errors import InputError, LimitError
from qhb.support.memo import Memo, memoised

LAST_RANK = 14
"""Through this rank, which is order 12, a potential in two coordinates is exact. It takes one junction more."""
MIXTURES = np.sin(np.linspace(-pi / 2, pi / 2, LAST_RANK + 1))
"""The t of the coordinates c + t h. Chebyshev's points keep their powers independent."""
DEPENDENT = 1e-10
"""A phase depends on others if they leave less than this part of it unexplained."""


@dataclass(frozen=True, eq=False)
class Cluster(Memo):
    """Massless sets of nodes that inductive branches join, and the junctions that reach them."""

    network: Network
    sets: Sequence[Sequence[str]]
    groups: Sequence[Group]

    @cached_property
    def _G(self) -> np.ndarray:
        D = self.network.graph.incidence([one.bundle for one in self.groups]) * [[one.sign] for one in self.groups]
        return D @ self.network.compliance @ D.T

    @cached_property
    def _motion(self) -> np.ndarray:
        """By point, group, and mode or drive."""
        return np.stack([one.motion for one in self.groups], axis=1)

    @memoised
    def _taylor(self, k: int) -> np.ndarray:
        """The coefficient of φ^k in V′, by point and group."""
        return np.stack([one.at_minimum(k + 1) for one in self.groups], axis=1) / factorial(k)

    def mixer_along(self, slopes: np.ndarray, m: int) -> np.ndarray:
        """g_m of W(y = slopes · x): the coefficient of x^(m−1) in dW/dx, from φ = y − G V′(φ) order by order."""
        powers = {(1, 1): slopes}  # the coefficient of x^n in φ^k
        for n in range(2, m):
            for k in range(2, n + 1):
                powers[k, n] = np.sum([powers[1, i] * powers[k - 1, n - i] for i in range(1, n - k + 2)], axis=0)
            force = sum(self._taylor(k) * powers[k, n] for k in range(2, n + 1))
            powers[1, n] = -np.einsum("pab,...pb->...pa", self._G, force)
        return (slopes * force).sum(axis=-1)

    def anharmonic_along(self, slopes: np.ndarray, x: np.ndarray) -> np.ndarray:
        """W(y = slopes · x) to all orders, by moving the nodes to the minimum."""
        network = self.network
        moves = network.graph.indicators(self.sets)
        bundles = [one for one in network.graph.bundles if (network.graph.incidence([one]) @ moves).any()]
        D = network.graph.incidence(bundles)
        # Any motion of the modes that gives the junctions these phases will do.
        modes = np.linalg.pinv(self._motion[..., : len(network.modes.names)], rcond=DEPENDENT) @ slopes[..., None]
        linear = (D @ network.modes.phases @ modes)[..., 0].reshape(*network.sweep.shape, len(bundles))
        stretch = np.asarray(x)[..., None] * linear
        bottom = loop_minima.stacked([network.wells[one].bottom for one in bundles])
        landscape = LoopPotential(bundles, loop_minima.span(D @ moves))
        quadratic = landscape.derivatives(1, bottom) * stretch + landscape.derivatives(2, bottom) * stretch**2 / 2
        return landscape.energy(landscape.descend(bottom + stretch)) - quadratic.sum(axis=-1)

    def _slopes(self, coordinates: Sequence[np.ndarray]) -> np.ndarray | None:
        """∂y_b/∂x for each of these coordinates, by point and group; or None if the y_b depend on more."""
        basis = np.stack(coordinates, axis=1)
        slopes = self._motion @ np.linalg.pinv(basis, rcond=DEPENDENT)
        explained = abs(slopes @ basis - self._motion).max() < 10 * DEPENDENT * abs(self._motion).max()
        return np.moveaxis(slopes, -1, 0) if explained else None

    def junction(
        self, x: np.ndarray, mixer: Callable[[int], np.ndarray], anharmonic: Callable[[np.ndarray], np.ndarray]
    ) -> Driven:
        """A coordinate, by point and mode or drive, with its potential and the cluster's wells."""
        modes = len(self.network.modes.names)
        name = "_".join(one.name for one in self.groups)
        mixers = "even" if all(one.is_even for one in self.groups) else "all"
        phase = np.max([one.spread / one.shortest for one in self.groups], axis=0)
        junction = ExpandedJunction(name, x[:, :modes].T, mixers, mixer, anharmonic, phase=phase)
        return Driven(with_wells(junction, self.groups), x[:, modes:].T)

    def expanded(self) -> list[Driven]:
        moving = sorted((one for one in self.groups if one.spread.min() > 1e-12), key=lambda one: -one.spread.mean())
        if not moving:
            raise self._refusal("no mode moves them")
        first, *others = (one.motion / one.spread[:, None] for one in moving)
        if (slopes := self._slopes([first])) is not None:
            return [self._single(first, slopes[0])]
        modes = len(self.network.modes.names)
        for second in sorted(others, key=lambda x: -min(abs(x - first).mean(), abs(x + first).mean())):
            second = second * np.copysign(1, (first * second)[:, :modes].sum(axis=1, keepdims=True))
            centre = (first + second) / 2
            half = (second - first) / 2
            if (slopes := self._slopes([centre, half])) is not None:
                return list(_Plane(self, *slopes).junctions(centre, half))
        raise self._refusal("their phases vary in more than two independent ways")

    def _single(self, x: np.ndarray, slopes: np.ndarray) -> Driven:
        """With one mode, W is periodic if its one periodic bundle lies in no loop.

        A period of that bundle at no current is a step Δx, with ω Δx / 2 = U″ · slope · period by reciprocity.
        """
        junction, shifts = self.junction(x, partial(self.mixer_along, slopes), partial(self.anharmonic_along, slopes))
        first, *others = self.groups
        modes = self.network.modes
        if modes.names[1:] or others or not first.bundle.turns or self.network.graph.in_loop(first.bundle):
            return Driven(junction, shifts)
        half_period = 2 * pi * first.bundle.turns * first.at_minimum(2) * slopes[:, 0] / modes.frequencies[:, 0]
        return Driven(replace(junction, half_period=half_period), shifts)

    def _refusal(self, reason: str) -> InputError:
        return InputError(
            f"the junctions {', '.join(one.name for one in self.groups[:8])} meet at {self.sets[0][0]}, which has no"
            f" capacitance, and {reason}; give that node its capacitance"
        )


@dataclass(frozen=True, eq=False)
class _Plane(Memo):
    """W(c, h) = Σ_m Σ_j w_mj (c + t_j h)^m / m, where y = along · c + across · h."""

    cluster: Cluster
    along: np.ndarray
    across: np.ndarray

    @memoised
    def weights(self, m: int) -> np.ndarray:
        """w_mj by junction and point. A Fourier sum over h = exp(iθ) gives the coefficient of each c^(m−k) h^k."""
        if m > LAST_RANK:
            raise LimitError(
                f"the junctions at {self.cluster.sets[0][0]}, which has no capacitance, are expanded through order"
                f" {LAST_RANK - 2} only; lower the order, or give that node its capacitance"
            )
        circle = np.exp(2j * pi * np.arange(m + 1) / (m + 1))[:, None, None]
        coefficients = np.fft.fft(self.cluster.mixer_along(self.along + circle * self.across, m), axis=0).real / (m + 1)
        moments = coefficients / [[comb(m, k)] for k in range(m + 1)]
        return np.linalg.pinv(np.vander(MIXTURES, m + 1, increasing=True).T) @ moments

    def _mixer(self, j: int, size: np.ndarray, m: int) -> np.ndarray:
        return self.weights(m)[j] * size**m

    def _anharmonic(self, j: int, size: np.ndarray, x: np.ndarray) -> np.ndarray:
        """The middle junction also holds all that lies past the last rank at h = 0."""
        shaped = self.cluster.network.sweep.shaped
        c = x * shaped(size)
        ranks = range(3, LAST_RANK + 1)
        own = np.sum([shaped(self.weights(m)[j]) * c**m / m for m in ranks], axis=0)
        if j != LAST_RANK // 2:
            return own
        every = sum(shaped(self.weights(m).sum(axis=0)) * c**m / m for m in ranks)
        return own + self.cluster.anharmonic_along(self.along, c) - every

    def junctions(self, centre: np.ndarray, half: np.ndarray) -> Iterator[Driven]:
        modes = len(self.cluster.network.modes.names)
        for j, t in enumerate(MIXTURES):
            x = centre + t * half
            size = np.linalg.norm(x[:, :modes], axis=1)
            mixer = partial(self._mixer, j, size)
            junction, shifts = self.cluster.junction(x / size[:, None], mixer, partial(self._anharmonic, j, size))
            yield Driven(replace(junction, last_rank=LAST_RANK), shifts)


def expanded(network: Network, groups: Sequence[Group]) -> list[Driven]:
    """The junctions of a network. Those that reach no massless node are each on their own."""
    sets = network.graph.massless
    moves = network.graph.indicators(sets)
    reached = {one: np.flatnonzero(network.graph.incidence([one]) @ moves).tolist() for one in network.graph.bundles}
    found = [group.expanded() for group in groups if not reached[group.bundle]]
    for joined in graph.components(range(len(sets)), reached.values()):
        if members := [group for group in groups if set(reached[group.bundle]) & set(joined)]:
            found += Cluster(network, [sets[n] for n in joined], members).expanded()
    return found
