"""The orders at which a series is cut off, so that its partial sums can be compared."""


def stages(order: int) -> list[int]:
    """The stages of a series through `order`: 0, and then every other order up to the last.

    They step by two, since a level gains little at the odd orders. Order 5 has the stages 0, 1, 3 and 5.
    """
    return sorted({0, *range(order, 0, -2)})
