"""What `run`, `circuit` and `errors` report about a device and about sampled errors."""

from collections.abc import Sequence
from typing import Any

from qquery._algorithms.algorithm import Algorithm
from qquery._algorithms.backends.running import CONFIDENCE, confidence_interval, two_qubit_gates_in
from qquery._base.display import interval

_ROUTED_INPUTS = 512
"""Up to this many inputs, all are routed to find the largest circuit."""


def device_facts(algorithm: Algorithm, device: Any, given: Sequence[Any]) -> dict[str, Any]:
    """The largest routed circuit: over every input where they are few, and else over the given ones."""
    if device is None:
        return {}
    domain, placement = algorithm.problem.domain, algorithm.engine.placement
    is_small = algorithm.resources().two_qubit_gates < 1000
    covers_all = domain.listable and domain.size <= _ROUTED_INPUTS and (is_small or not given)
    words = domain.inputs if covers_all else given
    counts = map(two_qubit_gates_in, algorithm.routed(words, device)) if len(words) else ()
    return {
        "device": device.name,
        "device_qubits": placement and list(placement.line),
        "device_two_qubit_gates": max(counts, default=None),
        "device_inputs_routed": len(words),
        "ideal_error": algorithm.worst_error if covers_all else None,
    }


def device_lines(facts: dict[str, Any]) -> list[tuple[str, str]]:
    if "device" not in facts:
        return []
    qubits, gates = facts["device_qubits"], facts["device_two_qubit_gates"]
    where = f", designed for its qubits {', '.join(map(str, qubits))}" if qubits else ""
    routed = "not counted, since the inputs are too many; give one with --input"
    if gates is not None:
        inputs = facts["device_inputs_routed"]
        routed = f"at most {gates:,} two-qubit gates with the oracle, over {inputs:,} inputs"
    return [("device", facts["device"] + where), ("after routing", routed)]


def worst_error_interval(errors: Sequence[float], shots: int) -> dict[str, float]:
    """It holds the largest true error, since the intervals of all inputs hold together."""
    lower, upper = confidence_interval(max(errors), shots, len(errors))
    return {"worst_error_lower": lower, "worst_error_upper": upper}


def interval_text(facts: dict[str, Any]) -> str:
    if "worst_error_lower" not in facts:
        return ""
    ends = interval(facts["worst_error_lower"], facts["worst_error_upper"], 3)
    return f", and within {ends} with {CONFIDENCE:.0%} confidence"
