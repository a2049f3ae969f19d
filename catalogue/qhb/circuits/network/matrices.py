"""The few operations on stacks of small matrices that a network needs. The leading axes are those of a sweep."""

from collections.abc import Sequence

import numpy as np

from qhb.reading.quantities import Real

NEGLIGIBLE = 1e-9
"""A singular value below this is rounding. The matrices that are tested hold entries of the size 1."""


def stacked(values: Sequence[Real], shape: tuple[int, ...] = ()) -> np.ndarray:
    """Numbers or arrays side by side along a new last axis. They are broadcast against each other and `shape`."""
    shapes = {np.shape(value) for value in values}
    found = np.empty((*np.broadcast_shapes(shape, *shapes), len(values)))
    for n, value in enumerate(values):
        found[..., n] = value
    return found


def quadratic_form(weights: np.ndarray, D: np.ndarray) -> np.ndarray:
    """Dᵀ diag(w) D at every point. The last axis of the weights w runs over the rows of D."""
    rows, size = D.shape
    outer_products = D[:, :, None] * D[:, None, :]
    flat_matrices = weights @ outer_products.reshape(rows, size * size)
    return flat_matrices.reshape(*weights.shape[:-1], size, size)


def span(columns: np.ndarray) -> np.ndarray:
    """An orthonormal basis, as columns, of the space that some columns span."""
    basis, singular_values, _ = np.linalg.svd(columns, full_matrices=False)
    return basis[:, singular_values > NEGLIGIBLE]


def transposed(matrices: np.ndarray) -> np.ndarray:
    """The transpose of each matrix in a stack."""
    return matrices.swapaxes(-1, -2)


def projected(matrix: np.ndarray, basis: np.ndarray) -> np.ndarray:
    """Bᵀ A B, which is the matrix A in the coordinates whose directions are the columns of B."""
    return transposed(basis) @ matrix @ basis


def inverse_within(matrix: np.ndarray, basis: np.ndarray) -> np.ndarray:
    """B (Bᵀ A B)⁻¹ Bᵀ, which is the inverse of A if only motion along the columns of B is allowed."""
    return basis @ np.linalg.inv(projected(matrix, basis)) @ basis.T


def applied(matrix: np.ndarray, vector: np.ndarray) -> np.ndarray:
    """The product of a matrix and a vector at every point."""
    return np.einsum("...ab,...b->...a", matrix, vector)
