"""The options of every command. The docstring of each command's class is its line in the help."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from qquery._algorithms.methods import DesignOptions, GraphOptions, circuit_option, oracle_option
from qquery._base.choices import (
    BACKENDS,
    BOUND_SECONDS,
    CIRCUIT_SUFFIXES,
    DESIGN_SECONDS,
    EXPONENT_SECONDS,
    FIGURE_SUFFIXES,
    LETTER_CASES,
    QASM_VERSIONS,
    SHOTS,
    SOLVERS,
    WEIGHT_MEANINGS,
)
from qquery._base.library_types import Circuit
from qquery._base.options import argument, flag, option

_PROBLEM = "a catalogue name such as triangle:4, a formula, a truth table, or FILE.py:FUNCTION:n"
_INPUT = "a file of graphs, tables or words, or one word such as 0110; - is standard input"


def _time_limit(default: float) -> Any:
    return option("seconds after which the best so far is used", default=default)


def _gap() -> Any:
    return option("the relative width of the interval to reach", default=1e-6)


def _solver() -> Any:
    return option("scs is the slower reference", default="auto", choices=SOLVERS)


def _witness_file(help: str = "write the witnesses to this .npz file") -> Any:
    return option(help, writes=[".npz"])


def _figure_file(help: str = "draw to this .png, .pdf or .svg file") -> Any:
    return option(help, writes=FIGURE_SUFFIXES)


def _device() -> Any:
    return option("design for and run on this snapshot of an IBM device, such as fake_torino")


@dataclass(frozen=True, kw_only=True)
class TruthTableOptions:
    """Options for reading a truth table."""

    format: str | None = option("the file's format, instead of recognising it")
    encoding: str | None = option("the file's text encoding, instead of recognising it")
    sheet: str | None = option("the name of a workbook's sheet")
    inputs: str | None = option("a truth table's input columns, by name or number, with commas")
    output: str | None = option("a truth table's output column, by name or number")


@dataclass(frozen=True, kw_only=True)
class InputFileOptions:
    """Options for reading an input file."""

    truth_table: TruthTableOptions
    """Its format, its encoding and its sheet go to the input file, if there is one."""
    header: str | None = option("whether a list's first row is a header", choices=("yes", "no"))
    ends: str | None = option(
        "the two columns that hold an edge's ends, by name or by number from 1, as U,V; "
        "or `rows`, for an array of two rows"
    )
    two_mode: str | None = option(
        "whether an edge's two ends are vertices of different kinds", choices=("yes", "no")
    )
    column: str | None = option("the column that holds a list, by name or by number from 1")
    weights: str | None = option("what an edge's weight means", choices=WEIGHT_MEANINGS)
    case: str | None = option(
        "whether names that differ in letter case are different vertices", choices=LETTER_CASES
    )
    base: int | None = option("the number of a table's first element", choices=(0, 1))
    elements: str | None = option("a table's elements in the order of its rows, with commas")
    operation: str | None = option("which operation of a Mace4 model")
    between: str | None = option(
        "for st-connectivity: two vertices in the file's names, as A,B (default: its first two)"
    )


@dataclass(frozen=True, kw_only=True)
class PlannerOptions:
    """Options for the planner."""

    design: DesignOptions
    time_limit: float | None = option(
        f"seconds for the whole command (default: no limit, but after "
        f"{DESIGN_SECONDS:g} no further algorithm is tried)"
    )
    no_cache: bool = flag("design the algorithm afresh, and do not keep it")
    device: str | None = _device()


@dataclass(frozen=True, kw_only=True)
class MatrixOptions:
    """Options for showing a solution."""

    matrices: bool = flag("print the adversary solution and its span program as labelled matrices")
    latex: str | None = option(
        "write those matrices to this .tex file, or with `adv --orbits` the table of Γ",
        writes=[".tex"],
    )

    @property
    def are_wanted(self) -> bool:
        return bool(self.matrices or self.latex)


@dataclass(frozen=True, kw_only=True)
class StageTableOptions:
    """Options for showing a program."""

    n: int | None = option("also give integer parameters and their costs at this size")
    latex: str | None = option("write the stage table to this .tex file", writes=[".tex"])
    draw: str | None = _figure_file()


@dataclass(frozen=True, kw_only=True)
class AdvOptions:
    """Prove an interval for the adversary bound."""

    problem: str = argument(_PROBLEM)
    solver: str = _solver()
    gap: float = _gap()
    time_limit: float = _time_limit(BOUND_SECONDS)
    nonnegative: bool = flag("the older bound ADV, and not ADV±")
    costs: str | None = option("what reading each position costs, such as 1,1,2")
    orbits: bool = flag("show which orbits of inputs carry the weight, and Γ between them")
    draw: str | None = _figure_file("draw those orbits to this .png, .pdf or .svg file")
    save: str | None = _witness_file()
    matrices: MatrixOptions
    truth_table: TruthTableOptions


@dataclass(frozen=True, kw_only=True)
class LgOptions:
    """Find a learning graph and its complexity."""

    problem: str = argument(_PROBLEM)
    graph: GraphOptions
    held: int | None = option("the size of the set for --graph sets (default: the best)")
    orbits: bool = flag("show the weights by stage and orbit")
    time_limit: float | None = option("seconds after which the best graph so far is used")
    save: str | None = _witness_file()
    draw: str | None = _figure_file()
    matrices: MatrixOptions
    truth_table: TruthTableOptions


@dataclass(frozen=True, kw_only=True)
class OptimumOptions:
    """Prove the least error of any quantum algorithm, or the least number of queries."""

    problem: str = argument(_PROBLEM)
    queries: int | None = option("find the least error with this many queries")
    error: float | None = option("find the least count with this error (default: 1/3)")
    find: bool = flag("for finding a certificate, and not only for deciding")
    exact: bool = flag("with --error 0, prove that there is no error at all, in fractions")
    solver: str = _solver()
    time_limit: float = _time_limit(BOUND_SECONDS)
    save: str | None = _witness_file()
    truth_table: TruthTableOptions


@dataclass(frozen=True, kw_only=True)
class MeasuresOptions:
    """Find the classical query complexities, certificates, sensitivities and degrees."""

    problem: str = argument(_PROBLEM)
    error: float = option("of the randomised algorithm and the approximate degree", default=1 / 3)
    time_limit: float = _time_limit(BOUND_SECONDS)
    save: str | None = _witness_file("write the polynomials and their duals to this .npz file")
    truth_table: TruthTableOptions


@dataclass(frozen=True, kw_only=True)
class CompareOptions:
    """Put the best classical count, the best quantum count, ours and the bounds side by side."""

    problem: Sequence[str] = argument(_PROBLEM, count="+")
    gap: float = _gap()
    time_limit: float = _time_limit(DESIGN_SECONDS)
    bounds_only: bool = flag("find no query counts")
    negation: bool = flag("also give LG of the negated function")
    truth_table: TruthTableOptions


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """Run the quantum algorithm on inputs."""

    problem: str = argument(_PROBLEM)
    input: str | None = argument(_INPUT, count="?")
    all: bool = flag("run on every input")
    find: bool = flag("also search for a certificate, with classical probes and quantum walks")
    draw: str | None = _figure_file(
        "draw the formula or the graph with the input's witness to this .png, .pdf or .svg file"
    )
    polynomial: bool = flag("over bits, also give the probability of the answer 1 as a polynomial")
    latex: str | None = option("write that polynomial to this .tex file", writes=[".tex"])
    plot: str | None = _figure_file("plot its mean on each weight to this .png, .pdf or .svg file")
    noise: float | None = option("run on Aer, with this depolarising probability on every cx")
    shots: int = option("the answer is the majority of this many", default=SHOTS)
    backend: str = option(
        "all are exact: structured takes the simulator oracle while that is quick and else lumped, "
        "and qiskit is its Statevector",
        default=BACKENDS[0],
        choices=BACKENDS,
    )
    planner: PlannerOptions
    files: InputFileOptions


@dataclass(frozen=True, kw_only=True)
class CircuitOptions:
    """Count a circuit's resources, and save it."""

    problem: str = argument(_PROBLEM)
    out: str | None = option(
        "write the circuit to this .qpy or .qasm file", writes=CIRCUIT_SUFFIXES
    )
    qasm_version: int = option("of a .qasm file", default=3, choices=QASM_VERSIONS)
    input: str | None = option("bind the oracle of the input in this file")
    planner: PlannerOptions
    files: InputFileOptions


@dataclass(frozen=True, kw_only=True)
class AcceptanceOptions:
    """Show the walk's acceptance probability against its queries, on one input."""

    problem: str = argument(_PROBLEM)
    input: str = argument(_INPUT)
    queries: int | None = option("the most queries to show")
    plot: str | None = _figure_file()
    graph: GraphOptions
    files: InputFileOptions


@dataclass(frozen=True, kw_only=True)
class TraceOptions:
    """Show where the walk's probability is after each query, for a positive and a negative input."""

    problem: str = argument(_PROBLEM)
    positive: str | None = option("a word with the value 1 (default: one with the fewest ones)")
    negative: str | None = option("a word with the value 0 (default: one nearest to the positive)")
    queries: int | None = option("the most queries to show (default: the walk's own count)")
    draw: str | None = _figure_file()
    graph: GraphOptions
    truth_table: TruthTableOptions


@dataclass(frozen=True, kw_only=True)
class ErrorsOptions:
    """Show the tuned circuit's worst error against its queries."""

    problem: str = argument(_PROBLEM)
    queries: int | None = option("the most queries to show")
    plot: str | None = _figure_file()
    circuit: "Circuit" = circuit_option()  # noqa: RUF009
    oracle: str | None = oracle_option()
    best: bool = flag("also show the least quantum and classical errors")
    device: str | None = _device()
    shots: int = option("on a device, the shots for each input", default=4000)
    seed: int = option("on a device, for the design and the shots", default=0)
    graph: GraphOptions
    truth_table: TruthTableOptions


@dataclass(frozen=True, kw_only=True)
class ExponentOptions:
    """Find the best program in the paper's language."""

    pattern: str = argument(
        "edges such as 1-2,2>3, a name such as K4, a graph file, or an identity"
    )
    schedule: str | None = option("optimise only this schedule, such as 1,2,1-2")
    time_limit: float = _time_limit(EXPONENT_SECONDS)
    save: str | None = option("write the program to this .toml file", writes=[".toml"])
    tables: StageTableOptions


@dataclass(frozen=True, kw_only=True)
class ProgramOptions:
    """Check and cost a program, and compile it."""

    file: str = argument("the program's .toml file")
    compile: bool = flag("list and validate its learning graph")
    save: str | None = _witness_file(
        "write the compiled graph's adversary solution to this .npz file"
    )
    tables: StageTableOptions


@dataclass(frozen=True, kw_only=True)
class StagesOptions:
    """Find the best exponent and sizes of your own table of stages."""

    file: str = argument("the table's .toml file")
    n: int | None = option("also give the best sizes and the value at this size")
    latex: str | None = option("write the table to this .tex file", writes=[".tex"])


@dataclass(frozen=True, kw_only=True)
class VerifyOptions:
    """Check saved witnesses again."""

    file: str = argument("an .npz file")
    problem: str | None = option("check also that the file is about this problem")
    exact: bool = flag("prove it in integer arithmetic")


@dataclass(frozen=True, kw_only=True)
class ProblemsOptions:
    """List the catalogue of problems."""


@dataclass(frozen=True, kw_only=True)
class ExperimentOptions:
    """Turn a config into tables and figures."""

    config: str = argument("the experiment's .toml file")
    out: str | None = option("the folder for the results; a rerun resumes there")
    workers: int | None = option("local worker processes (default: one for each core)")
    scheduler: str | None = option("the address of a Dask scheduler to use instead")
