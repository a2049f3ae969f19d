import json
import os
import shlex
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
    monkeypatch.chdir(Path(__file__).parent.parent)


@pytest.fixture
def cli(capsys):
    def run(line, *more):
        capsys.readouterr()
        status = main([*shlex.split(line), *map(str, more)])
        return Outcome(status, *capsys.readouterr())

    return run
