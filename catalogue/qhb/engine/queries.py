"""The questions that are put to the evaluator. Each takes diagrams that were read from the catalogue."""

from collections.abc import Iterable
from fractions import Fraction

from qhb.engine import reach
from qhb.engine.evaluator import Evaluator
from qhb.engine.reach import Reach
from qhb.engine.ring import Ring
from qhb.errors import InputError
from qhb.model import fractions, operators
from qhb.model.model import Model
from qhb.model.operators import Coefficients, Operator
from qhb.model.series import Series
from qhb.storage.selection import Nodes
from qhb_builder.notation import ANY, is_shape, leaves_of, mixers_of


def _evaluator(nodes: Nodes, model: Model, order: int, within: Reach, *, only_K: bool) -> Evaluator:
    step = model.step(order)
    deepest = order if not only_K else order - 1 if model.frame.slow else order - step
    shapes = frozenset(id_ for id_, node in nodes.items() if node.inputs and is_shape(node.notation))
    ring = Ring(model, order, within, deepest=deepest)
    return Evaluator(ring, nodes, shapes, order if only_K else order + 2 * step, dressed=within.dressed)


def _K(evaluator: Evaluator, order: int) -> Coefficients:
    first = 1 if evaluator.dressed else order
    return evaluator.ring.read({n: evaluator.K(n) for n in range(first, order + 1)}, dimension=1)


def hamiltonian(nodes: Nodes, model: Model, order: int) -> Coefficients:
    return _K(_evaluator(nodes, model, order, reach.everything(model, order), only_K=True), order)


def term(nodes: Nodes, model: Model, order: int, operator: Operator) -> Coefficients:
    found = _K(_evaluator(nodes, model, order, reach.toward(model, operator, order), only_K=True), order)
    return {operator: found[operator]} if operator in found else {}


def breakdown(nodes: Nodes, model: Model, order: int, operator: Operator, roots: Iterable[int]) -> dict[int, Series]:
    """∫ Res V(T) dA* for each coloured diagram T, where it is not zero."""
    evaluator = _evaluator(nodes, model, order, reach.toward(model, operator, order), only_K=True)
    ring = evaluator.ring
    Ad = operators.parts(model.frame, operator)[0]

    def gradient(id_: int, k: int) -> Series:
        """The coefficient of the operator with one A*_k less."""
        orders = range(nodes[id_].order, order + 1)
        leg = {n: ring.resonant(k, evaluator.force(k, frozenset([id_]), n)) for n in orders}
        return ring.read(leg, dimension=1).get((*operator[:k], Ad[k] - 1, *operator[k + 1 :]), Series())

    found = {}
    for id_ in roots:
        shares = [(Fraction(1, sum(Ad)), gradient(id_, k)) for k, power in enumerate(Ad) if power]
        if contribution := ring.simplified(Series.total(shares)):
            found[id_] = contribution
    return found


def difference(model: Model, whole: Series, parts: list[Series]) -> Series:
    left = Series.total([(1, whole), *((-1, part) for part in parts)])
    bases = model.frame.bases
    return fractions.reduced(left, bases) if len(bases) > 2 and not model.values else left


def value(nodes: Nodes, model: Model, root: int, junction: int) -> Coefficients:
    """V_j(T) at the diagram's own order."""
    order = nodes[root].order
    notation = nodes[root].notation
    colours = [ANY, *operators.colours(model.frame)]
    if lacking := [name for name, _ in leaves_of(notation) if name not in colours]:
        raise InputError(f"this model has no leaf {lacking[0]}; use one with more modes or tones")
    if not set(mixers_of(notation)) <= set(model.allowed(order)):
        return {}
    bare = reach.everything(model, order)._replace(dressed=False)
    evaluator = _evaluator(nodes, model, order, bare, only_K=False)
    return evaluator.ring.read({order: evaluator.V(junction, frozenset([root]), order)}, dimension=1)


def series(nodes: Nodes, model: Model, order: int, name: str, mode: int) -> Coefficients:
    """The generator ``W``, or a mode's ``b`` or ``B``."""
    evaluator = _evaluator(nodes, model, order, reach.everything(model, order), only_K=False)
    if name == "W":
        return evaluator.ring.read({n: evaluator.W(n) for n in range(1, order + 1)}, dimension=0)
    of_mode = evaluator.b if name == "b" else evaluator.B
    return evaluator.ring.read({n: of_mode(mode, n) for n in range(order + 1)}, dimension=0)
