"""Effective models against QuTiP's solution of the full driven ones."""

import numpy as np
import pytest
import qutip

import qhb
from helpers import NUMERICAL, TIGHT, driven_model, system
from qhb.circuits import Drive, Nonlinearity


def fock_model(size, g, f, amplitude):
    a = qutip.destroy(size + 6)
    H, momentum = a.dag() * a + sum(value / m * (a + a.dag()) ** m for m, value in g.items()), -1j * (a - a.dag())
    H, momentum = (qutip.Qobj(operator.full()[:size, :size]) for operator in (H, momentum))
    return qutip.QobjEvo(
        [2 * np.pi * H, [2 * np.pi * amplitude * momentum, lambda t: np.cos(2 * np.pi * f * t)]]
    ), momentum


def test_evolution():
    g, size, times = {3: 0.01, 4: 0.001}, 24, [0, 40.0]
    device = qhb.System(Nonlinearity(g, 1.0), Drive(2.004, amplitude=0.25), frame="2:1")
    K, change = device.hamiltonian(order=6), device.transformation(order=4)
    with pytest.raises(qhb.InputError, match="two_pi"):
        K.to_qutip(size)
    start = qutip.basis(size, 0)
    effective = qutip.sesolve(K.to_qutip(size, two_pi=True), start, times, options=TIGHT).final_state
    exact = qutip.sesolve(fock_model(size, g, 2.004, 0.25)[0], change.to_lab(start), times, options=TIGHT).final_state
    assert abs(effective.overlap(start)) ** 2 < 0.8
    assert abs(exact.overlap(change.to_lab(effective, t=times[1]))) == pytest.approx(1, abs=1e-6)


def test_floquet_markov_rates():
    g, size, f, amplitude = {3: 0.01, 4: 0.001}, 14, 2.7, 0.5
    H, momentum = fock_model(size, g, f, amplitude)
    floquet = qutip.FloquetBasis(H, 1 / f, options=TIGHT)

    kappa = 1e-3
    # QuTiP's rate is 2π S(ω) |X|².
    tensor = qutip.floquet_tensor(floquet, [momentum], [lambda w: (w > 0) * kappa / (2 * np.pi)], kmax=6, nT=200).full()
    device = qhb.System(Nonlinearity(g, 1.0), Drive(f, amplitude=amplitude), frame="generic")
    U, modes = device.transformation(order=3).unitary(size), floquet.mode(0, data=True).to_array()
    index = abs(U.conj().T @ modes).argmax(axis=1) * (size + 1)
    ours = sum(
        abs(jump.full()) ** 2 for jump in device.dissipators(order=5).to_qutip(size, kappa=kappa, static_noise=0)
    )
    for start, end in [(1, 0), (2, 1), (2, 0), (0, 1)]:
        assert ours[end, start] == pytest.approx(tensor[index[end], index[start]].real, rel=2e-3), (start, end)
    assert ours[0, 1] > 1e3 * ours[1, 0] > 0


@pytest.mark.parametrize("order", [4, 6])
def test_the_kerr_cat(order):
    cats = system("kerr_cat").cats(order=order)
    assert cats.gap.value == pytest.approx(NUMERICAL["kerr_cat"]["gap"], rel=0.03)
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
