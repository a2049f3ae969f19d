"""The self-consistent start changes the modes, and leaves the physics as it is."""

import numpy as np
import pytest

from independent_numerics import expand
from qhb.catalogue import source_of
from qhb.circuits import Drive, Element, Netlist, Transmon
from qhb.dressed.levels import Levels
from qhb.effective import start
from qhb.effective.evaluation import Shapes


def shapes(catalogue, expansion, order):
    return Shapes.read(source_of(catalogue), expansion, order)


@pytest.mark.parametrize("seed", range(6))
def test_any_start_gives_the_same_levels(catalogue, seed):
    """The drives and the participations are rewritten in other modes, so a slip in either would show."""
    rng = np.random.default_rng(seed)
    elements = [Element((node, "ground"), EJ=EJ, C=1500, name=node) for node, EJ in (("a", 300), ("b", 500))]
    elements += [Element(("a", "ground"), EL=100, flux=0.2, C=50, name="loop"), Element(("a", "b"), C=200)]
    pattern = {"flux": {"loop": 0.02}} if seed % 2 else {"charge": {"b": 0.5}}
    expansion = expand(Netlist(elements), Drive(rng.uniform(3.9, 4.1), **pattern))
    frame = expansion.generic_frame
    starts = [start.bare(expansion), start.undriven(expansion, 3), start.driven(start.undriven(expansion), frame)]
    assert abs(starts[1].expansion.frequencies - expansion.frequencies).min() > 0.02
    found = []
    for one in starts:
        levels = Levels(shapes(catalogue, expansion, 8).K(one, frame, quanta=2))
        found.append([levels.level(state).partials[-1, 0] for state in ((0, 0), (1, 0), (0, 1), (1, 1))])
    assert np.ptp(found, axis=0).max() < 1e-7 < 1e-3 < np.abs(found[0][1:]).min()


def test_the_start_of_a_cosine_is_its_closed_form():
    """k* = k exp(−λ²/2) J₀(2 |η ξ|), in the phase of the junction."""
    from scipy.special import j0

    expansion = start.with_amplitudes(expand(Transmon(30, 0.15), Drive(8.3, xi=0.5)))
    found = start.driven(start.undriven(expansion), expansion.generic_frame).expansion
    (junction,) = found.junctions
    softened = np.exp(-((junction.phase * junction.participations[0]) ** 2) / 2) * j0(
        2 * junction.phase * abs(found.xi(0))
    )
    assert (found.frequencies[0] / 6) ** 2 == pytest.approx(softened, rel=1e-4)
    assert softened < 0.94
