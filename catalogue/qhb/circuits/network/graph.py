"""How the branches of a network are joined: its islands, its loops, and the mistakes that its shape alone shows."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from qhb.circuits.network.branches import GROUND, NetworkBranch
from qhb.circuits.network.bundles import Bundle, bundles_of
from qhb.support import limits
from qhb.support.errors import InputError

Node = TypeVar("Node")

MOST_NAMED = 8
"""A message names at most so many nodes or elements."""


def listed(names: Sequence[str], separator: str = ", ") -> str:
    """The first few of some names, for a message."""
    return separator.join(names[:MOST_NAMED])


def components(nodes: Iterable[Node], links: Iterable[Sequence[Node]]) -> list[list[Node]]:
    """The sets of nodes that some links connect. The sets, and the nodes in each, keep the order of `nodes`."""
    label_of = {node: place for place, node in enumerate(nodes)}
    for link in links:
        joined = {label_of[node] for node in link}
        if len(joined) < 2:
            continue
        common_label = min(joined)
        for node, label in label_of.items():
            if label in joined:
                label_of[node] = common_label

    by_label: dict[int, list[Node]] = {}
    for node, label in label_of.items():
        by_label.setdefault(label, []).append(node)
    return list(by_label.values())


@dataclass(frozen=True, eq=False)
class Graph:
    """The branches of a network, seen as the edges between its nodes."""

    branches: tuple[NetworkBranch, ...]

    @cached_property
    def nodes(self) -> list[str]:
        """All nodes but the ground, in the order in which they first appear."""
        ends = [node for branch in self.branches for node in branch.nodes]
        return [node for node in dict.fromkeys(ends) if node != GROUND]

    @cached_property
    def bundles(self) -> list[Bundle]:
        """The inductive branches, with parallel ones gathered."""
        return bundles_of(self.branches)

    @cached_property
    def is_grounded(self) -> bool:
        """Whether any branch ends at the ground."""
        return any(GROUND in branch.nodes for branch in self.branches)

    def branches_at(self, node: str) -> list[NetworkBranch]:
        """The branches that end at a node."""
        return [branch for branch in self.branches if node in branch.nodes]

    def incidence(self, links: Sequence[NetworkBranch | Bundle]) -> np.ndarray:
        """The incidence matrix D, by link and node. D times the nodes' phases gives the phase across each link."""
        D = np.zeros((len(links), len(self.nodes)))
        for row, link in enumerate(links):
            for node, sign in zip(link.nodes, (1, -1), strict=True):
                if node != GROUND:
                    D[row, self.nodes.index(node)] += sign
        return D

    def indicators(self, sets: Sequence[Sequence[str]]) -> np.ndarray:
        """A matrix by node and set, which is 1 where the set holds the node. Each column moves one set as a whole."""
        found = np.zeros((len(self.nodes), len(sets)))
        for column, members in enumerate(sets):
            rows = [self.nodes.index(node) for node in members]
            found[rows, column] = 1
        return found

    def _apart_from_ground(self, links: Iterable[NetworkBranch]) -> list[list[str]]:
        """The sets of nodes that these links connect with each other, but not with the ground."""
        _grounded, *apart = components([GROUND, *self.nodes], (link.nodes for link in links))
        return apart

    @cached_property
    def islands(self) -> list[list[str]]:
        """The sets of nodes that no junction or inductor ties to the ground.

        The common phase of such a set has no potential energy. So the set's charge is conserved, and it is no mode.
        """
        return self._apart_from_ground(branch for branch in self.branches if branch.is_inductive)

    @cached_property
    def massless(self) -> list[list[str]]:
        """The sets of nodes that no capacitor ties to the ground.

        The common phase of such a set has no kinetic energy, so it follows the other phases to the minimum of U.
        In a circuit without a ground, the largest set serves as the ground.
        """
        sets = self._apart_from_ground(branch for branch in self.branches if branch.mass is not None)
        if not self.is_grounded:
            sets.remove(max(sets, key=len))
        return sets

    @cached_property
    def looped(self) -> list[Bundle]:
        """The bundles whose two nodes are also connected through other bundles."""
        found = []
        for bundle in self.bundles:
            others = [other.nodes for other in self.bundles if other is not bundle]
            first, second = bundle.nodes
            connected = components([GROUND, *self.nodes], others)
            if any(first in part and second in part for part in connected):
                found.append(bundle)
        return found

    def in_loop(self, bundle: Bundle) -> bool:
        """Whether a bundle forms a loop with other bundles."""
        return bundle in self.looped

    def check(self) -> None:
        """Refuse a network whose shape shows a mistake, such as a misspelt node."""
        limits.whole("the number of nodes", len(self.nodes), 1, limits.NODES)
        if not any(branch.is_nonlinear for branch in self.branches):
            raise InputError("the circuit has no junction, so it is linear; give an element EJ, LJ or Ic")
        for node in self.nodes:
            self._check_carries_current(node)
        self._check_connected()
        for branch in self.branches:
            self._check_flux_has_loop(branch)

    def _check_carries_current(self, node: str) -> None:
        """A node that only one element reaches is a mistake, unless that element is an oscillator by itself."""
        branch, *others = self.branches_at(node)
        is_matrix_entry = not branch.name
        is_oscillator = branch.is_inductive and branch.mass is not None
        if not (others or is_matrix_entry or is_oscillator):
            raise InputError(
                f"the node {node} is loose: only {branch.name} reaches it, and so carries no current;"
                " check the node's spelling, or join it to another element"
            )

    def _check_connected(self) -> None:
        adrift = self._apart_from_ground(self.branches)
        if not self.is_grounded:
            adrift = adrift[1:]  # the first piece is the circuit itself
        if not adrift:
            return
        piece = adrift[0]
        names = [branch.name for branch in self.branches if branch.nodes[0] in piece]
        example = max(names) or "them"  # the entries of a matrix have no names
        raise InputError(
            f"the nodes {listed(piece)} are loose: nothing joins {example} to the rest of the circuit;"
            f" check their spelling (the ground is called {GROUND}), or add an element"
        )

    def _check_flux_has_loop(self, branch: NetworkBranch) -> None:
        for bundle in self.bundles:
            if branch in bundle.branches and (len(bundle.branches) > 1 or self.in_loop(bundle)):
                return
        if np.any(branch.flux):
            raise InputError(
                f"{branch.name} has a static flux, but lies in no loop of junctions and inductors, so it does nothing;"
                " close the loop with a separate element, or remove the flux"
            )
