import random
from collections import Counter
from itertools import combinations, permutations, product

import networkx as nx
import pytest

import qhb
from helpers import sql
from qhb_builder import counting, enumeration
from qhb_builder.notation import inputs_of

ALL, EVEN = tuple(range(3, 17)), tuple(range(4, 17, 2))
FOUR = tuple((kind, 15) for kind in ("Ad", "A", "xis", "xi"))
PUBLISHED = [
    ((("x", 15),), ALL, {1: 1, 2: 2, 3: 5, 4: 12, 5: 33, 6: 90, 7: 261, 8: 766, 10: 7068, 12: 68954, 14: 699534}),
    ((("x", 15),), EVEN, {2: 1, 4: 2, 6: 5, 8: 13, 10: 36, 12: 104, 14: 315}),
    (FOUR, ALL, {1: 10, 2: 60, 3: 430, 4: 3396, 5: 28818, 6: 256172, 7: 2357138, 8: 22253672}),
    (FOUR, EVEN, {2: 20, 4: 256, 6: 4220, 8: 79280, 10: 1618172, 12: 34852080, 14: 779738048}),
]


@pytest.mark.parametrize(("box", "allowed", "expected"), PUBLISHED)
def test_generating_function(box, allowed, expected):
    found = Counter()
    for leaves in counting.contents(box, max(expected)):
        found[sum(n for _, n in leaves) - 1] += counting.count(leaves, allowed)
    assert {order: found[order] for order in expected} == expected


def test_stored_counts_and_incremental_builds(fresh):
    even = fresh.build(order=4, mixers="even")
    assert even == 3 + 20 + 256
    assert fresh.build(order=5) == 53 + 32714 - even
    assert fresh.build(order=5) == fresh.build(order=3, mixers=[3]) == fresh.build(process="3:2") == 0
    for kind, (_, _, expected) in (("shape", PUBLISHED[0]), ("coloured", PUBLISHED[2])):
        rows = sql(fresh.path, 'SELECT "order", count(DISTINCT notation) FROM diagrams WHERE kind = ? GROUP BY 1', kind)
        assert dict(rows) == {order: expected[order] for order in range(1, 6)}


@pytest.mark.parametrize(
    ("process", "stored", "directed"),
    [
        ("3:2", 12, 34),
        ("4:2", 4, 7),
        ("5:3", 20, 62),
        ("6:4", 114, 637),
        ("7:3", 95, 517),
        ("7:5", 719, 7249),
        ("10:4", 3115, 54124),
        ("11:5", 22966, 728178),
    ],
)
def test_process_counts(cli, process, stored, directed):
    counts = cli(f"diagrams --process {process} --count --format json" + " --even" * (process != "3:2")).json()
    assert (counts["stored"], counts["directed"]) == (stored, directed)


def test_hashes_are_pinned(catalogue):
    pinned = {
        "g5(Ad,Ad,xi,xi)": "416ada15646aa345",
        "g4(Ad,g3(Ad,xi),xi)": "1d7ed6ee38bd205a",
        "g4(A2,Ad,xi)": "1a90721575bc15a6",
    }
    for notation, hash_ in pinned.items():
        assert catalogue.diagram(notation).hash == hash_
        assert sql(catalogue.path, "SELECT notation FROM diagrams WHERE hash = ?", hash_) == [(notation,)]


def stored_tree(path, id_):
    """A tree from the edges alone."""
    graph, pending = nx.DiGraph(), [(id_, None)]
    for node, (row, parent) in enumerate(pending):
        children = sql(path, "SELECT child, times FROM inputs WHERE parent = ?", row)
        graph.add_node(
            node, colour="" if children else sql(path, "SELECT notation FROM diagrams WHERE id = ?", row)[0][0]
        )
        graph.add_edges_from([] if parent is None else [(node, parent)])
        pending += [(child, node) for child, times in children for _ in range(times)]
    return graph


def isomorphic(one, other):
    return nx.is_isomorphic(one, other, node_match=lambda a, b: a["colour"] == b["colour"])


def test_equal_hashes_mean_isomorphic_trees_and_the_reverse(fresh):
    fresh.build(order=3)
    rows = sql(fresh.path, "SELECT hash, id, leaves FROM diagrams WHERE kind = 'coloured'")
    trees = {hash_: stored_tree(fresh.path, id_) for hash_, id_, _ in rows}
    assert len(trees) == 500
    assert not any(isomorphic(trees[a[0]], trees[b[0]]) for a, b in combinations(rows, 2) if a[2] == b[2])
    rng = random.Random(1)

    def grow(graph, leaves):
        node = len(graph)
        graph.add_node(node, colour=rng.choice(["A", "Ad", "xi", "xis"]) if leaves == 1 else "")
        if leaves == 1:
            return graph.nodes[node]["colour"]
        cuts = [0, *sorted(rng.sample(range(1, leaves), rng.randint(1, leaves - 1))), leaves]
        parts = []
        for start, end in zip(cuts, cuts[1:], strict=False):  # noqa: RUF007
            child = len(graph)
            parts.append(grow(graph, end - start))
            graph.add_edge(child, node)
        return f"g{len(parts) + 1}({','.join(parts)})"

    for _ in range(100):
        graph = nx.DiGraph()
        assert isomorphic(trees[fresh.diagram(grow(graph, rng.randint(2, 4))).hash], graph)


def orderings(notation):
    """Each distinct ordering, as nested tuples."""
    inputs = inputs_of(notation)
    return (
        {row for order in set(permutations(inputs)) for row in product(*map(orderings, order))}
        if inputs
        else {notation}
    )


def flat(tree):
    return [tree] if isinstance(tree, str) else [leaf for child in tree for leaf in flat(child)]


def test_counting_factors_and_bonds_by_brute_force(fresh):
    fresh.build(order=4)
    fresh.diagrams(leaves="Ad^2 Ad2 A A2", mixers=[3, 4])
    rows = sql(fresh.path, "SELECT notation, counting_factor, bond_counts FROM diagrams WHERE kind = 'coloured'")
    sample = random.Random(2).sample(rows, 250)
    assert any("A2" in notation and "Ad2" in notation for notation, *_ in sample)
    for notation, factor, bonds in sample:
        counts = Counter()
        for leaves in map(flat, orderings(notation)):
            pairs = [
                (i, j)
                for i, j in combinations(range(len(leaves)), 2)
                if (leaves[i], leaves[j]) in (("A", "Ad"), ("A2", "Ad2"))
            ]
            counts.update(k for k in range(3) for chosen in combinations(pairs, k) if len({*sum(chosen, ())}) == 2 * k)
        assert (factor, bonds) == (str(counts[0]), str([counts[k] for k in sorted(counts)])), notation


def test_labels_and_filters(catalogue, cli):
    found = catalogue.diagrams(order=3, label="A^-2 xi^2")
    assert [d.hash for d in found] == [d.hash for d in catalogue.diagrams(process="3:2")]
    assert sql(catalogue.path, "SELECT label, label_A, label_xi FROM diagrams WHERE notation = 'g5(Ad,Ad,xi,xi)'") == [
        ("A^-2 xi^2", -2, 2)
    ]
    assert len(catalogue.diagrams(leaves={"Ad": 2, "xi": 2}, mixers=[3])) == 6
    assert len(catalogue.diagrams(order=6, shapes=True, mixers="even")) == 5
    assert len(catalogue.diagrams(order=2, label="A^7")) == 0
    listed = cli('diagrams --leaves "Ad A^2" --mixers 4 --format json').json()["diagrams"]
    assert [(d["notation"], d["bond_counts"]) for d in listed] == [("g4(A,A,Ad)", [3, 3])]


def test_a_collision_is_an_error(fresh, monkeypatch):
    monkeypatch.setattr(enumeration, "digest", lambda notation: notation[:3])
    monkeypatch.setattr("qhb_builder.build.digest", enumeration.digest)
    with pytest.raises(qhb.CatalogueError, match="share the hash"):
        fresh.build(order=1)
    assert sql(fresh.path, "SELECT count(*) FROM families WHERE kind = 'coloured'") == [(0,)]


def test_large_counting_factors_stay_exact(fresh):
    notation = "g3(x,x)"
    for _ in range(70):
        notation = f"g3({notation},x)"
    text, real, _ = enumeration.factor_columns(
        ((enumeration.expansion(notation, 1), 1), (enumeration.expansion("x", 1), 1)), False
    )
    assert (text, real) == (str(2**71), 2.0**71)
    fresh.build(order=1)
    assert sql(fresh.path, "SELECT DISTINCT typeof(counting_factor) FROM diagrams") == [("text",)]


def test_the_standard_catalogue(cli, fresh):
    assert cli("build --jobs 1 --db", fresh.path).status == 0
    for line in ("term 11:5 --even", "hamiltonian --frame 2:1 --order 4", "diagrams --process 10:6 --even --count"):
        before = fresh.path.read_bytes()
        assert cli(f"{line} --db", fresh.path)[::2] == (0, "")
        assert fresh.path.read_bytes() == before
