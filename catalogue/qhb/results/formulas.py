"""A transmon's term as a formula for a paper."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import sympy
from sympy import Expr

from qhb.model import operators
from qhb.model.model import Model
from qhb.model.series import Series
from qhb.output import latex, readable
from qhb.output.printing import Json, Typeset
from qhb.output.tables import Table
from qhb.reading import quantities, units
from qhb.results import transmon
from qhb.results.transmon import Answer, Lab, LabSeries
from qhb.storage.lookups import Request
from qhb.support.errors import InputError, announce, quoted

USUAL_FREQUENCY = 2000
"""A bare number above this, in GHz, may have been meant in another unit."""
SLOW = 0.5
"""A formula whose last order is above this part of the one before draws a warning."""
NEXT_POWER = 4
"""The next power of g changes a dispersive shift by up to about so many times (g / Δ)²."""
STRONG = 0.2
"""From this g / Δ the lowest power of g is no approximation."""
_SPELLINGS = {"EJ": "E_J", "EC": "E_C", "anharmonicity": "alpha"}


def _latex_name(name: str) -> str:
    """Such as f_{01,a} and E_{C,a}."""
    stem, *owners = name.replace("f01", "f_01").split("_")
    letter = stem if len(stem) == 1 else f"\\{stem}"
    return letter + f"_{{{','.join(one if one.isdigit() else latex.subscript(one) for one in owners)}}}" * bool(owners)


def _latex(expression: Expr) -> str:
    return sympy.latex(expression, symbol_names={one: _latex_name(str(one)) for one in expression.free_symbols})


@dataclass(frozen=True, eq=False, repr=False)
class Formula(Typeset):
    """The coefficient of an operator in a lab's quantities, which are all in one unit of frequency.

    Attributes:
        operator: its factors. With Rabi frequencies, the formula has taken over the ξ.
        by_order: its parts, as sympy expressions that use the `definitions`.
        definitions: what such symbols as ``Delta`` and ``omega_p`` stand for.
        meanings: the words for every other symbol.

    >>> qhb.Catalogue().formula("stark", transmon="f01").coefficient
    2*alpha
    """

    operator: str
    order: int
    by_order: Mapping[int, Expr]
    definitions: Mapping[sympy.Symbol, Expr]
    meanings: Mapping[str, str]
    _model: str
    _operator_latex: str
    _angles: tuple[Expr, ...]
    _values: Mapping[str, float] = field(default_factory=dict)

    def _written_out(self, expression: Expr) -> Expr:
        for _ in range(2):  # a definition may use another
            expression = expression.subs({s: one for s, one in self.definitions.items() if str(s) not in self._values})
        return expression.subs({sympy.Symbol(name): value for name, value in self._values.items()})

    @property
    def coefficient(self) -> Expr:
        """The sum through the order, with the definitions and any numbers put in."""
        return self._written_out(sympy.Add(*self.by_order.values()))

    def subs(self, values: Mapping[Any, Any] | None = None, /, **by_name: Any) -> Self:
        """A copy with numbers for symbols, in GHz or as text with a unit.

        Args:
            values: by name, or by sympy symbol.
            by_name: the same as keywords.

        >>> qhb.Catalogue().formula("kerr", transmon="EJ").subs(EC="200 MHz").value
        -0.1
        """
        given = {}
        for key, value in {**(values or {}), **by_name}.items():
            stem, mark, owner = str(key).partition("_")
            name = _SPELLINGS.get(stem, stem) + mark + owner
            if name not in self.meanings and sympy.Symbol(name) not in self.definitions:
                raise InputError(f"{quoted(key)} is no symbol of this formula; it has {', '.join(self.meanings)}")
            sign = (
                "negative" if name.startswith("alpha") else "positive" if name.startswith(("E_", "f", "om")) else "any"
            )
            most = USUAL_FREQUENCY / (
                1 if name.startswith("E_J") else 10 if name.startswith(("f", "om", "Sig")) else 100
            )
            given[name] = float(quantities.single(name, value, units=units.FREQUENCY, sign=sign, usual=(0, most)))
        found = replace(self, _values={**self._values, **given})
        announce(found.warnings)
        return found

    @cached_property
    def _sizes(self) -> list[float]:
        """Of the orders; none while a symbol lacks its number."""
        parts = [self._written_out(part) for part in self.by_order.values()]
        if not self._values or any(part.free_symbols for part in parts):
            return []
        if not all(part.is_finite for part in parts):
            raise InputError("these values put a zero in a denominator, so a process is resonant; move off it")
        return list(map(float, parts))

    def _mixing(self) -> float:
        """The largest g / Δ that has a number."""
        angles = [self._written_out(angle) for angle in self._angles]
        return max((abs(float(angle)) for angle in angles if angle.is_number and angle.is_finite), default=0.0)

    @property
    def value(self) -> float:
        """The coefficient in GHz, once `subs` has given every symbol a number."""
        if missing := sorted(map(str, self.coefficient.free_symbols)):
            raise InputError(f"a number is needed for {', '.join(missing)}; give it with .subs({missing[0]}=...)")
        return sum(self._sizes)

    @property
    def error(self) -> float:
        """The size of the last order in GHz, and an allowance for the higher powers of g."""
        sizes = self._sizes or [self.value]
        last = abs(sizes[-1]) if max(self.by_order, default=0) >= self.order - 1 else 0.0
        return last + NEXT_POWER * self._mixing() ** 2 * abs(sum(sizes))

    @property
    def warnings(self) -> tuple[str, ...]:
        """The reasons to doubt its value."""
        *earlier, last = self._sizes or [0]
        is_slow = earlier and abs(last) > max(SLOW * abs(earlier[-1]), SLOW**4 * abs(sum(earlier)))
        if is_slow or self._mixing() > STRONG:
            return ("the series converges slowly or not at all for these values; give them to a System instead",)
        return ()

    def _number(self) -> str:
        """At the leading order, the last one says nothing of the error."""
        return readable.figure(self.value, self.error if self.order > min(self.by_order, default=0) else None)

    def _title(self) -> str:
        return f"{self._model}, through order {self.order}"

    def _text(self) -> str:
        lines = [f"# {self._title()}", f"{self.operator}: {latex.signed_sum(_summands(self, str))}"]
        lines += [f"  = {self._number()}"] if self._sizes else []
        lines += [f"# {symbol} = {meaning}" for symbol, meaning in self.definitions.items()]
        return "\n".join(lines + [f"# {name}: {meaning}" for name, meaning in self.meanings.items()])

    def _equation(self) -> str:
        rows = [
            (rf"K^{{(\le {self.order})}} \ni", latex.product_lines(_summands(self, _latex), self._operator_latex, 2))
        ]
        if self._sizes:
            rows.append((r"\text{coefficient} =", [readable.as_latex(self._number())]))
        return latex.equations(rows + [(f"{_latex(s)} =", [_latex(one)]) for s, one in self.definitions.items()])

    def _table(self) -> Table:
        return ("operator", "order", "coefficient"), [(self.operator, self.order, str(self.coefficient))]

    def to_dict(self) -> Json:
        data: Json = {"model": self._model, "order": self.order, "terms": {self.operator: str(self.coefficient)}}
        data["by_order"] = {str(n): str(part) for n, part in self.by_order.items()}
        data["definitions"] = {str(symbol): str(meaning) for symbol, meaning in self.definitions.items()}
        data["symbols"] = dict(self.meanings)
        numbers = {"unit": "GHz", "value": self.value, "error": self.error} if self._sizes else {}
        return data | numbers | {"warnings": list(self.warnings)}


def _summands(found: Formula, write: Callable[[Expr], str]) -> list[latex.Summand]:
    parts = [(part.could_extract_minus_sign(), part) for part in found.by_order.values()]
    sums = [(minus, -part if minus else part) for minus, part in parts]
    return [(minus, f"({write(part)})" if part.is_Add else write(part)) for minus, part in sums]


def typeset(found: Formula) -> Json:
    """Its parts in LaTeX, for a web page."""
    return {
        "summands": _summands(found, _latex),
        "definitions": [f"{_latex(symbol)} = {_latex(meaning)}" for symbol, meaning in found.definitions.items()],
        "meanings": [(_latex_name(name), words) for name, words in found.meanings.items()],
    }


def _check(model: Model, *, measured: bool, rabi: bool, rwa: bool) -> None:
    if model.mixers != "even" or model.hbar != 1 or model.values:
        raise InputError("a transmon has every even mixer, hbar = 1 and no values yet; leave those options out")
    if len(model.junctions) > len(model.frame.modes):
        raise InputError("each junction is the transmon of one mode; give no more junctions than modes")
    if rabi and (model.has_named_junctions or model.epsilons or not model.frame.tones):
        raise InputError("a Rabi frequency needs one transmon, and a drive that is off its resonance; leave out --rabi")
    if rwa and (not measured or model.frame.conditions):
        raise InputError("the rotating-wave form needs f01, and the generic or undriven frame; leave out --rwa")


def _rotating_wave(part: Expr, f: sympy.Symbol, detunings: Mapping[sympy.Symbol, Expr]) -> Expr:
    """Its limit for a large f01 at fixed detunings."""
    top, bottom = (sympy.Poly(side, f) for side in sympy.fraction(part.subs(detunings)))
    if top.degree() > bottom.degree():
        raise InputError("this term has no rotating-wave limit; leave out --rwa")
    return sympy.factor(top.LC() / bottom.LC()) if top.degree() == bottom.degree() else sympy.S.Zero


def _abbreviations(lab: Lab) -> dict[sympy.Symbol, Expr]:
    """The first transmon's difference and sum with each other frequency."""
    f, *others = lab.frequencies
    owners = [name or "d" for name in lab.model.frame.names[1:]]
    found: dict[sympy.Symbol, Expr] = {}
    for other, owner in zip(others, owners, strict=True):
        tail = f"_{owner}" * (len(others) > 1)
        found |= {sympy.Symbol(f"Delta{tail}"): f - other, sympy.Symbol(f"Sigma{tail}"): f + other}
    return found


def _meaning(name: str, lab: Lab) -> str:
    stem = name.removeprefix("E_").partition("_")[0]
    words = {
        "J": "the Josephson energy",
        "C": "the charging energy",
        "f01": "the transmon's frequency",
        "alpha": "its anharmonicity f12 - f01, which is negative",
        "g": "the coupling, by the transmon's 0-1 matrix element; only its lowest power is kept",
        "Omega": "the drive's Rabi frequency on 0-1, were it resonant",
        "delta": f"the detuning of {'f01' if str(lab.frequencies[0]).startswith('f') else 'omega_p'} from the frame",
        "epsilon": "the resonant half of the drive, over xi",
        "eta": "a junction's share of xi",
    }
    tones = [str(symbol) for symbol in lab.frequencies[len(lab.model.frame.modes) :]]
    return words.get(stem) or ("the drive's frequency" if name in tones else "the other mode's frequency")


def formula(answer: Answer, request: Request, given: str, *, rabi: bool, rwa: bool) -> Formula:
    model, order, _, operator, _ = request
    if given not in ("EJ", "f01"):
        raise InputError(f"transmon is {quoted(given)}; write EJ for E_J and E_C, or f01 for f01 and the anharmonicity")
    measured = given == "f01"
    _check(model, measured=measured, rabi=rabi, rwa=rwa)
    frame = model.frame
    operator = operator or ()
    lab = Lab(model, measured=measured)
    dressed = transmon.dressing(answer, order, measured=measured, coupled=rabi or len(frame.modes) > 1)
    expansion = LabSeries(lab, dressed, answer(request).get(operator) or Series(), order)
    series = expansion.whole()
    if rabi:
        series = expansion.times(series, expansion.drives(operator))
        operator = operator[: 2 * len(frame.modes)] + (0,) * (2 * len(frame.tones))
    parts = expansion.by_order(series)
    short = _abbreviations(lab)
    f = lab.frequencies[0]
    if rwa:
        detunings = {f - meaning: f - symbol for symbol, meaning in short.items() if str(symbol).startswith("Delta")}
        parts = {n: limit for n, part in parts.items() if (limit := _rotating_wave(part, f, detunings))}
    rules = {meaning: symbol for symbol, meaning in short.items()} | {
        -meaning: -symbol for symbol, meaning in short.items()
    }
    parts = {n: part.xreplace(rules) for n, part in parts.items()}
    used = sympy.Add(*parts.values()).free_symbols
    definitions = {symbol: meaning for symbol, meaning in short.items() if symbol in used}
    used = used.union(*(meaning.free_symbols for meaning in definitions.values()), lab.small, lab.frequencies[:1])
    for owner, EC, plasma in zip(lab.owners, lab.small, lab.frequencies, strict=False) if not measured else ():
        definitions[plasma] = sympy.sqrt(sympy.Mul(8, sympy.Symbol("E_J" + owner), EC), evaluate=False)
        used |= definitions[plasma].free_symbols
    names = sorted(str(symbol) for symbol in used - definitions.keys())
    what = "a transmon" if len(lab.owners) == 1 else f"{len(lab.owners)} transmons"
    return Formula(
        operator=operators.text(frame, operator),
        order=order,
        by_order=parts,
        definitions=definitions,
        meanings={name: _meaning(name, lab) for name in names},
        _model=f"{what}; {model.describe()}" + "; rotating-wave limit" * rwa,
        _operator_latex=operators.latex(frame, operator),
        _angles=tuple(angle for angle in lab.mixing_angles() if angle.free_symbols <= used),
    )
