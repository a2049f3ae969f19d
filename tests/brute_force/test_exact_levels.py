"""The sizes and limits of the exact bases, each against scqubits or brute force."""

import pytest
import scqubits

import qhb
from independent_numerics import expand, fock_levels
from qhb.circuits import Drive, Element, Netlist, Nonlinearity, ShuntedTransmon, Transmon


def chain(count):
    nodes = "abcd"[:count]
    elements = [Element((node, "ground"), EJ=25 + 5 * n, C=140) for n, node in enumerate(nodes)]
    return Netlist(elements + [Element((node, "a"), C=3) for node in nodes[1:]])


def energies(system, count):
    return [level.energy for level in system.floquet(levels=count).levels]


def test_the_levels_of_a_fluxonium():
    exact = scqubits.Fluxonium(3.4, 0.48, 0.13, 0.3, cutoff=150).eigenvals(4)
    found = energies(qhb.System(ShuntedTransmon(3.4, 0.48, 0.13, flux=0.3)), 4)
    assert found == pytest.approx(exact - exact[0], abs=1e-8)


@pytest.mark.filterwarnings("ignore::qhb.ValidityWarning")
def test_the_spectrum_of_a_fluxonium():
    exact = scqubits.Fluxonium(3.4, 0.48, 0.13, 0.3, cutoff=150).eigenvals(3)
    found = qhb.System(ShuntedTransmon(3.4, 0.48, 0.13, flux=0.3)).spectrum().energy(2)
    assert found.value == pytest.approx(exact[2] - exact[0], abs=1e-8)


def test_levels_above_an_open_well_are_doubted():
    with pytest.warns(qhb.ValidityWarning, match="some may lie above the well"):
        qhb.System(Nonlinearity({4: -0.04}, 1.0)).floquet(levels=6)


def test_a_pair_lies_within_its_error():
    found = qhb.System(chain(2)).floquet(levels=6)
    exact = sorted(fock_levels(expand(chain(2)), (22, 22)).values())
    assert [level.energy for level in found.levels] == pytest.approx(exact, abs=found.error + 1e-10)
    assert found.error < 1e-7


def test_four_modes_are_refused_with_the_remedy():
    with pytest.raises(qhb.LimitError, match="leave out those"):
        qhb.System(chain(4)).floquet(levels=2)


def test_levels_too_high_for_the_basis_are_refused():
    with pytest.raises(qhb.LimitError, match="ask for lower ones"):
        qhb.System(Transmon(30, 0.15), [Drive(7.5, xi=30), Drive(10, xi=0.1)]).floquet(levels=100)
