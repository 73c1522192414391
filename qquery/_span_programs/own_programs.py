"""The span programs that follow from a problem's structure, with no list of inputs."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial, singledispatch

import numpy as np

from qquery._base.time_limits import check_time
from qquery._base.types import Floats
from qquery._bounds.adversary.bound import AdversaryBound
from qquery._bounds.adversary.composed import GateSolver
from qquery._bounds.adversary.low_rank import thin_solution
from qquery._bounds.adversary.solution import AdversarySolution
from qquery._problems.problem import Problem
from qquery._problems.structures.composition import Composition
from qquery._problems.structures.gates import LEAF, Gate
from qquery._problems.structures.graph_properties import GraphProperty
from qquery._problems.structures.structure import Structure
from qquery._problems.structures.subsets import OfWeight
from qquery._span_programs.gate_programs import ClosedFormGate, solution_program
from qquery._span_programs.graph_programs import graph_program
from qquery._span_programs.sparse import ComposedProgram, RewiredProgram, SparseProgram
from qquery._span_programs.thresholds import ParityProgram, WeightProgram

_GATE_GAP = 1e-7
_MOST_SOLVED_POSITIONS = 8
"""A gate of more positions is solved only if it has no program of its own."""


@dataclass(frozen=True, kw_only=True)
class OwnProgram:
    """A program that is not yet made."""

    description: str
    seconds: float
    make: Callable[[], SparseProgram]


@singledispatch
def own_program(structure: Structure | None) -> OwnProgram | None:
    return None


@own_program.register
def _(structure: GraphProperty) -> OwnProgram:
    make = partial(graph_program, structure)
    return OwnProgram(description=structure.phrase, seconds=0.0, make=make)


@own_program.register
def _(structure: OfWeight) -> OwnProgram | None:
    profile = structure.profile
    if not profile.steps:
        return None
    if len(profile.steps) == profile.n > 1:
        return OwnProgram(description="parity", seconds=0.0, make=partial(ParityProgram, profile))
    description = "a formula of thresholds" if len(profile.steps) > 1 else "a threshold"
    return OwnProgram(description=description, seconds=0.0, make=partial(WeightProgram, profile))


@own_program.register
def _(structure: Composition) -> OwnProgram:
    functions = {gate.function for gate in structure.root.distinct_gates() if gate.function}
    seconds = sum(0.1 + 4.0 ** min(function.positions - 5, 20) for function in functions)
    return OwnProgram(
        description="its gates", seconds=seconds, make=partial(tree_program, structure)
    )


def tree_program(composition: Composition) -> SparseProgram:
    """Compose the gates' programs, each made for the complexities of its children."""
    solve = GateSolver(_GATE_GAP)
    thinned: dict[AdversaryBound, AdversarySolution] = {}

    def of_function(function: Problem, costs: Floats) -> SparseProgram:
        bound = solve(function, costs.tolist())
        assert bound.solution is not None
        if bound not in thinned:
            thinned[bound] = thin_solution(bound.solution, costs / costs.max())
        return solution_program(thinned[bound], costs)

    programs: dict[Gate, SparseProgram] = {LEAF: ClosedFormGate("or", np.ones(1))}
    for gate in composition.root.distinct_gates()[1:]:
        check_time()
        inners = [programs[child] for child in gate.children]
        costs = np.array([inner.complexity for inner in inners])
        function = gate.function
        if gate.kind == "not":
            programs[gate] = inners[0].dual
        elif function and (given := _large_gate_program(function)):
            programs[gate] = composed_without_costs(given, inners)
        else:
            outer = of_function(function, costs) if function else ClosedFormGate(gate.kind, costs)
            programs[gate] = ComposedProgram(
                outer,
                inners,
                scales=costs,
                negative_size=outer.negative_size,
                positive_size=outer.positive_size,
            )
    return RewiredProgram(programs[composition.root], composition.reads, composition.positions)


def _large_gate_program(function: Problem) -> SparseProgram | None:
    program = own_program(function.certificates.structure)
    return program.make() if program and function.positions > _MOST_SOLVED_POSITIONS else None


def composed_without_costs(
    outer: SparseProgram, inners: list[SparseProgram], negative_size: float | None = None
) -> SparseProgram:
    """Compose with an outer program that was not made for the inner ones, which get the positive size 1.

    The negative size is at most the outer one times the largest inner W², unless a better one is given.
    """
    dearest = max(inner.complexity for inner in inners)
    return ComposedProgram(
        outer,
        inners,
        scales=np.ones(len(inners)),
        negative_size=negative_size or outer.negative_size * dearest**2,
        positive_size=outer.positive_size,
    )
