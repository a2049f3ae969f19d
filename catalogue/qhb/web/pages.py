"""The home page, the page of a term, and the page of a diagram."""

import re
import shlex
from collections.abc import Awaitable, Callable, Sequence
from functools import wraps
from typing import Any
from urllib.parse import unquote, urlencode

from datasette import Response
from latex2mathml.converter import convert
from markupsafe import Markup

from qhb import limits
from qhb.diagrams.diagram import Diagram
from qhb.errors import InputError, quoted
from qhb.model import operators
from qhb.model.oscillator import Oscillator, arguments_of, model_of
from qhb.storage import holdings
from qhb.storage.lookups import Request
from qhb.web.site import Site
from qhb_builder.notation import canonical, digest, leaf_parts

Page = Callable[[Site, Any, dict[str, Any]], Awaitable[int]]

SHOWN_PARENTS = 12
DRAWN_EXPANSIONS = 5000


def _math(latex: str) -> Markup:
    """MathML, which browsers typeset on their own. The LaTeX is always qhb's, made from checked names."""
    return Markup(convert(latex).replace('display="inline"', 'displaystyle="true"'))


def _sum(summands: Sequence[tuple[bool, str]]) -> Markup:
    """One formula per summand, so that a long sum wraps."""
    signs = [
        ("{}-" if negative else "{}+") if place else "-" * negative for place, (negative, _) in enumerate(summands)
    ]
    return Markup(" ").join(_math(sign + body) for sign, (_, body) in zip(signs, summands, strict=True)) or _math("0")


def _page(template: str) -> Callable[[Page], Any]:
    """A page fills its context and returns its status. Bad input keeps the page, with the reason on it."""

    def decorate(fill: Page) -> Any:
        @wraps(fill, assigned=("__name__",), updated=())
        async def view(datasette: Any, request: Any) -> Response:
            site = Site.of(datasette)
            await datasette.ensure_permissions(request.actor, [("view-database", site.names[0]), "view-instance"])
            context = {"site": site, "form": request.args, "math": _math, "sum": _sum, "Markup": Markup}
            try:
                status = await fill(site, request, context)
            except InputError as error:
                status, context["error"] = 400, str(error).replace("--", "")
            return Response.html(await datasette.render_template(template, context, request=request), status=status)

        del view.__wrapped__  # Datasette passes arguments by the signature
        return view

    return decorate


def _whole(name: str, text: str | None, high: int) -> int | None:
    text = (text or "").strip()
    return limits.whole(name, int(text) if re.fullmatch("-?[0-9]{1,9}", text) else text, 1, high) if text else None


def _model(form: Any, frame: str, **names: str) -> tuple[Oscillator, list[str]]:
    """The oscillator that a form asks for, and the options that ask a command for it."""
    given = {key: (form.get(key) or names.get(key, "")).strip() for key in ("mixers", "keep", "modes", "tones")}
    hbar = {"0": 0, "symbol": "symbol"}.get(form.get("hbar"), 1)
    oscillator = Oscillator(frame, hbar=hbar, **given | {"mixers": given["mixers"] or "all"})  # type: ignore[arg-type]
    options = [
        "--frame",
        frame,
        *(word for key, text in given.items() if text not in ("", "all") for word in (f"--{key}", text)),
    ]
    return oscillator, options + {0: ["--classical"], "symbol": ["--hbar"]}.get(hbar, [])


def _stored(rows: Any) -> list[tuple[Diagram, int]]:
    """Rows of a notation and a number. One whose notation is not a diagram's is left out, never shown."""
    found = []
    for notation, number in rows:
        try:
            found.append((Diagram(canonical(str(notation))), number))
        except InputError:
            continue
    return found


@_page("qhb_home.html")
async def home(site: Site, request: Any, context: dict[str, Any]) -> int:
    held = await site.db.execute_fn(holdings.of)
    totals = await site.db.execute(
        "SELECT (SELECT coalesce(sum(size), 0) FROM families WHERE kind != 'leaf'), (SELECT count(*) FROM terms)"
    )
    context["diagram_count"], context["term_count"] = totals.rows[0]
    context["sets"] = [one for one in held if not one.process]
    context["processes"] = [
        one for one in held if one.process and (int(one.process.split(":")[1]) < int(one.process.split(":")[0]))
    ]
    context["example"] = Diagram("g4(Ad,g3(Ad,xi),xi)").to_svg(Oscillator("3:2"))
    context["bonded"] = Diagram("g4(A,Ad,xi)").to_svg(bonds=1)
    return 200


@_page("qhb_term.html")
async def term(site: Site, request: Any, context: dict[str, Any]) -> int:
    form = request.args
    frame, operator = (form.get(key, "").strip() for key in ("frame", "operator"))
    if not frame and not operator:
        return 200
    if not operators.is_process(operator or frame) and not (frame and operator):
        Oscillator(frame or "generic")
        raise InputError(
            "give both a frame and an operator, such as 3:2 and Ad^3 xi^2; a process Q:P alone gives its coupling"
        )
    operator = operator or frame
    oscillator, options = _model(form, frame or operator)
    wanted = Request.of(model_of(oscillator), _whole("the order", form.get("order"), limits.ORDER), operator)
    name, page = (
        operators.text(wanted.model.frame, wanted.operator or ()),
        _whole("the page", form.get("page"), 10**6) or 1,
    )
    answer = await site.work({"model": arguments_of(oscillator), "operator": name, "order": wanted.order, "page": page})
    if page > max(1, answer.get("pages", page)):
        raise InputError(f"there is no page {page}; the diagrams of this term end on page {max(1, answer['pages'])}")
    arguments = ", ".join(
        f"{key}={value!r}"
        for key, value in arguments_of(oscillator).items()
        if key == "frame" or value != arguments_of(Oscillator())[key]
    )
    diagrams = [(Diagram(notation), summands) for notation, summands in answer.get("diagrams", ())]
    hashes = [diagram.hash for diagram, _ in diagrams]
    stored = await site.db.execute(f"SELECT hash FROM diagrams WHERE hash IN ({','.join('?' * len(hashes))})", hashes)
    context |= {
        "answer": answer,
        "error": answer.get("error"),
        "name": name,
        "order": wanted.order,
        "oscillator": oscillator,
        "diagrams": diagrams,
        "stored": {row[0] for row in stored},
        "page": page,
        "query": urlencode({key: form.get(key) for key in form if key != "page"}),
        "frame_query": urlencode(
            {key: form.get(key) for key in ("keep", "modes", "tones") if form.get(key)} | {"frame": oscillator.frame}
        ),
        "command": shlex.join(["qhb", "term", name, *options, "--order", str(wanted.order), "--explain"]),
        "python": (
            f"import qhb\n\noscillator = qhb.Oscillator({arguments})\nterm = qhb.Catalogue().term(oscillator, {name!r},"
            f" order={wanted.order})\nterm.coefficient"
        ),
    }
    return 500 if "error" in answer else 200


def _natural_model(found: Diagram) -> tuple[str, dict[str, str]]:
    """The frame in which a diagram is a coupling, and enough modes and tones for its leaves."""
    counts = [
        1 + max((i for kind, i in map(leaf_parts, found.leaves) if kind[0] == letter), default=0) for letter in "Ax"
    ]
    if max(counts) > 1:
        return "generic", {
            "modes": ",".join("abcdefgh"[: counts[0]]),
            "tones": ",".join(f"d{n + 1}" for n in range(counts[1])),
        }
    q, p = 1 - found.label.get("A", 0), found.label.get("xi", 0)
    return f"{abs(q)}:{abs(p)}" if q * p > 0 else "2:1" if found.bond_counts is None else "generic", {}


@_page("qhb_diagram.html")
async def diagram(site: Site, request: Any, context: dict[str, Any]) -> int:
    name = unquote(request.url_vars["name"])
    rows = await site.db.execute("SELECT notation, id FROM diagrams WHERE hash = ?", [name.lower()])
    matching = [(one, id_) for one, id_ in _stored(rows) if digest(one.notation) == name.lower()]
    if not matching:
        cause = "has a damaged row for" if rows.rows else "has no diagram with"
        advice = (
            "Run `qhb check`." if rows.rows else "A hash has 16 hexadecimal digits; `qhb build` stores more diagrams."
        )
        context["error"] = f"This catalogue {cause} the hash {quoted(name)}. {advice}"
        return 404
    found, id_ = matching[0]
    edges = "SELECT notation, times FROM inputs JOIN diagrams ON id = {} WHERE {} = ? LIMIT ?"
    drawn = len(found.bond_counts or ()) if sum(found.bond_counts or ()) <= DRAWN_EXPANSIONS else 0
    frame, names = _natural_model(found)
    context |= {
        "diagram": found,
        "facts": found.to_dict(),
        "id": id_,
        "frame": request.args.get("frame", "").strip() or frame,
        "picture": found.to_svg(),
        "bonded": [found.to_svg(bonds=n) for n in range(1, drawn)],
        "inputs": _stored(await site.db.execute(edges.format("child", "parent"), [id_, 99])),
        "parents": _stored(await site.db.execute(edges.format("parent", "child"), [id_, SHOWN_PARENTS])),
        "parent_count": (await site.db.execute("SELECT count(*) FROM inputs WHERE child = ?", [id_])).single_value(),
    }
    oscillator, options = _model(request.args, context["frame"], **names if "=" not in context["frame"] else {})
    context["picture"] = found.to_svg(oscillator)
    if found.order:
        answer = await site.work({"model": arguments_of(oscillator), "diagram": found.hash})
        context |= {
            "answer": answer,
            "error": answer.get("error"),
            "command": shlex.join(["qhb", "diagram", found.hash, "--view", "value", *options]),
        }
    return 200
