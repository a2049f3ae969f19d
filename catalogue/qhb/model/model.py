"""The model as the engine reads it, with every symbol known by its kind:

H   = Σ_k δ_k a_k† a_k + Σ_j Σ_m (g_{m,j} / m) x_j^m
x_j = Σ_k λ_jk (a_k exp(-iω'_k t) + h.c.) + Σ_l (η_jl ξ_l exp(-iω_l t) + c.c.)
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from qhb.model import operators
from qhb.model.frames import Frame, Label
from qhb.model.mixers import Ranks, allowed_mixers, mixers_text
from qhb.model.operators import Operator
from qhb.model.series import Number, Series
from qhb.model.symbols import HBAR, IMAGINARY_UNIT, Kind, Symbol, mixer
from qhb.support import limits
from qhb.support.errors import InputError, quoted

NAMED_RANKS = range(3, 100)
"""The mixers that can be given a value, whether or not a result holds them."""


@dataclass(frozen=True, eq=False)
class Model:
    """A symbolic model with its frame. `Oscillator` describes the fields that are not listed here.

    A lone junction may have the name ``""``. Its η is then 1, and so is its λ if there is only one mode.

    Attributes:
        values: numbers for symbols, put in before the evaluation.
        imaginary_parts: the imaginary part of each η that is complex. `values` holds its real part.
    """

    frame: Frame
    mixers: Ranks = "all"
    hbar: int | str = 1
    delta_order: int = 1
    junctions: tuple[str, ...] = ("",)
    values: Mapping[Symbol, Number] = field(default_factory=dict)
    imaginary_parts: Mapping[Symbol, Number] = field(default_factory=dict)

    @property
    def has_named_junctions(self) -> bool:
        return self.junctions != ("",)

    @cached_property
    def deltas(self) -> dict[int, Symbol]:
        """δ, by mode."""
        return {k: Symbol(Kind.DETUNING, (self.frame.modes[k],)) for k in self.frame.detuned}

    @cached_property
    def epsilons(self) -> dict[tuple[int, int], Symbol]:
        """ε, by mode and tone."""
        frame = self.frame
        return {(k, l): Symbol(Kind.LINEAR_DRIVE, (frame.modes[k], frame.tones[l])) for k, l in frame.resonant_drives}

    def _pairs(self, kind: Kind, names: tuple[str, ...]) -> dict[tuple[int, int], Symbol]:
        junctions = enumerate(self.junctions)
        return {(j, k): Symbol(kind, (junction, name)) for j, junction in junctions for k, name in enumerate(names)}

    @cached_property
    def lambdas(self) -> dict[tuple[int, int], Symbol]:
        """λ, by junction and mode. A lone mode on an unnamed junction has λ = 1, unless λ is given a value."""
        every = self._pairs(Kind.PARTICIPATION, self.frame.modes)
        if len(every) > 1 or self.has_named_junctions:
            return every
        return {pair: symbol for pair, symbol in every.items() if symbol in self.values}

    @cached_property
    def etas(self) -> dict[tuple[int, int], Symbol]:
        """η, by junction and tone. An unnamed junction has η = 1."""
        return self._pairs(Kind.DRIVE_SHARE, self.frame.tones) if self.has_named_junctions else {}

    @cached_property
    def displacements(self) -> list[Symbol]:
        """ξ, by tone."""
        return [Symbol(Kind.DISPLACEMENT, (name,)) for name in self.frame.tones]

    @cached_property
    def parameters(self) -> list[Symbol]:
        """The real symbols that a coefficient can hold, other than the mixers and ħ."""
        groups = (self.deltas, self.epsilons, self.lambdas, self.etas)
        return [symbol for group in groups for symbol in group.values()] + list(self.frame.bases)

    @cached_property
    def symbols(self) -> dict[str, Symbol]:
        """Every symbol that a result can hold, by the name under which it is typed and stored."""
        mixers = [mixer(m, junction) for junction in self.junctions for m in NAMED_RANKS]
        every = [*mixers, *self.parameters, *self.displacements, HBAR, IMAGINARY_UNIT]
        named: dict[str, Symbol] = {}
        for symbol in every:
            if named.setdefault(symbol.name, symbol) is not symbol:
                raise InputError(f"{symbol.name} would stand for two symbols; use names without _")
        return named

    def allowed(self, order: int) -> tuple[int, ...]:
        """The ranks of the mixers that can occur through an order."""
        return tuple(sorted({m for _, m in self.mixer_symbols(order)}))

    def mixer_symbols(self, order: int) -> dict[tuple[int, int], Symbol]:
        """The g that are not known to be zero, by junction and rank."""
        ranks = allowed_mixers(self.mixers, order)
        every = {(j, m): mixer(m, junction) for j, junction in enumerate(self.junctions) for m in ranks}
        return {pair: symbol for pair, symbol in every.items() if self.values.get(symbol) != 0}

    @property
    def has_symbolic_unit(self) -> bool:
        """Whether the frame has a single independent frequency, and that has no value in which to measure rates."""
        first, *others = self.frame.bases
        return not others and not self.values.get(first)

    def step(self, order: int) -> int:
        """The order of the lowest mixer."""
        return min(self.allowed(order), default=3) - 2

    def frequency(self, label: Label) -> Series:
        """ν of a label."""
        pairs = zip(self.frame.bases, self.frame.frequency(label), strict=True)
        return Series({(0, ((base, 1),)): c for base, c in pairs})

    def describe(self) -> str:
        """The model in a few words, for the title of a result."""
        frame = self.frame
        words = [f"frame {frame.text}", mixers_text(self.mixers, in_words=True)]
        owners = {"modes": frame.modes, "tones": frame.tones, "junctions": self.junctions}
        for kind, names in owners.items():
            if any(names):
                words.append(f"{kind} {', '.join(names)}")
        if frame.slow:
            processes = map(frame.process_text, sorted(frame.slow, reverse=True))
            words.append("keeping " + " and ".join(processes))
        if frame.resum:
            words.append("delta resummed")
        if self.delta_order == 2:
            words.append("delta at order 2")
        if self.hbar == 0:
            words.append("classical")
        return ", ".join(words)

    def term(self, written: str) -> Operator:
        """The operator that a user typed. It is refused if it is a constant, or if the frame does not keep it."""
        frame = self.frame
        operator = operators.parse(frame, written)
        if operators.is_constant(frame, operator):
            raise InputError(
                f"{quoted(written)} is a constant, which K leaves out unless asked;"
                " use hamiltonian --constant, or ask for an operator with Ad or A"
            )
        self.check_kept(operator)
        return operator

    def check_kept(self, operator: Operator) -> None:
        """Refuse an operator that the frame does not keep, and name a frame that would."""
        frame = self.frame
        label = operators.label(frame, operator)
        if not frame.keeps(label):
            name = frame.process_text(label)
            remedy = f'use --frame "{name}" or --keep "{name}"' if min(label) < 0 < max(label) else "no frame keeps it"
            raise InputError(f"{operators.text(frame, operator)} is not static in the frame {frame.text}; {remedy}")

    def leading_order(self, operator: Operator) -> int:
        """The lowest order at which the mixers can give an operator's number of legs."""
        frame = self.frame
        legs = sum(operator)
        Ad, A, xis, xi = operators.parts(frame, operator)
        if legs == 2 and any((Ad[k] and xi[l]) or (A[k] and xis[l]) for k, l in frame.resonant_drives):
            return 1
        if legs == 2 and any(Ad[k] and A[k] for k in frame.detuned):
            return self.delta_order
        ranks = self.allowed(limits.ORDER)
        reached = {0}
        for order in range(1, limits.ORDER + 1):
            if any(order - m + 2 in reached for m in ranks):
                reached.add(order)
                if order >= legs - 2 and (order - legs) % 2 == 0:
                    return order
        if legs % 2 and not any(m % 2 for m in ranks):
            raise InputError(
                f"{operators.text(frame, operator)} has {legs} legs, and parity forbids an odd number with even mixers,"
                " as in any symmetric potential; double the process, or allow an odd mixer"
            )
        raise InputError(
            f"{operators.text(frame, operator)} has {legs} legs, which no diagram with mixers"
            f" {mixers_text(self.mixers)} gives by the limit of order {limits.ORDER};"
            " allow other mixers or choose another term"
        )
