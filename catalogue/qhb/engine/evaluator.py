"""The evaluator: the effective Hamiltonian and the frame transformation, from stored diagrams.

Each method is one equation of docs/method.md, evaluated on demand and once. Arguments are the junction j, the mode k
and the order n.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from flint import fmpq

from qhb.engine.algebra import Poly
from qhb.engine.forest import Group, TreeSum, Words, lazy_pair
from qhb.engine.ring import Ring
from qhb.memo import memoised
from qhb.model import operators
from qhb.storage.selection import Nodes
from qhb_builder.notation import ANY, is_shape, leaf_parts


class Evaluator(TreeSum[Poly]):
    """Dressed diagrams, and the K and W that they give.

    Args:
        nodes: the diagrams read from the catalogue, with everything below them.
        shapes: those among them whose sum is the force F.
        order: the last order that will be asked of K. Near it, only what can still become resonant is formed.
    """

    def __init__(self, ring: Ring, nodes: Nodes, shapes: Group, order: int, *, dressed: bool) -> None:
        super().__init__(nodes, mixers=ring.g, dressed=dressed)
        self.ring = ring
        self.algebra = ring.algebra
        self.shapes = shapes
        model = ring.model
        self.modes = range(len(model.frame.modes))
        self.junctions = range(len(model.junctions))
        self.delta_order = model.delta_order
        self.closed = not model.frame.slow
        step = model.step(ring.order)
        first_K = min([step] + [model.delta_order] * bool(model.deltas) + [1] * bool(model.epsilons))
        last_sigma = order if ring.turning else order - first_K
        self._order = order
        self._whole = last_sigma - step

    def multiply(self, pairs: Sequence[tuple[Poly, Poly]], legs: int, words: Words) -> Poly:
        """Past the last order that W needs, only the legs still to come can bring a label into resonance."""
        if legs - 1 <= self._whole:
            return self.algebra.products(pairs)
        to_come = self._order + 1 - legs
        if self.ring.frame.resonant_drives and not self.closed:
            to_come *= 2  # a slow linear term moves a label by two legs in one order
        of_shapes = is_shape(self.nodes[next(iter(words))[0]].notation)
        return self.algebra.products(pairs, residues=self.ring.residues(to_come), hermitian=of_shapes and to_come > 0)

    def mix(self, j: int, by_mixer: Mapping[int, Poly]) -> Poly:
        return self.algebra.total([value.times(self.ring.g[j, m]) for m, value in by_mixer.items()])

    def brackets(self, f: Callable[[int], Poly], g: Callable[[int], Poly], n: int, resonant: bool = False) -> Poly:
        """Σ_{i=1}^{n-1} ⟦f^i, g^{n-i}⟧"""
        pairs = [pair for i in range(1, n) for pair in lazy_pair(f, (i,), g, (n - i,), 2 * i < n)]
        return self.algebra.products(pairs, bracket=True, residues=self.ring.residues(0) if resonant else None)

    def _dress(self, k: int, u: Callable[[int], Poly], n: int, resonant: bool = False, direction: int = 1) -> Poly:
        """δ_k u − ⟦u, K⟧, or its adjoint for an edge that runs the other way."""
        if not self.dressed:
            return self.algebra.zero
        parts = [self.brackets(u, self.K, n, resonant).times(-direction)]
        if k in self.ring.delta and n >= self.delta_order:
            parts.append(self.algebra.truncated(u(n - self.delta_order).times(self.ring.delta[k])))
        return self.algebra.total(parts)

    def force(self, k: int, group: Group, n: int) -> Poly:
        """Σ_j λ_jk V_j(T)"""
        return self.algebra.total([self.ring.participating(j, k, self.V(j, group, n)) for j in self.junctions])

    def mu(self, k: int, group: Group, direction: int, n: int) -> Poly:
        """μ_k(T) for direction 1, and μ_k(T̄)† for direction -1."""
        present = self.at(group, n)
        return self._mu(k, present, direction, n) if present else self.algebra.zero

    @memoised
    def _mu(self, k: int, group: Group, direction: int, n: int) -> Poly:
        if direction < 0 and group <= self.shapes:  # a shape is its own conjugate
            return self.algebra.dagger(self._mu(k, group, 1, n))
        dressing = self._dress(k, partial(self.mu, k, group, direction), n, direction=direction)
        source = self.algebra.total([self.force(k, group, n), dressing])
        return self.algebra.weighted(source, partial(self.ring.propagator, k, direction))

    @memoised
    def X(self, j: int, group: Group, n: int) -> Poly:
        leaves = [id_ for id_ in group if not self.nodes[id_].inputs]
        trees = group.difference(leaves)
        parts = [self._leaf(j, self.nodes[id_].notation, n) for id_ in leaves]
        parts += [self.ring.participating(j, k, self.mu(k, trees, way, n)) for k in self.modes for way in (1, -1)]
        return self.algebra.total(parts)

    @memoised
    def _leaf(self, j: int, colour: str, n: int) -> Poly:
        """λ_jk B_k, η_jl ξ_l, the adjoint of either, or the sum of them all."""
        if colour == ANY:
            every = [self._leaf(j, each, n) for each in operators.colours(self.ring.frame)]
            return self.algebra.truncated(self.algebra.total(every))
        kind, index = leaf_parts(colour)
        if kind in ("A", "Ad"):
            return self.ring.participating(j, index, self.B(index, n) if kind == "A" else self._B_dagger(index, n))
        if n > 0:
            return self.algebra.zero
        displacement = self.ring.displacement(j, index)
        return displacement if kind == "xi" else self.algebra.dagger(displacement)

    @memoised
    def B(self, k: int, n: int) -> Poly:
        """The dressed resonant excitation, b − Σ μ."""
        if n == 0:
            return self.ring.annihilator(k)
        if self.closed:
            return self.sigma(k, n)
        escaping = self.algebra.weighted(self._dress(k, partial(self.B, k), n), partial(self.ring.propagator, k, 1))
        return self.algebra.total([self.sigma(k, n), escaping])

    @memoised
    def _B_dagger(self, k: int, n: int) -> Poly:
        return self.algebra.dagger(self.B(k, n))

    @memoised
    def b(self, k: int, n: int) -> Poly:
        """The annihilator a_k, written in the effective frame."""
        return self.algebra.total([self.B(k, n), self.mu(k, self.shapes, 1, n)])

    @memoised
    def sigma(self, k: int, n: int) -> Poly:
        if not self.dressed:
            return self.algebra.zero
        return self.ring.resonant(k, self._N(k, n, n > self._whole))

    @memoised
    def _N(self, k: int, n: int, resonant: bool) -> Poly:
        if resonant:  # no higher order needs the L_i one by one, so add them up before the bracket
            return self.brackets(self.W, partial(self._tail, k), n, True)
        return self.algebra.total([self._L(k, i, n) for i in range(2, n + 1)])

    @memoised
    def _tail(self, k: int, n: int) -> Poly:
        return self.algebra.total([self._L(k, i, n).times(fmpq(1, i + 1)) for i in range(1, n + 1)])

    @memoised
    def _L(self, k: int, i: int, n: int) -> Poly:
        if i > n:
            return self.algebra.zero
        if i == 1:
            return self.algebra.total([self.b(k, n), self._N(k, n, False).times(-1)])
        return self.brackets(self.W, partial(self._L, k, i - 1), n).times(fmpq(1, i))

    @memoised
    def W(self, n: int) -> Poly:
        """The anti-Hermitian generator: b_k = exp(⟦W, ·⟧) A_k."""
        return self.algebra.integrate([self._L(k, 1, n).times(-1) for k in self.modes], -1)

    @memoised
    def K(self, n: int) -> Poly:
        """The effective Hamiltonian, without its constant."""
        return self.algebra.integrate([self._K_gradient(k, n) for k in self.modes], 1)

    def _K_gradient(self, k: int, n: int) -> Poly:
        """∂K/∂A*_k = Res_k R_k − (ν − ω'_k) σ_k"""
        # Where the kept labels are closed under addition, dressing takes no part of μ into resonance.
        dressing = self._dress(k, partial(self.B if self.closed else self.b, k), n, resonant=not self.closed)
        R = self.algebra.total([self.force(k, self.at(self.shapes, n), n), dressing, self.ring.linear_drive(k, n)])
        parts = [self.ring.resonant(k, R)]
        if self.ring.turning:
            parts.append(self.algebra.weighted(self.sigma(k, n), partial(self.ring.detuning, k)).times(-1))
        return self.algebra.total(parts)
