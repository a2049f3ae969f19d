"""What plain `qhb build` stores."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product

from qhb.model import names
from qhb.model.mixers import Mixers, allowed_mixers
from qhb.model.oscillator import Oscillator, model_of
from qhb.storage import sets
from qhb.storage.lookups import Request
from qhb.support.errors import InputError

PROCESSES = {"2:1": "all", "3:2": "all"} | dict.fromkeys(
    ["4:2", "5:3", "6:4", "7:3", "7:5", "8:4", "9:5", "10:4", "10:6", "11:5"], "even"
)
"""The processes of arXiv:2304.13656, with the mixers of the circuits in which it studies them."""


def contents(mixers: Mixers, only_shapes: bool) -> tuple[list[sets.DiagramSet], list[Request]]:
    """The standard diagrams and results, as far as they have these mixers."""
    chosen = set(allowed_mixers(mixers, 16))
    standard_sets = _shape_sets() if only_shapes else _shape_sets() + _coloured_sets()
    wanted = []
    for diagram_set in standard_sets:
        ranks = sorted(chosen.intersection(diagram_set.allowed))
        wanted.append(diagram_set._replace(allowed=tuple(ranks)))
    requests = [request for request in _requests() if chosen.issuperset(request.model.allowed(request.order))]
    return wanted, requests


def _shape_sets() -> list[sets.DiagramSet]:
    return [
        sets.shapes(10, allowed_mixers("all", 10)),
        sets.shapes(16, allowed_mixers("even", 16)),
    ]


def _coloured_sets() -> list[sets.DiagramSet]:
    return [
        sets.coloured(4, allowed_mixers("all", 4)),
        sets.coloured(6, allowed_mixers("even", 6)),
        *(sets.with_leaves(sets.leading_leaves(name), mixers) for name, mixers in PROCESSES.items()),
    ]


def _named_terms() -> Iterator[Request]:
    """The requests for the terms that have names, each through its first correction.

    Two modes with all mixers stop at the leading order, since their correction runs to pages.
    """
    for term, mixers in product(names.TERMS, ("all", "even")):
        model = model_of(Oscillator(term.frame, mixers=mixers, modes=term.modes, junctions=term.junctions))
        with suppress(InputError):  # parity forbids some with even mixers
            leading = Request.of(model, None, term.operator)
            is_long = term.modes and mixers == "all"
            yield leading if is_long else leading._replace(order=leading.order + 2)


def _requests() -> list[Request]:
    def request(frame: str, mixers: str, order: int | None, term: str | None = None) -> Request:
        return Request.of(model_of(Oscillator(frame, mixers=mixers)), order, term)

    return [
        *(request(frame, "all", 6) for frame in ("1:1", "1:2", "2:1", "3:1", "3:2", "undriven")),
        *(request(frame, "even", 8) for frame in ("1:1", "1:3", "3:1", "4:2", "5:3", "undriven")),
        request("generic", "all", 4),
        request("generic", "even", 6),
        *(request(name, mixers, None, name) for name, mixers in PROCESSES.items()),
        *_named_terms(),
    ]
