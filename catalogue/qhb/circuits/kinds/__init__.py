"""Short ways to write a netlist, and the circuits that are given by their modes or by a potential."""
