"""An option that cannot work is refused before the work starts.

Every series reads diagrams from the catalogue. So a catalogue that was empty, and still is, shows that none was summed.
"""

import os

import pytest

import qhb

pytestmark = pytest.mark.filterwarnings("ignore::qhb.ValidityWarning")

FOUR_QUBITS = """
elements = [
    { nodes = ["a", "ground"], EJ = 15, C = 80 },
    { nodes = ["b", "ground"], EJ = 17, C = 80 },
    { nodes = ["c", "ground"], EJ = 19, C = 80 },
    { nodes = ["d", "ground"], EJ = 21, C = 80 },
    { nodes = ["a", "b"], C = 0.3 },
    { nodes = ["b", "c"], C = 0.3 },
    { nodes = ["c", "d"], C = 0.3 },
]
drives = [{ name = "pump", frequency = 5.5, charge = { a = 1 }, xi_squared = 0.001 }]
"""
TWO_TONES = """
circuit = { kind = "transmon", EJ = 30, EC = 0.15 }
drives = [{ name = "one", frequency = 9, xi_squared = 0.1 }, { name = "two", frequency = 7.5, xi_squared = 0.01 }]
"""
SPECTRUM = "spectrum transmon --order 2"
SWEEP = "--sweep xi_squared=0.1:0.2:2"
RESONANCE = "resonance transmon 4:2 --order 4"
LANDSCAPE = "landscape transmon --frequencies 10.5 11.5 --photons 6 --order 4"
BATH = "dissipators kerr_cat --order 2"
TOO_LONG = "x" * 300


@pytest.fixture(autouse=True)
def empty_catalogue(own_catalogue, tmp_path, monkeypatch):
    """An empty catalogue, in a working folder with some systems and a file that is no map."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("QHB_DB", str(tmp_path / "empty.db"))
    (tmp_path / "four.toml").write_text(FOUR_QUBITS)
    (tmp_path / "two_tones.toml").write_text(TWO_TONES)
    (tmp_path / "notes.npz").write_text("no map")
    return tmp_path / "empty.db"


def has_diagrams(path):
    return path.exists() and len(qhb.Catalogue(path).holdings()) > 0


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"{SPECTRUM} --plot p.png", "needs a sweep"),
        (f"{SPECTRUM} {SWEEP} --sweep EJ=29:30:2 --plot p.png", "a grid of 2"),
        (f"{SPECTRUM} {SWEEP} --plot nowhere/p.png", "folder that exists"),
        (f"{SPECTRUM} {SWEEP} --plot p.jpeg", ".png, .pdf or .svg"),
        (f"{SPECTRUM} {SWEEP} --plot {TOO_LONG}.png", "cannot write"),
        (f"{SPECTRUM} {SWEEP} --plot p.svg --output ./p.svg", "a file of its own"),
        (f"{SPECTRUM} --output levels.png", "--plot"),
        (f"{SPECTRUM} --output nowhere/levels.csv", "folder that exists"),
        (f"{SPECTRUM} --output {TOO_LONG}.csv", "cannot write"),
        (f"{SPECTRUM} --output .", "name a file"),
        (f"{SPECTRUM} --output four.toml", "looks like an input"),
        (f"{SPECTRUM} --format yaml", "yaml"),
        (f"{SPECTRUM} --quantity nonsense", "stark_shift"),
        (f"{SPECTRUM} --quantity kerr,zz", "'zz'"),
        (f"{SPECTRUM} --quantity E_3", "'E_3'"),
        ("spectrum transmon --photons cavity=3", "cavity"),
        ("spectrum transmon --tolerance soon", "tolerance"),
        ("spectrum tunable_coupler --quantity stark_shift", "cross_kerr_coupler_q2"),
        (f"{RESONANCE} --plot p.png", "needs a sweep"),
        (f"{RESONANCE} --quantity zx", "drive_frequency"),
        ("resonance four.toml 'b = pump' --order 2 --floquet", "at most 3 modes"),
        ("resonance two_tones.toml '4 o = 2 one' --order 4 --floquet", "exactly one drive"),
        ("design four.toml 'b = pump' --order 2 --vary a.EJ --between 15 16 --floquet", "at most 3 modes"),
        (f"{LANDSCAPE} --floquet --grid 12", "125x100"),
        (f"{LANDSCAPE} --floquet --grid 1x100", "a side of the grid"),
        (f"{LANDSCAPE} --floquet --save nowhere/map.npz", "folder that exists"),
        (f"{LANDSCAPE} --floquet --save notes.npz", "not a readable Floquet map"),
        (f"{LANDSCAPE} --floquet " + " ".join(f"--level {n}" for n in range(11)), "starting levels"),
        (f"{LANDSCAPE} --save map.npz", "needs --floquet"),
        ("landscape two_tones.toml --order 4 --floquet", "exactly one drive"),
        ("landscape four.toml --order 2 --floquet", "one mode"),
        ("landscape four.toml --order 2 --against stark_shift --plot p.png", "--against"),
        ("cats kerr_cat --order 2 --plot p.gif", ".png, .pdf or .svg"),
        ("zeros snail nonsense --order 2", "nonsense"),
        ("duffing 3:1 --gamma 0.01 --c4 0.05 --nu 3.1 --grid wide", "125x100"),
        ("term chi --transmon f01 --set f01", "NAME=VALUE"),
        (f"{BATH} --kappa fast", "kappa"),
        (f"{BATH} --kappa 1e-3 --temperature warm", "temperature"),
        ("dissipators --frame 2:1 --order 2 --kappa 1e-3", "omega_d"),
    ],
)
def test_it_is_refused_with_no_diagram_read_and_no_file_left(cli, empty_catalogue, tmp_path, line, words):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert words in cli(line).refusal()
    assert not has_diagrams(empty_catalogue)
    after = {path: path.read_bytes() for path in tmp_path.iterdir() if not path.name.startswith("empty.db")}
    assert after == before


@pytest.mark.parametrize("line", [SPECTRUM, RESONANCE, f"{BATH} --kappa 1e-3 --static-noise 0"])
def test_work_that_is_done_shows_in_the_catalogue(cli, empty_catalogue, line):
    assert cli(line).status == 0
    assert has_diagrams(empty_catalogue)


def test_a_read_only_file_is_refused(cli, empty_catalogue, tmp_path):
    kept = tmp_path / "levels.csv"
    kept.write_text("kept")
    kept.chmod(0o444)
    if os.access(kept, os.W_OK):
        pytest.skip("this user may write to any file")
    assert "read-only" in cli(SPECTRUM, "--output", kept).refusal()
    assert not has_diagrams(empty_catalogue)
