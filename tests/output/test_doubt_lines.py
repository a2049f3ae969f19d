"""How doubts print: grouped if they are many, and once on a terminal."""

import sys

import pytest

from qhb.output import doubt_lines
from qhb.support.doubts import Cause, Doubt

pytestmark = pytest.mark.filterwarnings("always::qhb.ValidityWarning")

DOUBTFUL = "hamiltonian transmon --order 2 --frame generic --set drive_frequency=17.1"


def near(n):
    return Doubt(f"{n}:1 is near", Cause.NEAR_PROCESS, culprit=f"{n}:1")


def test_a_few_doubts_all_print():
    assert doubt_lines.lines([near(2), near(3), near(4)]) == [f"# doubt: {n}:1 is near" for n in (2, 3, 4)]


def test_many_doubts_are_grouped_and_no_cause_is_lost():
    doubts = [near(2), Doubt("it leaves the well", Cause.WELL), *map(near, range(3, 12)), "one", "two", "three"]
    assert doubt_lines.lines(doubts) == [
        "# doubt: 2:1 is near",
        "#   and 9 more with the cause 'near process': 3:1, 4:1, 5:1, 6:1, 7:1, 8:1 and 3 more",
        "# doubt: it leaves the well",
        "# doubt: one",
        "# doubt: two",
        "# doubt: three",
        '# all 14 doubts are listed by format("json")',
    ]


@pytest.fixture
def on_a_terminal(cli, monkeypatch):
    """Runs a command whose standard output and standard error both pass for a terminal."""

    def run(*arguments):
        monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
        monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
        monkeypatch.setattr("qhb.support.progress.PATIENCE", 1e3)
        return cli(*arguments)

    return run


def test_a_terminal_shows_a_doubt_once_and_a_pipe_gets_it_on_both_streams(cli, on_a_terminal):
    doubt, *_ = cli(DOUBTFUL, "--format", "json").json()["warnings"]
    piped = cli(DOUBTFUL)
    assert (piped.out.count(doubt), piped.err.count(doubt)) == (1, 1)
    assert on_a_terminal(DOUBTFUL) == (0, piped.out, "")


def test_a_terminal_still_warns_where_the_text_is_not_on_it(cli, on_a_terminal, tmp_path):
    warned = cli(DOUBTFUL).err
    assert "warning" in warned
    assert on_a_terminal(DOUBTFUL, "--format", "csv").err == warned
    assert on_a_terminal(DOUBTFUL, "--output", tmp_path / "K.txt").err == warned


def test_a_terminal_shows_a_warning_about_the_input_once_even_before_a_refusal(on_a_terminal):
    refused = on_a_terminal("term kerr --order 2 --order 0")
    warning, error = refused.err.splitlines()
    assert "more than once" in warning
    assert error.startswith("qhb: error")

    doubted = on_a_terminal("circuit transmon --set EC=150")
    said = [line.removeprefix("qhb: warning: ") for line in doubted.err.splitlines()]
    assert said
    assert [warning for warning in said if warning in doubted.out] == []
