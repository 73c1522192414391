"""A quantum query algorithm: its circuit, and running it on inputs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from qquery._algorithms.backends.devices import as_device, device_behind
from qquery._algorithms.backends.routing import require_room, routed, two_qubit_gates_in
from qquery._algorithms.backends.running import (
    check_run,
    confidence_interval,
    sampled_frequencies,
    statevector_distribution,
)
from qquery._algorithms.engine import Engine
from qquery._algorithms.gates.layout import Resources
from qquery._algorithms.gates.oracle import bind_oracle, count_calls
from qquery._algorithms.gates.oracle_forms import OracleForms
from qquery._algorithms.simulators import Simulated, oracle_work, simulated
from qquery._base.arguments import accepting
from qquery._base.choices import SHOTS, SIMULATORS
from qquery._base.display import Rows, html_facts
from qquery._base.errors import InputError
from qquery._base.library_types import Circuit, Device
from qquery._base.limits import limit, require
from qquery._base.pickling import Portable
from qquery._base.types import Floats, Words, frozen, row_keys
from qquery._problems.encoding import encode
from qquery._problems.problem import Problem


@dataclass(frozen=True)
class Outcome:
    """One input's run, as `Algorithm.run` returns it.

    >>> outcome = qquery.design(qquery.or_(4)).algorithm.run("0010")
    >>> outcome.answer, outcome.expected, outcome.queries
    (1, 1, 1)
    """

    input: tuple[int, ...]
    """The input, as its symbols."""
    expected: int
    """f(input), computed classically for comparison only. For a relation, one answer that is right."""
    p_one: float
    """The probability of the answer 1: exact, or the frequency in a sampler's shots."""
    answer: int
    """The most frequent answer in the shots."""
    queries: int
    """The oracle calls that one shot made."""
    p_expected: float | None = None
    """The probability of the right answer, where there are more than two."""
    simulator: str | None = None
    """Which of our simulators ran: "oracle" sees the input only through the counting oracle, and
    "lumped" reads it classically. It is None for a run on qiskit."""
    error_lower: float | None = None
    """Where the error is sampled, the lower end of its 95% confidence interval."""
    error_upper: float | None = None
    """The upper end of that interval."""
    p_one_uncertainty: float | None = None
    """Where the lumped simulator had to compress its classes, an estimate of how far `p_one` is off."""

    @property
    def error(self) -> float:
        """The probability of a wrong answer."""
        return abs(self.expected - self.p_one) if self.p_expected is None else 1 - self.p_expected


def _with_interval(outcome: Outcome, shots: int) -> Outcome:
    lower, upper = confidence_interval(outcome.error, shots)
    return replace(outcome, error_lower=lower, error_upper=upper)


class Algorithm(Portable):
    """One circuit for a problem, the same for every input.

    Make one with `design`, `build_algorithm`, `build_network`, `build_walk` or `optimal_algorithm`.

    >>> algorithm = qquery.design(qquery.triangle(6)).algorithm
    >>> algorithm.queries, algorithm.run(networkx.cycle_graph(6)).answer
    (4, 0)
    """

    def __init__(self, problem: Problem, error: float, _engine: Engine) -> None:
        self._problem = problem
        self._error = error
        self._engine = _engine

    def _repr_html_(self) -> str:
        facts = {
            "queries": self.queries,
            "positions": self.problem.positions,
            "qubits": self.qubits,
        }
        promise = {"error at most": self.error, "assumes": self.assumes}
        return html_facts(f"Algorithm for {self.problem.name}", facts | promise)

    def __repr__(self) -> str:
        return f"<Algorithm for {self.problem.name}: {self.queries} queries, {self.qubits} qubits>"

    @property
    def problem(self) -> Problem:
        """The function that it computes."""
        return self._problem

    @property
    def error(self) -> float:
        """The promised bound on the error for every input."""
        return self._error

    @property
    def assumes(self) -> str | None:
        """What that promise takes on trust, if anything."""
        return self.engine.assumption or self.problem.certificates.assumption

    @property
    def engine(self) -> Engine:
        return self._engine

    @property
    def queries(self) -> int:
        """The oracle calls in one shot."""
        return self.engine.queries

    @property
    def qubits(self) -> int:
        """The width of the circuit."""
        return sum(map(len, self.engine.registers.values()))

    @property
    def circuit(self) -> Circuit:
        """A new qiskit QuantumCircuit, whose queries are opaque gates named `oracle`."""
        return self._circuit.copy()

    @cached_property
    def _circuit(self) -> Circuit:
        return self.engine.circuit(elementary=False)

    @property
    def registers(self) -> dict[str, range]:
        """The qubits of each register, by its name."""
        return {name: qubits for name, qubits in self.engine.registers.items() if qubits}

    @property
    def measured_qubits(self) -> tuple[int, ...]:
        """The qubits that are measured at the end, lowest bit first."""
        circuit = self._circuit
        measurements = (each for each in circuit.data if each.name == "measure")
        return tuple(circuit.find_bit(each.qubits[0]).index for each in measurements)

    def to_gate(self, item: Any = None) -> Any:
        """Return the circuit without its measurement as one qiskit gate, for use in your own circuits.

        It has `control` and `inverse`. `registers` and `measured_qubits` say what its qubits are.

        Args:
            item: An input whose oracle to bind. Without one the calls stay opaque, and `bind_oracle`
                can bind them in your whole circuit.

        Returns:
            The gate.

        Raises:
            InputError: The item is no input of the problem.
        """
        from qquery._algorithms.gates.as_gate import UnitaryPart

        if item is None:
            return UnitaryPart(self._circuit)
        # Under a control, the qubit `value` need not be |−>, so the oracle is the general one.
        forms = replace(self.oracle_forms, as_signs=False, on_a_line=False)
        return UnitaryPart(
            bind_oracle(self._circuit, forms.cheapest(encode(self.problem, item).tolist()))
        )

    def resources(self) -> Resources:
        """Count the depth and two-qubit gates, also for a circuit that is too large to build."""
        return self.engine.resources()

    def bind(self, item: Any) -> Circuit:
        """Return the circuit with one input's oracle, made of standard gates and sealed by barriers.

        Where the algorithm keeps `value` in |−>, the oracle is only a sign on `index`.

        Args:
            item: A networkx graph, a square array or a word.

        Returns:
            A qiskit QuantumCircuit that any backend can transpile and run.

        Raises:
            InputError: The item is no input of the problem.
        """
        return bind_oracle(self._circuit, self.oracle_of(encode(self.problem, item)))

    def oracle_two_qubit_gates(self, item: Any = None) -> int:
        """Return the two-qubit gates of one oracle call, before any routing.

        Args:
            item: A networkx graph, a square array or a word. Without one, the count is a bound
                that holds for every input.

        Returns:
            The number of cx gates.

        Raises:
            InputError: The item is no input of the problem.
        """
        forms = self.oracle_forms
        if item is None:
            return forms.most_gates
        return forms.gates_in(self.oracle_of(encode(self.problem, item)))

    def routed(self, items: Iterable[Any], device: Any) -> list[Circuit]:
        """Return the circuits that `run` sends to a device, one for each input.

        All start on the same qubits, which are chosen without looking at any input.

        Args:
            items: Networkx graphs, square arrays or words.
            device: A qiskit BackendV2, or the name of a snapshot for `load_device`.

        Returns:
            Qiskit circuits in the device's own gates.

        Raises:
            InputError: An item is no input, or the device cannot hold the circuit.
        """
        return self._routed([encode(self.problem, item) for item in items], as_device(device))

    def device_two_qubit_gates(self, device: Device) -> int:
        """Return the most two-qubit gates that any input's circuit has on a device, with the oracle.

        Args:
            device: A qiskit BackendV2, or the name of a snapshot for `load_device`.

        Returns:
            The count after routing, found by routing every input.

        Raises:
            InputError: The device cannot hold the circuit, or there are too many inputs to route.
        """
        return max(map(two_qubit_gates_in, self._routed(self.problem.inputs, as_device(device))))

    @accepting
    def run(
        self, item: Any, *, shots: int = SHOTS, seed: int = 0, backend: Any = "structured"
    ) -> Outcome:
        """Run the algorithm on one input.

        Args:
            item: A networkx graph, a square array or a word.
            shots: The number of measurements. The answer is the most frequent one.
            seed: Fixes the random choices, so that a call can be repeated. It does not reach a
                sampler or a real device, and a warning says so.
            backend: "structured" is exact at any width: it takes the simulator "oracle" while that
                is quick, and else "lumped", and either can also be named. "qiskit" is qiskit's
                Statevector. A qiskit BackendV2 or V2 sampler gives frequencies.

        Returns:
            The answer, its probability and the queries that were counted.

        Raises:
            InputError: The item is no input, or the backend cannot run the circuit.
        """
        return self.run_many([item], shots=shots, seed=seed, backend=backend)[0]

    @accepting
    def run_many(
        self,
        items: Iterable[Any],
        *,
        shots: int = SHOTS,
        seed: int = 0,
        backend: Any = "structured",
    ) -> Rows[Outcome]:
        """Run on several inputs. A backend gets them as one job.

        Args:
            items: Networkx graphs, square arrays or words.
            shots: The number of measurements. The answer is the most frequent one.
            seed: Fixes the random choices, so that a call can be repeated.
            backend: As for `run`.

        Returns:
            An `Outcome` for each item.

        Raises:
            InputError: An item is no input, or the backend cannot run the circuit.
        """
        words = [encode(self.problem, item) for item in items]
        if not words:
            raise InputError("There is no input to run on.")
        return self.run_words(np.array(words), shots, seed, backend)

    @accepting
    def run_all(
        self, *, shots: int = SHOTS, seed: int = 0, backend: Any = "structured"
    ) -> Rows[Outcome]:
        """Run on every input of the problem.

        Args:
            shots: The number of measurements. The answer is the most frequent one.
            seed: Fixes the random choices, so that a call can be repeated.
            backend: As for `run`.

        Returns:
            An `Outcome` for each input.

        Raises:
            LimitError: The inputs are too many to list.
        """
        return self.run_words(self.problem.inputs, shots, seed, backend)

    @cached_property
    def worst_error(self) -> float:
        """The largest error on any input, by exact simulation."""
        return float(self.errors_on(self.problem.inputs).max())

    def measured_error(self) -> float | None:
        """Find the worst error on any input, where simulating the engine's telling inputs is quick."""
        words = self.engine.telling_inputs()
        if words is None or len(words) * oracle_work(self.engine) > limit("steps") / 10:
            return None
        return float(self.errors_on(words).max())

    def errors_on(self, words: Words) -> Floats:
        shares = self._simulated(words).distributions
        right = self.problem.domain.allows(words, np.arange(shares.shape[1]))
        return np.asarray(1 - (shares * right).sum(1)).clip(0)

    def oracle_of(self, word: Iterable[int]) -> Circuit:
        return self.oracle_forms.cheapest(list(map(int, word)))

    @property
    def oracle_forms(self) -> OracleForms:
        engine = self.engine
        index = engine.index_qubits
        return OracleForms(self.problem.alphabet, index, engine.keeps_minus, bool(engine.placement))

    def run_words(self, words: Words, shots: int, seed: int, backend: Any) -> Rows[Outcome]:
        check_run(shots, seed, backend)
        exact = isinstance(backend, str)
        if backend in SIMULATORS:
            simulation = self._simulated(words, backend)
        else:
            simulation = self._on_qiskit(words, shots, seed, backend)
        shares = simulation.distributions.clip(0, 1)
        rng = np.random.default_rng(seed)
        allowed = self.problem.domain.allows(words, np.arange(shares.shape[1]))
        right: list[float | None] = [None] * len(words)
        if shares.shape[1] == 2 and not self.problem.domain.is_relation:
            answers = (rng.binomial(shots, shares[:, 1]) / shots if exact else shares[:, 1]) > 0.5
        else:
            counts = (
                rng.multinomial(shots, shares / shares.sum(1, keepdims=True)) if exact else shares
            )
            answers = counts.argmax(1)
            right = (shares * allowed).sum(1).clip(0, 1).tolist()
        is_right = allowed[np.arange(len(words)), answers.astype(int)]
        expected = np.where(is_right, answers, allowed.argmax(1))
        # Each word stays a view, since lists would double the memory.
        symbols = (word.data for word in np.ascontiguousarray(words))
        rows = zip(symbols, expected.tolist(), shares[:, 1].tolist(), answers, right, strict=True)
        outcomes = [
            Outcome(tuple(w), f, p, int(a), simulation.queries, r, simulation.simulator)
            for w, f, p, a, r in rows
        ]
        for number, uncertainty in enumerate(simulation.uncertainties):
            outcomes[number] = replace(outcomes[number], p_one_uncertainty=uncertainty)
        return Rows(outcomes if exact else (_with_interval(outcome, shots) for outcome in outcomes))

    @cached_property
    def _on_every_input(self) -> Simulated:
        return self._simulate(self.problem.inputs, "structured")

    def _simulated(self, words: Words, simulator: str = "structured") -> Simulated:
        domain = self.problem.domain
        as_many = domain.listable and len(words) == domain.size
        if simulator == "structured" and as_many and np.array_equal(words, domain.inputs):
            return self._on_every_input
        return self._simulate(words, simulator)

    def _simulate(self, words: Words, simulator: str) -> Simulated:
        """Simulate the algorithm on these words.

        Equal words are run once.
        """
        if len(words) == 1:
            first = copy_of = np.zeros(1, int)
        else:
            _, first, copy_of = np.unique(row_keys(words), return_index=True, return_inverse=True)
        simulation = simulated(self.engine, words[first], simulator)
        uncertainties = simulation.uncertainties and [simulation.uncertainties[k] for k in copy_of]
        distributions = frozen(simulation.distributions[copy_of])
        return replace(simulation, distributions=distributions, uncertainties=uncertainties)

    def _on_qiskit(self, words: Words, shots: int, seed: int, backend: Any) -> Simulated:
        if backend == "qiskit":
            require_room(self.qubits, backend)
            bound = (bind_oracle(self._circuit, self.oracle_of(word)) for word in words)
            shares = np.array([statevector_distribution(each) for each in bound])
        else:
            circuits = self._routed(words, device_behind(backend))
            shares = sampled_frequencies(circuits, backend, shots, seed)
        return Simulated(self.engine.decided(shares), count_calls(self._circuit))

    def _routed(self, words: Sequence[Any] | Words, device: Device) -> list[Circuit]:
        require_room(self.qubits, device)
        circuit = self.engine.circuit(elementary=True)
        require("gates", len(circuit.data) * len(words) / 10, f"A job of {len(words):,} circuits")
        bound = [bind_oracle(circuit, self.oracle_of(word)) for word in words]
        return routed(bound, device, self._layout_on(device, circuit))

    def _layout_on(self, device: Device, circuit: Circuit) -> list[int] | None:
        """Return the designed line, or else where the transpiler puts the circuit of one fixed word."""
        if device is None or device.coupling_map is None:
            return None
        placement = self.engine.placement
        if placement and placement.is_for(device):
            return placement.layout(self.engine.registers["value"][0])
        typical = np.random.default_rng(0).integers(
            self.problem.alphabet, size=self.problem.positions
        )
        (placed,) = routed([bind_oracle(circuit, self.oracle_of(typical))], device, None)
        return list(placed.layout.initial_index_layout(filter_ancillas=True))
