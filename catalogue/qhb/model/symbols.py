"""The symbols of a coefficient. Each knows what it is and whose it is; its name is only how it prints."""

import re
from collections.abc import Mapping
from enum import Enum
from typing import ClassVar

from qhb.output.latex import signed_sum, subscript


class Kind(Enum):
    """What a symbol stands for, and who owns it. An unnamed owner is ``""``."""

    IMAGINARY_UNIT = "i, which a complex η brings in; no owner"
    MIXER = "g_m; its rank and its junction"
    PARTICIPATION = "λ; a junction and a mode"
    DRIVE_SHARE = "η; a junction and a tone"
    DETUNING = "δ; a mode"
    LINEAR_DRIVE = "ε; a mode and a tone"
    HBAR = "ħ; no owner"
    MODE_FREQUENCY = "ω_k; a mode"
    TONE_FREQUENCY = "ω_l; a tone"
    DISPLACEMENT = "ξ; a tone"


_LETTERS = dict(zip(Kind, ["I", "g", "lambda", "eta", "delta", "epsilon", "hbar", "omega", "omega", "xi"], strict=True))
_UNNAMED = {Kind.MODE_FREQUENCY: "o", Kind.TONE_FREQUENCY: "d"}
_RATES = (Kind.MIXER, Kind.DETUNING, Kind.LINEAR_DRIVE)
_FREQUENCIES_LAST = len(Kind)


def suffix(name: str) -> str:
    return f"_{name}" if name else ""


class Symbol:
    """One symbol, such as ``Symbol(Kind.DETUNING, ("qubit",))``.

    There is one object for each kind and owner, so that the monomials of a long series compare and hash by identity.

    Attributes:
        name: how it is typed and printed, such as ``delta_qubit``.
        index: the names of its owners, as they stand in its own name.
        is_rate: whether it is a small frequency, of which the series counts powers.
        place: sorts the factors of a monomial.
        parts: the symbol itself with the coefficient 1, so that it can stand in for a `Combination`.
    """

    __slots__ = ("index", "is_frequency", "is_rate", "kind", "name", "owner", "parts", "place")
    _made: ClassVar[dict[tuple[Kind, tuple[int | str, ...]], "Symbol"]] = {}

    kind: Kind
    owner: tuple[int | str, ...]
    name: str
    index: str
    is_frequency: bool
    is_rate: bool
    place: tuple[int, int, str]
    parts: Mapping["Symbol", int]

    def __new__(cls, kind: Kind, owner: tuple[int | str, ...] = ()) -> "Symbol":
        if (kind, owner) not in cls._made:
            cls._made.setdefault((kind, owner), cls._describe(super().__new__(cls), kind, owner))
        return cls._made[kind, owner]

    def _describe(self, kind: Kind, owner: tuple[int | str, ...]) -> "Symbol":
        """Fill in the attributes of a new symbol. The owner of a mixer starts with its rank."""
        self.kind = kind
        self.owner = owner
        self.is_frequency = kind in _UNNAMED
        self.is_rate = kind in _RATES
        self.parts = {self: 1}

        rank = int(owner[0]) if kind is Kind.MIXER else 0
        owner_names = [part for part in owner if part and isinstance(part, str)]
        self.index = "_".join(owner_names) or _UNNAMED.get(kind, "")
        self.name = f"{_LETTERS[kind]}{rank or ''}{suffix(self.index)}"
        if self.is_frequency:
            self.place = _FREQUENCIES_LAST, 1, self.name
        else:
            self.place = list(Kind).index(kind), rank, self.name
        return self

    def __reduce__(self) -> tuple[object, ...]:
        return Symbol, (self.kind, self.owner)

    def __repr__(self) -> str:
        return self.name

    @property
    def latex(self) -> str:
        if self.kind is Kind.IMAGINARY_UNIT:
            return r"\mathrm{i}"
        if self.kind is Kind.MIXER:
            return f"g_{{{self.owner[0]}{',' + subscript(self.index) if self.index else ''}}}"
        return "\\" + _LETTERS[self.kind] + (f"_{{{subscript(self.index)}}}" if self.index else "")


class Combination:
    """A sum of frequencies with whole coefficients, such as ``2*omega_o - omega_d``. Make one with `combined`."""

    __slots__ = ("name", "parts", "place")
    is_frequency = True
    is_rate = False

    def __init__(self, parts: Mapping[Symbol, int]) -> None:
        self.parts = parts
        self.name = self._sum({symbol.name: c for symbol, c in parts.items()}, "*")
        self.place = _FREQUENCIES_LAST, len(parts), self.name

    @staticmethod
    def _sum(parts: Mapping[str, int], times: str) -> str:
        return signed_sum([(c < 0, text if abs(c) == 1 else f"{abs(c)}{times}{text}") for text, c in parts.items()])

    def __reduce__(self) -> tuple[object, ...]:
        return combined, (self.parts,)

    def __repr__(self) -> str:
        return self.name

    @property
    def latex(self) -> str:
        return self._sum({symbol.latex: c for symbol, c in self.parts.items()}, "")


Factor = Symbol | Combination

HBAR = Symbol(Kind.HBAR)
IMAGINARY_UNIT = Symbol(Kind.IMAGINARY_UNIT)
_COMBINATIONS: dict[tuple[tuple[Symbol, int], ...], Factor] = {}


def combined(coefficients: Mapping[Symbol, int]) -> Factor:
    """The one object for this sum of frequencies. A lone frequency is its own symbol."""
    parts = tuple((symbol, c) for symbol, c in coefficients.items() if c)
    if len(parts) == 1 and parts[0][1] == 1:
        return parts[0][0]
    if parts not in _COMBINATIONS:
        _COMBINATIONS.setdefault(parts, Combination(dict(parts)))
    return _COMBINATIONS[parts]


def factor_named(text: str, symbols: Mapping[str, Symbol]) -> Factor:
    """The factor that printed as this text, among the symbols of a model."""
    pieces = re.findall(r"(-?) ?(?:([0-9]+)\*)?([A-Za-z]\w*)", text)
    return combined({symbols[name]: int(sign + (digits or "1")) for sign, digits, name in pieces})


def mixer(rank: int, junction: str = "") -> Symbol:
    return Symbol(Kind.MIXER, (rank, junction))
