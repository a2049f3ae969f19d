"""The process in which the web pages' evaluations run, so that one can be stopped when it passes its budget.

It takes a job as JSON and a scratch folder, and prints each part of the answer as a line of JSON as soon as it is
known. It stands outside `qhb.web` so that it need not import Datasette.
"""

import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from qhb.catalogue import Catalogue, _request
from qhb.model.oscillator import Oscillator
from qhb.model.series import Series
from qhb.results import typesetting
from qhb.results.terms import Term
from qhb.storage import answers
from qhb_builder import store
from qhb_builder.errors import LimitError, QhbError

T = TypeVar("T")

PAGE = 48
DIAGRAMS = 100_000
MEMORY_BYTES = 2**31
SHOWN_TERMS = 60


def _catalogue(path: str | Path, *, read_only: bool) -> Catalogue:
    catalogue = Catalogue(path, max_diagrams=DIAGRAMS, max_memory=MEMORY_BYTES / 2**30, quiet=True)
    catalogue._shelf = replace(catalogue._shelf, read_only=read_only)
    return catalogue


def _ask(job: dict[str, Any], question: Callable[[Catalogue], T]) -> T:
    """The served file is never written. Diagrams that it lacks are built in a scratch catalogue."""
    with suppress(store.UnwritableError):
        return question(_catalogue(job["path"], read_only=True))
    return question(_catalogue(Path(job["scratch"]) / "scratch.db", read_only=False))


def _shown(term: Term) -> dict[str, Any]:
    operator = typesetting.operator_latex(term.oscillator._frame, term._operator)
    return {"operator": operator, "summands": term._series.latex_summands()}


def _term(job: dict[str, Any], oscillator: Oscillator) -> Iterator[dict[str, Any]]:
    from qhb.engine import queries

    request = _request(oscillator, job["order"], job["operator"])
    term = _ask(job, lambda catalogue: catalogue.term(oscillator, job["operator"], order=request.order))
    turning = term._turning().latex_summands()
    yield {"term": _shown(term) | {"text": term._series.text(), "latex": term._equation(), "turning": turning}}
    window = slice((job["page"] - 1) * PAGE, job["page"] * PAGE)
    parts, total = _ask(job, lambda catalogue: answers.breakdown(catalogue._shelf, request, window))
    remainder: Series = queries.difference(oscillator, term._series, list(parts.values()))
    yield {
        "diagrams": [(diagram.notation, series.latex_summands()) for diagram, series in parts.items()],
        "total": total,
        "pages": -(-total // PAGE),
        "remainder": remainder.latex_summands() if total <= PAGE and job["page"] == 1 else None,
    }


def _value(job: dict[str, Any], oscillator: Oscillator) -> Iterator[dict[str, Any]]:
    terms = _ask(job, lambda catalogue: catalogue.value(oscillator, job["diagram"]))._terms()
    yield {"terms": list(map(_shown, terms[:SHOWN_TERMS])), "total": len(terms)}


def main(job: dict[str, Any]) -> None:
    # Making a scratch catalogue loads numpy, whose BLAS would take 40 MB of the limit below for each core.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with suppress(ImportError, ValueError, OSError):  # not every system has this limit
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    try:
        for part in (_value if "diagram" in job else _term)(job, Oscillator(**job["model"])):
            print(json.dumps(part), flush=True)
        print(json.dumps({"done": True}))
    except (LimitError, MemoryError):
        return  # as good as past the budget: the page gives the command to run
    except QhbError as error:
        print(json.dumps({"error": str(error)}))


if __name__ == "__main__":
    main(json.loads(sys.argv[1]) | {"scratch": sys.argv[2]})
