"""Checking saved witnesses again, from the file alone. All that this trusts is in `_checker`."""

import numpy as np

from qquery._base.archive import Archive
from qquery._base.errors import CheckError, InputError
from qquery._base.paths import PathName, naming
from qquery._checker.adversary.gate_trees import function_of_the_tree
from qquery._checker.files import (
    PREFIXED_SINCE,
    file_version,
    listed_function,
    read_one_form,
    read_prefixed,
)
from qquery._checker.verdict import Verification, verdict_on
from qquery._checker.witness import Ends, Subject
from qquery._files.readers.names import catalogue_problem
from qquery._files.saved.older import migrate_construction
from qquery._problems.problem import Problem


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
        archive = Archive.open(path)
        try:
            return verdict_on(_read_ends(archive, problem), exact=exact)
        except CheckError as error:
            return Verification(
                valid=False,
                lower=None,
                upper=0.0,
                residual=0.0,
                nonnegative=archive.flag("nonnegative"),
                reason=str(error),
            )


def _read_ends(archive: Archive, wanted: Problem | None) -> Ends:
    if file_version(archive) < PREFIXED_SINCE:
        return read_one_form(archive, wanted)
    if ("inputs" in archive) == ("catalogue" in archive):
        raise InputError("It must either list its function or name it, and not both.")
    if "inputs" in archive:
        problem = listed_function(archive, "the saved function", wanted)
    else:
        problem = _named_function(archive, wanted)
    migrate_construction(archive, problem)
    return read_prefixed(archive, problem)


def _named_function(archive: Archive, wanted: Problem | None) -> Problem:
    name = archive.data("catalogue").decode(errors="replace")
    problem = catalogue_problem(name) if name else wanted or function_of_the_tree(archive)
    if problem is None:
        raise InputError("Its function is neither in the catalogue nor listed: give the problem.")
    Subject(wanted).check(lambda known: known.domain.has_the_values_of(problem.domain))
    return problem
