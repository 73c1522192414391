"""The part of a network's subspace Λ that a run of T queries can reach.

On the input x every state of the run is a sum of the vectors (O_x·R)^k·|0> and their reflections,
for k ≤ T. A reflection about the span of their parts in Λ therefore gives exactly the same run. For
few queries that span has a far lower rank, and needs fewer work states, than the cycles. The first
reflections meet even less of it.
"""

import numpy as np

from qquery._algorithms.gates.span_layout import Span
from qquery._algorithms.letters import queried
from qquery._base.types import Floats, Words

_NOISE = 1e-10
"""The states have length 1, so singular values below this are rounding."""


def _basis(vectors: Floats) -> Floats:
    _, values, rows = np.linalg.svd(vectors, full_matrices=False)
    return np.asarray(rows[values > _NOISE])


def reached_span(cycles: Span, words: Words, queries: int) -> Span:
    """Find the part of the cycles that a run can reach, over more than two symbols.

    `words` are all inputs.
    """
    start, rest = cycles.rows()
    rows = np.column_stack([start, rest.reshape(len(rest), -1)])
    states = np.eye(1, rows.shape[1]).repeat(len(words), 0)
    mixing = np.zeros((0, len(rows)))
    ranks = []
    for _ in range(queries + 1):
        inside = states @ rows.T
        new = inside - inside @ mixing.T @ mixing
        mixing = np.vstack([mixing, _basis(new - new @ mixing.T @ mixing)])
        ranks.append(len(mixing))
        states = 2 * inside @ rows - states
        moved = queried(states[:, 1:].reshape(-1, *rest.shape[1:]), words)
        states[:, 1:] = moved.reshape(len(words), -1)
    start = mixing @ start
    rest = np.tensordot(mixing, rest, 1)
    # A query does not touch the work register, so each position may choose its own basis for it.
    by_position = np.moveaxis(rest, (1, 2), (0, 4))
    works = [_basis(part.reshape(-1, rest.shape[2])) for part in by_position]
    packed = np.zeros((*rest.shape[:2], max(1, *map(len, works)), *rest.shape[3:]))
    for position, work in enumerate(works):
        packed[:, position, : len(work)] = np.einsum("nw,rwdv->rndv", work, rest[:, position])
    early = tuple(rank for rank in ranks if rank < len(start))
    return Span(len(start), packed.shape[2], False, lambda: (start, packed), early=early)
