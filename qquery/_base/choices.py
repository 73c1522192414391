"""The choices and defaults that the library shares with the command line.

They stand here so that the help can be printed without importing any of the work.
"""

SOLVERS = ("auto", "scs")
GRAPH_KINDS = ("plain", "adaptive", "extended")
SIMULATORS = ("structured", "oracle", "lumped")
BACKENDS = (*SIMULATORS, "qiskit")
SHOTS = 1001
WEIGHT_MEANINGS = ("ignore", "drop-zero", "colour")
LETTER_CASES = ("keep", "fold")
CIRCUIT_SUFFIXES = (".qpy", ".qasm")
QASM_VERSIONS = (2, 3)
FIGURE_SUFFIXES = (".png", ".pdf", ".svg")

BOUND_SECONDS = 600.0
"""The default time limit of an adversary bound, a least error and the classical measures."""
DESIGN_SECONDS = 120.0
"""The time limit of the planner, and of a comparison."""
EXPONENT_SECONDS = 300.0
"""The time limit of the search for the best program."""
