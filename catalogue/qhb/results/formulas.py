"""A transmon's term as a formula for a paper."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, Self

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
    """A symbol's name in LaTeX, such as f_{01,a} or E_{C,a}."""
    stem, *owners = name.replace("f01", "f_01").split("_")
    letter = stem if len(stem) == 1 else f"\\{stem}"
    if not owners:
        return letter
    subscripts = [owner if owner.isdigit() else latex.subscript(owner) for owner in owners]
    return f"{letter}_{{{','.join(subscripts)}}}"


def _standard_name(key: object) -> str:
    """The name of a formula's symbol, which may be typed as ``EJ_a`` for ``E_J_a``."""
    stem, underscore, owner = str(key).partition("_")
    return _SPELLINGS.get(stem, stem) + underscore + owner


def _sign_of(name: str) -> Literal["negative", "positive", "any"]:
    """The sign that a symbol's value must have."""
    if name.startswith("alpha"):
        return "negative"
    return "positive" if name.startswith(("E_", "f01", "omega")) else "any"


def _usual_size(name: str) -> float:
    """The largest bare number, in GHz, that is taken for a symbol without a doubt about its unit."""
    if name.startswith("E_J"):
        return USUAL_FREQUENCY
    if name.startswith(("f01", "omega", "Sigma")):
        return USUAL_FREQUENCY / 10
    return USUAL_FREQUENCY / 100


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
            name = _standard_name(key)
            if name not in self.meanings and sympy.Symbol(name) not in self.definitions:
                raise InputError(f"{quoted(key)} is no symbol of this formula; it has {', '.join(self.meanings)}")
            usual = 0, _usual_size(name)
            number = quantities.single(name, value, units=units.FREQUENCY, sign=_sign_of(name), usual=usual)
            given[name] = float(number)
        found = replace(self, _values={**self._values, **given})
        announce(found.warnings)
        return found

    @cached_property
    def _sizes(self) -> list[float]:
        """The value of each order in GHz. The list is empty while some symbol has no number."""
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
        """The value as text. At the leading order it has no error, since one order cannot show convergence."""
        return readable.figure(self.value, self.error if self.order > min(self.by_order, default=0) else None)

    def _title(self) -> str:
        return f"{self._model}, through order {self.order}"

    def _text(self) -> str:
        right_side = latex.signed_sum(_summands(self, str))
        lines = [f"# {self._title()}", f"{self.operator}: {right_side}"]
        if self._sizes:
            lines.append(f"  = {self._number()}")
        for symbol, definition in self.definitions.items():
            lines.append(f"# {symbol} = {definition}")
        for name, meaning in self.meanings.items():
            lines.append(f"# {name}: {meaning}")
        return "\n".join(lines)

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
        data: Json = {
            "model": self._model,
            "order": self.order,
            "terms": {self.operator: str(self.coefficient)},
            "by_order": {str(n): str(part) for n, part in self.by_order.items()},
            "definitions": {str(symbol): str(meaning) for symbol, meaning in self.definitions.items()},
            "symbols": dict(self.meanings),
        }
        if self._sizes:
            data |= {"unit": "GHz", "value": self.value, "error": self.error}
        data["warnings"] = list(self.warnings)
        return data


def _summands(found: Formula, write: Callable[[Expr], str]) -> list[latex.Summand]:
    """Each order of a formula, as whether it is subtracted and its text without that sign."""
    summands = []
    for part in found.by_order.values():
        is_subtracted = part.could_extract_minus_sign()
        unsigned = -part if is_subtracted else part
        text = write(unsigned)
        summands.append((is_subtracted, f"({text})" if unsigned.is_Add else text))
    return summands


def typeset(found: Formula) -> Json:
    """The summands, definitions and symbols of a formula in LaTeX, for a web page."""
    return {
        "summands": _summands(found, _latex),
        "definitions": [f"{_latex(symbol)} = {_latex(meaning)}" for symbol, meaning in found.definitions.items()],
        "meanings": [(_latex_name(name), words) for name, words in found.meanings.items()],
    }


def _check(model: Model, *, measured: bool, rabi: bool, rwa: bool) -> None:
    """Refuse a model or an option that the formulas of a transmon do not cover."""
    if model.mixers != "even" or model.hbar != 1 or model.values:
        raise InputError("a transmon has every even mixer, hbar = 1 and no values yet; leave those options out")
    if len(model.junctions) > len(model.frame.modes):
        raise InputError("each junction is the transmon of one mode; give no more junctions than modes")
    if rabi and (model.has_named_junctions or model.epsilons or not model.frame.tones):
        raise InputError("a Rabi frequency needs one transmon, and a drive that is off its resonance; leave out --rabi")
    if rwa and (not measured or model.frame.conditions):
        raise InputError("the rotating-wave form needs f01, and the generic or undriven frame; leave out --rwa")


def _rotating_wave(part: Expr, f: sympy.Symbol, detunings: Mapping[sympy.Symbol, Expr]) -> Expr:
    """The limit of an expression for a large f01 at fixed detunings."""
    top, bottom = (sympy.Poly(side, f) for side in sympy.fraction(part.subs(detunings)))
    if top.degree() > bottom.degree():
        raise InputError("this term has no rotating-wave limit; leave out --rwa")
    return sympy.factor(top.LC() / bottom.LC()) if top.degree() == bottom.degree() else sympy.S.Zero


def _abbreviations(lab: Lab) -> dict[sympy.Symbol, Expr]:
    """Δ and Σ: the difference and the sum of the first transmon's frequency and each other frequency."""
    own, *others = lab.frequencies
    owners = lab.model.frame.names[1:]
    abbreviations: dict[sympy.Symbol, Expr] = {}
    for other, owner in zip(others, owners, strict=True):
        subscript = f"_{owner or 'd'}" if len(others) > 1 else ""
        abbreviations[sympy.Symbol("Delta" + subscript)] = own - other
        abbreviations[sympy.Symbol("Sigma" + subscript)] = own + other
    return abbreviations


def _rotating_wave_parts(parts: Mapping[int, Expr], lab: Lab) -> dict[int, Expr]:
    """The rotating-wave limit of each order, where it is not zero."""
    f01 = lab.frequencies[0]
    by_detuning = {}
    for symbol, meaning in _abbreviations(lab).items():
        if str(symbol).startswith("Delta"):
            other_frequency = f01 - meaning
            by_detuning[other_frequency] = f01 - symbol
    limits = {order: _rotating_wave(part, f01, by_detuning) for order, part in parts.items()}
    return {order: limit for order, limit in limits.items() if limit}


def _abbreviated(parts: Mapping[int, Expr], lab: Lab) -> dict[int, Expr]:
    """Each order with Δ and Σ in place of the differences and sums that they stand for."""
    rules = {}
    for symbol, meaning in _abbreviations(lab).items():
        rules[meaning] = symbol
        rules[-meaning] = -symbol
    return {order: part.xreplace(rules) for order, part in parts.items()}


def _definitions(lab: Lab, in_formula: set[sympy.Symbol], *, measured: bool) -> dict[sympy.Symbol, Expr]:
    """The Δ and Σ that a formula holds, and the plasma frequencies if it is written in E_J and E_C."""
    definitions = {symbol: meaning for symbol, meaning in _abbreviations(lab).items() if symbol in in_formula}
    if not measured:
        for owner, EC, plasma in zip(lab.owners, lab.small, lab.frequencies, strict=False):
            EJ = sympy.Symbol("E_J" + owner)
            definitions[plasma] = sympy.sqrt(sympy.Mul(8, EJ, EC), evaluate=False)
    return definitions


def _description(lab: Lab, *, rwa: bool) -> str:
    count = len(lab.owners)
    words = ["a transmon" if count == 1 else f"{count} transmons", lab.model.describe()]
    if rwa:
        words.append("rotating-wave limit")
    return "; ".join(words)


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
    """A term of a transmon in a lab's quantities. `given` is the argument `transmon` of `Catalogue.formula`."""
    if given not in ("EJ", "f01"):
        raise InputError(f"transmon is {quoted(given)}; write EJ for E_J and E_C, or f01 for f01 and the anharmonicity")
    measured = given == "f01"
    model = request.model
    frame = model.frame
    operator = request.operator or ()
    _check(model, measured=measured, rabi=rabi, rwa=rwa)

    lab = Lab(model, measured=measured)
    is_coupled = rabi or len(frame.modes) > 1
    dressing = transmon.dressing(answer, request.order, measured=measured, coupled=is_coupled)
    in_mixers = answer(request).get(operator) or Series()
    expansion = LabSeries(lab, dressing, in_mixers, request.order)
    series = expansion.whole()
    if rabi:  # the operator's factors ξ move into the coefficient
        series = expansion.times(series, expansion.drives(operator))
        Ad, A, xis, xi = operators.parts(frame, operator)
        operator = Ad + A + (0,) * len(xis + xi)

    parts = expansion.by_order(series)
    if rwa:
        parts = _rotating_wave_parts(parts, lab)
    parts = _abbreviated(parts, lab)

    in_formula = sympy.Add(*parts.values()).free_symbols
    definitions = _definitions(lab, in_formula, measured=measured)
    used = {*in_formula, *lab.small, lab.frequencies[0]}
    for meaning in definitions.values():
        used |= meaning.free_symbols
    undefined = sorted(map(str, used - definitions.keys()))
    return Formula(
        operator=operators.text(frame, operator),
        order=request.order,
        by_order=parts,
        definitions=definitions,
        meanings={name: _meaning(name, lab) for name in undefined},
        _model=_description(lab, rwa=rwa),
        _operator_latex=operators.latex(frame, operator),
        _angles=tuple(angle for angle in lab.mixing_angles() if angle.free_symbols <= used),
    )
