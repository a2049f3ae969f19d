"""A script that was written for a release keeps working, and gets the same answers."""

import builtins
import json

import matplotlib.pyplot as plt
import numpy as np
import pytest
import release_probes as probes
from release_probes import each

import qhb

POSITIONAL = ("positional_only", "positional_or_keyword")
NAMED = ("positional_or_keyword", "keyword_only")


@pytest.fixture
def names(release, tmp_path, monkeypatch):
    probes.enter(release, tmp_path, monkeypatch)
    yield probes.names(release)
    plt.close("all")


def defaults(parameters, kinds):
    """The parameters of these kinds in order, each with its default, which is empty if it is required."""
    return dict(text.partition("=")[::2] for kind in kinds for text in parameters.get(kind, ()))


def assert_takes_the_same_calls(function, released):
    now = probes.parameters(function)
    positional = list(defaults(released, POSITIONAL))
    assert list(defaults(now, POSITIONAL))[: len(positional)] == positional, function
    assert defaults(released, NAMED).keys() <= defaults(now, NAMED).keys(), function
    assert defaults(released, POSITIONAL[:1]).keys() <= defaults(now, POSITIONAL[:1]).keys(), function
    assert all(kind in now for kind in released if kind.startswith("var_")), function
    before = defaults(released, POSITIONAL + NAMED)
    for name, default in defaults(now, POSITIONAL + NAMED).items():
        if name not in before or before[name] == "<factory>":
            assert default, f"{name} of {function} must be optional"
        elif before[name]:
            assert default == before[name], f"the default of {name} in {function}"


def assert_same_values(found, released):
    assert found.keys() == released.keys()
    for path, value in released.items():
        if isinstance(value, float | list):
            now, then = (complex(*np.ravel(number)) for number in (found[path], value))
            assert now == pytest.approx(then, rel=1e-7, abs=1e-18), path
        else:
            assert found[path] == value, path


@each("exports")
def test_public_names(names, case, released):
    module, _, name = case.rpartition(".")
    thing = names.evaluate(case)
    assert name in names.evaluate(module).__all__
    for base in released.get("bases", ()):
        assert issubclass(thing, getattr(builtins, base, None) or getattr(qhb, base))
    if "parameters" in released:
        assert_takes_the_same_calls(thing, released["parameters"])


@each("objects")
def test_attributes_and_methods(names, case, released):
    thing = names.evaluate(case)
    assert isinstance(thing, probes.KINDS[released["kind"]])
    assert [name for name in released["protocols"] if not hasattr(type(thing), name)] == []
    for name, member in released["members"].items():
        if isinstance(member, dict):
            assert_takes_the_same_calls(getattr(thing, name), member)
        else:
            assert isinstance(getattr(thing, name), probes.KINDS[member]), name
    if released["fields"]:  # one more field would break a script that unpacks the tuple
        assert list(thing._fields) == released["fields"]
    if "format" in released["members"]:
        assert all(thing.format(form) for form in probes.FORMATS)
        assert json.loads(thing.format("json")).keys() == thing.to_dict().keys()


@each("expressions")
def test_exact_results(names, case, released):
    assert probes.fingerprint(repr(names.evaluate(case))) == released


@each("values")
def test_numbers(names, case, released):
    assert_same_values(probes.flat(names.evaluate(case)), released)


@each("systems")
def test_hamiltonian_transformation_and_dissipators_of_a_system(names, case, released):
    assert_same_values(probes.flat(probes.effective(names, case)), released)


@each("predictions")
def test_predictions_stay_within_the_released_error_bars(names, case, released):
    value, error = map(np.array, released)
    found = np.asarray(names.evaluate(case))
    assert found.shape == value.shape
    assert np.all(abs(found - value) <= error + 1e-12 * abs(value))


@each("examples")
@pytest.mark.usefixtures("names")
def test_the_released_manual_runs(case, released):
    variables = {}
    for language, code in released:
        probes.run_example(language, code, variables)
