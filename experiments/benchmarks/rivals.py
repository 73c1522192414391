"""One other way to compute ADV± of a bit string. It needs no qquery, so any Python can run it.

Usage: python rivals.py METHOD BITS. Prints its value and its time as JSON.
"""

import json
import sys
import time
from itertools import product
from typing import Any

import numpy as np
from scipy import sparse


def textbook(words: Any, values: Any) -> float:
    """One PSD matrix for each position, vectorised constraints, cvxpy on SCS."""
    import cvxpy as cp

    grams = [cp.Variable((len(words),) * 2, PSD=True) for _ in words.T]
    sums = sum(
        cp.multiply(x[values, None] != x[~values], gram[values][:, ~values])
        for x, gram in zip(words.T, grams, strict=True)
    )
    bound = cp.Variable()
    constraints = [sums == 1, sum(map(cp.diag, grams)) <= bound]
    return cp.Problem(cp.Minimize(bound), constraints).solve(cp.SCS, eps=1e-6)


def block_form(words: Any, values: Any) -> list[tuple[int, Any]]:
    """Two blocks for each bit: their sizes, and their part of the pair and diagonal constraints."""
    ones, zeros, blocks = np.flatnonzero(values), np.flatnonzero(~values), []
    for column, bit in product(words.T, (0, 1)):
        xs, ys = np.flatnonzero(column[ones] == bit), np.flatnonzero(column[zeros] != bit)
        size, pairs = len(xs) + len(ys), len(ones) * len(zeros)
        matrix = sparse.lil_array((pairs + len(words), size * size))
        for (a, x), (b, y) in product(enumerate(xs), enumerate(ys, len(xs))):
            matrix[x * len(zeros) + y, [a * size + b, b * size + a]] = 0.5
        for a, z in enumerate([*ones[xs], *zeros[ys]]):
            matrix[pairs + z, a * size + a] = 1
        blocks.append((size, matrix.tocsr()))
    return blocks


def on_cvxpy(words: Any, values: Any, solver: str) -> float:
    """The dual of the block form, which the interior-point solvers handle best."""
    import cvxpy as cp

    blocks = block_form(words, values)
    y, pairs = cp.Variable(blocks[0][1].shape[0]), int(values.sum() * (~values).sum())
    cones = [cp.reshape(m.T @ y, (size, size), order="C") >> 0 for size, m in blocks]
    program = cp.Problem(cp.Maximize(-cp.sum(y[:pairs])), [*cones, cp.sum(y[pairs:]) == 1])
    return program.solve(solver, **({"eps": 1e-6} if solver == "SCS" else {}))


def on_qics(words: Any, values: Any) -> float:
    import qics

    blocks, count = block_form(words, values), len(words)
    pairs = blocks[0][1].shape[0] - count
    scalars = sparse.vstack(
        [np.zeros((pairs, count + 1)), sparse.hstack([-np.ones((count, 1)), sparse.eye(count)])]
    )
    matrix = sparse.csr_matrix(sparse.hstack([scalars, *(m for _, m in blocks)]))
    cones = [
        qics.cones.NonNegOrthant(count + 1),
        *(qics.cones.PosSemidefinite(s) for s, _ in blocks),
    ]
    targets = 1.0 * (np.arange(pairs + count) < pairs)[:, None]
    model = qics.Model(c=np.eye(matrix.shape[1], 1), A=matrix, b=targets, cones=cones)
    return qics.Solver(model, tol_gap=1e-6, tol_feas=1e-6, verbose=0).solve()["p_obj"]


def query_complexity(words: Any, values: Any) -> float:
    import query_complexity as peer

    inputs = list(map(tuple, words.tolist()))
    return peer.solve_adversary_sdp(
        inputs, values.astype(int).tolist(), solver="SCS"
    ).objective_value


def quantum_query_optimizer(words: Any, values: Any) -> float:
    import quantum_query_optimizer as peer

    inputs, outputs = ["".join(map(str, w)) for w in words], [str(int(v)) for v in values]
    return peer.runSDP(inputs, outputs, print_output=False, round_to=9)["query_complexity"]


def main(method: str, bits: str) -> None:
    words = np.array(list(product((0, 1), repeat=len(bits).bit_length() - 1)))
    values = np.array([bit == "1" for bit in bits])
    whole = {"textbook": textbook, "QICS": on_qics, "query-complexity": query_complexity}
    solve: Any = (whole | {"quantum-query-optimizer": quantum_query_optimizer}).get(method)
    __import__("cvxpy")  # so that importing it is not timed
    if method == "QICS":
        on_qics(words[:4, -2:], np.arange(4) > 0)  # nor its compilation
    start = time.perf_counter()
    value = solve(words, values) if solve else on_cvxpy(words, values, method)
    print(
        "\n" + json.dumps({"value": float(np.real(value)), "seconds": time.perf_counter() - start})
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
