"""Bases of product states."""

from itertools import product

from qhb.model.transition import Quanta


def fock_states(modes: int, cut: int) -> list[Quanta]:
    return [state for state in product(range(cut + 1), repeat=modes) if sum(state) <= cut]
