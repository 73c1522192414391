"""The witnesses of the least error: a dual solution below, and an algorithm above."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from qquery._base.archive import Archive, as_series
from qquery._base.errors import InputError
from qquery._base.types import Arrays, Floats, Ints
from qquery._checker.least_error import algorithm_bound, dual_bound, learning_bound
from qquery._checker.witness import Claim, Form, Proof, Subject, Witness
from qquery._problems.problem import Problem


@dataclass(frozen=True, eq=False)
class DualSolution(Witness):
    """Weights on the inputs, and a matrix for each number of queries from 0 on."""

    end = "lower"
    since = 2
    marker = "dual"
    form = Form.LEAST_ERROR

    problem: Problem
    weights: Floats
    matrices: Sequence[Floats]
    by_terms: int
    """How many of the first matrices are indexed by terms. The others are indexed by inputs."""

    @classmethod
    def read(cls, archive: Archive, subject: Subject) -> Self:
        matrices = archive.series("dual", None, None)
        if any(matrix.shape[0] != matrix.shape[1] for matrix in matrices):
            raise InputError("A dual matrix is not square.")
        weights = archive.reals("input_weights", len(subject.problem.inputs))
        return cls(subject.problem, weights, matrices, archive.number("by_terms"))

    def arrays(self) -> Arrays:
        return {
            "input_weights": self.weights,
            "by_terms": self.by_terms,
            **as_series("dual", self.matrices),
        }

    def prove(self, claim: Claim) -> Proof:
        lower = dual_bound(self.problem, self.weights, self.matrices, self.by_terms, claim.ball)
        return Proof(lower, queries=len(self.matrices) - 1)


@dataclass(frozen=True, eq=False)
class QuerySteps(Witness):
    """An algorithm as real matrices with a query between any two, as `algorithm_bound` takes it."""

    end = "upper"
    since = 2
    marker = "step"
    form = Form.LEAST_ERROR

    problem: Problem
    steps: Sequence[Floats]
    answers: Ints
    """The answer of each entry of the final state."""

    @classmethod
    def read(cls, archive: Archive, subject: Subject) -> Self:
        steps = archive.series("step", None, None)
        return cls(subject.problem, steps, archive.integers("answers", None, below=2**31))

    def arrays(self) -> Arrays:
        return {**as_series("step", self.steps), "answers": self.answers}

    def prove(self, claim: Claim) -> Proof:
        upper = algorithm_bound(self.problem, self.steps, self.answers, claim.ball)
        return Proof(upper, queries=len(self.steps) - 1)


@dataclass(frozen=True, eq=False)
class Interrogation(Witness):
    """The algorithm that learns the whole input, as well as its queries allow."""

    end = "upper"
    since = 2
    marker = "queries"
    form = Form.LEAST_ERROR

    problem: Problem
    queries: int

    @classmethod
    def read(cls, archive: Archive, subject: Subject) -> Self:
        return cls(subject.problem, archive.number("queries"))

    def arrays(self) -> Arrays:
        return {"queries": self.queries}

    def prove(self, claim: Claim) -> Proof:
        upper = learning_bound(self.problem.positions, self.problem.alphabet, self.queries)
        return Proof(upper, queries=self.queries)
