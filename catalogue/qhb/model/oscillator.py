"""The symbolic model as scripts write it, and the way to and from the `Model` that the engine reads."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from fractions import Fraction
from math import isfinite
from numbers import Complex, Rational, Real
from types import MappingProxyType
from typing import Any

from qhb.model import names, operators
from qhb.model.frames import Frame, check_names
from qhb.model.mixers import Mixers, read_mixers
from qhb.model.model import Model
from qhb.model.series import Number
from qhb.model.symbols import Kind, Symbol, suffix
from qhb.reading import units, user_text
from qhb.support import limits
from qhb.support.errors import InputError, quoted

Names = str | Iterable[str]


def read_names(what: str, given: Names) -> tuple[str, ...]:
    if isinstance(given, str):
        return tuple(part.strip() for part in limits.short(what, given).split(",") if part.strip())
    if not isinstance(given, Iterable):
        raise InputError(f"{what} must be text or a list of texts; got {quoted(given)}")
    return tuple(given)


@dataclass(frozen=True)
class Oscillator:
    """A driven nonlinear oscillator, in the frame in which its effective Hamiltonian is wanted.

    H = Σ_k δ_k a_k† a_k + Σ_m (g_m / m) x^m, where x = Σ_k λ_k (a_k + a_k†) + the drives' displacements ξ.

    Args:
        frame: ``"Q:P"`` (the mode turns at P/Q of the drive), ``"generic"``, ``"undriven"``, or resonance conditions
            such as ``"2 a = b + pump"``, separated by commas.
        mixers: ``"all"``, ``"even"``, or the ranks m of the g_m that are present.
        hbar: 1, 0 for the classical limit, or ``"symbol"``.
        keep: slow processes to keep in K, as Q:P or as conditions.
        modes: their names. When neither modes nor tones are given, a name in a condition that starts with pump, drive
            or tone is a tone, and any other is a mode.
        tones: their names. When only one of the two lists is given, the other names in a condition make up the other.
        junctions: the names of several nonlinear coordinates x_j. Each has its own mixers, its share λ of every mode
            and its share η of every tone, such as ``g4_L``, ``lambda_L_a`` and ``eta_L_pump``.
        resum: turn each mode at its own frequency and keep the frame's processes as slow ones. This resums δ.
        delta_order: the order at which δ counts. With even mixers, 2 converges better than 1.
        values: numbers for symbols, in any one unit of frequency, put in before the evaluation. That makes high orders
            with several independent frequencies affordable. Integers and fractions stay exact. Only η can be complex.
            Text such as ``"40 MHz"`` is taken to GHz.

    >>> qhb.Oscillator("5:3", mixers="even").frame
    '5:3'
    """

    frame: str = "generic"
    _: KW_ONLY
    mixers: Mixers = "all"
    hbar: int | str = 1
    keep: Names = ()
    modes: Names = ()
    tones: Names = ()
    junctions: Names = ()
    resum: bool = False
    delta_order: int = 1
    values: Mapping[str, Any] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        if self.hbar not in (0, 1, "symbol"):
            raise InputError(f'hbar must be 1, 0 (classical) or "symbol"; got {quoted(self.hbar)}')
        settled: dict[str, object] = {
            name: read_names(name, getattr(self, name)) for name in ("keep", "modes", "tones", "junctions")
        }
        settled["hbar"] = self.hbar if isinstance(self.hbar, str) else int(self.hbar)
        settled["delta_order"] = limits.whole("delta_order", self.delta_order, 1, 2)
        settled["mixers"] = read_mixers(self.mixers)
        settled["values"] = {str(name): value for name, value in self.values.items()}
        for name, value in settled.items():
            object.__setattr__(self, name, value)
        object.__setattr__(self, "values", MappingProxyType(_values_by_name(model_of(self))))

    def __reduce__(self) -> tuple[object, ...]:
        return _restore, (arguments_of(self),)

    def describe(self) -> str:
        """The model in a few words, as a string.

        >>> qhb.Oscillator("5:3", mixers="even").describe()
        'frame 5:3, even mixers'
        """
        return model_of(self).describe()


def natural_model(term: str, modes: str = "", tones: str = "") -> dict[str, str]:
    """The frame, modes and junctions that a term's name or a process brings with it. An operator brings none.

    `modes` and `tones` are the user's names for them, if any.
    """
    if found := names.named(term):
        renamed = dict(zip("ab", read_names("modes", modes), strict=False))
        renamed |= dict(zip(["pump"], read_names("tones", tones), strict=False))
        frame = re.sub(r"\b(a|b|pump)\b", lambda name: renamed.get(name[0], name[0]), found.frame)
        return {"frame": frame, "modes": modes or found.modes, "junctions": found.junctions}
    if operators.is_process(term) or term[:1].isdigit():
        return {"frame": term}
    names.refuse_mistyped(limits.short("the term", term))
    return {}


def arguments_of(oscillator: Oscillator) -> dict[str, Any]:
    """Keyword arguments that make this oscillator again. JSON can hold them if no value is a fraction."""
    return {one.name: getattr(oscillator, one.name) for one in fields(oscillator)} | {"values": dict(oscillator.values)}


def _restore(arguments: dict[str, Any]) -> Oscillator:
    return Oscillator(**arguments)


def model_of(oscillator: Oscillator) -> Model:
    modes, tones, keep = tuple(oscillator.modes), tuple(oscillator.tones), tuple(oscillator.keep)
    frame = Frame.parse(oscillator.frame, modes, tones, keep, bool(oscillator.resum))
    limits.whole("the number of modes of a symbolic model", len(frame.modes), 1, limits.SYMBOLIC_MODES)
    junctions = tuple(oscillator.junctions) or ("",)
    limits.whole("the number of junctions", len(junctions), 1, limits.JUNCTIONS)
    check_names(junctions)
    if len(set(junctions)) < len(junctions):
        raise InputError(f"two junctions share a name among {', '.join(junctions)}; rename one")
    model = Model(frame, read_mixers(oscillator.mixers), oscillator.hbar, oscillator.delta_order, junctions)
    if not oscillator.values and not any("_" in name for name in (*frame.names, *junctions)):
        return model
    given = {symbol: from_text(symbol, value) for symbol, value in _by_symbol(model, oscillator.values).items()}
    values = {symbol: _real(symbol, value) for symbol, value in given.items()}
    imaginary = {symbol: _finite(symbol, value.imag) for symbol, value in given.items() if getattr(value, "imag", 0)}
    return replace(model, values=values, imaginary_parts=imaginary)


def oscillator_of(model: Model) -> Oscillator:
    """The inverse of `model_of`."""
    frame = model.frame
    return Oscillator(
        frame.text,
        mixers=model.mixers,
        hbar=model.hbar,
        keep=[frame.process_text(label) for label in frame.slow],
        modes=frame.modes,
        tones=frame.tones,
        junctions=model.junctions if model.has_named_junctions else (),
        resum=frame.resum,
        delta_order=model.delta_order,
        values=_values_by_name(model),
    )


def _values_by_name(model: Model) -> dict[str, Number | complex]:
    imaginary = model.imaginary_parts
    return {s.name: complex(value, imaginary[s]) if s in imaginary else value for s, value in model.values.items()}


def _by_symbol(model: Model, values: Mapping[str, Number | complex]) -> dict[Symbol, Number | complex]:
    known = dict(model.symbols)
    for mode in filter(None, model.frame.modes if not model.lambdas else ()):
        lone = Symbol(Kind.PARTICIPATION, ("", mode))
        known[lone.name] = lone
    for name in values:
        kind = known[name].kind if name in known else None
        if kind is Kind.DISPLACEMENT:
            raise InputError(
                f"{name} is part of the operators, and no coefficient holds it;"
                " leave it out (subs takes it, for a matrix)"
            )
        if kind in (None, Kind.HBAR, Kind.IMAGINARY_UNIT):
            mixers = ", ".join(f"g{m}{suffix(model.junctions[0])}" for m in (3, 4))
            others = ", ".join(symbol.name for symbol in model.parameters)
            raise InputError(f"{name} is not a symbol of this model; it has {mixers}, …, {others}")
    return {known[name]: value for name, value in values.items()}


def from_text(symbol: Symbol, value: Any) -> Any:
    """Text as a number. A frequency may carry a unit, and is then in GHz."""
    if not isinstance(value, str):
        return value
    if (symbol.is_frequency or symbol.is_rate) and units.split(value)[1] not in ("", *"ijIJ"):
        return units.from_text(symbol.name, value, units.FREQUENCY)
    return user_text.complex_number(symbol.name, value)


def _real(symbol: Symbol, value: object) -> Number:
    """The value, or the real part of a complex η."""
    if symbol.kind is Kind.DRIVE_SHARE and isinstance(value, Complex) and not isinstance(value, Real):
        value = value.real
    return _finite(symbol, value)


def _finite(symbol: Symbol, value: object) -> Number:
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if not isinstance(value, Real) or not isfinite(value):
        raise InputError(f"{symbol} must be a finite real number; got {quoted(value)} (use subs for anything else)")
    return float(value)
