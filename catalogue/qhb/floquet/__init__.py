"""Exact Floquet theory with the true potential: the check on the diagrams, never a source of their results."""
