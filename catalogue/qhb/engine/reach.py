"""Which monomials and diagrams can reach one wanted term.

A term of K at order n with d legs has 2 (power of ħ) + (orders of δ and ε) = n + 2 − d, its *slack*. Those powers, and
the drive's, never fall in an evaluation, so any monomial that exceeds them can be dropped at once.
"""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from qhb.model import operators
from qhb.model.frames import less
from qhb.model.operators import Operator
from qhb.model.oscillator import Oscillator
from qhb_builder.families import mixer_multisets, portions


class Reach(NamedTuple):
    """The highest power of ħ, the monomials to drop, the most photons of each tone, and whether dressing matters."""

    bonds: int
    ideal: tuple[dict[str, int], ...] = ()
    drives: tuple[int, ...] = ()
    dressed: bool = True


def everything(oscillator: Oscillator, order: int) -> Reach:
    return Reach(0 if oscillator.hbar == 0 else order + 2)


def toward(oscillator: Oscillator, operator: Operator, order: int) -> Reach:
    frame = oscillator._frame
    names = operators.factor_names(frame)
    _, _, xis, xi = operators.parts(frame, operator)
    photons = tuple(map(max, xis, xi))
    if is_bare(oscillator, operator, order):
        # Every monomial divides the term or its conjugate.
        beyond = [list(zip(names, box, strict=True)) for box in (operator, operators.conjugate(frame, operator))]
        corners = [{a: p + 1, b: q + 1} if a != b else {a: max(p, q) + 1} for (a, p), (b, q) in product(*beyond)]
        return Reach(0, _minimal(corners), photons, dressed=False)
    slack = max(0, order + 2 - sum(operator))
    bonds = 0 if oscillator.hbar == 0 else slack // 2
    ideal = [{"hbar": bonds + 1}] if bonds else []
    weights = dict.fromkeys(oscillator._deltas().values(), oscillator.delta_order)
    for name, weight in (weights | dict.fromkeys(oscillator._epsilons().values(), 1)).items():
        ideal += [({"hbar": h} if h else {}) | {name: (slack - 2 * h) // weight + 1} for h in range(bonds + 1)]
    drives = names[2 * len(frame.modes) :]
    for starred, plain, powers in zip(drives, drives[len(xi) :], zip(xis, xi, strict=True), strict=False):
        ideal += [
            {starred: max(powers) + 1},
            {plain: max(powers) + 1},
            {starred: min(powers) + 1, plain: min(powers) + 1},
        ]
    return Reach(bonds, _minimal(ideal), photons)


def _minimal(monomials: list[dict[str, int]]) -> tuple[dict[str, int], ...]:
    kept: list[dict[str, int]] = []
    for monomial in sorted(monomials, key=lambda powers: sum(powers.values())):
        if not any(all(monomial.get(name, 0) >= power for name, power in other.items()) for other in kept):
            kept.append(monomial)
    return tuple(kept)


def is_bare(oscillator: Oscillator, operator: Operator, order: int) -> bool:
    """Whether a term is a plain sum of trees: static, without slack, and with no edge that can be resonant."""
    frame, legs = oscillator._frame, sum(operator)
    if legs != order + 2 or any(frame.frequency(operators.label(frame, operator))):
        return False
    allowed = oscillator._allowed(order)
    for size in range(2, legs - 1):
        if mixer_multisets(size - 1, allowed) and mixer_multisets(legs - size - 1, allowed):
            for side in portions(operator, size):
                for part in (side, operators.conjugate(frame, side)):
                    if any(frame.keeps(less(operators.label(frame, part), k)) for k in range(len(frame.modes))):
                        return False
    return True


def _most_A(oscillator: Oscillator, operator: Operator, order: int, leaves: Operator) -> int:
    """An A leaf that the term lacks must go in a bond, or to a dressing by a process, which brings drive photons."""
    frame = oscillator._frame
    if len(frame.modes) > 1 or len(frame.tones) > 1:
        return order + 1
    spare = sum(operator[2:]) - sum(leaves[2:])
    photons = next((p for p in range(1, spare + 1) if any(frame.keeps((-q, p)) for q in range(1, order + 3))), None)
    return operator[1] + (order + 2 - sum(operator)) // 2 + (spare // photons if photons else 0)


def contributing_leaves(oscillator: Oscillator, operator: Operator, order: int) -> Iterator[Operator]:
    """The leaves of the coloured diagrams that can contribute to a term with an Ad, smallest first."""
    frame, allowed = oscillator._frame, oscillator._allowed(order)
    count = len(frame.modes)
    gradients = [(*operator[:k], operator[k] - 1, *operator[k + 1 :]) for k in range(count) if operator[k]]
    if is_bare(oscillator, operator, order):
        yield from gradients
        return
    labels = [operators.label(frame, gradient) for gradient in gradients]
    residues = set(map(frame.residue, labels))
    first_dressing = min(
        [m - 2 for m in allowed] + [oscillator.delta_order] * bool(frame.detuned) + [1] * bool(frame.resonant_drives),
        default=1,
    )
    drives = operator[2 * count :]
    for own in range(1, order + 1):
        for leaves in portions((own + 1,) * (2 * count) + drives, own + 1) if mixer_multisets(own, allowed) else ():
            label = operators.label(frame, leaves)
            if order - own >= first_dressing:
                if (frame.slow or frame.residue(label) in residues) and leaves[count] <= _most_A(
                    oscillator, operator, order, leaves
                ):
                    yield leaves
            elif leaves[2 * count :] == drives and any(
                label == wanted and all(map(int.__ge__, leaves, gradient))
                for wanted, gradient in zip(labels, gradients, strict=True)
            ):
                yield leaves
