"""Every number that the predictions and the exact numerics set has a reason, and a threshold has a test."""

import ast
from itertools import pairwise

import pytest

from helpers import ROOT

SETTINGS = {
    "predictions/basis": "MOST_STATES MOST_ENTRIES",
    "predictions/choice": "SCOUTING_ORDER",
    "predictions/collisions": "PRINTED GRID",
    "predictions/estimates": "SHOWN ROUNDING",
    "predictions/evaluation": "BATCH_BYTES MOST_IN_A_BATCH",
    "predictions/gates": "TURNS LOWEST SPLIT",
    "predictions/importance": "WORTH_REPEATING MOST_STATES",
    "predictions/landscape": "POINTS USUAL_PHOTONS",
    "predictions/levels": "ROOM LARGEST_SECTOR ROUNDS",
    "predictions/lines": "SLOPE_STEP",
    "predictions/metapotential": "LONGEST_ORBIT PLOTTED_LEVELS",
    "predictions/nearby": "SAMPLE MOST_ENTRIES",
    "predictions/orders": "SMALL FIRST LAST PATIENCE",
    "predictions/plane": "ON_THE_RING LONGEST_RADIAL_STEP LONGEST_ANGULAR_STEP SAME_ZERO TURNS",
    "predictions/planning": "HIGHER_ORDER",
    "predictions/pump": "EVALUATIONS PROBE",
    "predictions/pumping": "USUAL_ORDER QUICK",
    "predictions/reach": "ACROSS ALONG",
    "predictions/scan": "AROUND",
    "predictions/slow": "DEARER CHEAP",
    "predictions/start": "LAST_RANK TURNS",
    "predictions/strengths": "ROUNDING TURNS ROUGHLY_STRONGEST",
    "predictions/sweeps": "MOST_WHEN_DRIVEN SECONDS_PER_GIGABYTE SECONDS_PER_DRIVEN_LEVEL WORTH_WORKERS",
    "predictions/tracing": "POWERS MOST_LINES SECONDS_A_LINE SECONDS IN_VAIN HIGHEST_EVEN_ORDER",
    "predictions/tunnelling": "LEVELS",
    "predictions/zeros": "COARSE_GRID SHARP",
    "exact/diagonalization": "SPARE_STATES MIXED_STATES FULLY_MIXED",
    "exact/gaps": "RESOLVED WIDEST PROBE LOWEST",
    "exact/harmonic": "QUADRATURE TURNS",
    "exact/levels": "MOST_STATES MOST_QUANTA MORE_QUANTA",
    "exact/maps": "FORMAT_VERSION SUPPORT DEGREE SAVE_SECONDS",
    "exact/propagator": "_A _B FLIGHTS KICKS AT_ONCE",
    "exact/quasienergies": "QUICK_STATES QUICK_ENTRIES",
    "exact/refinement": "SAMPLES MOST_SAMPLES MOST_ENTRIES MOST_TURNS FIRST_THRESHOLD TIGHTER",
    "exact/response": "POWERS NODES",
    "exact/sambe": "MOST_KEPT FEWEST_JOINING SEED DEVIATIONS ROUNDING",
    "exact/solver": "TOLERANCE MOST_STEPS FIRST_LEVELS SPARE_LEVELS FIRST_STEPS",
    "exact/survey": "MOST_MODES MOST_STATES MOST_QUANTA MOST_PHOTONS PROBE",
    "exact/windows": "STEP_IN_XI TOLERANCE",
}
"""Sizes of work, defaults, coefficients, and the steps and tolerances of searches. None judges a result."""
NOT_SHOWN = {"predictions/cats": "TAIL", "exact/gaps": "LEAST_SHARE", "exact/response": "FRAGILE"}
"""Thresholds that only add caution, and for which no circuit is known that goes wrong without them."""

MODULES = [path for room in ("predictions", "exact") for path in sorted((ROOT / "catalogue/qhb" / room).glob("*.py"))]
TESTS = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "tests").rglob("*.py"))


def constants(path):
    """Each name that holds numbers, and whether a docstring follows it or its group."""
    found, is_explained = {}, False
    for following, statement in pairwise(reversed(ast.parse(path.read_text(encoding="utf-8")).body)):
        is_explained = isinstance(following, ast.Expr) or (isinstance(following, ast.Assign) and is_explained)
        numbers = [one for one in ast.walk(statement) if type(getattr(one, "value", None)) in (int, float)]
        if isinstance(statement, ast.Assign) and numbers and statement.targets[0].id.isupper():
            found[statement.targets[0].id] = is_explained
    return found


@pytest.mark.parametrize("path", [path for path in MODULES if constants(path)], ids=lambda path: path.stem)
def test_a_number_is_explained_and_either_a_setting_or_shown_to_be_needed(path):
    room, found = path.parent.name, constants(path)
    listed = " ".join(table.get(f"{room}/{path.stem}", "") for table in (SETTINGS, NOT_SHOWN)).split()
    assert all(found.values())
    assert {name for name in found if f"{room}__{path.stem}__{name}=" not in TESTS} == set(listed)
