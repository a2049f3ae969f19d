"""How large an evaluation will be, known before it starts."""

from math import comb

from qhb.model.oscillator import Oscillator
from qhb_builder.families import mixer_multisets

AFFORDABLE = 400_000


def monomials(oscillator: Oscillator, order: int) -> int:
    """Roughly the number of monomials in the largest polynomial of a whole Hamiltonian."""
    frame, values, allowed = oscillator._frame, oscillator.values, oscillator._allowed(order)
    step = min(allowed, default=3) - 2
    top, legs = max(0, order - step), 2 * frame.size
    slow = len(oscillator._deltas()) + len(oscillator._epsilons())
    numeric = len(frame.bases) == 1 or frame.bases[0] in values
    lambdas = sum(name not in values for name in oscillator._lambdas().values())
    total = 0
    for n in range(top + 1):
        if mixers := len(mixer_multisets(n, allowed)):
            size = sum(comb(degree + legs - 1, degree) for degree in range(n + 1, -1, -2))
            size *= comb((top - n) // oscillator.delta_order + slow - 1, slow - 1) if slow else n == top
            size *= 1 if len(frame.bases) > 1 and f"g{allowed[0] if allowed else 3}" in values else mixers
            size *= comb(n // step + max(lambdas, 1) - 1, n // step)
            total += size * (1 if numeric else (len(frame.bases) + 1) ** (n // step))
    return total


def affordable(oscillator: Oscillator, order: int) -> bool:
    """Whether the evaluation takes seconds at most."""
    return monomials(oscillator, order) <= AFFORDABLE
