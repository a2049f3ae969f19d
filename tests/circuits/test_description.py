"""A circuit as it was understood."""

from itertools import combinations

import numpy as np
import pytest

import qhb
from helpers import ROOT
from independent_numerics import NETWORKS, fock_levels
from qhb.circuits import Element, Maxwell, Netlist, Transmon


def f01(device, mode=0):
    expansion = device.circuit.expansion
    k = expansion.modes.index(mode) if mode else 0
    return fock_levels(expansion, [16, 10][: len(expansion.modes)])[tuple(np.arange(len(expansion.modes)) == k)]


def test_the_coupler_of_qucat():
    known = NETWORKS["qucat"]
    outer = [Element(pair, LJ=known["outer_LJ"]) for pair in (("a", "b"), ("c", "d"))]
    matrix = Maxwell(known["capacitance"], list("abcd"))
    seen = Netlist([*outer, Element(("b", "c"), EJ=known["middle_EJ"])], capacitance=matrix).describe()
    rising = sorted(seen.modes, key=seen.modes.get)
    kerr = {frozenset(pair): value for pair, value in seen.first_order.items()}
    assert [seen.modes[k] for k in rising] == pytest.approx(known["frequencies"], abs=0.005)
    assert [kerr[frozenset([k])] for k in rising] == pytest.approx(known["anharmonicities"], abs=5e-4)
    assert [kerr[frozenset(pair)] for pair in combinations(rising, 2)] == pytest.approx(known["cross_kerrs"], abs=5e-4)
    for junction in seen.junctions.values():
        assert sum(junction["participations"].values()) == pytest.approx(1)


@pytest.mark.parametrize("path", sorted(ROOT.glob("data/systems/*.toml")), ids=lambda path: path.stem)
def test_every_example_describes_itself(cli, path):
    seen = cli("circuit --format json", path).json()
    text = cli("circuit", path).out
    assert all(name in text for name in [*seen["modes"], *seen["junctions"], *seen["parameters"]])
    assert len(cli("circuit --format csv", path).out.splitlines()) > len(seen["parameters"]) + len(seen["modes"])


def test_a_description_holds_what_was_fitted():
    seen = Transmon.from_values(f01=6.5, EC=0.308).describe()
    assert seen.parameters == pytest.approx({"f01": 6.5, "EC": 0.308, "EJ": 18.8983, "ng": 0}, abs=1e-4)
    assert seen.junctions["junction"]["phi_zps"] == pytest.approx((2 * 0.308 / 18.8983) ** 0.25, rel=1e-5)
    assert seen.first_order == pytest.approx({("mode", "mode"): -0.308})
    with pytest.raises(qhb.InputError, match="single point"):
        Transmon([20, 30], 0.2).describe()
