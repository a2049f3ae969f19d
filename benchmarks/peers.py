"""Couplers and a chain of transmons in scqubits and QuTiP, whose brute force is what qhb's series compete with."""

from functools import reduce
from itertools import combinations, product

import numpy as np
import qutip
import scqubits

CHARGING = 19.370229324659
"""E_C C, in GHz fF."""


def _joined(transmons, EC):
    """With the coupling 8 E_C,ij n_i n_j between every pair."""
    space = scqubits.HilbertSpace(transmons)
    for i, j in combinations(range(len(transmons)), 2):
        space.add_interaction(g_strength=8 * EC[i, j], op1=transmons[i].n_operator, op2=transmons[j].n_operator)
    return space


def _charging_energies(to_ground, between):
    C = np.diag(np.array(to_ground, dtype=float))
    for (i, j), value in between.items():
        C[[i, j], [i, j]] += value
        C[[i, j], [j, i]] -= value
    return CHARGING * np.linalg.inv(C)


def coupler_zz(fluxes, levels):
    """That of data/systems/tunable_coupler.toml, with so many levels of q1, the coupler and q2."""
    EC = _charging_energies([95, 228, 98], {(0, 1): 5.36, (1, 2): 5.36, (0, 2): 0.125})
    q1 = scqubits.Transmon(EJ=12.2, EC=EC[0, 0], ng=0, ncut=12, truncated_dim=levels[0])
    q2 = scqubits.Transmon(EJ=11.9, EC=EC[2, 2], ng=0, ncut=12, truncated_dim=levels[2])
    coupler = scqubits.TunableTransmon(EJmax=60, EC=EC[1, 1], d=4 / 60, flux=0, ng=0, ncut=18, truncated_dim=levels[1])
    sweep = scqubits.ParameterSweep(
        _joined([q1, coupler, q2], EC),
        {"flux": np.asarray(fluxes)},
        lambda flux: setattr(coupler, "flux", flux),
        evals_count=10,
        subsys_update_info={"flux": [coupler]},
        deepcopy=False,
        ignore_low_overlap=True,
    )
    E = {state: np.asarray(sweep.energy_by_bare_index(state)) for state in ((0, 0, 0), (1, 0, 0), (0, 0, 1), (1, 0, 1))}
    return E[1, 0, 1] - E[1, 0, 0] - E[0, 0, 1] + E[0, 0, 0]


def chain_zz(EJ, levels):
    """Of every pair of transmons of 90 fF, with 0.25 fF between neighbours."""
    size = len(EJ)
    EC = _charging_energies([90] * size, {(n, n + 1): 0.25 for n in range(size - 1)})
    transmons = [scqubits.Transmon(EJ=EJ[n], EC=EC[n, n], ng=0, ncut=14, truncated_dim=levels) for n in range(size)]
    energies, vectors = _joined(transmons, EC).eigensys(evals_count=(size + 1) * (size + 2) // 2)
    weights = np.array([abs(vector.full().ravel()) for vector in vectors])

    def level(*excited):
        return energies[weights[:, sum(levels ** (size - 1 - n) for n in excited)].argmax()]

    return np.array([level(i, j) - level(i) - level(j) + level() for i, j in combinations(range(size), 2)])


def _island(EJ, EC, levels):
    """A transmon's energies, and its charge and cos(phi) between them."""
    qubit = scqubits.Transmon(EJ=EJ, EC=EC, ng=0, ncut=20, truncated_dim=levels)
    operators = (qubit.matrixelement_table(name, evals_count=levels) for name in ("n_operator", "cos_phi_operator"))
    return qubit.eigenvals(levels), *operators


def parametric_gate(quanta):
    """That of data/systems/parametric_gate.toml on the odd states of up to so many quanta, for QuTiP's `FloquetBasis`.

    Returns the function from a flux amplitude, a frequency and a tolerance to half the gap of the two qubits' modes.
    """
    EC = _charging_energies([95, 228, 98], {(0, 1): 5.36, (1, 2): 5.36, (0, 2): 0.125})
    SQUID = 72 * np.cos(np.pi / 4)
    parts = [_island(EJ, EC[k, k], quanta + 1) for k, EJ in enumerate((13.5, SQUID, 11.5))]
    states = list(product(range(quanta + 1), repeat=3))
    kept = [n for n, state in enumerate(states) if sum(state) <= quanta and sum(state) % 2]

    def whole(operators):
        factors = [operators.get(k, np.eye(quanta + 1)) for k in range(3)]
        return reduce(np.kron, factors)[np.ix_(kept, kept)]

    H = sum(whole({k: np.diag(part[0] - part[0][0])}) for k, part in enumerate(parts))
    H = H + sum(8 * EC[i, j] * whole({i: parts[i][1], j: parts[j][1]}) for i, j in combinations(range(3), 2))
    static, pumped = (qutip.Qobj(2 * np.pi * one) for one in (H - H[0, 0] * np.eye(len(H)), -whole({1: parts[1][2]})))
    qubits = [kept.index(states.index(state)) for state in ((1, 0, 0), (0, 0, 1))]

    def rabi(amplitude, f, tolerance):
        def EJ(t):
            return 72 * np.cos(np.pi * (0.25 + amplitude * np.cos(2 * np.pi * f * t))) - SQUID

        options = {"method": "dop853", "atol": tolerance, "rtol": tolerance, "nsteps": 10**6}
        basis = qutip.FloquetBasis(qutip.QobjEvo([static, [pumped, EJ]]), 1 / f, options=options, precompute=[0, 1 / f])
        weights = (abs(basis.mode(0, data=True).to_array()[qubits]) ** 2).sum(axis=0)
        gap = np.ptp(basis.e_quasi[np.argsort(-weights)[:2]]) / (2 * np.pi)
        return min(gap, f - gap) / 2

    return rabi
