"""How a release is observed from outside. The recorder and the tests both look through these functions."""

import inspect
import io
import json
import re
import shlex
import sqlite3
import warnings
from collections.abc import Mapping, Sequence
from contextlib import closing, redirect_stderr, redirect_stdout
from functools import cache
from hashlib import sha256
from numbers import Integral, Number, Real
from pathlib import Path

import numpy as np
import pytest
import sympy
import typer

import qhb
from qhb.cli import app, main

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/names.json"))
FORMATS = ("text", "json", "latex", "csv")
PROTOCOLS = ("__call__", "__float__", "__getitem__", "__iter__", "__len__", "_repr_latex_", "_repr_svg_")
LONGEST_TEXT = 160
IMPORTS = """
import dataclasses
from dataclasses import replace
from fractions import Fraction
import numpy as np
import sympy
import qhb
from qhb import Catalogue, Duffing, Oscillator, System
from qhb.circuits import *
"""


@cache
def recorded(release, subject):
    return json.loads((release / f"{subject}.json").read_text(encoding="utf-8"))


def each(subject):
    """Run a test for every case of a subject, in every recorded release."""
    assert RELEASES, "no release is recorded"
    cases = [
        pytest.param(release, case, released, id=f"{release.name}: {case}")
        for release in RELEASES
        for case, released in recorded(release, subject).items()
    ]
    return pytest.mark.parametrize(("release", "case", "released"), cases)


def restore_catalogue(release, path):
    """Write the release's catalogue from its dump."""
    with closing(sqlite3.connect(path)) as db:
        db.execute("PRAGMA synchronous = OFF")
        db.executescript((release / "catalogue.sql").read_text())
    return path


class Names(dict):
    """The globals of the recorded expressions. A named object is made when it is first used."""

    def __init__(self, definitions):
        self.definitions = definitions
        exec(IMPORTS, self)

    def __missing__(self, name):
        self[name] = self.evaluate(self.definitions[name])
        return self[name]

    def evaluate(self, expression):
        with warnings.catch_warnings(action="ignore", category=qhb.ValidityWarning):
            return eval(expression, self)


@cache
def names(release):
    return Names(recorded(release, "names"))


def run(line, status=0):
    """What a command prints on standard output."""
    with (
        redirect_stdout(io.StringIO()) as out,
        redirect_stderr(io.StringIO()) as errors,
        warnings.catch_warnings(action="ignore", category=qhb.ValidityWarning),
    ):
        assert main(shlex.split(line, comments=True)) == status, (line, errors.getvalue())
    return out.getvalue()


def enter(release, folder, monkeypatch):
    """Work in a folder that holds the release's data/, and its catalogue as qhb.db."""
    (folder / "data").symlink_to(release / "data")
    restore_catalogue(release, folder / "qhb.db")
    monkeypatch.chdir(folder)


def run_example(language, code, variables):
    """Run a Python block, or one line of a shell block."""
    if language == "sh":
        run(code.removeprefix("qhb "))
        return
    with warnings.catch_warnings(action="ignore", category=qhb.ValidityWarning):
        exec(code, variables)


def parameters(function):
    """Each public parameter as `name`, `name=default` or the like, under its kind."""
    found = {}
    for parameter in inspect.signature(function).parameters.values():
        if not parameter.name.startswith("_"):
            default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
            found.setdefault(parameter.kind.name.lower(), []).append(parameter.name + default)
    return found


KINDS = {
    "boolean": bool | np.bool_,
    "text": str,
    "sympy": sympy.Basic,
    "integer": Integral,
    "real": Real,
    "number": Number,
    "array": np.ndarray,
    "mapping": Mapping,
    "tuple": tuple,
    "list": list,
    "sequence": Sequence,
    "anything": object,
}


def kind(value):
    """The narrowest of the KINDS. An array without axes is a number by accident, and may become a plain one."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        return "anything"
    return next(name for name, types in KINDS.items() if isinstance(value, types))


def members(thing):
    """Each public member's name, with the parameters of a method or the kind of an attribute."""
    found = {}
    for name in dir(thing):
        if name.startswith("_") or (isinstance(thing, tuple) and name in ("count", "index")):
            continue
        try:
            member = getattr(thing, name)
        except qhb.InputError:  # such as the value of a symbolic term
            continue
        found[name] = parameters(member) if inspect.isroutine(member) else kind(member)
    return found


def commands():
    """Each command's arguments in order, and its options by every spelling. The top level is the command ""."""
    top = typer.main.get_command(app)
    found = {}
    for name, command in {"": top, **top.commands}.items():
        arguments = [_usage(one) for one in command.params if one.param_type_name == "argument"]
        options = {
            spelling: _usage(one)
            for one in command.params
            if one.param_type_name == "option"
            for spelling in (*one.opts, *one.secondary_opts)
        }
        found[name] = {"arguments": arguments, "options": options}
    return found


def _usage(parameter):
    usage = {
        "takes": 0 if getattr(parameter, "is_flag", False) else parameter.nargs,
        "required": parameter.required,
        "repeats": parameter.multiple,
        "default": None if parameter.default is None else str(parameter.default),
    }
    return {key: value for key, value in usage.items() if value}


def json_paths(data, path=""):
    """The path of every key, and the type of every value that is not null."""
    if isinstance(data, dict):
        return {
            found for key, value in data.items() for found in {f"{path}.{key}", *json_paths(value, f"{path}.{key}")}
        }
    if isinstance(data, list):
        return {f"{path}[]"}.union(*(json_paths(item, f"{path}[]") for item in data))
    if data is None:
        return set()
    return {f"{path}: {'number' if type(data) in (int, float) else type(data).__name__}"}


def layout(line):
    """A command's JSON keys, and its CSV header."""
    paths = json_paths(json.loads(run(f"{line} --format json")))
    deepest = [
        path for path in paths if not any(other.startswith((f"{path}.", f"{path}[", f"{path}:")) for other in paths)
    ]
    return {"json": sorted(deepest), "csv": run(f"{line} --format csv").splitlines()[0].split(",")}


def fingerprint(text):
    """A short text itself, and the start of the SHA-256 of a long one."""
    return text if len(text) <= LONGEST_TEXT else f"sha256 {sha256(text.encode()).hexdigest()[:16]}"


def printed(line):
    """A command's output in every format. JSON is taken key by key, which leaves room for new keys."""
    if line.startswith("draw"):
        return {form: fingerprint(run(f"{line} --format {form}")) for form in ("svg", "tikz")}
    outputs = {form: run(f"{line} --format {form}") for form in FORMATS}
    data = json.loads(outputs.pop("json"))
    outputs |= {f"json {key}": json.dumps(value) for key, value in data.items()}
    return {form: fingerprint(text) for form, text in outputs.items()}


def _as_number(text):
    """The number that a coefficient or a complex value spells, or else the text itself."""
    imaginary = re.fullmatch(r"I\*\((.*)\)", text)
    try:
        return 1j * float(imaginary[1]) if imaginary else complex(re.sub("i$", "j", text))
    except ValueError:
        return text


def flat(value, path=""):
    """Every number and word in a value, by its path. A complex number is the pair of its parts."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping | list | tuple):
        items = value.items() if isinstance(value, Mapping) else enumerate(value)
        return {where: leaf for key, item in items for where, leaf in flat(item, f"{path}/{key}").items()}
    if isinstance(value, str):
        value = _as_number(value)
    if value is None or isinstance(value, str | bool):
        return {path: value}
    number = complex(value)
    parts = [float(f"{part:.11g}") for part in (number.real, number.imag)]
    return {path: parts if number.imag else parts[0]}


def effective(names, name):
    """What a system's K, transformation and dissipators hold, without error bars and warnings."""
    K = names.evaluate(f"{name}.hamiltonian(order=4)")
    data = K.to_dict()
    found = {"frame": K.frame, "xi": K.xi, "K": data["terms"], "turning": data.get("frequencies", {})}
    if names[name].shape:
        return found
    leading = 2 if names[name].circuit.mixers == "even" else 1
    change = names.evaluate(f"{name}.transformation(order={leading})").to_dict()
    bath = names.evaluate(f"{name}.dissipators(order={leading})").to_dict()
    found |= {key: change[key] for key in change if key.startswith(("model", "generator", "resonant", "micromotion"))}
    return found | {"channels": bath["channels"]}
