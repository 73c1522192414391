"""The planner's finished designs, kept in the cache.

An entry names the offer that won. Where a search went into the algorithm, it also holds the result
of that search. Otherwise only that one offer is built again.
"""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace

from qquery._algorithms.algorithm import Algorithm
from qquery._algorithms.backends.devices import calibration
from qquery._algorithms.planner.offers import Planning
from qquery._algorithms.planner.planner import planned
from qquery._algorithms.planner.request import Design, Request
from qquery._app import cache
from qquery._app.commands.shared.report import OPTIONAL
from qquery._base.archive import Archive, as_data
from qquery._base.errors import InputError
from qquery._base.limits import changed_limits
from qquery._base.time_limits import now
from qquery._problems.problem import Problem

_WORTH_KEEPING = 0.1
"""Designs that take fewer seconds are made again."""


@dataclass(frozen=True, kw_only=True)
class Origin:
    """What an algorithm was made from, in the figures that a command reports."""

    algorithm: str
    graph: str | None
    lg: float | None
    adv_lower: float | None
    adv_upper: float | None
    spectral_gap_lower: float | None
    finished: bool
    decision: str | None = field(default=None, metadata=OPTIONAL)
    passed_over: str | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True)
class Made:
    algorithm: Algorithm
    origin: Origin


def _described(design: Design) -> Made:
    engine = design.algorithm.engine
    graph = design.graph
    bound = design.bound
    origin = Origin(
        algorithm=design.method,
        graph=engine.graph_description or (graph.description if graph else None),
        lg=graph.complexity if graph else None,
        adv_lower=bound.lower if bound else None,
        adv_upper=bound.upper if bound else None,
        spectral_gap_lower=engine.spectral_gap,
        finished=design.finished,
        decision=engine.decision,
        passed_over=design.passed_over,
    )
    return Made(design.algorithm, origin)


def kept_design(problem: Problem, request: Request, *, use_cache: bool = True) -> Made:
    is_ours = request.options.circuit is None
    key = _key(problem, request) if use_cache and is_ours and problem.domain.key else None
    if key and (archive := cache.fetch(key)):
        with suppress(InputError, ValueError, KeyError):
            return _restored(archive, Planning(problem, request))
    started = now()
    planned_design = planned(problem, request)
    made = _described(planned_design.design)
    if key and planned_design.design.finished and now() - started > _WORTH_KEEPING:
        arrays = made.algorithm.engine.arrays()
        facts = {
            "origin": asdict(made.origin),
            "error": made.algorithm.error,
            "offer": planned_design.offer,
            "has_engine": bool(arrays),
        }
        cache.store(key, arrays | {"facts": as_data(json.dumps(facts).encode())})
    return made


def _key(problem: Problem, request: Request) -> str:
    """Make the key of a design.

    The seed matters only to the search for a compact circuit.
    """
    options = request.options
    if options.work_qubits is None and request.device is None:
        options = replace(options, seed=0)
    device = request.device and calibration(request.device)
    parts = [problem.domain.key, asdict(options), request.purpose, device, changed_limits()]
    return json.dumps(parts, sort_keys=True, default=lambda program: repr(vars(program)))


def _restored(archive: Archive, planning: Planning) -> Made:
    facts = json.loads(archive.data("facts"))
    offer = {offer.name: offer for offer in planning.offers()}[facts["offer"]]
    if not (facts["has_engine"] and offer.restore):
        return _described(replace(offer.build(), passed_over=facts["origin"]["passed_over"]))
    algorithm = Algorithm(planning.problem, facts["error"], offer.restore(archive))
    return Made(algorithm, Origin(**facts["origin"]))
