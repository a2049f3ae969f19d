"""The evaluator: the effective Hamiltonian and the frame transformation, from stored diagrams.

Each method is one equation of docs/method.md, evaluated on demand and once, at the order n. X and V are vectors over
the junctions; μ, b, B, σ and L are vectors over the modes.
"""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import partial

from qhb.engine.arithmetic import Arithmetic, Value
from qhb.engine.forest import Forest, Group, TreeSum, Words, lazy_pair
from qhb.storage.selection import Nodes
from qhb.support.memo import memoised
from qhb_builder.notation import ANY, is_shape, leaf_parts


def shapes_among(nodes: Nodes) -> Group:
    """The leaf x is one of them."""
    return frozenset(id_ for id_, node in nodes.items() if is_shape(node.notation))


class Evaluator(TreeSum[Value]):
    """Dressed diagrams, and the K and W that they give.

    Args:
        forest: the diagrams read from the catalogue, with everything below them.
        shapes: those among them whose sum is the force F.
        order: the last order that will be asked of K. Near it, only what can still become resonant is formed.
    """

    def __init__(self, arithmetic: Arithmetic[Value], forest: Forest, shapes: Group, order: int) -> None:
        super().__init__(forest, ranks=arithmetic.ranks)
        self.arithmetic = arithmetic
        self.orders = arithmetic.orders
        self.shapes = shapes
        self.order = order
        last_sigma = order if arithmetic.turning else order - self.orders.first_K
        self._last_W = last_sigma - self.orders.first_W

    def multiply(self, pairs: Sequence[tuple[Value, Value]], legs: int, words: Words) -> Value:
        """Past the last order that W needs, only the legs still to come can bring a label into resonance."""
        to_come = None if legs - 1 <= self._last_W else self.order + 1 - legs
        of_shapes = is_shape(self.nodes[next(iter(words))[0]].notation)
        return self.arithmetic.products(pairs, legs, to_come, hermitian=of_shapes)

    def mix(self, by_mixer: Mapping[int, Value], n: int) -> Value:
        return self.arithmetic.total([self.arithmetic.mixed(m, value, n) for m, value in by_mixer.items()])

    def brackets(self, f: Callable[[int], Value], g: Callable[[int], Value], n: int, resonant: bool = False) -> Value:
        """Σ_{i=1}^{n-1} ⟦f^i, g^{n-i}⟧"""
        pairs = [pair for i in range(1, n) for pair in lazy_pair(f, (i,), g, (n - i,), 2 * i < n)]
        return self.arithmetic.brackets(pairs, n, resonant)

    def _dress(self, u: Callable[[int], Value], n: int, resonant: bool = False, direction: int = 1) -> Value:
        """δ u − ⟦u, K⟧, or its adjoint for an edge that runs the other way."""
        arithmetic = self.arithmetic
        if not self.dressed:
            return arithmetic.zero
        parts = [self.brackets(self.K, u, n, resonant) if direction > 0 else self.brackets(u, self.K, n, resonant)]
        if self.orders.detuning and n >= self.orders.detuning:
            parts.append(arithmetic.detuned(u(n - self.orders.detuning), n))
        return arithmetic.total(parts)

    @memoised
    def force(self, group: Group, n: int) -> Value:
        """Σ_j λ_jk V_j(T). The mixer g_2 needs no stored vertex: it sits on every edge, those of leaves included."""
        parts = [self.V(group, n)]
        if self.orders.stiffness and (earlier := self.at(group, n - self.orders.stiffness)):
            parts.append(self.arithmetic.mixed(2, self.X(earlier, n - self.orders.stiffness), n))
        return self.arithmetic.to_modes(self.arithmetic.total(parts))

    def _with_output(self, group: Group, n: int) -> Group:
        """The diagrams of a group that put out a force at order n. Without g_2 a leaf has none."""
        present = self.at(group, n)
        return present if self.orders.stiffness and n else self.trees(present)

    def mu(self, group: Group, direction: int, n: int) -> Value:
        """μ(T) for direction 1, and μ(T̄)† for direction -1."""
        present = self._with_output(group, n)
        return self._mu(present, direction, n) if present else self.arithmetic.zero

    @memoised
    def _mu(self, group: Group, direction: int, n: int) -> Value:
        if direction < 0 and group <= self.shapes:  # a shape is its own conjugate
            return self.arithmetic.dagger(self._mu(group, 1, n))
        dressing = self._dress(partial(self.mu, group, direction), n, direction=direction)
        return self.arithmetic.propagated(self.arithmetic.total([self.force(group, n), dressing]), direction)

    @memoised
    def X(self, group: Group, n: int) -> Value:
        arithmetic = self.arithmetic
        leaves = [self._leaf(self.nodes[id_].notation, n) for id_ in group - self.trees(group)]
        edges = arithmetic.total([self.mu(group, direction, n) for direction in (1, -1)])
        return arithmetic.total([*leaves, arithmetic.to_junctions(edges)])

    @memoised
    def _leaf(self, colour: str, n: int) -> Value:
        """λ_jk B_k, η_jl ξ_l, the adjoint of either, or the sum of them all."""
        arithmetic = self.arithmetic
        kind, index = leaf_parts(colour)
        if kind == ANY:
            plain = arithmetic.total([arithmetic.to_junctions(self.B(n)), *[arithmetic.displacements()] * (n == 0)])
            return arithmetic.total([plain, arithmetic.dagger(plain)])
        if kind in ("A", "Ad"):
            plain = arithmetic.to_junctions(self.B(n), index)
        else:
            plain = arithmetic.displacements(index) if n == 0 else arithmetic.zero
        return plain if kind in ("A", "xi") else arithmetic.dagger(plain)

    @memoised
    def B(self, n: int) -> Value:
        """The dressed resonant excitation, b − Σ μ."""
        arithmetic = self.arithmetic
        if n == 0:
            return arithmetic.annihilators()
        if arithmetic.closed:
            return self.sigma(n)
        return arithmetic.total([self.sigma(n), arithmetic.propagated(self._dress(self.B, n), 1)])

    @memoised
    def b(self, n: int) -> Value:
        """The annihilators a_k, written in the effective frame."""
        return self.arithmetic.total([self.B(n), self.mu(self.shapes, 1, n)])

    @memoised
    def sigma(self, n: int) -> Value:
        """Res N"""
        if not self.dressed:
            return self.arithmetic.zero
        if n <= self._last_W:
            return self.arithmetic.resonant(self._N(n))
        # No higher order needs the L_i one by one, so they are added up before the bracket.
        return self.arithmetic.resonant(self.brackets(self.W, self._tail, n, resonant=True))

    @memoised
    def _N(self, n: int) -> Value:
        return self.arithmetic.total([self._L(i, n) for i in range(2, n + 1)])

    @memoised
    def _tail(self, n: int) -> Value:
        arithmetic = self.arithmetic
        return arithmetic.total([arithmetic.scaled(self._L(i, n), Fraction(1, i + 1)) for i in range(1, n + 1)])

    @memoised
    def _L(self, i: int, n: int) -> Value:
        """⟦W, ·⟧^i A / i!"""
        arithmetic = self.arithmetic
        if i * self.orders.first_W > n:
            return arithmetic.zero
        if i == 1:
            return arithmetic.total([self.b(n), arithmetic.scaled(self._N(n), -1)])
        return arithmetic.scaled(self.brackets(self.W, partial(self._L, i - 1), n), Fraction(1, i))

    @memoised
    def W(self, n: int) -> Value:
        """The anti-Hermitian generator: b = exp(⟦W, ·⟧) A."""
        return self.arithmetic.integrate(self.arithmetic.scaled(self._L(1, n), -1), -1)

    @memoised
    def K(self, n: int) -> Value:
        """The effective Hamiltonian without its constant, from ∂K/∂A*_k = Res_k R_k − (ν − ω'_k) σ_k."""
        arithmetic = self.arithmetic
        # Where the kept labels are closed under addition, dressing takes no part of μ into resonance.
        dressing = self._dress(self.B if arithmetic.closed else self.b, n, resonant=not arithmetic.closed)
        R = [self.force(self._with_output(self.shapes, n), n), dressing]
        if n == self.orders.linear_drive:
            R.append(arithmetic.linear_drive())
        gradient = [arithmetic.resonant(arithmetic.total(R))]
        if arithmetic.turning:
            gradient.append(arithmetic.scaled(arithmetic.times_detuning(self.sigma(n)), -1))
        return arithmetic.integrate(arithmetic.total(gradient), 1)
