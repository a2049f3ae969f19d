"""The evaluator over floating-point numbers, for every point of a sweep at once. Symbolic work never imports it."""
