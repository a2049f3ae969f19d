"""An independent van Vleck expansion by Lie series, on python-flint. It shares no code with qhb.

With D = Σ ω' A†A + (the drives' phases) as the unperturbed part, K = exp(⟦W, ·⟧) (D + V) − D, where ⟦W, D⟧ = ν W for
a monomial of frequency ν. Each order of W removes the monomials that are not kept. The benchmarks use it as their
baseline.
"""

from fractions import Fraction
from math import factorial

from flint import fmpq, fmpq_mpoly_ctx


def rational(value):
    return fmpq(*Fraction(value).as_integer_ratio())


class LieSeries:
    """Args:
    frequencies: of the frames of the modes, and then of the tones.
    keeps: which labels stay in K.
    g, delta, participations, linear: numbers, or names for symbols; `linear` maps (mode, tone) to ε.
    junctions: in place of `g` and `participations`, those and η for each junction. A g_2 has order 2.
    constant: whether K keeps its terms with no A* or A.
    """

    def __init__(
        self,
        frequencies,
        modes,
        keeps,
        g,
        delta,
        *,
        participations=None,
        junctions=None,
        linear=None,
        hbar=1,
        delta_order=1,
        linear_order=1,
        constant=False,
    ):
        self.frequencies = [rational(value) for value in frequencies]
        self.modes, self.tones, self.keeps, self.hbar = modes, len(frequencies) - modes, keeps, hbar
        self.with_constant, linear = constant, linear or {}
        junctions = junctions or [(g, participations or [1] * modes, [1] * self.tones)]
        constants = [c for g, shares, eta in junctions for c in (*g.values(), *shares, *eta)]
        self.symbols = [name for name in (*constants, *delta, *linear.values(), hbar) if isinstance(name, str)]
        self.width = 2 * len(frequencies)
        self.context = fmpq_mpoly_ctx.get(("y", self.width + len(self.symbols)), "lex")
        gens = self.context.gens()
        self.zero = self.context.constant(0)
        self.Ad, self.A = gens[:modes], gens[modes : 2 * modes]
        xis, xi = gens[2 * modes : 2 * modes + self.tones], gens[2 * modes + self.tones : self.width]
        pairs = list(zip((*self.A, *xi), (*self.Ad, *xis), strict=True))
        self.x = [
            sum(self.constant(c) * (a + ad) for c, (a, ad) in zip((*shares, *eta), pairs, strict=True))
            for _, shares, eta in junctions
        ]
        self.g = [{m: self.constant(value) for m, value in g.items()} for g, _, _ in junctions]
        self.quadratic = dict.fromkeys((1, 2), self.zero)
        for (k, l), c in linear.items():
            self.quadratic[linear_order] += self.constant(c) * (xi[l] * self.Ad[k] + xis[l] * self.A[k])
        for c, ad, a in zip(delta, self.Ad, self.A, strict=True):
            self.quadratic[delta_order] += self.constant(c) * ad * a
        for g, x in zip(self.g, self.x, strict=True):
            self.quadratic[2] += self.star(x, x) * g.get(2, 0) / 2
        self.W = {}

    def constant(self, value):
        return self.context.gen(self.width + self.symbols.index(value)) if isinstance(value, str) else rational(value)

    def contractions(self, f, g, k=0, bonds=0, least=0):
        """The terms of f ⋆ g with at least `least` bonds, divided by ħ to that power."""
        if k == self.modes:
            return f * g * self.constant(self.hbar) ** (bonds - least) if bonds >= least else self.zero
        total, j = self.zero, 0
        while not f.is_zero() and not g.is_zero() and (self.hbar != 0 or bonds + j <= least):
            total += self.contractions(f, g, k + 1, bonds + j, least)
            j += 1
            f, g = f.derivative(self.modes + k) / j, g.derivative(k)
        return total

    def star(self, f, g):
        return self.contractions(f, g)

    def bracket(self, f, g):
        return self.contractions(f, g, least=1) - self.contractions(g, f, least=1)

    def label(self, exponents):
        m, t = self.modes, self.tones
        modes = [int(exponents[m + k] - exponents[k]) for k in range(m)]
        return (*modes, *(int(exponents[2 * m + t + l] - exponents[2 * m + l]) for l in range(t)))

    def expand(self, order):
        """K, by order."""
        K, powers = {}, [self.star(x, x) for x in self.x]
        nested = {}  # (j, n): the j-fold bracket of W with D + V, at order n
        frequency = {}
        for n in range(1, order + 1):
            powers = list(map(self.star, powers, self.x))
            mixers = [power * g[n + 2] / (n + 2) for power, g in zip(powers, self.g, strict=True) if n + 2 in g]
            nested[0, n] = sum(mixers, self.quadratic.get(n, self.zero))
            for j in range(1, n + 1):
                pairs = ((self.W[i], nested.get((j - 1, n - i), self.zero)) for i in range(1, n))
                nested[j, n] = sum((self.bracket(w, h) for w, h in pairs if w != 0 and h != 0), self.zero)
            known = sum((nested[j, n] / factorial(j) for j in range(n + 1)), self.zero)
            kept, generator, removed = {}, {}, {}
            for exponents, c in known.terms():
                operator = exponents[: self.width]
                if operator not in frequency:
                    label = self.label(operator)
                    nu = sum(a * w for a, w in zip(label, self.frequencies, strict=True))
                    frequency[operator] = None if self.keeps(label) else nu
                    if not any(operator[: 2 * self.modes]) and not (self.with_constant and self.keeps(label)):
                        frequency[operator] = "constant"
                nu = frequency[operator]
                if nu is None:
                    kept[exponents] = c
                elif not isinstance(nu, str):
                    generator[exponents], removed[exponents] = -c / nu, -c
            K[n], self.W[n] = self.context.from_dict(kept), self.context.from_dict(generator)
            nested[1, n] += self.context.from_dict(removed)
        return K

    def transformed(self, f, order):
        """exp(⟦W, ·⟧) f, by order."""
        result, layer = {0: f}, {0: f}
        for j in range(1, order + 1):
            layer = {
                n: sum((self.bracket(self.W[n - i], h) for i, h in layer.items() if i < n), self.zero) / j
                for n in range(j, order + 1)
            }
            for n, h in layer.items():
                result[n] = result.get(n, self.zero) + h
        return result

    def table(self, series):
        """{(order, operator, symbols with their powers): coefficient}"""
        return {
            (
                n,
                tuple(map(int, e[: self.width])),
                frozenset((s, int(p)) for s, p in zip(self.symbols, e[self.width :], strict=True) if p),
            ): Fraction(int(c.p), int(c.q))
            for n, poly in series.items()
            for e, c in poly.terms()
        }
