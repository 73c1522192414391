"""Every command that computes, with its options. The command line and configs both read this."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from types import SimpleNamespace
from typing import Any

from qquery._algorithms.algorithm import SHOTS
from qquery._algorithms.backends.running import BACKENDS
from qquery._algorithms.planner import request
from qquery._app.commands import (
    acceptance,
    adv,
    circuit,
    compare,
    errors,
    exponent,
    lg,
    measures,
    optimum,
    problems,
    program,
    run,
    trace,
    verify,
)
from qquery._app.commands.shared.report import Report
from qquery._base.output import check_output
from qquery._bounds.adversary import solve
from qquery._bounds.least_error import least
from qquery._files.readers.graphs import read as graphs
from qquery._files.readers.own_code import users_errors
from qquery._files.saved import circuits
from qquery._learning_graphs.best.kinds import KINDS
from qquery._learning_graphs.language import optimiser
from qquery._pictures import figures


@dataclass(frozen=True)
class Option:
    name: str
    help: str
    kind: type = str
    default: Any = None
    choices: Sequence[Any] = ()
    count: str | None = None
    """For a positional argument, how many it takes: "1", "?" or "+"."""
    writes: Sequence[str] = ()
    """For an output file, its possible endings."""


@dataclass(frozen=True)
class Command:
    help: str
    function: Callable[[SimpleNamespace], Report]
    options: Sequence[Option]

    def __call__(self, values: Mapping[str, Any]) -> Report:
        full = {option.name: values.get(option.name, option.default) for option in self.options}
        for option in self.options:
            if option.writes:
                check_output(full[option.name], option.writes)
        with users_errors():
            return self.function(SimpleNamespace(**full))


def _flag(name: str, text: str) -> Option:
    return Option(name, text, bool, False)


def _time_limit(default: float) -> Option:
    return Option("time_limit", "seconds after which the best so far is used", float, default)


_PROBLEM = Option(
    "problem",
    "a catalogue name such as triangle:4, a formula, a truth table, or FILE.py:FUNCTION:n",
    count="1",
)
_GAP = Option("gap", "the relative width of the interval to reach", float, 1e-6)
_SAVE = Option("save", "write the witnesses to this .npz file", writes=[".npz"])
_DRAW = Option("draw", "draw to this .png, .pdf or .svg file", writes=figures.SUFFIXES)
_CURVE = [Option("queries", "the most queries to show", int), replace(_DRAW, name="plot")]
_SOLVER = Option("solver", "scs is the slower reference", default="auto", choices=solve.SOLVERS)
_LATEX = Option("latex", "write the stage table to this .tex file", writes=[".tex"])
_MATRICES = [
    _flag("matrices", "print the adversary solution and its span program as labelled matrices"),
    replace(_LATEX, help="write those matrices to this .tex file"),
]
_N = Option("n", "also give integer parameters and their costs at this size", int)
_INPUT = Option(
    "input", "a file of graphs, tables or words, or one word such as 0110; - is standard input"
)
_DEVICE = Option(
    "device", "design for and run on this snapshot of an IBM device, such as fake_torino"
)
_TRUTH_TABLE = [
    Option("format", "the file's format, instead of recognising it"),
    Option("encoding", "the file's text encoding, instead of recognising it"),
    Option("inputs", "a truth table's input columns, by name or number, with commas"),
    Option("output", "a truth table's output column, by name or number"),
]
_FILES = [
    *_TRUTH_TABLE,
    Option("header", "whether an edge list's first row is a header", choices=("yes", "no")),
    Option("weights", "what an edge's weight means", choices=graphs.WEIGHTS),
    Option(
        "case",
        "whether names that differ in letter case are different vertices",
        choices=graphs.CASES,
    ),
    Option("base", "the number of a table's first element", int, choices=(0, 1)),
    Option("elements", "a table's elements in the order of its rows, with commas"),
    Option("operation", "which operation of a Mace4 model"),
]
_GRAPH = [
    Option(
        "graph",
        "the best learning graph, the paper's for triangles, the certificate tree or a decision tree "
        "(default: the best, and for the network a tree)",
        choices=("best", "paper", "tree", "decision"),
    ),
    Option("kind", "which kind of graph is the best (default: plain)", choices=KINDS),
    Option("spare", "let each flow read at most this many positions outside its certificate", int),
    Option("r1", "the paper's r1 (default: the best)", int),
    Option("r2", "the paper's r2 (default: the best)", int),
    Option("lambda", "the paper's λ (default: the best)", int),
]
_ALGORITHM = [
    Option(
        "algorithm",
        "default: whichever of lg, network, stationary and walk makes the fewest queries",
        choices=request.ALGORITHMS,
    ),
    Option("error", "the largest error allowed on any input", float, 1 / 3),
    _flag("proven", "use the proven query count and not the tuned one"),
    Option("held", "for stationary on an identity: the cells to hold (default: the best)", int),
    Option("queries", "for optimal: make this many queries, with the least error", int),
    Option("work_qubits", "for optimal: find a compact circuit with this many more qubits", int),
    Option(
        "seed", "for the shots, the search for a certificate and that for a compact circuit", int, 0
    ),
    Option(
        "time_limit",
        "seconds for the whole command (default: no limit, but after "
        f"{request.TIME_LIMIT:g} no further algorithm is tried)",
        float,
    ),
    _flag("no_cache", "design the algorithm afresh, and do not keep it"),
    _DEVICE,
    *_GRAPH,
    *_FILES,
]

COMMANDS = {
    "adv": Command(
        "prove an interval for the adversary bound",
        adv.adv,
        [
            _PROBLEM,
            _SOLVER,
            _GAP,
            _time_limit(solve.TIME_LIMIT),
            _flag("nonnegative", "the older bound ADV, and not ADV±"),
            _flag("orbits", "show which orbits of inputs carry the weight, and Γ between them"),
            replace(_DRAW, help="draw those orbits to this .png, .pdf or .svg file"),
            _SAVE,
            *_MATRICES,
            *_TRUTH_TABLE,
        ],
    ),
    "lg": Command(
        "find a learning graph and its complexity",
        lg.lg,
        [
            _PROBLEM,
            *_GRAPH,
            _flag("orbits", "show the weights by stage and orbit"),
            Option(
                "time_limit",
                "seconds after which the best graph so far is used",
                float,
            ),
            _SAVE,
            _DRAW,
            *_MATRICES,
            *_TRUTH_TABLE,
        ],
    ),
    "optimum": Command(
        "prove the least error of any quantum algorithm, or the least number of queries",
        optimum.optimum,
        [
            _PROBLEM,
            Option("queries", "find the least error with this many queries", int),
            Option("error", "find the least count with this error (default: 1/3)", float),
            _SOLVER,
            _time_limit(least.TIME_LIMIT),
            _SAVE,
            *_TRUTH_TABLE,
        ],
    ),
    "measures": Command(
        "find the classical query complexities, certificates, sensitivities and degrees",
        measures.measures_of,
        [
            _PROBLEM,
            Option("error", "of the randomised algorithm and the approximate degree", float, 1 / 3),
            _time_limit(least.TIME_LIMIT),
            *_TRUTH_TABLE,
        ],
    ),
    "compare": Command(
        "put the best classical count, the best quantum count, ours and the bounds side by side",
        compare.compare,
        [
            replace(_PROBLEM, count="+"),
            _GAP,
            _time_limit(request.TIME_LIMIT),
            _flag("bounds_only", "find no query counts"),
            _flag("negation", "also give LG of the negated function"),
            *_TRUTH_TABLE,
        ],
    ),
    "run": Command(
        "run the quantum algorithm on inputs",
        run.run,
        [
            _PROBLEM,
            replace(_INPUT, count="?"),
            _flag("all", "run on every input"),
            _flag("find", "also search for a certificate, with classical probes and quantum walks"),
            Option("noise", "run on Aer, with this depolarising probability on every cx", float),
            Option("shots", "the answer is the majority of this many", int, SHOTS),
            Option(
                "backend",
                "all are exact: structured takes the simulator oracle while that is quick and else lumped, "
                "and qiskit is its Statevector",
                default=BACKENDS[0],
                choices=BACKENDS,
            ),
            *_ALGORITHM,
        ],
    ),
    "circuit": Command(
        "count a circuit's resources, and save it",
        circuit.circuit,
        [
            _PROBLEM,
            Option("out", "write the circuit to this .qpy or .qasm file", writes=circuits.SUFFIXES),
            Option("qasm_version", "of a .qasm file", int, 3, circuits.QASM_VERSIONS),
            replace(_INPUT, help="bind the oracle of the input in this file"),
            *_ALGORITHM,
        ],
    ),
    "acceptance": Command(
        "show the walk's acceptance probability against its queries, on one input",
        acceptance.acceptance,
        [_PROBLEM, replace(_INPUT, count="1"), *_CURVE, *_GRAPH, *_FILES],
    ),
    "trace": Command(
        "show where the walk's probability is after each query, for a positive and a negative input",
        trace.trace,
        [
            _PROBLEM,
            Option("positive", "a word with the value 1 (default: one with the fewest ones)"),
            Option("negative", "a word with the value 0 (default: one nearest to the positive)"),
            Option("queries", "the most queries to show (default: the walk's own count)", int),
            _DRAW,
            *_GRAPH,
            *_TRUTH_TABLE,
        ],
    ),
    "errors": Command(
        "show the tuned circuit's worst error against its queries",
        errors.errors,
        [
            _PROBLEM,
            *_CURVE,
            _flag("best", "also show the least quantum and classical errors"),
            _DEVICE,
            Option("shots", "on a device, the shots for each input", int, 4000),
            Option("seed", "on a device, for the design and the shots", int, 0),
            *_GRAPH,
            *_TRUTH_TABLE,
        ],
    ),
    "exponent": Command(
        "find the best program in the paper's language",
        exponent.exponent,
        [
            Option(
                "pattern",
                "edges such as 1-2,2>3, a name such as K4, a graph file, or an identity",
                count="1",
            ),
            Option("schedule", "optimise only this schedule, such as 1,2,1-2"),
            _time_limit(optimiser.TIME_LIMIT),
            _N,
            Option("save", "write the program to this .toml file", writes=[".toml"]),
            _LATEX,
            _DRAW,
        ],
    ),
    "program": Command(
        "check and cost a program, and compile it",
        program.program,
        [
            Option("file", "the program's .toml file", count="1"),
            _N,
            _flag("compile", "list and validate its learning graph"),
            replace(_SAVE, help="write the compiled graph's adversary solution to this .npz file"),
            _LATEX,
            _DRAW,
        ],
    ),
    "verify": Command(
        "check saved witnesses again",
        verify.verify_file,
        [
            Option("file", "an .npz file", count="1"),
            Option("problem", "check also that the file is about this problem"),
            _flag("exact", "prove it in integer arithmetic"),
        ],
    ),
    "problems": Command("list the catalogue of problems", problems.problems, []),
}
