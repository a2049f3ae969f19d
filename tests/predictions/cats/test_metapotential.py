"""The metapotential against closed forms."""

import numpy as np
import pytest

import qhb
from helpers import system
from qhb.circuits import Drive, Nonlinearity
from qhb.predictions.cats import growth


@pytest.mark.parametrize(("xi", "domain"), [(0.005, "resonance"), (0.05, "cat")])
def test_the_area_of_a_kerr_cat_well(xi, domain):
    """With no detuning the separatrix of K |α|⁴ + ε (α² + α*²) is a lemniscate, and each lobe has the area ε/K."""
    g3, g4 = 0.001, 0.000006
    device = qhb.System(Nonlinearity({3: g3, 4: g4}, 1.0), Drive(2.0, xi=xi), frame="2:1")
    found = device.metapotential(order=2)
    saddle, well = found.extrema
    kerr = 1.5 * g4 - 10 * g3**2 / 3
    assert (saddle.kind, well.kind, well.multiplicity, found.domain) == ("saddle", "minimum", 2, domain)
    assert well.area == pytest.approx(g3 * xi / kerr / np.pi, rel=5e-3)
    assert abs(well.alpha) ** 2 == pytest.approx(g3 * xi / kerr, rel=5e-3)


def test_the_wells_hold_as_many_orbits_as_there_are_cat_manifolds():
    found = system("three_legged_cat").metapotential(order=8)
    assert [(one.kind, one.multiplicity, one.orbits) for one in found.extrema] == [
        ("minimum", 1, 2),
        ("saddle", 3, None),
        ("maximum", 3, 2),
    ]
    axis, step = np.linspace(-4, 4, 801, retstep=True)
    surface = found(axis + 1j * axis[:, None])
    assert (surface > found.extrema[1].energy).sum() * step**2 / (3 * np.pi) == pytest.approx(
        found.extrema[2].area, rel=0.01
    )
    levels = growth.levels(found._quantum, 0, found._radius, found.extrema[2], np.array([0.05, 1.0]), 2)
    weak, strong = np.ptp(levels[:, :, 0], axis=1)
    assert strong < weak / 3


@pytest.mark.filterwarnings("ignore::qhb.ValidityWarning")
def test_a_well_has_error_bars_that_hold_a_higher_order():
    device = qhb.System.from_example("kerr_cat").vary(xi=0.3)
    rough, fine = device.metapotential(order=6), device.metapotential(order=10)
    well, truth, errors = rough.extrema[1], fine.extrema[1], rough.errors[1]
    assert abs(abs(well.alpha) - abs(truth.alpha)) < errors.alpha < 0.1 * abs(well.alpha)
    assert abs(well.energy - truth.energy) < errors.energy < 0.2 * abs(well.energy)
    assert abs(well.area - truth.area) < errors.area < 0.2 * well.area
