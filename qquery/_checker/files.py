"""A file of witnesses: its function, its claim, and at most one witness for each end.

Up to version 2 both witnesses are of one form, and stand without a prefix. From version 3 on each
stands under a prefix of its own, and the file lists or names the function. In either layout, the
flag `nonnegative` is read once for both ends, as are any `costs`. An array that no reader takes is
refused.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from qquery._base.archive import Archive, as_data
from qquery._base.errors import InputError
from qquery._base.limits import require
from qquery._base.types import SYMBOL, Arrays, Bools, Words, row_keys
from qquery._checker.adversary.by_weight import WeightForm
from qquery._checker.adversary.monotone import Monotone
from qquery._checker.kinds import LATEST_VERSION, witness_kinds
from qquery._checker.witness import End, Ends, Form, Subject, Witness
from qquery._problems.costs import checked_costs
from qquery._problems.problem import Problem
from qquery._problems.relation import listed_relation
from qquery._problems.words import MAX_ALPHABET

PREFIXED_SINCE = 3
_COSTS_SINCE = 5
_RELATIONS_SINCE = 7
_QUANTITIES_SINCE = 6
"""From here on, the witnesses under a prefix may be about an error or a degree."""
_PREFIXES: dict[End, str] = {"lower": "below.", "upper": "above."}


def file_arrays(ends: Ends, problem: Problem, catalogue_name: Callable[[], str]) -> Arrays:
    """Lay the witnesses out in the first version of the format that has them.

    `catalogue_name` is asked for only if the function is too large to list, or a list is not enough.
    """
    witnesses = [witness for witness in (ends.lower, ends.upper) if witness]
    forms = {witness.form for witness in witnesses} or {Form.LISTED}
    version = max((witness.since for witness in witnesses), default=1)
    if ends.costs:
        version = max(version, _COSTS_SINCE)
    if problem.domain.is_relation:
        version = _RELATIONS_SINCE
    cannot_list = Form.LISTED in forms and not problem.domain.listable
    if len(forms) > 1 or None in forms or cannot_list:
        version = max(version, PREFIXED_SINCE)
    elif ends.upper is None or not problem.domain.boolean:
        version = max(version, 2)
    arrays: Arrays = {"format_version": version}
    if version >= PREFIXED_SINCE:
        is_listed = problem.domain.listable and not (
            problem.certificates.structure and any(each.needs_structure for each in witnesses)
        )
        if is_listed:
            arrays |= _table_arrays(problem) | {"alphabet": problem.alphabet}
        else:
            arrays["catalogue"] = as_data(catalogue_name().encode())
    elif Form.LEAST_ERROR in forms:
        arrays |= _table_arrays(problem) | {"alphabet": problem.alphabet}
    elif Form.LISTED in forms:
        arrays |= _table_arrays(problem)
    if version < PREFIXED_SINCE and ends.reading is not None:
        arrays["reads_everything"] = True
    for witness in witnesses:
        prefix = _PREFIXES[witness.end] if version >= PREFIXED_SINCE else ""
        arrays |= {prefix + name: array for name, array in witness.arrays().items()}
    if ends.nonnegative:
        arrays["nonnegative"] = True
    if ends.costs:
        arrays["costs"] = ends.costs
    return arrays


def _table_arrays(problem: Problem) -> Arrays:
    if problem.domain.is_relation:
        return {"inputs": problem.inputs, "allowed": _allowed(problem, problem.inputs)}
    number = np.int8 if problem.domain.boolean else np.int32
    return {"inputs": problem.inputs, "outputs": problem.outputs.astype(number)}


def _allowed(relation: Problem, words: Words) -> Bools:
    return relation.domain.allows(words, relation.domain.answers)


def file_version(archive: Archive) -> int:
    version = archive.number("format_version")
    if not 1 <= version <= LATEST_VERSION:
        raise InputError(
            f"Its format_version is {version}; this qquery reads 1 to {LATEST_VERSION}."
        )
    return version


def listed_function(archive: Archive, name: str, wanted: Problem | None = None) -> Problem:
    """Take the function that a file lists, and check that it is the wanted one."""
    inputs = archive.integers("inputs", None, None, below=MAX_ALPHABET).astype(SYMBOL)
    require("domain", len(inputs), "The function")
    most_values = 2 if file_version(archive) == 1 else max(2, len(inputs))
    allowed = None
    if "allowed" in archive and file_version(archive) >= _RELATIONS_SINCE:
        allowed = archive.truths("allowed", len(inputs), None)
        if not allowed.any(1).all():
            raise InputError("The array allowed gives some input no answer.")
        outputs = np.zeros(len(inputs), int)
    else:
        outputs = archive.integers("outputs", len(inputs), below=most_values)
    if not inputs.size or len(np.unique(row_keys(inputs))) < len(inputs):
        raise InputError("The array inputs is empty or lists an input twice.")
    alphabet = max(2, int(inputs.max()) + 1)
    if "alphabet" in archive:
        alphabet = archive.number("alphabet", least=alphabet, below=MAX_ALPHABET + 1)
    values = max(2, int(outputs.max()) + 1)
    table = inputs, outputs.astype(bool if values == 2 else np.int32)

    def is_the_same(known: Problem) -> bool:
        if (known.domain_size, known.positions) != inputs.shape:
            return False
        if "alphabet" in archive and known.alphabet != alphabet:
            return False
        rows = known.domain.find(inputs)
        if known.domain.is_relation or allowed is not None:
            return (
                allowed is not None
                and np.array_equal(_allowed(known, inputs), allowed)
                and rows.min() >= 0
            )
        return bool((rows >= 0).all() and (known.outputs[rows] == outputs).all())

    Subject(wanted).check(is_the_same)
    problem = Problem(name, inputs.shape[1], alphabet, _table=table, _names=range(values))
    return (
        problem
        if allowed is None
        else listed_relation(name, problem, range(allowed.shape[1]), allowed)
    )


def read_prefixed(archive: Archive, problem: Problem) -> Ends:
    """Read a file of version 3 or later, whose function has been taken from it."""
    takes_any = file_version(archive) >= _QUANTITIES_SINCE
    kinds = [kind for kind in witness_kinds() if takes_any or not _quantity_of(kind)]
    witnesses: dict[End, Witness | None] = {}
    for end, prefix in _PREFIXES.items():
        part = archive.part(prefix)
        part.flag("reads_everything")  # some releases wrote it, and here it always counts
        witnesses[end] = _read_end(part, end, kinds, Subject(problem))
    if any(_quantity_of(type(witness)) for witness in witnesses.values() if witness):
        archive.refuse_the_rest()
        return _of_one_quantity(witnesses["lower"], witnesses["upper"])
    problem.domain.require_function("The adversary bound")
    nonnegative = archive.flag("nonnegative")
    costs = None
    if "costs" in archive:
        costs = checked_costs(archive.reals("costs", None).tolist(), problem)
    archive.refuse_the_rest()
    return Ends(
        lower=witnesses["lower"],
        upper=witnesses["upper"],
        nonnegative=nonnegative,
        costs=costs,
        reading=problem.positions,
    )


def _quantity_of(kind: type[Witness]) -> Form | None:
    return kind.form if kind.form and kind.form.is_a_quantity else None


def _of_one_quantity(lower: Witness | None, upper: Witness | None) -> Ends:
    if upper is None or (lower and lower.form != upper.form):
        raise InputError(
            "Its upper end is missing, or is about another quantity than its lower end."
        )
    return Ends(lower=lower, upper=upper)


def read_one_form(archive: Archive, wanted: Problem | None) -> Ends:
    """Read a file of version 1 or 2."""
    form = _form_of(archive)
    kinds = [
        kind for kind in witness_kinds() if kind.form == form and kind.since < _QUANTITIES_SINCE
    ]
    subject = Subject(wanted)
    if form == Form.BY_WEIGHT:
        positions = WeightForm.read(archive, subject).n
    elif form == Form.MONOTONE:
        positions = Monotone.read(archive, subject).positions
    else:
        subject = Subject(listed_function(archive, "the saved function", wanted))
        positions = subject.problem.positions
    ends = Ends(
        lower=_read_end(archive, "lower", kinds, subject),
        upper=_read_end(archive, "upper", kinds, subject),
    )
    if form != Form.LEAST_ERROR:
        reads_everything = archive.flag("reads_everything")
        reads_everything |= form == Form.MONOTONE and ends.upper is None
        ends = replace(
            ends,
            nonnegative=archive.flag("nonnegative"),
            reading=positions if reads_everything else None,
        )
    if ends.upper is None and ends.reading is None:
        missing = "queries" if form == Form.LEAST_ERROR else "vectors_0"
        raise InputError(f"The array {missing} is missing.")
    archive.refuse_the_rest()
    return ends


def _form_of(archive: Archive) -> Form:
    if "levels" in archive:
        return Form.BY_WEIGHT
    if "certificates" in archive:
        return Form.MONOTONE
    return Form.LEAST_ERROR if "alphabet" in archive else Form.LISTED


def _read_end(
    archive: Archive, end: End, kinds: Iterable[type[Witness]], subject: Subject
) -> Witness | None:
    """Read the first kind that the file shows. The arrays of a second are left over, and refused."""
    shown = (kind for kind in kinds if kind.end == end and kind.is_in(archive))
    kind = next(shown, None)
    return kind.read(archive, subject) if kind else None
