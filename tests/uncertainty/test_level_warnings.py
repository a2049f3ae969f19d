"""The warnings about a circuit and its levels: each comes where it should, and only there."""

import re
import warnings

import numpy as np
import pytest

import qhb
from helpers import exact_levels, system
from level_checks import driven, qubit_and_cavity
from qhb.circuits import (
    Drive,
    Element,
    Netlist,
    Nonlinearity,
    ShuntedTransmon,
    Snail,
    Transmon,
)
from qhb.predictions import frame_choice
from qhb.uncertainty import near_processes


def doubts(device, order):
    with warnings.catch_warnings(action="ignore", category=qhb.ValidityWarning):
        return " ".join(device.spectrum(order=order).warnings)


@pytest.mark.parametrize(
    ("device", "options", "reason"),
    [
        (lambda: qhb.System(Transmon(2, 1)), {}, "phi_zps is 1.00"),
        (lambda: qhb.System(Transmon(30, 0.15)), {"quanta": 14}, r"level \[13\] leaves the well"),
        (lambda: qhb.System(ShuntedTransmon(10, 0.2, 1)), {}, "several wells"),
        (lambda: qhb.System(Snail(100, 0.1, 0.6, 0.45)), {}, "several wells"),
        (lambda: qhb.System(Nonlinearity({4: -0.06}, 1.0)), {}, "stopped converging"),
        (
            lambda: qhb.System(Transmon(30, 0.15), Drive(17.9, xi=0.3), frame="generic"),
            {},
            "small denominator: the process 3:1",
        ),
        (lambda: system("kerr_cat"), {}, "ambiguous"),
    ],
)
def test_honest_limits(device, options, reason):
    with pytest.warns(qhb.ValidityWarning) as caught:
        spectrum = device().spectrum(order=6, **options)
    assert [str(warning.message) for warning in caught] == list(spectrum.warnings)
    assert any(re.search(reason, message) for message in spectrum.warnings), spectrum.warnings


def test_a_level_on_a_resonance_is_doubted():
    """Exact Floquet theory splits its f01 into 5.3294 and 5.3449 GHz."""
    device = qhb.System(Transmon(20, 0.2, ng=0.25), Drive(9.956717, xi_squared=0.3))
    assert re.search("splits it by about 1[4-7] MHz", doubts(device, 10))


def test_a_level_that_mixes_with_the_top_of_the_well_is_doubted():
    device = qhb.System(Transmon(12.8, 0.292), Drive(11.962, xi=0.2, couples_to="flux"))
    with pytest.warns(qhb.ValidityWarning, match="too high for the series"):
        device.spectrum(order=6)


def test_a_cooper_pair_box_is_doubted():
    assert "phi_zps is 0.67" in doubts(qhb.System(Transmon(10, 1)), 2)


def test_rounding_is_not_taken_for_divergence():
    apart = qhb.System(qubit_and_cavity(35, 1e-6))
    assert doubts(apart, 4) == doubts(apart, 6) == ""


def test_a_resonance_above_the_order_is_named():
    device = driven(Transmon(20, 0.2), 9.956717, 0.3)
    with warnings.catch_warnings(action="ignore", category=qhb.ValidityWarning):
        frequency = device.resonance("4:2", order=4).drive_frequency.value
    assert re.search(r"the process 4:2 .* raise the order to 4", doubts(device.vary(drive_frequency=frequency), 2))


def test_a_process_is_near_only_for_the_states_that_it_strikes():
    """One photon bridges the exact levels 7 and 10, and misses the levels 0 and 3 by 1.4 GHz."""
    circuit = Transmon(60, 0.075)
    energies = exact_levels(circuit, 11).energies
    device = qhb.System(circuit, Drive(energies[10] - energies[7] + 0.02, xi=0.01), frame="generic")
    K = frame_choice.whole_K(device._problem, 10)

    def near(starts):
        survey = near_processes.ProcessSurvey.of(K, starts)
        return {tuple(map(abs, process.label)): process.detuning[0] for process in survey.strongest_first()}

    assert (3, 1) not in near(None)
    assert near([(7,)])[3, 1] == near([(10,)])[3, 1] == pytest.approx(0.02, abs=0.01)


def typed_doubts(device, **options):
    with warnings.catch_warnings(action="ignore", category=qhb.ValidityWarning):
        return device.spectrum(**options).series.warnings


def test_a_doubt_about_a_high_level_leaves_the_low_ones_alone():
    (doubt,) = (one for one in typed_doubts(qhb.System(Transmon(30, 0.15)), order=6, quanta=14) if one.cause == "well")
    assert (doubt.figures, doubt.culprit) == (("E_13", "E_14"), "level [13], level [14]")
    assert not doubt.concerns(figure="anharmonicity")


def test_a_near_process_names_each_of_its_points_in_a_long_sweep():
    """Two modes exchange a quantum for two, which the generic frame leaves out, at just a few of 2,000 points."""
    elements = [
        Element(("a", "ground"), EJ=20, C=100, flux=0.2),
        Element(("a", "ground"), EL=40),
        Element(("a", "b"), C=3),
    ]
    inductors = np.full(2000, 280.0)
    near = [1, 1002, 1003, 1998]
    inductors[near] = [208, 210, 212, 214]
    device = qhb.System(Netlist([*elements, Element(("b", "ground"), EL=inductors, C=100, name="L")]), frame="generic")
    alone = {value: typed_doubts(device.vary({"L.EL": value}), order=2) for value in np.unique(inductors)}
    assert [point for point in range(2000) if alone[inductors[point]]] == near
    (doubt,) = (one for one in typed_doubts(device, order=2) if one.cause == "near process")
    assert list(doubt.points) == near
    assert doubt.concerns(figure="frequency_b")
    assert not doubt.concerns(figure="frequency_a")
