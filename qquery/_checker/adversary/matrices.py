"""The witnesses that are written out input by input: Γ below, and vectors above."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from qquery._base.archive import Archive, as_series
from qquery._base.errors import CheckError, InputError
from qquery._base.types import Arrays, Floats, Ints, Words
from qquery._checker.adversary.listed import gamma_bound, sides, vectors_bound, vectors_proof
from qquery._checker.witness import Claim, Form, Proof, Subject, Witness, distinct_inputs
from qquery._problems.problem import Problem


@dataclass(frozen=True, eq=False)
class WholeGamma(Witness):
    """Γ with a row for every positive input and a column for every negative one.

    With more than two values, it has a row and a column for every input.
    """

    end = "lower"
    since = 1
    marker = "gamma"
    takes_costs = True
    form = Form.LISTED

    problem: Problem
    gamma: Floats

    @classmethod
    def read(cls, archive: Archive, subject: Subject) -> Self:
        rows, columns = sides(subject.problem.outputs)
        return cls(subject.problem, archive.reals("gamma", len(rows), len(columns)))

    def arrays(self) -> Arrays:
        return {"gamma": self.gamma}

    def prove(self, claim: Claim) -> Proof:
        rows, columns = map(np.arange, self.gamma.shape)
        return PartialGamma(self.problem, rows, columns, self.gamma).prove(claim)


@dataclass(frozen=True, eq=False)
class PartialGamma(Witness):
    """The rows and the columns of the whole Γ that are not zero."""

    end = "lower"
    since = 1
    marker = "gamma_part"
    takes_costs = True
    form = Form.LISTED

    problem: Problem
    rows: Ints
    columns: Ints
    gamma: Floats

    @classmethod
    def of_sparse(cls, problem: Problem, gamma: sparse.csr_array) -> Self:
        rows, columns = map(np.unique, gamma.nonzero())
        return cls(problem, rows, columns, gamma[rows][:, columns].toarray())

    @classmethod
    def read(cls, archive: Archive, subject: Subject) -> Self:
        height, width = map(len, sides(subject.problem.outputs))
        rows = archive.integers("gamma_rows", None, below=height)
        columns = archive.integers("gamma_columns", None, below=width)
        return cls(
            subject.problem, rows, columns, archive.reals("gamma_part", len(rows), len(columns))
        )

    def arrays(self) -> Arrays:
        return {"gamma_rows": self.rows, "gamma_columns": self.columns, "gamma_part": self.gamma}

    def prove(self, claim: Claim) -> Proof:
        claim.check_signs(self.gamma)
        if any(len(np.unique(side)) < len(side) for side in (self.rows, self.columns)):
            raise CheckError("Γ names an input twice.")
        inputs = self.problem.inputs
        outputs = self.problem.outputs
        every_row, every_column = sides(outputs)
        rows = every_row[self.rows]
        columns = every_column[self.columns]
        if self.gamma[outputs[rows, None] == outputs[columns]].any():
            raise CheckError("Γ joins two inputs of the same value.")
        return Proof(
            gamma_bound(inputs[rows], inputs[columns], self.gamma, claim.ball, costs=claim.costs)
        )


@dataclass(frozen=True, eq=False)
class GammaBetween(Witness):
    """Γ between some positive and some negative inputs, of a function that need not be listed."""

    end = "lower"
    since = 3
    marker = "gamma_between"

    problem: Problem
    rows: Words
    columns: Words
    gamma: Floats

    @classmethod
    def read(cls, archive: Archive, subject: Subject) -> Self:
        rows = distinct_inputs(archive, "row_inputs", subject.problem, None)
        columns = distinct_inputs(archive, "column_inputs", subject.problem, None)
        gamma = archive.reals("gamma_between", len(rows), len(columns))
        return cls(subject.problem, rows, columns, gamma)

    def arrays(self) -> Arrays:
        return {"row_inputs": self.rows, "column_inputs": self.columns, "gamma_between": self.gamma}

    def prove(self, claim: Claim) -> Proof:
        domain = self.problem.domain
        domain.require_boolean("This lower end", "")
        if not domain.values(self.rows).all() or domain.values(self.columns).any():
            raise CheckError(
                "The rows of Γ must be positive inputs, and its columns negative ones."
            )
        claim.check_signs(self.gamma)
        return Proof(gamma_bound(self.rows, self.columns, self.gamma, claim.ball))


@dataclass(frozen=True, eq=False)
class Vectors(Witness):
    """A solution of the adversary SDP: for each position, a row u[z, j] for every input z."""

    end = "upper"
    since = 1
    marker = "vectors"
    takes_costs = True
    form = Form.LISTED

    problem: Problem
    vectors: Sequence[Floats]

    @classmethod
    def read(cls, archive: Archive, subject: Subject) -> Self:
        count, positions = subject.problem.inputs.shape
        if f"vectors_{positions}" in archive:
            raise InputError(f"It has vectors for more than the {positions} positions.")
        vectors = [archive.reals(f"vectors_{j}", count, None) for j in range(positions)]
        return cls(subject.problem, vectors)

    def arrays(self) -> Arrays:
        return as_series("vectors", self.vectors)

    def prove(self, claim: Claim) -> Proof:
        inputs = self.problem.inputs
        upper = vectors_bound(
            inputs,
            self.problem.outputs,
            self.vectors,
            nonnegative=claim.nonnegative,
            ball=claim.ball,
            costs=claim.costs,
        )
        return vectors_proof(upper, inputs)


@dataclass(frozen=True, eq=False)
class SignedVectors(Witness):
    """Vectors whose coordinates each count with a sign, which more than two values can need."""

    end = "upper"
    since = 3
    marker = "signed_vectors"

    problem: Problem
    vectors: Sequence[Floats]
    signs: Sequence[Ints]

    @classmethod
    def read(cls, archive: Archive, subject: Subject) -> Self:
        count, positions = subject.problem.inputs.shape
        signs = [archive.integers(f"signs_{j}", None, least=-1, below=2) for j in range(positions)]
        vectors = [
            archive.reals(f"signed_vectors_{j}", count, len(signs[j])) for j in range(positions)
        ]
        return cls(subject.problem, vectors, signs)

    def arrays(self) -> Arrays:
        return as_series("signed_vectors", self.vectors) | as_series("signs", self.signs)

    def prove(self, claim: Claim) -> Proof:
        inputs = self.problem.inputs
        upper = vectors_bound(
            inputs, self.problem.outputs, self.vectors, signs=self.signs, ball=claim.ball
        )
        return vectors_proof(upper, inputs)


def gamma_witness(problem: Problem, gamma: Floats | sparse.csr_array) -> WholeGamma | PartialGamma:
    """Make the witness of a dense or a sparse Γ on all the inputs."""
    if sparse.issparse(gamma):
        return PartialGamma.of_sparse(problem, gamma)
    return WholeGamma(problem, gamma)
