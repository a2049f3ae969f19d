"""Record what the installed qhb does, for the tests beside this script to hold every later version to.

In a clean checkout of a release, run `python tests/release/record_release.py NAME`, and commit the folder NAME.
A record is never made again: a test that fails against it has found a broken promise.
"""

import inspect
import json
import os
import re
import shutil
import sqlite3
import sys
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import chdir, closing
from pathlib import Path

import matplotlib
import numpy as np
import release_cases as cases
import release_probes as probes

import qhb
import qhb.circuits

ROOT = Path(__file__).resolve().parents[2]
# What is slow is left out: a step by words in it, and a page whose blocks all rest on such a step.
SLOW_BLOCKS = (
    "portrait.png",
    "three-legged-cat.png",
    "qhb landscape",
    ".landscape(",
    "qhb zeros tunable_coupler",
    "--output zz.csv",
    "10_000",
    "qutip.mesolve",
)
SLOW_PAGES = ("drive-frequency.md", "coupler.md", "classical.md")


def is_ours(thing):
    return type(thing).__module__.startswith("qhb") and not isinstance(thing, float)


def promised_members(thing):
    """The public members of a result. Of a circuit or one of its parts, only those that the manual names."""
    if type(thing).__name__ not in qhb.circuits.__all__:
        return probes.members(thing)
    named = {*inspect.signature(type(thing)).parameters, *cases.CIRCUIT_MEMBERS}
    return {name: kind for name, kind in probes.members(thing).items() if name in named or name.startswith("from_")}


def held_by(expression, thing):
    """The public attributes and the first item of an object, each with the expression that reaches it."""
    if is_ours(thing):
        for name, kind in promised_members(thing).items():
            if isinstance(kind, str):
                yield f"{expression}.{name}", getattr(thing, name)
    if isinstance(thing, Mapping):
        for key in list(thing)[:1]:
            yield f"{expression}[{key!r}]", thing[key]
    elif (is_ours(thing) or isinstance(thing, tuple | list)) and isinstance(thing, Iterable) and len(thing):
        yield f"{expression}[0]", thing[0]


def objects(names):
    """One description for each distinct interface among the listed objects and all that they hold."""
    pending = [(expression, names.evaluate(expression)) for expression in cases.OBJECTS]
    found = {}
    seen = set()
    for expression, thing in pending:
        if is_ours(thing):
            description = {
                "kind": probes.kind(thing),
                "members": promised_members(thing),
                "protocols": [name for name in probes.PROTOCOLS if hasattr(type(thing), name)],
                "fields": getattr(thing, "_fields", ()),
            }
            if expression in cases.READ_BY_NAME:
                description |= {"kind": "anything", "protocols": [], "fields": ()}
            contents = [type(item) for _, item in held_by(expression, thing)]
            if (identity := repr([type(thing), description, contents])) in seen:
                continue
            seen.add(identity)
            if description not in found.values():
                found[expression] = description
        pending += held_by(expression, thing)
    return found


def exports():
    """The parameters of each public function and class, and the bases of each exception."""
    found = {}
    for module in (qhb, qhb.circuits):
        for name in module.__all__:
            thing = getattr(module, name)
            entry = found[f"{module.__name__}.{name}"] = {}
            if isinstance(thing, type) and issubclass(thing, Exception):
                entry["bases"] = [base.__name__ for base in thing.__mro__]
            elif callable(thing) and thing is not qhb.FloquetMap:  # a map is computed or loaded, never constructed
                entry["parameters"] = probes.parameters(thing)
    return found


def examples():
    """Each page's Python blocks and qhb commands, in order. What an earlier record runs already is left out."""
    found = {}
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]:
        blocks = re.findall(r"^```(python|sh)\n(.*?)^```", page.read_text(), flags=re.MULTILINE | re.DOTALL)
        steps = [
            (language, step)
            for language, code in blocks
            for step in ([code] if language == "python" else code.splitlines())
            if not any(words in step for words in ("qhb serve", *SLOW_BLOCKS))
        ]
        name = page.relative_to(ROOT).as_posix()
        earlier = [
            tuple(step) for release in probes.RELEASES for step in probes.recorded(release, "examples").get(name, ())
        ]
        has_new_python = any(step not in earlier for step in steps if step[0] == "python")
        steps = [step for step in steps if step not in earlier or (step[0] == "python" and has_new_python)]
        if steps and page.name not in SLOW_PAGES:
            found[name] = steps
    return found


def promised_layout(line):
    """A command's JSON keys and CSV header, without the parts that come and go with its numbers."""
    layout = probes.layout(line)
    contents = rf"(\.(?:{'|'.join(cases.MAY_BE_EMPTY)})\[\]).*"
    keys = {re.sub(contents, r"\1", path) for path in layout["json"]}
    columns = [column for column in layout["csv"] if column != "floquet" or "--floquet" in line]
    if line in cases.COLUMNS_IN_ANY_ORDER:
        return {"json": sorted(keys), "csv": [], "csv in any order": columns}
    return {"json": sorted(keys), "csv": columns}


def save_catalogue(folder):
    """Fill qhb.db, dump it, and return what it holds."""
    for line in ("build --order 2", "build --process 3:2", *cases.LOOKUPS):
        probes.run(f"{line} --jobs 1 --db qhb.db")
    with closing(sqlite3.connect("qhb.db")) as db:
        pragmas = [
            f"PRAGMA {name} = {db.execute(f'PRAGMA {name}').fetchone()[0]};"
            for name in ("page_size", "application_id", "user_version")
        ]
        (folder / "catalogue.sql").write_text("\n".join([*pragmas, *db.iterdump(), ""]))
        columns = {
            table: [row[1] for row in db.execute(f"PRAGMA table_info({table})")]
            for (table,) in db.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        }
    catalogue = qhb.Catalogue("qhb.db")
    return {"holdings": catalogue.holdings().to_dict(), "audit": catalogue.check().to_dict(), "columns": columns}


def save_maps(folder, transmon):
    """Save a map whole, and as it is saved when only its first two frequencies are done."""
    exact = transmon.floquet_map(**cases.MAP, save=folder / "finished.npz")
    exact.P[:, 2:] = np.nan
    exact.save(folder / "unfinished.npz")
    return cases.MAP


def observe(folder):
    """Every subject of the record."""
    names = probes.Names(cases.NAMES)
    evaluate = names.evaluate
    return {
        "names": cases.NAMES,
        "catalogue": save_catalogue(folder),
        "lookups": {line: probes.printed(line) for line in (*cases.LOOKUPS, *cases.IMPLIED_LOOKUPS)},
        "map": save_maps(folder, names["transmon"]),
        "exports": exports(),
        "objects": objects(names),
        "expressions": {case: probes.fingerprint(repr(evaluate(case))) for case in cases.EXPRESSIONS},
        "values": {case: probes.flat(evaluate(case)) for case in cases.VALUES},
        "systems": {name: probes.flat(probes.effective(names, name)) for name in cases.SYSTEMS},
        "predictions": {
            value: [np.asarray(evaluate(part)).tolist() for part in (value, error)]
            for value, error in cases.PREDICTIONS.items()
        },
        "commands": probes.commands(),
        "symbolic": {line: probes.printed(line) for line in cases.SYMBOLIC},
        "layouts": {line: promised_layout(line) for line in cases.LAYOUTS},
        "pages": cases.PAGES,
        "examples": examples(),
    }


def record(name):
    folder = Path(__file__).resolve().parent / name
    folder.mkdir()
    shutil.copytree(ROOT / "data/systems", folder / "data/systems")
    shutil.copy(ROOT / "data/matrix.csv", folder / "data")
    for path, text in cases.WRITTEN.items():
        (folder / "data" / path).write_text(text.lstrip())
    matplotlib.use("Agg")
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        os.environ["QHB_DB"] = str(Path(scratch) / "scratch.db")
        Path("data").symlink_to(folder / "data")
        subjects = observe(folder)
    for subject, found in subjects.items():
        lines = [f"{json.dumps(case)}: {json.dumps(value, ensure_ascii=False)}" for case, value in found.items()]
        (folder / f"{subject}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    record(*sys.argv[1:])
