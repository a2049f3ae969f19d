"""Imports flow one way."""

import ast

from helpers import ROOT

LAYERS = [
    {"qhb_builder"},
    {"limits", "progress", "validity"},
    {"model", "reading"},
    {"engine"},
    {"results"},
    {"diagrams", "paths"},
    {"storage"},
    {"catalogue", "circuits"},
    {"analyses"},
    {"floquet", "classical"},
    {"resonances"},
    {"system", "duffing", "plots", "web_worker"},
    {"web"},
    {"cli", "__init__", "__main__"},
]


def part(module):
    first, second, *_ = [*module.split("."), "__init__"]
    return first if first == "qhb_builder" else second


def test_no_import_goes_up():
    level, upward = {name: place for place, layer in enumerate(LAYERS) for name in layer}, set()
    for path in [*ROOT.glob("catalogue/**/*.py"), *ROOT.glob("builder/**/*.py")]:
        own = part(".".join(path.relative_to(ROOT).with_suffix("").parts[1:]))
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("qhb"):
                used = {part(f"{node.module}.{alias.name}") for alias in node.names} - {"plots"}
                upward |= {(path.name, name) for name in used if level[name] > level[own]}
    assert upward == set()
