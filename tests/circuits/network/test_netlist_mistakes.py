"""Netlists that are refused, each with its cause and a remedy."""

import numpy as np
import pytest

import qhb
from qhb.circuits import (
    Element,
    Netlist,
)

Q = ("q", "ground")


def test_too_large_a_sweep_is_refused_at_once():
    circuit = Netlist([Element(Q, EJ=9, C=80), *(Element((f"p{n}", end), C=5) for n in range(40) for end in Q)])
    with pytest.raises(qhb.LimitError, match="points in a sweep of this circuit"):
        qhb.System(circuit).vary({"q.EJ": np.linspace(9, 10, 100_000)})


TRANSMON = 'elements = [{ nodes = ["q", "ground"], EJ = 15, C = 90 }, MORE]\n'
DRIVE = "[[drives]]\nfrequency = 5\n"


@pytest.mark.parametrize(
    ("more", "after", "words"),
    [
        ('{ nodes = ["q", "Q"], C = 5 }', "", ["node Q is loose", "q_Q", "spelling"]),
        ('{ nodes = ["q", "r"], L = 5, name = "coil" }', "", ["node r is loose", "coil"]),
        ('{ nodes = ["r", "earth"], L = 5, C = 80 }', "", ["r, earth are loose", "called ground"]),
        ('{ nodes = ["q", "q"], L = 5, name = "coil" }', "", ["coil", "loop without inductance"]),
        ('{ nodes = ["q", "ground"], L = 0, name = "wire" }', "", ["wire", "loop without inductance"]),
        ('{ nodes = ["q", "ground"], C = 5, flux = 0.2, name = "pad" }', "", ["pad", "no loop", "close the loop"]),
        ('{ nodes = ["r", "ground"], EJ = 9, EL = 1, C = 5, flux = 0.5 }', "", ["r has", "separate element"]),
        ('{ nodes = ["q", "ground"], EJ = 15, flux = 0.5 }', "", ["q with q_2", "flat"]),
        ('{ nodes = ["q", "ground"], EJ = 15, LJ = 9 }', "", ["number 2", "EJ and LJ", "keep"]),
        ('{ nodes = ["q", "ground"], C = 5e-15 }', "", ['"5e-15 fF" or "5e-15 F"']),
        ('{ nodes = ["q", "ground"], C = -5 }', "", ["number 2", "C", "positive"]),
        ('{ nodes = ["q", "ground"], C = 5,5 fF }', "", ['as in C = "5.5 fF"']),
        ('{ nodes = ["q", "ground"] }', "", ["empty"]),
        ('{ nodes = ["q", "ground"], potential = "cos(phi)" }', "", ["in Python"]),
        ("", DRIVE + "flux = { squid = 0.1 }", ["squid", "no element", "such as q"]),
        ("", DRIVE + "charge = { ground = 0.1 }", ["ground", "no node", "such as q"]),
        ("", DRIVE + "flux = 0.1", ["by element"]),
        ("", DRIVE + "flux = { q = 0.1 }\ncharge = { q = 0.1 }", ["two drives"]),
        ("", DRIVE + "flux = { q = 0 }\nxi = 0.1", ["zero everywhere"]),
        (",".join(f'{{ nodes = ["q", "p{n}"], C = 1 }}' for n in range(70)), "", ["nodes", "64"]),
        (",".join(['{ nodes = ["q", "ground"], C = 1 }'] * 300), "", ["elements", "256"]),
    ],
    ids=lambda value: str(value)[:30],
)
def test_mistakes(cli, tmp_path, more, after, words):
    (tmp_path / "system.toml").write_text(TRANSMON.replace("MORE", more) + after)
    line = cli("circuit", tmp_path / "system.toml").refusal()
    assert all(word in line for word in words), line
