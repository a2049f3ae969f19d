"""The Datasette plugin. It touches only the databases that are qhb catalogues."""

from typing import TYPE_CHECKING

from datasette import hookimpl
from markupsafe import Markup

from qhb.diagrams.diagram import Diagram
from qhb.errors import InputError
from qhb.output.printing import Json
from qhb.web import pages, tables
from qhb.web.site import Site
from qhb_builder.notation import canonical

if TYPE_CHECKING:  # Datasette loads its plugins while it is itself being imported
    from datasette.app import Datasette


@hookimpl
def register_routes(datasette: "Datasette") -> list[tuple[str, pages.View]]:
    site = Site.of(datasette)
    routes = [("/?", pages.home), ("/term", pages.term), ("/diagram/(?P<name>[^/]*)", pages.diagram)]
    return [(f"^{prefix}{pattern}$", view) for prefix in site.prefixes for pattern, view in routes]


@hookimpl
def menu_links(datasette: "Datasette") -> list[dict[str, str]]:
    site = Site.of(datasette)
    if not site.names:
        return []
    return [{"href": site.url("/"), "label": "qhb home"}, {"href": site.url("/term"), "label": "Find a term"}]


@hookimpl
def get_metadata(datasette: "Datasette") -> Json:
    return {"databases": {name: tables.metadata() for name in Site.of(datasette).names}}


@hookimpl
def canned_queries(datasette: "Datasette", database: str) -> Json:
    return tables.QUERIES if database in Site.of(datasette).names else {}


@hookimpl
def register_facet_classes() -> list[type]:
    return [tables.FamilyFacet]


@hookimpl
def extra_css_urls(datasette: "Datasette", database: str | None, template: str) -> list[str]:
    ours = database in Site.of(datasette).names or (template or "").startswith("qhb_")
    return [datasette.urls.static_plugins("qhb", "qhb.css")] if ours else []


@hookimpl
def render_cell(value: object, column: str, database: str, datasette: "Datasette") -> Markup | None:
    site = Site.of(datasette)
    if database not in site.names or not isinstance(value, str):
        return None
    if column == "notation":
        try:
            diagram = Diagram(canonical(value))
        except InputError:
            return None
        cell = Markup('<a class="qhb-thumbnail" href="{}">{}</a><code class="qhb-notation">{}</code>')
        return cell.format(site.url(f"/diagram/{diagram.hash}"), Markup(diagram.to_svg()), value)
    if column == "hash" and value.isalnum():
        return Markup('<a href="{}"><code>{}</code></a>').format(site.url(f"/diagram/{value}"), value)
    return None
