"""Formulas as MathML, which browsers typeset on their own."""

from latex2mathml.converter import convert


def math(latex: str) -> str:
    """A formula in MathML. The LaTeX is not escaped, because it is always qhb's own, made from checked names."""
    plain = latex.replace(r"\Bigl", "").replace(r"\Bigr", "").replace(r"\qquad", "")
    return convert(plain).replace('display="inline"', 'displaystyle="true"')
