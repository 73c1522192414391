"""The best possible circuit, which is also the default for many values and on a device."""

from collections.abc import Iterator
from functools import partial

from qquery._algorithms.optimal.build import optimal_algorithm
from qquery._algorithms.optimal.for_device import algorithm_for_device, suits_a_line
from qquery._algorithms.optimal.unitaries import Unitaries
from qquery._algorithms.planner.offers import Offer, Planning
from qquery._algorithms.planner.request import Design


def needs_optimal(planning: Planning) -> bool:
    """Say whether this algorithm is to serve a request that names none."""
    is_free = planning.choice.is_open and not planning.options.proven
    return not planning.problem.domain.boolean or (is_free and _fits_on_the_device(planning))


def _fits_on_the_device(planning: Planning) -> bool:
    """Say whether a compact circuit can be designed for the device's own qubits."""
    device = planning.request.device
    return device is not None and suits_a_line(
        planning.problem, planning.options.work_qubits, device
    )


def optimal_offers(planning: Planning) -> Iterator[Offer]:
    problem = planning.problem
    options = planning.options
    device = planning.request.device

    def build() -> Design:
        make = partial(optimal_algorithm, time_limit=None)
        if _fits_on_the_device(planning):
            make = partial(algorithm_for_device, device=device)
        algorithm = make(
            problem,
            error=options.error,
            queries=options.queries,
            work_qubits=options.work_qubits,
            seed=options.seed,
        )
        return Design(algorithm, "optimal")

    restore = partial(Unitaries.read, problem=problem, device=device)
    yield Offer(name="optimal", seconds=0.0, build=build, restore=restore)
