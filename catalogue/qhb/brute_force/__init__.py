"""Diagonalization and Floquet theory on the true potential. They use no diagram, and check what the diagrams give."""
