"""The six-stage learning graph for triangles (section 3 of the paper).

`PaperTriangles` has the paper's own flow, which is uniform. `PaperGraph` has one weight for each
stage, and the best flow. That is the electrical one, which uses every role of the triangle's corners.
It is found on the classes of `paper_classes`, and serves only as a hint: the bound counts whatever
it leaks.
"""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Self, TypeVar

import numpy as np

from qquery._base.archive import Archive
from qquery._base.errors import CheckError
from qquery._base.types import Arrays, Floats, Ints
from qquery._checker.graphs.classes import ClassGraph
from qquery._checker.graphs.construction import Construction
from qquery._checker.graphs.flows import complexity_bound, energy_bound, payment_bound
from qquery._checker.graphs.gaps import CUT
from qquery._checker.graphs.paper_classes import STAGES, Parameters, paper_classes
from qquery._checker.graphs.stages import Stage
from qquery._checker.witness import Claim, Proof, Subject
from qquery._problems.problem import Problem
from qquery._problems.structures.copies import is_triangle

_SHARE_ROUNDING = 1 + 1e-13
"""Covers the roundings in the shares of the classes."""
_BITS = 320
_LEAST_WEIGHT = 1e-100
"""The shares of a lighter stage could underflow."""


STAGE_NAMES = ("set-up", "load a1", "load a2", "load a3", "load {a2, a3}", "load {a1, a3}")
Number = TypeVar("Number", Fraction, Floats)


def ratios(n: Number, r1: Number, r2: Number, lam: Number) -> list[tuple[Number, Number, Number]]:
    """Give the length, vertex ratio and degree ratio of each stage."""
    one = n / n
    free = n - r1 - r2 + 2
    avoiding = n * (n - 1) * (n - 2) / (free * (free - 1) * (free - 2))
    first = avoiding * free / r1
    second = first * (free - 1) / r2
    picking = (free - 2) * r2 / (r2 - lam)
    return [
        ((r1 - 1) * (r2 - 1), one, avoiding),
        (r2 - 1, avoiding, free),
        (r1, first, free - 1),
        (lam, second, picking),
        (one, second * picking, r2 - lam),
        (one, second * picking * (r2 - lam) / (lam + 1), r1),
    ]


class PaperTriangles(Construction):
    name = "paper"
    marker = "triangle_sizes"
    phrase = "the paper's graph"
    scope = "triangle:n from n = 4 on"
    size_names = ("r1", "r2", "lambda")
    rule = "r1 ≥ 1, 1 ≤ λ < r2 and r1 + r2 + 1 ≤ n, so n is at least 4"

    @classmethod
    def serves(cls, problem: Problem) -> bool:
        return is_triangle(problem.certificates.structure) and problem.shape.size >= 4

    @property
    def parameters(self) -> Parameters:
        return Parameters(self.problem.shape.size, *self.chosen)

    def fits(self) -> bool:
        r1, r2, lam = self.chosen
        return r1 >= 1 and 1 <= lam < r2 and r1 + r2 < self.problem.shape.size

    def counted(self) -> list[Stage]:
        rows = ratios(*map(Fraction, (self.problem.shape.size, *self.chosen)))
        return [
            Stage(name, length, vertices * degree, degree_ratio=degree)
            for name, (length, vertices, degree) in zip(STAGE_NAMES, rows, strict=True)
        ]


@dataclass(frozen=True, eq=False, repr=False)
class PaperGraph(PaperTriangles):
    since = 5
    name = "paper-flows"
    marker = "paper_sizes"
    phrase = "the paper's graph under its best flows"

    weights: Floats = field(default_factory=lambda: np.ones(STAGES))
    """The total weight of each stage."""

    @classmethod
    def read(cls, archive: Archive, subject: Subject) -> Self:
        return replace(
            super().read(archive, subject), weights=archive.reals("stage_weights", STAGES)
        )

    def arrays(self) -> Arrays:
        return {self.marker: self.chosen, "stage_weights": self.weights}

    def prove(self, claim: Claim) -> Proof:
        claim.require_floats("The paper's graph")
        return super().prove(claim)

    @cached_property
    def _classes(self) -> ClassGraph:
        self.require_fit()
        if (self.weights < _LEAST_WEIGHT).any():
            raise CheckError(f"Weights: each stage needs a weight of at least {_LEAST_WEIGHT}.")
        return paper_classes(self.parameters, looped=False).scaled(self.weights)

    def counted(self) -> list[Stage]:
        graph = self._classes
        energies = np.bincount(graph.stages, electrical_flow(graph) ** 2 / graph.weights, STAGES)
        rows = STAGE_NAMES, [*self.parameters.lengths, 1], (energies * self.weights).tolist()
        return list(map(Stage, *rows))

    @cached_property
    def value(self) -> float:
        graph = self._classes
        sinks = np.arange(graph.size + 1) == graph.size
        flow = electrical_flow(graph)
        energy = energy_bound(graph.tails, _heads(graph), graph.lengths, graph.weights, flow, sinks)
        payment = payment_bound(graph.lengths, graph.weights)
        return complexity_bound(payment, energy.value) * _SHARE_ROUNDING


def _heads(graph: ClassGraph) -> Ints:
    """Number the sink after the last class."""
    return np.where(graph.heads == CUT, graph.size, graph.heads)


def electrical_flow(graph: ClassGraph) -> Floats:
    """Solve for the unit flow with many digits, since at large n the weights lie far apart."""
    from flint import arb, arb_mat, ctx

    size = graph.size + 1
    edges = list(zip(graph.tails.tolist(), _heads(graph).tolist(), strict=True))
    with ctx.workprec(_BITS):
        conductances = list(map(arb, (graph.weights / graph.lengths).tolist()))
        laplacian = arb_mat(size, size)
        laplacian[graph.size, graph.size] = 1  # it grounds the sink
        for (tail, head), conductance in zip(edges, conductances, strict=True):
            for near, far in ((tail, head), (head, tail)):
                laplacian[near, near] += conductance
                laplacian[near, far] -= conductance
        source = arb_mat(size, 1, [1] + [0] * graph.size)
        voltages = laplacian.solve(source, algorithm="approx")
        drops = (voltages[tail, 0] - voltages[head, 0] for tail, head in edges)
        return np.array(
            [float(drop * each) for drop, each in zip(drops, conductances, strict=True)]
        )
