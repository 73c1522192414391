"""The commands run, circuit, acceptance and errors."""

from contextlib import suppress
from types import SimpleNamespace as Options
from typing import Any

import numpy as np

from .._adversary.compiler import compile_learning_graph, require_vectors
from .._circuits.backends import check_run, noisy_backend
from .._circuits.engine import Filtered
from .._circuits.error_curve import error_curve
from .._circuits.finding import find_certificate
from .._circuits.walk import acceptance_curve
from .._display import as_dict, interval, rounded, text_table
from .._errors import InputError, LimitError
from .._learning_graphs.kinds import best_learning_graph
from .._optimum.least import least_error
from .._optimum.partial_inputs import PartialInputs
from .._optimum.randomised import Strategies
from .._pictures.figures import plot, save_figure
from .._problems.problem import Problem
from .._runtime import notice
from .._saved.circuits import save_circuit
from .choices import chosen_graph, graph_of, problem_of
from .design import design, reading_note
from .designing import Made, described, designed
from .inputs import Input, every_input, read_inputs
from .report import Report, facts

_METHODS = {
    "lg": "the span program of",
    "walk": "the quantum walk on",
    "network": "s-t connectivity in",
    "optimal": "the best circuit found",
    "sdp": "the span program of the SDP's optimum",
}
_LISTED = 20
_LONGEST_WORD = 36


def _summary(made: Made) -> dict[str, Any]:
    algorithm, problem = made.algorithm, made.algorithm.problem
    summary = {"problem": problem.name, "positions": problem.positions} | made.origin
    return summary | {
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


def _backend(o: Options) -> Any:
    if o.noise is not None and (o.backend != "structured" or o.find):
        raise InputError("--noise runs on Aer, so it goes with neither --backend nor --find.")
    return o.backend if o.noise is None else noisy_backend(o.noise)


def _results(o: Options, made: Made, inputs: list[Input]) -> list[dict[str, Any]]:
    problem, words = made.algorithm.problem, np.array([item.word for item in inputs])
    outcomes = made.algorithm.run_words(words, o.shots, o.seed, _backend(o))
    results = [as_dict(outcome) | {"error": outcome.error} for outcome in outcomes]
    if problem.values != (0, 1):
        named: dict[Any, Any] = dict(enumerate(problem.values))
        for result in results:
            result |= {f"{key}_value": named.get(result[key]) for key in ("answer", "expected")}
    shown = problem.domain.boolean and not o.all
    positive = [i for i, outcome in enumerate(outcomes) if outcome.expected and shown]
    certificates = problem.certificates.shrink(words[positive], True) if positive else words[:0]
    for i, read in zip(positive, certificates, strict=True):
        results[i]["certificate"] = inputs[i].describe(np.flatnonzero(read).tolist())
    if o.find:
        finder = (
            made if made.origin["algorithm"] == "network" else described(design(problem, "network"))
        )
        for number, (result, item) in enumerate(zip(results, inputs, strict=True)):
            result |= {"found": None, "find_queries": 0}
            if result["answer"]:
                finding = find_certificate(finder.algorithm, item.word, seed=o.seed + number)
                result |= {"found": finding.found, "find_queries": finding.queries}
                result["found_names"] = finding.found and item.describe(finding.found)
    return results


def run(o: Options) -> Report:
    if bool(o.input) == o.all:
        raise InputError("Give either an input file or --all.")
    check_run(o.shots, o.seed, _backend(o))
    inputs, read = (every_input(problem_of(o)), None) if o.all else read_inputs(o)
    groups: dict[Problem, list[int]] = {}
    for number, item in enumerate(inputs):
        groups.setdefault(item.problem, []).append(number)
    results: dict[int, dict[str, Any]] = {}
    summaries = []
    for problem, numbers in groups.items():
        made = designed(o, problem)
        own = _results(o, made, [inputs[i] for i in numbers])
        results |= dict(zip(numbers, own, strict=True))
        counted = {"queries": own[0]["queries"], "worst_error": max(r["error"] for r in own)}
        summaries.append(_summary(made) | counted | {"inputs": len(own), "noise": o.noise})
    rows: list[dict[str, Any]] = [
        results[i] | ({"names": inputs[i].names} if read else {}) for i in range(len(results))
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
    parts.append(_results_text(o, rows))
    return Report(data, "\n\n".join([f"read {read}", *parts] if read else parts), summaries)


def _results_text(o: Options, rows: list[dict[str, Any]]) -> str:
    titles = {"input": "input", "p_one": "P(1)", "answer": "answer", "expected": "expected"}
    if "answer_value" in rows[0]:
        titles = {
            "input": "input",
            "error": "error",
            "answer_value": "answer",
            "expected_value": "expected",
        }
    if o.find:
        titles |= {"found_names": "found", "find_queries": "queries to find it"}
    elif any("certificate" in row for row in rows):
        titles["certificate"] = "certificate (found classically)"
    shown: list[dict[str, Any]] = [
        row | {"input": f"number {number}"} if len(row["input"]) > _LONGEST_WORD else row
        for number, row in enumerate(rows, 1)
    ]
    if not o.all or len(rows) <= _LISTED:
        return text_table(shown, titles)
    worst = text_table(sorted(shown, key=lambda row: -row["error"])[:_LISTED], titles)
    return f"The {_LISTED} inputs with the largest error (--json gives all):\n{worst}"


def _one_input(o: Options) -> Input:
    inputs, _ = read_inputs(o)
    if len(inputs) != 1:
        raise InputError(f"{o.input}: this command takes one input, not {len(inputs)}.")
    return inputs[0]


def _walk_that_fits(o: Options, made: Made) -> Made:
    problem = made.algorithm.problem
    for spare in (2, 1, 0):
        with suppress(LimitError):
            assert isinstance(made.algorithm.engine, Filtered)
            made.algorithm.engine.layout.require_size(whole=bool(o.out))
            break
        with suppress(LimitError):
            notice(f"that circuit is past the limits: trying --spare {spare}")
            graph = best_learning_graph(problem, spare=spare)
            made = described(design(problem, "walk", error=o.error, graph=graph))
    return made


def circuit(o: Options) -> Report:
    item = _one_input(o) if o.input else None
    problem = item.problem if item else problem_of(o)
    made = designed(o, problem)
    if made.origin["algorithm"] == "walk" and o.spare is None and o.graph != "paper":
        made = _walk_that_fits(o, made)
    data = _summary(made)
    if o.out:
        word = item.word if item else None
        save_circuit(made.algorithm, o.out, word, qasm_version=o.qasm_version)
    data |= as_dict(made.algorithm.resources())
    oracle = "opaque"
    if item:
        oracle = "bound to the input"
    elif str(o.out).lower().endswith(".qasm") and o.qasm_version == 3:
        oracle = "that of the all-zero word; bind one with --input"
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
        names = {
            "classical_error": "best classical",
            column: "ours",
            "quantum_error": "best quantum",
        }
        series = {
            name: [(row["queries"], row[key]) for row in rows if row[key] is not None]
            for key, name in names.items()
            if key in rows[0]
        }
        save_figure(plot(series, "queries", label, title=rows[0]["problem"], level=level), o.plot)
    return Report(rows, text_table(rows), rows)


def acceptance(o: Options) -> Report:
    item = _one_input(o)
    walk = design(item.problem, "walk", graph=chosen_graph(o, item.problem)).algorithm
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
    if o.best:
        for t, row in enumerate(rows, 1):
            row |= {"quantum_error": None, "classical_error": None}
            with suppress(LimitError):
                row["quantum_error"] = least_error(problem, t).upper
            with suppress(LimitError):
                row["classical_error"] = (
                    Strategies(PartialInputs(problem)).bound(min(t, problem.positions)).upper
                )
    return _curve_report(o, rows, "worst_error", "worst error over all inputs", 1 / 3)
