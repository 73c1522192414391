"""The network of a pattern's tree on one graph, with the subtrees that look alike merged.

It reads the input classically, and never forms the circuit's state. A tree is a series-parallel
network, so its impedance needs one evaluation for each kind of subtree.
"""

from functools import partial

import numpy as np

from qquery._algorithms.engine import LumpedRun
from qquery._algorithms.filters.impedance import Impedance, run_on
from qquery._algorithms.filters.plan import FilterPlan
from qquery._algorithms.filters.smooth import Complexes
from qquery._algorithms.network.layers import Layer, tree_layers
from qquery._base.types import Words
from qquery._problems.structures.pattern import Pattern


def _impedance(layers: list[Layer], t: Complexes) -> Complexes:
    impedances = np.zeros((1, len(t)), complex)
    both = np.array([t, 1 / t]).view(float)
    for layer in layers:
        branches = (np.column_stack([layer.matching, layer.failing]) @ both).view(complex)
        branches += impedances[layer.below]
        np.reciprocal(branches, out=branches)
        impedances = np.reciprocal((layer.counts @ branches.view(float)).view(complex))
    return np.asarray(impedances[0])


def lumped_run(
    pattern: Pattern, n: int, weights: list[float], loose: float, plan: FilterPlan, word: Words
) -> LumpedRun:
    """Run the network on the classes of one input.

    `weights` holds the weight of the tree's edges at each level.
    """
    layers = tree_layers(pattern, n, word, 1 / np.array(weights))
    kinds = sum(len(layer.below) + layer.counts.shape[0] for layer in layers)
    links = sum(layer.counts.size for layer in layers)
    impedance = Impedance(at=partial(_impedance, layers), width=kinds, work=kinds + links / 4)
    return run_on(impedance, loose, plan)
