"""Normal-ordered monomials such as ``Ad^3 xi^2``."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NoReturn

from qhb.model import names, spelling
from qhb.model.frames import Frame, Label
from qhb.model.names import NamedTerm
from qhb.model.processes import ratio
from qhb.model.series import Series
from qhb.model.symbols import suffix
from qhb.output.latex import subscript
from qhb.support import limits
from qhb.support.errors import InputError, announce, quoted
from qhb_builder.notation import KINDS, Leaves, leaf_name, product_text, tally

Operator = tuple[int, ...]
"""The powers of every mode's Ad, every mode's A, every tone's xis and every tone's xi, in that order."""
Coefficients = dict[Operator, Series]
"""A normal-ordered operator, by the coefficients of its monomials."""

_WORDS = {"Ad": ("ad", "adag", "Adag", "a_dag"), "A": ("a",), "xis": ("xistar", "xic"), "xi": ()}
"""Other ways to write each kind of factor."""
_LATEX = {"Ad": ("A", r"\dagger"), "A": ("A", ""), "xis": (r"\xi", "*"), "xi": (r"\xi", "")}


def _slots(frame: Frame) -> list[tuple[str, int, str]]:
    """The kind of each factor, and the index and name of its mode or tone."""
    owners = (frame.modes, frame.modes, frame.tones, frame.tones)
    return [(kind, index, name) for kind, some in zip(KINDS, owners, strict=True) for index, name in enumerate(some)]


def factor_names(frame: Frame) -> list[str]:
    return [kind + suffix(name) for kind, _, name in _slots(frame)]


def colours(frame: Frame) -> list[str]:
    """The catalogue's leaf for each factor. It numbers modes and tones, so diagrams do not depend on their names."""
    return [leaf_name(kind, index) for kind, index, _ in _slots(frame)]


def leaves(frame: Frame, operator: Operator) -> Leaves:
    return tally(dict(zip(colours(frame), operator, strict=True)))


def parts(frame: Frame, operator: Operator) -> tuple[Operator, Operator, Operator, Operator]:
    """The powers of Ad, A, xis and xi."""
    m = len(frame.modes)
    t = len(frame.tones)
    return operator[:m], operator[m : 2 * m], operator[2 * m : 2 * m + t], operator[2 * m + t :]


def conjugate(frame: Frame, operator: Operator) -> Operator:
    Ad, A, xis, xi = parts(frame, operator)
    return A + Ad + xi + xis


def label(frame: Frame, operator: Operator) -> Label:
    Ad, A, xis, xi = parts(frame, operator)
    return tuple(plain - starred for plain, starred in zip(A + xi, Ad + xis, strict=True))


def of_label(frame: Frame, wanted: Label) -> Operator:
    """The smallest operator with a label."""
    groups = wanted[: len(frame.modes)], wanted[len(frame.modes) :]
    return tuple(max(0, sign * n) for group in groups for sign in (-1, 1) for n in group)


def number(frame: Frame, k: int) -> Operator:
    """A†A of one mode."""
    return 2 * frame.unit(k)[: len(frame.modes)] + (0,) * (2 * len(frame.tones))


def is_constant(frame: Frame, operator: Operator) -> bool:
    return not any(operator[: 2 * len(frame.modes)])


def text(frame: Frame, operator: Operator) -> str:
    return product_text(zip(factor_names(frame), operator, strict=True)) or "1"


def latex(frame: Frame, operator: Operator) -> str:
    factors = []
    for (kind, _, name), power in zip(_slots(frame), operator, strict=True):
        if power:
            letter, mark = _LATEX[kind]
            below = f"_{{{subscript(name)}}}" if name else ""
            above = f"{mark} {power if power > 1 else ''}".strip()
            factors.append(letter + below + (f"^{{{above}}}" if above else ""))
    return " ".join(factors)


def is_process(written: str) -> bool:
    return ratio(written) is not None or "=" in written


@lru_cache(maxsize=16)
def _spellings(frame: Frame) -> dict[str, str]:
    """The factor that each word stands for. A mode's or a tone's own name serves too."""
    found: dict[str, str] = {}
    for name in filter(None, frame.modes):
        found |= {name + mark: "Ad" + suffix(name) for mark in ("d", "dag", "_dag")}
    for kind, _, name in _slots(frame):
        found |= {word + suffix(name): kind + suffix(name) for word in _WORDS[kind]}
        found |= {name: kind + suffix(name)} if name and kind in ("A", "xi") else {}
    return found | {name: name for name in factor_names(frame)}


def _refuse(frame: Frame, factor: str, written: str) -> NoReturn:
    if re.match(r"(Ad|A|xis|xi)_", factor) and not any(frame.names):
        raise InputError(f"{quoted(factor)} has a name, and the model has none; add --modes a,b or --tones pump")
    names.refuse_mistyped(written)
    known = factor_names(frame)
    raise InputError(
        f"cannot read {quoted(factor)} in the operator {quoted(written)};"
        f' write a name such as kerr, Q:P, or powers of {", ".join(known)} such as "{known[0]}^3 {known[-1]}^2"'
    )


def _typed(frame: Frame, written: str) -> Iterator[tuple[int, int]]:
    """The place and the power of each factor."""
    known = factor_names(frame)
    words = _spellings(frame)
    adjoint = conjugate(frame, tuple(range(len(known))))
    for word, is_starred, power in spelling.factors(written):
        if word not in words:
            _refuse(frame, word, written)
        place = known.index(words[word])
        yield adjoint[place] if is_starred else place, power


def _of_name(frame: Frame, term: NamedTerm) -> Operator:
    """On the first modes and the first tone of any frame."""
    own = Frame.parse(term.frame, term.modes.split(",") if term.modes else (), (), (), resum=False)
    if len(own.modes) > len(frame.modes) or len(own.tones) > len(frame.tones):
        needs = (
            "two modes" * bool(own.modes[1:]) + " and " * bool(own.modes[1:] and own.tones) + "a tone" * len(own.tones)
        )
        raise InputError(f'{term.name} needs {needs}; leave the frame out, or use --frame "{term.frame}"')
    sizes = [len(owners) for owners in (frame.modes, frame.modes, frame.tones, frame.tones)]
    groups = parts(own, parse(own, term.operator))
    return tuple(n for group, size in zip(groups, sizes, strict=True) for n in (*group, *[0] * (size - len(group))))


def parse(frame: Frame, written: str) -> Operator:
    """Read an operator, a term's name, or the coupling of a process written as Q:P or as a resonance condition."""
    written = limits.short("the operator", written)
    if (term := names.named(written)) and written not in _spellings(frame):
        return _of_name(frame, term)
    if is_process(written):
        return of_label(frame, frame.label_of(written))
    if note := spelling.note_on_star(written):
        announce([note])
    powers = [0] * len(factor_names(frame))
    for place, power in _typed(frame, written) if written != "1" else ():
        if place < len(frame.modes) and powers[place + len(frame.modes)]:
            raise InputError(f"{quoted(written)} is not normal-ordered; put every Ad before its A")
        powers[place] += limits.whole("the power of a factor", power, 0, limits.PHOTONS)
    return tuple(powers)
