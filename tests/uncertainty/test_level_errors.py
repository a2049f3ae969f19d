"""Each rule behind a level's value, error and warnings, on a circuit that goes wrong without it."""

import re
import warnings
from functools import cache
from operator import attrgetter

import numpy as np
import pytest

import qhb
import scoring
from independent_numerics import expand, fock_levels
from qhb.circuits import Drive, Element, Junction, Netlist, Nonlinearity, ShuntedTransmon, Snail, Transmon
from qhb.uncertainty import series_tail
from qhb.uncertainty.budget import Budget

pytestmark = pytest.mark.filterwarnings("ignore::qhb.ValidityWarning")
exact_levels = cache(scoring.exact_levels)


@cache
def driven(kind, parameters, frequency, power):
    return qhb.System(kind(*parameters), Drive(frequency, xi_squared=power))


@pytest.fixture(autouse=True)
def systems_of_this_catalogue():
    yield
    driven.cache_clear()


def worst_miss(system, order):
    """In error bars, of a spectrum without a warning."""
    scores = list(scoring.level_scores(system, order, exact_levels(system)))
    assert all(score.quiet for score in scores)
    return max(map(attrgetter("bars"), scores))


def misses(system, order):
    """Of the levels 1 and 2, in GHz."""
    spectrum, exact = system.spectrum(order=order), exact_levels(system).energies
    return np.array([abs(spectrum.energy(n).value - exact[n,]) for n in (1, 2)])


def doubts(system, order):
    return " ".join(system.spectrum(order=order).warnings)


def test_powers_of_the_drive_that_cancel_in_the_last_order():
    assert worst_miss(driven(ShuntedTransmon, (10.993, 0.152446, 23.3878), 13.1145, 0.39451), 8) < 1


def test_a_last_change_that_is_small_by_accident():
    assert worst_miss(driven(ShuntedTransmon, (13.7635, 0.167538, 16.8416), 9.69584, 0.0010789), 8) < 1


def test_a_series_that_has_begun_to_slow():
    assert worst_miss(driven(Transmon, (24.9535, 0.151532), 11.04, 0.039291), 8) < 1


def test_the_tail_of_a_slow_geometric_series():
    partials = np.cumsum(0.7 ** np.arange(5))
    assert series_tail.size(partials) == pytest.approx(1 / (1 - 0.7) - partials[-1])


def test_a_high_level_that_may_be_resonant():
    assert worst_miss(driven(Transmon, (29.0242, 0.130279), 10.0014, 0.13693), 8) < 1


def test_a_state_above_the_well_may_be_resonant():
    assert worst_miss(driven(Transmon, (18.0928, 0.208992), 1.81114, 0.39124), 8) < 1


def test_the_push_of_a_level_high_in_the_well_is_uncertain_as_a_whole():
    assert worst_miss(driven(Transmon, (16.744, 0.225827), 9.11705, 0.19354), 8) < 1


def test_the_border_of_the_basis_limits_a_high_order():
    system = driven(ShuntedTransmon, (5.89937, 0.123196, 23.3912), 6.8732, 0.0636)
    level, exact = system.spectrum(order=16).energy(2), exact_levels(system)
    assert abs(level.value - exact.energies[2,]) < level.error + exact.error


def test_levels_that_are_not_split_draw_no_warning():
    assert worst_miss(driven(Snail, (146.705, 0.188871, 0.155037, 0.123363), 20.2495, 0.34169), 6) < 1
    assert worst_miss(driven(Transmon, (27.6327, 0.13684), 3.13717, 0.23354), 6) < 1


def test_a_level_that_is_far_off_for_its_high_neighbours_is_doubted():
    system = driven(Transmon, (15.5, 0.245), 11.7, 0.44)
    assert misses(system, 6)[1] > 5e-3
    assert "too high for the series to place" in doubts(system, 6)


def test_slow_processes_under_a_drive_are_diagonalized():
    assert misses(driven(Transmon, (27.6327, 0.13684), 3.13717, 0.23354), 6)[1] < 0.8e-3


def test_a_drive_near_the_mode_stays_in_K():
    assert misses(driven(Snail, (75.7414, 0.182189, 0.11948, 0.160839), 6.57649, 0.14028), 6).max() < 2e-4


@pytest.mark.parametrize(
    "device",
    [
        (ShuntedTransmon, (13.159233, 0.147898, 23.438029), 6.519515, 0.056546),
        (Transmon, (19.426474, 0.194644), 5.283501, 0.011978),
        (Snail, (87.031208, 0.156279, 0.103423, 0.174957), 6.498015, 0.002467),
    ],
)
def test_a_strong_drive_beside_a_transition_swaps_no_names(device):
    assert misses(driven(*device), 8).max() < 1e-4


def test_a_displaced_cavity_keeps_its_names():
    circuit = Junction.from_participations(15, [5.3, 7.2], [0.99, 0.004], names=["qubit", "cavity"])
    quiet = qhb.System(circuit).spectrum(order=4)
    filled = qhb.System(circuit, Drive(quiet.frequency("cavity").value + 0.004, amplitude=0.008, mode="cavity"))
    found = filled.spectrum(order=4).frequency("cavity").value
    assert found == pytest.approx(quiet.frequency("cavity").value, abs=2e-4)


def test_levels_above_the_well_stay_out_of_the_basis():
    assert misses(driven(Transmon, (18.2534, 0.207153), 3.15911, 0.15761), 8).max() < 5e-3


def qubit_and_cavity(EL, between):
    elements = [Element(("q", "ground"), EJ=20, C=80), Element(("c", "ground"), EL=EL, C=80)]
    return Netlist([*elements, Element(("q", "c"), C=between)])


def test_near_modes_are_diagonalized():
    circuit = qubit_and_cavity(21, 2)
    levels = qhb.System(circuit).spectrum(order=6).levels
    exact = fock_levels(expand(circuit), (14, 14))
    assert sorted(map(float, levels.values())) == pytest.approx(sorted(exact.values()), abs=2e-4)


def test_a_full_cavity_can_take_one_more_photon():
    """The qubit's shift follows the Jaynes–Cummings ladder, so it has no jump where the basis would end."""
    spectrum = qhb.System(qubit_and_cavity(35, 0.3)).spectrum(order=4)
    shifts = [spectrum.shift("q", photons={"c": n}).value / n for n in (50, 70)]
    assert shifts[1] == pytest.approx(shifts[0], rel=0.02)


def test_a_tone_and_its_third_harmonic_interfere():
    def at(phase):
        return qhb.System(Transmon(30, 0.1), [Drive(6.7, xi=0.3), Drive(20.1, xi=0.2, phase=phase)])

    exact = np.diff([at(phase).floquet(levels=2).levels[1].energy for phase in (0, np.pi)])
    found = np.diff([at(phase).spectrum(order=6).frequency().value for phase in (0, np.pi)])
    assert found == pytest.approx(exact, rel=0.1)


def test_a_start_that_the_drive_pulls_into_resonance_is_not_taken():
    assert misses(driven(Transmon, (30, 0.15), 5.0, 0.5), 6).max() < 5


def test_a_start_that_has_left_the_well_is_not_taken():
    assert misses(driven(Transmon, (30, 0.15), 34.3, 13), 6)[0] < 0.4


def test_terms_that_grow_far_below_the_value_draw_no_warning():
    assert worst_miss(driven(Transmon, (15.43847, 0.244924), 7.0201, 0.024661), 12) < 1


def test_rounding_is_not_taken_for_divergence():
    apart = qhb.System(qubit_and_cavity(35, 1e-6))
    assert doubts(apart, 4) == doubts(apart, 6) == ""


def test_a_linear_oscillator_has_no_relative_error_to_divide():
    with warnings.catch_warnings(action="error", category=RuntimeWarning):
        assert qhb.System(Nonlinearity({4: 0}, 5.0), Drive(5.4, xi=0.1)).hamiltonian(order=2).frame


def test_a_cooper_pair_box_is_doubted():
    assert "phi_zps is 0.67" in doubts(qhb.System(Transmon(10, 1)), 2)


def test_a_shunted_junction_has_no_charge_dispersion():
    elements = [Element(("q", "ground"), EJ=6, EC=0.3), Element(("q", "ground"), EL=12)]
    assert qhb.System(Netlist(elements)).spectrum(order=8).energy(2).error < 1e-4


def test_a_resonance_above_the_order_is_named():
    system = driven(Transmon, (20, 0.2), 9.956717, 0.3)
    f = system.resonance("4:2", order=4).drive_frequency.value
    assert re.search(r"the process 4:2 .* raise the order to 4", doubts(system.vary(drive_frequency=f), 2))


def test_a_junction_that_shares_its_island_with_an_inductor_has_no_charge_dispersion():
    """The junction has 60% of the mode's energy."""
    circuit = Junction.from_participations(6, [4.0], [0.6])
    figures = Budget(expand(circuit), 8)
    assert figures.dispersion({(4,): 1, (0,): -1}) == 0
