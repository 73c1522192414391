# The public names are those that are imported with `as`. Each is imported when it is first used.
# docs/generate.py writes the rest, which tells type checkers of the short forms.
# ruff: noqa: E501, F401

import os
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, Literal, overload

from qquery._base.library_types import Circuit, Figure
from qquery._base.paths import PathName
from qquery._base.types import Floats
from qquery._bounds.adversary.given import Gamma
from qquery._learning_graphs.best.kinds import AnyGraph

from ._algorithms.algorithm import Algorithm as Algorithm
from ._algorithms.algorithm import Outcome as Outcome
from ._algorithms.backends.devices import load_device as load_device
from ._algorithms.backends.running import noisy_backend as noisy_backend
from ._algorithms.circuits.yours import circuit_algorithm as _circuit_algorithm
from ._algorithms.find.finding import Finding as Finding
from ._algorithms.find.finding import find_certificate as _find_certificate
from ._algorithms.gates.layout import Resources as Resources
from ._algorithms.gates.oracle import bind_oracle as bind_oracle
from ._algorithms.gates.oracle import oracle_circuit as _oracle_circuit
from ._algorithms.network.build import build_network as _build_network
from ._algorithms.optimal.build import optimal_algorithm as _optimal_algorithm
from ._algorithms.planner.design import design as _design
from ._algorithms.planner.request import Design as Design
from ._algorithms.polynomial import AcceptancePolynomial as AcceptancePolynomial
from ._algorithms.polynomial import acceptance_polynomial as _acceptance_polynomial
from ._algorithms.root_walk.acceptance import acceptance_curve as _acceptance_curve
from ._algorithms.root_walk.build import build_walk as _build_walk
from ._algorithms.root_walk.trace import Moment as Moment
from ._algorithms.root_walk.trace import walk_trace as _walk_trace
from ._algorithms.span.build import build_algorithm as _build_algorithm
from ._algorithms.span.error_curve import error_curve as _error_curve
from ._algorithms.stationary.build import build_paper_walk as _build_paper_walk
from ._algorithms.stationary.build import build_set_walk as _build_set_walk
from ._algorithms.stationary.build import build_stationary as _build_stationary
from ._app.comparison import Comparison as Comparison
from ._app.comparison import compare as _compare
from ._app.experiments.experiment import ExperimentSummary as ExperimentSummary
from ._app.experiments.experiment import run_experiment as run_experiment
from ._app.experiments.result_figures import results_figure as results_figure
from ._app.experiments.result_tables import results_table as results_table
from ._base.closed_forms import closed_form as closed_form
from ._base.display import Rows as Rows
from ._base.errors import CheckError as CheckError
from ._base.errors import InputError as InputError
from ._base.errors import LimitError as LimitError
from ._base.errors import QQueryError as QQueryError
from ._base.limits import limits as limits
from ._base.matrices import LabelledMatrix as LabelledMatrix
from ._base.version import __version__ as __version__
from ._bounds.adversary.bound import AdversaryBound as AdversaryBound
from ._bounds.adversary.by_orbits import AdversaryOrbits as AdversaryOrbits
from ._bounds.adversary.by_orbits import InputOrbit as InputOrbit
from ._bounds.adversary.by_orbits import adversary_orbits as adversary_orbits
from ._bounds.adversary.compiler import compile_learning_graph as _compile_learning_graph
from ._bounds.adversary.given import adversary_lower_bound as _adversary_lower_bound
from ._bounds.adversary.given import bound_from_gamma as _bound_from_gamma
from ._bounds.adversary.low_rank import low_rank_solution as _low_rank_solution
from ._bounds.adversary.rounded import PairOrbit as PairOrbit
from ._bounds.adversary.solution import AdversarySolution as AdversarySolution
from ._bounds.adversary.solve import adversary_bound as _adversary_bound
from ._bounds.classical.decision_tree import DecisionTree as DecisionTree
from ._bounds.classical.degrees import Polynomial as Polynomial
from ._bounds.classical.measures import Measures as Measures
from ._bounds.classical.measures import measures as _measures
from ._bounds.classical.randomised import RandomisedBound as RandomisedBound
from ._bounds.classical.sensitivity import Blocks as Blocks
from ._bounds.least_error.bound import ErrorBound as ErrorBound
from ._bounds.least_error.bound import QueryBound as QueryBound
from ._bounds.least_error.least import least_error as _least_error
from ._bounds.least_error.least import least_queries as _least_queries
from ._checker.exact.degrees import DualPolynomial as DualPolynomial
from ._checker.graphs.construction import Construction as Construction
from ._checker.graphs.flows import Cost as Cost
from ._checker.graphs.stages import Stage as Stage
from ._checker.verdict import Verification as Verification
from ._files.readers.functions.formula import formula as formula
from ._files.readers.functions.read import read_truth_table as read_truth_table
from ._files.readers.graphs.read import read_graphs as read_graphs
from ._files.readers.names import load_pattern as load_pattern
from ._files.readers.names import load_problem as load_problem
from ._files.readers.tables.read import OperationTable as OperationTable
from ._files.readers.tables.read import read_tables as read_tables
from ._files.readers.text import Reading as Reading
from ._files.saved.circuits import read_circuit as read_circuit
from ._files.saved.circuits import save_circuit as _save_circuit
from ._files.saved.documents import read_program as read_program
from ._files.saved.documents import read_stages as read_stages
from ._files.saved.documents import save_program as _save_program
from ._files.saved.verification import verify as _verify
from ._files.saved.witnesses import load_solution as load_solution
from ._files.saved.witnesses import save_witnesses as save_witnesses
from ._learning_graphs.adaptive import AdaptiveLearningGraph as AdaptiveLearningGraph
from ._learning_graphs.best.kinds import best_learning_graph as _best_learning_graph
from ._learning_graphs.by_orbits import EdgeOrbit as EdgeOrbit
from ._learning_graphs.by_orbits import graph_orbits as _graph_orbits
from ._learning_graphs.constructions import construction as _construction
from ._learning_graphs.constructions import list_construction as list_construction
from ._learning_graphs.language.certificate_graphs import best_programs as best_programs
from ._learning_graphs.language.certificate_graphs import certificate_graphs as _certificate_graphs
from ._learning_graphs.language.compiler import CompiledProgram as CompiledProgram
from ._learning_graphs.language.compiler import Database as Database
from ._learning_graphs.language.costs import StageCost as StageCost
from ._learning_graphs.language.costs import program_cost as _program_cost
from ._learning_graphs.language.costs import program_costs as _program_costs
from ._learning_graphs.language.optimiser import BestProgram as BestProgram
from ._learning_graphs.language.optimiser import best_program as best_program
from ._learning_graphs.language.program import Program as Program
from ._learning_graphs.paper.triangle import TriangleCosts as TriangleCosts
from ._learning_graphs.paper.triangle import TriangleStage as TriangleStage
from ._learning_graphs.paper.triangle import triangle_costs as triangle_costs
from ._learning_graphs.paper.triangle import triangle_learning_graph as triangle_learning_graph
from ._learning_graphs.plain import LearningGraph as LearningGraph
from ._learning_graphs.staged import Listing as Listing
from ._learning_graphs.tables.exponent import TableExponent as TableExponent
from ._learning_graphs.tables.exponent import best_exponent as best_exponent
from ._learning_graphs.tables.listing import list_stages as _list_stages
from ._learning_graphs.tables.table import StageFormulas as StageFormulas
from ._learning_graphs.tables.table import StageTable as StageTable
from ._learning_graphs.tables.value import TableValue as TableValue
from ._learning_graphs.tables.value import table_value as table_value
from ._learning_graphs.trees.certificate_tree import certificate_tree as _certificate_tree
from ._learning_graphs.trees.tree_weights import decision_tree_graph as _decision_tree_graph
from ._learning_graphs.union import union_learning_graph as union_learning_graph
from ._pictures.growth import Growth as Growth
from ._pictures.growth import fit_growth as fit_growth
from ._pictures.latex import program_latex as _program_latex
from ._pictures.latex import stages_latex as stages_latex
from ._pictures.learning_graphs import draw_learning_graph as _draw_learning_graph
from ._pictures.orbits import draw_orbits as draw_orbits
from ._pictures.polynomials import draw_polynomial as draw_polynomial
from ._pictures.runs import draw_run as _draw_run
from ._pictures.stages import draw_construction as draw_construction
from ._pictures.stages import draw_paper_graph as draw_paper_graph
from ._pictures.stages import draw_program as _draw_program
from ._pictures.witnesses import draw_witness as _draw_witness
from ._problems.catalogue.graphs import bipartite as bipartite
from ._problems.catalogue.graphs import connectivity as connectivity
from ._problems.catalogue.graphs import graph_collision as graph_collision
from ._problems.catalogue.graphs import st_connected as st_connected
from ._problems.catalogue.identities import associativity as associativity
from ._problems.catalogue.identities import identity as identity
from ._problems.catalogue.subgraphs import subgraph as subgraph
from ._problems.catalogue.subgraphs import triangle as triangle
from ._problems.catalogue.textbook import bernstein_vazirani as bernstein_vazirani
from ._problems.catalogue.textbook import deutsch_jozsa as deutsch_jozsa
from ._problems.catalogue.textbook import marked as marked
from ._problems.catalogue.textbook import simon as simon
from ._problems.catalogue.weights import and_ as and_
from ._problems.catalogue.weights import exact as exact
from ._problems.catalogue.weights import majority as majority
from ._problems.catalogue.weights import or_ as or_
from ._problems.catalogue.weights import parity as parity
from ._problems.catalogue.weights import symmetric as symmetric
from ._problems.catalogue.weights import threshold as threshold
from ._problems.catalogue.words import ambainis as ambainis
from ._problems.catalogue.words import collision as collision
from ._problems.catalogue.words import distinctness as distinctness
from ._problems.catalogue.words import interrogation as interrogation
from ._problems.catalogue.words import k_distinctness as k_distinctness
from ._problems.catalogue.words import k_sum as k_sum
from ._problems.catalogue.words import ordered_search as ordered_search
from ._problems.catalogue.words import search as search
from ._problems.catalogue.words import weight as weight
from ._problems.problem import Problem as Problem
from ._problems.relation import Relation as Relation
from ._problems.structures.pattern import Pattern as Pattern
from ._problems.structures.pattern import PatternEdge as PatternEdge
from ._problems.symmetry.symmetry import Symmetry as Symmetry
from ._span_programs.composition import compose as _compose
from ._span_programs.connectivity import st_connectivity as st_connectivity
from ._span_programs.program import SpanProgram as SpanProgram
from ._span_programs.program import span_program as _span_program

def acceptance_curve(walk: Algorithm | Design, item: Any, queries: int | None = ...) -> Floats:
    """Find the probability of the answer 1 if a walk is stopped after 0, 1, 2, ... queries."""

def acceptance_polynomial(algorithm: Algorithm | Design, answer: int = ...) -> AcceptancePolynomial:
    """Find the polynomial that gives an algorithm's probability of one answer, on every word of bits."""

def adversary_bound(
    problem: Problem | str | os.PathLike[str],
    *,
    solver: str = ...,
    gap: float = ...,
    time_limit: float | None = ...,
    nonnegative: bool = ...,
    vectors: bool = ...,
    costs: Sequence[float] | None = ...,
) -> AdversaryBound:
    """Prove an interval for ADV±, or for ADV if `nonnegative`."""

def adversary_lower_bound(problem: Problem | str | os.PathLike[str], gamma: Gamma) -> float:
    """Prove a lower bound on ADV± from an adversary matrix of your own."""

@overload
def best_learning_graph(
    problem: Problem | str | os.PathLike[str],
    *,
    spare: int | None = ...,
    symmetry: bool = ...,
    kind: Literal["plain"] = ...,
) -> LearningGraph:
    """Find the learning graph of least complexity, or the best of a restricted family."""

@overload
def best_learning_graph(
    problem: Problem | str | os.PathLike[str],
    *,
    spare: int | None = ...,
    symmetry: bool = ...,
    kind: str,
) -> AnyGraph:
    """Find the learning graph of least complexity, or the best of a restricted family."""

def bound_from_gamma(
    problem: Problem | str | os.PathLike[str], gamma: Gamma, *, by_orbits: bool = ...
) -> AdversaryBound:
    """Prove a lower end of ADV± from an adversary matrix of your own, so that it can be saved."""

def build_algorithm(
    program: SpanProgram | AdversarySolution | AdversaryBound,
    *,
    error: float = ...,
    tuned: bool = ...,
) -> Algorithm:
    """Turn a span program into a circuit that reflects about its subspace Λ and queries, in turns."""

def build_network(
    graph: AnyGraph,
    problem: Problem | str | os.PathLike[str],
    *,
    error: float = ...,
    tuned: bool = ...,
) -> Algorithm:
    """Run a learning graph of any kind as a test of whether two vertices of a network are connected."""

def build_paper_walk(
    problem: Problem | str | os.PathLike[str],
    r1: int | None = ...,
    r2: int | None = ...,
    lam: int | None = ...,
    *,
    error: float = ...,
    sizes: Sequence[int] | None = ...,
) -> Algorithm:
    """Return the stationary walk on the paper's graph for triangles or for associativity."""

def build_set_walk(
    problem: Problem | str | os.PathLike[str], held: int | None = ..., *, error: float = ...
) -> Algorithm:
    """Return the walk that holds a set of positions, and replaces one of them at a time."""

def build_stationary(
    problem: Problem | str | os.PathLike[str],
    graph: AnyGraph | None = ...,
    *,
    error: float = ...,
    held: int | None = ...,
) -> Algorithm:
    """Return the walk that starts in its stationary state, and is filtered by its proven spectral gap."""

def build_walk(
    graph: AnyGraph, problem: Problem | str | os.PathLike[str], *, error: float = ...
) -> Algorithm:
    """Run a learning graph as a quantum walk from its root."""

def certificate_graphs(source: Problem | str | os.PathLike[str] | str) -> list[Pattern]:
    """Find the shapes that certificates can have in an operation table."""

def certificate_tree(problem: Problem | str | os.PathLike[str]) -> AdaptiveLearningGraph:
    """Return the learning graph with a path for each certificate: extended over bits, else adaptive."""

def circuit_algorithm(
    problem: Problem | str | os.PathLike[str], circuit: Circuit, *, oracle: str = ...
) -> Algorithm:
    """Take a qiskit circuit of your own as an algorithm, so that its error can be found on every input."""

def compare(
    *problems: Problem | str | os.PathLike[str],
    gap: float = ...,
    time_limit: float | None = ...,
    bounds_only: bool = ...,
    negation: bool = ...,
) -> Rows[Comparison]:
    """Put the bounds of each problem beside its best classical count, its best quantum count, and ours."""

def compile_learning_graph(
    graph: AnyGraph, problem: Problem | str | os.PathLike[str]
) -> AdversarySolution:
    """Compile a solution with objective at most the graph's complexity, checked on every pair."""

@overload
def compose(
    outer: Problem | str | os.PathLike[str],
    inner: Problem | str | os.PathLike[str] | Sequence[Problem | str | os.PathLike[str]],
) -> Problem:
    """Make f∘g: `outer` on the values of `inner` on successive blocks of the input."""

@overload
def compose(outer: SpanProgram, inner: SpanProgram | Sequence[SpanProgram]) -> SpanProgram:
    """Make f∘g: `outer` on the values of `inner` on successive blocks of the input."""

def construction(
    problem: Problem | str | os.PathLike[str],
    name: str | None = ...,
    *,
    kind: str = ...,
    sizes: Mapping[str, int] | None = ...,
    program: Program | BestProgram | None = ...,
) -> Construction:
    """Count a learning graph in closed form, at any size."""

def decision_tree_graph(problem: Problem | str | os.PathLike[str]) -> AdaptiveLearningGraph:
    """Return a decision tree with the best weights, as a learning graph: extended over bits, else adaptive."""

def design(
    problem: Problem | str | os.PathLike[str],
    method: str | None = ...,
    *,
    error: float = ...,
    tuned: bool = ...,
    graph: AnyGraph | None = ...,
    time_limit: float | None = ...,
    queries: int | None = ...,
    work_qubits: int | None = ...,
    seed: int = ...,
    held: int | None = ...,
    device: Any = ...,
) -> Design:
    """Design the algorithm that `qquery run` runs. It is chosen from the problem alone."""

def draw_learning_graph(
    graph: AnyGraph,
    word: Iterable[int] | str | None = ...,
    path: PathName | None = ...,
    *,
    problem: Problem | str | os.PathLike[str] | None = ...,
) -> Figure:
    """Draw a learning graph of any kind, with each stage's name and cost."""

def draw_program(program: Program | BestProgram, path: PathName | None = ...) -> Figure:
    """Draw a program with one panel for each stage: its sets, their sizes and degrees, and its cost."""

def draw_run(
    graph: AnyGraph,
    problem: Problem | str | os.PathLike[str],
    positive: Any,
    negative: Any,
    *,
    queries: int | None = ...,
    path: PathName | None = ...,
) -> Figure:
    """Draw how the walk on a learning graph moves for a positive input and for a negative one."""

def draw_witness(
    problem: Problem | str | os.PathLike[str], item: Any, path: PathName | None = ...
) -> Figure:
    """Draw a formula or a graph, with each line as wide as its share of the input's witness."""

def error_curve(
    program: SpanProgram | AdversarySolution | AdversaryBound, queries: int
) -> list[float]:
    """Find how the worst error of the tuned circuit falls with more queries."""

def find_certificate(
    algorithm: Algorithm | Design | Problem | str | os.PathLike[str],
    item: Any,
    *,
    seed: int = ...,
    rounds: int = ...,
    error: float | None = ...,
) -> Finding:
    """Search a graph, table or word for a 1-certificate, with classical probes and quantum walks."""

def graph_orbits(graph: AnyGraph, problem: Problem | str | os.PathLike[str]) -> Rows[EdgeOrbit]:
    """Summarise a learning graph by the orbits of its edges under the problem's symmetries."""

def least_error(
    problem: Problem | str | os.PathLike[str],
    queries: int,
    *,
    solver: str = ...,
    time_limit: float | None = ...,
) -> ErrorBound:
    """Prove an interval for the least worst-case error of any quantum algorithm with so many queries."""

def least_queries(
    problem: Problem | str | os.PathLike[str],
    error: float = ...,
    *,
    time_limit: float | None = ...,
    compact: bool = ...,
    exact: bool = ...,
) -> QueryBound:
    """Prove an interval for the least number of queries that any quantum algorithm needs."""

def list_stages(
    table: StageTable,
    problem: Problem | str | os.PathLike[str],
    *,
    n: int,
    sizes: Mapping[str, float],
    successors: Callable[[int, Any], Iterable[Hashable]],
    takes: Callable[[tuple[int, ...], int, Any, Any], bool],
    root: Hashable = ...,
    label: Callable[[Any], Iterable[int]] = ...,
) -> LearningGraph:
    """List the graph of a table by your rule at a small n, and check the table's counts against it."""

def low_rank_solution(
    solution: AdversarySolution | AdversaryBound, slack: float = ...
) -> AdversarySolution:
    """Return a feasible solution of lower rank, if one is found within (1 + `slack`) × the objective."""

def measures(
    problem: Problem | str | os.PathLike[str], error: float = ..., *, time_limit: float | None = ...
) -> Measures:
    """Find a function's classical query and certificate complexities, sensitivities and degrees."""

def optimal_algorithm(
    problem: Problem | str | os.PathLike[str],
    *,
    error: float = ...,
    queries: int | None = ...,
    work_qubits: int | None = ...,
    seed: int = ...,
    time_limit: float | None = ...,
) -> Algorithm:
    """Build the algorithm with the fewest queries for an error, or the least error for a count."""

def oracle_circuit(
    word: Any,
    alphabet: int | None = ...,
    index_qubits: int | None = ...,
    *,
    problem: Problem | str | os.PathLike[str] | None = ...,
) -> Circuit:
    """Build the circuit |j>|b> -> |j>|(b + word[j]) mod alphabet>, and the identity for other j and b."""

def program_cost(program: Program | BestProgram) -> Fraction | float:
    """Find the cost of a program's dearest stage, which bounds the query complexity up to a constant."""

def program_costs(program: Program | BestProgram) -> Rows[StageCost]:
    """Cost each stage of a program."""

def program_latex(program: Program | BestProgram) -> str:
    """Write the stage table of a program, in the layout of Lee, Magniez and Santha: a column for each stage."""

def save_circuit(
    algorithm: Algorithm | Design, path: PathName, item: Any = ..., *, qasm_version: int = ...
) -> None:
    """Write a .qpy or .qasm file of standard gates, with the oracle of `item` bound if one is given."""

def save_program(program: Program | BestProgram, path: PathName) -> None:
    """Write the TOML file that `read_program` reads."""

def span_program(solution: AdversarySolution | AdversaryBound) -> SpanProgram:
    """Return the canonical span program of a solution, with one dimension for each negative input."""

def verify(
    path: PathName, *, problem: Problem | str | os.PathLike[str] | None = ..., exact: bool = ...
) -> Verification:
    """Prove a saved interval again, from its file alone."""

def walk_trace(
    graph: AnyGraph, problem: Problem | str | os.PathLike[str], item: Any, queries: int | None = ...
) -> Rows[Moment]:
    """Follow the walk on a learning graph step by step, without the filter that reads its answer."""
