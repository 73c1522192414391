"""The upper ends that need no solution of the whole SDP: closed forms, learning graphs and trees."""

from qquery._bounds.adversary.bound import AdversaryBound
from qquery._bounds.adversary.solvers.solver import EndSolver
from qquery._bounds.sdp.estimate import Estimate
from qquery._checker.adversary.decision_trees import WeightedTree
from qquery._checker.adversary.graph_programs import GraphProgramBound
from qquery._checker.graphs.adaptive import AdaptiveGraph, strongest_kind
from qquery._checker.graphs.certificate_trees import CertificateTree
from qquery._checker.graphs.paper_classes import Parameters
from qquery._checker.witness import Witness
from qquery._learning_graphs.best.adaptive import adaptive_work, best_adaptive_graph
from qquery._learning_graphs.best.plain import best_plain_graph
from qquery._learning_graphs.paper.triangle import triangle_costs
from qquery._learning_graphs.paper.weights import best_paper_graph
from qquery._learning_graphs.trees.certificate_tree import certificate_tree
from qquery._learning_graphs.trees.decision_trees import decision_tree, partial_inputs, tree_seconds
from qquery._learning_graphs.trees.tree_weights import best_costs
from qquery._problems.listing import listed_inputs
from qquery._problems.structures.copies import is_triangle
from qquery._problems.structures.graph_properties import GraphProperty

_PAPER_FROM = 100
"""On fewer vertices the paper's graph is far above the tree."""
_EDGES_A_SECOND = 20_000
_MOST_ADAPTIVE_WORK = 3e6
"""The best adaptive graph's speed, and the edges beyond which its time is better spent below."""


class ByCertificateTree(EndSolver):
    def estimate(self) -> Estimate | None:
        domain = self.problem.domain
        structure = self.problem.certificates.structure
        if not domain.boolean:
            return None
        if domain.listable or not structure:
            return Estimate.of_seconds(domain.size / 5000) if domain.listable else None
        return Estimate.of_seconds(
            0.0 if structure.has_own_graphs else min(structure.count, 10**9) / 10**4
        )

    def end(self) -> AdversaryBound:
        """Prove the certificate tree's complexity.

        A file that lists its function has lost the structure, so it gets the tree's edges.
        """
        witness: Witness = CertificateTree(self.problem)
        if self.problem.domain.listable:
            witness = AdaptiveGraph(certificate_tree(self.problem))
        return self.bound_from(witness, "the certificate tree")


class ByGraphProgram(EndSolver):
    def estimate(self) -> Estimate | None:
        has_one = isinstance(self.problem.certificates.structure, GraphProperty)
        return Estimate.of_seconds(0.0) if has_one and not self.problem.domain.listable else None

    def end(self) -> AdversaryBound:
        structure = self.problem.certificates.structure
        assert isinstance(structure, GraphProperty)
        witness = GraphProgramBound(structure)
        return self.bound_from(witness, f"the span program of {structure.phrase}")


class ByPapersGraph(EndSolver):
    def estimate(self) -> Estimate | None:
        large = (
            is_triangle(self.problem.certificates.structure)
            and self.problem.shape.size >= _PAPER_FROM
        )
        return Estimate.of_seconds(0.5) if large else None

    def end(self) -> AdversaryBound:
        costs = triangle_costs(self.problem.shape.size)
        parameters = Parameters(costs.n, costs.r1, costs.r2, costs.lam)
        return self.bound_from(best_paper_graph(parameters), "the paper's graph")


class ByPlainGraph(EndSolver):
    """The upper end from the best plain learning graph.

    Beyond listing, no plain graph in reach beats the graphs that a structure has of its own.
    """

    def estimate(self) -> Estimate | None:
        domain = self.problem.domain
        if not domain.boolean or (self.problem.certificates.has_own_graphs and not domain.listable):
            return None
        return Estimate.of_seconds(0.2 if self.problem.positions <= 10 else 5.0)

    def end(self) -> AdversaryBound:
        graph = best_plain_graph(self.problem)
        graph.validate(self.problem)
        return AdversaryBound(
            self.problem, 0.0, graph.complexity, "a plain learning graph", graph=graph
        )


class ByAdaptiveGraph(EndSolver):
    """The best extended graph over bits, and else the best adaptive one."""

    def estimate(self) -> Estimate | None:
        work = adaptive_work(self.problem) if self.problem.domain.boolean else None
        fits = work is not None and work <= _MOST_ADAPTIVE_WORK
        return Estimate.of_seconds(work / _EDGES_A_SECOND) if work and fits else None

    def end(self) -> AdversaryBound:
        kind = strongest_kind(self.problem)
        graph = best_adaptive_graph(self.problem, kind, quick=True)
        return self.bound_from(AdaptiveGraph(graph), f"an {kind} learning graph", graph.complexity)


class ByDecisionTree(EndSolver):
    exact = False

    def estimate(self) -> Estimate | None:
        applies = self.problem.domain.boolean and (not self.exact or partial_inputs(self.problem))
        seconds = tree_seconds(self.problem, self.exact) if applies else None
        return None if seconds is None else Estimate.of_seconds(seconds)

    def end(self) -> AdversaryBound:
        listed = listed_inputs(self.problem)
        if not len(listed.words):  # an identity that no table satisfies
            return AdversaryBound(
                self.problem, 0.0, self.problem.positions, "reading every position"
            )
        tree = decision_tree(self.problem, listed, self.exact)
        best = best_costs(tree)
        witness = WeightedTree(self.problem, tree, best.guesses, best.costs)
        return self.bound_from(witness, "a decision tree")


class ByBestDecisionTree(ByDecisionTree):
    exact = True
