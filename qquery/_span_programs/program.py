"""Span programs: a target, and vectors that an input makes available."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from .._adversary.compiler import require_vectors
from .._adversary.repair import compressed
from .._adversary.solution import AdversarySolution
from .._errors import CheckError, InputError
from .._limits import require
from .._problems.problem import Problem
from .._problems.words import parse_word
from .._types import Bools, Floats, word_text

_TOLERANCE = 1e-9


class SpanProgram:
    """Accepts a word when `target` lies in the span of the available rows of `vectors`.

    Row i is available when `labels[i]` is (j, s) and the word has the symbol s at position j. A row
    labelled None is always available, and costs nothing. Given a `problem`, the program must compute
    it. Otherwise it defines a total function of `positions` symbols from range(`alphabet`).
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
        self.labels = list(labels)
        try:
            if np.iscomplexobj(target) or np.iscomplexobj(vectors):
                raise TypeError
            self.target: Floats = np.array(target, float)
            self.vectors: Floats = np.array(vectors, float)
            pairs = [(-1, 0) if label is None else label for label in self.labels]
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
        for label in filter(None, self.labels):
            if not (0 <= label[0] < self.positions and 0 <= label[1] < self.alphabet):
                raise InputError(f"The label {label} is outside the positions or the alphabet.")
        self._problem = problem

    def __repr__(self) -> str:
        return f"<SpanProgram: {len(self.labels)} vectors of dimension {len(self.target)}>"

    @cached_property
    def problem(self) -> Problem:
        """The function that the program computes."""
        return self._problem or Problem.from_function(
            self.evaluate, self.positions, self.alphabet, name="span program"
        )

    def evaluate(self, word: Iterable[int] | str) -> int:
        return int(self._witness(word)[0])

    def witness(self, word: Iterable[int] | str) -> Floats:
        """The least witness, as one number for each vector.

        For an accepted word these are the coefficients that make the target. For a rejected one they
        are the inner products with a w that has <w, target> = 1 and is orthogonal to what is available.
        """
        return self._witness(word)[1]

    def witness_size(self, word: Iterable[int] | str) -> float:
        """The squared norm of the witness, without the free vectors."""
        return float((self.witness(word)[self._reads >= 0] ** 2).sum())

    @cached_property
    def witness_sizes(self) -> tuple[float, float]:
        """The largest negative and the largest positive witness size."""
        return self._from_witnesses.sizes

    @property
    def complexity(self) -> float:
        """The geometric mean of the two witness sizes."""
        return math.sqrt(math.prod(self.witness_sizes))

    @cached_property
    def solution(self) -> AdversarySolution:
        """A solution of the adversary SDP whose objective is at most the complexity."""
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
    def _reduced(self) -> tuple[Floats, Floats]:
        """The target and the vectors, modulo the free vectors."""
        free = self.vectors[self._reads < 0]
        outside = np.eye(len(self.target)) - np.linalg.pinv(free, rtol=_TOLERANCE) @ free
        return self.target @ outside, self.vectors @ outside * (self._reads >= 0)[:, None]

    def _available(self, word: Iterable[int] | str) -> Bools:
        symbols = np.array(parse_word(word))
        if len(symbols) != self.positions or symbols.max() >= self.alphabet:
            raise InputError(
                f"The span program reads {self.positions} symbols below {self.alphabet}."
            )
        return np.asarray((self._reads >= 0) & (symbols[self._reads] == self._symbols))

    def _witness(self, word: Iterable[int] | str) -> tuple[bool, Floats]:
        (target, vectors), available = self._reduced, self._available(word)
        floor = _TOLERANCE * np.abs(self.vectors).max(initial=0)
        left, values, span = _leading_svd(vectors[available], floor)
        rest, witness = target - target @ span.T @ span, np.zeros(len(vectors))
        if np.linalg.norm(rest) <= 10 * _TOLERANCE * np.linalg.norm(self.target):
            witness[available] = left @ (span @ target / values)
            if (free := self._reads < 0).any():
                missing = self.target - witness @ self.vectors
                witness[free] = np.linalg.lstsq(self.vectors[free].T, missing)[0]
            return True, witness
        left, values, span = _leading_svd(vectors - vectors @ span.T @ span, floor)
        if np.linalg.norm(rest - rest @ span.T @ span) > 1e-7 * np.linalg.norm(rest):
            return False, witness  # no vector at all reaches this part of the target
        witness = left @ (span @ rest / values)
        return False, witness / (witness @ witness)


def _leading_svd(matrix: Floats, floor: float) -> tuple[Floats, Floats, Floats]:
    left, values, right = np.linalg.svd(matrix, full_matrices=False)
    keep = values > floor
    return left[:, keep], values[keep], right[keep]


def span_program(solution: AdversarySolution) -> SpanProgram:
    """The canonical span program of a solution, with one dimension for each negative input.

    The target is all ones. The vector (j, s, k) has the entry u[y, j][k] where y_j ≠ s, and else 0.
    """
    if solution.nonnegative:
        raise InputError("A solution for the non-negative bound gives no span program.")
    solution.check()
    problem = solution.problem
    count = problem.alphabet * sum(u.shape[1] for u in solution.vectors)
    require(
        "memory", 24 * count * len(problem.domain.negatives), f"A span program for {problem.name}"
    )
    parts, labels = [], []
    for j, u in enumerate(solution.vectors):
        for s in range(problem.alphabet):
            parts.append(u[~problem.outputs].T * (problem.domain.negatives[:, j] != s))
            labels += [(j, s)] * u.shape[1]
    program = SpanProgram(np.ones(len(problem.domain.negatives)), np.vstack(parts), labels, problem)
    program.solution = solution
    return program
