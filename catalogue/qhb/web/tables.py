"""Descriptions, facets and canned queries for the catalogue's tables."""

import re
from collections import Counter
from collections.abc import Callable
from functools import cache

from datasette.facets import ColumnFacet
from datasette.utils import path_with_added_args, path_with_removed_args

from qhb.model.mixers import allowed_mixers
from qhb.output.printing import Json
from qhb.storage import sets
from qhb.storage.sets import DiagramSet
from qhb.web.site import sites_of
from qhb_builder.counting import count

_SHARED = {
    "kind": "leaf; shape (its leaves x stand for every colour); or coloured",
    "order": "The number of leaves, less one",
    "mixers": "The mixers at its vertices",
    "leaves": "Its leaves: Ad, A, xis, xi, or x",
    "label": "Plain less conjugate leaves. The output turns at label_A ω′ + label_xi ω_d",
    "label_A": "The label's part for the first mode",
    "label_xi": "The label's part for the first tone",
}


def metadata() -> Json:
    diagrams = _SHARED | {
        "id": "Valid in this file only; cite the hash",
        "hash": "The permanent name: 64 bits of the notation's SHA-256",
        "notation": "The canonical text, g<m>(inputs)",
        "root_mixer": "The rank m of the mixer at the root",
        "counting_factor": "The number of ordered diagrams that it stands for, exact, as text",
        "counting_factor_real": "The same as a float, for sorting and filtering",
        "bond_counts": "The numbers of expanded diagrams with 0, 1, … quantum bonds",
    }
    families = _SHARED | {
        "first_id": "The id of its first diagram",
        "size": "The number of its diagrams, whose ids run on",
    }
    inputs = {"parent": "The diagram that takes the input", "child": "The input", "times": "How many times it does"}
    terms = {
        "quantity": "K, the Hamiltonian; W, the generator; b, the annihilator; or B, its resonant part",
        "model": "Frame, mixers and options",
        "order": "The last order included",
        "operator": "Normal-ordered, with Ad for A† and xis for ξ*",
        "expression": "The coefficient, as text that sympy parses",
        "series": "The same as JSON: order, numerator, denominator and powers of each monomial",
        "lookup": "The stored result that it belongs to",
    }
    lookups = {
        "key": "Covers all that the result depends on",
        "request": "What was asked",
        "revision": "Of the evaluator",
        "checksum": "Of its terms",
    }
    described = {
        "diagrams": ("One row per diagram.", diagrams, [{"family": name} for name in ("kind", "order", "mixers")]),
        "inputs": ("The edges from each diagram to its inputs.", inputs, []),
        "families": ("The complete sets: all diagrams with given leaves and mixers.", families, ["kind", "order"]),
        "terms": ("Precomputed terms.", terms, ["frame", "order", "quantity"]),
        "lookups": ("The stored results to which the terms belong.", lookups, []),
    }
    found = {
        name: {"description": text, "columns": columns, "facets": facets}
        for name, (text, columns, facets) in described.items()
    }
    found["diagrams"] |= {"label_column": "hash", "facet_size": 12, "size": 50}
    return {"description": "A catalogue of the tree diagrams of quantum harmonic balance.", "tables": found}


def _number(name: str, default: int) -> str:
    """SQL for a parameter as a whole number, with a default. Datasette passes every parameter as text."""
    return f"cast(coalesce(nullif(trim(:{name}), ''), {default}) AS integer)"


_COLUMNS = 'hash, notation, d."order", d.mixers, d.leaves, counting_factor, bond_counts'
_MEMBERS = "families f CROSS JOIN diagrams d ON d.id BETWEEN first_id AND first_id + size - 1"
_RATIO = (
    "cast(:frequency AS real)"
    " / iif(instr(:frequency, '/'), cast(substr(:frequency, instr(:frequency, '/') + 1) AS real), 1)"
)

_QUERIES = {
    "process": {
        "title": "The diagrams of a process",
        "description": "The leading diagrams of (q:p), by default (3:2), with the mixers that the home page lists.",
        "hide_sql": True,
        "params": ["q", "p"],
        "sql": f"""SELECT {_COLUMNS}
FROM {_MEMBERS}
WHERE f.label_A = 1 - {_number("q", 3)}
  AND f.label_xi = {_number("p", 2)}
  AND f."order" = f.label_xi - f.label_A - 1 AND f.kind = 'coloured'
LIMIT 200""",
    },
    "internal_frequency": {
        "title": "Diagrams with a given internal frequency",
        "description": (
            "Diagrams of one order with an internal edge at this frequency over ω_d, such as 1/3, in the (q:p) frame."
        ),
        "hide_sql": True,
        "params": ["frequency", "q", "p", "order"],
        "sql": f"""WITH RECURSIVE above(id, n) AS (
  SELECT u.id, u."order" FROM {_MEMBERS} CROSS JOIN inputs ON child = d.id CROSS JOIN diagrams u ON u.id = parent
  WHERE f.kind = 'coloured' AND f."order" < {_number("order", 3)} AND u."order" <= {_number("order", 3)}
    AND f.label NOT GLOB '*[Ai][2-9]*'
    AND abs(f.label_A * 1.0 * {_number("p", 2)} / {_number("q", 3)} + f.label_xi - {_RATIO}) < 1e-6
  UNION
  SELECT u.id, u."order" FROM above CROSS JOIN inputs ON child = above.id CROSS JOIN diagrams u ON u.id = parent
  WHERE n < {_number("order", 3)} AND u."order" <= {_number("order", 3)}
)
SELECT {_COLUMNS} FROM above CROSS JOIN diagrams d USING (id) WHERE n = {_number("order", 3)} LIMIT 200""",
    },
}


def _whole_orders(through: Callable[[int, tuple[int, ...]], DiagramSet], mixers: str, last: int) -> str:
    """As SQL, the number of diagrams of one mode and one tone at a family's order."""
    allowed = allowed_mixers(mixers, last)
    sizes: Counter[int] = Counter()
    for leaves in through(last, allowed).contents():
        order = sum(copies for _, copies in leaves) - 1
        sizes[order] += count(leaves, allowed)
    cases = " ".join(f"WHEN {order} THEN {size}" for order, size in sizes.items())
    return f'CASE "order" {cases} END'


def _covered(kind: str, every: str, even: str) -> str:
    """SQL for the words that say with which mixers an order is complete, for one kind of diagram.

    `every` and `even` are SQL for the number of diagrams in a complete order, with all mixers and with even ones.
    """
    own = f"size * (kind = '{kind}' AND leaves NOT GLOB '*[dAsi][2-9]*')"
    has_odd = "(mixers GLOB '*g[3579]*' OR mixers GLOB '*g[12][13579]*')"
    any_odd = f"max(kind = '{kind}' AND {has_odd})"
    return f"""CASE WHEN sum(size * (kind = '{kind}')) = 0 THEN '' WHEN sum({own}) = {every} THEN 'all'
  WHEN sum({own} * (NOT {has_odd})) = {even} THEN 'even' || iif({any_odd}, ', and some odd', '')
  ELSE iif({any_odd}, 'some', 'even, for some leaves') END"""


@cache
def queries() -> Json:
    shapes = _covered("shape", _whole_orders(sets.shapes, "all", 16), _whole_orders(sets.shapes, "even", 20))
    coloured = _covered("coloured", _whole_orders(sets.coloured, "all", 8), _whole_orders(sets.coloured, "even", 10))
    counts = {
        "title": "Counts by order",
        "description": "How many diagrams are stored, and for which mixers that order is complete.",
        "hide_sql": True,
        "sql": f"""SELECT "order", sum(size * (kind = 'shape')) AS shapes, sum(size * (kind = 'coloured')) AS coloured,
{shapes} AS mixers_of_shapes, {coloured} AS mixers_of_coloured
FROM families WHERE kind != 'leaf' GROUP BY 1""",
    }
    return _QUERIES | {"counts": counts}


READS = {
    "process": ("diagrams", "families"),
    "internal_frequency": ("diagrams", "families", "inputs"),
    "counts": ("families",),
}
"""The tables that each query needs."""
_CHOOSES_NO_ROWS = re.compile(r"_(facet\w*|size|sort\w*|next|shape|(no)?col|labels?|no(count|facet|suggest)|timelimit)")
"""Any other of Datasette's own parameters, such as _where or _through, is a filter."""


class FamilyFacet(ColumnFacet):
    """A facet of the diagrams, counted from their families: a few thousand rows in place of millions."""

    type = "family"

    async def suggest(self) -> list[Json]:
        return []

    async def facet_results(self) -> tuple[list[Json], list[str]]:
        """The facets, and the names of those that timed out. A filter on any other column needs the diagrams."""
        columns = [entry["config"].get("simple") for entry in self.get_configs()]
        used = {*columns, *dict(self.filters())}
        site = sites_of(self.ds).get(self.database)
        is_quick = columns and self.table == "diagrams" and used <= _SHARED.keys()
        if is_quick and site and await site.allows(self.request.actor, "families"):
            return [await self.from_families(column) for column in columns], []
        results, timed_out = await super().facet_results()
        return [result | {"type": "column"} for result in results], timed_out

    def filters(self) -> list[tuple[str, str]]:
        pairs = self.get_querystring_pairs()
        return [(key.removesuffix("__exact"), value) for key, value in pairs if not _CHOOSES_NO_ROWS.fullmatch(key)]

    async def from_families(self, column: str) -> Json:
        """The facet of one column. It and the filters must be among `_SHARED`, since their names go into SQL."""
        filters = self.filters()
        size = self.get_facet_size()
        conditions = " AND ".join([f'"{column}" NOT NULL', *(f'"{key}" = ?' for key, _ in filters)])
        sql = f'SELECT "{column}", sum(size) FROM families WHERE {conditions} GROUP BY 1 ORDER BY min("order"), 1'
        rows = (await self.ds.execute(self.database, f"{sql} LIMIT ?", [*(v for _, v in filters), size + 1])).rows
        choices = [self.choice(column, value, number) for value, number in rows[:size]]
        return {"name": column, "type": "column", "hideable": False, "results": choices, "truncated": len(rows) > size}

    def choice(self, column: str, value: object, number: int) -> Json:
        selected = (column, str(value)) in self.get_querystring_pairs()
        toggled = path_with_removed_args if selected else path_with_added_args
        url = self.ds.urls.path(toggled(self.request, {column: str(value)}))
        return {"value": value, "label": value, "count": number, "selected": selected, "toggle_url": url}
