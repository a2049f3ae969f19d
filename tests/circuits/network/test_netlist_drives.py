"""Flux and charge drives on a netlist."""

from dataclasses import replace

import numpy as np
import pytest

from helpers import expansion_of, system
from independent_numerics import (
    NETWORKS,
    expand,
    floquet_gap,
)
from qhb.circuits import (
    Drive,
    Element,
    Netlist,
)

Q = ("q", "ground")


def test_a_charge_drive_is_the_flux_drive_of_its_integral():
    """θ = D E / ω on the junctions and inductors alone. In the lab frame the phase itself has no shift."""
    elements = [Element(Q, EJ=30, name="j"), Element(Q, C=130), Element(("q", "r"), C=7), Element(("r", 0), L=1, C=400)]
    charge = expand(Netlist(elements), Drive(12, charge={"q": 2}))
    flux = expand(Netlist(elements), Drive(12, flux={"j": 2 / 12 / (2 * np.pi)}))
    assert charge.xi(0) == pytest.approx(flux.xi(0))
    assert not charge.tones[0].coupling.direct.any()
    assert flux.tones[0].coupling.direct.all()


def test_junctions_merge_unless_a_drive_tells_them_apart():
    gate = system("parametric_gate")
    assert [one.name for one in expansion_of(gate).junctions] == ["q1", "left", "right", "q2"]
    assert expansion_of(gate).mixers == "all"
    together = expansion_of(gate.vary({"pump.flux.left": 0.04}))
    assert ([one.name for one in together.junctions], together.mixers) == (["q1", "left_right", "q2"], "even")


def test_a_drives_pattern_takes_any_measure_of_strength():
    cat = system("ats_cat")
    xi = expansion_of(cat).xi(0)
    assert expansion_of(cat.vary({"pump.flux": [0, 0.06]})).xi(0) == pytest.approx([0, 2 * xi[0]])
    assert list(cat.vary({"pump.flux": [0, 0.06]}).swept()) == ["pump.flux"]
    assert cat.vary({"pump.flux": 0.06}).vary({"pump.flux.left": 0.01}).drives[0].flux == {"left": 0.01, "right": -0.06}
    assert abs(expansion_of(cat.vary(xi_squared=abs(xi[0]) ** 2)).amplitude(0)) == pytest.approx(0.03)
    stark = system("spurious_mode").vary(stark_shift="-5 MHz", drive_frequency=9.9)
    assert float(replace(stark, frame="generic").spectrum(order=4).stark_shift("qubit")) == pytest.approx(-0.005, 1e-3)


def test_a_stark_shift_can_name_its_mode():
    drive = Drive(7.7, charge={"target": 1}, stark_shift="-2 MHz", mode="target")
    assert expand(system("cross_resonance").circuit, drive).tones[0].shifted_mode == "target"


@pytest.mark.parametrize(("case", "sizes"), [(0, [6, 11]), (1, [12, 12])], ids=["flux", "charge"])
def test_a_driven_expansion_has_the_exact_gap(case, sizes):
    known = NETWORKS["resonances"][case]
    expansion = expansion_of(system(known["file"]).vary(drive_frequency=known["drive_frequency"]))
    start = [known["level"].get(name, 0) for name in expansion.modes]
    assert floquet_gap(expansion, sizes, start) / 2 == pytest.approx(known["rabi"], rel=3e-3)
