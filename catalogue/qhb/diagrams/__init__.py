"""Single diagrams: their views, graphs and drawings."""
