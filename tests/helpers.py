"""What several test files share."""

import json
import sqlite3
import tomllib
from contextlib import closing
from pathlib import Path

import sympy

ROOT = Path(__file__).parent.parent
EXACT = json.loads((ROOT / "data/reference/exact.json").read_text())["cases"]
SERIES = tomllib.loads((ROOT / "data/reference/series.toml").read_text())


def same(one, other):
    difference = sympy.expand(sympy.sympify(one) - sympy.sympify(other))
    return difference == 0 or sympy.cancel(sympy.together(difference)) == 0


def sql(path, statement, *parameters):
    with closing(sqlite3.connect(path)) as db, db:
        return db.execute(statement, parameters).fetchall()
