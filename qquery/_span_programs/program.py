"""Span programs: a target, and vectors that an input makes available."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from qquery._base.errors import CheckError, InputError
from qquery._base.limits import require
from qquery._base.matrices import SHOWN_CELLS, LabelledMatrix
from qquery._base.pickling import Portable
from qquery._base.types import Bools, Floats, Words, frozen, word_text
from qquery._bounds.adversary.low_rank import thin_solution
from qquery._bounds.adversary.repair import compressed
from qquery._bounds.adversary.solution import AdversarySolution, require_vectors, without_dust
from qquery._problems.encoding import encode, position_name
from qquery._problems.problem import Problem
from qquery._problems.words import parse_word
from qquery._span_programs.gate_programs import solution_program
from qquery._span_programs.sparse import LabelledVectors, ListedProgram, SparseProgram
from qquery._span_programs.witnesses import DenseWitnesses, independent_coordinates

_ROUNDING = 1e-13
_LISTED_INPUTS = 1024
"""Up to here the algorithm of a program with proven bounds is still tuned on every input."""


class SpanProgram(Portable):
    """Accepts a word when `target` lies in the span of the available rows of `vectors`.

    Row i is available when `labels[i]` is (j, s) and the word has the symbol s at position j. A row
    labelled None is always available, and costs nothing. Given a `problem`, the program must compute
    it. Otherwise it defines a total function of `positions` symbols from range(`alphabet`).

    The vectors may be complex, and may be a sparse array of scipy. `witness_sizes` is your own bound
    on the negative and the positive witness size. With it no input is listed, and results say that
    they assume it.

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
        witness_sizes: Sequence[float] | None = None,
    ) -> None:
        labels = list(labels)
        try:
            self._target = _numbers(target)
            self._vectors = _numbers(vectors)
            pairs = [(-1, 0) if label is None else label for label in labels]
            self._reads, self._symbols = np.array(pairs, int).reshape(len(pairs), 2).T
        except (TypeError, ValueError):
            raise InputError(
                "A span program needs vectors of numbers, and labels (position, symbol)."
            ) from None
        if self._target.ndim != 1 or self._vectors.shape != (len(labels), *self._target.shape):
            raise InputError(
                "A span program needs one vector as long as the target for each label."
            )
        if sparse.issparse(self._target):
            self._target = frozen(self._target.toarray())
        entries = self._vectors.data if sparse.issparse(self._vectors) else self._vectors
        if not (np.isfinite(self._target).all() and np.isfinite(entries).all()):
            raise InputError("A span program's vectors must be finite.")
        self._real_target = self._target
        self._real_vectors = self._vectors
        self._is_complex = np.iscomplexobj(self._target) or np.iscomplexobj(self._vectors)
        if self._is_complex:
            self._split_complex_numbers()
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
        self._solution: AdversarySolution | None = None
        self._is_computed = False
        """Whether its vectors were computed, so that their tiny entries are rounding."""
        self._made_from: SparseProgram | None = None
        self._bounds: tuple[float, float] | None = None
        self._assumes: str | None = None
        if witness_sizes is not None:
            self._bounds = _checked_sizes(witness_sizes)
            negative, positive = self._bounds
            computes = f"computes {problem.name}, and " if problem else ""
            self._assumes = (
                f"that the span program {computes}has witness sizes of at most {negative:g} on "
                f"negative inputs and {positive:g} on positive ones"
            )

    def _split_complex_numbers(self) -> None:
        """Let a vector v offer v and i·v, in real coordinates. The witness sizes stay the same."""
        real = self._vectors.real
        imaginary = self._vectors.imag
        blocks = [[real, imaginary], [-imaginary, real]]
        is_sparse = sparse.issparse(self._vectors)
        self._real_vectors = sparse.bmat(blocks, format="csr") if is_sparse else np.block(blocks)
        self._real_target = np.concatenate([self._target.real, self._target.imag])
        self._reads = np.tile(self._reads, 2)
        self._symbols = np.tile(self._symbols, 2)

    @property
    def target(self) -> NDArray[Any]:
        """The vector to reach."""
        return np.asarray(self._target)

    @property
    def vectors(self) -> NDArray[Any]:
        """One a row, as a dense array."""
        if not sparse.issparse(self._vectors):
            return np.asarray(self._vectors)
        require("memory", 32 * math.prod(self._vectors.shape), "These vectors as a dense array")
        return frozen(np.asarray(self._vectors.toarray()))

    @property
    def labels(self) -> list[tuple[int, int] | None]:
        """When each vector is available."""
        pairs = zip(self._reads.tolist(), self._symbols.tolist(), strict=True)
        return [None if j == -1 else (j, s) for j, s in pairs][: self._vectors.shape[0]]

    def __repr__(self) -> str:
        count, dimension = self._vectors.shape
        summary = f"<SpanProgram: {count} vectors of dimension {dimension}>"
        return f"{summary}\n{self.matrix()}" if self._is_small else summary

    def _repr_html_(self) -> str | None:
        return self.matrix()._repr_html_() if self._is_small else None

    @property
    def _is_small(self) -> bool:
        return math.prod(self._vectors.shape) <= SHOWN_CELLS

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
        values = np.vstack([self.target, self.vectors])
        if self._is_complex:
            columns = [f"{part} {name}" for name in columns for part in ("Re", "Im")]
            values = np.stack([values.real, values.imag], axis=2).reshape(len(values), -1)
        return LabelledMatrix(title, ["target", *rows], columns, values)

    @cached_property
    def problem(self) -> Problem:
        """The function that the program computes."""
        if self._problem:
            return self._problem
        name = "span program"
        if self._bounds is None:
            return Problem.from_function(self.evaluate, self.positions, self.alphabet, name=name)

        def values(words: Words) -> Bools:
            return np.array([self.evaluate(word) for word in words], bool)

        return Problem(name, self.positions, self.alphabet, _evaluate=values)

    def evaluate(self, word: Any) -> int:
        """Say whether the available vectors span the target.

        Args:
            word: An input as `Algorithm.run` takes it: a word, a networkx graph or a square array.

        Returns:
            1 if the program accepts the word, and else 0.

        Raises:
            CheckError: Rounding could change the answer.
        """
        return int(self._witness(word)[0])

    def witness(self, word: Any) -> NDArray[Any]:
        """Return the least witness, as one number for each vector.

        For an accepted word these are the coefficients that make the target. For a rejected one they
        are the inner products with a w that has <w, target> = 1 and is orthogonal to what is available.

        Args:
            word: An input as `Algorithm.run` takes it: a word, a networkx graph or a square array.

        Returns:
            A number for each vector.

        Raises:
            CheckError: Rounding could change the answer.
        """
        witness = self._witness(word)[1]
        return np.asarray([1, 1j] @ witness.reshape(2, -1)) if self._is_complex else witness

    def witness_size(self, word: Any) -> float:
        """Measure the least witness of a word.

        Args:
            word: An input as `Algorithm.run` takes it: a word, a networkx graph or a square array.

        Returns:
            Its squared norm, without the free vectors.

        Raises:
            CheckError: Rounding could change the answer.
        """
        return float((self._witness(word)[1][self._reads >= 0] ** 2).sum())

    @cached_property
    def witness_sizes(self) -> tuple[float, float]:
        """The largest negative and the largest positive witness size.

        They are the bounds that were given, or that are proven, where no list of inputs is used.
        """
        if self._bounds and self.needs_no_list:
            return self._bounds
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
        witnesses = np.empty((len(problem.inputs), len(self._reads)))
        for row, (word, value) in enumerate(zip(problem.inputs, problem.outputs, strict=True)):
            accepted, witnesses[row] = self._witness(word)
            if accepted != value:
                raise CheckError(
                    f"The span program and {problem.name} differ on {word_text(word)}."
                )
        return AdversarySolution(
            problem, [witnesses[:, self._reads == j] for j in range(self.positions)]
        )

    def _available(self, item: Any) -> Bools:
        is_square = not isinstance(item, str | Iterator) and (
            hasattr(item, "nodes") or np.ndim(item) == 2
        )
        symbols = encode(self.problem, item) if is_square else np.array(parse_word(item))
        if len(symbols) != self.positions or symbols.max() >= self.alphabet:
            raise InputError(
                f"The span program reads {self.positions} symbols below {self.alphabet}."
            )
        return np.asarray((self._reads >= 0) & (symbols[self._reads] == self._symbols))

    def _witness(self, item: Any) -> tuple[bool, Floats]:
        """Find a witness of the real program."""
        return self._dense.witness(self._available(item))

    @cached_property
    def _dense(self) -> DenseWitnesses:
        require("memory", 48 * math.prod(self._real_vectors.shape), "This span program's witnesses")
        vectors = self._real_vectors
        vectors = vectors.toarray() if sparse.issparse(vectors) else vectors
        return DenseWitnesses(self._real_target, vectors, self._reads < 0, self._is_computed)

    @cached_property
    def sparse_form(self) -> SparseProgram | None:
        """The program as an algorithm needs it. None if its vectors cannot change the answer."""
        if self._made_from:
            return self._made_from
        if self._solution and self.alphabet == 2 and self.problem.domain.pairs:
            costs = np.ones(self.positions)
            return solution_program(thin_solution(self._solution, costs), costs)
        labelled = self._reads >= 0
        if sparse.issparse(self._real_vectors) and labelled.all():
            independent = independent_coordinates(self._real_target, self._real_vectors)
        else:
            independent = self._dense.without_free_vectors()
        if independent is None:
            return None
        target, vectors = independent
        listed = LabelledVectors(
            vectors=sparse.csr_array(vectors),
            target=target,
            reads=self._reads[labelled],
            symbols=self._symbols[labelled],
        )
        negative_size, positive_size = self.witness_sizes
        if not negative_size * positive_size:
            return None
        shape = self.positions, self.alphabet
        return ListedProgram(
            listed, shape, negative_size=negative_size, positive_size=positive_size
        )

    @property
    def needs_no_list(self) -> bool:
        """Whether its algorithm rests on bounds, and not on the witness of every input."""
        if self._assumes or not self._made_from:
            return self._assumes is not None
        return not self.problem.domain.listable or self.problem.domain_size > _LISTED_INPUTS

    @property
    def assumes(self) -> str | None:
        """What its witness sizes take on trust, if anything."""
        return self._assumes

    @classmethod
    def of_sparse(
        cls, program: SparseProgram, problem: Problem, assumes: str | None = None
    ) -> Self:
        """Wrap a program whose witness sizes are proven, but for what it `assumes`."""
        listed = program.listed
        labels = list(zip(listed.reads.tolist(), listed.symbols.tolist(), strict=True))
        wrapped = cls(listed.target, listed.vectors, labels, problem)
        wrapped._is_computed = True
        return wrapped.bounded_by(program, assumes)

    def bounded_by(self, program: SparseProgram, assumes: str | None = None) -> Self:
        """Note that `program` is this one in another basis, and so bounds its witness sizes."""
        self._made_from = program
        self._bounds = program.negative_size, program.positive_size
        self._assumes = assumes
        return self


def _numbers(values: Any) -> Any:
    """Copy an array of real or complex numbers, which stays sparse if it is."""
    number = complex if np.iscomplexobj(values) else float
    if sparse.issparse(values):
        return sparse.csr_array(values, dtype=number, copy=True)
    return frozen(np.array(values, number))


def _checked_sizes(sizes: Sequence[float]) -> tuple[float, float]:
    with suppress(TypeError, ValueError):
        negative, positive = map(float, sizes)
        if 0 < negative < math.inf and 0 < positive < math.inf:
            return negative, positive
    raise InputError(
        "The witness sizes must be two positive numbers: the negative, then the positive."
    )


def span_program(solution: AdversarySolution) -> SpanProgram:
    """Return the canonical span program of a solution, with one dimension for each negative input.

    The target is all ones. The vector (j, s, k) has the entry u[y, j][k] where y_j ≠ s, and else 0.
    It has only as many vectors as the solution's true rank needs.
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
    for j, u in enumerate(without_dust(solution).vectors):
        for s in range(problem.alphabet):
            vectors = u[~problem.outputs].T * (problem.domain.negatives[:, j] != s)
            parts.append(vectors[(np.abs(vectors) > _ROUNDING * np.abs(u).max(initial=0)).any(1)])
            labels += [(j, s)] * len(parts[-1])
    program = SpanProgram(np.ones(len(problem.domain.negatives)), np.vstack(parts), labels, problem)
    program._solution = solution
    program._is_computed = True
    return program
