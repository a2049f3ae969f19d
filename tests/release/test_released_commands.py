"""A command line or a link that was written for a release keeps working, and prints the same."""

import json

import httpx
import pytest
import release_probes as probes
from release_probes import RELEASES, each, recorded

from helpers import serving, sql

every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)


@pytest.fixture(autouse=True)
def workspace(release, own_catalogue, tmp_path, monkeypatch):
    probes.enter(release, tmp_path, monkeypatch)


def assert_used_alike(now, released, name):
    assert now.get("takes") == released.get("takes"), name
    assert now.get("required", False) <= released.get("required", False), name
    assert now.get("repeats", False) >= released.get("repeats", False), name
    # Without --quantity all figures print. Its released default chooses the plot, as test_chosen_figures.py shows.
    if "default" in released and name != "--quantity":
        assert now.get("default") == released["default"], name


@each("commands")
def test_arguments_and_options(case, released):
    now = probes.commands()[case]
    count = len(released["arguments"])
    for place, (argument, before) in enumerate(zip(now["arguments"][:count], released["arguments"], strict=True)):
        assert_used_alike(argument, before, f"argument {place}")
    for name, before in released["options"].items():
        assert_used_alike(now["options"][name], before, name)
    added = [usage for name, usage in now["options"].items() if name not in released["options"]]
    assert not any(usage.get("required") for usage in added + now["arguments"][count:])
    assert probes.run(f"{case} -h") == probes.run(f"{case} --help") != ""


@each("symbolic")
def test_symbolic_output_to_the_letter(case, released):
    found = probes.printed(case)
    assert {form: found.get(form) for form in released} == released


@each("layouts")
def test_json_keys_and_csv_header(case, released):
    paths = probes.json_paths(json.loads(probes.run(f"{case} --format json")))
    assert [path for path in released["json"] if path not in paths] == []
    header = probes.run(f"{case} --format csv").splitlines()[0].split(",")
    assert header[: len(released["csv"])] == released["csv"]
    assert set(released.get("csv in any order", ())) <= set(header)


@every_release
def test_graphs_and_pictures(tmp_path):
    assert probes.run("diagrams --process 3:2 --graphml").count("<node ") > 12
    assert probes.run("diagram 'g3(Ad,xi)' --graphml").count("<edge ") == 2
    sweep = "spectrum data/systems/snail.toml --order 2 --sweep flux=0:0.3:3 --quantity kerr"
    for suffix, mark in (("png", b"PNG"), ("pdf", b"%PDF"), ("svg", b"<svg")):
        probes.run(f"{sweep} --plot kerr.{suffix}")
        assert mark in (tmp_path / f"kerr.{suffix}").read_bytes()


@every_release
def test_exit_statuses():
    assert probes.run("term 3:0", status=2) == ""
    assert probes.run("term 3:2 --no-such-option", status=2) == ""
    sql("qhb.db", "DELETE FROM diagrams WHERE notation = 'g3(x,x)'")
    probes.run("check --db qhb.db", status=1)


@every_release
def test_web_pages_and_exports(release, tmp_path):
    with (
        serving("qhb", "serve", "--port", 0, "--db", tmp_path / "qhb.db") as address,
        httpx.Client(base_url=address, timeout=60, trust_env=False, follow_redirects=True) as client,
    ):
        for page, words in recorded(release, "pages").items():
            text = client.get(page).raise_for_status().text
            assert [word for word in words if word not in text] == [], page
        for table, columns in recorded(release, "catalogue")["columns"].items():
            assert set(columns) <= client.get(f"/qhb/{table}.json?_shape=array").json()[0].keys()
            assert set(columns) <= set(client.get(f"/qhb/{table}.csv").text.splitlines()[0].split(","))
        rows = client.get("/qhb/process.json?q=3&p=2&_shape=array").json()
        assert len(rows) == 12
        assert {"hash", "notation", "order", "mixers", "leaves", "counting_factor", "bond_counts"} <= rows[0].keys()
        assert {"order", "shapes", "coloured"} <= client.get("/qhb/counts.json?_shape=array").json()[0].keys()


@every_release
def test_web_pages_beside_another_database(tmp_path):
    sql("other.db", "CREATE TABLE notes (text)")
    with (
        serving("datasette", tmp_path / "qhb.db", tmp_path / "other.db", "--port", 0) as address,
        httpx.Client(base_url=address, timeout=60, trust_env=False) as client,
    ):
        for page in ("/", "/term", "/diagram/416ada15646aa345"):
            assert client.get(f"/-/qhb{page}").status_code == 200


@pytest.mark.parametrize(
    "release",
    [release for release in RELEASES if "--also" in recorded(release, "commands")["serve"]["options"]],
    ids=lambda release: release.name,
)
def test_web_pages_of_two_catalogues(release, tmp_path):
    other = probes.restore_catalogue(release, tmp_path / "other.db")
    with (
        serving("qhb", "serve", "--port", 0, "--db", tmp_path / "qhb.db", "--also", other) as address,
        httpx.Client(base_url=address, timeout=60, trust_env=False) as client,
    ):
        for prefix in ("/-/qhb", "/-/qhb/in/qhb", "/-/qhb/in/other"):
            for page in ("/", "/term", "/glossary", "/diagram/416ada15646aa345"):
                assert client.get(prefix + page).status_code == 200, prefix + page
