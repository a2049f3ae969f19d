"""The diagrams of one family, each exactly once, from the diagrams of smaller families."""

import pickle
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import combinations_with_replacement, product
from math import comb, prod
from typing import NamedTuple

from qhb_builder.bonds import Expansion, bond_counts, expansion, mix, modes_in
from qhb_builder.families import Family, Split
from qhb_builder.notation import digest

CHUNK = 20_000

Members = Sequence[tuple[int, str]]
"""The id and notation of every diagram of a family."""
Row = tuple[int, str, str, int | None, str, float, str | None]
"""Place in the family, hash, notation, root mixer, counting factor as text and as a float, bond counts."""
Edge = tuple[int, int, int]
"""Place of the parent in its family, id of the child, times."""
Chunk = tuple[list[Row], list[Edge]]


class Task(NamedTuple):
    """All that it takes to enumerate a family, so that a worker needs no access to the catalogue."""

    family: Family
    splits: Sequence[Split]
    members: Mapping[Family, Members]


class _InputChoice(NamedTuple):
    """Some inputs of a root, drawn from one family."""

    notations: tuple[str, ...]
    edges: tuple[tuple[int, int], ...]
    expansions: tuple[tuple[Expansion, int], ...]


def _choices(members: Members, size: int, modes: int) -> list[_InputChoice]:
    """Every way to draw so many inputs from one family, with repeats."""
    if size == 1:  # by far the commonest case
        return [_InputChoice((text,), ((id_, 1),), ((expansion(text, modes), 1),)) for id_, text in members]
    choices = []
    for drawn in combinations_with_replacement(members, size):
        edges = []
        expansions = []
        for (id_, notation), times in Counter(drawn).items():
            edges.append((id_, times))
            expansions.append((expansion(notation, modes), times))
        notations = [notation for _, notation in drawn]
        choices.append(_InputChoice(tuple(notations), tuple(edges), tuple(expansions)))
    return choices


@lru_cache(maxsize=1 << 16)
def factor_columns(inputs: tuple[tuple[Expansion, int], ...], coloured: bool) -> tuple[str, float, str | None]:
    """The counting factor, as text and as a float, and the bond counts of a vertex with these inputs."""
    counts = bond_counts(mix(inputs))
    return str(counts[0]), float(counts[0]), str(counts) if coloured else None


def chunks(task: Task) -> Iterator[Chunk]:
    """The family's rows and edges, in pieces of bounded size."""
    family = task.family
    if not family.mixers:
        name = family.leaves[0][0]
        yield [(0, digest(name), name, None, "1", 1.0, "[1]")], []
        return
    modes, coloured = modes_in(family.leaves), family.kind == "coloured"
    rows: list[Row] = []
    edges: list[Edge] = []
    place = 0
    for split in task.splits:
        mixer = 1 + sum(size for _, size in split)
        for choices in product(*(_choices(task.members[child], size, modes) for child, size in split)):
            notations: list[str] = []
            expansions: tuple[tuple[Expansion, int], ...] = ()
            for texts, children, expanded in choices:
                notations += texts
                expansions += expanded
                for child_id, times in children:
                    edges.append((place, child_id, times))
            notations.sort()
            notation = f"g{mixer}({','.join(notations)})"
            rows.append((place, digest(notation), notation, mixer, *factor_columns(expansions, coloured)))
            place += 1
            if len(rows) == CHUNK:
                yield rows, edges
                rows, edges = [], []
    yield rows, edges


def bundles(tasks: Iterable[Task]) -> Iterator[bytes]:
    """Tasks in packs that are worth sending to a worker.

    Packs travel as bytes, both ways: an executor's threads that pickle objects would hold up the writer at every row.
    """
    pack, rows = [], 0
    for task in tasks:
        pack.append(task)
        rows += sum(prod(comb(len(task.members[child]) + n - 1, n) for child, n in split) for split in task.splits)
        if rows >= CHUNK // 2:
            yield pickle.dumps(pack)
            pack, rows = [], 0
    if pack:
        yield pickle.dumps(pack)


def enumerate_bundle(bundle: bytes) -> bytes:
    return pickle.dumps([list(chunks(task)) for task in pickle.loads(bundle)])
