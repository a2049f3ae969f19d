"""Bad input gets one line, which names the cause."""

import pytest


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("term 3-2", "write Q:P"),
        ("term 3:0", "from 1 to 100"),
        ("term 'Ad^3 xi^2'", "--frame"),
        ("term 'Ad^3 xi^2' --frame 3/2", "Q:P"),
        ("term 'Ad^3 zeta' --frame 3:2", "zeta"),
        ("term 'A Ad' --frame 3:2", "normal-ordered"),
        ("term 'xis xi' --frame 3:2", "constant"),
        ("term 'Ad^3 xi' --frame 3:2", '--keep "3:1"'),
        ("term 3:2 --even", "5 legs"),
        ("term 3:2 --even --mixers 3", "one of them"),
        ("term 3:2 --mixers 2", "rank"),
        ("term 3:2 --order x", "--order"),
        ("term 3:2 --format xml", "xml"),
        ("term 17:7 --even --explain", "--max-diagrams"),
        ("hamiltonian --frame 2:1", "--order"),
        ("hamiltonian --frame 2:1 --order 0", "from 1"),
        ("hamiltonian --frame 2:1 --order 30", "--max-diagrams"),
        ("hamiltonian --frame 2:1 --order 3 --max-diagrams 7", "limit of 7"),
        ("hamiltonian --frame 'a + b = 0' --order 2", "no positive value"),
        ("hamiltonian --frame 'a + pump = pump' --order 2", "no positive value"),
        ("hamiltonian --frame generic --order 2 --set omega_o=1", "omega_d"),
        ("hamiltonian --frame generic --order 2 --set omega_o=1 --set omega_d=3", '--keep "3:1"'),
        ("hamiltonian --frame generic --order 2 --set omega_o=0.1 --set omega_d=0.3", '--keep "3:1"'),
        ("build --order 9", "--max-diagrams"),
        ("diagrams", "--process"),
        ("diagram 'g4(A,A)'", "inputs"),
        ("diagram 0123456789abcdef", "no diagram"),
        ("nonsense", "nonsense"),
    ],
)
def test_bad_input_gets_one_line(cli, line, words):
    assert words in cli(line).refusal()
