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
_WORTH_A_CLOSER_COUNT = 10_000
"""Asking whether a term is a plain sum of trees takes time, so it is asked only above this many monomials."""
_GB_PER_MONOMIAL = 1e-5
_GB_PER_MONOMIAL_WITH_POLES = 1.5e-6


def _monomials(variables: int, degree: int) -> int:
    """The number of monomials of one degree in so many variables."""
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


def _free_shares(model: Model) -> int:
    """The number of a junction's λ that have no value. It counts as one if there are none."""
    symbolic = [symbol for symbol in model.lambdas.values() if symbol not in model.values]
    return max(1, len(symbolic) // len(model.junctions))


def _pole_choices(model: Model) -> int:
    """How many kinds of denominator each propagator can bring in."""
    return len(model.frame.bases) + 1 if _has_symbolic_poles(model) else 1


def _mixers_are_numbers(model: Model, order: int) -> bool:
    """Whether every g goes in as a number before the evaluation. A symbolic unit keeps them variables."""
    mixers = model.mixer_symbols(order).values()
    return not model.has_symbolic_unit and all(g in model.values for g in mixers)


def _dressed_size(model: Model, order: int, top: int, wanted: Operator | None) -> int:
    """The monomials of order `top` on one junction, with every quantum bond and detuning that the slack allows."""
    step = model.step(order)
    small_symbols = len(model.deltas) + len(model.epsilons)
    slack = order + 2 - sum(wanted or ())
    most_bonds = 0 if model.hbar == 0 else slack // 2

    size = 0
    for mixer_order in range(max(0, top - slack), top + 1):
        mixer_products = _mixer_products(model, mixer_order)
        if not mixer_products:
            continue
        if _mixers_are_numbers(model, order):
            mixer_products = 1
        degrees = [mixer_order + 1 - 2 * bonds for bonds in range(most_bonds + 1)]
        operator_count = sum(_operators(model, degree, wanted) for degree in degrees)
        detuning_products = _monomials(small_symbols, (top - mixer_order) // model.delta_order)
        vertices = mixer_order // step
        share_products = _monomials(_free_shares(model), vertices)
        denominators = _pole_choices(model) ** vertices
        size += operator_count * detuning_products * mixer_products * share_products * denominators
    return size


def _largest_polynomial(model: Model, order: int, top: int, wanted: Operator | None) -> int:
    """The number of monomials in the largest value of an evaluation, which has the order `top`."""
    size = _dressed_size(model, order, top, wanted)
    # In a plain sum of trees, every operator that is formed divides the wanted one.
    divisors = prod(power + 1 for power in wanted or ())
    if wanted and divisors < _WORTH_A_CLOSER_COUNT < size and reach.is_bare(model, wanted, order):
        share_products = (top + 1) ** (_free_shares(model) - 1)
        denominators = _pole_choices(model) ** (top // model.step(order))
        bare_size = divisors * _mixer_products(model, top) * share_products * denominators
        size = min(size, bare_size)
    return size * len(model.junctions)


def _listed_labels(size: int, order: int) -> int:
    """The memory for listing the labels of so many modes and tones through an order, counted in monomials."""
    most_legs = order + 2
    unsigned = _monomials(size + 1, most_legs)
    signs = 2 ** min(size, most_legs)
    return unsigned * signs // 8


def gigabytes(model: Model, order: int, operator: Operator | None = None, *, only_K: bool = True) -> float:
    """The memory for one term of K, or for all of it. Without `only_K`, W and b are formed through the order too."""
    frame = model.frame
    top = max(0, order - model.step(order)) if only_K else order
    size = _largest_polynomial(model, order, top, operator)
    if len(frame.bases) > 1:
        size = max(size, _listed_labels(frame.size, order))
    if not _has_symbolic_poles(model):
        return _GB_PER_MONOMIAL * size
    poles = _monomials(len(frame.bases), top + 2)
    length = 1 + poles // 20  # each pole is a variable, and makes every monomial longer
    return _GB_PER_MONOMIAL_WITH_POLES * size * length


def advice(model: Model) -> str:
    """How to make an evaluation cheaper."""
    if _has_symbolic_poles(model):
        return "lower the order or restrict the mixers, or give the frequencies values (--set)"
    return "lower the order or restrict the mixers"


def check(model: Model, order: int, operator: Operator | None, *, only_K: bool, limit: float) -> float:
    """The gigabytes that an evaluation is expected to take. More than `limit` is refused."""
    if (found := gigabytes(model, order, operator, only_K=only_K)) > limit:
        raise LimitError(
            f"order {order} in this model would take about {found:.2g} GB of memory, past the limit of {limit:g} GB"
            f" (--max-memory); {advice(model)}"
        )
    return found
