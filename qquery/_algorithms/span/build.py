"""From a span program to an algorithm."""

from qquery._algorithms.algorithm import Algorithm
from qquery._algorithms.constant import constant_algorithm
from qquery._algorithms.filters.plan import check_error, proven_plan
from qquery._algorithms.span.simulate import Subspace
from qquery._algorithms.span.sparse_engine import sparse_algorithm
from qquery._algorithms.tuning import Tuner, tuned_algorithm
from qquery._base.errors import CheckError, InputError, LimitError
from qquery._base.progress import progress
from qquery._base.time_limits import OutOfTime
from qquery._bounds.adversary.solution import AdversarySolution
from qquery._checker.measures import alphabet_factor, proven_queries
from qquery._span_programs.program import SpanProgram

_LARGER_SIDE = 256
"""Up to this many inputs, the larger side is tried as the span too."""
_SMALL_BASIS = 1000
"""A basis with up to this many entries is not worth truncating."""
_TRUNCATED_SIDE = 1000


def build_algorithm(
    program: SpanProgram | AdversarySolution, *, error: float = 1 / 3, tuned: bool = True
) -> Algorithm:
    """Turn a span program into a circuit that reflects about its subspace Λ and queries, in turns.

    Source: Reichardt, arXiv:0904.2759.

    Args:
        program: A span program, or a solution of the adversary SDP. No input is listed for a
            program that was given its `witness_sizes`, or a large one from `compose` or
            `st_connectivity`. Its count is then the proven one.
        error: The largest probability of a wrong answer that any input may have.
        tuned: If false, the count is the proven one: ceil(W − 1/2) at the error 1/3, where
            W is the objective times 2(q − 1)/q. If true, it is the least that exact simulation
            confirms on every input, and Λ is cut to the least rank that keeps that count.

    Returns:
        The algorithm, with its circuit and its exact simulator.

    Raises:
        InputError: The error is out of range.
        LimitError: The problem is past a limit.

    >>> solution = qquery.adversary_bound(qquery.majority(3)).solution
    >>> qquery.build_algorithm(solution, error=0.01).worst_error <= 0.01
    True
    """
    check_error(error)
    if isinstance(program, SpanProgram) and program.needs_no_list:
        return _from_bounds(program, error)
    solution = _solution_of(program) if isinstance(program, SpanProgram) else program
    problem = solution.problem
    problem.domain.require_boolean("A span program")
    if solution.nonnegative:
        raise InputError("A solution for the non-negative bound gives no algorithm.")
    if not problem.domain.pairs:
        return constant_algorithm(problem, bool(problem.outputs[0]), error)
    solution.check(1e-7)
    size = solution.objective * alphabet_factor(problem.alphabet)
    subspaces = candidate_subspaces(solution, every=tuned)
    rule = proven_plan(size, error)
    proven = Algorithm(problem, error, subspaces[0].engine(rule.balance, rule.plan))
    if not tuned:
        return proven
    tuned_version = tuned_algorithm(problem, subspaces, proven_queries(size), error)
    best = tuned_version if tuned_version and tuned_version.queries <= proven.queries else proven
    if best.worst_error > error + 1e-9:
        raise CheckError(
            f"The circuit errs with probability {best.worst_error:.6f}, above {error:.6f}."
        )
    return _truncated(solution, best) or best


def _solution_of(program: SpanProgram) -> AdversarySolution:
    try:
        return program.solution
    except OutOfTime:
        raise
    except LimitError as refusal:
        advice = "A span program that is given its `witness_sizes` needs no list of inputs."
        raise LimitError(f"{refusal} {advice}") from None


def _from_bounds(program: SpanProgram, error: float) -> Algorithm:
    problem = program.problem
    if program.sparse_form is None:
        return constant_algorithm(problem, bool(program.evaluate([0] * problem.positions)), error)
    return sparse_algorithm(
        problem, program.sparse_form, error, description="its vectors", assumption=program.assumes
    )


def _truncated(solution: AdversarySolution, whole: Algorithm) -> Algorithm | None:
    """Return the smallest part of the positive inputs' span that is as good as the whole algorithm."""
    problem = whole.problem
    is_amplified = bool(whole.engine.registers["amplifier"])
    rank = min(len(problem.domain.positives), len(problem.domain.negatives))
    small = 2 * problem.positions * rank * solution.rank <= _SMALL_BASIS
    if small or len(problem.domain.positives) > _TRUNCATED_SIDE or is_amplified:
        return None
    span = Subspace.of(solution, True, False)
    ranks = (2**k for k in range(1, len(span.basis).bit_length()))
    shapes = {(r, max(1, r // part)) for r in ranks for part in (4, 2)}
    for r, work in sorted(shapes, key=lambda shape: (shape[0] * shape[1], shape)):
        if 2 * r * min(work, solution.rank) > rank * solution.rank:
            break
        progress(f"trying a reflection of rank {r}")
        tuner = Tuner([span.truncated(r, work)], problem.inputs, problem.outputs, whole.queries)
        error, choice = tuner.best(whole.queries)
        if error <= whole.error:
            algorithm = Algorithm(problem, whole.error, choice.engine())
            if algorithm.worst_error <= whole.error:
                return algorithm
    return None


def candidate_subspaces(solution: AdversarySolution, every: bool = True) -> list[Subspace]:
    """Return the choices of Λ. The first accepts the positive inputs, as the proven count needs."""
    sizes = len(solution.problem.domain.positives), len(solution.problem.domain.negatives)
    smaller = sizes[0] <= sizes[1]
    choices = [(side, flag) for side in (smaller, not smaller) for flag in (not smaller, smaller)]
    affordable = 4 if max(sizes) <= _LARGER_SIDE else 2
    count = affordable if every else 1
    return [Subspace.of(solution, side, complement) for side, complement in choices[:count]]
