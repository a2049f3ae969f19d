"""From a request to its answer: a stored lookup, or else an evaluation of stored diagrams."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

from qhb import progress
from qhb.diagrams.diagram import Diagram
from qhb.diagrams.explanation import Explanation
from qhb.engine import cost, reach
from qhb.engine.forest import Node
from qhb.model import operators
from qhb.model.operators import Operator
from qhb.model.series import Series
from qhb.storage import finding, lookups, sets
from qhb.storage.lookups import Request
from qhb_builder import store, tasks
from qhb_builder.errors import InputError

Coefficients = dict[Operator, Series]
SAVE_WAIT_SECONDS = 2.0


def shapes_for(request: Request) -> sets.DiagramSet:
    return sets.shapes(request.order, request.oscillator._allowed(request.order))


def evaluate(task: tuple[Request, Mapping[int, Node]]) -> Coefficients:
    """The diagrams come with the request, so a worker needs no access to the catalogue."""
    from qhb.engine import queries

    (oscillator, order, what, operator, mode), nodes = task
    if what != "K":
        return queries.series(nodes, oscillator, order, what, mode)
    return (
        queries.term(nodes, oscillator, order, operator) if operator else queries.hamiltonian(nodes, oscillator, order)
    )


def answer(shelf: sets.Shelf, requests: Sequence[Request], *, use_lookups: bool) -> list[Coefficients]:
    for request in requests:
        shelf.check(shapes_for(request))
    storable = [use_lookups and not request.oscillator.values for request in requests]
    with shelf.connect() as db:
        found = [lookups.find(db, request) if ok else None for request, ok in zip(requests, storable, strict=True)]
    lacking = [place for place, result in enumerate(found) if result is None]
    for place in lacking:
        oscillator, order, what, operator, _ = requests[place]
        size = cost.check(oscillator, order, operator, only_K=what == "K", limit=shelf.memory)
        if size > cost.AFFORDABLE and not shelf.quiet:
            progress.say(
                f"this evaluation may take a minute or more, and about {size:.1f} GB;"
                f" to shorten it, {cost.advice(oscillator)}"
            )
    work = ((requests[place], shelf.read(shapes_for(requests[place]))[0]) for place in lacking)
    for place, result in zip(lacking, tasks.run(evaluate, work, shelf.executor if lacking[1:] else None), strict=True):
        found[place] = result
        if storable[place]:
            # A result that cannot be stored just now is still right.
            with suppress(store.UnwritableError), shelf.connect(SAVE_WAIT_SECONDS) as db:
                lookups.save(db, requests[place], result)
    return [result or {} for result in found]


def _creating(request: Request) -> Operator:
    """A breakdown integrates over A*, so a term without one borrows that of its conjugate, which has the same
    coefficient.
    """
    frame, operator = request.oscillator._frame, request.operator or ()
    return operator if any(operator[: len(frame.modes)]) else operators.conjugate(frame, operator)


def coloured_for(shelf: sets.Shelf, request: Request) -> sets.DiagramSet:
    """The coloured diagrams that can contribute to a term: one box for each set of leaves."""
    oscillator, order = request.oscillator, request.order
    shelf.check(shapes_for(request))
    cost.check(oscillator, order, request.operator, only_K=True, limit=shelf.memory)
    boxes, allowed = [], oscillator._allowed(order)
    for powers in reach.contributing_leaves(oscillator, _creating(request), order):
        boxes.append(operators.leaves(oscillator._frame, powers))
        shelf.check(sets.DiagramSet((boxes[-1],), order, allowed))  # refuse before the list itself grows large
    return sets.DiagramSet(tuple(boxes), order, allowed)


def breakdown(shelf: sets.Shelf, request: Request, window: slice = slice(None)) -> tuple[dict[Diagram, Series], int]:
    """The contributions that are not zero among a window of the diagrams that can reach a term, and how many can."""
    from qhb.engine import queries

    wanted = coloured_for(shelf, request)
    nodes, ids = shelf.read(wanted)
    roots = [id_ for leaves in wanted.boxes for id_ in ids[leaves] if nodes[id_].inputs]
    roots.sort(key=lambda id_: finding.reading_order(nodes[id_].notation))
    nodes |= shelf.read(shapes_for(request))[0]
    parts = queries.breakdown(nodes, request.oscillator, request.order, _creating(request), roots[window])
    return {Diagram(nodes[id_].notation): series for id_, series in parts.items()}, len(roots)


def explain(shelf: sets.Shelf, request: Request, without: Iterable[str], *, use_lookups: bool) -> Explanation:
    from qhb.engine import queries

    oscillator, order, operator = request.oscillator, request.order, request.operator or ()
    left_out = tuple(dict.fromkeys(map(finding.hash_of, without)))
    parts, _ = breakdown(shelf, request)
    whole = answer(shelf, [request], use_lookups=use_lookups)[0].get(operator, Series())
    by_hash = {diagram.hash: series for diagram, series in parts.items()}
    for hash_ in left_out:
        if hash_ not in by_hash:
            raise InputError(f"diagram {hash_} does not contribute to this term; --explain lists those that do")
    return Explanation(
        oscillator,
        order,
        operator,
        queries.difference(oscillator, whole, [by_hash[hash_] for hash_ in left_out]),
        tuple((diagram, series) for diagram, series in parts.items() if diagram.hash not in left_out),
        queries.difference(oscillator, whole, list(parts.values())),
        without=left_out,
    )
