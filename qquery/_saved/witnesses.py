"""Saved witnesses (.npz), and checking them again from the file alone."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from .._adversary.bound import AdversaryBound
from .._adversary.solution import TOLERANCE, AdversarySolution, adversary_lower_bound
from .._adversary.terwilliger import WeightModel, WeightWitness
from .._errors import CheckError, InputError
from .._learning_graphs.graph import LearningGraph
from .._learning_graphs.skeleton import Flows
from .._limits import require
from .._problems.problem import Problem
from .._problems.words import MAX_ALPHABET
from .._readers.text import PathName, naming
from .._types import SYMBOL, row_keys
from .archive import Archive
from .documents import FORMAT_VERSION, check_version
from .output import atomic, check_output


@dataclass(frozen=True)
class Verification:
    """What a file proves. `upper` counts only if it is `valid`."""

    valid: bool
    lower: float | None
    upper: float
    residual: float
    nonnegative: bool = False
    reason: str = ""


def save_witnesses(result: AdversaryBound | AdversarySolution, path: PathName) -> None:
    """Write a solution, or both witnesses of a bound, for `verify`."""
    check_output(path, [".npz"])
    arrays: dict[str, Any] = {"format_version": FORMAT_VERSION}
    if result.nonnegative:
        arrays["nonnegative"] = True
    bound = result if isinstance(result, AdversaryBound) else None
    solution = result if isinstance(result, AdversarySolution) else result.solution
    problem = result.problem
    if bound and not (solution or bound.graph):
        profile, witness = problem.domain.by_weight or {}, bound.reduced
        arrays |= {
            "bits": problem.positions,
            "levels": list(profile),
            "outputs": list(profile.values()),
        }
        if witness:
            arrays |= {"reduced_gamma": witness.gamma} | {
                f"factor_{i}": u for i, u in enumerate(witness.factors)
            }
    else:
        arrays |= {"inputs": problem.inputs, "outputs": problem.outputs.astype(np.int8)}
    if solution:
        arrays |= {f"vectors_{j}": u for j, u in enumerate(solution.vectors)}
    elif bound and (graph := bound.graph):
        rows, flow_of = np.unique(graph.flow_numbers(problem.domain.positives), return_inverse=True)
        require("memory", 16 * len(rows) * len(graph.tails), "Saving the flows")
        arrays |= {name: getattr(graph, name) for name in ("labels", "tails", "heads", "weights")}
        arrays |= {"flows": np.array([graph.flows.row(int(k)) for k in rows]), "flow_of": flow_of}
    if bound and sparse.issparse(bound.gamma):
        rows, columns = map(np.unique, bound.gamma.nonzero())
        arrays |= {
            "gamma_rows": rows,
            "gamma_columns": columns,
            "gamma_part": bound.gamma[rows][:, columns].toarray(),
        }
    elif bound and bound.gamma is not None:
        arrays["gamma"] = bound.gamma
    with atomic(path) as file:
        np.savez(file, **arrays)


def _open(path: PathName) -> Archive:
    archive = Archive(path)
    check_version(int(archive.integers("format_version", 2**31)))
    return archive


def _problem(archive: Archive, name: str) -> Problem:
    inputs = archive.integers("inputs", MAX_ALPHABET, None, None).astype(SYMBOL)
    require("domain", len(inputs), "The function")
    outputs = archive.integers("outputs", 2, len(inputs)).astype(bool)
    if not inputs.size or len(np.unique(row_keys(inputs))) < len(inputs):
        raise InputError("The array inputs is empty or lists an input twice.")
    return Problem(name, inputs.shape[1], max(2, int(inputs.max()) + 1), _table=(inputs, outputs))


def _is_nonnegative(archive: Archive) -> bool:
    return "nonnegative" in archive and bool(archive.integers("nonnegative", 2))


def _solution(archive: Archive, problem: Problem) -> AdversarySolution:
    vectors = [
        archive.reals(f"vectors_{j}", len(problem.inputs), None) for j in range(problem.positions)
    ]
    return AdversarySolution(problem, vectors, _is_nonnegative(archive))


def load_solution(path: PathName) -> AdversarySolution:
    """The vectors in a saved file, with their problem. Raises CheckError if they are infeasible."""
    with naming(path):
        archive = _open(path)
        solution = _solution(archive, _problem(archive, str(path)))
    solution.check()
    return solution


def verify(path: PathName) -> Verification:
    """Recompute the interval from a saved file. A malformed file raises InputError."""
    with naming(path), np.errstate(all="ignore"):
        archive = _open(path)
        if "levels" in archive:
            return _verify_by_weight(archive)
        problem, nonnegative = _problem(archive, "the saved function"), _is_nonnegative(archive)
        gamma, reason = _gamma(archive, problem), ""
        lower = None if gamma is None else adversary_lower_bound(problem, gamma)
        witness = _graph(archive, problem) if "labels" in archive else _solution(archive, problem)
        try:
            if isinstance(witness, LearningGraph):
                upper, residual = 0.0, 0.0
                witness.validate(problem)
                upper = witness.complexity
            else:
                upper, residual = witness.objective, witness.residual
                if not residual <= TOLERANCE:
                    witness.check()
            if nonnegative and gamma is not None and gamma.size and gamma.min() < 0:
                raise CheckError("Γ has a negative entry, so it bounds ADV± and not ADV.")
        except CheckError as error:
            reason = str(error)
        if not np.isfinite(upper):
            raise InputError("Its numbers overflow.")
    return Verification(not reason, lower, upper, residual, nonnegative, reason)


def _gamma(archive: Archive, problem: Problem) -> Any:
    shape = len(problem.domain.positives), len(problem.domain.negatives)
    if "gamma_part" not in archive:
        return archive.reals("gamma", *shape) if "gamma" in archive else None
    rows, columns = (
        archive.integers("gamma_rows", shape[0], None),
        archive.integers("gamma_columns", shape[1], None),
    )
    part = archive.reals("gamma_part", len(rows), len(columns))
    return sparse.csr_array(
        (part.ravel(), (np.repeat(rows, len(columns)), np.tile(columns, len(rows)))), shape=shape
    )


def _graph(archive: Archive, problem: Problem) -> LearningGraph:
    labels = archive.integers("labels", 2, None, problem.positions).astype(bool)
    weights = archive.reals("weights", None)
    tails, heads = (
        archive.integers(name, len(labels), len(weights)) for name in ("tails", "heads")
    )
    flows = archive.reals("flows", None, len(weights))
    flow_of = archive.integers("flow_of", len(flows), len(problem.domain.positives))
    if not len(labels):
        raise InputError("The graph has no root.")
    return LearningGraph(
        labels, tails, heads, weights, Flows.listed(problem.domain.positives, list(flows), flow_of)
    )


def _verify_by_weight(archive: Archive) -> Verification:
    bits = int(archive.integers("bits", 2**31))
    require("positions", bits, "The function")
    levels = archive.integers("levels", bits + 1, None).tolist()
    profile = dict(
        zip(levels, archive.integers("outputs", 2, len(levels)).astype(bool).tolist(), strict=True)
    )
    if len(profile) < len(levels) or not levels:
        raise InputError("The array levels is empty or lists a weight twice.")
    if len(set(profile.values())) == 1:
        return Verification(True, 0.0, 0.0, 0.0)
    model = WeightModel(bits, profile)
    factors = [
        archive.reals(f"factor_{i}", len(r) + len(c), None)
        for i, (*_, r, c) in enumerate(model.parts)
    ]
    witness = WeightWitness(model, archive.reals("reduced_gamma", model.pairs), factors)
    reason = (
        ""
        if witness.residual <= TOLERANCE
        else f"A reduced constraint is off by {witness.residual:.3g}."
    )
    return Verification(not reason, witness.lower, witness.upper, witness.residual, reason=reason)
