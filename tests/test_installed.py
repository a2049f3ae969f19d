"""The manual runs from an installed qhb, outside the checkout."""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

import qhb
from helpers import ROOT

TUTORIALS = sorted((ROOT / "docs/tutorials").glob("*.md"))
FOLLOW = """
import sys, qhb, manual
assert qhb.__file__.startswith(sys.prefix), qhb.__file__
for page in sys.argv[1:]:
    manual.follow(manual.Path(page), manual.installed_command)
"""


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr[-3000:]


def installed(source, folder):
    """An environment with qhb from there. It borrows the dependencies, so that nothing is downloaded."""
    run(sys.executable, "-m", "venv", "--without-pip", folder / "env")
    python = folder / "env/bin/python"
    (packages,) = (folder / "env").glob("lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    run(python, "-m", "pip", "install", "--no-deps", "--no-build-isolation", "--ignore-installed", source, cwd=folder)
    return python


def follow(python, pages, folder):
    shutil.copy(Path(__file__).parent / "manual.py", folder)
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    run(python, "-c", FOLLOW, *pages, cwd=folder, env=environment)


def test_the_tutorials_from_a_wheel(tmp_path):
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--no-build-isolation", "--wheel-dir", tmp_path, ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    follow(installed(wheel, tmp_path), [ROOT / "README.md", *TUTORIALS], tmp_path)


@pytest.mark.skipif(not shutil.which("git"), reason="no git on PATH")
def test_a_git_url_installs_the_same_files(tmp_path):
    """The repository is made here, so that the test also runs in an unpacked archive."""
    source = tmp_path / "source"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".git", ".venv*", ".*_cache", "__pycache__", "site"))
    git = "git", "-C", source, "-c", "user.name=qhb", "-c", "user.email=qhb@example.org"
    for command in (["init"], ["add", "."], ["commit", "--message", "all"]):
        run(*git, *command)
    python = installed(f"git+{source.as_uri()}", tmp_path)
    (package,) = (tmp_path / "env").glob("lib/*/site-packages/qhb")

    def files(folder):
        return {one.relative_to(folder) for one in folder.rglob("*.*") if "__pycache__" not in one.parts}

    examples = {"circuits/formats/example_files" / one for one in files(ROOT / "data/systems")}
    assert files(package) == files(ROOT / "catalogue/qhb") | examples
    follow(python, [ROOT / "docs/tutorials/formula.md"], tmp_path)


def test_every_example_prints_and_loads(cli, tmp_path):
    names = [row["name"] for row in cli("example --format json").json()["examples"]]
    assert names == sorted(path.stem for path in (ROOT / "data/systems").glob("*.toml"))
    for name in names:
        (tmp_path / "mine.toml").write_text(cli("example", name).out, encoding="utf-8")
        mine, shipped = qhb.System.from_file(tmp_path / "mine.toml"), qhb.System.from_example(name)
        assert repr(mine) == repr(shipped)
    assert "transmon" in cli("example transmom").refusal()
