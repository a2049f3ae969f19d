"""Tables, LaTeX, matrices and plots, made from plain arrays and text. Nothing here knows a result."""
