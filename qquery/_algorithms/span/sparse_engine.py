"""The algorithm of any span program, from bounds on its witness sizes and with no list of inputs."""

import math
from functools import cached_property, partial

import numpy as np
from scipy.linalg import null_space

from qquery._algorithms.algorithm import Algorithm
from qquery._algorithms.engine import LumpedSimulator
from qquery._algorithms.filtered import Filtered
from qquery._algorithms.filters.plan import ProvenPlan, proven_plan
from qquery._algorithms.filters.simulation import Machine, Oracle
from qquery._algorithms.gates.layout import Layout
from qquery._algorithms.gates.span_layout import Span, SpanLayout
from qquery._algorithms.span.copies_circuit import CopiesLayout
from qquery._algorithms.span.kernel import ProgramKernel
from qquery._algorithms.span.kernel_machine import KernelMachine
from qquery._algorithms.span.lumped_thresholds import lumped_run
from qquery._base.types import Floats, Words
from qquery._checker.measures import alphabet_factor
from qquery._problems.problem import Problem
from qquery._span_programs.graph_programs import CompleteGraphs
from qquery._span_programs.sparse import DualProgram, SparseProgram
from qquery._span_programs.thresholds import WeightProgram


class SparseEngine(Filtered):
    def __init__(
        self,
        problem: Problem,
        program: SparseProgram,
        proven: ProvenPlan,
        *,
        description: str,
        assumption: str | None,
    ) -> None:
        super().__init__(proven.plan, proven.balance)
        self._inverts = isinstance(program, DualProgram)
        self._program = program.dual if self._inverts else program
        self._kernel = ProgramKernel(problem, self._program)
        self._loose = self._kernel.loose(self.balance)
        self._description = description
        self._assumption = assumption

    @property
    def dimension(self) -> int:
        return self._kernel.dimension

    @property
    def graph_description(self) -> str:
        return self._description

    @property
    def assumption(self) -> str | None:
        return self._assumption

    def machine(self, oracle: Oracle) -> Machine:
        return KernelMachine(self._kernel, self._loose, oracle)

    @property
    def lumped(self) -> LumpedSimulator | None:
        if not isinstance(self._program, WeightProgram):
            return None
        return partial(lumped_run, self._program, self._loose, self.plan)

    def distributions(self, oracle: Oracle) -> Floats:
        accepted = super().distributions(oracle)
        return accepted[:, ::-1] if self._inverts else accepted

    def telling_inputs(self) -> Words | None:
        domain = self._kernel.problem.domain
        return domain.inputs if domain.listable else None

    @cached_property
    def layout(self) -> Layout:
        kernel = self._kernel
        program = self._program
        if isinstance(program, CompleteGraphs) and self._inverts == program.tests_odd_cycles:
            return CopiesLayout(kernel, program, self.plan, self._loose)
        if kernel.q == 2:
            span = Span(program.dimension, int(program.counts.max()), True, self._complement)
        else:
            rank = program.vector_count + 1 - program.dimension
            span = Span(rank, int(program.counts.sum(1).max()), False, self._basis)
        return SpanLayout(kernel.problem, self.plan, span, inverts=self._inverts)

    def _equations(self) -> Floats:
        """Write the equations of Λ as columns, with the amplitude of |0> in the first row."""
        kernel = self._kernel
        return np.vstack([-math.sqrt(self._loose) * kernel.target, kernel.vectors.toarray()])

    def _complement(self) -> tuple[Floats, Floats]:
        """Orthonormalise the equations. Inner programs come first, and so their states stay sparse."""
        equations = self._equations()
        return self._kernel.orthonormal_states(equations[0], equations[1:])

    def _basis(self) -> tuple[Floats, Floats]:
        solutions = null_space(self._equations().T, rcond=0)
        return self._kernel.orthonormal_states(solutions[0], solutions[1:])


def sparse_algorithm(
    problem: Problem,
    program: SparseProgram,
    error: float,
    *,
    description: str,
    assumption: str | None = None,
) -> Algorithm:
    """Build the algorithm whose count and error follow from the program's witness sizes."""
    proven = proven_plan(program.complexity * alphabet_factor(problem.alphabet), error)
    engine = SparseEngine(problem, program, proven, description=description, assumption=assumption)
    return Algorithm(problem, proven.error, engine)
