"""The levels of a circuit of a few modes, with its true potential averaged over the period of the drive.

    H₀ = Σ_k ω_k a_k† a_k + Σ_j ⟨U_j(x_j + s_j(t))⟩_t

The basis is the products of each coordinate's own levels, cut by their total number of quanta. A potential is diagonal
on a grid: an island's own, or else the eigenvalues of x_j, which are the nodes of a Gauss–Hermite quadrature.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import partial, reduce
from itertools import combinations
from math import comb
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from qhb.brute_force import plane_waves
from qhb.brute_force.coordinates import Coordinates
from qhb.brute_force.harmonic import Forcing
from qhb.brute_force.product_basis import fock_states
from qhb.circuits.expansion import Expansion
from qhb.model.transition import Quanta
from qhb.support.errors import InputError, LimitError

if TYPE_CHECKING:
    from scipy.sparse import csr_array

MOST_MODES = 3
"""With four, the Fock states that a transmon needs pass `MOST_STATES`."""
MOST_STATES = 1800
"""Each junction costs a diagonalization of this size, about a second. It allows three modes 20 quanta."""
MOST_QUANTA = 120
"""No well holds more that the series of a few modes could describe, and one mode's basis must end somewhere."""
SPARE_QUANTA = 8
"""Of the first basis, above the levels that are asked for. It holds a transmon's to some kHz."""
MORE_QUANTA = 3
"""From one basis to the next. With fewer than two, an even potential would not notice the change."""


def check_network(expansion: Expansion) -> None:
    plane_waves.check_single(expansion)
    if len(expansion.modes) > MOST_MODES:
        raise LimitError(
            f"exact numerics take at most {MOST_MODES} modes, and this circuit has {len(expansion.modes)};"
            " leave out those that take no part"
        )
    if expansion.tunnels.any():
        raise InputError(
            "the lowest states reach into another well, which exact numerics follow only for one mode with at most one"
            " drive on it; take that mode alone"
        )


def cuts(modes: int, quanta: int) -> list[int]:
    """The total quanta of ever larger bases for levels of so many quanta. There are two at least, to compare."""
    each = range(quanta + SPARE_QUANTA, MOST_QUANTA + 1, MORE_QUANTA)
    found = [cut for cut in each if comb(cut + modes, modes) <= MOST_STATES]
    if len(found) < 2:
        raise LimitError(f"levels of {quanta} quanta need too large a basis for exact numerics; ask for lower ones")
    return found


class Grid(NamedTuple):
    """Where a potential is diagonal.

    Attributes:
        onto: takes a state to its amplitudes in some rows.
        places: the point of each row.
        potential: gives U by point and time.
        mean: what H₀ holds of it, by point.
    """

    onto: "np.ndarray | csr_array"
    places: np.ndarray
    points: np.ndarray
    potential: Callable[[Forcing], np.ndarray]
    mean: np.ndarray


class ProductLevels:
    """The eigenstates of H₀ in a basis of at most `cut` quanta. Those of at most `named` quanta get names.

    Attributes:
        vectors: the levels as columns, in rising energy.
        grids: those of the islands, and then those of the other junctions.
        positions, derivatives: each z and ∂/∂z in the basis.
        places: the level that each Fock state of the modes names. No two share one.
        purity: the weight of that Fock state in it.
    """

    def __init__(self, coordinates: Coordinates, cut: int, named: int, forcing: Forcing) -> None:
        self.coordinates = coordinates
        count = len(coordinates.stiffness)
        self._quanta = np.array(fock_states(count, cut))
        self._locals = [coordinates.local(i, cut + 1, forcing) for i in range(count)]
        self.positions = [self._operator({i: one.position}) for i, one in enumerate(self._locals)]
        self.derivatives = [self._operator({i: one.derivative}) for i, one in enumerate(self._locals)]
        others = list(self._junction_grids(forcing))
        self.grids = [self._island_grid(i, forcing) for i in range(len(coordinates.islands))] + others
        H = np.diag(sum(one.energies[n] for one, n in zip(self._locals, self._quanta.T, strict=True)))
        for pair in combinations(range(count), 2):
            H = H - coordinates.G[pair] * self._operator({i: self._locals[i].derivative for i in pair})
        for grid in others:
            H = H + grid.onto.T * grid.mean[grid.places] @ grid.onto
        self.energies, self.vectors = np.linalg.eigh(H)
        self.places, self.purity = self._names(named)

    def _operator(self, factors: Mapping[int, np.ndarray]) -> "csr_array":
        """A product of matrices that each act on one coordinate."""
        from scipy.sparse import csr_array

        idle = [n[:, None] == n for i, n in enumerate(self._quanta.T) if i not in factors]
        size = len(self._quanta)
        rows, columns = np.nonzero(reduce(np.logical_and, idle, np.ones((size, size), dtype=bool)))
        entries = [matrix[self._quanta[rows, i], self._quanta[columns, i]] for i, matrix in factors.items()]
        return csr_array((np.prod(entries, axis=0), (rows, columns)), shape=(size, size))

    def _island_grid(self, i: int, forcing: Forcing) -> Grid:
        """A row is a point of the island, and the quanta of all the other coordinates."""
        from scipy.sparse import csr_array

        local = self._locals[i]
        others = np.unique(self._quanta * (np.arange(len(self._locals)) != i), axis=0, return_inverse=True)[1].ravel()
        size = len(local.grid)
        rows = np.add.outer(np.arange(size), size * others)
        columns = np.broadcast_to(np.arange(len(others)), rows.shape)
        onto = csr_array((local.waves[:, self._quanta[:, i]].ravel(), (rows.ravel(), columns.ravel())))
        potential = partial(self.coordinates.periodic, i, local.grid)
        return Grid(onto, np.arange(onto.shape[0]) % size, local.grid, potential, potential(forcing).mean(axis=1))

    def _junction_grids(self, forcing: Forcing) -> Iterator[Grid]:
        islands = self.coordinates.islands
        for j, slopes in enumerate(self.coordinates.slopes):
            if not any(j in island.junctions for island in islands):
                terms = (slopes[i] * self.positions[i].toarray() for i in range(len(islands), len(slopes)))
                nodes, rotation = np.linalg.eigh(sum(terms, np.zeros(self.positions[0].shape)))
                points, places = np.unique(nodes.round(12), return_inverse=True)
                potential = partial(self._shifted, j, points)
                yield Grid(rotation.T, places, points, potential, potential(forcing).mean(axis=1))

    def _shifted(self, j: int, points: np.ndarray, forcing: Forcing) -> np.ndarray:
        return self.coordinates.harmonic.potential(j, np.add.outer(points, forcing.shifts[j]))

    def _names(self, most: int) -> tuple[dict[Quanta, int], dict[Quanta, float]]:
        """Each Fock state of the modes names the level that is most like it, whose phase it also fixes."""
        from scipy.optimize import linear_sum_assignment

        ladder = np.diag(np.sqrt(np.arange(1, self._quanta.max() + 1)), -1)
        raising = [self._operator({i: ladder}) for i in range(len(self._locals))]
        ground, *excited = fock_states(len(raising), most)
        fock = {ground: np.eye(len(self._quanta), 1)[:, 0]}
        for state in excited:
            k = int(np.argmax(state))
            below = fock[(*state[:k], state[k] - 1, *state[k + 1 :])]
            fock[state] = self.coordinates.mixing[k] @ np.array([b @ below for b in raising]) / np.sqrt(state[k])
        overlaps = np.array(list(fock.values())) @ self.vectors
        names, places = linear_sum_assignment(abs(overlaps) ** 2, maximize=True)
        own = overlaps[names, places]
        self.vectors[:, places] *= np.sign(own.conj())
        return dict(zip(fock, places.tolist(), strict=True)), dict(zip(fock, (abs(own) ** 2).tolist(), strict=True))
