"""The questions that are put to the evaluator. Each takes diagrams that were read from the catalogue."""

from collections.abc import Iterable, Mapping
from fractions import Fraction

from qhb.engine import reach
from qhb.engine.evaluator import Evaluator
from qhb.engine.forest import Node
from qhb.engine.reach import Reach
from qhb.engine.ring import Ring
from qhb.model import fractions, operators
from qhb.model.operators import Operator
from qhb.model.oscillator import Oscillator
from qhb.model.series import Series
from qhb_builder.errors import InputError
from qhb_builder.notation import ANY, is_shape, leaves_of, mixers_of

Nodes = Mapping[int, Node]
Coefficients = dict[Operator, Series]


def _evaluator(nodes: Nodes, oscillator: Oscillator, order: int, within: Reach, *, only_K: bool) -> Evaluator:
    step = min(oscillator._allowed(order), default=3) - 2
    deepest = order if not only_K else order - 1 if oscillator._frame.slow else order - step
    shapes = frozenset(id_ for id_, node in nodes.items() if node.inputs and is_shape(node.notation))
    ring = Ring(oscillator, order, within, deepest=deepest)
    return Evaluator(ring, nodes, shapes, order if only_K else order + 2 * step, dressed=within.dressed)


def _K(evaluator: Evaluator, order: int) -> Coefficients:
    first = 1 if evaluator.dressed else order
    return evaluator.ring.read({n: evaluator.K(n) for n in range(first, order + 1)}, dimension=1)


def hamiltonian(nodes: Nodes, oscillator: Oscillator, order: int) -> Coefficients:
    return _K(_evaluator(nodes, oscillator, order, reach.everything(oscillator, order), only_K=True), order)


def term(nodes: Nodes, oscillator: Oscillator, order: int, operator: Operator) -> Coefficients:
    found = _K(_evaluator(nodes, oscillator, order, reach.toward(oscillator, operator, order), only_K=True), order)
    return {operator: found[operator]} if operator in found else {}


def breakdown(
    nodes: Nodes, oscillator: Oscillator, order: int, operator: Operator, roots: Iterable[int]
) -> dict[int, Series]:
    """∫ Res V(T) dA* for each coloured diagram T, where it is not zero."""
    evaluator = _evaluator(nodes, oscillator, order, reach.toward(oscillator, operator, order), only_K=True)
    ring, Ad = evaluator.ring, operators.parts(oscillator._frame, operator)[0]
    found = {}
    for id_ in roots:
        V = {n: evaluator.V(frozenset([id_]), n) for n in range(nodes[id_].order, order + 1)}
        shares = []
        for k in (k for k, power in enumerate(Ad) if power):
            leg = {n: ring.resonant(k, ring.participating(k, poly)) for n, poly in V.items()}
            gradient = ring.read(leg, dimension=1).get((*operator[:k], Ad[k] - 1, *operator[k + 1 :]))
            shares.append((Fraction(1, sum(Ad)), gradient or Series()))
        if contribution := ring.simplified(Series.total(shares)):
            found[id_] = contribution
    return found


def difference(oscillator: Oscillator, whole: Series, parts: list[Series]) -> Series:
    left, bases = Series.total([(1, whole), *((-1, part) for part in parts)]), oscillator._frame.bases
    return fractions.reduced(left, bases) if len(bases) > 2 and not oscillator.values else left


def value(nodes: Nodes, oscillator: Oscillator, root: int) -> Coefficients:
    """V(T) at the diagram's own order."""
    order, notation = nodes[root].order, nodes[root].notation
    colours, allowed = [ANY, *operators.colours(oscillator._frame)], oscillator._allowed(order)
    if lacking := [name for name, _ in leaves_of(notation) if name not in colours]:
        raise InputError(f"this model has no leaf {lacking[0]}; use one with more modes or tones")
    if not set(mixers_of(notation)) <= set(allowed):
        return {}
    evaluator = _evaluator(
        nodes, oscillator, order, reach.everything(oscillator, order)._replace(dressed=False), only_K=False
    )
    return evaluator.ring.read({order: evaluator.V(frozenset([root]), order)}, dimension=1)


def series(nodes: Nodes, oscillator: Oscillator, order: int, name: str, mode: int) -> Coefficients:
    """The generator ``W``, or a mode's ``b`` or ``B``."""
    evaluator = _evaluator(nodes, oscillator, order, reach.everything(oscillator, order), only_K=False)
    if name == "W":
        return evaluator.ring.read({n: evaluator.W(n) for n in range(1, order + 1)}, dimension=0)
    of_mode = evaluator.b if name == "b" else evaluator.B
    return evaluator.ring.read({n: of_mode(mode, n) for n in range(order + 1)}, dimension=0)
