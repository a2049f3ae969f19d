"""Every prediction gives one answer: in each of its forms, and for a point as for that point in a sweep."""

import csv
import io
import json
import re
import warnings
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pytest

import qhb
from qhb.circuits import Drive, Element, Netlist, Nonlinearity, Snail, Transmon
from qhb.support.doubts import Cause

SEEDS = [0, 1]
SCALES = {"GHz": 1, "MHz": 1e-3, "kHz": 1e-6, "Hz": 1e-9}
FIGURE = re.compile(r"\(?(-?[\d.]+) ± ([\d.]+)\)?(e-?\d+)?(?: (GHz|MHz|kHz|Hz))?")
PART_OF_A_BAR = 0.05
"""A point shares its frame and its basis with the rest of its sweep, which may move it by this part of its error."""
ROUNDING = 1e-10


class Answer(NamedTuple):
    """A result, and the warnings that were raised while it was made."""

    result: object
    raised: list


def answered(predict, *arguments, **options):
    with warnings.catch_warnings(record=True, action="always", category=qhb.ValidityWarning) as caught:
        result = predict(*arguments, **options)
    return Answer(result, [str(warning.message) for warning in caught])


def rows_of(result, form):
    return list(csv.DictReader(io.StringIO(result.format(form))))


def number(cell):
    return float(cell) if cell else np.nan


def assert_same(found, expected):
    np.testing.assert_array_equal(np.array(found, dtype=float), np.array(expected, dtype=float))


def assert_shown(line, value, error):
    """Some figure in a line of text is this one, rounded to its error. One that has no error is not judged."""
    if not error > 0:
        return
    for shown, bar, exponent, unit in FIGURE.findall(line):
        scale = SCALES.get(unit, 1) * float(f"1{exponent}")
        last_digit = 10.0 ** -len(bar.partition(".")[2]) if "." in bar else float(bar) / 2
        if abs(float(shown) - value / scale) <= last_digit and abs(float(bar) - error / scale) <= last_digit:
            return
    pytest.fail(f"{value} ± {error} is not in {line!r}")


def line_of(result, name):
    """The first line of a result's text that begins with a name. That is the one which a reader takes."""
    return next(line for line in str(result).splitlines() if re.match(rf"{re.escape(name)}\s\s", line))


def assert_same_doubts(answer):
    """Python, JSON and the text agree on the method and on the doubts, and all of those were raised."""
    result, raised = answer
    data = json.loads(result.format("json"))
    assert sorted(raised) == sorted(result.warnings)
    assert data["warnings"] == list(result.warnings)
    assert data["method"] == result.method
    assert ("exact" in str(result).splitlines()[0]) == (result.method != "series")
    for doubt, listed in zip(result.warnings, data["doubts"], strict=True):
        assert doubt.cause != Cause.OTHER, doubt
        assert doubt.culprit or doubt.cause == Cause.INPUT, doubt
        assert (listed["cause"], listed["culprit"]) == (doubt.cause, doubt.culprit)
        assert listed["figures"] == list(doubt.figures)
        assert listed["points"] == (None if doubt.points is None else list(doubt.points))
        assert doubt in str(result) or f"cause '{doubt.cause}'" in str(result)


def annotated_rows(result):
    """The rows of the full CSV, whose first columns must be those of the plain one."""
    full = rows_of(result, "full-csv")
    for plain_row, row in zip(rows_of(result, "csv"), full, strict=True):
        assert plain_row.items() <= row.items()
    return full


def assert_same_at_a_point(result, figures, methods):
    """The table of a single point has a row for each figure."""
    rows = annotated_rows(result)
    assert len(rows) == len(figures)
    for name, value, error, *_, method, doubts in (row.values() for row in rows):
        assert_same([number(value), number(error)], [figures[name].value, figures[name].error])
        assert method == methods[name]
        assert doubts == " | ".join(doubt for doubt in result.warnings if doubt.concerns(figure=name))


def assert_same_in_a_sweep(result, figures, methods):
    """The table of a sweep has a row for each point."""
    rows = annotated_rows(result)
    for name, figure in figures.items():
        assert_same([number(row[name]) for row in rows], figure.value)
        assert_same([number(row[f"{name}_error"]) for row in rows], figure.error)
    assert [row["method"] for row in rows] == list(methods)
    for point, row in enumerate(rows):
        assert row["doubts"] == " | ".join(doubt for doubt in result.warnings if doubt.concerns(point=point))


def causes(result, point, figure):
    return {doubt.cause for doubt in result.warnings if doubt.concerns(point=point, figure=figure)}


def assert_point_of_sweep(alone, swept, point, figures_of):
    """A point alone and in a sweep: each figure has the same value, error and causes of doubt."""
    in_sweep = figures_of(swept)
    for name, figure in figures_of(alone).items():
        allowed = PART_OF_A_BAR * figure.error + ROUNDING
        assert in_sweep[name].value[point] == pytest.approx(figure.value, abs=allowed), name
        assert in_sweep[name].error[point] == pytest.approx(figure.error, abs=4 * allowed), name
        assert causes(swept, point, name) == causes(alone, 0, name), name


# Each draw gives a system, a parameter, and values of which some are likely to put the series in doubt.


def shallow_transmon(rng):
    EC = rng.uniform(0.3, 0.6)
    return qhb.System(Transmon(20, EC)), "EJ", EC * np.array([rng.uniform(50, 80), *rng.uniform(8, 17, 2)])


def tilted_snail(rng):
    snail = Snail(EJ=100, EC=rng.uniform(0.08, 0.12), alpha=rng.uniform(0.58, 0.62), flux=0.2)
    return qhb.System(snail), "flux", np.array([rng.uniform(0.1, 0.2), rng.uniform(0.44, 0.45)])


def struck_transmon(rng):
    """The second frequency is that of the process 4:2."""
    device = qhb.System(Transmon(rng.uniform(20, 25), 0.2), Drive(9, xi_squared=rng.uniform(0.2, 0.3)))
    resonant = float(answered(device.resonance, "4:2", order=6).result.drive_frequency)
    return device, "drive_frequency", resonant * np.array([rng.uniform(0.66, 0.68), 1])


def crossing_transmons(rng):
    EJ = rng.uniform(18, 22)
    elements = [Element((node, "ground"), EJ=EJ, C=110, name=f"j{node}") for node in "ab"]
    circuit = Netlist([*elements, Element(("a", "b"), C=rng.uniform(0.5, 1))])
    return qhb.System(circuit), "jb.EJ", EJ * np.array([rng.uniform(1.3, 1.5), 1.0001])


def spectrum_figures(spectrum):
    levels = {"_".join(["E", *map(str, state)]): level for state, level in spectrum.levels.items()}
    return levels | spectrum.figures


def assert_spectrum_json(spectrum):
    data = json.loads(spectrum.format("json"))
    for level in data["levels"]:
        figure = spectrum.energy(level["state"])
        assert_same([level["energy"], level["error"]], [figure.value, figure.error])
    for name, figure in spectrum.figures.items():
        assert_same([data[name]["value"], data[name]["error"]], [figure.value, figure.error])
    assert data.get("series", data) == json.loads(spectrum.series.format("json"))
    assert spectrum.series.method == "series"


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("draw", [shallow_transmon, tilted_snail, struck_transmon, crossing_transmons])
def test_a_spectrum(draw, seed):
    device, parameter, values = draw(np.random.default_rng(seed))
    swept, _ = whole = answered(device.vary({parameter: values}).spectrum, order=6)
    assert swept.methods[0] == "series" != swept.methods[-1]
    assert_same_doubts(whole)
    assert_spectrum_json(swept)
    assert_same_in_a_sweep(swept, spectrum_figures(swept), swept.methods)

    for point, value in enumerate(values):
        alone, _ = single = answered(device.vary({parameter: value}).spectrum, order=6)
        assert_same_doubts(single)
        assert_spectrum_json(alone)
        assert_same_at_a_point(alone, spectrum_figures(alone), alone.figure_methods)
        for name, figure in spectrum_figures(alone).items():
            assert_shown(line_of(alone, name), figure.value, figure.error)
            assert swept.figure_methods[name][point] == alone.figure_methods[name]
        assert swept.methods[point] == alone.method
        assert_point_of_sweep(alone, swept, point, spectrum_figures)


def test_a_strong_point_does_not_trust_the_levels_that_a_weak_one_places():
    device = qhb.System(Transmon(30, 0.15), Drive(8.97, xi_squared=[0, 1.5, 4.5]))
    swept, _ = answered(device.spectrum, order=6)
    for point, power in enumerate([0, 1.5, 4.5]):
        alone, _ = answered(device.vary(xi_squared=power).spectrum, order=6)
        assert swept.methods[point] == alone.method
        assert swept.series.frequency().error[point] == pytest.approx(alone.series.frequency().error, rel=0.05)


def test_the_photons_of_a_spectrum_hold_for_its_methods(tmp_path):
    """Diagonalizing the four transmons in their charge bases gives 142.90 kHz with q3 excited."""
    frequencies = {"q0": 4.95, "q1": 5.104, "q2": 5.038, "q3": 5.202}
    transmons = ", ".join(
        f'{{name = "{name}", f01 = {f01}, anharmonicity = -0.31}}' for name, f01 in frequencies.items()
    )
    pairs = [("q0", "q1"), ("q2", "q3"), ("q0", "q2"), ("q1", "q3")]
    couplings = ", ".join(f'{{between = ["{one}", "{other}"], g = 0.003}}' for one, other in pairs)
    path = tmp_path / "square.toml"
    path.write_text(f"bare = true\ntransmons = [{transmons}]\ncouplings = [{couplings}]")
    device = qhb.System.from_file(path)
    spectrum = device.spectrum(order=8, photons={"q3": 1})
    zz = spectrum.cross_kerr("q0", "q1")
    assert zz.value == spectrum.figures["cross_kerr_q0_q1"].value
    assert abs(zz.value - 142.90e-6) < zz.error < 0.5e-6
    of_vacuum = device.spectrum(order=8).cross_kerr("q0", "q1")
    assert spectrum.cross_kerr("q0", "q1", photons={}).value == pytest.approx(of_vacuum.value, abs=1e-9)


def resonance_figures(resonance):
    main = {name: getattr(resonance, name) for name in ("drive_frequency", "xi_squared", "rabi")}
    return main | {"gate_time_ns": resonance.gate_time} | resonance.under_drive


def assert_resonance_json(resonance):
    data = json.loads(resonance.format("json"))
    for name, figure in resonance_figures(resonance).items():
        assert_same([data[name], data["errors"][name]], [figure.value, figure.error])


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("process", "ratios"), [("4:2", (150, 250)), ("5:3", (50, 70))])
def test_a_resonance(process, ratios, seed):
    """The shallower transmon has the upper level near the top of its well."""
    rng = np.random.default_rng(seed)
    EC = rng.uniform(0.15, 0.25)
    device = qhb.System(Transmon(EC * rng.uniform(*ratios), EC), Drive(9, xi_squared=0.1))
    powers = np.sort(rng.uniform(0.05, 0.4, 2))
    swept, _ = whole = answered(device.vary(xi_squared=powers).resonance, process, order=8)
    assert_same_doubts(whole)
    assert_resonance_json(swept)
    assert_same_in_a_sweep(swept, resonance_figures(swept), swept.methods)

    for point, power in enumerate(powers):
        alone, _ = single = answered(device.vary(xi_squared=power).resonance, process, order=8)
        figures = resonance_figures(alone)
        methods = dict.fromkeys(figures, alone.method) | dict.fromkeys(alone.under_drive, "series")
        assert_same_doubts(single)
        assert_resonance_json(alone)
        assert_same_at_a_point(alone, figures, methods)
        for name, figure in figures.items():
            assert_shown(line_of(alone, name), figure.value, figure.error)
        assert swept.methods[point] == alone.method
        assert_point_of_sweep(alone, swept, point, resonance_figures)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_design(seed):
    rng = np.random.default_rng(seed)
    device = qhb.System(Transmon(30, 0.2), Drive(9, xi_squared=rng.uniform(0.1, 0.2)))
    between = (rng.uniform(9, 11), rng.uniform(35, 45))
    design, raised = answered(device.design, "4:2", vary="EJ", between=between, points=2, order=8)
    data = json.loads(design.format("json"))
    assert raised == data["warnings"] == list(design.warnings)
    rows = annotated_rows(design)
    for name, figures in {"rabi": design.rabi.value, "rabi_error": design.rabi.error}.items():
        assert_same(data[name], figures)
        assert_same([number(row[name]) for row in rows], figures)

    def figures_of(result):
        return {"rabi": result.rabi, "drive_frequency": result.drive_frequency}

    for point, EJ in enumerate(design.values):
        alone, _ = answered(device.vary(EJ=EJ).resonance, "4:2", order=8)
        assert_shown(str(design), design.rabi.value[point], design.rabi.error[point])
        assert_point_of_sweep(alone, design, point, figures_of)
        assert design.methods[point] == alone.method


@pytest.mark.parametrize(("seed", "EC"), [(0, 0.1), (1, 2.0)])
def test_zeros(seed, EC):
    rng = np.random.default_rng(seed)
    device = qhb.System(Snail(EJ=rng.uniform(90, 100), EC=EC, alpha=rng.uniform(0.08, 0.12), flux=0.3))
    zeros, _ = answer = answered(device.zeros, "kerr", order=6)
    assert_same_doubts(answer)
    assert json.loads(zeros.format("json"))["zeros"] == [zero._asdict() for zero in zeros]
    ((zero, row),) = zip(zeros, annotated_rows(zeros), strict=True)
    assert (number(row["value"]), number(row["error"]), row["method"]) == (*zero, zeros.method)
    assert_shown(str(zeros), *zero)

    spectrum, _ = answered(device.vary(flux=zero.value).spectrum, order=6)
    assert abs(spectrum.kerr().value) < spectrum.kerr().error + 1e-8


def pumped(rng, amplitude):
    circuit = Nonlinearity({3: rng.uniform(0.008, 0.012), 4: -rng.uniform(0.5e-3, 1e-3)}, 1.0)
    return qhb.System(circuit, Drive(1.993, xi=amplitude), frame="2:1")


@pytest.mark.parametrize(("seed", "amplitude", "is_doubtful"), [(0, 0.5, False), (1, 3.5, True)])
def test_cats(seed, amplitude, is_doubtful):
    cats, _ = answer = answered(pumped(np.random.default_rng(seed), amplitude).cats, order=6)
    assert bool(cats.warnings) == is_doubtful
    assert_same_doubts(answer)
    figures = {name: getattr(cats, name) for name in ("alpha_squared", "splitting", "gap")}
    assert_same_at_a_point(cats, figures, dict.fromkeys(figures, cats.method))
    data = json.loads(cats.format("json"))
    for name, figure in figures.items():
        assert figure.error > 0
        assert data[name] == {"value": figure.value, "error": figure.error}
        assert_shown(line_of(cats, name), figure.value, figure.error)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_metapotential(seed):
    surface, _ = answer = answered(pumped(np.random.default_rng(seed), 0.5).metapotential, order=6)
    assert_same_doubts(answer)
    listed = json.loads(surface.format("json"))["extrema"]
    for extremum, errors, record, row in zip(
        surface.extrema, surface.errors, listed, annotated_rows(surface), strict=True
    ):
        for name in ("energy", "area"):
            figure = [getattr(extremum, name), getattr(errors, name)]
            assert_same([record[name], record[f"{name}_error"]], figure)
            assert_same([number(row[name]), number(row[f"{name}_error"])], figure)
        assert_shown(str(surface), extremum.energy, errors.energy)


def coefficients(K):
    return {operator: K.estimate(operator) for operator in K}


@pytest.mark.parametrize("seed", SEEDS)
def test_a_hamiltonian(seed):
    rng = np.random.default_rng(seed)
    device, parameter, values = shallow_transmon(rng)
    device = replace(device, drives=Drive(rng.uniform(40, 50), xi=0.1), frame="generic")
    swept, _ = whole = answered(device.vary({parameter: values}).hamiltonian, order=4)
    assert swept.warnings
    assert_same_doubts(whole)
    assert_same_in_a_sweep(swept, coefficients(swept), [swept.method] * len(values))

    for point, value in enumerate(values):
        alone, _ = single = answered(device.vary({parameter: value}).hamiltonian, order=4)
        figures = coefficients(alone)
        assert_same_doubts(single)
        assert_same_at_a_point(alone, figures, dict.fromkeys(figures, alone.method))
        data = json.loads(alone.format("json"))
        for name, figure in figures.items():
            assert float(data["terms"][name]) == pytest.approx(figure.value, rel=1e-12)
            assert data["errors"][name] == figure.error
        assert_point_of_sweep(alone, swept, point, coefficients)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_landscape(seed):
    rng = np.random.default_rng(seed)
    device = qhb.System(Transmon(rng.uniform(28, 32), 0.15), Drive(9, xi_squared=rng.uniform(0.2, 0.4)))
    landscape, raised = answered(device.landscape, frequencies=(8, 12), levels=[0], photons=8, order=8)
    data = json.loads(landscape.format("json"))
    assert raised == data["warnings"] == list(landscape.warnings)
    assert landscape.lines
    for line, record, row in zip(landscape.lines, data["lines"], annotated_rows(landscape), strict=True):
        for name in ("drive_frequency", "error", "rabi", "rabi_error"):
            assert_same(record[name], getattr(line, name))
            assert_same(number(row[name]), getattr(line, name)[-1])
        assert record["method"] == row["method"] == line.method
        assert row["doubts"] == " | ".join(line.doubts)

        alone, _ = answered(device.vary(xi_squared=line.xi_squared[-1]).resonance, line.process, order=line.order)
        assert abs(alone.drive_frequency.value - line.drive_frequency[-1]) < line.error[-1]
