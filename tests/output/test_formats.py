"""The printed forms of a result."""

import csv
import io

import pytest

from helpers import same


def test_every_format_holds_the_same_terms_and_the_order(cli):
    line = "hamiltonian --frame 2:1 --order 3 --format"
    terms = cli(line, "json").json()["terms"]
    rows = list(csv.DictReader(io.StringIO(cli(line, "csv").out)))
    assert all(same(row["coefficient"], terms[row["operator"]]) and row["order"] == "3" for row in rows)
    assert len(rows) == len(terms)
    title, *lines = cli(line, "text").out.splitlines()
    assert "order 3" in title
    assert dict(line.split(": ") for line in lines) == terms
    assert r"\frac{40 g_{3}^{2}}{3 \omega_{d}}" in cli(line, "latex").out


def test_csv_never_starts_a_formula(cli):
    cells = [cell for row in csv.reader(io.StringIO(cli("term 3:2 --explain --format csv").out)) for cell in row]
    assert "(-8*g3*g4/omega_d)" in cells
    assert not any(cell.startswith(tuple("=+-@")) for cell in cells)


@pytest.mark.filterwarnings("ignore::qhb.ValidityWarning")
@pytest.mark.parametrize(
    "line",
    [
        "names",
        "example",
        "info",
        "term 3:2 --explain",
        "term chi --transmon f01",
        "hamiltonian snail --order 2 --sweep flux=0.1:0.2:2",
        "transformation --frame 2:1 --order 1",
        "dissipators --frame 2:1 --order 1",
        "diagrams --process 3:2 --count",
        "diagram g3(Ad,xi)",
        "circuit transmon",
        "zeros snail kerr --order 2",
        "cats kerr_cat --order 2",
        "metapotential kerr_cat --order 2",
        "floquet snail --levels 3",
        "resonance transmon 4:2 --order 4 --floquet --quantity rabi",
        "design transmon 4:2 --order 4 --vary xi_squared --between 0.1 0.2 --points 2",
        "landscape transmon --frequencies 10.9 11.3 --photons 6 --order 4 --level 0",
        "landscape transmon --frequencies 10.9 11.3 --photons 6 --order 4 --level 0 --floquet --grid 2x2 --jobs 1",
        "duffing 3:1 --gamma 8e-3 --c4 0.05 --order 4 --amplitude 4 --nu 3.1",
    ],
)
def test_no_command_lacks_latex_and_a_full_csv_only_adds_columns(cli, line):
    outcomes = latex, plain, full = [cli(line, "--format", form) for form in ("latex", "csv", "full-csv")]
    assert [outcome.status for outcome in outcomes] == [0, 0, 0], outcomes
    assert latex.out.startswith("% ")
    plain_rows, full_rows = (list(csv.reader(io.StringIO(outcome.out))) for outcome in (plain, full))
    assert [row[: len(plain_rows[0])] for row in full_rows] == plain_rows
    assert {"method", "doubts"} <= set(full_rows[0])
    if line.startswith("floquet") or "--grid" in line:
        assert {row[full_rows[0].index("method")] for row in full_rows[1:]} == {"exact Floquet"}
