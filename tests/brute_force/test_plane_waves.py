"""The diagonalizer of one coordinate, against closed forms and the plain charge basis."""

import numpy as np
import pytest
from scipy.special import mathieu_a, mathieu_b

from qhb.brute_force import charge_basis
from qhb.brute_force.plane_waves import PlaneWaves


def test_a_cosine_has_the_levels_of_mathieu_in_their_order():
    """Above the well the pairs agree to rounding, and the charge must still join only opposite parities."""
    ratios = np.array([0.6, 8.0])
    found = charge_basis.ladder(ratios, np.ones(2), 14)
    for ratio, levels in zip(ratios, found.energies, strict=True):
        exact = [mathieu_b(n + 1, ratio / 2) if n % 2 else mathieu_a(n, ratio / 2) for n in range(14)]
        assert levels == pytest.approx(np.subtract(exact, exact[0]), abs=1e-9)
    same_parity = np.add.outer(range(14), range(14)) % 2 == 0
    assert abs(found.i_charge[:, same_parity]).max() < 1e-12


@pytest.mark.parametrize("offset", [0, 0.3, 7.8])
@pytest.mark.parametrize("skew", [0, 2.5])
def test_any_offset_charge_and_any_symmetry(offset, skew):
    """H = 1.2 (N − n_g)² − 9 cos φ + skew sin 2φ, written directly on the charge states."""
    charges = np.arange(-40, 41) - offset
    raising = -4.5 * np.eye(81, k=-1) + skew / 2j * np.eye(81, k=-2)
    exact, states = np.linalg.eigh(np.diag(1.2 * charges**2) + raising + raising.conj().T)
    charge = states[:, :5].conj().T * charges @ states[:, :5]

    waves = PlaneWaves(2 * np.pi, 20)
    potential = -9 * np.cos(waves.grid) + skew * np.sin(2 * waves.grid)
    terms = np.array([1.2]), potential[None], np.array([offset])
    found = waves.levels(*terms, 5)
    assert found.energies[0] == pytest.approx(exact[:5], abs=1e-10)
    assert waves.energies(*terms)[0, :5] == pytest.approx(exact[:5], abs=1e-10)
    assert abs(found.derivative[0]) == pytest.approx(abs(charge), abs=1e-9)
    assert found.derivative[0].diagonal() == pytest.approx(1j * charge.diagonal(), abs=1e-9)


def test_an_oscillator_on_a_line():
    waves = PlaneWaves(24.0, 40)
    found = waves.levels(np.array([0.5]), waves.grid[None] ** 2 / 2, np.zeros(1), 6)
    assert found.energies[0] == pytest.approx(np.arange(6) + 0.5, abs=1e-10)
    assert waves.grid**2 @ found.on_grid[0] ** 2 == pytest.approx(np.arange(6) + 0.5, abs=1e-10)
