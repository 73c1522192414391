"""Checking saved witnesses again, from the file alone. The proofs are in `_checker`."""

import re
from dataclasses import dataclass, replace

import numpy as np

from qquery._base.archive import Archive
from qquery._base.errors import CheckError, InputError
from qquery._base.limits import require
from qquery._base.paths import PathName, naming
from qquery._base.types import SYMBOL, Floats, row_keys
from qquery._bounds.adversary.solvers.whole.hamming import weight_form
from qquery._checker import least_error as errors
from qquery._checker.adversary.listed import (
    TOLERANCE,
    Upper,
    check_vectors,
    listed_gamma_bound,
    sides,
    vectors_bound,
)
from qquery._checker.adversary.monotone import Monotone, Polynomials
from qquery._checker.adversary.orbit_gamma import orbit_gamma_bound
from qquery._checker.adversary.spans import Extremes
from qquery._checker.balls import Ball, FloatBall, IntegerBall
from qquery._checker.graphs.flows import complexity_bound, energy_bound, payment_bound
from qquery._files.saved import ends
from qquery._files.saved.witnesses import (
    catalogue_problem,
    is_nonnegative,
    listed_problem,
    open_witnesses,
    saved_vectors,
)
from qquery._learning_graphs.plain import LearningGraph
from qquery._learning_graphs.skeleton import Flows
from qquery._learning_graphs.validation import checked_sinks
from qquery._problems.minimal import monotone_forms
from qquery._problems.problem import Problem

_FLAGS = "nonnegative|reads_everything"
_LISTED = f"inputs|outputs|{_FLAGS}"
_FORMS = [
    *(
        f"{_LISTED}|{below}|{above}"
        for below in ("gamma", "gamma_(rows|columns|part)")
        for above in (r"vectors_\d+", "labels|tails|heads|weights|flows|flow_of")
    ),
    rf"bits|levels|outputs|reduced_gamma|factor_\d+|{_FLAGS}",
    rf"certificates|generators|orbit_words|orbit_gamma|degree|sides|cases|solved|gram_\d+|{_FLAGS}",
    rf"certificates|generators|span_\d+|{_FLAGS}",
    r"inputs|outputs|alphabet|queries|input_weights|by_terms|dual_\d+|step_\d+|answers",
]
"""The names of the arrays in each form of witness."""


@dataclass(frozen=True)
class Verification:
    """What a file proves, as `verify` returns it. Its bounds count only if it is `valid`.

    >>> qquery.save_witnesses(qquery.least_error(qquery.and_(3), 1), "and.npz")
    >>> found = qquery.verify("and.npz")
    >>> found.quantity, found.lower <= 0.2 <= found.upper
    ('error', True)
    """

    valid: bool
    lower: float | None
    upper: float
    residual: float
    nonnegative: bool = False
    reason: str = ""
    exact: bool = False
    """Whether it was proven in integer arithmetic."""
    quantity: str = "adversary"
    """What the ends bound: "adversary", or "error" for the least error of a quantum algorithm."""
    lower_queries: int | None = None
    """For an error, the number of queries that `lower` is about."""
    upper_queries: int | None = None


def verify(path: PathName, *, problem: Problem | None = None, exact: bool = False) -> Verification:
    """Prove a saved interval again, from its file alone.

    Args:
        path: An .npz file from `save_witnesses`.
        problem: If it is given, the file must be about this function.
        exact: Whether to use integer arithmetic alone, and not floating point with bounded
            rounding.

    Returns:
        What the file proves, or why it proves nothing.

    Raises:
        InputError: The file is malformed.

    >>> qquery.save_witnesses(qquery.adversary_bound(qquery.or_(3)), "or.npz")
    >>> qquery.verify("or.npz", exact=True).exact, qquery.verify("or.npz", problem=qquery.and_(3)).valid
    (True, False)
    """
    with naming(path), np.errstate(all="ignore"):
        archive, kind = open_witnesses(path), IntegerBall if exact else FloatBall
        check = _in_two_parts if archive.number("format_version") >= 3 else _in_one_form
        try:
            found = check(archive, problem, kind)
        except CheckError as error:
            return Verification(False, None, 0.0, 0.0, is_nonnegative(archive), str(error))
    return replace(found, exact=exact and found.valid)


def _in_one_form(archive: Archive, wanted: Problem | None, kind: type[Ball]) -> Verification:
    _check_one_form(archive)
    if "levels" in archive or "certificates" in archive:
        return (_by_weight if "levels" in archive else _monotone)(archive, wanted, kind)
    problem = _listed_function(archive, wanted)
    return (_errors if "alphabet" in archive else _listed)(archive, problem, kind)


def _in_two_parts(archive: Archive, wanted: Problem | None, kind: type[Ball]) -> Verification:
    """Each end is proven on its own, for the one function that the file names."""
    if ("inputs" in archive) == ("catalogue" in archive):
        raise InputError("It must either list its function or name it, and not both.")
    problem = (_listed_function if "inputs" in archive else _named_function)(archive, wanted)

    def proven(part: Archive) -> Verification:
        if "levels" in part or "certificates" in part:
            return _in_one_form(part, problem, kind)
        _check_one_form(part)
        return _listed(part, problem, kind)

    below, above = archive.part("below."), archive.part("above.")
    if not (ends.is_lower_end(below) or ends.is_bare(below)):
        low = proven(below)
        lower, reason = low.lower, low.reason
    else:
        lower, reason = ends.lower_end(below, problem, kind), ""
    upper, residual = float(problem.positions), 0.0
    if ends.is_upper_end(above):
        upper = min(upper, ends.upper_end(above, problem, kind))
    elif not ends.is_bare(above):
        high = proven(above)
        upper, residual, reason = min(upper, high.upper), high.residual, reason or high.reason
    return Verification(not reason, lower, upper, residual, is_nonnegative(archive), reason)


def _named_function(archive: Archive, wanted: Problem | None) -> Problem:
    name = bytes(archive.integers("catalogue", 256, None).tolist()).decode(errors="replace")
    if not name and wanted is None:
        raise InputError(
            "Its function is not in the catalogue and too large to list: give the problem."
        )
    problem = catalogue_problem(name) if name else wanted
    assert problem is not None
    if wanted is not None:
        _about(wanted.domain.same_as(problem.domain), wanted)
    return problem


def _check_one_form(archive: Archive) -> None:
    """Arrays of two forms could describe two functions. Other arrays are the user's own."""
    known = [name for name in archive if any(re.fullmatch(form, name) for form in _FORMS)]
    if not any(all(re.fullmatch(form, name) for name in known) for form in _FORMS):
        raise InputError(
            f"It mixes the arrays of different forms of witness: {', '.join(sorted(known)[:12])}."
        )


def _about(same: bool, problem: Problem) -> None:
    if not same:
        raise CheckError(f"The file is about another function than {problem.name}.")


def _interval(
    archive: Archive, positions: int, lower: float | None, proof: Upper | None, reason: str = ""
) -> Verification:
    """The number of positions is an upper end where the file asks for it, or has no other."""
    upper, residual = (proof.value, proof.residual) if proof else (np.inf, 0.0)
    if not reason and not residual <= TOLERANCE:
        reason = f"A constraint is off by up to {residual:.3g}."
    if proof is None or "reads_everything" in archive:
        upper = min(upper, float(positions))
    finite = np.nan_to_num([upper, residual], posinf=1e300).tolist()
    return Verification(not reason, lower, finite[0], finite[1], is_nonnegative(archive), reason)


def _signed(archive: Archive, gamma: Floats) -> Floats:
    if is_nonnegative(archive) and (gamma < 0).any():
        raise CheckError("Γ has a negative entry, so it bounds ADV± and not ADV.")
    return gamma


def _listed_function(archive: Archive, wanted: Problem | None) -> Problem:
    problem = listed_problem(archive, "the saved function")
    if wanted is not None:
        same = (wanted.positions, wanted.domain_size) == (problem.positions, problem.domain_size)
        same = same and ("alphabet" not in archive or wanted.alphabet == problem.alphabet)
        rows = wanted.domain.find(problem.inputs) if same else np.array([-1])
        _about(bool((rows >= 0).all() and (wanted.outputs[rows] == problem.outputs).all()), wanted)
    return problem


def _listed(archive: Archive, problem: Problem, kind: type[Ball]) -> Verification:
    lower, reason = _gamma(archive, problem, kind), ""
    if "labels" in archive:
        return _interval(archive, problem.positions, lower, _graph(archive, problem, kind))
    if "vectors_0" not in archive and "reads_everything" in archive:
        return _interval(archive, problem.positions, lower, None)
    vectors = saved_vectors(archive, problem)
    proof = vectors_bound(problem.inputs, problem.outputs, vectors, is_nonnegative(archive), kind)
    try:
        check_vectors(proof, problem.inputs)
    except CheckError as error:
        reason = str(error)
    return _interval(archive, problem.positions, lower, proof, reason)


def _gamma(archive: Archive, problem: Problem, kind: type[Ball]) -> float | None:
    rows, columns = sides(problem.outputs)
    if "gamma_part" in archive:
        rows = rows[archive.integers("gamma_rows", len(rows), None)]
        columns = columns[archive.integers("gamma_columns", len(columns), None)]
    elif "gamma" not in archive:
        return None
    gamma = archive.reals("gamma" if "gamma" in archive else "gamma_part", len(rows), len(columns))
    return listed_gamma_bound(
        problem.inputs, problem.outputs, rows, columns, _signed(archive, gamma), kind
    )


def _graph(archive: Archive, problem: Problem, kind: type[Ball]) -> Upper:
    """Validation shows that the sinks hold certificates. The bound then counts every other leak."""
    labels = archive.integers("labels", 2, None, problem.positions).astype(bool)
    weights = archive.reals("weights", None)
    tails, heads = (
        archive.integers(name, len(labels), len(weights)) for name in ("tails", "heads")
    )
    flows = archive.reals("flows", None, len(weights))
    flow_of = archive.integers("flow_of", len(flows), len(problem.domain.positives))
    if not len(labels):
        raise InputError("The graph has no root.")
    graph = LearningGraph(
        labels, tails, heads, weights, Flows.listed(problem.domain.positives, list(flows), flow_of)
    )
    graph.validate(problem)
    energies = [
        energy_bound(
            tails,
            heads,
            graph.lengths,
            weights,
            flows[k],
            checked_sinks(graph, k, f"flow {k}"),
            kind,
        )
        for k in np.unique(flow_of)
    ]
    c1 = max((energy.value for energy in energies), default=0.0)
    value = complexity_bound(payment_bound(graph.lengths, weights, kind), c1)
    if not np.isfinite(value):
        raise CheckError("Flows: one of them proves no bound.")
    return Upper(value, 0.0)


def _by_weight(archive: Archive, wanted: Problem | None, kind: type[Ball]) -> Verification:
    bits = int(archive.integers("bits", 2**31, least=1))
    require("positions", bits, "The function")
    levels = archive.integers("levels", bits + 1, None).tolist()
    values = archive.integers("outputs", 2, len(levels)).astype(bool).tolist()
    profile = dict(zip(levels, values, strict=True))
    if len(profile) < len(levels) or not levels or is_nonnegative(archive):
        raise InputError(
            "The array levels is empty or lists a weight twice, or the bound is not ADV±."
        )
    if wanted is not None:
        _about(wanted.positions == bits and wanted.domain.by_weight == profile, wanted)
    if len(set(values)) == 1:
        return Verification(True, 0.0, 0.0, 0.0)
    form, proof = weight_form(bits, profile), None
    if "factor_0" in archive or "reads_everything" not in archive:
        factors = [
            archive.reals(f"factor_{i}", part.size, None) for i, part in enumerate(form.parts)
        ]
        proof = form.upper(factors, kind)
    gamma = archive.reals("reduced_gamma", form.entries)
    return _interval(archive, bits, form.lower(gamma, kind) if gamma.any() else 0.0, proof)


def _monotone(archive: Archive, wanted: Problem | None, kind: type[Ball]) -> Verification:
    certificates = archive.integers("certificates", 2, None, None).astype(bool)
    n = certificates.shape[1]
    require("certificates", len(certificates), "The function")
    if not certificates.size:
        raise InputError("The array certificates is empty.")
    function = Monotone(certificates, archive.integers("generators", n, None, n))
    if wanted is not None:
        forms = monotone_forms(wanted) if wanted.positions == n else []
        saved = set(row_keys(certificates).tolist())
        _about(any(set(row_keys(own).tolist()) == saved for own in forms), wanted)
    lower, proof = 0.0, None
    if "orbit_gamma" in archive:
        words = archive.integers("orbit_words", 2, None, n).astype(SYMBOL)
        if not len(words):
            raise InputError("The array orbit_words is empty.")
        gamma = _signed(archive, archive.reals("orbit_gamma", None))
        lower = orbit_gamma_bound(function, words, gamma, kind)
    if "cases" in archive:
        polynomials = Polynomials(
            function, archive.number("degree"), int(archive.integers("sides", 3, least=1))
        )
        cases = archive.integers("cases", 2, None, n, least=-1).astype(SYMBOL)
        grams = [
            archive.reals(f"gram_{k}", *[len(b.plain)] * 2)
            for k, b in enumerate(polynomials.blocks)
        ]
        proof = polynomials.upper(
            grams, cases, archive.reals("solved", len(cases), polynomials.count), kind
        )
    if "span_0" in archive:
        extremes = Extremes.of(function)
        rows = extremes.with_vectors.sum(1).tolist()
        proof = extremes.upper([archive.reals(f"span_{j}", rows[j], None) for j in range(n)], kind)
    return _interval(archive, n, lower, proof)


def _errors(archive: Archive, problem: Problem, kind: type[Ball]) -> Verification:
    """Without steps, the algorithm reads the input as far as its queries allow."""
    function = problem.inputs, problem.outputs, problem.alphabet
    duals, steps = archive.series("dual", None, None), archive.series("step", None, None)
    queries, lower = len(steps) - 1 if steps else archive.number("queries"), 0.0
    if steps:
        answers = archive.integers("answers", 2**31, None)
        upper = errors.algorithm_bound(*function, steps, answers, kind)
    else:
        upper = errors.learning_bound(problem.positions, problem.alphabet, queries)
    if duals:
        if any(y.shape[0] != y.shape[1] for y in duals):
            raise InputError("A dual matrix is not square.")
        weights = archive.reals("input_weights", len(problem.inputs))
        lower = errors.dual_bound(*function, weights, duals, archive.number("by_terms"), kind)
    below = len(duals) - 1 if duals else queries
    return Verification(
        True, lower, upper, 0.0, quantity="error", lower_queries=below, upper_queries=queries
    )
