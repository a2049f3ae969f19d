"""The questions that are put to the evaluator in exact arithmetic. Each takes diagrams read from the catalogue."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import partial

from qhb.engine.evaluator import Evaluator, shapes_among
from qhb.engine.exact import reach
from qhb.engine.exact.arithmetic import Exact, Vector
from qhb.engine.exact.constant import Constant
from qhb.engine.exact.reach import Reach
from qhb.engine.exact.ring import Ring
from qhb.engine.forest import Forest
from qhb.model import fractions, operators
from qhb.model.model import Model
from qhb.model.operators import Coefficients, Operator
from qhb.model.series import Series
from qhb.storage.selection import Nodes
from qhb.support.errors import InputError
from qhb_builder.notation import ANY, leaves_of, mixers_of

FREQUENCY = 1
PURE_NUMBER = 0
"""The two dimensions that a series can have."""


class _Evaluation:
    """An evaluator in exact arithmetic. With `only_K`, it forms nothing that K through the order does not need."""

    def __init__(self, nodes: Nodes, model: Model, order: int, within: Reach, *, only_K: bool) -> None:
        step = model.step(order)
        deepest = order if not only_K else order - 1 if model.frame.slow else order - step
        self.order = order
        self.exact = Exact(Ring(model, order, within, deepest=deepest, multiplies_by_frequencies=not only_K))
        last = order if only_K else order + 2 * step
        self.evaluator = Evaluator(self.exact, Forest(nodes, dressed=within.dressed), shapes_among(nodes), last)

    def read(self, value: Callable[[int], Vector], first: int, dimension: int, component: int = 0) -> Coefficients:
        orders = {n: self.exact.component(value(n), component) for n in range(first, self.order + 1)}
        return self.exact.ring.read(orders, dimension=dimension)

    def K(self) -> Coefficients:
        return self.read(self.evaluator.K, 1 if self.evaluator.dressed else self.order, FREQUENCY)


def hamiltonian(nodes: Nodes, model: Model, order: int) -> Coefficients:
    return _Evaluation(nodes, model, order, reach.everything(model, order), only_K=True).K()


def term(nodes: Nodes, model: Model, order: int, operator: Operator) -> Coefficients:
    found = _Evaluation(nodes, model, order, reach.toward(model, operator, order), only_K=True).K()
    return {operator: found[operator]} if operator in found else {}


def constant(nodes: Nodes, model: Model, order: int) -> Coefficients:
    """The terms of K that have no A* or A."""
    evaluation = _Evaluation(nodes, model, order, reach.everything(model, order), only_K=False)
    parts = Constant(evaluation.evaluator, evaluation.exact)
    algebra = evaluation.exact.algebra

    def kept(n: int) -> Vector:
        return tuple(algebra.constant(poly) for poly in parts.at(n))

    return evaluation.read(kept, 1, FREQUENCY)


def breakdown(nodes: Nodes, model: Model, order: int, operator: Operator, roots: Iterable[int]) -> dict[int, Series]:
    """∫ Res V(T) dA* for each coloured diagram T, where it is not zero."""
    evaluation = _Evaluation(nodes, model, order, reach.toward(model, operator, order), only_K=True)
    Ad = operators.parts(model.frame, operator)[0]

    def gradient(id_: int, k: int) -> Series:
        """The coefficient of the operator with one A*_k less."""

        def leg(n: int) -> Vector:
            return evaluation.exact.resonant(evaluation.evaluator.force(frozenset([id_]), n))

        lowered = (*operator[:k], Ad[k] - 1, *operator[k + 1 :])
        return evaluation.read(leg, nodes[id_].order, FREQUENCY, k).get(lowered, Series())

    found = {}
    for id_ in roots:
        # Euler's theorem: a monomial of degree d in the A* is Σ_k A*_k ∂/∂A*_k of itself, over d.
        shares = [(Fraction(1, sum(Ad)), gradient(id_, k)) for k, power in enumerate(Ad) if power]
        if contribution := evaluation.exact.ring.simplified(Series.total(shares)):
            found[id_] = contribution
    return found


def difference(model: Model, whole: Series, parts: list[Series]) -> Series:
    """A series less some of its parts, simplified."""
    left = Series.total([(1, whole), *((-1, part) for part in parts)])
    bases = model.frame.bases
    return fractions.reduced(left, bases) if len(bases) > 2 and not model.values else left


def value(nodes: Nodes, model: Model, root: int, junction: int) -> Coefficients:
    """V_j(T) at the diagram's own order. It is zero if the model lacks one of the diagram's mixers."""
    diagram = nodes[root]
    order = diagram.order
    colours = [ANY, *operators.colours(model.frame)]
    for leaf, _ in leaves_of(diagram.notation):
        if leaf not in colours:
            raise InputError(f"this model has no leaf {leaf}; use one with more modes or tones")
    if not set(mixers_of(diagram.notation)) <= set(model.allowed(order)):
        return {}

    undressed = reach.everything(model, order)._replace(dressed=False)
    evaluation = _Evaluation(nodes, model, order, undressed, only_K=False)
    output_at = partial(evaluation.evaluator.V, frozenset([root]))
    return evaluation.read(output_at, order, FREQUENCY, junction)


def series(nodes: Nodes, model: Model, order: int, name: str, mode: int) -> Coefficients:
    """The generator ``W``, or a mode's ``b`` or ``B``."""
    evaluation = _Evaluation(nodes, model, order, reach.everything(model, order), only_K=False)
    evaluator = evaluation.evaluator
    if name == "W":
        return evaluation.read(evaluator.W, 1, PURE_NUMBER)
    return evaluation.read(evaluator.b if name == "b" else evaluator.B, 0, PURE_NUMBER, mode)
