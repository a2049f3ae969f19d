"""Equal modes that a frame does not name are made resonant with each other."""

import pytest

import qhb
from qhb.circuits import Drive, Element, Netlist

FRAME = "2 res = pump"


def pumped_array(mismatch, frame):
    """A resonator on a loop with an array of three junctions, which has two equal modes at 201 GHz."""
    elements = [
        Element(("res", "ground"), C=548),
        Element(("res", "n3"), L=0.533),
        Element(("n3", "ground"), LJ=0.2069, C=34.5),
        Element(("n3", "n4"), L=0.034, flux=0.3853, name="loop"),
        Element(("n4", "n5"), LJ=0.06, C=10 * (1 + mismatch)),
        Element(("n5", "n6"), LJ=0.06, C=10),
        Element(("n6", "ground"), LJ=0.06, C=10),
    ]
    return qhb.System(Netlist(elements), Drive(16, flux={"loop": 0.02133}, name="pump"), frame=frame)


@pytest.mark.parametrize("mismatch", [0, 1e-7, 1e-3])
def test_the_resonator_has_the_kerr_term_that_it_has_beside_unequal_modes(mismatch):
    K = pumped_array(mismatch, FRAME).hamiltonian(order=2)
    apart = pumped_array(0.1, FRAME).hamiltonian(order=2)
    assert (K.frame, apart.frame) == ("2 res = pump, n5 = n6", FRAME)
    kerr = "Ad_res^2 A_res^2"
    assert K[kerr].value == pytest.approx(apart[kerr].value, rel=3e-4)
    assert not K.warnings


def test_a_frame_that_is_chosen_for_a_cat_holds_them_too():
    chosen = pumped_array(0, None).cats(order=2)
    assert float(chosen.alpha_squared) == pytest.approx(
        float(pumped_array(0.1, FRAME).cats(order=2).alpha_squared), 1e-3
    )


def test_the_generic_frame_is_obeyed():
    with pytest.raises(qhb.InputError, match="n5 = n6 is exactly resonant"):
        pumped_array(0, "generic").hamiltonian(order=4)
