"""Circuits from the descriptions of scqubits."""

import pytest

import qhb
from independent_numerics import fock_levels
from qhb.circuits import Netlist

DESCRIPTION = """# a shunted junction with a second harmonic, and a resonator
branches:
- ["JJ2", 0, 1, EJ = 9, EJ2 = -400MHz, 1e15]
- [L, 1, 0, 12nH]
- [JJ, 1, 0, 8nA, 3fF]
- [C, 1, 0, EC = 0.25]
- [C, 2, 0, EC]
- [L, 2, 0, EL = 30GHz]  # the resonator
- [C, 1, 2, 4fF]
"""


def test_a_scqubits_circuit_has_its_levels(cli, tmp_path):
    import scqubits

    theirs = scqubits.Circuit(DESCRIPTION, from_file=False, ext_basis="harmonic")
    theirs.EJ, theirs.EC, theirs.Φ1, theirs.Φ2 = 8.0, 0.2, 0.1, 0.25
    for name in theirs.cutoff_names:
        setattr(theirs, name, 24)
    circuit = Netlist.from_scqubits(theirs)
    expected = theirs.eigenvals(5)
    found = sorted(fock_levels(circuit.expansion, [18, 10]).values())
    assert found[:5] == pytest.approx(expected - expected[0], abs=2e-5)
    assert qhb.System(circuit).vary(flux1=[0, 0.1], EC=[0.3, 0.2]).swept().keys() == {"flux1", "EC"}

    fluxes = ", ".join(f"{one.name} = {one.flux}" for one in circuit.elements if one.flux)
    (tmp_path / "c.yaml").write_text(DESCRIPTION)
    (tmp_path / "c.toml").write_text(f'scqubits = "c.yaml"\nflux = {{ {fluxes} }}')
    read = cli("circuit --format json --set EJ=8 --set EC=0.2", tmp_path / "c.toml").json()
    assert read["bare_frequencies"] == pytest.approx(circuit.describe().modes)
    assert cli("circuit --format json", tmp_path / "c.yaml").json()["modes"] == ["n1", "n2"]


@pytest.mark.parametrize(
    ("line", "words"),
    [("- [JJs, 0, 1, 5, 5]", "type JJs"), ("- [ML, 1, 5, 9]", "type ML"), ("- [L, 0, 1, Ex]", "earlier symbol")],
)
def test_what_a_description_cannot_hold(line, words):
    with pytest.raises(qhb.InputError, match=f"line 10: .*{words}"):
        Netlist.from_scqubits(DESCRIPTION + line)
