"""Span programs: a target, and vectors that an input makes available."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg import qr, solve_triangular

from qquery._base.errors import CheckError, InputError
from qquery._base.limits import require
from qquery._base.matrices import SHOWN_CELLS, LabelledMatrix
from qquery._base.types import Bools, Floats, frozen, word_text
from qquery._bounds.adversary.repair import compressed
from qquery._bounds.adversary.solution import AdversarySolution, require_vectors
from qquery._problems.encoding import position_name
from qquery._problems.problem import Problem
from qquery._problems.words import parse_word

_NOISE = 1e-14
"""Relative sizes up to this, times the root of the dimension, are rounding."""
_CLEAR = 1e-8
"""Singular values from this on are not rounding. Between the two, the answer is refused."""


class SpanProgram:
    """Accepts a word when `target` lies in the span of the available rows of `vectors`.

    Row i is available when `labels[i]` is (j, s) and the word has the symbol s at position j. A row
    labelled None is always available, and costs nothing. Given a `problem`, the program must compute
    it. Otherwise it defines a total function of `positions` symbols from range(`alphabet`).

    The answer does not depend on the scale of any vector or coordinate. One that rounding could
    decide raises CheckError. Source: Karchmer and Wigderson, On span programs (1993).

    >>> program = qquery.SpanProgram([1, 1], [[1, 0], [0, 1]], [(0, 1), (1, 1)])
    >>> program.evaluate("11"), program.evaluate("10"), round(program.complexity**2, 9)
    (1, 0, 2.0)
    """

    def __init__(
        self,
        target: Any,
        vectors: Any,
        labels: Sequence[tuple[int, int] | None],
        problem: Problem | None = None,
        *,
        positions: int | None = None,
        alphabet: int | None = None,
    ) -> None:
        labels = list(labels)
        try:
            if np.iscomplexobj(target) or np.iscomplexobj(vectors):
                raise TypeError
            self._target: Floats = frozen(np.array(target, float))
            self._vectors: Floats = frozen(np.array(vectors, float))
            pairs = [(-1, 0) if label is None else label for label in labels]
            self._reads, self._symbols = np.array(pairs, int).reshape(len(pairs), 2).T
        except (TypeError, ValueError):
            raise InputError(
                "A span program needs real vectors, and labels (position, symbol)."
            ) from None
        if self.target.ndim != 1 or self.vectors.shape != (len(self.labels), len(self.target)):
            raise InputError(
                "A span program needs one vector as long as the target for each label."
            )
        if not (np.isfinite(self.target).all() and np.isfinite(self.vectors).all()):
            raise InputError("A span program's vectors must be finite.")
        self.positions = (
            problem.positions if problem else positions or int(self._reads.max(initial=0)) + 1
        )
        self.alphabet = (
            problem.alphabet if problem else alphabet or int(self._symbols.max(initial=1)) + 1
        )
        for label in filter(None, labels):
            if not (0 <= label[0] < self.positions and 0 <= label[1] < self.alphabet):
                raise InputError(f"The label {label} is outside the positions or the alphabet.")
        self._problem = problem
        self._noise = _NOISE * math.sqrt(1 + sum(self.vectors.shape))
        self._solution: AdversarySolution | None = None

    @property
    def target(self) -> Floats:
        """The vector to reach."""
        return self._target

    @property
    def vectors(self) -> Floats:
        """One a row."""
        return self._vectors

    @property
    def labels(self) -> list[tuple[int, int] | None]:
        """When each vector is available."""
        pairs = zip(self._reads.tolist(), self._symbols.tolist(), strict=True)
        return [None if j == -1 else (j, s) for j, s in pairs]

    def __repr__(self) -> str:
        summary = f"<SpanProgram: {len(self.labels)} vectors of dimension {len(self.target)}>"
        return f"{summary}\n{self.matrix()}" if self.vectors.size <= SHOWN_CELLS else summary

    def _repr_html_(self) -> str | None:
        return self.matrix()._repr_html_() if self.vectors.size <= SHOWN_CELLS else None

    def matrix(self) -> LabelledMatrix:
        """Return the target and the vectors as rows.

        A canonical program has a column for each negative input.
        """
        problem = self._problem
        names = [position_name(problem, j) if problem else f"x{j}" for j in range(self.positions)]
        rows = [
            "free" if label is None else f"{names[label[0]]} = {label[1]}" for label in self.labels
        ]
        columns = [str(k + 1) for k in range(len(self.target))]
        if problem and self._solution:
            columns = list(map(word_text, problem.domain.negatives))
        title = "Each row is a vector, named by the symbol that makes it available."
        return LabelledMatrix(
            title, ["target", *rows], columns, np.vstack([self.target, self.vectors])
        )

    @cached_property
    def problem(self) -> Problem:
        """The function that the program computes."""
        return self._problem or Problem.from_function(
            self.evaluate, self.positions, self.alphabet, name="span program"
        )

    def evaluate(self, word: Iterable[int] | str) -> int:
        """Say whether the available vectors span the target.

        Args:
            word: An input, as its symbols or as text such as "0110".

        Returns:
            1 if the program accepts the word, and else 0.

        Raises:
            CheckError: Rounding could change the answer.
        """
        return int(self._witness(word)[0])

    def witness(self, word: Iterable[int] | str) -> Floats:
        """Return the least witness, as one number for each vector.

        For an accepted word these are the coefficients that make the target. For a rejected one they
        are the inner products with a w that has <w, target> = 1 and is orthogonal to what is available.

        Args:
            word: An input, as its symbols or as text such as "0110".

        Returns:
            A number for each vector.

        Raises:
            CheckError: Rounding could change the answer.
        """
        return self._witness(word)[1]

    def witness_size(self, word: Iterable[int] | str) -> float:
        """Measure the least witness of a word.

        Args:
            word: An input, as its symbols or as text such as "0110".

        Returns:
            Its squared norm, without the free vectors.

        Raises:
            CheckError: Rounding could change the answer.
        """
        return float((self.witness(word)[self._reads >= 0] ** 2).sum())

    @cached_property
    def witness_sizes(self) -> tuple[float, float]:
        """The largest negative and the largest positive witness size."""
        return self._from_witnesses.sizes

    @property
    def complexity(self) -> float:
        """The geometric mean of the two witness sizes."""
        return math.sqrt(math.prod(self.witness_sizes))

    @property
    def solution(self) -> AdversarySolution:
        """A solution of the adversary SDP whose objective is at most the complexity."""
        return self._solution or self._from_program

    @cached_property
    def _from_program(self) -> AdversarySolution:
        solution = compressed(self._from_witnesses)
        solution.check(1e-7)
        return solution

    @cached_property
    def _from_witnesses(self) -> AdversarySolution:
        """u[z, j] is the part of z's witness on the vectors of position j."""
        problem = self.problem
        require_vectors(problem)
        witnesses = np.empty((len(problem.inputs), len(self.labels)))
        for row, (word, value) in enumerate(zip(problem.inputs, problem.outputs, strict=True)):
            accepted, witnesses[row] = self._witness(word)
            if accepted != value:
                raise CheckError(
                    f"The span program and {problem.name} differ on {word_text(word)}."
                )
        return AdversarySolution(
            problem, [witnesses[:, self._reads == j] for j in range(self.positions)]
        )

    @cached_property
    def _scaled(self) -> tuple[Floats, Floats]:
        """The target and the vectors, with each coordinate scaled so that none is negligible.

        A solver's output keeps its scale, because its small coordinates are noise.
        """
        rows = np.vstack([self.target, self.vectors])
        for _ in range(0 if self._solution else 20):
            even = np.abs(rows) / _nonzero(np.abs(rows).max(1, keepdims=True))
            rows = rows / _nonzero(even.max(0))
        return rows[0], rows[1:]

    def _span(self, rows: Floats, beyond: Floats) -> Floats:
        """Find orthonormal rows that extend the orthonormal `beyond` to the span of these."""
        largest = self.vectors if self._solution else rows
        units = rows / _nonzero(
            np.abs(largest).max(None if self._solution else 1, keepdims=True, initial=0)
        )
        _, values, right = np.linalg.svd(units - units @ beyond.T @ beyond, full_matrices=False)
        return np.asarray(
            right[[self._matters(value) for value in values]].reshape(-1, len(self.target))
        )

    def _matters(self, size: float, slack: float = 1.0) -> bool:
        if self._solution:
            return size > 1e-9 * slack
        if self._noise * slack < size < _CLEAR:
            raise CheckError(
                "The span program is too close to call: rounding could change its answer."
            )
        return size >= _CLEAR

    def _available(self, word: Iterable[int] | str) -> Bools:
        symbols = np.array(parse_word(word))
        if len(symbols) != self.positions or symbols.max() >= self.alphabet:
            raise InputError(
                f"The span program reads {self.positions} symbols below {self.alphabet}."
            )
        return np.asarray((self._reads >= 0) & (symbols[self._reads] == self._symbols))

    def _witness(self, word: Iterable[int] | str) -> tuple[bool, Floats]:
        target, vectors = self._scaled
        available = self._available(word)
        free = self._reads < 0
        given = self._span(vectors[free], np.zeros((0, len(target))))
        span = self._span(vectors[available], given)
        known = np.vstack([given, span])
        witness = np.zeros(len(vectors))
        rest = target - target @ known.T @ known
        length = np.linalg.norm(target) or 1.0
        if not self._matters(float(np.linalg.norm(rest) / length), 10):
            witness[available] = _least_solution(vectors[available] @ span.T, span @ target)
            witness[free] = _least_solution(
                vectors[free] @ given.T, given @ (target - witness @ vectors)
            )
            return True, witness
        closed = ~available & ~free
        beyond = self._span(vectors[closed], known)
        if np.linalg.norm(rest - rest @ beyond.T @ beyond) > 1e-7 * np.linalg.norm(rest):
            return False, witness  # no vector at all reaches this part of the target
        witness[closed] = _least_solution(vectors[closed] @ beyond.T, beyond @ rest)
        return False, witness / (witness @ witness)


def _nonzero(sizes: Floats) -> Floats:
    return np.where(sizes > 0, sizes, 1)


def _least_solution(rows: Floats, target: Floats) -> Floats:
    """Return the least c with c·rows = target, for independent columns. Long rows go first, for accuracy."""
    if not rows.size:
        return np.zeros(len(rows))
    order = np.argsort(-np.abs(rows).max(1))
    basis, triangle, pivots = qr(rows[order], mode="economic", pivoting=True)
    return np.asarray(basis @ solve_triangular(triangle, target[pivots], trans="T"))[
        np.argsort(order)
    ]


def span_program(solution: AdversarySolution) -> SpanProgram:
    """Return the canonical span program of a solution, with one dimension for each negative input.

    The target is all ones. The vector (j, s, k) has the entry u[y, j][k] where y_j ≠ s, and else 0.
    Source: Reichardt, arXiv:0904.2759.

    Args:
        solution: A feasible solution of the adversary SDP.

    Returns:
        The span program.

    Raises:
        InputError: The solution is for the non-negative bound.
        CheckError: It is infeasible.

    >>> program = qquery.span_program(qquery.adversary_bound(qquery.or_(2)).solution)
    >>> program.evaluate("00"), program.evaluate("01")
    (0, 1)
    """
    if solution.nonnegative:
        raise InputError("A solution for the non-negative bound gives no span program.")
    solution.check()
    problem = solution.problem
    count = problem.alphabet * sum(u.shape[1] for u in solution.vectors)
    require(
        "memory", 24 * count * len(problem.domain.negatives), f"A span program for {problem.name}"
    )
    parts = []
    labels = []
    for j, u in enumerate(solution.vectors):
        for s in range(problem.alphabet):
            parts.append(u[~problem.outputs].T * (problem.domain.negatives[:, j] != s))
            labels += [(j, s)] * u.shape[1]
    program = SpanProgram(np.ones(len(problem.domain.negatives)), np.vstack(parts), labels, problem)
    program._solution = solution
    return program
