"""What queries return, and its forms as text, JSON, LaTeX, CSV, sympy and matrices."""
