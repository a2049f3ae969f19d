"""The evaluator's arithmetic on exact polynomials."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import partial

from flint import fmpq

from qhb.engine.arithmetic import Arithmetic, Orders
from qhb.engine.exact.algebra import Poly, Raw
from qhb.engine.exact.ring import Ring
from qhb.model.frames import Label

Vector = tuple[Poly, ...]
"""One polynomial for each mode or junction. The empty vector is zero."""


def _vector(polys: Iterable[Poly]) -> Vector:
    every = tuple(polys)
    return every if any(every) else ()


class Exact(Arithmetic[Vector]):
    zero: Vector = ()

    def __init__(self, ring: Ring) -> None:
        model = ring.model
        self.ring = ring
        self.algebra = ring.algebra
        self.modes = range(len(model.frame.modes))
        self.junctions = range(len(model.junctions))
        self.ranks = model.allowed(ring.order)
        self.closed = not model.frame.slow
        self.turning = ring.turning
        detuning = model.delta_order if model.deltas else None
        self.orders = Orders(model.step(ring.order), detuning, linear_drive=1 if model.epsilons else None)

    def component(self, value: Vector, index: int = 0) -> Poly:
        return value[index] if value else self.algebra.zero

    def total(self, values: Sequence[Vector]) -> Vector:
        nonzero = filter(None, values)
        by_component = zip(*nonzero, strict=True)
        return _vector(map(self.algebra.total, by_component))

    def scaled(self, value: Vector, factor: Fraction | int) -> Vector:
        return tuple(poly.times(fmpq(factor.numerator, factor.denominator)) for poly in value)

    def dagger(self, value: Vector) -> Vector:
        return tuple(map(self.algebra.dagger, value))

    def _each(self, pairs: Sequence[tuple[Vector, Vector]], form: Callable[[list[tuple[Poly, Poly]]], Poly]) -> Vector:
        """Apply `form` to the pairs component by component. A lone polynomial serves every component."""
        size = max((max(len(f), len(g)) for f, g in pairs), default=0)
        components = []
        for index in range(size):
            polys = [(f[index % len(f)], g[index % len(g)]) for f, g in pairs]
            nonzero = [(f, g) for f, g in polys if f and g]
            components.append(form(nonzero))
        return _vector(components)

    def products(
        self, pairs: Sequence[tuple[Vector, Vector]], legs: int, to_come: int | None, hermitian: bool
    ) -> Vector:
        if to_come is None:
            return self._each(pairs, self.algebra.products)
        if self.orders.linear_drive and not self.closed:
            to_come *= 2  # a slow linear term moves a label by two legs in one order
        residues = self.ring.residues(to_come)
        return self._each(pairs, partial(self.algebra.products, residues=residues, hermitian=hermitian and to_come > 0))

    def brackets(self, pairs: Sequence[tuple[Vector, Vector]], n: int, resonant: bool) -> Vector:
        residues = self.ring.residues(0) if resonant else None
        return self._each(pairs, partial(self.algebra.products, bracket=True, residues=residues))

    def integrate(self, gradient: Vector, sign: int) -> Vector:
        return _vector([self.algebra.integrate(gradient, sign)]) if gradient else ()

    def _weighted_sums(self, rows: Iterable[Iterable[tuple[Raw | None, Poly]]]) -> Vector:
        """A vector with one component Σ weight × polynomial for each row. A weight of None is 1."""
        weighted = ([poly if weight is None else poly.times(weight) for weight, poly in row if poly] for row in rows)
        return _vector(map(self.algebra.total, weighted))

    def mixed(self, m: int, value: Vector, n: int) -> Vector:
        return self._weighted_sums([(self.ring.g.get((j, m), 0), poly)] for j, poly in enumerate(value))

    def detuned(self, value: Vector, n: int) -> Vector:
        every = self._weighted_sums([(self.ring.delta.get(k, 0), poly)] for k, poly in enumerate(value))
        return _vector(map(self.algebra.truncated, every))

    def to_modes(self, value: Vector) -> Vector:
        shares = self.ring.participations
        return self._weighted_sums([(shares.get((j, k)), poly) for j, poly in enumerate(value)] for k in self.modes)

    def to_junctions(self, value: Vector, mode: int | None = None) -> Vector:
        shares = self.ring.participations
        chosen = [(k, poly) for k, poly in enumerate(value) if mode in (None, k)]
        return self._weighted_sums([(shares.get((j, k)), poly) for k, poly in chosen] for j in self.junctions)

    def annihilators(self) -> Vector:
        return tuple(self.algebra.truncated(self.ring.annihilator(k)) for k in self.modes)

    def displacements(self, tone: int | None = None) -> Vector:
        """Σ_l η_jl ξ_l for each junction j. The sum runs over all the tones, unless one is given."""
        ring = self.ring
        tones = [l for l in range(len(ring.frame.tones)) if tone in (None, l)]
        every = self._weighted_sums([(ring.eta.get((j, l)), ring.xi(l)) for l in tones] for j in self.junctions)
        return _vector(map(self.algebra.truncated, every))

    def linear_drive(self) -> Vector:
        pushes = self.ring.epsilon.items()
        return self._weighted_sums([(e, self.ring.xi(l)) for (mode, l), e in pushes if mode == k] for k in self.modes)

    def _by_label(self, value: Vector, weight: Callable[[int, Label], Raw | None]) -> Vector:
        return _vector(self.algebra.weighted(poly, partial(weight, k)) for k, poly in enumerate(value))

    def resonant(self, value: Vector) -> Vector:
        return self._by_label(value, lambda k, label: 1 if self.ring.is_resonant(k, label) else None)

    def propagated(self, value: Vector, direction: int) -> Vector:
        return self._by_label(value, lambda k, label: self.ring.propagator(k, direction, label))

    def times_detuning(self, value: Vector) -> Vector:
        return self._by_label(value, self.ring.detuning)
