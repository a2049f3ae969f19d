"""The modes with an added stiffness are those of the circuit that really has it."""

import numpy as np
import pytest

from independent_numerics import expand
from qhb.circuits import Drive, Element, Netlist
from qhb.circuits.stiffening import StiffenedModes

EJ = {"a": 20.0, "b": 31.0}


def driven_pair(factors):
    """Two coupled transmons whose Josephson energies are multiplied by these factors, with a drive on their charges."""
    elements = [Element((node, "ground"), EJ=EJ[node] * factors[node], C=90, name=node) for node in EJ]
    return expand(Netlist([*elements, Element(("a", "b"), C=8)]), Drive(3.0, charge={"a": 0.2, "b": -0.1}))


def in_phase(expansion, by_junction):
    """The sizes of some displacements of the junctions, as phases."""
    return [abs(junction.phase * row) for junction, row in zip(expansion.junctions, by_junction, strict=True)]


def test_a_stiffness_is_a_change_of_the_josephson_energies():
    factors = {"a": 0.8, "b": 1.1}
    bare = driven_pair({"a": 1, "b": 1})
    stiffness = [(factors[junction.name] - 1) * EJ[junction.name] * junction.phase**2 for junction in bare.junctions]
    found = StiffenedModes.of(bare, np.array(stiffness)).expansion()

    real = driven_pair(factors)
    assert found.frequencies == pytest.approx(real.frequencies, rel=1e-12)
    np.testing.assert_allclose(in_phase(found, found.participations), in_phase(real, real.participations), rtol=1e-10)
    responses = [in_phase(one, one.junction_response(0)) for one in (found, real)]
    np.testing.assert_allclose(*responses, rtol=1e-10)


def test_a_mode_that_becomes_unstable_has_no_frequency():
    bare = driven_pair({"a": 1, "b": 1})
    stiffness = np.array([-2 * EJ["a"] * bare.junctions[0].phase ** 2, [0]])
    assert np.isnan(StiffenedModes.of(bare, stiffness).frequencies[:, 0]).tolist() == [True, False]
