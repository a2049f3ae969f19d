"""Multiphoton resonances, from the diagrams."""
