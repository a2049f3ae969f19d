"""Options that set one parameter twice: a sweep overrides --set, and otherwise the last value counts."""

import pytest

pytestmark = pytest.mark.filterwarnings("always::qhb.ValidityWarning")

SPECTRUM = "spectrum transmon --order 2 --format json"


@pytest.mark.parametrize(
    ("setting", "sweep"),
    [
        ("EC=0.3", "EC=0.1:0.2:3"),
        ("drive_frequency=7", "drive.frequency=7.4:7.6:2"),
        ("xi=0.9", "xi_squared=0.1:0.2:2"),
    ],
)
def test_a_sweep_overrides_a_setting_of_its_parameter(cli, setting, sweep):
    alone = cli(f"{SPECTRUM} --set EJ=25 --sweep {sweep}").json()
    assert cli(f"{SPECTRUM} --set EJ=25 --set {setting} --sweep {sweep}").json() == alone
    assert cli(f"{SPECTRUM} --sweep {sweep} --set {setting} --set EJ=25").json() == alone
    assert cli(f"{SPECTRUM} --sweep {sweep}").json() != alone


@pytest.mark.parametrize(
    ("command", "first", "last"),
    [
        (SPECTRUM, "--set EC=0.1", "--set EC=0.2"),
        (SPECTRUM, "--sweep EC=0.1:0.2:3", "--sweep EC=0.1:0.2:2"),
        (SPECTRUM, "--photons 1", "--photons 2"),
        ("term 2:1 --format json", "--set g3=1", "--set g3=2"),
    ],
)
def test_of_two_values_the_last_counts_with_a_warning(cli, command, first, last):
    both = cli(f"{command} {first} {last}")
    assert both.json() == cli(f"{command} {last}").json()
    assert "only the last counts" in both.err
