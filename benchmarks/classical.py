"""The Duffing oscillator at order 10, with its diagrams stored, against shooting on the equation of motion."""

import tempfile
import warnings
from functools import partial
from pathlib import Path

import qhb
from timing import compare, comparison_header, timed, without_peer


def main(catalogue):
    comparison_header()
    for c3 in (0.0, 0.02):
        oscillator = qhb.Duffing(gamma=1e-5, c3=c3, c4=-0.03, catalogue=catalogue)
        find_states = partial(oscillator.states, "5:3", nu=1.6)
        states = find_states()  # this first call stores the diagrams
        our_time = timed(find_states, repeats=3)
        shooting_time = timed(states.refined)
        compare(f"all (5:3) states, c₃ = {c3:g}", our_time, "shooting from those states", shooting_time)

        map_domains = partial(oscillator.domains, "5:3", delta=(-0.06, 0.06), g4=(-0.015, 0.015))
        without_peer(f"200 × 200 domains, c₃ = {c3:g}", timed(map_domains))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary, warnings.catch_warnings(action="ignore"):
        main(qhb.Catalogue(Path(temporary) / "qhb.db", quiet=True))
