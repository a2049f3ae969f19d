"""A resonance does not depend on how its process is written, nor on the lines and points that are found with it."""

import numpy as np
import pytest

import qhb
import random_circuits
from helpers import system
from qhb.circuits import Drive, Element, Netlist, Transmon
from qhb.predictions.resonance import solver, transitions

pytestmark = pytest.mark.filterwarnings("ignore::qhb.ValidityWarning")


@pytest.mark.parametrize("seed", range(3))
def test_a_ratio_and_a_condition_give_one_answer(seed):
    rng = np.random.default_rng(seed)
    device = qhb.System(random_circuits.one_mode(rng, seed), Drive(9, xi_squared=rng.uniform(0.05, 0.4), name="pump"))
    q, p = [(5, 3), (4, 2), (3, 2)][seed]
    as_ratio, as_condition = (device.resonance(text).to_dict() for text in (f"{q}:{p}", f"{q} o = {p} pump"))
    assert as_ratio.pop("process") != as_condition.pop("process")
    assert as_ratio == as_condition


def test_a_transmon_and_its_netlist_give_one_answer():
    netlist = Netlist([Element(("q", "ground"), EJ=30, EC=0.15)])
    drive = Drive(9, xi_squared=0.3)
    short, long = (qhb.System(circuit, drive).resonance("5:3", order=12) for circuit in (Transmon(30, 0.15), netlist))
    assert short.drive_frequency.value == pytest.approx(long.drive_frequency.value, rel=1e-9)
    assert short.rabi.error == pytest.approx(long.rabi.error, rel=1e-4)
    assert short.nearby == long.nearby


def test_lines_that_are_found_together_equal_those_found_alone():
    problem = system("transmon").vary(xi_squared=[0.1, 0.3])._problem
    lines = [transitions.read(problem.generic, *line) for line in (("4:2", 0), ("5:3", 1), ("10:4", 0), ("1:3", 0))]
    for line, together in zip(lines, solver.find_all(problem, lines, 12), strict=True):
        alone = solver.find(problem, line, 12)
        assert together.frequency.value == pytest.approx(alone.frequency.value, abs=1e-6)
        assert together.coupling.value == pytest.approx(alone.coupling.value, rel=1e-3)
        assert together.coexisting == alone.coexisting


def test_a_point_of_a_sweep_equals_that_point_alone():
    """The points of a sweep share a basis, so they agree to a small part of their errors and not to rounding."""
    powers = [0.05, 0.2, 0.4]
    swept = system("transmon").vary(xi_squared=powers).resonance("6:4", order=12)
    for point, power in enumerate(powers):
        alone = system("transmon").vary(xi_squared=power).resonance("6:4", order=12)
        assert swept.drive_frequency.value[point] == pytest.approx(
            alone.drive_frequency.value, abs=alone.drive_frequency.error / 20
        )
        assert swept.rabi.value[point] == pytest.approx(alone.rabi.value, abs=alone.rabi.error / 20)


@pytest.mark.parametrize(("options", "columns"), [("", 3), ("--floquet", 4)])
def test_the_columns_do_not_depend_on_whether_the_line_is_rough(cli, options, columns):
    for process in ("4:2 --set xi_squared=0.1", "5:3"):
        header = cli(f"resonance transmon {process} --order 12 --format csv {options}").out.splitlines()[0]
        assert header.split(",") == ["quantity", "value", "error", "floquet"][:columns]


def test_the_stark_shift_at_a_resonance_is_that_of_exact_floquet_theory():
    """The exact levels are taken 20 MHz to either side of the resonance, where the ground level is not split."""
    device = system("transmon").vary(xi_squared=0.2)
    found = device.resonance("5:3", order=12)
    sides = [device.vary(drive_frequency=found.drive_frequency.value + step) for step in (-0.02, 0.02)]
    beside = np.mean([side.floquet(levels=2).levels[1].energy for side in sides])
    undriven = device.vary(xi=0).floquet(levels=2).levels[1].energy
    shift = found.under_drive["stark_shift"]
    assert shift.value == pytest.approx(beside - undriven, abs=5e-5)
    assert shift.error < 1e-3
