"""The levels of a circuit of a few modes, with its true potential averaged over the period of the drive.

    H₀ = Σ_k ω_k a_k† a_k + Σ_j ⟨U_j(x_j + s_j(t))⟩_t

The basis is the products of each coordinate's own levels. A potential is diagonal on a grid: an island's own, or else
the eigenvalues of x_j, which are the nodes of a Gauss–Hermite quadrature.
"""

from collections.abc import Callable, Sequence
from functools import partial, reduce
from itertools import combinations, product
from math import prod
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from qhb.brute_force.coordinates import Coordinates
from qhb.brute_force.harmonic import Forcing
from qhb.brute_force.product_basis import ProductBasis, fock_states
from qhb.brute_force.solver import most_alike
from qhb.model.transition import Quanta
from qhb.output.matrices import ladder

if TYPE_CHECKING:
    from scipy.sparse import csr_array

SPARE_QUANTA = 8
"""A basis with so many quanta above a transmon's levels holds them to some kHz."""
DIGITS = 12
"""Eigenvalues of x_j that agree to so many decimals are one point of its grid."""


class PotentialGrid(NamedTuple):
    """A representation in which one potential is diagonal. Many of its rows may lie at the same point.

    Attributes:
        onto: takes a state of the basis to its amplitudes in the rows.
        places: the point of each row.
        points: the coordinate's value at each point.
        potential: gives U, by point and time.
        mean: the part of U that H₀ holds, by point.
    """

    onto: "np.ndarray | csr_array"
    places: np.ndarray
    points: np.ndarray
    potential: Callable[[Forcing], np.ndarray]
    mean: np.ndarray


class ProductLevels:
    """The eigenstates of H₀.

    Args:
        basis: its states, as the quanta in each coordinate, in the order of a dictionary. A number stands for all
            the states with at most so many quanta.
        named: the Fock states of the modes with at most so many quanta each name a level.

    Attributes:
        energies: in rising order.
        vectors: the levels as columns.
        grids: those of the islands, and then those of the other junctions.
        positions, derivatives: each z and each ∂/∂z in the basis.
        places: the level that each Fock state of the modes names. No two share one.
        purity: the weight of each Fock state in the level that it names.
    """

    def __init__(self, coordinates: Coordinates, basis: int | Sequence[Quanta], named: int, forcing: Forcing) -> None:
        self.coordinates = coordinates
        states = fock_states(len(coordinates.stiffness), basis) if isinstance(basis, int) else basis
        self._basis = ProductBasis(states)
        counts = self._basis.quanta.max(axis=0) + 1
        self._own = [coordinates.own_levels(i, count, forcing) for i, count in enumerate(counts)]
        self.positions = self._on_each_coordinate([own.position for own in self._own])
        self.derivatives = self._on_each_coordinate([own.derivative for own in self._own])

        islands = range(len(coordinates.islands))
        island_grids = [self._island_grid(i, forcing) for i in islands]
        junction_grids = [self._junction_grid(j, forcing) for j in coordinates.unbounded_junctions]
        self.grids = island_grids + junction_grids

        self.energies, self.vectors = np.linalg.eigh(self._hamiltonian(junction_grids))
        self.places: dict[Quanta, int] = {}
        self.purity: dict[Quanta, float] = {}
        self._name_levels(named)

    def _on_each_coordinate(self, matrices: Sequence[np.ndarray]) -> list["csr_array"]:
        """One matrix for each coordinate, each as an operator on the whole basis."""
        return [self._basis.operator({i: matrix}) for i, matrix in enumerate(matrices)]

    def _hamiltonian(self, junction_grids: Sequence[PotentialGrid]) -> np.ndarray:
        """The coordinates' own energies, the couplings G_ik π_i π_k, and the junctions that belong to no island."""
        uncoupled = self._basis.sum_over_factors([own.energies for own in self._own])
        H = np.diag(uncoupled)
        for i, k in combinations(range(len(self._own)), 2):
            coupling = self.coordinates.G[i, k]
            if coupling:
                derivatives = {i: self._own[i].derivative, k: self._own[k].derivative}
                H = H - coupling * self._basis.operator(derivatives)
        for grid in junction_grids:
            H = H + (grid.onto.T * grid.mean[grid.places]) @ grid.onto
        return H

    def _island_grid(self, i: int, forcing: Forcing) -> PotentialGrid:
        """The grid of an island. A row is one of its points, together with the quanta of all the other coordinates."""
        from scipy.sparse import csr_array

        own = self._own[i]
        size = len(own.grid)
        _, spectators = np.unique(self._basis.spectators([i]), return_inverse=True)

        # These three are by point and state of the basis.
        rows = np.add.outer(np.arange(size), size * spectators)
        columns = np.broadcast_to(np.arange(len(self._basis)), rows.shape)
        amplitudes = own.waves[:, self._basis.quanta[:, i]]

        onto = csr_array((amplitudes.ravel(), (rows.ravel(), columns.ravel())))
        places = np.arange(onto.shape[0]) % size
        potential = partial(self.coordinates.periodic, i, own.grid)
        return PotentialGrid(onto, places, own.grid, potential, potential(forcing).mean(axis=1))

    def _junction_grid(self, j: int, forcing: Forcing) -> PotentialGrid:
        """The grid of a junction that belongs to no island. A row is an eigenvector of x_j in the basis."""
        nodes, rotation = self._diagonalized_position(self.coordinates.slopes[j])
        points, places = np.unique(nodes.round(DIGITS), return_inverse=True)
        potential = partial(self._shifted_potential, j, points)
        return PotentialGrid(rotation.T, places, points, potential, potential(forcing).mean(axis=1))

    def _diagonalized_position(self, slopes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The eigenvalues and eigenvectors of Σ_i slopes[i] z_i, in which no island takes part."""
        islands = len(self.coordinates.islands)
        holds_every_product = len(self._basis) == prod(len(own.energies) for own in self._own)
        if holds_every_product and not islands:
            # The z_i then commute in the basis, so each is diagonalized alone.
            eigensystems = [np.linalg.eigh(own.position) for own in self._own]
            nodes, rotations = zip(*eigensystems, strict=True)
            z = np.array(list(product(*nodes)))  # by point of the product grid and coordinate
            return z @ slopes, reduce(np.kron, rotations)
        x = np.zeros((len(self._basis), len(self._basis)))
        for i in range(islands, len(slopes)):
            x += slopes[i] * self.positions[i]
        return np.linalg.eigh(x)

    def _shifted_potential(self, j: int, points: np.ndarray, forcing: Forcing) -> np.ndarray:
        """U_j(x + s_j(t)), by point x and time."""
        return self.coordinates.harmonic.potential(j, np.add.outer(points, forcing.shifts[j]))

    def _fock_vectors(self, most: int) -> dict[Quanta, np.ndarray]:
        """The Fock states of the modes with at most so many quanta, as vectors in the basis of the coordinates."""
        modes = len(self._own)
        raising = ladder(self._basis.quanta.max() + 1, raised=1, lowered=0)
        raise_coordinate = self._on_each_coordinate([raising] * modes)
        ground, *excited = fock_states(modes, most)
        vectors = {ground: np.eye(1, len(self._basis))[0]}
        for state in excited:
            # |n⟩ = a_k† |n − 1_k⟩ / √n_k, where k is the fullest mode.
            k = int(np.argmax(state))
            below = (*state[:k], state[k] - 1, *state[k + 1 :])
            raised = np.array([operator @ vectors[below] for operator in raise_coordinate])
            vectors[state] = self.coordinates.mixing[k] @ raised / np.sqrt(state[k])
        return vectors

    def _name_levels(self, most: int) -> None:
        """Let each Fock state of the modes name the level that is most like it, and fix that level's phase."""
        fock = self._fock_vectors(most)
        overlaps = np.array(list(fock.values())) @ self.vectors
        places = most_alike(abs(overlaps) ** 2)
        for state, row, place in zip(fock, overlaps, places.tolist(), strict=True):
            overlap = row[place]
            self.places[state] = place
            self.purity[state] = float(abs(overlap) ** 2)
            if overlap:
                self.vectors[:, place] *= abs(overlap) / overlap
