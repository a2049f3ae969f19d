"""Normal-ordered polynomials in A*, A, ξ*, ξ with exact coefficients: star product, bracket, adjoint, labels.

No operation walks over monomials in Python. Besides its operators, each monomial carries one variable w per mode and
tone, whose exponent is the monomial's label plus an offset that keeps it positive. The w lead the lexicographic order,
so flint splits a polynomial by label with a few divisions.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from operator import add
from typing import TypeAlias

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from qhb.model import operators
from qhb.model.frames import Frame, Label, negated
from qhb.model.symbols import HBAR, IMAGINARY_UNIT
from qhb.support.memo import Memo, memoised

Raw: TypeAlias = fmpq_mpoly
"""A flint polynomial; a plain rational serves as a factor too."""
Variable = Hashable
"""The place of a factor in an `Operator`, or whatever stands for a parameter."""
Bond = tuple[int, ...]
"""The modes of a set of quantum bonds, in ascending order."""


class Poly:
    """An immutable polynomial: whole, in parts by label, or both.

    Each form and each derivative is made once, on demand.
    """

    __slots__ = ("blocks", "derivatives", "offset", "raw", "size")

    def __init__(self, raw: Raw = None, offset: int = 0, blocks: "dict[Label, Poly] | None" = None) -> None:
        self.raw = raw
        self.offset = offset
        self.blocks = blocks
        self.size: int = len(raw) if blocks is None else sum([block.size for block in blocks.values()])
        self.derivatives: list[dict[Bond, Raw] | None] = [None, None]

    @classmethod
    def of_parts(cls, parts: Mapping[Label, Raw]) -> "Poly":
        return cls(blocks={label: cls(raw) for label, raw in parts.items() if not raw.is_zero()})

    def __len__(self) -> int:
        return self.size

    def times(self, factor: Raw) -> "Poly":
        """The product with a number or a parameter."""
        if self.raw is not None:
            return Poly(self.raw * factor, self.offset)
        return Poly.of_parts({label: block.raw * factor for label, block in (self.blocks or {}).items()})


Pairs = Sequence[tuple[Poly, Poly]]

SMALL = 10_000
"""Products of fewer terms are formed whole: picking their parts would cost more."""


class Algebra(Memo):
    """The polynomials of one evaluation.

    Args:
        parameters: the commuting variables. Without ħ among them, ħ is 1.
        bonds: the highest power of ħ to form.
        ideal: monomials, as powers by variable, whose multiples are dropped.
    """

    def __init__(
        self, frame: Frame, parameters: Sequence[Variable], bonds: int, ideal: Iterable[Mapping[Variable, int]]
    ) -> None:
        self.frame = frame
        self.bonds = bonds
        self.width = frame.size
        self.modes = len(frame.modes)
        factors = tuple(range(2 * self.width))
        self.index = {variable: place for place, variable in enumerate([*factors, *parameters], self.width)}
        self._count = self.width + len(self.index)
        self.context = fmpq_mpoly_ctx.get(("v", self._count), "lex")
        self.zero = Poly(self.context.constant(0))
        adjoints = [self.monomial({variable: 1}) for variable in (*operators.conjugate(frame, factors), *parameters)]
        self._swap = [*self.context.gens()[: self.width], *adjoints]
        if IMAGINARY_UNIT in self.index:
            self._swap[self.index[IMAGINARY_UNIT]] = -self.monomial({IMAGINARY_UNIT: 1})
        self._ideal = [([(self.index[v], p) for v, p in powers.items()], self.monomial(powers)) for powers in ideal]
        self._shifts: dict[Label, Raw] = {}
        self._hbar = self.monomial({HBAR: 1}) if HBAR in self.index else None

    def monomial(self, powers: Mapping[Variable, int]) -> Raw:
        exponents = [0] * self._count
        for variable, power in powers.items():
            exponents[self.index[variable]] = power
        return self.context.term(1, tuple(exponents))

    def factor(self, place: int) -> Poly:
        """One of the A*, A, ξ* and ξ, by its place in an `Operator`."""
        operator = tuple(int(place == other) for other in range(2 * self.width))
        return Poly.of_parts({operators.label(self.frame, operator): self.monomial({place: 1})})

    def terms(self, poly: Poly) -> Iterable[tuple[tuple[int, ...], fmpq]]:
        """The exponents and the coefficient of each monomial, with i² = −1."""
        raw = self.whole(poly).raw
        if IMAGINARY_UNIT in self.index:
            raw %= self.monomial({IMAGINARY_UNIT: 2}) + 1
        return raw.terms()

    def _shift(self, exponents: Label) -> Raw:
        if exponents not in self._shifts:
            self._shifts[exponents] = self.context.term(1, exponents + (0,) * (self._count - self.width))
        return self._shifts[exponents]

    def _sum(self, raws: list[Raw]) -> Raw:
        while len(raws) > 1:
            raws = [*map(add, raws[::2], raws[1::2]), *raws[len(raws) & ~1 :]]
        return raws[0] if raws else self.zero.raw

    def total(self, polys: Iterable[Poly]) -> Poly:
        present = [poly for poly in polys if poly.size]
        if len(present) < 2:
            return present[0] if present else self.zero
        if 2 * sum([poly.size for poly in present if poly.blocks is None]) < sum([poly.size for poly in present]):
            by_label = defaultdict(list)
            for poly in present:
                for label, block in self.split(poly).items():
                    by_label[label].append(block.raw)
            return Poly.of_parts({label: self._sum(raws) for label, raws in by_label.items()})
        by_offset = defaultdict(list)
        for poly in map(self.whole, present):
            by_offset[poly.offset].append(poly.raw)
        top = max(by_offset)
        sums = [(top - offset, self._sum(raws)) for offset, raws in by_offset.items()]
        return Poly(self._sum([raw * self._shift((gap,) * self.width) if gap else raw for gap, raw in sums]), top)

    def truncated(self, poly: Poly) -> Poly:
        if not self._ideal or not poly.size:
            return poly
        if poly.raw is None:
            return Poly.of_parts({label: self._reduced(block.raw) for label, block in self.split(poly).items()})
        raw = self._reduced(poly.raw)
        return poly if len(raw) == poly.size else Poly(raw, poly.offset)

    def _reduced(self, raw: Raw) -> Raw:
        degrees = raw.degrees() if self._ideal else ()
        for powers, monomial in self._ideal:
            for place, power in powers:
                if degrees[place] < power:
                    break
            else:
                raw %= monomial
        return raw

    def split(self, poly: Poly) -> dict[Label, Poly]:
        """The parts of a polynomial by label, without their w."""
        if poly.blocks is None:
            poly.blocks = {}
            pending = [(poly.raw, (-poly.offset,) * self.width)]
            while pending:
                raw, base = pending.pop()
                if raw.is_zero():
                    continue
                first = tuple(map(int, raw.monomial(0)[: self.width]))
                last = tuple(map(int, raw.monomial(len(raw) - 1)[: self.width]))
                if first == last:
                    poly.blocks[tuple(map(add, base, first))] = Poly(raw // self._shift(first) if any(first) else raw)
                    continue
                c = next(c for c in range(self.width) if first[c] != last[c])
                cut = (*first[:c], (first[c] + last[c] + 1) // 2) + (0,) * (self.width - c - 1)
                high, low = divmod(raw, self._shift(cut))
                pending += [(high, tuple(map(add, base, cut))), (low, base)]
        return poly.blocks

    def whole(self, poly: Poly) -> Poly:
        """The polynomial, with its `raw` form there."""
        if poly.raw is None:
            blocks = self.split(poly)
            poly.offset = max([abs(n) for label in blocks for n in label], default=0)
            shifts = {label: self._shift(tuple([n + poly.offset for n in label])) for label in sorted(blocks)}
            poly.raw = self._sum([blocks[label].raw * shift for label, shift in shifts.items()])
        return poly

    def weighted(self, poly: Poly, weight: Callable[[Label], Raw | None]) -> Poly:
        """Multiply each part by a function of its label, and drop those for which it is None."""
        pairs = ((label, block, weight(label)) for label, block in self.split(poly).items())
        return Poly.of_parts({label: block.raw * factor for label, block, factor in pairs if factor is not None})

    def dagger(self, poly: Poly) -> Poly:
        blocks = self.split(poly).items()
        return Poly.of_parts({negated(label): block.raw.compose(*self._swap) for label, block in blocks})

    def _derivatives(self, poly: Poly, starred: bool) -> dict[Bond, Raw]:
        """Every non-zero ∂/∂A*^j, or ∂/∂A^j / j!, that the power of ħ allows."""
        found = poly.derivatives[starred]
        if found is None:
            found = poly.derivatives[starred] = {(): poly.raw}
            start = self.width + (0 if starred else self.modes)
            frontier: list[Bond] = [()]
            for bond in frontier:
                for k in range(bond[-1] if bond else 0, self.modes if len(bond) <= self.bonds else 0):
                    raw = found[bond].derivative(start + k)
                    if not raw.is_zero():
                        longer = (*bond, k)
                        found[longer] = raw if starred else raw * fmpq(1, longer.count(k))
                        frontier.append(longer)
        return found

    def _contract(self, pairs: Pairs, bracket: bool) -> Raw:
        """Σ f ⋆ g or Σ ⟦f, g⟧, over pairs whose offsets have one sum."""
        by_power: dict[int, list[Raw]] = defaultdict(list)
        for f, g in pairs:
            if not bracket and not self.bonds:
                by_power[0].append(f.raw * g.raw)
                continue
            for left, right, negative in ((f, g, False), (g, f, True))[: 1 + bracket]:
                starred = self._derivatives(right, True)
                for bond, raw in self._derivatives(left, False).items():
                    if 0 <= len(bond) - bracket <= self.bonds and bond in starred:
                        by_power[len(bond) - bracket].append((-raw if negative else raw) * starred[bond])
        if self._hbar is None:
            return self._sum([raw for raws in by_power.values() for raw in raws])
        return self._sum([self._sum(raws) * self._hbar**h if h else self._sum(raws) for h, raws in by_power.items()])

    def products(
        self, pairs: Pairs, *, bracket: bool = False, residues: Collection[int] | None = None, hermitian: bool = False
    ) -> Poly:
        """Σ f ⋆ g, or Σ ⟦f, g⟧.

        Args:
            residues: parts whose label has another residue may be left out.
            hermitian: the sum is its own adjoint, and the residues are symmetric, so half its parts give the others.
        """
        whole: dict[int, list[tuple[Poly, Poly]]] = defaultdict(list)
        parts: dict[Label, list[tuple[Poly, Poly]]] = defaultdict(list)
        origin = (0,) * self.width
        residue = self.frame.residue
        if residues is None or sum([f.size * g.size for f, g in pairs]) < SMALL:
            for f, g in pairs:
                whole[self.whole(f).offset + self.whole(g).offset].append((f, g))
            return self.truncated(
                self.total([Poly(self._contract(same, bracket), offset) for offset, same in whole.items()])
            )
        for f, g in pairs:
            partners = [(residue(label), label, block) for label, block in self.split(g).items()]
            for label, block in self.split(f).items():
                own = residue(label)
                for other, partner_label, partner in partners:
                    if own + other in residues and self._within_drives(
                        label[self.modes :], partner_label[self.modes :]
                    ):
                        parts[tuple(map(add, label, partner_label))].append((block, partner))
        raws = {
            label: self._reduced(self._contract(same, bracket))
            for label, same in parts.items()
            if not hermitian or label >= origin
        }
        return Poly.of_parts(
            raws
            | {negated(label): raw.compose(*self._swap) for label, raw in raws.items() if hermitian and label > origin}
        )

    @memoised
    def _within_drives(self, one: Label, other: Label) -> bool:
        """Whether the fewest drive photons that two labels need, taken together, escape the ideal."""
        sizes = [[max(0, sign * a) + max(0, sign * b) for a, b in zip(one, other, strict=True)] for sign in (-1, 1)]
        powers = dict(enumerate(sizes[0] + sizes[1], self.width + 2 * self.modes))
        return not any(all(powers.get(place, 0) >= power for place, power in needs) for needs, _ in self._ideal)

    def integrate(self, gradient: Sequence[Poly], sign: int) -> Poly:
        """The f with ∂f/∂A*_k = gradient[k] and f† = sign · f, without its constant."""
        pieces = []
        for k, poly in enumerate(map(self.whole, gradient)):
            raw = self._without(poly.raw, range(k)).integral(self.width + k)
            pieces.append(Poly(raw * self._shift(tuple(int(c != k) for c in range(self.width))), poly.offset + 1))
        found = self.whole(self.total(pieces))
        creating = Poly(self._without(found.raw, range(self.modes, 2 * self.modes)), found.offset)
        return self.total([found, self.dagger(creating).times(sign)])

    def constant(self, poly: Poly) -> Poly:
        """The part that has no A* or A, and a label that the frame keeps."""
        whole = self.whole(poly)
        drives_alone = Poly(self._without(whole.raw, range(2 * self.modes)), whole.offset)
        return self.weighted(drives_alone, lambda label: 1 if self.frame.keeps(label) else None)

    def _without(self, raw: Raw, factors: Iterable[int]) -> Raw:
        for place in factors:
            raw %= self.context.gen(self.width + place)
        return raw
