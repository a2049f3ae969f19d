"""From a circuit's `Expansion` to its effective Hamiltonian K, as numbers."""
