"""A system's Hamiltonian: its modes, its constant and its sweeps."""

import pytest

import qhb
from qhb.circuits import Drive, Nonlinearity, Transmon


def test_the_hamiltonian_stays_on_the_bare_modes_unless_asked(cli):
    device = qhb.System(Transmon(30, 0.15))
    bare, dressed = (device.hamiltonian(order=10, self_consistent=flag) for flag in (False, True))
    assert bare.frame_frequencies == {"": 6.0}
    assert abs(dressed["Ad A"].value) < abs(bare["Ad A"].value) / 50
    assert dressed.frame_frequencies[""] + dressed["Ad A"].value == pytest.approx(6 + bare["Ad A"].value, abs=1e-6)
    assert (
        "turning at 5.8"
        in cli("hamiltonian data/systems/transmon.toml --order 4 --self-consistent --frame generic --set xi=0").out
    )


def test_the_constant_of_a_system_is_its_zero_point_energy():
    """Bender and Wu: E₀ = 1/2 + 3λ/4 − 21λ²/8 + 333λ³/16 for λ q⁴, and g_4 = λ."""
    K = qhb.System(Nonlinearity({4: 0.01}, 1.0)).hamiltonian(order=6, constant=True)
    assert K["1"].value == pytest.approx(3e-2 / 4 - 21e-4 / 8 + 333e-6 / 16, rel=1e-12)


@pytest.mark.parametrize("form", ["text", "latex"])
def test_a_swept_hamiltonian_prints(cli, form):
    out = cli(f"hamiltonian data/systems/snail.toml --order 2 --sweep flux=0.1:0.3:3 --format {form}").out
    assert all(flux in out for flux in ("0.1", "0.2", "0.3"))


def test_a_displacement_that_comes_from_a_stark_shift_has_an_error():
    device = qhb.System(Transmon(30, 0.15), Drive(7.5, stark_shift=-0.02), frame="generic")
    rough, fine = device.hamiltonian(order=6), device.hamiltonian(order=12)
    assert abs(rough.xi["xi"] - fine.xi["xi"]) < rough.xi_errors["xi"] < 0.1 * abs(rough.xi["xi"])
    assert device.vary(xi=0.3).hamiltonian(order=6).xi_errors == {}
