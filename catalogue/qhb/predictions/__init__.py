"""From the effective Hamiltonian of a circuit to what it will do, with errors and warnings."""
