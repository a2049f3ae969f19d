"""However its strength is given and whatever its circuit is, a landscape is one kind of result."""

import csv
import io
import pickle

import numpy as np
import pytest

import qhb
from helpers import system
from qhb.predictions.landscape import interpolation, stretches
from qhb.predictions.landscape.line import POWERS
from qhb.predictions.landscape.tracing import SOLVED_POWERS
from qhb.support.doubts import Cause

pytestmark = pytest.mark.filterwarnings("ignore::qhb.ValidityWarning")
AROUND_4_2 = {"frequencies": (10.5, 11.5), "levels": [0], "photons": 6, "order": 10}


def rows(landscape):
    return list(csv.DictReader(io.StringIO(landscape.format("csv"))))


def of_a_network():
    return system("transmon_cavity").landscape(
        frequencies=(12.5, 12.9), xi_squared=0.01, levels=[0], order=4, photons=6
    )


def test_every_landscape_has_the_same_class_keys_and_columns():
    transmon = system("transmon")
    by_power = transmon.landscape(**AROUND_4_2)
    for other in (transmon.landscape(**AROUND_4_2, stark_shift=-0.05), of_a_network()):
        assert (type(other), type(other.lines[0])) == (type(by_power), type(by_power.lines[0]))
        assert other.to_dict().keys() == by_power.to_dict().keys()
        assert other.to_dict()["lines"][0].keys() == by_power.to_dict()["lines"][0].keys()
        assert rows(other)[0].keys() == rows(by_power)[0].keys()
    empty = transmon.landscape(frequencies=(9.55, 9.56), photons=4)
    assert empty.format("csv").split(",") == list(rows(by_power)[0])


def test_the_csv_names_a_process_both_ways():
    (of_one_mode,) = rows(system("transmon").landscape(**AROUND_4_2))
    assert [of_one_mode[name] for name in ("q", "p", "process", "level")] == ["4", "2", "4:2", "0"]
    of_network = rows(of_a_network())[0]
    assert [of_network[name] for name in ("q", "p", "process", "level")] == ["", "", "4 qubit = 2 pump", "0"]


def test_a_line_is_the_same_whichever_measure_gives_its_strength():
    (by_power,) = system("transmon").landscape(**AROUND_4_2, xi_squared=0.2).lines
    (by_shift,) = system("transmon").landscape(**AROUND_4_2, stark_shift=by_power.stark_shift[-1]).lines
    assert by_shift.xi_squared[-1] == pytest.approx(0.2, rel=1e-3)
    assert by_shift.drive_frequency[-1] == pytest.approx(by_power.drive_frequency[-1], abs=1e-4)
    assert by_shift.stark_shift == pytest.approx(by_power.stark_shift[-1] * POWERS, abs=1e-5)


@pytest.mark.parametrize("place", [2, 10, 17])
def test_between_the_solved_powers_a_line_holds_the_exact_anticrossing(place):
    (line,) = system("transmon").landscape(**AROUND_4_2, xi_squared=0.5).lines
    exact = system("transmon").vary(xi_squared=line.xi_squared[place]).resonance("4:2", order=8, floquet=True).floquet
    assert abs(line.drive_frequency[place] - exact.drive_frequency) < line.error[place] < 0.01
    assert abs(line.rabi[place] - exact.rabi) < line.rabi_error[place] < 0.1 * exact.rabi


def test_the_error_of_an_interpolation_covers_its_miss():
    def curve(u):
        return np.sqrt(1 + 3 * u)

    found = interpolation.smooth(interpolation.FigureSamples(SOLVED_POWERS, curve(SOLVED_POWERS), np.zeros(4)))
    assert np.all(abs(found.value - curve(POWERS)) <= found.error + 1e-12)
    assert found.error.max() < 0.05


def test_a_line_unpacks_into_eight_and_keeps_the_rest_when_it_is_copied():
    (line,) = system("transmon").landscape(**AROUND_4_2).lines
    process, level, *_, doubts = line
    assert (len(line), process, level, doubts) == (8, "4:2", 0, ())
    for copy in (pickle.loads(pickle.dumps(line)), line._replace(level=0)):
        assert (copy[:2], copy.method, copy.order) == (("4:2", 0), "diagrams", 10)


def test_a_level_also_leaves_downwards_and_the_line_says_so():
    device = system("transmon").vary(xi_squared=0.1)
    (line,) = device.landscape(frequencies=(11, 11.3), levels=[4], photons=6, order=10).lines
    upwards = device.resonance("4:2", order=8, floquet=True).floquet
    assert (line.process, line.level) == ("2 d = 4 o", 4)
    assert abs(line.drive_frequency[-1] - upwards.drive_frequency) < line.error[-1] < 0.005


def test_a_line_that_a_strong_drive_brings_from_afar_is_found():
    """At |ξ|² = 2.5 the line of (4:2) has moved down by more than a gigahertz."""
    found = system("transmon").landscape(frequencies=(10, 10.3), xi_squared=2.5, levels=[0], photons=6, order=12)
    assert [line.process for line in found.lines] == ["4:2"]
    assert not found.windows


def test_a_lone_mode_is_called_o_in_a_starting_level():
    assert system("transmon").landscape(frequencies=(9.55, 9.56), levels=[{"o": 1}], photons=4).levels == (1,)


def test_a_threshold_of_zero_finds_no_forbidden_process():
    found = system("transmon").landscape(frequencies=(8, 12), levels=[0], photons=6, order=6, threshold=0)
    assert [line.process for line in found.lines] == ["4:2"]


def test_a_start_that_no_fock_state_names_is_doubted():
    found = system("shunted_transmon").landscape(levels=[40], photons=4, order=4)
    assert any("a starting level holds only" in reason for reason in found.warnings)


def test_an_exact_map_counts_only_up_to_the_drive_of_the_landscape():
    """(4:2) reaches 11 GHz at |ξ|² = 0.35, and a Stark shift of 20 MHz takes only 0.07."""
    device, window = system("transmon"), {"frequencies": (10.98, 11.02), "levels": [0]}
    exact = device.floquet_map(**window, xi_squared=0.5, grid=(3, 30))
    found = device.landscape(**window, stark_shift=-0.02, photons=4)
    assert exact.P.max() > 0.01
    assert found.checked(exact).windows == [(10.98, 11.02)]


def test_the_axes_of_a_plot():
    found = system("transmon").landscape(**AROUND_4_2, stark_shift=-0.05)
    assert found.plot(against="stark_shift").axes[0].get_ylim() == pytest.approx((0, 50), abs=0.1)
    assert found.plot(against="rabi").axes[0].get_yscale() == of_a_network().plot().axes[0].get_yscale() == "log"
    with pytest.raises(qhb.InputError, match="choose xi_squared, stark_shift, rabi"):
        found.plot(against="height")


def test_the_text_has_the_windows_first_and_one_row_for_each_cause_of_doubt():
    found = system("transmon").landscape(frequencies=(7.2, 9.2), xi_squared=1, order=8)
    doubts = [doubt for line in found.lines if line.method == "diagrams" for doubt in line.doubts]
    causes = {doubt.cause for doubt in doubts}
    rows = str(found).split("# why lines are doubtful")[1].splitlines()[1:]
    assert str(found).startswith("# free of resonances")
    assert len(rows) == len(causes) + len(found.warnings) < len(doubts)
    assert Cause.OTHER not in causes | {doubt.cause for doubt in found.warnings}

    data = found.to_dict()
    assert set(doubts) <= {doubt for line in data["lines"] for doubt in line["doubts"]}
    assert [doubt["message"] for doubt in data["doubts"]] == list(found.warnings)


def test_the_legend_explains_each_colour_of_the_stretches():
    (legend,) = system("transmon").landscape(**AROUND_4_2).plot().legends
    labels = [text.get_text() for text in legend.texts]
    assert labels[:2] == ["free: no resonance above 0.01 MHz", "on or beside a resonance"]


def test_sets_of_frequencies():
    taken = [(5, 7), (0, 2), (1.5, 3), (9, 12)]
    assert stretches.between(taken, (1, 10)) == [(3, 5), (7, 9)]
    assert stretches.joined(taken, (1, 10)) == [(1, 3), (5, 7), (9, 10)]
    assert stretches.without(taken, [(2, 6)], (1, 10)) == [(1, 2), (6, 7), (9, 10)]
    assert stretches.around(np.array([1, 0, 0, 1, 1, 0], dtype=bool), np.arange(6)) == [(0, 1), (2, 5)]


def test_a_line_of_a_network_unpacks_as_it_was_released():
    found = system("transmon_cavity").landscape(frequencies=(12.5, 12.9), xi_squared=0.01, levels=[0], order=6)
    line = found.lines[0]
    process, _, _, _, _, rabi_error, _, method, order, doubts = line
    assert (process, method, order, doubts) == ("4 qubit = 2 pump", "diagrams", 6, line.doubts)
    assert rabi_error is line.rabi_error
