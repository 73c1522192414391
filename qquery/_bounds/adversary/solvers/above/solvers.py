"""The upper ends that need no solution of the whole SDP: learning graphs and decision trees."""

from collections.abc import Sequence

from qquery._base.errors import InputError
from qquery._bounds.adversary.bound import AdversaryBound
from qquery._bounds.adversary.solvers.solver import EndSolver
from qquery._bounds.sdp.estimate import Estimate
from qquery._checker.adversary.decision_trees import check_tree, tree_bound
from qquery._checker.graphs.paper_classes import Parameters
from qquery._checker.graphs.tree_costs import tree_cost
from qquery._learning_graphs.best.adaptive import adaptive_work, best_adaptive_graph
from qquery._learning_graphs.best.plain import best_plain_graph
from qquery._learning_graphs.paper.flows import best_paper_value
from qquery._learning_graphs.paper.triangle import triangle_costs
from qquery._learning_graphs.trees.certificate_tree import certificate_tree
from qquery._learning_graphs.trees.decision_trees import (
    decision_tree,
    listed_inputs,
    partial_inputs,
    tree_seconds,
)
from qquery._learning_graphs.trees.tree_weights import best_costs
from qquery._problems.problem import Problem
from qquery._problems.structures.identity import Identity

_TREE, _PAPERS, _PLAIN = range(3)
_NAMES = ("the certificate tree", "the paper's graph", "a plain learning graph")
_PAPER_FROM = 100
"""On fewer vertices the paper's graph is far above the tree."""
_EDGES_A_SECOND = 20_000
_MOST_ADAPTIVE_WORK = 3e6
"""The best adaptive graph's speed, and the edges beyond which its time is better spent below."""


def constructed_value(problem: Problem, construction: Sequence[int]) -> float:
    """The complexity of a learning graph that is named by its construction, and made again."""
    kind, *sizes = construction
    origin, n = problem.certificates.origin, problem.shape.size
    if kind == _PAPERS and len(sizes) == 3 and problem.certificates.is_triangle:
        triangle_costs(n, *sizes)  # it refuses sizes that do not fit
        return best_paper_value(Parameters(n, *sizes))
    if kind not in (_TREE, _PLAIN) or sizes:
        raise InputError(f"There is no construction {list(construction)} for {problem.name}.")
    if kind == _TREE and isinstance(origin, Identity) and not problem.domain.listable:
        return tree_cost(origin, n).value
    graph = certificate_tree(problem) if kind == _TREE else best_plain_graph(problem)
    graph.validate(problem)
    return graph.complexity


class _Constructed(EndSolver):
    def constructed(self, *construction: int) -> AdversaryBound:
        value = constructed_value(self.problem, construction)
        return self.upper(value, _NAMES[construction[0]], above={"construction": construction})


class ByCertificateTree(_Constructed):
    def estimate(self) -> Estimate | None:
        domain, structure = self.problem.domain, self.problem.certificates.structure
        if not domain.boolean:
            return None
        if domain.listable or not structure:
            return Estimate.of_seconds(domain.size / 5000) if domain.listable else None
        return Estimate.of_seconds(0.0 if structure.origin else min(structure.count, 10**9) / 10**4)

    def end(self) -> AdversaryBound:
        return self.constructed(_TREE)


class ByPapersGraph(_Constructed):
    def estimate(self) -> Estimate | None:
        large = self.problem.certificates.is_triangle and self.problem.shape.size >= _PAPER_FROM
        return Estimate.of_seconds(0.5) if large else None

    def end(self) -> AdversaryBound:
        costs = triangle_costs(self.problem.shape.size)
        return self.constructed(_PAPERS, costs.r1, costs.r2, costs.lam)


class ByPlainGraph(_Constructed):
    """On a pattern or an identity that cannot be listed, no plain graph in reach beats the tree."""

    def estimate(self) -> Estimate | None:
        domain = self.problem.domain
        if not domain.boolean or (self.problem.certificates.origin and not domain.listable):
            return None
        return Estimate.of_seconds(0.2 if self.problem.positions <= 10 else 5.0)

    def end(self) -> AdversaryBound:
        if not self.problem.domain.listable:
            return self.constructed(_PLAIN)
        graph = best_plain_graph(self.problem)
        graph.validate(self.problem)
        return self.upper(graph.complexity, _NAMES[_PLAIN], graph=graph)


class ByAdaptiveGraph(EndSolver):
    """The best extended graph over bits, and else the best adaptive one."""

    def estimate(self) -> Estimate | None:
        work = adaptive_work(self.problem) if self.problem.domain.boolean else None
        fits = work is not None and work <= _MOST_ADAPTIVE_WORK
        return Estimate.of_seconds(work / _EDGES_A_SECOND) if work and fits else None

    def end(self) -> AdversaryBound:
        kind = "extended" if self.problem.alphabet == 2 else "adaptive"
        graph = best_adaptive_graph(self.problem, kind, quick=True)
        names = ("tails", "heads", "loads", "symbols", "weights")
        arrays = {f"{kind}_{name}": getattr(graph, name) for name in names}
        return self.upper(graph.complexity, f"an {kind} learning graph", above=arrays)


class ByDecisionTree(EndSolver):
    exact = False

    def estimate(self) -> Estimate | None:
        applies = self.problem.domain.boolean and (not self.exact or partial_inputs(self.problem))
        seconds = tree_seconds(self.problem, self.exact) if applies else None
        return None if seconds is None else Estimate.of_seconds(seconds)

    def end(self) -> AdversaryBound:
        listed = listed_inputs(self.problem)
        if not len(listed.words):  # an identity that no table satisfies
            return self.upper(self.problem.positions, "reading every position")
        tree = decision_tree(self.problem, listed, self.exact)
        check_tree(tree, listed.words, listed.values, listed.others_positive)
        found = best_costs(tree)
        arrays = {
            "tree_positions": tree.positions,
            "tree_children": tree.children,
            "tree_guesses": found.guesses,
            "tree_costs": found.costs,
        }
        return self.upper(
            tree_bound(tree, found.guesses, found.costs), "a decision tree", above=arrays
        )


class ByBestDecisionTree(ByDecisionTree):
    exact = True
