"""The other views of a stored diagram: directed, ordered, expanded and unrooted.

They extend the notation. Inputs stand in their order, and a vertex is marked ``>`` when its edge runs towards the root
and ``<`` when it runs away from it. An unrooted diagram is written ``leaf-rest``, from the leaf that gives the least
text.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import chain, combinations, combinations_with_replacement, product
from math import comb, prod
from typing import NamedTuple

from qhb.model import operators
from qhb.model.frames import Frame, Label, less, negated
from qhb.model.oscillator import Oscillator, model_of
from qhb.support import limits
from qhb.support.errors import InputError, LimitError, quoted
from qhb_builder import bonds
from qhb_builder.notation import ANY, canonical, inputs_of, is_shape, leaves_of

Bonds = tuple[tuple[int, int], ...]

_LEAF = re.compile(r"[Ax]\w*")
_FLIP = {">": "<", "<": ">"}


def _listable(what: str, count: int) -> None:
    """Refuse to list more diagrams than the limit."""
    if count > limits.LISTED:
        raise LimitError(
            f"there are {count:,} {what} diagrams, and the limit for a list is {limits.LISTED:,}; use their count"
        )


def label_in(frame: Frame, notation: str) -> Label:
    """The label of the output of a diagram, for the modes and tones of a frame."""
    leaves = dict(leaves_of(notation))
    colours = operators.colours(frame)
    if foreign := [name for name in leaves if name not in colours]:
        raise InputError(f"the frame {frame.text} has no leaf {foreign[0]}; use a model with that many modes and tones")
    return operators.label(frame, tuple(leaves.get(colour, 0) for colour in colours))


def counting_factor(notation: str) -> int:
    _, without_bonds = bonds.expansion(notation, bonds.modes_in(leaves_of(notation)))[0]
    return without_bonds


class DirectedCounter:
    """The `marks` that a diagram's edge can take, and the `count` of its directed views.

    With several modes, a direction is left out when it is resonant with all of them.
    """

    def __init__(self, oscillator: Oscillator | None) -> None:
        self.frame = model_of(oscillator).frame if oscillator else None
        self.marks = cache(self._marks)
        self.count = cache(self._count)

    def _marks(self, notation: str) -> tuple[str, ...]:
        frame = self.frame
        if "(" not in notation:
            return ("",)
        if frame is None or is_shape(notation):
            return ">", "<"
        label = label_in(frame, notation)
        ways = ((">", label), ("<", negated(label)))
        return tuple(mark for mark, way in ways if not all(frame.keeps(less(way, k)) for k in range(len(frame.modes))))

    def _count(self, notation: str) -> int:
        inputs = Counter(inputs_of(notation)).items()
        return prod(comb(len(self.marks(child)) * self.count(child) + times - 1, times) for child, times in inputs)


def directed(notation: str, oscillator: Oscillator | None) -> list[str]:
    """The notation of a diagram with its internal edges directed in every distinct way."""
    counter = DirectedCounter(oscillator)
    _listable("directed", counter.count(notation))

    def as_input(tree: str) -> list[str]:
        """The directed forms of a tree, each with every mark that its own edge can take."""
        return [mark + form for form in forms_of(tree) for mark in counter.marks(tree)]

    def forms_of(tree: str) -> list[str]:
        # Equal inputs are not told apart, so they draw their forms as a multiset.
        draws = []
        for child, times in Counter(inputs_of(tree)).items():
            draws.append(combinations_with_replacement(as_input(child), times))
        return [_with_inputs(tree, list(chain(*drawn))) for drawn in product(*draws)]

    return forms_of(notation)


def _with_inputs(tree: str, inputs: Sequence[str]) -> str:
    return f"{tree.split('(')[0]}({','.join(inputs)})" if inputs else tree


def _arrangements(items: Counter[str]) -> Iterator[tuple[str, ...]]:
    if not items:
        yield ()
    for first in items:
        for rest in _arrangements(items - Counter([first])):
            yield (first, *rest)


def _orderings(tree: str, counter: DirectedCounter | None = None) -> list[str]:
    """Every distinct ordering of a tree's inputs at each vertex. With a counter, edges also take every direction."""
    inputs = Counter(inputs_of(tree))
    forms = {}
    for child in inputs:
        marks = counter.marks(child) if counter else [""]
        forms[child] = [mark + one for one in _orderings(child, counter) for mark in marks]
    return [_with_inputs(tree, choice) for row in _arrangements(inputs) for choice in product(*(forms[c] for c in row))]


def ordered(notation: str) -> list[str]:
    _listable("ordered", counting_factor(notation))
    return _orderings(notation)


class Expanded(NamedTuple):
    """An ordered diagram with quantum bonds.

    Attributes:
        notation: with the inputs in their order.
        bonds: each joins an A to a later Ad, by their places among the leaves, counted from 0.

    >>> qhb.Catalogue().diagram("g3(A,Ad)").expanded()[1]
    Expanded(notation='g3(A,Ad)', bonds=((0, 1),))
    """

    notation: str
    bonds: Bonds


def bond_sets(notation: str) -> Iterator[Bonds]:
    """Every set of quantum bonds of an ordered diagram. A bond joins an A to a later Ad of the same mode."""
    leaves = _LEAF.findall(notation)

    def can_bond(i: int, j: int) -> bool:
        mode = leaves[j].removeprefix("Ad")
        return leaves[j].startswith("Ad") and leaves[i] == "A" + mode

    def starting_from(first: int, bonded: frozenset[int]) -> Iterator[Bonds]:
        """The sets whose A leaves are at `first` or later, and which leave the Ad leaves in `bonded` alone."""
        yield ()
        for i, j in combinations(range(first, len(leaves)), 2):
            if j not in bonded and can_bond(i, j):
                for rest in starting_from(i + 1, bonded | {j}):
                    yield ((i, j), *rest)

    return starting_from(0, frozenset())


def expanded(notation: str, count: int) -> list[Expanded]:
    if is_shape(notation):
        raise InputError("a shape has no quantum bonds, since its leaves have no kind; choose a coloured diagram")
    _listable("expanded", count)
    return [Expanded(one, chosen) for one in _orderings(notation) for chosen in bond_sets(one)]


def _rerooted(leg: str, tree: str) -> Iterator[tuple[str, str]]:
    """The diagram as seen from each of its leaves, with the cyclic order at every vertex kept."""
    yield leg, tree

    def descend(above: str, vertex: str) -> Iterator[tuple[str, str]]:
        inputs = inputs_of(vertex)
        for place, child in enumerate(inputs):
            turned = _with_inputs(vertex.lstrip("<>"), [*inputs[place + 1 :], above, *inputs[:place]])
            if "(" in child:
                yield from descend(_FLIP.get(child[0], "") + turned, child)
            else:
                yield child, turned

    yield from descend(leg, tree)


@dataclass(frozen=True)
class Unrooted:
    """An unrooted, unordered diagram: one picture of a term of K.

    Attributes:
        notation: ``leaf-rest``, from the leaf that gives the least text.

    >>> catalogue = qhb.Catalogue()
    >>> len({diagram.unrooted() for diagram in catalogue.diagrams(process="3:1")})
    2
    """

    notation: str

    @classmethod
    def of(cls, rooted: str, leg: str) -> "Unrooted":
        """The unrooted diagram that arises when the root's edge ends in a leaf.

        Args:
            rooted: the notation of a diagram.
            leg: that leaf. For a shape it is always ``x``.

        >>> unrooted = qhb.Catalogue().diagram("g3(Ad,xi)").unrooted()
        >>> unrooted.of("g3(Ad,Ad)", "xi") == unrooted
        True
        """
        if "(" not in rooted:
            raise InputError(f"{rooted} is a leaf and has no unrooted diagram; choose a diagram with a mixer")
        if is_shape(rooted):
            leg = ANY
        elif not re.fullmatch(r"(Ad|A|xis|xi)[2-9]?", leg):
            raise InputError(f"the leg must be a leaf such as Ad or Ad2; got {quoted(leg)}")
        return cls(min(f"{leaf}-{canonical(tree)}" for leaf, tree in _rerooted(leg, rooted)))

    @property
    def tree(self) -> "Unrooted":
        """The same diagram with x for every leaf."""
        return Unrooted.of(_LEAF.sub(ANY, self.notation.split("-")[1]), ANY)

    def rootings(self, leg: str = "Ad") -> list[str]:
        """The notations of the stored diagrams that arise when one leaf becomes the root.

        Args:
            leg: the kind of that leaf.

        >>> qhb.Catalogue().diagram("g3(Ad,xi)").unrooted().rootings("xi")
        ['g3(Ad,Ad)']
        """
        leaf, tree = self.notation.split("-")
        return sorted({canonical(seen) for root, seen in _rerooted(leaf, tree) if root == leg})

    def ordered(self, oscillator: Oscillator | None = None) -> list[str]:
        """The notations of the ordered, directed diagrams, up to rotation of the page.

        Args:
            oscillator: leave out the directions that are resonant in its frame.

        >>> len(qhb.Catalogue().diagram("g5(Ad,Ad,xi,xi)").unrooted().ordered())
        2
        """
        leaf, tree = self.notation.split("-")
        internal_edges = tree.count("(") - 1
        _listable("ordered", counting_factor(tree) * 2**internal_edges)
        counter = DirectedCounter(oscillator)
        return sorted({min(map("-".join, _rerooted(leaf, one))) for one in _orderings(tree, counter)})
