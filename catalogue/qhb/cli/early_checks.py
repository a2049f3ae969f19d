"""Refusals of options that a command would come to only after its series, made before any work starts."""

import os
from collections.abc import Sequence
from pathlib import Path

from qhb.brute_force import methods, sambe_solver
from qhb.brute_force.maps import FloquetMap
from qhb.catalogue import source_of
from qhb.circuits.device import Device
from qhb.cli.destinations import check_writable
from qhb.effective.problem import Problem
from qhb.predictions.landscape.request import MOST_STARTS_OF_A_MAP
from qhb.predictions.resonance import transitions
from qhb.predictions.resonance.transitions import StartingLevel
from qhb.support import limits
from qhb.support.errors import InputError
from qhb.system import System


def problem_of(system: System) -> Problem:
    """The expanded circuit of a system with its frame, from which the names of its figures follow."""
    device = Device.of(system.circuit, system.drives)
    return Problem.of(source_of(system.catalogue), device.expansion, system.frame, system.keep)


def check_anticrossing(system: System, process: str, level: StartingLevel) -> None:
    """Refuse --floquet for a process whose exact anticrossing no solver takes. A sweep is judged by its first point."""
    problem = problem_of(system)
    methods.check_one_drive(problem.expansion)
    transition = transitions.read(problem.generic, process, level)
    first_point = next(Device.of(system.circuit, system.drives).points()).expansion
    if methods.effort(first_point, transition) is methods.Effort.IMPOSSIBLE:
        sambe_solver.check_network(first_point)
        raise InputError("these levels need too large a basis for exact numerics; leave --floquet out")


def check_map(system: System, levels: Sequence[StartingLevel], grid: tuple[int, int], save: Path | None) -> None:
    """Refuse --floquet for a landscape that can have no exact map, or whose map cannot be kept in the file `save`."""
    if len(system.modes) > 1:
        raise InputError(
            "an exact map goes with the landscape of one mode; leave --floquet out, and check a line with"
            " `qhb resonance` instead"
        )
    if system.drives:
        methods.check_one_drive(problem_of(system).expansion)

    starts = len({str(level) for level in levels})
    columns, rows = grid
    limits.whole("the number of starting levels", starts, 1, MOST_STARTS_OF_A_MAP)
    limits.figures(columns * rows, starts, "levels")

    if save is not None:
        check_writable(save)
        if os.path.exists(save):
            FloquetMap.load(save)
