"""Normal-ordered monomials such as ``Ad^3 xi^2``."""

import re

from qhb import limits
from qhb.model.frames import Frame, Label, ratio, suffix
from qhb_builder.errors import InputError, quoted
from qhb_builder.notation import KINDS, Leaves, leaf_name, product_text, tally

Operator = tuple[int, ...]
"""The powers of every mode's Ad, every mode's A, every tone's xis and every tone's xi, in that order."""

_FACTOR = re.compile(r"([A-Za-z][A-Za-z0-9_]*)(?:\^([0-9]{1,9}))?")


def _slots(frame: Frame) -> list[tuple[str, int, str]]:
    owners = (frame.modes, frame.modes, frame.tones, frame.tones)
    return [(kind, index, name) for kind, names in zip(KINDS, owners, strict=True) for index, name in enumerate(names)]


def factor_names(frame: Frame) -> list[str]:
    return [kind + suffix(name) for kind, _, name in _slots(frame)]


def colours(frame: Frame) -> list[str]:
    """The catalogue's leaf for each factor. It numbers modes and tones, so diagrams do not depend on their names."""
    return [leaf_name(kind, index) for kind, index, _ in _slots(frame)]


def leaves(frame: Frame, operator: Operator) -> Leaves:
    return tally(dict(zip(colours(frame), operator, strict=True)))


def parts(frame: Frame, operator: Operator) -> tuple[Operator, Operator, Operator, Operator]:
    """The powers of Ad, A, xis and xi."""
    m, t = len(frame.modes), len(frame.tones)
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


def is_constant(frame: Frame, operator: Operator) -> bool:
    return not any(operator[: 2 * len(frame.modes)])


def text(frame: Frame, operator: Operator) -> str:
    return product_text(zip(factor_names(frame), operator, strict=True)) or "1"


def is_process(written: str) -> bool:
    return ratio(written) is not None or "=" in written


def parse(frame: Frame, written: str) -> Operator:
    """Read an operator, or the coupling of a process written as Q:P or as a resonance condition."""
    written = limits.short("the operator", written)
    if is_process(written):
        return of_label(frame, frame.label_of(written))
    names = factor_names(frame)
    powers = [0] * len(names)
    tidy = re.sub(r"\s*(\^|\*\*)\s*", "^", written).replace("†", "d").replace("ξ*", "xis").replace("ξ", "xi")
    for factor in [] if tidy == "1" else re.split(r"\s*\*\s*|\s+", tidy):
        match = _FACTOR.fullmatch(factor)
        if not match or match[1] not in names:
            if re.match(r"(Ad|A|xis|xi)_", factor) and not any(frame.names):
                raise InputError(
                    f"{quoted(factor)} has a name, and the model has none; add --modes a,b or --tones pump"
                )
            raise InputError(
                f"cannot read {quoted(factor)} in the operator {quoted(written)};"
                f' write Q:P, or powers of {", ".join(names)} such as "{names[0]}^3 {names[-1]}^2"'
            )
        place = names.index(match[1])
        if place < len(frame.modes) and powers[place + len(frame.modes)]:
            raise InputError(f"{quoted(written)} is not normal-ordered; put every Ad before its A")
        powers[place] += limits.whole(f"the power of {match[1]}", int(match[2] or 1), 0, limits.PHOTONS)
    return tuple(powers)
