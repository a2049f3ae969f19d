"""The printed forms of a result."""

import csv
import io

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
