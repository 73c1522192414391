"""The best weights of the paper's triangle graph.

All edges of a stage are alike under the graph's symmetries, so the best weights are constant on
each stage.
"""

import numpy as np

from qquery._checker.graphs.paper_classes import STAGES, Parameters, paper_classes
from qquery._checker.graphs.paper_graph import PaperGraph, electrical_flow

_ROUNDS = 30
"""Each round takes the best weights for the last flow, and the value settles to six digits."""


def best_paper_graph(parameters: Parameters) -> PaperGraph:
    classes = paper_classes(parameters, looped=False)
    weights = np.ones(STAGES)
    for _ in range(_ROUNDS):
        graph = classes.scaled(weights)
        edge_energies = graph.lengths * electrical_flow(graph) ** 2 / graph.weights
        energies = np.bincount(graph.stages, edge_energies, STAGES)
        paid = np.bincount(graph.stages, graph.lengths * graph.weights, STAGES)
        has_edges = paid > 0
        weights[has_edges] *= np.sqrt(energies[has_edges] / paid[has_edges])
    return PaperGraph(parameters, weights)
