"""The network of a pattern's tree on one graph, with the subtrees that look alike merged.

It reads the input classically, and never forms the circuit's state. The answer depends only on the
moments m_d = <0|U^d|0> of U = R_Λ·R_Π, and their generating function is an impedance. To solve
(1 − zU)ψ = |0>, split ψ into a flow and a potential drop. Each edge then has the impedance t/w if
it matches and 1/(t·w) if it does not, where t = (1 − z)/(1 + z). If the whole tree has the
impedance Z and the loose edge the weight w0, then

    Σ m_d·z^d = (1 + w0·Z) / ((1 − z) + w0·Z·(1 + z)).

A tree is a series-parallel network, so Z needs one evaluation for each kind of subtree. It is
evaluated on a circle just inside |z| = 1, and a Fourier transform gives the moments.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import fft, sparse

from qquery._algorithms.engine import LumpedRun
from qquery._algorithms.filters.plan import FilterPlan
from qquery._algorithms.filters.simulation import amplified
from qquery._base.limits import require
from qquery._base.progress import Throttle
from qquery._base.types import Floats, Ints, Words, distinct_rows
from qquery._problems.structures.pattern import Pattern
from qquery._problems.structures.placements import Placements

_POINTS_A_MOMENT = 3
_ALIASING = 1e-12
"""The share of a far moment that folds onto a wanted one. Less would magnify the rounding more."""
_BATCH = 2**18


@dataclass(frozen=True)
class _Layer:
    """The kinds of branch that place one more vertex, and the kinds of vertex that they leave."""

    matching: Floats
    failing: Floats
    """For each kind of branch, the resistance of its reads that match, and of the others."""
    below: Ints
    """The kind of vertex that it leads to, in the next layer."""
    counts: Any
    """How many branches of each kind leave a vertex of each kind."""


def _layers(placements: Placements, resistances: Floats) -> list[_Layer]:
    """List the tree's kinds of subtree, from the pattern's last vertex up to the root."""
    layers: list[_Layer] = []
    kinds = np.zeros(0, int)
    for vertex in reversed(range(placements.count)):
        closing = resistances[placements.closed_by(vertex)]
        bits = np.arange(2 ** len(closing))[:, None] >> np.arange(len(closing)) & 1
        ordered = np.sort(np.where(bits, closing, 0), axis=1)  # reads in series may change places
        _, first, chain = np.unique(ordered, axis=0, return_index=True, return_inverse=True)
        matching = (bits @ closing)[first]
        failing = ((1 - bits) @ closing)[first]
        chain = chain.ravel()
        if not layers:
            tally: list[Any] = [0] * len(first)
            for signature, kind in enumerate(chain.tolist()):
                tally[kind] = tally[kind] + placements.completions(signature)
            rows, kinds = distinct_rows(np.column_stack(tally))
            layers.append(_Layer(matching, failing, 0 * first, 1.0 * rows))
            continue
        keys = kinds * len(first) + chain[placements.matches(vertex)]
        used, branch = np.unique(keys, return_inverse=True)
        rows, kinds = distinct_rows(np.sort(branch.reshape(-1, placements.n - vertex), axis=1))
        cells = np.arange(len(rows)).repeat(rows.shape[1]), rows.ravel()
        counts = sparse.csr_array((np.ones(rows.size), cells), (len(rows), len(used)))
        below, chains = np.divmod(used, len(first))
        layers.append(_Layer(matching[chains], failing[chains], below, counts))
    return layers


def _impedance(layers: list[_Layer], t: Any) -> Any:
    impedances = np.zeros((1, len(t)), complex)
    both = np.array([t, 1 / t]).view(float)
    for layer in layers:
        branches = (np.column_stack([layer.matching, layer.failing]) @ both).view(complex)
        branches += impedances[layer.below]
        np.reciprocal(branches, out=branches)
        impedances = np.reciprocal((layer.counts @ branches.view(float)).view(complex))
    return impedances[0]


def _moments(layers: list[_Layer], loose: float, count: int) -> Floats:
    size = fft.next_fast_len(_POINTS_A_MOMENT * count + 64, real=True)
    logarithms = (np.log(_ALIASING) - 2j * np.pi * np.arange(size // 2 + 1)) / size
    kinds = sum(len(layer.below) + layer.counts.shape[0] for layer in layers)
    links = sum(layer.counts.size for layer in layers)
    require("steps", (kinds + links / 4) * len(logarithms), "The lumped simulation")
    values = []
    step = max(8, _BATCH // kinds)
    throttle = Throttle()
    for at in range(0, len(logarithms), step):
        less = -np.expm1(logarithms[at : at + step])
        tree = loose * _impedance(layers, less / (2 - less))
        values.append((1 + tree) / (less + tree * (2 - less)))
        throttle.report("simulating the lumped tree", at / len(logarithms))
    damped = fft.irfft(np.concatenate(values), size)[:count]
    return np.asarray(damped * _ALIASING ** (-np.arange(count) / size))


def lumped_run(
    pattern: Pattern, n: int, weights: list[float], loose: float, plan: FilterPlan, word: Words
) -> LumpedRun:
    """Run the network on the classes of one input.

    `weights` holds the weight of the tree's edges at each level.
    """
    layers = _layers(Placements(pattern, n, word), 1 / np.array(weights))
    moments = _moments(layers, loose, len(plan.cosines))
    p_one = amplified(plan, float(np.clip(plan.cosines @ moments, 0, 1)))
    return LumpedRun(p_one, plan.passes * (len(moments) // 2 - 1))
