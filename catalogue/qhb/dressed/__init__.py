"""The matrix of K on Fock states and drive photons, its eigenstates, and their names."""
