"""How the branches of a network are joined: its islands, its loops, and the faults that its shape alone shows."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from qhb.circuits.network.branches import GROUND, Bundle, NetworkBranch, bundles_of
from qhb.support import limits
from qhb.support.errors import InputError

Node = TypeVar("Node")


def components(nodes: Iterable[Node], links: Iterable[Sequence[Node]]) -> list[list[Node]]:
    """The sets of nodes that the links join, in the order of the nodes."""
    label = {node: place for place, node in enumerate(nodes)}
    for link in links:
        joined = {label[node] for node in link}
        label = {node: min(joined) if old in joined else old for node, old in label.items()}
    return [[node for node in label if label[node] == one] for one in sorted(set(label.values()))]


@dataclass(frozen=True, eq=False)
class Graph:
    branches: tuple[NetworkBranch, ...]

    @cached_property
    def nodes(self) -> list[str]:
        """All but the ground, in the order in which they first appear."""
        return list(dict.fromkeys(node for one in self.branches for node in one.nodes if node != GROUND))

    @cached_property
    def bundles(self) -> list[Bundle]:
        return bundles_of(self.branches)

    def incidence(self, links: Sequence[NetworkBranch] | Sequence[Bundle]) -> np.ndarray:
        """D: each row gives one phase difference from the nodes' phases."""
        rows = [[(node == one.nodes[0]) - (node == one.nodes[1]) for node in self.nodes] for one in links]
        return np.array(rows, dtype=float).reshape(len(links), len(self.nodes))

    def indicators(self, sets: Sequence[Sequence[str]]) -> np.ndarray:
        """One column for each set of nodes, which moves them all alike."""
        return np.array([[node in one for one in sets] for node in self.nodes], dtype=float)

    def _ungrounded(self, links: Iterable[NetworkBranch]) -> list[list[str]]:
        return components([GROUND, *self.nodes], (one.nodes for one in links))[1:]

    @cached_property
    def islands(self) -> list[list[str]]:
        """Sets of nodes whose common phase has no potential energy. It is no mode."""
        return self._ungrounded(one for one in self.branches if one.is_inductive)

    @cached_property
    def massless(self) -> list[list[str]]:
        """Sets of nodes whose common phase has no kinetic energy. It follows the others to the minimum of U.

        Without a ground, the common phase of the whole circuit has neither energy, and one set serves as the ground.
        """
        sets = self._ungrounded(one for one in self.branches if one.mass is not None)
        if not self.is_grounded:
            sets.remove(max(sets, key=len))
        return sets

    @property
    def is_grounded(self) -> bool:
        return any(GROUND in one.nodes for one in self.branches)

    def in_loop(self, link: Bundle) -> bool:
        """Whether other inductive branches join a bundle's nodes too."""
        others = (one.nodes for one in self.bundles if one is not link)
        return any(set(link.nodes) <= set(part) for part in components([GROUND, *self.nodes], others))

    def check(self) -> None:
        limits.whole("the number of nodes", len(self.nodes), 1, limits.NODES)
        if not any(one.is_nonlinear for one in self.branches):
            raise InputError("the circuit has no junction, so it is linear; give an element EJ, LJ or Ic")
        for node in self.nodes:
            self._check_node(node)
        self._check_joined()
        for branch in self.branches:
            self._check_flux(branch)

    def _check_node(self, node: str) -> None:
        first, *others = (one for one in self.branches if node in one.nodes)
        if first.name and not others and (first.mass is None or not first.is_inductive):
            raise InputError(
                f"the node {node} is loose: only {first.name} reaches it, and so carries no current;"
                " check the node's spelling, or join it to another element"
            )

    def _check_joined(self) -> None:
        adrift = self._ungrounded(self.branches)[0 if self.is_grounded else 1 :]
        if adrift:
            name = max(one.name for one in self.branches if one.nodes[0] in adrift[0]) or "them"
            raise InputError(
                f"the nodes {', '.join(adrift[0][:8])} are loose: nothing joins {name} to the rest of the circuit;"
                f" check their spelling (the ground is called {GROUND}), or add an element"
            )

    def _check_flux(self, branch: NetworkBranch) -> None:
        if not np.any(branch.flux):
            return
        if not any(branch in one.branches and (one.branches[1:] or self.in_loop(one)) for one in self.bundles):
            raise InputError(
                f"{branch.name} has a static flux, but lies in no loop of junctions and inductors, so it does nothing;"
                " close the loop with a separate element, or remove the flux"
            )
