"""The evaluator: from stored diagrams to exact series."""
