"""Fixtures for the tests, and for the examples in docstrings."""

import json
import os
import re
import shlex
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import pytest

for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(name, "1")  # the tests run on every core already
os.environ["MPLBACKEND"] = "Agg"

import qhb  # noqa: E402
from qhb.cli import main  # noqa: E402

CATALOGUE_PATH = pytest.StashKey[Path]()
INCIDENTAL_NOTICE = re.compile(r"^qhb: (building |compiling |.*: .*(so far|about .* left)$).*\n", re.MULTILINE)
"""A notice that depends on which tests ran before, or on how fast the machine is."""


def pytest_configure(config):
    """Name the tests' own catalogue before any of them is imported.

    A `System` fixes the path of its catalogue when it is made, and some are made at import or for a whole module.
    """
    folder = tempfile.TemporaryDirectory(prefix="qhb-tests-", ignore_cleanup_errors=True)
    config.add_cleanup(folder.cleanup)
    config.stash[CATALOGUE_PATH] = Path(folder.name) / "qhb.db"
    environment = pytest.MonkeyPatch()
    environment.setenv("QHB_DB", str(config.stash[CATALOGUE_PATH]))
    config.add_cleanup(environment.undo)


def pytest_collection_modifyitems(items):
    """Start with the longest test, so that the other cores are not idle while it ends."""
    items.sort(key=lambda item: item.name != "test_the_tutorials_from_a_wheel")


class Outcome(NamedTuple):
    """What a command did. `err` leaves out the incidental notices."""

    status: int
    out: str
    err: str

    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    def refusal(self, status=2):
        """The one line of a clean error."""
        assert (self.status, self.out) == (status, ""), self
        (line,) = self.err.splitlines()
        assert line.startswith("qhb: error: ")
        assert "QHB_TRACEBACK" not in line
        return line


@pytest.fixture(scope="session")
def catalogue(pytestconfig):
    return qhb.Catalogue(pytestconfig.stash[CATALOGUE_PATH], quiet=True)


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
        out, err = capsys.readouterr()
        return Outcome(status, out, INCIDENTAL_NOTICE.sub("", err))

    return run


@pytest.fixture(autouse=True)
def sympy_prints_as_it_did():
    """Making a `scqubits.Circuit` changes the order in which sympy prints, for the whole process."""
    yield
    if "sympy" in sys.modules:
        sys.modules["sympy"].printing.printer.Printer._global_settings.clear()


@pytest.fixture
def load(tmp_path):
    """A function that reads a system from the text of its file, in which "; " ends a line."""

    def read(text, heading="[circuit]\n"):
        (tmp_path / "system.toml").write_text(heading + text.replace("; ", "\n"))
        return qhb.System.from_file(tmp_path / "system.toml")

    return read
