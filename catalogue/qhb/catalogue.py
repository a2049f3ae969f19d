"""The catalogue, as scripts see it."""

import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from qhb import limits
from qhb.diagrams.diagram import Diagram, Diagrams
from qhb.diagrams.explanation import Explanation
from qhb.engine import cost
from qhb.model.oscillator import Mixers, Oscillator, allowed_mixers
from qhb.model.series import Series
from qhb.results.base import Listing
from qhb.results.dissipators import Dissipators
from qhb.results.sums import Hamiltonian, OperatorSum
from qhb.results.terms import Term
from qhb.results.transformation import Transformation
from qhb.storage import answers, finding, holdings, sets, standard
from qhb.storage.holdings import Holding
from qhb.storage.lookups import Request
from qhb_builder.counting import DEFAULT_LIMIT
from qhb_builder.errors import InputError
from qhb_builder.notation import is_shape

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from qhb.storage.audit import Audit


def default_path() -> Path:
    if os.environ.get("QHB_DB"):
        return Path(os.environ["QHB_DB"])
    platform_cache = {"darwin": "~/Library/Caches", "win32": os.environ.get("LOCALAPPDATA")}.get(sys.platform)
    return Path(os.environ.get("XDG_CACHE_HOME") or platform_cache or "~/.cache") / "qhb" / "catalogue.db"


def _request(oscillator: Oscillator, order: int | None, operator: str | None = None, *, lowest: int = 1) -> Request:
    if not isinstance(oscillator, Oscillator):
        kind = type(oscillator).__name__
        raise InputError(
            f'expected qhb.Oscillator(frame="3:2") or the like, not {kind}; a System has methods of its own'
        )
    powers = None if operator is None else oscillator._term(operator)
    if order is None and powers is not None:
        order = oscillator._leading_order(powers)
    return Request(oscillator, limits.whole("the order", order, lowest, limits.ORDER), operator=powers)


class Catalogue:
    """A file of diagrams, and the queries that they answer. A query builds the diagrams that it lacks, once.

    Args:
        path: the file. By default ``$QHB_DB``, or else one in the user's cache folder.
        max_diagrams: the most diagrams that one query or build may need.
        max_memory: the most gigabytes that one evaluation may be expected to take.
        lookups: whether to store results and serve stored ones.
        executor: any `concurrent.futures.Executor`, for large builds and independent evaluations.
        quiet: keep notices and progress bars off standard error.
    """

    def __init__(
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        max_diagrams: int = DEFAULT_LIMIT,
        max_memory: float = limits.GIGABYTES,
        lookups: bool = True,
        executor: "Executor | None" = None,
        quiet: bool = False,
    ) -> None:
        limit = limits.whole("max_diagrams", max_diagrams, 1, 10**12)
        if not isinstance(max_memory, int | float) or not max_memory > 0:
            raise InputError(f"max_memory must be a positive number of gigabytes; got {max_memory!r}")
        self._shelf = sets.Shelf(
            Path(default_path() if path is None else path).expanduser().absolute(), limit, executor, quiet, max_memory
        )
        self._lookups = lookups

    @property
    def path(self) -> Path:
        return self._shelf.path

    def __repr__(self) -> str:
        return f"Catalogue({str(self.path)!r})"

    def _answers(self, *requests: Request) -> list[answers.Coefficients]:
        return answers.answer(self._shelf, requests, use_lookups=self._lookups)

    def build(
        self, *, order: int | None = None, mixers: Mixers = None, process: str | None = None, shapes: bool = False
    ) -> int:
        """Store diagrams ahead of need, and return how many were added.

        With neither an order nor a process, this makes the standard catalogue, or its part with the given mixers.

        Args:
            order: store all shapes and coloured diagrams through this order.
            process: store only the coloured diagrams of this Q:P coupling: the leading ones, or those through `order`.
            shapes: leave coloured diagrams out. Shapes alone serve every query but a breakdown.
        """
        requests: list[Request] = []
        if process is not None:
            request = _request(Oscillator(process, mixers=mixers), order, process)
            wanted = [answers.shapes_for(request), *([] if shapes else [answers.coloured_for(self._shelf, request)])]
        elif order is not None:
            allowed = allowed_mixers(mixers, order := limits.whole("the order", order, 1, limits.ORDER))
            wanted = [sets.shapes(order, allowed), *([] if shapes else [sets.coloured(order, allowed)])]
        else:
            wanted, requests = standard.contents(mixers, shapes)
        added = self._shelf.build(wanted)
        self._answers(*requests)
        return added

    def term(self, oscillator: Oscillator, operator: str, *, order: int | None = None) -> Term:
        """One term of K, at its leading order unless `order` is given.

        Args:
            operator: such as ``"Ad^3 xi^2"``, or a process: ``"3:2"`` or ``"2 a = b + pump"``.
        """
        request = _request(oscillator, order, operator)
        powers = request.operator or ()
        return Term(oscillator, request.order, powers, self._answers(request)[0].get(powers, Series()))

    def explain(
        self, oscillator: Oscillator, operator: str, *, order: int | None = None, without: str | Iterable[str] = ()
    ) -> Explanation:
        """A term with each coloured diagram's contribution, less the diagrams `without` (hashes or notations)."""
        left_out = [without] if isinstance(without, str) else without
        return answers.explain(self._shelf, _request(oscillator, order, operator), left_out, use_lookups=self._lookups)

    def hamiltonian(self, oscillator: Oscillator, *, order: int) -> Hamiltonian:
        """The effective Hamiltonian through an order."""
        return self.hamiltonians([oscillator], order=order)[0]

    def hamiltonians(self, oscillators: Iterable[Oscillator], *, order: int) -> list[Hamiltonian]:
        """Several effective Hamiltonians, evaluated side by side on the executor."""
        requests = [_request(oscillator, order) for oscillator in oscillators]
        return [
            Hamiltonian(r.oscillator, r.order, found)
            for r, found in zip(requests, self._answers(*requests), strict=True)
        ]

    def transformation(self, oscillator: Oscillator, *, order: int) -> Transformation:
        """The change of frame that leads to K."""
        request, modes = _request(oscillator, order), range(len(oscillator._frame.modes))
        each_mode = [request._replace(what=what, mode=k) for what in ("b", "B") for k in modes]
        W, *found = self._answers(request._replace(what="W"), *each_mode)
        return Transformation(oscillator, request.order, W, tuple(found[: len(modes)]), tuple(found[len(modes) :]))

    def dissipators(
        self, oscillator: Oscillator, *, order: int, couples_to: str = "momentum", mode: str | None = None
    ) -> Dissipators:
        """The jump operators for a bath that couples to the ``"momentum"`` or ``"position"`` of a mode (the first by
        default).
        """
        request = _request(oscillator, order, lowest=0)._replace(what="b", mode=oscillator._mode(mode))
        return Dissipators._of(oscillator, request.order, self._answers(request)[0], couples_to)

    def diagrams(
        self,
        *,
        process: str | None = None,
        order: int | None = None,
        leaves: finding.Powers | None = None,
        mixers: Mixers = None,
        label: finding.Powers | None = None,
        shapes: bool = False,
        frame: str | None = None,
    ) -> Diagrams:
        """The leading diagrams of a process, those with given leaves (``"Ad^2 xi"``), or those of one order.

        Args:
            label: keep those with this frequency label, such as ``"A^-2 xi^2"``.
            frame: the frame for the directed count; by default that of the process.
        """
        return finding.find(
            self._shelf,
            process=process,
            order=order,
            leaves=leaves,
            mixers=mixers,
            label=label,
            shapes=shapes,
            frame=frame,
        )

    def diagram(self, name: str) -> Diagram:
        """The diagram with this hash or notation."""
        nodes, root = finding.one(self._shelf, name)
        return Diagram(nodes[root].notation)

    def value(self, oscillator: Oscillator, diagram: Diagram | str) -> OperatorSum:
        """V(T): the output of one diagram at its own order, with its counting factor, propagators and quantum bonds."""
        from qhb.engine import queries

        nodes, root = finding.one(self._shelf, diagram.notation if isinstance(diagram, Diagram) else diagram)
        request = _request(oscillator, nodes[root].order)
        if is_shape(nodes[root].notation) or len(oscillator._frame.bases) > 1:
            cost.check(
                oscillator, request.order, None, only_K=True, limit=10 * self._shelf.memory
            )  # one diagram of many
        return OperatorSum(oscillator, request.order, queries.value(nodes, oscillator, root), _symbol="V")

    def holdings(self) -> Listing[Holding]:
        """The sets of diagrams that the file holds completely."""
        self._shelf.must_exist()
        with self._shelf.connect() as db:
            return holdings.of(db)

    def check(self, *, repair: bool = False) -> "Audit":
        """Audit every diagram, family and stored result. With `repair`, remove what is damaged: it is rebuilt on
        demand.
        """
        from qhb.storage.audit import audit

        return audit(self._shelf, repair=repair)
