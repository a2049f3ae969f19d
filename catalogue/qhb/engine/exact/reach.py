"""Which monomials and diagrams can reach one wanted term.

A term of K at order n with d legs has 2 (power of ħ) + (orders of δ and ε) = n + 2 − d, its *slack*. Those powers, and
the drive's, never fall in an evaluation, so any monomial that exceeds them can be dropped at once.
"""

from collections.abc import Hashable, Iterator
from itertools import product
from typing import NamedTuple

from qhb.model import operators
from qhb.model.frames import less
from qhb.model.model import Model
from qhb.model.operators import Operator
from qhb.model.symbols import HBAR
from qhb_builder.families import mixer_multisets, portions

Powers = dict[Hashable, int]
"""A monomial: the powers of symbols, and of factors by their place in an `Operator`."""


class Reach(NamedTuple):
    """The highest power of ħ, the monomials to drop, the most photons of each tone, and whether dressing matters."""

    bonds: int
    ideal: tuple[Powers, ...] = ()
    drives: tuple[int, ...] = ()
    dressed: bool = True


def everything(model: Model, order: int) -> Reach:
    return Reach(0 if model.hbar == 0 else order + 2)


def toward(model: Model, operator: Operator, order: int) -> Reach:
    _, _, xis, xi = operators.parts(model.frame, operator)
    photons = tuple(map(max, xis, xi))
    if is_bare(model, operator, order):
        return Reach(0, _minimal(_not_dividing(model, operator)), photons, dressed=False)
    slack = max(0, order + 2 - sum(operator))
    bonds = 0 if model.hbar == 0 else slack // 2
    return Reach(bonds, _minimal([*_past_slack(model, slack, bonds), *_past_drives(model, operator)]), photons)


def _not_dividing(model: Model, operator: Operator) -> list[Powers]:
    """In a plain sum of trees, every monomial divides the term or its conjugate."""
    corners = product(enumerate(operator), enumerate(operators.conjugate(model.frame, operator)))
    return [{a: p + 1, b: q + 1} if a != b else {a: max(p, q) + 1} for (a, p), (b, q) in corners]


def _past_slack(model: Model, slack: int, bonds: int) -> Iterator[Powers]:
    if bonds:
        yield {HBAR: bonds + 1}
    orders = dict.fromkeys(model.deltas.values(), model.delta_order) | dict.fromkeys(model.epsilons.values(), 1)
    for symbol, order in orders.items():
        yield {symbol: slack // order + 1}
        for taken in range(1, bonds + 1):
            yield {HBAR: taken, symbol: (slack - 2 * taken) // order + 1}


def _past_drives(model: Model, operator: Operator) -> Iterator[Powers]:
    _, _, starred_places, plain_places = operators.parts(model.frame, tuple(range(len(operator))))
    for starred, plain in zip(starred_places, plain_places, strict=True):
        fewer, more = sorted((operator[starred], operator[plain]))
        yield {starred: more + 1}
        yield {plain: more + 1}
        yield {starred: fewer + 1, plain: fewer + 1}


def _minimal(monomials: list[Powers]) -> tuple[Powers, ...]:
    kept: list[Powers] = []
    for monomial in sorted(monomials, key=lambda powers: sum(powers.values())):
        if not any(all(monomial.get(name, 0) >= power for name, power in other.items()) for other in kept):
            kept.append(monomial)
    return tuple(kept)


def is_bare(model: Model, operator: Operator, order: int) -> bool:
    """Whether a term is a plain sum of trees: static, without slack, and with no edge that can be resonant."""
    frame = model.frame
    legs = sum(operator)
    if legs != order + 2 or any(frame.frequency(operators.label(frame, operator))):
        return False
    allowed = model.allowed(order)
    for size in range(2, legs - 1):
        if mixer_multisets(size - 1, allowed) and mixer_multisets(legs - size - 1, allowed):
            for side in portions(operator, size):
                for part in (side, operators.conjugate(frame, side)):
                    if any(frame.keeps(less(operators.label(frame, part), k)) for k in range(len(frame.modes))):
                        return False
    return True


def _most_A(model: Model, operator: Operator, order: int, leaves: Operator) -> int:
    """An A leaf that the term lacks must go in a bond, or to a dressing by a process, which brings drive photons."""
    frame = model.frame
    if len(frame.modes) > 1 or len(frame.tones) > 1:
        return order + 1
    spare = sum(operator[2:]) - sum(leaves[2:])
    photons = next((p for p in range(1, spare + 1) if any(frame.keeps((-q, p)) for q in range(1, order + 3))), None)
    return operator[1] + (order + 2 - sum(operator)) // 2 + (spare // photons if photons else 0)


def contributing_leaves(model: Model, operator: Operator, order: int) -> Iterator[Operator]:
    """The leaves of the coloured diagrams that can contribute to a term with an Ad, smallest first."""
    frame = model.frame
    allowed = model.allowed(order)
    count = len(frame.modes)
    gradients = [(*operator[:k], operator[k] - 1, *operator[k + 1 :]) for k in range(count) if operator[k]]
    if is_bare(model, operator, order):
        yield from gradients
        return
    labels = [operators.label(frame, gradient) for gradient in gradients]
    residues = set(map(frame.residue, labels))
    first_dressing = min(
        [m - 2 for m in allowed] + [model.delta_order] * bool(frame.detuned) + [1] * bool(frame.resonant_drives),
        default=1,
    )
    drives = operator[2 * count :]
    for own in range(1, order + 1):
        for leaves in portions((own + 1,) * (2 * count) + drives, own + 1) if mixer_multisets(own, allowed) else ():
            label = operators.label(frame, leaves)
            if order - own >= first_dressing:
                can_resonate = bool(frame.slow) or frame.residue(label) in residues
                if can_resonate and leaves[count] <= _most_A(model, operator, order, leaves):
                    yield leaves
            elif leaves[2 * count :] == drives and any(
                label == wanted and all(map(int.__ge__, leaves, gradient))
                for wanted, gradient in zip(labels, gradients, strict=True)
            ):
                yield leaves
