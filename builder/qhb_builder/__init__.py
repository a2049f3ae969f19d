"""Enumerate, hash, count and store tree diagrams. This package is internal: scripts use `qhb`."""
