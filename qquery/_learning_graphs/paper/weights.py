"""The best weights of the paper's triangle graph.

All edges of a stage are alike under the graph's symmetries, so the best weights are constant on
each stage.
"""

from dataclasses import replace

import numpy as np

from qquery._checker.graphs.paper_classes import STAGES, paper_classes
from qquery._checker.graphs.paper_graph import PaperGraph, electrical_flow

_ROUNDS = 30
"""Each round takes the best weights for the last flow, and the value settles to six digits."""


def best_paper_graph(unweighted: PaperGraph) -> PaperGraph:
    unweighted.require_fit()
    classes = paper_classes(unweighted.parameters, looped=False)
    weights = np.ones(STAGES)
    for _ in range(_ROUNDS):
        graph = classes.scaled(weights)
        edge_energies = graph.lengths * electrical_flow(graph) ** 2 / graph.weights
        energies = np.bincount(graph.stages, edge_energies, STAGES)
        paid = np.bincount(graph.stages, graph.lengths * graph.weights, STAGES)
        has_edges = paid > 0
        weights[has_edges] *= np.sqrt(energies[has_edges] / paid[has_edges])
    return replace(unweighted, weights=weights)


def sizes_for_all_roles(n: int) -> tuple[int, int, int]:
    """Give r1, r2 and λ that suit flows and walks which use every role of the triangle's corners.

    The laws are fitted to the best sizes of the walk, in which r1 is the largest.
    """
    lam = max(1, round(0.15 * n ** (3 / 7)))
    return round(0.43 * n ** (5 / 7)), max(lam + 1, round(0.12 * n ** (4 / 7))), lam
