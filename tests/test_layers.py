"""Imports flow one way, late ones and those for types included."""

import ast

from helpers import ROOT

ROOMS = [
    ["qhb_builder"],
    ["errors"],
    ["limits", "progress", "memo", "roots", "threads"],
    ["output", "reading"],
    ["units", "sheets"],
    ["quantities"],
    ["model"],
    ["storage"],
    ["engine"],
    ["results"],
    ["diagrams"],
    ["circuits"],
    ["exact"],
    ["predictions"],
    ["classical"],
    ["catalogue"],
    ["system", "duffing", "web_worker"],
    ["__init__"],
    ["web"],
    ["cli"],
    ["__main__"],
]
FLOOR = {name: place for place, floor in enumerate(ROOMS) for name in floor}
SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts[1:]).removesuffix(".__init__"): path
    for path in [*ROOT.glob("catalogue/**/*.py"), *ROOT.glob("builder/**/*.py")]
}


def room(module):
    first, second, *_ = [*module.split("."), "__init__"]
    return first if first == "qhb_builder" else second


def imports(module):
    """The project's modules that one imports, anywhere in its text."""
    for node in ast.walk(ast.parse(SOURCES[module].read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if alias.name in SOURCES)
        if isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import"
            if node.module in SOURCES:
                names = (f"{node.module}.{alias.name}" for alias in node.names)
                yield from (name if name in SOURCES else node.module for name in names)


def test_a_room_imports_only_from_those_before_it():
    pairs = {(module, used) for module in SOURCES for used in imports(module) if room(used) != room(module)}
    assert len(pairs) > 100
    assert {(module, used) for module, used in pairs if FLOOR[room(used)] >= FLOOR[room(module)]} == set()


def test_no_modules_import_each_other_in_a_circle():
    import networkx as nx

    graph = nx.DiGraph((module, used) for module in SOURCES for used in imports(module))
    assert list(nx.simple_cycles(graph)) == []


def test_the_exact_checks_use_no_diagram():
    used = {room(name) for module in SOURCES if room(module) == "exact" for name in imports(module)}
    assert not used & {"storage", "engine", "results", "diagrams"}


def test_the_tests_mirror_the_rooms():
    rooms = {path.parent.name for path in ROOT.glob("catalogue/qhb/*/__init__.py")}
    assert rooms <= {path.parent.name for path in ROOT.glob("tests/*/test_*.py")}
