"""How much memory an evaluation will take, known before it starts, to within a factor of about three.

It counts the monomials of the largest polynomial. The memory per monomial is fitted to measurements.
"""

from math import comb, prod

from qhb.engine import reach
from qhb.model import operators
from qhb.model.operators import Operator
from qhb.model.oscillator import Oscillator
from qhb_builder.errors import LimitError
from qhb_builder.families import mixer_multisets

AFFORDABLE = 0.4
_GB_PER_MONOMIAL = {False: 1e-5, True: 1.5e-6}


def _monomials(variables: int, degree: int) -> int:
    return comb(degree + variables - 1, degree) if variables and degree >= 0 else int(degree == 0)


def gigabytes(oscillator: Oscillator, order: int, operator: Operator | None = None, *, only_K: bool = True) -> float:
    frame, values, allowed = oscillator._frame, oscillator.values, oscillator._allowed(order)
    step = min(allowed, default=3) - 2
    top, modes = max(0, order - step * only_K), len(frame.modes)
    slow = len(oscillator._deltas()) + len(oscillator._epsilons())
    lambdas = max(1, sum(name not in values for name in oscillator._lambdas().values()))
    symbolic = len(frame.bases) > 1 and frame.bases[0] not in values
    slack = order + 2 - sum(operator) if operator else order + 2

    def operators_of(degree: int) -> int:
        if not operator:
            return _monomials(2 * frame.size, degree)
        xis, xi = operators.parts(frame, operator)[2:]
        drives = prod((2 * max(pair) + 1) * (min(pair) + 1) for pair in zip(xis, xi, strict=True))
        return min(_monomials(2 * frame.size, degree), drives * _monomials(2 * modes, degree))

    total = 0
    for n in range(max(0, top - slack), top + 1):
        if mixers := len(mixer_multisets(n, allowed)):
            count = sum(operators_of(n + 1 - 2 * bonds) for bonds in range(1 + slack // 2 * (oscillator.hbar != 0)))
            count *= _monomials(slow, (top - n) // oscillator.delta_order) if n < top else 1
            count *= 1 if len(frame.bases) > 1 and allowed and f"g{allowed[0]}" in values else mixers
            total += count * _monomials(lambdas, n // step) * ((len(frame.bases) + 1) ** (n // step) if symbolic else 1)
    divisors = prod(power + 1 for power in operator or ())
    if operator and divisors < 10_000 < total and reach.is_bare(oscillator, operator, order):
        parameters = len(mixer_multisets(top, allowed)) * (top + 1) ** (lambdas - 1)
        total = min(total, divisors * parameters * (len(frame.bases) + 1) ** (top // step * symbolic))
    # The labels are listed when there are several frequencies, and as symbols each makes every monomial longer.
    labels = _monomials(frame.size + 1, order + 2) * 2 ** min(frame.size, order + 2) // 8 * (len(frame.bases) > 1)
    return (
        _GB_PER_MONOMIAL[symbolic] * max(total, labels) * (1 + symbolic * _monomials(len(frame.bases), top + 2) // 20)
    )


def affordable(oscillator: Oscillator, order: int) -> bool:
    """Whether the whole Hamiltonian takes seconds at most."""
    return gigabytes(oscillator, order) <= AFFORDABLE


def advice(oscillator: Oscillator) -> str:
    bases = oscillator._frame.bases
    numbers = ", or give the frequencies values (--set)" * (len(bases) > 1 and bases[0] not in oscillator.values)
    return f"lower the order or restrict the mixers{numbers}"


def check(oscillator: Oscillator, order: int, operator: Operator | None, *, only_K: bool, limit: float) -> float:
    if (found := gigabytes(oscillator, order, operator, only_K=only_K)) > limit:
        raise LimitError(
            f"order {order} in this model would take about {found:.2g} GB of memory, past the limit of {limit:g} GB"
            f" (--max-memory); {advice(oscillator)}"
        )
    return found
