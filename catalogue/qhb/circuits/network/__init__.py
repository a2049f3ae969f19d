"""A netlist, the minimum of its potential, and its normal modes."""
