"""A network of junctions, inductors and capacitors: its minimum, its normal modes, and its expansion about them.

A netlist takes this way through the files:

    netlist, elements, maxwell           what a user gives
    branches, bundles, graph             the same in energies, and how it is joined
    loop_minima, normal_modes            the minimum of the potential, and the modes about that minimum
    junction_groups                      the mixers of each junction
    massless_nodes, cluster_junctions    the mixers of junctions at nodes without capacitance
    lumped                               the `Expansion`, and how each drive acts on it
"""
