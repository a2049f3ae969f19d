"""A catalogue that is interrupted, shared, read-only or damaged never gives a wrong answer."""

import json
import os
import random
import resource
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import httpx
import pytest

import qhb
from helpers import EXACT, same, serving, sql

QHB = [sys.executable, "-m", "qhb"]
COMMAND = "hamiltonian --frame 2:1 --order 4"
TO_ORDER_5 = 32714 + 53


def answers_rightly(cli, path):
    terms = cli(f"{COMMAND} --format json --no-lookups --db", path).json()["terms"]
    assert terms.keys() == EXACT[COMMAND]["terms"].keys()
    assert same(terms["Ad^2 xi"], EXACT[COMMAND]["terms"]["Ad^2 xi"])
    assert cli("term 3:2 --explain --format json --db", path).json()["remainder"] == "0"


def carries_on(cli, path):
    assert qhb.Catalogue(path).check().problems == ()
    answers_rightly(cli, path)
    assert cli("build --order 5 --jobs 1 --db", path).status == 0
    assert sql(path, 'SELECT count(*) FROM diagrams WHERE "order" BETWEEN 1 AND 5') == [(TO_ORDER_5,)]


@pytest.mark.parametrize(
    ("stop", "seed"),
    [(signal.SIGKILL, 0), (signal.SIGKILL, 1), (signal.SIGKILL, 2), (signal.SIGINT, 3), (signal.SIGINT, 4)],
)
def test_a_build_that_is_stopped(cli, tmp_path, stop, seed):
    """Small batches and a small cache make the build commit and spill often, so that the signal lands in any phase."""
    path, rng = tmp_path / "qhb.db", random.Random(seed)
    script = (
        "import sys; from qhb_builder import build; from qhb.cli import main; build.BATCH = 500; build.CACHE_KIB = 50;"
        " sys.exit(main())"
    )
    command = [sys.executable, "-c", script, "build", "--order", "6", "--jobs", "1", "--db", path]
    size = rng.randrange(200_000, 4_000_000)
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as build:
        while not path.exists() or path.stat().st_size < size:
            assert build.poll() is None
            time.sleep(0.002)
        build.send_signal(stop)
        errors = build.stderr.read()
    assert "Traceback" not in errors
    assert build.returncode == (1 if stop == signal.SIGINT else -stop)
    carries_on(cli, path)


@pytest.mark.parametrize("room", [0, 30_000, 1_500_000])
def test_a_full_disk(cli, tmp_path, room):
    """A limit on the size of files makes writes fail as they do on a full disk."""
    path = tmp_path / "qhb.db"
    command = [*QHB, "build", "--order", "5", "--jobs", "1", "--db", path]
    build = subprocess.run(
        command,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
    )
    assert build.returncode == 1
    assert "free some disk space" in build.stderr.splitlines()[-1]
    carries_on(cli, path)


def test_many_processes_on_one_file_while_it_is_served(tmp_path):
    path = tmp_path / "qhb.db"
    qhb.Catalogue(path, quiet=True).build(order=2)
    queries = [COMMAND, "term 7:5 --even", "term 7:5 --even", "hamiltonian --frame 3:2 --order 5"]
    lines = [
        "build --order 5",
        "build --order 5",
        "build --order 6 --even",
        *(f"{query} --format json" for query in queries),
    ]
    with (
        serving("qhb", "serve", "--port", 0, "--db", path) as address,
        httpx.Client(base_url=address, timeout=60, trust_env=False) as client,
    ):
        running = [
            subprocess.Popen([*QHB, *line.split(), "--jobs", "1", "--db", path], stdout=subprocess.PIPE, text=True)
            for line in lines
        ]
        while any(process.poll() is None for process in running):
            assert len(client.get("/qhb/process.json?q=3&p=1&_shape=array").json()) == 3
            time.sleep(0.1)
    outputs = [process.communicate()[0] for process in running]
    assert [process.returncode for process in running] == [0] * len(lines)
    for query, output in zip(queries, outputs[3:], strict=True):
        assert all(
            same(json.loads(output)["terms"][operator], value) for operator, value in EXACT[query]["terms"].items()
        )
    assert qhb.Catalogue(path).check().problems == ()


def test_a_read_only_catalogue():
    """Permissions do not bind root, so the script gives up that user once all is imported."""
    script = """
import os, sys
import qhb.diagrams.explanation, qhb.engine.exact.queries, qhb.storage.audit
from qhb.cli import main
main(["term", "2:1", "--db", sys.argv[1] + ".warm"])
if os.geteuid() == 0:
    os.setuid(65534)
print([main([*line.split(), "--db", sys.argv[1]]) for line in ("check", "term 3:2 --explain", "term 5:3")])
"""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "qhb.db"
        for name in (path, f"{path}.warm"):
            qhb.Catalogue(name, quiet=True).build(order=3)
        qhb.Catalogue(f"{path}.warm").term(qhb.Oscillator("2:1"), "2:1")
        path.chmod(0o444)
        Path(folder).chmod(0o555)
        before, run = (
            path.read_bytes(),
            subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True),
        )
        Path(folder).chmod(0o755)
        assert path.read_bytes() == before
    assert "All is sound" in run.stdout
    assert "12 diagrams" in run.stdout
    assert run.stdout.splitlines()[-1] == "[0, 0, 1]"
    (line,) = run.stderr.splitlines()
    assert "read-only" in line
    assert "--db" in line


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    catalogue = qhb.Catalogue(tmp_path_factory.mktemp("sound") / "qhb.db", quiet=True)
    catalogue.build(order=3)
    catalogue.term(qhb.Oscillator("3:2"), "3:2")
    return catalogue.path


def one(notation):
    return f"(SELECT id FROM diagrams WHERE notation = '{notation}')"


@pytest.mark.parametrize(
    ("damage", "query"),
    [
        ("DELETE FROM diagrams WHERE notation = 'g4(g3(x,x),x,x)'", "--no-lookups"),
        ("DELETE FROM diagrams WHERE notation = 'x'", "--no-lookups"),
        ("DELETE FROM diagrams WHERE notation = 'g5(Ad,Ad,xi,xi)'", "--explain"),
        (f"DELETE FROM inputs WHERE parent = {one('g3(g3(x,x),x)')} AND child = {one('x')}", "--no-lookups"),
        (f"UPDATE inputs SET times = 3 WHERE parent = {one('g3(x,x)')}", "--no-lookups"),
        (
            f"UPDATE inputs SET child = {one('A')} WHERE parent = {one('g3(Ad,xi)')} AND child = {one('Ad')}",
            "--explain",
        ),
        ("UPDATE diagrams SET counting_factor = '7' WHERE notation = 'g5(Ad,Ad,xi,xi)'", "--explain"),
        ("UPDATE diagrams SET hash = 'ffffffffffffffff' WHERE notation = 'g4(x,x,x)'", "--no-lookups"),
        ("UPDATE diagrams SET \"order\" = 2 WHERE notation = 'g5(x,x,x,x)'", "--no-lookups"),
        ("UPDATE families SET size = size - 1 WHERE leaves = 'x^4' AND mixers = 'g3^3'", "--no-lookups"),
        ("DELETE FROM families WHERE leaves = 'x^3'", "--no-lookups"),
        ("UPDATE terms SET series = replace(series, '195', '196')", ""),
        ("DELETE FROM terms", ""),
        ("UPDATE terms SET frame = '2:1'", None),
        ('UPDATE terms SET "order" = 9', None),
        ("UPDATE terms SET mixers = 'even'", None),
        ("UPDATE lookups SET revision = 7", None),
        ("DELETE FROM lookups", None),
        ("UPDATE diagrams SET bond_counts = '[3, 4]' WHERE notation = 'g4(A,A,Ad)'", None),
        ("UPDATE diagrams SET label_xi = 5 WHERE notation = 'g3(A,xi)'", None),
    ],
)
def test_damage_is_reported_and_repaired(cli, sound, tmp_path, damage, query):
    path = shutil.copy(sound, tmp_path / "qhb.db")
    sql(path, damage)
    if query is not None:
        assert "qhb check" in cli(f"term 3:2 {query} --db", path).refusal(1)
    audit = cli("check --db", path)
    assert (audit.status, "--repair" in audit.out) == (1, True)
    assert cli("check --repair --db", path).status == cli("check --db", path).status == 0
    answers_rightly(cli, path)
    assert "195*g3**3" in cli("term 3:2 --db", path).out


@pytest.mark.parametrize("table", ["diagrams", "inputs", "families", "lookups", "terms"])
def test_a_missing_table_is_not_taken_for_an_empty_one(cli, sound, tmp_path, table):
    path = shutil.copy(sound, tmp_path / "qhb.db")
    sql(path, f"DROP TABLE {table}")
    assert f"no such table: {table}" in cli("check --db", path).refusal(1)


def test_a_repair_that_fails_midway_changes_nothing(sound, tmp_path):
    """Families and edges are deleted before the trigger fires."""
    path = Path(shutil.copy(sound, tmp_path / "qhb.db"))
    sql(path, "UPDATE diagrams SET counting_factor = '7' WHERE notation = 'g3(x,x)'")
    sql(path, "CREATE TRIGGER fail AFTER DELETE ON diagrams BEGIN SELECT RAISE(FAIL, 'midway'); END")
    before = path.read_bytes()
    with pytest.raises(qhb.CatalogueError, match="midway"):
        qhb.Catalogue(path).check(repair=True)
    assert path.read_bytes() == before


def test_check_evaluates_lookups_afresh(fresh):
    from qhb.catalogue import source_of
    from qhb.model.oscillator import model_of
    from qhb.model.series import Series
    from qhb.storage import lookups

    model = model_of(qhb.Oscillator("2:1"))
    with source_of(fresh).file.connect() as db:
        lookups.save(db, lookups.Request(model, 1), {(1, 1, 0, 0): Series({(1, ((model.deltas[0], 1),)): 2})})
    assert ["fresh evaluation" in problem for problem in fresh.check().problems] == [True]


@pytest.mark.parametrize("kept", [0.3, 0.9, -100, -512, -4096])
def test_a_truncated_file(cli, sound, tmp_path, kept):
    data = sound.read_bytes()
    (tmp_path / "qhb.db").write_bytes(data[: int(kept if kept < 0 else kept * len(data))])
    for line in ("term 3:2", "check"):
        assert "qhb build" in cli(f"{line} --db", tmp_path / "qhb.db").refusal(1)


def test_other_files_are_refused_and_left_alone(cli, sound, tmp_path):
    (tmp_path / "notes.txt").write_text("my notes\n" * 200)
    (tmp_path / "byte").write_text("\n")
    sql(tmp_path / "other.db", "CREATE TABLE diagrams (hash)")
    sql(shutil.copy(sound, tmp_path / "newer.db"), "PRAGMA user_version = 3")
    for name, words in (
        ("notes.txt", "not a qhb"),
        ("byte", "not a qhb"),
        ("other.db", "not a qhb"),
        ("newer.db", "upgrade qhb"),
    ):
        before = (tmp_path / name).read_bytes()
        assert words in cli("build --db", tmp_path / name).refusal()
        assert (tmp_path / name).read_bytes() == before
    assert "folder" in cli("term 3:2 --db", tmp_path).refusal()


def test_a_diagram_whose_order_is_altered_has_no_value(cli, sound, tmp_path):
    path = shutil.copy(sound, tmp_path / "qhb.db")
    sql(path, "UPDATE diagrams SET \"order\" = 2 WHERE notation = 'g5(Ad,Ad,xi,xi)'")
    assert "damaged" in cli("diagram g5(Ad,Ad,xi,xi) --view value --frame 3:2 --db", path).refusal(1)
