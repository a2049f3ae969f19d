"""The evaluator's arithmetic on dense arrays of floats.

For states of at most Q quanta, order n of N needs only the monomials with at most 2Q − 1 + r (N − n) factors A* and A.
The orders still to come cannot remove more: r is 2 with even orders alone, and 3 otherwise.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import reduce

import numpy as np

from qhb.engine.arithmetic import Arithmetic
from qhb.engine.floating import kernels, monomials
from qhb.engine.floating.model import NumericModel, kept_by_frame
from qhb.engine.floating.monomials import Extent, Layout, most_factors
from qhb.model import labels
from qhb.model.frames import less
from qhb.support.memo import Memo, memoised

Share = tuple[int, int]
Spread = Callable[[Callable[[Share], None], float], None]
"""Runs a job in shares, given about how many products of floats it takes."""

ANY_NUMBER = 99
"""More quantum bonds than any product has."""
MOST_PRODUCTS_A_ROW = 100
"""About the most products that add into one row of a star product. It only serves to estimate the work."""


class Dense:
    """A value as an array of coefficients by monomial, component and point. It is not changed once it is made."""

    __slots__ = ("_lanes", "_living", "layout", "values")

    def __init__(self, layout: Layout, values: np.ndarray) -> None:
        self.layout = layout
        self.values = values
        self._living: tuple[np.ndarray, np.ndarray] | None = None
        self._lanes: dict[int, np.ndarray] = {}

    def __len__(self) -> int:
        return self.values.size

    @property
    def rows(self) -> np.ndarray:
        """The coefficients by monomial and lane. A lane is one component at one point."""
        return self.values.reshape(self.layout.size, -1)

    def as_factor(self, components: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The rows, the blocks that are not zero, and which rows are not zero, as `kernels.star` takes them.

        A lone polynomial is repeated for each of so many components.
        """
        if self._living is None:
            self._living = kernels.living(self.rows, self.layout.blocks)
        if components not in self._lanes:
            self._lanes[components] = (
                self.rows if self.values.shape[1] == components else np.tile(self.rows, components)
            )
        return self._lanes[components], *self._living


class Floating(Arithmetic[Dense], Memo):
    """K through an order, complete on the states of at most so many quanta."""

    def __init__(self, model: NumericModel, order: int, quanta: int, spread: Spread) -> None:
        self.model = model
        self.order = order
        self.quanta = quanta
        self.spread = spread
        self.modes = len(model.frame.modes)
        self.tones = len(model.frame.tones)
        self.ranks = model.ranks
        self.orders = model.orders
        self.closed = not model.is_slow
        self.turning = model.is_slow
        self.zero = Dense(self._layout(Extent.of(1)), np.zeros((0, 0, 0)))
        self._step = 2 if model.is_even else 1
        self._removed_per_order = 2 if model.is_even else 3
        self._to_modes = np.ascontiguousarray(model.participations.transpose(1, 0, 2))
        self._to_junctions = np.ascontiguousarray(model.participations)

    def _layout(self, extent: Extent) -> Layout:
        return monomials.layout(self.modes, self.tones, extent)

    def _most(self, n: int, legs_to_come: int = 0) -> tuple[int, int, int]:
        """The most A*, A and both in a monomial of order n that can still reach the wanted states."""
        return most_factors(self.quanta, self._removed_per_order * max(0, self.order - n) + legs_to_come)

    def _gathered(self, layout: Layout, parts: Sequence[tuple[np.ndarray, Dense]]) -> Dense:
        """The sum of some values, each with the places of its rows."""
        total = Dense(layout, np.zeros((layout.size, *parts[0][1].values.shape[1:])))
        for places, value in parts:
            kernels.add_rows(total.rows, places, value.rows)
        return total

    def total(self, values: Sequence[Dense]) -> Dense:
        present = [value for value in values if value]
        if len(present) < 2:
            return present[0] if present else self.zero
        layout = self._layout(reduce(Extent.with_, [value.layout.extent for value in present]))
        return self._gathered(layout, [(monomials.places(value.layout, layout), value) for value in present])

    def _times(self, value: Dense, factor: np.ndarray | float) -> Dense:
        return Dense(value.layout, value.values * factor) if value else value

    def scaled(self, value: Dense, factor: Fraction | int) -> Dense:
        return self._times(value, float(factor))

    def dagger(self, value: Dense) -> Dense:
        if not value:
            return value
        extent = value.layout.extent
        layout = self._layout(extent._replace(raised=extent.lowered, lowered=extent.raised))
        return Dense(layout, value.values[monomials.adjoint_places(layout, value.layout)])

    def _truncated(self, value: Dense, n: int) -> Dense:
        """A value of order n, without the monomials that can no longer reach the wanted states."""
        extent = value.layout.extent
        cut = Extent(extent.legs, extent.any_parity, *map(min, extent.most, self._most(n)))
        if not value or cut == extent:
            return value
        layout = self._layout(cut)
        return Dense(layout, value.values[monomials.places(layout, value.layout)])

    @memoised
    def _wanted(self, layout: Layout, resonant: bool, half: bool) -> tuple[np.ndarray, np.ndarray]:
        """What `kernels.star` is to form: the first row of each block, and whether each row is wanted.

        A block without a wanted row has -1 for its first row.
        """
        if not resonant and not half:
            return layout.starts, np.ones(layout.size, dtype=bool)
        rows = np.asarray(self._resonance(layout, 1).any(axis=(1, 2))) if resonant else layout.leading
        unwanted = np.bincount(layout.block_of, rows, len(layout.blocks)) == 0
        starts = layout.starts.copy()
        starts[*layout.blocks[unwanted, :3].T] = -1
        return starts, rows

    def _layout_of_products(
        self, pairs: Sequence[tuple[Dense, Dense]], most: tuple[int, int, int], bracket: bool
    ) -> Layout:
        """The layout that holds every product or bracket of these pairs. A bracket has at least one quantum bond."""
        bonded_legs = 2 if bracket else 0
        extents = []
        for f, g in pairs:
            left = f.layout.extent
            right = g.layout.extent
            legs = left.legs + right.legs - bonded_legs
            extents.append(Extent.of(legs, left.any_parity or right.any_parity, most))
        return self._layout(reduce(Extent.with_, extents))

    def _star(
        self,
        pairs: Sequence[tuple[Dense, Dense]],
        most: tuple[int, int, int],
        *,
        bracket: bool,
        resonant: bool,
        half: bool = False,
    ) -> Dense:
        """Σ f ⋆ g, or Σ ⟦f, g⟧.

        Args:
            most: the most A*, the most A, and the most of both in a monomial that is formed.
            resonant: form only the monomials that are resonant with some mode.
            half: form only one monomial of each adjoint pair.
        """
        layout = self._layout_of_products(pairs, most, bracket)
        if not layout.size:
            return self.zero
        components = max(value.values.shape[1] for value in pairs[0])
        total = Dense(layout, np.zeros((layout.size, components, self.model.points)))
        starts, wanted = self._wanted(layout, resonant, half)
        factors = [(f.as_factor(components), g.as_factor(components)) for f, g in pairs]

        of_modes = monomials.ranking(self.modes, self._top)
        of_tones = monomials.ranking(2 * self.tones, self.order + 2)
        fewest_bonds = int(bracket)
        most_bonds = ANY_NUMBER if self.model.hbar else fewest_bonds
        bonds = fewest_bonds, most_bonds
        out = total.rows

        def job(share: Share) -> None:
            for f, g in factors:
                kernels.star(out, starts, wanted, *f, *g, of_modes, of_tones, bonds, 1.0, share)
                if bracket:
                    kernels.star(out, starts, wanted, *g, *f, of_modes, of_tones, bonds, -1.0, share)

        most_products = MOST_PRODUCTS_A_ROW * layout.size
        products = sum(min(f.layout.size * g.layout.size, most_products) for f, g in pairs)
        lanes = out.shape[1]
        self.spread(job, products * lanes)
        return total

    @property
    def _top(self) -> int:
        """The highest power of A* or of A in any value."""
        return max(min(n + 2, self._most(n)[1] + 1) for n in range(self.order + 1))

    def products(self, pairs: Sequence[tuple[Dense, Dense]], legs: int, to_come: int | None, hermitian: bool) -> Dense:
        if not pairs:
            return self.zero
        vertex = -(-(legs - 1) // self._step) * self._step  # the first order at which this can be a whole vertex
        half = hermitian and to_come != 0
        found = self._star(
            pairs, self._most(vertex, vertex + 1 - legs), bracket=False, resonant=to_come == 0, half=half
        )
        if half and found:
            layout = found.layout
            found.values[~layout.leading] = found.values[monomials.adjoint_places(layout, layout)[~layout.leading]]
        return found

    def brackets(self, pairs: Sequence[tuple[Dense, Dense]], n: int, resonant: bool) -> Dense:
        return self._star(pairs, self._most(n), bracket=True, resonant=resonant) if pairs else self.zero

    def integrate(self, gradient: Dense, sign: int) -> Dense:
        """f = Σ_k A*_k gradient_k, with each monomial divided by its degree in the A*.

        That gives every monomial with an A*. Those without one are `sign` times the adjoints of those without an A.
        """
        if not gradient:
            return self.zero
        points = self.model.points
        source = gradient.layout
        legs, any_parity, raised, lowered, quanta = source.extent
        either = max(raised + 1, lowered)
        layout = self._layout(Extent(legs + 1, any_parity, either, either, quanta + 1))

        degrees = 1 + source.raised_degrees
        shares = gradient.values / degrees[:, None, None]
        places = monomials.raised_places(source, layout)
        rows = np.zeros((layout.size, points))
        kernels.add_rows(rows, places.ravel(), shares.reshape(-1, points))

        without_A_star = np.flatnonzero(layout.raised_degrees == 0)
        adjoints = monomials.adjoint_places(layout, layout)[without_A_star]
        rows[without_A_star] = sign * rows[adjoints]
        return Dense(layout, rows[:, None])

    def mixed(self, m: int, value: Dense, n: int) -> Dense:
        return self._times(self._truncated(value, n), self.model.g[m])

    def detuned(self, value: Dense, n: int) -> Dense:
        return self.zero if self.model.delta is None else self._times(self._truncated(value, n), self.model.delta)

    def to_modes(self, value: Dense) -> Dense:
        return Dense(value.layout, kernels.mix(self._to_modes, value.values)) if value else value

    def to_junctions(self, value: Dense, mode: int | None = None) -> Dense:
        shares = self._to_junctions if mode is None else self._to_junctions * (np.arange(self.modes) == mode)[:, None]
        return Dense(value.layout, kernels.mix(shares, value.values)) if value else value

    def _linear(self, first: int, weights: np.ndarray) -> Dense:
        """Σ_i weights[component, i] × the factor at the place `first` + i of an `Operator`."""
        layout = self._layout(Extent.of(1))
        factors = layout.powers[:, first : first + weights.shape[1]].astype(float)
        return Dense(layout, np.ascontiguousarray(np.tensordot(factors, weights, (1, 1))))

    def annihilators(self) -> Dense:
        return self._linear(self.modes, np.eye(self.modes)[..., None] * np.ones(self.model.points))

    def displacements(self, tone: int | None = None) -> Dense:
        eta = self.model.eta if tone is None else self.model.eta * (np.arange(self.tones) == tone)[:, None]
        return self._linear(2 * self.modes + self.tones, eta) if self.tones else self.zero

    def linear_drive(self) -> Dense:
        epsilon = self.model.epsilon
        return self.zero if epsilon is None else self._linear(2 * self.modes + self.tones, epsilon)

    def _gaps(self, layout: Layout, direction: int = 1) -> np.ndarray:
        """±ν − ω'_k, by monomial, k and point."""
        frequencies = self.model.frequencies
        return (direction * layout.labels @ frequencies)[:, None] - frequencies[: self.modes]

    @memoised
    def _resonance(self, layout: Layout, direction: int) -> np.ndarray:
        """Whether K keeps ±label less the label of A_k, by monomial, k and point; without a cut, at one point."""
        model = self.model
        signed = direction * layout.labels
        kept = kept_by_frame(model.frame, signed)[..., None]
        if model.cut is None:
            return kept
        is_slow = kernels.slow(signed, model.frequencies, model.cut.frequency, model.cut.widening, self.quanta)
        if model.cut.exceptions:
            is_slow = model.cut.exceptions.applied(is_slow, signed, self.quanta)
        return kept | is_slow

    def resonant(self, value: Dense) -> Dense:
        return self._times(value, self._resonance(value.layout, 1)) if value else value

    def propagated(self, value: Dense, direction: int) -> Dense:
        if not value:
            return value
        is_resonant = self._resonance(value.layout, direction)
        gaps = np.where(is_resonant, np.inf, self._gaps(value.layout, direction))
        rounding = labels.EXACT * self.model.frequencies.max(axis=0)
        is_singular = abs(gaps) <= rounding
        if is_singular.any():
            self._refuse_poles(value, is_singular, direction)
            gaps[is_singular] = np.inf  # these divide only zeros
        return Dense(value.layout, value.values / gaps)

    def _refuse_poles(self, value: Dense, is_singular: np.ndarray, direction: int) -> None:
        """Refuse a value that has a monomial at an exact resonance which K does not keep."""
        poles = np.argwhere(is_singular & (value.values != 0))
        if len(poles):
            row, k, _ = poles[0]
            label = direction * value.layout.labels[row]
            raise labels.exact_resonance(self.model.frame, less(tuple(label.tolist()), k))

    def times_detuning(self, value: Dense) -> Dense:
        return self._times(value, self._gaps(value.layout)) if value else value
