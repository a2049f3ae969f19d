"""Sums over stored diagrams, with common inputs factored out.

A vertex is linear in each input. So diagrams that differ in one input only are added up before they are multiplied:

    Σ_M Sym(M) = Σ_T [ Σ_{M ∋ T} Sym(M − T) ] ⋆ X(T)

and all T with the same bracket share one product. The factoring is found from the stored edges, holds for any set of
diagrams, and reduces to the diagram-by-diagram recursion for a set of one.
"""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Generic

from qhb.engine.arithmetic import Value
from qhb.storage.selection import Nodes
from qhb.support.memo import Memo, memoised

Inputs = tuple[int, ...]
"""The ids of a vertex's inputs, ascending and with repeats."""
Group = frozenset[int]
Words = frozenset[Inputs]


class Forest(Memo):
    """Some diagrams, and the way in which sums of them factor. The factoring does not depend on any value."""

    def __init__(self, nodes: Nodes, *, dressed: bool) -> None:
        self.nodes = nodes
        self.dressed = dressed

    def _fits(self, order: int, n: int) -> bool:
        """A diagram starts at its own order; its dressing fills the higher ones."""
        return order <= n if self.dressed else order == n

    @memoised
    def at(self, group: Group, n: int) -> Group:
        """The diagrams of a group that have a value at order n."""
        return frozenset([id_ for id_ in group if self._fits(self.nodes[id_].order, n)])

    @memoised
    def trees(self, group: Group) -> Group:
        """The diagrams of a group that are more than a leaf."""
        return frozenset([id_ for id_ in group if self.nodes[id_].inputs])

    def by_mixer(self, group: Group, n: int) -> dict[int, Words]:
        """The inputs of each diagram that has a value at order n, by the rank of its root."""
        found = defaultdict(list)
        for id_ in self.at(group, n):
            inputs = self.nodes[id_].inputs
            found[len(inputs) + 1].append(inputs)
        return {m: frozenset(found[m]) for m in sorted(found)}

    def splits(self, words: Words, n: int) -> list[tuple[Words, Group, int]]:
        """The products that make up Sym at order n: the other inputs, the last ones, and the order of the last."""
        quotients = self._quotients(words)
        found = []
        for i in range(n + 1) if self.dressed else sorted({order for order, _, _ in quotients}):
            shared: dict[Words, list[int]] = defaultdict(list)
            for order, lasts, rests in quotients:
                if self._fits(order, i):
                    fitting = [same for rest_order, same in rests if self._fits(rest_order, n - i)]
                    if fitting:
                        shared[frozenset().union(*fitting)] += lasts
            found += [(rest, frozenset(group), i) for rest, group in shared.items()]
        return found

    @memoised
    def _quotients(self, words: Words) -> list[tuple[int, list[int], list[tuple[int, Words]]]]:
        """The ways to take one input T out of these words, with all T together that leave the same multisets M − T.

        Each entry holds the order of such T, their ids, and the multisets M − T grouped by their own order.
        """
        nodes = self.nodes
        left: dict[int, list[tuple[int, Inputs]]] = defaultdict(list)
        for word in words:
            total = sum([nodes[id_].order for id_ in word])
            for id_ in set(word):
                place = word.index(id_)
                left[id_].append((total - nodes[id_].order, word[:place] + word[place + 1 :]))
        alike = defaultdict(list)
        for id_, rests in left.items():
            alike[nodes[id_].order, frozenset(rests)].append(id_)
        return [(order, lasts, _by_order(rests)) for (order, rests), lasts in alike.items()]


class SharedForest(Forest):
    """A forest for many evaluations. It remembers every factoring, which one evaluation asks for only once."""

    by_mixer = memoised(Forest.by_mixer)
    splits = memoised(Forest.splits)


class TreeSum(ABC, Memo, Generic[Value]):
    """V(T), order by order. A subclass says what an input is worth and how to multiply; an empty value is zero.

    Args:
        ranks: the ranks m of the mixers that are present.
    """

    def __init__(self, forest: Forest, *, ranks: Collection[int]) -> None:
        self.forest = forest
        self.nodes = forest.nodes
        self.dressed = forest.dressed
        self.at = forest.at
        self.trees = forest.trees
        self.ranks = ranks

    @abstractmethod
    def X(self, group: Group, n: int) -> Value:
        """What a group of diagrams, leaves among them, feeds into a vertex at order n."""

    @abstractmethod
    def multiply(self, pairs: Sequence[tuple[Value, Value]], legs: int, words: Words) -> Value:
        """Σ f ⋆ g over the pairs.

        This is the symmetrized product of `words`, in diagrams of at least `legs` leaves with their dressing.
        """

    @abstractmethod
    def mix(self, by_mixer: Mapping[int, Value], n: int) -> Value:
        """Σ_m g_m × value, which has the order n."""

    @memoised
    def V(self, group: Group, n: int) -> Value:
        present = self.forest.by_mixer(group, n).items()
        return self.mix({m: self._sym(words, n - m + 2) for m, words in present if m in self.ranks}, n)

    @memoised
    def _sym(self, words: Words, n: int) -> Value:
        """Σ over the multisets, and over the distinct orderings of each, of the product of the inputs."""
        if (inputs := len(next(iter(words)))) == 1:
            return self.X(frozenset([word[0] for word in words]), n)
        pairs = []
        for rest, group, i in self.forest.splits(words, n):
            pairs += lazy_pair(self._sym, (rest, n - i), self.X, (group, i), n - i < i)
        return self.multiply(pairs, n + inputs, words)


def _by_order(rests: Iterable[tuple[int, Inputs]]) -> list[tuple[int, Words]]:
    grouped = defaultdict(list)
    for order, rest in rests:
        grouped[order].append(rest)
    return [(order, frozenset(same)) for order, same in grouped.items()]


def lazy_pair(
    f: Callable[..., Value], f_at: tuple, g: Callable[..., Value], g_at: tuple, f_first: bool
) -> list[tuple[Value, Value]]:
    """The two factors of a product, or nothing if one is zero. The cheaper goes first, and may spare the other."""
    if f_first:
        left = f(*f_at)
        right = g(*g_at) if left else left
    else:
        right = g(*g_at)
        left = f(*f_at) if right else right
    return [(left, right)] if left and right else []
