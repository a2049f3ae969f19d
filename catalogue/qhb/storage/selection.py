"""Read diagrams from the catalogue, and refuse to hand out a set that is incomplete or altered."""

import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from math import comb
from typing import NamedTuple

from qhb_builder.counting import count
from qhb_builder.failures import damaged
from qhb_builder.families import Family, families_with
from qhb_builder.notation import Leaves, digest, product_text, vertex

_ROWS = """
SELECT id, d."order", notation, hash, counting_factor, child, times
FROM families f JOIN diagrams d ON id BETWEEN first_id AND first_id + size - 1 LEFT JOIN inputs ON parent = id
WHERE f.leaves = ? AND f.mixers = ? ORDER BY id, child
"""
_BELOW = """
WITH RECURSIVE part(id) AS (SELECT id FROM diagrams WHERE hash = ?
    UNION SELECT child FROM part JOIN inputs ON parent = id)
SELECT id, "order", notation, hash, counting_factor, child, times
FROM part JOIN diagrams USING (id) LEFT JOIN inputs ON parent = id ORDER BY "order", id, child
"""


class Node(NamedTuple):
    """A diagram as it is read from the catalogue. `inputs` holds ids, ascending and with repeats."""

    order: int
    inputs: tuple[int, ...]
    notation: str
    hash: str
    counting_factor: int


Nodes = Mapping[int, Node]
"""Diagrams by id."""


def reading_order(notation: str) -> tuple[int, int, str]:
    """Low orders first, then few vertices."""
    return notation.count(","), notation.count("("), notation


def _check_in_family(node: Node, family: Family) -> None:
    """Refuse a diagram that is stored among the ids of a family to which it cannot belong."""
    first_leaf, _ = family.leaves[0]
    is_other_leaf = not node.inputs and node.notation != first_leaf
    if node.order != family.order or is_other_leaf:
        raise damaged(f"diagram {node.hash} is not in its place")


def _check_complete(members: list[Node], leaves: Leaves, allowed: tuple[int, ...]) -> None:
    """Refuse a set that has a diagram twice, or another size than its generating function gives."""
    distinct = len({node.hash for node in members})
    expected = count(leaves, allowed)
    if distinct != expected or distinct != len(members):
        raise damaged(f"it holds {distinct:,} of the {expected:,} diagrams with leaves {product_text(leaves)}")


def select(
    db: sqlite3.Connection, contents: Iterable[Leaves], allowed: tuple[int, ...]
) -> tuple[dict[int, Node], dict[Leaves, list[int]]]:
    """The diagrams with these leaves and mixers by id, and their ids by leaves.

    `contents` lists the leaves of every input before those of the diagrams that take it. Each diagram's notation, hash
    and counting factor are derived again from its edges, and the size of each set is checked.
    """
    nodes: dict[int, Node] = {}
    ids: dict[Leaves, list[int]] = defaultdict(list)
    for leaves in contents:
        for family in families_with(leaves, allowed):
            rows = db.execute(_ROWS, family.texts)
            for id_, node in _nodes(rows, nodes):
                _check_in_family(node, family)
                nodes[id_] = node
                ids[leaves].append(id_)
        _check_complete([nodes[id_] for id_ in ids[leaves]], leaves, allowed)
    return nodes, ids


def below(db: sqlite3.Connection, hash_: str) -> tuple[dict[int, Node], int | None]:
    """One diagram with everything below it, and its id, which is None if it is not stored."""
    nodes: dict[int, Node] = {}
    for id_, node in _nodes(db.execute(_BELOW, (hash_,)), nodes):
        nodes[id_] = node
    return nodes, next((id_ for id_, node in nodes.items() if node.hash == hash_), None)


def _nodes(rows: Iterable[tuple], known: dict[int, Node]) -> Iterator[tuple[int, Node]]:
    """The diagrams in rows that hold one edge each, with their ids. `known` must hold every input already.

    A diagram whose stored columns differ from those that its edges imply is refused.
    """
    edges_of = defaultdict(list)
    for row in rows:
        columns, edge = row[:5], row[5:]
        edges_of[columns].append(edge)

    for (id_, order, notation, hash_, stored_factor), edges in edges_of.items():
        inputs: tuple[int, ...] = ()
        derived, factor = str(notation), 1
        is_leaf = edges == [(None, None)]
        if not is_leaf:
            inputs, factor = _inputs_and_factor(edges, known, hash_)
            derived = vertex([known[child].notation for child in inputs])
        if (
            derived != notation
            or digest(derived) != hash_
            or str(factor) != stored_factor
            or bool(inputs) != ("(" in derived)
            or order != derived.count(",")
        ):
            raise damaged(f"diagram {hash_} does not match its edges")
        yield id_, Node(order, inputs, derived, hash_, factor)


def _inputs_and_factor(edges: list[tuple], known: dict[int, Node], hash_: str) -> tuple[tuple[int, ...], int]:
    """The inputs of a vertex and its counting factor, from edges that each hold an input and how often it enters.

    The factor is the number of orders in which the inputs can be written, times the inputs' own factors.
    """
    inputs: tuple[int, ...] = ()
    factor = 1
    for child, times in edges:
        if child not in known or not isinstance(times, int) or not 0 < times < 99:
            raise damaged(f"an input of diagram {hash_} is missing or altered")
        inputs += (child,) * times
        factor *= comb(len(inputs), times) * known[child].counting_factor ** times
    return inputs, factor
