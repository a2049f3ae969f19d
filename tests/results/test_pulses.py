"""Pulses against the Schrödinger equation in the lab, and the warnings about their speed."""

import re
import warnings
from functools import reduce
from itertools import pairwise

import numpy as np
import pytest
import qutip

import qhb
from helpers import expansion_of, system
from qhb.circuits import Drive, Element, Netlist, Nonlinearity

OPTIONS = {"atol": 1e-9, "rtol": 1e-8, "nsteps": 10**7}
STEPS_PER_NS = 400
VALUES = {"g3": 0.015, "g4": 0.002, "delta": -0.005, "omega_d": 2.01, "xi": 0.4j}


def ramp(length):
    return lambda t: np.sin(np.pi / 2 * min(t / length, 1)) ** 2


class Lab:
    """H₀ + 2 Re[amplitude s(t) exp(-iωt)] D in GHz, with the whole potential and one tone. It uses no diagram."""

    def __init__(self, device, sizes):
        expansion = expansion_of(device)
        wider = [np.linalg.eigh(np.diag(np.sqrt(np.arange(1, n + 4)), 1), "U") for n in sizes]
        grid = np.stack(np.meshgrid(*(x for x, _ in wider), indexing="ij"), axis=-1).reshape(-1, len(sizes))
        rotation = reduce(np.kron, [vectors[:n] for (_, vectors), n in zip(wider, sizes, strict=True)])
        V = sum(junction.anharmonic(grid @ junction.participations[:, 0]) for junction in expansion.junctions)
        a = [qutip.expand_operator(qutip.destroy(n), sizes, k) for k, n in enumerate(sizes)]
        self.H0 = qutip.Qobj(rotation * V @ rotation.T, dims=a[0].dims)
        self.H0 += sum(f * one.dag() * one for f, one in zip(expansion.frequencies[:, 0], a, strict=True))
        (tone,) = expansion.tones
        raising, lowering = (force[:, 0] for force in tone.coupling.forces(tone.frequency))
        phase = np.exp(0.5j * np.angle(raising @ lowering))
        self.D = sum(F * one.dag() + G * one for F, G, one in zip(raising, lowering, a, strict=True)) / phase
        assert (self.D - self.D.dag()).norm() < 1e-12
        self.amplitude = phase * expansion.amplitude(0)[0]
        self.frequency = tone.frequency[0]

    def evolved(self, state, envelope, start, end):
        """By a split step, in the eigenbasis of D."""
        steps = 1 + int(STEPS_PER_NS * (end - start))
        dt = (end - start) / steps
        values, basis = np.linalg.eigh(self.D.full())
        half = basis.conj().T @ (-1j * np.pi * dt * self.H0).expm().full() @ basis
        psi = basis.conj().T @ state.full().ravel()
        for t in start + dt * (np.arange(steps) + 0.5):
            force = 2 * np.real(self.amplitude * envelope(t) * np.exp(-2j * np.pi * self.frequency * t))
            psi = half @ (np.exp(-2j * np.pi * dt * force * values) * (half @ psi))
        return qutip.Qobj(basis @ psi, dims=state.dims)


def evolved(H, start, end):
    return qutip.sesolve(H, start, [0, end], options=OPTIONS).final_state


def infidelity(one, other):
    return 1 - abs(one.overlap(other)) ** 2


def oscillator(amplitude, frequency=2.01, frame="2:1"):
    return qhb.System(Nonlinearity({3: 0.015, 4: 0.002}, 1.0), Drive(frequency, amplitude=amplitude), frame=frame)


def heard(K, cutoff, envelope, end, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        H = K.to_qutip(cutoff, envelope=envelope, times=(0, end), **options)
    return H, " ".join(str(one.message) for one in caught)


def test_a_kerr_cat_is_ramped_up():
    size = 26
    end = 60

    def envelope(t):
        return ramp(end)(t) * np.exp(1j * (1 - t / end) ** 2)

    device = oscillator(0.6)
    K = device.hamiltonian(order=6)
    vacuum = qutip.basis(size, 0)
    effective = evolved(K.to_qutip(size, two_pi=True, envelope=envelope, times=(0, end)), vacuum, end)
    exact = Lab(device, [size]).evolved(oscillator(0).transformation(order=4).to_lab(vacuum), envelope, 0, end)
    assert qutip.expect(qutip.num(size), effective) > 2
    assert infidelity(exact, device.transformation(order=4).to_lab(effective, t=end)) < 3e-4


def test_a_beam_splitter_swaps_a_photon():
    sizes = [5, 11]
    end = 47
    circuit = Netlist(
        [
            Element(("cavity", "ground"), L=14, C=400),
            Element(("snail", "ground"), EJ=13.2, C=110),
            Element(("snail", "ground"), EJ=90, junctions=3, name="array", flux=0.35),
            Element(("cavity", "snail"), C=40),
        ]
    )
    device = qhb.System(circuit, Drive(3.2928, charge={"snail": 1.5}, name="pump"), frame="snail = cavity + pump")

    def envelope(t):
        return ramp(8)(min(t, end - t))

    H = device.hamiltonian(order=6).to_qutip(3, two_pi=True, envelope={"pump": envelope}, times=(0, end))
    lab = Lab(device, sizes)
    levels = lab.H0.eigenstates()[1]
    photons = ([1, 0], [0, 1])
    bare = [qutip.basis([3, 3], n) for n in photons]
    dressed = [max(levels, key=lambda level: abs(level.overlap(qutip.basis(sizes, n)))) for n in photons]
    effective = evolved(H, bare[0], end)
    exact = lab.evolved(dressed[0], envelope, 0, end)
    ours = [abs(state.overlap(effective)) for state in bare]
    assert ours == pytest.approx([abs(state.overlap(exact)) for state in dressed], abs=0.01)
    assert ours[1] ** 2 > 0.99


@pytest.mark.parametrize(
    ("frequency", "frame", "amplitude", "length", "process"),
    [
        (2.01, "2:1", 0.6, 1, "1:1"),
        (2.01, "2:1", 0.6, 2, "1:1"),
        (2.01, "2:1", 0.6, 4, None),
        (1.1, "generic", 0.04, 8, "1:1"),
        (1.1, "generic", 0.04, 40, None),
        (2.1, "generic", 0.5, 5, "2:1"),
        (2.1, "generic", 0.5, 30, None),
    ],
)
@pytest.mark.filterwarnings("ignore:a small denominator")
def test_the_warning_comes_when_the_lab_leaves_the_effective_picture(frequency, frame, amplitude, length, process):
    size = 14
    envelope = ramp(length)
    times = length * np.linspace(0, 1, 6)
    devices = [oscillator(amplitude * envelope(t), frequency, frame) for t in times]
    changes = [device.transformation(order=3) for device in devices]
    H, said = heard(devices[-1].hamiltonian(order=4), size, envelope, length, two_pi=True)
    vacuum = qutip.basis(size, 0)
    effective = qutip.sesolve(H, vacuum, times, options=OPTIONS).states
    lab = Lab(devices[-1], [size])
    exact = [changes[0].to_lab(vacuum)]
    for start, end in pairwise(times):
        exact.append(lab.evolved(exact[-1], envelope, start, end))
    steps = zip(exact, changes, effective, times, strict=True)
    missed = max(infidelity(state, change.to_lab(ours, t=t)) for state, change, ours, t in steps)
    if process is None:
        assert not said
        assert missed < 1e-3
    else:
        assert f"by {process}," in said
        assert 0.5 < float(re.search(r"about (\S+)", said)[1]) / missed < 2


@pytest.fixture
def K(catalogue):
    return catalogue.hamiltonian(qhb.Oscillator("2:1", mixers=[3, 4]), order=4).subs(VALUES)


def test_a_symbolic_hamiltonian_warns_as_its_system_does(K):
    _, symbolic = heard(K, 30, ramp(1), 1, two_pi=True)
    _, numeric = heard(oscillator(0.6).hamiltonian(order=4), 30, ramp(1), 1, two_pi=True)
    assert 1 <= float(re.search(r"about (\S+)", symbolic)[1]) / float(re.search(r"about (\S+)", numeric)[1]) <= 5
    assert "too fast" in heard(K, 30, ramp(8), 8)[1]  # the same numbers, as angular frequencies
    assert not heard(K, 30, ramp(8), 8, two_pi=True)[1]


def test_a_jump_is_found_in_a_long_pulse(K):
    assert "too fast" in heard(K, 30, lambda t: t > 3e5, 1e6)[1]
    assert "too fast" in heard(K, 30, lambda t: 777 < t < 779, 5000)[1]
    assert not heard(K, 30, lambda t: 1, 1e6)[1]


def test_two_mixers_in_cascade_count_as_one(catalogue):
    """With g₃ alone, 3:1 has no vertex of its own."""
    K = catalogue.hamiltonian(qhb.Oscillator("generic", mixers=[3]), order=2)
    assert "by 3:1" in heard(K.subs(g3=0.02, omega_o=1, omega_d=3, xi=0.5), 5, ramp(100), 100)[1]


def test_a_turning_phase_is_a_detuning(catalogue):
    """At 0.1 from the mode, a tone that is moved by 0.003 has 3% more or less ξ, however weak it is."""
    values = {"g4": 0.002, "omega_o": 1, "omega_d": 1.1, "xi": 0.05}
    K = catalogue.hamiltonian(qhb.Oscillator("generic", mixers=[4]), order=2).subs(values)
    assert "change xi by 3%" in heard(K, 5, lambda t: np.exp(0.003j * t), 2000)[1]
    assert not heard(K, 5, lambda t: np.exp(0.0003j * t), 2000)[1]


@pytest.mark.filterwarnings("ignore::qhb.ValidityWarning")
@pytest.mark.parametrize("two_pi", [False, True])
def test_every_power_and_every_slow_phase_is_held(catalogue, two_pi):
    model = qhb.Oscillator("generic", modes=["a"], tones=["one", "two"], keep=["2 a = one + two"], mixers=[4])
    values = {"g4": 0.002, "omega_a": 1, "omega_one": 0.63, "omega_two": 1.38}
    K = catalogue.hamiltonian(model, order=4).subs(values)
    envelopes = {"one": lambda t: (0.3 + 0.1j) * t, "two": lambda t: np.exp(-1j * t) / 2}
    t = 2.3
    for given in (envelopes, {"two": envelopes["two"]}):
        H = K.subs(xi_one=0.3j, xi_two=0.2).to_qutip(5, two_pi=two_pi, envelope=given, times=[0, 1, 3])
        now = K.subs(xi_one=0.3j * given.get("one", lambda t: 1)(t), xi_two=0.2 * given["two"](t))
        angular = 2 * np.pi if two_pi else 1
        assert H(t).full() == pytest.approx(angular * now.to_matrix(5, t=angular * t), abs=1e-14)
    with pytest.raises(qhb.InputError, match="by name"):
        K.to_qutip(5, envelope=ramp(1), times=(0, 1))
    with pytest.raises(qhb.InputError, match="use one, two"):
        K.to_qutip(5, envelope={"three": ramp(1)}, times=(0, 1))


def test_an_envelope_keeps_its_value_outside_the_times(K):
    H = K.to_qutip(30, envelope=lambda t: t / 500, times=(0, 500))
    assert H(600) == K.to_qutip(30)
    assert H(-100) == K.to_qutip(30, envelope=lambda t: 0, times=(0, 1))(0)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"envelope": ramp(1)}, "needs times"),
        ({"times": (0, 1)}, "give envelope too"),
        ({"envelope": ramp(1), "times": 5}, "must be finite and rise"),
        ({"envelope": ramp(1), "times": (1, 0)}, "must be finite and rise"),
        ({"envelope": [0, 1], "times": (0, 1)}, "function of time"),
        ({"envelope": {"pump": ramp(1)}, "times": (0, 1)}, "the function alone"),
        ({"envelope": lambda t, args: t, "times": (0, 1)}, "the time alone"),
        ({"envelope": lambda t: None, "times": (0, 1)}, "one number"),
        ({"envelope": lambda t: np.nan, "times": (0, 1)}, "make it finite"),
    ],
)
def test_bad_pulses_are_refused(K, arguments, words):
    with pytest.raises(qhb.InputError, match=words):
        K.to_qutip(30, **arguments)


def test_hamiltonians_that_take_no_envelope():
    pulse = {"two_pi": True, "envelope": ramp(50), "times": (0, 50)}
    with pytest.raises(qhb.InputError, match="without self_consistent"):
        system("kerr_cat").hamiltonian(order=4, self_consistent=True).to_qutip(30, **pulse)
    with pytest.raises(qhb.InputError, match="no tone"):
        qhb.System(Nonlinearity({4: 0.002}, 1.0)).hamiltonian(order=2).to_qutip(5, **pulse)
