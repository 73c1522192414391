"""The command run."""

from types import SimpleNamespace as Options
from typing import Any

import numpy as np

from qquery._algorithms.backends.devices import load_device
from qquery._algorithms.backends.running import check_run, noisy_backend
from qquery._algorithms.find.finding import found_in
from qquery._app.commands.shared.choices import Designer, problem_of
from qquery._app.commands.shared.hardware import (
    device_facts,
    device_lines,
    interval_text,
    worst_error_interval,
)
from qquery._app.commands.shared.inputs import Input, every_input, read_inputs
from qquery._app.commands.shared.report import Report
from qquery._app.commands.shared.summary import summary_of, summary_text
from qquery._app.kept import Made
from qquery._base.display import as_dict, rounded, text_table
from qquery._base.errors import InputError
from qquery._problems.problem import Problem

_LISTED = 20
_LONGEST_WORD = 36
_SIMULATORS = {
    "oracle": "oracle: it sees the input only through the counting oracle",
    "lumped": "lumped: it reads the input classically, and gives the same exact probability",
}


def run(o: Options) -> Report:
    if bool(o.input) == o.all:
        raise InputError("Give either an input file or --all.")
    backend = _backend(o)
    check_run(o.shots, o.seed, backend)
    designer, is_sampled = Designer(o), not isinstance(backend, str)
    with designer.on_time():
        inputs, read = (every_input(problem_of(o)), None) if o.all else read_inputs(o)
        groups: dict[Problem, list[int]] = {}
        for number, item in enumerate(inputs):
            groups.setdefault(item.problem, []).append(number)
        results: dict[int, dict[str, Any]] = {}
        summaries = []
        for problem, numbers in groups.items():
            made = designer(problem, "circuit" if is_sampled else "run")
            own = _results(o, made, [inputs[i] for i in numbers], backend)
            results |= dict(zip(numbers, own, strict=True))
            summary = summary_of(made) | _counted(own) | {"noise": o.noise}
            if is_sampled:
                summary |= worst_error_interval([result["error"] for result in own], o.shots)
            words = [inputs[i].word for i in numbers]
            summaries.append(summary | device_facts(made.algorithm, designer.device, words))
    rows: list[dict[str, Any]] = [
        results[i] | ({"names": inputs[i].names} if read else {}) for i in range(len(results))
    ]
    read = read or inputs[0].problem.source
    data = max(summaries, key=lambda s: int(s["positions"])).copy()
    data |= {key: max(s[key] for s in summaries) for key in ("queries", "qubits", "worst_error")}
    data |= {"inputs": len(rows), "read": read, "by_size": summaries, "results": rows}
    parts = [*map(_summary_text, summaries), _results_text(o, rows)]
    return Report(data, "\n\n".join([f"read {read}", *parts] if read else parts), summaries)


def _backend(o: Options) -> Any:
    if o.noise is not None and (o.backend != "structured" or o.find):
        raise InputError("--noise runs on Aer, so it goes with neither --backend nor --find.")
    if o.device:
        if o.noise is not None or o.backend != "structured" or o.find:
            raise InputError("--device goes with none of --noise, --backend and --find.")
        return load_device(o.device)
    return o.backend if o.noise is None else noisy_backend(o.noise)


def _results(o: Options, made: Made, inputs: list[Input], backend: Any) -> list[dict[str, Any]]:
    problem, words = made.algorithm.problem, np.array([item.word for item in inputs])
    if o.find:
        problem.domain.require_boolean("--find")
    outcomes = made.algorithm.run_words(words, o.shots, o.seed, backend)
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
    for number, item in enumerate(inputs if o.find else ()):
        results[number] |= _search(item, o.seed + number, o.error)
    return results


def _search(item: Input, seed: int, error: float) -> dict[str, Any]:
    finding = found_in(item.problem, item.word, np.random.default_rng(seed), error)
    return {
        "found": finding.found,
        "found_names": None if finding.found is None else item.describe(finding.found),
        "find_queries": finding.queries,
        "find_walks": finding.rounds,
        "find_simulator": finding.simulator,
        "find_note": finding.note,
    }


def _counted(results: list[dict[str, Any]]) -> dict[str, Any]:
    return {
        "queries": results[0]["queries"],
        "worst_error": max(result["error"] for result in results),
        "inputs": len(results),
        "simulator": results[0]["simulator"],
    }


def _summary_text(summary: dict[str, Any]) -> str:
    error = f"{rounded('error', summary['worst_error'])} over {summary['inputs']:,} run"
    error += interval_text(summary)
    simulator = _SIMULATORS.get(summary["simulator"], "")
    return summary_text(
        summary, *device_lines(summary), ("worst error", error), ("simulator", simulator)
    )


def _results_text(o: Options, rows: list[dict[str, Any]]) -> str:
    titles = {"input": "input", "p_one": "P(1)", "answer": "answer", "expected": "expected"}
    if "answer_value" in rows[0]:
        titles = {"input": "input", "error": "error"}
        titles |= {"answer_value": "answer", "expected_value": "expected"}
    shown: list[dict[str, Any]] = [
        row | {"input": f"number {number}"} if len(row["input"]) > _LONGEST_WORD else row
        for number, row in enumerate(rows, 1)
    ]
    notes: list[str] = []
    if o.find:
        titles |= {"found_names": "found", "find_queries": "queries of the search"}
        shown = [row | {"found_names": "nothing"} if row["found"] is None else row for row in shown]
        notes += dict.fromkeys(row["find_note"] for row in rows if row["find_note"])
        if any(row["find_simulator"] == "lumped" for row in rows):
            notes.append("The search's walks ran on the lumped simulator.")
    elif any("certificate" in row for row in rows):
        titles["certificate"] = "certificate (found classically)"
    if not o.all or len(rows) <= _LISTED:
        return "\n".join([text_table(shown, titles), *notes])
    worst = text_table(sorted(shown, key=lambda row: -row["error"])[:_LISTED], titles)
    return "\n".join(
        [f"The {_LISTED} inputs with the largest error (--json gives all):", worst, *notes]
    )
