"""The planner: of the algorithms that can be built and used, the one with the fewest queries.

It sees the problem and never an input. Offers are tried from the quickest to the slowest, and a
slow one only if it might save a query.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from qquery._algorithms.planner.offers import Offer, Planning
from qquery._algorithms.planner.request import Design, Purpose, Request
from qquery._algorithms.simulators import require_simulator
from qquery._base.errors import CheckError, InputError, LimitError, QQueryError
from qquery._base.progress import notice, progress
from qquery._base.time_limits import OutOfTime, enforced, time_is_up, watching_time
from qquery._problems.problem import Problem

QUICK = 2.0
"""An offer that takes at most this many seconds is tried without asking for its estimate."""
_DEARER = 1.5
"""An algorithm whose gates can be counted may make this many times the queries of one whose cannot."""


@dataclass(frozen=True)
class Planned:
    design: Design
    offer: str
    usable: bool
    """Whether it serves the request's purpose. If none does, it is the shortest that was built."""


def planned(problem: Problem, request: Request) -> Planned:
    return best_of(Planning(problem, request).offers(), request)


def best_of(offers: Sequence[Offer], request: Request) -> Planned:
    """Build the offers that are worth trying, and keep the best.

    The time limit is enforced only once there is a usable algorithm to fall back on.
    """
    may_go_uncounted = request.purpose == "gates" and request.options.algorithm is None
    best: Planned | None = None
    refusals: list[QQueryError] = []
    unusable: dict[int, str] = {}

    def standing(entry: Planned) -> tuple[bool, float, int]:
        rank = [offer.name for offer in offers].index(entry.offer)
        queries = entry.design.algorithm.queries
        if may_go_uncounted:
            return False, queries * (1 if entry.usable else _DEARER), rank
        return not entry.usable, queries, rank

    with watching_time() as watch:
        for offer in sorted(offers, key=lambda offer: offer.seconds):
            fallback = best if best and (best.usable or may_go_uncounted) else None
            try:
                with enforced(0.0 if fallback else math.inf):
                    if fallback and not _worth_trying(offer, fallback):
                        continue
                    progress(f"planning: trying {offer.name}")
                    design = offer.build()
                    obstacle = _obstacle(design, request.purpose)
                    planned_design = Planned(design, offer.name, usable=obstacle is None)
            except (InputError, CheckError) as refusal:
                if isinstance(refusal, OutOfTime) and best is None:
                    raise
                refusals.append(refusal)
                continue
            queries = design.algorithm.queries
            if (
                obstacle
                and request.purpose == "circuit"
                and queries < min(unusable, default=math.inf)
            ):
                unusable[queries] = (
                    f"the circuit of {queries:,} queries is too large to build. {obstacle}"
                )
                notice(
                    f"{unusable[queries]} Looking for a smaller one, which may make more queries."
                )
            best = min(best or planned_design, planned_design, key=standing)
    if best is None:
        raise refusals[0]
    fewest = min(unusable, default=best.design.algorithm.queries)
    passed_over = unusable[fewest] if fewest < best.design.algorithm.queries else None
    return replace(
        best, design=replace(best.design, finished=not watch.cut, passed_over=passed_over)
    )


def _worth_trying(offer: Offer, best: Planned) -> bool:
    queries = best.design.algorithm.queries
    allowed = queries - 1 if best.usable else queries * _DEARER
    if offer.seconds > QUICK and not offer.queries() <= allowed:
        return False
    return not time_is_up()


def _obstacle(design: Design, purpose: Purpose) -> str | None:
    """Say which limit keeps the design from serving the purpose."""
    engine = design.algorithm.engine
    try:
        if purpose == "run":
            require_simulator(engine)
        elif purpose != "count":
            design.algorithm.problem.domain.require_holdable()
            engine.require_gates(whole=purpose == "circuit")
    except LimitError as refusal:
        return str(refusal)
    return None
