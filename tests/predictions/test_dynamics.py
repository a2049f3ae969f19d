"""Effective models against QuTiP's solution of the full driven ones."""

import numpy as np
import pytest
import qutip

import qhb
from helpers import TIGHT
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
