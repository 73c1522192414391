"""The commands run, circuit, acceptance and errors."""

from contextlib import suppress
from types import SimpleNamespace as Options
from typing import Any

import numpy as np

from .._adversary.compiler import compile_learning_graph, require_vectors
from .._circuits.algorithm import check_run
from .._circuits.error_curve import error_curve
from .._circuits.plan import check_error
from .._circuits.walk import acceptance_curve, build_walk
from .._display import as_dict, rounded, text_table
from .._errors import InputError, LimitError
from .._learning_graphs.best import best_learning_graph
from .._pictures.figures import plot, save_figure
from .._problems.problem import Problem
from .._runtime import progress
from .._saved.circuits import save_circuit
from .bounds import graph_of, interval, problem_of
from .inputs import Input, read_inputs
from .pipeline import Design, design, reading_note
from .report import Report, facts

_METHODS = {
    "lg": "the span program of",
    "walk": "the quantum walk on",
    "sdp": "the span program of the SDP's optimum",
}
_LISTED = 20


def _design(o: Options, problem: Problem) -> Design:
    check_error(o.error)
    if o.algorithm in ("lg", "sdp"):
        require_vectors(problem)
    graph = None if o.algorithm == "sdp" else graph_of(o, problem)
    return design(
        problem,
        o.algorithm,
        error=o.error,
        tuned=not o.proven,
        graph=graph,
        time_limit=o.time_limit,
    )


def _summary(made: Design) -> dict[str, Any]:
    algorithm, graph, bound = made.algorithm, made.graph, made.bound
    return {
        "problem": algorithm.problem.name,
        "algorithm": made.method,
        "graph": graph and graph.description,
        "positions": algorithm.problem.positions,
        "lg": graph and graph.complexity,
        "adv_lower": bound and bound.lower,
        "adv_upper": bound and bound.upper,
        "queries": algorithm.queries,
        "qubits": algorithm.qubits,
        "error_bound": algorithm.error,
    }


def _summary_text(s: dict[str, Any], *more: tuple[str, str]) -> str:
    return facts(
        ("problem", s["problem"]),
        ("algorithm", f"{s['algorithm']}: {_METHODS[s['algorithm']]} {s['graph'] or ''}".strip()),
        ("positions", str(s["positions"])),
        ("graph value", "" if s["lg"] is None else rounded("lg", s["lg"])),
        ("ADV±", "" if s["adv_upper"] is None else interval(s["adv_lower"], s["adv_upper"])),
        ("queries", str(s["queries"])),
        ("qubits", str(s["qubits"])),
        *more,
        ("note", reading_note(s["queries"], s["positions"])),
    )


def run(o: Options) -> Report:
    if bool(o.input) == o.all:
        raise InputError("Give either an input file or --all.")
    check_run(o.shots, o.seed, o.backend)
    inputs, read = ([], None) if o.all else read_inputs(o)
    groups: dict[Problem, list[int]] = {problem_of(o): []} if o.all else {}
    for number, item in enumerate(inputs):
        groups.setdefault(item.problem, []).append(number)
    results: dict[int, dict[str, Any]] = {}
    summaries = []
    for problem, numbers in groups.items():
        words = problem.inputs if o.all else np.array([inputs[i].word for i in numbers])
        made = _design(o, problem)
        outcomes = made.algorithm.run_words(words, o.shots, o.seed, o.backend)
        results |= dict(zip(numbers or range(len(words)), map(as_dict, outcomes), strict=True))
        positive = [i for i in numbers if results[i]["expected"]]
        for i, read_there in zip(
            positive,
            problem.certificates.shrink(np.array([inputs[i].word for i in positive]), True)
            if positive
            else (),
            strict=True,
        ):
            results[i]["certificate"] = inputs[i].describe(read_there)
        counted = {"queries": outcomes[0].queries, "worst_error": max(x.error for x in outcomes)}
        summaries.append(_summary(made) | counted | {"inputs": len(words)})
    rows: list[dict[str, Any]] = [
        results[i] | ({"names": inputs[i].names} if inputs else {}) for i in range(len(results))
    ]
    data = max(summaries, key=lambda s: int(s["positions"])).copy()
    data |= {key: max(s[key] for s in summaries) for key in ("queries", "qubits", "worst_error")}
    data |= {"inputs": len(rows), "read": read, "by_size": summaries, "results": rows}
    parts = [
        _summary_text(
            s, ("worst error", f"{rounded('error', s['worst_error'])} over {s['inputs']:,} run")
        )
        for s in summaries
    ]
    shown = (
        sorted(rows, key=lambda r: -abs(r["p_one"] - r["expected"]))[:_LISTED]
        if o.all and len(rows) > _LISTED
        else rows
    )
    titles = {"input": "input", "p_one": "P(1)", "answer": "answer", "expected": "expected"}
    titles |= (
        {"certificate": "certificate (found classically)"}
        if any("certificate" in r for r in rows)
        else {}
    )
    parts.append(
        f"The {_LISTED} inputs with the largest error (--json gives all):\n"
        * (len(shown) < len(rows))
        + text_table(shown, titles)
    )
    return Report(data, "\n\n".join([f"read {read}"] * bool(read) + parts), summaries)


def _one_input(o: Options) -> Input:
    inputs, _ = read_inputs(o)
    if len(inputs) != 1:
        raise InputError(f"{o.input}: this command takes one input, not {len(inputs)}.")
    return inputs[0]


def circuit(o: Options) -> Report:
    item = _one_input(o) if o.input else None
    problem = item.problem if item else problem_of(o)
    made = _design(o, problem)
    for spare in (
        [2, 1, 0] if made.method == "walk" and o.spare is None and o.graph == "best" else []
    ):
        with suppress(LimitError):
            made.algorithm.layout.require_size("", whole=bool(o.out))
            break
        with suppress(LimitError):
            progress(f"that circuit is past the limits: trying --spare {spare}")
            made = design(
                problem, "walk", error=o.error, graph=best_learning_graph(problem, spare=spare)
            )
    data = _summary(made)
    if o.out:
        save_circuit(made.algorithm, o.out, item and item.word)
        data["queries"] = made.algorithm.circuit.count_ops().get("oracle", 0)
    data |= as_dict(made.algorithm.resources())
    oracle = (
        "bound to the input"
        if item
        else "that of the all-zero word; bind one with --input"
        if str(o.out).lower().endswith(".qasm")
        else "opaque"
    )
    more = [
        ("two-qubit gates", f"{data['two_qubit_gates']:,}"),
        ("depth", f"at most {data['depth']:,}"),
    ]
    return Report(
        data,
        _summary_text(data, *more, ("saved", o.out and f"{o.out} (the oracle is {oracle})")),
        [data],
    )


def _curve_report(
    o: Options, rows: list[dict[str, Any]], column: str, label: str, level: float
) -> Report:
    if o.plot:
        points = [(row["queries"], row[column]) for row in rows]
        save_figure(
            plot({"": points}, "queries", label, title=rows[0]["problem"], level=level), o.plot
        )
    return Report(rows, text_table(rows), rows)


def acceptance(o: Options) -> Report:
    item = _one_input(o)
    walk = build_walk(graph_of(o, item.problem), item.problem)
    curve = acceptance_curve(walk, item.word, o.queries)
    rows = [
        {
            "problem": item.problem.name,
            "queries": t,
            "p_one": float(p),
            "proven_count": t == walk.queries,
        }
        for t, p in enumerate(curve)
    ]
    return _curve_report(
        o, rows, "p_one", "probability of the answer 1", (1 + item.problem(item.word)) / 3
    )


def errors(o: Options) -> Report:
    problem = problem_of(o)
    require_vectors(problem)
    solution = compile_learning_graph(graph_of(o, problem), problem)
    curve = error_curve(solution, problem.positions if o.queries is None else o.queries)
    rows = [
        {"problem": problem.name, "queries": t, "worst_error": e} for t, e in enumerate(curve, 1)
    ]
    return _curve_report(o, rows, "worst_error", "worst error over all inputs", 1 / 3)
