"""From effective Hamiltonians to what a circuit will do."""
