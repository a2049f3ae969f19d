"""The cats of one mode against exact Floquet states, and their Wigner functions against QuTiP's."""

import numpy as np
import pytest
import qutip

from helpers import NUMERICAL, TIGHT, driven_model, system


@pytest.mark.parametrize("order", [4, 6])
def test_the_kerr_cat(order):
    cats = system("kerr_cat").cats(order=order)
    assert cats.gap.value == pytest.approx(NUMERICAL["kerr_cat"]["gap"], rel=0.03)
    assert abs(cats.gap.value - NUMERICAL["kerr_cat"]["gap"]) < cats.gap.error
    assert abs(cats.splitting.value - NUMERICAL["kerr_cat"]["splitting"]) < cats.splitting.error < 1e-5
    energies = np.linalg.eigvalsh(system("kerr_cat").hamiltonian(order=order).to_matrix(60))
    assert abs(energies - cats.energies[0]).min() < 1e-7


def test_wigner_functions():
    cats, x, p = system("kerr_cat").cats(order=4), np.linspace(-4, 4, 33), np.linspace(-3, 3, 21)
    assert cats.wigner(1, x, p) == pytest.approx(qutip.wigner(qutip.Qobj(cats.states[1]), x, p, g=2), abs=1e-8)


def test_exact_floquet_has_the_three_legged_cats():
    device, size = system("three_legged_cat"), 60
    cats, f = device.cats(order=10), device.drives[0].frequency
    floquet = qutip.FloquetBasis(driven_model(device, size)[0], 1 / f, options=TIGHT)
    # The quasienergies of a triplet lie ω_d/3 apart. The cats are the highest of the low-lying states.
    occupation = np.arange(size) @ abs(floquet.mode(0, data=True).to_array()) ** 2
    low = floquet.e_quasi[occupation < 2 * abs(cats.alpha) ** 2 + 4] / (2 * np.pi) % (f / 3)
    top = np.sort((low - np.median(low) + f / 6) % (f / 3))[::-1]
    assert top[0] - top[2] == pytest.approx(cats.splitting.value, abs=cats.splitting.error)
    assert top[0] - top[2] < (top[2] - top[3]) / 20
    assert top[:3].mean() - top[3:6].mean() == pytest.approx(cats.gap.value, abs=cats.gap.error)


def test_no_cat_is_said_plainly(cli):
    assert "static frame" in cli("cats data/systems/snail.toml --order 4").refusal()
    assert "no wells" in cli("cats data/systems/kerr_cat.toml --order 4 --set drive_frequency=2.1").refusal()
