"""What the recorder asks a release.

The tests read the questions from the record, so these lists may change freely. Earlier records keep their own
questions, so the lists need only hold what the newest release added.
"""

FILES = (
    "ats_cat",
    "cross_resonance",
    "floating_transmon",
    "kerr_cat",
    "kerr_cat_readout",
    "measured_readout",
    "parametric_gate",
    "shunted_transmon",
    "snail",
    "snail_beam_splitter",
    "snail_series_inductance",
    "spurious_mode",
    "squid_beam_splitter",
    "three_legged_cat",
    "transmon",
    "transmon_cavity",
    "tunable_coupler",
)

# The forms of a file that no example shows. They are written to the record's data/.
WRITTEN = {
    "symbols.csv": "0,u,v\nu,a,w\nv,w,b\n",
    "maxwell.csv": ",qubit,cavity\nqubit,90,-5\ncavity,-5,400\n",
    "pair.yaml": "branches:\n- [JJ, 1, 0, EJ=20, 0.25]\n- [L, 2, 0, 100]\n- [C, 2, 0, 0.06]\n- [C, 1, 2, 4]\n",
    "systems/from_scqubits.toml": 'scqubits = "../pair.yaml"\n',
    "systems/matrix_file.toml": """
elements = [{ nodes = ["qubit", "gnd"], Ic = "30 nA" }, { nodes = ["cavity", 0], L = 1.3 }]
capacitance = { file = "../maxwell.csv", unit = "fF" }
""",
    "systems/harmonics.toml": """
elements = [{ nodes = ["qubit", "ground"], EJ = 22, EC = "200 MHz", harmonics = [-0.2, 0.01], ng = 0.25 }]
drives = [{ name = "pump", frequency = "7.9 GHz", charge = { qubit = 1 }, xi_squared = 0.05, phase = "90 deg" }]
""",
    "systems/measured_chi.toml": """
transmons = [{ name = "qubit", f01 = 5, f12 = 4.8 }]
resonators = [{ name = "readout", frequency = 7 }]
couplings = [{ between = ["qubit", "readout"], chi = "-0.5 MHz" }]
""",
    "systems/measured_bare.toml": """
bare = true
transmons = [{ name = "a", f01 = 5, anharmonicity = -0.2 }, { name = "b", EJ = 22, C = 95 }]
couplings = [{ between = ["a", "b"], g = "5 MHz" }]
""",
    "systems/tunable.toml": '[circuit]\nkind = "tunable-transmon"\nEJmax = 30\nEC = 0.2\nd = 0.3\nflux = "0.2 Phi0"\n',
    "systems/by_values.toml": '[circuit]\nkind = "Transmon"\nLJ = 8 nH\nC = 90 fF\n',
    "systems/two_junctions.toml": """
[circuit]
kind = "junction"
EJ = [14, 16]
junctions = ["left", "right"]
frequencies = [5.0, 5.5]
participations = [[0.97, 0.02], [0.03, 0.98]]
signs = [[1, 1], [1, -1]]
names = ["alice", "bob"]
""",
    "systems/node_matrices.toml": """
[circuit]
kind = "junction"
LJ = 10
CJ = 2
capacitance = [[90, -5], [-5, 400]]
inductance = [inf, 1.3]
across = 0
names = ["qubit", "cavity"]
""",
    "systems/split_level.toml": """
circuit = { kind = "transmon", EJ = 20, EC = 0.2, ng = 0.25 }
drives = [{ frequency = 9.956717, xi_squared = 0.3 }]
""",
}
WRITTEN_SYSTEMS = [path.removeprefix("systems/").removesuffix(".toml") for path in WRITTEN if path.endswith(".toml")]
FILE = {name: f"data/systems/{name}.toml" for name in (*FILES, *WRITTEN_SYSTEMS)}
# These are fitted by diagonalization, so their digits belong to a solver.
FITTED = ("measured_readout", "measured_chi", "measured_bare")

# Their K, transformation and dissipators are held to rounding.
SYSTEMS = ("tunable", "by_values")

CIRCUITS = (
    "Transmon(30, 0.15, ng=0.25)",
    "Transmon.from_values(Ic='40 nA', C='90 fF')",
    "TunableTransmon(30, 0.2, d=0.3, flux=0.2)",
    "ShuntedTransmon(4, 0.3, 11, flux=0.1)",
    "ArrayShuntedTransmon(4, 0.3, 110, 10, flux=0.1)",
    "Snail(100, 0.1, 0.1, 0.33, junctions=3, snails=2)",
    "Potential(-20 * sympy.cos(sympy.Symbol('phi')), EC=0.2)",
    "Junction.from_participations(20, [5.9, 7.0], [0.99, 0.01], signs=[1, -1], names=['qubit', 'cavity'])",
    "Nonlinearity({3: 0.01, 4: -0.002}, [Mode(5.0, 0.9, 'a'), Mode(7.09, 0.3, 'b')])",
    "Participations([14, 16], [5.0, 5.5], [[0.97, 0.02], [0.03, -0.98]], names=['alice', 'bob'])",
    "henon_heiles",
    "netlist",
    "Netlist.from_scqubits('data/pair.yaml')",
    "Netlist([Element(('qubit', 'ground'), EJ=20), Element(('cavity', 'ground'), L=1.3)], capacitance=maxwell)",
    "Netlist([Element(('q', 'ground'), potential=-20 * sympy.cos(sympy.Symbol('phi')), EC=0.2)])",
)

# Beside its constructor's arguments, the manual promises these members of a circuit or of one of its parts.
CIRCUIT_MEMBERS = ("describe", "g", "phi_zps", "normal_modes", "mixers", "oscillator")

RESULTS = {
    "catalogue": "Catalogue(quiet=True)",
    "oscillator": "Oscillator('2:1', mixers=[3, 4])",
    "maxwell": "Maxwell([[90, -5], [-5, 400]], ['qubit', 'cavity'])",
    "netlist": (
        "Netlist([Element(('qubit', 'ground'), LJ='10 nH', C=90), Element(('cavity', 'ground'), L=1.3, C=400),"
        " Element(('qubit', 'cavity'), C=5)])"
    ),
    "measured": (
        "Measured(transmons=[{'name': 'qubit', 'f01': 5, 'anharmonicity': -0.2}],"
        " resonators=[{'name': 'readout', 'frequency': 7}], couplings=[{'between': ['qubit', 'readout'], 'g': 0.08}])"
    ),
    "henon_heiles": "Polynomial(sympy.sympify('(x**2 + y**2) / 2 + x**2 * y - y**3 / 3'), sympy.symbols('x y'))",
    "term": "catalogue.term('kerr')",
    "formula": "catalogue.formula('stark', transmon='f01', order=4, rabi=True, rwa=False)",
    "evaluated": "formula.subs(f01=5, alpha='-220 MHz', omega_d=7, Omega='100 MHz')",
    "explanation": "catalogue.explain('three-legged-cat')",
    "K": "catalogue.hamiltonian(oscillator, order=2, constant=True)",
    "change": "catalogue.transformation(oscillator, order=2)",
    "bath": "catalogue.dissipators(oscillator, order=2)",
    "diagram": "catalogue.diagram('g4(A,Ad,g3(A,Ad))')",
    "diagrams": "catalogue.diagrams(process='3:2')",
    "paths": "qhb.matrix_paths([[0, 0.1, 0.05], [0.1, 1, 0.1], [0.05, 0.1, 2.5]], level=0, order=3)",
    "spectrum": "transmon.vary(drive_frequency=7.5, xi_squared=0.1).spectrum(tolerance='1 MHz')",
    "doubtful": "split_level.spectrum(order=8)",
    "readout": "measured_readout.spectrum(order=8)",
    "cats": "kerr_cat.cats(tolerance='100 kHz')",
    "surface": "kerr_cat.metapotential(order=6)",
    "resonance": "transmon.vary(xi_squared=0.1).resonance('4:2', order=8, floquet=True)",
    "gate": (
        "cross_resonance.resonance('target = pump', level={'control': 1}, control='control', order=6, floquet=True)"
    ),
    "exchange": "ats_cat.resonance('2 memory = buffer + pump', order=6, floquet=True)",
    "landscape": "transmon.landscape(frequencies=(10.5, 11.5), photons=6, order=8, levels=[0])",
    "collisions": (
        "transmon_cavity.landscape(frequencies=(12.5, 12.9), xi_squared=0.01, levels=[0], order=6, photons=6)"
    ),
    "at_one_shift": "transmon.landscape(frequencies=(10.9, 11.3), stark_shift=-0.01, levels=[0], photons=6, order=8)",
    "quasienergies": "cross_resonance.vary(drive_frequency=5.7).floquet(levels=3)",
    "exact_levels": "measured_readout.floquet(levels=6)",
    "floquet_map": "transmon.floquet_map(frequencies=(10.5, 11.5), levels=[0], grid=(2, 2))",
    "design": "transmon.design('4:2', vary='xi_squared', between=(0.2, 0.5), points=3, order=6, floquet=True)",
    "duffing": "Duffing(gamma=8e-3, c4=0.05, amplitude=4)",
}

NAMES = (
    {name: f"System.from_file('{path}')" for name, path in FILE.items()}
    | {"numbers": "dict(g3=0.01, g4=0.0005, delta=0.002, omega_d=2.0, xi=0.3j)"}
    | RESULTS
)

# The recorder also visits whatever these hold.
OBJECTS = (
    *CIRCUITS,
    *RESULTS,
    "transmon",
    "cross_resonance",
    "doubtful.exact.lines[0]",
    "netlist.describe()",
    "catalogue.names()",
    "catalogue.value(oscillator, diagram)",
    "Catalogue('qhb.db').holdings()",
    "Catalogue('qhb.db').check()",
    "diagrams.counts()",
    "kerr_cat.hamiltonian(order=2)",
    "kerr_cat.hamiltonian(order=2).estimate('Ad A')",
    "kerr_cat.transformation(order=1)",
    "kerr_cat.dissipators(order=1)",
    "snail.zeros('kerr', order=6)",
    "landscape.checked(floquet_map)",
    "duffing.states('3:1', nu=3.1, order=4)",
    "duffing.branches('3:1', nu=(3.0, 3.2), points=5, order=4)",
)

# The manual gives these rows by their attributes alone, so they need not stay tuples of this length.
READ_BY_NAME = ("collisions.lines[0]", "at_one_shift.lines[0]")

# Held by their repr.
EXPRESSIONS = (
    "term.coefficient, term.by_order, term.operator, term.order",
    "formula.coefficient, formula.by_order, formula.definitions",
    "catalogue.formula('chi', transmon='EJ', order=4).coefficient",
    "[(one.diagram.hash, one.term.coefficient) for one in explanation.contributions], explanation.remainder",
    "K.to_sympy()",
    "catalogue.hamiltonian(Oscillator('2:1', junctions=['L', 'R']), order=1).to_sympy()",
    "[[mode.name for mode in system.modes] for system in (tunable_coupler, floating_transmon, from_scqubits)]",
    "[[mode.name for mode in system.modes] for system in (two_junctions, node_matrices, matrix_file, measured_bare)]",
    "list(tunable_coupler.circuit.describe().junctions)",
    "transmon.unit('EJ'), transmon.unit('C'), System(netlist).unit('qubit.LJ'), measured_readout.unit('qubit.f01')",
    "parametric_gate.vary({'pump.flux': np.array([0.01, 0.02])}).shape",
    "list(System(netlist).vary({'qubit_cavity.C': [1, 2]}).swept())",
    "System.from_example('cross_resonance').drives[0].name",
    "spectrum.method, spectrum.exact, doubtful.exact.method",
    "gate.process, gate.level, resonance.process, resonance.level",
    "{'stark_shift_target', 'zx', 'ix'} <= gate.under_drive.keys()",
    "{'stark_shift_memory', 'stark_shift_buffer', 'cross_kerr_memory_buffer'} <= exchange.under_drive.keys()",
    "collisions.lines[0].process, collisions.lines[0].level, collisions.lines[0].method",
    "[level.state for level in exact_levels.levels]",
    "f'{spectrum.frequency():.1f}', f\"{spectrum.frequency().to('MHz'):.0f}\"[-3:]",
    "round(spectrum.frequency() + spectrum.frequency()), round(2 * spectrum.frequency())",
    "[type(one.plot()).__name__ for one in (collisions, at_one_shift, landscape)]",
    "type(landscape.plot(against='stark_shift')).__name__",
)

# Held to rounding.
VALUES = (
    *(f"[mode.frequency for mode in {circuit}.normal_modes]" for circuit in CIRCUITS),
    *(f"[mode.frequency for mode in {name}.modes]" for name in FILE if name not in FITTED),
    *(f"[drive.frequency for drive in {name}.drives]" for name in ("ats_cat", "harmonics", "parametric_gate")),
    *(f"[{name}.circuit.g(4), {name}.circuit.phi_zps]" for name in ("tunable", "by_values")),
    "netlist.describe().junctions['qubit']['participations']",
    "System(netlist).vary({'qubit_cavity.C': np.linspace(1, 9, 3), 'qubit.EJ': 18}).modes[0].frequency",
    "tunable_coupler.vary({'right.flux': 0.3}).modes[1].frequency",
    "harmonics.vary({'qubit.EJ2': -0.4}).modes[0].frequency",
    "from_scqubits.vary(EJ=25).modes[0].frequency",
    "by_values.vary(C=80).modes[0].frequency",
    "evaluated.value",
    "snail_series_inductance.hamiltonian(order=4).to_dict()['terms']",
    "replace(harmonics, frame='generic').hamiltonian(order=4).to_dict()['terms']",
    "replace(harmonics, frame='generic').dissipators(order=2).to_dict()['channels']",
    (
        "abs(replace(ats_cat, frame='2 memory = buffer + pump')"
        ".hamiltonian(order=3)['Ad_memory^2 A_buffer xi_pump'].value)"
    ),
    "kerr_cat.hamiltonian(order=2).frame_frequencies",
    "kerr_cat.hamiltonian(order=2, constant=True).to_matrix(3)",
    "catalogue.hamiltonian(henon_heiles.oscillator('x = y', classical=True), order=2).to_dict()['terms']",
    "kerr_cat.hamiltonian(order=2).to_qutip(3, two_pi=True, envelope=lambda t: t / 100, times=(0, 100))(50).full()",
    "K.subs(numbers).to_qutip(3, envelope=lambda t: 0.01j * t, times=[0, 50, 100])(30).full()",
    "change.subs(numbers).to_lab(np.eye(8)[1], t=0.4, couples_to='momentum')",
    "paths.state",
)

# Each estimate, with the exact figure if the release has one.
ESTIMATES = {
    "spectrum.frequency()": "transmon.vary(drive_frequency=7.5, xi_squared=0.1).floquet(levels=2).levels[1].energy",
    "readout.frequency('qubit')": "5.0",
    "readout.anharmonicity('qubit')": "-0.22",
    "measured_chi.spectrum(order=8).cross_kerr('qubit', 'readout')": "-0.0005",
    "measured_bare.spectrum(order=6).frequency('b')": "measured_bare.floquet(levels=3).levels[2].energy",
    "floating_transmon.spectrum(order=6).cross_kerr('qubit', 'readout')": None,
    "tunable_coupler.spectrum(order=4).cross_kerr('q1', 'q2')": None,
    "snail_series_inductance.spectrum(order=6).kerr()": None,
    "cats.gap": None,
    "resonance.drive_frequency": "resonance.floquet.drive_frequency",
    "resonance.rabi": "resonance.floquet.rabi",
    "gate.drive_frequency": "gate.floquet.drive_frequency",
    "gate.rabi": "gate.floquet.rabi",
    "gate.gate_time": "1 / (4 * gate.floquet.rabi)",
    "gate.under_drive['zx']": None,
    "gate.under_drive['ix']": None,
    "exchange.drive_frequency": "exchange.floquet.drive_frequency",
    "exchange.rabi": "exchange.floquet.rabi",
}


def _allowance(estimate, exact):
    """The error bar, widened by the distance to the exact figure: a result that is corrected breaks no promise."""
    return f"{estimate}.error + abs({estimate}.value - {exact})" if exact else f"{estimate}.error"


# Each prediction with how far it may move. Exact numerics are documented to converge to 2 kHz.
PREDICTIONS = {f"{estimate}.value": _allowance(estimate, exact) for estimate, exact in ESTIMATES.items()} | {
    "[level.energy for level in quasienergies.levels]": "max(quasienergies.error, 2e-6)",
    "[level.energy for level in exact_levels.levels]": "max(exact_levels.error, 2e-6)",
    "[gate.floquet.drive_frequency, gate.floquet.rabi]": "max(gate.floquet.error, 2e-6)",
    "[exchange.floquet.drive_frequency, exchange.floquet.rabi]": "max(exchange.floquet.error, 2e-6)",
    "doubtful.exact.lamb_shift().value": "max(doubtful.exact.lamb_shift().error, 2e-6)",
    "[mode.frequency for mode in measured_readout.modes]": "2e-6",
    "collisions.lines[0].drive_frequency[[0, -1]]": "collisions.lines[0].error[[0, -1]]",
    "collisions.lines[0].rabi[-1]": "collisions.lines[0].rabi_error[-1]",
    "at_one_shift.lines[0].drive_frequency[-1]": "at_one_shift.lines[0].error[-1]",
}

SYMBOLIC = (
    *(f"term {name}" for name in ("kerr", "lamb", "stark", "cross-kerr", "zz", "beam-splitter", "three-legged-cat")),
    "term stark --order 4 --even",
    "term kerr --frame 2:1",
    "term 'a†^2 a^2 |ξ|^2' --frame generic --even",
    "term 'Ad A xi* xi' --frame generic",
    "term stark --transmon f01 --rabi --order 4",
    "term lamb --transmon EJ --order 6",
    "term chi --transmon f01 --order 4",
    "term zz --rwa --order 4",
    "hamiltonian --frame 2:1 --junctions L,R --order 2",
    "hamiltonian --frame undriven --mixers 4 --order 6 --constant",
    "hamiltonian --frame 3:2 --order 5",
)

# The measure of a drive's strength should not change a table, so these may take the order of the columns of Q:P.
COLUMNS_IN_ANY_ORDER = (
    f"landscape {FILE['transmon']} --frequencies 10.9 11.3 --photons 6 --order 6 --level 0 --stark-shift -10MHz",
    f"landscape {FILE['transmon']} --frequencies 10.9 11.3 --photons 6 --order 6 --level 0 --amplitude 1",
)

# The commands whose numbers may move. Their JSON keys and CSV headers are held.
LAYOUTS = (
    "names",
    "example",
    "info --db qhb.db",
    "check --db qhb.db",
    "paths data/matrix.csv --order 2",
    "term stark --transmon f01 --rabi --order 4 --set f01=5 --set alpha=-0.2 --set omega_d=7 --set Omega=0.1",
    *(f"circuit {FILE[name]}" for name in ("transmon", "tunable_coupler", "measured_readout", "two_junctions")),
    "circuit data/pair.yaml",
    "circuit tunable_coupler --set right.flux=0.3",
    f"hamiltonian {FILE['kerr_cat']} --order 2",
    f"hamiltonian {FILE['kerr_cat']} --order 2 --self-consistent",
    f"hamiltonian {FILE['kerr_cat_readout']} --order 1 --frame '2 snail = pump'",
    f"transformation {FILE['kerr_cat']} --order 1",
    f"dissipators {FILE['kerr_cat']} --order 1 --kappa 1/us --temperature 50mK",
    f"spectrum {FILE['transmon']} --tolerance 1MHz --set drive_frequency=7.5 --set xi_squared=0.1",
    f"spectrum {FILE['split_level']} --order 8",
    f"spectrum {FILE['measured_readout']} --order 4 --photons readout=10",
    f"spectrum {FILE['tunable_coupler']} --order 2 --sweep right.flux=0:0.2:2",
    f"zeros {FILE['snail']} kerr --tolerance 1MHz --vary flux --between 0.3 0.45",
    f"zeros {FILE['tunable_coupler']} zz --modes q1,q2 --order 4 --vary right.flux --between 0 0.3",
    f"cats {FILE['kerr_cat']} --tolerance 100kHz",
    f"metapotential {FILE['kerr_cat']} --order 6",
    f"resonance {FILE['transmon']} 5:3 --order 6",
    f"resonance {FILE['transmon']} 4:2 --order 8 --floquet",
    f"resonance {FILE['transmon']} '4 o = 2 d' --order 6 --sweep xi_squared=0.1:0.2:2",
    f"resonance {FILE['cross_resonance']} 'target = pump' --level control=1 --control control --order 4 --floquet",
    f"resonance {FILE['ats_cat']} '2 memory = buffer + pump' --order 4 --sweep pump.flux=0.01:0.03:2",
    f"landscape {FILE['transmon']} --frequencies 10.5 11.5 --photons 6 --order 6 --xi-squared 0.3",
    *COLUMNS_IN_ANY_ORDER,
    f"landscape {FILE['cross_resonance']} --frequencies 5.1 5.3 --photons 2 --order 2 --modes target",
    f"landscape {FILE['measured_readout']} --readout readout=5 --frequencies 9.2 9.6 --photons 6 --order 4 --level 0",
    f"floquet {FILE['measured_readout']} --levels 3",
    f"floquet {FILE['cross_resonance']} --levels 2",
    f"design {FILE['ats_cat']} '2 memory = buffer + pump' --vary pump.flux --between 0.01 0.03 --points 3 --order 4",
    "duffing 3:1 --gamma 8e-3 --c4 0.05 --amplitude 4 --nu 3.1 --order 4",
)

# A better solver may find nothing to put in these JSON lists, so only the list itself is held.
MAY_BE_EMPTY = ("warnings", "doubts", "unknown", "resonant", "windows", "nearby", "coexisting")

# These fill the recorded catalogue, after a build of order 2 and of the process 3:2.
LOOKUPS = (
    "term 3:2",
    "term 4:2 --even",
    "term kerr",
    "hamiltonian --frame 2:1 --order 3 --mixers 3,4",
    "hamiltonian --frame 2:1 --order 1 --junctions L,R",
    "hamiltonian --frame undriven --order 2 --constant",
    "transformation --frame 2:1 --order 1",
)
IMPLIED_LOOKUPS = ("hamiltonian --frame 2:1 --order 2 --mixers 3,4", "dissipators --frame 2:1 --order 1")

MAP = {"frequencies": (8.95, 9.05), "xi_squared": 0.5, "levels": (0, 1), "grid": (4, 5)}

# Each address, with words that its page holds.
PAGES = {
    "/": ["kerr", "3:2"],
    "/glossary": ["mixer"],
    "/search?q=kerr": ["<math", "g4"],
    "/search?q=416ada15646aa345": ["g5(Ad,Ad,xi,xi)"],
    "/term?frame=3:2&operator=Ad^3+xi^2&order=3&values=g3%3D0": ["<math", "g5"],
    "/term?frame=2:1&operator=Ad^2+xi&order=1&junctions=L,R": ["<math", "g3_L"],
    "/term?operator=kerr&EJ=20&EC=0.2": ["<math", "MHz"],
    "/term?operator=stark&f01=5&alpha=-0.2&drive=7&Omega=0.1&transmon=f01": ["<math", "kHz"],
    "/term?operator=chi&f01=5&alpha=-0.2&g=0.05&other=7": ["<math", "kHz"],
    "/qhb/terms?_facet=mixers": ["even"],
    "/qhb/counts": ["coloured"],
}
