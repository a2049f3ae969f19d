"""Figures. Results reach these through their `plot` methods."""
