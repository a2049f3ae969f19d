"""Other machines than this one, as far as they can be simulated: code pages, shares, kernels and spawned workers."""

import errno
import os
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import PureWindowsPath
from xml.etree import ElementTree

import pytest

import qhb
from qhb.cli import workers
from qhb.support import progress
from qhb_builder import failures, store

QHB = [sys.executable, "-m", "qhb"]


def run(line, **environment):
    return subprocess.run([*QHB, *line.split()], capture_output=True, check=True, env=os.environ | environment).stdout


def interrupted(line, cue):
    """The seconds from Ctrl-C to the end, and what was said before it."""

    def as_in_a_terminal():
        signal.signal(signal.SIGINT, signal.default_int_handler)

    options = {"stderr": subprocess.PIPE, "text": True, "preexec_fn": as_in_a_terminal, "start_new_session": True}
    with subprocess.Popen([*QHB, *line.split()], **options) as process:
        said = next(one for one in process.stderr if cue in one)
        os.killpg(process.pid, signal.SIGINT)
        rest = process.stderr.read()  # which ends when every worker has gone too
    assert (process.returncode, rest.splitlines()[-1][:23], "Traceback" in rest) == (
        1,
        "qhb: error: interrupted",
        False,
    )
    return said


def test_a_legacy_code_page_still_gets_utf8():
    picture = run("draw g3(Ad,xi) --frame 2:1", PYTHONIOENCODING="cp1252")
    assert "ξ" in "".join(ElementTree.fromstring(picture).itertext())
    rates = "dissipators --frame 2:1 --order 0 --set omega_d=10 --kappa 1"
    assert "C†" in run(rates, PYTHONIOENCODING="cp936").decode("utf-8")


def test_output_goes_to_a_file_in_the_format_of_its_suffix(cli, tmp_path):
    assert cli("term 2:1 --output", tmp_path / "term.json").out == ""
    assert (tmp_path / "term.json").read_text() == cli("term 2:1 --format json").out
    cli("draw g3(Ad,xi) --output", tmp_path / "d.svg")
    assert "ξ" in (tmp_path / "d.svg").read_text(encoding="utf-8")
    (tmp_path / "system.toml").write_text("mine")
    assert "left as it is" in cli("term 2:1 --output", tmp_path / "system.toml").refusal()
    assert "folder that exists" in cli("term 2:1 --output", tmp_path / "no" / "term.json").refusal()


@pytest.mark.parametrize("backend", ["module://matplotlib_inline.backend_inline", "no such backend"])
def test_a_plot_under_the_backend_of_a_kernel(tmp_path, backend):
    line = f"spectrum data/systems/snail.toml --order 2 --sweep flux=0:0.3:3 --plot {tmp_path / 'p.png'}"
    assert b"flux" in run(line, MPLBACKEND=backend)
    assert (tmp_path / "p.png").stat().st_size > 5000


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (r"\\lab\share\my qhb#1.db", "file:////lab/share/my%20qhb%231.db?mode=ro"),
        (r"C:\Users\Zoë\qhb.db", "file:///C:/Users/Zo%C3%AB/qhb.db?mode=ro"),
    ],
)
def test_a_windows_path_has_no_host_in_its_uri(path, uri):
    assert store.address(PureWindowsPath(path), "mode=ro") == uri


def test_a_path_in_the_form_of_a_share_opens(tmp_path):
    assert qhb.Catalogue(f"/{tmp_path}/a #?% b.db", quiet=True).build(order=1) == 11
    assert [path.name for path in tmp_path.iterdir()] == ["a #?% b.db"]


@pytest.fixture
def locked(fresh):
    fresh.build(order=1)
    with closing(sqlite3.connect(fresh.path)) as other:
        other.execute("BEGIN EXCLUSIVE")
        yield fresh


def test_waiting_for_a_lock_is_said_and_can_be_stopped(locked):
    assert str(locked.path) in interrupted(f"term 3:2 --db {locked.path}", "waiting for another process")


def test_a_disk_without_locks_is_not_waited_for(locked, monkeypatch):
    """SQLite reports ENOLCK as a lock that another process holds."""

    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr("fcntl.lockf", refuse)
    with pytest.raises(qhb.CatalogueError, match="has no file locks"):
        locked.holdings()


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("SQLITE_IOERR_RDLOCK", "no file locks"),
        ("SQLITE_IOERR_READ", "its connection"),
        ("SQLITE_FULL", "free some disk space"),
        ("SQLITE_READONLY_DIRECTORY", "read-only folder"),
        ("SQLITE_PROTOCOL", "left it as it is"),
        ("SQLITE_ERROR", "left it as it is"),
    ],
)
def test_only_a_corrupt_file_is_to_be_deleted(tmp_path, name, words):
    error = sqlite3.OperationalError("cause")
    error.sqlite_errorname, error.sqlite_errorcode = name, getattr(sqlite3, name)
    message = str(failures.explained(error, tmp_path))
    assert (words in message, "delete" in message) == (True, False)


def test_ctrl_c_ends_workers_in_the_middle_of_their_tasks():
    line = "landscape data/systems/transmon.toml --photons 4 --order 2 --floquet --grid 2000x1500 --jobs 2"
    assert "of 2,000" in interrupted(line, "qhb: frequencies")


def test_windows_gets_no_more_workers_than_it_allows(monkeypatch):
    started = []
    monkeypatch.setattr("concurrent.futures.ProcessPoolExecutor", lambda jobs, *_: started.append(jobs))
    monkeypatch.setattr(workers.sys, "platform", "win32")
    monkeypatch.setattr(workers, "_pools", [])
    workers._pool(128)
    assert started == [61]


def test_workers_start_from_a_script_without_a_guard_or_a_file():
    script = b"from qhb.cli.workers import Workers; print(Workers(2, None).submit(abs, -7).result())"
    assert subprocess.run([sys.executable, "-"], input=script, capture_output=True).stdout.split() == [b"7"]


def test_a_pool_of_a_script_without_a_guard_names_the_cause(tmp_path):
    (tmp_path / "script.py").write_text(
        "import qhb, multiprocessing as mp; from concurrent.futures import ProcessPoolExecutor as Pool\n"
        "catalogue = qhb.Catalogue(executor=Pool(1, mp.get_context('spawn')), lookups=False)\n"
        "catalogue.hamiltonians(map(qhb.Oscillator, ['2:1', '3:1']), order=2)"
    )
    failure = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True).stderr
    assert "QhbError: a worker process ended early; if a script" in failure


def test_work_shows_its_progress_only_once_it_lasts(capsys, monkeypatch):
    with progress.bar("quick", 3, show=True) as advance:
        advance(1)
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(progress, "PATIENCE", 0.05)
    with progress.bar("whole", show=True), progress.bar("points", 4, show=True) as advance:
        advance(1)
        while not (said := capsys.readouterr().err):
            time.sleep(0.01)
    assert said.startswith("qhb: points: 1 of 4, about ")
