"""The Maxwell capacitance matrix of some nodes, and the checks of any matrix of capacitances or inductances."""

import os
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from qhb.circuits import electrical
from qhb.circuits.fields import objects, settle, within
from qhb.circuits.network.branches import GROUND, NetworkBranch, matrix_entries
from qhb.circuits.network.capacitance_files import femtofarads_in, read_capacitances
from qhb.circuits.network.elements import node_name
from qhb.circuits.network.graph import listed
from qhb.reading.quantities import checked, read
from qhb.reading.units import CAPACITANCE, Units
from qhb.support import limits
from qhb.support.errors import InputError

NOISE = 1e-5
"""A field solver's rounding may reach this part of the matrix's largest entry."""
ASYMMETRY = 0.02
"""A field solver's C_ij and C_ji may differ by this part of their mean, which is then taken."""
SINGULAR = 1e-12
"""A matrix is not positive if its lowest eigenvalue is below this part of its highest."""
ISOLATED = 1e-9
"""The nodes have no capacitance to the outside if every row adds up to less than this part of the largest entry."""
USUAL_SIZES = (1e-5, 1e9)
"""The largest entry lies between these, in fF, unless the matrix is in another unit."""
MOST_FLOATING = 12
"""The warning about floating nodes names at most so many."""


def square_matrix(name: str, given: object, units: Units | None) -> np.ndarray:
    """A user's square matrix in the default unit. A plain list stands for a diagonal, and an entry may be ``inf``."""
    entries = objects(name, given)
    is_list = entries.ndim == 1
    is_square = entries.ndim == 2 and entries.shape[0] == entries.shape[1]
    if not is_list and not is_square:
        raise InputError(f"{name} must be a square matrix or a list, with one row or entry per node")
    limits.whole(f"the number of nodes in {name}", len(entries), 1, limits.NODES)
    values = []
    for entry in entries.flat:
        is_infinite = str(entry).strip().lower() == "inf"
        values.append(np.inf if is_infinite else read(name, entry, units=units))
    return np.diag(values) if is_list else np.reshape(values, entries.shape)


def in_unit(given: object, unit: object) -> np.ndarray:
    """A capacitance matrix in fF, from bare numbers in another unit."""
    return femtofarads_in(unit) * square_matrix("capacitance", given, None)


def symmetrized(name: str, matrix: np.ndarray, nodes: Sequence[str]) -> np.ndarray:
    """The mean of a matrix and its transpose. A matrix that is less symmetric than a field solver's is refused."""
    if not np.isfinite(matrix).all():
        row, _ = np.argwhere(np.isinf(matrix))[0]
        raise InputError(f"{name} has inf in the row of {nodes[row]}; give a number")
    mean = (matrix + matrix.T) / 2
    allowed = ASYMMETRY * abs(mean) + NOISE * abs(matrix).max()
    excess = abs(matrix - matrix.T) - allowed
    if excess.max() > 0:
        i, j = _place_of_largest(excess)
        raise InputError(
            f"{name} is not symmetric: it has {matrix[i, j]:g} and {matrix[j, i]:g} between {nodes[i]} and {nodes[j]};"
            " correct one of them"
        )
    return mean


def check_positive(name: str, matrix: np.ndarray, nodes: Sequence[str], remedy: str) -> None:
    """Refuse a matrix that is not positive definite, and name the node that its lowest eigenvector moves most."""
    values, vectors = np.linalg.eigh(matrix)
    if values[0] <= SINGULAR * values[-1]:
        worst = int(abs(vectors[:, 0]).argmax())
        raise InputError(f"{name} is not a positive matrix, chiefly at {nodes[worst]}; {remedy}")


def _place_of_largest(matrix: np.ndarray) -> tuple[int, int]:
    return divmod(int(matrix.argmax()), len(matrix))


def _read_nodes(key: str, given: object) -> tuple[str, ...]:
    names = list(given) if isinstance(given, list | tuple) else [given]
    limits.whole(f"the number of {key}", len(names), 0, limits.NODES)
    return tuple(map(node_name, names))


@dataclass(frozen=True, eq=False)
class Maxwell:
    """A Maxwell capacitance matrix: each node's whole capacitance on the diagonal, and minus the mutual ones off it.

    Args:
        matrix: in fF, or with text such as ``"0.1 pF"`` for entries.
        nodes: the name of each row.
        ground: the node or nodes that are the ground. A node called ``ground`` always is. Give ``[]`` to say that no
            node is. If this is left out, nodes that no element reaches draw a warning, since one of them may be the
            ground plane.

    >>> qhb.circuits.Maxwell([[100, -92], [-92, 300]], ["island", "plane"], ground="plane").ground
    ('plane',)
    """

    matrix: ArrayLike
    nodes: Sequence[str]
    _: KW_ONLY
    ground: str | Sequence[str] | None = None

    def __post_init__(self) -> None:
        settle(self, nodes=_read_nodes)
        if self.ground is not None:
            settle(self, ground=_read_nodes)
        C = square_matrix("capacitance", self.matrix, CAPACITANCE)
        self._check_names(rows=len(C))
        C = symmetrized("capacitance", C, self.nodes)
        self._check_signs_and_size(C)
        self._check_positive(C)
        object.__setattr__(self, "matrix", checked(C))

    def _check_names(self, rows: int) -> None:
        are_distinct = len(set(self.nodes)) == len(self.nodes)
        if not are_distinct or len(self.nodes) != rows:
            raise InputError(f"capacitance has {rows} rows; give nodes as many different names, in their order")
        for name in self.ground or ():
            if name not in self.nodes:
                raise InputError(f"the ground {name} is no node of the matrix; use one of {listed(self.nodes)}")

    def _check_signs_and_size(self, C: np.ndarray) -> None:
        largest = abs(C).max()
        off_diagonal = C - np.diag(C.diagonal())
        if off_diagonal.max() > NOISE * largest:
            i, j = _place_of_largest(off_diagonal)
            raise InputError(
                f"capacitance has a positive entry off its diagonal, between {self.nodes[i]} and {self.nodes[j]};"
                " in the Maxwell matrix that is minus the mutual one, and the diagonal is each node's total"
            )
        least, most = USUAL_SIZES
        if not least < largest < most:
            raise InputError(f"capacitance is of the size {largest:g} fF, which is not usual; check its unit")

    def _check_positive(self, C: np.ndarray) -> None:
        """The charging energy must be positive for every motion of the nodes that are not the ground."""
        free = [n for n, name in enumerate(self.nodes) if renamed(self, name) != GROUND]
        to_outside = C.sum(axis=1)
        if len(free) == len(C) and abs(to_outside).max() < ISOLATED * C.max():
            free.pop()  # only differences of the phases count, so the last node serves as the ground
        if not free:
            raise InputError("every node of the matrix is the ground; name only the ground plane")
        remedy = "each diagonal entry is the node's total, so it must be at least the sum of its mutual capacitances"
        check_positive("capacitance", C[np.ix_(free, free)], [self.nodes[n] for n in free], remedy)

    @classmethod
    def from_file(
        cls,
        file: str | os.PathLike[str],
        *,
        nodes: Sequence[str] = (),
        ground: str | Sequence[str] | None = None,
        unit: str | None = None,
    ) -> Self:
        """The matrix in a table that Q3D, Palace or COMSOL exports, or in plain CSV.

        Args:
            file: its path.
            nodes: the names of its rows, in place of those in the file.
            ground: as for the class.
            unit: such as ``"fF"``, if the file's header has none.

        >>> _ = (folder / "C.csv").write_text("i, C[i][1] (F), C[i][2] (F)\\n1, 9e-14, -6e-15\\n2, -6e-15, 4e-13")
        >>> qhb.circuits.Maxwell.from_file(folder / "C.csv").nodes
        ('n1', 'n2')
        """
        matrix, names_in_file = read_capacitances(file, unit)
        if not nodes and not names_in_file:
            raise InputError(f"{file} has no ASCII names for its nodes; add nodes = [...], row by row")
        with within(str(file)):
            return cls(matrix, nodes or names_in_file, ground=ground)


def renamed(maxwell: Maxwell, node: str) -> str:
    """The name of a node in the network, where every node that the matrix declares as the ground is called so."""
    return GROUND if node in (maxwell.ground or ()) else node


def capacitors(maxwell: Maxwell) -> list[NetworkBranch]:
    """The unnamed branches that a matrix stands for. Each has the mass 1 / 8E_C."""
    nodes = [renamed(maxwell, node) for node in maxwell.nodes]
    mass_per_femtofarad = 1 / (8 * electrical.GHZ_FEMTOFARAD)
    entries = matrix_entries(np.asarray(maxwell.matrix), nodes)
    return [NetworkBranch("", ends, mass=mass_per_femtofarad * C) for ends, C in entries]


def floating(maxwell: Maxwell, branches: Sequence[NetworkBranch]) -> list[str]:
    """The nodes that might be the ground plane: those that no junction or inductor reaches, if no ground is named."""
    if maxwell.ground is not None or GROUND in maxwell.nodes:
        return []
    reached = {node for branch in branches if branch.is_inductive for node in branch.nodes}
    return [node for node in maxwell.nodes if node not in reached]


def doubt_about(nodes: Sequence[str]) -> tuple[str, ...]:
    """The warning that these nodes are taken as floating, or no warning if there are none."""
    if not nodes:
        return ()
    names = ", ".join(nodes[:MOST_FLOATING])
    reason = (
        f"the capacitance matrix has no ground, so its nodes {names} are taken as floating;"
        " if one is the ground plane, name it as ground, and if none is, write ground = []"
    )
    return (reason,)
