"""Names, order, the phase of a drive and the unit of energy change no value, no error bar and no warning."""

import re
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import qhb
from helpers import system
from qhb.circuits import Drive, Junction, Mode, Nonlinearity, ShuntedTransmon, Snail, Transmon

pytestmark = pytest.mark.filterwarnings("ignore::qhb.ValidityWarning")
AWKWARD = ["drive", "pump", "omega1", "g4", "xi", "lambda", "delta", "tone", "frequency"]


def assert_alike(one, other, scale=1.0):
    """Two sets of estimates, the second with every energy multiplied by `scale`."""
    assert one.keys() == other.keys()
    for key, estimate in one.items():
        assert other[key].value == pytest.approx(scale * estimate.value, rel=1e-6, abs=1e-11), key
        assert other[key].error == pytest.approx(scale * estimate.error, rel=1e-4, abs=1e-11), key


def without_energies(warnings):
    return sorted(re.sub(r"[\d.e+-]+(?=( to [\d.]+)? [kMG]Hz)", "#", warning) for warning in warnings)


class Several:
    """A random circuit of two or three modes with up to two tones, often near a resonance, to be written in any way."""

    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        self.count = 2 + seed % 2
        self.is_cosine = seed % 4 < 3
        self.EJ = rng.uniform(9, 25)
        self.frequencies = np.array(
            [np.sqrt(8 * self.EJ * rng.uniform(0.15, 0.3)), *rng.uniform(3.5, 9, self.count - 1)]
        )
        others = rng.uniform(0.001, 0.04, self.count - 1)
        self.participations = np.array([1 - others.sum(), *others])
        first, second = self.frequencies[:2]
        near = [abs(first - second) / 2, abs(2 * first - second), first + 0.6, rng.uniform(0.3, 2.4) * first]
        tones = rng.permutation(near)[: seed % 3] + rng.uniform(-0.02, 0.02)
        self.tones = [(f, rng.uniform(0.05, 0.3) * abs(f - first), rng.choice(["charge", "flux"])) for f in tones]

    def figures(self, names="abcpq", *, backwards=False, scale=1.0, phase=0.0, frame=None):
        """Figures and warnings, with the names a, b, c for the modes and p, q for the tones put back."""
        order = list(range(self.count))[:: -1 if backwards else 1]
        f, P, modes = scale * self.frequencies[order], self.participations[order], [names[k] for k in order]
        if self.is_cosine:
            circuit = Junction.from_participations(scale * self.EJ, f, P, names=modes)
        else:
            circuit = Nonlinearity({3: scale * 0.03, 4: scale * -0.02}, list(map(Mode, f, np.sqrt(P), modes)))
        drives = [
            Drive(
                scale * f, amplitude=scale * size, couples_to=str(to), mode=names[0], name=name, phase=phase * (l + 1)
            )
            for l, ((f, size, to), name) in enumerate(zip(self.tones, names[3:], strict=False))
        ]
        device = qhb.System(circuit, drives[:: -1 if backwards else 1], frame=frame and frame.format(*names))
        spectrum = device.spectrum(order=4 if self.count + len(drives) < 5 else 2)
        methods = ("frequency", "anharmonicity", "lamb_shift", "stark_shift")
        found = {(method, k): getattr(spectrum, method)(names[k]) for method in methods for k in range(self.count)}
        found |= {(k, l): spectrum.cross_kerr(names[k], names[l]) for k, l in combinations(range(self.count), 2)}
        owners = dict(zip(names, "abcpq", strict=True))
        named = re.compile(rf"\b({'|'.join(names)})\b(?=[=\"]| [=+]| is [\d.e+-]+ MHz)")
        return found, without_energies(named.sub(lambda m: owners[m[1]], text) for text in spectrum.warnings)


CHANGES = {
    "renamed": lambda rng: {"names": [str(name) for name in rng.permutation(AWKWARD)[:5]]},
    "reordered": lambda rng: {"backwards": True},
    "turned": lambda rng: {"phase": rng.uniform(0, 3)},
    "scaled": lambda rng: {"scale": rng.choice([0.013, 0.37, 2.9])},
}


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("seed", range(12))
def test_the_spectrum_of_several_modes(seed, change):
    circuit, changed = Several(seed), CHANGES[change](np.random.default_rng(seed))
    (before, doubts), (after, changed_doubts) = circuit.figures(), circuit.figures(**changed)
    assert_alike(before, after, changed.get("scale", 1))
    assert changed_doubts == doubts


def test_those_circuits_draw_warnings():
    assert sum(bool(Several(seed).figures()[1]) for seed in range(12)) >= 2


def test_a_frame_that_is_given_does_not_favour_the_mode_listed_first():
    circuit = Several(4)
    circuit.tones = [(abs(np.diff(circuit.frequencies)[0]) / 2 + 0.05, 0.4, "charge")]
    frame = "{0} = {1} + 2 {3}" if circuit.frequencies[0] > circuit.frequencies[1] else "{1} = {0} + 2 {3}"
    assert_alike(circuit.figures(frame=frame)[0], circuit.figures(frame=frame, backwards=True)[0])


def one_mode(seed, *, name="", scale=1.0, phase=0.0):
    rng = np.random.default_rng(seed)
    EJ, EC = scale * rng.uniform(15, 35), scale * rng.uniform(0.12, 0.22)
    circuit = [Transmon(EJ, EC), ShuntedTransmon(EJ / 2, EC, EJ / 2), Snail(4 * EJ, EC / 2, 0.15, 0.3)][seed % 3]
    strength = [{"xi_squared": 0.2}, {"amplitude": circuit.frequency / 3}, {"stark_shift": -1e-3 * scale}][
        seed // 2 % 3
    ]
    return qhb.System(circuit, Drive(1.87 * circuit.frequency, name=name, phase=phase, **strength))


ONE_MODE_CHANGES = [{"name": "pump"}, {"phase": 2.1}, {"scale": 0.013}, {"scale": 2.9}]


@pytest.mark.parametrize("changed", ONE_MODE_CHANGES, ids=str)
@pytest.mark.parametrize("seed", range(6))
def test_a_resonance_and_a_spectrum_of_one_mode(seed, changed):
    def figures(device):
        found = device.resonance("3:2" if seed % 3 == 2 else "4:2", level=seed % 2, order=6)
        spectrum = device.spectrum(order=6)
        named = {"place": found.drive_frequency, "rabi": found.rabi, **spectrum.levels}
        return named, found.xi_squared.value, without_energies(found.warnings + spectrum.warnings)

    (before, power, doubts), (after, changed_power, changed_doubts) = (
        figures(one_mode(seed)),
        figures(one_mode(seed, **changed)),
    )
    assert_alike(before, after, changed.get("scale", 1))
    assert (changed_power, changed_doubts) == (pytest.approx(power, rel=1e-6), doubts)


@pytest.mark.parametrize("changed", ONE_MODE_CHANGES, ids=str)
def test_a_landscape_a_design_and_exact_floquet(changed):
    def figures(device, scale):
        landscape = device.landscape(photons=8, order=6, threshold=1e-5 * scale)
        design = device.design("4:2", vary="xi_squared", between=(0.1, 0.3), points=2, order=6, floquet=True)
        exact = device.floquet(levels=3)
        numbers = [*np.ravel(landscape.windows), *design.rabi.value, *design.rabi.error, *design.floquet_rabi]
        numbers += [x for line in landscape.lines for x in (*line.drive_frequency, *line.error, *line.stark_shift)]
        numbers += [level.energy for level in exact.levels]
        return np.divide(numbers, scale), exact.basis, without_energies(landscape.warnings + design.warnings)

    before, after = figures(one_mode(0), 1.0), figures(one_mode(0, **changed), changed.get("scale", 1.0))
    assert after[0] == pytest.approx(before[0], rel=1e-5, abs=1e-9)
    assert after[1:] == before[1:]


@pytest.mark.parametrize("changed", ONE_MODE_CHANGES, ids=str)
def test_cats_and_their_wells(changed):
    def figures(name="", phase=0.0, scale=1.0):
        circuit = Nonlinearity({3: 0.04 * scale, 4: 0.003 * scale}, scale)
        device = qhb.System(circuit, Drive(1.996 * scale, amplitude=0.2 * scale, name=name, phase=phase), frame="2:1")
        cats, wells = device.cats(order=6), device.metapotential(order=6)
        return {"gap": cats.gap}, [one.area or 0 for one in wells.extrema], cats.warnings + wells.warnings

    before, after = figures(), figures(**changed)
    assert_alike(before[0], after[0], changed.get("scale", 1))
    assert after[1:] == (pytest.approx(before[1], rel=1e-4), before[2])


def test_a_named_drive_leaves_its_resonance_in_place():
    device = system("transmon")
    found = replace(device, drives=replace(device.drives[0], name="pump")).resonance("4:2")
    assert found.drive_frequency.value == pytest.approx(10.912956, abs=1e-3)
    assert found.rabi.value == pytest.approx(7.404201e-3, rel=0.01)


@pytest.mark.parametrize("order", [slice(None), slice(None, None, -1)], ids=["second", "first"])
def test_the_charge_dispersion_is_that_of_the_qubit_wherever_it_is_listed(order):
    import scqubits

    columns = ([3.7, 4.8][order], [0.0001, 0.9999][order])
    circuit = Junction.from_participations(9, *columns, names=["cavity", "qubit"][order])
    found = qhb.System(circuit).spectrum(order=10).anharmonicity("qubit")
    exact = [np.diff(scqubits.Transmon(9, 4.8**2 / 72, ng, 30).eigenvals(3), 2)[0] for ng in (0, 0.5)]
    assert np.ptp(exact) > 0.015
    assert max(abs(found.value - one) for one in exact) < found.error < 0.03


def test_a_stark_shift_on_a_resonance_is_that_of_the_dressed_levels():
    """At (3:1), level 4 repels level 1 by over half the shift, and level 0 is split about its centre."""
    found = system("transmon").vary(stark_shift="-100 MHz").resonance("3:1", floquet=True)
    on_line = system("transmon").vary(drive_frequency=found.floquet.drive_frequency, xi_squared=found.xi_squared.value)
    shift = on_line.floquet(levels=2).levels[1].energy - 5.845979
    assert min(abs(shift + side * found.floquet.rabi + 0.1) for side in (-1, 1)) < 2e-3
