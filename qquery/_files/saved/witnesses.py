"""Saved witnesses (.npz): writing them, and reading the function and the vectors back."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from qquery._base.archive import Archive
from qquery._base.errors import InputError
from qquery._base.limits import require
from qquery._base.output import atomic, check_output
from qquery._base.paths import PathName, naming, serving, shown
from qquery._base.types import SYMBOL, row_keys
from qquery._bounds.adversary.bound import AdversaryBound
from qquery._bounds.adversary.solution import AdversarySolution
from qquery._bounds.least_error.bound import ErrorBound, QueryBound
from qquery._files.readers import names
from qquery._learning_graphs.plain import LearningGraph
from qquery._problems.problem import Problem
from qquery._problems.words import MAX_ALPHABET

VERSIONS = (1, 2, 3, 4)
"""A file is written with the first version that has its form."""
Witnessed = AdversaryBound | AdversarySolution | ErrorBound | QueryBound


def save_witnesses(result: Witnessed, path: PathName) -> None:
    """Save what proves a result, so that `verify` or numpy alone can check it.

    Args:
        result: An adversary solution, or a bound on ADV±, on the error or on the queries.
        path: The .npz file.

    Raises:
        InputError: The file cannot be written.

    >>> qquery.save_witnesses(qquery.adversary_bound(qquery.majority(3)), "majority.npz")
    >>> sorted(numpy.load("majority.npz"))[:4]
    ['format_version', 'gamma', 'inputs', 'outputs']
    """
    check_output(path, [".npz"])
    if isinstance(result, ErrorBound | QueryBound):
        arrays, version = _function(result.problem) | dict(result.witnesses), 2
        arrays["alphabet"] = result.problem.alphabet
    elif isinstance(result, AdversarySolution):
        arrays = _function(result.problem) | _vectors(result)
        version = 1 if result.problem.domain.boolean else 2
    elif not _has_one_form(result):
        arrays, version = _two_parts(result), 4 if "span_0" in (result.above or {}) else 3
    else:
        arrays = _bound(result)
        has_upper = {"vectors_0", "labels", "factor_0"} & arrays.keys() or not result.upper
        version = (
            1 if has_upper and result.problem.domain.boolean and "certificates" not in arrays else 2
        )
    if getattr(result, "nonnegative", False):
        arrays["nonnegative"] = True
    with atomic(path) as file:
        np.savez(file, format_version=version, **arrays)


def _function(problem: Problem) -> dict[str, Any]:
    kind = np.int8 if problem.domain.boolean else np.int32
    return {"inputs": problem.inputs, "outputs": problem.outputs.astype(kind)}


def _vectors(solution: AdversarySolution) -> dict[str, Any]:
    return {f"vectors_{j}": u for j, u in enumerate(solution.vectors)}


def _form(arrays: Mapping[str, Any] | None) -> str | None:
    """The array that names a compact form of version 2, "other" for a later one, or None."""
    if arrays is None:
        return None
    if "span_0" in arrays:
        return "other"
    return next((name for name in ("levels", "certificates") if name in arrays), "other")


def _has_one_form(bound: AdversaryBound) -> bool:
    below, above = _form(bound.below), _form(bound.above)
    if below is None:
        return above is None and bound.problem.domain.listable
    return below != "other" and above in (below, None) and not (bound.solution or bound.graph)


def _two_parts(bound: AdversaryBound) -> dict[str, Any]:
    """The function, and each end's witness under a prefix of its own."""
    problem, none = bound.problem, {"reads_everything": True}
    below = _bound(replace(bound, solution=None, graph=None, above=None)) | none
    above = dict(bound.above or {})
    if bound.solution or bound.graph:
        above = _bound(replace(bound, gamma=None, below=None))
    arrays = {f"below.{name}": array for name, array in _own(below).items()}
    arrays |= {f"above.{name}": array for name, array in _own(above).items()}
    if problem.domain.listable:
        return arrays | _function(problem) | {"alphabet": problem.alphabet}
    name = problem.domain.key if _is_in_the_catalogue(problem) else None
    return arrays | {"catalogue": np.frombuffer((name or "").encode(), np.uint8)}


def _own(arrays: dict[str, Any]) -> dict[str, Any]:
    """Without the listed function, which the file holds once."""
    listed = ("inputs", "outputs") if "inputs" in arrays else ()
    return {name: array for name, array in arrays.items() if name not in listed}


def catalogue_problem(name: str) -> Problem:
    """A name from a file never makes qquery open another file."""
    with serving({}):
        if not names.family(name):
            raise InputError(f"{shown(name)} is not a problem of the catalogue.")
        return names.load_problem(name)


def _is_in_the_catalogue(problem: Problem) -> bool:
    with suppress(InputError):
        return catalogue_problem(problem.domain.key or "").domain.same_as(problem.domain)
    return False


def _bound(bound: AdversaryBound) -> dict[str, Any]:
    arrays: dict[str, Any] = (
        {"reads_everything": True} if bound.upper == bound.problem.positions else {}
    )
    if bound.below is not None:
        return arrays | dict(bound.below) | dict(bound.above or {})
    arrays |= _function(bound.problem) if bound.problem.domain.listable else {}
    if bound.solution:
        arrays |= _vectors(bound.solution)
    elif bound.graph:
        arrays |= _graph(bound.graph, bound.problem)
    if sparse.issparse(bound.gamma):
        rows, columns = map(np.unique, bound.gamma.nonzero())
        part = bound.gamma[rows][:, columns].toarray()
        arrays |= {"gamma_rows": rows, "gamma_columns": columns, "gamma_part": part}
    elif bound.gamma is not None:
        arrays["gamma"] = bound.gamma
    return arrays


def _graph(graph: LearningGraph, problem: Problem) -> dict[str, Any]:
    rows, flow_of = np.unique(graph.flow_numbers(problem.domain.positives), return_inverse=True)
    require("memory", 16 * len(rows) * len(graph.tails), "Saving the flows")
    arrays = {name: getattr(graph, name) for name in ("labels", "tails", "heads", "weights")}
    return arrays | {"flows": np.array([graph.flows.row(int(k)) for k in rows]), "flow_of": flow_of}


def open_witnesses(path: PathName) -> Archive:
    archive = Archive(path)
    if (version := archive.number("format_version")) not in VERSIONS:
        raise InputError(f"Its format_version is {version}; this qquery reads 1 to 4.")
    return archive


def listed_problem(archive: Archive, name: str) -> Problem:
    inputs = archive.integers("inputs", MAX_ALPHABET, None, None).astype(SYMBOL)
    require("domain", len(inputs), "The function")
    most = 2 if archive.number("format_version") == 1 else max(2, len(inputs))
    outputs = archive.integers("outputs", most, len(inputs))
    if not inputs.size or len(np.unique(row_keys(inputs))) < len(inputs):
        raise InputError("The array inputs is empty or lists an input twice.")
    alphabet, count = max(2, int(inputs.max()) + 1), max(2, int(outputs.max()) + 1)
    if "alphabet" in archive:
        alphabet = int(archive.integers("alphabet", MAX_ALPHABET + 1, least=alphabet))
    table = inputs, outputs.astype(bool if count == 2 else np.int32)
    return Problem(name, inputs.shape[1], alphabet, _table=table, _names=range(count))


def is_nonnegative(archive: Archive) -> bool:
    return "nonnegative" in archive and bool(archive.number("nonnegative", 2))


def saved_vectors(archive: Archive, problem: Problem) -> list[Any]:
    if f"vectors_{problem.positions}" in archive:
        raise InputError(f"It has vectors for more than the {problem.positions} positions.")
    return [
        archive.reals(f"vectors_{j}", len(problem.inputs), None) for j in range(problem.positions)
    ]


def load_solution(path: PathName) -> AdversarySolution:
    """Load the solution of the adversary SDP in a saved file.

    Args:
        path: An .npz file from `save_witnesses`.

    Returns:
        The solution, with its problem.

    Raises:
        InputError: The file is malformed, or holds no vectors.
        CheckError: The vectors are infeasible.

    >>> qquery.save_witnesses(qquery.adversary_bound(qquery.or_(4)), "or.npz")
    >>> round(qquery.load_solution("or.npz").objective, 4)
    2.0
    """
    with naming(path):
        archive = open_witnesses(path)
        problem = listed_problem(archive, str(path))
        solution = AdversarySolution(
            problem, saved_vectors(archive, problem), is_nonnegative(archive)
        )
    solution.check()
    return solution
