"""Seeded inputs, and checks that share no code with the package."""

from functools import cache
from itertools import combinations, product
from pathlib import Path

import numpy as np

import qquery
from qquery._base.time_limits import TimeLimit
from qquery._checker.adversary.neighbours import SensitiveInput
from qquery._problems.sensitive_inputs import sensitive_input

ROOT = Path(__file__).parents[1]
GROUPS = {  # generators, and the number of imaginary units in the largest type
    "real": ([[1, 0, 2, 3], [1, 2, 3, 0]], 0),
    "complex": ([[1, 2, 3, 4, 0]], 1),
    "quaternionic": ([[1, 2, 3, 0, 5, 6, 7, 4], [4, 7, 6, 5, 2, 1, 0, 3]], 3),
}


def random_problem(seed, positions=None, alphabet=None):
    """Never constant. Odd seeds give partial functions, and every third a ternary one."""
    rng = np.random.default_rng(seed)
    alphabet = alphabet or (3 if seed % 3 == 2 else 2)
    positions = positions or int(rng.integers(2, 5 if alphabet == 2 else 4))
    words = list(product(range(alphabet), repeat=positions))
    chosen = rng.permutation(len(words))[: max(3, len(words) * (3 - seed % 2) // 3)]
    values = [0, 1, *rng.integers(2, size=len(chosen) - 2).tolist()]
    table = {words[i]: value for i, value in zip(chosen, values, strict=True)}
    return qquery.Problem.from_table(table, alphabet)


def random_bits(n, seed=0):
    return qquery.load_problem(
        "bits:" + "".join(map(str, np.random.default_rng(seed).integers(2, size=2**n)))
    )


def closure(word, generators):
    """The orbit of a tuple under permutations of its positions."""
    orbit = [tuple(word)]
    for word in orbit:
        orbit += {tuple(word[j] for j in g) for g in generators} - set(orbit)
    return orbit


def invariant_monotone(generators, seed):
    """A monotone function of positions that the group moves, and of one that it fixes."""
    rng, n = np.random.default_rng(seed), len(generators[0])
    moves = [[*g, n] for g in generators]
    sets = rng.choice(n, 3, replace=False), [*rng.choice(n, 2, replace=False), n]
    least = np.vstack([closure(np.isin(range(n + 1), own), moves) for own in sets])
    table = {w: int((least <= w).all(1).any()) for w in product((0, 1), repeat=n + 1)}
    return qquery.Problem.from_table(table, symmetries=list(map(qquery.Symmetry, moves)))


def objective_and_residual(inputs, outputs, vectors):
    """By the definition, one pair at a time."""
    ones, zeros = np.flatnonzero(outputs), np.flatnonzero(np.logical_not(outputs))
    sums = (
        sum(u[x] @ u[y] for j, u in enumerate(vectors) if inputs[x][j] != inputs[y][j])
        for x in ones
        for y in zeros
    )
    norms = sum((u**2).sum(1) for u in vectors)
    return np.sqrt(norms[ones].max() * norms[zeros].max()), max(abs(total - 1) for total in sums)


def ratio(inputs, outputs, gamma):
    ones, zeros = inputs[outputs == 1], inputs[outputs == 0]
    masked = (gamma * (x[:, None] != y) for x, y in zip(ones.T, zeros.T, strict=True))
    return np.linalg.norm(gamma, 2) / max(np.linalg.norm(m, 2) for m in masked)


def has_triangle(graph):
    triples = combinations(graph, 3)
    return any(all(graph.has_edge(*pair) for pair in combinations(t, 2)) for t in triples)


def single_failures(n):
    """For each shape of triple, a table of order n ≥ 6 in which only such a triple fails."""
    for a, b, c in [(1, 1, 1), (1, 1, 2), (1, 2, 1), (1, 2, 2), (1, 2, 3)]:
        table = np.zeros((n, n), int)
        table[a, b], table[4, c] = 4, 5
        assert failing_triples(table) == 1
        yield table


def failing_triples(t):
    return sum(t[t[a][b]][c] != t[a][t[b][c]] for a, b, c in product(range(len(t)), repeat=3))


@cache
def compiled(name):
    problem = qquery.load_problem(name)
    return qquery.compile_learning_graph(qquery.best_learning_graph(problem), problem)


def foreign_probability(circuit, word, alphabet):
    """Runs a saved circuit on Aer, with an oracle that is a permutation matrix from the contract."""
    from qiskit import transpile
    from qiskit_aer import AerSimulator

    registers = {register.name: register for register in circuit.qregs}
    indices, values = 2 ** len(registers["index"]), 2 ** len(registers["value"])
    oracle = np.zeros((indices * values,) * 2)
    for j, b in product(range(indices), range(values)):
        moved = (b + word[j]) % alphabet if j < len(word) and b < alphabet else b
        oracle[j + indices * moved, j + indices * b] = 1
    bound = circuit.copy_empty_like()
    for instruction in circuit.data:
        if instruction.name == "oracle":
            assert list(instruction.qubits) == [*registers["index"], *registers["value"]]
            bound.unitary(oracle, instruction.qubits)
        elif instruction.name == "measure":
            bound.save_probabilities(instruction.qubits)
        else:
            bound.append(instruction)
    simulator = AerSimulator(method="statevector")
    result = simulator.run(transpile(bound, simulator, optimization_level=0)).result()
    return result.data()["probabilities"][1]


def statevector_probability(bound):
    from qquery._algorithms.backends.running import statevector_distribution

    return statevector_distribution(bound)[1]


class OpaqueOracle:
    """Answers queries about one word and counts them, and offers nothing else."""

    batch, calls = 1, 0

    def __init__(self, word):
        self.__column = np.array([[int(symbol)] for symbol in word])

    def __call__(self, indices):
        self.calls += 1
        return self.__column[indices]


def sparse_probability(circuit, word, alphabet):
    """Follows a circuit's basis states one gate at a time, with the oracle of the contract.

    Runs of rotations and cx gates on one target are merged first, which keeps the state sparse.
    """
    keys, amplitudes = np.zeros(1, np.int64), np.ones(1)
    place = {qubit: k for k, qubit in enumerate(circuit.qubits)}
    sizes = {register.name: len(register) for register in circuit.qregs}
    padded = np.zeros(2 ** sizes["index"], int)
    padded[: len(word)] = word
    target, pair = None, None
    for instruction in circuit.data:
        name, qubits = instruction.name, [place[qubit] for qubit in instruction.qubits]
        if target is not None and (qubits[-1] != target or name in ("oracle", "measure")):
            keys, amplitudes = np.append(keys, keys | 1 << target), pair.ravel()
            kept = np.abs(amplitudes) > 1e-14
            keys, amplitudes, target = keys[kept], amplitudes[kept], None
        if name == "measure":
            return float((amplitudes**2) @ (keys >> qubits[0] & 1))
        if name == "oracle":
            assert qubits == list(range(sizes["index"] + sizes["value"]))
            j, b = keys % len(padded), keys // len(padded) % 2 ** sizes["value"]
            keys = keys + len(padded) * np.where(b < alphabet, (b + padded[j]) % alphabet - b, 0)
            continue
        mask = sum(1 << qubit for qubit in qubits[:-1])
        if target is None and name in ("x", "cx", "ccx", "mcx"):
            keys = keys ^ (keys & mask == mask) * (1 << qubits[-1])
            continue
        if target is None:
            target, bits = qubits[-1], keys >> qubits[-1] & 1
            keys, row = np.unique(keys & ~(1 << target), return_inverse=True)
            pair = np.zeros((2, len(keys)))
            pair[bits, row] = amplitudes
        gate = getattr(instruction.operation, "base_gate", instruction.operation)
        turned = gate.to_matrix().real @ pair
        pair = np.where(keys & mask == mask, turned, pair) if mask else turned
    raise AssertionError("The circuit measures nothing.")


def by_ends(problem, gap, seconds, *names):
    """An interval from some solvers of the two ends, which the choice would not take at this size."""
    from qquery._bounds.adversary.solvers import apart
    from qquery._bounds.adversary.solvers.above import solvers as above
    from qquery._bounds.adversary.solvers.below import solvers as below

    kinds = {
        "monotone": apart.ByMonotoneOrbits,
        "chosen": below.ByChosenOrbits,
        "neighbours": below.ByNeighbours,
        "plain": above.ByPlainGraph,
        "adaptive": above.ByAdaptiveGraph,
        "certificates": above.ByCertificateTree,
        "tree": above.ByDecisionTree,
        "best tree": above.ByBestDecisionTree,
    }
    task = apart.Task(problem, gap, False, False)
    if "sensitive" in names:
        witness = SensitiveInput(problem, sensitive_input(problem))
        task.best = qquery.AdversaryBound(
            problem, witness.proven_value(), np.inf, "", below=witness
        )
    for solver in (kinds[name](task) for name in names if name != "sensitive"):
        assert solver.estimate()
        with TimeLimit(seconds):
            apart._run(task, solver)
    return task.best
