"""The constant of K: its terms with no A* or A, which ∂K/∂A* does not see.

With D the frame's free motion and V the rest of H, K = exp(⟦W, ·⟧) (D + V) − D, and ⟦W, D⟧ = ν W. So the constant is
that of V(b) + Σ_{i≥2} ⟦W, ·⟧^(i−1) (ν W) / i!, where b, W and the powers of x in V(b) all come from the diagrams.
"""

from collections import defaultdict
from fractions import Fraction
from functools import partial

from qhb.engine.evaluator import Evaluator
from qhb.engine.exact.arithmetic import Exact, Vector
from qhb.support.memo import Memo, memoised


class Constant(Memo):
    """The constant of K, order by order. Its values also hold terms with A* or A, which are incomplete."""

    def __init__(self, evaluator: Evaluator[Vector], exact: Exact) -> None:
        self.evaluator = evaluator
        self.exact = exact
        self.by_root: dict[int, set[int]] = defaultdict(set)
        for id_ in evaluator.trees(evaluator.shapes):
            self.by_root[len(evaluator.nodes[id_].inputs) + 1].add(id_)

    def _dot(self, pairs: list[tuple[Vector, Vector]]) -> Vector:
        """Σ f ⋆ g, summed over the components too."""
        each = self.exact.products([(f, g) for f, g in pairs if f and g], 0, None, hermitian=False)
        return self.exact.total([(poly,) for poly in each])

    def _mixer(self, m: int, n: int) -> Vector:
        """Σ_j (g_m / m) x_j^m. The shapes with the root g_m add up to g_m x^(m−1)."""
        evaluator = self.evaluator
        roots = frozenset(self.by_root[m])
        pairs = [
            (evaluator.X(evaluator.at(evaluator.shapes, i), i), evaluator.V(roots, n - i)) for i in range(n - m + 3)
        ]
        return self.exact.scaled(self._dot(pairs), Fraction(1, m))

    def _detunings(self, n: int) -> Vector:
        """Σ_k δ_k b_k† b_k"""
        exact = self.exact
        b = self.evaluator.b
        left = n - exact.orders.detuning if exact.orders.detuning else -1
        return self._dot([(exact.dagger(b(i)), exact.detuned(b(left - i), n)) for i in range(left + 1)])

    def _linear_drives(self, n: int) -> Vector:
        """Σ ε (ξ b† + ξ* b)"""
        exact = self.exact
        if not exact.orders.linear_drive:
            return exact.zero
        half = self._dot([(exact.linear_drive(), exact.dagger(self.evaluator.b(n - exact.orders.linear_drive)))])
        return exact.total([half, exact.dagger(half)])

    @memoised
    def _free_motion(self, i: int, n: int) -> Vector:
        """⟦W, ·⟧^i D / i!"""
        exact = self.exact
        if i == 1:
            return tuple(exact.algebra.weighted(W, exact.ring.frequency) for W in self.evaluator.W(n))
        nested = self.evaluator.brackets(self.evaluator.W, partial(self._free_motion, i - 1), n)
        return exact.scaled(nested, Fraction(1, i))

    def at(self, n: int) -> Vector:
        mixers = [self._mixer(m, n) for m in self.by_root]
        free_motion = [self._free_motion(i, n) for i in range(2, n + 1)]
        return self.exact.total([*mixers, self._detunings(n), self._linear_drives(n), *free_motion])
