"""Transmons from the values that are in hand, against diagonalization and scqubits."""

from itertools import combinations

import pytest

import qhb
from helpers import NUMERICAL, exact_levels, system
from independent_numerics import fock_levels
from qhb.circuits import (
    ShuntedTransmon,
    Transmon,
    TunableTransmon,
)


@pytest.mark.parametrize(("EJ", "EC", "ng"), [(30, 0.15, 0), (9, 0.3, 0.25), (400, 0.02, 0), (6, 0.4, 0)])
def test_any_sufficient_pair_gives_the_transmon(EJ, EC, ng):
    _, f01, f02 = exact_levels(Transmon(EJ, EC, ng=ng), 3).energies
    junction = {"EJ": EJ, "LJ": 163.46151280678 / EJ, "Ic": EJ * 2.0133545}
    capacitor = {"EC": EC, "C": 19.370229324659 / EC}
    values = junction | capacitor | {"f01": f01, "f12": f02 - f01, "anharmonicity": f02 - 2 * f01}
    for pair in combinations(values, 2):
        given = {key: values[key] for key in pair}
        if given.keys() <= junction.keys() or given.keys() <= capacitor.keys():
            with pytest.raises(qhb.InputError, match="same thing"):
                Transmon.from_values(**given)
        elif EJ / EC > 20 or set(pair) - {"anharmonicity"} - capacitor.keys():
            found = Transmon.from_values(**given, ng=ng)
            assert pytest.approx((EJ, EC), rel=1e-5) == (found.EJ, found.EC), pair


def test_a_transmon_keeps_its_other_value_as_one_varies():
    def seen(device):
        _, f01, f02 = exact_levels(device.circuit, 3).energies
        return {"EJ": device.circuit.EJ, "EC": device.circuit.EC, "f01": f01, "anharmonicity": f02 - 2 * f01}

    designed = qhb.System(Transmon(20, 0.2))
    measured = qhb.System(Transmon.from_spectrum(5, -0.22))
    for device, key, value, held in [
        (designed, "f01", 6, "EC"),
        (designed, "LJ", 9, "EC"),
        (designed, "C", 80, "EJ"),
        (designed, "anharmonicity", -0.3, "f01"),
        (measured, "f01", 6, "anharmonicity"),
        (measured, "f12", 4.7, "f01"),
        (measured, "EJ", 25, "EC"),
        (measured, "ng", 0.5, "EJ"),
    ]:
        after = seen(device.vary({key: value}))
        assert (after[held], after.get(key, value)) == pytest.approx((seen(device)[held], value), rel=1e-9), key
        assert after != seen(device)
    swept = measured.vary(f01=[4, 6])
    assert list(swept.swept()) == ["f01"]
    assert pytest.approx(Transmon.from_spectrum(6, -0.22).EJ) == swept.circuit.EJ[1]
    with pytest.raises(qhb.InputError, match=r"no such circuit has EC = 0\.3 and anharmonicity = -0\.2"):
        Transmon.from_values(EC=0.3, anharmonicity=-0.2)


def test_measured_spectra():
    for ratio, spread in NUMERICAL["shunted"]["phi_zps"]:
        assert ShuntedTransmon.from_spectrum(5.85, "-70 MHz", ratio=ratio).phi_zps == pytest.approx(spread, abs=1e-6)
    known = system("shunted_transmon").circuit
    assert pytest.approx(known.EJ, rel=1e-6) == ShuntedTransmon.from_spectrum(5.85, -0.07, ratio=3).EJ
    assert (
        pytest.approx(0.15, rel=1e-5)
        == Transmon.from_spectrum(NUMERICAL["transmon"]["f01"], NUMERICAL["transmon"]["anharmonicity"]).EC
    )


def test_scqubits_agrees():
    import scqubits

    qubit = scqubits.Transmon(EJ=22.0, EC=0.21, ng=0.3, ncut=40)
    exact = qubit.eigenvals(12) - qubit.eigenvals(1)
    transmon = Transmon.from_scqubits(qubit)
    levels = qhb.System(transmon).spectrum(order=14).levels
    assert [level.value for level in levels.values()] == pytest.approx(exact[:3], abs=1e-5)
    assert exact_levels(transmon, 12).energies == pytest.approx(exact, abs=1e-8)


def test_a_tunable_transmon_is_that_of_scqubits():
    import scqubits

    qubit = scqubits.TunableTransmon(EJmax=58, EC=0.38, d=0.1, flux=0.25, ng=0.1, ncut=40)
    circuit = Transmon.from_scqubits(qubit)
    assert isinstance(circuit, TunableTransmon)
    qubit.flux = 0.42
    found = exact_levels(qhb.System(circuit).vary(flux=0.42).circuit, 5).energies
    assert found == pytest.approx(qubit.eigenvals(5) - qubit.eigenvals(1), abs=1e-8)


@pytest.mark.parametrize(("EJ", "EC", "ratio"), [(20, 0.2, 0.05), (4, 0.3, 3), (0.37, 2.5, 6)])
def test_a_shunted_transmon_is_found_again_from_its_levels(EJ, EC, ratio):
    """The levels come from a Fock space, and the fit from plane waves."""
    E = fock_levels(ShuntedTransmon(EJ, EC, ratio * EJ).expansion, [30])
    found = ShuntedTransmon.from_spectrum(E[(1,)], E[(2,)] - 2 * E[(1,)], ratio=ratio)
    assert pytest.approx((EJ, EC), rel=1e-5) == (found.EJ, found.EC)


def test_a_strong_shunt_cannot_give_a_large_anharmonicity():
    with pytest.raises(qhb.InputError, match="no such circuit has f01 = 5 GHz"):
        ShuntedTransmon.from_spectrum(5, -0.3, ratio=50)
