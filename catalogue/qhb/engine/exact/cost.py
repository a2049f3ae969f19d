"""How much memory an evaluation will take, known before it starts, to within a factor of about three.

It counts the monomials of the largest polynomial. The memory per monomial is fitted to measurements.
"""

from math import comb, prod

from qhb.engine.exact import reach
from qhb.model import operators
from qhb.model.model import Model
from qhb.model.operators import Operator
from qhb.support.errors import LimitError
from qhb_builder.families import mixer_multisets

AFFORDABLE = 0.4
"""An evaluation of this many gigabytes takes seconds."""
_GB_PER_MONOMIAL = 1e-5
_GB_PER_MONOMIAL_WITH_POLES = 1.5e-6


def _monomials(variables: int, degree: int) -> int:
    return comb(degree + variables - 1, degree) if variables and degree >= 0 else int(degree == 0)


def _has_symbolic_poles(model: Model) -> bool:
    return len(model.frame.bases) > 1 and model.frame.bases[0] not in model.values


def _operators(model: Model, degree: int, wanted: Operator | None) -> int:
    """How many monomials in A*, A, ξ* and ξ are formed."""
    frame = model.frame
    every = _monomials(2 * frame.size, degree)
    if not wanted:
        return every
    xis, xi = operators.parts(frame, wanted)[2:]
    drives = prod((2 * max(pair) + 1) * (min(pair) + 1) for pair in zip(xis, xi, strict=True))
    return min(every, drives * _monomials(2 * len(frame.modes), degree))


def _mixer_products(model: Model, n: int) -> int:
    """How many products of the g have the order n, each vertex on any junction."""
    return sum(_monomials(len(model.junctions), len(mixers)) for mixers in mixer_multisets(n, model.allowed(n)))


def _largest_polynomial(model: Model, order: int, top: int, wanted: Operator | None) -> int:
    frame = model.frame
    step = model.step(order)
    detunings = len(model.deltas) + len(model.epsilons)
    shares = max(1, sum(symbol not in model.values for symbol in model.lambdas.values()) // len(model.junctions))
    poles = len(frame.bases) + 1 if _has_symbolic_poles(model) else 1
    numeric_mixers = len(frame.bases) > 1 and all(g in model.values for g in model.mixer_symbols(order).values())
    slack = order + 2 - sum(wanted or ())
    bonds = range(1 + slack // 2 * (model.hbar != 0))
    total = 0
    for n in range(max(0, top - slack), top + 1):
        if mixers := _mixer_products(model, n):
            count = sum(_operators(model, n + 1 - 2 * taken, wanted) for taken in bonds)
            count *= _monomials(detunings, (top - n) // model.delta_order)
            count *= 1 if numeric_mixers else mixers
            total += count * _monomials(shares, n // step) * poles ** (n // step)
    divisors = prod(power + 1 for power in wanted or ())
    if wanted and divisors < 10_000 < total and reach.is_bare(model, wanted, order):
        parameters = _mixer_products(model, top) * (top + 1) ** (shares - 1)
        total = min(total, divisors * parameters * poles ** (top // step))
    return total * len(model.junctions)


def gigabytes(model: Model, order: int, operator: Operator | None = None, *, only_K: bool = True) -> float:
    frame = model.frame
    top = max(0, order - model.step(order) * only_K)
    size = _largest_polynomial(model, order, top, operator)
    if len(frame.bases) > 1:  # the labels are listed then
        size = max(size, _monomials(frame.size + 1, order + 2) * 2 ** min(frame.size, order + 2) // 8)
    if not _has_symbolic_poles(model):
        return _GB_PER_MONOMIAL * size
    length = 1 + _monomials(len(frame.bases), top + 2) // 20  # each pole makes every monomial longer
    return _GB_PER_MONOMIAL_WITH_POLES * size * length


def advice(model: Model) -> str:
    numbers = ", or give the frequencies values (--set)" * _has_symbolic_poles(model)
    return f"lower the order or restrict the mixers{numbers}"


def check(model: Model, order: int, operator: Operator | None, *, only_K: bool, limit: float) -> float:
    if (found := gigabytes(model, order, operator, only_K=only_K)) > limit:
        raise LimitError(
            f"order {order} in this model would take about {found:.2g} GB of memory, past the limit of {limit:g} GB"
            f" (--max-memory); {advice(model)}"
        )
    return found
