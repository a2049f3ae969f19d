"""The Duffing oscillator at order 10, with its diagrams stored, against shooting on the equation."""

import tempfile
import warnings
from pathlib import Path

import qhb
from timing import compare, header, row, timed


def main(catalogue):
    header("Work", "qhb", "Peer", "Its time", "Ratio")
    for c3 in (0.0, 0.02):
        oscillator = qhb.Duffing(gamma=1e-5, c3=c3, c4=-0.03, catalogue=catalogue)
        states = oscillator.states("5:3", nu=1.6)
        point = timed(lambda oscillator=oscillator: oscillator.states("5:3", nu=1.6), 3)
        compare(f"all (5:3) states, c₃ = {c3:g}", point, "shooting from those states", timed(states.refined))
        plane = timed(lambda oscillator=oscillator: oscillator.domains("5:3", delta=(-0.06, 0.06), g4=(-0.015, 0.015)))
        row(f"200 × 200 domains, c₃ = {c3:g}", plane, "", "", "")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary, warnings.catch_warnings(action="ignore"):
        main(qhb.Catalogue(Path(temporary) / "qhb.db", quiet=True))
