"""The cost of a program: the table of the paper's main theorem."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from qquery._base.display import Rows
from qquery._learning_graphs.language.program import Link, Program, step_name


@dataclass(frozen=True)
class StageCost:
    """A stage costs its local cost times the global costs of all the stages before it.

    >>> print(max(stage.cost for stage in qquery.program_costs(qquery.best_program("K3").program)))
    9/7
    """

    name: str
    """What the stage loads."""
    regime: str
    """For an edge, "dense" or "sparse"."""
    global_cost: Fraction | float
    """The factor that it puts on every later stage."""
    local_cost: Fraction | float
    """Its own factor."""
    cost: Fraction | float
    """Its whole cost."""


def program_costs(program: Program) -> Rows[StageCost]:
    """Cost each stage of a program.

    Source: Lee, Magniez and Santha, arXiv:1210.1014.

    Args:
        program: A program in the paper's language.

    Returns:
        A row for each stage. Its costs are exact exponents of n, or for integer parameters numbers
        without the theorem's constants.

    >>> len(qquery.program_costs(qquery.best_program("K3").program))
    7
    """
    exact = program.n is None
    factors: list[Any] = [*(_exponents(program) if exact else _numbers(program))]
    names = [("set-up", "")]
    for step in program.steps:
        regime = ""
        if not isinstance(step, str):
            regime = "dense" if program._dense(step) else "sparse"
        names.append((f"load {step_name(step)}", regime))
    before: Fraction | float = Fraction(0) if exact else 1.0
    stages = Rows[StageCost]()
    for name, (stage_cost, local) in zip(names, factors, strict=True):
        stages.append(
            StageCost(*name, stage_cost, local, before + local if exact else before * local)
        )
        before = before + stage_cost if exact else before * stage_cost
    return stages


def program_cost(program: Program) -> Fraction | float:
    """Find the cost of a program's dearest stage, which bounds the query complexity up to a constant.

    Source: Lee, Magniez and Santha, arXiv:1210.1014.

    Args:
        program: A program in the paper's language.

    Returns:
        An exact exponent of n, or a number for integer parameters.

    >>> print(qquery.program_cost(qquery.best_program("K3").program))
    9/7
    """
    return max(stage.cost for stage in program_costs(program))


def _ends(program: Program, edge: Link) -> tuple[Fraction, Fraction, Fraction]:
    small, large = program._ordered(edge)
    return program._sizes[small], program._sizes[large], program._degrees[edge]


def _exponents(program: Program) -> list[tuple[Fraction, Fraction]]:
    sizes = program._sizes
    half = Fraction(1, 2)
    slots = {edge: _ends(program, edge)[0] + degree for edge, degree in program._degrees.items()}
    factors = [(Fraction(0), max([*slots.values(), *sizes.values()]))]
    for step in program.steps:
        if isinstance(step, str):
            most = max(
                (count for edge, count in slots.items() if step in edge), default=sizes[step]
            )
            factors.append(((1 - sizes[step]) / 2, half + most - sizes[step]))
        else:
            small, large, degree = _ends(program, step)
            factors.append(
                ((large - degree) / 2, large if program._dense(step) else (small + large) / 2)
            )
    return factors


def _numbers(program: Program) -> list[tuple[float, float]]:
    sizes = program._sizes
    n = program.n or 0
    slots: dict[tuple[str, ...], Fraction] = {
        edge: _ends(program, edge)[0] * degree for edge, degree in program._degrees.items()
    }
    slots |= {(v,): sizes[v] for v in sizes if not any(v in edge for edge in slots)}  # only a loop
    factors = [(1.0, float(sum(slots.values())))]
    for step in program.steps:
        if isinstance(step, str):
            degree = sum(count for edge, count in slots.items() if step in edge) / sizes[step]
            factors.append((math.sqrt(n / sizes[step]), math.sqrt(n) * degree))
        else:
            small, large, degree = _ends(program, step)
            local = float(large) if program._dense(step) else math.sqrt(small * large)
            factors.append((math.sqrt(large / degree), local))
    return factors
