"""The facts about an algorithm that `run` and `circuit` both report."""

from typing import Any

from qquery._algorithms.planner.design import reading_note
from qquery._app.commands.shared.report import facts
from qquery._app.kept import Made
from qquery._base.display import interval, rounded

_METHODS = {
    "lg": "the span program of",
    "walk": "the quantum walk on",
    "stationary": "the stationary walk on",
    "network": "s-t connectivity in",
    "optimal": "the best circuit found",
    "sdp": "the span program of the SDP's optimum",
}


def summary_of(made: Made) -> dict[str, Any]:
    algorithm, problem = made.algorithm, made.algorithm.problem
    summary = {"problem": problem.name, "positions": problem.positions} | made.origin
    return summary | {
        "queries": algorithm.queries,
        "qubits": algorithm.qubits,
        "error_bound": algorithm.error,
    }


def summary_text(s: dict[str, Any], *more: tuple[str, str]) -> str:
    gap = s["spectral_gap_lower"]
    return facts(
        ("problem", s["problem"]),
        ("algorithm", f"{s['algorithm']}: {_METHODS[s['algorithm']]} {s['graph'] or ''}".strip()),
        ("positions", str(s["positions"])),
        ("graph value", "" if s["lg"] is None else rounded("lg", s["lg"])),
        ("ADV±", "" if s["adv_upper"] is None else interval(s["adv_lower"], s["adv_upper"])),
        ("spectral gap", f"at least {rounded('lower', gap, 8)}" if gap else ""),
        ("queries", str(s["queries"])),
        ("qubits", str(s["qubits"])),
        *more,
        ("note", reading_note(s["queries"], s["positions"])),
        ("note", "" if s["finished"] else "a time limit cut the design short"),
    )
