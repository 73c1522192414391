"""The simulator of a network, which sees the input only through the oracle."""

import numpy as np

from qquery._algorithms.filters.simulation import Oracle
from qquery._algorithms.letters import letters
from qquery._algorithms.network.flows import Network
from qquery._base.progress import Throttle
from qquery._base.types import Floats


class NetworkMachine:
    """R_Λ is one solve with the Laplacian. Only `query` learns anything about the input."""

    def __init__(self, network: Network, loose: float, oracle: Oracle) -> None:
        self.network = network
        self.oracle = oracle
        self._throttle = Throttle()
        cycle = np.append(loose**-0.5, network.unit_flow)
        self._cycle = cycle / np.linalg.norm(cycle)
        self._letters = letters(network.q, 1).reshape(network.q, -1)

    def start(self) -> Floats:
        return np.eye(self.network.dimension, 1).repeat(self.oracle.batch, 1)

    def _on_edges(self, state: Floats) -> Floats:
        network = self.network
        if network.q == 2:
            return state
        products = self._letters @ state.reshape(len(network.reads), 2 * network.q, -1)
        return np.asarray(network.whitened(products[network.slots, network.graph.symbols]))

    def _from_edges(self, amounts: Floats) -> Floats:
        network = self.network
        if network.q == 2:
            return amounts
        by_symbol = np.zeros((len(network.reads), network.q, amounts.shape[1]))
        by_symbol[network.slots, network.graph.symbols] = network.whitened(amounts)
        return np.asarray(self._letters.T @ by_symbol).reshape(-1, amounts.shape[1])

    def reflect(self, states: Floats) -> Floats:
        """Reflect about Λ.

        Λ is the cycles that avoid the loose edge, and the one that closes the electrical flow.
        """
        network = self.network
        result = -states
        for state, reflected in zip(states, result, strict=True):
            amounts = self._on_edges(state[1:])
            along = self._cycle[0] * state[0] + self._cycle[1:] @ amounts
            kept = network.conserved(amounts)
            reflected[0] += 2 * self._cycle[0] * along
            reflected[1:] += 2 * self._from_edges(kept + self._cycle[1:, None] * along)
        return result

    def query(self, states: Floats) -> Floats:
        network = self.network
        result = states.copy()
        read = self.oracle(network.reads)
        self._throttle.report(f"simulated {self.oracle.calls:,} queries")
        if network.q == 2:
            result[:, 1:] *= 1 - 2 * (read != network.graph.symbols[:, None]).astype(np.int8)
            return result
        halves = states[:, 1:].reshape(len(states), len(read), 2, network.q, -1)
        shifts = np.array([1, -1])[:, None, None] * read[:, None, None]
        source = (np.arange(network.q)[:, None] + shifts) % network.q
        result[:, 1:] = np.take_along_axis(halves[:, :, ::-1], source[None], 3).reshape(
            result[:, 1:].shape
        )
        return result

    def inner(self, left: Floats, right: Floats) -> Floats:
        return np.asarray(np.einsum("ib,ib->b", left, right))
