"""The symbolic model: H = Σ δ_k a_k† a_k + Σ (g_m / m) x^m, in a chosen frame."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from fractions import Fraction
from math import isfinite
from numbers import Rational, Real
from types import MappingProxyType

from qhb import limits
from qhb.model import operators
from qhb.model.frames import Frame, suffix
from qhb.model.operators import Operator
from qhb.model.series import Number
from qhb_builder.errors import InputError, quoted

Mixers = str | Iterable[int] | None
MIXER_SYMBOL = re.compile(r"g([3-9]|[1-9][0-9])")


def read_mixers(mixers: Mixers) -> str | tuple[int, ...]:
    """``"all"``, ``"even"``, or the ranks in ascending order."""
    if mixers is None or (isinstance(mixers, str) and mixers in ("all", "even")):
        return mixers or "all"
    if isinstance(mixers, str):
        if not re.fullmatch(r"g?[0-9]{1,9}([,\s]+g?[0-9]{1,9})*", limits.short("the mixers", mixers)):
            raise InputError(f"cannot read the mixers {quoted(mixers)}; write even, all, or ranks such as 3,4")
        mixers = map(int, re.findall("[0-9]+", mixers))
    ranks = mixers if isinstance(mixers, Iterable) else [mixers]
    return tuple(sorted({limits.whole("a mixer's rank", m, 3, limits.ORDER + 2) for m in ranks}))


def allowed_mixers(mixers: Mixers, order: int) -> tuple[int, ...]:
    """The ranks that can occur through an order."""
    read = read_mixers(mixers)
    if isinstance(read, str):
        return tuple(range(4, order + 3, 2) if read == "even" else range(3, order + 3))
    return tuple(m for m in read if m <= order + 2)


def _names(what: str, given: str | Iterable[str]) -> tuple[str, ...]:
    if isinstance(given, str):
        return tuple(part.strip() for part in limits.short(what, given).split(",") if part.strip())
    if not isinstance(given, Iterable):
        raise InputError(f"{what} must be text or a list of texts; got {quoted(given)}")
    return tuple(given)


@dataclass(frozen=True)
class Oscillator:
    """A driven nonlinear oscillator, in the frame in which its effective Hamiltonian is wanted.

    Args:
        frame: ``"Q:P"`` (the mode turns at P/Q of the drive), ``"generic"``, ``"undriven"``, or resonance conditions
            such as ``"2 a = b + pump"``, separated by commas.
        mixers: ``"all"``, ``"even"``, or the ranks m of the g_m that are present.
        hbar: 1, 0 for the classical limit, or ``"symbol"``.
        keep: slow processes to keep in K, as Q:P or as conditions.
        modes, tones: their names. When neither is given, a name in a condition that starts with pump, drive or tone
            is a tone and any other is a mode. When one is given, the other names in a condition make up the other.
        resum: turn each mode at its own frequency and keep the frame's processes as slow ones. This resums δ.
        delta_order: the order at which δ counts. With even mixers, 2 converges better than 1.
        values: numbers for symbols, put in before the evaluation. That makes high orders with several independent
            frequencies affordable. Integers and fractions stay exact.

    >>> Oscillator("5:3", mixers="even").describe()
    'frame 5:3, even mixers'
    """

    frame: str = "generic"
    _: KW_ONLY
    mixers: Mixers = "all"
    hbar: int | str = 1
    keep: str | Iterable[str] = ()
    modes: str | Iterable[str] = ()
    tones: str | Iterable[str] = ()
    resum: bool = False
    delta_order: int = 1
    values: Mapping[str, Number] = field(default_factory=dict, hash=False)
    _frame: Frame = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        if self.hbar not in (0, 1, "symbol"):
            raise InputError(f'hbar must be 1, 0 (classical) or "symbol"; got {quoted(self.hbar)}')
        object.__setattr__(self, "hbar", self.hbar if isinstance(self.hbar, str) else int(self.hbar))
        object.__setattr__(self, "delta_order", limits.whole("delta_order", self.delta_order, 1, 2))
        keep, modes, tones = (_names(name, getattr(self, name)) for name in ("keep", "modes", "tones"))
        frame = Frame.parse(self.frame, modes, tones, keep, bool(self.resum))
        settled = {"keep": keep, "modes": modes, "tones": tones, "mixers": read_mixers(self.mixers), "_frame": frame}
        for name, value in settled.items():
            object.__setattr__(self, name, value)
        values = {str(name): self._number(str(name), value) for name, value in self.values.items()}
        object.__setattr__(self, "values", MappingProxyType(values))

    def __reduce__(self) -> tuple[object, ...]:
        return _restore, (self._arguments(),)

    def _arguments(self) -> dict[str, object]:
        """Keyword arguments, fit for JSON when no value is a fraction, that make this oscillator again."""
        names = ("frame", "mixers", "hbar", "keep", "modes", "tones", "resum", "delta_order")
        return {name: getattr(self, name) for name in names} | {"values": dict(self.values)}

    def _number(self, name: str, value: object) -> Number:
        if name.startswith("xi"):
            raise InputError(
                f"{name} is part of the operators, and no coefficient holds it;"
                " leave it out (subs takes it, for a matrix)"
            )
        if not MIXER_SYMBOL.fullmatch(name) and name not in self._parameters():
            raise InputError(f"{name} is not a symbol of this model; it has g3, g4, …, {', '.join(self._parameters())}")
        if isinstance(value, Rational):
            return Fraction(int(value.numerator), int(value.denominator))
        if not isinstance(value, Real) or not isfinite(value):
            raise InputError(f"{name} must be a finite real number; got {quoted(value)} (use subs for anything else)")
        return float(value)

    def _deltas(self) -> dict[int, str]:
        return {k: "delta" + suffix(self._frame.modes[k]) for k in self._frame.detuned}

    def _epsilons(self) -> dict[tuple[int, int], str]:
        frame = self._frame
        return {(k, l): "epsilon" + suffix(frame.modes[k]) + suffix(frame.tones[l]) for k, l in frame.resonant_drives}

    def _lambdas(self) -> dict[int, str]:
        """A lone mode has λ = 1, unless it is named and given a value."""
        names = {k: f"lambda_{name}" for k, name in enumerate(self._frame.modes) if name}
        return names if len(names) > 1 else {k: name for k, name in names.items() if name in self.values}

    def _parameters(self) -> list[str]:
        groups = (self._deltas(), self._epsilons(), self._lambdas())
        return [name for group in groups for name in group.values()] + list(self._frame.bases)

    def _allowed(self, order: int) -> tuple[int, ...]:
        return tuple(m for m in allowed_mixers(self.mixers, order) if self.values.get(f"g{m}") != 0)

    def _mode(self, name: str | None) -> int:
        """The index of a mode; the first by default."""
        if name is not None and name not in self._frame.modes:
            raise InputError(
                f"there is no mode {quoted(name)}; the named modes are {', '.join(self._frame.modes) or 'none'}"
            )
        return 0 if name is None else self._frame.modes.index(name)

    def _mixers_text(self) -> str:
        return self.mixers if isinstance(self.mixers, str) else ",".join(map(str, self.mixers or ())) or "none"

    def describe(self) -> str:
        """The model in a few words."""
        frame, mixers = self._frame, self._mixers_text()
        words = [f"frame {frame.text}", f"{mixers} mixers" if mixers in ("all", "even") else f"mixers {mixers}"]
        words += [
            f"{kind} {', '.join(names)}"
            for kind, names in (("modes", frame.modes), ("tones", frame.tones))
            if any(names)
        ]
        if frame.slow:
            words.append("keeping " + " and ".join(map(frame.process_text, sorted(frame.slow, reverse=True))))
        flags = {"delta resummed": frame.resum, "delta at order 2": self.delta_order == 2, "classical": self.hbar == 0}
        return ", ".join(words + [flag for flag, is_set in flags.items() if is_set])

    def _term(self, written: str) -> Operator:
        """An operator that can be a term of K."""
        frame = self._frame
        operator = operators.parse(frame, written)
        if operators.is_constant(frame, operator):
            raise InputError(f"{quoted(written)} is a constant, which K leaves out; ask for an operator with Ad or A")
        label = operators.label(frame, operator)
        if not frame.keeps(label):
            name = frame.process_text(label)
            remedy = f'use --frame "{name}" or --keep "{name}"' if min(label) < 0 < max(label) else "no frame keeps it"
            raise InputError(f"{operators.text(frame, operator)} is not static in the frame {frame.text}; {remedy}")
        return operator

    def _leading_order(self, operator: Operator) -> int:
        """The lowest order at which the mixers can give an operator's number of legs."""
        frame, legs = self._frame, sum(operator)
        Ad, A, xis, xi = operators.parts(frame, operator)
        if legs == 2 and any((Ad[k] and xi[l]) or (A[k] and xis[l]) for k, l in frame.resonant_drives):
            return 1
        if legs == 2 and any(Ad[k] and A[k] for k in frame.detuned):
            return self.delta_order
        reached, ranks = {0}, self._allowed(limits.ORDER)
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
            f"{operators.text(frame, operator)} has {legs} legs, which no diagram with mixers {self._mixers_text()}"
            f" gives by the limit of order {limits.ORDER}; allow other mixers or choose another term"
        )


def _restore(arguments: dict) -> Oscillator:
    return Oscillator(**arguments)
