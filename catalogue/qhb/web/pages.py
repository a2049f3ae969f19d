"""The home page, the page of a term, and the page of a diagram."""

import re
import sqlite3
import warnings
from collections import Counter
from collections.abc import Awaitable, Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from http import HTTPStatus
from pathlib import Path
from sqlite3 import Row
from typing import TYPE_CHECKING
from urllib.parse import quote, unquote, urlencode

from datasette import Request, Response
from datasette.utils import MultiParams
from markupsafe import Markup

import qhb
from qhb.diagrams import finding
from qhb.diagrams.diagram import Diagram
from qhb.model import names, operators, spelling
from qhb.model.mixers import mixers_text
from qhb.model.oscillator import Oscillator, arguments_of, model_of
from qhb.output import mathml
from qhb.output.latex import Summand
from qhb.output.printing import Json
from qhb.storage import holdings, lookups
from qhb.support import limits
from qhb.support.errors import InputError, QhbError, ValidityWarning, quoted
from qhb.web import forms
from qhb.web.glossary import GLOSSARY
from qhb.web.site import Site, sites_of
from qhb_builder import failures
from qhb_builder.notation import canonical

if TYPE_CHECKING:  # Datasette loads its plugins while it is itself being imported
    from datasette.app import Datasette

Context = dict[str, object]
Page = Callable[[Site, Request, Context], Awaitable[HTTPStatus]]
View = Callable[["Datasette", Request], Awaitable[Response]]

SHOWN_PARENTS = 12
LONE_CORRECTIONS = 8
"""The orders past the leading one that a lone transmon with numbers gets by default."""
COUPLED_CORRECTIONS = 4
"""The same for a transmon with another mode or a drive, whose formulas grow much faster."""
LAST_PAGE = 10**6
DRAWN_EXPANSIONS = 5000
"""Bonds are drawn only for a diagram with at most this many expanded views, since that lists them all."""

_STATUSES = {
    InputError: HTTPStatus.BAD_REQUEST,
    failures.UnwritableError: HTTPStatus.SERVICE_UNAVAILABLE,
    QhbError: HTTPStatus.INTERNAL_SERVER_ERROR,
}
_PARENTS = "SELECT notation, times FROM inputs JOIN diagrams ON id = parent WHERE child = ? LIMIT ?"


def _math(latex: str) -> Markup:
    return Markup(mathml.math(latex))


def _sum(summands: Sequence[Summand]) -> Markup:
    """One formula per summand, so that a long sum wraps."""
    if not summands:
        return _math("0")
    (negative, first), *others = summands
    formulas = [f"-{first}" if negative else first]
    formulas += [("{}-" if minus else "{}+") + body for minus, body in others]
    return Markup(" ").join(map(_math, formulas))


def _page(template: str, *tables: str) -> Callable[[Page], Callable[[Site], View]]:
    """A page fills its context and returns its status. A failure keeps the page, with the reason on it.

    Args:
        tables: the tables that the reader of the page must be allowed to see.
    """

    async def respond(fill: Page, site: Site, datasette: "Datasette", request: Request) -> Response:
        await site.require(request.actor, *tables)
        context: Context = {"site": site, "form": request.args, "math": _math, "sum": _sum, "Markup": Markup}
        context |= {"glossary": GLOSSARY, "names": names.TERMS, "version": qhb.__version__}
        context["filled"] = lambda keys: any(forms.text(request.args, key) for key in keys)
        context["sites"] = [one for one in sites_of(datasette).values() if await one.allows(request.actor)]
        try:
            status = await fill(site, request, context)
        except (QhbError, sqlite3.Error) as failure:
            error = failures.explained(failure, Path(site.name)) if isinstance(failure, sqlite3.Error) else failure
            status = next(code for kind, code in _STATUSES.items() if isinstance(error, kind))
            context["error"] = error.args[0].replace("--", "")
        html = await datasette.render_template(template, context, request=request)
        return Response.html(html, status=status.value)

    def decorate(fill: Page) -> Callable[[Site], View]:
        def on(site: Site) -> View:
            async def view(datasette: "Datasette", request: Request) -> Response:
                return await respond(fill, site, datasette, request)

            return view

        return on

    return decorate


def _readable(rows: Iterable[Row]) -> list[tuple[Diagram, int]]:
    """Rows of a notation and a number, with the notation as a diagram. A row whose notation is damaged is left out."""
    found = []
    for notation, number in rows:
        try:
            found.append((Diagram(canonical(str(notation))), number))
        except InputError:
            continue
    return found


def _drives_from_above(process: str) -> bool:
    """Whether the drive is faster than the mode."""
    q, p = map(int, process.split(":"))
    return p < q


def _operator_of(term: names.NamedTerm) -> str:
    model = model_of(Oscillator(term.frame, modes=term.modes))
    return operators.latex(model.frame, model.term(term.operator))


@_page("qhb_home.html")
async def home(site: Site, request: Request, context: Context) -> HTTPStatus:
    context["operator_of"] = _operator_of
    context["example"] = Diagram("g4(Ad,g3(Ad,xi),xi)").to_svg(Oscillator("3:2"))
    context["bonded"] = Diagram("g4(A,Ad,xi)").to_svg(bonds=1)
    if await site.allows(request.actor, "families"):
        held = await site.db.execute_fn(holdings.of)
        sizes = await site.db.execute_fn(holdings.sizes)
        context["diagram_count"] = sum(size for (_, mixers), size in sizes.items() if mixers)
        context["sets"] = [one for one in held if not one.process]
        context["processes"] = [one for one in held if one.process and _drives_from_above(one.process)]
    if await site.allows(request.actor, "terms"):
        context["term_count"] = (await site.db.execute("SELECT count(*) FROM terms")).single_value()
    return HTTPStatus.OK


async def _breakdown(site: Site, answer: Json, page: int) -> Context:
    """One page of a term's diagrams, and which of them the served file has, so that they can be links."""
    last = max(1, answer.get("pages", page))
    if page > last:
        raise InputError(f"there is no page {page}; the diagrams of this term end on page {last}")
    diagrams = [(Diagram(notation), summands) for notation, summands in answer.get("diagrams", ())]
    hashes = [diagram.hash for diagram, _ in diagrams]
    stored = await site.db.execute(f"SELECT hash FROM diagrams WHERE hash IN ({','.join('?' * len(hashes))})", hashes)
    return {"diagrams": diagrams, "stored": {row["hash"] for row in stored}, "page": page}


def _request(form: MultiParams, oscillator: Oscillator, operator: str, *, with_corrections: bool) -> lookups.Request:
    """The term that a form asks for. If it names no order, `with_corrections` goes some orders past the leading one."""
    model = model_of(oscillator)
    order = forms.whole(form, "order", limits.ORDER)
    request = lookups.Request.of(model, order, operator)
    if order is None and with_corrections:
        corrections = LONE_CORRECTIONS if model.frame.size == 1 else COUPLED_CORRECTIONS
        return request._replace(order=request.order + corrections)
    return request


def _formula_arguments(transmon: str, values: Mapping[str, str]) -> dict[str, object]:
    """The arguments of `Catalogue.formula` for a transmon. A plain term has none."""
    if not transmon:
        return {}
    return {"transmon": transmon, "rabi": True} if "Omega" in values else {"transmon": transmon}


def _term_options(order: int, formula: Mapping[str, object], values: Mapping[str, str]) -> list[str]:
    """The options of `qhb term` that ask for what the page shows, other than those of the model."""
    options = ["--order", str(order)]
    options += ["--transmon", str(formula["transmon"])] if formula else ["--explain"]
    if "rabi" in formula:
        options.append("--rabi")
    for name, value in values.items():
        options += ["--set", f"{name}={value}"]
    return options


def _named_term(typed: str, frame: str, operator: str) -> names.NamedTerm | None:
    """The named term that was typed, or else the one that has this operator in this frame."""
    alike = (term for term in names.TERMS if (term.frame, term.operator) == (frame, operator))
    return names.named(typed) or next(alike, None)


@_page("qhb_term.html", "diagrams", "terms", "lookups")
async def term(site: Site, request: Request, context: Context) -> HTTPStatus:
    form = request.args
    if not forms.text(form, "frame") and not forms.text(form, "operator"):
        return HTTPStatus.OK
    context["note"] = spelling.note_on_star(forms.text(form, "operator")[: limits.TEXT])
    with warnings.catch_warnings(action="ignore", category=ValidityWarning):  # the page has that note, not the log
        (oscillator, model_options), typed = forms.term(form)
        transmon, values = forms.numbers(form, model_of(oscillator).frame)
        if transmon and oscillator.mixers == "all":
            oscillator = replace(oscillator, mixers="even")
        wanted = _request(form, oscillator, typed, with_corrections=bool(transmon and values))
    operator = operators.text(wanted.model.frame, wanted.operator or ())
    formula = _formula_arguments(transmon, values)
    page = forms.whole(form, "page", LAST_PAGE) or 1

    job = {
        "model": arguments_of(oscillator),
        "operator": operator,
        "order": wanted.order,
        "page": page,
        "formula": formula,
        "values": values,
    }
    answer = await site.work(job)
    used_values = answer.get("values", values)
    options = model_options + _term_options(wanted.order, formula, used_values)
    context |= await _breakdown(site, answer, page)
    context |= {
        "answer": answer,
        "error": answer.get("error"),
        "name": operator,
        "named": _named_term(typed, oscillator.frame, operator),
        "order": wanted.order,
        "oscillator": oscillator,
        "mixers": mixers_text(wanted.model.mixers, in_words=True),
        "query": forms.query_without_page(form),
        "frame_query": forms.frame_query(oscillator),
        "command": forms.command(["term", operator, *options]),
        "python": forms.script(oscillator, operator, wanted.order, formula, used_values),
    }
    if "error" not in answer:
        return HTTPStatus.OK
    return HTTPStatus.INTERNAL_SERVER_ERROR if answer.get("is_damaged") else HTTPStatus.BAD_REQUEST


@_page("qhb_glossary.html")
async def glossary(site: Site, request: Request, context: Context) -> HTTPStatus:
    return HTTPStatus.OK


def search(site: Site) -> View:
    """One box for a name, an operator, a process, a hash or a notation, or a word of the glossary."""

    async def view(datasette: "Datasette", request: Request) -> Response:
        await site.require(request.actor)
        typed = forms.text(request.args, "q")[: limits.TEXT]
        if word := next((word for word in GLOSSARY if word.lower() == typed.lower()), None):
            return Response.redirect(site.url(f"/glossary#{quote(word.replace(' ', '-'))}"))
        if re.fullmatch(r"[0-9a-fA-F]{12,}|g[0-9]+\(.*", typed):
            with suppress(InputError):
                typed = finding.hash_of(typed)
            return Response.redirect(site.url(f"/diagram/{quote(typed, safe='')}"))
        return Response.redirect(site.url(f"/term?{urlencode({'operator': typed})}"))

    return view


def _not_found(name: str, *, has_a_row: bool) -> str:
    if has_a_row:
        return f"This catalogue has a damaged row for the hash {quoted(name)}. Run `qhb check`."
    return (
        f"This catalogue has no diagram with the hash {quoted(name)}."
        " A hash has 16 hexadecimal digits; `qhb build` stores more diagrams."
    )


def _facts(found: Diagram) -> Context:
    """What a diagram's page can show from its notation alone."""
    counts = found.bond_counts or []
    drawn = range(1, len(counts)) if sum(counts) <= DRAWN_EXPANSIONS else ()
    bonded = [found.to_svg(bonds=n) for n in drawn]
    return {"diagram": found, "facts": found.to_dict(), "picture": found.to_svg(), "bonded": bonded}


async def _neighbours(site: Site, request: Request, found: Diagram, id_: int) -> Context:
    """A diagram's inputs, and some of the stored diagrams that take it. Each stored edge is checked by notation."""
    context: Context = {"id": id_, "inputs": list(Counter(found.inputs).items()), "parents": [], "parent_count": 0}
    if await site.allows(request.actor, "inputs"):
        stored = _readable(await site.db.execute(_PARENTS, [id_, SHOWN_PARENTS]))
        if any(parent.inputs.count(found) != times for parent, times in stored):
            raise failures.damaged(f"an edge to diagram {found.hash} is altered")
        count = await site.db.execute("SELECT count(*) FROM inputs WHERE child = ?", [id_])
        context |= {"parents": stored, "parent_count": count.single_value()}
    return context


async def _value(site: Site, found: Diagram, asked: forms.Asked) -> Context:
    answer = await site.work({"model": arguments_of(asked.oscillator), "diagram": found.hash})
    command = forms.command(["diagram", found.hash, "--view", "value", *asked.options])
    return {"answer": answer, "error": answer.get("error"), "is_damaged": answer.get("is_damaged"), "command": command}


@_page("qhb_diagram.html", "diagrams")
async def diagram(site: Site, request: Request, context: Context) -> HTTPStatus:
    name = unquote(request.url_vars["name"])
    rows = (await site.db.execute("SELECT notation, id FROM diagrams WHERE hash = ?", [name.lower()])).rows
    matching = [(one, id_) for one, id_ in _readable(rows) if one.hash == name.lower()]
    if not matching:
        context["error"] = _not_found(name, has_a_row=bool(rows))
        return HTTPStatus.NOT_FOUND
    found, id_ = matching[0]
    natural_frame, owners = forms.natural_model(found)
    frame = forms.text(request.args, "frame") or natural_frame
    # All this stays on the page if the frame is refused.
    context |= _facts(found) | await _neighbours(site, request, found, id_) | {"frame": frame}
    asked = forms.model(
        request.args, frame, {} if "=" in frame else owners
    )  # a condition names its own modes and tones
    context["picture"] = found.to_svg(asked.oscillator)
    if found.order:
        context |= await _value(site, found, asked)
    return HTTPStatus.INTERNAL_SERVER_ERROR if context.get("is_damaged") else HTTPStatus.OK
