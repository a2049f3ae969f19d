"""Fixtures for the tests, and for the examples in docstrings."""

import json
import os
import shlex
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(name, "1")  # the tests run on every core already
os.environ["MPLBACKEND"] = "Agg"

import qhb  # noqa: E402
from qhb.cli import main  # noqa: E402


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    def refusal(self, status=2):
        """The one line of a clean error."""
        assert (self.status, self.out) == (status, ""), self
        (line,) = [line for line in self.err.splitlines() if not line.startswith("qhb: building")]
        assert line.startswith("qhb: error: ")
        assert "QHB_TRACEBACK" not in line
        return line


@pytest.fixture(scope="session")
def catalogue(tmp_path_factory):
    return qhb.Catalogue(tmp_path_factory.mktemp("common") / "qhb.db", quiet=True)


@pytest.fixture
def fresh(tmp_path):
    return qhb.Catalogue(tmp_path / "fresh.db", quiet=True)


@pytest.fixture(autouse=True)
def own_catalogue(catalogue, monkeypatch):
    monkeypatch.setenv("QHB_DB", str(catalogue.path))
    monkeypatch.chdir(Path(__file__).parent)


@pytest.fixture(autouse=True)
def names_in_examples(request, doctest_namespace):
    """docs/reference.md lists them."""
    if isinstance(request.node, pytest.DoctestItem):
        import numpy as np

        systems = Path(__file__).parent / "data/systems"
        files = {"transmon": "transmon", "kerr_cat": "kerr_cat", "qubit_and_cavity": "transmon_cavity"}
        catalogue = request.getfixturevalue("catalogue")
        for name, file in files.items():
            doctest_namespace[name] = qhb.System.from_file(systems / f"{file}.toml", catalogue=catalogue)
        doctest_namespace.update(qhb=qhb, np=np, folder=request.getfixturevalue("tmp_path"))
    yield
    if "matplotlib.pyplot" in sys.modules:
        sys.modules["matplotlib.pyplot"].close("all")


@pytest.fixture
def cli(capsys):
    def run(line, *more):
        capsys.readouterr()
        status = main([*shlex.split(line), *map(str, more)])
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture(autouse=True)
def sympy_prints_as_it_did():
    """Making a `scqubits.Circuit` changes the order in which sympy prints, for the whole process."""
    yield
    if "sympy" in sys.modules:
        sys.modules["sympy"].printing.printer.Printer._global_settings.clear()
