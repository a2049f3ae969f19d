"""Cats in one mode of a network, against one period of the whole circuit in the lab frame."""

from dataclasses import replace
from functools import reduce

import numpy as np
import pytest
from scipy.linalg import expm

import qhb
from helpers import expansion_of, system
from independent_numerics import one_period
from qhb.circuits import Drive, Mode, Nonlinearity


def in_steps(device, cats, sizes, steps):
    """The splitting and the gap. Of `cats` only the mode and a well's place are used, to pick the Floquet states."""
    expansion = expansion_of(device)
    f = expansion.tones[0].frequency[0]
    values, vectors = np.linalg.eig(one_period(expansion, [sizes[name] for name in expansion.modes], steps))
    plus, minus = (expansion.amplitude(0)[0] * part[:, 0] for part in expansion.mode_response(0))

    def displaced(size, alpha):
        a = np.diag(np.sqrt(np.arange(1, size)), 1)
        return expm(alpha * a.T - np.conj(alpha) * a)

    def manifold(n):
        columns = [
            displaced(sizes[name], beta + cats.alpha * (name == cats.mode))[:, n * (name == cats.mode)]
            for name, beta in zip(expansion.modes, plus + minus.conj(), strict=True)
        ]
        return values[np.argsort(-abs(reduce(np.kron, columns).conj() @ vectors))[: cats.legs]] ** cats.legs

    first, second = (-np.angle(manifold(n) / manifold(0)[0]) * f / (2 * np.pi * cats.legs) for n in (0, 1))
    return np.ptp(first), abs(second.mean() - first.mean())


def exact_cats(device, cats, sizes):
    """Extrapolated to no time step."""
    coarse, fine = (np.array(in_steps(device, cats, sizes, steps)) for steps in (60, 120))
    return (4 * fine - coarse) / 3


def test_a_cat_beside_its_readout_has_the_exact_gap():
    device = system("kerr_cat_readout")
    cats = device.cats(order=8)
    splitting, gap = exact_cats(device, cats, {"snail": 36, "readout": 4})
    assert (cats.mode, cats.legs) == ("snail", 2)
    assert cats.gap.value == pytest.approx(gap, rel=2e-3)
    assert cats.splitting.value == pytest.approx(splitting, rel=0.05)


def beside(frequency, participation, **options):
    modes = [Mode(frequency, participation, "other"), Mode(1.0, 1, "cat")]
    drive = Drive(1.996, amplitude=0.2, mode="cat", name="pump")
    return qhb.System(Nonlinearity({3: 0.04, 4: 0.003}, modes), drive, **options)


def test_a_mode_that_takes_no_part_changes_nothing():
    alone, pair = system("kerr_cat"), beside(1.37, 1e-7)
    assert pair.cats(order=6).gap.value == pytest.approx(alone.cats(order=6).gap.value, rel=1e-8)
    assert pair.metapotential(order=6).to_dict()["domain"] == "cat"


@pytest.mark.parametrize("name", ["kerr_cat", "kerr_cat_readout"])
def test_the_frame_is_named_once(capsys, name):
    replace(system(name), frame=None).cats(tolerance="100 kHz" if name == "kerr_cat" else "1 MHz")
    assert capsys.readouterr().err.count("no frame is given") == 1


@pytest.mark.parametrize(
    ("device", "words"),
    [
        (lambda: system("ats_cat"), "only through loss"),
        (lambda: beside(0.9995, 0.1, frame="2 cat = pump"), "is resonant and fills them"),
        (lambda: beside(1.37, 0.1, frame="generic"), "2 MODE = TONE"),
    ],
)
def test_refusals(device, words):
    with pytest.raises(qhb.InputError, match=words):
        device().cats(order=4)


@pytest.mark.filterwarnings("ignore::qhb.ValidityWarning")
@pytest.mark.parametrize(
    ("device", "order", "words"),
    [
        (lambda: beside(0.99, 0.05, frame="2 cat = pump"), 4, "a small denominator"),
        (lambda: system("kerr_cat").vary(amplitude=0.002, drive_frequency=2), 6, "too shallow"),
        (lambda: system("kerr_cat").vary(amplitude=0.4), 4, "has not converged"),
    ],
)
def test_doubts(device, order, words):
    assert words in " ".join(device().cats(order=order).warnings)


def test_a_small_cat_has_room():
    assert not system("kerr_cat").vary(amplitude=0.01).cats(order=2).warnings


def test_a_cat_that_reaches_its_cutoff_is_doubted(monkeypatch):
    monkeypatch.setattr("qhb.predictions.cats.phase_space.SPREADS", 1)
    monkeypatch.setattr("qhb.predictions.cats.manifold.SPARE_STATES", 1)
    with pytest.warns(qhb.ValidityWarning, match="spurious states"):
        system("kerr_cat").cats(order=2)


@pytest.mark.filterwarnings("ignore::qhb.ValidityWarning")
def test_the_far_extrema_of_a_truncated_polynomial_are_left_out():
    found = system("kerr_cat").vary(amplitude=0.01, drive_frequency=2).metapotential(order=4)
    assert [one.kind for one in found.extrema] == ["saddle", "maximum"]


@pytest.mark.filterwarnings("ignore::qhb.ValidityWarning")
def test_a_weak_drive_gets_one_frame_with_or_without_an_idle_mode():
    alone = replace(system("kerr_cat"), frame=None)
    one, other = (
        device.vary(amplitude=0.002, drive_frequency=1.98).metapotential(order=4)
        for device in (alone, beside(1.37, 1e-7))
    )
    assert (one.frame, other.frame) == ("2:1", "2 cat = pump")
    assert one(1 + 1j) == pytest.approx(other(1 + 1j), rel=1e-8)


@pytest.mark.filterwarnings("ignore::qhb.ValidityWarning")
def test_the_size_and_the_energies_of_a_cat_have_error_bars_that_hold_a_higher_order():
    device = system("kerr_cat")
    rough, fine = device.cats(order=6), device.cats(order=10)
    assert rough.alpha_squared.value == abs(rough.alpha) ** 2
    assert abs(rough.alpha_squared.value - fine.alpha_squared.value) < rough.alpha_squared.error < 1
    assert np.all(abs(rough.energies - fine.energies) < rough.energy_errors)
