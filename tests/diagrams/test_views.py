from collections import Counter

import networkx as nx
import pytest

import qhb
from helpers import same

CAT = qhb.Oscillator("3:2")


def test_the_cat_has_2_20_and_40_ordered_unrooted_diagrams(catalogue):
    stored = catalogue.diagrams(process="3:2")
    unrooted = {diagram.unrooted() for diagram in stored}
    by_tree = Counter()
    for one in unrooted:
        by_tree[one.tree] += len(one.ordered(CAT))
    assert sorted(by_tree.values()) == [2, 20, 40]
    assert sorted(notation for one in unrooted for notation in one.rootings()) == sorted(d.notation for d in stored)


def test_lists_match_the_stored_counts(catalogue):
    for process, mixers, directed in (("3:2", "all", 34), ("4:2", "even", 7), ("6:4", "even", 637)):
        lists = [d.directed(qhb.Oscillator(process)) for d in catalogue.diagrams(process=process, mixers=mixers)]
        assert len({one for found in lists for one in found}) == directed
    diagrams = catalogue.diagrams(leaves="Ad^2 A^2 xi")
    assert {len(diagram.bond_counts) for diagram in diagrams} == {3}
    for diagram in diagrams:
        assert len(set(diagram.ordered())) == diagram.counting_factor
        assert sorted(Counter(len(one.bonds) for one in diagram.expanded()).items()) == list(
            enumerate(diagram.bond_counts)
        )


@pytest.mark.parametrize(("view", "count"), [("directed", 2), ("ordered", 12), ("expanded", 12), ("unrooted", 12)])
def test_views_from_the_command_line(cli, view, count):
    assert cli(f"diagram 'g4(Ad,g3(Ad,xi),xi)' --frame 3:2 --view {view} --format json").json()["count"] == count


def test_the_value_of_one_diagram(catalogue):
    value = catalogue.value(qhb.Oscillator("2:1", hbar="symbol"), "g4(A, Ad, A)")
    assert value.to_dict()["terms"] == {"A": "3*g4*hbar", "Ad A^2": "3*g4"}
    assert same(
        catalogue.value(CAT, "g3(g3(xi,xi),xi)")["xi^3"].coefficient, "2*g3**2/omega_d * (1/(2 - 2/3) - 1/(2 + 2/3))"
    )
    assert "Ad^2 xi^2" in catalogue.value(CAT, "g3(g3(x,x),g3(x,x))")


def test_graphs(catalogue, cli):
    tree = nx.parse_graphml(cli("diagram 'g4(Ad,Ad,g3(xi,xi))' --graphml").out)
    assert nx.is_tree(tree)
    assert Counter(element for _, element in tree.nodes(data="element")) == {"g4": 1, "g3": 1, "Ad": 2, "xi": 2}
    dag = nx.parse_graphml(cli("diagrams --process 3:2 --graphml").out)
    assert nx.is_directed_acyclic_graph(dag)
    assert {node for node in dag if not dag.out_degree(node)} == {d.hash for d in catalogue.diagrams(process="3:2")}
    assert all(
        dag.in_degree(node, "times") == int(text[1]) - 1 for node, text in dag.nodes(data="notation") if text[0] == "g"
    )
