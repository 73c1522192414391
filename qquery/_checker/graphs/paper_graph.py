"""The complexity of the paper's triangle graph, under one weight for each stage.

The best flow is the electrical one, which uses every role of the triangle's corners. It is found on
the classes of `paper_classes`, and serves only as a hint: the bound counts whatever it leaks.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from qquery._base.archive import Archive
from qquery._base.errors import CheckError, InputError
from qquery._base.types import Arrays, Floats, Ints
from qquery._checker.graphs.classes import ClassGraph
from qquery._checker.graphs.electrical import unit_flows
from qquery._checker.graphs.flows import complexity_bound, energy_bound, payment_bound
from qquery._checker.graphs.gaps import CUT
from qquery._checker.graphs.paper_classes import STAGES, Parameters, paper_classes
from qquery._checker.witness import Claim, Proof, Subject, Witness
from qquery._problems.problem import Problem
from qquery._problems.structures.copies import is_triangle

_SHARE_ROUNDING = 1 + 1e-13
"""Covers the roundings in the shares of the classes."""
_LEAST_WEIGHT = 1e-100
"""The shares of a lighter stage could underflow."""


@dataclass(frozen=True, eq=False)
class PaperGraph(Witness):
    """The sizes of the paper's triangle graph, and the total weight of each stage."""

    end = "upper"
    since = 5
    marker = "paper_sizes"

    parameters: Parameters
    weights: Floats

    @classmethod
    def read(cls, archive: Archive, subject: Subject) -> Self:
        sizes = archive.integers("paper_sizes", 3, least=1, below=2**31).tolist()
        return cls(paper_parameters(subject.problem, sizes), archive.reals("stage_weights", STAGES))

    def arrays(self) -> Arrays:
        sizes = [self.parameters.r1, self.parameters.r2, self.parameters.lam]
        return {"paper_sizes": sizes, "stage_weights": self.weights}

    def prove(self, claim: Claim) -> Proof:
        claim.require_floats("The paper's graph")
        if (self.weights < _LEAST_WEIGHT).any():
            raise CheckError(f"Weights: each stage needs a weight of at least {_LEAST_WEIGHT}.")
        graph = paper_classes(self.parameters, looped=False).scaled(self.weights)
        lengths = graph.lengths.astype(int)
        sinks = np.arange(graph.size + 1) == graph.size
        flow = electrical_flow(graph)
        energy = energy_bound(graph.tails, _heads(graph), lengths, graph.weights, flow, sinks)
        payment = payment_bound(lengths, graph.weights)
        return Proof(complexity_bound(payment, energy.value) * _SHARE_ROUNDING)


def paper_parameters(problem: Problem, sizes: Sequence[int]) -> Parameters:
    """Check that the paper's graph with these r1, r2 and λ is one for the problem."""
    if not is_triangle(problem.certificates.structure):
        raise InputError(f"The paper's graph is for triangle:n, and not for {problem.name}.")
    n = problem.shape.size
    r1, r2, lam = sizes
    if not (r1 >= 1 and 1 <= lam < r2 and r1 + r2 < n):
        raise InputError("The paper's triangle graph needs r1 ≥ 1, 1 ≤ λ < r2 and r1 + r2 + 1 ≤ n.")
    return Parameters(n, r1, r2, lam)


def _heads(graph: ClassGraph) -> Ints:
    """Number the sink after the last class."""
    return np.where(graph.heads == CUT, graph.size, graph.heads)


def electrical_flow(graph: ClassGraph) -> Floats:
    """Send a unit to the heaviest class and on to the sink, which keeps the digits at large n."""
    conductances = graph.weights / graph.lengths
    heaviest = np.arange(graph.size + 1) == 1 + np.argmax(graph.degrees[1:])
    from_root, from_sink = (
        unit_flows(graph.tails, _heads(graph), conductances, np.array([source]), heaviest)
        for source in (0, graph.size)
    )
    return from_root - from_sink
