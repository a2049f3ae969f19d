"""Couplers and a chain of transmons, solved by brute force in scqubits and QuTiP. qhb's series compete with these.

Energies are in GHz, and capacitances in fF.
"""

from functools import reduce
from itertools import combinations, product
from math import comb
from typing import NamedTuple

import numpy as np
import qutip
import scqubits

EC_TIMES_C = 19.370229324659
"""e² / 2h, in GHz fF."""


def _charging_energies(to_ground, between):
    """The matrix E_C, from each island's capacitance to ground and those between pairs of islands."""
    C = np.diag(np.array(to_ground, dtype=float))
    for (i, j), capacitance in between.items():
        C[i, i] += capacitance
        C[j, j] += capacitance
        C[i, j] -= capacitance
        C[j, i] -= capacitance
    return EC_TIMES_C * np.linalg.inv(C)


def _coupler_charging_energies():
    """E_C of q1, the coupler and q2, which the examples `tunable_coupler` and `parametric_gate` share."""
    return _charging_energies([95, 228, 98], {(0, 1): 5.36, (1, 2): 5.36, (0, 2): 0.125})


def _coupled(transmons, EC):
    """The transmons' joint Hilbert space, with the coupling 8 E_C,ij n_i n_j between every pair."""
    space = scqubits.HilbertSpace(transmons)
    for i, j in combinations(range(len(transmons)), 2):
        space.add_interaction(g_strength=8 * EC[i, j], op1=transmons[i].n_operator, op2=transmons[j].n_operator)
    return space


def coupler_zz(fluxes, levels):
    """The ZZ of the example `tunable_coupler` at each flux. `levels` is how many q1, the coupler and q2 each keep."""
    EC = _coupler_charging_energies()
    q1 = scqubits.Transmon(EJ=12.2, EC=EC[0, 0], ng=0, ncut=12, truncated_dim=levels[0])
    coupler = scqubits.TunableTransmon(EJmax=60, EC=EC[1, 1], d=4 / 60, flux=0, ng=0, ncut=18, truncated_dim=levels[1])
    q2 = scqubits.Transmon(EJ=11.9, EC=EC[2, 2], ng=0, ncut=12, truncated_dim=levels[2])

    def set_flux(flux):
        coupler.flux = flux

    sweep = scqubits.ParameterSweep(
        _coupled([q1, coupler, q2], EC),
        {"flux": np.asarray(fluxes)},
        set_flux,
        evals_count=10,
        subsys_update_info={"flux": [coupler]},
        deepcopy=False,
        ignore_low_overlap=True,
    )

    def energy(in_q1, in_q2):
        return np.asarray(sweep.energy_by_bare_index((in_q1, 0, in_q2)))

    return energy(1, 1) - energy(1, 0) - energy(0, 1) + energy(0, 0)


def chain_zz(EJ, levels):
    """The ZZ of every pair in a chain of transmons of 90 fF, with 0.25 fF between neighbours.

    Each transmon keeps `levels` levels. The pairs are in the order of `itertools.combinations`.
    """
    size = len(EJ)
    neighbours = {(n, n + 1): 0.25 for n in range(size - 1)}
    EC = _charging_energies([90] * size, neighbours)
    transmons = [scqubits.Transmon(EJ=EJ[n], EC=EC[n, n], ng=0, ncut=14, truncated_dim=levels) for n in range(size)]

    states_of_up_to_two_quanta = comb(size + 2, 2)
    energies, vectors = _coupled(transmons, EC).eigensys(evals_count=states_of_up_to_two_quanta)
    overlaps = np.array([abs(vector.full().ravel()) for vector in vectors])  # by eigenstate and bare state

    def energy(*excited):
        """The energy of the eigenstate that is most like the bare state with one quantum in each of `excited`."""
        quanta = [int(n in excited) for n in range(size)]
        bare_state = np.ravel_multi_index(quanta, [levels] * size)
        return energies[overlaps[:, bare_state].argmax()]

    pairs = combinations(range(size), 2)
    return np.array([energy(i, j) - energy(i) - energy(j) + energy() for i, j in pairs])


class Island(NamedTuple):
    """A transmon in its own eigenbasis: its energies from the ground state, and the matrices of n and cos φ."""

    energies: np.ndarray
    charge: np.ndarray
    cos_phi: np.ndarray


def _island(EJ, EC, levels):
    transmon = scqubits.Transmon(EJ=EJ, EC=EC, ng=0, ncut=20, truncated_dim=levels)
    energies = transmon.eigenvals(levels)
    charge = transmon.matrixelement_table("n_operator", evals_count=levels)
    cos_phi = transmon.matrixelement_table("cos_phi_operator", evals_count=levels)
    return Island(energies - energies[0], charge, cos_phi)


def _squid_EJ(flux):
    """The Josephson energy of the symmetric SQUID of the example `parametric_gate`."""
    return 72 * np.cos(np.pi * flux)


class ParametricGate:
    """The example `parametric_gate` in QuTiP, on the product states of up to `quanta` quanta.

    H conserves the parity of the number of quanta, and the swap is between odd states. So only odd states are kept.
    """

    BIAS = 0.25
    """The static flux through the SQUID."""
    COUPLER = 1
    """The coupler's place among the islands, between the two qubits."""

    def __init__(self, quanta):
        self.levels = quanta + 1
        all_states = list(product(range(self.levels), repeat=3))
        odd_states = [state for state in all_states if sum(state) <= quanta and sum(state) % 2 == 1]
        self.kept = [all_states.index(state) for state in odd_states]
        self.swapped_states = [odd_states.index((1, 0, 0)), odd_states.index((0, 0, 1))]

        EC = _coupler_charging_energies()
        self.static_EJ = _squid_EJ(self.BIAS)
        islands = [_island(EJ, EC[k, k], self.levels) for k, EJ in enumerate((13.5, self.static_EJ, 11.5))]

        H = 0
        for k, island in enumerate(islands):
            H = H + self._product({k: np.diag(island.energies)})
        for i, j in combinations(range(3), 2):
            H = H + 8 * EC[i, j] * self._product({i: islands[i].charge, j: islands[j].charge})
        H = H - H[0, 0] * np.eye(len(H))  # small phases let the integrator take long steps
        self.static = qutip.Qobj(2 * np.pi * H)

        cos_phi = self._product({self.COUPLER: islands[self.COUPLER].cos_phi})
        self.pumped = qutip.Qobj(-2 * np.pi * cos_phi)

    def _product(self, matrix_by_island):
        """The tensor product of these matrices and of the identity on the other islands, on the kept states."""
        identity = np.eye(self.levels)
        factors = [matrix_by_island.get(k, identity) for k in range(3)]
        return reduce(np.kron, factors)[np.ix_(self.kept, self.kept)]

    def rabi(self, amplitude, frequency, tolerance):
        """Half the gap between the two Floquet modes that hold the qubits' excitation, under a flux pump."""

        def change_of_EJ(t):
            flux = self.BIAS + amplitude * np.cos(2 * np.pi * frequency * t)
            return _squid_EJ(flux) - self.static_EJ

        H = qutip.QobjEvo([self.static, [self.pumped, change_of_EJ]])
        period = 1 / frequency
        options = {"method": "dop853", "atol": tolerance, "rtol": tolerance, "nsteps": 10**6}
        floquet = qutip.FloquetBasis(H, period, options=options, precompute=[0, period])

        modes = floquet.mode(0, data=True).to_array()  # by bare state and Floquet mode
        weight_in_qubits = (abs(modes[self.swapped_states]) ** 2).sum(axis=0)
        two_modes = np.argsort(-weight_in_qubits)[:2]
        gap = np.ptp(floquet.e_quasi[two_modes]) / (2 * np.pi)
        return min(gap, frequency - gap) / 2  # quasienergies are known only modulo the pump's frequency
