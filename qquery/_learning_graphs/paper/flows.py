"""The complexity of the paper's triangle graph under its best flows and its best weights.

The best flow is the electrical one, which uses every role of the triangle's corners. All edges of
a stage are alike under the graph's symmetries, so the best weights are constant on each stage.
"""

import numpy as np

from qquery._base.types import Floats
from qquery._checker.graphs.classes import ClassGraph
from qquery._checker.graphs.electrical import unit_flows
from qquery._checker.graphs.flows import complexity_bound, energy_bound, payment_bound
from qquery._checker.graphs.gaps import CUT
from qquery._checker.graphs.paper_classes import STAGES, Parameters, paper_classes

_ROUNDS = 30
"""Each round takes the best weights for the last flow, and the value settles to six digits."""
_SHARE_ROUNDING = 1 + 1e-13
"""Covers the roundings in the shares of the classes."""


def best_paper_value(parameters: Parameters) -> float:
    """An upper bound on the complexity, which the checker proves from the flow on the classes."""
    graph = paper_classes(parameters, looped=False)
    for _ in range(_ROUNDS):
        energies = np.bincount(graph.stages, graph.lengths * _flow(graph) ** 2 / graph.weights)
        paid = np.bincount(graph.stages, graph.lengths * graph.weights, STAGES)
        graph = graph.scaled(np.sqrt(energies / paid.clip(1e-300)))
    lengths, sinks = graph.lengths.astype(int), np.arange(graph.size + 1) == graph.size
    heads = np.where(graph.heads == CUT, graph.size, graph.heads)
    energy = energy_bound(graph.tails, heads, lengths, graph.weights, _flow(graph), sinks)
    return complexity_bound(payment_bound(lengths, graph.weights), energy.value) * _SHARE_ROUNDING


def _flow(graph: ClassGraph) -> Floats:
    """From the root to the heaviest class and on to the sink, which keeps the digits at large n."""
    heads = np.where(graph.heads == CUT, graph.size, graph.heads)
    conductances = graph.weights / graph.lengths
    heaviest = np.arange(graph.size + 1) == 1 + np.argmax(graph.degrees[1:])
    from_root, from_sink = (
        unit_flows(graph.tails, heads, conductances, np.array([source]), heaviest)
        for source in (0, graph.size)
    )
    return from_root - from_sink
