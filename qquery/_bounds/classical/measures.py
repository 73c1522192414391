"""The classical complexity measures of a function, each with its witness."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from fractions import Fraction
from typing import Any

import numpy as np

from qquery._base.display import html_facts
from qquery._base.errors import LimitError
from qquery._base.limits import require
from qquery._base.runtime import Deadline, progress
from qquery._bounds.classical.degrees import Monomials, Polynomial, least_polynomial
from qquery._bounds.classical.partial_inputs import DecisionTree, PartialInputs
from qquery._bounds.classical.randomised import RandomisedBound, Strategies
from qquery._bounds.classical.sensitivity import Blocks, most_sensitive
from qquery._bounds.least_error.least import TIME_LIMIT, intended
from qquery._problems.problem import Problem
from qquery._problems.symmetry.permutations import first_members


@dataclass(frozen=True, eq=False)
class Measures:
    """What `measures` found. What is out of reach is None, and `note` says so.

    >>> found = qquery.measures(qquery.ambainis())
    >>> found.degree, found.deterministic, found.sensitivity, found.block_sensitivity
    (2, 3, 2, 3)
    """

    deterministic: int | None = None
    randomised: int | None = None
    """The least depth of a randomised decision tree with at most the given error on every input."""
    randomised_errors: tuple[float, ...] | None = None
    """The least error for each depth from 0 up to that, rounded up."""
    certificate: int | None = None
    """The largest size of an input's smallest certificate."""
    certificate_0: int | None = None
    """The same over the inputs of the first value, or 0 if there are none."""
    certificate_1: int | None = None
    sensitivity: int | None = None
    block_sensitivity: int | None = None
    degree: int | None = None
    """Of a polynomial that agrees with f on its inputs; for more values, with each one's indicator."""
    approximate_degree: int | None = None
    note: str = ""
    tree: DecisionTree | None = field(default=None, repr=False)
    """The witness of `deterministic`."""
    strategies: tuple[RandomisedBound, ...] = field(default=(), repr=False)
    """For each depth: the algorithm, and the hardest distribution."""
    certificates: tuple[Blocks | None, ...] = field(default=(), repr=False)
    """For each value: an input whose smallest certificate is largest, and that certificate."""
    sensitive_positions: Blocks | None = field(default=None, repr=False)
    sensitive_blocks: Blocks | None = field(default=None, repr=False)
    polynomials: tuple[Polynomial, ...] = field(default=(), repr=False)
    """The witnesses of `degree`: for the value 1 if f is Boolean, and else for each value."""
    approximations: tuple[Polynomial, ...] = field(default=(), repr=False)

    @property
    def numbers(self) -> dict[str, Any]:
        """The measures by name, without their witnesses."""
        return {own.name: getattr(self, own.name) for own in fields(self) if own.repr}

    def _repr_html_(self) -> str:
        return html_facts(
            "Measures", {name.replace("_", " "): v for name, v in self.numbers.items()}
        )


def measures(
    problem: Problem, error: float = 1 / 3, *, time_limit: float | None = TIME_LIMIT
) -> Measures:
    """Find a function's classical query complexities, certificate complexities, sensitivities and
    degrees.

    Source: Buhrman and de Wolf, Complexity measures and decision tree complexity: a survey (2002).

    Args:
        problem: The function to compute.
        error: The error allowed to the randomised algorithm and to the approximating polynomial.
        time_limit: What does not finish in these seconds is left out.

    Returns:
        The numbers, each with its witness.

    Raises:
        InputError: The error is out of range.
        LimitError: The problem is past a limit.

    >>> qquery.measures(qquery.triangle(4)).randomised
    3
    """
    wanted, deadline = intended(error), Deadline(time_limit)
    require(
        "domain", problem.domain.size, f"The measures of {problem.name}", "Choose a smaller size."
    )
    found: dict[str, Any] = {}
    notes: list[str] = []
    parts: list[tuple[str, Callable[[], dict[str, Any]]]] = [
        ("the decision tree and the certificates", lambda: _by_partial_inputs(problem)),
        ("sensitivity", lambda: _sensitivities(problem)),
        ("the degree", lambda: _degree(problem, Fraction(0), "degree", "polynomials")),
        (
            "the approximate degree",
            lambda: _degree(problem, wanted, "approximate_degree", "approximations"),
        ),
        ("the randomised complexity", lambda: randomised(problem, wanted, notes)),
    ]
    for name, part in parts:
        with within_reach(name, deadline, notes):
            progress(f"measures: {name}")
            found |= part()
    return Measures(**found, note="; ".join(notes))


@contextmanager
def within_reach(name: str, deadline: Deadline, notes: list[str]) -> Iterator[None]:
    """Turn a limit that the block meets, or its deadline, into a note."""
    try:
        with deadline.enforced(2.0):
            yield
    except LimitError:
        notes.append(f"out of reach: {name}")


def _by_partial_inputs(problem: Problem) -> dict[str, Any]:
    space = PartialInputs(problem)
    tree, sizes = space.best_tree(), space.certificate_sizes
    witnesses: list[Blocks | None] = []
    for value in range(len(problem.values)):
        own = np.flatnonzero(problem.outputs == value)
        word = problem.inputs[own[sizes[own].argmax()]] if len(own) else None
        witnesses.append(
            None
            if word is None
            else Blocks(tuple(word.tolist()), (space.smallest_certificate(word),))
        )
    largest = [len(witness.blocks[0]) if witness else 0 for witness in witnesses]
    found = {"deterministic": tree.depth, "tree": tree, "certificates": tuple(witnesses)}
    return found | {
        "certificate": max(largest),
        "certificate_0": largest[0],
        "certificate_1": largest[1],
    }


def _sensitivities(problem: Problem) -> dict[str, Any]:
    single, packed = most_sensitive(problem, first_members(problem.group.input_orbits))
    found: dict[str, Any] = {
        "sensitivity": len(single.blocks),
        "block_sensitivity": len(packed.blocks),
    }
    return found | {"sensitive_positions": single, "sensitive_blocks": packed}


def _degree(problem: Problem, error: Fraction, name: str, witness: str) -> dict[str, Any]:
    monomials, values = (
        Monomials(problem),
        [1] if problem.domain.boolean else range(len(problem.values)),
    )
    polynomials = tuple(least_polynomial(monomials, value, error) for value in values)
    return {name: max(polynomial.degree for polynomial in polynomials), witness: polynomials}


def randomised(problem: Problem, error: Fraction, notes: list[str]) -> dict[str, Any]:
    strategies, bounds = Strategies(PartialInputs(problem)), []
    for depth in range(problem.positions + 1):
        bounds.append(bound := strategies.bound(depth))
        if bound.exact_upper <= error:
            break
        if bound.exact_lower <= error:
            notes.append(
                f"with {depth} classical queries the error is too close to {float(error):.6g} to call"
            )
    else:
        raise LimitError("No strategy could be confirmed in exact arithmetic.")
    return {
        "randomised": depth,
        "randomised_errors": tuple(b.upper for b in bounds),
        "strategies": tuple(bounds),
    }
