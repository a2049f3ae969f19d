"""An older catalogue is read as it stands, and its first write migrates it wholly or not at all."""

import os
import resource
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

import qhb
from helpers import ROOT, sql
from qhb_builder import schema, store

QHB = [sys.executable, "-m", "qhb"]
TABLES = ("diagrams", "inputs", "families", "lookups", "terms")
NEW_RESULT = "term 3:1 --jobs 1"
NEW_DIAGRAMS = "build --order 3 --jobs 1"


@pytest.fixture
def old(tmp_path):
    """A catalogue of format 1, as its release wrote it."""
    path = tmp_path / "old.db"
    with closing(sqlite3.connect(path)) as db:
        db.executescript((ROOT / "tests/release/d170487/catalogue.sql").read_text())
    return path


def version(path):
    return sql(path, "PRAGMA user_version")[0][0]


def structure(path):
    """All that SQLite knows of a schema, apart from how its statements were spelt."""
    found = {name: sql(path, f"PRAGMA {name}") for name in ("application_id", "user_version")}
    for kind, name, table in sql(path, "SELECT type, name, tbl_name FROM sqlite_master"):
        found[name] = [kind, table]
        for pragma in ("table_xinfo", "foreign_key_list", "index_xinfo"):
            found[name].append(sql(path, f"SELECT * FROM pragma_{pragma}(?)", name))
        found[name].append(sql(path, 'SELECT name, "unique", origin FROM pragma_index_list(?) ORDER BY name', name))
    return found


def rows(path):
    return {table: sql(path, f"SELECT * FROM {table}") for table in TABLES}


def migrate(path):
    with store.connect(path) as db, store.transaction(db):
        pass


def imports_sqlite_utils(line, path):
    script = "import sys; from qhb.cli import main; assert main() == 0; print('sqlite_utils' in sys.modules)"
    command = [sys.executable, "-c", script, *line.split(), "--db", path]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.endswith("True\n")


def test_a_migrated_file_and_a_new_one_have_equal_schemas(old, fresh):
    fresh.build(order=1)
    assert structure(old) != structure(fresh.path)
    migrate(old)
    assert structure(old) == structure(fresh.path)
    assert version(old) == len(schema.STEPS)
    with pytest.raises(sqlite3.OperationalError, match="no such column"):
        sql(fresh.path, "SELECT rowid FROM inputs")


def test_every_row_survives(old):
    before = rows(old)
    migrate(old)
    after = rows(old)
    after["terms"] = [row[:-1] for row in after["terms"]]
    assert after == before
    assert qhb.Catalogue(old).check().problems == ()


def test_old_and_new_terms_name_their_mixers_alike(old, fresh):
    migrate(old)
    fresh.term(qhb.Oscillator("3:2"), "3:2")
    fresh.term(qhb.Oscillator("4:2", mixers="even"), "4:2")
    fresh.hamiltonian(qhb.Oscillator("2:1", mixers=[4, 3]), order=3)
    query = "SELECT DISTINCT frame, mixers FROM terms WHERE quantity = 'K' AND frame IN ('2:1', '3:2', '4:2')"
    assert set(sql(old, query)) == set(sql(fresh.path, query)) == {("3:2", "all"), ("4:2", "even"), ("2:1", "3,4")}
    assert sql(old, "SELECT id FROM terms WHERE mixers IS NULL") == []


@pytest.mark.parametrize(
    "query",
    [
        "SELECT * FROM terms WHERE frame = '2:1' AND operator = 'Ad A'",
        "SELECT operator, count(*) FROM terms WHERE frame = '2:1' GROUP BY operator",
    ],
)
def test_terms_are_browsed_by_the_index(old, query):
    migrate(old)
    ((*_, plan),) = sql(old, f"EXPLAIN QUERY PLAN {query}")
    assert plan.startswith("SEARCH")
    assert "terms_frame_operator" in plan


@pytest.mark.parametrize("line", ["term 3:2", "term 3:2 --explain", "term 3:1 --no-lookups", "info", "check"])
def test_reading_does_not_migrate(cli, old, line):
    before = old.read_bytes()
    assert cli(f"{line} --db", old).status == 0
    assert old.read_bytes() == before


@pytest.mark.parametrize("line", [NEW_RESULT, NEW_DIAGRAMS])
def test_the_first_write_migrates(cli, old, line):
    assert cli(f"{line} --db", old).status == 0
    assert version(old) == 2
    assert sql(old, "SELECT id FROM terms WHERE mixers IS NULL") == []


def test_only_a_migration_or_an_audit_imports_sqlite_utils(old):
    assert not imports_sqlite_utils("term 3:2", old)
    assert imports_sqlite_utils("check", old)
    assert imports_sqlite_utils(NEW_RESULT, old)
    assert not imports_sqlite_utils(NEW_DIAGRAMS, old)
    assert not imports_sqlite_utils("term 4:1", old)


def test_a_read_only_file_is_refused_before_any_step(old, monkeypatch):
    monkeypatch.setattr(schema, "take_steps", lambda *_: pytest.fail("a step was tried"))
    with (
        pytest.raises(qhb.CatalogueError, match="read-only"),
        store.connect(old, read_only=True) as db,
        store.transaction(db),
    ):
        pass


@pytest.mark.parametrize("request_text", ["{", "[]", "{}", '{"oscillator": {"mixers": 3}}'])
def test_a_damaged_request_does_not_stop_its_repair(old, request_text):
    sql(old, "UPDATE lookups SET request = ? WHERE rowid = 1", request_text)
    assert qhb.Catalogue(old).check(repair=True).repaired
    assert version(old) == 2
    assert qhb.Catalogue(old).check().problems == ()


def test_a_migration_that_fails_midway_leaves_format_1(old):
    """The trigger fires after the index, the column and some of its values are in."""
    sql(old, "CREATE TRIGGER fail AFTER UPDATE ON terms WHEN new.id = 9 BEGIN SELECT RAISE(FAIL, 'midway'); END")
    before = old.read_bytes()
    with pytest.raises(qhb.CatalogueError, match="midway"):
        migrate(old)
    assert old.read_bytes() == before


@pytest.mark.parametrize("exists", [True, False], ids=["migration", "creation"])
def test_a_kill_before_the_commit_leaves_the_file_as_it_was(cli, old, exists):
    """With a cache of one page, the steps have reached the disk by then."""
    script = """
import os, signal
from qhb.cli import main
from qhb_builder import schema

schema.STEPS = (
    *(lambda db, step=step: (db.execute("PRAGMA cache_size = 1"), step(db)) for step in schema.STEPS),
    lambda db: os.kill(os.getpid(), signal.SIGKILL),
)
main()
"""
    if not exists:
        old.write_bytes(b"")
    before = old.read_bytes()
    killed = subprocess.run([sys.executable, "-c", script, *NEW_DIAGRAMS.split(), "--db", old])
    assert killed.returncode == -signal.SIGKILL
    assert old.read_bytes() != before
    assert version(old) == int(exists)
    assert old.read_bytes() == before
    assert cli(f"{NEW_DIAGRAMS} --db", old).status == 0
    assert qhb.Catalogue(old).check().problems == ()


def test_a_full_disk_leaves_format_1_and_still_answers(cli, old):
    before = old.read_bytes()

    def run(line):
        return subprocess.run(
            [*QHB, *line.split(), "--db", old],
            capture_output=True,
            text=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (len(before), len(before))),
            env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
        )

    assert "free some disk space" in run(NEW_DIAGRAMS).stderr
    assert run(NEW_RESULT).stdout == cli(NEW_RESULT).out
    assert version(old) == 1
    assert old.read_bytes() == before


@pytest.mark.parametrize("exists", [True, False], ids=["migration", "creation"])
def test_processes_that_start_together(old, exists):
    if not exists:
        old.unlink()
    running = [subprocess.Popen([*QHB, *NEW_DIAGRAMS.split(), "--db", old]) for _ in range(3)]
    assert [process.wait() for process in running] == [0, 0, 0]
    assert version(old) == 2
    assert qhb.Catalogue(old).check().problems == ()


def test_a_file_that_an_older_qhb_marked_as_format_1_again(old):
    migrate(old)
    migrated = structure(old), rows(old)
    sql(old, "PRAGMA user_version = 1")
    sql(old, "UPDATE terms SET mixers = NULL WHERE id = 1")
    migrate(old)
    assert (structure(old), rows(old)) == migrated


def test_a_file_that_a_newer_qhb_migrates_while_it_is_open(old):
    with store.connect(old) as db:
        sql(old, "PRAGMA user_version = 3")
        with pytest.raises(qhb.InputError, match="upgrade qhb"), store.transaction(db):
            pass
    assert version(old) == 3
