"""The planner: of the algorithms that can be built and used, the one with the fewest queries.

It sees the problem and never an input. Offers are tried from the quickest to the slowest, and a
slow one only if it might save a query.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from qquery._algorithms.planner.offers import Offer, Offers
from qquery._algorithms.planner.request import Design, Request
from qquery._algorithms.simulators import require_simulator
from qquery._base.errors import InputError, LimitError
from qquery._base.runtime import Deadline, OutOfTime, progress, watching_deadlines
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


def planned(problem: Problem, request: Request, deadline: Deadline) -> Planned:
    return best_of(Offers(problem, request, deadline), request, deadline)


def best_of(offers: Iterable[Offer], request: Request, deadline: Deadline) -> Planned:
    """The deadline holds once there is a usable algorithm to fall back on."""
    ranked = list(enumerate(offers))
    may_go_uncounted = request.purpose == "gates" and request.method is None
    best: Planned | None = None
    best_key, refusals = (True, math.inf, 0), list[InputError]()
    with watching_deadlines() as watch:
        for rank, offer in sorted(ranked, key=lambda pair: pair[1].seconds):
            settled = best is not None and (best.usable or may_go_uncounted)
            allowed = best_key[1] * _DEARER if best_key[0] else best_key[1] - 1
            try:
                with (deadline if settled else Deadline(None)).enforced():
                    if settled and not _worth_trying(offer, allowed, deadline):
                        continue
                    progress(f"planning: trying {offer.name}")
                    design = offer.build()
                    found = Planned(design, offer.name, _serves(design, request.purpose))
            except InputError as refusal:
                if isinstance(refusal, OutOfTime) and best is None:
                    raise
                refusals.append(refusal)
                continue
            if (key := (not found.usable, design.algorithm.queries, rank)) < best_key:
                best, best_key = found, key
    if best is None:
        raise refusals[0]
    return replace(best, design=replace(best.design, finished=not watch.cut))


def _worth_trying(offer: Offer, allowed: float, deadline: Deadline) -> bool:
    if offer.seconds > QUICK and not offer.queries() <= allowed:
        return False
    return not deadline.passed


def _serves(design: Design, purpose: str) -> bool:
    engine = design.algorithm.engine
    try:
        if purpose == "run":
            require_simulator(engine)
        elif purpose != "count":
            engine.require_gates(whole=purpose == "circuit")
    except LimitError:
        return False
    return True
