"""The pairs of values that fix a transmon, such as f01 and the anharmonicity, and the E_J and E_C that they give.

Every figure of a transmon is E_C times a function of E_J/E_C. So the quotient of two figures fixes E_J/E_C, and
either figure then fixes E_C. The same holds for a shunted transmon at a given E_L/E_J.
"""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from qhb.brute_force import charge_basis
from qhb.circuits import electrical
from qhb.circuits.electrical import CHARGING, JOSEPHSON
from qhb.circuits.fields import Reader, frequency
from qhb.circuits.kinds import fitting
from qhb.circuits.sweep import Parameter, Sweep
from qhb.reading.quantities import Quantity, Real, checked
from qhb.support.errors import InputError

Figures = dict[str, np.ndarray]
"""EJ, EC, f01, f12 and the anharmonicity by those names, each by point."""

SPECTRAL = ("f01", "f12", "anharmonicity")
"""The values that are read off a spectrum."""
READERS: dict[str, Reader] = {
    "EJ": frequency(2000),
    "LJ": electrical.READERS["LJ"],
    "Ic": electrical.READERS["Ic"],
    "EC": frequency(20),
    "C": electrical.READERS["C"],
    "f01": frequency(200),
    "f12": frequency(200),
    "anharmonicity": frequency(5, "negative"),
}
"""Every value by which a transmon can be given, with the function that reads it."""

RATIO_RANGE = (0.5, 1e7)
"""The range of E_J/E_C in which the fit of a transmon looks."""
TYPICAL_RATIO = 300.0
"""The E_J/E_C from which the first, approximate fit starts."""
DEEP_RATIO = 40.0
"""From this E_J/E_C on, the offset charge is too weak to give a pair a second solution. No fit starts below it."""
LONGEST_STEP = 0.7
"""A step changes E_J/E_C by at most about a factor of two, so that it does not jump over the deepest solution."""
AIMED_MISFIT = 1e-12
"""The relative misfit at which a fit stops."""
ROUNDING = 4e-16
"""The anharmonicity is a difference of levels of the size of E_J, so its relative rounding is this times E_J/E_C."""
ACCEPTED_MISFIT = 1e-8
"""If a larger relative misfit remains, no circuit has the given values."""


def parameters_of(values: Mapping[str, Real]) -> dict[str, Parameter]:
    """The values with their units. Whatever is not a capacitance, an inductance or a current is in GHz."""
    return {key: Parameter(value, electrical.UNITS.get(key, "GHz")) for key, value in values.items()}


def read_pair(given: Mapping[str, Quantity]) -> dict[str, Real]:
    """The two values that fix a transmon, read and checked. A value of None counts as not given."""
    junction_key = electrical.the_one(JOSEPHSON, given)
    capacitor_key = electrical.the_one(CHARGING, given)
    keys = [key for key in (junction_key, capacitor_key) if key]
    keys += [key for key in SPECTRAL if given.get(key) is not None]
    if len(keys) > 2:
        raise InputError(f"{', '.join(keys)} are more than a transmon needs; give either EJ and EC, or any other two")
    if len(keys) < 2:
        absent = "EJ" if set(keys) <= set(CHARGING) else "EC"
        raise InputError(f"{absent} is missing; a transmon needs two of {', '.join(READERS)}")
    return {key: READERS[key](key, given[key]) for key in keys}


def _figure_named_by(key: str) -> str:
    """The figure that a key gives. For example, LJ and Ic both give EJ."""
    if key in JOSEPHSON:
        return "EJ"
    if key in CHARGING:
        return "EC"
    return key


def revised_pair(
    pair: Mapping[str, Quantity], changes: Mapping[str, Quantity], present: Callable[[str], Real]
) -> dict[str, Quantity]:
    """The pair that describes a transmon after some of its values are set.

    Two new values are the new pair. One new value takes the place of the old value that gives the same figure: if
    the pair has EJ and you set LJ, LJ takes its place. If the pair has no such value, the new one is joined by the
    figure that a designer would hold fixed.

    Args:
        pair: the two values from which the transmon was made.
        changes: the values that are set.
        present: gives the transmon's present EJ, EC or f01 by name.
    """
    if not changes:
        return dict(pair)
    if len(changes) > 1:
        return dict(changes)
    (key,) = changes
    figure = _figure_named_by(key)
    kept = {old: value for old, value in pair.items() if _figure_named_by(old) != figure}
    if len(kept) == 2:
        held = _held_figure(figure, pair)
        kept = {held: pair[held] if held in pair else present(held)}
    return kept | dict(changes)


def _held_figure(varied: str, pair: Mapping[str, Quantity]) -> str:
    """The figure that stays fixed while a figure outside the pair is varied."""
    if varied == "EJ":
        return "EC"
    if varied == "EC":
        return "EJ"
    if varied == "f01":
        return "anharmonicity" if "anharmonicity" in pair else "EC"
    return "f01"


def figures_from(ratio: np.ndarray, f01: np.ndarray, f12: np.ndarray) -> Figures:
    """All the figures in units of E_C, from E_J/E_C and the two lowest transitions in that unit."""
    return {"EJ": ratio, "EC": np.ones_like(ratio), "f01": f01, "f12": f12, "anharmonicity": f12 - f01}


def exact_figures(ratio: np.ndarray, ng: np.ndarray) -> Figures:
    """A transmon's figures in units of E_C, by diagonalization. E_J/E_C and the offset charge are given by point."""
    f01, f12 = charge_basis.transitions(ratio, ng)
    return figures_from(ratio, f01, f12)


def _asymptotic_figures(ratio: np.ndarray) -> Figures:
    """The same figures from the first terms in s = √(2E_C/E_J) (Didier et al., arXiv:1706.06566), to start a fit."""
    s = np.sqrt(2 / ratio)
    f01 = 4 / s - np.polyval([19 / 128, 21 / 128, 1 / 4, 1], s)
    anharmonicity = -np.polyval([3645 / 4096, 81 / 128, 9 / 16, 1], s)
    return figures_from(ratio, f01, f01 + anharmonicity)


def fit_ratio(
    figures_at: Callable[[np.ndarray], Figures],
    targets: Mapping[str, np.ndarray],
    start: np.ndarray,
    ratio_range: tuple[float, float] = RATIO_RANGE,
) -> tuple[np.ndarray, np.ndarray]:
    """The E_J/E_C at which two figures have the quotient of their targets, and whether it was found, both by point.

    Args:
        figures_at: gives the figures in units of E_C at each E_J/E_C.
        targets: the values of two figures in GHz, each by point.
        start: the first guess of E_J/E_C, by point.
        ratio_range: the lowest and the highest E_J/E_C to try.
    """
    numerator, denominator = targets
    wanted_quotient = targets[numerator] / targets[denominator]

    def misfit(log_ratio: np.ndarray) -> np.ndarray:
        figures = figures_at(np.exp(log_ratio[:, 0]))
        quotient = figures[numerator] / figures[denominator]
        return np.log(quotient / wanted_quotient)[:, None]

    lowest, highest = np.log(ratio_range)
    with np.errstate(all="ignore"):  # A quotient of the wrong sign has no logarithm, and the fitter backs away from it.
        log_ratio, misfits = fitting.fit(
            misfit,
            np.log(start)[:, None],
            tolerance=AIMED_MISFIT + ROUNDING * start[:, None],
            longest_step=LONGEST_STEP,
            bounds=(lowest, highest),
        )
    return np.exp(log_ratio[:, 0]), abs(misfits[:, 0]) < ACCEPTED_MISFIT


def _figures_given_by(pair: Mapping[str, Real]) -> dict[str, Real]:
    """The two figures in GHz that a pair of values gives."""
    figures = {}
    for key, value in pair.items():
        figures[_figure_named_by(key)] = electrical.energy(key, value)
    if figures.keys() == {"f01", "f12"}:
        # The quotient f12 / f01 is close to 1 for every transmon, so it would fix E_J/E_C poorly.
        f12 = figures.pop("f12")
        figures["anharmonicity"] = f12 - figures["f01"]
    return figures


def _no_such_transmon(pair: Mapping[str, Real], sweep: Sweep, point: int) -> InputError:
    values = [f"{key} = {sweep.flat(value)[point]:g}" for key, value in pair.items()]
    return InputError(f"no such circuit has {' and '.join(values)}; check both and their units, or give EJ and EC")


def energies_from(pair: Mapping[str, Real], ng: Real) -> tuple[Real, Real]:
    """E_J and E_C of the transmon that has a pair of values. Of several such transmons, it has the largest E_J/E_C."""
    given = _figures_given_by(pair)
    if given.keys() == {"EJ", "EC"}:
        return given["EJ"], given["EC"]

    sweep = Sweep(np.broadcast(ng, *given.values()).shape)
    targets = {name: sweep.flat(value) for name, value in given.items()}
    figures_at = partial(exact_figures, ng=sweep.flat(ng))

    # A cheap fit of the asymptotic series gives the start of the exact fit.
    estimate, _ = fit_ratio(_asymptotic_figures, targets, sweep.flat(TYPICAL_RATIO))
    start = np.maximum(estimate, DEEP_RATIO)
    ratio, is_found = fit_ratio(figures_at, targets, start)
    if not is_found.all():
        raise _no_such_transmon(pair, sweep, int(is_found.argmin()))

    if "EC" in targets:
        EC = targets["EC"]
    else:
        name = next(iter(targets))
        in_units_of_EC = figures_at(ratio)[name]
        EC = targets[name] / in_units_of_EC
    EJ = EC * ratio
    return checked(sweep.shaped(EJ)), checked(sweep.shaped(EC))
