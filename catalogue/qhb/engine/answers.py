"""From a request to its answer: a stored lookup, or else an evaluation of stored diagrams."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from qhb.engine.exact import cost, reach
from qhb.model import operators
from qhb.model.model import Model
from qhb.model.operators import Coefficients, Operator
from qhb.model.series import Series
from qhb.storage import lookups, sets
from qhb.storage.file import CatalogueFile
from qhb.storage.lookups import Request
from qhb.storage.selection import Nodes, reading_order
from qhb.support.progress import counted
from qhb_builder import tasks
from qhb_builder.failures import UnwritableError
from qhb_builder.notation import is_shape

ONE_DIAGRAM = 0.1
"""The part of a whole evaluation's memory that one diagram takes, at most."""


def shapes_for(request: Request) -> sets.DiagramSet:
    return sets.shapes(request.order, request.model.allowed(request.order))


def evaluate(task: tuple[Request, Nodes]) -> Coefficients:
    """The diagrams come with the request, so a worker needs no access to the catalogue."""
    from qhb.engine.exact import queries

    (model, order, what, operator, mode), nodes = task
    if what == "constant":
        return queries.constant(nodes, model, order)
    if what != "K":
        return queries.series(nodes, model, order, what, mode)
    return queries.term(nodes, model, order, operator) if operator else queries.hamiltonian(nodes, model, order)


def _creating(request: Request) -> Operator:
    """A breakdown integrates over A*, so a term without one borrows that of its conjugate."""
    frame = request.model.frame
    operator = request.operator or ()
    return operator if any(operator[: len(frame.modes)]) else operators.conjugate(frame, operator)


@dataclass(frozen=True)
class Source:
    """Where every series comes from: a catalogue file, and the evaluator.

    Attributes:
        max_memory: in gigabytes, for one evaluation.
    """

    file: CatalogueFile
    max_memory: float
    use_lookups: bool

    def answer(self, request: Request) -> Coefficients:
        return self.answers([request])[0]

    def answers(self, requests: Sequence[Request]) -> list[Coefficients]:
        """Those that are not stored are evaluated side by side on the file's executor."""
        for request in requests:
            self.file.check(shapes_for(request))
        with self.file.connect() as db:
            found = [lookups.find(db, request) if self._is_storable(request) else None for request in requests]
        lacking = [place for place, result in enumerate(found) if result is None]
        for place in lacking:
            self._check_cost(requests[place])
        work = ((requests[place], self.file.read(shapes_for(requests[place]))[0]) for place in lacking)
        results = tasks.run(evaluate, work, self.file.executor if lacking[1:] else None)
        with self.file.working("evaluating", len(lacking)) as advance:
            for place, result in zip(lacking, results, strict=True):
                found[place] = result
                self._save(requests[place], result)
                advance(1)
        return [result or {} for result in found]

    def _is_storable(self, request: Request) -> bool:
        return self.use_lookups and not request.model.values

    def _check_cost(self, request: Request) -> None:
        model, order, what, operator, _ = request
        size = cost.check(model, order, operator, only_K=what == "K", limit=self.max_memory)
        if size > cost.AFFORDABLE:
            self.file.say(
                f"this evaluation may take a minute or more, and about {size:.1f} GB;"
                f" to shorten it, {cost.advice(model)}"
            )

    def _save(self, request: Request, result: Coefficients) -> None:
        """A result that cannot be stored just now is still right."""
        if self._is_storable(request):
            with suppress(UnwritableError), self.file.connect(patient=False) as db:
                lookups.save(db, request, result)

    def term(self, request: Request) -> Series:
        return self.answer(request).get(request.operator or (), Series())

    def coloured_for(self, request: Request) -> sets.DiagramSet:
        """The coloured diagrams that can contribute to a term: one box for each set of leaves."""
        model = request.model
        order = request.order
        self.file.check(shapes_for(request))
        cost.check(model, order, request.operator, only_K=True, limit=self.max_memory)
        allowed = model.allowed(order)
        boxes = []
        for powers in reach.contributing_leaves(model, _creating(request), order):
            boxes.append(operators.leaves(model.frame, powers))
            self.file.check(sets.DiagramSet((boxes[-1],), order, allowed))  # refuse before the list itself grows large
        return sets.DiagramSet(tuple(boxes), order, allowed)

    def breakdown(self, request: Request, window: slice = slice(None)) -> tuple[dict[str, Series], int]:
        """The contributions, by notation, of a window of the diagrams that can reach a term; and how many can."""
        from qhb.engine.exact import queries

        wanted = self.coloured_for(request)
        nodes, ids = self.file.read(wanted)
        roots = [id_ for leaves in wanted.boxes for id_ in ids[leaves] if nodes[id_].inputs]
        roots.sort(key=lambda id_: reading_order(nodes[id_].notation))
        nodes |= self.file.read(shapes_for(request))[0]
        operator = _creating(request)
        with self.file.working("diagrams, one by one", len(roots[window])) as advance:
            parts = queries.breakdown(nodes, request.model, request.order, operator, counted(roots[window], advance))
        if operator != request.operator:
            parts = {id_: series.conjugate() for id_, series in parts.items()}
        return {nodes[id_].notation: series for id_, series in parts.items()}, len(roots)

    def value(self, model: Model, nodes: Nodes, root: int, junction: int) -> Coefficients:
        """V_j(T) of one diagram."""
        from qhb.engine.exact import queries

        if is_shape(nodes[root].notation) or len(model.frame.bases) > 1:
            cost.check(model, nodes[root].order, None, only_K=True, limit=self.max_memory / ONE_DIAGRAM)
        return queries.value(nodes, model, root, junction)
