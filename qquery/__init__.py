"""Learning graphs, adversary bounds, span programs and quantum query circuits.

The names in `__all__` are the public interface. Whatever starts with an underscore is private.
"""

from qquery._algorithms.algorithm import Algorithm, Outcome
from qquery._algorithms.backends.devices import load_device
from qquery._algorithms.backends.running import noisy_backend
from qquery._algorithms.find.finding import Finding, find_certificate
from qquery._algorithms.gates.oracle import bind_oracle, oracle_circuit
from qquery._algorithms.network.build import build_network
from qquery._algorithms.optimal.build import optimal_algorithm
from qquery._algorithms.planner.design import design
from qquery._algorithms.planner.request import Design
from qquery._algorithms.root_walk.build import acceptance_curve, build_walk
from qquery._algorithms.root_walk.trace import Moment, walk_trace
from qquery._algorithms.span.build import build_algorithm
from qquery._algorithms.span.error_curve import error_curve
from qquery._algorithms.stationary.build import build_paper_walk, build_stationary
from qquery._app.comparison import Comparison, compare
from qquery._app.experiments.experiment import run_experiment
from qquery._app.experiments.results import results_figure, results_table
from qquery._base.closed_forms import closed_form
from qquery._base.errors import CheckError, InputError, LimitError, QQueryError
from qquery._base.limits import limits
from qquery._base.matrices import LabelledMatrix
from qquery._base.version import __version__
from qquery._bounds.adversary.bound import AdversaryBound
from qquery._bounds.adversary.by_orbits import AdversaryOrbits, InputOrbit, adversary_orbits
from qquery._bounds.adversary.compiler import compile_learning_graph
from qquery._bounds.adversary.low_rank import low_rank_solution
from qquery._bounds.adversary.solution import AdversarySolution, adversary_lower_bound
from qquery._bounds.adversary.solve import adversary_bound
from qquery._bounds.classical.degrees import Polynomial
from qquery._bounds.classical.measures import Measures, measures
from qquery._bounds.classical.partial_inputs import DecisionTree
from qquery._bounds.classical.randomised import RandomisedBound
from qquery._bounds.classical.sensitivity import Blocks
from qquery._bounds.least_error.bound import ErrorBound, QueryBound
from qquery._bounds.least_error.least import least_error, least_queries
from qquery._checker.verdict import Verification
from qquery._files.readers.functions.formula import formula
from qquery._files.readers.functions.read import read_truth_table
from qquery._files.readers.graphs.read import read_graphs
from qquery._files.readers.names import load_pattern, load_problem
from qquery._files.readers.tables.read import read_tables
from qquery._files.saved.circuits import save_circuit
from qquery._files.saved.documents import read_program, save_program
from qquery._files.saved.verification import verify
from qquery._files.saved.witnesses import load_solution, save_witnesses
from qquery._learning_graphs.adaptive import AdaptiveLearningGraph
from qquery._learning_graphs.best.kinds import best_learning_graph
from qquery._learning_graphs.by_orbits import EdgeOrbit, graph_orbits
from qquery._learning_graphs.language.certificate_graphs import best_programs, certificate_graphs
from qquery._learning_graphs.language.compiler import CompiledProgram
from qquery._learning_graphs.language.costs import program_cost, program_costs
from qquery._learning_graphs.language.optimiser import best_program
from qquery._learning_graphs.language.program import Program
from qquery._learning_graphs.paper.triangle import triangle_costs, triangle_learning_graph
from qquery._learning_graphs.plain import LearningGraph
from qquery._learning_graphs.trees.certificate_tree import certificate_tree
from qquery._learning_graphs.trees.tree_weights import decision_tree_graph
from qquery._learning_graphs.union import union_learning_graph
from qquery._pictures.growth import Growth, fit_growth
from qquery._pictures.latex import program_latex
from qquery._pictures.learning_graphs import draw_learning_graph
from qquery._pictures.orbits import draw_orbits
from qquery._pictures.runs import draw_run
from qquery._pictures.stages import draw_paper_graph, draw_program
from qquery._problems.catalogue.composition import compose
from qquery._problems.catalogue.graphs import bipartite, connectivity, graph_collision, st_connected
from qquery._problems.catalogue.identities import associativity, identity
from qquery._problems.catalogue.subgraphs import subgraph, triangle
from qquery._problems.catalogue.weights import (
    and_,
    exact,
    majority,
    or_,
    parity,
    symmetric,
    threshold,
)
from qquery._problems.catalogue.words import (
    ambainis,
    collision,
    distinctness,
    interrogation,
    k_distinctness,
    k_sum,
    ordered_search,
    search,
    weight,
)
from qquery._problems.problem import Problem
from qquery._problems.structures.pattern import Pattern
from qquery._problems.symmetry.symmetry import Symmetry
from qquery._span_programs.connectivity import st_connectivity
from qquery._span_programs.program import SpanProgram, span_program

__all__ = [
    "AdaptiveLearningGraph",
    "AdversaryBound",
    "AdversaryOrbits",
    "AdversarySolution",
    "Algorithm",
    "Blocks",
    "CheckError",
    "Comparison",
    "CompiledProgram",
    "DecisionTree",
    "Design",
    "EdgeOrbit",
    "ErrorBound",
    "Finding",
    "Growth",
    "InputError",
    "InputOrbit",
    "LabelledMatrix",
    "LearningGraph",
    "LimitError",
    "Measures",
    "Moment",
    "Outcome",
    "Pattern",
    "Polynomial",
    "Problem",
    "Program",
    "QQueryError",
    "QueryBound",
    "RandomisedBound",
    "SpanProgram",
    "Symmetry",
    "Verification",
    "__version__",
    "acceptance_curve",
    "adversary_bound",
    "adversary_lower_bound",
    "adversary_orbits",
    "ambainis",
    "and_",
    "associativity",
    "best_learning_graph",
    "best_program",
    "best_programs",
    "bind_oracle",
    "bipartite",
    "build_algorithm",
    "build_network",
    "build_paper_walk",
    "build_stationary",
    "build_walk",
    "certificate_graphs",
    "certificate_tree",
    "closed_form",
    "collision",
    "compare",
    "compile_learning_graph",
    "compose",
    "connectivity",
    "decision_tree_graph",
    "design",
    "distinctness",
    "draw_learning_graph",
    "draw_orbits",
    "draw_paper_graph",
    "draw_program",
    "draw_run",
    "error_curve",
    "exact",
    "find_certificate",
    "fit_growth",
    "formula",
    "graph_collision",
    "graph_orbits",
    "identity",
    "interrogation",
    "k_distinctness",
    "k_sum",
    "least_error",
    "least_queries",
    "limits",
    "load_device",
    "load_pattern",
    "load_problem",
    "load_solution",
    "low_rank_solution",
    "majority",
    "measures",
    "noisy_backend",
    "optimal_algorithm",
    "or_",
    "oracle_circuit",
    "ordered_search",
    "parity",
    "program_cost",
    "program_costs",
    "program_latex",
    "read_graphs",
    "read_program",
    "read_tables",
    "read_truth_table",
    "results_figure",
    "results_table",
    "run_experiment",
    "save_circuit",
    "save_program",
    "save_witnesses",
    "search",
    "span_program",
    "st_connected",
    "st_connectivity",
    "subgraph",
    "symmetric",
    "threshold",
    "triangle",
    "triangle_costs",
    "triangle_learning_graph",
    "union_learning_graph",
    "verify",
    "walk_trace",
    "weight",
]
