"""Every kind of witness that a file can hold."""

from pkgutil import resolve_name

from qquery._checker.adversary.by_weight import ReducedFactors, ReducedGamma
from qquery._checker.adversary.composed import ComposedGammas, ComposedVectors, FixedGammas
from qquery._checker.adversary.decision_trees import WeightedTree
from qquery._checker.adversary.matrices import (
    GammaBetween,
    PartialGamma,
    SignedVectors,
    Vectors,
    WholeGamma,
)
from qquery._checker.adversary.monotone import PolynomialVectors
from qquery._checker.adversary.neighbours import AdjacentWeights, SensitiveInput, WeightedNeighbours
from qquery._checker.adversary.orbit_gamma import OrbitGamma
from qquery._checker.adversary.spans import MonotoneSpans
from qquery._checker.error_witnesses import DualSolution, Interrogation, QuerySteps
from qquery._checker.exact.degrees import DualPolynomials, LowPolynomials
from qquery._checker.exact.queries import ExactAlgorithm, ExactDual
from qquery._checker.graphs.adaptive import AdaptiveGraph
from qquery._checker.graphs.construction import Construction
from qquery._checker.graphs.names import GRAPHS
from qquery._checker.graphs.plain import PlainGraph, PlainGraphOnSets
from qquery._checker.theorems.counts import LearningTheInput, Sampling
from qquery._checker.theorems.cycles import OneCycleAgainstTwo
from qquery._checker.theorems.few_inputs import CountingValues, GreedyTree
from qquery._checker.theorems.formulas import NandTree, RecursiveMajority
from qquery._checker.theorems.graph_programs import GraphProgramBound
from qquery._checker.theorems.lists import HiddenThreshold, LargeAlphabet, WholeCertificate
from qquery._checker.theorems.theorem import Constant, Sensitivity, Theorem
from qquery._checker.theorems.weights import ReadingInOrder, ThresholdFormula, WeightPath
from qquery._checker.witness import Witness

THEOREMS: list[type[Theorem]] = [
    Constant,
    Sensitivity,
    GraphProgramBound,
    WeightPath,
    ThresholdFormula,
    ReadingInOrder,
    WholeCertificate,
    HiddenThreshold,
    LargeAlphabet,
    OneCycleAgainstTwo,
    NandTree,
    RecursiveMajority,
    GreedyTree,
    CountingValues,
    Sampling,
    LearningTheInput,
]
"""Every command starts from the ends that these give."""

WITH_ARRAYS: list[type[Witness]] = [
    WholeGamma,
    PartialGamma,
    GammaBetween,
    ReducedGamma,
    OrbitGamma,
    SensitiveInput,
    AdjacentWeights,
    WeightedNeighbours,
    ComposedGammas,
    FixedGammas,
    Vectors,
    SignedVectors,
    ReducedFactors,
    PolynomialVectors,
    MonotoneSpans,
    WeightedTree,
    PlainGraph,
    PlainGraphOnSets,
    AdaptiveGraph,
    ComposedVectors,
    DualSolution,
    QuerySteps,
    Interrogation,
    ExactDual,
    ExactAlgorithm,
    DualPolynomials,
    LowPolynomials,
]

LATEST_VERSION = 7


def construction_kinds() -> list[type[Construction]]:
    return [resolve_name(path) for paths in GRAPHS.values() for path in paths]


def witness_kinds() -> list[type[Witness]]:
    return [*WITH_ARRAYS, *THEOREMS, *construction_kinds()]
