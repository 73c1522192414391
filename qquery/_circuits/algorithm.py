"""A quantum query algorithm: its circuit, and running it on inputs."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from time import monotonic
from typing import Any

import numpy as np

from .._display import Rows
from .._errors import InputError
from .._limits import require
from .._problems.encoding import encode
from .._problems.problem import Problem
from .._runtime import progress
from .._types import Floats, Words, row_keys
from .layout import Layout, Resources
from .oracle import bind_oracle, oracle_circuit
from .simulation import Machine, Oracle, acceptance

BACKENDS = ("structured", "qiskit")
SHOTS = 1001


@dataclass(frozen=True)
class Outcome:
    """One input's run."""

    input: tuple[int, ...]
    expected: int
    """f(input), computed classically for comparison only."""
    p_one: float
    """The probability of the answer 1: exact, or the frequency in a sampler's shots."""
    answer: int
    """The majority of the shots."""
    queries: int
    """The oracle calls that one shot made."""

    @property
    def error(self) -> float:
        return abs(self.expected - self.p_one)


class Algorithm:
    """One circuit for a problem, the same for every input. See `build_algorithm` and `build_walk`."""

    def __init__(
        self,
        problem: Problem,
        error: float,
        layout: Layout,
        machine: Callable[[Oracle], Machine],
        dimension: int,
        advice: str,
    ) -> None:
        self.problem = problem
        self.error = error
        """The promised bound on the error for every input."""
        self.layout, self.machine, self.dimension = layout, machine, dimension
        self.advice = advice

    def __repr__(self) -> str:
        return f"<Algorithm for {self.problem.name}: {self.queries} queries, {self.qubits} qubits>"

    @property
    def queries(self) -> int:
        return self.layout.counts["query"]

    @property
    def qubits(self) -> int:
        return self.layout.width

    @cached_property
    def circuit(self) -> Any:
        """A qiskit QuantumCircuit whose queries are opaque gates named `oracle`."""
        return self.layout.circuit(self.advice)

    def resources(self) -> Resources:
        """Depth and two-qubit gates, also for a circuit that is too large to build."""
        return self.layout.resources(self.advice)

    def bind(self, item: Any) -> Any:
        """The circuit with the oracle of a graph, table or word, made of standard gates."""
        return bind_oracle(self.circuit, self.oracle_of(encode(self.problem, item)))

    def run(
        self, item: Any, *, shots: int = SHOTS, seed: int = 0, backend: Any = "structured"
    ) -> Outcome:
        """Run on a networkx graph, a square array or a word.

        `backend` is "structured" (exact, for any width), "qiskit" (its Statevector), or a qiskit V2
        sampler, whose `p_one` is a frequency.
        """
        return self.run_words(encode(self.problem, item)[None], shots, seed, backend)[0]

    def run_all(
        self, *, shots: int = SHOTS, seed: int = 0, backend: Any = "structured"
    ) -> Rows[Outcome]:
        """Run on every input of the problem."""
        return self.run_words(self.problem.inputs, shots, seed, backend)

    @cached_property
    def worst_error(self) -> float:
        """The largest error on any input, by exact simulation."""
        return float(np.abs(self._on_every_input[0] - self.problem.outputs).max())

    @cached_property
    def _on_every_input(self) -> tuple[Floats, int]:
        return self.simulate(self.problem.inputs)

    def oracle_of(self, word: Iterable[int]) -> Any:
        return oracle_circuit(word, self.problem.alphabet, len(self.layout.registers["index"]))

    def run_words(self, words: Words, shots: int, seed: int, backend: Any) -> Rows[Outcome]:
        check_run(shots, seed, backend)
        if backend != "structured":
            p_one, queries = self._on_qiskit(words, shots, backend)
        elif self.problem.domain.listable and len(words) > 1 and words is self.problem.inputs:
            p_one, queries = self._on_every_input
        else:
            p_one, queries = self.simulate(words)
        sampled = np.random.default_rng(seed).binomial(shots, p_one) / shots
        answers = (sampled if isinstance(backend, str) else p_one) > 0.5
        rows = zip(words.tolist(), self.problem.domain.values(words), p_one, answers, strict=True)
        return Rows(Outcome(tuple(w), int(f), float(p), int(a), queries) for w, f, p, a in rows)

    def simulate(self, words: Words) -> tuple[Floats, int]:
        """The probabilities, and the oracle calls that were counted. Equal words are run once."""
        _, first, copy_of = np.unique(row_keys(words), return_index=True, return_inverse=True)
        words = words[first]
        work = self.dimension * self.queries * len(words)
        require(
            "steps",
            work,
            f"Simulating {len(words):,} inputs",
            "Run fewer inputs, or a smaller graph (--spare 1).",
        )
        require("memory", 160 * self.dimension, "This simulation")
        step, parts, reported = max(1, 2**19 // self.dimension), [], monotonic()
        for at in range(0, len(words), step):
            oracle = Oracle(words[at : at + step])
            parts.append(acceptance(self.layout.plan, self.machine(oracle)))
            if monotonic() - reported > 2:
                progress(f"simulated {at + oracle.batch:,} of {len(words):,} inputs")
                reported = monotonic()
        return np.concatenate(parts)[copy_of], oracle.calls

    def _on_qiskit(self, words: Words, shots: int, backend: Any) -> tuple[Floats, int]:
        require("qubits", self.qubits, "This circuit", "The structured backend has no such limit.")
        p_one = []
        for word in words:
            bound = self.bind(word)
            if backend == "qiskit":
                p_one.append(statevector_probability(bound))
            else:
                p_one.append(_sampled_frequency(bound, backend, shots))
        return np.array(p_one).clip(0, 1), bound.count_ops().get("oracle", 0)


def check_run(shots: int, seed: int, backend: Any) -> None:
    if not 1 <= shots <= 10**12 or seed < 0:
        raise InputError("The shots must be from 1 to 10^12, and the seed at least 0.")
    if backend not in BACKENDS and not hasattr(backend, "run"):
        raise InputError(
            f"The backend must be {', '.join(BACKENDS)} or a sampler, not {backend!r}."
        )


def _sampled_frequency(bound: Any, sampler: Any, shots: int) -> float:
    from qiskit import transpile

    device = getattr(sampler, "backend", None)
    flat = bound.decompose(["oracle"])
    if device is not None:
        flat = transpile(flat, device() if callable(device) else device)
    counts = sampler.run([flat], shots=shots).result()[0].data.answer.get_counts()
    return float(counts.get("1", 0) / shots)


def statevector_probability(bound: Any) -> float:
    """The probability of measuring 1, by qiskit's Statevector.

    A gate without a matrix of its own gets one once, which is far faster than its decomposition.
    """
    from qiskit.quantum_info import Operator, Statevector

    *gates, measurement = bound.data
    state = Statevector.from_int(0, (2,) * bound.num_qubits)
    matrices: dict[tuple[str, int], Any] = {}
    for instruction in gates:
        gate, qubits = instruction.operation, [bound.find_bit(q).index for q in instruction.qubits]
        if not gate.params and len(qubits) <= 9:
            if (gate.name, len(qubits)) not in matrices:
                matrices[gate.name, len(qubits)] = Operator(gate)
            gate = matrices[gate.name, len(qubits)]
        state = state.evolve(gate, qubits)
    return float(state.probabilities([bound.find_bit(measurement.qubits[0]).index])[1])
