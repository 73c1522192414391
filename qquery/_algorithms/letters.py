"""The vectors that stand for symbols, so that one call of the adding oracle is a reflection.

A query swaps |0, b> with |1, b + x_j> in the letter space. The unit vectors a(s) and b(s) are
|0, 0> ± |1, s> without their uniform part: the query keeps a(x_j) and negates b(x_j), and
<a(s), b(t)> = [s ≠ t]/κ with κ = 2(q − 1)/q. Over bits the value qubit stays in |−> and is left out.
"""

import numpy as np

from qquery._base.types import Floats, Words


def letters(q: int, sign: int) -> Floats:
    """Give a(s) or b(s) for each symbol, with the shape (symbol, direction, value)."""
    centred = np.array([[1.0], [-1.0]]) if q == 2 else np.eye(q) - 1 / q
    both = np.stack([np.tile(centred[0], (q, 1)), sign * centred], axis=1)
    return np.asarray(both / np.linalg.norm(both[0]))


def queried(states: Floats, words: Words) -> Floats:
    """Apply the query to each input's state, with the axes input, position, work, direction and value.

    It shifts the value and turns round. Over bits the shift is a sign.
    """
    q = states.shape[-1]
    symbols = words.astype(int)[:, :, None, None, None]
    if q == 1:
        return np.asarray(states[:, :, :, ::-1] * (1 - 2 * symbols))
    shifts = symbols * np.array([1, -1])[:, None]
    return np.take_along_axis(states[:, :, :, ::-1], (np.arange(q) + shifts) % q, 4)
