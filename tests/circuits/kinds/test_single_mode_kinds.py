"""The circuits of one mode, against reference values, closed forms and direct minimization."""

import pickle

import numpy as np
import pytest
import sympy

import qhb
from helpers import NUMERICAL, system
from qhb.circuits import (
    ArrayShuntedTransmon,
    Drive,
    Junction,
    Potential,
    ShuntedTransmon,
    Snail,
    Transmon,
)


def test_snail_potential():
    snail = system("snail").circuit
    assert [snail.derivative(m, snail.minimum) / 100 for m in (2, 3, 4)] == pytest.approx(
        NUMERICAL["snail"]["derivatives"], abs=1e-9
    )
    phi, flux = sympy.symbols("phi flux")
    U = -100 * (0.1 * sympy.cos(phi) + 3 * sympy.cos((phi - 2 * sympy.pi * flux) / 3))
    general = Potential(U, 0.1, parameters={flux: 0.33})
    assert [general.g(m) for m in range(3, 9)] == pytest.approx([snail.g(m) for m in range(3, 9)])
    array, stretched = Snail(100, 0.1, 0.1, 0.33, snails=2), Potential(2 * U.subs({flux: 0.33, phi: phi / 2}), 0.1)
    assert [array.g(m) for m in (3, 4)] == pytest.approx([stretched.g(m) for m in (3, 4)])


def snail_potential(EJ, alpha, flux, n, M):
    return lambda phi: -M * EJ * (alpha * sympy.cos(phi / M) + n * sympy.cos((phi / M - 2 * np.pi * flux) / n))


def random_kinds(rng):
    """Circuits with their potentials written out, and a half width about 2π · centre that holds the lowest well."""
    EJ, EC, flux, share = rng.uniform([5, 0.1, -1, 0.05], [60, 0.4, 1, 0.8])
    n, M = int(rng.choice([2, 3, 20])), int(rng.choice([1, 2, 100]))
    rest = 2 * np.pi * flux
    snail = Snail(EJ, EC, share, flux, junctions=n, snails=M)
    yield snail, snail_potential(EJ, share, flux, n, M), M * rest, M * n * np.pi
    EL = share * EJ
    shunted = ShuntedTransmon(EJ, EC, EL, flux=flux)
    yield shunted, lambda phi: -EJ * sympy.cos(phi) + EL * (phi - rest) ** 2 / 2, rest, 30
    array = ArrayShuntedTransmon(EJ, EC, 10 * EL, 10, flux=flux)
    yield array, lambda phi: -EJ * sympy.cos(phi) - 100 * EL * sympy.cos((phi - rest) / 10), rest, 10 * np.pi


@pytest.mark.parametrize("seed", range(6))
def test_a_kind_is_expanded_about_the_lowest_minimum_of_its_formula(seed):
    phi = sympy.Symbol("phi")
    for circuit, potential, centre, half_width in random_kinds(np.random.default_rng(seed)):
        U = potential(phi)
        grid = centre + half_width * np.linspace(-1, 1, 200_001)
        lowest = grid[sympy.lambdify(phi, U)(grid).argmin()]
        assert circuit.minimum == pytest.approx(lowest, abs=grid[1] - grid[0])

        slope, curvature, *higher = (float(U.diff(phi, m).subs(phi, circuit.minimum)) for m in range(1, 6))
        phi_zps = (2 * circuit.EC / curvature) ** 0.25
        mixers = np.array(higher) * phi_zps ** np.array([3, 4, 5]) / [2, 6, 24]
        assert slope == pytest.approx(0, abs=1e-10)
        assert circuit.frequency == pytest.approx(np.sqrt(8 * circuit.EC * curvature), rel=1e-11)
        assert circuit.phi_zps == pytest.approx(phi_zps, rel=1e-11)
        assert [circuit.g(m) for m in (3, 4, 5)] == pytest.approx(mixers, rel=1e-9)
        assert [(mode.name, mode.lambda_) for mode in circuit.normal_modes] == [("", 1)]


def test_each_point_of_a_sweep_is_that_circuit_alone():
    fluxes, energies = [0, 0.2, 0.45], [0.1, 0.2]
    swept = Snail(100, np.array(energies)[:, None], 0.4, fluxes, snails=2)
    for (row, column), g3 in np.ndenumerate(swept.g(3)):
        alone = Snail(100, energies[row], 0.4, fluxes[column], snails=2)
        assert (g3, swept.frequency[row, column]) == pytest.approx((alone.g(3), alone.frequency))


def test_symmetric_potentials_have_even_mixers_only():
    phi = sympy.Symbol("phi")
    long_array = -10 * sympy.cos(phi - 0.3) - 100 * 2000 * sympy.cos((phi - 0.3) / 100)
    even = [Potential(long_array, 0.2), ShuntedTransmon(0, 0.2, 20, flux=0.2), Snail(100, 0.1, 0.1, 0.5)]
    assert [circuit.mixers for circuit in even] == ["even"] * 3
    assert Snail(100, 0.1, 0.1, 1e-6).mixers == "all"


def test_the_top_of_an_arrays_own_cosine_is_no_second_well():
    circuit = ArrayShuntedTransmon(EJ=10, EC=0.15, EJ_array=200, junctions=10)
    assert qhb.System(circuit).spectrum(order=4).warnings == ()


def test_a_drive_at_the_bare_frequency_is_recognized():
    with pytest.raises(qhb.InputError, match="bare frequency"):
        qhb.System(Transmon(30, 0.15), Drive(6.0, amplitude=0.01), frame="generic").hamiltonian(order=2)


def test_a_drive_cannot_name_the_branches_of_a_kind():
    with pytest.raises(qhb.InputError, match="write the circuit as elements"):
        qhb.System(Snail(100, 0.1, 0.1, 0.33), Drive(9.0, flux={"large": 0.01})).spectrum(order=2)


def test_an_expanded_circuit_can_be_pickled():
    from_matrices = Junction.from_matrices(20, [[90, -6], [-6, 400]], [np.inf, 1.3])
    for circuit in (Transmon(30, 0.15), Snail(100, 0.1, 0.1, 0.33), from_matrices):
        g4 = circuit.expansion.junctions[0].g(4)
        assert pickle.loads(pickle.dumps(circuit)).expansion.junctions[0].g(4) == g4
