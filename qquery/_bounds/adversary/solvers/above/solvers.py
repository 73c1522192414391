"""The upper ends that need no solution of the whole SDP: learning graphs and trees that are listed."""

from qquery._bounds.adversary.bound import AdversaryBound
from qquery._bounds.adversary.solvers.solver import EndSolver
from qquery._bounds.sdp.estimate import Estimate
from qquery._checker.adversary.decision_trees import WeightedTree
from qquery._checker.graphs.adaptive import AdaptiveGraph, strongest_kind
from qquery._checker.graphs.certificate_trees import CertificateTree
from qquery._checker.witness import Witness
from qquery._learning_graphs.best.adaptive import adaptive_work, best_adaptive_graph
from qquery._learning_graphs.best.plain import best_plain_graph
from qquery._learning_graphs.constructions import has_own_graphs
from qquery._learning_graphs.trees.certificate_tree import certificate_tree
from qquery._learning_graphs.trees.decision_trees import decision_tree, partial_inputs, tree_seconds
from qquery._learning_graphs.trees.tree_weights import best_costs
from qquery._problems.listing import listed_inputs

_EDGES_A_SECOND = 20_000
_MOST_ADAPTIVE_WORK = 3e6
"""The best adaptive graph's speed, and the edges beyond which its time is better spent below."""


class ByCertificateTree(EndSolver):
    """The trie of the certificates, where the tree has no closed form."""

    def estimate(self) -> Estimate | None:
        domain = self.problem.domain
        structure = self.problem.certificates.structure
        if not domain.boolean or CertificateTree.serves(self.problem):
            return None
        if domain.listable or not structure:
            return Estimate.of_seconds(domain.size / 5000) if domain.listable else None
        return Estimate.of_seconds(min(structure.count, 10**9) / 10**4)

    def end(self) -> AdversaryBound:
        witness: Witness = CertificateTree(self.problem)
        if self.problem.domain.listable:
            witness = AdaptiveGraph(certificate_tree(self.problem))
        return self.bound_from(witness, "the certificate tree")


class ByPlainGraph(EndSolver):
    """The upper end from the best plain learning graph.

    Beyond listing, no plain graph in reach beats the graphs that a structure has of its own.
    """

    def estimate(self) -> Estimate | None:
        domain = self.problem.domain
        if not domain.boolean or (has_own_graphs(self.problem) and not domain.listable):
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
