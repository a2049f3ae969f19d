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

    Attributes:
        raw: the whole form, in which the powers of the w carry the labels. It is None until it is made.
        offset: how far each power of a w in `raw` exceeds the label.
        blocks: the parts by label, which hold no w. It is None until they are made.
        size: the number of monomials.
        derivatives: those by A and those by A*, as `Algebra._derivatives` keeps them.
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


def _between(highest: Label, lowest: Label) -> Label:
    """Powers of w that lie midway between these two in lexicographic order, and above the lower."""
    place = 0
    while highest[place] == lowest[place]:
        place += 1
    middle = (highest[place] + lowest[place] + 1) // 2
    later_places = len(highest) - place - 1
    return (*highest[:place], middle) + (0,) * later_places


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

        # flint's variables are the w, then the factors of an operator, then the parameters.
        factors = tuple(range(2 * self.width))
        variables = [*factors, *parameters]
        self.index = {variable: place for place, variable in enumerate(variables, start=self.width)}
        self._count = self.width + len(self.index)
        self.context = fmpq_mpoly_ctx.get(("v", self._count), "lex")
        self.zero = Poly(self.context.constant(0))

        self._swap = self._adjoint_variables(factors, parameters)
        self._ideal = []
        for powers in ideal:
            by_place = [(self.index[variable], power) for variable, power in powers.items()]
            self._ideal.append((by_place, self.monomial(powers)))
        self._shifts: dict[Label, Raw] = {}
        self._hbar = self.monomial({HBAR: 1}) if HBAR in self.index else None

    def _adjoint_variables(self, factors: tuple[int, ...], parameters: Sequence[Variable]) -> list[Raw]:
        """What each of flint's variables becomes in the adjoint: a factor its conjugate, and i its negative."""
        images = list(self.context.gens()[: self.width])
        for factor in operators.conjugate(self.frame, factors):
            images.append(self.monomial({factor: 1}))
        for parameter in parameters:
            variable = self.monomial({parameter: 1})
            images.append(-variable if parameter is IMAGINARY_UNIT else variable)
        return images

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
        """The monomial with these powers of the w."""
        if exponents not in self._shifts:
            self._shifts[exponents] = self.context.term(1, exponents + (0,) * (self._count - self.width))
        return self._shifts[exponents]

    def _sum(self, raws: list[Raw]) -> Raw:
        """The sum, taken in pairs so that flint always merges polynomials of a like size."""
        while len(raws) > 1:
            unpaired = raws[-1:] if len(raws) % 2 else []
            raws = [*map(add, raws[::2], raws[1::2]), *unpaired]
        return raws[0] if raws else self.zero.raw

    def total(self, polys: Iterable[Poly]) -> Poly:
        """The sum. It is taken label by label if most of its monomials are split already, and otherwise whole."""
        present = [poly for poly in polys if poly.size]
        if len(present) < 2:
            return present[0] if present else self.zero
        size = sum([poly.size for poly in present])
        unsplit_size = sum([poly.size for poly in present if poly.blocks is None])
        if 2 * unsplit_size < size:
            return self._total_by_label(present)
        return self._total_whole(present)

    def _total_by_label(self, polys: list[Poly]) -> Poly:
        by_label = defaultdict(list)
        for poly in polys:
            for label, block in self.split(poly).items():
                by_label[label].append(block.raw)
        return Poly.of_parts({label: self._sum(raws) for label, raws in by_label.items()})

    def _total_whole(self, polys: list[Poly]) -> Poly:
        """Polynomials of one offset add directly. Each such sum is then raised to the largest offset."""
        by_offset = defaultdict(list)
        for poly in map(self.whole, polys):
            by_offset[poly.offset].append(poly.raw)
        largest = max(by_offset)
        sums = []
        for offset, raws in by_offset.items():
            raw = self._sum(raws)
            if offset < largest:
                raw = raw * self._shift((largest - offset,) * self.width)
            sums.append(raw)
        return Poly(self._sum(sums), largest)

    def truncated(self, poly: Poly) -> Poly:
        """A polynomial without the multiples of the ideal, which cannot reach the wanted term."""
        if not self._ideal or not poly.size:
            return poly
        if poly.raw is None:
            return Poly.of_parts({label: self._reduced(block.raw) for label, block in self.split(poly).items()})
        raw = self._reduced(poly.raw)
        return poly if len(raw) == poly.size else Poly(raw, poly.offset)

    def _reduced(self, raw: Raw) -> Raw:
        """A polynomial without the multiples of the ideal."""
        degrees = raw.degrees() if self._ideal else ()
        for powers, monomial in self._ideal:
            for place, power in powers:
                if degrees[place] < power:
                    break  # no multiple of this monomial can occur, which saves the division
            else:
                raw %= monomial
        return raw

    def split(self, poly: Poly) -> dict[Label, Poly]:
        """The parts of a polynomial by label, without their w.

        The monomials are sorted by their powers of w. So a piece has one label if its first and last monomials agree
        in them. Otherwise a division by a power of w between those two cuts the piece in half.
        """
        if poly.blocks is not None:
            return poly.blocks
        width = self.width
        blocks = poly.blocks = {}
        pieces = [(poly.raw, (-poly.offset,) * width)]
        while pieces:
            raw, base = pieces.pop()  # the label of a monomial is base + its powers of w
            if raw.is_zero():
                continue
            highest = tuple(map(int, raw.monomial(0)[:width]))
            lowest = tuple(map(int, raw.monomial(len(raw) - 1)[:width]))
            if highest == lowest:
                label = tuple(map(add, base, highest))
                blocks[label] = Poly(raw // self._shift(highest) if any(highest) else raw)
            else:
                cut = _between(highest, lowest)
                above, below = divmod(raw, self._shift(cut))
                pieces.append((above, tuple(map(add, base, cut))))
                pieces.append((below, base))
        return blocks

    def whole(self, poly: Poly) -> Poly:
        """The same polynomial, after its `raw` form has been made from its parts if it had none."""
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
        """Every non-zero ∂/∂A*^j if `starred`, or else ∂/∂A^j / j!, that the power of ħ allows.

        Each is found from a shorter one. The modes are taken in ascending order, so that no derivative comes twice.
        """
        found = poly.derivatives[starred]
        if found is None:
            found = poly.derivatives[starred] = {(): poly.raw}
            start = self.width + (0 if starred else self.modes)
            frontier: list[Bond] = [()]
            for bond in frontier:
                if len(bond) > self.bonds:  # a bracket divides by ħ, and so needs one bond more than `bonds`
                    continue
                last_mode = bond[-1] if bond else 0
                for k in range(last_mode, self.modes):
                    raw = found[bond].derivative(start + k)
                    if not raw.is_zero():
                        longer = (*bond, k)
                        found[longer] = raw if starred else raw * fmpq(1, longer.count(k))
                        frontier.append(longer)
        return found

    def _contract(self, pairs: Pairs, bracket: bool) -> Raw:
        """Σ f ⋆ g or Σ ⟦f, g⟧, over pairs whose offsets have one sum.

        f ⋆ g = Σ_j ħ^|j| (∂^j f / ∂A^j) (∂^j g / ∂A*^j) / j!,    ⟦f, g⟧ = (f ⋆ g − g ⋆ f) / ħ
        """
        if not bracket and not self.bonds:
            return self._sum([f.raw * g.raw for f, g in pairs])

        by_power_of_hbar: dict[int, list[Raw]] = defaultdict(list)
        divided_out = int(bracket)
        for f, g in pairs:
            orderings = ((f, g, False), (g, f, True)) if bracket else ((f, g, False),)
            for left, right, is_subtracted in orderings:
                by_A_star = self._derivatives(right, starred=True)
                for bond, by_A in self._derivatives(left, starred=False).items():
                    power = len(bond) - divided_out
                    if 0 <= power <= self.bonds and bond in by_A_star:
                        signed = -by_A if is_subtracted else by_A
                        by_power_of_hbar[power].append(signed * by_A_star[bond])
        return self._series_in_hbar(by_power_of_hbar)

    def _series_in_hbar(self, by_power: Mapping[int, list[Raw]]) -> Raw:
        """Σ ħ^power × polynomial. If ħ is no variable, it is 1."""
        if self._hbar is None:
            return self._sum([raw for raws in by_power.values() for raw in raws])
        terms = []
        for power, raws in by_power.items():
            raw = self._sum(raws)
            terms.append(raw * self._hbar**power if power else raw)
        return self._sum(terms)

    def products(
        self, pairs: Pairs, *, bracket: bool = False, residues: Collection[int] | None = None, hermitian: bool = False
    ) -> Poly:
        """Σ f ⋆ g, or Σ ⟦f, g⟧.

        Args:
            residues: parts whose label has another residue may be left out.
            hermitian: the sum is its own adjoint, and the residues are symmetric, so half its parts give the others.
        """
        if residues is None or sum([f.size * g.size for f, g in pairs]) < SMALL:
            return self._whole_products(pairs, bracket)

        zero_label = (0,) * self.width
        parts = {}
        adjoint_parts = {}
        for label, block_pairs in self._blocks_to_multiply(pairs, residues).items():
            if hermitian and label < zero_label:
                continue
            parts[label] = self._reduced(self._contract(block_pairs, bracket))
            if hermitian and label > zero_label:
                adjoint_parts[negated(label)] = parts[label].compose(*self._swap)
        return Poly.of_parts(parts | adjoint_parts)

    def _whole_products(self, pairs: Pairs, bracket: bool) -> Poly:
        by_offset = defaultdict(list)
        for f, g in pairs:
            offset = self.whole(f).offset + self.whole(g).offset
            by_offset[offset].append((f, g))
        sums = [Poly(self._contract(same, bracket), offset) for offset, same in by_offset.items()]
        return self.truncated(self.total(sums))

    def _blocks_to_multiply(self, pairs: Pairs, residues: Collection[int]) -> dict[Label, list[tuple[Poly, Poly]]]:
        """The pairs of parts whose product is wanted, by the label of that product."""
        residue_of = self.frame.residue
        modes = self.modes
        wanted = defaultdict(list)
        for f, g in pairs:
            right_parts = [(residue_of(label), label, block) for label, block in self.split(g).items()]
            for left_label, left in self.split(f).items():
                left_residue = residue_of(left_label)
                for right_residue, right_label, right in right_parts:
                    if left_residue + right_residue not in residues:
                        continue
                    if self._within_drives(left_label[modes:], right_label[modes:]):
                        label = tuple(map(add, left_label, right_label))
                        wanted[label].append((left, right))
        return wanted

    @memoised
    def _within_drives(self, one: Label, other: Label) -> bool:
        """Whether a product of parts with these photon labels can have a monomial that the ideal does not drop."""
        # A negative label needs so many factors ξ*, and a positive one so many ξ. Those of both parts add.
        photons = list(zip(one, other, strict=True))
        least_xi_star = [max(0, -a) + max(0, -b) for a, b in photons]
        least_xi = [max(0, a) + max(0, b) for a, b in photons]
        first_place = self.width + 2 * self.modes
        least_powers = dict(enumerate(least_xi_star + least_xi, first_place))

        for powers, _ in self._ideal:
            is_multiple = all(least_powers.get(place, 0) >= power for place, power in powers)
            if is_multiple:
                return False
        return True

    def integrate(self, gradient: Sequence[Poly], sign: int) -> Poly:
        """The f with ∂f/∂A*_k = gradient[k] and f† = sign · f, without its constant.

        Each monomial is integrated over the first A*_k that it holds. Those without any A* are the adjoints of those
        without any A.
        """
        pieces = []
        for k, derivative in enumerate(map(self.whole, gradient)):
            not_yet_integrated = self._without(derivative.raw, range(k))
            integral = not_yet_integrated.integral(self.width + k)
            # A*_k lowers the label of mode k by one: so the offset grows by one, and every other w makes up for it.
            others = tuple(int(place != k) for place in range(self.width))
            pieces.append(Poly(integral * self._shift(others), derivative.offset + 1))
        with_A_star = self.whole(self.total(pieces))

        annihilators = range(self.modes, 2 * self.modes)
        without_A = Poly(self._without(with_A_star.raw, annihilators), with_A_star.offset)
        without_A_star = self.dagger(without_A).times(sign)
        return self.total([with_A_star, without_A_star])

    def constant(self, poly: Poly) -> Poly:
        """The part that has no A* or A, and a label that the frame keeps."""
        whole = self.whole(poly)
        drives_alone = Poly(self._without(whole.raw, range(2 * self.modes)), whole.offset)
        return self.weighted(drives_alone, lambda label: 1 if self.frame.keeps(label) else None)

    def _without(self, raw: Raw, factors: Iterable[int]) -> Raw:
        """A polynomial without its monomials that hold any of these factors."""
        for place in factors:
            raw %= self.context.gen(self.width + place)
        return raw
