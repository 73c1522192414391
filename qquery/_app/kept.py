"""The planner's finished designs, kept in the cache.

An entry names the offer that won. Where a search went into the algorithm, it also holds the result
of that search. Otherwise only that one offer is built again.
"""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from time import monotonic
from typing import Any

import numpy as np

from qquery._algorithms.algorithm import Algorithm
from qquery._algorithms.backends.devices import Placement, calibration
from qquery._algorithms.engine import Engine, Filtered, Reflections
from qquery._algorithms.filters.plan import Plan
from qquery._algorithms.network.build import network_of
from qquery._algorithms.network.flows import Network
from qquery._algorithms.network.reflections import NetworkReflections
from qquery._algorithms.optimal.unitaries import Unitaries
from qquery._algorithms.planner.offers import Offers
from qquery._algorithms.planner.planner import planned
from qquery._algorithms.planner.request import Design, Request
from qquery._algorithms.span.simulate import Subspace
from qquery._algorithms.stationary.build import walk_behind
from qquery._app import cache
from qquery._base.archive import Archive
from qquery._base.errors import InputError
from qquery._base.limits import changed_limits
from qquery._base.runtime import Deadline
from qquery._problems.problem import Problem

_WORTH_KEEPING = 0.1
"""Designs that take fewer seconds are made again."""


@dataclass(frozen=True)
class Made:
    algorithm: Algorithm
    origin: dict[str, Any]
    """The method, and the figures of the graph or the bound that it was made from."""


def _described(made: Design) -> Made:
    graph, bound, walk = made.graph, made.bound, walk_behind(made.algorithm)
    origin = {
        "algorithm": made.method,
        "graph": walk.description if walk else graph and graph.description,
        "lg": graph and graph.complexity,
        "adv_lower": bound and bound.lower,
        "adv_upper": bound and bound.upper,
        "spectral_gap_lower": walk and walk.angle,
        "finished": made.finished,
    }
    return Made(made.algorithm, origin)


def kept_design(problem: Problem, request: Request, deadline: Deadline, use_cache: bool) -> Made:
    key = _key(problem, request) if use_cache and problem.domain.key else None
    if key and (archive := cache.fetch(key)):
        with suppress(InputError, ValueError, KeyError, StopIteration):
            return _restored(archive, Offers(problem, request, deadline))
    started = monotonic()
    found = planned(problem, request, deadline)
    made = _described(found.design)
    if key and found.design.finished and monotonic() - started > _WORTH_KEEPING:
        facts = json.dumps(made.origin | {"error": made.algorithm.error, "offer": found.offer})
        arrays = _arrays(made.algorithm.engine)
        cache.store(key, arrays | {"facts": np.frombuffer(facts.encode(), np.uint8)})
    return made


def _key(problem: Problem, request: Request) -> Any:
    """The seed matters only to the search for a compact circuit."""
    is_searched = request.work_qubits is not None or request.device is not None
    relevant = replace(request, seed=request.seed if is_searched else 0, device=None)
    device = request.device and calibration(request.device)
    return [problem.domain.key, asdict(relevant), device, changed_limits()]


def _arrays(engine: Engine) -> dict[str, Any]:
    if isinstance(engine, Unitaries):
        return engine.arrays() | ({"line": engine.placement.line} if engine.placement else {})
    if not isinstance(engine, Filtered) or engine.recipe is None:
        return {}
    plan, reflections = engine.layout.plan, engine.recipe.reflections
    if not isinstance(plan, Plan) and not isinstance(reflections, Subspace):
        return {}
    arrays: dict[str, Any] = {"angles": plan.angles, "balance": engine.recipe.balance}
    if plan.outer is not None:
        arrays["outer"] = plan.outer
    if isinstance(reflections, Subspace):
        arrays |= {name: getattr(reflections, name) for name in ("basis", "complement", "slope")}
    return arrays


def _restored(archive: Archive, offers: Offers) -> Made:
    origin = json.loads(archive.data("facts"))
    problem, error, name = offers.problem, origin.pop("error"), origin.pop("offer")
    offer = next(each for each in offers if each.name == name)
    if "work_qubits" in archive:
        steps = archive.series("step", None, None, None)
        engine = Unitaries.of(problem, archive.number("work_qubits"), steps)
        if "line" in archive:
            device = offers.request.device
            line = archive.integers("line", None, below=device.num_qubits).tolist()
            engine.placement = Placement(device.name, tuple(line))
        return Made(Algorithm(problem, error, engine), origin)
    if "angles" not in archive:
        return _described(offer.build())
    reflections: Reflections
    if offer.graph is None:
        basis = archive.reals("basis", None, problem.positions, None, 2, None)
        complement, slope = bool(archive.number("complement")), float(archive.reals("slope"))
        reflections = Subspace(problem, basis, complement, slope)
    elif offer.graph().complexity == origin["lg"]:
        reflections = NetworkReflections(Network(network_of(offer.graph(), problem)))
    else:
        raise ValueError("The graph is not the one that the filter was tuned for.")
    outer = archive.reals("outer", None) if "outer" in archive else None
    plan, balance = Plan(archive.reals("angles", None), outer), float(archive.reals("balance"))
    return Made(Algorithm(problem, error, reflections.engine(balance, plan)), origin)
