"""The worst error against the number of queries."""

from qquery._algorithms.algorithm import Algorithm
from qquery._algorithms.span.build import candidate_subspaces
from qquery._algorithms.tuning import Tuner, tuning_inputs
from qquery._base.errors import InputError
from qquery._bounds.adversary.solution import AdversarySolution
from qquery._span_programs.program import SpanProgram

_MOST_QUERIES = 60


def error_curve(program: SpanProgram | AdversarySolution, queries: int) -> list[float]:
    """Find how the worst error of the tuned circuit falls with more queries.

    Args:
        program: A span program, or a solution of the adversary SDP.
        queries: Where the curve ends.

    Returns:
        The worst error over all inputs with 1, 2, ... queries.

    Raises:
        InputError: The number of queries is out of range, or past a limit.

    >>> solution = qquery.adversary_bound(qquery.or_(3)).solution
    >>> [error <= 1 / 3 for error in qquery.error_curve(solution, 2)]
    [True, True]
    """
    solution = program.solution if isinstance(program, SpanProgram) else program
    problem = solution.problem
    if not problem.domain.pairs or not 1 <= queries <= _MOST_QUERIES:
        raise InputError(
            f"This needs a function that is not constant, and 1 to {_MOST_QUERIES} queries."
        )
    solution.check(1e-7)
    chosen = tuning_inputs(problem)
    tuner = Tuner(candidate_subspaces(solution), chosen, problem.domain.values(chosen), queries)
    tunings = [tuner.best(count)[1] for count in range(queries, 0, -1)][::-1]
    return [Algorithm(problem, 0.5, tuned.engine()).worst_error for tuned in tunings]
