"""Saved witnesses (.npz): writing them, and reading the function and the vectors back."""

from contextlib import suppress
from typing import TypeAlias

from qquery._base.archive import Archive, write_arrays
from qquery._base.errors import InputError
from qquery._base.output import atomic, check_output
from qquery._base.paths import PathName, naming
from qquery._bounds.adversary.bound import AdversaryBound
from qquery._bounds.adversary.solution import AdversarySolution
from qquery._bounds.classical.measures import Measures
from qquery._bounds.least_error.bound import ErrorBound, QueryBound
from qquery._checker.adversary.matrices import Vectors
from qquery._checker.files import file_arrays, listed_function
from qquery._checker.graphs.construction import Construction
from qquery._checker.graphs.plain import PlainGraphOnSets
from qquery._checker.witness import Subject
from qquery._files.readers.names import catalogue_problem
from qquery._problems.problem import Problem

Witnessed: TypeAlias = (
    AdversaryBound | AdversarySolution | ErrorBound | QueryBound | Measures | Construction
)


def save_witnesses(result: Witnessed, path: PathName) -> None:
    """Save what proves a result, so that `verify` or numpy alone can check it.

    Args:
        result: An adversary solution, a bound on ADV±, on the error or on the queries, a
            construction, or the measures, whose degrees are saved.
        path: The .npz file.

    Raises:
        InputError: The file cannot be written.

    >>> qquery.save_witnesses(qquery.adversary_bound(qquery.majority(3)), "majority.npz")
    >>> sorted(numpy.load("majority.npz"))[:4]
    ['format_version', 'gamma', 'inputs', 'outputs']
    """
    check_output(path, [".npz"])
    ends = result.ends
    arrays = file_arrays(ends, result.problem, lambda: _catalogue_name(result.problem))
    # A graph on index sets can have millions of edges, with only a few different weights.
    # Whole numbers are padded to the width of the longest.
    is_repetitive = isinstance(ends.upper, PlainGraphOnSets) or any(
        end and end.is_in_integers for end in (ends.lower, ends.upper)
    )
    with atomic(path) as file:
        write_arrays(file, arrays, compressed=is_repetitive)


def _catalogue_name(problem: Problem) -> str:
    """Give the name under which the catalogue has this very function, or else no text."""
    for name in (problem.domain.key or "", problem.name, f"formula:{problem.name}"):
        with suppress(InputError):
            if catalogue_problem(name).domain.same_as(problem.domain):
                return name
    return ""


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
        archive = Archive.open(path)
        problem = listed_function(archive, str(path))
        vectors = Vectors.read(archive, Subject(problem)).vectors
        solution = AdversarySolution(problem, vectors, nonnegative=archive.flag("nonnegative"))
    solution.check()
    return solution
