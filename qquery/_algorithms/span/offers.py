"""When a span program is worth trying: from a learning graph, or from the SDP's optimum."""

from collections.abc import Iterator
from functools import cache, partial

from qquery._algorithms.engine import Engine
from qquery._algorithms.filtered import restored_filter
from qquery._algorithms.planner.offers import TUNED_SHARE, Offer, Planning
from qquery._algorithms.planner.request import Design
from qquery._algorithms.span.build import build_algorithm
from qquery._algorithms.span.simulate import Subspace
from qquery._base.archive import Archive
from qquery._base.errors import LimitError
from qquery._base.limits import limit
from qquery._base.time_limits import TimeLimit, cut_short, enforced
from qquery._bounds.adversary.bound import narrow
from qquery._bounds.adversary.compiler import compile_learning_graph
from qquery._bounds.adversary.low_rank import low_rank_solution
from qquery._bounds.adversary.solution import require_vectors
from qquery._bounds.adversary.solve import adversary_bound
from qquery._problems.problem import Problem

_MOST_SIDE = 500
"""The largest smaller side for which a span program is offered unasked."""
_LOWERING_SECONDS = 15.0
"""The most time spent on lowering the rank of the SDP's solution."""


def compiled_offers(planning: Planning) -> Iterator[Offer]:
    problem = planning.problem
    domain = problem.domain
    choice = planning.choice
    if planning.method:
        require_vectors(problem)
    elif not domain.listable or domain.pairs > limit("pairs"):
        return
    side = min(len(domain.positives), len(domain.negatives))
    if side > _MOST_SIDE and not planning.method:
        return
    solution = cache(lambda: compile_learning_graph(choice.graph, problem))

    def build(tuned: bool) -> Design:
        algorithm = build_algorithm(solution(), error=planning.options.error, tuned=tuned)
        return Design(algorithm, "lg", choice.graph)

    seconds = choice.seconds + (side / 150) ** 2 + domain.size / 3000
    if not planning.options.proven:
        yield Offer(
            name="lg, tuned",
            seconds=seconds + 0.5,
            queries=lambda: TUNED_SHARE * choice.witness_size(),
            build=partial(build, tuned=True),
            restore=partial(_restored, problem),
        )
    if planning.method or planning.options.proven:
        yield Offer(
            name="lg",
            seconds=seconds,
            queries=choice.witness_size,
            build=partial(build, tuned=False),
            restore=partial(_restored, problem),
        )


def optimum_offers(planning: Planning) -> Iterator[Offer]:
    problem = planning.problem
    options = planning.options

    def build() -> Design:
        require_vectors(problem)
        bound = adversary_bound(problem, gap=1e-5, time_limit=None, vectors=True)
        assert bound.solution is not None
        if not bound.converged:
            cut_short()
        with TimeLimit(_LOWERING_SECONDS), enforced():
            solution = low_rank_solution(bound.solution)
        algorithm = build_algorithm(solution, error=options.error, tuned=not options.proven)
        return Design(algorithm, "sdp", bound=bound)

    def by_a_transducer() -> Design:
        from qquery._algorithms.span.transducer import transducer_algorithm
        from qquery._bounds.adversary.solvers.whole.many_values import ManyValues

        bound = narrow(ManyValues(problem, nonnegative=False).candidates(), 1e-5)
        if bound is None or bound.solution is None:
            raise LimitError("The SDP took no step within the time limit.")
        algorithm = transducer_algorithm(bound.solution, options.error, tuned=not options.proven)
        return Design(algorithm, "sdp", bound=bound)

    if problem.domain.boolean:
        yield Offer(name="sdp", seconds=0.0, build=build, restore=partial(_restored, problem))
    else:
        yield Offer(name="sdp, transducer", seconds=0.0, build=by_a_transducer)


def _restored(problem: Problem, archive: Archive) -> Engine:
    return restored_filter(Subspace.read(archive, problem), archive)
