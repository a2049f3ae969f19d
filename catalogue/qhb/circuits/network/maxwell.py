"""Capacitance and inductance matrices."""

import os
import re
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from qhb.circuits import electrical
from qhb.circuits.fields import objects, settle, within
from qhb.circuits.network.branches import GROUND, NetworkBranch, matrix_entries
from qhb.circuits.network.elements import node_name
from qhb.model.processes import NAME
from qhb.reading.quantities import checked, read
from qhb.reading.solver_exports import Export, read_export
from qhb.reading.units import CAPACITANCE, Units, factor
from qhb.support import limits
from qhb.support.errors import InputError, quoted

NOISE = 1e-5
"""The part of the largest entry that a solver's rounding may reach."""
ASYMMETRY = 0.02
"""The part by which a solver's C_ij and C_ji may differ. Their mean is taken."""


def square_matrix(name: str, given: object, units: Units | None) -> np.ndarray:
    """A square matrix, or the diagonal one that a plain list stands for. Its entries may be ``inf``."""
    entries = objects(name, given)
    if entries.ndim not in (1, 2) or len(set(entries.shape)) != 1:
        raise InputError(f"{name} must be a square matrix or a list, with one row or entry per node")
    limits.whole(f"the number of nodes in {name}", len(entries), 1, limits.NODES)
    values = [np.inf if str(one).strip().lower() == "inf" else read(name, one, units=units) for one in entries.flat]
    return np.diag(values) if entries.ndim == 1 else np.reshape(values, entries.shape)


def symmetrized(name: str, matrix: np.ndarray, nodes: Sequence[str]) -> np.ndarray:
    if not np.isfinite(matrix).all():
        raise InputError(
            f"{name} has inf in the row of {nodes[int(np.argwhere(np.isinf(matrix))[0, 0])]}; give a number"
        )
    excess = abs(matrix - matrix.T) - ASYMMETRY * abs(matrix + matrix.T) / 2 - NOISE * abs(matrix).max()
    if excess.max() > 0:
        i, j = np.unravel_index(excess.argmax(), excess.shape)
        raise InputError(
            f"{name} is not symmetric: it has {matrix[i, j]:g} and {matrix[j, i]:g} between {nodes[i]} and {nodes[j]};"
            " correct one of them"
        )
    return (matrix + matrix.T) / 2


def check_positive(name: str, matrix: np.ndarray, nodes: Sequence[str], remedy: str) -> None:
    values, vectors = np.linalg.eigh(matrix)
    if values[0] <= 1e-12 * values[-1]:
        raise InputError(
            f"{name} is not a positive matrix, chiefly at {nodes[int(abs(vectors[:, 0]).argmax())]}; {remedy}"
        )


def _names(key: str, given: object) -> tuple[str, ...]:
    listed = list(given) if isinstance(given, list | tuple) else [given]
    limits.whole(f"the number of {key}", len(listed), 0, limits.NODES)
    return tuple(map(node_name, listed))


def _headings(export: Export) -> list[str]:
    """Without their units."""
    return [re.sub(r"\s*[(\[]\w{1,6}[)\]]$", "", one) for one in export.columns]


def _in_the_order_of_its_rows(export: Export) -> np.ndarray:
    headings = _headings(export)
    if sorted(headings) != sorted(set(export.rows)):
        return export.values
    return export.values[:, [headings.index(label) for label in export.rows]]


def names_in(export: Export) -> list[str]:
    """The labels of its rows, or else plain headings. What a name cannot hold becomes _, and Palace's 1 becomes n1."""
    if export.rows and all(re.fullmatch(r"[0-9]{1,3}(\.0*)?(e\+?0[0-2])?", label) for label in export.rows):
        return [f"n{round(float(label))}" for label in export.rows]
    names = [re.sub(r"[^A-Za-z0-9_]+", "_", label).strip("_") for label in export.rows or _headings(export)]
    return names if len(set(names)) == len(names) and all(re.fullmatch(NAME, name) for name in names) else []


@dataclass(frozen=True, eq=False)
class Maxwell:
    """A Maxwell capacitance matrix: each node's whole capacitance on the diagonal, and minus the mutual ones off it.

    Args:
        matrix: in fF, or with text such as ``"0.1 pF"`` for entries.
        nodes: the name of each row.
        ground: the node or nodes that are the ground; one called ``ground`` always is. ``[]`` says that none is.
            Without it, nodes that no element reaches draw a warning, since one of them may be the ground plane.

    >>> qhb.circuits.Maxwell([[100, -92], [-92, 300]], ["island", "plane"], ground="plane").ground
    ('plane',)
    """

    matrix: ArrayLike
    nodes: Sequence[str]
    _: KW_ONLY
    ground: str | Sequence[str] | None = None

    def __post_init__(self) -> None:
        settle(self, nodes=_names, ground=lambda key, given: None if given is None else _names(key, given))
        C = square_matrix("capacitance", self.matrix, CAPACITANCE)
        if len(set(self.nodes)) != len(self.nodes) or len(self.nodes) != len(C):
            raise InputError(f"capacitance has {len(C)} rows; give nodes as many different names, in their order")
        if unknown := [name for name in self.ground or () if name not in self.nodes]:
            raise InputError(
                f"the ground {unknown[0]} is no node of the matrix; use one of {', '.join(self.nodes[:8])}"
            )
        object.__setattr__(self, "matrix", checked(symmetrized("capacitance", C, self.nodes)))
        self._check(np.asarray(self.matrix))

    def _check(self, C: np.ndarray) -> None:
        mutual = C - np.diag(C.diagonal())
        if mutual.max() > NOISE * abs(C).max():
            i, j = np.unravel_index(mutual.argmax(), C.shape)
            raise InputError(
                f"capacitance has a positive entry off its diagonal, between {self.nodes[i]} and {self.nodes[j]};"
                " in the Maxwell matrix that is minus the mutual one, and the diagonal is each node's total"
            )
        if not 1e-5 < abs(C).max() < 1e9:
            raise InputError(f"capacitance is of the size {abs(C).max():g} fF, which is not usual; check its unit")
        kept = [n for n, name in enumerate(self.nodes) if renamed(self, name) != GROUND]
        if len(kept) == len(C) and abs(C.sum(axis=1)).max() < 1e-9 * C.max():
            kept.pop()  # it has no capacitance to the outside, so only differences count
        if not kept:
            raise InputError("every node of the matrix is the ground; name only the ground plane")
        remedy = "each diagonal entry is the node's total, so it must be at least the sum of its mutual capacitances"
        check_positive("capacitance", C[np.ix_(kept, kept)], [self.nodes[n] for n in kept], remedy)

    @classmethod
    def from_file(
        cls,
        file: str | os.PathLike[str],
        *,
        nodes: Sequence[str] = (),
        ground: str | Sequence[str] | None = None,
        unit: str | None = None,
    ) -> Self:
        """From the table that Q3D, Palace or COMSOL exports, or from plain CSV.

        Args:
            file: its path.
            nodes: the names of its rows, in place of those in the file.
            ground: as for the class.
            unit: such as ``"fF"``, if the file's header has none.

        >>> _ = (folder / "C.csv").write_text("i, C[i][1] (F), C[i][2] (F)\\n1, 9e-14, -6e-15\\n2, -6e-15, 4e-13")
        >>> qhb.circuits.Maxwell.from_file(folder / "C.csv").nodes
        ('n1', 'n2')
        """
        matrix, named = read_capacitances(file, unit)
        if not nodes and not named:
            raise InputError(f"{file} has no ASCII names for its nodes; add nodes = [...], row by row")
        with within(str(file)):
            return cls(matrix, nodes or named, ground=ground)


def renamed(maxwell: Maxwell, node: str) -> str:
    """A node as the network knows it."""
    return GROUND if node in (maxwell.ground or ()) else node


def _femtofarads(unit: object) -> float:
    return factor("the matrix", str(unit), CAPACITANCE)


def in_unit(given: object, unit: object) -> np.ndarray:
    """A matrix of bare numbers in some unit, in fF."""
    return _femtofarads(unit) * square_matrix("capacitance", given, None)


def read_capacitances(file: object, unit: str | None) -> tuple[np.ndarray, list[str]]:
    """The matrix in fF, and its nodes if the file names them."""
    if not isinstance(file, str | os.PathLike):
        raise InputError(f"file is {quoted(file)}; give a path")
    with within(str(file)):
        export = read_export(file)
        rows, columns = export.values.shape
        if columns == rows + 1 and np.array_equal(export.values[:, 0], np.arange(1, columns)):
            export = export._replace(values=export.values[:, 1:], columns=export.columns[1:])  # terminals by number
        elif rows != columns:
            raise InputError(f"the table has {rows} rows of {columns} numbers; export just one square matrix")
        stated = [one for one in (export.capacitance_unit, unit) if one is not None]
        factors = set(map(_femtofarads, stated))
        if len(factors) != 1:
            raise InputError(
                f"it is in {stated[0]}; remove unit" if stated else 'its header states no unit; add such as unit = "fF"'
            )
        return _in_the_order_of_its_rows(export) * factors.pop(), names_in(export)


def capacitors(maxwell: Maxwell) -> list[NetworkBranch]:
    """They have no names."""
    entries = matrix_entries(np.asarray(maxwell.matrix), [renamed(maxwell, node) for node in maxwell.nodes])
    return [NetworkBranch("", nodes, mass=C / (8 * electrical.GHZ_FEMTOFARAD)) for nodes, C in entries]


def floating(maxwell: Maxwell, branches: Sequence[NetworkBranch]) -> list[str]:
    """The nodes that no junction or inductor reaches, if nothing says which node is the ground."""
    if maxwell.ground is not None or GROUND in maxwell.nodes:
        return []
    return [node for node in maxwell.nodes if not any(node in one.nodes for one in branches if one.is_inductive)]


def doubt_about(nodes: Sequence[str]) -> tuple[str, ...]:
    reason = (
        f"the capacitance matrix has no ground, so its nodes {', '.join(nodes[:12])} are taken as floating;"
        " if one is the ground plane, name it as ground, and if none is, write ground = []"
    )
    return (reason,) if nodes else ()
