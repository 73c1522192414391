"""The command run."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from qquery._algorithms.algorithm import Algorithm, Outcome
from qquery._algorithms.backends.running import check_run, noisy_backend
from qquery._algorithms.find.finding import found_in
from qquery._algorithms.polynomial import acceptance_polynomial
from qquery._app.commands.options import RunOptions
from qquery._app.commands.run_results import (
    InputResult,
    LeastPossible,
    NamedValues,
    PolynomialFacts,
    RunResult,
    SearchFacts,
    SizeResult,
)
from qquery._app.commands.shared.designer import AlgorithmFacts, Designer
from qquery._app.commands.shared.hardware import DeviceFacts, SampledError
from qquery._app.commands.shared.inputs import InputReader, Inputs, problem_without_input
from qquery._app.commands.shared.named_input import Input
from qquery._app.commands.shared.report import Report
from qquery._app.kept import Made
from qquery._base.errors import InputError, LimitError
from qquery._base.library_types import Device
from qquery._base.output import write_text
from qquery._pictures.figures import save_figure
from qquery._pictures.polynomials import draw_polynomial
from qquery._problems.problem import Problem

_LONGEST_LISTED = 5_000_000
"""The result leaves a longer input's symbols out."""
_LEAST_SECONDS = 10.0
"""The least possible error is put beside a user's circuit where it takes about this long at most."""


def run_report(options: RunOptions) -> Report:
    if bool(options.input) == options.all:
        raise InputError("Give either an input file or --all.")
    designer = Designer(options.planner)
    backend = _backend(options, designer.device)
    check_run(options.shots, options.planner.design.seed, backend)
    with designer.on_time():
        inputs = _inputs(options)
        if options.draw:
            _draw(inputs.items, options.draw)
        numbers_of: dict[Problem, list[int]] = {}
        for number, item in enumerate(inputs.items):
            numbers_of.setdefault(item.problem, []).append(number)
        by_size = []
        results: dict[int, InputResult] = {}
        for problem, numbers in numbers_of.items():
            made = designer(problem, "run" if isinstance(backend, str) else "circuit")
            items = [inputs.items[number] for number in numbers]
            of_size = _results(made.algorithm, items, backend, options)
            results |= dict(zip(numbers, of_size, strict=True))
            summary = _summary(made, [result.outcome for result in of_size], options)
            if designer.device:
                words = [item.word for item in items]
                summary = replace(
                    summary, device=DeviceFacts.of(made.algorithm, designer.device, words)
                )
            by_size.append(_with_what_was_asked(summary, made, options))
    result = RunResult.of(by_size, [results[number] for number in sorted(results)], inputs.read)
    return Report(
        result=result,
        text=result.text(only_the_worst=options.all),
        table=[replace(size, polynomial=None) for size in by_size],
    )


def _backend(options: RunOptions, device: Device) -> Any:
    needs_a_simulator = options.backend != "structured" or options.find
    if options.noise is not None and needs_a_simulator:
        raise InputError("--noise runs on Aer, so it goes with neither --backend nor --find.")
    if device:
        if options.noise is not None or needs_a_simulator:
            raise InputError("--device goes with none of --noise, --backend and --find.")
        return device
    return options.backend if options.noise is None else noisy_backend(options.noise)


def _inputs(options: RunOptions) -> Inputs:
    if options.input:
        return InputReader(options.problem, options.files).all_in(options.input)
    problem = problem_without_input(options.problem, options.files)
    return Inputs([Input.numbered(problem, word) for word in problem.inputs], problem.source)


def _draw(items: list[Input], path: str) -> None:
    from qquery._pictures.witnesses import witness_figure

    if len(items) != 1:
        raise InputError(f"--draw takes one input, not {len(items)}.")
    items[0].check_agreement()
    save_figure(witness_figure(items[0].problem, items[0].word, items[0].names), path)


def _results(
    algorithm: Algorithm, items: list[Input], backend: Any, options: RunOptions
) -> list[InputResult]:
    problem = algorithm.problem
    design = options.planner.design
    if options.find:
        problem.domain.require_boolean("--find")
    words = np.array([item.word for item in items])
    outcomes = algorithm.run_words(words, options.shots, design.seed, backend)
    meanings = _meanings(problem)
    certificates = {} if options.all else _certificates(items, outcomes)
    return [
        InputResult(
            outcome=replace(outcome, input=()) if problem.positions > _LONGEST_LISTED else outcome,
            error=outcome.error,
            meaning=[*meanings, "no answer"][outcome.answer] if meanings else None,
            values=_named_values(problem, outcome),
            certificate=certificates.get(number),
            search=_search(algorithm, item, design.seed + number, design.error)
            if options.find
            else None,
            names=None if options.all else item.names,
        )
        for number, (item, outcome) in enumerate(zip(items, outcomes, strict=True))
    ]


def _meanings(problem: Problem) -> tuple[str, str] | None:
    if problem.values != (0, 1) or problem.domain.is_relation:
        return None
    structure = problem.certificates.structure
    return (structure and structure.meanings) or ("false", "true")


def _named_values(problem: Problem, outcome: Outcome) -> NamedValues | None:
    values = problem.values
    if values == (0, 1) and not problem.domain.is_relation:
        return None
    answer = values[outcome.answer] if outcome.answer < len(values) else None
    return NamedValues(answer_value=answer, expected_value=values[outcome.expected])


def _certificates(items: list[Input], outcomes: Sequence[Outcome]) -> dict[int, str]:
    """Find a certificate of each positive input classically, in the names of its file."""
    problem = items[0].problem
    positive = [number for number, outcome in enumerate(outcomes) if outcome.expected]
    can_be_shown = problem.domain.listable or problem.domain.total
    if not (positive and problem.domain.boolean and can_be_shown):
        return {}
    words = np.array([items[number].word for number in positive])
    marks = problem.certificates.shrink(words, by_structure=True)
    return {
        number: items[number].describe(np.flatnonzero(marked).tolist())
        for number, marked in zip(positive, marks, strict=True)
    }


def _search(algorithm: Algorithm, item: Input, seed: int, error: float) -> SearchFacts:
    finding = found_in(algorithm, item.word, np.random.default_rng(seed), error)
    return SearchFacts(
        found=finding.found,
        found_names=None if finding.found is None else item.describe(finding.found),
        find_queries=finding.queries,
        find_walks=finding.rounds,
        find_simulator=finding.simulator,
        find_note=finding.note,
    )


def _summary(made: Made, outcomes: Sequence[Outcome], options: RunOptions) -> SizeResult:
    is_sampled = outcomes[0].error_upper is not None
    worst = max(outcomes, key=lambda outcome: outcome.error)
    return SizeResult(
        algorithm=replace(
            AlgorithmFacts.of(made, options.planner.design.error), queries=outcomes[0].queries
        ),
        worst_error=worst.error,
        inputs=len(outcomes),
        simulator=outcomes[0].simulator,
        noise=options.noise,
        worst_input=list(worst.input) if options.all else None,
        sampled=SampledError.of(outcomes, options.shots) if is_sampled else None,
    )


def _with_what_was_asked(summary: SizeResult, made: Made, options: RunOptions) -> SizeResult:
    algorithm = made.algorithm
    if made.origin.decision:
        summary = replace(summary, least=_least_possible(algorithm))
    if not (options.polynomial or options.latex or options.plot):
        return summary
    polynomial = acceptance_polynomial(algorithm)
    if options.latex:
        write_text(options.latex, polynomial.latex())
    if options.plot:
        draw_polynomial(polynomial, options.plot)
    return replace(summary, polynomial=PolynomialFacts.of(polynomial))


def _least_possible(algorithm: Algorithm) -> LeastPossible | None:
    from qquery._bounds.least_error.least import least_error
    from qquery._bounds.least_error.model import error_estimate

    problem = algorithm.problem
    queries = algorithm.queries
    with suppress(LimitError):
        if (
            queries >= problem.positions
            or error_estimate(problem, queries).seconds <= _LEAST_SECONDS
        ):
            bound = least_error(problem, queries, time_limit=2 * _LEAST_SECONDS)
            return LeastPossible(least_error_lower=bound.lower, least_error_upper=bound.upper)
    return None
