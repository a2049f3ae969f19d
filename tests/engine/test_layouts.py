"""The rows that the layouts and the tables of products compute, against a search among the monomials' powers."""

from math import comb, prod

import numpy as np
import pytest

from qhb.engine.floating import layouts, monomials
from qhb.engine.floating.layouts import ABSENT, Extent


def rows_by_search(layout, powers):
    rows = {tuple(row): n for n, row in enumerate(layout.powers().tolist())}
    assert len(rows) == layout.size
    return [rows.get(tuple(row), ABSENT) for row in powers.tolist()]


@pytest.mark.parametrize("seed", range(12))
def test_a_monomial_is_found_in_another_layout(seed):
    rng = np.random.default_rng(seed)
    modes, tones = 1 + seed % 3, seed // 3 % 3

    def random_layout():
        most = tuple(rng.integers(1, 5, size=3).tolist())
        return layouts.layout(modes, tones, Extent.of(int(rng.integers(2, 6)), bool(rng.integers(3)), most))

    of, within = random_layout(), random_layout()
    powers = of.powers()
    Ad, A, xis, xi = np.split(powers, [modes, 2 * modes, 2 * modes + tones], axis=1)
    assert layouts.places(of, within).tolist() == rows_by_search(within, powers)
    assert layouts.adjoint_places(of, within).tolist() == rows_by_search(within, np.hstack([A, Ad, xi, xis]))
    for k, unit in enumerate(np.eye(powers.shape[1], dtype=int)[:modes]):
        assert layouts.raised_places(of, within)[:, k].tolist() == rows_by_search(within, powers + unit)


@pytest.mark.parametrize(("variables", "top"), [(0, 3), (1, 6), (3, 4)])
def test_the_table_of_products_adds_the_powers(variables, top):
    ranked = monomials.ranking(variables, top)
    table = monomials.product_table(variables, top)
    ways = monomials.bond_weights(variables, top).ways
    assert len(table.plus) == monomials.entries(variables, top)
    for n, u in enumerate(ranked.powers):
        for m, partner in enumerate(ranked.powers[: ranked.start[top + 1 - u.sum()]]):
            entry = table.row[n] + m
            product = u + partner
            assert (ranked.powers[ranked.start[product.sum()] + table.plus[entry]] == product).all()
            assert ways[entry] == prod(map(comb, product, u))
