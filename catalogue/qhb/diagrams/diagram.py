"""One diagram, and lists of them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from html import escape
from typing import Any, overload

from qhb import limits
from qhb.diagrams import drawing, rendering, views
from qhb.errors import InputError, quoted
from qhb.model.oscillator import Oscillator, model_of
from qhb.output.printing import Json, Listing, Result
from qhb.output.tables import Table, counted
from qhb_builder import bonds
from qhb_builder.families import Family, label_of
from qhb_builder.notation import digest, inputs_of, is_shape, leaves_of, mixers_of, product_text

_COLUMNS = ("hash", "notation", "order", "mixers", "leaves", "label", "counting_factor", "bond_counts")
_KEYS = {
    "directed": "; > runs towards the root, and < away",
    "expanded": "; a bond joins two leaves, counted from 0",
}


@dataclass(frozen=True, repr=False)
class Diagram(Result):
    """A rooted, unordered tree. Get one from `Catalogue.diagram` or `Catalogue.diagrams`."""

    notation: str

    @property
    def hash(self) -> str:
        """The permanent name of the diagram."""
        return digest(self.notation)

    @cached_property
    def _family(self) -> Family:
        return Family(leaves_of(self.notation), mixers_of(self.notation))

    @property
    def order(self) -> int:
        return self._family.order

    @property
    def mixers(self) -> tuple[int, ...]:
        return self._family.mixers

    @property
    def leaves(self) -> dict[str, int]:
        return dict(self._family.leaves)

    @property
    def label(self) -> dict[str, int]:
        """The output turns at Σ label × frequency, over modes and tones. A shape has no label."""
        return label_of(self._family.leaves)

    @property
    def inputs(self) -> list["Diagram"]:
        return [Diagram(notation) for notation in inputs_of(self.notation)]

    @property
    def counting_factor(self) -> int:
        """The number of ordered diagrams that this one stands for."""
        return self._expansion()[0][1]

    @property
    def bond_counts(self) -> list[int] | None:
        """The numbers of expanded diagrams with 0, 1, … quantum bonds. A shape has none."""
        return None if is_shape(self.notation) else bonds.bond_counts(self._expansion())

    def _expansion(self) -> bonds.Expansion:
        return bonds.expansion(self.notation, bonds.modes_in(self._family.leaves))

    def directed(self, oscillator: Oscillator | None = None) -> list[str]:
        """Each internal edge marked ``>`` (towards the root) or ``<``, leaving out what is resonant in the frame."""
        return views.directed(self.notation, oscillator)

    def ordered(self) -> list[str]:
        """Every distinct ordering of the inputs of every vertex."""
        return views.ordered(self.notation, self.counting_factor)

    def expanded(self) -> list[views.Expanded]:
        """Every ordered diagram with every set of quantum bonds."""
        return views.expanded(self.notation, sum(self.bond_counts or [0]))

    def unrooted(self, leg: str = "Ad") -> views.Unrooted:
        """The unrooted diagram that arises when the root's edge ends in the leaf `leg`."""
        return views.Unrooted.of(self.notation, leg)

    def view(self, name: str, oscillator: Oscillator | None = None) -> Listing[tuple[str, ...]]:
        """One of the four views above, as a table that prints."""
        rows: list[tuple[str, ...]]
        about, columns = self.hash, ["notation"]
        if name == "expanded":
            columns.append("bonds")
            rows = [(one.notation, " ".join(f"({i},{j})" for i, j in one.bonds)) for one in self.expanded()]
        elif name == "unrooted":
            whole = self.unrooted()
            about = f"{whole.notation}, on the tree {whole.tree.notation}, with {len(whole.rootings())} rootings"
            rows = [(one,) for one in whole.ordered(oscillator)]
        elif name in ("directed", "ordered"):
            rows = [(one,) for one in (self.ordered() if name == "ordered" else self.directed(oscillator))]
        else:
            raise InputError(f"there is no view {quoted(name)}; choose directed, ordered, expanded or unrooted")
        adjective = "ordered unrooted" if name == "unrooted" else name
        return Listing(
            "diagrams",
            f"{counted(len(rows), adjective + ' diagram')} of {about}{_KEYS.get(name, '')}",
            tuple(columns),
            tuple(rows),
        )

    def _scene(self, oscillator: Oscillator | None, bonds: int) -> drawing.Scene:
        notation, pairs = self.notation, ()
        if bonds:
            limits.whole(f"the number of bonds in {self.hash}", bonds, 0, len(self.bond_counts or [0]) - 1)
            notation, pairs = next(one for one in self.expanded() if len(one.bonds) == bonds)  # type: ignore[assignment]
        return drawing.scene(notation, model_of(oscillator).frame if oscillator else None, pairs)

    def to_svg(self, oscillator: Oscillator | None = None, *, bonds: int = 0) -> str:
        """A drawing, with the frequencies of an oscillator's frame.

        With `bonds`, one expanded diagram with that many.
        """
        return rendering.svg(self._scene(oscillator, bonds), self.notation)

    def to_tikz(self, oscillator: Oscillator | None = None, *, bonds: int = 0) -> str:
        """The drawing of `to_svg`, as a tikzpicture that needs no TikZ library."""
        return rendering.tikz(self._scene(oscillator, bonds), self.notation)

    def _repr_svg_(self) -> str:
        return self.to_svg()

    def to_networkx(self) -> Any:
        """The tree, as a `networkx.DiGraph` whose edges run from inputs to mixers. The root is node 0."""
        import networkx as nx

        graph, pending = nx.DiGraph(hash=self.hash), [(self, -1)]
        for node, (diagram, parent) in enumerate(pending):
            graph.add_node(node, element=diagram.notation.split("(")[0], **diagram._attributes())
            graph.add_edges_from([(node, parent)] * (parent >= 0))
            pending += [(child, node) for child in diagram.inputs]
        return graph

    def to_graphml(self) -> str:
        return _graphml(self.to_networkx())

    def _row(self) -> tuple[object, ...]:
        leaves, mixers = self._family.texts
        label = product_text(self.label.items())
        return self.hash, self.notation, self.order, mixers, leaves, label, self.counting_factor, self.bond_counts

    def _attributes(self) -> dict[str, object]:
        """GraphML has no lists and no integers past 64 bits, so those are text."""
        return {key: value if key == "order" else str(value or "") for key, value in self.to_dict().items()}

    def _title(self) -> str:
        return f"diagram {self.hash}"

    def _table(self) -> Table:
        return _COLUMNS, [self._row()]

    def __repr__(self) -> str:
        return f"Diagram({self.notation!r})"

    def to_dict(self) -> Json:
        return dict(zip(_COLUMNS, self._row(), strict=True))


def _graphml(graph: Any) -> str:
    import networkx as nx

    return "\n".join(nx.generate_graphml(graph))


@dataclass(frozen=True, repr=False)
class Diagrams(Result, Sequence[Diagram]):
    """A complete selection of stored diagrams."""

    _notations: tuple[str, ...]
    _description: str
    _oscillator: Oscillator | None

    @overload
    def __getitem__(self, index: int) -> Diagram: ...
    @overload
    def __getitem__(self, index: slice) -> list[Diagram]: ...
    def __getitem__(self, index: int | slice) -> Diagram | list[Diagram]:
        return (
            list(map(Diagram, self._notations[index])) if isinstance(index, slice) else Diagram(self._notations[index])
        )

    def __iter__(self) -> Iterator[Diagram]:
        return map(Diagram, self._notations)

    def __len__(self) -> int:
        return len(self._notations)

    def _repr_html_(self) -> str:
        shown = "".join(diagram.to_svg(self._oscillator) for diagram in self[:24])
        return f"<p>{escape(self._title())}{'; the first 24:' * (len(self) > 24)}</p>{shown}"

    def counts(self) -> "Counts":
        """How many are stored, and how many there are when the two directions of an edge count apart."""
        counter = views.DirectedCounter(self._oscillator)
        return Counts(len(self), sum(map(counter.count, self._notations)), self._description)

    def to_networkx(self) -> Any:
        """These diagrams and all below them, as a DAG: nodes are hashes, and edges run from inputs, with ``times``."""
        import networkx as nx

        graph, pending = nx.DiGraph(), list(self)
        while pending:
            diagram = pending.pop()
            if not graph.nodes.get(diagram.hash):
                graph.add_node(diagram.hash, **diagram._attributes())
                for child, times in Counter(diagram.inputs).items():
                    graph.add_edge(child.hash, diagram.hash, times=times)
                    pending.append(child)
        return graph

    def to_graphml(self) -> str:
        return _graphml(self.to_networkx())

    def _title(self) -> str:
        return f"{counted(len(self), 'diagram')}: {self._description}"

    def _table(self) -> Table:
        return _COLUMNS, [diagram._row() for diagram in self]

    def to_dict(self) -> Json:
        return self.counts().to_dict() | {"diagrams": [diagram.to_dict() for diagram in self]}


@dataclass(frozen=True, repr=False)
class Counts(Result):
    stored: int
    directed: int
    _description: str

    def _title(self) -> str:
        return self._description

    def _table(self) -> Table:
        return ("stored", "directed"), [(self.stored, self.directed)]

    def to_dict(self) -> Json:
        return {"selection": self._description, "stored": self.stored, "directed": self.directed}
