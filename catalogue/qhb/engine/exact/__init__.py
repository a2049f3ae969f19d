"""The evaluator over exact polynomials with symbols."""
