"""What scripts can ask of a circuit whose nonlinearity lies in one coordinate."""

from abc import abstractmethod

from qhb.circuits.base import Circuit
from qhb.model.mixers import Ranks
from qhb.reading.quantities import Real


class OneJunction(Circuit):
    """A circuit whose nonlinearity lies in one coordinate x = Σ λ_k (a_k + a_k†).

    >>> qhb.circuits.Transmon(EJ=30, EC=0.15).mixers
    'even'
    """

    @property
    @abstractmethod
    def mixers(self) -> Ranks:
        """The mixers that the circuit has: ``"even"``, ``"all"``, or the ranks of those that are not zero."""

    @abstractmethod
    def g(self, m: int) -> Real:
        """The mixer g_m in GHz. The Hamiltonian holds the term (g_m / m) x^m.

        Args:
            m: the mixer's rank, from 3.

        >>> round(float(qhb.circuits.Transmon(EJ=30, EC=0.15).g(4)), 9)
        -0.05
        """

    @property
    @abstractmethod
    def phi_zps(self) -> Real | None:
        """The zero-point spread of the phase φ = φ_zps x, or None if the circuit has no phase."""
