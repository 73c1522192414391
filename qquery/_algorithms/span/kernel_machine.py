"""The simulator of a sparse span program, which sees the input only through the oracle."""

import numpy as np

from qquery._algorithms.filters.simulation import Oracle
from qquery._algorithms.letters import letters
from qquery._algorithms.span.kernel import Kernel
from qquery._base.progress import Throttle
from qquery._base.types import Floats


class KernelMachine:
    """R_Λ is one sparse solve. Only `query` learns anything about the input."""

    def __init__(self, kernel: Kernel, loose: float, oracle: Oracle) -> None:
        self.kernel = kernel
        self.oracle = oracle
        self._throttle = Throttle()
        closing = np.append(loose**-0.5, kernel.least_witness)
        self._closing = closing / np.linalg.norm(closing)
        self._letters = letters(kernel.q, 1).reshape(kernel.q, -1)

    def start(self) -> Floats:
        return np.eye(self.kernel.dimension, 1).repeat(self.oracle.batch, 1)

    def _on_vectors(self, state: Floats) -> Floats:
        kernel = self.kernel
        if kernel.q == 2:
            return state
        products = self._letters @ state.reshape(len(kernel.reads), 2 * kernel.q, -1)
        return np.asarray(kernel.whitened(products[kernel.slots, kernel.symbols]))

    def _from_vectors(self, amounts: Floats) -> Floats:
        kernel = self.kernel
        if kernel.q == 2:
            return amounts
        by_symbol = np.zeros((len(kernel.reads), kernel.q, amounts.shape[1]))
        by_symbol[kernel.slots, kernel.symbols] = kernel.whitened(amounts)
        return np.asarray(self._letters.T @ by_symbol).reshape(-1, amounts.shape[1])

    def reflect(self, states: Floats) -> Floats:
        """Reflect about Λ.

        Λ is what adds up to 0 without |0>, and the one state in which |0> meets the least witness.
        """
        kernel = self.kernel
        result = -states
        for state, reflected in zip(states, result, strict=True):
            amounts = self._on_vectors(state[1:])
            along = self._closing[0] * state[0] + self._closing[1:] @ amounts
            kept = kernel.conserved(amounts)
            reflected[0] += 2 * self._closing[0] * along
            reflected[1:] += 2 * self._from_vectors(kept + self._closing[1:, None] * along)
        return result

    def query(self, states: Floats) -> Floats:
        kernel = self.kernel
        result = states.copy()
        read = self.oracle(kernel.reads)
        self._throttle.report(f"simulated {self.oracle.calls:,} queries")
        if kernel.q == 2:
            result[:, 1:] *= 1 - 2 * (read != kernel.symbols[:, None]).astype(np.int8)
            return result
        halves = states[:, 1:].reshape(len(states), len(read), 2, kernel.q, -1)
        shifts = np.array([1, -1])[:, None, None] * read[:, None, None]
        source = (np.arange(kernel.q)[:, None] + shifts) % kernel.q
        result[:, 1:] = np.take_along_axis(halves[:, :, ::-1], source[None], 3).reshape(
            result[:, 1:].shape
        )
        return result

    def inner(self, left: Floats, right: Floats) -> Floats:
        return np.asarray(np.einsum("ib,ib->b", left, right))
