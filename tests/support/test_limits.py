"""Sizes past their limits are refused before any work."""

import tracemalloc

import numpy as np
import pytest

import qhb
from qhb.support import limits

TRANSMON = "data/systems/transmon.toml"


@pytest.mark.parametrize(
    "line",
    [
        "hamiltonian --frame 2:1 --order 1000000000",
        "hamiltonian --frame 2:1 --order 40",
        "hamiltonian --frame 11:5 --even --order 28",
        "hamiltonian --frame generic --even --order 16",
        "hamiltonian --frame generic --modes a,b,c,d,e,f,g,h --tones p,q,r,s --order 8",
        "hamiltonian --frame generic --modes a,b,c,d,e,f,g,h,i --order 1",
        "dissipators --frame generic --order 12",
        "term 100:99",
        "term 21:19 --even",
        "term 999999999:1",
        "term Ad^99999999999999999999 --frame 2:1",
        "term 2:1 --order 12 --explain",
        "term " + "A" * 2000 + " --frame 2:1",
        "build --order 40 --even",
        "build --process 21:19 --even",
        "diagrams --process 100:100",
        "diagrams --leaves 'Ad^9 A^9 xi^9 xis^9'",
        "diagram " + "g3(x," * 39 + "x" + ")" * 39,
        "diagram " + "g3(x," * 999 + "x" + ")" * 999,
        f"spectrum {TRANSMON} --order 4 --quanta 1000000",
        f"spectrum {TRANSMON} --order 4 --sweep EJ=20:30:1000000000",
        f"spectrum {TRANSMON} --order 4 --sweep EJ=20:30:1000 --sweep EC=0.1:0.2:1000",
        f"spectrum {TRANSMON} --order 39",
        f"spectrum {TRANSMON} --order 6 --sweep EJ=20:30:40000 --quanta 200",
        f"floquet {TRANSMON} --levels 100000",
        f"landscape {TRANSMON} --floquet --format json --grid 100000x100000",
        f"landscape {TRANSMON} --photons 1000",
        f"design {TRANSMON} 4:2 --vary phi_zps --between 0.2 0.3 --points 1000000",
        "duffing 5:3 --gamma 0 --c4 0.1 --nu 1.6 --order 99",
        "duffing 5:3 --gamma 0 --delta 0 0.1 --g4 0 0.1 --grid 99999x99999",
        "paths data/matrix.csv --order 40",
        "spectrum /dev/zero --order 2",
        "build --jobs 1000000",
    ],
    ids=lambda line: line[:60],
)
def test_too_large(cli, fresh, line):
    cli(f"spectrum {TRANSMON} --order 2")  # so that imports do not count
    tracemalloc.start()
    outcome = cli(f"{line} --db", fresh.path) if not line.startswith("paths") else cli(line)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert any(char.isdigit() for char in outcome.refusal())
    assert peak < 60e6
    assert not fresh.path.exists() or fresh.path.stat().st_size < 1e6


def test_too_large_a_matrix(catalogue):
    with pytest.raises(qhb.LimitError):
        catalogue.hamiltonian(qhb.Oscillator("2:1"), order=1).subs(g3=1, delta=1, xi=1).to_matrix(10**6)


def test_a_whole_number_may_lie_on_its_limits():
    assert [limits.whole("n", value, 1, 5) for value in (1, np.int64(5))] == [1, 5]


@pytest.mark.parametrize("value", [0, 6, 2.0, True, "3", None])
def test_only_too_large_a_number_is_past_a_limit(value):
    with pytest.raises(qhb.InputError, match="from 1 to 5") as refusal:
        limits.whole("n", value, 1, 5)
    assert isinstance(refusal.value, qhb.LimitError) == (value == 6)
