"""How a spectrum is computed: by the series, at an order that is given or found; or exactly, if the state tunnels."""

from qhb.brute_force import methods
from qhb.circuits.device import Device
from qhb.effective.problem import Problem
from qhb.predictions.spectrum.fock_states import Photons
from qhb.predictions.spectrum.spectrum import KERR_QUANTA, Spectrum
from qhb.reading.quantities import Quantity
from qhb.support import limits
from qhb.uncertainty import order_choice
from qhb.uncertainty.exact_fallback import ExactLadder


def compute(
    problem: Problem, device: Device, order: int | None, tolerance: Quantity | None, quanta: int, photons: Photons
) -> Spectrum:
    """The spectrum that `System.spectrum` returns, where the arguments are explained."""
    quanta = limits.whole("quanta", quanta, 1, limits.LEVELS)
    if methods.can_sweep(problem.expansion) and problem.expansion.tunnels.any():
        given = 0 if order is None else limits.whole("the order", order, 1, limits.ORDER)
        return exactly(problem, device, given, quanta, photons)

    def through(order: int) -> Spectrum:
        return Spectrum(problem, order, quanta, photons)

    # A filled mode needs every term of K.
    quanta_of_K = None if photons else max(quanta, KERR_QUANTA)
    spectrum, reason = order_choice.settled(problem, order, tolerance, through, _attempt, quanta=quanta_of_K)
    spectrum.convergence = reason
    return spectrum


def exactly(problem: Problem, device: Device, order: int = 0, quanta: int = 2, photons: Photons = None) -> Spectrum:
    """The spectrum of one undriven mode by exact diagonalization. The order is only recorded."""
    expansion = problem.expansion
    points = (point.expansion for point in device.points())
    ladder = ExactLadder(expansion, points, max(quanta, KERR_QUANTA), expansion.doubts, is_beside_series=False)
    return Spectrum(problem, order, quanta, photons, ladder)


def _attempt(spectrum: Spectrum) -> order_choice.Attempt:
    """The errors of all that a spectrum prints, by which its order is judged."""
    estimates = spectrum.figures | {str(state): level for state, level in spectrum.levels.items()}
    return order_choice.Attempt.of(estimates, spectrum.warnings)
