"""What exact numerics take, what they refuse, and what they say that it will cost."""

from dataclasses import replace

import pytest
from known_gates import ATS, gate
from nodes import chain, pair

import qhb
from helpers import expansion_of, system
from qhb.brute_force import anticrossing, methods, sambe_solver
from qhb.brute_force.methods import Effort
from qhb.circuits import Drive, Element, Netlist, Transmon
from qhb.model.transition import Transition

FLUXONIUM = pair({"EJ": 4, "EC": 1}, {"L": 1.3, "C": 400})


def tones(*frequencies):
    return replace(system("transmon"), drives=[Drive(f, xi=0.1, name=f"t{n}") for n, f in enumerate(frequencies)])


@pytest.mark.parametrize(
    ("device", "wanted", "expected"),
    [
        (lambda: tones(), 20, Effort.QUICK),
        (lambda: tones(), 21, Effort.SLOW),
        (lambda: tones(7.5), 6, Effort.QUICK),
        (lambda: tones(7.5), 7, Effort.SLOW),
        (lambda: tones(0.1), 2, Effort.SLOW),
        (lambda: tones(7.5, 8.0013), 2, Effort.IMPOSSIBLE),
        (lambda: qhb.System(chain(2)), 2, Effort.QUICK),
        (lambda: qhb.System(chain(3)), 2, Effort.SLOW),
        (lambda: qhb.System(chain(4)), 2, Effort.IMPOSSIBLE),
        (lambda: qhb.System(chain(4), Drive(8, xi=0.1)), 2, Effort.SLOW),
        (lambda: tones().vary(EJ=[30, 31]), 2, Effort.IMPOSSIBLE),
        (lambda: tones(10.7), Transition((-11, 5), (0,)), Effort.QUICK),
        (lambda: tones(5, 7.5), Transition((-2, 1, 1), (0,)), Effort.IMPOSSIBLE),
        (lambda: qhb.System(chain(2), Drive(1, xi=0.1)), Transition((1, -1, 1), (1, 0)), Effort.SLOW),
        (lambda: qhb.System(chain(4), Drive(8, xi=0.1)), Transition((-3, 0, 0, 0, 2), (0,) * 4), Effort.IMPOSSIBLE),
    ],
)
def test_the_effort(device, wanted, expected):
    assert methods.effort(expansion_of(device()), wanted) is expected


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        (lambda: tones(7.5, 8.0013).floquet(), "move the first to 7.50121875 GHz"),
        (lambda: tones(0.01, 8).floquet(), "no common period"),
        (lambda: tones(7, 8, 9).floquet(), "at most two drives"),
        (
            lambda: qhb.System(Netlist([Element((n, "ground"), EJ=15 + ord(n) % 7, C=90) for n in "abcd"])).floquet(),
            "at most 3 modes",
        ),
        (
            lambda: qhb.System(Netlist([*FLUXONIUM.elements, Element(("a", "ground"), EL=1, flux=0.5)])).floquet(),
            "another well",
        ),
        (lambda: anticrossing.find(gate(ATS)[0], Transition(gate(ATS)[1].label, (0, 0))), "lacks the quanta"),
        (lambda: anticrossing.find(gate(ATS)[0], Transition((1, -1, 0), (1, 0))), "by the drive"),
        (lambda: anticrossing.find(gate(ATS)[0], Transition(gate(ATS)[1].label, (30, 30))), "too large a basis"),
        (lambda: system("cross_resonance").floquet_map(grid=(2, 2)), "a drive on one mode"),
    ],
)
def test_a_refusal_names_its_cause(asked, words):
    with pytest.raises(qhb.InputError, match=words):
        asked()


def test_four_modes_are_refused_with_the_remedy():
    with pytest.raises(qhb.LimitError, match="leave out those"):
        qhb.System(chain(4)).floquet(levels=2)


def test_levels_too_high_for_the_basis_are_refused():
    with pytest.raises(qhb.LimitError, match="ask for lower ones"):
        qhb.System(Transmon(30, 0.15), [Drive(7.5, xi=30), Drive(10, xi=0.1)]).floquet(levels=100)


def test_too_long_a_period_for_the_basis_is_refused(monkeypatch):
    monkeypatch.setattr(sambe_solver, "MOST_ENTRIES", 5000)
    with pytest.raises(qhb.LimitError, match="simpler ratio"):
        tones(7.5, 8).floquet()
