"""To be removed."""

from qhb.effective.problem import Problem
from qhb.predictions.resonance import solver, transitions
from qhb.predictions.resonance.solver import Crossing as Gate
from qhb.predictions.resonance.transitions import StartingLevel as Level
from qhb.predictions.resonance.transitions import state_of

__all__ = ["USUAL_ORDER", "Gate", "Level", "predict", "state_of"]
USUAL_ORDER = 8


def predict(problem: Problem, process: str, level: Level, order: int) -> Gate:
    return solver.find(problem, transitions.read(problem.generic, process, level), order)
