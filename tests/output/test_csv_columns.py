"""The columns of a CSV follow from the question, and not from the numbers that come out."""

import csv
import io

import pytest

import qhb

pytestmark = pytest.mark.filterwarnings("ignore::qhb.ValidityWarning")

DUFFING = "duffing 3:1 --gamma 8e-3 --c4 0.05 --order 4"


@pytest.mark.parametrize(
    ("command", "values"),
    [
        (DUFFING, ["--amplitude 4 --nu 3.1", "--amplitude 0.01 --nu 3.1", "--amplitude 4 --nu 2.8"]),
        (f"{DUFFING} --refine", ["--amplitude 0.01 --nu 3.1", "--amplitude 4 --nu 2.8"]),
        ("duffing 1:1 --gamma 0.01 --c4 1 --order 2 --nu 1 --refine", ["--amplitude 1e-4", "--amplitude 50"]),
        (
            "hamiltonian transmon --order 2 --frame generic --keep 3:1",
            ["--set drive_frequency=17", "--set drive_frequency=18"],  # the second is exactly three times the mode's
        ),
        ("spectrum transmon --order 4", ["--set drive_frequency=7.5", "--set drive_frequency=10.92"]),
        ("zeros snail kerr --order 4", ["--between 0.3 0.45", "--between 0 0.1"]),
    ],
)
def test_other_values_give_the_same_columns(cli, command, values):
    outcomes = [cli(f"{command} {options} --format csv") for options in values]
    assert [outcome.status for outcome in outcomes] == [0] * len(values), outcomes
    assert len({outcome.out for outcome in outcomes}) > 1
    assert len({outcome.out.splitlines()[0] for outcome in outcomes}) == 1


def test_the_columns_of_steady_states_hold_their_harmonics():
    states = qhb.Duffing(gamma=1e-5, c4=-0.03).states("5:3", nu=1.6)
    rows = list(csv.DictReader(io.StringIO(states.format("csv"))))
    for state, row in zip(states, rows, strict=True):
        assert [float(row[f"X({ratio})"]) for ratio in ("3/5", "1")] == [
            state.harmonics.get("3/5", 0),
            state.harmonics["1"],
        ]


@pytest.mark.parametrize("form", ["text", "json", "latex", "csv"])
def test_the_constant_of_a_system_prints(cli, form):
    with_constant, without = (
        cli(f"hamiltonian kerr_cat --order 2 --format {form} {flag}") for flag in ("--constant", "")
    )
    assert (with_constant.status, without.status) == (0, 0), with_constant.err
    assert len(with_constant.out) > len(without.out)
