"""The tunable coupler and a chain of transmons in scqubits, whose brute force is what qhb's series compete with."""

from itertools import combinations

import numpy as np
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
