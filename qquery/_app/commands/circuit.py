"""The command circuit."""

import math
from functools import partial
from types import SimpleNamespace as Options
from typing import Any

from qquery._algorithms.filters.chebyshev import stationary_queries
from qquery._algorithms.filters.plan import check_error
from qquery._algorithms.stationary.build import plan_for
from qquery._algorithms.stationary.graphs.paper import paper_walk
from qquery._app.commands.shared.choices import Designer, graph_choice, problem_of, triangle_size
from qquery._app.commands.shared.hardware import device_facts, device_lines
from qquery._app.commands.shared.inputs import one_input
from qquery._app.commands.shared.report import Report, facts
from qquery._app.commands.shared.summary import summary_of, summary_text
from qquery._base.display import as_dict
from qquery._base.errors import LimitError
from qquery._base.limits import cell_limit, limit
from qquery._base.runtime import OutOfTime
from qquery._files.readers import names
from qquery._files.saved.circuits import save_circuit


def circuit(o: Options) -> Report:
    if _only_a_count(o):
        return _papers_count(o)
    designer = Designer(o)
    with designer.on_time():
        item = one_input(o) if o.input else None
        made = designer(
            item.problem if item else problem_of(o), "circuit" if o.out or o.device else "gates"
        )
        data = summary_of(made)
        if o.out:
            word = item.word if item else None
            save_circuit(made.algorithm, o.out, word, qasm_version=o.qasm_version)
        try:
            data |= as_dict(made.algorithm.resources())
            more = [("two-qubit gates", f"{data['two_qubit_gates']:,} outside the oracle")]
            more.append(("depth", f"at most {data['depth']:,}"))
        except LimitError as refusal:
            if isinstance(refusal, OutOfTime):
                raise
            data |= {"two_qubit_gates": None, "depth": None, "note": str(refusal)}
            more = [("two-qubit gates", f"not counted. {refusal}")]
        calls = made.algorithm.oracle_two_qubit_gates(item.word if item else None)
        data["oracle_two_qubit_gates"] = calls
        data |= device_facts(made.algorithm, designer.device, [item.word] if item else [])
    scope = (
        f"{calls:,} two-qubit gates for this input"
        if item
        else f"at most {calls:,} two-qubit gates"
    )
    more += [("one oracle call", scope), *device_lines(data)]
    oracle = "opaque"
    if item:
        oracle = "bound to the input"
    elif str(o.out).lower().endswith(".qasm") and o.qasm_version == 3:
        oracle = "a placeholder; bind one with --input"
    saved = o.out and f"{o.out} (the oracle is {oracle})"
    return Report(data, summary_text(data, *more, ("saved", saved)), [data]).saying(
        made.algorithm.problem.source
    )


def _only_a_count(o: Options) -> bool:
    """The stationary walk on the paper's graph is counted even where no input could be held."""
    walk = o.graph == "paper" and o.algorithm in (None, "stationary") and o.held is None
    if not walk or o.out or o.input or names.family(o.problem) != "triangle":
        return False
    return math.comb(triangle_size(o.problem), 2) > limit(cell_limit())


def _papers_count(o: Options) -> Report:
    check_error(o.error)
    n, choice = triangle_size(o.problem), graph_choice(o)
    walk = paper_walk(n, choice.r1, choice.r2, choice.lam, partial(stationary_queries, o.error))
    plan = plan_for(walk, o.error)
    data: dict[str, Any] = {"problem": o.problem, "positions": math.comb(n, 2)}
    data |= {"algorithm": "stationary", "graph": walk.description, "spectral_gap_lower": walk.angle}
    data |= {"queries": plan.queries, "error_bound": plan.error}
    data |= dict.fromkeys(["qubits", "two_qubit_gates", "depth", "oracle_two_qubit_gates"])
    text = facts(
        ("problem", o.problem),
        ("algorithm", f"stationary, on {walk.description}"),
        ("queries", f"{plan.queries:,}, against {data['positions']:,} positions"),
        ("note", "at this size only the queries are counted"),
    )
    return Report(data, text, [data])
