"""Diagrams as networkx graphs. `facts` gives the plain data of the diagram with a notation."""

from collections import Counter
from collections.abc import Callable, Iterable

import networkx as nx

from qhb.output.printing import Json
from qhb_builder.notation import digest, inputs_of


def _attributes(facts: Json) -> Json:
    """GraphML has no lists and no integers past 64 bits, so those are text."""
    return {key: value if key == "order" else str(value or "") for key, value in facts.items()}


def tree(root: str, facts: Callable[[str], Json]) -> nx.DiGraph:
    """Nodes are numbered from the root, breadth first."""
    graph = nx.DiGraph(hash=digest(root))
    pending: list[tuple[str, int | None]] = [(root, None)]
    for node, (notation, parent) in enumerate(pending):
        graph.add_node(node, element=notation.split("(")[0], **_attributes(facts(notation)))
        if parent is not None:
            graph.add_edge(node, parent)
        pending += [(child, node) for child in inputs_of(notation)]
    return graph


def shared(roots: Iterable[str], facts: Callable[[str], Json]) -> nx.DiGraph:
    """Each distinct diagram is one node, named by its hash."""
    graph = nx.DiGraph()
    pending = list(roots)
    while pending:
        notation = pending.pop()
        node = digest(notation)
        if graph.nodes.get(node):  # an edge alone adds a node without attributes
            continue
        graph.add_node(node, **_attributes(facts(notation)))
        for child, times in Counter(inputs_of(notation)).items():
            graph.add_edge(digest(child), node, times=times)
            pending.append(child)
    return graph


def graphml(graph: nx.DiGraph) -> str:
    return "\n".join(nx.generate_graphml(graph))
