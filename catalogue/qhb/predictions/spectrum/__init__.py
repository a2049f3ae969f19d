"""Levels, shifts and Kerr coefficients."""
