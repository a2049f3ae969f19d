"""Figures, drawn from plain arrays. A result imports these only when it is asked to plot."""
