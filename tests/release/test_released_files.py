"""Every catalogue and Floquet map that a release saved opens whole. Its system files are read by the other tests."""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest
import release_probes as probes
from release_probes import RELEASES, each, recorded

import qhb
from helpers import sql

every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)

# Permissions do not bind root, so the script gives up that user once a run on a copy has imported everything.
READER = """
import contextlib, io, json, os, shlex, sys
from qhb.cli import main

def run(line, path):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        return main([*shlex.split(line), "--jobs", "1", "--db", path]), out.getvalue()

copy, path, *lines = sys.argv[1:]
writable = [run(line, copy) for line in lines]
if os.geteuid() == 0:
    os.setuid(65534)
print(json.dumps([writable, [run(line, path) for line in lines]]))
"""


@pytest.fixture(autouse=True)
def workspace(release, own_catalogue, tmp_path, monkeypatch):
    probes.enter(release, tmp_path, monkeypatch)


def rows(release):
    """The contents of the released columns."""
    return {
        table: set(sql("qhb.db", f"SELECT {', '.join(f'[{name}]' for name in columns)} FROM {table}"))
        for table, columns in recorded(release, "catalogue")["columns"].items()
    }


@every_release
def test_a_catalogue_opens_whole_and_sound(release):
    released = recorded(release, "catalogue")
    catalogue = qhb.Catalogue("qhb.db")
    assert released["audit"].items() <= catalogue.check().to_dict().items()
    for before, now in zip(released["holdings"]["holdings"], catalogue.holdings(), strict=True):
        assert before.items() <= now._asdict().items()
    for hash_, notation in sql("qhb.db", "SELECT hash, notation FROM diagrams"):
        assert catalogue.diagram(hash_).notation == notation


@each("lookups")
def test_a_lookup_is_served(case, released):
    """With the diagrams taken away, an evaluation would have to build some."""
    for table in ("inputs", "diagrams", "families"):
        sql("qhb.db", f"DELETE FROM {table}")
    found = probes.printed(f"{case} --db qhb.db")
    assert {form: found.get(form) for form in released} == released
    assert sql("qhb.db", "SELECT * FROM diagrams") == []
    assert probes.fingerprint(probes.run(f"{case} --db qhb.db --no-lookups --jobs 1")) == released["text"]
    assert sql("qhb.db", "SELECT * FROM diagrams") != []


@every_release
def test_a_catalogue_grows_and_keeps_its_rows(release):
    before = rows(release)
    catalogue = qhb.Catalogue("qhb.db", quiet=True)
    assert catalogue.build(order=2) == 0
    assert catalogue.build(order=3) > 0
    line = "hamiltonian --frame 3:2 --order 5"
    assert probes.fingerprint(probes.run(f"{line} --db qhb.db")) == recorded(release, "symbolic")[line]["text"]
    after = rows(release)
    assert [table for table in before if not before[table] < after[table]] == []
    assert catalogue.check().problems == ()


@every_release
def test_a_read_only_catalogue_answers(release):
    answered = [*recorded(release, "lookups"), "term 3:2 --explain", "term 3:1 --order 3", "info", "check"]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(shutil.copy("qhb.db", folder))
        before = path.read_bytes()
        path.chmod(0o444)
        path.parent.chmod(0o555)
        command = [sys.executable, "-c", READER, "qhb.db", path, *answered, "term 5:3"]
        reader = subprocess.run(command, capture_output=True, text=True)
        path.parent.chmod(0o755)
        assert path.read_bytes() == before
    assert reader.returncode == 0, reader.stderr
    writable, read_only = json.loads(reader.stdout)
    assert [status for status, _ in read_only] == [0] * len(answered) + [1], reader.stderr
    assert read_only[:-2] == writable[:-2]  # the audit of the copy counts one more lookup
    assert "read-only" in reader.stderr.splitlines()[-1]


@every_release
@pytest.mark.parametrize("name", ["finished.npz", "unfinished.npz"])
def test_a_floquet_map_loads(release, name):
    loaded = qhb.FloquetMap.load(release / name)
    with np.load(release / name) as saved:
        about = json.loads(str(saved["about"]))
        for array in ("frequencies", "xi_squared", "P"):
            np.testing.assert_array_equal(getattr(loaded, array), saved[array])
    assert list(loaded.levels) == about["levels"]
    assert loaded.error == about["error"]
    assert list(loaded.warnings) == about["warnings"]


@every_release
def test_an_unfinished_floquet_map_resumes(release):
    """A mark in the finished part shows that it is kept, and not computed again."""
    with np.load(release / "unfinished.npz") as saved:
        arrays = dict(saved)
    done = ~np.isnan(arrays["P"])
    arrays["P"][0, 0, 0] = 0.25
    np.savez("map.npz", **arrays)
    system = qhb.System.from_file("data/systems/transmon.toml")
    P = system.floquet_map(**recorded(release, "map"), save="map.npz").P
    np.testing.assert_array_equal(P[done], arrays["P"][done])
    np.testing.assert_allclose(P[~done], qhb.FloquetMap.load(release / "finished.npz").P[~done], rtol=0.05, atol=1e-5)
    np.testing.assert_array_equal(qhb.FloquetMap.load("map.npz").P, P)
