"""An oscillator's constants as elements of the algebra, and the way back from polynomials to series.

Frequencies enter in one of three ways. A single independent frequency is set to 1, and restored at the end by
dimension. Several that have values give numeric propagators. Several without values give one variable for the inverse
of each combination that can occur.
"""

from collections import defaultdict
from fractions import Fraction
from functools import partial
from itertools import islice
from math import ceil, log2

from flint import fmpq

from qhb.engine.algebra import Algebra, Poly, Raw
from qhb.engine.forest import memoised
from qhb.engine.reach import Reach
from qhb.model import fractions, operators, resonances
from qhb.model.frames import Form, Label, less, negated, suffix
from qhb.model.operators import Operator
from qhb.model.oscillator import Oscillator
from qhb.model.series import Monomial, Number, Series, monomial_of
from qhb_builder.errors import InputError
from qhb_builder.notation import leaf_parts


def _rational(value: Number) -> Raw:
    return fmpq(*value.as_integer_ratio())


class Ring:
    """The constants of one evaluation.

    Args:
        deepest: the last order at which a propagator occurs.
    """

    def __init__(self, oscillator: Oscillator, order: int, reach: Reach, *, deepest: int) -> None:
        self.memo: dict[object, dict[tuple[object, ...], object]] = defaultdict(dict)
        self.oscillator, self.frame, self.delta_order = oscillator, oscillator._frame, oscillator.delta_order
        frame, values, allowed = self.frame, oscillator.values, oscillator._allowed(order)
        self.rounded = any(isinstance(value, float) for value in values.values())
        self.turning = bool(frame.slow) or (frame.resum and bool(frame.conditions))
        labels = partial(resonances.reachable_labels, frame, allowed=allowed, drives=reach.drives)

        self.bases = self._base_values()
        inverses: list[str] = []
        if self.bases is None:
            forms = (frame.frequency(label) for label in labels(deepest) if not frame.keeps(label))
            inverses = sorted({fractions.primitive(form, frame.bases)[1] for form in forms})
        elif len(self.bases) > 1:
            # Large propagators can cancel among the diagrams, and each of them then costs this many bits.
            lost = log2(resonances.closeness(frame, self.bases, labels(order)))
            self._bits = 64 + ceil(lost * order / (min(allowed, default=3) - 2))

        early = list(oscillator._lambdas().values())
        late = [*oscillator._deltas().values(), *oscillator._epsilons().values()]
        # Values go in early where they can. A lone frequency is restored by counting the g, which so stay symbols.
        (late if len(frame.bases) == 1 else early).extend(f"g{m}" for m in allowed)
        frequencies = list(frame.bases) if self.bases is None and self.turning else []
        symbols = (
            late + [name for name in early if name not in values] + frequencies + [f"1/{name}" for name in inverses]
        )
        counted = oscillator.hbar == "symbol" or any("hbar" in powers for powers in reach.ideal)
        self.algebra = Algebra(frame, ["hbar"] * counted + symbols, reach.bonds, reach.ideal)

        def constant(name: str) -> Raw:
            return _rational(values[name]) if name in early and name in values else self.algebra.monomial({name: 1})

        self.g = {m: constant(f"g{m}") for m in allowed}
        self.delta = {k: constant(name) for k, name in oscillator._deltas().items()}
        self._epsilon = {pair: constant(name) for pair, name in oscillator._epsilons().items()}
        self._lambda = {k: constant(name) for k, name in oscillator._lambdas().items()}
        factors = zip(operators.colours(frame), operators.factor_names(frame), strict=True)
        self.leaves = {colour: (*leaf_parts(colour), self.algebra.factor(name)) for colour, name in factors}

    @memoised
    def residues(self, distance: int) -> set[int]:
        """The residues of the resonant labels, or of the labels that so many more legs take to those or
        their conjugates.
        """
        frame = self.frame
        steps = [frame.residue(frame.unit(index)) for index in range(frame.size)]
        if distance > 0:
            return {
                sign * (r + step)
                for r in self.residues(distance - 1)
                for step in (0, *steps, *(-s for s in steps))
                for sign in (1, -1)
            }
        kept = [0] + [sign * frame.residue(label) for label in frame.slow for sign in (1, -1)]
        return {step + r for step in steps[: len(frame.modes)] for r in kept}

    def _base_values(self) -> list[Fraction] | None:
        names, values = self.frame.bases, self.oscillator.values
        if len(names) == 1:
            return [Fraction(1)]
        absent = [name for name in names if name not in values]
        if absent and len(absent) < len(names):
            raise InputError(f"give a value for every frequency or for none; {', '.join(absent)} has none")
        return None if absent else [Fraction(values[name]) for name in names]

    def annihilator(self, k: int) -> Poly:
        return self.algebra.factor("A" + suffix(self.frame.modes[k]))

    def participating(self, k: int, poly: Poly) -> Poly:
        """λ_k × poly"""
        return poly.times(self._lambda[k]) if k in self._lambda else poly

    def linear_drive(self, k: int, n: int) -> Poly:
        """∂/∂A*_k of the linear terms ε (ξ A* + ξ* A), which have order 1."""
        pairs = [(self.frame.tones[l], epsilon) for (mode, l), epsilon in self._epsilon.items() if mode == k and n == 1]
        return self.algebra.total([self.algebra.factor("xi" + suffix(tone)).times(epsilon) for tone, epsilon in pairs])

    def resonant(self, k: int, poly: Poly) -> Poly:
        """Res_k"""
        return self.algebra.weighted(poly, lambda label: 1 if self.frame.keeps(less(label, k)) else None)

    def _number(self, form: Form) -> Fraction:
        return sum((c * value for c, value in zip(form, self.bases or (), strict=True)), Fraction(0))

    @memoised
    def propagator(self, k: int, direction: int, label: Label) -> Raw | None:
        """1 / (±ν − ω'_k), or None where the edge is resonant."""
        process = less(label if direction > 0 else negated(label), k)
        if self.frame.keeps(process):
            return None
        form = self.frame.frequency(process)
        if self.bases is None:
            scale, name = fractions.primitive(form, self.frame.bases)
            return self.algebra.monomial({f"1/{name}": 1}) / _rational(scale)
        gap = self._number(form)
        if gap == 0:
            raise resonances.exact_resonance(self.frame, process)
        if not self.rounded or len(self.bases) == 1:
            return _rational(1 / gap)
        # Rounding keeps the common denominator a power of two, and so the numbers short.
        unit = Fraction(2) ** (self._bits + ceil(log2(max(self.bases))))
        return _rational(round(unit / gap) / unit)

    def detuning(self, k: int, label: Label) -> Raw:
        """ν − ω'_k"""
        form = self.frame.frequency(less(label, k))
        if self.bases is not None:
            return _rational(self._number(form))
        return sum(
            self.algebra.monomial({name: 1}) * _rational(c) for name, c in zip(self.frame.bases, form, strict=True)
        )

    def read(self, orders: dict[int, Poly], *, dimension: int) -> dict[Operator, Series]:
        """The coefficient of each operator. `dimension` is 1 for a frequency and 0 for a pure number."""
        width, values = self.frame.size, self.oscillator.values
        found: dict[Operator, dict[tuple[int, Monomial], Fraction]] = defaultdict(lambda: defaultdict(Fraction))
        for n, poly in orders.items():
            for exponents, coefficient in self.algebra.whole(poly).raw.terms():
                operator = tuple(map(int, exponents[width : 3 * width]))
                monomial = self._monomial(tuple(map(int, islice(exponents, 3 * width, None))), dimension)
                found[operator][n, monomial] += Fraction(int(coefficient.p), int(coefficient.q))
        series = {operator: self.simplified(Series(terms)) for operator, terms in found.items()}
        if values:
            series = {operator: one.given(values) for operator, one in series.items()}
        return {operator: one for operator, one in series.items() if one}

    def simplified(self, series: Series) -> Series:
        return fractions.reduced(series, self.frame.bases) if self.bases is None else series

    @memoised
    def _monomial(self, exponents: tuple[int, ...], dimension: int) -> Monomial:
        powers: dict[str, int] = defaultdict(int)
        for name, power in zip(self.algebra.names[3 * self.frame.size :], exponents, strict=True):
            if power and (name != "hbar" or self.oscillator.hbar == "symbol"):
                powers[name.removeprefix("1/")] += -power if name.startswith("1/") else power
        if len(self.frame.bases) == 1:
            rates = sum(power for name, power in powers.items() if name.startswith(("g", "delta", "epsilon")))
            powers[self.frame.bases[0]] = dimension - rates
        return monomial_of(powers)
