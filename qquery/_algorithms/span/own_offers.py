"""The offer of a span program that follows from the problem's structure."""

import math
from collections.abc import Iterator

from qquery._algorithms.constant import always_positive, constant_algorithm
from qquery._algorithms.planner.offers import Offer, Planning
from qquery._algorithms.planner.request import Design
from qquery._algorithms.span.sparse_engine import sparse_algorithm
from qquery._base.errors import InputError
from qquery._base.limits import limit
from qquery._problems.structures.subsets import OfWeight
from qquery._span_programs.own_programs import own_program


def has_no_rival(planning: Planning) -> bool:
    """Say whether the problem has such a program, and too many certificates for a learning graph."""
    certificates = planning.problem.certificates
    structure = certificates.structure
    if not (structure and own_program(structure) and planning.choice.is_open):
        return False
    if isinstance(structure, OfWeight):  # other algorithms are smaller, and win on few bits
        return False
    return certificates.by_structure and structure.count > limit("certificates")


def own_program_offers(planning: Planning) -> Iterator[Offer]:
    problem = planning.problem
    program = own_program(problem.certificates.structure)
    if planning.method and not (program and planning.choice.is_open):
        raise InputError(
            "--algorithm span runs a formula, a composition, a function of the weight, "
            "connectivity, st-connectivity or bipartite, and takes no learning graph."
        )
    if not (program and planning.choice.is_open):
        return

    def build() -> Design:
        error = planning.options.error
        made = program.make()
        if not made.complexity:  # every graph on two vertices is bipartite
            return Design(constant_algorithm(problem, always_positive(problem), error), "span")
        algorithm = sparse_algorithm(problem, made, error, description=program.description)
        return Design(algorithm, "span")

    yield Offer(
        name="span",
        seconds=program.seconds,
        queries=lambda: math.sqrt(problem.positions) - 0.5,
        build=build,
    )
